"""Expressions in SymPy's own classes, so that all of SymPy works on them."""

import sympy
from sympy import Derivative, Dummy, Expr, Function, Piecewise, Subs, Symbol

from ramp_sym.proof.calculus import unused_variable
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.functions import Arbitrary
from ramp_sym.proof.order import Relation

_RELATIONS = {"<": sympy.Lt, "<=": sympy.Le, "=": sympy.Eq}


def with_letters(expr: Expr, taken: frozenset[Symbol] = frozenset()) -> Expr:
    """With a letter of its own for each nameless bound variable, and none of those `taken`."""
    used, letters = {*taken, *(s for s in expr.atoms(Symbol) if not s.is_Dummy)}, {}
    for variable in sorted(expr.atoms(Dummy), key=lambda dummy: dummy.dummy_index):
        letters[variable] = unused_variable(used)
        used.add(letters[variable])
    return expr.xreplace(letters)


def plain_relation(relation: Relation) -> Expr:
    """As an inequality or an equation of SymPy's."""
    return _RELATIONS[relation.operator](plain_sympy(relation.low), plain_sympy(relation.high))


def plain_sympy(expr: Expr) -> Expr:
    """With undefined functions for arbitrary ones, and a `Piecewise` for cases.

    >>> from ramp_sym.proof.functions import arbitrary, symbol
    >>> plain_sympy(arbitrary("f", 1)(symbol("t")))
    Derivative(f(t), t)
    """
    if isinstance(expr, Cases):
        return Piecewise(
            *((plain_sympy(g), sympy.And(*map(plain_relation, when))) for g, when in expr.rows)
        )
    parts = tuple(map(plain_sympy, expr.args))
    if not isinstance(expr, Arbitrary):
        return expr if parts == expr.args else expr.func(*parts)
    function = Function(expr.stem)
    if not expr.order:
        return function(*parts)
    x = parts[0] if parts[0].is_Symbol else Dummy("xi", real=True)
    derivative = Derivative(function(x), (x, expr.order))
    return derivative if x == parts[0] else Subs(derivative, x, parts[0])
