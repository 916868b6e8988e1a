"""How a block lets several threads share its step."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .errors import InputError
from .fields import Derived, State

MOST_THREADS = 64
# What a part holds, as `splitting` and `team` know it.
FIRST, END, NUMBER, WORK, TURN, ITEMS = range(6)
EVERY_TURN = -1
_windows: list[None] = []


class Part(Derived):
    """The items that one call of `step` is to do: those from `part[0]` up to `part[1]`.

    `setup` assigns (the number of items, the rough number of operations that they all take). Calls
    for different parts may run at once, so each may write only what belongs to its own items.
    `part[2]` is the part's number, below `MOST_THREADS`, for picking scratch space.

    A step may have several `turns`, each "shared" or "alone", and each begins when the one before
    has ended. `has_turn` says whether a call is to do one; a step that is not cut has them all.
    A turn alone has no items, and only it may draw from `rng` or write what all parts share.

    A subclass that replaces some of the step is cut only if its own code names the part.
    """

    writable = True

    def __init__(self, *, turns: tuple[str, ...] = ("shared",), about: str = "") -> None:
        super().__init__(about=about)
        if "shared" not in turns or not set(turns) <= {"shared", "alone"}:
            raise InputError(f"turns are 'shared' or 'alone', and one must be shared; got {turns}")
        self.turns = turns

    def __set__(self, block: Any, value: Any) -> None:
        items, work = value
        super().__set__(block, [0, int(items), 0, int(work), EVERY_TURN, int(items)])


def has_turn(part: np.ndarray, turn: int) -> bool:
    """Turns are counted from 0."""
    return (part[TURN] == turn) | (part[TURN] == EVERY_TURN)


def go_on_alone(part: np.ndarray) -> None:
    """A first turn alone that finds too little to share takes all the items and turns.

    In any other call this does nothing.
    """
    if (part[TURN] == 0) & (part[END] == 0):
        part[END], part[TURN] = part[ITEMS], EVERY_TURN


class Fading(State):
    """State of an element-wise block that stays zero while it, and the input `fed_by`, are zero.

    The engine then gives the step one number in its place, so the step writes it with `keep`.
    """

    def __init__(self, *, fed_by: str, **declared: Any) -> None:
        super().__init__(**declared)
        self.fed_by = fed_by


def keep(state: np.ndarray, i: int, value: float) -> None:
    """state[i] = value, unless one number stands for all of some `Fading` state."""
    if state.strides[0]:
        state[i] = value


def threads() -> int:
    """How many threads a run may use: SCHEMAFLOW_THREADS, or else the cores, up to eight."""
    if (chosen := os.environ.get("SCHEMAFLOW_THREADS", "")).isdecimal():
        return min(max(int(chosen), 1), MOST_THREADS)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(max((cores or 1) - bool(_windows), 1), 8)


@contextmanager
def leaving_a_core() -> Iterator[None]:
    """For a window that draws beside the runs that are loaded or edited meanwhile."""
    _windows.append(None)
    try:
        yield
    finally:
        _windows.pop()
