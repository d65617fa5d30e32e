"""Powers, exponentials, logarithms, derivatives and substitution in the normal form.

Each rule is an identity of real analysis wherever its input is defined. What a rule needs beyond
that is recorded as a condition.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from math import floor
from typing import Any

from sympy import Dummy, Symbol, factorint, pi

from ramp_sym.proof.functions import Arbitrary, arbitrary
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
    is_zero,
    product,
    reciprocal,
    total,
)
from ramp_sym.proof.shapes import proper

MOST_TERMS = 200  # of a sum that is written out
HALF = Fraction(1, 2)
MINUS_ONE = Generator(Kind.BASE, Poly.number(-1))
IMAGINARY_UNIT = Poly.of(MINUS_ONE, HALF)
PI = Generator(Kind.SYMBOL, label=pi, name="#pi")
_HALF_TURN = IMAGINARY_UNIT * Poly.of(PI)


@lru_cache(maxsize=4096)
def variable(symbol: Symbol) -> Generator:
    index = f"#{symbol.dummy_index}" if isinstance(symbol, Dummy) else ""
    return Generator(Kind.SYMBOL, label=symbol, name=f"{symbol.name}{index}")


def bound_variable(depth: int) -> Generator:
    """The variable of every primitive of this depth, so that its name cannot matter."""
    return Generator(Kind.SYMBOL, label=depth, name=f"#bound{depth}")


def _primes(value: Number) -> Iterable[tuple[int, int]]:
    ratio = abs(Fraction(value))
    for whole, sign in ((ratio.numerator, 1), (ratio.denominator, -1)):
        factors = factorint(whole, limit=1000) if whole < 10**30 else {whole: 1}
        yield from ((int(prime), sign * int(count)) for prime, count in factors.items())


class Algebra:
    """The operations, with what is known of the symbols and what the work has had to assume."""

    def __init__(self, positive: Iterable[Symbol] = ()) -> None:
        self.positive = {PI, *map(variable, positive)}
        self.known: dict[Generator, Poly] = {}
        self.conditions: dict[tuple[Poly, str], None] = {}  # an ordered set of (p, its sign)
        self.partial = False  # whether some expression may be undefined on an open set
        self.working: set[Generator] = set()  # variables whose meaning changes with a substitution

    def is_positive(self, poly: Poly) -> bool:
        return bool(poly) and all(
            c > 0 and all(self._is_positive(g) for g, _ in monomial)
            for monomial, c in poly.terms.items()
        )

    def _is_positive(self, generator: Generator) -> bool:
        if generator.kind is Kind.EXP:
            return MINUS_ONE not in generator.parts[0].walk()
        if generator.kind is Kind.BASE:
            return self.is_positive(generator.parts[0])
        return generator in self.positive

    def require_positive(self, poly: Poly) -> None:
        if self.is_positive(poly):
            return
        if not poly or self.is_positive(-poly):
            raise Unsupported("a root, power or logarithm of a number that is not positive")
        self.conditions[poly, ">"] = None
        self.partial = True

    def require_nonnegative(self, poly: Poly) -> None:
        if self.is_positive(-poly):
            raise Unsupported("a sum with a negative number of terms")
        if poly and not self.is_positive(poly):
            self.conditions[poly, ">="] = None

    def _was_required_positive(self, poly: Poly) -> bool:
        """Whether a condition says so, of this value or of a positive multiple of it."""
        if any(g in self.working or isinstance(g.label, int) for g in poly.free):
            return False
        for required, sign in self.conditions:
            if sign == ">" and len(required) == len(poly):
                coefficient, powers, rest = _content(required)
                is_multiple = rest * (1 if coefficient > 0 else -1) == poly
                if required == poly or (is_multiple and all(map(self._is_positive, powers))):
                    return True
        return False

    def inverse(self, poly: Poly) -> Poly:
        if is_zero(poly):
            raise Unsupported("a division by zero")
        coefficient, powers, rest = _content(poly)
        if rest != ONE:
            base = Generator(Kind.BASE, rest)
            powers[base] = powers.get(base, 0) + 1
        for generator, exponent in powers.items():
            factor = generator.parts[0] if generator.kind is Kind.BASE else Poly.of(generator)
            if exponent > 0 and generator.kind is not Kind.EXP and factor.free:
                self.conditions[factor, "!="] = None
        return Poly.term(reciprocal(coefficient), {g: -e for g, e in powers.items()})

    def power(self, base: Poly, exponent: Number) -> Poly:
        if exponent.denominator == 1:
            whole = int(exponent)
            return (base if whole >= 0 else self.inverse(base)) ** abs(whole)
        if not base and exponent > 0:
            return ZERO
        self.require_positive(base)
        return self._root(base, exponent)

    def _root(self, base: Poly, exponent: Number) -> Poly:
        """A fractional power of a base that is not negative. Factors of known sign come out."""
        coefficient, common, _ = _content(base)
        outside = {g: e for g, e in common.items() if self._is_positive(g)}
        squares = {g: e for g, e in common.items() if g.kind is Kind.SYMBOL and e % 2 == 0}
        squares = {g: e for g, e in squares.items() if g not in outside}
        rest = base.shifted({g: -e for g, e in (outside | squares).items()}) * reciprocal(
            max(coefficient, -coefficient)
        )
        factors = [Poly.term(1, {g: e * exponent for g, e in outside.items()})]
        factors += [
            Poly.of(Generator(Kind.BASE, Poly.number(prime)), count * exponent)
            for prime, count in _primes(coefficient)
        ]
        factors += [
            Poly.of(Generator(Kind.BASE, Poly.of(g, 2)), e * exponent * HALF)
            for g, e in squares.items()
        ]
        lone = [g for g in rest.generators if g.kind is Kind.SYMBOL and rest == Poly.of(g)]
        if rest != ONE:
            factors.append(Poly.of(lone[0] if lone else Generator(Kind.BASE, rest), exponent))
        return product(factors)

    def absolute(self, poly: Poly) -> Poly:
        if MINUS_ONE in poly.walk():
            return self.call("abs", poly)
        for candidate in (poly, -poly):
            if (
                not candidate
                or self.is_positive(candidate)
                or self._was_required_positive(candidate)
            ):
                return candidate
        return self._root(poly * poly, HALF)

    def exp(self, poly: Poly) -> Poly:
        factors = []
        for monomial, c in proper(cancelled(poly)).terms.items():
            unit = Poly({monomial: 1})
            if len(monomial) == 1 and monomial[0][0].kind is Kind.LOG and monomial[0][1] == 1:
                factors.append(self.power(self.absolute(monomial[0][0].parts[0]), c))
            elif unit == _HALF_TURN and (2 * c).denominator == 1:
                factors.append(Poly.of(MINUS_ONE, c))
            else:
                factors.append(Poly.of(Generator(Kind.EXP, unit), c))
        return product(factors)

    def log(self, poly: Poly) -> Poly:
        """ln|p|, which splits over factors whatever their signs."""
        if is_zero(poly):
            raise Unsupported("the logarithm of zero")
        if MINUS_ONE in poly.walk():
            return Poly.of(Generator(Kind.LOG, poly))
        coefficient, powers, rest = _content(cancelled(poly))
        terms = [
            Poly.of(Generator(Kind.LOG, Poly.number(prime))) * count
            for prime, count in _primes(coefficient)
        ]
        for generator, exponent in powers.items():
            if generator.kind is Kind.EXP:
                terms.append(generator.parts[0] * exponent)
            elif generator.kind is Kind.BASE:
                terms.append(self.log(generator.parts[0]) * exponent)
            else:
                terms.append(Poly.of(Generator(Kind.LOG, Poly.of(generator))) * exponent)
        if rest != ONE:
            terms.append(Poly.of(Generator(Kind.LOG, rest)))
        return total(terms)

    def call(self, function: Any, *arguments: Poly) -> Poly:
        """The value of an arbitrary function, or of a named one with no rules."""
        name = f"#{function}" if isinstance(function, str) else function.__name__
        generator = Generator(Kind.CALL, *map(cancelled, arguments), label=function, name=name)
        return self.known.get(generator, Poly.of(generator))

    def odd_call(self, name: str, argument: Poly) -> Poly:
        """The value of a named function with f(-x) = -f(x)."""
        argument = cancelled(argument)
        sign = -1 if argument and argument.ordered()[0][1] < 0 else 1
        return self.call(name, argument * sign) * sign if argument else ZERO

    def larger(self, a: Poly, b: Poly) -> Poly:
        """max(a, b). Its kink is a call with no derivative, so that no rule integrates past it."""
        gap = cancelled(a - b)
        if not gap or self.is_positive(gap) or self.is_positive(-gap):
            return a if self.is_positive(gap) else b
        scale = gap.ordered()[0][1]
        return (a + b + self.call("abs", gap * reciprocal(scale)) * max(scale, -scale)) * HALF

    def partial_sum(self, kernel: Poly, bound: Generator, end: Poly) -> Poly:
        """Σ kernel from 1 to `end` - 1 as atoms. Terms come out until the end has no constant."""
        end = cancelled(end)
        steps = floor(end.terms.get((), 0)) - (end.constant is not None)
        if abs(steps) > MOST_TERMS:
            steps = 0
        end -= Poly.number(steps)
        places = (end + Poly.number(step) for step in range(min(steps, 0), max(steps, 0)))
        outside = total(self.substitute(kernel, bound, place) for place in places)
        groups = {} if end == ONE else kernel.collect(lambda g: bound in g.free)
        return outside * (1 if steps > 0 else -1) + total(
            c * Poly.of(Generator(Kind.SUM, Poly({m: 1}), end, label=bound, name=bound))
            for m, c in groups.items()
        )

    def primitive(self, kernel: Poly, bound: Generator, end: Poly) -> Poly:
        """∫ kernel from 0 to `end` as atoms, one for each distinct monomial."""
        end = cancelled(end)
        if not end:
            return ZERO
        return total(
            c * Poly.of(Generator(Kind.PRIMITIVE, Poly({m: 1}), end, label=bound, name=bound))
            for m, c in kernel.collect(lambda g: bound in g.free).items()
        )

    def substitute(self, poly: Poly, x: Generator, value: Poly) -> Poly:
        return total(
            c * product(self._substituted(g, e, x, value) for g, e in monomial)
            for monomial, c in poly.collect(lambda g: x in g.free).items()
            if value or not self._fades(monomial, x)
        )

    def _fades(self, monomial: Monomial, x: Generator) -> bool:
        """Whether it is x^n·x^k with n > 0, which vanishes with x if only n + k > 0."""
        powers, logarithm = dict(monomial), Generator(Kind.LOG, Poly.of(x))
        if (whole := powers.pop(x, 0)) <= 0 or not powers:
            return False
        if any(g.kind is not Kind.EXP for g in powers):
            return False
        order = total(g.parts[0] * e for g, e in powers.items()).shifted({logarithm: -1})
        if x in order.free:
            return False
        self.require_positive(order + Poly.number(whole))
        return True

    def _substituted(self, g: Generator, exponent: Number, x: Generator, value: Poly) -> Poly:
        if g.kind is Kind.SYMBOL:
            return self.power(value, exponent)
        if g.kind is Kind.EXP:
            return self._substituted_exp(g.parts[0] * exponent, x, value)
        if g.kind in (Kind.PRIMITIVE, Kind.SUM):
            kernel, end = g.parts
            if x != g.label:
                kernel = self.substitute(kernel, x, value)
            atoms = self.primitive if g.kind is Kind.PRIMITIVE else self.partial_sum
            return self.power(atoms(kernel, g.label, self.substitute(end, x, value)), exponent)
        return self.rebuilt(g, exponent, [self.substitute(part, x, value) for part in g.parts])

    def rebuilt(self, g: Generator, exponent: Number, parts: list[Poly]) -> Poly:
        """A power of an exponential, base, logarithm or call like `g`, with other arguments."""
        if g.kind is Kind.EXP:
            return self.exp(parts[0] * exponent)
        if g.kind is Kind.CALL and g.label == "abs":
            return self.power(self.larger(parts[0], -parts[0]), exponent)
        if g.kind is Kind.BASE:
            return self.power(cancelled(parts[0]), exponent)
        inner = self.log(parts[0]) if g.kind is Kind.LOG else self.call(g.label, *parts)
        return self.power(inner, exponent)

    def _substituted_exp(self, argument: Poly, x: Generator, value: Poly) -> Poly:
        for g, exponent in next(iter(argument.terms)):
            if g.kind is Kind.LOG and exponent == 1 and not self.substitute(g.parts[0], x, value):
                # This is 0^k, which vanishes for k > 0.
                self.require_positive(self.substitute(argument.shifted({g: -1}), x, value))
                return ZERO
        return self.exp(self.substitute(argument, x, value))

    def differentiate(self, poly: Poly, x: Generator) -> Poly:
        terms = []
        for monomial, c in poly.terms.items():
            for g, exponent in monomial:
                if x in g.free:
                    lowered = Poly({monomial: c * exponent}).shifted({g: -1})
                    terms.append(lowered * self._derivative(g, x))
        return total(terms)

    def _derivative(self, g: Generator, x: Generator) -> Poly:
        if g.kind is Kind.SYMBOL:
            return ONE
        inner = self.differentiate(g.parts[-1], x)
        if g.kind is Kind.BASE:
            return inner
        if g.kind is Kind.EXP:
            return inner * Poly.of(g)
        if g.kind is Kind.LOG:
            return inner * self.inverse(g.parts[0])
        if g.kind is Kind.PRIMITIVE and x not in g.parts[0].free:
            return inner * self.substitute(g.parts[0], g.label, g.parts[1])
        if is_smooth_call(g):
            return inner * self.call(arbitrary(g.label.stem, g.label.order + 1), g.parts[0])
        raise Unsupported("a derivative that the normal form has no rule for")


def is_smooth_call(g: Generator) -> bool:
    return (
        g.kind is Kind.CALL
        and len(g.parts) == 1
        and isinstance(g.label, type)
        and issubclass(g.label, Arbitrary)
    )


def _content(poly: Poly) -> tuple[Number, dict[Generator, Number], Poly]:
    """Write poly as coefficient · monomial · rest, where the rest starts with coefficient 1."""
    powers = poly.common_powers()
    rest = poly.shifted({g: -e for g, e in powers.items()})
    coefficient = rest.ordered()[0][1]
    return coefficient, powers, rest * reciprocal(coefficient)
