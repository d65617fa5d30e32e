"""A region as boxes: each decision runs between two formulas in the earlier ones.

A box is mapped to the unit cube, where a grid and Newton's method can work. A limit that does not
fit this form stays as a constraint, which an augmented Lagrangian enforces.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import product
from operator import add
from typing import NamedTuple

from sympy import Expr, Max, Min, S, Symbol

from ramp_sym.numeric.features import narrow_parts, rough_lines, unless_given_up
from ramp_sym.numeric.formulas import Limit, RegionFormulas
from ramp_sym.numeric.graph import ONE, ZERO, Node, Routine, call, number, state
from ramp_sym.numeric.graph import substitute as replaced
from ramp_sym.numeric.intervals import ROUNDING, tightest
from ramp_sym.numeric.jets import Jet, composed
from ramp_sym.proof.calculus import differentiate, free_symbols, substitute
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import increasing

_HALF = number(Fraction(1, 2))


class Shape(NamedTuple):
    ranges: tuple[tuple[Expr, Expr], ...]  # of each continuous decision
    guards: tuple[Limit, ...]  # on the parameters and the whole decisions
    constraints: tuple[Limit, ...]


class Box(NamedTuple):
    span: Routine  # negative if the box is empty
    place: Routine  # the decisions at a point of the cube
    value: Routine  # what is minimised, and by how much the constraints are missed
    merit: Routine  # the Lagrangian's jet; then each constraint's miss, size and next multiplier
    rough: tuple[Routine, ...]  # for each line through a point: whether a feature may hide on it
    constraints: int


def _candidates(ends: list[Expr], side: int, facts: Facts, moving: frozenset[Symbol]) -> list[Expr]:
    """The ends that may be the tightest. Those that no decision moves count as one."""
    kept = tightest(ends, facts, side)
    fixed = [end for end in kept if moving.isdisjoint(free_symbols(end))]
    merged = [(Max if side > 0 else Min)(*fixed, evaluate=False)] if len(fixed) > 1 else fixed
    return [*merged, *(end for end in kept if end not in fixed)]


def _shapes(formulas: RegionFormulas, xs: Sequence[Symbol], limits: list[Limit]) -> Iterator[Shape]:
    """Fourier–Motzkin, from the last decision back: one shape for each pair of tightest ends."""
    if not xs:
        guards = [g for g in limits if formulas.moving.isdisjoint(free_symbols(g.margin))]
        yield Shape((), tuple(guards), tuple(g for g in limits if g not in guards))
        return
    *earlier, x = xs
    later = formulas.moving - set(xs)
    ends: dict[int, list[Expr]] = {1: [], -1: []}
    fixed_at, others = [], []
    for limit in limits:
        slope = differentiate(limit.margin, x)
        if slope == 0 or not slope.is_Rational or later & free_symbols(limit.margin):
            others.append(limit)
            continue
        end = -substitute(limit.margin, {x: S.Zero}) / slope
        fixed_at += [end] if limit.equal else []
        for side in (1, -1) if limit.equal else (1 if slope > 0 else -1,):
            ends[side].append(end)
    before = (g.relation for g in others if not free_symbols(g.margin) & {x, *later})
    facts = formulas.always.assuming(before)
    lows, highs = (_candidates(ends[side], side, facts, formulas.moving) for side in (1, -1))
    for low, high in [(fixed_at[0],) * 2] if fixed_at else product(lows, highs):
        margins = [high - low, *(low - end for end in lows), *(end - high for end in highs)]
        needed = [Limit(margin) for margin in margins if not facts.shows_nonnegative(margin)]
        if not any(facts.excludes(limit.relation) for limit in needed):
            for shape in _shapes(formulas, earlier, [*others, *needed]):
                yield shape._replace(ranges=(*shape.ranges, (low, high)))


def _in_cube(formulas: RegionFormulas, shape: Shape) -> tuple[list[Node], dict[Symbol, Jet]]:
    """The decisions at the point u, and the jets in u of all that moves."""
    xs = formulas.model.continuous
    jets: dict[Symbol, Jet] = {}
    places: list[Node] = []
    for index, (x, ends) in enumerate(zip(xs, shape.ranges, strict=True)):
        low, high = (composed(formulas.plain(end), jets, len(xs)) for end in ends)
        u = Jet.of(state("u", index), len(xs), index)
        jets[x] = (low + u * (high - low)).with_value(formulas.lower(x))
        # In this form the ends of the cube give the ends of the range exactly.
        place = low.value * (ONE - u.value) + high.value * u.value
        earlier = dict(zip(map(formulas.lower, xs), places, strict=False))
        places += replaced([low.value if ends[0] == ends[1] else place], earlier)
    return places, formulas.with_unknowns(jets)


def _rough(formulas: RegionFormulas, shape: Shape) -> tuple[Routine, ...]:
    variant, region, xs = formulas.variant, formulas.region, formulas.model.continuous
    sides = variant.quotient(formulas.model.objective, region)
    terms = [g for side in sides for part in variant.parts(side, region) for g in part]
    terms += (limit.margin for limit in shape.constraints)
    ranges = {x: (*map(formulas.form, ends),) for x, ends in zip(xs, shape.ranges, strict=True)}
    return rough_lines(narrow_parts(map(formulas.form, terms), xs), ranges, formulas.lower)


def _box(formulas: RegionFormulas, shape: Shape) -> Box:
    places, jets = _in_cube(formulas, shape)
    merit = formulas.objective(jets).scaled(formulas.sign)
    value, missed = merit.value, ZERO
    reports: list[Node] = []
    for index, limit in enumerate(shape.constraints):
        margin = composed(formulas.plain(limit.margin), jets, len(places))
        multiplier, weight = state("multiplier", index), state("weight", index)
        pull = multiplier - weight * margin.value
        miss = (
            call("abs", margin.value)
            if limit.equal
            else call("choose", margin.value, ZERO, -margin.value)
        )
        penalty = (_HALF * weight * margin.value - multiplier) * margin.value
        stiffness = weight
        if not limit.equal:  # it acts only while it pulls
            released = -_HALF * multiplier * multiplier / (weight + number(Fraction(1, 10**300)))
            penalty = call("choose", pull, penalty, released)
            stiffness, pull = call("choose", pull, weight, ZERO), call("greater", ZERO, pull)
        held = margin.scaled(-pull).bent(stiffness, margin.squared_gradient())
        # A constraint that does not pull may have an infinite slope.
        quiet = [
            d if limit.equal or d == ZERO else call("choose", pull, d, ZERO) for d in held.nodes[1:]
        ]
        merit += Jet(penalty, tuple(quiet[: len(places)]), tuple(quiet[len(places) :]))
        size = reduce(add, (call("abs", d) for d in margin.gradient), formulas.size(limit))
        missed, reports = missed + miss, [*reports, miss, size, pull]
    about = formulas.about
    return Box(
        Routine((formulas.if_met(shape.guards, ONE, ROUNDING),), about=about),
        Routine(tuple(places), about=about),
        Routine((unless_given_up(value), missed), about=about),
        Routine((*merit.nodes, *reports), about=about),
        _rough(formulas, shape),
        len(shape.constraints),
    )


def boxes_of(formulas: RegionFormulas) -> Iterator[Box]:
    for shape in _shapes(formulas, formulas.model.continuous, list(formulas.limits)):
        held = (
            relation
            for x, (low, high) in zip(formulas.model.continuous, shape.ranges, strict=True)
            for relation in increasing(low, x, high)
        )
        facts = formulas.always.assuming(held)
        needed = (g for g in shape.constraints if g.equal or not facts.shows_nonnegative(g.margin))
        yield _box(formulas, shape._replace(constraints=tuple(needed)))
