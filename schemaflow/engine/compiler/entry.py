"""A block type's entry point: status = entry(row, exception).

It unpacks the row, runs the step, and searches the outputs for NaN and infinity.
"""

from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from ..slots import DONE, NOT_FINITE, RAISED
from .intrinsics import ENTRY, I32, I64, emit_all_finite
from .row import Row

APART = "step_with_arrays_apart"


def entry_module(context: Any, library: Any, step: Any, row: Row) -> Any:
    module = library.create_ir_module("entry")
    entry = ir.Function(module, ENTRY, library.name)
    builder = ir.IRBuilder(entry.append_basic_block())
    dt, *words = (
        builder.load(builder.gep(entry.args[0], [I64(n)])) for n in range(1 + len(row.members))
    )
    apart = _apart(context, module, step, row)

    def run(words: list[Any]) -> None:
        builder.ret(
            builder.call(apart, [entry.args[1], dt, *_unpack(context, builder, row, words)])
        )

    # An element-wise block gets a second copy for scalars, in which its loops have vanished.
    arrays = [slot for slot in row.slots.values() if slot.ndim]
    fields = [row.block.fields[slot.name] for slot in arrays]
    if arrays and all(field.any_rank == "shape" for field in fields):
        sizes = [row.first[slot.name] + 1 for slot in arrays]
        with builder.if_then(builder.icmp_signed("==", words[sizes[0]], I64(1))):
            run([I64(1) if n in sizes else word for n, word in enumerate(words)])
        words = [words[sizes[0]] if n in sizes else word for n, word in enumerate(words)]
    run(words)
    return module


def _apart(context: Any, module: Any, step: Any, row: Row) -> Any:
    """Takes the row member by member, so each pointer can be declared not to overlap the others.

    That is what lets a plain loop vectorise with no checks at run time.
    """
    kinds = [context.get_value_type(member) for member in row.members]
    function = ir.Function(module, ir.FunctionType(I32, [ENTRY.args[1], I64, *kinds]), APART)
    exception, dt, *members = function.args
    for member in members:
        if isinstance(member.type, ir.PointerType):
            member.add_attribute("noalias")
    builder = ir.IRBuilder(function.append_basic_block())
    value = row.gather(builder, members)
    status, _ = context.call_conv.call_function(
        builder,
        context.declare_function(module, step),
        types.none,
        step.argtypes,
        [value, builder.bitcast(dt, ir.DoubleType())],
    )
    with cgutils.if_unlikely(builder, status.is_error):
        # Without an exception of numba's own, one of Python's is already set.
        raised = builder.select(status.is_user_exc, status.excinfoptr, status.excinfoptr.type(None))
        builder.store(raised, builder.bitcast(exception, raised.type.as_pointer()))
        builder.ret(I32(RAISED))
    _search_outputs(context, builder, row, value)
    builder.ret(I32(DONE))
    return function


def _unpack(context: Any, builder: Any, row: Row, words: list[Any]) -> list[Any]:
    members = [
        builder.inttoptr(word, context.get_value_type(member))
        if isinstance(member, types.CPointer)
        else word
        for member, word in zip(row.members, words, strict=True)
    ]
    for name, slot in row.slots.items():
        if slot.form in ("constant", "rng"):
            continue
        data = members[row.first[name]]
        if slot.form == "uniform" or not (slot.ndim or slot.writable):
            # LLVM keeps a private copy in a register, even if the step reads it only in a branch.
            members[row.first[name]] = cgutils.alloca_once_value(builder, builder.load(data))
        elif (
            slot.writable
            and row.block.fields[name].kind == "events"
            and row.block.fields[name].role == "output"
        ):
            builder.store(data.type.pointee(0), data)
    return members


def _search_outputs(context: Any, builder: Any, row: Row, value: Any) -> None:
    for slot in row.slots.values():
        if slot.watched:
            data, *shape = row.words(context, builder, value, slot.name, 1 + slot.ndim)
            count, bits = reduce(builder.mul, shape, I64(1)), 8 * slot.dtype.itemsize
            with cgutils.if_unlikely(
                builder, builder.not_(emit_all_finite(builder, data, count, bits))
            ):
                builder.ret(I32(NOT_FINITE))
