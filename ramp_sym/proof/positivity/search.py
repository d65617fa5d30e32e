"""The sign of a formula in a cell: from its parts, else from its irreducible factors."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import add

import sympy
from sympy import Abs, Dummy, Expr, Integral, Max, Min, S

from ramp_sym.proof.balls import enclose
from ramp_sym.proof.budget import check_time
from ramp_sym.proof.calculus import free_symbols, outermost, substitute
from ramp_sym.proof.positivity.cells import Cell
from ramp_sym.proof.positivity.guide import Guide
from ramp_sym.proof.positivity.known import ANY, NONNEGATIVE, POSITIVE, ZERO, Known
from ramp_sym.proof.positivity.ring import Polynomial, Ring, TooLarge

_ODD_AND_RISING = (sympy.atan, sympy.erf, sympy.erfi, sympy.sinh, sympy.tanh)
_ALWAYS_POSITIVE = (sympy.exp, sympy.cosh, sympy.erfc)
NO_VALUE = (S.NaN, S.ComplexInfinity, S.ImaginaryUnit)
_BITS = 256


class Exhausted(Exception):
    """The search has used up its steps. They are counted, so no verdict rests on the clock."""


@dataclass
class Ledger:
    """What the branches of one search share."""

    steps: int
    found: dict[tuple[Cell, Expr], Known] = field(default_factory=dict)
    failed: set[tuple[Cell, Expr, int, int]] = field(default_factory=set)
    guides: dict[Cell, Guide] = field(default_factory=dict)

    def spend(self, steps: int) -> None:
        check_time()
        self.steps -= steps
        if self.steps < 0:
            raise Exhausted


@dataclass(frozen=True)
class Factor:
    """An irreducible polynomial, and the formula that it stands for."""

    ring: Ring
    polynomial: Polynomial
    expr: Expr
    _groups: dict[int, dict[int, Expr]] = field(default_factory=dict)

    @cached_property
    def generators(self) -> dict[int, Expr]:
        return self.ring.used(self.polynomial)

    def by_powers(self, place: int) -> dict[int, Expr]:
        if place not in self._groups:
            self._groups[place] = self.ring.coefficients(self.polynomial, place)
        return self._groups[place]


Rule = Callable[["Search", Factor], Iterable[Known]]


@dataclass(frozen=True)
class Search:
    """A cell, and how many derivatives and splits into cases a proof in it may still nest."""

    rules: Sequence[Rule]
    ledger: Ledger
    cell: Cell = field(default_factory=Cell)
    derivatives: int = 0
    splits: int = 0

    def plain(self, cell: Cell, formula: Expr) -> Known:
        """The sign by algebra alone."""
        return replace(self, cell=cell, derivatives=0, splits=0).sign(formula)

    def sign(self, formula: Expr) -> Known:
        if formula.is_Rational:
            return Known.of((formula.p > 0) - (formula.p < 0))
        if formula in self.cell.positive:
            return POSITIVE
        key, ledger = (self.cell, formula), self.ledger
        attempt = (*key, self.derivatives, self.splits)
        if key not in ledger.found and attempt not in ledger.failed:
            ledger.failed.add(attempt)  # which also stops an argument in a circle
            if (known := self._sign(formula)).signs != ANY.signs:
                ledger.found[key] = known
        return ledger.found.get(key, ANY)

    def of_sum(self, parts: Sequence[Expr]) -> Known:
        """The sign that all the parts share."""
        known = ZERO
        if self.is_hopeless(*parts):
            return ANY
        for part in parts:
            if not (known := known + self.sign(part)).is_one_sided:
                return ANY
        return known

    def is_hopeless(self, *parts: Expr) -> bool:
        if self.cell not in self.ledger.guides:
            self.ledger.guides[self.cell] = Guide(self.cell)
        return self.ledger.guides[self.cell].takes_both_signs(*parts)

    def _sign(self, formula: Expr) -> Known:
        if formula.has(*NO_VALUE):
            return ANY
        known = self._of_parts(formula)
        if len(known.signs) == 1:
            return known
        if not free_symbols(formula) and formula.is_number and not formula.has(Integral):
            ball = enclose(formula, {}, _BITS)
            if ball > 0 or ball < 0:
                return Known.of(1 if ball > 0 else -1).through("ball arithmetic")
        if formula.is_Symbol and not self.cell.facts:
            return known
        if known.is_one_sided or not self.is_hopeless(formula):
            with suppress(TooLarge, ZeroDivisionError):
                if (other := self._of_factors(formula)).signs < known.signs:
                    return other
        return known

    def _of_parts(self, formula: Expr) -> Known:
        if formula.is_NumberSymbol or isinstance(formula, _ALWAYS_POSITIVE):
            return POSITIVE
        if formula.is_Add:
            return reduce(add, (self.plain(self.cell, term) for term in formula.args))
        if formula.is_Mul:
            known = POSITIVE
            for factor in formula.args:
                if (known := known * self.sign(factor)).signs == ANY.signs:
                    break
            return known
        if formula.is_Pow:
            return self._of_power(formula.base, formula.exp)
        if isinstance(formula, Abs):
            return Known((self.sign(formula.args[0]) ** 2).signs)
        if isinstance(formula, sympy.log):
            return self.sign(formula.args[0] - 1)
        if isinstance(formula, _ODD_AND_RISING):
            return self.sign(formula.args[0])
        if isinstance(formula, Max | Min):
            pick = max if isinstance(formula, Max) else min
            signs = [self.sign(part).signs for part in formula.args]
            return Known.of(*range(pick(map(min, signs)), pick(map(max, signs)) + 1))
        return self._of_integral(formula) if isinstance(formula, Integral) else ANY

    def _of_power(self, base: Expr, exponent: Expr) -> Known:
        known = self.sign(base)
        if exponent.is_Integer:
            return known ** int(exponent)
        if known.strict == 1:
            return known
        is_even_root = exponent.is_Rational and exponent.q % 2 == 0
        if not (is_even_root or known.is_nonnegative):  # (-1)^n has a value, and so may ∛-1
            return ANY
        return POSITIVE if exponent.is_Rational and exponent < 0 else NONNEGATIVE

    def _of_integral(self, integral: Expr) -> Known:
        if len(integral.limits[-1]) != 3:
            return ANY
        body, x, low, high = outermost(integral)
        u = Dummy(f"{x.name} {len(self.cell.positive)}", real=True)
        if high is S.Infinity and not low.is_infinite:
            direction, inside = POSITIVE, low + u
        elif low.is_infinite or high.is_infinite:
            return ANY
        else:
            direction, inside = self.sign(high - low), low + (high - low) / (1 + u)
        if direction.signs == {0} or not direction.is_one_sided:
            return ZERO if direction.signs == {0} else ANY
        within = replace(self, cell=replace(self.cell, positive=self.cell.positive | {u}))
        known = within.sign(substitute(body, {x: inside}))
        return (
            (direction * known).through("the sign of an integrand") if known.is_one_sided else ANY
        )

    def _of_factors(self, formula: Expr) -> Known:
        ring = Ring(formula, lambda part: self.plain(self.cell, part))
        self.ledger.spend(sum(map(len, ring.fraction)))
        number, factors = ring.fraction.factors()
        known = self.sign(number)
        for polynomial, n in sorted(factors, key=lambda pair: len(pair[0])):
            factor = Factor(ring, polynomial, ring.expr(polynomial))
            is_plain = len(polynomial) == 1 and factor.expr != formula
            own = self.sign(factor.expr) if is_plain else self._of_irreducible(factor)
            if (known := known * own**n).signs == ANY.signs:
                break
        return known

    def _of_irreducible(self, factor: Factor) -> Known:
        if (known := self._of_parts(factor.expr)).strict:
            return known
        if known.is_one_sided or not self.is_hopeless(factor.expr):
            for rule in self.rules:
                for other in rule(self, factor):
                    if other.is_one_sided and other.signs < known.signs:
                        return other
        return known
