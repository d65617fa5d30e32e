"""The regions of a model: each order of the points that a formula turns out to depend on.

Nothing lists the points beforehand. A formula is resolved until it needs a comparison that is
still open, and then both answers are followed.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import tee
from math import factorial

from sympy import Expr, Integral, S, Sum, Symbol, Tuple, ordered

from ramp_sym.errors import InputError, located
from ramp_sym.model.dependence import rests_on
from ramp_sym.model.derivation import Variant
from ramp_sym.model.forecast import doublings, orders_of_kinks
from ramp_sym.model.limits import MOST_REGIONS, at_most
from ramp_sym.model.model import Choices, Condition
from ramp_sym.model.unknowns import Unknown, narrowed
from ramp_sym.notation.formula_text import formula_text
from ramp_sym.proof.budget import check_time
from ramp_sym.proof.calculus import differentiate, free_symbols, substitute
from ramp_sym.proof.cases import SWITCHES, Cases, has_switch
from ramp_sym.proof.functions import calls_in
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation
from ramp_sym.proof.resolution import Insisting, Open, Unresolved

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
        times = {call.args[0] for call in calls_in(whole) if call.stem == level.name}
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


def _inner_sign(gap: Expr, variant: Variant) -> int | None:
    """The sign of the gap just inside a decision's range, if it is 0 all along one end of that."""
    facts, plain = variant.signs, variant.unfolding.plain
    ends = []
    for x, low, high, _ in variant.model.decisions:
        for inwards, end in ((1, plain(low)), (-1, plain(high))):
            if end is not None:
                end = variant.specialise(end)
                facts = facts.assuming(
                    [Relation(end, "<=", x) if inwards > 0 else Relation(x, "<=", end)]
                )
                ends += [(x, end, inwards)] if x in free_symbols(gap) else []
    for x, end, inwards in ends:
        if substitute(gap, {x: end}) == 0:
            slope = inwards * differentiate(gap, x)
            at_end = substitute(slope, {x: end})
            is_finite = not at_end.has(S.NaN, S.ComplexInfinity)
            return facts.compare(at_end if is_finite and at_end != 0 else slope, S.Zero)
    return None


def _is_stated(a: Expr, b: Expr, cases: set[Relation]) -> bool:
    return any(r.high - r.low in (a - b, b - a) for r in cases)


def _sides(question: Open, variant: Variant, cases: set[Relation]) -> tuple[Relation, Relation]:
    """Both answers, first the one in which the decisions are smaller. They share no point.

    A kink at the end of a range goes with the inner side, as the other may hold nothing else.
    """
    a, b = question.a, question.b
    slopes = (differentiate(a - b, x) for x in variant.model.continuous)
    if next((slope for slope in slopes if slope != 0), a - a).could_extract_minus_sign():
        a, b = b, a
    owners = {(r.high - r.low, r.operator) for r in cases}  # of the boundary between the two
    is_second = (b - a, "<") in owners or (a - b, "<=") in owners
    if is_second or (not _is_stated(a, b, cases) and _inner_sign(a - b, variant) == 1):
        return Relation(a, "<", b), Relation(b, "<=", a)
    return Relation(a, "<=", b), Relation(b, "<", a)


def _is_flat(region: Region, relation: Relation) -> bool:
    return region.facts.shows_nonnegative(relation.low - relation.high)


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
    has_late_constraints = any(variant.unfolding.plain(g) is None for g in stated[len(formulas) :])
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
        if not sides:
            return
        branches = {side: tee(explore((*path, side))) for side in sides}
        for side, (ahead, _) in branches.items():
            # A constraint that is settled later may leave one side of a kink only its boundary.
            is_kink = side.operator == "<=" and not _is_stated(side.low, side.high, cases)
            if is_kink and has_late_constraints and all(_is_flat(r, side) for r in ahead):
                yield from explore((*path, Relation(side.high, "<=", side.low)))
                return
        for _, regions in branches.values():
            yield from regions

    found: list[Region] = []
    are_kinks_counted = False
    for region in explore(()):
        # To order n points takes n - 1 conditions, so most models are spared the count.
        if not are_kinks_counted and factorial(len(region.conditions) + 1) > MOST_REGIONS:
            are_kinks_counted = True
            always = variant.signs.assuming(c.relation for c in region.constraints)
            at_most(orders_of_kinks(variant, formulas, always), MOST_REGIONS, "regions")
        found.append(region)
        foreseen = doublings(region.facts, region.conditions, cases)
        at_most(max(len(found), foreseen), MOST_REGIONS, "regions")
    return tuple(found)


def unknowns_within(variant: Variant, region: Region) -> tuple[Unknown, ...]:
    """The names in [find], each in the part of its range in which its equation is the region's.

    Continued past a kink, an equation may have further roots.
    """
    unknowns = variant.unknowns(region)
    is_kinked = unknowns and variant.has_kinked_given
    return narrowed(unknowns, region.conditions) if is_kinked else unknowns
