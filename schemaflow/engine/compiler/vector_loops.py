"""The functions of `kernels`, in the processor's own instructions."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_VECTOR_BITS, _CACHE_LINE = 512, 64


@intrinsic
def gather_sums(typing_context: Any, target: Any, source: Any, bundles: Any, weight: Any) -> Any:
    """Loads limit this loop, so indices come four to a load, and eight sums run side by side."""
    arrays = (target, source, bundles)
    if any(array.layout != "C" for array in arrays) or bundles.dtype != types.uint16:
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        into, values, table = (
            context.make_array(t)(context, builder, a)
            for t, a in zip(arrays, arguments, strict=False)
        )
        count, depth, _ = cgutils.unpack_tuple(builder, table.shape)
        word = count.type
        words = builder.bitcast(table.data, word.as_pointer())
        totals = [cgutils.alloca_once(builder, arguments[3].type) for _ in range(8)]
        with cgutils.for_range(builder, count) as bundle:
            for total in totals:
                builder.store(arguments[3].type(0), total)
            with cgutils.for_range(builder, depth) as level:
                first = builder.mul(
                    builder.add(builder.mul(bundle.index, depth), level.index), word(2)
                )
                fours = [
                    builder.load(builder.gep(words, [builder.add(first, word(n))]), align=2)
                    for n in (0, 1)
                ]
                for n, total in enumerate(totals):
                    index = builder.and_(
                        builder.lshr(fours[n // 4], word(n % 4 * 16)), word(0xFFFF)
                    )
                    builder.store(
                        builder.fadd(
                            builder.load(total), builder.load(builder.gep(values.data, [index]))
                        ),
                        total,
                    )
            for n, total in enumerate(totals):
                place = builder.gep(
                    into.data, [builder.add(builder.mul(bundle.index, word(8)), word(n))]
                )
                builder.store(builder.fmul(arguments[3], builder.load(total)), place)

    return types.void(*arrays, target.dtype), generate


@intrinsic
def next_spike(typing_context: Any, spikes: Any, start: Any) -> Any:
    if spikes.layout != "C" or spikes.dtype != types.uint8:
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(spikes)(context, builder, arguments[0])
        cell = cgutils.alloca_once_value(builder, arguments[1])
        # Skip silent cells 64 at a time, then 8, then 1.
        for lanes in (64, 8, 1):
            test, look, skip, done = (builder.append_basic_block() for _ in range(4))
            builder.branch(test)
            builder.position_at_end(test)
            here = builder.load(cell)
            after = builder.add(here, here.type(lanes))
            builder.cbranch(builder.icmp_signed("<=", after, array.nitems), look, done)
            builder.position_at_end(look)
            fired = _fired(builder, array, here, lanes)
            first = builder.zext(builder.cttz(fired, cgutils.false_bit), here.type)
            builder.store(builder.add(here, first), cell)
            builder.cbranch(builder.icmp_unsigned("==", fired, fired.type(0)), skip, done)
            builder.position_at_end(skip)
            builder.store(after, cell)
            builder.branch(test)
            builder.position_at_end(done)
        return builder.load(cell)

    return types.intp(spikes, types.intp), generate


@intrinsic
def list_spikes(typing_context: Any, spikes: Any, cells: Any) -> Any:
    if spikes.layout != "C" or spikes.dtype != types.uint8 or cells.layout != "C":
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(spikes)(context, builder, arguments[0])
        listed = context.make_array(cells)(context, builder, arguments[1]).data
        word = array.nitems.type
        count, done = cgutils.alloca_once_value(builder, word(0)), word(0)
        for lanes in (64, 1):
            end = builder.and_(array.nitems, word(-lanes))
            with cgutils.for_range_slice(builder, done, end, word(lanes)) as (first, _):
                fired = builder.zext(_fired(builder, array, first, lanes), word)
                with _each_bit(builder, fired) as lane:
                    cell, n = builder.add(first, lane), builder.load(count)
                    builder.store(
                        builder.trunc(cell, listed.type.pointee), builder.gep(listed, [n])
                    )
                    builder.store(builder.add(n, word(1)), count)
            done = end
        return builder.load(count)

    return types.intp(spikes, cells), generate


def _fired(builder: Any, spikes: Any, first: Any, lanes: int) -> Any:
    """A bit for each of some cells."""
    vector = ir.VectorType(ir.IntType(8), lanes)
    place = builder.bitcast(builder.gep(spikes.data, [first]), vector.as_pointer())
    fired = builder.icmp_unsigned("!=", builder.load(place, align=1), vector(None))
    return builder.bitcast(fired, ir.IntType(lanes))


@contextmanager
def _each_bit(builder: Any, bits: Any) -> Iterator[Any]:
    """A loop over the places of the bits that are set, which mostly none are."""
    left = cgutils.alloca_once_value(builder, bits)
    with cgutils.if_unlikely(builder, builder.icmp_unsigned("!=", bits, bits.type(0))):
        again, done = builder.append_basic_block(), builder.append_basic_block()
        builder.branch(again)
        builder.position_at_end(again)
        bits = builder.load(left)
        yield builder.cttz(bits, cgutils.true_bit)
        builder.store(bits := builder.and_(bits, builder.sub(bits, bits.type(1))), left)
        builder.cbranch(builder.icmp_unsigned("!=", bits, bits.type(0)), again, done)
        builder.position_at_end(done)


@intrinsic
def prefetch(typing_context: Any, values: Any, first: Any, end: Any) -> Any:
    if values.layout != "C":
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, word = context.make_array(values)(context, builder, arguments[0]), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        line = array.nitems.type(8 * _CACHE_LINE // values.dtype.bitwidth)
        with cgutils.for_range_slice(builder, *arguments[1:], line) as (index, _):
            place = builder.bitcast(builder.gep(array.data, [index]), cgutils.voidptr_t)
            # For reading, into every level of the cache, as data.
            builder.call(fetch, [place, word(0), word(3), word(1)])

    return types.void(values, types.intp, types.intp), generate


@intrinsic
def random_key(typing_context: Any, rng: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = context.data_model_manager[rng].get_member_fe_type("bit_generator")
        generator = cgutils.create_struct_proxy(rng)(context, builder, arguments[0])
        bits = cgutils.create_struct_proxy(kind)(context, builder, generator.bit_generator)
        word = ir.IntType(64)
        draw = builder.inttoptr(bits.fnptr_next_uint64, ir.FunctionType(word, [word]).as_pointer())
        return builder.lshr(builder.call(draw, [bits.state]), word(2))

    return types.int64(rng), generate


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
                _emit_block(builder, made, arguments[4], first, bits, lanes, sums)
            done = end

    return types.void(*arrays, types.boolean), generate


def _emit_block(
    builder: Any, arrays: list[Any], adds: Any, first: Any, bits: int, lanes: int, sums: int
) -> None:
    target, source, starts, weights = arrays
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
