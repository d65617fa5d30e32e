"""Roots and logarithms split over the irreducible factors of their arguments.

The normal form multiplies (a + b)(c + d) out, so √((a + b)(c + d)) and √(a + b)·√(c + d) differ
in it. A root is of something positive, so it is the product of the roots of each factor's size.
"""

from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from fractions import Fraction
from functools import lru_cache
from math import lcm

from flint import fmpq, fmpq_mpoly_ctx

from ramp_sym.proof.algebra import HALF, MINUS_ONE, Algebra
from ramp_sym.proof.budget import check_time
from ramp_sym.proof.polynomial import (
    Generator,
    Kind,
    Number,
    Poly,
    Unsupported,
    cleared,
    product,
    total,
)

Factors = tuple[tuple[Poly, Number], ...]  # each with its exponent; a number may be among them
_MOST_TERMS, _HIGHEST_DEGREE = 200, 40  # no time limit can interrupt one factorisation
_TRANSPARENT = (Kind.EXP, Kind.LOG, Kind.BASE)


def _has_factors(g: Generator, exponent: Number) -> bool:
    """Whether this power is a root or a logarithm of something real that may have any."""
    is_root = g.kind is Kind.BASE and exponent.denominator != 1 and g.parts[0].constant is None
    is_logarithm = g.kind is Kind.LOG and len(g.parts[0]) > 1
    return (is_root or is_logarithm) and MINUS_ONE not in g.parts[0].walk()


def _splittable(poly: Poly) -> Iterator[Generator]:
    """All such, but for those under an integral or a sum."""
    for g, exponent in {power for monomial in poly.terms for power in monomial}:
        if g.kind in _TRANSPARENT:
            yield from _splittable(g.parts[0])
            if _has_factors(g, exponent):
                yield g


@lru_cache(maxsize=1024)
def _factors(poly: Poly) -> Factors:
    numerator, multipliers = cleared(poly)
    common = numerator.common_powers()
    found = list(_irreducible(numerator.shifted({g: -e for g, e in common.items()})))
    for g, exponent in (*common.items(), *((g, -count) for g, count in multipliers.items())):
        if g.kind is Kind.BASE and exponent.denominator == 1:
            found += ((factor, e * exponent) for factor, e in _factors(g.parts[0]))
        elif exponent.denominator == 1:
            found.append((Poly.of(g), exponent))
        else:
            found.append((Poly.of(g, exponent), 1))
    exponents: dict[Poly, Number] = {}
    for factor, exponent in found:
        lead = factor.ordered()[0][1]
        for part in (Poly.number(lead), factor * (1 / Fraction(lead))):
            exponents[part] = exponents.get(part, 0) + exponent
    return tuple((factor, e) for factor, e in exponents.items() if e and factor.constant != 1)


def _irreducible(poly: Poly) -> Factors:
    """Of a polynomial with no negative exponent. Each generator counts as a variable."""
    rows, names = [dict(monomial) for monomial in poly.terms], sorted(poly.generators)
    units = [lcm(*(row.get(g, 0).denominator for row in rows)) for g in names]
    powers = [tuple(int(r.get(g, 0) * n) for g, n in zip(names, units, strict=True)) for r in rows]
    if not 1 < len(poly) <= _MOST_TERMS or max(map(sum, powers)) > _HIGHEST_DEGREE:
        return ((poly, 1),)
    numbers = (fmpq(c.numerator, c.denominator) for c in poly.terms.values())
    ring = fmpq_mpoly_ctx.get(("x", len(names)), "lex")
    content, factors = ring.from_dict(dict(zip(powers, numbers, strict=True))).factor()

    def term(degrees: tuple[int, ...], c: fmpq) -> Poly:
        exponents = (Fraction(int(k), n) for k, n in zip(degrees, units, strict=True))
        return Poly.term(Fraction(int(c.p), int(c.q)), dict(zip(names, exponents, strict=True)))

    found = ((total(term(*t) for t in factor.terms()), int(count)) for factor, count in factors)
    return (term((0,) * len(names), content), 1), *found


class _Splitter:
    def __init__(self, algebra: Algebra, radicands: list[Poly]) -> None:
        self.algebra = copy(algebra)
        self.algebra.conditions = {}  # a factor is not 0 where its product is not
        self.signs: dict[Poly, int] = {}
        while any(map(self._learn_from, radicands)):
            check_time()

    def _sign(self, factor: Poly) -> int | None:
        shown = (sign for sign in (1, -1) if self.algebra.is_positive(factor * sign))
        return next(shown, self.signs.get(factor))

    def _learn_from(self, radicand: Poly) -> bool:
        """It is positive, which settles the sign of one factor if those of the others are known."""
        odd = [(factor, self._sign(factor)) for factor, e in _factors(radicand) if e % 2]
        unknown = [factor for factor, sign in odd if sign is None]
        if len(unknown) == 1:
            self.signs[unknown[0]] = (-1) ** sum(sign == -1 for _, sign in odd)
        return len(unknown) == 1

    def __call__(self, poly: Poly) -> Poly:
        groups = poly.collect(lambda g: g.kind in _TRANSPARENT)
        return total(c * product(self._power(*p) for p in m) for m, c in groups.items())

    def _power(self, g: Generator, exponent: Number) -> Poly:
        algebra, (inside,) = self.algebra, g.parts
        if not _has_factors(g, exponent):
            is_settled = not any(_splittable(inside))
            return (
                Poly.of(g, exponent) if is_settled else algebra.rebuilt(g, exponent, [self(inside)])
            )
        if g.kind is Kind.LOG:
            logarithms = (algebra.log(self(factor)) * e for factor, e in _factors(inside))
            return algebra.power(total(logarithms), exponent)
        return product(self._size(factor, e * exponent) for factor, e in _factors(inside))

    def _size(self, factor: Poly, exponent: Number) -> Poly:
        """|factor| to this power."""
        value, sign = self(factor), self._sign(factor)
        if sign is None:
            return self.algebra.power(value * value, exponent * HALF)
        return self.algebra.power(value * sign, exponent)


def split(algebra: Algebra, poly: Poly) -> Poly | None:
    """The same value where every root in it is real, or None if it has nothing to split."""
    if found := sorted(set(_splittable(poly))):
        with suppress(Unsupported):
            return _Splitter(algebra, [g.parts[0] for g in found if g.kind is Kind.BASE])(poly)
    return None
