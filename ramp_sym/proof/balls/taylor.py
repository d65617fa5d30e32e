"""Taylor models: a function on a box, as a polynomial with balls for coefficients.

The polynomial's variables run from -1 to 1. Terms that cancel in a formula cancel in its model
too, which they do not in an interval. An interval is kept as well, as it is the better of the two
on a wide box and next to a pole.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from flint import arb

BITS = 192  # a precision with room for closed forms that cancel
ZERO, ONE, UNIT = arb(0), arb(1), arb(0, 1)
INFINITY = arb.pos_inf()
# A monomial is a number in this base, so that a product is a sum. The last digit is its degree.
_BASE = 16
Terms = Mapping[int, arb]


class Unknown(ArithmeticError):
    """No enclosure was found. The value may be undefined somewhere on the box."""


class Empty(ArithmeticError):
    """No point of the box meets what was assumed."""


def monomial(*variables: int) -> int:
    """The key of the product of these variables, which are counted from 0."""
    return sum(_BASE ** (index + 1) + 1 for index in variables)


def degree(key: int) -> int:
    return key % _BASE


def below(value: arb) -> arb:
    """An exact number, or -∞, that no point of the ball is below."""
    end = value.lower()
    return -INFINITY if end.is_nan() else end


def above(value: arb) -> arb:
    end = value.upper()
    return INFINITY if end.is_nan() else end


class Taylor(NamedTuple):
    """At each point the value lies in the polynomial's ball, and between `low` and `high`.

    The ends are exact, and may be infinite: then `terms` may be None. The error of the polynomial
    is in the radius of its constant term. Products drop the terms above the degree `order`.
    """

    terms: Terms | None
    low: arb
    high: arb
    order: int = 0

    @classmethod
    def of(cls, ball: arb) -> Taylor:
        if not ball.is_finite():
            raise Unknown
        return cls({0: ball}, ball.lower(), ball.upper())

    @classmethod
    def between(cls, low: arb, high: arb) -> Taylor:
        """Any function with values between these exact ends."""
        ball = low.union(high)
        return cls({0: ball} if ball.is_finite() else None, low, high)

    @classmethod
    def variable(cls, index: int, low: arb, high: arb, order: int) -> Taylor:
        """The variable of this number, stretched so that it runs between these exact ends."""
        if low == high:
            return cls.of(low)
        return cls({0: (low + high) / 2, monomial(index): (high - low) / 2}, low, high, order)

    @property
    def ball(self) -> arb:
        return self.low.union(self.high)

    def coefficient(self, *variables: int) -> arb:
        if self.terms is None:
            raise Unknown
        return self.terms.get(monomial(*variables), ZERO)

    def spread(self, lowest: int = 1) -> arb:
        """A ball that holds the sum of the terms of this degree or more."""
        if self.terms is None:
            raise Unknown
        return sum((c * UNIT for key, c in self.terms.items() if key % _BASE >= lowest), ZERO)

    def within(self, low: arb, high: arb) -> Taylor:
        """For those points only at which the value lies between these exact ends."""
        low, high = max(low, self.low), min(high, self.high)
        if low > high:
            raise Empty
        return Taylor(self.terms, low, high, self.order)

    def tightened(self) -> Taylor:
        """With the polynomial and the interval each mended by the other."""
        if self.terms is None or self.terms[0].rad() > self.high - self.low:
            return Taylor.between(self.low, self.high)
        ball = self.terms[0] + self.spread()
        return self.within(below(ball), above(ball))

    def centred(self) -> Taylor:
        """With all the error in the constant term, so that the other coefficients are exact."""
        if self.terms is None:
            return self
        terms = {key: c.mid() for key, c in self.terms.items()}
        terms[0] += sum(c.rad() for c in self.terms.values()) * UNIT
        return self._replace(terms=terms)

    def plus(self, other: Taylor) -> Taylor:
        terms = None
        if self.terms is not None and other.terms is not None:
            terms = dict(self.terms)
            for key, c in other.terms.items():
                terms[key] = terms[key] + c if key in terms else c
        low, high = below(self.low + other.low), above(self.high + other.high)
        return Taylor(terms, low, high, max(self.order, other.order))

    def negated(self) -> Taylor:
        terms = None if self.terms is None else {key: -c for key, c in self.terms.items()}
        return Taylor(terms, -self.high, -self.low, self.order)

    def minus(self, other: Taylor) -> Taylor:
        return self.plus(other.negated())

    def times(self, other: Taylor) -> Taylor:
        order, terms = max(self.order, other.order), None
        if self.terms is not None and other.terms is not None:
            terms = _product(self.terms, other.terms, order)
        if self.low >= ZERO and other.low >= ZERO and terms is not None:
            return Taylor(terms, below(self.low * other.low), above(self.high * other.high), order)
        corners = [
            ZERO if a.is_zero() or b.is_zero() else a * b  # an infinite end is never reached
            for a in (self.low, self.high)
            for b in (other.low, other.high)
        ]
        return Taylor(terms, min(map(below, corners)), max(map(above, corners)), order)

    def scaled(self, factor: arb) -> Taylor:
        return self.times(Taylor.of(factor))

    def into(self, coefficients: Sequence[arb], centre: arb) -> Terms | None:
        """The terms of the polynomial in (self - centre) with these coefficients, lowest first."""
        if self.terms is None:
            return None
        step, terms = {**self.terms, 0: self.terms[0] - centre}, {0: coefficients[-1]}
        for c in reversed(coefficients[:-1]):
            terms = _product(terms, step, self.order)
            terms[0] += c
        return terms if terms[0].is_finite() else None


def total(parts: Iterable[Taylor]) -> Taylor:
    result = Taylor.of(ZERO)
    for part in parts:
        result = result.plus(part)
    return result.tightened()


def _product(left: Terms, right: Terms, order: int) -> dict[int, arb]:
    if len(left) < len(right):
        left, right = right, left
    if len(right) == 1:
        factor = right[0]
        return {key: c * factor for key, c in left.items()}
    by_degree: list[list[tuple[int, arb]]] = [[] for _ in range(order + 1)]
    for key, c in right.items():
        by_degree[key % _BASE].append((key, c))
    # For a term of each degree: the terms whose product with it is kept, and the sum of the others.
    kept, dropped = [list(right.items())], [ZERO]
    for highest in range(order, 0, -1):
        kept.append([pair for row in by_degree[:highest] for pair in row])
        dropped.append(sum((c * UNIT for _, c in by_degree[highest]), dropped[-1]))
    terms: dict[int, arb] = {}
    error = ZERO
    for key, a in left.items():
        error += a * dropped[key % _BASE]
        for other, b in kept[key % _BASE]:
            both = key + other
            terms[both] = terms[both] + a * b if both in terms else a * b
    terms[0] += error
    return terms
