"""Solving many scenarios of a model file, with the checks that `solving` makes on one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ramp_sym.errors import InputError
from ramp_sym.model.dependence import sign_requirements
from ramp_sym.model.derivation import derivation_of
from ramp_sym.model.instance import Instance, with_signs
from ramp_sym.model.model import Choices, Model
from ramp_sym.numeric.batch import Batch
from ramp_sym.numeric.fitting import with_fitted_grid
from ramp_sym.numeric.formulas import slots
from ramp_sym.numeric.function import numpy_function
from ramp_sym.numeric.interface import Interface, interface_of
from ramp_sym.numeric.optima import Optima, Rows, search, size_of, take
from ramp_sym.numeric.program import Program
from ramp_sym.numeric.solving import SAMPLES, check_unknowns, finer_grid, nesting
from ramp_sym.numeric.targets.layout import NOT_COMPUTED
from ramp_sym.proof.functions import symbol

_FINE_ROWS = 100  # so many rows get the grid of a single solve, and more share their work
_CHECKED_ROWS = 1000  # up to so many, each is checked for several roots of a condition
_MOST_SIGNS = 16  # patterns of signs, as each needs a derivation of its own
_SAMPLED_POINTS = (2_000_000, 50_000, 10_000)  # in a job, by how deeply quadratures nest
_STEEP = 1e3  # slope times decision, over the objective
_NO_OPTIMUM = "no optimum was found: the objective may be unbounded"


def depth(program: Program) -> int:
    """How deeply quadratures and sums nest in the objective: 0, 1, or 2 for more."""
    return min(2, nesting([node for r in program.routines["cost"] for node in r.outputs]))


def grid_for(interface: Interface, rows: float) -> int:
    """Points along each axis when so many rows are solved; 0 if the search is no grid."""
    program = interface.program
    if program.bisects or not program.model.continuous:
        return 0
    if rows <= _FINE_ROWS:
        return finer_grid(program)
    share = (_FINE_ROWS / rows) ** (1 / len(program.model.continuous))
    return max(program.grid, with_fitted_grid(interface).grid, int(finer_grid(program) * share))


@lru_cache(maxsize=64)
def _range_formulas(model: Model, choices: Choices) -> list[list[Callable[..., Any]]]:
    variant = derivation_of(model).under(choices)
    symbols = (*model.parameters, *slots(model))
    return [
        [numpy_function(variant.quantity(end, None), symbols) for end in (d.low, d.high)]
        for d in model.decisions
    ]


def ranges_at(model: Model, choices: Choices, values: Rows, x: Any) -> list[list[Any]]:
    """[low, high] for each decision, at the parameters' `values` and the point `x`."""
    arguments = (*(values[parameter.name] for parameter in model.parameters), *x)
    return [[end(*arguments) for end in ends] for ends in _range_formulas(model, choices)]


def _ranges(batch: Batch, rows: Rows, optima: Optima) -> Any:
    """An array by decision, end and row."""
    model = batch.interface.model
    ranges = np.full((len(model.decisions), 2, size_of(rows)), np.nan)
    for choices in model.every_choice():
        numbers = [o.names.index(name) for o, (_, name) in zip(model.options, choices, strict=True)]
        own = np.flatnonzero(optima.solved & (numbers == optima.chosen.T).all(axis=1))
        if own.size:
            found = ranges_at(model, choices, {**batch.values, **take(rows, own)}, optima.x[:, own])
            for kept, (low, high) in zip(ranges, found, strict=True):
                kept[0, own], kept[1, own] = low, high
    return ranges


def _call(batch: Batch, function: str, rows: Rows, optima: Optima, moved: Rows) -> Any:
    """An exported function at the optima, but for the decisions that are `moved`."""
    model = batch.interface.model
    decisions = {**optima.decisions(model), **moved}
    point = (*(decisions[d.symbol.name] for d in model.decisions), *(optima.chosen + 1))
    return batch(function, *point, **rows)


def _is_beaten(batch: Batch, rows: Rows, optima: Optima, moved: Rows) -> Any:
    values, best = _call(batch, "objective", rows, optima, moved), optima.out[0]
    gains = (values - best) * (1 if batch.interface.model.maximise else -1)
    return (gains > 1e-7 * np.abs(best) + 1e-10).any(axis=0)


def _hides_a_pole(batch: Batch, rows: Rows, optima: Optima, total: float) -> Any:
    """The bisection takes the objective to be finite, so samples of the range may beat it."""
    model = batch.interface.model
    which, name = next((i, d.symbol.name) for i, d in enumerate(model.decisions) if not d.whole)
    count = int(np.clip(_SAMPLED_POINTS[depth(batch.interface.program)] / total, 3, SAMPLES))
    low, high = _ranges(batch, rows, optima)[which]
    return _is_beaten(batch, rows, optima, {name: np.linspace(low, high, count)})


def _is_still_improving(batch: Batch, rows: Rows, optima: Optima) -> Any:
    """Newton's method stops next to a pole, where a tiny step gains much."""
    model, improving = batch.interface.model, np.zeros(size_of(rows), bool)
    steps = 1 + np.outer([-1, 1], np.geomspace(2e-16, 1e-9, 8)).reshape(-1, 1)
    slopes = _call(batch, "gradient", rows, optima, {}) if model.continuous else ()
    for name, x, slope in zip(model.continuous, optima.x, slopes, strict=False):
        is_gentle = np.abs(slope) * np.fmax(np.abs(x), 1e-3) <= _STEEP * np.abs(optima.out[0])
        if (steep := np.flatnonzero(optima.solved & ~is_gentle)).size:
            moved = {name.name: x[steep] * steps}
            improving[steep] |= _is_beaten(batch, take(rows, steep), optima[steep], moved)
    return improving


def _mark_sides(batch: Batch, rows: Rows, optima: Optima) -> None:
    model = batch.interface.model
    columns = optima.decisions(model)
    ranges = _ranges(batch, rows, optima)
    for side, decision, (low, high) in zip(optima.side, model.decisions, ranges, strict=True):
        x = columns[decision.symbol.name]
        near = 1 - 1e-6 if decision.whole else 1e-8 * (np.abs(x) + 1e-3 * (high - low))
        side[:] = (high - x <= near).astype(int) - (x - low <= near)  # 0 if the range is one point


def _solve(interface: Interface, rows: Rows, total: float) -> Optima:
    batch = Batch(interface)
    optima = search(batch, rows, grid_for(interface, total))
    if interface.program.bisects:
        doubtful = (optima.problem == NOT_COMPUTED) | _hides_a_pole(batch, rows, optima, total)
        if doubtful.any():  # a grid can pass over what has no value
            on_a_grid = replace(interface, bisect=False)
            grid = grid_for(on_a_grid, total * doubtful.mean())
            optima[doubtful] = search(Batch(on_a_grid), take(rows, doubtful), grid)
    optima.refuse(_is_still_improving(batch, rows, optima), _NO_OPTIMUM)
    _mark_sides(batch, rows, optima)
    return optima


class ManySolver:
    """Call it with rows of parameters, and the number of rows in the whole job."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.model = instance, instance.model
        self._signed = [requirement.about for requirement in sign_requirements(self.model)]
        self.interface = interface_of(instance)
        self._interfaces = {frozenset[str](): self.interface}

    def _interface(self, turned: frozenset[str]) -> Interface:
        """For the model in which these parameters have the other sign, if there is one."""
        own = self.interface
        if turned not in self._interfaces and len(self._interfaces) < _MOST_SIGNS:
            negative = self.model.negative ^ frozenset(map(symbol, turned))
            other = replace(own, model=with_signs(self.model, negative))
            try:
                Batch(other)
            except InputError:
                other = own  # which refuses the row, and names the sign
            self._interfaces[turned] = other
        return self._interfaces.get(turned, own)

    def _by_signs(self, rows: Rows) -> list[tuple[Interface, Any]]:
        names = [name for name in self._signed if name in rows]
        turned = np.array(
            [rows[n] > 0 if symbol(n) in self.model.negative else rows[n] < 0 for n in names]
        )
        if not turned.any():
            return [(self.interface, np.arange(size_of(rows)))]
        patterns, group = np.unique(turned.T, axis=0, return_inverse=True)
        return [
            (self._interface(frozenset(np.array(names)[p].tolist())), np.flatnonzero(group == i))
            for i, p in enumerate(patterns)
        ]

    def __call__(self, rows: Rows, total: float) -> Optima:
        optima = Optima.blank(self.model, size_of(rows))
        with np.errstate(all="ignore"):
            for interface, index in self._by_signs(rows):
                optima[index] = _solve(interface, take(rows, index), total)
        return optima

    def refuse_several_roots(self, rows: Rows, optima: Optima) -> None:
        """In each row, if they are few; otherwise at the model's own values, with an error."""
        with np.errstate(all="ignore"):
            if size_of(rows) > _CHECKED_ROWS:
                check_unknowns(Batch(self.interface), {})
                return
            for interface, index in self._by_signs(rows):
                batch = Batch(interface)
                for row in index[optima.solved[index]]:
                    try:
                        check_unknowns(batch, take(rows, row))
                    except InputError as error:
                        optima.refuse(row, f"{error.place}: {error.cause}")
