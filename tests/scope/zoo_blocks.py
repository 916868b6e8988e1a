"""Synthetic ports of every kind that the scope draws."""

import numpy as np

import schemaflow as sf


class Zoo(sf.Block, compiled=False):
    rgb = sf.Out(shape=(24, 32, 3), dtype=np.float32, kind="image")
    grey = sf.Out(shape=(24, 32), dtype=np.float32, kind="image")
    stack = sf.Out(shape=(5, 8, 8))
    events = sf.Out(shape=(10, 4), kind="events")
    eye = sf.Out(shape=400, kind="image")
    wide = sf.Out(shape=20_000, unit="mV")
    pose = sf.Out(shape=3, kind="pose")
    crowd = sf.Out(shape=(3000, 2))
    directions = sf.Derived()

    def setup(self):
        self.directions = self.rng.uniform((-2, 0), (2, 1), (400, 2))
        self.homes = self.rng.normal(size=(3000, 2))

    def step(self, dt):
        t = self.time
        self.rgb[:12], self.rgb[12:] = (1, 0, 0), (0, 0, 1)
        self.grey[:] = np.linspace(0, 1, 32)
        self.stack[:] = np.arange(5)[:, None, None] - 2
        self.eye[:] = self.directions[:, 0] > 0
        self.wide[12_345] = 7
        self.pose[:] = 3 * np.cos(20 * t), 3 * np.sin(20 * t), 0
        self.crowd[:] = self.homes * (1 + t)
        sf.emit(self.events, (3.0, 2.0, 1.0, t))
        sf.emit(self.events, (9.0, 5.0, -1.0, t))

    def scene(self):
        posts = [sf.Mark("box", (x, -5), 0.02, "#0000ff") for x in np.linspace(-5, 5, 2000)]
        return sf.Scene(
            (
                *posts,
                sf.Mark("disc", "crowd", 0.03, ["#999999", "tab:orange"] * 1500),
                sf.Mark("polygon", [(-5, 4), (-4, 5), (-3, 4)], colour="green"),
                sf.Mark("trail", "pose", colour="#00aa00"),
                sf.Mark("disc", "pose", 0.6, "#ff0000"),
            )
        )


class Gaps(sf.Block, compiled=False):
    """State that is infinite in part, as a block may declare by starting so."""

    distance = sf.State(np.inf, shape=(4, 4))
    output = sf.Out()

    def step(self, dt):
        self.distance[:2] = self.time * np.arange(8, 0, -1).reshape(2, 4)
        self.distance[3, 3] = np.nan
