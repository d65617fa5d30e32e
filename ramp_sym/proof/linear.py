"""An order given by inequalities between any expressions, and what follows from them linearly.

Each product or function value counts as a variable of its own. So an answer is always right, and
"unknown" may only mean that the reason is not linear.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache

import sympy
from sympy import Expr, S

from ramp_sym.proof.order import Relation
from ramp_sym.proof.simplex import least_weights

Form = Mapping[Expr, Fraction]  # the coefficient of each monomial; that of 1 is the constant
_MOST_MONOMIALS = 24  # a longer product is kept whole
_A_LITTLE = sympy.Rational(1, 10**30)


@lru_cache(maxsize=16384)
def linear_form(expr: Expr) -> Form:
    """The expression as a sum of monomials with rational coefficients."""
    form: dict[Expr, Fraction] = defaultdict(Fraction)
    if expr.is_Add:
        for term in expr.args:
            for monomial, c in linear_form(term).items():
                form[monomial] += c
    elif expr.is_Mul and (terms := _multiplied_out(expr)):
        for term in terms:
            number, monomial = term.as_coeff_Mul(rational=True)
            form[monomial] += Fraction(number.p, number.q)
    else:
        number, monomial = expr.as_coeff_Mul(rational=True)
        form[monomial] = Fraction(number.p, number.q)
    return {monomial: c for monomial, c in form.items() if c}


def _multiplied_out(product: Expr) -> list[Expr]:
    terms = [S.One]
    for factor in product.args:
        parts = [sympy.Rational(c) * m for m, c in linear_form(factor).items()]
        if len(terms) * len(parts) > _MOST_MONOMIALS:
            return []
        terms = [term * part for term in terms for part in parts]
    return terms


@lru_cache(maxsize=16384)
def _differences(a: Expr, b: Expr) -> tuple[Expr, Expr]:
    return a - b, b - a


@dataclass(frozen=True)
class Facts:
    """Relations that hold, and symbols that are not negative.

    Only `shows_positive` tells a strict relation from one that is not.
    """

    relations: tuple[Relation, ...] = ()
    nonnegative: frozenset[Expr] = frozenset()
    _answers: dict[Expr, bool] = field(default_factory=dict, compare=False, repr=False)

    def assuming(self, relations: Iterable[Relation]) -> Facts:
        facts = self
        for relation in relations:
            lifts = relation.high.is_Symbol and facts.shows_nonnegative(relation.low)
            signs = facts.nonnegative | {relation.high} if lifts else facts.nonnegative
            facts = Facts((*facts.relations, relation), signs)
        return facts

    def compare(self, a: Expr, b: Expr) -> int | None:
        """1 if a >= b follows, -1 if a <= b follows, 0 if both do."""
        above, below = map(self.shows_nonnegative, _differences(a, b))
        return above - below if above or below else None

    def holds(self, relation: Relation) -> bool | None:
        """Whether the relation holds, but perhaps on a boundary."""
        sign = self.compare(relation.low, relation.high)
        return None if sign is None else relation.holds_with(sign)

    def excludes(self, relation: Relation) -> bool:
        """Whether no point at all meets the relation."""
        gap = relation.low - relation.high
        gaps = (gap, -gap) if relation.operator == "=" else (gap,)
        slack = 0 if relation.operator == "<" else _A_LITTLE
        return any(self.shows_nonnegative(difference - slack) for difference in gaps)

    def shows_nonnegative(self, expr: Expr) -> bool:
        if expr not in self._answers:
            self._answers[expr] = self._is_combination(linear_form(expr))
        return self._answers[expr]

    def shows_positive(self, expr: Expr) -> bool:
        """Whether a constant or a strict relation keeps the expression from 0."""
        return self._tightened.shows_nonnegative(expr - _A_LITTLE**2)

    @cached_property
    def _tightened(self) -> Facts:
        moved = (
            Relation(r.low + _A_LITTLE, "<=", r.high) if r.operator == "<" else r
            for r in self.relations
        )
        return Facts(tuple(moved), self.nonnegative)

    @cached_property
    def _margins(self) -> list[Form]:
        margins = [r.high - r.low for r in self.relations]
        margins += [r.low - r.high for r in self.relations if r.operator == "="]
        return [linear_form(margin) for margin in dict.fromkeys(margins)]

    def _is_plainly_nonnegative(self, expr: Expr) -> bool:
        if expr.is_Rational:
            return bool(expr.p >= 0)
        if expr in self.nonnegative or expr.is_NumberSymbol or isinstance(expr, sympy.exp):
            return True
        if expr.is_Pow:
            return bool(expr.exp.is_even) or self._is_plainly_nonnegative(expr.base)
        return (expr.is_Mul or expr.is_Add) and all(map(self._is_plainly_nonnegative, expr.args))

    def _is_combination(self, target: Form) -> bool:
        """Farkas: the target is a sum of margins, with weights >= 0, and of terms >= 0."""
        plain = self._is_plainly_nonnegative
        if all(c > 0 and plain(monomial) for monomial, c in target.items()):
            return True
        if target in self._margins:
            return True
        margins = self._usable_margins(target)
        rows: dict[Expr, dict[int, Fraction]] = {monomial: {} for monomial in target}
        for index, margin in enumerate(margins):
            for monomial, c in margin.items():
                rows.setdefault(monomial, {})[index] = c
        constraints = []
        for monomial, row in rows.items():
            limit = target.get(monomial, Fraction(0))
            constraints.append((row, limit))
            if not plain(monomial):
                constraints.append(({index: -c for index, c in row.items()}, -limit))
        return least_weights(constraints, len(margins)) is not None

    def _usable_margins(self, target: Form) -> list[Form]:
        """Without those that would bring in a term which nothing else can cancel."""
        margins = self._margins
        while True:
            negative = {monomial for g in margins for monomial, c in g.items() if c.numerator < 0}
            kept = [g for g in margins if all(m in negative or m in target for m in g)]
            if len(kept) == len(margins):
                return kept
            margins = kept

    def independent(self, relations: Iterable[Relation]) -> int:
        """How many of these facts have a term that no other fact has."""
        uses = Counter(monomial for margin in self._margins for monomial in margin)
        forms = (linear_form(relation.high - relation.low) for relation in relations)
        return sum(any(uses[m] == 1 and not m.is_number for m in form) for form in forms)
