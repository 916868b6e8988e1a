"""Connections in the order in which a step goes through them: cell by cell of one side."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

import schemaflow as sf
from schemaflow.core.bulk import CHUNK, chunks, piece
from schemaflow.core.fields import Derived

from .drawing import numbers

# So many listed connections are put in their places at once.
_BITS = 14


class Bulk(Derived):
    """A value for each connection. There can be so many that the engine must not copy them."""

    is_handed_over = True


class Room(Bulk):
    """Scratch for the busiest step there could be. Only what is used of it takes memory."""

    writable = True


class BulkState(sf.State):
    """State whose size `setup` decides, and which the engine must not copy."""

    is_handed_over = True

    def __init__(self, **declared: Any) -> None:
        super().__init__(shape=None, **declared)


class Backlog(BulkState):
    """State that is a list of any length."""

    resizes = True

    def __set__(self, block: Any, value: Any) -> None:
        block.field_values.pop(self.name, None)
        super().__set__(block, value)


class Sorter:
    """Puts listed values in the order of their `owners`. Those of one cell stay in their order.

    It counts first, so each value goes straight to its place, and no order need be remembered.
    `keeps` says which connections of a part of the list are wanted.
    """

    def __init__(
        self, owners: np.ndarray, cells: int, keeps: Callable[[slice], np.ndarray] | None = None
    ) -> None:
        self._owners, self._is_sorted, last = owners, True, 0
        self._kept = np.empty(-(-owners.size // 8), np.uint8) if keeps else None
        self.starts = np.zeros(cells + 1, np.uint32)
        for part in chunks(owners.size):
            some = piece(owners, part, np.intp)
            self._is_sorted &= bool(last <= some[0] and (some[:-1] <= some[1:]).all())
            last = some[-1]
            if keeps and self._kept is not None:
                self._kept[_bytes_of(part)] = np.packbits(kept := keeps(part))
                some = some[kept]
            np.add.at(self.starts[1:], some, np.uint32(1))
        np.cumsum(self.starts, out=self.starts)

    def arranged(self, listed: Callable[[slice], np.ndarray], dtype: Any) -> np.ndarray:
        """`listed` gives the values for a part of the list."""
        result, free, done = np.empty(self.starts[-1], dtype), self.starts.copy(), 0
        for part in chunks(self._owners.size, size=CHUNK if self._is_sorted else 1 << _BITS):
            kept: Any = slice(None)
            if self._kept is not None:
                kept = np.unpackbits(self._kept[_bytes_of(part)], count=part.stop - part.start) > 0
            values = listed(part)[kept]
            if self._is_sorted:
                result[done : (done := done + values.size)] = values
            else:
                order, places = _next_places(piece(self._owners, part, np.int64)[kept], free)
                result[places] = values[order]
        return result


def _bytes_of(part: slice) -> slice:
    return slice(part.start // 8, -(-part.stop // 8))


def _next_places(owners: np.ndarray, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What sorts some connections, and where each then goes. `free` is each cell's next place."""
    counted = np.arange(owners.size)
    keys = np.sort(owners << _BITS | counted)
    owners = keys >> _BITS
    own_first = np.maximum.accumulate(counted * (np.diff(owners, prepend=-1) != 0))
    places = free[owners] + counted - own_first
    np.add.at(free, owners, np.uint32(1))
    return keys & (1 << _BITS) - 1, places


class Groups(NamedTuple):
    """Cell n owns the connections from starts[n] to starts[n + 1], which lead to `others`.

    If they came from a list, `sorter` brings its other columns into this order.
    """

    starts: np.ndarray
    others: np.ndarray
    sorter: Sorter | None = None

    def owners(self, part: slice) -> np.ndarray:
        return np.searchsorted(self.starts, numbers(part).astype(np.uint32), "right") - 1

    def each(self, values: Callable[[slice], Any], dtype: Any) -> np.ndarray:
        result = np.empty(self.others.size, dtype)
        for part in chunks(result.size):
            result[part] = values(part)
        return result


def index_type(count: int) -> type[np.unsignedinteger[Any]]:
    """Unsigned indices need no test for a negative one, and short ones stay in the cache."""
    return np.uint16 if count <= 1 << 16 else np.uint32


def from_pairs(pairs: np.ndarray, owners: int, others: int) -> Groups:
    """Sorts pairs `owner * others + other` in place."""
    pairs.sort()
    ends = np.empty(pairs.size, index_type(others))
    for part in chunks(pairs.size):
        ends[part] = pairs[part] % others
    return Groups(np.searchsorted(pairs, np.arange(owners + 1) * others).astype(np.uint32), ends)


def from_lists(
    owners: np.ndarray,
    others: np.ndarray,
    sizes: tuple[int, int],
    keeps: Callable[[slice], np.ndarray] | None = None,
) -> Groups:
    sorter = Sorter(owners, sizes[0], keeps)
    ends = sorter.arranged(lambda part: piece(others, part), index_type(sizes[1]))
    return Groups(sorter.starts, ends, sorter)


def sort_within(groups: Groups, values: np.ndarray) -> np.ndarray:
    """Sort each cell's values in place. Returns the place within its cell that each came from."""
    origins = np.empty(values.size, index_type(int(np.diff(groups.starts).max())))
    for part, starts, order in _orders(groups, values):
        values[part], origins[part] = values[part][order], order - starts
    return origins


def put_in_order(groups: Groups, lags: np.ndarray, weights: np.ndarray) -> None:
    """Sort each cell's connections by their lag and then their other cell, in place and stably."""
    columns = [values for values in (groups.others, lags, weights) if values.size > 1]
    for part, _, order in _orders(groups, *(lags,) * (lags.size > 1), groups.others):
        for values in columns:
            values[part] = values[part][order]


def _orders(groups: Groups, *keys: np.ndarray) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    """A few cells at a time: where each value's cell starts among them, and what sorts them."""
    starts, cell = groups.starts.astype(np.int64), 0
    while (first := starts[cell]) < starts[-1]:
        end = int(np.searchsorted(starts, min(first + CHUNK, starts[-1])))
        part = slice(first, starts[end])
        own_starts = np.repeat(starts[cell:end] - first, np.diff(starts[cell : end + 1]))
        yield part, own_starts, _stable_order(own_starts, *(key[part] for key in keys))
        cell = end


def _stable_order(*keys: np.ndarray) -> np.ndarray:
    """Sorting numbers that end in their own place is several times quicker than `lexsort`."""
    columns = (*keys, np.arange(keys[0].size))
    widths = [int(column.max()).bit_length() for column in columns]
    if sum(widths) > 63:
        return np.lexsort(keys[::-1])
    packed = np.zeros(keys[0].size, np.int64)
    for column, width in zip(columns, widths, strict=True):
        packed = packed << width | column
    return np.sort(packed) & (1 << widths[-1]) - 1
