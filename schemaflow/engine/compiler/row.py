"""The numba type of `self`."""

import operator
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, typeof, types
from numba.core import cgutils, errors
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    overload,
    register_model,
)
from numba.np.arrayobj import make_array, populate_array

from ...core.block import Block
from ...core.errors import suggest
from ...core.inspection import class_member, fingerprint
from ..mistakes import spike_fault
from ..slots import Slot

# numba takes `.view` of anything for numpy's method, so a field of that name is read as this.
VIEW_FIELD = "the field view"
I64 = ir.IntType(64)
_GENERATOR = typeof(np.random.default_rng(0))
_GENERATOR_WORDS = ("state", "fnptr_next_uint64", "fnptr_next_uint32", "fnptr_next_double")


class Row(types.Type):
    """The address of some pointers and sizes."""

    def __init__(self, block: type[Block], slots: tuple[Slot, ...]) -> None:
        self.block, self.slots = block, {slot.name: slot for slot in slots}
        self.members: list[Any] = []
        self.first: dict[str, int] = {}
        for slot in slots:
            self.first[slot.name] = len(self.members)
            if slot.form == "rng":
                self.members += [types.uintp] * len(_GENERATOR_WORDS)
            elif slot.form != "constant":
                self.members += [types.CPointer(element(slot)), *[types.intp] * slot.ndim]
        self.identity = (block, fingerprint(block), slots)
        super().__init__(block.__name__)

    @property
    def key(self) -> Any:
        return self.identity

    def gather(self, builder: Any, members: list[Any]) -> Any:
        """The value of `self`. Once all is inlined, it vanishes."""
        words = cgutils.alloca_once(builder, I64, size=len(members))
        for n, member in enumerate(members):
            builder.store(member, _place(builder, words, n, member.type))
        return builder.bitcast(words, cgutils.voidptr_t)

    def words(self, context: Any, builder: Any, row: Any, name: str, count: int) -> list[Any]:
        places = range(self.first[name], self.first[name] + count)
        kinds = [context.get_value_type(self.members[n]) for n in places]
        words = builder.bitcast(row, I64.as_pointer())
        return [
            builder.load(_place(builder, words, *each)) for each in zip(places, kinds, strict=True)
        ]


def _place(builder: Any, words: Any, n: int, kind: Any) -> Any:
    return builder.bitcast(builder.gep(words, [I64(n)], inbounds=True), kind.as_pointer())


class Choice(types.Type):
    """A parameter with choices. Comparing it to a string is decided while compiling."""

    def __init__(self, value: str) -> None:
        self.value = value
        super().__init__(f"Choice({value})")


register_model(Choice)(models.OpaqueModel)
register_model(Row)(models.OpaqueModel)


def element(slot: Slot) -> Any:
    return from_dtype(slot.dtype)


def _type_of(slot: Slot) -> Any:
    if slot.form == "rng":
        return _GENERATOR
    if slot.form == "constant":
        return types.none if slot.constant is None else Choice(slot.constant)
    if not slot.ndim:
        return element(slot)
    layout = "A" if slot.form == "uniform" else "C"
    return types.Array(element(slot), slot.ndim, layout, readonly=not slot.writable)


@infer_getattr
class _RowAttributes(AttributeTemplate):
    key = Row

    def generic_resolve(self, row: Row, name: str) -> Any:
        name = "view" if name == VIEW_FIELD else name
        if name in row.slots:
            return _type_of(row.slots[name])
        member = class_member(row.block, name)
        if member is not None:
            return None if callable(member) else typeof(member)
        if name in row.block.fields:
            raise errors.TypingError(f"self.{name} holds no numbers, so only `setup` can use it")
        known = [*row.block.fields, "time", "rng"]
        raise errors.TypingError(f"self.{name} is not a declared field; {suggest(name, known)}")


@lower_getattr_generic(Row)
def _get(context: Any, builder: Any, row: Row, value: Any, name: str) -> Any:
    name = "view" if name == VIEW_FIELD else name
    if name not in row.slots:
        member = class_member(row.block, name)
        return context.get_constant_generic(builder, typeof(member), member)
    slot = row.slots[name]
    if slot.form == "constant":
        return context.get_dummy_value()
    if slot.form == "rng":
        return _generator(
            context, builder, row.words(context, builder, value, name, len(_GENERATOR_WORDS))
        )
    data, *shape = row.words(context, builder, value, name, 1 + slot.ndim)
    if not slot.ndim:
        return context.unpack_value(builder, element(slot), data)
    item = I64(slot.dtype.itemsize)
    strides = [I64(0) if slot.form == "uniform" else item]
    for size in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], size))
    array = make_array(_type_of(slot))(context, builder)
    populate_array(array, data=data, shape=shape, strides=strides, itemsize=item, meminfo=None)
    return array._getvalue()


def _generator(context: Any, builder: Any, words: list[Any]) -> Any:
    """The block's own numpy generator, so compiled and plain steps draw the same numbers."""
    bits_type = context.data_model_manager[_GENERATOR].get_member_fe_type("bit_generator")
    bits = cgutils.create_struct_proxy(bits_type)(context, builder)
    for name, word in zip(_GENERATOR_WORDS, words, strict=True):
        setattr(bits, name, word)
    generator = cgutils.create_struct_proxy(_GENERATOR)(context, builder)
    generator.bit_generator = bits._getvalue()
    return generator._getvalue()


@cache
def _filler(name: str) -> Callable[[np.ndarray, Any], None]:
    fault = f"self.{name} was given an array of another shape than its own; look at its `shape`"

    def fill_from_array(array: np.ndarray, value: np.ndarray) -> None:
        for axis in range(1, value.ndim + 1):
            size = value.shape[-axis]
            if size != 1 and (axis > array.ndim or size != array.shape[-axis]):
                raise ValueError(fault)
        array[:] = value

    return fill_from_array


def _fill(array: np.ndarray, value: Any) -> None:
    array[:] = value


@cache
def spike_count(name: str) -> Any:
    """Lets through what a spikes port can hold. Casting NaN or 256 would give any number."""
    fault = spike_fault(name)

    def count(value: Any) -> Any:
        return value

    def number(value: Any) -> Any:
        if not 0 <= value < 256:
            raise ValueError(fault)
        return value

    def array(value: Any) -> Any:
        for each in value.flat:
            if not 0 <= each < 256:
                raise ValueError(fault)
        return value

    @overload(count, strict=False, jit_options={"forceinline": True})
    def choose(value: Any) -> Any:
        is_number = isinstance(value, types.Number)
        return array if isinstance(value, types.Array) else number if is_number else count

    return count


@cache
def setter(name: str) -> Any:
    """What `self.name = value` becomes: a store for a scalar, a copy for an array."""

    @intrinsic
    def assign(typing_context: Any, row: Any, value: Any) -> Any:
        slot = row.slots.get(name) if isinstance(row, Row) else None
        if slot is None:
            raise errors.TypingError(f"self.{name} cannot be assigned; declare it with sf.State")
        if not slot.writable:
            raise errors.TypingError(f"self.{name} cannot be assigned; only outputs and state can")
        if not slot.ndim and not isinstance(value, types.Number | types.Boolean):
            raise errors.TypingError(f"self.{name} is a scalar; to hold an array it needs a shape")

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            if slot.ndim:
                array = _get(context, builder, row, arguments[0], name)
                fill = types.void(_type_of(slot), value)
                has_axes = isinstance(value, types.Array) and value.ndim
                code = _filler(name) if has_axes else _fill
                context.compile_internal(builder, code, fill, [array, arguments[1]])
            else:
                number = context.cast(builder, arguments[1], value, element(slot))
                context.pack_value(
                    builder,
                    element(slot),
                    number,
                    *row.words(context, builder, arguments[0], name, 1),
                )

        return types.void(row, value), generate

    return assign


def _compare_choices(compare: Callable[[Any, Any], bool]) -> None:
    @overload(compare, prefer_literal=True, strict=False, jit_options={"forceinline": True})
    def decide(a: Any, b: Any) -> Any:
        if isinstance(a, Choice) and isinstance(b, types.StringLiteral):
            answer = compare(a.value, b.literal_value)
            return lambda a, b: answer
        return None


_compare_choices(operator.eq)
_compare_choices(operator.ne)
