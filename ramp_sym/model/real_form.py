"""A value of the normal form as an author would write it: real, with powers, and collected."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import floor

import sympy
from flint import fmpq, fmpq_mpoly_ctx
from sympy import Expr, Rational

from ramp_sym.model.logarithms import Logarithm
from ramp_sym.model.shortest import Arranger, Polynomial
from ramp_sym.proof.algebra import IMAGINARY_UNIT, MINUS_ONE, Algebra
from ramp_sym.proof.polynomial import (
    ONE,
    ZERO,
    Generator,
    Kind,
    Monomial,
    Number,
    Poly,
    Unsupported,
    cancelled,
    cleared,
    product,
    total,
)
from ramp_sym.proof.shapes import exponent_of

Ratio = tuple[Poly, Poly]
Powers = frozenset[tuple[Ratio, Poly]]  # each base with its exponent
_CALLS = {"erf": sympy.erf, "erfi": sympy.erfi, "atan": sympy.atan}


@lru_cache(maxsize=4096)
def _letter(expr: Expr) -> Poly:
    """A function value as a variable, so that it can be collected like any other."""
    number, rest = expr.as_coeff_Mul()
    generator = Generator(Kind.SYMBOL, label=rest, name=f"#{sympy.srepr(rest)}")
    return (ONE if rest == 1 else Poly.of(generator)) * Fraction(number.p, number.q)


def _parts(poly: Poly) -> tuple[Poly, Poly]:
    """The terms without the imaginary unit, and its coefficient."""
    groups = poly.collect(MINUS_ONE.__eq__)
    return groups.get((), ZERO), groups.get(next(iter(IMAGINARY_UNIT.terms)), ZERO)


class RealForm:
    """Writes values that hold no atoms. Raises `Unsupported` where a sign is not known.

    `wholes` are sums to keep together. With `direction` 0 a term has one exponential. With 1 or
    -1, exponentials of that sign are variables of their own, so that sums of them can factor.
    """

    def __init__(
        self,
        algebra: Algebra,
        logarithms: Mapping[Generator, Logarithm],
        wholes: Sequence[Poly],
        direction: int = 0,
    ) -> None:
        self.algebra, self.logarithms, self.direction = algebra, logarithms, direction
        self.wholes = [w for w in wholes if len(w) > 1 and _is_polynomial(w)]
        self._written: dict[Poly, Expr] = {}
        self._in_rates: dict[Generator, int] = {}  # exponentials in exponents, with their signs

    def __call__(self, poly: Poly) -> Expr:
        if poly not in self._written:
            for exponent in (g.parts[0] for g in poly.walk() if g.kind is Kind.EXP):
                inner = (p for m in exponent.terms for p in m if p[0].kind is Kind.EXP)
                self._in_rates |= {g: 1 if e > 0 else -1 for g, e in inner}
            self._written[poly] = _arranged(self._rational(poly), self.wholes)
        return self._written[poly]

    def _rational(self, poly: Poly) -> Poly:
        """The value as a rational function of symbols and letters."""
        real = self._over_real_denominators(self._relogged(poly))
        terms = []
        for coefficient, outer in self._by_powers(real, of_sums=True):
            for rest, inner in self._by_powers(coefficient, of_sums=False):
                plain = total(self._term(monomial) * c for monomial, c in rest.terms.items())
                terms.append(plain * outer * inner)
        return _parts(total(terms))[0]

    def _by_powers(self, poly: Poly, of_sums: bool) -> Iterator[tuple[Poly, Poly]]:
        """Each product of powers, as letters, after its coefficient."""
        groups: dict[Powers, list[Poly]] = defaultdict(list)
        for monomial, c in poly.terms.items():
            powers, rest = self._split_powers(monomial, of_sums)
            groups[powers].append(rest * c)
        for powers, parts in groups.items():
            coefficient, letters = total(parts), []
            for ratio, exponent in sorted(powers, key=lambda power: power[0][0].key):
                coefficient, exponent = self._absorbed(coefficient, ratio, exponent)
                letters.append(_letter(self._quotient(ratio) ** self(exponent)))
            yield coefficient, product(letters)

    def _relogged(self, poly: Poly) -> Poly:
        """With the written logarithms as letters. What they leave behind can then cancel."""
        terms = []
        for logs, c in poly.collect(lambda g: g in self.logarithms).items():
            powers = (self.algebra.power(self._written_logarithm(g), e) for g, e in logs)
            terms.append(product([c, *powers]))
        return total(terms)

    def _quotient(self, ratio: Ratio) -> Expr:
        return self(ratio[0]) / self(ratio[1])

    def _over_real_denominators(self, poly: Poly) -> Poly:
        terms = []
        groups = poly.collect(lambda g: g.kind is Kind.BASE and MINUS_ONE in g.parts[0].walk())
        for monomial, c in groups.items():
            for g, exponent in monomial:
                conjugate = self._conjugate(g.parts[0])
                modulus = self.algebra.power(g.parts[0] * conjugate, exponent)
                if exponent.denominator != 1:
                    raise Unsupported("a root of a sum of sines")
                c = c * conjugate ** int(-exponent) * modulus
            terms.append(c)
        return total(terms)

    def _conjugate(self, poly: Poly) -> Poly:
        if any(MINUS_ONE in part.walk() for g in poly.generators for part in g.parts):
            raise Unsupported("a sine in a denominator")
        real, imaginary = _parts(poly)
        return real - imaginary * IMAGINARY_UNIT

    def _split_powers(self, monomial: Monomial, of_sums: bool) -> tuple[Powers, Poly]:
        """The roots and symbolic powers, of written sums or else of the rest, and what is left."""
        powers: dict[Ratio, Poly] = defaultdict(lambda: ZERO)
        rest, exponent = dict(monomial), exponent_of(monomial)
        for g, e in monomial:
            if of_sums and g.kind is Kind.BASE and g.free and e.denominator != 1:
                powers[g.parts[0], ONE], rest[g] = Poly.number(e - floor(e)), floor(e)
        for logs, k in exponent.collect(lambda g: g.kind is Kind.LOG).items():
            is_linear = len(logs) == 1 and logs[0][1] == 1
            if is_linear and (not of_sums or logs[0][0] in self.logarithms):
                above, below, left = self._logarithm(logs[0][0])
                powers[above, below] += k
                exponent += k * (left - Poly.of(logs[0][0]))
        if not powers:
            return frozenset(), Poly({monomial: 1})
        for g in [g for g in rest if g.kind is Kind.SYMBOL and (Poly.of(g), ONE) in powers]:
            powers[Poly.of(g), ONE] += Poly.number(rest.pop(g))
        plain = Poly.term(1, {g: e for g, e in rest.items() if g.kind is not Kind.EXP})
        return frozenset(powers.items()), plain * self.algebra.exp(exponent)

    def _absorbed(self, coefficient: Poly, ratio: Ratio, exponent: Poly) -> tuple[Poly, Poly]:
        """A base that divides the coefficient goes into the exponent: p·p^k is p^(k + 1)."""
        for step, (above, below) in ((1, ratio), (-1, ratio[::-1])):
            while len(ratio[0]) > 1:
                shorter = cancelled(coefficient * below * self.algebra.inverse(above))
                if len(shorter.key) >= len(coefficient.key):
                    break
                coefficient, exponent = shorter, exponent + Poly.number(step)
        return coefficient, exponent

    def _logarithm(self, g: Generator) -> Logarithm:
        if g in self.logarithms:
            return self.logarithms[g]
        for argument in (g.parts[0], -g.parts[0]):
            if self.algebra.is_positive(argument):
                return Logarithm(argument, ONE, ZERO)
        raise Unsupported("a logarithm whose argument has no known sign")

    def _term(self, monomial: Monomial) -> Poly:
        factors, together = [], []
        for g, e in monomial:
            if g.kind is not Kind.EXP:
                factors.append(self._power(g, e))
            elif sign := self._own_direction(g, e):
                letter = _letter(sympy.exp(self(g.parts[0] * sign)))
                factors.append(self.algebra.power(letter, e * sign))
            else:
                together.append((g, e))
        growth, angle = _parts(exponent_of(tuple(together)))
        factors.append(_letter(sympy.exp(self(growth))))
        if angle:
            sign = 1 if angle.ordered()[0][1] > 0 else -1
            cosine, sine = (_letter(f(self(angle * sign))) for f in (sympy.cos, sympy.sin))
            factors.append(cosine + sine * IMAGINARY_UNIT * sign)
        return product(factors)

    def _own_direction(self, g: Generator, exponent: Number) -> int:
        if exponent.denominator != 1 or MINUS_ONE in g.parts[0].generators:
            return 0
        return self._in_rates.get(g, self.direction)

    def _power(self, g: Generator, exponent: Number) -> Poly:
        if g == MINUS_ONE:
            return Poly.of(g, exponent)
        if g.kind is Kind.SYMBOL:
            value = Poly.of(g)
        elif g.kind is Kind.BASE:
            value = self._rational(g.parts[0])
        elif g.kind is Kind.LOG:
            return self.algebra.power(self._written_logarithm(g), exponent)
        elif g.kind is Kind.CALL and (g.label in _CALLS or callable(g.label)):
            value = _letter(_CALLS.get(g.label, g.label)(*map(self, g.parts)))
        else:
            raise Unsupported("an integral, a sum or a function with no closed form")
        whole = floor(exponent)
        if whole == exponent:
            return self.algebra.power(value, whole)
        root = _arranged(value, self.wholes) ** Rational(exponent - whole)
        return self.algebra.power(value, whole) * _letter(root)

    def _written_logarithm(self, g: Generator) -> Poly:
        above, below, rest = self._logarithm(g)
        return _letter(sympy.log(self._quotient((above, below)))) + rest


def _is_polynomial(poly: Poly) -> bool:
    powers = (power for monomial in poly.terms for power in monomial)
    return all(g.kind is Kind.SYMBOL and e > 0 and e.denominator == 1 for g, e in powers)


def _arranged(poly: Poly, wholes: Sequence[Poly]) -> Expr:
    """A rational function, in the shortest arrangement that is found."""
    return _shortest(poly, tuple(whole for whole in wholes if whole.free <= poly.free))


@lru_cache(maxsize=4096)
def _shortest(poly: Poly, wholes: tuple[Poly, ...]) -> Expr:
    if (number := poly.constant) is not None:
        return Rational(number.numerator, number.denominator)
    above, bases = cleared(poly)
    below = product(base.parts[0] ** count for base, count in bases.items())
    lowest = [side.common_powers() for side in (above, below)]
    shift = {g: -min(row.get(g, 0) for row in lowest) for row in lowest for g in row}
    above, below = above.shifted(shift), below.shifted(shift)
    if not (_is_polynomial(above) and _is_polynomial(below)):
        raise Unsupported("a quotient of quotients")
    names = sorted(above.generators | below.generators)
    if not (above and names):
        return Rational(above.constant or 0) / Rational(below.constant or 1)
    context = fmpq_mpoly_ctx.get(("v", len(names)), "lex")

    def polynomial(value: Poly) -> Polynomial:
        rows = ((dict(m), fmpq(*c.as_integer_ratio())) for m, c in value.terms.items())
        return context.from_dict({tuple(int(row.get(g, 0)) for g in names): c for row, c in rows})

    usable = [polynomial(whole) for whole in wholes if whole.generators <= set(names)]
    return Arranger([g.label for g in names], usable)(polynomial(above), polynomial(below))
