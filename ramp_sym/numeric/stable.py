"""Integrals in forms that do not cancel.

A nested integral of polynomials and exponentials is an integral of e^(linear) over simplices,
and by the Hermite–Genocchi formula each of those is a divided difference of exp. That has no
division by θ, δ or b + θ, and is accurate when nodes come close. The rest is left to quadrature.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import permutations
from math import factorial
from typing import NamedTuple

import sympy
from sympy import Add, Dummy, Expr, Function, Integral, Mul, S, default_sort_key

from ramp_sym.paper.symbols import M, T, t1
from ramp_sym.proof.integrals import common_factors_outside, integral_terms, peel, split_constant

_HIGHEST_ORDER = 6


class Divided(Function):
    """The divided difference exp[z0, …, zn]."""

    is_real = True


class Expm1(Function):
    """e^u - 1. SymPy rewrites its own `expm1` into the form that cancels."""

    is_real = True


class _NotExponential(Exception):
    pass


class _Piece(NamedTuple):
    """coefficient · ∫ e^exponent over the variables, each pair of `order` increasing."""

    coefficient: Expr
    exponent: Expr
    variables: tuple[Expr, ...]
    order: tuple[tuple[Expr, Expr], ...]

    def times(self, factor: Expr) -> "_Piece":
        return self._replace(coefficient=self.coefficient * factor)

    def over(self, variable: Expr, low: Expr, high: Expr) -> "_Piece":
        if len(self.variables) == _HIGHEST_ORDER:
            raise _NotExponential
        order = (*self.order, (low, variable), (variable, high))
        return self._replace(variables=(*self.variables, variable), order=order)


def without_cancellation(expr: Expr) -> Expr:
    """Rewrite 1 - e^u and 1 - 1/(1 + u), which lose their digits for small u."""
    if not expr.args or isinstance(expr, Divided):
        return expr
    if isinstance(expr, Integral):
        return Integral(without_cancellation(expr.function), *expr.limits)
    if expr.is_Add and len(expr.args) == 2:
        for constant, other in (expr.args, expr.args[::-1]):
            ratio = -other / constant
            if isinstance(ratio, sympy.exp) and not constant.has(sympy.exp):
                return -constant * Expm1(ratio.exp)
            if ratio.is_Pow and ratio.exp == -1 and S.One in Add.make_args(ratio.base):
                return constant * (ratio.base - 1) * ratio
    return expr.func(*map(without_cancellation, expr.args))


def _slope_in(expr: Expr, variables: tuple[Expr, ...]) -> dict[Expr, Expr] | None:
    """The coefficient of each variable, if the expression is linear in them."""
    if expr.has(Integral, Divided, Expm1):
        return None
    slopes = {v: expr.diff(v) for v in variables if v in expr.free_symbols}
    return None if any(slope.has(*variables) for slope in slopes.values()) else slopes


def _expand(piece: _Piece, factors: list[Expr], low: Expr, high: Expr) -> Iterator[_Piece]:
    """Turn each factor into more variables, until only an exponential is left to integrate."""
    if not factors:
        yield piece
        return
    factor, *rest = factors

    def go_on(piece: _Piece, *more: Expr) -> Iterator[_Piece]:
        return _expand(piece, [*more, *rest], low, high)

    if isinstance(factor, Integral) and (not piece.variables or factor.has(*piece.variables)):
        integrand, variable, a, b = peel(factor)
        if not {a, b} <= {low, high, *piece.variables}:
            raise _NotExponential
        yield from go_on(piece.over(variable, a, b), integrand)
    elif not factor.has(*piece.variables):
        yield from go_on(piece.times(factor))
    elif factor.is_Mul:
        yield from go_on(piece, *factor.args)
    elif isinstance(factor, sympy.exp) and _slope_in(factor.exp, piece.variables):
        yield from go_on(piece._replace(exponent=piece.exponent + factor.exp))
    elif factor.is_Pow and factor.exp.is_Integer and 1 < factor.exp <= _HIGHEST_ORDER:
        yield from go_on(piece, *[factor.base] * int(factor.exp))
    elif len(slopes := _slope_in(_inside(factor), piece.variables) or {}) == 1:
        # g(v) = g(end) ± ∫ g', from the end at which g is smaller, so that nothing cancels.
        ((v, slope),), y = slopes.items(), Dummy("y", real=True)
        from_right = _inside(factor).xreplace({v: T}) == 0 or (slope.is_number and slope < 0)
        at_end = factor.xreplace({v: high if from_right else low})
        if _inside(at_end) != 0:
            yield from go_on(piece.times(at_end))
        longer = (
            piece.over(y, v, high).times(-slope)
            if from_right
            else piece.over(y, low, v).times(slope)
        )
        growth = [sympy.exp(factor.args[0].xreplace({v: y}))] if isinstance(factor, Expm1) else []
        yield from go_on(longer, *growth)
    elif factor.is_Add:
        for term in factor.args:
            yield from go_on(piece, term)
    else:
        raise _NotExponential


def _inside(factor: Expr) -> Expr:
    return factor.args[0] if isinstance(factor, Expm1) else factor


def _divided(nodes: tuple[Expr, ...]) -> Expr:
    if len(set(nodes)) == 1:
        return sympy.exp(nodes[0]) / factorial(len(nodes) - 1)
    return Divided(*nodes)


def _integrated(piece: _Piece, low: Expr, high: Expr) -> Expr:
    """One divided difference for each way to order the variables."""
    count = len(piece.variables)
    pairs = [pair for pair in piece.order if set(pair) <= set(piece.variables)]
    exponent = sympy.expand(piece.exponent)
    simplices: Counter[tuple[Expr, ...]] = Counter()
    for chain in permutations(piece.variables):
        if all(chain.index(a) < chain.index(b) for a, b in pairs):
            corners = (
                {v: low if i < k else high for i, v in enumerate(chain)} for k in range(count + 1)
            )
            nodes = (_node(exponent.xreplace(corner)) for corner in corners)
            simplices[tuple(sorted(nodes, key=default_sort_key))] += 1
    total = Add(*(number * _divided(nodes) for nodes, number in simplices.items()))
    return piece.coefficient * (high - low) ** count * total


@lru_cache(maxsize=4096)
def _node(value: Expr) -> Expr:
    return common_factors_outside(sympy.expand(value))


@lru_cache(maxsize=4096)
def _exponential(integral: Integral, outside: Expr = S.Zero) -> Expr | None:
    """e^outside · integral in closed form, if it is of polynomials and exponentials."""
    low, high = peel(integral)[2:]
    try:
        pieces = list(_expand(_Piece(S.One, outside, (), ()), [integral], low, high))
    except _NotExponential:
        return None
    return Add(*(_integrated(piece, low, high) for piece in pieces))


def _swapped(integral: Integral) -> Expr | None:
    """A double integral as a single one, if its outer kernel has a closed form (Fubini)."""
    integrand, v, low, high = peel(integral)
    inner = [g for g in Mul.make_args(integrand) if isinstance(g, Integral)]
    if len(inner) != 1:
        return None
    kernel, w, a, b = peel(inner[0])
    limits = {(v, high): (v, low, w), (low, v): (v, w, high)}.get((a, b))
    if limits is None or v in kernel.free_symbols:
        return None
    outer = Integral(integrand / inner[0], limits)
    return None if _exponential(outer) is None else Integral(stable(kernel * outer), (w, low, high))


def _integral(integral: Integral) -> Expr:
    if (closed := _exponential(integral)) is not None:
        return closed
    integrand, v, low, high = peel(integral)
    base, power = integrand.as_base_exp()
    if base == v and low == 0 and v not in power.free_symbols:
        return high ** (power + 1) / (power + 1)
    if integrand.is_Add and low == 0:  # a sum of powers, as in a Weibull rate plus a constant
        parts = [stable(Integral(term, (v, low, high))) for term in integrand.args]
        if not any(part.has(Integral) for part in parts):
            return Add(*parts)
    swapped = _swapped(integral)
    return Integral(stable(integrand), (v, low, high)) if swapped is None else swapped


def _product(term: Expr) -> Expr:
    factors = list(Mul.make_args(term))
    integrals = [g for g in factors if isinstance(g, Integral)]
    if len(integrals) == 1:
        # e^(θ·t1) joins the nodes of ∫ e^(-θ·t), so that neither can overflow alone.
        rates = Add(*(e.exp for e in integrals[0].atoms(sympy.exp))).free_symbols - {t1, M, T}
        growth = [g for g in factors if isinstance(g, sympy.exp) and rates & g.free_symbols]
        if growth and not Mul(*growth).has(Integral):
            closed = _exponential(integrals[0], Add(*(g.exp for g in growth)))
            if closed is not None:
                return closed * Mul(*(stable(g) for g in factors if g not in (*growth, *integrals)))
    return Mul(
        *(_integral(g) if isinstance(g, Integral) else _inside_functions(g) for g in factors)
    )


def _inside_functions(expr: Expr) -> Expr:
    return expr.func(*map(stable, expr.args)) if expr.has(Integral) else expr


@lru_cache(maxsize=4096)
def stable(expr: Expr) -> Expr:
    """The same value, with `Divided` for closed forms. What integrals remain are for quadrature."""
    expr = without_cancellation(expr)
    return Add(*map(_product, integral_terms(expr))) if expr.has(Integral) else expr


def merge_differences(expr: Expr) -> Expr:
    """∫ f·e^(θx) - ∫ f becomes ∫ f·(e^(θx) - 1), which `stable` can keep from cancelling."""
    integrands: dict[tuple[Expr, ...], list[Expr]] = defaultdict(list)
    others = []
    for term in integral_terms(expr):
        number, rest = term.as_coeff_Mul()
        integrals = [g for g in Mul.make_args(rest) if isinstance(g, Integral)]
        if len(integrals) == 1 and not peel(integrals[0])[0].has(Integral):
            integrand, *limit = peel(integrals[0])
            integrands[rest / integrals[0], *limit].append(number * integrand)
        else:
            others.append(term)
    for (factor, variable, low, high), parts in integrands.items():
        constant, varying = split_constant(common_factors_outside(Add(*parts)), variable)
        others.append(factor * constant * Integral(varying, (variable, low, high)))
    return Add(*others)
