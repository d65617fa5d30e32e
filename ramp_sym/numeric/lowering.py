"""From stable SymPy expressions to the graph of operations."""

from collections.abc import Mapping
from fractions import Fraction
from functools import reduce
from operator import add, mul

import sympy
from sympy import Expr, Integral, S, default_sort_key

from ramp_sym.numeric.graph import (
    ONE,
    ZERO,
    Node,
    Routine,
    argument,
    call,
    number,
    substitute,
    walk,
)
from ramp_sym.numeric.stable import Divided, Expm1
from ramp_sym.paper.symbols import M, price
from ramp_sym.proof.integrals import peel

_LONGEST_PRODUCT = 8  # a higher power is left to pow


def _when_known(node: Node) -> tuple[int, bool]:
    """What depends on the parameters alone comes first, so that it is shared."""
    return len(node.inputs), node.op != "number"


def divided(nodes: list[Node]) -> Node:
    """Nodes at 0 save an exponential, and the low orders have quick routines of their own."""
    others = [node for node in nodes if node != ZERO]
    if len(others) == 1 and len(nodes) <= 3:
        return call("exprel" if len(nodes) == 2 else "exprel2", *others)
    return call({2: "divided1", 3: "divided2"}.get(len(nodes), "divided"), *nodes)


def whole_power(base: Node, count: int) -> Node:
    if count > _LONGEST_PRODUCT:
        return call("pow", base, number(count))
    return reduce(mul, [base] * count, ONE)


class Lowering:
    """Lowers expressions in which some symbols stand for given nodes."""

    def __init__(self, values: Mapping[Expr, Node] | None = None) -> None:
        payment = {M: Node("payment", label="due"), price: Node("payment", label="price")}
        self.values = dict(values or {})
        self._done: dict[Expr, Node] = payment | self.values

    def __call__(self, expr: Expr) -> Node:
        if expr not in self._done:
            self._done[expr] = self._lower(expr)
        return self._done[expr]

    def _ordered(self, parts: list[Expr]) -> list[Node]:
        return sorted(map(self, sorted(parts, key=default_sort_key)), key=_when_known)

    def _lower(self, expr: Expr) -> Node:
        if expr.is_Rational:
            return number(Fraction(expr.p, expr.q))
        if expr.is_Symbol:
            return Node("parameter", label=expr.name)
        if expr in (sympy.pi, sympy.E):
            return Node("pi") if expr is sympy.pi else call("exp", ONE)
        if expr.is_Add:
            return reduce(add, self._ordered(list(expr.args)))
        if expr.is_Mul:
            below = [g for g in expr.args if g.is_Pow and g.exp.is_Rational and g.exp < 0]
            above = reduce(mul, self._ordered([g for g in expr.args if g not in below]), ONE)
            return above / reduce(mul, self._ordered([1 / g for g in below]), ONE)
        if expr.is_Pow:
            return self._power(*expr.args)
        if isinstance(expr, Integral):
            return self._integral(expr)
        arguments = [self(part) for part in expr.args]
        if isinstance(expr, Divided):
            return divided(arguments)
        if isinstance(expr, Expm1):
            return arguments[0] * call("exprel", arguments[0])
        return call(type(expr).__name__.lower(), *arguments)

    def _power(self, base: Expr, exponent: Expr) -> Node:
        if exponent.is_Rational and exponent < 0:
            return ONE / self._power(base, -exponent)
        if exponent.is_Integer:
            return whole_power(self(base), int(exponent))
        if exponent == S.Half:
            return call("sqrt", self(base))
        return call("pow", self(base), self(exponent))

    def _integral(self, integral: Integral) -> Node:
        """The integrand becomes a routine of x, and of the values that do not change with x."""
        integrand, variable, low, high = peel(integral)
        x = argument(f"x{len(self.values)}")
        body = Lowering({**self.values, variable: x})(integrand)
        varying = [node for node in walk([body]) if x in node.inputs]
        fixed = dict.fromkeys(
            part
            for part in (*(child for node in varying for child in node.args), body)
            if x not in part.inputs and part.op != "number"
        )
        names = [f"w{index}" for index in range(len(fixed))]
        inside = {x: argument("x"), **dict(zip(fixed, map(argument, names), strict=True))}
        routine = Routine("integrand", ("x", *names), substitute([body], inside))
        return Node("integral", (self(low), self(high), *fixed), routine)
