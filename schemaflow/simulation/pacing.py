"""Cuts a run into chunks of a few milliseconds. Everything else happens between them."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

_CHUNK_SECONDS = 0.005


class Pace:
    """Learns how many steps make a chunk."""

    def __init__(self) -> None:
        self.steps, self.began = 1, 0.0

    def begin(self, remaining: int) -> int:
        self.began = time.perf_counter()
        return min(self.steps, remaining)

    def end(self, taken: int) -> None:
        fitting = taken * _CHUNK_SECONDS / max(time.perf_counter() - self.began, 1e-6)
        if taken == self.steps or fitting < self.steps:
            self.steps = max(1, min(int(fitting), 8 * self.steps))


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
