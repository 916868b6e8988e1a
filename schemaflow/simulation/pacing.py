"""Cuts a run into chunks of a few milliseconds. Everything else happens between them."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ..engine.machine import Machine

_CHUNK_SECONDS, _LONGEST_CHUNK = 0.005, 0.1
# State is searched for NaN after each chunk, which should stay a hundredth of the work.
_SECONDS_A_BYTE = 5e-9
# Other threads wait between chunks, and lose their caches to that search.
_WITH_THREADS = 3
# Steps shorter than the first are paced in groups. Ctrl-C and `between` wait at most the second.
_SHORTEST_WAIT, _LONGEST_WAIT = 0.001, 0.01


class Pace:
    """Learns how many steps make a chunk."""

    def __init__(self, machine: Machine) -> None:
        self.steps, self.began = 1, 0.0
        seconds = max(machine.state_watch.bytes * _SECONDS_A_BYTE, _CHUNK_SECONDS)
        self.seconds = min(
            seconds * (_WITH_THREADS if machine.table.helpers else 1), _LONGEST_CHUNK
        )

    def begin(self, remaining: int) -> int:
        self.began = time.perf_counter()
        return min(self.steps, remaining)

    def end(self, taken: int) -> None:
        fitting = taken * self.seconds / max(time.perf_counter() - self.began, 1e-6)
        if taken == self.steps or fitting < self.steps:
            self.steps = max(1, min(int(fitting), 8 * self.steps))


class FixedPace(Pace):
    """Chunks that do not depend on the machine, and so neither does the moment of any error."""

    def __init__(self) -> None:
        self.steps = 4096

    def end(self, taken: int) -> None:
        pass


class Deadlines(NamedTuple):
    """Of the `steps` in the last real-time run, `missed` ended late, by `worst` seconds at most."""

    steps: int = 0
    missed: int = 0
    worst: float = 0.0

    def __str__(self) -> str:
        worst = f", by up to {self.worst * 1e3:.3g} ms" if self.missed else ""
        return f"missed {self.missed:,} of {self.steps:,} deadlines{worst}"


class RealTime:
    """Holds a run to the clock on the wall. Step k may begin at k dt, and is due at (k + 1) dt.

    A run that falls behind hurries until it has caught up.
    """

    def __init__(self, dt: float, halt: np.ndarray, idle: Callable[[], object] | None) -> None:
        self.dt, self.halt, self.idle = dt, halt, idle
        self.began, self.deadlines = time.perf_counter(), Deadlines()

    def begin(self, remaining: int) -> int:
        return min(max(round(_SHORTEST_WAIT / self.dt), 1), remaining)

    def end(self, taken: int) -> None:
        steps, missed, worst = self.deadlines
        due = self.began + (steps + taken) * self.dt
        late = time.perf_counter() - due
        self.deadlines = Deadlines(steps + taken, missed + taken * (late > 0), max(worst, late))
        while not self.halt and (left := due - time.perf_counter()) > 0:
            time.sleep(min(left, _LONGEST_WAIT))
            if self.idle and left > 2 * _LONGEST_WAIT:
                self.idle()


@contextmanager
def whole_steps_only(halt: np.ndarray) -> Iterator[None]:
    """Let Ctrl-C wait for the end of the step, so that the simulation stays intact.

    It sets `halt`, and KeyboardInterrupt comes on leaving. A second Ctrl-C does not wait.
    """
    ours = threading.current_thread() is threading.main_thread()
    if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def on_interrupt(number: int, frame: object) -> None:
        if halt:
            raise KeyboardInterrupt
        halt[...] = 1

    signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        interrupted, halt[...] = bool(halt), 0
    if interrupted:
        raise KeyboardInterrupt
