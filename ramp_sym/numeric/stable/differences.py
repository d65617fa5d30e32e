"""Differences of nearly equal terms, written as products."""

from collections import defaultdict

from sympy import Add, Dummy, Expr, Function, Integral, Mul, S, exp

from ramp_sym.numeric.stable.functions import Divided, Expm1
from ramp_sym.numeric.stable.trees import (
    cached,
    collected,
    depth,
    mapped,
    parts_of,
    peel,
    put,
    split,
)
from ramp_sym.proof.integrals import integral_terms

_x = Dummy("x", real=True)


def as_product(total: Expr) -> Expr:
    """c - c·e^u and c - c/(1 + u) as products. Any other expression is returned as it is."""
    if not total.is_Add or len(total.args) != 2:
        return total
    for constant, other in (total.args, total.args[::-1]):
        if not any(isinstance(g, exp) or g.is_Pow for g in Mul.make_args(other)):
            continue
        ratio = -other / constant
        if isinstance(ratio, exp) and not parts_of(constant, exp):
            return -constant * Expm1(ratio.exp)
        if ratio.is_Pow and ratio.exp == -1 and S.One in Add.make_args(ratio.base):
            return constant * (ratio.base - 1) * ratio
    return total


@cached
def without_cancellation(expr: Expr) -> Expr:
    """Rewrite each 1 - e^u and 1 - 1/(1 + u) in `expr`, as they lose their digits for small u."""
    return expr if isinstance(expr, Divided) else as_product(mapped(without_cancellation, expr))


def merge_differences(expr: Expr) -> Expr:
    """∫ f·e^(θx) - ∫ f becomes ∫ f·(e^(θx) - 1), which `stable` can keep from cancelling.

    `expr` is a sum of integrals, such as one cost. Its factors are multiplied out.
    """
    groups: dict[tuple[Expr, ...], list[tuple[Expr, Expr]]] = defaultdict(list)
    others = []
    for term in integral_terms(expr):
        number, rest = term.as_coeff_Mul()
        integrals = [g for g in Mul.make_args(rest) if isinstance(g, Integral)]
        if len(integrals) == 1 and depth(integrals[0]) == 1:
            growth = Mul(*(g for g in Mul.make_args(rest) if _is_plain_growth(g)))
            integrand, variable, low, high = peel(integrals[0])
            inside = growth * put(integrand, variable, _x)
            groups[rest / integrals[0] / growth, low, high].append((number, inside))
        else:
            others.append(term)
    for (factor, low, high), parts in groups.items():
        common = Mul(*set.intersection(*(set(Mul.make_args(inside)) for _, inside in parts)))
        total = Add(*(number * _one_exponential(inside / common) for number, inside in parts))
        constant, varying = split(common * total, _x)
        others.append(factor * constant * Integral(varying, (_x, low, high)))
    return Add(*others)


def _is_plain_growth(factor: Expr) -> bool:
    """With any other, a merged integral would be one more quadrature."""
    return isinstance(factor, exp) and not parts_of(factor.exp, Function, Integral)


def _one_exponential(product: Expr) -> Expr:
    growth = [factor for factor in Mul.make_args(product) if isinstance(factor, exp)]
    if len(growth) < 2:
        return product
    return product / Mul(*growth) * exp(collected(Add(*(factor.exp for factor in growth))))
