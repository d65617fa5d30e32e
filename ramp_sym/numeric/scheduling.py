"""Solving a model over a horizon: the exported search on finer grids, and what it lies on."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ramp_sym.errors import InputError, located
from ramp_sym.model.instance import Instance
from ramp_sym.model.model import COUNT, Model
from ramp_sym.numeric.batch import Batch
from ramp_sym.numeric.fitting import with_fitted_grid
from ramp_sym.numeric.formulas import RegionFormulas, slots
from ramp_sym.numeric.function import compiled
from ramp_sym.numeric.interface import Interface, interface_of
from ramp_sym.numeric.many import depth
from ramp_sym.numeric.program import Program
from ramp_sym.numeric.schedule import Cycle, Schedule, cycles_text
from ramp_sym.numeric.second_order import Active, described
from ramp_sym.numeric.solving import check_unknowns, why_infeasible
from ramp_sym.numeric.targets.layout import INFEASIBLE, NOT_COMPUTED
from ramp_sym.numeric.targets.schedule_sizes import has_jumps
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.functions import symbol

_ON_A_LIMIT = 1e-9  # of the size of its terms
_CHECKED_CYCLES = 8  # for several roots of a condition
_NO_VALUE = (
    "the objective overflows, is unbounded or has no value; rule such cycles out in `where`, or "
    "narrow the ranges"
)


def fine_times(program: Program) -> int:
    """The cells of the first grid in `solve`: fewer where a cycle takes more work."""
    model = program.model
    effort = 2 * depth(program) + len(model.unknowns) + max(len(model.continuous), 1)
    whole = len(model.decisions) - len(model.continuous)
    effort += max(whole - 1, 0) - (has_jumps(program) and not model.continuous)
    return max(512 >> effort, 64)


def searched(batch: Batch, changes: Mapping[str, float], times: int) -> Any:
    """The exported solver's `_Schedule`. Raises `InputError` if there is none."""
    module, model = batch.module, batch.interface.model
    try:
        with np.errstate(all="ignore"):
            return module._Schedule(module._one_row(batch.spelt(changes)), times)
    except module._Refused as refusal:
        code, *ends = refusal.args
        if not ends:
            raise InputError(batch.problem(code)) from None
        cause = _NO_VALUE if batch.problem(code) == NOT_COMPUTED else batch.problem(code)
        where = " to ".join(f"{x} = {end:.6g}" for x, end in zip(model.ends, ends, strict=True))
        raise InputError(f"in the cycle from {where}, {cause}", place="[model]") from None


def _is_the_same(a: Any, b: Any) -> bool:
    return bool(abs(a.best.total - b.best.total) <= 1e-9 * np.abs(b.best.cost).sum())


@lru_cache(maxsize=32)
def schedule_interface(interface: Interface) -> Interface:
    """With grids on which the exported search finds what `solve` does, at the model's values."""
    interface = with_fitted_grid(interface)
    batch, times, finest = Batch(interface), interface.times, fine_times(interface.program)
    try:
        fine = searched(batch, {}, finest) if times < finest else None
    except InputError:  # other values may have a schedule
        return interface
    while times < finest:
        try:
            if _is_the_same(searched(batch, {}, times), fine):
                break
        except InputError:
            pass
        times *= 2
    return replace(interface, times=times)


def _cycles_in(formulas: RegionFormulas, values: Mapping[str, float], x: Any) -> Iterator[Cycle]:
    """`x` has a column for each cycle of one region."""
    model = formulas.model
    moving = {*formulas.moving, *model.ends, *(d.symbol for d in model.decisions)}
    limits = [g for g in formulas.limits if moving & free_symbols(g.margin)]
    nodes = [formulas.value(g) for g in (model.objective, *map(symbol, model.quantities))]
    nodes += [formulas.node(g.margin) for g in limits] + [formulas.size(g) for g in limits]
    point = {**values, **{f"_x{slot}": row for slot, row in enumerate(x)}}
    table = np.array(compiled(nodes, list(values))(point))
    whole = {d.symbol for d in model.decisions if d.whole}
    order = (*model.ends, *(v.symbol for v in (*model.decisions, *model.unknowns)))
    for column, (objective, *rest) in zip(x.T.tolist(), table.T.tolist(), strict=True):
        at = dict(zip(slots(model), column, strict=True))
        quantities = dict(zip(model.quantities, rest, strict=False))
        margins = rest[len(quantities) :]
        pairs = zip(limits, margins, margins[len(limits) :], strict=False)
        active = [described(g, formulas) for g, gap, size in pairs if gap <= _ON_A_LIMIT * size]
        start, end = column[-2:]
        if end - start <= _ON_A_LIMIT * x.max():
            active.append(Active("stage", " = ".join(map(str, model.ends)), "It has no length."))
        decisions = {g.name: round(at[g]) if g in whole else at[g] + 0.0 for g in order}
        choices = dict(formulas.region.choices)
        yield Cycle(objective, decisions, choices, quantities, tuple(dict.fromkeys(active)))


def _cycles(batch: Batch, plan: Any) -> tuple[Cycle, ...]:
    cycles: dict[int, Cycle] = {}
    for region in set(plan.region.tolist()):
        own = np.flatnonzero(plan.region == region)
        found = _cycles_in(batch.interface.program.regions[region], batch.values, plan.x[:, own])
        cycles |= zip(own.tolist(), found, strict=True)
    return tuple(cycles[index] for index in sorted(cycles))


def count_end(model: Model, count: int) -> int:
    """-1 or 1 at an end of `count` that could be moved out, else 0."""
    assert model.horizon is not None
    return 1 if count == model.horizon.most else -(1 < count == model.horizon.fewest)


def _at_an_end(model: Model, found: Any) -> Iterator[Active]:
    assert model.horizon is not None
    count, ends = found.count, ((-1, model.horizon.fewest), (1, model.horizon.most))
    for side, end in ends:
        if count == end and count + side:
            text = f"The count is at the {'upper' if side > 0 else 'lower'} end of its range, {end}"
            if found.totals[count + side] < found.totals[count]:
                text += f"; a schedule of {cycles_text(count + side)} does better"
            yield Active("range", f"{COUNT} {'<=' if side > 0 else '>='} {end}", f"{text}.")


def guarantee(interface: Interface, times: int) -> str:
    program = interface.program
    if program.bisects:
        inside = " Between given ends, each cycle's own optimum is global."
    elif program.model.continuous:
        shape = " x ".join([str(max(program.grid, interface.grid))] * len(program.model.continuous))
        inside = f" Each cycle's own decisions are searched from a grid of {shape} points."
    else:
        inside = ""
    return (
        f"Dynamic programming found the best schedule of every count with its ends among "
        f"{times + 1} evenly spaced times. Newton's method polished the best count, its neighbours "
        f"and all that came close, and finer grids around the result brought no gain. A schedule "
        f"in a basin narrower than those grids can go unseen.{inside}"
    )


def check_roots(batch: Batch, changes: Mapping[str, float], plan: Any) -> None:
    model = batch.interface.model
    for ends in plan.x[-2:, :: -(-plan.cost.size // _CHECKED_CYCLES)].T if model.unknowns else ():
        with np.errstate(all="ignore"):
            check_unknowns(batch, changes, ends)


def _search(instance: Instance) -> tuple[Batch, int, Any]:
    interface = with_fitted_grid(interface_of(instance))
    batch, times = Batch(interface), fine_times(interface.program)
    try:
        return batch, times, searched(batch, {}, times)
    except InputError as error:
        if error.cause == INFEASIBLE:
            assert instance.model.horizon is not None
            *_, fewest, most = instance.model.horizon
            span = f"{fewest} to {most} cycles" if fewest < most else cycles_text(most)
            cause = why_infeasible(instance).replace("point", f"schedule of {span}", 1)
            raise InputError(cause, place="[horizon] count") from None
        if not (interface.program.bisects and error.cause.endswith(_NO_VALUE)):
            raise
    # A grid can pass over what has no value.
    batch = Batch(with_fitted_grid(replace(interface, bisect=False)))
    return batch, times, searched(batch, {}, times)


def best_schedule(instance: Instance) -> Schedule:
    """The optimum of a model with a horizon, at its own values."""
    model = instance.model
    with located(source=instance.source):
        batch, times, found = _search(instance)
        check_roots(batch, {}, found.best)
    sign, count = -1 if model.maximise else 1, found.count
    fewer, objective, more = (
        sign * total if total < np.inf else None for total in found.totals[count - 1 : count + 2]
    )
    assert objective is not None
    return Schedule(
        objective,
        count,
        _cycles(batch, found.best),
        fewer,
        more,
        "maximise" if model.maximise else "minimise",
        guarantee(batch.interface, times),
        tuple(_at_an_end(model, found)),
    )


def uncertified(schedule: Schedule) -> Schedule:
    from ramp_sym.numeric.certify import Certificate

    reason = "Not proved: a schedule has too many decisions for branch and bound."
    return replace(schedule, certificate=Certificate(None, reason))
