"""Integrals rewritten with antiderivatives of one variable, which can be tabulated once."""

from functools import lru_cache

import sympy
from sympy import Add, Dummy, Expr, Integral, S, Symbol

from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.cases import has_switch
from ramp_sym.proof.integrals import map_integrals, peel

VARIABLE = Dummy("x", real=True)
_MOST_TERMS = 64


class Primitive(Expr):
    """Primitive(integrand, point): some fixed antiderivative in `VARIABLE`, at the point."""

    is_commutative = True
    is_number = False

    @property
    def bound_symbols(self) -> list[Symbol]:
        return [VARIABLE]

    @property
    def free_symbols(self) -> set[Symbol]:
        return set(free_symbols(self.args[1]))


def _products(expr: Expr, x: Symbol) -> list[tuple[Expr, Expr]] | None:
    """As a sum of products of a factor without x and one with x alone, if it is one."""
    if x not in free_symbols(expr):
        return [(expr, S.One)]
    if free_symbols(expr) == {x}:
        return [(S.One, expr)]
    if isinstance(expr, sympy.exp):
        fixed, moving = sympy.expand_mul(expr.exp).as_independent(x, as_Add=True)
        return [(sympy.exp(fixed), sympy.exp(moving))] if free_symbols(moving) <= {x} else None
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        arguments = [expr.base] * int(expr.exp)
    elif expr.is_Add or expr.is_Mul:
        arguments = expr.args
    else:
        return None
    pairs = [] if expr.is_Add else [(S.One, S.One)]
    for argument in arguments:
        if (part := _products(argument, x)) is None or len(pairs) * len(part) > _MOST_TERMS:
            return None
        pairs = pairs + part if expr.is_Add else [(a * c, b * d) for a, b in pairs for c, d in part]
    return pairs


def _separated(integral: Integral) -> Expr:
    integrand, x, low, high = peel(integral)
    integrand, low, high = map(separated, (integrand, low, high))
    pairs = None if has_switch(integrand) or integrand.has(Integral) else _products(integrand, x)
    if pairs is None:
        return Integral(integrand, (x, low, high))
    terms = []
    for factor, moving in pairs:
        own = moving.xreplace({x: VARIABLE})
        terms.append(factor * (Primitive(own, high) - Primitive(own, low)))
    return Add(*terms)


@lru_cache(maxsize=1024)
def separated(expr: Expr) -> Expr:
    """The same value, with `Primitive` for each integral whose other symbols factor out."""
    return map_integrals(expr, _separated)
