"""The value of a formula as written, by quadrature and with no algebra.

`lambdify` fails on nested integrals, so expressions are compiled to closures here.
"""

import math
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
from ramp_sym.proof.functions import Arbitrary, derivative
from ramp_sym.proof.quadrature import Rule, gauss
from ramp_sym.proof.roots import Root

Scope = Mapping[Symbol, Any]
Closure = Callable[[Scope], Any]

# Past this argument, an exponential or a sine may hide a peak between the nodes.
_RESOLVABLE = 150
_LARGEST_ARGUMENT = 10_000
_GAUSSIAN = {"erf", "erfc", "erfi"}
_FUNCTIONS = {"exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "log", "atan", *_GAUSSIAN}
_MOST_TERMS = 10_000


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


class Evaluator:
    """Evaluates expressions at one point, remembering what they share."""

    def __init__(self, point: Point, rule: Rule | None = None) -> None:
        self.point, self.rule = point, rule or gauss(12)
        self.context = self.rule.context
        self.spread = 0  # the most bits by which a value differed from 1: what can cancel
        self._values: dict[Expr, Any] = {}
        self._bodies: dict[type, Closure] = {}
        self._indices: set[Symbol] = set()

    def __call__(self, expr: Expr) -> Any:
        if expr not in self._values:
            value = self._values[expr] = self._run(self._build(expr, frozenset()), {})
            bits = int(self.context.mag(value)) if value else 0
            # A small sum is what cancellation leaves, and a small product may hold such a sum.
            self.spread = max(self.spread, bits if expr.is_Add or expr.is_Mul else abs(bits))
        return self._values[expr]

    def function(self, expr: Expr, x: Symbol) -> Callable[[Any], Any]:
        """The expression as a function of x, all else fixed."""
        closure = self._compile(expr, frozenset([x]))
        return lambda value: self._run(closure, {x: value})

    def _run(self, closure: Closure, scope: Scope) -> Any:
        try:
            value = closure(scope)
        except ZeroDivisionError:
            raise Undefined("a division by zero") from None
        except OverflowError:
            raise NotEvaluable("a value is too large") from None
        if self.context.isnan(value) or self.context.isinf(value):
            raise NotEvaluable("a value is too large")
        return value

    def _compile(self, expr: Expr, bound: frozenset[Symbol]) -> Closure:
        if bound and not bound.isdisjoint(free_symbols(expr)):
            return self._build(expr, bound)
        value = self(expr)
        return lambda _: value

    def _build(self, expr: Expr, bound: frozenset[Symbol]) -> Closure:
        context = self.context
        if expr.is_Symbol:
            if expr in bound:
                return lambda scope: scope[expr]
            if expr not in self.point.values:
                raise NotEvaluable(f"{expr} has no value")
            return lambda _: self(self.point.values[expr])
        if expr.is_Rational:
            return lambda _: context.mpf(expr.p) / expr.q
        if expr in (sympy.pi, sympy.E):
            return lambda _: +(context.pi if expr is sympy.pi else context.e)
        if isinstance(expr, Integral):
            return self._integral(expr, bound)
        if isinstance(expr, Sum):
            return self._sum(expr, bound)
        if isinstance(expr, Root):
            return self._root(expr, bound)
        # The index of a sum takes single values, so nothing can hide between them.
        varies = any(s not in self._indices for s in bound & free_symbols(expr)) if bound else False
        name = type(expr).__name__
        if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function) and name not in (
            "Max",
            "Min",
        ):
            raise NotEvaluable(f"{expr if expr.is_Atom else name} cannot be evaluated")
        parts = [self._compile(argument, bound) for argument in expr.args]
        if expr.is_Add or expr.is_Mul:
            return _combined(add if expr.is_Add else mul, parts)
        if expr.is_Pow:
            return self._power(expr, parts[0], parts[1], varies)
        if isinstance(expr, Arbitrary):
            return self._call(expr, parts)
        if name in _FUNCTIONS:
            return self._elementary(name, parts[0], varies)
        if name in ("Abs", "Max", "Min") and not varies:  # a kink could hide between the nodes
            choose: Any = {"Abs": abs, "Max": max, "Min": min}[name]
            return lambda scope: choose(*(part(scope) for part in parts))
        raise NotEvaluable(f"{name} cannot be evaluated here")

    def _power(self, expr: Expr, base: Closure, exponent: Closure, varies: bool) -> Closure:
        limit = 4 * _RESOLVABLE if varies else _LARGEST_ARGUMENT
        if expr.exp.is_Integer and abs(expr.exp) <= limit:
            whole = int(expr.exp)
            return lambda scope: base(scope) ** whole

        def power(scope: Scope) -> Any:
            b, e = base(scope), exponent(scope)
            if b < 0:
                raise Undefined("a power of a negative number")
            if abs(e) > limit:
                raise NotEvaluable("an exponent is too large")
            return b**e

        return power

    def _elementary(self, name: str, argument: Closure, varies: bool) -> Closure:
        function = getattr(self.context, name)
        if self.context is mpmath.fp:  # which wraps these, for complex arguments
            function = getattr(math, name, function)
        if name == "erfi" and self.context is mpmath.fp:  # there it is a series that may not end
            function = lambda value: float(mpmath.erfi(value))  # noqa: E731
        limit = _RESOLVABLE if varies else _LARGEST_ARGUMENT

        most = math.inf if name in ("log", "atan") else limit**0.5 if name in _GAUSSIAN else limit
        is_log = name == "log"

        def apply(scope: Scope) -> Any:
            value = argument(scope)
            if is_log and value <= 0:
                raise Undefined("the logarithm of a number that is not positive")
            if abs(value) > most:
                raise NotEvaluable(f"the argument of {name} is too large")
            return function(value)

        return apply

    def _call(self, call: Arbitrary, arguments: list[Closure]) -> Closure:
        function = self.point.functions.get(call.stem)
        if function is None or len(function.variables) != len(arguments):
            raise NotEvaluable(f"{call.stem} has no value")
        names = function.variables
        if call.func not in self._bodies:
            formula = derivative(function, call.order)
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
            places = map(self.context.mpf, range(int(low), int(high) + 1))
            terms = [body({**scope, j: place}) for place in places]
            sizes = (int(self.context.mag(value)) for value in terms if value)
            self.spread = max([self.spread, *sizes])
            return self.context.fsum(terms)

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
            if (root := zero_between(residual, *brackets[0], self.context.eps)) is None:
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
        nodes = self.rule.nodes

        def integrate(scope: Scope) -> Any:
            check_time()
            a, b = low(scope), high(scope)
            if a == b:
                return a - b
            for denominator in denominators:
                if denominator({**scope, x: a}) * denominator({**scope, x: b}) < 0:
                    raise Undefined("an integral runs through a pole")
            width = b - a
            return width * sum([w * body({**scope, x: a + width * s}) for s, w in nodes])

        return integrate
