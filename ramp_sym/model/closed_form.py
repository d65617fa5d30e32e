"""Closed forms of integrals, where the normal form finds them."""

from functools import lru_cache

import sympy
from sympy import Add, Expr, Integral

from ramp_sym.model.integrals import peel
from ramp_sym.model.symbols import PARAMETERS, symbol, t, t1, x
from ramp_sym.proof.algebra import MINUS_ONE
from ramp_sym.proof.normal_form import NormalForm, to_expr
from ramp_sym.proof.polynomial import Kind, Monomial, Number, Poly, Unsupported

_POSITIVE = (*map(symbol, PARAMETERS), t, t1, x)


def _readable(poly: Poly) -> Expr:
    """One term for each denominator, with its common factors outside."""
    if MINUS_ONE in poly.walk():  # sines and cosines, which the normal form holds as exponentials
        terms = (sympy.re(to_expr(Poly({m: c}))) for m, c in poly.terms.items())
        return Add(*(part for term in terms for part in Add.make_args(sympy.expand_mul(term))))
    groups: dict[Monomial, dict[Monomial, Number]] = {}
    for monomial, c in poly.terms.items():
        denominator = tuple((g, e) for g, e in monomial if e < 0 and g.kind is not Kind.EXP)
        groups.setdefault(denominator, {})[monomial] = c
    return Add(*(to_expr(Poly(terms)) for terms in groups.values()))


@lru_cache(maxsize=2048)
def closed_form(expr: Expr) -> Expr:
    """Do every integral that has an elementary value. The result may divide by rates."""
    if not expr.has(Integral):
        return expr
    if not isinstance(expr, Integral):
        return expr.func(*map(closed_form, expr.args))
    try:
        poly = NormalForm(_POSITIVE)(expr)
        if all(g.kind is not Kind.PRIMITIVE for g in poly.walk()):
            result = _readable(poly)
            if not result.has(sympy.re, sympy.im, sympy.arg, sympy.I):
                return result
    except Unsupported:
        pass
    integrand, *limit = peel(expr)
    return Integral(closed_form(integrand), tuple(limit))
