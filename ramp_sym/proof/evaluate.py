"""The value of a formula as written, in double precision. It guides a search and decides nothing.

`lambdify` fails on nested integrals, so expressions are compiled to closures here.
"""

import math
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from operator import add, mul
from typing import Any

import mpmath
import sympy
from sympy import Dummy, Expr, Integral, Lambda, Sum, Symbol

from ramp_sym.proof.bracketing import sign_changes, zero_between
from ramp_sym.proof.budget import check_time
from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.functions import Arbitrary
from ramp_sym.proof.quadrature import Rule, gauss
from ramp_sym.proof.roots import Root

Scope = Mapping[Symbol, Any]
Closure = Callable[[Scope], Any]

_FUNCTIONS: dict[str, Callable[[float], float]] = {
    name: getattr(math, name)
    for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "erf", "erfc")
} | {"erfi": lambda x: float(mpmath.erfi(x))}
_CHOICES: dict[str, Callable[..., float]] = {"Abs": abs, "Max": max, "Min": min}
_MOST_TERMS = 10_000
NO_BOUND = "no bound on its error was found"


class Undefined(Exception):
    """The formula has no real value at this point."""


class NotEvaluable(Exception):
    """The formula may have a value, but none that can be trusted was found."""


@dataclass(frozen=True)
class Point:
    """Exact values for symbols, and concrete functions for arbitrary ones."""

    values: Mapping[Symbol, Expr]
    functions: Mapping[str, Lambda] = field(default_factory=dict)

    def moved(self, values: Mapping[Symbol, Expr]) -> "Point":
        return Point({**self.values, **values}, self.functions)


def _combined(operation: Callable[[Any, Any], Any], parts: list[Closure]) -> Closure:
    """From left to right. Two or three operands are the rule, and need no list."""
    if len(parts) == 2:
        a, b = parts
        return lambda scope: operation(a(scope), b(scope))
    if len(parts) == 3:
        a, b, c = parts
        return lambda scope: operation(operation(a(scope), b(scope)), c(scope))
    return lambda scope: reduce(operation, [part(scope) for part in parts])


def _power(base: float, exponent: float) -> float:
    if base < 0 and exponent % 1:
        raise Undefined("a power of a negative number")
    return float(base**exponent)


def _logarithm(value: float) -> float:
    if value <= 0:
        raise Undefined("the logarithm of a number that is not positive")
    return math.log(value)


class Evaluator:
    """Evaluates expressions at one point, remembering what they share."""

    def __init__(self, point: Point, rule: Rule | None = None) -> None:
        self.point, self.rule = point, rule or gauss(12)
        self._values: dict[Expr, Any] = {}
        self._bodies: dict[type, Closure] = {}
        self._indices: set[Symbol] = set()

    def __call__(self, expr: Expr) -> Any:
        if (value := self._values.get(expr)) is None:
            value = self._values[expr] = self._run(self._build(expr, frozenset()), {})
        return value

    def function(self, expr: Expr, x: Symbol) -> Callable[[Any], Any]:
        """The expression as a function of x, all else fixed."""
        closure = self._compile(expr, frozenset([x]))
        return lambda value: self._run(closure, {x: value})

    def _run(self, closure: Closure, scope: Scope) -> Any:
        try:
            value = closure(scope)
        except ZeroDivisionError:
            raise Undefined("a division by zero") from None
        except (OverflowError, ValueError):  # the second, for the sine of infinity
            raise NotEvaluable("a value is too large") from None
        if not math.isfinite(value):
            raise NotEvaluable("a value is too large")
        return value

    def _compile(self, expr: Expr, bound: frozenset[Symbol]) -> Closure:
        if bound and not bound.isdisjoint(free_symbols(expr)):
            return self._build(expr, bound)
        value = self(expr)
        return lambda _: value

    def _build(self, expr: Expr, bound: frozenset[Symbol]) -> Closure:
        if expr.is_Symbol:
            if expr in bound:
                return lambda scope: scope[expr]
            if expr not in self.point.values:
                raise NotEvaluable(f"{expr} has no value")
            return lambda _: self(self.point.values[expr])
        if expr.is_Rational:
            return lambda _: expr.p / expr.q
        if expr is sympy.pi or expr is sympy.E:
            return lambda _: math.pi if expr is sympy.pi else math.e
        if isinstance(expr, Integral):
            return self._integral(expr, bound)
        if isinstance(expr, Sum):
            return self._sum(expr, bound)
        if isinstance(expr, Root):
            return self._root(expr, bound)
        name = type(expr).__name__
        if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function or name in _CHOICES):
            raise NotEvaluable(f"{expr} is not a real number" if expr.is_Atom else NO_BOUND)
        parts = [self._compile(argument, bound) for argument in expr.args]
        if expr.is_Add or expr.is_Mul:
            return _combined(add if expr.is_Add else mul, parts)
        first = parts[0]
        if expr.is_Pow and expr.exp.is_Integer:
            whole = int(expr.exp)
            return lambda scope: first(scope) ** whole
        if expr.is_Pow:
            return lambda scope: _power(first(scope), parts[1](scope))
        if isinstance(expr, Arbitrary):
            return self._call(expr, parts)
        if function := _logarithm if name == "log" else _FUNCTIONS.get(name):
            return lambda scope: function(first(scope))
        if name not in _CHOICES:
            raise NotEvaluable(f"{name} cannot be evaluated")
        if (bound & free_symbols(expr)) - self._indices:  # a fixed rule is poor at a kink
            raise NotEvaluable(NO_BOUND)
        return lambda scope: _CHOICES[name](*(part(scope) for part in parts))

    def _call(self, call: Arbitrary, arguments: list[Closure]) -> Closure:
        function = self.point.functions.get(call.stem)
        if function is None or len(function.variables) != len(arguments):
            raise NotEvaluable(f"{call.stem} has no value")
        names = function.variables
        if call.func not in self._bodies:
            formula = call.body_of(function)
            self._bodies[call.func] = self._compile(formula, frozenset(names))
        body = self._bodies[call.func]
        if len(names) == 1:
            (name,), (argument,) = names, arguments
            return lambda scope: body({name: argument(scope)})
        pairs = list(zip(names, arguments, strict=True))
        return lambda scope: body({name: argument(scope) for name, argument in pairs})

    def _sum(self, expr: Sum, bound: frozenset[Symbol]) -> Closure:
        *inner, (index, *ends) = expr.limits
        if any(end.free_symbols & (bound - self._indices) for end in ends):
            raise NotEvaluable("the limits of a sum are not whole")
        j = Dummy(index.name, real=True)
        self._indices.add(j)
        term = Sum(expr.function, *inner) if inner else expr.function
        body = self._compile(substitute(term, {index: j}), bound | {j})

        def add_up(scope: Scope) -> Any:
            # Exactly, as no precision can tell a whole number from one that is close.
            indices = {s: sympy.Integer(int(scope[s])) for s in bound & self._indices}
            low, high = (end.xreplace({**self.point.values, **indices}) for end in ends)
            if not (low.is_Integer and high.is_Integer):
                raise NotEvaluable("the limits of a sum are not whole")
            if not 0 <= high - low + 1 <= _MOST_TERMS:
                raise NotEvaluable("a sum runs backwards, or has too many terms")
            check_time()
            return math.fsum(body({**scope, j: float(k)}) for k in range(int(low), int(high) + 1))

        return add_up

    def _root(self, expr: Root, bound: frozenset[Symbol]) -> Closure:
        equation, x, *ends = expr.args
        body = self._compile(equation, bound | {x})
        low, high = (self._compile(end, bound) for end in ends)

        def solve(scope: Scope) -> Any:
            def residual(value: Any) -> Any:
                return self._run(body, {**scope, x: value})

            brackets = sign_changes(residual, low(scope), high(scope))
            if not brackets:
                raise Undefined(f"an equation for {x.name} with no root in its range")
            if len(brackets) > 1:
                raise NotEvaluable(f"the equation for {x.name} has several roots")
            if (root := zero_between(residual, *brackets[0], sys.float_info.epsilon)) is None:
                raise NotEvaluable(f"the equation for {x.name} changes sign at a pole")
            return root

        return solve

    def _integral(self, expr: Integral, bound: frozenset[Symbol]) -> Closure:
        *inner, limit = expr.limits
        if len(limit) != 3:
            raise NotEvaluable("an integral without limits")
        x = limit[0]
        integrand = Integral(expr.function, *inner) if inner else expr.function
        body = self._compile(integrand, bound | {x})
        low, high = (self._compile(end, bound) for end in limit[1:])
        denominators = [
            self._compile(power.base, bound | {x})
            for power in integrand.atoms(sympy.Pow)
            if power.exp.is_negative
            and x in power.base.free_symbols
            and power.base.free_symbols <= free_symbols(integrand)
        ]
        nodes = self.rule

        def integrate(scope: Scope) -> Any:
            check_time()
            a, b = low(scope), high(scope)
            if a == b:
                return a - b
            for denominator in denominators:
                if denominator({**scope, x: a}) * denominator({**scope, x: b}) < 0:
                    raise Undefined("an integral through a pole")
            width = b - a
            return width * sum([w * body({**scope, x: a + width * s}) for s, w in nodes])

        return integrate
