"""Cached walks over expressions. SymPy's own visit a shared subtree each time that they meet it."""

from collections.abc import Callable
from functools import lru_cache
from math import prod
from typing import Any

from sympy import Add, Basic, Dummy, Expr, Function, Integral, Mul, Pow, S
from sympy.core.numbers import Infinity, NegativeInfinity

from ramp_sym.proof import integrals

cached = lru_cache(maxsize=1 << 15)
peel = cached(integrals.peel)


@cached
def free(expr: Basic) -> frozenset[Expr]:
    """The free symbols."""
    if isinstance(expr, Integral):
        integrand, variable, low, high = peel(expr)
        return free(integrand) - {variable} | free(low) | free(high)
    if isinstance(expr, Add | Mul | Pow | Function):
        return frozenset().union(*map(free, expr.args))
    return frozenset(expr.free_symbols)


@cached
def parts_of(expr: Basic, *kinds: Any) -> frozenset[Expr]:
    """The subexpressions of some classes."""
    inside = frozenset().union(*(parts_of(part, *kinds) for part in expr.args))
    return inside | {expr} if isinstance(expr, kinds) else inside


@cached
def depth(expr: Basic) -> int:
    """How deeply integrals are nested."""
    if isinstance(expr, Integral):
        integrand, _, low, high = peel(expr)
        return max(1 + depth(integrand), depth(low), depth(high))
    return max(map(depth, expr.args), default=0)


def is_improper(whole: Integral) -> bool:
    return bool(parts_of(whole, Infinity, NegativeInfinity))


def integral(integrand: Expr, variable: Expr, low: Expr, high: Expr) -> Expr:
    """An `Integral`, or its value if the range is empty or the integrand is constant."""
    if low == high:
        return S.Zero
    if variable not in free(integrand):
        return integrand * (high - low)
    return Integral(integrand, (variable, low, high))


def mapped(rule: Callable[[Expr], Expr], expr: Expr) -> Expr:
    """The expression with a rule applied to each of its arguments."""
    if isinstance(expr, Integral):
        integrand, variable, low, high = before = peel(expr)
        after = rule(integrand), variable, rule(low), rule(high)
        return expr if after == before else Integral(after[0], after[1:])
    arguments = tuple(map(rule, expr.args))
    return expr if arguments == expr.args else expr.func(*arguments)


@cached
def put(expr: Expr, variable: Expr, value: Expr) -> Expr:
    """Substitute for a free variable. Unlike `xreplace`, this respects those of integrals."""
    if expr == variable:
        return value
    if variable not in free(expr):
        return expr
    if not isinstance(expr, Integral):
        return expr.func(*(put(part, variable, value) for part in expr.args))
    integrand, bound, low, high = peel(expr)
    if bound != variable:
        if bound in free(value):
            renamed = Dummy(bound.name, real=True)
            integrand, bound = put(integrand, bound, renamed), renamed
        integrand = put(integrand, variable, value)
    return integral(integrand, bound, put(low, variable, value), put(high, variable, value))


def split(product: Expr, *variables: Expr) -> tuple[Expr, Expr]:
    """The factors with none of the variables, and the others."""
    factors = Mul.make_args(product)
    constant = [factor for factor in factors if free(factor).isdisjoint(variables)]
    if not constant:
        return S.One, product
    return Mul(*constant), Mul(*(factor for factor in factors if factor not in constant))


@cached
def expanded(expr: Expr) -> Expr:
    """Products of sums multiplied out. Powers and the arguments of functions stay as they are."""
    if expr.is_Add:
        return Add(*map(expanded, expr.args))
    if not expr.is_Mul or not any(factor.is_Add for factor in expr.args):
        return expr
    terms = [Mul(*(factor for factor in expr.args if not factor.is_Add))]
    for factor in expr.args:
        if factor.is_Add:
            terms = [term * part for term in terms for part in Add.make_args(expanded(factor))]
    return Add(*terms)


@cached
def expanded_length(expr: Basic) -> int:
    """At most this many terms come of multiplying out the expression, or any argument in it."""
    lengths = [expanded_length(part) for part in expr.args]
    if expr.is_Add:
        return sum(lengths)
    return prod(lengths) if expr.is_Mul else max(lengths, default=1)


@cached
def collected(expr: Expr) -> Expr:
    """One form for equal polynomials: multiplied out, with their common factors outside."""
    return integrals.common_factors_outside(expanded(expr))


@cached
def _size(expr: Basic) -> int:
    return 1 + sum(map(_size, expr.args))


def shortest(expr: Expr) -> Expr:
    """The expression, multiplied out if that lets enough of it cancel."""
    return min(expr, collected(expr), key=_size)
