"""An entry of a model as the text of a formula, whether it is given as text, a number or SymPy.

Symbols and functions count by their names alone, whatever SymPy assumes of them.
"""

from decimal import Decimal
from numbers import Real
from typing import Any

import sympy
from sympy import Basic, Derivative, Expr, Piecewise, Subs, Symbol
from sympy.core.function import AppliedUndef, UndefinedFunction
from sympy.core.relational import Relational

from ramp_sym.errors import InputError, shorten
from ramp_sym.notation.formula_text import FormulaPrinter
from ramp_sym.notation.model_formula import LONGEST_MODEL_FORMULA, PI
from ramp_sym.notation.names import canonical
from ramp_sym.notation.values import check_name, read_value

_NOT_REAL = (sympy.oo, -sympy.oo, sympy.zoo, sympy.nan)


def _spelt(name: str) -> str:
    try:
        return check_name(canonical(name))
    except InputError as error:
        raise InputError(f"{shorten(name)!r}: {error.cause}") from None


class _EntryPrinter(FormulaPrinter):
    def _print_Symbol(self, name: Symbol) -> str:
        return _spelt(name.name)

    def _print_AppliedUndef(self, call: AppliedUndef) -> str:
        return self._call(_spelt(call.name), *call.args)

    def _print_Function(self, call: Expr) -> str:
        # SymPy passes over a method for AppliedUndef.
        is_named = isinstance(call, AppliedUndef)
        return self._print_AppliedUndef(call) if is_named else super()._print_Function(call)

    def _print_Pi(self, _: Expr) -> str:
        return PI

    def _print_ImaginaryUnit(self, _: Expr) -> str:
        raise InputError('SymPy\'s I is the imaginary unit; a level is Function("I")(t)')

    def _slope(self, derivative: Expr, *point: Expr) -> str:
        call = derivative.args[0]
        if not isinstance(call, AppliedUndef) or set(call.args) != set(derivative.variables):
            raise InputError("a Derivative must be that of a function of one variable; use doit()")
        primes = "'" * derivative.derivative_count
        return self._call(_spelt(call.name) + primes, *(point or call.args))

    def _print_Derivative(self, derivative: Derivative) -> str:
        return self._slope(derivative)

    def _print_Subs(self, expr: Subs) -> str:
        if not isinstance(expr.expr, Derivative) or set(expr.variables) != {*expr.expr.variables}:
            raise InputError("a Subs must be a derivative at a point; use doit()")
        return self._slope(expr.expr, *expr.point)

    def _print_Piecewise(self, expr: Piecewise) -> str:
        *rows, (otherwise, always) = expr.args
        if always != sympy.true:
            raise InputError("the last row of a Piecewise must have the condition True")
        text = self.doprint(otherwise)
        for value, test in reversed(rows):
            text = self._chosen(test, self.doprint(value), text)
        return str(text)

    def _chosen(self, test: Basic, value: str, otherwise: str) -> str:
        if len(value) + len(otherwise) > LONGEST_MODEL_FORMULA:
            raise InputError(f"longer than the limit of {LONGEST_MODEL_FORMULA} characters")
        if isinstance(test, sympy.And):
            for part in test.args:
                value = self._chosen(part, value, otherwise)
            return value
        if isinstance(test, sympy.Or):
            for part in test.args:
                otherwise = self._chosen(part, value, otherwise)
            return otherwise
        if not isinstance(test, Relational) or test.rel_op in ("==", "!="):
            raise InputError(f"a Piecewise takes inequalities, not {shorten(str(test))}")
        return self._call("cases", test, value, otherwise)


def entry_text(value: Any) -> str:
    """A name, a formula or a condition.

    >>> entry_text(sympy.pi * Symbol("λ", positive=True))
    'pi()*lambda'
    """
    if isinstance(value, str):
        return value
    if isinstance(value, UndefinedFunction):
        return _spelt(value.name)
    if isinstance(value, Basic):
        if value.has(*_NOT_REAL):
            raise InputError(f"must be finite, not {shorten(str(value))}")
        return str(_EntryPrinter().doprint(value))
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"must be a formula in quotes or a number, not {shorten(repr(value))}")
    read_value(value)  # refuses what is not finite
    return str(value)


def functions_called(value: Any) -> list[str]:
    """The functions in a SymPy expression. Its text would not tell D(a + b) from a product."""
    calls = value.atoms(AppliedUndef) if isinstance(value, Basic) else ()
    return sorted(_spelt(call.name) for call in calls)
