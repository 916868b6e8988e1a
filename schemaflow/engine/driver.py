"""The one loop that runs every graph."""

import numpy as np

from ..core.fields import Derived, State
from .primitives import call, clear_bytes, copy_bytes, flush_denormals, load, restore_mode, store
from .rows import Row

# The columns of the table of rows, and of the table of taps.
FUNCTION, ARGUMENTS, PERIOD, GATE, FIRST_OUTPUT, END_OUTPUT = range(6)
SOURCE, SIZE, EVERY, TARGET, FILLED, EVENT_SIZE, LISTER = range(TAP_COLUMNS := 7)


class Driver(Row):
    """Each step: call every row that is due, copy out what is recorded, and advance the clock.

    A row whose gate reads zero belongs to a schema that is not asserted: its outputs are cleared.
    The loop leaves early when a row fails, or when `halt` or `until` is not zero.
    A tap with a lister calls that in place of a copy; its target then says whether it is full.
    """

    rows = Derived()
    outputs = Derived(about="rows of (address, bytes)")
    taps = State()
    exception = Derived(about="the address at which a failing row leaves its exception")
    double = Derived()
    byte = Derived()
    seconds = Derived(about="the length of a step")
    steps = State()
    end = State()
    # These four are addresses, because other rows use them while this loop runs.
    now = Derived()
    started = Derived()
    halt = Derived()
    until = State()
    until_size = State()
    failed_row = State()
    status = State()

    def step(self, dt: float) -> None:
        mode = flush_denormals()
        self.status = 0
        while self.steps < self.end:
            for n in range(self.rows.shape[0]):
                gate, period = self.rows[n, GATE], self.rows[n, PERIOD]
                if gate and not load(gate, self.double):
                    for k in range(self.rows[n, FIRST_OUTPUT], self.rows[n, END_OUTPUT]):
                        clear_bytes(self.outputs[k, 0], self.outputs[k, 1])
                elif period == 1 or self.steps % period == 0:
                    status = call(self.rows[n, FUNCTION], self.rows[n, ARGUMENTS], self.exception)
                    if status:
                        self.failed_row, self.status = n, status
                        restore_mode(mode)
                        return
            self.steps += 1
            store(self.now, self.double, self.steps * self.seconds)
            store(self.started, self.double, 1.0)
            for n in range(self.taps.shape[0]):
                if self.taps[n, EVERY] == 1 or self.steps % self.taps[n, EVERY] == 0:
                    size, filled = self.taps[n, SIZE], self.taps[n, FILLED]
                    source, each = self.taps[n, SOURCE], self.taps[n, EVENT_SIZE]
                    used = each * (1 + int(load(source, self.double))) if each else size
                    if self.taps[n, LISTER]:
                        call(self.taps[n, LISTER], source, self.exception)
                        if load(self.taps[n, TARGET], self.double):
                            self.end = self.steps
                    else:
                        copy_bytes(self.taps[n, TARGET] + filled * size, source, used)
                    self.taps[n, FILLED] = filled + 1
            if load(self.halt, self.double) or (
                self.until and _may_be_set(self.until, self.until_size, self.byte)
            ):
                break
        restore_mode(mode)


def _may_be_set(start: int, size: int, byte: np.ndarray) -> bool:
    """Whether any bit is set, which serves every dtype. Python rules out -0.0."""
    bits = 0
    for k in range(size):
        bits |= load(start + k, byte)
    return bits != 0
