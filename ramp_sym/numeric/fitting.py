"""A grid that is fine enough for a model, found by trial. Generous ranges need a finer one."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ramp_sym.numeric.batch import Batch
from ramp_sym.numeric.formulas import end_slots
from ramp_sym.numeric.interface import Interface
from ramp_sym.numeric.optima import Rows, search, take
from ramp_sym.numeric.solving import finer_grid, grid_nesting

_MOST_NODES = 20_000  # the C solver keeps them on the stack
_TRIALS = (24, 6, 1)  # scenarios, by how deeply quadratures nest


def _nearby_scenarios(batch: Batch, count: int) -> Rows:
    factors = 2 ** np.random.default_rng(0).uniform(-1, 1, (len(batch.values), count))
    factors[:, 0] = 1
    rows = {name: v * row for (name, v), row in zip(batch.values.items(), factors, strict=True)}
    return rows or {"_unused": np.zeros(1)}


def _some_cycles(batch: Batch, count: int) -> Rows:
    """Of all the lengths that `count` allows, anywhere in the horizon."""
    model, module, random = batch.interface.model, batch.module, np.random.default_rng(0)
    assert model.horizon is not None
    length = module._LENGTH[0](module._one_row(batch.spelt({})))[0]
    widths = length / np.geomspace(model.horizon.most, model.horizon.fewest, count)
    starts = (length - widths) * random.random(count)
    return end_slots(model, (starts, starts + widths))


@lru_cache(maxsize=32)
def with_fitted_grid(interface: Interface) -> Interface:
    """The usual grid if it finds what a fine one does, at and around the model's own values.

    Otherwise it is doubled until it does, and once more for the scenarios that were not tried.
    """
    program = interface.program
    size = len(program.model.continuous)
    if program.bisects or not size:
        return interface
    finest = finer_grid(program)
    most = min(finest, int(_MOST_NODES ** (1 / size)))
    if most <= program.grid:
        return interface
    batch, count = Batch(interface), _TRIALS[grid_nesting(program)]
    rows = (_some_cycles if program.model.horizon else _nearby_scenarios)(batch, count)
    sign = -1 if program.model.maximise else 1
    best = sign * search(batch, rows, most).out[0]
    best[0] = sign * search(batch, take(rows, slice(1)), finest).out[0, 0]
    grid = program.grid
    while grid < most:
        found = sign * search(batch, rows, grid).out[0]
        if (np.isnan(best) | (found <= best + 1e-8 * np.abs(best))).all():
            break
        grid *= 2
    return interface if grid == program.grid else replace(interface, grid=min(2 * grid, most))
