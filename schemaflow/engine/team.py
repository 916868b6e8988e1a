"""Threads that take parts of a large row off the driver, within one step.

A step is too short for a thread to be woken, so each waits by watching a mailbox of its own. The
driver never waits for a thread to begin: it takes back any part that is still there. So a busy
machine costs little, and which thread does a part cannot change a bit.
"""

import atexit
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np

from ..core.fields import Derived, State
from ..core.parts import END, EVERY_TURN, TURN
from .memory import CACHE_LINE, Memory
from .primitives import (
    call,
    clock_ticks,
    copy_bytes,
    flush_denormals,
    lines_differ,
    load,
    relax,
    restore_mode,
    shared_load,
    shared_store,
    shared_swap,
)
from .rows import Row
from .slots import address

# The bytes of a mailbox. It has two cache lines to itself, since processors fetch them in pairs.
STAGE, FUNCTION, PART, STATUS, EXCEPTION, ENDED, WANTED = range(0, 56, 8)
MAILBOX_BYTES = 128
EMPTY, POSTED, TAKEN, FINISHED = range(4)
# The words at the head of a part's record. Its arguments follow them.
ORIGINAL, DRAFT, SIZE, HEAD = range(4)

# After a chunk, a thread looks so often before it sleeps. That outlasts Python's work in between.
_LOOKS_WHEN_IDLE = 60_000


def _do(function: int, part: int, exception: int, word: np.ndarray) -> int:
    """Returns the step's status."""
    original, draft = load(part + 8 * ORIGINAL, word), load(part + 8 * DRAFT, word)
    size = load(part + 8 * SIZE, word)
    copy_bytes(draft, original, size)
    status = call(function, part + 8 * HEAD, exception)
    whole = size - size % CACHE_LINE
    for line in range(0, whole, CACHE_LINE):
        if lines_differ(draft + line, original + line):
            copy_bytes(original + line, draft + line, CACHE_LINE)
    copy_bytes(original + whole, draft + whole, size - whole)
    return status


class Together(Row):
    """Runs the parts of one row. `team` is the address of the first mailbox, or 0 to work alone."""

    function = State(about="an address")
    turns = Derived(about="for the whole, and each turn: (first record, parts, record bytes)")
    ticks = State(about="how long each part has taken, in all")
    first_part = Derived(about="the address of the first call's `Part`, or 0 if there is one turn")
    word = Derived()
    team = Derived()
    status = State(about="of the first part that failed")
    exception = State()
    own_exception = Derived(about="an address")

    def step(self, dt: float) -> None:
        self.status, team, function = 0, self.team, self.function
        for turn in range(1 if team else 0, self.turns.shape[0] if team else 1):
            parts, count, stride = self.turns[turn, 0], self.turns[turn, 1], self.turns[turn, 2]
            began = own_end = clock_ticks() if count > 1 else 0
            for n in range(1, count):
                box = team + (n - 1) * MAILBOX_BYTES
                shared_store(box + FUNCTION, function)
                shared_store(box + PART, parts + n * stride)
                shared_store(box + STAGE, POSTED)
            for n in range(count):
                box, raised = team + (n - 1) * MAILBOX_BYTES, self.own_exception
                if n == 0 or shared_swap(box + STAGE, POSTED, EMPTY):
                    status = _do(function, parts + n * stride, raised, self.word)
                    # A part that is taken back says nothing of its thread's speed.
                    ended = own_end = clock_ticks() if n == 0 and count > 1 else own_end
                else:
                    while shared_load(box + STAGE) != FINISHED:
                        relax()
                    status, raised = shared_load(box + STATUS), box + EXCEPTION
                    ended = shared_load(box + ENDED)
                self.ticks[n] += ended - began
                if status and not self.status:
                    self.status, self.exception = status, shared_load(raised)
            is_over = self.first_part != 0 and shared_load(self.first_part + 8 * TURN) == EVERY_TURN
            if is_over:
                shared_store(self.first_part + 8 * END, 0)
                shared_store(self.first_part + 8 * TURN, 0)
            if self.status:
                raise RuntimeError
            if is_over:
                break


class Attend(Row):
    """What a thread of the team does, for as long as it is wanted and a little longer."""

    box = Derived(about="an address")
    word = Derived()

    def step(self, dt: float) -> None:
        mode, box, idle = flush_denormals(), self.box, 0
        while idle < _LOOKS_WHEN_IDLE:
            if shared_load(box + STAGE) == POSTED and shared_swap(box + STAGE, POSTED, TAKEN):
                function, part = shared_load(box + FUNCTION), shared_load(box + PART)
                shared_store(box + STATUS, _do(function, part, box + EXCEPTION, self.word))
                shared_store(box + ENDED, clock_ticks())
                shared_store(box + STAGE, FINISHED)
            relax()
            idle = 0 if shared_load(box + WANTED) else idle + 1
        restore_mode(mode)


class Team:
    """One table at a time may have it. `native` makes a row callable without Python's lock."""

    def __init__(self, size: int, native: Callable[[Row], Callable[[], object]]) -> None:
        self._boxes = Memory().zeros((size, MAILBOX_BYTES // 8), np.int64)
        self._lock = threading.Lock()
        self._calls = [threading.Event() for _ in range(size)]
        for box, called in zip(self._boxes, self._calls, strict=True):
            work = (native(Attend(box=address(box), word=box)), called, box)
            threading.Thread(target=_serve, args=work, name="schemaflow", daemon=True).start()
        atexit.register(self._wait_for_rest)

    @contextmanager
    def borrowed(self) -> Iterator[int]:
        """The address of the mailboxes, or 0 if another simulation has the team."""
        if not self._lock.acquire(blocking=False):
            yield 0
            return
        try:
            self._boxes[:, WANTED // 8] = 1
            for called in self._calls:
                called.set()
            yield address(self._boxes)
        finally:
            self._boxes[:, WANTED // 8] = 0
            self._lock.release()

    def _wait_for_rest(self) -> None:
        """A thread that is still in compiled code would crash the process as it ends."""
        self._boxes[:, WANTED // 8] = 0
        deadline = time.monotonic() + 1
        while any(called.is_set() for called in self._calls) and time.monotonic() < deadline:
            time.sleep(0.001)


def _serve(attend: Callable[[], object], called: threading.Event, box: np.ndarray) -> None:
    while called.wait():
        attend()
        called.clear()
        # The next call may have come while this thread waited for Python's lock.
        if box[WANTED // 8]:
            called.set()


def team_of(size: int, native: Callable[[Row], Callable[[], object]]) -> Team:
    # By process, because threads do not survive a fork.
    return _team(os.getpid(), size, native)


@cache
def _team(process: int, size: int, native: Callable[[Row], Callable[[], object]]) -> Team:
    return Team(size, native)
