"""Turns a division by a fixed number into a product, which takes a fifth of the time.

The last digit may differ. So this is done only in a slope or under an exponential, where the result
is rounded anyway. A quotient that is compared or counted stays: 49 * (1 / 49) is less than 1.
"""

from collections.abc import Collection

from .terms import ONE, Term, over, times

_ARITHMETIC = ("+", "-", "*", "/", "neg")
_SMOOTH = ("exp", "expm1", "exprel", "sigmoid", "tanh", "cosh", "sinh")


def with_reciprocals(term: Term, params: Collection[str], is_rounded: bool = False) -> Term:
    """`is_rounded` says that the term's own last digit does not matter, as in a slope."""
    is_rounded = (
        is_rounded if term.op in _ARITHMETIC else term.op == "call" and term.label in _SMOOTH
    )
    term = term.with_parts(lambda part: with_reciprocals(part, params, is_rounded))
    if is_rounded and term.op == "/" and _is_fixed(term.parts[1], params):
        return times(term.parts[0], over(ONE, term.parts[1]))
    return term


def _is_fixed(term: Term, params: Collection[str]) -> bool:
    if term.op in _ARITHMETIC:
        return all(_is_fixed(part, params) for part in term.parts)
    if term.op == "number":
        # Beyond these, the reciprocal would overflow or lose digits.
        return bool(1e-300 < abs(term.label) < 1e300)
    return term.op == "dt" or (term.op == "name" and term.label in params)
