"""Rearrangements of integrals that keep them recognisable."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cmp_to_key, lru_cache
from itertools import combinations

from sympy import Add, Expr, Integral, Mul, S, Symbol

from ramp_sym.proof.order import Order


def peel(integral: Integral) -> tuple[Expr, Expr, Expr, Expr]:
    """(integrand, variable, low, high) of the outermost integral. SymPy stores nests flat."""
    *inner, limit = integral.limits
    return (Integral(integral.function, *inner) if inner else integral.function), *limit


def split_constant(product: Expr, variable: Expr) -> tuple[Expr, Expr]:
    """The factors without the variable, and those with it."""
    factors = Mul.make_args(product)
    varying = [factor for factor in factors if variable in factor.free_symbols]
    return Mul(*(factor for factor in factors if factor not in varying)), Mul(*varying)


@lru_cache(maxsize=65536)
def has_integral(expr: Expr) -> bool:
    return isinstance(expr, Integral) or any(map(has_integral, expr.args))


def map_integrals(expr: Expr, change: Callable[[Integral], Expr]) -> Expr:
    """The expression with each outermost integral changed."""
    if isinstance(expr, Integral):
        return change(expr)
    if not has_integral(expr):
        return expr
    return expr.func(*(map_integrals(part, change) for part in expr.args))


def constants_outside(expr: Expr) -> Expr:
    """Move constant factors out of every integral, and do the integrals of 1."""
    return map_integrals(expr, _without_constants)


@lru_cache(maxsize=8192)
def _without_constants(integral: Integral) -> Expr:
    integrand, variable, low, high = peel(integral)
    integrand = constants_outside(integrand)
    if integrand.is_Add and all(term.could_extract_minus_sign() for term in integrand.args):
        return -constants_outside(Integral(-integrand, (variable, low, high)))
    constant, varying = split_constant(integrand, variable)
    if low == high:
        return S.Zero
    return constant * (high - low if varying == 1 else Integral(varying, (variable, low, high)))


@lru_cache(maxsize=8192)
def integral_terms(expr: Expr) -> tuple[Expr, ...]:
    """The terms of an expression, with every sum that holds an integral multiplied out."""
    if expr.is_Add:
        return tuple(term for part in expr.args for term in integral_terms(part))
    if isinstance(expr, Integral):
        integrand, variable, low, high = peel(expr)
        parts = integral_terms(integrand) if integrand.has(Integral) else (integrand,)
        pairs = (split_constant(part, variable) for part in parts if low != high)
        return tuple(c * Integral(varying, (variable, low, high)) for c, varying in pairs)
    if not expr.is_Mul:
        return (expr,)
    terms = [S.One]
    for factor in expr.args:
        parts = integral_terms(factor) if factor.has(Integral) else (factor,)
        terms = [term * part for term in terms for part in parts]
    return tuple(terms)


def join_ranges(terms: Iterable[Expr], order: Order, x: Symbol) -> list[Expr]:
    """Add up single integrals of one integrand, so that ranges join or cancel.

    They get the variable x, which must not be free in the terms.
    """
    groups: dict[tuple[Expr, Expr], list[tuple[Expr, Expr, Expr]]] = defaultdict(list)
    others = []
    for term in terms:
        number, rest = term.as_coeff_Mul()
        integrals = [factor for factor in Mul.make_args(rest) if isinstance(factor, Integral)]
        if len(integrals) != 1 or has_integral(peel(integrals[0])[0]):
            others.append(term)
            continue
        integrand, variable, low, high = peel(integrals[0])
        groups[rest / integrals[0], integrand.xreplace({variable: x})].append((number, low, high))
    for (factor, integrand), ranges in groups.items():
        others += (
            height * factor * Integral(integrand, (x, low, high))
            for height, low, high in _joined(ranges, order)
        )
    return list(Add.make_args(Add(*others)))


def _joined(ranges: list[tuple[Expr, Expr, Expr]], order: Order) -> list[tuple[Expr, Expr, Expr]]:
    """Ranges (weight, low, high) as others that do not overlap, if their ends are in order."""
    steps: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    for weight, low, high in ranges:
        steps[low] += weight
        steps[high] -= weight
    ends = [end for end, step in steps.items() if step]
    if len(ranges) == 1 or any(order.compare(a, b) is None for a, b in combinations(ends, 2)):
        return ranges
    joined, height, start = [], S.Zero, S.Zero
    for end in sorted(ends, key=cmp_to_key(lambda a, b: order.compare(a, b) or 0)):
        if height:
            joined.append((height, start, end))
        height, start = height + steps[end], end
    return joined


def common_factors_outside(total: Expr) -> Expr:
    """A sum with its common factors outside, so that lengths such as (c - b) + (b - a) add up."""
    if not total.is_Add:
        return total
    rows = [set(Mul.make_args(term)) for term in Add.make_args(total)]
    common = Mul(*set.intersection(*rows))
    return common * Add(*(term / common for term in Add.make_args(total)))
