"""A region of a model, with the values of its parameters, as a problem of minimisation."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import sympy
from sympy import Add, Dummy, Expr, Integral, S, Sum, Symbol

from ramp_sym.model.closed_form import closed_form
from ramp_sym.model.derivation import Derivation, Variant
from ramp_sym.model.instance import Instance
from ramp_sym.model.memory import Memory
from ramp_sym.model.model import Choices
from ramp_sym.model.regions import Region, regions_of
from ramp_sym.proof.balls.primitives import separated
from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.cases import SWITCHES
from ramp_sym.proof.integrals import constants_outside
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation
from ramp_sym.proof.roots import explicit_solution

_NO_VALUE = (S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity, S.ImaginaryUnit)


class Axis(NamedTuple):
    """A decision or a name in [find]. The latter is searched too, unless it has a `formula`."""

    symbol: Symbol
    low: Expr
    high: Expr
    whole: bool = False
    formula: Expr | None = None


class Margin(NamedTuple):
    """`value` must not be negative; nor 0, if it is `strict`."""

    value: Expr
    strict: bool = False


@dataclass(frozen=True)
class Problem:
    """Minimise where the margins allow. Each axis depends on those before it only."""

    choices: Choices
    axes: tuple[Axis, ...]
    margins: tuple[Margin, ...]
    objective: Expr
    over_one_denominator: Expr  # the same, better next to a pole
    with_integrals: Expr  # the same, better where a closed form cancels or is 0/0
    nonnegative: frozenset[Expr]  # parts that are so at every feasible point

    @property
    def has_closed_form(self) -> bool:
        return self.objective != self.with_integrals

    @property
    def searched(self) -> tuple[Axis, ...]:
        return tuple(axis for axis in self.axes if axis.formula is None)


def _bases(expr: Expr, poles: bool = False) -> set[Expr]:
    """What is under a root or a logarithm at every point; with `poles`, denominators too."""
    if isinstance(expr, (Integral, Sum, *SWITCHES)):
        return set()
    found = set().union(*(_bases(part, poles) for part in expr.args))
    if isinstance(expr, sympy.log):
        found.add(expr.args[0])
    elif expr.is_Pow and expr.exp.is_Rational and (expr.exp.q > 1 or (poles and expr.exp < 0)):
        found.add(expr.base)
    return found


def _over_one_denominator(expr: Expr) -> Expr:
    """So that poles of opposite signs do not meet as ∞ - ∞."""
    names = {part: Dummy() for part in expr.atoms(Integral, Sum, *SWITCHES)}
    above, below = sympy.fraction(sympy.together(expr.xreplace(names)))
    terms = Add.make_args(above)
    for x in free_symbols(below):  # `together` leaves fractional powers on both sides
        powers = [term.as_powers_dict().get(x, S.Zero) for term in terms]
        if all(S(power).is_Rational for power in powers) and (common := x ** min(powers)) != 1:
            terms, below = tuple(term / common for term in terms), below / common
    return (Add(*terms) / below).xreplace({name: part for part, name in names.items()})


def _margins(relation: Relation) -> Iterator[Margin]:
    low, operator, high = relation
    yield Margin(high - low, operator == "<")
    if operator == "=":
        yield Margin(low - high)


class _Undone(Variant):
    """Leaves the integral of a rate of decay undone too: its closed form may be 0/0."""

    def with_functions(self, expr: Expr, keep: Collection[str] = (), close: bool = False) -> Expr:
        return super().with_functions(expr, keep, close)


@lru_cache(maxsize=64)
def _undone(derivation: Derivation, choices: Choices) -> Variant:
    variant = derivation.under(choices)
    return _Undone(derivation, choices, variant.terms, variant.unfolding, Memory())


class _Builder:
    """Values go in before closed forms are taken, so that a rate of exactly 0 divides nothing."""

    def __init__(self, instance: Instance, region: Region) -> None:
        self.model, self.region, self.values = instance.model, region, instance.point.values
        self.variant = _undone(instance.derivation, region.choices)
        moving = {v.symbol for v in (*self.model.decisions, *self.model.unknowns)}
        self.positive = self.variant.positive & moving

    def valued(self, general: Expr) -> Expr:
        return substitute(self.variant.specialise(constants_outside(general)), self.values)

    def stated(self, formula: Expr) -> Expr:
        return self.valued(self.variant.general(formula, self.region))

    def closed(self, expr: Expr) -> Expr:
        found = closed_form(expr, self.positive)
        return expr if found.has(*_NO_VALUE) else found

    def ready(self, expr: Expr) -> Expr:
        return separated(self.closed(expr))

    def unknowns(self) -> Iterator[tuple[Axis, Sequence[Relation], set[Expr]]]:
        """Each name in [find], the equation left to meet, and what is >= 0 if it has a root."""
        for x, *parts in self.variant.unknowns(self.region):
            equation, low, high = (self.closed(self.valued(part)) for part in parts)
            axis = Axis(x, separated(low), separated(high))
            # Undoing a root or a logarithm could add a solution.
            plain = not _bases(equation) and not equation.has(Integral)
            formula = explicit_solution(equation, x) if plain else None
            if formula is None or formula.has(*_NO_VALUE):
                yield axis, [Relation(equation, "=", S.Zero)], set()
            else:
                yield axis._replace(formula=formula), [], _bases(formula)

    def problem(self) -> Problem | None:
        """None if the region is seen to be empty for these values."""
        stated = [
            Relation(substitute(low, self.values), operator, substitute(high, self.values))
            for low, operator, high in (
                *(condition.relation for condition in self.region.constraints),
                *self.region.conditions,
            )
        ]
        facts = Facts()
        for low, operator, high in dict.fromkeys(stated):
            relation = Relation(self.closed(low), operator, self.closed(high))
            if facts.excludes(relation):
                return None
            if operator != "<=" or not facts.shows_nonnegative(relation.high - relation.low):
                facts = facts.assuming([relation])
        with_integrals = self.stated(self.model.objective) * (-1 if self.model.maximise else 1)
        objective = self.closed(with_integrals)
        axes = [
            Axis(x, self.ready(self.stated(low)), self.ready(self.stated(high)), whole)
            for x, low, high, whole in self.model.decisions
        ]
        # A point at which the model's own formulas have no real value is not feasible. That does
        # not go for the roots and logarithms that a closed form brings in.
        own = _bases(with_integrals).union(*(_bases(r.high - r.low) for r in stated))
        needed, relations = set(map(self.closed, own)), list(facts.relations)
        for axis, equations, bases in self.unknowns():
            axes.append(axis)
            relations += equations
            needed |= bases
        unproved = sorted((b for b in needed if not facts.shows_nonnegative(b)), key=str)
        relations = [*(Relation(S.Zero, "<=", base) for base in unproved), *relations]
        whole = {axis.symbol for axis in axes if axis.whole}
        poles = (b for b in _bases(with_integrals, poles=True) - own if free_symbols(b) <= whole)
        relations += [Relation(S.Zero, "<", b**2) for b in sorted(poles, key=str)]
        margins = [margin for relation in relations for margin in _margins(relation)]
        quotient = _over_one_denominator(objective)
        formulas = (objective, quotient, *(margin.value for margin in margins))
        bases = set().union(*(_bases(formula, poles=True) for formula in formulas))
        signed = needed | set(filter(facts.shows_nonnegative, bases))
        return Problem(
            self.region.choices,
            tuple(axes),
            tuple(Margin(separated(value), strict) for value, strict in margins),
            separated(objective),
            separated(quotient),
            separated(with_integrals),
            frozenset(separated(base) for base in signed if free_symbols(base)),
        )


def problems_of(instance: Instance) -> Iterator[Problem]:
    """Problems whose feasible points, together, are those of the model."""
    model = instance.model
    for choices in model.every_choice():
        for region in regions_of(_undone(instance.derivation, choices), (model.objective,)):
            if problem := _Builder(instance, region).problem():
                yield problem
