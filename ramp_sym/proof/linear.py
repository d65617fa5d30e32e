"""An order given by inequalities between any expressions, and what follows from them linearly.

Each product or function value counts as a variable of its own, once divisors and common factors
of known sign are taken out. So an answer is always right, and "unknown" may only mean that the
reason is not linear.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache

import sympy
from sympy import Add, Expr, Mul, S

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
def _powers(monomial: Expr) -> Mapping[Expr, Expr]:
    """The rational exponent of each factor."""
    factors = (g for g in Mul.make_args(monomial) if not g.is_Rational)
    return dict(g.args if g.is_Pow and g.exp.is_Rational else (g, S.One) for g in factors)


@lru_cache(maxsize=16384)
def _shared_powers(expr: Expr) -> tuple[tuple[Expr, Expr], ...]:
    """(base, exponent) of each divisor of any term, and of each factor of all terms."""
    terms = [_powers(monomial) for monomial in linear_form(expr)]
    bases = dict.fromkeys(base for powers in terms for base in powers)
    least = ((base, min(powers.get(base, S.Zero) for powers in terms)) for base in bases)
    return tuple((base, n) for base, n in least if n and linear_form(base) != linear_form(expr))


@lru_cache(maxsize=16384)
def _divided(expr: Expr, powers: tuple[tuple[Expr, Expr], ...]) -> Expr:
    terms = linear_form(expr).items()
    return Add(*(Mul(sympy.Rational(c), m, *(base**-n for base, n in powers)) for m, c in terms))


@lru_cache(maxsize=16384)
def _differences(a: Expr, b: Expr) -> tuple[Expr, Expr]:
    return a - b, b - a


def _usable(margins: list[Form], target: Form) -> list[Form]:
    """Without those that would bring in a term which nothing else can cancel."""
    while True:
        negative = {monomial for g in margins for monomial, c in g.items() if c.numerator < 0}
        kept = [g for g in margins if all(m in negative or m in target for m in g)]
        if len(kept) == len(margins):
            return kept
        margins = kept


@dataclass(frozen=True)
class Facts:
    """Relations that hold, and symbols that are not negative.

    Only `shows_positive` tells a strict relation from one that is not.
    """

    relations: tuple[Relation, ...] = ()
    nonnegative: frozenset[Expr] = frozenset()
    _answers: dict[Expr, bool] = field(default_factory=dict, compare=False, repr=False)
    _signs: dict[Expr, int] = field(default_factory=dict, compare=False, repr=False)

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
        if slack:
            gaps = tuple(g for gap in gaps for g in (gap, *self._reduced(gap, self._is_nonzero)))
        return any(self.shows_nonnegative(difference - slack) for difference in gaps)

    def shows_nonnegative(self, expr: Expr) -> bool:
        if expr not in self._answers:
            self._answers[expr] = self._follows(expr) or any(
                map(self._follows, self._reduced(expr, lambda _: True))
            )
        return self._answers[expr]

    def shows_positive(self, expr: Expr) -> bool:
        """Whether a constant or a strict relation keeps the expression from 0."""
        forms = (expr, *self._reduced(expr, self._is_nonzero))
        return any(self._tightened._follows(form - _A_LITTLE**2) for form in forms)

    def _reduced(self, expr: Expr, may_cancel: Callable[[Expr], bool]) -> Iterator[Expr]:
        """Positive multiples of it: with no divisor of known sign; then no such factor either."""
        shared = _shared_powers(expr)
        taken: list[tuple[Expr, Expr]] = []
        sign = 1
        for are_divisors in (True, False):
            before = len(taken)
            for base, n in shared:
                own = self._sign(base) if n.is_negative == are_divisors else 0
                if (own > 0 or (own and n.is_Integer)) and (are_divisors or may_cancel(base)):
                    taken.append((base, n))
                    sign *= -1 if own < 0 and n.is_odd else 1
            if len(taken) > before:
                yield sign * _divided(expr, tuple(taken))

    def _sign(self, base: Expr) -> int:
        """1 if the relations as they stand show it not negative, -1 not positive, else 0."""
        if base not in self._signs:
            forms = ((s, g) for g in self._multiples(base) for s in (1, -1))
            signs = (s for s, g in forms if self._is_combination(s * g, self._stated))
            self._signs[base] = 1 if self._is_plainly_nonnegative(base) else next(signs, 0)
        return self._signs[base]

    def _multiples(self, base: Expr) -> Iterator[Expr]:
        """Itself, and positive multiples that the relations speak of: Q - Q·D/P for P - D."""
        yield base
        terms = list(linear_form(base))
        stated = dict.fromkeys(m for margin in self._stated for m in margin) if terms[1:] else {}
        for ratio in (monomial / terms[0] for monomial in stated):
            if ratio != 1 and all(ratio * term in stated for term in terms):
                powers = _powers(ratio).items()
                if all(x in self.nonnegative and (n < 0 or self._is_above_0(x)) for x, n in powers):
                    yield ratio * base

    def _is_above_0(self, x: Expr) -> bool:
        """By the relations as they stand, since their reduced forms rest on this answer."""
        return self._gaps.get(x, False) or self._is_combination(x - _A_LITTLE, self._stated)

    def _is_nonzero(self, base: Expr) -> bool:
        tight, size = self._tightened, self._sign(base) * base
        return bool(size.is_positive) or tight._is_combination(size - _A_LITTLE**2, tight._stated)

    def _follows(self, expr: Expr) -> bool:
        number, factor = expr.as_coeff_Mul()
        if isinstance(factor, sympy.log) and self.shows_nonnegative(number * (factor.args[0] - 1)):
            return True
        return self._is_combination(expr, self._margins)

    @cached_property
    def _tightened(self) -> Facts:
        strict = [_differences(r.high, r.low)[0] for r in self.relations if r.operator == "<"]
        if not strict:
            return self
        # A product that is positive has no factor that is 0.
        strict += [g for margin in strict for g in self._reduced(margin, lambda _: True)]
        weak = (r for r in self.relations if r.operator != "<")
        return Facts((*weak, *(Relation(_A_LITTLE, "<=", g) for g in strict)), self.nonnegative)

    @cached_property
    def _gaps(self) -> dict[Expr, bool]:
        """What the relations say is not negative, and whether it is positive too."""
        gaps: dict[Expr, bool] = {}
        for low, operator, high in self.relations:
            for gap in _differences(high, low)[: 2 if operator == "=" else 1]:
                gaps[gap] = gaps.get(gap, False) or operator == "<"
        return gaps

    @cached_property
    def _stated(self) -> list[Form]:
        return [linear_form(gap) for gap in self._gaps]

    @cached_property
    def _margins(self) -> list[Form]:
        reduced = (
            form
            for gap, is_strict in self._gaps.items()
            for form in self._reduced(gap, (lambda _: True) if is_strict else self._is_nonzero)
        )
        return [*self._stated, *(linear_form(form) for form in reduced if not form.is_positive)]

    def _is_plainly_nonnegative(self, expr: Expr) -> bool:
        if expr.is_Rational:
            return bool(expr.p >= 0)
        if expr in self.nonnegative or expr.is_NumberSymbol or isinstance(expr, sympy.exp):
            return True
        if expr.is_Pow:
            return bool(expr.exp.is_even) or self._is_plainly_nonnegative(expr.base)
        return (expr.is_Mul or expr.is_Add) and all(map(self._is_plainly_nonnegative, expr.args))

    def _is_combination(self, expr: Expr, margins: list[Form]) -> bool:
        """Farkas: it is a sum of margins, with weights >= 0, and of terms >= 0."""
        plain, target = self._is_plainly_nonnegative, linear_form(expr)
        if all(c > 0 and plain(monomial) for monomial, c in target.items()):
            return True
        if target in margins:
            return True
        margins = _usable(margins, target)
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

    def independent(self, relations: Iterable[Relation]) -> int:
        """How many of these facts have a term that no other fact has."""
        uses = Counter(monomial for margin in self._stated for monomial in margin)
        forms = (linear_form(relation.high - relation.low) for relation in relations)
        return sum(any(uses[m] == 1 and not m.is_number for m in form) for form in forms)
