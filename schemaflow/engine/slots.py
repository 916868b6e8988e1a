"""How a compiled `step` sees its block: one row of addresses and sizes.

A row is the step's dt, and then for each slot its address and its size along each axis.
Blocks of one type whose slots are alike share their machine code.
"""

import ctypes
import struct
from typing import Any, Literal, NamedTuple

import numpy as np

from ..core.block import Block, cached_by_type
from ..core.fields import Field, FiniteOut, Out, Param, Variant
from ..core.inspection import names_used
from ..core.parts import WORK, Part

# What a compiled step returns.
DONE, RAISED, NOT_FINITE = 0, 1, 2
# In simple operations, which take about ten microseconds. Less is not worth a second thread.
LEAST_SHARED_WORK = 40_000


class Slot(NamedTuple):
    """One name on `self`. A uniform array is a single number that stands for every element."""

    name: str
    form: Literal["array", "uniform", "constant", "rng"]
    dtype: Any = None
    ndim: int = 0
    writable: bool = False
    watched: bool = False
    constant: Any = None


def lay_out(block: Block) -> tuple[tuple[Slot, ...], list[int]]:
    """The slots that a block's `step` uses, and the words of its row."""
    used = names_used(type(block), "step")
    # Outputs that several threads write are searched once, after them all.
    is_shared = is_shared_out(block)
    slots, words = [], list(struct.unpack("q", struct.pack("d", block.dt)))
    for name, value in block.field_values.items():
        field = block.fields.get(name)
        if name not in used:
            continue
        if isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
            form: Any = (
                "uniform" if value.ndim and value.size and not any(value.strides) else "array"
            )
            writable = field is not None and field.writable
            watched = isinstance(field, Out) and is_watched(field, value) and not is_shared
            slots.append(Slot(name, form, value.dtype, value.ndim, writable, watched))
            words += [address(value), *value.shape]
        elif is_choice(field) or (isinstance(field, Param) and value is None):
            slots.append(Slot(name, "constant", constant=value))
    if "rng" in used:
        bits = block.rng.bit_generator.ctypes
        calls = (bits.next_uint64, bits.next_uint32, bits.next_double)
        slots.append(Slot("rng", "rng"))
        words += [bits.state_address, *(function_address(call) for call in calls)]
    return tuple(slots), words


def is_choice(field: Field | None) -> bool:
    """Whether a field is a word, for each value of which a step is compiled anew."""
    return isinstance(field, Variant) or (isinstance(field, Param) and bool(field.choices))


def part_name(block: Block) -> str | None:
    return _part_name(type(block))


@cached_by_type
def _part_name(block: type[Block]) -> str | None:
    return next((name for name, field in block.fields.items() if isinstance(field, Part)), None)


def is_shared_out(block: Block) -> bool:
    """Whether a block has a `Part`, and enough work for more than one thread."""
    name = part_name(block)
    return name in block.field_values and getattr(block, name or "")[WORK] >= LEAST_SHARED_WORK


def is_watched(field: Field, buffer: np.ndarray) -> bool:
    """Whether an output is searched for NaN and infinity after each step."""
    return buffer.dtype.kind == "f" and field.kind != "events" and not isinstance(field, FiniteOut)


def address(array: np.ndarray) -> int:
    return array.ctypes.data


def function_address(function: Any) -> int:
    return ctypes.cast(function, ctypes.c_void_p).value or 0
