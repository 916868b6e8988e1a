"""`kernels.weighted_sum`, with its running sums held in vector registers."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_VECTOR_BITS = 512


@intrinsic
def weighted_sum(
    typing_context: Any, target: Any, source: Any, starts: Any, weights: Any, adds: Any
) -> Any:
    arrays = (target, source, starts, weights)
    if (
        any(array.layout != "C" for array in arrays)
        or not target.dtype == source.dtype == weights.dtype
    ):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        made = [
            context.make_array(t)(context, builder, a)
            for t, a in zip(arrays, arguments, strict=False)
        ]
        bits, size = target.dtype.bitwidth, made[0].nitems
        done = size.type(0)
        # Several sums at once hide the wait for each multiply-add. Narrower passes mop up.
        for lanes, sums in ((_VECTOR_BITS // bits, 8), (_VECTOR_BITS // bits, 2), (4, 1), (1, 1)):
            stride = size.type(lanes * sums)
            end = builder.sub(size, builder.urem(size, stride))
            with cgutils.for_range_slice(builder, done, end, stride) as (first, _):
                _emit_block(builder, *made, arguments[4], first, bits, lanes, sums)
            done = end

    return types.void(*arrays, types.boolean), generate


def _emit_block(
    builder: Any,
    target: Any,
    source: Any,
    starts: Any,
    weights: Any,
    adds: Any,
    first: Any,
    bits: int,
    lanes: int,
    sums: int,
) -> None:
    vector = ir.VectorType(ir.DoubleType() if bits == 64 else ir.FloatType(), lanes)
    kind, word = ir.FunctionType(vector, [vector] * 3), ir.IntType(32)
    multiply_add = cgutils.get_or_insert_function(
        builder.module, kind, f"llvm.fmuladd.v{lanes}f{bits}"
    )

    def at(array: Any, start: Any, n: int) -> Any:
        element = builder.gep(array.data, [builder.add(start, start.type(n * lanes))])
        return builder.bitcast(element, vector.as_pointer())

    totals = [cgutils.alloca_once(builder, vector) for _ in range(sums)]
    for n, total in enumerate(totals):
        before = builder.load(at(target, first, n), align=bits // 8)
        builder.store(builder.select(adds, before, vector(None)), total)
    with cgutils.for_range(builder, weights.nitems) as loop:
        start = builder.add(first, builder.load(builder.gep(starts.data, [loop.index])))
        weight = builder.insert_element(
            vector(None), builder.load(builder.gep(weights.data, [loop.index])), word(0)
        )
        weight = builder.shuffle_vector(weight, weight, ir.VectorType(word, lanes)(None))
        for n, total in enumerate(totals):
            values = builder.load(at(source, start, n), align=bits // 8)
            builder.store(builder.call(multiply_add, [weight, values, builder.load(total)]), total)
    for n, total in enumerate(totals):
        builder.store(builder.load(total), at(target, first, n), align=bits // 8)
