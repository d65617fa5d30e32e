"""Closed forms of integrals, where the normal form finds them."""

from functools import lru_cache

import sympy
from sympy import Add, Expr, Integral, Mul, Symbol

from ramp_sym.proof.algebra import MINUS_ONE
from ramp_sym.proof.integrals import common_factors_outside, peel
from ramp_sym.proof.normal_form import NormalForm, to_expr
from ramp_sym.proof.polynomial import Kind, Monomial, Number, Poly, Unsupported


def _real_form(poly: Poly) -> Expr:
    """With sines and cosines again, which the normal form holds as complex exponentials."""
    groups: dict[Expr, list[Expr]] = {}
    for monomial, c in poly.terms.items():
        above, below = [], []
        for factor in Mul.make_args(to_expr(Poly({monomial: c}))):
            base, power = factor.as_base_exp()
            if base is sympy.E:
                turn = sympy.expand(power).coeff(sympy.I)
                angle, growth = sympy.factor_terms(turn), sympy.expand(power - sympy.I * turn)
                above += [sympy.exp(growth), sympy.cos(angle) + sympy.I * sympy.sin(angle)]
            elif power.is_negative:
                conjugate = base.xreplace({sympy.I: -sympy.I}) if base.has(sympy.I) else 1
                above.append(conjugate**-power)
                below.append(sympy.expand(base * conjugate) ** -power)
            else:
                above.append(factor)
        real = sympy.expand(Mul(*above), power_exp=False).xreplace({sympy.I: sympy.S.Zero})
        groups.setdefault(Mul(*below), []).append(real)
    sums = {below: Add(*terms) for below, terms in groups.items()}
    return Add(*(common_factors_outside(total) / below for below, total in sums.items()))


def _readable(poly: Poly) -> Expr:
    """One term for each denominator, with its common factors outside."""
    if MINUS_ONE in poly.walk():
        return _real_form(poly)
    groups: dict[Monomial, dict[Monomial, Number]] = {}
    for monomial, c in poly.terms.items():
        denominator = tuple((g, e) for g, e in monomial if e < 0 and g.kind is not Kind.EXP)
        groups.setdefault(denominator, {})[monomial] = c
    return Add(*(to_expr(Poly(terms)) for terms in groups.values()))


@lru_cache(maxsize=2048)
def closed_form(expr: Expr, positive: frozenset[Symbol] = frozenset()) -> Expr:
    """Do every integral that has an elementary value. The result may divide by rates.

    `positive` holds the symbols that are known to be positive.
    """
    if not expr.has(Integral):
        return expr
    if not isinstance(expr, Integral):
        return expr.func(*(closed_form(part, positive) for part in expr.args))
    try:
        poly = NormalForm(positive)(expr)
        if all(g.kind is not Kind.PRIMITIVE for g in poly.walk()):
            result = _readable(poly)
            if MINUS_ONE not in poly.walk() or NormalForm(positive).vanishes(result - expr):
                return result
    except Unsupported:
        pass
    integrand, *limit = peel(expr)
    return Integral(closed_form(integrand, positive), tuple(limit))
