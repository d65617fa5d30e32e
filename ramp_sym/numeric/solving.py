"""Solving one model: the exported search on a finer grid, and checks on what it finds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ramp_sym.errors import InputError, located
from ramp_sym.model.instance import Instance
from ramp_sym.model.model import Choices
from ramp_sym.numeric.batch import Batch
from ramp_sym.numeric.formulas import RegionFormulas, end_slots, slots
from ramp_sym.numeric.function import compiled
from ramp_sym.numeric.graph import Node, walk
from ramp_sym.numeric.interface import Interface, interface_of
from ramp_sym.numeric.optimum import Optimum
from ramp_sym.numeric.program import DEEPEST_BISECTION, Program
from ramp_sym.numeric.second_order import examine
from ramp_sym.numeric.targets.layout import INFEASIBLE, NOT_COMPUTED
from ramp_sym.proof.cases import has_switch
from ramp_sym.proof.functions import symbol

# Nodes of all grids together, by how deeply quadratures nest in the objective.
_NODES = (200_000, 10_000, 500)
_FINEST = 4096
SAMPLES = 129
_NO_FINITE_OPTIMUM = (
    "no finite optimum was found: the objective overflows, is unbounded, has no value or is too "
    "steep to follow; try narrower ranges"
)


class _Found(NamedTuple):
    formulas: RegionFormulas
    x: Sequence[float]
    objective: float
    search: str


def nesting(outputs: Sequence[Node]) -> int:
    binders = (node for node in walk(outputs) if node.op in ("integral", "sum"))
    return max((1 + nesting(node.label.outputs) for node in binders), default=0)


def grid_nesting(program: Program) -> int:
    """How deeply quadratures and sums nest at a node of the grid: 0, 1, or 2 for more."""
    routines = (r for table in ("value", "equation") for r in program.routines.get(table, ()))
    return min(2, nesting([node for routine in routines for node in routine.outputs]))


def finer_grid(program: Program) -> int:
    model, cells = program.model, program.routines["value"]
    whole = len(model.decisions) - len(model.continuous)
    effort = len(cells) * 20**whole * (1 + 4 * len(model.unknowns))
    nodes = _NODES[grid_nesting(program)] / effort
    return max(program.grid, min(int(nodes ** (1 / max(len(model.continuous), 1))), _FINEST))


def _guarantee(program: Program, grid: int, has_gaps: bool) -> str:
    model, count = program.model, len(program.regions)
    scope = "the one region" if count == 1 else f"all {count} regions"
    if len(model.continuous) < len(model.decisions):
        scope += ", for every value of the whole decisions"
    if not model.continuous:
        return f"Global: every combination was compared, in {scope}."
    if program.bisects:
        return (
            f"Global: bounds on the slope isolate every stationary point in {scope}, and these "
            f"were compared with every end. Where the slope is smooth, two closer than "
            f"2^-{DEEPEST_BISECTION} of a range can go unseen. The bounds are not rounded outward."
        )
    shape = " x ".join([str(grid)] * len(model.continuous))
    lines = ", and from narrow features on lines through it" if "rough" in program.routines else ""
    gaps = (
        " The objective has no finite value at some points, which were passed over."
        if has_gaps
        else ""
    )
    return (
        f"The best of the local optima that Newton's method reaches from a grid of {shape} points "
        f"in {scope}, boundaries included{lines}. One in a basin narrower than the grid can go "
        f"unseen; --certify can rule that out.{gaps}"
    )


def _search(batch: Batch) -> _Found:
    program, module = batch.interface.program, batch.module
    grid = 0 if program.bisects else finer_grid(program)
    with np.errstate(all="ignore"):
        best = module._Best(module._one_row(batch.spelt({})), grid)
    if best.problem[0]:
        raise InputError(batch.problem(best.problem[0]))
    search = _guarantee(program, grid, best.undefined[0])
    return _Found(program.regions[best.region[0]], best.x[:, 0].tolist(), best.out[0, 0], search)


def _evaluated(nodes: Sequence[Node], values: Mapping[str, float], x: Sequence[Any]) -> list[Any]:
    return compiled(nodes, list(values))({**values, **{f"_x{i}": v for i, v in enumerate(x)}})


def _arguments(formulas: RegionFormulas, x: Sequence[Any]) -> list[Any]:
    """A point as the exported functions take it."""
    model, chosen = formulas.model, dict(formulas.region.choices)
    decisions = (x[slots(model).index(d.symbol)] for d in model.decisions)
    return [*decisions, *(option.names.index(chosen[option.name]) + 1 for option in model.options)]


def _is_beaten_by_a_sample(batch: Batch, found: _Found) -> bool:
    """The bisection takes the objective to be finite. A pole shows itself in this way."""
    formulas = found.formulas
    (decision,) = (d for d in formulas.model.decisions if not d.whole)
    low, high = _evaluated(
        [formulas.value(decision.low), formulas.value(decision.high)], batch.values, found.x
    )
    values = batch(
        "objective", *_arguments(formulas, [np.linspace(low, high, SAMPLES), *found.x[1:]])
    )
    gains = (values - found.objective) * (1 if formulas.model.maximise else -1)
    return bool((gains > 1e-7 * abs(found.objective) + 1e-10).any())


def _best_point(interface: Interface) -> tuple[Batch, _Found]:
    batch = Batch(interface)
    if interface.program.bisects:
        try:
            found = _search(batch)
            if not _is_beaten_by_a_sample(batch, found):
                return batch, found
        except InputError as error:
            if error.cause != NOT_COMPUTED:
                raise
        batch = Batch(replace(interface, bisect=False))  # a grid can pass over what has no value
    return batch, _search(batch)


def check_unknowns(batch: Batch, changes: Mapping[str, float], ends: Sequence[float] = ()) -> None:
    """The search takes the root at which a condition changes sign, so there must be but one.

    `ends` are those of the cycle, in a model with a horizon.
    """
    program, module = batch.interface.program, batch.module
    count, size = len(program.model.unknowns), len(program.model.continuous)
    u = np.random.default_rng(0).random((size, 16))
    row = module._one_row(batch.spelt(changes))._with(**end_slots(program.model, ends))
    for variant in range(len(module._FIRST_CELL) - 1):
        for whole in module._combinations(row, variant, np.zeros(1, int)):
            rows = whole._take(np.arange(u.shape[1]) * whole._size // u.shape[1])
            for cell in range(module._FIRST_CELL[variant], module._FIRST_CELL[variant + 1]):
                region, moved = module._REGION_OF[cell], module._moved(cell, rows, u)
                present = rows._full(module._SPAN[cell](rows)[0] > 0)
                for which in range(region * count, (region + 1) * count):
                    slot = module._SLOT_OF[which]
                    low, high = map(rows._full, module._BRACKET[which](moved))
                    trial = moved._with(**{f"_x{slot}": np.linspace(low, high, 33)})
                    signs = np.sign(module._EQUATION[which](trial)[0] + np.zeros((33, 1)))
                    holds = present & (high - low > 1e-6 * np.abs(high))
                    if (holds & ((signs[1:] * signs[:-1] < 0).sum(axis=0) > 1)).any():
                        name = slots(program.model)[slot]
                        cause = (
                            "its condition has several solutions in this range; narrow it to one"
                        )
                        raise InputError(cause, place=f"[find] {name}")


def _has_kinks(formulas: RegionFormulas) -> bool:
    """Only a sum keeps cases within a region."""
    return has_switch(formulas.variant.general(formulas.model.objective, formulas.region))


def _on_a_kink(batch: Batch, found: _Found) -> _Found | None:
    """With one continuous decision, the kink next to the point, if it is lower than both sides."""
    formulas, (x, *others) = found.formulas, found.x
    if len(formulas.model.continuous) != 1 or formulas.unknowns or not _has_kinks(formulas):
        return None
    sign, steps = -1 if formulas.model.maximise else 1, np.linspace(-1, 1, 41)
    for width in 1e-5 * abs(x) * 0.1 ** np.arange(9):
        points = x + width * steps
        values = sign * batch("objective", *_arguments(formulas, [points, *others]))
        lowest = values.argmin()
        if not np.ptp(values) <= 1e-3 * abs(found.objective) or lowest in (0, steps.size - 1):
            return None
        x = float(points[lowest])
    return found._replace(x=[x, *others])


def _result(batch: Batch, found: _Found, checked: bool = True) -> Optimum:
    formulas, model = found.formulas, found.formulas.model
    local = examine(formulas, batch.values, found.x)
    if not local.is_stationary and (kink := _on_a_kink(batch, found)):
        text = "It lies on a kink of a sum's term, and both sides are worse."
        check = replace(local.second_order, holds=True, text=text)
        found, local = kink, local._replace(second_order=check, is_stationary=True)
    values = dict(zip(slots(model), found.x, strict=True))
    decisions = {
        v.symbol.name: round(values[v.symbol]) if v.whole else values[v.symbol] + 0.0
        for v in (*model.decisions, *model.unknowns)
    }
    if checked and (not local.is_stationary or local.second_order.holds is False):
        place = ", ".join(f"{name} = {value:.6g}" for name, value in decisions.items())
        cause = "may be unbounded or have no value; narrow the ranges to where it is finite"
        if _has_kinks(formulas):
            cause = "may have a kink in a sum; write the terms out, so that each kink is a boundary"
        finding = f"the objective is still improving next to {place}"
        raise InputError(f"no optimum was found: {finding}, where it {cause}")
    named = (model.objective, *map(symbol, model.quantities))
    objective, *quantities = map(
        float, _evaluated(list(map(formulas.value, named)), batch.values, found.x)
    )
    return Optimum(
        objective,
        decisions,
        dict(formulas.region.choices),
        dict(zip(model.quantities, quantities, strict=True)),
        "maximise" if model.maximise else "minimise",
        found.search,
        local.active,
        local.second_order,
    )


def best_optimum(instance: Instance) -> Optimum:
    """The optimum of a model at its own values."""
    interface = interface_of(instance)
    with located(source=instance.source), np.errstate(all="ignore"):
        if instance.model.unknowns:
            check_unknowns(Batch(interface), {})
        try:
            return _result(*_best_point(interface))
        except InputError as error:
            if error.cause == NOT_COMPUTED:
                raise InputError(_NO_FINITE_OPTIMUM, place="[model]") from None
            if error.cause == INFEASIBLE:
                raise InputError(why_infeasible(instance)) from None
            raise


def why_infeasible(instance: Instance) -> str:
    model = instance.model
    limits = ["the ranges", *(["the order of the stages"] if model.levels else [])]
    chosen = (c for option in model.options for a in option.alternatives for c in a.where)
    limits += dict.fromkeys(f"`{condition.text}`" for condition in (*model.where, *chosen))
    roots = ", with a solution for each name in [find]" if model.unknowns else ""
    return f"{INFEASIBLE} was found: none meets {' and '.join(limits[:6])}{roots}"


def optimum_at(
    instance: Instance, choices: Choices, decisions: Mapping[str, float]
) -> Optimum | None:
    """The result at a point that another method has found, if a region holds it."""
    batch = Batch(interface_of(instance))
    program, module = batch.interface.program, batch.module
    x = [decisions[symbol.name] for symbol in slots(instance.model)]
    for formulas, holds in zip(program.regions, module._HOLDS, strict=True):
        rows = module._one_row(batch.spelt({}))._with(
            **{f"_x{i}": np.float64(v) for i, v in enumerate(x)}
        )
        with np.errstate(all="ignore"):
            if formulas.region.choices == choices and np.all(holds(rows)[0] > 0):
                search = "Found by branch and bound, where the usual search had missed it."
                return _result(batch, _Found(formulas, x, np.nan, search), checked=False)
    return None


def certified(instance: Instance, optimum: Optimum) -> Optimum:
    """The optimum with its certificate; or the better point that the proof came upon."""
    from ramp_sym.numeric.certify import certify

    certificate = certify(instance, tuple(optimum.choices.items()), optimum.decisions)
    better = certificate.better and optimum_at(instance, *certificate.better)
    sign = -1 if instance.model.maximise else 1
    if better and sign * (optimum.objective - better.objective) > 1e-10 * abs(optimum.objective):
        optimum = better
    return replace(optimum, certificate=certificate.beside(optimum.objective))
