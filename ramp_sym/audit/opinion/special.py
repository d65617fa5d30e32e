"""Factorials, binomials, determinants and the rarer functions, each from its definition."""

from collections.abc import Sequence
from functools import partial
from math import isqrt
from operator import add, mul

from flint import acb, fmpq, fmpz

from ramp_sym.audit.opinion import terms
from ramp_sym.audit.opinion.terms import Number, Term
from ramp_sym.proof.balls.arithmetic import is_real
from ramp_sym.proof.balls.germ import UNBOUNDED
from ramp_sym.proof.evaluate import NotEvaluable, Undefined

_MOST_FACTORS = 10_000
_ZERO, _ONE = terms.constant(fmpq(0)), terms.constant(fmpq(1))
_RATIOS = {  # the functions above and below the bar
    "cot": ("cos", "sin"),
    "coth": ("cosh", "sinh"),
    "sec": (None, "cos"),
    "csc": (None, "sin"),
    "sech": (None, "cosh"),
    "csch": (None, "sinh"),
}
_ARCS = {"arcsin": "asin", "arccos": "acos"}
FUNCTIONS = frozenset({*_RATIOS, *_ARCS})


def _count(number: Number) -> int:
    if (n := terms.whole(number)) is None or not 0 <= n <= _MOST_FACTORS:
        raise NotEvaluable("a factorial or a binomial needs a whole number that is not negative")
    return n


def _factorial(n: Number, _: bool) -> Number:
    return fmpq(fmpz.fac_ui(_count(n)))


def binomial(n: Number, k: Number, _: bool) -> Number:
    value: Number = fmpq(1)
    for step in range(_count(n - k if terms.whole(k) is None else k)):
        value = value * (n - step) / (step + 1)
    return value


def determinant(entries: Sequence[Term]) -> Term:
    """Expanded along its first row. The entries are given row by row."""
    size = isqrt(len(entries))
    if size == 1:
        return entries[0]
    parts = []
    for column in range(size):
        minor = [entry for place, entry in enumerate(entries[size:]) if place % size != column]
        part = terms.folded(mul, [entries[column], determinant(minor)])
        parts.append(terms.negative(part) if column % 2 else part)
    return terms.folded(add, parts)


def marked(mark: str, base: Term) -> Term:
    if mark == "!":
        return terms.unary(_factorial, base)
    if mark == "+":
        return terms.binary(terms.larger, base, _ZERO)
    below = terms.binary(terms.smaller, base, _ZERO)
    return below if mark == "min" else terms.negative(below)


def _arc(name: str, number: Number, analytic: bool) -> Number:
    x = acb(terms.ball(number))
    if is_real(x) and abs(x.real) > 1:
        raise Undefined("a sine or a cosine beyond 1")
    if is_real(x) and abs(x.real) <= 1:
        return acb(getattr(x.real, name)())
    return getattr(x, name)() if abs(x.real) < 1 else UNBOUNDED  # clear of the branch cuts


def function(name: str, argument: Term) -> Term:
    """One of `FUNCTIONS`."""
    if name in _ARCS:
        return terms.unary(partial(_arc, _ARCS[name]), argument)
    parts = (terms.elementary(part, argument) if part else _ONE for part in _RATIOS[name])
    return terms.binary(terms.divide, *parts)
