"""From stable SymPy expressions to the graph of operations."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import reduce
from itertools import count
from operator import add, mul

import sympy
from sympy import Expr, Integral, Max, Min, S, Sum, Symbol, default_sort_key

from ramp_sym.errors import InputError, shorten
from ramp_sym.numeric.graph import (
    HUGE,
    INFINITY,
    ONE,
    ZERO,
    Node,
    argument,
    call,
    extreme,
    number,
)
from ramp_sym.numeric.operations import FUNCTIONS, bound, divided, whole_power
from ramp_sym.numeric.overflow import overwhelming_divisor, regrouped
from ramp_sym.numeric.roughness import roughness
from ramp_sym.numeric.sigmoids import integrated_sigmoids
from ramp_sym.numeric.stable import Divided, Expm1
from ramp_sym.proof.calculus import outermost
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.functions import Arbitrary


def _when_known(node: Node) -> tuple[int, bool]:
    """What depends on the parameters alone comes first, so that it is shared."""
    return len(node.inputs), node.op != "number"


class Lowering:
    """Lowers expressions in which some symbols stand for given nodes."""

    def __init__(self, values: Mapping[Expr, Node] | None = None) -> None:
        self.values = dict(values or {})
        self._done: dict[Expr, Node] = dict(self.values)
        self._given: dict[tuple[Symbol, Node], Lowering] = {}

    def __call__(self, expr: Expr) -> Node:
        if expr not in self._done:
            self._done[expr] = self._lower(expr)
        return self._done[expr]

    def _ordered(self, parts: Iterable[Expr]) -> list[Node]:
        return sorted(map(self, sorted(parts, key=default_sort_key)), key=_when_known)

    def _lower(self, expr: Expr) -> Node:
        if expr.is_Rational:
            return number(Fraction(expr.p, expr.q))
        if expr.is_Symbol:
            return Node("parameter", label=expr.name)
        if expr is sympy.pi or expr is sympy.E:
            return Node("pi") if expr is sympy.pi else call("exp", ONE)
        if expr.is_Add:
            return reduce(add, self._ordered(list(expr.args)))
        if expr.is_Mul and (divisor := overwhelming_divisor(expr)) is not None:
            return call("choose", call("abs", self(divisor)) - HUGE, ZERO, self._product(expr))
        if expr.is_Mul:
            return self._product(expr)
        if expr.is_Pow:
            return self._power(*expr.args)
        if isinstance(expr, Integral | Sum):
            body, variable, low, high = outermost(expr)
            if isinstance(expr, Integral):
                return self._integral(body, variable, self(low), self(high))
            inside = self.binding(variable)
            return bound("sum", inside(body), inside(variable), self(low), self(high))
        if isinstance(expr, Cases):
            return self._cases(expr)
        if isinstance(expr, Min | Max):
            return extreme(
                "lesser" if isinstance(expr, Min) else "greater", self._ordered(expr.args)
            )
        arguments = [self(part) for part in expr.args]
        if isinstance(expr, Divided):
            return divided(arguments)
        if isinstance(expr, Expm1):
            return arguments[0] * call("exprel", arguments[0])
        if expr.is_Atom:  # an infinite or imaginary number
            raise InputError(
                "a formula or one of its derivatives divides by zero, or has no real value",
                place="[define]",
            )
        name = type(expr).__name__.lower()
        if isinstance(expr, Arbitrary) or name not in FUNCTIONS:
            raise InputError(f"{shorten(str(expr.func))} has no formula that can be computed")
        return call(name, *arguments)

    def _product(self, expr: Expr) -> Node:
        if power := regrouped(expr):
            return self(power.factor) * self._power(power.base, power.exponent)
        below = [g for g in expr.args if g.is_Pow and g.exp.is_Rational and g.exp < 0]
        above = reduce(mul, self._ordered([g for g in expr.args if g not in below]), ONE)
        return above / reduce(mul, self._ordered([1 / g for g in below]), ONE)

    def _integral(self, integrand: Expr, variable: Symbol, low: Node, high: Node) -> Node:
        closed, others = integrated_sigmoids(integrand, variable, self, low, high)
        if others == 0:
            return closed
        inside = self.binding(variable)
        x = inside(variable)
        panel = argument(f"{x.label}a"), argument(f"{x.label}b")
        is_rough = roughness(others, variable, self, panel)
        return closed + bound("integral", inside(others), x, low, high, is_rough, panel)

    def _power(self, base: Expr, exponent: Expr) -> Node:
        if exponent.is_Rational and exponent < 0:
            return ONE / self._power(base, -exponent)
        if exponent.is_Integer:
            return whole_power(self(base), int(exponent))
        if exponent == S.Half:
            return call("sqrt", self(base))
        return call("pow", self(base), self(exponent))

    def _cases(self, cases: Expr) -> Node:
        result = INFINITY - INFINITY  # no value where no row holds
        for value, relations in reversed(cases.rows):
            chosen = self(value)
            for low, operator, high in relations:
                if operator == "<":
                    chosen = call("choose", self(high) - self(low), chosen, result)
                else:
                    gap = self(low) - self(high)
                    gap = call("abs", gap) if operator == "=" else gap
                    chosen = call("choose", gap, result, chosen)
            result = chosen
        return result

    def binding(self, variable: Symbol) -> "Lowering":
        """The same under an integral or a sum over this variable."""
        taken = {str(node.label).rstrip("ab") for v in self.values.values() for node in v.inputs}
        fresh = next(f"x{index}" for index in count() if f"x{index}" not in taken)
        return self.giving(variable, argument(fresh))

    def giving(self, variable: Symbol, value: Node) -> "Lowering":
        if (variable, value) not in self._given:
            self._given[variable, value] = Lowering({**self.values, variable: value})
        return self._given[variable, value]
