"""Smooth random signals."""

import math

import schemaflow as sf


class RandomCurve(sf.Block):
    """A Catmull-Rom spline through values drawn uniformly from low to high, one each `interval`.

    Between them it may overshoot, by at most an eighth of the range.
    """

    output = sf.Out(unit=...)
    knots = sf.State(shape=4, about="from 0 to 1; the present lies between the middle two")
    phase = sf.State(about="how far between them")
    low = sf.Param(0.0, unit=...)
    high = sf.Param(1.0, unit=...)
    interval = sf.Param(1.0, unit="s", above=0)

    def check(self) -> None:
        if self.interval < self.dt:
            raise sf.ParamError("interval", f"must be at least one step, {self.dt:g} s")

    def setup(self) -> None:
        self.knots = self.rng.random(4)

    def step(self, dt: float) -> None:
        (a, b, c, d), u = self.knots, self.phase
        bend = 2 * a - 5 * b + 4 * c - d + u * (3 * (b - c) + d - a)
        self.output = self.low + (self.high - self.low) * (b + u / 2 * (c - a + u * bend))
        self.phase += dt / self.interval
        if self.phase >= 1:
            self.phase -= math.floor(self.phase)
            self.knots[0], self.knots[1], self.knots[2] = b, c, d
            self.knots[3] = self.rng.random()
