"""Everything that is specific to one model in a solver: tables of routines, and of numbers.

The search itself is in `targets`, once for scalars and once for arrays.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from graphlib import TopologicalSorter
from itertools import accumulate

import sympy

from ramp_sym.errors import InputError
from ramp_sym.model.derivation import derivation_of
from ramp_sym.model.limits import MOST_REGIONS, at_most
from ramp_sym.model.model import Model
from ramp_sym.model.regions import Region, case_conditions, regions_of
from ramp_sym.numeric.boxes import boxes_of
from ramp_sym.numeric.formulas import RegionFormulas, lowering_of, slots
from ramp_sym.numeric.graph import (
    BINDERS,
    LEAVES,
    ONE,
    OPERATORS,
    ZERO,
    Kind,
    Node,
    Routine,
    substitute,
    walk,
)
from ramp_sym.numeric.intervals import interval_of, joins_up, slope_forms
from ramp_sym.numeric.shortcuts import cheaper_forms, reuse_exponentials
from ramp_sym.numeric.stable import stable
from ramp_sym.numeric.stages import stage_of
from ramp_sym.numeric.validity import Check, validity
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.order import Relation

DEEPEST_BISECTION = 14  # of a range on which the bounds show nothing sharp
FINEST_BISECTION = 30  # of any range
MOST_FINE_STEPS = 2**14  # halvings past the first limit, in one scenario
MOST_STRETCHES = 2**11  # halvings of the lines through a grid, in one scenario
MOST_COMBINATIONS = 100_000  # of whole decisions, in one scenario
# Points along each axis of a box, by the number of decisions: usually, and where minima may crowd.
_GRIDS = {0: (1, 1), 1: (64, 512), 2: (8, 32), 3: (6, 12), 4: (5, 7), 5: (4, 5), 6: (3, 4)}
_ON_THE_LIMIT = Fraction(1, 10**10)
Tables = dict[str, list[Routine]]


@dataclass(frozen=True)
class Program:
    """A variant is one alternative of each option. It has regions, and each region has cells.

    `targets/scalar_search.py` says what each table holds.
    """

    model: Model
    checks: tuple[Check, ...]
    regions: tuple[RegionFormulas, ...]
    bisects: bool
    routines: Mapping[str, Sequence[Routine]]
    numbers: Mapping[str, Sequence[int]]
    grid: int = 1
    constants: tuple[Routine, ...] = ()  # costly values that depend on the parameters alone


def _lone_boundaries(regions: Sequence[Region], cases: Iterable[Relation]) -> Iterator[Relation]:
    """Where a case holds on an edge of what is feasible, and nowhere beside it."""
    for case in sorted(cases, key=str):
        gaps = (case.high - case.low, case.low - case.high)
        for region in regions:
            if not any(split.high - split.low in gaps for split in region.conditions):
                sign = region.compare(case.low, case.high)
                if sign and case.holds_with(sign) != case.holds_with(0):
                    yield Relation(case.low, "=", case.high)
                    break


def _regions(
    model: Model, results: Sequence[str], known: frozenset[sympy.Expr]
) -> list[list[RegionFormulas]]:
    if model.undefined_functions:
        name = model.undefined_functions[0]
        cause = f'{name} is arbitrary, so there is no number to find; give "{name}(t)" a formula'
        raise InputError(cause, place="[define]")
    by_variant: list[list[RegionFormulas]] = []
    for choices in model.every_choice():
        variant = derivation_of(model).under(choices)
        formulas = (model.objective, *map(symbol, results))
        regions, cases = regions_of(variant, formulas), case_conditions(variant, formulas[:1])
        for boundary in _lone_boundaries(regions, cases):
            regions = (*regions_of(variant, formulas, (boundary,)), *regions)
        jumps = bool(cases)
        by_variant.append([RegionFormulas(variant, region, known, jumps) for region in regions])
        at_most(sum(map(len, by_variant)), MOST_REGIONS, "regions")
    if not any(by_variant):
        raise InputError(
            "no feasible point: the ranges, stages and constraints exclude one another"
        )
    return by_variant


def _starts(counts: Iterable[int]) -> list[int]:
    return list(accumulate(counts, initial=0))


def _bisection(variants: list[list[RegionFormulas]]) -> tuple[Tables, dict[str, list[int]], bool]:
    """The tables, and whether every curve has bounds."""
    cells = [interval_of(g, joins_up(regions)) for regions in variants for g in regions]
    curves = [curve for cell in cells for curve in cell.curves]
    routines = {
        "span": [cell.span for cell in cells],
        "probe": [curve.probe for curve in curves],
        "equation": [curve.step for curve in curves],
    }
    numbers = {
        "FIRST_CELL": _starts(map(len, variants)),
        "FIRST_CURVE": _starts(len(cell.curves) for cell in cells),
    }
    return routines, numbers, all(curve.is_bounded for curve in curves)


def _grid(variants: list[list[RegionFormulas]]) -> tuple[Tables, dict[str, list[int]]]:
    regions = [formulas for listed in variants for formulas in listed]
    boxes = [list(boxes_of(formulas)) for formulas in regions]
    cells = [box for listed in boxes for box in listed]
    if not cells:
        raise InputError(
            "no feasible point: the ranges, stages and constraints exclude one another"
        )
    at_most(len(cells), MOST_REGIONS, "regions, once each is cut into boxes")
    unknowns = [(formulas, unknown) for formulas in regions for unknown in formulas.unknowns]
    routines = {
        name: [getattr(box, name) for box in cells] for name in ("span", "place", "value", "merit")
    }
    lines = [routine for box in cells for routine in box.rough]
    routines["rough"] = lines if any(routine.outputs != (ZERO,) for routine in lines) else []
    routines["bracket"] = [Routine((g.node(u.low), g.node(u.high))) for g, u in unknowns]
    routines["equation"] = [
        Routine((g.plain(u.equation)(), g.plain(u.equation)(u.symbol))) for g, u in unknowns
    ]
    first_box = _starts(map(len, boxes))
    return routines, {
        "FIRST_CELL": [first_box[region] for region in _starts(map(len, variants))],
        "REGION_OF": [region for region, listed in enumerate(boxes) for _ in listed],
        "CONSTRAINTS_OF": [box.constraints for box in cells],
        "SLOT_OF": [slots(g.model).index(u.symbol) for g, u in unknowns],
    }


def _derivatives(formulas: RegionFormulas, bisects: bool) -> Routine:
    model, variant = formulas.model, formulas.variant
    if bisects and variant.quotient(model.objective, formulas.region)[1] == 1:  # already at hand
        nodes = tuple(map(formulas.lower, slope_forms(formulas, model.continuous[0])[0]))
    else:
        nodes = formulas.objective(formulas.in_decisions).nodes[1:]
    return Routine(nodes, about=formulas.about)


def _at_a_point(
    regions: list[RegionFormulas], results: Sequence[str], reported: int, bisects: bool
) -> Tables:
    values = [
        (g.value(g.model.objective), *(g.value(symbol(name)) for name in results)) for g in regions
    ]
    # Two regions share their boundary here, and the first that holds a point counts.
    closed = [
        [g._replace(strict=False) if g.stated is None else g for g in f.limits] for f in regions
    ]
    return {
        "cost": [
            Routine(v[: 1 + reported], about=g.about) for g, v in zip(regions, values, strict=True)
        ],
        "results": [Routine(v, about=g.about) for g, v in zip(regions, values, strict=True)],
        "derivatives": [_derivatives(g, bisects) for g in regions if g.model.continuous],
        "holds": [
            Routine((g.if_met(limits, ONE, _ON_THE_LIMIT),), about=g.about)
            for g, limits in zip(regions, closed, strict=True)
        ],
    }


def _over_a_horizon(regions: list[RegionFormulas]) -> Tables:
    model = regions[0].model
    assert model.horizon is not None
    return {
        "cost": [Routine((g.value(model.objective),), about=g.about) for g in regions],
        "stage": list(map(stage_of, regions)),
        "length": [Routine((lowering_of(model)(model.horizon.length),))],
    }


def _whole_ranges(model: Model) -> list[Routine]:
    routines = []
    for choices in model.every_choice() if len(model.continuous) < len(model.decisions) else ():
        variant = derivation_of(model).under(choices)
        lower = lowering_of(model)
        ends = (end for d in model.decisions if d.whole for end in (d.low, d.high))
        routines.append(Routine(tuple(lower(stable(variant.quantity(g, None))) for g in ends)))
    return routines


def _share_constants(program: Program) -> Program:
    """Calls that no decision changes are made once for a scenario."""
    outputs = [node for table in program.routines.values() for r in table for node in r.outputs]
    fixed = [c for node in walk(outputs) if node.inputs for c in node.args if not c.inputs]
    calls: dict[Node, None] = {}
    for node in fixed:  # the list grows
        if node.op in OPERATORS:
            fixed += (child for child in node.args if child not in calls)
        elif node.op not in (*LEAVES, "lesser", "greater", "abs", "choose"):
            calls[node] = None
    cheaper = cheaper_forms(calls)
    # A constant may use others, which then come first.
    needs = {node: [n for n in walk(cheaper.get(node, node).args) if n in calls] for node in calls}
    ordered = list(TopologicalSorter(needs).static_order())
    names = {node: Node("constant", label=index) for index, node in enumerate(ordered)}
    routines = {
        name: [reuse_exponentials(replace(r, outputs=substitute(r.outputs, names))) for r in table]
        for name, table in program.routines.items()
        if table
    }
    forms = (cheaper.get(node, node) for node in ordered)
    own = (Node(form.op, substitute(form.args, names), form.label) for form in forms)
    constants = tuple(Routine((node,), kind=Kind.CONSTANT) for node in own)
    return replace(program, routines=routines, constants=constants)


def _minima_may_crowd(routines: Tables, constraints: Sequence[int]) -> bool:
    def is_wavy(outputs: Sequence[Node]) -> bool:
        return any(
            node.op in ("sin", "cos") or (node.op in BINDERS and is_wavy(node.label.outputs))
            for node in walk(outputs)
        )

    return any(constraints) or any(is_wavy(routine.outputs) for routine in routines["value"])


@lru_cache(maxsize=32)
def program_of(
    model: Model, results: tuple[str, ...], reported: int = 0, bisect: bool | None = None
) -> Program:
    """`results` are the quantities to compute, of which a policy has the first `reported`.

    One continuous decision is bisected if its curves have bounds, or as `bisect` says.
    """
    ends = frozenset(model.given_ends)  # the search keeps these in order itself
    checks, known = validity(r for r in model.requirements if not r.margin.free_symbols & ends)
    variants = _regions(model, results, known | ends)
    regions = [formulas for listed in variants for formulas in listed]
    bisects, grid = False, 1
    if len(model.continuous) == 1 and not model.unknowns and bisect is not False:
        routines, numbers, is_bounded = _bisection(variants)
        bisects = is_bounded or bool(bisect)
    if not bisects:
        routines, numbers = _grid(variants)
        grid = _GRIDS[len(model.continuous)][_minima_may_crowd(routines, numbers["CONSTRAINTS_OF"])]
    routines |= (
        _over_a_horizon(regions) if ends else _at_a_point(regions, results, reported, bisects)
    )
    routines["whole_ranges"] = _whole_ranges(model)
    numbers["FIRST_REGION"] = _starts(map(len, variants))
    program = Program(model, tuple(checks), tuple(regions), bisects, routines, numbers, grid)
    return _share_constants(program)
