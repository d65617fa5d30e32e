"""Finite sums in the normal form: polynomials times geometric terms are closed, others named."""

from functools import lru_cache
from math import comb

from sympy import Expr, Sum, Symbol

from ramp_sym.proof.algebra import MOST_TERMS, Algebra, bound_variable
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.polynomial import (
    ONE,
    Generator,
    Kind,
    Monomial,
    Poly,
    Unsupported,
    cancelled,
    is_zero,
    reciprocal,
    total,
)
from ramp_sym.proof.shapes import coefficients, exponent_of


@lru_cache(maxsize=65536)
def _sums_in(expr: Expr) -> frozenset[Sum]:
    found = frozenset().union(*map(_sums_in, expr.args))
    return found | {expr} if isinstance(expr, Sum) else found


def whole_symbols(expr: Expr) -> frozenset[Symbol]:
    """The symbols in the limits of sums. A formula has a value only where those are whole."""
    ends = (end for s in _sums_in(expr) for limit in s.limits for end in limit[1:])
    return frozenset(s for end in ends for s in end.free_symbols) & free_symbols(expr)


def summed(algebra: Algebra, term: Poly, index: Generator, low: Poly, high: Poly) -> Poly:
    """The sum of `term` as `index` runs from `low` to `high`, both included and both whole."""
    count = cancelled(high - low + ONE)
    if any(n is not None and n.denominator != 1 for n in (low.constant, count.constant)):
        raise Unsupported("a sum whose limits are not whole")
    if count.constant is not None and 0 <= count.constant <= MOST_TERMS:
        values = (low + Poly.number(step) for step in range(int(count.constant)))
        return total(algebra.substitute(term, index, value) for value in values)
    # Authors take a sum with a negative number of terms for 0; the rules here would not.
    algebra.require_nonnegative(count)
    groups = cancelled(term).collect(lambda g: index in g.free)
    running = total(c * _running_sum(algebra, monomial, index) for monomial, c in groups.items())
    return algebra.substitute(running, index, high + ONE) - algebra.substitute(running, index, low)


def _offset(monomial: Monomial, index: Generator) -> int:
    """The least c of a call at j + c, so that the sums of a(j + 1) and a(j) share an atom."""
    arguments = (part for g, _ in monomial if g.kind is Kind.CALL for part in g.parts)
    gaps = ((part - Poly.of(index)).constant for part in arguments)
    return min((int(gap) for gap in gaps if gap is not None and gap == int(gap)), default=0)


def _running_sum(algebra: Algebra, monomial: Monomial, index: Generator) -> Poly:
    """An S with S(j + 1) - S(j) equal to the monomial at j."""
    kernel, j = Poly({monomial: 1}), Poly.of(index)
    geometric = Poly({tuple(power for power in monomial if power[0].kind is Kind.EXP): 1})
    polynomial = coefficients(
        Poly({tuple(p for p in monomial if p[0].kind is not Kind.EXP): 1}), index
    )
    exponent = coefficients(exponent_of(monomial), index)
    if polynomial is None or exponent is None or len(exponent) > 2:
        bound = bound_variable(kernel.depth + 1)
        shift = Poly.number(_offset(monomial, index))
        plain = algebra.substitute(kernel, index, Poly.of(bound) - shift)
        return algebra.partial_sum(plain, bound, j + shift)
    ratio = algebra.exp(total(exponent[1:]))
    is_level = is_zero(ratio - ONE)
    sums: list[Poly] = []  # those of g, j·g, j²·g, … for the geometric factor g
    for n in range(len(polynomial)):
        # The difference of j^n·g, or of j^(n + 1)·g where g is level, leaves only lower powers.
        if is_level:
            lower = total(known * comb(n + 1, k) for k, known in enumerate(sums))
            sums.append((j ** (n + 1) * geometric - lower) * reciprocal(n + 1))
        else:
            lower = total(known * comb(n, k) for k, known in enumerate(sums))
            sums.append((j**n * geometric - ratio * lower) * algebra.inverse(ratio - ONE))
    return sums[-1]
