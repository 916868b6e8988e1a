"""Cuts the work of a large block into parts that threads can do at the same time."""

from typing import NamedTuple

import numpy as np

from ..core.block import Block
from ..core.inspection import class_member, code_size, names_in, names_used, plain_function
from ..core.parts import END, FIRST, ITEMS, NUMBER, TURN, WORK, Part, threads
from .memory import Memory
from .slots import LEAST_SHARED_WORK, Slot, address, is_shared_out, part_name
from .team import DRAFT, HEAD, ORIGINAL, SIZE

# Parts of an array begin at multiples of this, so that no two write to one cache line.
_GRAIN = 64
# With so many items or grains for each thread, their shares can follow their speeds.
_FINE = 16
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


class Turn:
    """A record for each of some calls: its head, as `team` reads it, its arguments, and its `Part`.

    Each word is a linear function of the call's first item and its end, so the edges move cheaply.
    """

    def __init__(self, call: Call, count: int, items: int = 0, grain: int = 1) -> None:
        self.items, self.grain = items, grain
        self.part_at = HEAD + len(call.words)
        # Whole cache lines, so that a thread fetches only its own.
        width = -(-(self.part_at + ITEMS + 1) // 8) * 8
        self.records = Memory().zeros((count, width), np.int64)
        self.fixed, self.by_first, self.by_end = np.zeros((3, count, width), np.int64)
        self.fixed[:, HEAD : self.part_at] = call.words
        self.draft = np.zeros(0, np.uint8)

    def share_out(self, speeds: np.ndarray) -> None:
        """Give each call items in proportion to the speed of its thread."""
        ends = np.cumsum(speeds[: len(self.records)])
        edges = np.zeros((ends.size + 1, 1), np.int64)
        edges[1:, 0] = self.items * ends / ends[-1] // self.grain * self.grain
        edges[-1] = self.items
        self.records[...] = self.fixed + edges[:-1] * self.by_first + edges[1:] * self.by_end

    @property
    def is_fine(self) -> bool:
        """Whether its items are many enough for unequal shares."""
        return self.items >= _FINE * self.grain * len(self.records)


def split(call: Call, count: int) -> list[Turn]:
    """The whole step in one call, and then its turns."""
    if part := _part_of(call):
        turns = [_by_part(call, part, count, number) for number in range(len(part.turns))]
    else:
        turns = [_by_element(call, count)]
    for turn in (turns := [Turn(call, 1), *turns]):
        turn.share_out(np.ones(count))
    return turns


def _by_part(call: Call, part: Part, count: int, number: int) -> Turn:
    items, work = getattr(call.block, part.name)[[ITEMS, WORK]].tolist()
    turn = Turn(call, count, items) if part.turns[number] == "shared" else Turn(call, 1)
    at = turn.part_at
    turn.by_first[:, at + FIRST] = turn.by_end[:, at + END] = 1
    for n, record in enumerate(turn.fixed):
        record[[at + NUMBER, at + WORK, at + TURN, at + ITEMS]] = n, work, number, items
        record[HEAD + call.starts()[part.name]] = address(turn.records[n, at:])
    return turn


def _by_element(call: Call, count: int) -> Turn:
    turn = Turn(call, count, size := call.elements(), _GRAIN)
    for slot in call.slots:
        if slot.ndim != 1 or call.words[(start := call.starts()[slot.name]) + 1] != size:
            continue
        at = HEAD + start
        turn.by_first[:, at] = slot.dtype.itemsize * (slot.form == "array")
        turn.fixed[:, at + 1], turn.by_first[:, at + 1], turn.by_end[:, at + 1] = 0, -1, 1
        is_spikes = slot.dtype == np.uint8 and call.block.fields[slot.name].kind == "spikes"
        if is_spikes and slot.writable and not turn.draft.size:
            _give_drafts(turn, at)
    return turn


def _give_drafts(turn: Turn, at: int) -> None:
    """The other threads write their spikes to a draft, from which only the changes are copied.

    A core waits long to write to memory that another has read.
    """
    turn.draft = Memory().zeros((turn.items,), np.uint8)
    turn.fixed[1:, ORIGINAL] = turn.fixed[1:, at]
    turn.fixed[1:, DRAFT] = turn.fixed[1:, at] = address(turn.draft)
    turn.by_first[1:, [ORIGINAL, DRAFT, SIZE]], turn.by_end[1:, SIZE] = (1, 1, -1), 1
