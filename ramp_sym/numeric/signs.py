"""What the form of an expression shows of its sign, and of how it moves with a variable."""

from dataclasses import dataclass, field
from enum import Enum

import sympy
from sympy import Add, Expr, Integral, Mul, S, Sum, Symbol

from ramp_sym.numeric.stable import Divided, Expm1, Logrel
from ramp_sym.proof.calculus import differentiate, free_symbols, outermost
from ramp_sym.proof.integrals import split_constant
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import increasing

_INCREASING = (sympy.exp, Expm1, sympy.log, sympy.sinh, sympy.tanh, sympy.erf)


class Trend(Enum):
    RISES = 1
    FALLS = -1
    MONOTONE = 0  # one way or the other, depending on the parameters

    def times(self, sign: int | None) -> "Trend":
        return Trend(self.value * (sign or 0))


@dataclass(frozen=True)
class Signs:
    facts: Facts
    x: Symbol | None = None  # the variable that trends are in
    _signs: dict[Expr, int | None] = field(default_factory=dict, init=False, compare=False)
    _trends: dict[Expr, Trend | None] = field(default_factory=dict, init=False, compare=False)

    def sign(self, expr: Expr) -> int | None:
        """1 if the value is never negative, -1 if it is never positive."""
        if expr not in self._signs:
            self._signs[expr] = self._sign(expr)
        return self._signs[expr]

    def _sign(self, expr: Expr) -> int | None:
        if expr.is_Rational:
            return 1 if expr.p >= 0 else -1
        if expr.is_Atom:
            return self._by_facts(expr)
        if isinstance(expr, sympy.exp | sympy.cosh | sympy.Abs | Divided | Logrel):
            return 1
        if isinstance(expr, sympy.Max):
            return 1 if 1 in map(self.sign, expr.args) else None
        if isinstance(expr, Expm1 | sympy.sinh | sympy.tanh | sympy.erf):
            return self.sign(expr.args[0])
        if isinstance(expr, Integral | Sum):
            direction, sign = self._along(expr)
            return direction and sign and direction * sign
        if expr.is_Pow:
            return self.sign(expr.base) if expr.exp.is_odd else self._power_sign(expr)
        if not (expr.is_Mul or expr.is_Add):
            return self._by_facts(expr) if expr.is_number else None
        signs = [self.sign(part) for part in expr.args]
        if expr.is_Mul:
            return None if None in signs else (-1) ** signs.count(-1)
        if len(set(signs)) == 1 and signs[0]:
            return signs[0]
        return None if expr.has(sympy.Function, Integral, Sum) else self._by_facts(expr)

    def _by_facts(self, expr: Expr) -> int | None:
        if expr.is_Function:
            return {True: 1, False: -1}.get(expr.is_nonnegative)
        sign = self.facts.compare(expr, S.Zero)
        return 1 if sign == 0 else sign

    def under(self, binder: Expr) -> "Signs":
        """The signs inside an integral or a sum."""
        _, variable, low, high = outermost(binder)
        direction = 1 if isinstance(binder, Sum) else self.sign(high - low)
        if any(variable in free_symbols(r.high - r.low) for r in self.facts.relations):
            return Signs(Facts(), self.x)  # the same letter has a meaning outside
        facts = Facts(self.facts.relations, self.facts.nonnegative - {variable})
        if direction and variable not in free_symbols(low) | free_symbols(high):
            facts = facts.assuming(increasing(*(low, variable, high)[::direction]))
        return Signs(facts, self.x)

    def _along(self, binder: Expr) -> tuple[int | None, int | None]:
        """Which way an integral runs, and the sign of its integrand."""
        body, _, low, high = outermost(binder)
        direction = 1 if isinstance(binder, Sum) else self.sign(high - low)
        return direction, self.under(binder).sign(body)

    def _power_sign(self, power: Expr) -> int | None:
        fractional = power.exp.is_Rational  # even, or a root, which is real only if positive
        return 1 if fractional or self.sign(power.base) == 1 else None

    def trend(self, expr: Expr) -> Trend | None:
        """None if the expression may turn. It must depend on x."""
        if expr not in self._trends:
            self._trends[expr] = self._trend(expr)
        return self._trends[expr]

    def _trend(self, expr: Expr) -> Trend | None:
        if expr == self.x:
            return Trend.RISES
        if isinstance(expr, Integral):
            return self._integral_trend(expr)
        if isinstance(expr, Sum):
            trend = self.under(expr).trend(outermost(expr)[0])
            return None if trend is Trend.MONOTONE else trend
        if isinstance(expr, _INCREASING):
            return self.trend(expr.args[0])
        if isinstance(expr, Logrel):
            trend = self.trend(expr.args[0])
            return trend and trend.times(-1)
        if expr.is_Pow:
            return self._power_trend(expr)
        if expr.is_Mul:
            constant, varying = split_constant(expr, self.x)
            factors = Mul.make_args(varying)
            if len(factors) > 1 and any(self.sign(factor) != 1 for factor in factors):
                return None
            trend = self._common(factors)
            return trend and trend.times(self.sign(constant))
        if isinstance(expr, Add | Divided | sympy.Max):
            trend = self._common(tuple(part for part in expr.args if self.moves(part)))
            return trend or self._linear_trend(expr)
        return None

    def _linear_trend(self, expr: Expr) -> Trend | None:
        if expr.has(sympy.Function, sympy.Max, Integral, Sum) or self.moves(
            differentiate(expr, self.x)
        ):
            return None
        return Trend.RISES.times(self.sign(differentiate(expr, self.x)))

    def _integral_trend(self, integral: Integral) -> Trend | None:
        integrand, _, low, high = outermost(integral)
        sign = self._along(integral)[1]
        if sign is None or self.moves(integrand) or (self.moves(low) and self.moves(high)):
            return None
        trend = self.trend(high if self.moves(high) else low)
        return trend and trend.times(sign if self.moves(high) else -sign)

    def moves(self, expr: Expr) -> bool:
        return self.x in free_symbols(expr)

    def _common(self, parts: tuple[Expr, ...]) -> Trend | None:
        trends = {self.trend(part) for part in set(parts)}
        if len(set(parts)) == 1 or trends in ({Trend.RISES}, {Trend.FALLS}):
            return trends.pop()
        return None

    def _power_trend(self, power: Expr) -> Trend | None:
        base, exponent = power.args
        if self.moves(exponent):
            fixed_base = not self.moves(base)
            return Trend.MONOTONE if fixed_base and self.trend(exponent) else None
        trend = self.trend(base)
        if self.sign(base) == 1 or (exponent.is_odd and exponent > 0):
            return trend and trend.times(self.sign(exponent))
        return None
