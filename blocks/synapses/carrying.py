"""Carries spikes along their synapses. A step costs in proportion to the spikes on their way."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import schemaflow as sf
from schemaflow.core.bulk import LONG, pieces
from schemaflow.core.fields import FiniteOut, ListParam, Queue, Scratch, Variant
from schemaflow.core.formulas import Formula
from schemaflow.core.kernels import prefetch
from schemaflow.core.parts import go_on_alone, has_turn

from .connections import Connected
from .grouping import Backlog, Bulk, Groups, Room, index_type, put_in_order
from .spike_queue import (
    CLOCK,
    DUE,
    SYNAPSE,
    begin,
    land_all,
    place_of,
    settle,
    take_off,
)

MOST_IN_FLIGHT = 1 << 22
# About so many synapses before its turn, a run is asked for from memory.
_AHEAD, _MOST_RUNS_AHEAD = 600, 16
_FIRST = np.uint64(0)
# With fewer, a step is too short to share among threads.
_MANY_SYNAPSES = 2_000_000
# Finding a thread's part of a run costs as much as going through so many synapses.
_SHORT_RUN = 32


class _Carrier(Connected):
    """Each spike waits in one queue, however many synapses and delays it has."""

    input = sf.In(shape="inputs", kind="spikes", about="the spikes of the source cells")
    output = FiniteOut(
        shape="outputs", unit=..., amount="sum", about="what reaches each target now"
    )
    delays = ListParam(
        0.0,
        shape=None,
        unit="s",
        at_least=0,
        formula=True,
        about="one for all, one for each synapse, or a formula; it adds to a file's delays",
    )
    now = sf.State(dtype="int64", about="the steps taken")
    flying = Queue(end="newest", dtype="int32", about="the queue of spikes on their way")
    oldest = sf.State(dtype="int64", about="where that queue begins")
    newest = sf.State(dtype="int64", about="where that queue ends")
    pending = Backlog(about="what was on its way at the last edit, the soonest first")
    settled = sf.State(dtype="int64", about="how much of that has arrived")
    run_count = sf.State(
        dtype="int64", about="how many runs of synapses the last step used, if few"
    )
    touched = sf.State(shape="outputs", dtype="uint32", about="where each of them begins and ends")
    arrivals = sf.State(
        dtype="int64", about="their synapses in all, or `outputs` if any target may be set"
    )
    starts = sf.Derived(about="where each source's synapses begin")
    targets = Bulk(about="of each synapse")
    strengths = Bulk(about="the weight of each synapse, or one for all")
    lags = Bulk(about="each source's delays in steps, the shortest first; or one for all")
    by_lag = Bulk(about="with rules: which of its source's synapses each of those belongs to")
    lag_pattern = Variant(about="one delay for all, or varied")
    spiking_sources = Room(about="the sources of this step's spikes")
    stale_runs = Scratch(about="the `run_count` of the step before this one")
    due_from = Scratch(about="the first row of `pending` for this step")
    landed_runs = Room(about="this step's runs: first synapse, end, and spikes")
    landed_count = Scratch(about="how many there are")
    _part = sf.Part(turns=("alone", "shared"), about="of the targets")

    state_version = 3

    def check(self) -> None:
        super().check()
        self.check_one_each("delays")
        is_drawn = isinstance(self.delays, Formula)
        for seconds in () if is_drawn else pieces(np.atleast_1d(self.delays), float):
            steps = self._in_steps(seconds, rounds=False)
            if not np.allclose(steps, np.round(steps), rtol=1e-9):
                raise sf.ParamError("delays", f"must be whole numbers of steps of {self.dt:g} s")

    def _in_steps(self, seconds: Any, rounds: bool = True) -> np.ndarray:
        steps = np.divide(seconds, self.dt)
        if steps.max(initial=0) > CLOCK // 2:
            raise sf.ParamError("delays", f"can be at most {CLOCK // 2:,} steps")
        return np.round(steps) if rounds else steps

    def _has_one_delay(self) -> bool:
        return isinstance(self.delays, float) and self._edges().delays is None

    def _bytes_each(self) -> int:
        return super()._bytes_each() + (0 if self._has_one_delay() else 2)

    def setup_bytes(self) -> int:
        # The room for delays that are yet to be drawn is counted once `setup` has made it.
        longest = self.delays / self.dt if self._has_one_delay() else 0
        return super().setup_bytes() + 28 * self._room(longest)

    def _room(self, lag: float) -> int:
        """How many spikes the queue holds."""
        cells: int = self.sizes["inputs"]
        return cells + min(round(lag) * cells, MOST_IN_FLIGHT)

    def setup(self) -> None:
        groups = self._group()
        # The synapses among one set of cells then share a compiled step.
        kind = index_type(max(self.input.size, self.output.size))
        groups = groups._replace(others=groups.others.astype(kind, copy=False))
        self.starts, self.targets = groups.starts, groups.others
        self.lags = self._lags(groups)
        self.lag_pattern = "varied" if self.lags.size > 1 else "one delay"
        self.by_lag = np.zeros(0, np.uint16)
        room = self._room(int(self.lags.max()))
        self.flying, self.pending = np.zeros((room, 4), np.int32), np.zeros((0, 6))
        self.spiking_sources = np.zeros(self.input.size, np.int32)
        self.landed_runs = np.zeros((min(room, self.targets.size), 3), np.int32)
        self.stale_runs = self.due_from = self.landed_count = 0
        self._set_up_synapses(groups)

    def _set_up_synapses(self, groups: Groups) -> None:
        self.strengths, count = self._strengths(groups, float), self.targets.size
        is_shared = count >= _MANY_SYNAPSES
        if is_shared or self.lag_pattern == "varied":
            # What a spike reaches in one step then lies side by side, as do each thread's targets.
            put_in_order(groups, self.lags, self.strengths)
        self._part = self.output.size, count // 50 if is_shared else 0

    def _lags(self, groups: Groups) -> np.ndarray:
        def steps(given: Any, read: Any) -> np.ndarray:
            return self._in_steps(given if read is None else given + read)

        if self._has_one_delay():
            lags = self._in_steps([self.delays])
        else:
            lags = self._each("delays", groups, np.uint32, self._edges().delays, steps)
        if not lags.size:
            lags = np.zeros(1)
        elif not np.ptp(lags):
            lags = lags[:1]
        longest = int(lags.max())
        # A byte each is worth a step of its own only in a large network.
        is_short = longest < 256 and lags.size >= LONG
        return lags.astype(np.uint8 if is_short else index_type(longest + 1))

    def step(self, dt: float) -> None:
        if has_turn(self._part, 0):
            begin(self)
            take_off(self)
            land_all(self)
            if self.arrivals <= _SHORT_RUN * self.landed_count:
                go_on_alone(self._part)
        low, high = self._part[0], self._part[1]
        if low < high:
            settle(self, low, high)
            _deliver(self, low, high)

    def in_flight(self) -> Iterator[np.ndarray]:
        """Rows like those of `pending` for all that is on its way, with DUE counted from now."""
        yield self.pending[self.settled :] - np.array([self.now, 0, 0, 0, 0, 0])
        weights = self.present_weights()
        for due, count, source, first in self.flying[self.oldest : self.newest].tolist():
            places = synapses = np.arange(first, self.starts[source + 1] if count else first)
            wait = np.full(places.size, (due - self.now) & CLOCK)
            if self.by_lag.size:
                synapses = self.starts[source] + self.by_lag[places]
            if self.lag_pattern == "varied" and places.size:
                wait += self.lags[places].astype(int) - int(self.lags[first])
            amounts = count * weights[synapses if weights.size > 1 else 0 * synapses]
            counts, is_last = np.full(places.size, count), places + 1 == self.starts[source + 1]
            yield np.column_stack(
                [wait, counts, self.targets[synapses], amounts, synapses, is_last]
            )

    def present_weights(self) -> np.ndarray:
        return self.strengths

    def take_over(self, old: "_Carrier") -> None:
        """What is on its way arrives when it would have, whatever the new delays are."""
        rows = np.concatenate(list(old.in_flight()))
        rows[:, DUE] = self.now + np.ceil(rows[:, DUE] * old.dt / self.dt - 1e-9)
        known = rows[:, SYNAPSE] >= 0
        rows[known, SYNAPSE] = self._same_synapses(old)[rows[known, SYNAPSE].astype(int)]
        self.pending = rows[np.argsort(rows[:, DUE], kind="stable")]
        self.oldest = self.newest = self.settled = 0
        self.arrivals = self.touched.size

    def _same_synapses(self, old: "_Carrier") -> np.ndarray:
        """For each of the old synapses its place here, or -1 if it is gone or does not matter."""
        return np.broadcast_to(-1, old.targets.shape)

    def upgrade_state(self, saved: dict[str, np.ndarray], version: int) -> dict[str, Any]:
        """Version 2 listed targets in `touched`. Version 1 also kept a ring of coming amounts."""
        if version == 2:
            return saved | {"arrivals": self.touched.size}
        ring = np.roll(saved["pending"], -int(saved["now"]) - 1, axis=0)
        waits, targets = np.nonzero(ring)
        ones = np.ones(waits.size)
        pending = np.column_stack([waits + 1, ones, targets, ring[waits, targets], -ones, ones])
        return {"output": saved["output"], "pending": pending, "arrivals": self.touched.size}


def _deliver(block: Any, low: int, high: int) -> None:
    """Each run that has landed reaches its targets from `low` up to `high`."""
    output, targets, strengths = block.output, block.targets, block.strengths
    landed = block.landed_runs
    ahead = 2 + min(_AHEAD * block.landed_count // (block.arrivals + 1), _MOST_RUNS_AHEAD)
    for n in range(-ahead, block.landed_count):
        if n + ahead < block.landed_count:
            first = np.int64(landed[n + ahead, 0])
            length = landed[n + ahead, 1] - first
            first, last = first + length * low // output.size, first + length * high // output.size
            prefetch(targets, first, last)
            prefetch(strengths, first, last if strengths.size > 1 else 0)
        if n >= 0:
            first, last, count = np.int64(landed[n, 0]), np.int64(landed[n, 1]), landed[n, 2]
            start = place_of(targets, first, last, low, output.size)
            for k in range(start, place_of(targets, first, last, high, output.size)):
                output[targets[k]] += count * strengths[k if strengths.size > 1 else _FIRST]
