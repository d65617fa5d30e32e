"""Products whose factors overflow long before they do: (t/c)^400, or the slope of a steep step."""

from math import log2
from typing import NamedTuple

from sympy import Expr, Integer, Mul, S, cosh, exp, sign, sinh, tanh

_HIGH = 16  # a power past this one overflows within sight of its base's scale
_MOST_BITS = 100  # of a coefficient that is left outside the power


class Regrouped(NamedTuple):
    """factor·base^exponent."""

    factor: Expr
    base: Expr
    exponent: Expr


def _high_powers(product: Expr) -> list[Expr]:
    powers = (g for g in Mul.make_args(product) if g.is_Pow and g.exp.is_Integer)
    return [g for g in powers if abs(g.exp) > _HIGH]


def _shared_power(product: Expr) -> Regrouped | None:
    """SymPy writes (t/c)^400 as t^400/c^400, and (t/0.1)^400 as 10^400·t^400."""
    if not (high := _high_powers(product)):
        return None
    exponent, coefficient = min(abs(g.exp) for g in high), product.as_coeff_Mul(rational=True)[0]
    bits = log2(abs(coefficient.p)) - log2(coefficient.q)
    scale = Integer(2) ** (round(bits / int(exponent)) if abs(bits) > _MOST_BITS else 0)
    if len(high) == 1 and scale == 1:
        return None
    parts = [g.base ** sign(g.exp) for g in high]
    factor = Mul(product, scale**-exponent, *(part**-exponent for part in parts))
    return Regrouped(factor, Mul(scale, *parts), exponent)


def _divisors(product: Expr) -> list[Expr]:
    return [g for g in product.args if g.is_Pow and g.exp.is_Integer and g.exp < 0]


def _saturating(product: Expr) -> Regrouped | None:
    """sinh(u)/cosh(u) as tanh(u), and e^u/(a + b·e^u) as 1/(a·e^-u + b)."""
    powers = dict(g.as_base_exp() for g in product.args if not isinstance(g, exp))
    for below, count in (g.args for g in _divisors(product)):
        if isinstance(below, cosh):
            above = sinh(below.args[0])
            if (k := powers.get(above, S.Zero)).is_Integer and 0 < k <= -count:
                return Regrouped(product * (below / above) ** k, tanh(below.args[0]), k)
        terms = below.args if below.is_Add else ()
        for growth in (g for term in terms for g in Mul.make_args(term) if isinstance(g, exp)):
            for k in map(Integer, range(1, min(-count, _HIGH) + 1)):
                if (above := growth**k) in product.args:
                    scaled = below.func(*(term / growth for term in terms))
                    return Regrouped(product / above * below**k, scaled, -k)
    return None


def regrouped(product: Expr) -> Regrouped | None:
    """The product with its large factors taken together, if they offset one another."""
    return _shared_power(product) or _saturating(product)


def overwhelming_divisor(product: Expr) -> Expr | None:
    """A divisor like (1 + z^100)² under z^99: where it overflows, the product is as good as 0."""
    degrees = dict(g.args for g in _high_powers(product) if g.exp > 0)
    for divisor in _divisors(product) if degrees else ():
        terms = divisor.base.args if divisor.base.is_Add else ()
        for power in (g for term in terms for g in _high_powers(term)):
            if 0 < 4 * degrees.get(power.base, 0) <= -3 * power.exp * divisor.exp:
                return 1 / divisor
    return None
