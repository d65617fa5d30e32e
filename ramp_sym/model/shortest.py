"""A short way to write a quotient of polynomials, found by factoring and collecting in turn."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import compress
from typing import Any, NamedTuple, TypeAlias

from sympy import Add, Expr, Mul, Rational

from ramp_sym.proof.budget import check_time

Polynomial: TypeAlias = Any  # FLINT's fmpq_mpoly

# What each mark costs to read, where a letter costs 1.
_SIGN, _BRACKETS, _FRACTION, _EXPONENT, _FUNCTION = 1.0, 1.4, 1.2, 0.4, 1.5
_PAIR = 2 + _SIGN  # brackets around as little as a + b cost nothing
_SHARE_OF_A_WHOLE = 0.7  # a sum that the reader knows is taken in at a glance
_FEW_TERMS = 8  # up to this many, the two most promising splits are both followed
_SOME_TERMS = 24  # up to this many, a numerator is also collected apart from its denominator
_MOST_THOROUGH = 300  # quotients that get such care


@lru_cache(maxsize=16384)
def length(expr: Expr) -> float:
    """About how much there is to read."""
    if not expr.args:
        return 1.0
    if expr.is_Add:
        return sum(map(length, expr.args)) + _SIGN * (len(expr.args) - 1)
    if expr.is_Mul:
        return sum(_length_as_factor(g) for g in expr.args if g != -1)
    if expr.is_Pow:
        exponent = _EXPONENT if expr.exp.is_Rational else length(expr.exp)
        return _length_as_factor(expr.base) + exponent
    return _FUNCTION + sum(map(length, expr.args))


def _length_as_factor(expr: Expr) -> float:
    return length(expr) + (_BRACKETS if expr.is_Add and length(expr) > _PAIR else 0)


class _Product(NamedTuple):
    """A number times powers. A base is the index of a variable, or a sum in brackets."""

    length: float
    number: Fraction
    powers: tuple[tuple[int | _Bracket, int], ...]


_Sum: TypeAlias = tuple[_Product, ...]


class _Bracket(NamedTuple):
    terms: _Sum
    sign: int  # by which it should be multiplied to read well; 0 if either will do
    length: float


def _length(terms: _Sum) -> float:
    return sum(term.length for term in terms) + _SIGN * (len(terms) - 1)


def _fraction(number: Any) -> Fraction:
    return Fraction(int(number.p), int(number.q))


class Arranger:
    """Writes quotients in `variables`. `wholes` are sums, such as T - t, that are worth keeping."""

    def __init__(self, variables: Sequence[Expr], wholes: Sequence[Polynomial]) -> None:
        self.variables, self.wholes = variables, wholes
        self._weights = [length(variable) for variable in variables]
        self._known: dict[tuple[str, str], _Sum] = {}
        self._lengths: dict[str, float] = {}

    def __call__(self, above: Polynomial, below: Polynomial) -> Expr:
        return Add(*map(self._expression, self._arranged(above, below)))

    def _product(self, number: Fraction, powers: Sequence[tuple[int | _Bracket, int]]) -> _Product:
        shows_numerator = abs(number.numerator) != 1 or all(n < 0 for _, n in powers)
        size = float(shows_numerator + (number.denominator != 1))
        for base, n in powers:
            size += self._weights[base] if isinstance(base, int) else base.length
            size += _EXPONENT * (abs(n) > 1)
        is_fraction = number.denominator != 1 or any(n < 0 for _, n in powers)
        return _Product(size + _FRACTION * is_fraction, number, tuple(powers))

    def _orientation(self, poly: Polynomial) -> int:
        """The sign of a multiple of a whole; 0 for any other polynomial."""
        for whole in self.wholes:
            if len(whole) == len(poly):
                ratio = poly.leading_coefficient() / whole.leading_coefficient()
                if poly == whole * ratio:
                    return 1 if ratio > 0 else -1
        return 0

    def _bracket(self, poly: Polynomial, terms: _Sum) -> _Bracket:
        size = _length(terms) + (_BRACKETS if _length(terms) > _PAIR else 0)
        if sign := self._orientation(poly):
            return _Bracket(terms, sign, _SHARE_OF_A_WHOLE * size)
        signs = {1 if c > 0 else -1 for c in poly.coeffs()}
        return _Bracket(terms, signs.pop() if len(signs) == 1 else 0, size)

    def _factored(self, poly: Polynomial, sign: int = 1) -> _Product:
        number, factors = poly.factor()
        powers: list[tuple[int | _Bracket, int]] = []
        for factor, n in factors:
            if len(factor) == 1:
                powers.append((factor.degrees().index(1), sign * int(n)))
            else:
                terms = self._arranged(factor, factor**0)
                powers.append((self._bracket(factor, terms), sign * int(n)))
        return _Product(0, _fraction(number) ** sign, tuple(powers))

    def _times(self, *factors: _Product) -> _Product:
        number, powers = Fraction(1), dict[int | _Bracket, int]()
        for factor in factors:
            number *= factor.number
            for base, n in factor.powers:
                powers[base] = powers.get(base, 0) + n
        return self._product(number, [power for power in powers.items() if power[1]])

    def _expanded(self, above: Polynomial, divisor: _Product) -> _Sum:
        terms = (
            _Product(0, _fraction(c), tuple((i, int(n)) for i, n in enumerate(exponents) if n))
            for exponents, c in above.terms()
        )
        return tuple(self._times(term, divisor) for term in terms)

    def _arranged(self, above: Polynomial, below: Polynomial) -> _Sum:
        common = above.gcd(below)
        above, below = above / common, below / common
        key = str(above), str(below)
        if key not in self._known:
            check_time()
            divisor = self._factored(below, -1)
            self._known[key] = self._expanded(above, divisor)  # a split may lead back here
            if len(above) > 1:
                options = (self._known[key], *self._options(above, below, divisor))
                self._known[key] = min(options, key=_length)
        return self._known[key]

    def _options(self, above: Polynomial, below: Polynomial, divisor: _Product) -> Iterator[_Sum]:
        monomial = above.term_content()
        rest = above / monomial
        number, factors = rest.factor()
        splits_up = len(factors) > 1 or factors[0][1] > 1
        # Several ways are followed only while that is cheap.
        is_thorough = len(above) <= _FEW_TERMS and len(self._known) < _MOST_THOROUGH
        if splits_up or (number != 1 if below.is_one() else len(above) <= _SOME_TERMS):
            yield (self._times(self._factored(above), divisor),)
        if splits_up and not is_thorough:
            return
        if not monomial.is_one():
            terms = self._arranged(rest, below)
            inside = _Product(0, Fraction(1), ((self._bracket(rest, terms), 1),))
            yield (self._times(self._factored(monomial), inside if terms[1:] else terms[0]),)
        elif len(above) > 2:
            estimates = {
                sum(self._estimate(part, below) for part in parts): parts
                for parts in self._splits(above, below)
            }
            for estimate in sorted(estimates)[: 2 if is_thorough else 1]:
                yield sum((self._arranged(part, below) for part in estimates[estimate]), ())

    def _estimate(self, above: Polynomial, below: Polynomial) -> float:
        """The length when factored, with nothing collected."""
        common = above.gcd(below)
        return sum(self._factored_length(side / common) for side in (above, below))

    def _factored_length(self, poly: Polynomial) -> float:
        if (key := str(poly)) not in self._lengths:
            size = 0.0
            for factor, _ in poly.factor()[1]:
                letters = (w for m in factor.monoms() for w in compress(self._weights, m))
                flat = sum(letters) + _SIGN * (len(factor) - 1)
                flat += _BRACKETS if flat > _PAIR and len(factor) > 1 else 0
                size += flat * (_SHARE_OF_A_WHOLE if self._orientation(factor) else 1)
            self._lengths[key] = size
        return self._lengths[key]

    def _splits(self, above: Polynomial, below: Polynomial) -> Iterator[list[Polynomial]]:
        """Two shorter parts that add up to `above`."""
        present = [i for i, n in enumerate(above.degrees()) if n]
        groups = [[i for i in present if self.variables[i].args], *([i] for i in present)]
        for group in groups:
            without = above.subs(dict.fromkeys(group, 0)) if group else above
            if 0 < len(without) < len(above):
                yield [above - without, without]
        for whole in (*self.wholes, *(factor for factor, _ in below.factor()[1])):
            quotient, remainder = divmod(above, whole)
            if len(whole) > 1 and quotient and 0 < len(remainder) < len(above) - len(quotient):
                yield [quotient * whole, remainder]

    def _expression(self, product: _Product) -> Expr:
        """A bracket that reads well either way takes the minus sign of the product."""
        number, factors = product.number, []
        brackets = [(b, n) for b, n in product.powers if isinstance(b, _Bracket)]
        signs = [bracket.sign or _natural_sign(bracket.terms) for bracket, _ in brackets]
        for sign, (_, n) in zip(signs, brackets, strict=True):
            number *= sign ** abs(n)
        free = [i for i, (bracket, n) in enumerate(brackets) if not bracket.sign and n == 1]
        if number < 0 and free:
            signs[max(free, key=lambda i: _length(brackets[i][0].terms))] *= -1
            number = -number
        for sign, (bracket, n) in zip(signs, brackets, strict=True):
            terms = (term._replace(number=sign * term.number) for term in bracket.terms)
            factors.append(Add(*map(self._expression, terms)) ** n)
        factors += [self.variables[b] ** n for b, n in product.powers if isinstance(b, int)]
        return Mul(Rational(number.numerator, number.denominator), *factors)


def _natural_sign(terms: _Sum) -> int:
    """That of the constant, as in 1 - b; else that of most terms."""
    constants = [term for term in terms if not term.powers]
    votes = sum(1 if term.number > 0 else -1 for term in constants or terms)
    return -1 if votes < 0 else 1
