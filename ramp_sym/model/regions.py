"""The regions of a model: each order of the points that a formula turns out to depend on.

Nothing lists the points beforehand. A formula is resolved until it needs a comparison that is
still open, and then both answers are followed.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from sympy import Expr, Integral, Max, Min, Sum, Symbol, Tuple, ordered

from ramp_sym.errors import InputError, located
from ramp_sym.model.dependence import rests_on
from ramp_sym.model.derivation import Variant
from ramp_sym.model.limits import MOST_REGIONS, at_most
from ramp_sym.model.model import Choices, Condition
from ramp_sym.model.unknowns import Unknown
from ramp_sym.notation.formula_text import formula_text
from ramp_sym.proof.budget import check_time
from ramp_sym.proof.calculus import differentiate, free_symbols
from ramp_sym.proof.cases import SWITCHES, Cases, has_switch
from ramp_sym.proof.functions import Arbitrary
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation
from ramp_sym.proof.resolution import Insisting, Open, Unresolved
from ramp_sym.proof.roots import linear_solution

_NOT_LINEAR = (
    "a min, max, abs or case under an integral must switch where a linear formula of its "
    "variable is 0; split the integral at that point, and name the point in [find] if need be"
)


@dataclass(frozen=True)
class Region:
    """One alternative of each option, with one order of the points. It is an `Order` itself.

    All relations are in the model's own terms, with the definitions put in.
    """

    choices: Choices
    conditions: tuple[Relation, ...]  # what tells it from the other regions
    constraints: tuple[Condition, ...]  # ranges, the order of stages, and `where`
    facts: Facts

    def compare(self, a: Expr, b: Expr) -> int | None:
        return self.facts.compare(a, b)


def _constraints(variant: Variant) -> list[Condition]:
    model, unfolding = variant.model, variant.unfolding
    conditions = list(unfolding.frame())
    for level in model.levels:
        place = f"[levels.{level.name}]"
        for relation in unfolding.level(level.name).domain:
            low, high = relation.low, relation.high
            text = f"{formula_text(low)} <= {formula_text(high)}"
            simple = unfolding.plain(high - low) is not None
            conditions.append(Condition(relation, text if simple else f"{level.name} >= 0", place))
    chosen = (
        c for _, alternative in model.alternatives(variant.choices) for c in alternative.where
    )
    return [*conditions, *model.where, *chosen]


def _switches_outside_sums(expr: Expr) -> bool:
    if not has_switch(expr):
        return False
    if isinstance(expr, Integral):
        tests = (r for cases in expr.function.atoms(Cases) for _, when in cases.rows for r in when)
        if any(not _symbols_of(r).isdisjoint(expr.variables) for r in tests):
            return True
    if isinstance(expr, Sum):
        return any(not isinstance(switch, Cases) for switch in expr.atoms(*SWITCHES))
    return isinstance(expr, SWITCHES) or any(map(_switches_outside_sums, expr.args))


def _settled(variant: Variant, formula: Expr, facts: Facts) -> Expr:
    try:
        value = variant.general(formula, Insisting(facts))
    except Unresolved:
        raise InputError(_NOT_LINEAR) from None
    if _switches_outside_sums(value):
        raise InputError(_NOT_LINEAR)
    return value


def _attempt(
    variant: Variant,
    formulas: Sequence[Expr],
    constraints: Sequence[Condition],
    path: tuple[Relation, ...],
) -> Region | None:
    """The region, or None if it is empty. Raises `Open` if the path does not settle it."""
    facts, resolved = variant.signs.assuming(path), []
    for condition in constraints:
        low, operator, high = condition.relation
        with located(place=condition.place):
            low, high = (variant.specialise(_settled(variant, g, facts)) for g in (low, high))
        relation = Relation(low, operator, high)
        if facts.excludes(relation):
            return None
        resolved.append(condition._replace(relation=relation))
        if relation not in facts.relations:
            facts = facts.assuming([relation])
    try:
        variant.unknowns(Insisting(facts))
    except Unresolved:
        raise InputError(_NOT_LINEAR, place="[levels]") from None
    for formula in formulas:
        with located(place=variant.unfolding.place_of(formula)):
            _settled(variant, formula, facts)
    return Region(variant.choices, path, tuple(resolved), facts)


def case_conditions(variant: Variant, formulas: Sequence[Expr]) -> set[Relation]:
    """The conditions at which a formula may jump: those of cases that no integral smooths."""

    def found(expr: Expr) -> Iterator[Relation]:
        if not has_switch(expr):
            return
        if isinstance(expr, Cases):
            yield from (relation for _, relations in expr.rows for relation in relations)
        smoothed = {limit[0] for limit in expr.limits} if isinstance(expr, Integral) else set()
        for part in expr.args:
            yield from (r for r in found(part) if smoothed.isdisjoint(_symbols_of(r)))

    relations = (r for formula in formulas for r in found(variant.general(formula, None)))
    return {
        Relation(variant.specialise(a), sign, variant.specialise(b)) for a, sign, b in relations
    }


def _symbols_of(relation: Relation) -> frozenset[Symbol]:
    return free_symbols(relation.low) | free_symbols(relation.high)


def _stated_tests(variant: Variant, formulas: Sequence[Expr]) -> list[Relation]:
    """The conditions of the `cases` behind the formulas, and of the leaps of their levels.

    Those on a bound variable are left out.
    """
    model, unfolding = variant.model, variant.unfolding
    stated = [*formulas, *(g for level in model.levels for stage in level.stages for g in stage)]
    used = rests_on(model, stated)
    stated += [d.body for d in unfolding.numbers.values() if d.name in used]
    whole = Tuple(*map(unfolding.opened, stated))
    tests = [r for cases in ordered(whole.atoms(Cases)) for _, when in cases.rows for r in when]
    for level in model.levels:
        leaps = [*(stage.until for stage in level.stages if stage.jump != 0), level.edges[-1]]
        times = {call.args[0] for call in whole.atoms(Arbitrary) if call.stem == level.name}
        for time in ordered(times - set(level.edges)):
            tests += [Relation(time, "<", level.start), *(Relation(time, "<=", e) for e in leaps)]
    return [r for r in dict.fromkeys(tests) if {s.name for s in _symbols_of(r)} <= model.names]


def _boundary(variant: Variant, region: Region, tests: Sequence[Relation]) -> tuple[Relation, ...]:
    """An edge of the region on which a case takes another row, and the rest of the region.

    For n from 1 up, n > 1 holds but on such an edge.
    """
    for test in tests:
        a, b = (variant.specialise(_settled(variant, g, region.facts)) for g in test[::2])
        sign = region.compare(a, b)
        if sign and test.holds_with(sign) != test.holds_with(0):
            low, high = (b, a)[::sign]
            if not region.facts.shows_positive(high - low):
                edge = Relation(high, "=", low) if low.is_number else Relation(low, "=", high)
                return edge, Relation(low, "<", high)
    return ()


def _sides(question: Open, variant: Variant, cases: set[Relation]) -> tuple[Relation, Relation]:
    """Both answers, first the one in which the decisions are smaller. They share no point."""
    a, b = question.a, question.b
    slopes = (differentiate(a - b, x) for x in variant.model.continuous)
    if next((slope for slope in slopes if slope != 0), a - a).could_extract_minus_sign():
        a, b = b, a
    owners = {(r.high - r.low, r.operator) for r in cases}  # of the boundary between the two
    if (b - a, "<") in owners or (a - b, "<=") in owners:
        return Relation(a, "<", b), Relation(b, "<=", a)
    return Relation(a, "<=", b), Relation(b, "<", a)


def _foreseen(region: Region, cases: set[Relation]) -> int:
    """A low estimate of the number of regions, so that thousands are refused at the first.

    Each min or max that turns on a name of its own doubles them. A row of `cases` adds just one.
    """
    gaps = {gap for r in cases for gap in (r.high - r.low, r.low - r.high)}
    doubling = (r for r in region.conditions if r.high - r.low not in gaps)
    return 2 ** region.facts.independent(doubling) // 2


@lru_cache(maxsize=1024)
def regions_of(
    variant: Variant,
    formulas: tuple[Expr, ...],
    given: tuple[Relation, ...] = (),
    edges: bool = False,
) -> tuple[Region, ...]:
    """The regions in each of which all the formulas are smooth, from left to right.

    `given` holds further relations in the model's names, such as the range of t. With any,
    an edge on which only a case differs is no region of its own, unless `edges` asks for it.
    """
    extra = (Condition(relation, str(relation)) for relation in given)
    # First those that need no comparison themselves, as they settle the comparisons of the others.
    constraints = sorted(
        (*_constraints(variant), *extra),
        key=lambda c: variant.unfolding.plain(c.relation.high - c.relation.low) is None,
    )
    stated = (*formulas, *(side for c in constraints for side in c.relation[::2]))
    cases = case_conditions(variant, formulas)
    tests = [] if given and not edges else _stated_tests(variant, stated)

    def explore(path: tuple[Relation, ...]) -> Iterator[Region]:
        check_time()
        region = None
        try:
            if (region := _attempt(variant, formulas, constraints, path)) is None:
                return
            sides = _boundary(variant, region, tests)
        except Open as question:
            sides = _sides(question, variant, cases)
        if region and not sides:
            yield region
        for side in sides:
            yield from explore((*path, side))

    found: list[Region] = []
    for region in explore(()):
        found.append(region)
        at_most(max(len(found), _foreseen(region, cases)), MOST_REGIONS, "regions")
    return tuple(found)


def unknowns_within(variant: Variant, region: Region) -> tuple[Unknown, ...]:
    """The names in [find], each in the part of its range in which its equation is the region's.

    Continued past a kink, an equation may have further roots.
    """
    unknowns, narrowed = variant.unknowns(region), []
    if not unknowns or not variant.has_kinked_given:
        return unknowns
    for index, (x, equation, low, high) in enumerate(unknowns):
        later = {u.symbol for u in unknowns[index:]}
        for margin in (r.high - r.low for r in region.conditions):
            slope, point = differentiate(margin, x), linear_solution(margin, x)
            if point is not None and slope.is_Rational and later.isdisjoint(free_symbols(point)):
                low, high = (Max(low, point), high) if slope > 0 else (low, Min(high, point))
        narrowed.append(Unknown(x, equation, low, high))
    return tuple(narrowed)
