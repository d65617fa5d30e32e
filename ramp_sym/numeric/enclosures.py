"""Code for bounds on an expression while x runs over [a, b]: interval arithmetic, unrolled.

Monotone parts are evaluated at the two ends, which the search needs anyway, and known signs spare
most of the comparisons. So a bound costs little more than two values.
"""

from fractions import Fraction
from functools import reduce
from operator import add
from typing import TYPE_CHECKING, NamedTuple

import sympy
from sympy import Expr, Integral, Mul, Sum

from ramp_sym.numeric.graph import INFINITY, ONE, ZERO, Node, argument, call, extreme, number
from ramp_sym.numeric.operations import FUNCTIONS, bound, divided, whole_power
from ramp_sym.numeric.overflow import regrouped
from ramp_sym.numeric.signs import Signs, Trend
from ramp_sym.numeric.stable import Divided, Expm1, Logrel
from ramp_sym.proof.calculus import differentiate, outermost, substitute
from ramp_sym.proof.integrals import split_constant

if TYPE_CHECKING:
    from ramp_sym.numeric.lowering import Lowering

_A_TO_B = argument("a"), argument("b")


class Range(NamedTuple):
    low: Node
    high: Node
    sign: int | None = None

    def __neg__(self) -> "Range":
        return Range(-self.high, -self.low, self.sign and -self.sign)


def _hull(*values: Node) -> Range:
    return Range(extreme("lesser", values), extreme("greater", values))


def _times(u: Range, v: Range) -> Range:
    if u.sign == -1 or v.sign == -1:
        return -_times(-u, v) if u.sign == -1 else -_times(u, -v)
    if u.sign and v.sign:
        return Range(u.low * v.low, u.high * v.high, 1)
    if u.sign or v.sign:
        positive, other = (u, v) if u.sign else (v, u)
        if other.low == other.high:
            return _hull(other.low * positive.low, other.low * positive.high)
        return Range(
            call("lesser", positive.low * other.low, positive.high * other.low),
            call("greater", positive.low * other.high, positive.high * other.high),
        )
    return _hull(*(a * b for a in u[:2] for b in v[:2]))


def _magnitude(u: Range) -> Range:
    if u.sign == 1:
        return u
    return Range(
        call("greater", ZERO, call("greater", u.low, -u.high)), call("greater", -u.low, u.high), 1
    )


def _reciprocal(u: Range) -> Range:
    if u.sign == 1:
        return Range(ONE / u.high, ONE / call("abs", u.low), 1)
    clear = u.low * u.high  # positive if the range does not hold 0
    return Range(
        call("choose", clear, ONE / u.high, -INFINITY), call("choose", clear, ONE / u.low, INFINITY)
    )


class Enclosures:
    """`lower` gives the other symbols their meaning. `unbounded` lists what had no bound."""

    def __init__(self, signs: Signs, lower: "Lowering", ends: tuple[Node, Node] = _A_TO_B) -> None:
        self.signs, self.x, self._lower = signs, signs.x, lower
        self.a, self.b = ends
        self.at_a, self.at_b = (lower.giving(self.x, end) for end in (self.a, self.b))
        self.unbounded: list[Expr] = []

    def _anything(self, expr: Expr) -> Range:
        self.unbounded.append(expr)
        return Range(-INFINITY, INFINITY)

    def __call__(self, expr: Expr) -> Range:
        return self._range(expr)._replace(sign=self.signs.sign(expr))

    def _range(self, expr: Expr) -> Range:
        trend = self.signs.trend(expr) if self.signs.moves(expr) else Trend.RISES
        if trend is not None:
            left, right = self.at_a(expr), self.at_b(expr)
            if trend is Trend.MONOTONE:
                return _hull(left, right)
            return Range(left, right) if trend is Trend.RISES else Range(right, left)
        if expr.is_Mul and (power := regrouped(expr)):
            return _times(self(power.factor), self._power(power.base, power.exponent))
        if expr.is_Mul:
            constant, varying = split_constant(expr, self.x)
            factors = sorted(Mul.make_args(varying), key=sympy.default_sort_key)
            return _times(self(constant), reduce(_times, map(self, factors)))
        if isinstance(expr, Integral):
            return self._integral(expr)
        if isinstance(expr, Sum):
            return self._sum(expr)
        if expr.is_Pow:
            return self._power(*expr.args)
        if isinstance(expr, sympy.Max):
            lows, highs = [self(g).low for g in expr.args], [self(g).high for g in expr.args]
            return Range(extreme("greater", lows), extreme("greater", highs))
        if not (expr.is_Add or type(expr).__name__.lower() in (*FUNCTIONS, "divided", "expm1")):
            return self._anything(expr)
        parts = [self(part) for part in sorted(expr.args, key=sympy.default_sort_key)]
        lows, highs = [part.low for part in parts], [part.high for part in parts]
        if expr.is_Add:
            return Range(reduce(add, lows), reduce(add, highs))
        if isinstance(expr, Divided):  # it rises with every node
            return Range(divided(lows), divided(highs))
        return self._function(expr, parts[0])

    def _function(self, expr: Expr, inside: Range) -> Range:
        name = type(expr).__name__.lower()
        if isinstance(expr, Expm1):
            low, high = inside.low, inside.high
            return Range(low * call("exprel", low), high * call("exprel", high))
        if isinstance(expr, Logrel):
            return Range(call(name, inside.high), call(name, call("greater", -ONE, inside.low)))
        if name in ("sin", "cos"):
            # Between its ends, the curve leaves their chord by at most width²/8.
            ends, width = (
                _hull(call(name, inside.low), call(name, inside.high)),
                inside.high - inside.low,
            )
            sag = number(Fraction(1, 8)) * width * width
            return Range(
                call("greater", -ONE, ends.low - sag), call("lesser", ONE, ends.high + sag)
            )
        if name in ("cosh", "abs"):
            inside = _magnitude(inside)
        low = call("greater", ZERO, inside.low) if name == "log" else inside.low
        return Range(call(name, low), call(name, inside.high))

    def _power(self, base: Expr, exponent: Expr) -> Range:
        if self.signs.moves(exponent):
            return self(sympy.exp(exponent * sympy.log(base), evaluate=False))
        inside = self(base)
        if not exponent.is_Integer:
            low, power = call("greater", ZERO, inside.low), self.at_a(exponent)
            return _hull(call("pow", low, power), call("pow", inside.high, power))
        count = abs(int(exponent))
        inside = inside if count % 2 else _magnitude(inside)
        raised = Range(whole_power(inside.low, count), whole_power(inside.high, count), inside.sign)
        return raised if exponent > 0 else _reciprocal(raised)

    def _integral(self, integral: Integral) -> Range:
        """The value at a, and what the integrand can add on the way to b."""
        integrand, variable, low, high = outermost(integral)
        if self.signs.moves(integrand) or (low + high).has(Divided, Expm1, Logrel):
            return self._anything(integral)
        rate = self(
            substitute(integrand, {variable: high}) * differentiate(high, self.x)
            - substitute(integrand, {variable: low}) * differentiate(low, self.x)
        )
        start, width = self.at_a(integral), self.b - self.a
        return Range(
            start + width * call("lesser", ZERO, rate.low),
            start + width * call("greater", ZERO, rate.high),
        )

    def _sum(self, total: Sum) -> Range:
        term, index, low, high = outermost(total)
        lower = self._lower.binding(index)
        inside = Enclosures(self.signs.under(total), lower, (self.a, self.b))
        terms, limits = inside(term), (lower(index), self.at_a(low), self.at_a(high))
        self.unbounded += inside.unbounded
        return Range(bound("sum", terms.low, *limits), bound("sum", terms.high, *limits))
