"""The cases of one quantity: regions that give it the same formula, under the fewest conditions."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise, permutations
from typing import Generic, NamedTuple, TypeVar

from sympy import Abs, Expr, S

from ramp_sym.model.derivation import Variant
from ramp_sym.model.model import Level, t
from ramp_sym.model.regions import Region, regions_of
from ramp_sym.notation.plain_sympy import with_letters
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.cases import SWITCHES, Cases, has_switch, two_sides
from ramp_sym.proof.functions import arbitrary, symbol
from ramp_sym.proof.integrals import constants_outside
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation
from ramp_sym.proof.resolution import Unresolved

Value = TypeVar("Value", bound=Hashable)
When = tuple[Relation, ...]


class Case(NamedTuple, Generic[Value]):
    value: Value
    when: When  # in the model's names, as a mark gives them
    conditions: When  # the same, with the definitions put in
    region: Region  # one of those in which it holds


def _is_edge(region: Region) -> bool:
    return any(condition.operator == "=" for condition in region.conditions)


def _shows(region: Region, relation: Relation) -> bool:
    """Whether it holds all over the region. Boundaries count only where the region is one."""
    gap, facts = relation.high - relation.low, region.facts
    if relation.operator == "=":
        return facts.compare(relation.low, relation.high) == 0
    if relation.operator == "<" and _is_edge(region):
        return facts.shows_positive(gap)
    return facts.shows_nonnegative(gap)


def _denies(region: Region, relation: Relation) -> bool:
    low, operator, high = relation
    if operator == "=":
        return any(map(region.facts.shows_positive, (high - low, low - high)))
    return _shows(region, Relation(high, "<=" if operator == "<" else "<", low))


def _keeps_out(conditions: Iterable[Relation], regions: Iterable[Region]) -> bool:
    listed = list(conditions)
    return all(any(_denies(region, condition) for condition in listed) for region in regions)


def _telling(group: Sequence[Region], others: Sequence[Region]) -> When | None:
    """The fewest conditions that hold in the whole group and in none of the others."""
    stated = dict.fromkeys(c for region in group for c in region.conditions)
    kept = [c for c in stated if all(_shows(region, c) for region in group)]
    if not _keeps_out(kept, others):
        return None
    for condition in list(kept):
        if _keeps_out((c for c in kept if c != condition), others):
            kept.remove(condition)
    return tuple(kept)


def _merged(
    regions: Sequence[Region], value: Callable[[Region], Value]
) -> Iterator[tuple[Value, When, Region]]:
    groups: dict[Value, list[Region]] = {}
    for region in regions:
        groups.setdefault(value(region), []).append(region)
    for shared, group in groups.items():
        others = [region for region in regions if region not in group]
        if (conditions := _telling(group, others)) is not None:
            yield shared, conditions, group[0]
            continue
        own = {_telling([region], others) or region.conditions: region for region in group}
        yield from ((shared, conditions, region) for conditions, region in own.items())


def _stated_comparisons(variant: Variant) -> Iterator[Relation]:
    """What the model's own cases, min, max and abs compare. Only `cases` is ever strict."""
    model = variant.model
    formulas = [model.objective, *(d.body for d in model.every_definition)]
    formulas += [g for level in model.levels for stage in level.stages for g in stage]
    for switch in sorted({s for g in formulas for s in g.atoms(*SWITCHES)}, key=str):
        if isinstance(switch, Cases):
            yield from (relation for _, relations in switch.rows for relation in relations)


def _points(variant: Variant) -> list[Expr]:
    """The formulas that an author would compare, as far as they name nothing but the model's."""
    model = variant.model
    formulas = [model.objective, *(d.body for d in model.every_definition)]
    switches = {s for g in formulas for s in g.atoms(*SWITCHES) if not isinstance(s, Cases)}
    points = [*map(symbol, model.quantities), *(g for s in switches for g in s.args)]
    points += [side for r in _stated_comparisons(variant) for side in (r.low, r.high)]
    points += [S.Zero] if any(isinstance(s, Abs) for s in switches) else []
    known = set(map(symbol, model.names))
    usable = (p for p in points if free_symbols(p) <= known and not has_switch(p))
    return sorted(set(usable), key=lambda point: (point.count_ops(), str(point)))


class _Namer:
    """Says a region's conditions in the model's names: Q <= W, where Q is an integral."""

    def __init__(self, variant: Variant, region: Region, regions: Sequence[Region]) -> None:
        self._values: dict[Expr, Expr] = {}
        self._stated: list[tuple[Expr, str]] = []
        for point in _points(variant):
            with suppress(Unresolved):
                # A name with a formula of its own on each side cannot tell the sides apart.
                if len(values := {variant.quantity(point, other) for other in regions}) == 1:
                    self._values[point] = values.pop()
        for low, operator, high in _stated_comparisons(variant):
            with suppress(Unresolved):
                self._stated.append((variant.quantity(low - high, region), operator))

    def _side(self, value: Expr) -> Expr:
        named = (point for point, known in self._values.items() if known == value)
        return min([with_letters(value), *named], key=lambda side: side.count_ops())

    def named(self, relation: Relation) -> Relation:
        low, high = map(constants_outside, (relation.low, relation.high))
        low, high = two_sides(low - high) if S.Zero in (low, high) else (low, high)
        operator = relation.operator
        if operator == "=" and low.is_number:
            low, high = high, low
        options = [Relation(self._side(low), operator, self._side(high))]
        options += [
            Relation(a, operator, b)
            for (a, x), (b, y) in permutations(self._values.items(), 2)
            if free_symbols(x - y) == free_symbols(low - high) and x - y == low - high
        ]
        return min(options, key=lambda r: r.low.count_ops() + r.high.count_ops())

    def as_stated(self, relation: Relation) -> Relation:
        """With the boundary on the side that `cases` gives it, as the value may jump there."""
        gap = constants_outside(relation.low - relation.high)
        for stated, operator in self._stated:
            if "=" not in (operator, relation.operator) and stated in (gap, -gap):
                is_strict = (operator == "<") == (stated == gap)
                return relation._replace(operator="<" if is_strict else "<=")
        return relation


def in_a_row(relations: Iterable[Relation]) -> When:
    """In an order in which they read as a <= b <= c, where they can."""
    left, row = list(dict.fromkeys(relations)), list[Relation]()
    while left:
        following = (r for r in left if row and r.low == row[-1].high)
        starting = (r for r in left if all(r.low != other.high for other in left))
        row.append(next(following, None) or next(starting, left[0]))
        left.remove(row[-1])
    return tuple(row)


def _weak(relation: Relation) -> Relation:
    return relation._replace(operator="<=") if relation.operator == "<" else relation


def _touches(variant: Variant, region: Region, relations: When) -> bool:
    """Whether the relations may hold at a point of the region, or at an end of its ranges."""
    closure = (_weak(relation) for relation in region.facts.relations)
    facts = Facts(tuple(closure), region.facts.nonnegative)
    strict = [c for c in region.conditions if c.operator == "<"]
    for low, operator, high in relations:
        own = Relation(variant.quantity(low, region), operator, variant.quantity(high, region))
        if facts.excludes(own):
            return False
        facts = facts.assuming([_weak(own)])
        strict += [own] if operator == "<" else []
    return not any(map(facts.excludes, strict))


def ties_among(variant: Variant, given: When) -> When:
    """Those of the relations that leave their two sides no room to differ."""
    regions = regions_of(variant, (), given) if given else ()

    def is_tie(relation: Relation, region: Region) -> bool:
        return region.compare(*(variant.quantity(side, region) for side in relation[::2])) == 0

    return tuple(r for r in given if regions and all(is_tie(r, region) for region in regions))


def cases_of(
    variant: Variant,
    formulas: tuple[Expr, ...],
    value: Callable[[Region], Value],
    given: When = (),
    touching: When = (),
) -> list[Case[Value]]:
    """One case for each value that the regions of the formulas give, where `given` holds.

    `touching` only picks among the regions, so that their formulas stay good for derivatives.
    """
    sides = tuple(side for relation in touching for side in relation[::2])
    regions, cases = regions_of(variant, (*formulas, *sides), given, edges=True), []
    if touching:
        regions = tuple(region for region in regions if _touches(variant, region, touching))
    merged = list(_merged(regions, value))
    held = {x for _, when, _ in merged for low, _, high in when for x in free_symbols(low - high)}
    if any(unknown.symbol in held for unknown in variant.model.unknowns):
        # A condition must mean one thing in all the regions of its case.
        apart = _merged(regions, lambda region: (value(region), variant.unknowns(region)))
        merged = [(pair[0], when, region) for pair, when, region in apart]
    for shared, conditions, region in merged:
        namer = _Namer(variant, region, regions) if conditions else None
        stated = in_a_row(map(namer.as_stated, conditions)) if namer else ()
        named = tuple(map(namer.named, stated)) if namer else ()
        cases.append(Case(shared, named, stated, region))
    return cases


def stage_cases(
    variant: Variant, level: Level, value: Callable[[Region], Value], given: When = ()
) -> Iterator[tuple[int, Case[Value]]]:
    """The cases of a level, each with the index of its stage and with the range of t.

    Where `given` leaves only the end of a stage, the level has that stage's formula.
    """
    call, edges = arbitrary(level.name)(t), level.edges
    insides = [(Relation(a, "<", t), Relation(t, "<", b)) for a, b in pairwise(edges)]
    ties = ties_among(variant, given)
    loose = tuple(relation for relation in given if relation not in ties)

    def within(inside: When) -> list[Case[Value]]:
        return cases_of(variant, (call,), value, (*loose, *inside), ties and (*ties, *inside))

    def at_an_end(index: int) -> Iterator[Case[Value]]:
        begun, unfinished = insides[index]
        ends: list[When] = [(Relation(t, "=", edges[0]), unfinished)] if index == 0 else []
        if level.stages[index].jump != 0 or not any(inner[index + 1 : index + 2]):
            following = (later for _, later in insides[index + 1 : index + 2])
            ends.append((Relation(t, "=", edges[index + 1]), begun, *following))
        for end in ends if given else ():
            if regions_of(variant, (), (*given, end[0])):
                for case in cases_of(variant, (call,), value, insides[index], (*end, *given)):
                    yield case._replace(when=(end[0], *case.when))

    inner = [within(inside) for inside in insides]
    for index, (start, end) in enumerate(pairwise(edges)):
        after_jump = index > 0 and level.stages[index - 1].jump != 0
        span = Relation(start, "<" if after_jump else "<=", t), Relation(t, "<=", end)
        for case in inner[index] or at_an_end(index):
            facts, stage = case.region.facts, variant.quantity
            own = [
                Relation(stage(a, case.region), sign, stage(b, case.region)) for a, sign, b in span
            ]
            # An end of the stage is left out where a condition of the case is tighter.
            needed = [
                bool(inner[index])
                and not any(
                    c[at] == t
                    and facts.compare(c[2 - at], end[2 - at]) in (0, at - 1)
                    and (end.operator != "<" or c.operator == "<")
                    for c in case.conditions
                )
                for end, at in zip(own, (2, 0), strict=True)
            ]
            when = (*(r for r, keep in zip(span, needed, strict=True) if keep), *case.when)
            yield index, case._replace(when=in_a_row(when), conditions=(*own, *case.conditions))
