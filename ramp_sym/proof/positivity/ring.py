"""A formula as a quotient of polynomials in its symbols, roots, exponentials and other atoms.

Each rewriting keeps the value wherever the formula has one, so a root or a logarithm is taken
apart only over factors of known sign. FLINT factors the polynomials, in microseconds.
"""

from collections import defaultdict
from collections.abc import Callable
from copy import copy
from math import gcd, lcm
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly_ctx
from sympy import Abs, Add, Expr, Mul, Rational, S, cosh, exp, log, sinh, tanh

from ramp_sym.proof.budget import check_time
from ramp_sym.proof.positivity.known import Known

Polynomial = Any  # FLINT's fmpq_mpoly
Factors = list[tuple[Polynomial, int]]
_MOST_GENERATORS, _MOST_TERMS, _MOST_DEGREE = 32, 300, 64
_CONTEXT = fmpq_mpoly_ctx.get(("g", _MOST_GENERATORS), "lex")
_ONE = _CONTEXT.constant(1)


class TooLarge(Exception):
    """The polynomials have outgrown what is worth a search."""


class Quotient(NamedTuple):
    above: Polynomial
    below: Polynomial = _ONE  # monic, and with no factor of `above`

    @classmethod
    def reduced(cls, above: Polynomial, below: Polynomial) -> "Quotient":
        check_time()
        is_long = max(len(above), len(below)) > _MOST_TERMS
        if is_long or max(above.total_degree(), below.total_degree()) > _MOST_DEGREE:
            raise TooLarge
        if below.is_zero():
            raise ZeroDivisionError
        if below.is_one():
            return cls(above)
        common = above.gcd(below) * below.leading_coefficient()
        return cls(above / common, below / common)

    def plus(self, other: "Quotient") -> "Quotient":
        above = self.above * other.below + other.above * self.below
        return self.reduced(above, self.below * other.below)

    def times(self, other: "Quotient") -> "Quotient":
        return self.reduced(self.above * other.above, self.below * other.below)

    def power(self, exponent: int) -> "Quotient":
        if abs(exponent) > _MOST_DEGREE:
            raise TooLarge
        result, base = Quotient(_ONE), Quotient(*self[:: -1 if exponent < 0 else 1])
        for _ in range(abs(exponent)):
            result = result.times(base)
        return result

    def factors(self) -> tuple[Expr, Factors]:
        """A number, and irreducible polynomials with their exponents."""
        (a, above), (b, below) = self.above.factor(), self.below.factor()
        return _rational(a / b), [
            *((f, int(n)) for f, n in above),
            *((f, -int(n)) for f, n in below),
        ]


def _rational(number: fmpq) -> Expr:
    return Rational(int(number.p), int(number.q))


class Ring:
    """`fraction` is the formula. Each generator is base^(unit·rate), for a rational unit."""

    def __init__(self, formula: Expr, sign: Callable[[Expr], Known]) -> None:
        self._sign = sign
        self._units: dict[tuple[Expr, Expr], Expr] = {}
        self.generators: list[Expr] = []
        self._is_stale = True
        while self._is_stale:  # e^(x/2) after e^x needs a finer unit, and a new start
            self._is_stale = False
            self._converted: dict[Expr, Quotient] = {}
            self.fraction = self._of(formula)

    def beside(self, other: Expr) -> Quotient | None:
        """Another formula in the same generators, unless it would change one of them."""
        twin = copy(self)
        twin._units, twin.generators = dict(self._units), list(self.generators)
        twin._converted = dict(self._converted)
        fraction = twin._of(other)
        if twin._is_stale:
            return None
        vars(self).update(vars(twin))
        return fraction

    def _of(self, formula: Expr) -> Quotient:
        if formula not in self._converted:
            self._converted[formula] = self._convert(formula)
        return self._converted[formula]

    def expr(self, polynomial: Polynomial) -> Expr:
        return Add(*(c * monomial for c, monomial in self._terms(polynomial)))

    def used(self, polynomial: Polynomial) -> dict[int, Expr]:
        """The generators that it holds, by their places."""
        degrees = polynomial.degrees()
        return {place: g for place, g in enumerate(self.generators) if degrees[place] > 0}

    def coefficients(self, polynomial: Polynomial, place: int) -> dict[int, Expr]:
        """Of each power of one generator."""
        groups: dict[int, dict[tuple[int, ...], fmpq]] = defaultdict(dict)
        for powers, c in polynomial.terms():
            groups[int(powers[place])][(*powers[:place], 0, *powers[place + 1 :])] = c
        return {n: self.expr(_CONTEXT.from_dict(terms)) for n, terms in groups.items()}

    def _terms(self, polynomial: Polynomial) -> list[tuple[Expr, Expr]]:
        def monomial(powers: tuple[int, ...]) -> Expr:
            return Mul(*(g ** int(n) for g, n in zip(self.generators, powers, strict=False) if n))

        return [(_rational(c), monomial(powers)) for powers, c in polynomial.terms()]

    def _generator(self, base: Expr, share: Expr = S.One, rate: Expr = S.One) -> Quotient:
        """base^(share·rate)."""
        old = self._units.get((base, rate))
        unit = Rational(gcd(share.p, old.p), lcm(share.q, old.q)) if old else abs(share)
        unit = Rational(1, unit.q) if rate == 1 else unit
        if old is None and len(self._units) == _MOST_GENERATORS:
            raise TooLarge
        self._units[base, rate] = unit
        place = list(self._units).index((base, rate))
        if unit != old:
            self.generators[place : place + 1] = [base ** (unit * rate)]
            self._is_stale |= old is not None
        return Quotient(_CONTEXT.gen(place)).power(int(share / unit))

    def _convert(self, formula: Expr) -> Quotient:
        if formula.is_Rational:
            return Quotient(_CONTEXT.constant(fmpq(formula.p, formula.q)))
        if formula.is_Add or formula.is_Mul:
            result, *others = map(self._of, formula.args)
            for other in others:
                result = result.plus(other) if formula.is_Add else result.times(other)
            return result
        if formula.is_Pow or isinstance(formula, exp):
            return self._power(formula.base, formula.exp) or self._generator(formula)
        if isinstance(formula, sinh | cosh | tanh):
            return self._of(formula.rewrite(exp))
        if isinstance(formula, Abs) and (sign := self._sign(formula.args[0]).strict):
            return self._of(sign * formula.args[0])
        if isinstance(formula, log) and (factors := self._positive_factors(formula.args[0])):
            result = self._of(S.Zero)
            for factor, n in factors:
                result = result.plus(self._generator(log(factor)).times(self._of(S(n))))
            return result
        return self._generator(formula)

    def _positive_factors(self, formula: Expr) -> list[tuple[Expr, int]]:
        """Positive formulas whose powers multiply to it. None at all, if they are not found."""
        inner = Ring(formula, self._sign)
        number, factors = inner.fraction.factors()
        found = []
        for polynomial, n in factors:
            factor = inner.expr(polynomial)
            if not (sign := self._sign(factor).strict):
                return []
            found.append((sign * factor, n))
            number *= sign ** abs(n)
        return [] if number <= 0 else found if number == 1 else [*found, (number, 1)]

    def _power(self, base: Expr, exponent: Expr) -> Quotient | None:
        if exponent.is_Integer:
            return self._of(base).power(int(exponent))
        if not (factors := self._positive_factors(base)):
            return None
        inner = Ring(exponent, self._sign)
        divisor, result = inner.expr(inner.fraction.below), Quotient(_ONE)
        for share, monomial in inner._terms(inner.fraction.above):
            for factor, n in factors:
                rate = monomial / divisor
                is_whole = rate == 1 and (share * n).is_Integer
                result = result.times(
                    self._of(factor).power(int(share * n))
                    if is_whole
                    else self._generator(factor, share * n, rate)
                )
        return result
