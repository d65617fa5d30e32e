"""The series of a formula next to x = 0, by exact arithmetic. SymPy's `series` is not used."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from math import factorial, inf
from operator import add, mul
from random import Random

import sympy
from sympy import Add, Dummy, Expr, Integral, Lambda, Rational, S, Sum, Symbol, Tuple

from ramp_sym.proof.calculus import differentiate, free_symbols, outermost, substitute
from ramp_sym.proof.conditions import first_broken
from ramp_sym.proof.evaluate import NotEvaluable, Point
from ramp_sym.proof.functions import Arbitrary, calls_in
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.polynomial import Number, Unsupported
from ramp_sym.proof.singular import critical, delicate_parts
from ramp_sym.proof.truncation import Series

# Those with no singular point on the real line.
SMOOTH = (
    *(sympy.exp, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh, sympy.tanh, sympy.atan),
    *(sympy.erf, sympy.erfc, sympy.erfi, Arbitrary),
)
_MORE_TERMS = (0, 1, 2, 4, 8)
_POINTS = 12
_SLOT = Dummy("z", real=True)


class _TooShort(Exception):
    """All the terms that were kept have cancelled."""


@dataclass(frozen=True)
class Expander:
    """Series as x falls to 0. Whatever is free of x is a coefficient. Raises `Unsupported`.

    `nonzero` and `positive` are told what a coefficient must be, and may refuse, as `sign` may.
    With no `logarithm`, which stands for ln x, the series hold on both sides of 0.
    """

    x: Symbol
    vanishes: Callable[[Expr], bool]
    nonzero: Callable[[Expr], object]
    positive: Callable[[Expr], object]
    sign: Callable[[Expr], int]
    logarithm: Expr | None = None
    reach: int = 2
    shares: frozenset[Symbol] = frozenset()  # bound variables, with the signs of their ranges

    def _attempts(self, expr: Expr, reach: int) -> Iterator[Series]:
        for more in _MORE_TERMS:
            with suppress(_TooShort):
                yield replace(self, reach=reach + more).series(expr)

    def through(self, expr: Expr, degree: int) -> dict[Number, Expr]:
        """The terms up to x^degree. What is left out is smaller."""
        for found in self._attempts(expr, max(degree, 1) + 1):
            if found.order > degree:
                kept = ((k, c) for k, c in found.terms.items() if k <= degree)
                return {k: c for k, c in kept if not self.vanishes(c)}
        raise Unsupported("too many terms of a series cancel")

    def leading(self, expr: Expr) -> tuple[Number, Expr]:
        """The power and the coefficient of the first term that is not seen to be 0."""
        for found in self._attempts(expr, 2):
            with suppress(_TooShort):
                return self._first(found)
        raise Unsupported("too many terms of a series cancel")

    def series(self, expr: Expr) -> Series:
        if self.x not in free_symbols(expr):
            return Series.term(self._bounded(expr))
        if expr == self.x:
            return Series.term(S.One, 1)
        if expr.is_Add or expr.is_Mul:
            return reduce(add if expr.is_Add else mul, map(self.series, expr.args))
        if expr.is_Pow and self.x in free_symbols(expr.exp):
            exponent = self.series(expr.exp) * self._logarithm(self.series(expr.base))
            return self._smooth(sympy.exp, exponent)
        if expr.is_Pow:
            return self._power(self.series(expr.base), self._bounded(expr.exp))
        if isinstance(expr, Integral):
            return self._integral(expr)
        if isinstance(expr, Sum) and self.x not in free_symbols(Tuple(*outermost(expr)[2:])):
            return self._termwise(expr)
        if isinstance(expr, sympy.Max | sympy.Min):
            a, b, sign = expr.args[0], expr.func(*expr.args[1:]), isinstance(expr, sympy.Max) or -1
            return self.series((a + b + int(sign) * sympy.Abs(a - b, evaluate=False)) / 2)
        if isinstance(expr, sympy.Function) and len(expr.args) == 1:
            return self._function(expr.func, self.series(expr.args[0]))
        raise Unsupported(f"no series is known for {type(expr).__name__}")

    def _function(self, function: type[sympy.Function], inner: Series) -> Series:
        if function is sympy.log:
            return self._logarithm(inner)
        if function is sympy.tan:
            cosine = self._smooth(sympy.cos, inner)
            return self._smooth(sympy.sin, inner) * self._power(cosine, S.NegativeOne)
        if function is sympy.Abs:
            power, coefficient = self._first(inner)
            self._one_sided(power % 2)
            return inner * Series.term(S.One * self.sign(self._fixed(coefficient)))
        if not issubclass(function, SMOOTH):
            raise Unsupported(f"no series is known for {function.__name__}")
        return self._smooth(function, inner)

    def _first(self, series: Series) -> tuple[Number, Expr]:
        for power, coefficient in series.terms.items():
            if not self.vanishes(coefficient):
                return power, coefficient
        if series.order == inf:
            raise Unsupported("a divisor, or the like, is 0")
        raise _TooShort

    def _one_sided(self, power: Number) -> None:
        if power and self.logarithm is None:
            raise Unsupported("no one series holds on both sides")

    def _factored(
        self, series: Series, require: Callable[[Expr], object]
    ) -> tuple[Number, Expr, Series]:
        """(k, c, u) for the value c·x^k·(1 + u), where u tends to 0."""
        power, coefficient = self._first(series)
        require(self._fixed(coefficient))
        return power, coefficient, series.above(power) * Series.term(1 / coefficient, -power)

    def _power(self, base: Series, exponent: Expr) -> Series:
        if exponent.is_Integer and exponent > 0:
            return reduce(self._shortened_product, [base] * int(exponent))
        require = self.nonzero if exponent.is_Integer else self.positive
        power, coefficient, rest = self._factored(base, require)
        self._one_sided(0 if exponent.is_Integer else power)
        if not (scaled := exponent * Rational(power)).is_Rational:
            raise Unsupported("a power of the variable whose exponent is no number")
        size = Series.term(coefficient**exponent, Fraction(scaled.p, scaled.q))
        return size * rest.put_into(lambda n: _binomial(exponent, n), self.reach)

    def _shortened_product(self, a: Series, b: Series) -> Series:
        return a.times(b, a.valuation + b.valuation + 2 * self.reach)

    def _logarithm(self, inner: Series) -> Series:
        power, coefficient, rest = self._factored(inner, self.positive)
        self._one_sided(power)
        first = sympy.log(coefficient) + Rational(power) * (self.logarithm or 0)
        return rest.put_into(lambda n: Rational((-1) ** (n + 1), n) if n else first, self.reach)

    def _smooth(self, function: type[sympy.Function], inner: Series) -> Series:
        if not all(self.vanishes(c) for power, c in inner.terms.items() if power < 0):
            raise Unsupported(f"the argument of {function.__name__} is not bounded")
        if inner.order <= 0:
            raise _TooShort
        centre, slopes = inner.terms.get(0, S.Zero), [function(_SLOT)]

        def taylor(n: int) -> Expr:
            while len(slopes) <= n:
                slopes.append(differentiate(slopes[-1], _SLOT))
            return slopes[n].xreplace({_SLOT: centre}) / factorial(n)

        return inner.above(0).put_into(taylor, self.reach)

    # ---- Under an integral, a series must hold evenly over the whole closed range

    def _integral(self, integral: Integral) -> Series:
        body, t, low, high = outermost(integral)
        if self.x not in free_symbols(low) | free_symbols(high):
            with suppress(Unsupported):
                return self._termwise(integral)
        share = Dummy(t.name, nonnegative=True)  # of the way from one end to the other
        inside = replace(self, shares=self.shares | {share})
        found = inside.series(substitute(body, {t: low + (high - low) * share}))
        means = ((k, _mean(c, share)) for k, c in found.terms.items())
        return Series.of(means, found.order) * self.series(high - low)

    def _termwise(self, binder: Expr) -> Series:
        """Of an integral or a sum whose ends stand still."""
        body, name, low, high = outermost(binder)
        is_above_0 = all(self._signed(self._bounded(end)).is_nonnegative for end in (low, high))
        t = Dummy(name.name, nonnegative=True) if is_above_0 else Dummy(name.name, real=True)
        found = replace(self, shares=self.shares | {t}).series(substitute(body, {name: t}))
        terms = ((k, _bound(binder.func, c, t, low, high)) for k, c in found.terms.items())
        return Series.of(terms, found.order)

    def _fixed(self, coefficient: Expr) -> Expr:
        """What has the sign of the coefficient all over the ranges, and is free of them."""
        if not self.shares & free_symbols(coefficient):
            return coefficient
        steady, moving = coefficient.as_independent(*self.shares, as_Add=False)
        if not self._signed(moving).is_positive:
            raise Unsupported("an integrand may be singular within its range")
        return steady

    def _signed(self, expr: Expr) -> Expr:
        signs = {}
        for name in free_symbols(expr) - self.shares:
            with suppress(Unsupported):
                signs[name] = self.sign(name) * Dummy(positive=True)
        return substitute(expr, signs)

    def _bounded(self, expr: Expr) -> Expr:
        """Refuses a coefficient that may not be continuous all over the ranges."""
        if not self.shares & free_symbols(expr):
            return expr
        for part in delicate_parts(expr):
            if any(g.has(part) and part.has(*g.variables) for g in expr.atoms(Integral, Sum)):
                raise Unsupported("an inner integrand may be singular")
            is_root = part.is_Pow and self._signed(part.exp).is_positive
            if not (is_root and self._signed(part.base).is_nonnegative):
                self.nonzero(self._fixed(critical(part)))
        return expr


def _binomial(exponent: Expr, n: int) -> Expr:
    return sympy.Mul(*(exponent - k for k in range(n))) / factorial(n)


def _mean(coefficient: Expr, share: Symbol) -> Expr:
    """Its integral over [0, 1]. Whole powers are done at once."""
    parts: list[Expr] = []
    for term in Add.make_args(coefficient):
        steady, moving = term.as_independent(share, as_Add=False)
        if moving.is_polynomial(share):
            powers = sympy.Poly(moving, share).terms()
            parts += (steady * c / (n + 1) for (n,), c in powers)
        else:
            parts.append(steady * _bound(Integral, moving, share, S.Zero, S.One))
    return Add(*parts)


def _bound(kind: type[Integral | Sum], body: Expr, variable: Symbol, low: Expr, high: Expr) -> Expr:
    """Over a variable that is only real, as every symbol is."""
    plain = Dummy(variable.name, real=True)
    return kind(substitute(body, {variable: plain}), (plain, low, high))


def vanishes(expr: Expr, positive: frozenset[Symbol] = frozenset()) -> bool:
    """True only if the normal form shows it."""
    if expr.is_Rational:
        return bool(expr == 0)
    with suppress(Unsupported):
        return NormalForm(positive).vanishes(expr)
    return False


def _somewhere(condition: Expr) -> None:
    """Refuse a condition that balls show at no point: a divisor may be 0 in disguise."""
    if condition.lhs.is_Rational and condition.func(condition.lhs, 0):
        return
    random, names = Random(0), sorted(free_symbols(condition.lhs), key=str)
    functions = {c.stem: Lambda(_SLOT, 2 + sympy.sin(_SLOT + 1)) for c in calls_in(condition.lhs)}
    for _ in range(_POINTS):
        point = Point({name: Rational(random.randint(1, 300), 128) for name in names}, functions)
        with suppress(NotEvaluable):
            if first_broken([condition], point) is None:
                return
    raise Unsupported(f"no point was found where {condition}")


def truncated(
    expr: Expr, x: Symbol, degree: int, positive: frozenset[Symbol] = frozenset()
) -> Expr | None:
    """The Laurent polynomial at x = 0 up to x^degree, or None if none was proved.

    It holds for the values of the other symbols that leave the first term of each divisor not 0.
    Those that are `positive` help to show that an integrand is smooth.

    >>> from sympy import exp, symbols
    >>> x, T = symbols("x T", real=True)
    >>> truncated((exp(x * T) - 1) / x**2, x, 0)
    T**2/2 + T/x
    """

    def sign(coefficient: Expr) -> int:
        signed = substitute(coefficient, {name: Dummy(positive=True) for name in positive})
        if not (signed.is_positive or signed.is_negative):
            raise Unsupported("a sign is not known")
        return 1 if signed.is_positive else -1

    expander = Expander(
        x,
        lambda c: vanishes(c, positive),
        lambda c: _somewhere(sympy.Ne(c, 0, evaluate=False)),
        lambda c: _somewhere(sympy.Gt(c, 0, evaluate=False)),
        sign,
    )
    with suppress(Unsupported):
        return Add(*(c * x ** int(k) for k, c in expander.through(expr, degree).items()))
    return None
