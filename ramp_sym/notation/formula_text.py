"""SymPy expressions as the formulas of a model file."""

from fractions import Fraction

import sympy
from sympy import Basic, Expr, Integral, Rational, Sum
from sympy.core.relational import Relational
from sympy.printing.precedence import precedence
from sympy.printing.str import StrPrinter

from ramp_sym.proof.cases import Cases


class FormulaPrinter(StrPrinter):
    def _print_Pow(self, expr: Expr, rational: bool = False) -> str:
        return str(super()._print_Pow(expr, rational)).replace("**", "^")

    def _print_Mul(self, expr: Expr) -> str:
        number, rest = expr.as_coeff_Mul()
        if number.is_Rational and (decimal := _decimal(number)) and number.q > 4:
            factor = self.parenthesize(rest, precedence(expr), strict=True)
            return decimal + (factor[1:] if factor.startswith("1/") else f"*{factor}")
        return str(super()._print_Mul(expr))

    def _print_Rational(self, number: Rational) -> str:
        return _decimal(number) or str(super()._print_Rational(number))

    def _print_Float(self, number: Expr) -> str:
        return repr(float(number))

    def _print_Exp1(self, _: Expr) -> str:
        return "exp(1)"

    def _print_Dummy(self, variable: Expr) -> str:
        return f"{variable.name}_{variable.dummy_index % 10**9}"

    def _call(self, name: str, *arguments: object) -> str:
        return f"{name}({', '.join(map(self.doprint, arguments))})"

    def _print_Abs(self, expr: Expr) -> str:
        return self._call("abs", *expr.args)

    def _print_LatticeOp(self, expr: Expr) -> str:
        return self._call(type(expr).__name__.lower(), *sympy.ordered(expr.args))

    def _binder(self, name: str, expr: Integral | Sum) -> str:
        text = self.doprint(expr.function)
        for limit in expr.limits:
            text = self._call(name, text, *limit)
        return text

    def _print_Integral(self, expr: Integral) -> str:
        return self._binder("integral", expr)

    def _print_Sum(self, expr: Sum) -> str:
        return self._binder("sum", expr)

    def _print_Relational(self, relation: Relational) -> str:
        sign = "=" if relation.rel_op == "==" else relation.rel_op
        return f"{self.doprint(relation.lhs)} {sign} {self.doprint(relation.rhs)}"

    def _print_Cases(self, expr: Cases) -> str:
        text = self.doprint(expr.rows[-1][0])
        for value, relations in reversed(expr.rows[:-1]):
            chosen = self.doprint(value)
            for low, sign, high in reversed(relations):
                test = f"{self.doprint(low)} {sign} {self.doprint(high)}"
                chosen = self._call("cases", test, chosen, text)
            text = chosen
        return str(text)


def _decimal(number: Rational) -> str:
    """The number with a point, if that is exact and short."""
    if number.q == 1 or number.q > 10**15 or abs(number.p) > 10**15:
        return ""
    text = repr(number.p / number.q)
    return text if Fraction(text) == Fraction(number.p, number.q) else ""


def formula_text(expr: Basic) -> str:
    """Text that reads back as the same value.

    >>> a, t = sympy.symbols("a t")
    >>> formula_text(Integral(a * sympy.Min(t, 2) ** 2 / 10, (t, 0, a)))
    'integral(0.1*a*min(2, t)^2, t, 0, a)'
    """
    return str(FormulaPrinter().doprint(expr))
