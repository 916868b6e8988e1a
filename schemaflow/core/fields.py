"""What a block declares: ports, parameters and state.

A `shape` is a size, a size's name such as "n", arithmetic on names, or a tuple of those. `...`
takes any rank and is seen flat inside the block; "*name" is a further shape of that kind.
`dtype=...` is float64 or float32, whichever the wires bring. Likewise the fields with `unit=...`
share one unit: the one written for any of them, or else the one that the wires bring.
"""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from types import EllipsisType
from typing import Any

import numpy as np

from .errors import InputError, suggest

KINDS = ("signal", "image", "spikes", "events", "pose", "world", "balls", "grass", "labels")
AMOUNTS = ("sum", "mean", ...)
REQUIRED: Any = object()

ShapeSpec = int | str | EllipsisType | tuple[int | str, ...]


@dataclass(frozen=True)
class UnitOf:
    """A unit that follows from those of other fields, such as "gain*input" or "state/s".

    A field that names itself takes any unit. A function gives the text from the block's
    parameters, or None for a plain number.
    """

    product: str | Callable[[Mapping[str, Any]], str | None]

    def text(self, params: Mapping[str, Any]) -> str | None:
        """The product, for a block with these parameters."""
        return self.product(params) if callable(self.product) else self.product


class Field:
    """One declared name. On a block it reads as a number or an array, and writes in place."""

    role = ""
    writable = False
    # The array that `setup` assigns is then used as it is. A copy would claim as much memory again.
    is_handed_over = False

    def __init__(
        self,
        default: Any = 0,
        *,
        shape: ShapeSpec | None = (),
        dtype: Any = None,
        unit: str | EllipsisType | UnitOf | None = None,
        kind: str | None = None,
        about: str = "",
    ) -> None:
        if kind not in (None, *KINDS):
            raise InputError(f"unknown kind '{kind}'; {suggest(kind, KINDS)}")
        shape = "*shape" if shape is ... else shape
        self.any_rank = shape[1:] if isinstance(shape, str) and shape.startswith("*") else None
        self.shape = (shape,) if isinstance(shape, int | str) else shape
        usual = np.uint8 if kind == "spikes" else np.float64
        self.dtype = None if dtype is ... else np.dtype(dtype or usual)
        self.default, self.unit, self.kind, self.about = default, unit, kind, about
        self.has_open_unit = unit is ... or isinstance(unit, UnitOf)
        self.name = ""

    def __set_name__(self, owner: type, name: str) -> None:
        # After `a = b = In()`, each name needs a field of its own.
        field = copy(self) if self.name else self
        field.name = name
        setattr(owner, name, field)

    def __get__(self, block: Any, owner: type | None = None) -> Any:
        if block is None:
            return self
        try:
            value = block.field_values[self.name]
        except KeyError:
            raise AttributeError(f"'{self.name}' has no value until `setup` runs") from None
        return value.item() if type(value) is np.ndarray and not value.ndim else value

    def __set__(self, block: Any, value: Any) -> None:
        if not self.writable:
            raise AttributeError(f"a block cannot change its {self.role} '{self.name}'")
        block.field_values[self.name][...] = value


class In(Field):
    """An input port. Wires into it sum; without any it holds `default`.

    An `optional` one needs no size while it is unwired: the sizes that it names are then 1.
    """

    role = "input"

    def __init__(self, default: Any = 0, *, optional: bool = False, **declared: Any) -> None:
        super().__init__(default, **declared)
        self.optional = optional


class Out(Field):
    """An output port.

    `amount` says that a value belongs to its own step alone, as spikes and events always do. A
    reader at another rate then gets their "sum" or, of white noise, their "mean". With `...` it is
    an amount if the block's inputs are.
    """

    role = "output"
    writable = True

    def __init__(
        self, default: Any = 0, *, amount: str | EllipsisType | None = None, **declared: Any
    ) -> None:
        if amount not in (None, *AMOUNTS):
            raise InputError(f"an amount is 'sum', 'mean' or ..., not {amount!r}")
        super().__init__(default, **declared)
        self.amount = "sum" if self.kind in ("spikes", "events") else amount


class FiniteOut(Out):
    """An output that cannot be NaN or infinite, and so need not be searched after each step."""


class State(Field):
    """What a block remembers between steps, starting at `default`.

    `learned` state survives `reset(keep_learned=True)`. With `shape=None`, `setup` assigns it.
    """

    role = "state"
    writable = True

    def __init__(self, default: Any = 0, *, learned: bool = False, **declared: Any) -> None:
        super().__init__(default, **declared)
        self.learned = learned

    def __set__(self, block: Any, value: Any) -> None:
        if self.shape is None and self.name not in block.field_values:
            adopt = np.asarray if self.is_handed_over else np.array
            block.field_values[self.name] = adopt(value, order="C")
        else:
            super().__set__(block, value)


class Queue(State):
    """State with much room to spare. Only its rows before the state `end` are in use, and saved."""

    is_handed_over = True

    def __init__(self, *, end: str, **declared: Any) -> None:
        super().__init__(shape=None, **declared)
        self.end = end


class Derived(Field):
    """A number or array that `setup` works out and `step` only reads, such as a kernel."""

    role = "derived value"

    def __init__(self, *, about: str = "") -> None:
        super().__init__(shape=None, about=about)

    def __set__(self, block: Any, value: Any) -> None:
        block.field_values[self.name] = np.asarray(value, order="C")


class Scratch(Derived):
    """Room for a step's working, of which nothing is kept from one step to the next."""

    writable = True


class Variant(Derived):
    """A word that `setup` chooses. Of the branches on it, only those that it takes are compiled."""

    def __set__(self, block: Any, value: Any) -> None:
        block.field_values[self.name] = str(value)


class Param(Field):
    """A setting, checked against its unit, bounds or choices.

    `type` is that of the default unless given: float, int, bool, str, Path, list or dict. Without
    a default the graph must give a value. With a `shape`, one number stands for every element.
    `items` makes it a list of mappings, and declares their keys. `finite` refuses infinity.
    With `formula`, one with indices or draws arrives as a `Formula`, for the block to evaluate.
    """

    role = "parameter"

    def __init__(
        self,
        default: Any = REQUIRED,
        *,
        type: type | None = None,
        above: float | None = None,
        at_least: float | None = None,
        below: float | None = None,
        at_most: float | None = None,
        finite: bool = False,
        formula: bool = False,
        choices: Sequence[str] = (),
        items: Mapping[str, "Param"] | None = None,
        **declared: Any,
    ) -> None:
        self.type = type or _type_of(default, bool(choices), bool(items), "shape" in declared)
        if isinstance(default, str) and (unit := declared.get("unit")):
            raise InputError(f"write the default {default!r} as a number, in {unit}")
        declared.setdefault("dtype", {int: np.int64, bool: np.bool_}.get(self.type))
        super().__init__(default, **declared)
        limits = {"above": above, "at least": at_least, "below": below, "at most": at_most}
        self.bounds = {words: limit for words, limit in limits.items() if limit is not None}
        self.finite, self.choices, self.items = finite, tuple(choices), items
        self.formula = formula

    @property
    def numeric(self) -> bool:
        """Whether it is a number or a truth value, and not text, a file or a list."""
        return self.type in (float, int, bool)

    def __get__(self, block: Any, owner: type | None = None) -> Any:
        if block is not None:
            block.params_read.add(self.name)
        return super().__get__(block, owner)


class ListParam(Param):
    """A param that may list millions of values, which only `setup` reads, with `bulk.piece`.

    A long array lies in a temporary file, and keeps its own dtype.
    """


def _type_of(default: Any, has_choices: bool, has_items: bool, has_shape: bool) -> type:
    if has_choices or has_items:
        return str if has_choices else list
    plain = not has_shape and type(default) in (bool, int, str, list, dict)
    return type(default) if plain else float


class Clock(Field):
    """The time at the start of this step, in seconds."""

    role = "clock"
