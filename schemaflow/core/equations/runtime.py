"""What a step that was written from equations can call, and how its text becomes a function."""

import hashlib
import linecache
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..block import any_order
from ..draws import draw_keys, fill_normal, fill_uniform
from ..fields import Field
from ..math_functions import FUNCTIONS
from ..parts import has_turn


class Extent(Field):
    """Gives a block a `shape`, though all of its arrays have named sizes."""

    role = "size"


@any_order
def add(total: float, x: float) -> float:
    return total + x


@any_order
def add_product(total: float, a: float, b: float) -> float:
    return total + a * b


def gap(a: float, b: float, slack: float) -> float:
    """a - b, or zero if they differ by no more than the slack."""
    return 0.0 if a == b or abs(a - b) <= slack else a - b


def nearly_whole(x: float, slack: float) -> float:
    return np.rint(x) if abs(x - np.rint(x)) <= slack else x


def timely_remainder(x: float, period: float, slack: float) -> float:
    rest = x % period
    return 0.0 if abs(rest) <= slack or abs(period - rest) <= slack else rest


def whole(x: float) -> int:
    """A worked-out subscript. NaN and the infinities lie outside every array."""
    return int(np.floor(x + 1e-9)) if abs(x) < 1e15 else 10**15 if x > 0 else -(10**15)


def wrapped(place: int, size: int) -> int:
    return place if 0 <= place < size else place % size


def clamped(place: int, size: int) -> int:
    return min(max(place, 0), size - 1)


def held_steps(refractory: float, dt: float) -> int:
    """The period is counted from the spike's own step."""
    return max(int(min(refractory / dt, 1e18) + 0.5) - 1, 0)


_HELPERS = (add, add_product, gap, nearly_whole, timely_remainder, whole, wrapped, clamped)
_FOR_NOISE = (draw_keys, fill_normal, fill_uniform, has_turn)


def functions_from(source: str, *helpers: Callable[..., Any]) -> dict[str, Any]:
    """The functions that a source defines.

    It is rebuilt from checked terms, so it holds arithmetic and nothing that a graph wrote.
    """
    file = f"<equations {hashlib.sha256(source.encode()).hexdigest()[:12]}>"
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    scope: dict[str, Any] = {"__name__": __name__, "inf": math.inf, "math": math}
    scope |= {f"call_{name}": function.scalar for name, function in FUNCTIONS.items()}
    scope |= {helper.__name__: helper for helper in (*_HELPERS, *_FOR_NOISE, held_steps, *helpers)}
    defined: dict[str, Any] = {}
    exec(compile(source, file, "exec"), scope, defined)
    return defined
