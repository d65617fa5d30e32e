"""An integrand on a box of complex numbers, whose size there bounds the error of Gauss's rule."""

from collections.abc import Callable
from functools import reduce
from operator import add, mul
from typing import Protocol

from flint import acb
from sympy import Expr, Integral, Symbol

from ramp_sym.proof.balls.elementary import ENTIRE
from ramp_sym.proof.balls.primitives import Primitive
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.integrals import peel

Outside = Callable[[Expr], acb]  # the value of what does not hold the variable
NOT_ANALYTIC = acb("nan", "nan")


class Continued(Protocol):
    def continued(self, z: acb) -> acb: ...


def analytic_value(
    expr: Expr, x: Symbol, z: acb, outside: Outside, table: Callable[[Expr], Continued]
) -> acb:
    """The values for x in z. They are finite only if `expr` is analytic in x on all of z.

    `table` gives the antiderivative of an integrand.
    """
    known: dict[Expr, acb] = {x: z}

    def value(part: Expr) -> acb:
        if (found := known.get(part)) is None:
            found = known[part] = compute(part) if x in free_symbols(part) else outside(part)
        return found

    def compute(part: Expr) -> acb:
        if isinstance(part, Integral):  # a mean along the straight path
            integrand, inner, low, high = peel(part)
            a, b = value(low), value(high)
            return (b - a) * analytic_value(integrand, inner, a.union(b), value, table)
        if isinstance(part, Primitive):
            return table(part.args[0]).continued(value(part.args[1]))
        name = type(part).__name__
        if name not in ("Add", "Mul", "Pow", "log", "tanh", *ENTIRE):
            return NOT_ANALYTIC
        arguments = [value(argument) for argument in part.args]
        if not all(argument.is_finite() for argument in arguments):
            return NOT_ANALYTIC
        if part.is_Add or part.is_Mul:
            return reduce(add if part.is_Add else mul, arguments)
        first = arguments[0]
        if part.is_Pow and part.exp.is_Integer:
            return first ** int(part.exp)
        if part.is_Pow:
            return (first.log(analytic=True) * arguments[1]).exp()
        if name == "log":
            return first.log(analytic=True)
        return first.tanh() if name == "tanh" else ENTIRE[name](first)

    return value(expr)
