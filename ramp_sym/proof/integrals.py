"""Rearrangements of integrals that keep them recognisable."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from sympy import Add, Expr, Integral, Mul, S

from ramp_sym.proof.functions import symbol
from ramp_sym.proof.order import Chain

x = symbol("x")


def peel(integral: Integral) -> tuple[Expr, Expr, Expr, Expr]:
    """(integrand, variable, low, high) of the outermost integral. SymPy stores nests flat."""
    *inner, limit = integral.limits
    return (Integral(integral.function, *inner) if inner else integral.function), *limit


def split_constant(product: Expr, variable: Expr) -> tuple[Expr, Expr]:
    """The factors without the variable, and those with it."""
    factors = Mul.make_args(product)
    varying = [factor for factor in factors if variable in factor.free_symbols]
    return Mul(*(factor for factor in factors if factor not in varying)), Mul(*varying)


@lru_cache(maxsize=8192)
def constants_outside(expr: Expr) -> Expr:
    """Move constant factors out of every integral, and do the integrals of 1."""
    if not expr.has(Integral):
        return expr
    if not isinstance(expr, Integral):
        return expr.func(*map(constants_outside, expr.args))
    integrand, variable, low, high = peel(expr)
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


def join_ranges(terms: Iterable[Expr], chain: Chain) -> list[Expr]:
    """Add up single integrals of one integrand, so that ranges join or cancel."""
    ends: dict[tuple[Expr, Expr], dict[Expr, Expr]] = defaultdict(lambda: defaultdict(int))
    others = []
    for term in terms:
        number, rest = term.as_coeff_Mul()
        integrals = [factor for factor in Mul.make_args(rest) if isinstance(factor, Integral)]
        if len(integrals) != 1 or len(integrals[0].limits) > 1:
            others.append(term)
            continue
        integrand, variable, low, high = peel(integrals[0])
        if integrand.has(Integral) or not {low, high} <= set(chain.points):
            others.append(term)
            continue
        steps = ends[rest / integrals[0], integrand.xreplace({variable: x})]
        steps[low] += number
        steps[high] -= number
    for (factor, integrand), steps in ends.items():
        height, start = 0, None
        for point in (p for p in chain.points if steps.get(p)):
            if height:
                others.append(height * factor * Integral(integrand, (x, start, point)))
            height, start = height + steps[point], point
    return list(Add.make_args(Add(*others)))


def common_factors_outside(total: Expr) -> Expr:
    """A sum with its common factors outside, so that lengths such as (T - μ) + (μ - t1) add up."""
    if not total.is_Add:
        return total
    rows = [set(Mul.make_args(term)) for term in Add.make_args(total)]
    common = Mul(*set.intersection(*rows))
    return common * Add(*(term / common for term in Add.make_args(total)))
