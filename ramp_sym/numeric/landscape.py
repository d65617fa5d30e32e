"""The objective of a model around its optimum: along one decision, over two, and by whole ones."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ramp_sym.model.instance import Instance
from ramp_sym.model.model import Choices, Model
from ramp_sym.numeric.batch import Batch
from ramp_sym.numeric.formulas import slots
from ramp_sym.numeric.function import compiled
from ramp_sym.numeric.interface import interface_of
from ramp_sym.numeric.many import depth, grid_for, ranges_at
from ramp_sym.numeric.optimum import Optimum

Span: TypeAlias = tuple[float, float]

_SLACK = 1e-9  # of the terms of a limit, by which a point may miss it
_RISE = 0.1  # of the objective: the most by which it worsens in a closer look
_OFFSETS = np.geomspace(1e-9, 1, 200)  # of a range


class Heights(NamedTuple):
    """`objective` is NaN where a point is infeasible, but takes no notice of equalities."""

    objective: Any
    margins: dict[str, Any]  # by the text of a constraint: what is 0 on it


def constraints(model: Model, choices: Choices) -> dict[str, bool]:
    """The text of each constraint in `where`, and whether it is an equality."""
    own = (c for _, alternative in model.alternatives(choices) for c in alternative.where)
    return {c.text: c.relation.operator == "=" for c in (*model.where, *own)}


class Landscape:
    """A continuous decision is given by its index in `model.continuous`."""

    def __init__(self, instance: Instance, optimum: Optimum) -> None:
        self.model, self.optimum = instance.model, optimum
        self.choices: Choices = tuple(optimum.choices.items())
        self.x = [float(optimum.decisions[name.name]) for name in slots(self.model)]
        self._batch = Batch(interface_of(instance))
        self._program = self._batch.interface.program
        self._sign = -1 if self.model.maximise else 1
        self._functions: dict[int, Callable[..., list[Any]]] = {}
        self.is_costly = depth(self._program) > 1

    def _in_region(self, region: int, x: Sequence[Any]) -> list[Any]:
        """The objective, then the margin and the size of each limit."""
        formulas, module, values = (
            self._program.regions[region],
            self._batch.module,
            self._batch.values,
        )
        if region not in self._functions:
            limits = (
                n for g in formulas.limits for n in (formulas.node(g.margin), formulas.size(g))
            )
            nodes = [formulas.value(self.model.objective), *limits]
            self._functions[region] = compiled(nodes, list(values))
        point = {f"_x{slot}": column for slot, column in enumerate(x)}
        if self.model.unknowns:
            rows = module._one_row(self._batch.spelt({}))._take(np.zeros(x[0].size, int))
            rows = module._with_unknowns(region, rows._with(**point))
            point = dict(zip(point, module._point(rows), strict=True))
        found = self._functions[region]({**values, **point})
        return [np.broadcast_to(column, x[0].shape) for column in found]

    def heights(self, moved: Mapping[int, Any], choices: Choices | None = None) -> Heights:
        """Where some decisions are `moved`, and the others are as at the optimum."""
        choices = choices or self.choices
        stated = constraints(self.model, choices)
        arrays = np.broadcast_arrays(*(moved.get(slot, x) for slot, x in enumerate(self.x)))
        shape, x = arrays[0].shape, [array.ravel() for array in arrays]
        objective, margins = np.full(x[0].size, np.nan), dict[str, Any]()
        for region, formulas in enumerate(self._program.regions):
            if formulas.region.choices != choices:
                continue
            with np.errstate(all="ignore"):
                value, *numbers = self._in_region(region, x)
            inside, feasible = np.ones((2, x[0].size), bool)
            limits = list(zip(formulas.limits, numbers[::2], numbers[1::2], strict=True))
            for limit, margin, size in limits:
                holds = margin > 0 if limit.strict else margin >= -_SLACK * size
                if limit.equal:
                    moves = not formulas.moving.isdisjoint(limit.margin.free_symbols)
                    holds = moves | (np.abs(margin) <= _SLACK * size)
                feasible &= holds
                inside &= holds | (limit.stated is not None and limit.stated.text in stated)
            objective = np.where(feasible & np.isfinite(value), value, objective)
            for limit, margin, _ in limits:
                if limit.stated and limit.stated.text in stated:
                    known = margins.get(limit.stated.text, np.nan)
                    margins[limit.stated.text] = np.where(inside, margin, known)
        return Heights(objective.reshape(shape), {k: v.reshape(shape) for k, v in margins.items()})

    def _worsening(self, moved: Mapping[int, Any]) -> Any:
        return self._sign * (self.heights(moved).objective - self.optimum.objective)

    def ranges(self, axes: Sequence[int], choices: Choices | None = None) -> list[Span]:
        """Of each of these decisions, over the ranges of those before it."""
        order = [d.symbol for d in self.model.decisions]
        x, spans = list[Any](self.x), []
        for axis in axes:
            with np.errstate(all="ignore"):
                ends = ranges_at(self.model, choices or self.choices, self._batch.values, x)
            low, high = ends[order.index(self.model.continuous[axis])]
            spans.append((float(np.nanmin(low)), float(np.nanmax(high))))
            x[axis] = np.linspace(*spans[-1], 33)
        return spans

    def _reach(self, axis: int, width: float, rise: float) -> Any:
        """How far it is, down and up, to where the objective has worsened by `rise` or ends."""
        offsets = width * _OFFSETS
        within = np.abs(self._worsening({axis: self.x[axis] + np.outer([-1, 1], offsets)})) < rise
        return np.where(within.all(axis=1), width, offsets[within.argmin(axis=1)])

    def close_up(self, axes: Sequence[int]) -> list[Span]:
        """A window in which the optimum's own basin can be read, however wide the ranges are."""
        x, (low, high) = np.array([self.x[axis] for axis in axes]), np.transpose(self.ranges(axes))
        nearby = [self._worsening({i: self.x[i] * np.array([0.7, 1.3])}) for i in axes]
        rise = np.nan_to_num(np.abs(nearby)).max()
        most = _RISE * abs(self.optimum.objective)
        rise = min(rise or most, max(most, 1e-3 * rise)) or np.inf
        reach = np.array([self._reach(i, w, rise) for i, w in zip(axes, high - low, strict=True)])
        # Some room beyond a constraint shows that it is one.
        reach = 1.5 * np.maximum(reach, 0.3 * reach.max(axis=1, keepdims=True))
        # Constraints may leave no room along an axis, as in a corner.
        pinned = reach.max(axis=1) < 1e-7 * (high - low)
        reach[pinned] = (0.3 * np.abs(x) + 1e-3 * (high - low))[pinned, None]
        for _ in range(5 if len(axes) == 2 else 0):  # a valley may run across both axes
            lines = np.linspace(x - reach[:, 0], x + reach[:, 1], 25).T
            good = np.abs(self._worsening(dict(zip(axes, np.ix_(*lines), strict=True)))) < rise
            touches = np.array([good[[0, -1]].any(axis=1), good[:, [0, -1]].any(axis=0)])
            reach = np.where(touches, 1.5 * reach, reach)
        ends = np.maximum(x - reach[:, 0], low), np.minimum(x + reach[:, 1], high)
        return list(zip(*(end.tolist() for end in ends), strict=True))

    def _local_optima(self, batch: Batch) -> Iterator[tuple[Choices, Any, list[Any]]]:
        """(choices, objective, x) for every value of the whole decisions; NaN for a failure."""
        module = batch.module
        grid, one = grid_for(batch.interface, 1), module._one_row(batch.spelt({}))
        for variant, choices in enumerate(self.model.every_choice()):
            for whole in module._combinations(one, variant, np.zeros(1, int)):
                for region, rows, kind in module._candidates(whole, variant, grid):
                    if rows._size and kind in ("minimum", "failure", "unresolved"):
                        cost = np.nan if kind != "minimum" else module._COST[region](rows)[0]
                        yield (
                            choices,
                            rows._full(cost),
                            [] if kind != "minimum" else module._point(rows),
                        )

    def best_by_whole(self) -> dict[str, dict[Choices, dict[int, float]]]:
        """For each whole decision and choice: the best objective at each of its values."""
        with np.errstate(all="ignore"):
            found = list(self._local_optima(self._batch))
            if not all(x for _, _, x in found):
                found = list(
                    self._local_optima(Batch(replace(self._batch.interface, bisect=False)))
                )
        better = max if self.model.maximise else min
        best: dict[str, dict[Choices, dict[int, float]]] = {}
        for name in (d.symbol for d in self.model.decisions if d.whole):
            by_choice = best[name.name] = {}
            for choices, objective, x in found:
                kept, finite = by_choice.setdefault(choices, {}), np.isfinite(objective)
                wholes = x[slots(self.model).index(name)][finite].astype(int)
                for whole, value in zip(wholes.tolist(), objective[finite].tolist(), strict=True):
                    kept[whole] = better(value, kept.get(whole, value))
        return best
