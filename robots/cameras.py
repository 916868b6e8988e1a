"""A camera that looks at a world of balls, and the geometry of its lens."""

import math

import numpy as np

import schemaflow as sf

from .balls import COLUMNS, cast


def fisheye(x: np.ndarray, y: np.ndarray, rows: int, columns: int, fov: float) -> np.ndarray:
    """Unit vectors (ahead, left, up) through points of an image, for an equidistant lens."""
    left, up = ((columns - 1) / 2 - x) * fov / columns, ((rows - 1) / 2 - y) * fov / columns
    angle = np.hypot(left, up)
    shrink = np.sinc(angle / math.pi)
    return np.stack([np.cos(angle), left * shrink, up * shrink], axis=-1)


class FisheyeCamera(sf.Block):
    """A colour picture of a table of balls, with sky and ground, through an equidistant lens.

    A point's distance from the middle of the picture is in proportion to its angle from the axis.
    """

    pose = sf.In(shape=3, kind="pose")
    balls = sf.In(shape=("count", COLUMNS))
    output = sf.Out(shape=("rows", "columns", 3), dtype="float32", kind="image")
    fov = sf.Param(math.pi, unit="rad", above=0, at_most=2 * math.pi, about="across the columns")
    yaw = sf.Param(0.0, unit="rad", about="of its axis, to the left of the heading")
    height = sf.Param(0.05, unit="m", above=0, about="above the ground")
    sky = sf.Param([0.6, 0.6, 0.6], shape=3, at_least=0, at_most=1)
    ground = sf.Param([0.3, 0.3, 0.3], shape=3, at_least=0, at_most=1)
    directions = sf.Derived()

    def setup(self) -> None:
        rows, columns, _ = self.output.shape
        y, x = np.indices((rows, columns)).reshape(2, -1)
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
        self.directions = (fisheye(x, y, rows, columns, self.fov) @ turn).astype(np.float32)

    def step(self, dt: float) -> None:
        colours, pixel = self.output.reshape(-1, 3), self.fov / self.output.shape[1]
        cast(
            colours,
            self.directions,
            self.pose,
            self.height,
            self.balls,
            self.sky,
            self.ground,
            pixel,
        )
