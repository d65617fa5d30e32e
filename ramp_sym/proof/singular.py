"""Where a formula may be singular, and like which power it behaves next to the end of a range."""

from functools import lru_cache
from typing import NamedTuple

import sympy
from sympy import Add, Dummy, Expr, Integral, Min, S, Sum, Symbol

from ramp_sym.proof.calculus import differentiate, free_symbols, outermost, substitute
from ramp_sym.proof.integrals import peel

SHARE = Dummy("s", positive=True)  # of the way from an end into the range
_SOMEWHERE = Dummy("u", positive=True)
_HIGHEST_ZERO = 6


@lru_cache(maxsize=65536)
def delicate_parts(expr: Expr) -> frozenset[Expr]:
    """The quotients, roots, logarithms and tangents: all that is not smooth for some argument."""
    found = frozenset().union(*map(delicate_parts, expr.args))
    is_power = expr.is_Pow and not (expr.exp.is_Integer and expr.exp >= 0)
    return found | {expr} if is_power or isinstance(expr, sympy.log | sympy.tan) else found


def critical(part: Expr) -> Expr:
    """What is 0 where a delicate part is singular."""
    return sympy.cos(part.args[0]) if isinstance(part, sympy.tan) else part.args[0]


def is_zero_at(expr: Expr, x: Symbol, place: Expr) -> bool:
    """True only if SymPy's own arithmetic shows it."""
    there = substitute(expr, {x: place})
    empty = (g for g in there.atoms(Integral) if g.limits[-1][1] == g.limits[-1][2])
    there = there.xreplace(dict.fromkeys(empty, S.Zero))
    return bool(there == 0 or (not there.has(Integral) and sympy.expand(there) == 0))


def along(integrand: Expr, x: Symbol, end: Expr, other: Expr) -> Expr:
    """The integrand in SHARE, which is 0 at `end` and 1 at the `other`."""
    return substitute(integrand, {x: end + (other - end) * SHARE})


@lru_cache(maxsize=4096)
def with_ends_at_zero(integral: Integral) -> Expr:
    """An equal integral that is singular at 0 only, as no ball shows that T - t vanishes at T."""
    integrand, x, low, high = peel(integral)
    bases = {g for g in map(critical, delicate_parts(integrand)) if x in free_symbols(g)}
    singular = {g for g in bases for end in (low, high) if end != 0 and is_zero_at(g, x, end)}
    if not singular:
        return integral
    share, halves = Dummy("s", real=True), []
    for end, other in ((low, high), (high, low)):
        place = {x: end + (other - end) * share}
        moved = [substitute(g, place) for g in singular if is_zero_at(g, x, end)]
        # With common factors out, since k·1 - k is no exact 0 in balls.
        opened = {g: sympy.factor_terms(sympy.expand(g, trig=True)) for g in moved}
        half = substitute(integrand, place).xreplace(opened)
        halves.append(Integral(half, (share, 0, S.Half)))
    return (high - low) * Add(*halves)


class Growth(NamedTuple):
    """As SHARE falls to 0, a size is at most SHARE^order times a power of its logarithm.

    That holds if each of `needs` is positive, and no divisor vanishes faster than is seen.
    """

    order: Expr
    needs: tuple[Expr, ...] = ()


@lru_cache(maxsize=4096)
def growth(expr: Expr, depth: int = _HIGHEST_ZERO) -> Growth:
    """Zeros are followed through `depth` derivatives."""
    if SHARE not in free_symbols(expr):
        return Growth(S.Zero)
    if expr == SHARE:
        return Growth(S.One)
    if isinstance(expr, sympy.tan):
        return growth(sympy.sin(expr.args[0]) / sympy.cos(expr.args[0]), depth)
    if isinstance(expr, Integral | Sum):  # at a place that is neither end
        body, x, low, high = outermost(expr)
        inside = growth(substitute(body, {x: low + (high - low) * _SOMEWHERE}), depth)
        length = growth(high - low, depth).order if isinstance(expr, Integral) else 0
        return Growth(length + inside.order, inside.needs)
    parts = [growth(part, depth) for part in expr.args if isinstance(part, Expr)]
    orders, needs = [g.order for g in parts], tuple(need for g in parts for need in g.needs)
    if expr.is_Mul or isinstance(expr, sympy.Abs):
        return Growth(Add(*orders), needs)
    if expr.is_Pow and SHARE not in free_symbols(expr.exp):
        return Growth(sympy.expand(orders[0] * expr.exp), needs)
    if isinstance(expr, sympy.log) and orders[0] != 0:
        return Growth(S.Zero, needs)
    order = Min(*orders) if expr.is_Add else S.Zero
    if not expr.is_Add:  # the arguments of a function must stay bounded
        needs += tuple(g for g in orders if g != 0)
    if order == 0 and depth and is_zero_at(expr, SHARE, S.Zero):
        slope = growth(differentiate(expr, SHARE), depth - 1)
        return Growth(slope.order + 1, slope.needs)
    return Growth(order, needs)
