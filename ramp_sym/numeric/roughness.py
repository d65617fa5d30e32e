"""Code that tells whether a peak, a step or a wave could hide between the nodes of a quadrature.

Such a feature needs an exponential, a sine, a power or a logarithm whose argument moves far.
Bounds on those arguments show where that may happen, and there the range is halved. What is left
shows at the nodes, so the rule's own test of convergence can be trusted.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from operator import add
from typing import TYPE_CHECKING

import sympy
from sympy import Basic, Expr, Integral, Sum, Symbol

from ramp_sym.numeric.enclosures import Enclosures, Range
from ramp_sym.numeric.graph import HUGE, ONE, ZERO, Node, call, number
from ramp_sym.numeric.signs import Signs
from ramp_sym.numeric.stable import Divided, Expm1, Logrel
from ramp_sym.proof.calculus import differentiate, free_symbols, outermost, substitute
from ramp_sym.proof.linear import Facts

if TYPE_CHECKING:
    from ramp_sym.numeric.lowering import Lowering

# How far an argument may move over a range. The widest gap between nodes is a tenth of that.
_EXPONENT, _SIGMOID, _ANGLE, _LOG_OF_DIVISOR = map(number, (60, 12, 30, 12))
_UNDERFLOW, _HALF = number(745), number(Fraction(1, 2))
_DIP = number(400)  # the ratio of the largest value under a root or a logarithm to the least
_LOW_POWER = 8
_GROWING = (sympy.exp, sympy.sinh, sympy.cosh, Expm1, Divided)


def sharp_parts(expr: Expr, x: Symbol) -> Iterator[Expr]:
    """The functions and powers that move with x."""
    if x not in free_symbols(expr):
        return
    if isinstance(expr, Integral | Sum):
        body, variable, *ends = outermost(expr)
        for end in ends:  # an inner integral steps where its moving end passes a peak
            if isinstance(expr, Sum) or x in free_symbols(end) or x in free_symbols(body):
                yield from sharp_parts(substitute(body, {variable: end}), x)
        return
    if expr.is_Pow or expr.is_Function:
        yield expr
    for part in expr.args:
        yield from sharp_parts(part, x)


def _distance_from_zero(u: Range) -> Node:
    return call("greater", ZERO, call("greater", u.low, -u.high))


def _excess(u: Range, allowed: Node) -> Node:
    """Far from 0 an exponential is negligible or saturated, so its argument may move further."""
    low, high = call("greater", -_UNDERFLOW, u.low), call("lesser", _UNDERFLOW, u.high)
    return high - low - allowed - _distance_from_zero(u)


class _Panel:
    def __init__(self, x: Symbol, lower: Lowering, ends: tuple[Node, Node], sparse: bool) -> None:
        self.x, self.lower, self.sparse = x, lower, sparse
        self.enclose = Enclosures(Signs(Facts(), x), lower, ends)

    def range(self, expr: Expr) -> Range:
        """The tighter of two: a polynomial, multiplied out, has good bounds on its slope only."""
        enclose = self.enclose
        plain = enclose(expr)
        if enclose.signs.trend(expr) or expr.has(Divided, Expm1, Logrel, Integral, Sum):
            return plain
        slope = enclose(differentiate(expr, self.x))
        reach = _HALF * (enclose.b - enclose.a) * call("greater", -slope.low, slope.high)
        middle = _HALF * (enclose.at_a(expr) + enclose.at_b(expr))
        return Range(
            call("greater", middle - reach, plain.low), call("lesser", middle + reach, plain.high)
        )

    def excesses(self, part: Expr) -> list[Node]:
        """Positive if the part moves too far."""
        moving = [argument for argument in part.args if self.x in free_symbols(argument)]
        if isinstance(part, _GROWING):
            return [_excess(self.range(u), _EXPONENT) for u in moving]
        if isinstance(part, sympy.tanh | sympy.erf):
            return [_excess(self.range(moving[0]), _SIGMOID)]
        if isinstance(part, sympy.sin | sympy.cos):
            angle = self.range(moving[0])
            return [angle.high - angle.low - _ANGLE]
        if isinstance(part, sympy.log | Logrel):
            return self._of_branch(moving[0] + 1 if isinstance(part, Logrel) else moving[0])
        if not part.is_Pow:
            return []
        is_plain = part.exp.is_Integer and (part.exp > 0 or not self.sparse)
        branch = [] if is_plain else self._of_branch(part.base)
        if self.x in free_symbols(part.exp):
            return [*branch, _excess(self.range(part.exp * sympy.log(part.base)), _EXPONENT)]
        return [*branch, *self._of_power(*part.args)]

    def _is_line(self, expr: Expr) -> bool:
        if expr.has(Divided, Expm1, Logrel):
            return False
        return self.x not in free_symbols(differentiate(expr, self.x))

    def _of_branch(self, base: Expr) -> list[Node]:
        """A logarithm or a root turns sharply where its argument dips towards 0."""
        if self._is_line(base):
            return []
        values = self.range(base)
        largest = call("lesser", call("greater", -values.low, values.high), HUGE)
        return [largest - _DIP * _distance_from_zero(values)]

    def _of_power(self, base: Expr, exponent: Expr) -> list[Node]:
        is_line = self._is_line(base)
        is_low = exponent.is_Rational and abs(exponent) <= _LOW_POWER
        if is_low and (is_line or exponent > 0):
            return []
        values, power = self.range(base), self.lower(exponent)
        largest = call("lesser", call("greater", -values.low, values.high), HUGE)
        logs = [power * call("log", size) for size in (_distance_from_zero(values), largest)]
        away = call(
            "lesser",
            _distance_from_zero(Range(call("lesser", *logs), call("greater", *logs))),
            _UNDERFLOW,
        )
        # As a share of the base, since its logarithm moves without end next to a zero.
        share = call("lesser", (values.high - values.low) / largest, number(2))
        found = [] if is_low else [call("abs", power) * share - _EXPONENT - away]
        if not is_line:  # a dip of a divisor is a peak
            found.append(
                call("choose", -power, logs[0] - logs[1] - _LOG_OF_DIVISOR - _HALF * away, ZERO)
            )
        return found


def roughness(
    expr: Basic, x: Symbol, lower: Lowering, ends: tuple[Node, Node], sparse: bool = False
) -> Node:
    """Positive if the range between the ends needs halving. The first end is the lower.

    `sparse` is for samples that have no test of convergence, and so must see a peak's very top.
    """
    panel, flags = _Panel(x, lower, ends, sparse), []
    for part in dict.fromkeys(sharp_parts(expr, x)):
        excesses = panel.excesses(part)
        if not panel.enclose.unbounded:  # else the parts inside it stand for it
            flags += [call("choose", excess, ONE, ZERO) for excess in excesses]
        panel.enclose.unbounded.clear()
    return reduce(add, dict.fromkeys(flags), ZERO)
