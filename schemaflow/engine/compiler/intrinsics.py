"""The code of the engine's primitives."""

from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

I32, I64 = ir.IntType(32), ir.IntType(64)
ENTRY = ir.FunctionType(I32, [I64.as_pointer(), cgutils.voidptr_t])

# The process's own, since Windows on ARM also runs x86 programs.
_PROCESSOR = binding.get_process_triple().partition("-")[0]
_IS_X86, _IS_ARM = _PROCESSOR == "x86_64", _PROCESSOR in ("aarch64", "arm64")
# Other processors handle denormal numbers at full speed.
_FLUSH_TO_ZERO = 0x8000


def emit_all_finite(builder: Any, data: Any, count: Any, bits: int) -> Any:
    """Zero times a number is zero, unless that number is NaN or infinite."""
    real = ir.DoubleType() if bits == 64 else ir.FloatType()
    numbers, done = builder.bitcast(data, real.as_pointer()), count.type(0)
    finite = cgutils.alloca_once_value(builder, cgutils.true_bit)
    for lanes in (2048 // bits, 512 // bits, 1):
        vector, end = ir.VectorType(real, lanes), builder.and_(count, count.type(-lanes))
        with builder.if_then(builder.icmp_signed("<", done, end)):
            zeros = cgutils.alloca_once_value(builder, vector(None))
            with cgutils.for_range_slice(builder, done, end, count.type(lanes)) as (first, _):
                pointer = builder.bitcast(builder.gep(numbers, [first]), vector.as_pointer())
                product = builder.fmul(
                    builder.load(pointer, align=bits // 8), vector(None), flags=("contract",)
                )
                builder.store(
                    builder.fadd(builder.load(zeros), product, flags=("contract",)), zeros
                )
            is_nan = builder.fcmp_unordered("uno", builder.load(zeros), vector(None))
            clean = builder.icmp_unsigned(
                "==", builder.bitcast(is_nan, ir.IntType(lanes)), ir.IntType(lanes)(0)
            )
            builder.store(builder.and_(builder.load(finite), clean), finite)
        done = end
    return builder.load(finite)


def _pointer(context: Any, builder: Any, address: Any, like: Any) -> Any:
    return builder.inttoptr(address, context.get_data_type(like.dtype).as_pointer())


@intrinsic
def load(typing_context: Any, address: Any, like: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.unpack_value(
            builder, like.dtype, _pointer(context, builder, arguments[0], like)
        )

    return like.dtype(types.int64, like), generate


@intrinsic
def store(typing_context: Any, address: Any, like: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = _pointer(context, builder, arguments[0], like)
        context.pack_value(
            builder, like.dtype, context.cast(builder, arguments[2], number, like.dtype), pointer
        )

    return types.void(types.int64, like, number), generate


@intrinsic
def copy_bytes(typing_context: Any, target: Any, source: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointers = [builder.inttoptr(address, cgutils.voidptr_t) for address in arguments[:2]]
        cgutils.raw_memcpy(builder, *pointers, arguments[2], 1)

    return types.void(types.int64, types.int64, types.int64), generate


@intrinsic
def clear_bytes(typing_context: Any, target: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        cgutils.memset(builder, builder.inttoptr(arguments[0], cgutils.voidptr_t), arguments[1], 0)

    return types.void(types.int64, types.int64), generate


@intrinsic
def lines_differ(typing_context: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.VectorType(I64, 8).as_pointer()
        lines = [builder.load(builder.inttoptr(address, kind), align=1) for address in arguments]
        unlike = builder.bitcast(builder.icmp_unsigned("!=", *lines), ir.IntType(8))
        return builder.icmp_unsigned("!=", unlike, unlike.type(0))

    return types.boolean(types.int64, types.int64), generate


@intrinsic
def all_finite(typing_context: Any, address: Any, count: Any, like: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = _pointer(context, builder, arguments[0], like)
        return emit_all_finite(builder, data, arguments[1], like.dtype.bitwidth)

    return types.boolean(types.int64, types.int64, like), generate


@intrinsic
def call(typing_context: Any, function: Any, row: Any, exception: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointers = [builder.inttoptr(*pair) for pair in zip(arguments[1:], ENTRY.args, strict=True)]
        return builder.call(builder.inttoptr(arguments[0], ENTRY.as_pointer()), pointers)

    return types.int32(types.int64, types.int64, types.int64), generate


def _mxcsr(builder: Any, instruction: str, cell: Any) -> None:
    if _IS_X86:
        kind = ir.FunctionType(ir.VoidType(), [cell.type])
        function = cgutils.get_or_insert_function(
            builder.module, kind, f"llvm.x86.sse.{instruction}"
        )
        builder.call(function, [cell])


@intrinsic
def flush_denormals(typing_context: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cell = cgutils.alloca_once_value(builder, I32(0))
        _mxcsr(builder, "stmxcsr", cell)
        before = builder.load(cell)
        builder.store(builder.or_(before, I32(_FLUSH_TO_ZERO)), cell)
        _mxcsr(builder, "ldmxcsr", cell)
        return before

    return types.int32(), generate


@intrinsic
def restore_mode(typing_context: Any, mode: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _mxcsr(builder, "ldmxcsr", cgutils.alloca_once_value(builder, arguments[0]))

    return types.void(types.int32), generate


@intrinsic
def shared_load(typing_context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(builder.inttoptr(arguments[0], I64.as_pointer()), "acquire", 8)

    return types.int64(types.int64), generate


@intrinsic
def shared_store(typing_context: Any, address: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        cell = builder.inttoptr(arguments[0], I64.as_pointer())
        builder.store_atomic(arguments[1], cell, "release", 8)

    return types.void(types.int64, types.int64), generate


@intrinsic
def shared_swap(typing_context: Any, address: Any, expected: Any, new: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cell = builder.inttoptr(arguments[0], I64.as_pointer())
        outcome = builder.cmpxchg(cell, arguments[1], arguments[2], "acq_rel", "acquire")
        return builder.extract_value(outcome, 1)

    return types.boolean(types.int64, types.int64, types.int64), generate


@intrinsic
def clock_ticks(typing_context: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if not (_IS_X86 or _IS_ARM):
            return I64(0)
        kind = ir.FunctionType(I64, [])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.readcyclecounter"), []
        )

    return types.int64(), generate


@intrinsic
def relax(typing_context: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        if _IS_X86:
            kind = ir.FunctionType(ir.VoidType(), [])
            pause = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.sse2.pause")
            builder.call(pause, [])
        elif _IS_ARM:
            # ARM's `yield` takes no time at all. This takes about as long as x86's `pause`.
            kind = ir.FunctionType(ir.VoidType(), [I32])
            barrier = cgutils.get_or_insert_function(builder.module, kind, "llvm.aarch64.isb")
            builder.call(barrier, [I32(15)])

    return types.void(), generate
