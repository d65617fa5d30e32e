"""Proofs that an expression is positive: sums of products of facts, by linear programming."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from sympy import Add, Expr, Mul, Rational, expand

from ramp_sym.proof.normal_form import NormalForm, to_expr
from ramp_sym.proof.polynomial import Generator, Kind, Monomial, Number, Poly, product, total
from ramp_sym.proof.simplex import least_weights

_MOST_FACTORS = 2  # sums in one product, beside any number of single symbols


@dataclass(frozen=True)
class Fact:
    """`expr` > 0 if `strict`, else `expr` >= 0."""

    expr: Expr
    strict: bool


@dataclass(frozen=True)
class Term:
    """A product of single quantities with known signs, times some facts that are sums."""

    multiplier: Expr
    facts: tuple[Fact, ...]
    strict: bool

    @property
    def factors(self) -> tuple[Expr, ...]:
        return self.multiplier, *(fact.expr for fact in self.facts)


@dataclass(frozen=True)
class Certificate:
    target: Expr
    terms: tuple[Term, ...]

    @property
    def strict(self) -> bool:
        return any(term.strict for term in self.terms)

    def expands_to_target(self) -> bool:
        """The check, by SymPy alone. It does not rest on the search or on the normal form."""
        return bool(expand(self.target - Add(*(Mul(*term.factors) for term in self.terms))) == 0)


_Recipe = tuple[Monomial, tuple[Fact, ...]]


class _Signs:
    """The signs of monomials, from the facts that are single quantities."""

    def __init__(self, facts: Sequence[Fact], form: NormalForm) -> None:
        self.known: dict[Generator, tuple[int, Fact]] = {}
        self.sums: dict[Fact, Poly] = {}
        self.products: dict[tuple[Fact, ...], Poly] = {}
        for fact in facts:
            poly = form(fact.expr)
            if len(poly) > 1:
                self.sums[fact] = poly
            for generator in poly.generators if len(poly) == 1 else ():
                for sign in (1, -1):
                    if poly == Poly.of(generator) * sign:
                        self.known[generator] = sign, fact

    def term(self, weight: Fraction, monomial: Monomial, facts: tuple[Fact, ...]) -> Term:
        """weight·|monomial|·facts, for a monomial whose sign is known."""
        growth = tuple(power for power in monomial if power[0].kind is Kind.EXP)
        singles = [(self.known[g][1], int(e)) for g, e in monomial if g.kind is not Kind.EXP]
        multiplier = Mul(*(fact.expr**e for fact, e in singles), to_expr(Poly({growth: 1})))
        strict = all(fact.strict for fact in (*facts, *(fact for fact, _ in singles)))
        return Term(Rational(weight) * multiplier, facts, strict)

    def sign(self, monomial: Monomial) -> int:
        """0 if it is not known."""
        sign = 1
        for generator, exponent in monomial:
            if generator.kind is not Kind.EXP:
                own, fact = self.known.get(generator, (0, None))
                if fact is None or exponent.denominator != 1 or (exponent < 0 and not fact.strict):
                    return 0
                sign *= own ** abs(int(exponent))
        return sign


def _columns(wanted: Poly, signs: _Signs, size: int) -> Iterator[tuple[Poly, _Recipe]]:
    """Products of `size` facts, scaled so that they account for a negative term."""
    trouble = [(m, dict(m), c) for m, c in wanted.terms.items() if c * signs.sign(m) <= 0]
    for facts in itertools.combinations(signs.sums, size) if trouble else ():
        if facts not in signs.products:
            signs.products[facts] = product(signs.sums[fact] for fact in facts)
        whole = signs.products[facts]
        for (monomial, powers, needed), (own, c) in itertools.product(trouble, whole.terms.items()):
            if all(0 < e <= powers.get(g, 0) or e == powers.get(g) for g, e in own):  # it divides
                (ratio,) = Poly({monomial: 1}).shifted({g: -e for g, e in own}).terms
                if (sign := signs.sign(ratio)) * c * needed > 0:
                    yield whole * Poly({ratio: sign}), (ratio, facts)


def _solve(target: Poly, signs: _Signs, columns: dict[Poly, _Recipe]) -> tuple[Term, ...] | None:
    """Weights such that what is left of the target has no negative term."""
    rows: dict[Monomial, dict[int, Number]] = {monomial: {} for monomial in target.terms}
    for j, poly in enumerate(columns):
        for monomial, c in poly.terms.items():
            rows.setdefault(monomial, {})[j] = c
    constraints = [
        ({j: Fraction(s * c) for j, c in rows[m].items()}, Fraction(s * target.terms.get(m, 0)))
        for m in sorted(rows)
        for s in ((signs.sign(m),) if signs.sign(m) else (1, -1))
    ]
    if (weights := least_weights(constraints, len(columns))) is None:
        return None
    used = [(w, poly) for w, poly in zip(weights, columns, strict=True) if w]
    scaled = [(weight, columns[poly]) for weight, poly in used]
    for monomial, left in (target - total(poly * w for w, poly in used)).ordered():
        scaled.append((Fraction(signs.sign(monomial) * left), (monomial, ())))
    if any(weight <= 0 for weight, _ in scaled):
        return None
    return tuple(signs.term(weight, *recipe) for weight, recipe in scaled)


def find_certificate(target: Expr, facts: Sequence[Fact]) -> Certificate | None:
    """A checked proof that target >= 0. None says nothing about the sign."""
    form = NormalForm()
    signs, goal = _Signs(facts, form), form(target)
    columns: dict[Poly, _Recipe] = {}
    remedies = cache(lambda column: dict(_columns(-column, signs, 1)))
    for size in range(1, _MOST_FACTORS + 1):
        columns |= dict(_columns(goal, signs, size))
        if (terms := _solve(goal, signs, columns)) is None:
            # A column may leave a negative term that the target does not have.
            for column in list(columns):
                columns |= remedies(column)
            terms = _solve(goal, signs, columns)
        if terms is not None and (certificate := Certificate(target, terms)).expands_to_target():
            return certificate
    return None
