"""Cuts the work of a large block into parts that threads can do at the same time."""

from typing import NamedTuple

import numpy as np

from ..core.block import Block
from ..core.inspection import class_member, code_size, names_in, names_used, plain_function
from ..core.parts import ITEMS, WORK, Part, threads
from .memory import Memory
from .slots import LEAST_SHARED_WORK, Slot, address, is_shared_out, part_name

# Parts of an array begin at multiples of this, so that no two write to one cache line.
_GRAIN = 64
_BYTECODE_AN_OPERATION = 128
_DEAR_FUNCTIONS = {"exp", "expm1", "log", "tanh", "sin", "cos", "atan2"}
# Beside blocks that are cut, an array of this size is cut too, however light its work. Each part
# then stays in the cache of the core that wrote it.
_LEAST_BESIDE_OTHERS = 8192


class Call(NamedTuple):
    """A compiled step, and its arguments for the whole of a block."""

    block: Block
    function: int
    slots: tuple[Slot, ...]
    words: list[int]

    def starts(self) -> dict[str, int]:
        """Where in a row the address of each array is. Its sizes follow."""
        starts, at = {}, 1
        for slot in self.slots:
            if slot.form in ("array", "uniform"):
                starts[slot.name], at = at, at + 1 + slot.ndim
        return starts

    def is_large(self) -> bool:
        """A quick test, which spares most blocks any further thought."""
        return is_shared_out(self.block) or self.elements() >= 2 * _GRAIN

    def draws(self) -> bool:
        return any(slot.form == "rng" for slot in self.slots)

    def elements(self) -> int:
        """How many elements can be done apart from each other, which may be none."""
        if not self.block.is_elementwise or self.draws():
            return 0
        starts = self.starts()
        written = [slot for slot in self.slots if slot.writable]
        sizes = {self.words[starts[slot.name] + 1] if slot.ndim == 1 else 0 for slot in written}
        return sizes.pop() if len(sizes) == 1 else 0

    def between(self, edges: list[int]) -> np.ndarray:
        """A row of arguments for the elements from each edge to the next."""
        starts, size, firsts = self.starts(), self.elements(), np.array(edges[:-1])
        rows = np.tile(self.words, (firsts.size, 1))
        for slot in self.slots:
            if slot.ndim == 1 and self.words[(at := starts[slot.name]) + 1] == size:
                rows[:, at] += firsts * slot.dtype.itemsize * (slot.form == "array")
                rows[:, at + 1] = np.diff(edges)
        return rows


class Share(NamedTuple):
    """One part's arguments. Its step may write a `draft` in place of the spikes at `original`.

    A core waits long to write to memory that another has read. So only what has changed is written.
    """

    arguments: np.ndarray
    original: int = 0
    draft: np.ndarray = np.zeros(0, np.uint8)

    def words(self) -> tuple[int, ...]:
        return address(self.arguments), self.original, address(self.draft), self.draft.size


def count_parts(call: Call, beside_others: bool = False) -> int:
    """For how many threads a block has work. `beside_others` says that they are busy anyway."""
    if part := _part_of(call):
        items, work = getattr(call.block, part.name)[[ITEMS, WORK]].tolist()
    else:
        size, kind = call.elements(), type(call.block)
        items, work = size // _GRAIN, size * code_size(kind) // _BYTECODE_AN_OPERATION
        work *= 2 if names_used(kind, "step") & _DEAR_FUNCTIONS else 1
        if beside_others and size >= _LEAST_BESIDE_OTHERS:
            work = max(work, size * LEAST_SHARED_WORK // _LEAST_BESIDE_OTHERS)
    return max(min(threads(), items, 2 * work // LEAST_SHARED_WORK), 1)


def _part_of(call: Call) -> Part | None:
    name = part_name(call.block)
    if name not in call.starts() or not is_shared_out(call.block):
        return None
    part = call.block.fields[name]
    if not isinstance(part, Part) or not _heeds(type(call.block), name):
        return None
    return part if "alone" in part.turns or not call.draws() else None


def _heeds(block: type[Block], part: str) -> bool:
    """False if a subclass has replaced some of the step with code that knows nothing of parts."""
    heirs = [base for base in block.__mro__ if part in getattr(base, "fields", ())]
    author = next((base for base in reversed(heirs) if "step" in vars(base)), block)
    for name in {"step", *names_used(author, "step")}:
        method = plain_function(class_member(block, name))
        is_replaced = method is not plain_function(class_member(author, name))
        if method and is_replaced and part not in names_in(method):
            return False
    return True


def split(call: Call, count: int) -> list[list[Share]]:
    """The parts of each turn."""
    if part := _part_of(call):
        return _by_part(call, part, count)
    size = call.elements()
    edges = [size * n // count // _GRAIN * _GRAIN for n in range(count)] + [size]
    first, *others = call.between(edges)
    return [[Share(first), *(_with_draft(call, row) for row in others)]]


def _with_draft(call: Call, row: np.ndarray) -> Share:
    for slot in call.slots:
        if (
            slot.writable
            and slot.dtype == np.uint8
            and call.block.fields[slot.name].kind == "spikes"
        ):
            at = call.starts()[slot.name]
            share = Share(row, int(row[at]), Memory().zeros((row[at + 1],), np.uint8))
            row[at] = address(share.draft)
            return share
    return Share(row)


def _by_part(call: Call, part: Part, count: int) -> list[list[Share]]:
    items, work = getattr(call.block, part.name)[[ITEMS, WORK]].tolist()

    def share(first: int, end: int, number: int, turn: int) -> Share:
        # Each row carries its own `part` behind its words.
        words = np.array([*call.words, first, end, number, work, turn, items])
        words[call.starts()[part.name]] = address(words[len(call.words) :])
        return Share(words)

    def shares(turn: int) -> list[Share]:
        return [share(items * n // count, items * (n + 1) // count, n, turn) for n in range(count)]

    turns = enumerate(part.turns)
    return [shares(turn) if kind == "shared" else [share(0, 0, 0, turn)] for turn, kind in turns]
