"""Powers, logarithms and other functions of a Taylor model."""

from collections.abc import Callable, Sequence
from math import factorial
from typing import Any

from flint import arb, arb_poly, arb_series

from ramp_sym.proof.balls.taylor import INFINITY, ONE, ZERO, Taylor, Unknown, above, below

Coefficients = Callable[[arb, int], Sequence[arb]]  # so many, of the series at a point

# By SymPy's name. Each takes a series or a complex ball, and has no branch cut.
ENTIRE: dict[str, Callable[[Any], Any]] = {
    "exp": lambda x: x.exp(),
    "sin": lambda x: x.sin(),
    "cos": lambda x: x.cos(),
    "sinh": lambda x: (x.exp() - (-x).exp()) / 2,
    "cosh": lambda x: (x.exp() + (-x).exp()) / 2,
    "erf": lambda x: x.erf(),
    "erfc": lambda x: x.erfc(),
    "erfi": lambda x: x.erfi(),
}
_ON_THE_REAL_LINE = ENTIRE | {"atan": lambda x: x.atan()}
_HUGE = arb(10**6)


def _centre(x: Taylor) -> arb:
    centre = x.coefficient().mid()
    return centre if x.low < centre < x.high else x.ball.mid()


def _monotone(x: Taylor, ends: tuple[arb, arb], coefficients: Coefficients) -> Taylor:
    """A function with these values at the ends of x, none of whose derivatives changes sign.

    The error of its Taylor polynomial then grows with the distance, and is largest at an end.
    """
    low, high = min(map(below, ends)), max(map(above, ends))
    if x.terms is None or len(x.terms) == 1 or not (high - low).is_finite():
        return Taylor.between(low, high)
    centre = _centre(x)
    series = list(coefficients(centre, x.order + 1))
    polynomial, error = arb_poly(series), ZERO
    for end, value in zip((x.low, x.high), ends, strict=True):
        error = error.union(value - polynomial(end - centre))
    series[0] += error
    return Taylor(x.into(series, centre), low, high, x.order).tightened()


def exp(x: Taylor) -> Taylor:
    def coefficients(at: arb, count: int) -> list[arb]:
        value = at.exp()
        return [value / factorial(k) for k in range(count)]

    if x.high > _HUGE:  # Arb's ball would hold 0 too
        return Taylor.between(max(below(min(x.low, _HUGE).exp()), ZERO), INFINITY)
    return _monotone(x, (x.low.exp(), x.high.exp()), coefficients).within(ZERO, INFINITY)


def log(x: Taylor) -> Taylor:
    def coefficients(at: arb, count: int) -> list[arb]:
        return [at.log(), *(-((-1 / at) ** k) / k for k in range(1, count))]

    if x.low < 0 or x.high == 0:
        raise Unknown
    low = -INFINITY if x.low == 0 else x.low.log()
    return _monotone(x, (low, x.high.log() if x.high.is_finite() else INFINITY), coefficients)


def real_power(x: Taylor, exponent: arb) -> Taylor:
    """Of a base that is not negative. At a pole, the result holds for the points next to it."""

    def coefficients(at: arb, count: int) -> list[arb]:
        series = [at**exponent]
        for k in range(1, count):
            series.append(series[-1] * (exponent - (k - 1)) / (k * at))
        return series

    def value(end: arb) -> arb:
        if end.is_finite() and not end.is_zero():
            return end**exponent
        return ZERO if end.is_zero() == (exponent > 0) else INFINITY

    if x.low < 0 or not (exponent > 0 or (exponent < 0 and x.high > 0)):
        raise Unknown
    return _monotone(x, (value(x.low), value(x.high)), coefficients).within(ZERO, INFINITY)


def whole_power(x: Taylor, exponent: int) -> Taylor:
    if exponent < 0 and x.low >= 0:
        return real_power(x, arb(exponent))
    if exponent < 0 and exponent % 2:
        return real_power(x.negated(), arb(exponent)).negated()
    if exponent < 0:
        return real_power(whole_power(x, 2), arb(exponent // 2))
    if exponent < 2:
        return x if exponent else Taylor.of(ONE)
    root = whole_power(x, exponent // 2)
    least = max(root.low, -root.high, ZERO)
    square = root.times(root).within(below(least * least), INFINITY)
    return square.times(x) if exponent % 2 else square


def power(x: Taylor, exponent: Taylor) -> Taylor:
    if exponent.low == exponent.high and exponent.low.is_integer():
        return whole_power(x, int(exponent.low.unique_fmpz()))
    if x.low > 0 and (exponent.order or exponent.ball.contains(ZERO)):
        return exp(log(x).times(exponent))
    if x.low == 0 < x.high and exponent.low <= 0 <= exponent.high:
        return Taylor.between(ZERO, INFINITY)
    return real_power(x, exponent.ball)


def power_times_log(x: Taylor, exponent: arb) -> Taylor:
    """x^exponent·log(x) for x down to 0, where only the product is bounded. The exponent is > 0."""
    root = real_power(x, exponent / 2)
    # With y = x^(exponent/2) it is 2·y·(y·log y)/exponent, and -1 < y·log y < y².
    factor = Taylor.between(-ONE, above(root.high * root.high))
    return root.times(factor).scaled(2 / exponent)


def function(name: str, x: Taylor) -> Taylor:
    """The function of one argument that SymPy calls `name`."""
    if name == "exp":
        return exp(x)
    if name == "log":
        return log(x)
    if name == "tanh":
        rising = exp(x.scaled(arb(2))).plus(Taylor.of(ONE))
        return Taylor.of(ONE).minus(whole_power(rising, -1).scaled(arb(2)))
    if name == "sinh" and not x.order:
        return exp(x).minus(exp(x.negated())).scaled(ONE / 2)
    if name in ("sin", "cos") and x.terms is None:
        return Taylor.between(-ONE, ONE)
    if name not in _ON_THE_REAL_LINE or x.terms is None:
        raise Unknown

    def coefficients(at: arb, count: int) -> list[arb]:
        series = _ON_THE_REAL_LINE[name](arb_series([at, 1], prec=count))
        if series.prec < count:  # python-flint's global cap on the length of a series
            raise Unknown
        return [series[k] for k in range(count)]

    centre = _centre(x)
    anywhere = coefficients(x.ball, x.order + 2)
    whole, series = Taylor.of(anywhere[0]), coefficients(centre, x.order + 1)
    series[0] += anywhere[-1] * arb(0, (x.ball - centre).abs_upper() ** (x.order + 1))  # Lagrange
    return Taylor(x.into(series, centre), whole.low, whole.high, x.order).tightened()
