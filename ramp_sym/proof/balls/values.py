"""The value of a formula as written at one point, in a ball that is proved to hold it."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import reduce
from operator import add, mul
from types import MappingProxyType

import sympy
from flint import acb, arb, fmpq
from sympy import Expr, Integral, Sum, Symbol

from ramp_sym.proof.balls import arithmetic, zeros
from ramp_sym.proof.balls.germ import UNBOUNDED
from ramp_sym.proof.balls.running import RunningIntegral
from ramp_sym.proof.budget import check_time
from ramp_sym.proof.calculus import differentiate, free_symbols, outermost, substitute
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.evaluate import Point, Undefined
from ramp_sym.proof.functions import Arbitrary
from ramp_sym.proof.roots import Root
from ramp_sym.proof.singular import with_ends_at_zero

Given = Mapping[Symbol, acb]
Closure = Callable[[Given, bool], acb]  # of the bound symbols, and of the flag `analytic`
Bound = frozenset[Symbol]
Row = tuple[Iterable[arithmetic.Condition], Callable[[], acb]]

_NOTHING: Given = MappingProxyType({})
_CONSTANTS = {sympy.pi: arb.pi, sympy.E: arb.const_e}
_CHOICES = {sympy.Max: arithmetic.maximum, sympy.Min: arithmetic.minimum}
_MOST_TERMS, _HIGHEST_EXACT_POWER = 10_000, 64


def value(expr: Expr, point: Point, given: Given = _NOTHING, analytic: bool = False) -> acb:
    """At the current precision. The ball is not finite if no value was proved.

    `given` overrides the point in `expr`, but not in the formulas that are the point's values:
    put those in with `opened` first, if it should. With `analytic`, a ball is finite only if the
    value is analytic on all that is given. Raises `Undefined` if there is provably no real value.
    """
    return Balls(point).function(expr, frozenset(given))(given, analytic)


def opened(expr: Expr, point: Point, kept: Bound = frozenset()) -> Expr:
    """With the formulas that the point gives its symbols put in, but for those `kept`."""
    formulas = {x: g for x, g in point.values.items() if x not in kept and free_symbols(g)}
    for _ in formulas:
        expr = substitute(expr, formulas)
    return expr


def _is_call(expr: Expr) -> bool:
    return isinstance(expr, sympy.Function) or expr.func in _CHOICES


def _no_value(given: Given, analytic: bool) -> acb:
    return UNBOUNDED


def _symbolic_power(base: acb, exponent: acb, analytic: bool) -> acb:
    """(-1)^(2n) speaks of whole n, and has a value at n = 1/2 by accident only."""
    if arithmetic.is_real(base) and base.real < 0 and exponent.real.contains_integer():
        return UNBOUNDED
    return arithmetic.power(base, exponent, analytic)


def _combined(operation: Callable[[acb, acb], acb], parts: list[Closure]) -> Closure:
    """Two or three operands are the rule, and need no list."""
    if len(parts) == 2:
        a, b = parts
        return lambda at, flag: operation(a(at, flag), b(at, flag))
    if len(parts) == 3:
        a, b, c = parts
        return lambda at, flag: operation(operation(a(at, flag), b(at, flag)), c(at, flag))
    return lambda at, flag: reduce(operation, [part(at, flag) for part in parts])


class Balls:
    """Evaluates expressions at one point and one precision, remembering what they share."""

    def __init__(self, point: Point) -> None:
        self.point = point
        self._closures: dict[tuple[Expr, Bound], Closure] = {}
        self._fractions: dict[Expr, fmpq | None] = {}

    def __call__(self, expr: Expr) -> acb:
        return self.function(expr, frozenset())(_NOTHING, False)

    def function(self, expr: Expr, bound: Bound) -> Closure:
        """The expression as a function of the `bound` symbols, all else fixed."""
        key = expr, bound & free_symbols(expr) if bound else bound
        if (closure := self._closures.get(key)) is None:
            closure = self._closures[key] = self._build(*key) if key[1] else self._constant(expr)
        return closure

    def _constant(self, expr: Expr) -> Closure:
        if (fraction := self._fraction(expr)) is not None:
            found = acb(fraction)
        else:
            closure = self._build(expr, frozenset())
            try:
                found = closure(_NOTHING, False)
            except Undefined:  # which matters only if it is used: it may be in another case
                return closure
        return lambda at, flag: found

    def fraction(self, expr: Expr) -> fmpq | None:
        """The exact value, if rational arithmetic gives it."""
        return self._fraction(expr)

    def _fraction(self, expr: Expr) -> fmpq | None:
        """Exactly, since no ball shows that 3·(1/10) - 3/10 is 0."""
        if expr.is_Rational:
            return fmpq(expr.p, expr.q)
        if expr not in self._fractions:
            found = None
            if expr.is_Symbol and expr in self.point.values:
                found = self._fraction(self.point.values[expr])
            elif expr.is_Add or expr.is_Mul:
                parts = [self._fraction(part) for part in expr.args]
                if not any(part is None for part in parts):
                    found = reduce(add if expr.is_Add else mul, parts)
            elif expr.is_Pow and expr.exp.is_Integer and abs(expr.exp.p) <= _HIGHEST_EXACT_POWER:
                base = self._fraction(expr.base)
                if base is not None and (base or expr.exp.p > 0) and base.height_bits() < 10_000:
                    found = base**expr.exp.p
            self._fractions[expr] = found
        return self._fractions[expr]

    def _build(self, expr: Expr, bound: Bound) -> Closure:
        if expr.is_Symbol:
            if expr in bound:
                return lambda at, flag: at[expr]
            formula = self.point.values.get(expr)
            return _no_value if formula is None else self.function(formula, frozenset())
        if expr in _CONSTANTS:
            return lambda at, flag: acb(_CONSTANTS[expr]())
        if isinstance(expr, Integral | Sum) and any(len(limit) != 3 for limit in expr.limits):
            return _no_value
        if isinstance(expr, Integral):
            return self._integral(expr, bound)
        if isinstance(expr, Sum):
            return self._sum(expr, bound)
        if isinstance(expr, Root):
            return self._root(expr, bound)
        if isinstance(expr, Cases):
            return self._cases(expr, bound)
        if not (expr.is_Add or expr.is_Mul or expr.is_Pow or _is_call(expr)):
            return _no_value
        return self._operation(expr, [self.function(part, bound) for part in expr.args])

    def _operation(self, expr: Expr, parts: list[Closure]) -> Closure:
        if expr.is_Add or expr.is_Mul:
            return _combined(add if expr.is_Add else mul, parts)
        first, name = parts[0], type(expr).__name__
        if expr.is_Pow and free_symbols(expr.exp) & self.point.values.keys():
            return lambda at, flag: _symbolic_power(first(at, flag), parts[1](at, flag), flag)
        if expr.is_Pow:
            return lambda at, flag: arithmetic.power(first(at, flag), parts[1](at, flag), flag)
        if isinstance(expr, Arbitrary):
            return self._call(expr, parts)
        if choose := _CHOICES.get(expr.func):
            return lambda at, flag: choose([part(at, flag) for part in parts], flag)
        if isinstance(expr, sympy.Abs):
            return lambda at, flag: arithmetic.absolute(first(at, flag), flag)
        if name in arithmetic.ELEMENTARY and expr.func is getattr(sympy, name):
            return lambda at, flag: arithmetic.elementary(name, first(at, flag), flag)
        return _no_value

    def _call(self, call: Arbitrary, arguments: list[Closure]) -> Closure:
        function = self.point.functions.get(call.stem)
        if function is None or len(function.variables) != len(arguments):
            return _no_value
        names = function.variables
        body = self.function(call.body_of(function), frozenset(names))
        if len(names) == 1:
            (name,), (argument,) = names, arguments
            return lambda at, flag: body({name: argument(at, flag)}, flag)
        pairs = list(zip(names, arguments, strict=True))
        return lambda at, flag: body({name: part(at, flag) for name, part in pairs}, flag)

    def _exact_near_zero(self, expr: Expr, bound: Bound) -> Closure:
        """For a gap that decides a case: at a whole index, a tie is then seen to be one."""
        closure, own = self.function(expr, bound), bound & free_symbols(expr)

        def gap(at: Given, analytic: bool) -> acb:
            found = closure(at, analytic)
            if found.is_exact() or not found.contains(0):
                return found
            exact = {x: at[x].unique_fmpz() for x in own if at[x].is_exact()}
            whole = {x: sympy.Integer(int(n)) for x, n in exact.items() if n is not None}
            if len(whole) < len(own):
                return found
            there = substitute(expr, whole)
            return found if (fraction := self._fraction(there)) is None else acb(fraction)

        return gap

    def _cases(self, cases: Cases, bound: Bound) -> Closure:
        rows = [
            (
                [(self._exact_near_zero(r.low - r.high, bound), r.operator) for r in relations],
                self.function(formula, bound),
            )
            for formula, relations in cases.rows
        ]

        def choose(at: Given, analytic: bool) -> acb:
            def row(tests: list[tuple[Closure, str]], formula: Closure) -> Row:
                conditions = ((gap(at, analytic), operator) for gap, operator in tests)
                return conditions, lambda: formula(at, analytic)

            return arithmetic.choose((row(*pair) for pair in rows), analytic)

        return choose

    def _integral(self, expr: Integral, bound: Bound) -> Closure:
        if (moved := with_ends_at_zero(expr)) != expr:
            return self.function(moved, bound)
        integrand, x, *ends = outermost(expr)
        body = self.function(integrand, bound | {x})
        low, high = (self.function(end, bound) for end in ends)
        if not bound and self._fraction(ends[1] - ends[0]) == 0:
            return lambda at, flag: acb(0)
        fixed = [end for end in ends if bound.isdisjoint(free_symbols(end))]
        if len(fixed) == 1 and bound.isdisjoint(free_symbols(integrand) - {x}):
            with suppress(Undefined):
                running = RunningIntegral(lambda z, flag: body({x: z}, flag), self(fixed[0]))
                if fixed[0] == ends[0]:
                    return lambda at, flag: running(high(at, flag), flag)
                return lambda at, flag: -running(low(at, flag), flag)

        def integrate(at: Given, analytic: bool) -> acb:
            inside = dict(at)

            def f(place: acb, must_be_analytic: bool) -> acb:
                inside[x] = place
                return body(inside, must_be_analytic)

            return arithmetic.integrate(f, low(at, analytic), high(at, analytic), analytic)

        return integrate

    def _sum(self, expr: Sum, bound: Bound) -> Closure:
        term, index, *ends = outermost(expr)
        body = self.function(term, bound | {index})
        limits = [self.function(end, bound) for end in ends]

        def add_up(at: Given, analytic: bool) -> acb:
            balls = [limit(at, analytic) for limit in limits]
            # Exactly, as no precision can tell a whole number from one that is close.
            if not all(ball.is_exact() and ball.unique_fmpz() is not None for ball in balls):
                return UNBOUNDED
            first, last = (int(ball.unique_fmpz()) for ball in balls)
            if not 0 <= last - first + 1 <= _MOST_TERMS:  # conventions differ on a backward sum
                return UNBOUNDED
            check_time()
            terms = (body({**at, index: acb(k)}, analytic) for k in range(first, last + 1))
            return reduce(add, terms, acb(0))

        return add_up

    def _root(self, expr: Root, bound: Bound) -> Closure:
        equation, x, *ends = expr.args
        body = self.function(equation, bound | {x})
        low, high = (self.function(end, bound) for end in ends)

        def in_x(closure: Closure, at: Given) -> arithmetic.Function:
            return lambda place, flag: closure({**at, x: place}, flag)

        def solve(at: Given, analytic: bool) -> acb:
            centre = {name: acb(at[name].real.mid()) for name in bound}
            a, b = low(centre, False), high(centre, False)
            if (guess := zeros.approximate_zero(in_x(body, centre), a, b)) is None:
                return UNBOUNDED
            if not analytic:
                return zeros.bracketed(in_x(body, at), guess, abs(b - a).upper())
            slope = self.function(differentiate(equation, x), bound | {x})
            return zeros.continued(in_x(body, at), in_x(slope, at), guess)

        return solve
