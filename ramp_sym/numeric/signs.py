"""What the form of an expression shows of its sign, and of how it moves with t1."""

from dataclasses import dataclass
from enum import Enum

import sympy
from sympy import Add, Expr, Integral, Mul

from ramp_sym.numeric.stable import Divided, Expm1, Logrel
from ramp_sym.paper.symbols import t1
from ramp_sym.proof.integrals import peel, split_constant
from ramp_sym.proof.order import Chain

_INCREASING = (sympy.exp, Expm1, sympy.log, sympy.sinh, sympy.tanh)


class Trend(Enum):
    RISES = 1
    FALLS = -1
    MONOTONE = 0  # one way or the other, depending on the parameters

    def times(self, sign: int | None) -> "Trend":
        return Trend(self.value * (sign or 0))


@dataclass(frozen=True)
class Signs:
    chain: Chain
    nonnegative: frozenset[Expr]

    def sign(self, expr: Expr) -> int | None:
        """1 if the value is never negative, -1 if it is never positive."""
        if expr.is_number and not expr.has(Divided, Expm1, Logrel):
            return 1 if expr >= 0 else -1
        if expr in self.nonnegative or expr in self.chain.points:
            return 1
        if -expr in self.nonnegative:
            return -1
        if isinstance(expr, sympy.exp | sympy.cosh | sympy.Abs | Divided | Logrel):
            return 1
        if isinstance(expr, Expm1 | sympy.sinh | sympy.tanh):
            return self.sign(expr.args[0])
        if isinstance(expr, Integral):
            integrand, variable, *_ = peel(expr)
            return Signs(self.chain, self.nonnegative | {variable}).sign(integrand)
        if expr.is_Pow:
            return self.sign(expr.base) if expr.exp.is_odd else self._power_sign(expr)
        signs = [self.sign(part) for part in expr.args]
        if expr.is_Mul:
            return None if None in signs else (-1) ** signs.count(-1)
        if expr.is_Add and len(set(signs)) == 1:
            return signs[0]
        if expr.is_Add and len(signs) == 2:
            first, second = expr.args
            return self.chain.compare(first, -second) or self.chain.compare(second, -first)
        return None

    def _power_sign(self, power: Expr) -> int | None:
        fractional = power.exp.is_Rational  # even, or a root, which is real only if positive
        return 1 if fractional or self.sign(power.base) == 1 else None

    def trend(self, expr: Expr) -> Trend | None:
        """None if the expression may turn. It must depend on t1."""
        if expr == t1:
            return Trend.RISES
        if isinstance(expr, Integral):
            integrand, _, low, high = peel(expr)
            sign = self.sign(expr)
            if sign is None or t1 in integrand.free_symbols or t1 not in (low, high):
                return None
            return Trend(sign if high == t1 else -sign)
        if isinstance(expr, _INCREASING):
            return self.trend(expr.args[0])
        if isinstance(expr, Logrel):
            trend = self.trend(expr.args[0])
            return trend and trend.times(-1)
        if expr.is_Pow:
            return self._power_trend(expr)
        if expr.is_Mul:
            constant, varying = split_constant(expr, t1)
            factors = Mul.make_args(varying)
            if len(factors) > 1 and any(self.sign(factor) != 1 for factor in factors):
                return None
            trend = self._common(factors)
            return trend and trend.times(self.sign(constant))
        if isinstance(expr, Add | Divided):
            trend = self._common(tuple(part for part in expr.args if t1 in part.free_symbols))
            linear = expr.is_Add and not expr.has(sympy.Function, Integral, sympy.Pow)
            return trend or (Trend.MONOTONE if linear and not expr.diff(t1).has(t1) else None)
        return None

    def _common(self, parts: tuple[Expr, ...]) -> Trend | None:
        trends = {self.trend(part) for part in set(parts)}
        if len(set(parts)) == 1 or trends in ({Trend.RISES}, {Trend.FALLS}):
            return trends.pop()
        return None

    def _power_trend(self, power: Expr) -> Trend | None:
        base, exponent = power.args
        if t1 in exponent.free_symbols:
            fixed_base = t1 not in base.free_symbols
            return Trend.MONOTONE if fixed_base and self.trend(exponent) else None
        trend = self.trend(base)
        if self.sign(base) == 1 or (exponent.is_odd and exponent > 0):
            return trend and trend.times(self.sign(exponent))
        return None
