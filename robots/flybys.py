"""A trial in which something flies past an animal that is away from home."""

import math

import numpy as np

import schemaflow as sf

_RANGES = ("away", "distance", "miss", "height", "speed")


def _range(low: float, high: float, unit: str, about: str) -> sf.Param:
    return sf.Param([low, high], shape=2, unit=unit, at_least=0, below=math.inf, about=about)


class Flyby(sf.Block):
    """Draws where an animal starts, about its home at the origin, and a straight, level course.

    Each range is [low, high] or one number, and is drawn from evenly, as are the directions.
    """

    start = sf.Out(shape=3, kind="pose")
    start_distance = sf.Out(unit="m")
    placing = sf.Out(about="1 in the first step, to set the body down at `start`")
    position = sf.Out(shape=3, unit="m", about="of what flies")
    away = _range(0.1, 0.3, "m", "of the animal from home")
    home_bearing = sf.Param(math.pi / 2, unit="rad", above=-math.inf, below=math.inf)
    distance = _range(1.8, 2.2, "m", "along the course, from its start to abreast of home")
    miss = _range(0, 0.3, "m", "how far to either side of home it passes")
    height = _range(0.18, 0.26, "m", "above the ground")
    speed = _range(0.22, 0.28, "m/s", "over the ground")
    drawn = sf.Param(True, about="whether pictures show the course")
    course = sf.Derived(about="the first position, and the velocity")

    def check(self) -> None:
        for name in _RANGES:
            if (np.diff(np.ravel(getattr(self, name))) < 0).any():
                raise sf.ParamError(name, "expected [low, high]; swap the two")

    def setup(self) -> None:
        away, distance, miss, height, speed = (self.rng.uniform(*getattr(self, n)) for n in _RANGES)
        outward, track = self.rng.uniform(-math.pi, math.pi, 2)
        heading = math.remainder(outward + math.pi - self.home_bearing, math.tau)
        self.start = away * math.cos(outward), away * math.sin(outward), heading
        self.start_distance = away
        along = complex(math.cos(track), math.sin(track))
        first = along * complex(-distance, miss * self.rng.choice((-1, 1)))
        self.course = [
            [first.real, first.imag, height],
            [speed * along.real, speed * along.imag, 0],
        ]
        self.position = self.course[0]

    def step(self, dt: float) -> None:
        self.placing = self.time < dt / 2
        for k in range(3):
            self.position[k] = self.course[0, k] + self.time * self.course[1, k]

    def scene(self) -> sf.Scene | None:
        return sf.Scene((sf.Mark("trail", "position", colour="#adb5bd"),)) if self.drawn else None
