"""Expressions in SymPy's own classes, so that all of SymPy works on them."""

from collections.abc import Mapping

import sympy
from sympy import Basic, Derivative, Dummy, Expr, Function, Lambda, Piecewise, Subs, Symbol
from sympy.core.function import UndefinedFunction

from ramp_sym.proof.calculus import unused_variable
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.functions import Arbitrary

_RELATIONS = {"<": sympy.Lt, "<=": sympy.Le, "=": sympy.Eq}


def with_letters(expr: Expr, taken: frozenset[Symbol] = frozenset()) -> Expr:
    """With a letter of its own for each nameless bound variable, and none of those `taken`."""
    used, letters = {*taken, *(s for s in expr.atoms(Symbol) if not s.is_Dummy)}, {}
    for variable in sorted(expr.atoms(Dummy), key=lambda dummy: dummy.dummy_index):
        letters[variable] = unused_variable(used)
        used.add(letters[variable])
    return expr.xreplace(letters)


class _TakesFunctions(Expr):
    """SymPy 1.14 raises a TypeError for `subs(f, Lambda(...))` on any integral or sum."""

    def _eval_subs(self, old: Basic, new: Basic) -> Expr:
        if not isinstance(old, UndefinedFunction):
            return super()._eval_subs(old, new)
        arriving = new.free_symbols if isinstance(new, Lambda) else set()
        captured = arriving & set(self.variables) - self.free_symbols
        renamed = self.xreplace({x: Dummy(x.name, real=True) for x in captured})
        return self.func(*(part.subs(old, new) for part in renamed.args))


class Integral(_TakesFunctions, sympy.Integral):
    """SymPy's own, but that a function can be put into it."""


class Sum(_TakesFunctions, sympy.Sum):
    """SymPy's own, but that a function can be put into it."""


def _converted(expr: Expr, classes: Mapping[type, type]) -> Expr:
    if isinstance(expr, Cases):
        rows = []
        for value, when in expr.rows:
            tests = (
                _RELATIONS[s](_converted(a, classes), _converted(b, classes)) for a, s, b in when
            )
            rows.append((_converted(value, classes), sympy.And(*tests)))
        return Piecewise(*rows)
    parts = tuple(_converted(part, classes) for part in expr.args)
    if not isinstance(expr, Arbitrary):
        kind = classes.get(expr.func, expr.func)
        return expr if (kind, parts) == (expr.func, expr.args) else kind(*parts)
    function = Function(expr.stem)
    if not expr.order:
        return function(*parts)
    if expr.places:
        slots = [Dummy("xi", real=True) for _ in parts]
        slope = function(*slots).diff(*(slots[place] for place in expr.places))
        return slope.subs(list(zip(slots, parts, strict=True)))
    x = parts[0] if parts[0].is_Symbol else Dummy("xi", real=True)
    derivative = Derivative(function(x), (x, expr.order))
    return derivative if x == parts[0] else Subs(derivative, x, parts[0])


def plain_sympy(expr: Expr) -> Expr:
    """With undefined functions for arbitrary ones, and a `Piecewise` for cases."""
    has_functions = expr.has(Arbitrary)
    return _converted(expr, {sympy.Integral: Integral, sympy.Sum: Sum} if has_functions else {})
