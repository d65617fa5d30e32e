"""A quantity beside the end of an integral, where it may grow without bound."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from flint import acb, arb

UNBOUNDED = acb("nan", "nan")
SHARE = arb(0.5, 0.5)  # the numbers from 0 to 1
_NONE, _LOG_ORDER = arb(0), 64


class Germ(acb):
    """`constant` + `factor`·d^`order`, for each d in (0, 1].

    As a ball it holds all those values, so an operation that knows no germs stays right.
    """

    def __init__(self, constant: acb, factor: acb, order: arb) -> None:
        self.constant, self.factor, self.order = constant, factor, order
        super().__init__(constant + factor * SHARE if order >= 0 else UNBOUNDED)

    @property
    def monomial(self) -> tuple[acb, arb]:
        """A factor and an order that need no constant."""
        if self.constant.is_zero():
            return self.factor, self.order
        return _added((self.constant, _NONE), (self.factor, self.order))

    def __neg__(self) -> Germ:
        return Germ(-self.constant, -self.factor, self.order)

    def __add__(self, other: Any) -> Germ:
        if not isinstance(other, Germ):
            return Germ(self.constant + other, self.factor, self.order)
        varying = _added((self.factor, self.order), (other.factor, other.order))
        return Germ(self.constant + other.constant, *varying)

    def __sub__(self, other: Any) -> Germ:
        return self + -other

    def __rsub__(self, other: Any) -> Germ:
        return -self + other

    def __mul__(self, other: Any) -> Germ:
        if not isinstance(other, Germ):
            return Germ(self.constant * other, self.factor * other, self.order)
        factor, order = other.monomial
        return other * self.constant + Germ(acb(0), self.factor * factor, self.order + order)

    __radd__, __rmul__ = __add__, __mul__

    def raised(self, exponent: arb, power: Callable[[acb], acb]) -> Germ:
        """A power of the germ, given that of a ball."""
        factor, order = self.monomial
        return Germ(acb(0), power(factor), order * exponent)

    def logarithm(self, log: Callable[[acb], acb]) -> Germ:
        """For every k, the product d^(1/k)·ln d lies between -k and 0."""
        factor, order = self.monomial
        return Germ(log(factor), acb(-order * _LOG_ORDER * SHARE), arb(-1) / _LOG_ORDER)

    def through(self, function: Callable[[acb], acb]) -> Germ:
        """A function that is analytic within 1 of the germ.

        Cauchy's estimate bounds its slope, and the error of a central difference for that slope.
        Only the second can show that it is not 0, as a negative power of exp(d) - 1 needs.
        """
        values, unit = acb(self), arb(0, 1)
        size = function(values + acb(unit, unit)).abs_upper()
        blur = size * (acb(unit) if self.imag.is_zero() else acb(unit, unit))
        slope, step = blur, values.rad().root(3).mid()
        if 0 < step < 0.125:
            difference = function(values + step) - function(values - step)
            slope = difference / (2 * step) + 2 * step**2 * blur
        return Germ(function(self.constant), self.factor * slope, self.order)


def _added(first: tuple[acb, arb], second: tuple[acb, arb]) -> tuple[acb, arb]:
    (a, p), (b, q) = first, second
    if a.is_zero() or b.is_zero():
        return second if a.is_zero() else first
    if p == q:
        return a + b, p
    if p < q or q < p:
        return (a + b * SHARE, p) if p < q else (b + a * SHARE, q)
    return a * SHARE + b * SHARE, p.union(q).lower()
