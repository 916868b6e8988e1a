"""exp and tanh without branches or calls, so that loops over them vectorise.

They stand in for `math.exp` and `math.tanh` in every compiled step, and agree with them to a few
units in the last place. Both write x = k ln 2 + r with |r| <= ln(2) / 2, and sum a series in r.
"""

import math
from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.polynomial import Chebyshev, Polynomial

# ln 2 in two parts. The first is short enough for its product with any k to be exact.
_LN2_HIGH, _LN2_LOW = (
    {32: 0.693359375, 64: 0.6931471803691238},
    {32: -2.1219444e-4, 64: 1.9082149292705877e-10},
)


@cache
def _series(terms: int) -> list[float]:
    """Of (exp(r) - 1 - r) / r^2. In Chebyshev's form it needs fewer terms than in Taylor's."""
    taylor, reach = Polynomial([1 / math.factorial(n) for n in range(2, 20)]), math.log(2) / 2
    shortened = taylor.convert(kind=Chebyshev, domain=(-reach, reach)).truncate(terms)
    return [float(term) for term in shortened.convert(kind=Polynomial).coef]


class _Floats:
    """Emits arithmetic on floats of one width."""

    def __init__(self, builder: Any, bits: int) -> None:
        self.builder, self.bits = builder, bits
        self.real = ir.DoubleType() if bits == 64 else ir.FloatType()
        self.word = ir.IntType(bits)
        self.mantissa, self.bias, self.terms = (52, 1023, 10) if bits == 64 else (23, 127, 6)

    def call(self, name: str, *arguments: Any) -> Any:
        kind = ir.FunctionType(self.real, [self.real] * len(arguments))
        function = self.builder.module.declare_intrinsic(f"llvm.{name}", [self.real], kind)
        return self.builder.call(
            function, [self.real(a) if isinstance(a, float) else a for a in arguments]
        )

    def limit(self, x: Any, comparison: str, bound: float) -> Any:
        """The bound where x is past it. NaN is past nothing, so it survives."""
        past = self.builder.fcmp_ordered(comparison, x, self.real(bound))
        return self.builder.select(past, self.real(bound), x)

    def reduce(self, x: Any, bias: int) -> tuple[Any, Any]:
        """A word whose lowest bits are k + bias, and exp(r) - 1."""
        builder = self.builder
        # Adding this rounds to a whole number, and leaves that number in the lowest bits.
        rounder = 1.5 * 2.0**self.mantissa + bias
        shifted = self.call("fmuladd", x, 1 / math.log(2), rounder)
        k = builder.fsub(shifted, self.real(rounder))
        r = self.call("fmuladd", k, -_LN2_HIGH[self.bits], x)
        r = self.call("fmuladd", k, -_LN2_LOW[self.bits], r)
        # Joining the terms in pairs halves the chain of waits.
        terms, square = _series(self.terms), builder.fmul(r, r)
        pairs = zip(terms[::2], terms[1::2], strict=True)
        *rest, total = (r, *(self.call("fmuladd", high, r, low) for low, high in pairs))
        for pair in reversed(rest):
            total = self.call("fmuladd", total, square, pair)
        return builder.bitcast(shifted, self.word), total

    def two_to(self, biased: Any) -> Any:
        return self.builder.bitcast(self.builder.shl(biased, self.word(self.mantissa)), self.real)

    def exp(self, x: Any) -> Any:
        builder, reach = self.builder, 750.0 if self.bits == 64 else 105.0
        k, rest = self.reduce(self.limit(self.limit(x, ">", reach), "<", -reach), 2 * self.bias)
        # Two factors, as 2^k alone cannot be written at either end of the range.
        half = builder.lshr(k, self.word(1))
        scale = self.two_to(half)
        return builder.fmul(
            self.call("fmuladd", scale, rest, scale), self.two_to(builder.sub(k, half))
        )

    def tanh(self, x: Any) -> Any:
        builder, size = self.builder, self.limit(self.call("fabs", x), ">", 20.0)
        k, rest = self.reduce(builder.fadd(size, size), self.bias)
        scale = self.two_to(k)
        less_one = self.call("fmuladd", scale, rest, builder.fsub(scale, self.real(1.0)))
        return self.call(
            "copysign", builder.fdiv(less_one, builder.fadd(less_one, self.real(2.0))), x
        )


def _function(name: str) -> Any:
    def typed(typing_context: Any, x: Any) -> Any:
        if not isinstance(x, types.Float | types.Integer | types.Boolean):
            return None
        real = types.float32 if x == types.float32 else types.float64

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(_Floats(builder, real.bitwidth), name)(arguments[0])

        return real(real), generate

    typed.__name__ = name
    return intrinsic(typed)


exp, tanh = _function("exp"), _function("tanh")
