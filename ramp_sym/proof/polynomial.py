"""Sparse polynomials with rational coefficients and rational exponents.

Every value of the normal form is one of these. Its variables, the generators, stand for symbols,
exponentials, function values and antiderivatives; see `Kind`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import Enum
from fractions import Fraction
from functools import cached_property
from math import floor
from typing import Any, TypeAlias

from ramp_sym.proof.budget import check_time

Number: TypeAlias = int | Fraction


class Unsupported(Exception):
    """The expression is outside what the normal form handles. This decides nothing."""


class Kind(Enum):
    SYMBOL = "symbol"
    EXP = "exp"  # e^m for a monomial m, so that e^(u + v) and e^u·e^v are one term
    LOG = "log"  # ln|p|
    BASE = "base"  # p itself, kept whole under a negative or fractional exponent
    CALL = "call"  # label(p, …)
    PRIMITIVE = "primitive"  # ∫ of parts[0] over the variable `label`, from 0 to parts[1]
    SUM = "sum"  # Σ of parts[0] over the index `label`, from 1 to parts[1] - 1


class Generator(str):
    """A variable of the polynomials. Its text identifies it, so it hashes and sorts quickly."""

    kind: Kind
    label: Any
    parts: tuple[Poly, ...]
    free: frozenset[Generator]
    depth: int  # how deeply primitives and sums nest in it

    def __new__(cls, kind: Kind, *parts: Poly, label: Any = None, name: str = "") -> Generator:
        self = super().__new__(cls, f"{kind.value}<{name!r}>({','.join(p.key for p in parts)})")
        self.kind, self.label, self.parts = kind, label, parts
        self.depth = max((part.depth for part in parts), default=0)
        if kind is Kind.SYMBOL:
            self.free = frozenset([self])
        elif kind in (Kind.PRIMITIVE, Kind.SUM):
            self.free = (parts[0].free - {label}) | parts[1].free
            self.depth += 1
        else:
            self.free = frozenset().union(*(part.free for part in parts))
        return self


Monomial: TypeAlias = tuple[tuple[Generator, Number], ...]


class Poly:
    """An immutable sum of terms."""

    def __init__(self, terms: Mapping[Monomial, Number]) -> None:
        self.terms = {monomial: c for monomial, c in terms.items() if c}

    @staticmethod
    def number(value: Number) -> Poly:
        return Poly({(): value})

    @staticmethod
    def of(generator: Generator, exponent: Number = 1) -> Poly:
        return Poly.term(1, {generator: exponent})

    @staticmethod
    def term(coefficient: Number, powers: Mapping[Generator, Number]) -> Poly:
        """One term. Whole powers of a base are multiplied out: p^(3/2) is p·p^(1/2)."""
        kept, expansions = [], []
        for generator, exponent in powers.items():
            if generator.kind is Kind.BASE:
                base, whole = generator.parts[0], floor(exponent)
                if base.constant is not None:
                    coefficient *= Fraction(base.constant) ** whole
                    exponent -= whole
                elif whole > 0:
                    expansions.append(base**whole)
                    exponent -= whole
            if exponent:
                kept.append((generator, exponent))
        return product([Poly({tuple(sorted(kept)): coefficient}), *expansions])

    @cached_property
    def key(self) -> str:
        return "+".join(
            f"{c}" + "".join(f"*{g}^{e}" for g, e in monomial) for monomial, c in self.ordered()
        )

    @cached_property
    def generators(self) -> frozenset[Generator]:
        return frozenset(g for monomial in self.terms for g, _ in monomial)

    @cached_property
    def free(self) -> frozenset[Generator]:
        return frozenset().union(*(g.free for g in self.generators))

    @property
    def depth(self) -> int:
        return max((g.depth for g in self.generators), default=0)

    @property
    def constant(self) -> Number | None:
        """The value, if this is a rational number."""
        return None if self.generators else self.terms.get((), 0)

    def ordered(self) -> list[tuple[Monomial, Number]]:
        return sorted(self.terms.items())

    def walk(self) -> Iterator[Generator]:
        """Every generator, those inside others included."""
        for generator in sorted(self.generators):
            yield generator
            for part in generator.parts:
                yield from part.walk()

    def collect(self, wanted: Callable[[Generator], bool]) -> dict[Monomial, Poly]:
        """The coefficient of each monomial in the wanted generators."""
        groups: dict[Monomial, dict[Monomial, Number]] = {}
        for monomial, c in self.terms.items():
            inside = tuple(power for power in monomial if wanted(power[0]))
            outside = tuple(power for power in monomial if not wanted(power[0]))
            groups.setdefault(inside, {})[outside] = c
        return {monomial: Poly(terms) for monomial, terms in groups.items()}

    def common_powers(self) -> dict[Generator, Number]:
        """The least exponent of each generator over all terms."""
        rows = [dict(monomial) for monomial in self.terms]
        least = {g: min(row.get(g, 0) for row in rows) for g in sorted(self.generators)}
        return {g: exponent for g, exponent in least.items() if exponent}

    def shifted(self, powers: Mapping[Generator, Number]) -> Poly:
        """The product with these powers, which cancel before any base is multiplied out."""
        return total(
            Poly.term(c, _merged(monomial, powers.items())) for monomial, c in self.terms.items()
        )

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __len__(self) -> int:
        return len(self.terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Poly) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(self.key)

    def __add__(self, other: Poly) -> Poly:
        return total((self, other))

    def __neg__(self) -> Poly:
        return self * -1

    def __sub__(self, other: Poly) -> Poly:
        return self + -other

    def __mul__(self, other: Poly | Number) -> Poly:
        if not isinstance(other, Poly):
            return Poly({monomial: c * other for monomial, c in self.terms.items()})
        shared_base = any(g.kind is Kind.BASE for g in self.generators & other.generators)
        terms: dict[Monomial, Number] = {}
        for left, a in self.terms.items():
            check_time()
            for right, b in other.terms.items():
                powers = _merged(left, right)
                if shared_base:
                    for monomial, c in Poly.term(a * b, powers).terms.items():
                        terms[monomial] = terms.get(monomial, 0) + c
                else:
                    monomial = tuple(sorted(power for power in powers.items() if power[1]))
                    terms[monomial] = terms.get(monomial, 0) + a * b
        return Poly(terms)

    def __pow__(self, count: int) -> Poly:
        return product(self for _ in range(count))


def reciprocal(value: Number) -> Number:
    """An int where it can be, as those are ten times quicker than fractions."""
    return value.denominator * value.numerator if abs(value.numerator) == 1 else 1 / Fraction(value)


def _merged(left: Monomial, right: Iterable[tuple[Generator, Number]]) -> dict[Generator, Number]:
    powers = dict(left)
    for generator, exponent in right:
        powers[generator] = powers.get(generator, 0) + exponent
    return powers


def total(polys: Iterable[Poly]) -> Poly:
    terms: dict[Monomial, Number] = {}
    for poly in polys:
        for monomial, c in poly.terms.items():
            terms[monomial] = terms.get(monomial, 0) + c
    return Poly(terms)


def product(polys: Iterable[Poly]) -> Poly:
    factors = iter(polys)
    result = next(factors, ONE)
    for factor in factors:
        result = result * factor
    return result


def cleared(poly: Poly) -> tuple[Poly, dict[Generator, int]]:
    """A numerator with no base in a denominator, and the powers that it was multiplied by."""
    multipliers: dict[Generator, int] = {}
    while True:
        bases = [(g, e) for m in poly.terms for g, e in m if g.kind is Kind.BASE and e < 0]
        if not bases:
            return poly, multipliers
        # The longest first, because a base may hold shorter ones in its own denominators.
        base, exponent = min(bases, key=lambda power: (-len(power[0]), power))
        multipliers[base] = multipliers.get(base, 0) - floor(exponent)
        poly = poly.shifted({base: -floor(exponent)})


def is_zero(poly: Poly) -> bool:
    """True only if the value is zero wherever it is defined."""
    return not cleared(poly)[0]


def divide_exactly(dividend: Poly, divisor: Poly, most_terms: int = 0) -> Poly | None:
    """The quotient, if long division leaves no remainder."""
    names = sorted(dividend.generators | divisor.generators)

    def rank(monomial: Monomial) -> list[Number]:
        powers = dict(monomial)
        return [powers.get(name, 0) for name in names]

    lead = max(divisor.terms, key=rank)
    inverse = [(g, -e) for g, e in lead]
    quotient = ZERO
    # Least exponents add up in a product, unless a base is multiplied out.
    least = _merged(
        tuple(dividend.common_powers().items()),
        ((g, -e) for g, e in divisor.common_powers().items()),
    )
    has_bases = any(g.kind is Kind.BASE and g.free for g in divisor.generators)
    bounded = [] if has_bases else [g for g in divisor.generators if g.kind is not Kind.BASE]
    # With negative exponents allowed, an inexact division would go on for ever.
    for _ in range((most_terms or 2 * len(dividend) + 8) + 1):
        if not dividend:
            return quotient
        top = max(dividend.terms, key=rank)
        powers = _merged(top, inverse)
        if any(powers.get(g, 0) < least.get(g, 0) for g in bounded):
            return None
        step = Poly.term(dividend.terms[top] * reciprocal(divisor.terms[lead]), powers)
        quotient, dividend = quotient + step, dividend - step * divisor
    return None


def cancelled(poly: Poly) -> Poly:
    """The same value with denominators divided out, where that makes it no longer."""
    if all(g.kind is not Kind.BASE for g in poly.generators):
        return poly
    numerator, multipliers = cleared(poly)
    for base, count in multipliers.items():
        while count and (quotient := divide_exactly(numerator, base.parts[0])) is not None:
            numerator, count = quotient, count - 1
        numerator = numerator.shifted({base: -count})
    return numerator if len(numerator) <= len(poly) else poly


ZERO = Poly({})
ONE = Poly.number(1)
