"""Finds what is near from the flow in a panoramic eye."""

import numpy as np

import schemaflow as sf

from .panoramic_eye import Panoramic


class FlowFilter(Panoramic):
    """How much faster each column flows than it would if everything in it were `far` away.

    Walking ahead at V, a point at azimuth a, elevation e and range r along the ground moves at
    (V / r) (sin a, cos a sin e cos e). Each column's 1 / r is fitted by least squares, and the
    output is what exceeds 1 / far. `left` and `right` are its means over each side, weighted by a
    Gaussian about straight ahead. The flow must be free of turning. After Mitchell (2019).
    """

    input = sf.In(shape=("rows", "columns", 2), dtype=..., about="as `OpticalFlow` gives")
    speed = sf.In(unit="m/s", about="V; at rest nothing can be seen to be near")
    output = sf.Out(shape="columns", unit="1/m")
    left = sf.Out(unit="1/m")
    right = sf.Out(unit="1/m")
    far = sf.Param(1.0, unit="m", above=0)
    width = sf.Param(0.5, unit="rad", at_least=0.01, about="the Gaussian's standard deviation")
    expected = sf.Derived(about="the flow at V / r = 1, in pixels")
    weights = sf.Derived(about="of the columns, for each side")

    def setup(self) -> None:
        rows, columns, _ = self.input.shape
        across, down = columns / self.fov, rows / (self.top - self.bottom)
        azimuth = self.fov / 2 - (np.arange(columns) + 0.5) / across
        elevation = self.top - (np.arange(rows)[:, None] + 0.5) / down
        self.expected = np.zeros(self.input.shape)
        self.expected[..., 0] = -across * np.sin(azimuth)
        self.expected[..., 1] = -down * np.cos(azimuth) * np.sin(elevation) * np.cos(elevation)
        sides = np.exp(-((azimuth / self.width) ** 2) / 2) * (1 + np.sign([azimuth, -azimuth]))
        self.weights = sides / np.maximum(sides.sum(axis=1, keepdims=True), 1e-300)

    def step(self, dt: float) -> None:
        self.left = self.right = 0.0
        for column in range(self.output.size):
            match = power = 0.0
            for row in range(len(self.input)):
                for k in range(2):
                    match += self.expected[row, column, k] * self.input[row, column, k]
                    power += self.expected[row, column, k] ** 2
            nearness = match / (power * self.speed) if power * abs(self.speed) else 0.0
            self.output[column] = max(nearness - 1 / self.far, 0.0)
            self.left += self.weights[0, column] * self.output[column]
            self.right += self.weights[1, column] * self.output[column]
