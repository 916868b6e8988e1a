"""Spike trains by chance."""

import math
from typing import Any

import numpy as np

import schemaflow as sf
from schemaflow.core.draws import MANY_DRAWS, fill_exponential, nth_uniform
from schemaflow.core.fields import FiniteOut, Scratch, Variant
from schemaflow.core.functions import total
from schemaflow.core.kernels import next_spike, random_key, random_wait
from schemaflow.core.parts import go_on_alone, has_turn

# With so many spikes each in a step, it is quicker to draw for many cells at once.
_BUSY = 0.1
_WORTH_SHARING_WAITS = 100_000
_TERMS_AT_ONCE = 8
# A mean count beyond this overflows anyway, and its exponential would too.
_SURELY_TOO_MANY = 700.0
_TOO_MANY = "over 255 spikes in one step; lower the rate or dt"


class Poisson(sf.Block):
    """Random spikes at a given mean rate: independent Poisson trains.

    P(n spikes in a step) = (r dt)^n exp(-r dt) / n!.
    """

    rate = sf.In(shape=..., unit="Hz", about="r, the mean rate of each train")
    output = sf.Out(shape=..., kind="spikes")
    age = FiniteOut(shape=..., unit="s", about="from the step's last spike to the step's end")
    wait = sf.State(shape=..., about="the integral of the rate that remains to the next spike")
    _key = Scratch(about="of this step's draws for all at once, or -1")
    _lots = Scratch(about="the draw that decides each count")
    _has_more = Scratch(about="whether a count needs further terms")
    _cells = Variant()
    _part = sf.Part(turns=("alone", "shared", "alone"))

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        # Not in `setup`, which a subclass may replace to start the waits in its own way.
        cells = math.prod(self.sizes.get("shape") or ())
        self._cells, room = ("many", cells) if cells >= MANY_DRAWS else ("few", 0)
        self._lots, self._has_more = np.zeros(room), np.zeros(room, np.uint8)
        self._key, self._part = -1, (cells, 10 * cells)

    def setup_bytes(self) -> int:
        return int(self._lots.nbytes + self._has_more.nbytes)

    def setup(self) -> None:
        self.wait = self.rng.standard_exponential(self.wait.size)

    def step(self, dt: float) -> None:
        if self._cells == "many" and has_turn(self._part, 0):
            is_busy = total(self.rate) * dt >= _BUSY * self.wait.size
            self._key = random_key(self.rng) if is_busy else -1
            if not is_busy and self.wait.size < _WORTH_SHARING_WAITS:
                go_on_alone(self._part)
        # The masks show that an index is never negative, which spares a test on each use.
        first, end = self._part[0] & 0xFFFFFFFF, self._part[1] & 0xFFFFFFFF
        if self._cells == "many" and self._key >= 0:
            self.draw_counts(dt, first, end)
            return
        for i in range(first, end):
            self.wait[i] -= max(self.rate[i], 0.0) * dt
            self.output[i], self.age[i] = self.wait[i] < 0, 0.0
        if has_turn(self._part, 2):
            self.fire()

    def fire(self) -> None:
        """Each cell whose wait has run out fires, and draws its next wait."""
        i = next_spike(self.output, 0)
        while i < self.wait.size:
            self.output[i] = 0
            while self.wait[i] < 0:
                if self.output[i] == 255:
                    raise OverflowError(_TOO_MANY)
                self.output[i] += 1
                self.age[i] = -self.wait[i] / self.rate[i]
                self.wait[i] += random_wait(self.rng)
            i = next_spike(self.output, i + 1)

    def draw_counts(self, dt: float, first: int, end: int) -> None:
        """Go back from the step's end to its last spike, and count those in the time before."""
        rate, age, lots, has_more, key = self.rate, self.age, self._lots, self._has_more, self._key
        fill_exponential(age, key, first, end)
        for i in range(first, end):
            rest = min(max(rate[i] * dt - age[i], 0.0), _SURELY_TOO_MANY)
            lots[i] = nth_uniform(key, 2 * i + 1) * math.exp(rest)
        for i in range(first, end):
            rest, left, term, count = min(rate[i] * dt - age[i], _SURELY_TOO_MANY), lots[i], 1.0, 1
            for n in range(1, _TERMS_AT_ONCE):
                left -= term
                count += left > 0
                term *= rest * (1 / n)
            age[i] = age[i] / rate[i] if rest > 0 else 0.0
            self.output[i], has_more[i] = count if rest > 0 else 0, count == _TERMS_AT_ONCE
        i = next_spike(has_more, first) if first < end else end
        while i < end:
            rest = min(rate[i] * (dt - age[i]), _SURELY_TOO_MANY)
            self.output[i] = 1 + _count(rest, nth_uniform(key, 2 * i + 1))
            i = next_spike(has_more, i + 1)


def _count(mean: float, uniform: float) -> int:
    """The inverse of Poisson's cumulative distribution."""
    term = math.exp(-mean)
    for count in range(255):
        uniform -= term
        term *= mean / (count + 1)
        if uniform <= 0 or (count > mean and term < 1e-18):
            return count
    raise OverflowError(_TOO_MANY)
