"""Break-even values: where the optimum jumps as one parameter moves."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import log2
from typing import Any, NamedTuple

import numpy as np

from ramp_sym.model.model import Model
from ramp_sym.numeric.formulas import slots
from ramp_sym.numeric.optima import Optima, Solve
from ramp_sym.numeric.results import cell_text
from ramp_sym.proof.functions import symbol

MOST_SWITCHES = 12  # along one parameter
_MOST_JUMPS = 6  # cells in which only continuous decisions move
_SPLIT, _SPLITS = 4, 3  # parts of a cell, and how often; after that it is halved
_BITS = 49  # the zoom ends at cells of 2^-49 of a span
_ASIDE = 1e-9  # of a span: clear of a tie, which another search may round the other way
_JUMP = 1e-6  # of the largest value of a decision


@dataclass(frozen=True)
class Switch:
    """Just below `value` the first of each pair is best, and just above it the second."""

    parameter: str
    value: float
    decisions: Mapping[str, tuple[float, float]]
    choices: Mapping[str, tuple[str, str]]
    changed: tuple[str, ...]  # the decisions that jump

    @property
    def change(self) -> str:
        parts = [
            f"{name} changes from {a} to {b}" for name, (a, b) in self.choices.items() if a != b
        ]
        for name in self.changed:
            a, b = self.decisions[name]
            verb = "changes" if isinstance(a, int) else "jumps"
            parts.append(f"{name} {verb} from {cell_text(a)} to {cell_text(b)}")
        return "; ".join(parts)

    def __str__(self) -> str:
        return f"{self.parameter} = {self.value:.6g}: {self.change}"


class Found(NamedTuple):
    switches: list[Switch]
    crowded: list[str]  # parameters that have more than were followed


class Effort(NamedTuple):
    cells: int  # into which a span is cut at first
    bits: int = _BITS  # to which a change of an option or a whole decision is located


class _Cells(NamedTuple):
    """A line for each cell: the parameter that moves, some of its values, and their optima."""

    axis: Any
    points: Any
    optima: Optima

    def parts(self, flags: Any) -> _Cells:
        """The flagged gaps between neighbouring points, each as a cell."""
        line, gap = np.nonzero(flags)
        ends = line[:, None], gap[:, None] + [0, 1]
        return _Cells(self.axis[line], self.points[ends], self.optima[ends])


class _Zoom:
    """Follows every change of a discrete decision, and the most uneven moves of the others."""

    def __init__(self, model: Model, base: Mapping[str, float], solve: Solve) -> None:
        self.model, self.base, self.solve = model, base, solve
        whole = {d.symbol for d in model.decisions if d.whole}
        self.whole = np.array([x in whole for x in slots(model)], bool)
        self.scale = np.ones((self.whole.size, len(base)))  # of each decision, along each axis
        self.crowded: set[int] = set()

    def solved(self, axis: Any, points: Any, solve: Solve | None = None) -> _Cells:
        rows = {
            name: np.where(axis[:, None] == index, points, value).ravel()
            for index, (name, value) in enumerate(self.base.items())
            if index in axis
        }
        optima = (solve or self.solve)(rows)
        return _Cells(axis, points, optima[np.arange(points.size).reshape(points.shape)])

    def split(self, cells: _Cells, count: int) -> _Cells:
        points = np.linspace(cells.points[:, 0], cells.points[:, 1], count + 1, axis=1)
        optima = cells.optima[:, [0] * count + [1]]
        optima[:, 1:-1] = self.solved(cells.axis, points[:, 1:-1]).optima
        return _Cells(cells.axis, points, optima)

    def steps(self, cells: _Cells) -> Any:
        """Where something discrete changes between neighbours, or a solution starts or ends."""
        optima = cells.optima
        discrete = [np.nan_to_num(optima.x[self.whole]), optima.chosen, optima.solved[None]]
        return (np.diff(np.concatenate(discrete)) != 0).any(axis=0)

    def moves(self, cells: _Cells) -> Any:
        return np.nan_to_num(np.diff(cells.optima.x) / self.scale[:, cells.axis, None])

    def followed(self, cells: _Cells, steps: Any) -> Any:
        """Of too many steps, those next to the parameter's own value."""
        kept = steps.copy()
        for index, value in enumerate(self.base.values()):
            if steps[own := cells.axis == index].sum() > MOST_SWITCHES:
                self.crowded.add(index)
                distance = np.where(steps[own], np.abs(cells.points[own, 1:] - value), np.inf)
                kept[own] = _ranks(distance.ravel()).reshape(distance.shape) < MOST_SWITCHES
        return kept

    def scan(self, spans: Any, count: int) -> _Cells:
        low, high = spans.T
        lines = self.solved(np.arange(len(spans)), np.linspace(low, high, count + 1, axis=1))
        self.scale = np.abs(np.nan_to_num(lines.optima.x)).max(axis=2) + 1e-5
        steps, moves = self.steps(lines), self.moves(lines)
        # A jump need not be the largest move, but it is unlike those on both sides of it.
        bend = _largest(np.diff(np.pad(moves, ((0, 0), (0, 0), (1, 1)), "edge"), 2))
        bend[steps | _beside(steps)] = 0
        peaks = np.where(bend >= _beside(bend), bend, 0)
        suspect = (_ranks(-peaks) < _MOST_JUMPS) & (peaks > _JUMP)
        suspect |= _beside(steps)  # these have no such neighbours, and nor have the outer two
        suspect[:, [0, 1, -2, -1]] = True
        suspect &= ~steps & (_largest(moves) > _JUMP / 2)
        return lines.parts(self.followed(lines, steps) | suspect)

    def closer(self, cells: _Cells) -> _Cells:
        """A smooth move evens out over the parts of a cell, which is then dropped."""
        finer = self.split(cells, _SPLIT)
        steps, moves = self.steps(finer), self.moves(finer)
        uneven = _largest(moves - _median(moves))
        suspect = (_ranks(-uneven) == 0) & (uneven > _JUMP / 2) & ~steps.any(axis=1, keepdims=True)
        return finer.parts(self.followed(finer, steps) | suspect)

    def quartered(self, cells: _Cells) -> _Cells:
        """Just one quarter of each is kept, as rounding makes a tie flicker."""
        quarters = self.split(cells, 4)
        sizes = np.where(self.steps(quarters), np.inf, _largest(self.moves(quarters)))
        return quarters.parts((_ranks(-sizes) == 0) & (sizes > _JUMP))

    def is_switch(self, cells: _Cells) -> Any:
        changes = self.steps(cells) | (_largest(self.moves(cells)) > _JUMP)
        return changes & cells.optima.solved.all(axis=1, keepdims=True)

    def switches(self, cells: _Cells) -> Iterator[Switch]:
        model, names = self.model, list(self.base)
        least = np.where(self.whole, 0, _JUMP)[:, None]
        jumps = dict(zip(slots(model), np.abs(self.moves(cells)[..., 0]) > least, strict=True))
        kinds = {d.symbol.name: round for d in model.decisions if d.whole}
        decisions, choices = cells.optima.decisions(model), cells.optima.choices(model)
        for i, axis in enumerate(cells.axis):
            yield Switch(
                names[axis],
                float(cells.points[i, 1]),
                {name: _pair(x[i], kinds.get(name, float)) for name, x in decisions.items()},
                {name: _pair(column[i], str) for name, column in choices.items()},
                tuple(name for name in decisions if jumps[symbol(name)][i]),
            )


def _largest(moves: Any) -> Any:
    return np.abs(moves).max(axis=0, initial=0)


def _median(moves: Any) -> Any:
    """Of each cell's parts, which are even in number. `np.median` would import `numpy.ma`."""
    return np.sort(moves)[..., _SPLIT // 2 - 1 : _SPLIT // 2 + 1].mean(axis=-1, keepdims=True)


def _ranks(values: Any) -> Any:
    return values.argsort(kind="stable").argsort()


def _beside(values: Any) -> Any:
    """The greater of each cell's two neighbours."""
    padded = np.pad(values, ((0, 0), (1, 1)))
    return np.maximum(padded[:, :-2], padded[:, 2:])


def _pair(sides: Any, kind: Any) -> tuple[Any, Any]:
    return kind(sides[0]), kind(sides[1])


def _located(zoom: _Zoom, spans: Any, effort: Effort) -> Iterator[_Cells]:
    cells = zoom.scan(spans, effort.cells)
    for _ in range(_SPLITS):
        cells = zoom.closer(cells) if cells.axis.size else cells
    for bits in range(round(log2(effort.cells * _SPLIT**_SPLITS)), _BITS, 2):
        if 0 <= bits - effort.bits < 2:  # a continuous decision goes on: it may only be steep
            yield cells.parts(steps := zoom.steps(cells))
            cells = cells.parts(~steps)
        cells = zoom.quartered(cells) if cells.axis.size else cells
    yield cells


def find_switches(
    model: Model,
    values: Mapping[str, float],
    spans: Mapping[str, tuple[float, float]],
    solve: Solve,
    effort: Effort,
    confirm: Solve | None = None,
) -> Found:
    """Along each of the `spans`, with the `model`'s other parameters at their `values`.

    `solve` gives the optima. `confirm`, a more careful search, must see each switch as well.
    """
    names = [name for name, (low, high) in spans.items() if 0 < high - low < np.inf]
    if not names:
        return Found([], [])
    zoom = _Zoom(model, {name: values[name] for name in names}, solve)
    ends, switches = np.array([spans[name] for name in names]), list[Switch]()
    for located in _located(zoom, ends, effort):
        cells = located.parts(zoom.is_switch(located))
        if confirm and cells.axis.size:
            low, high = ends[cells.axis].T
            aside = np.clip(cells.points.T + np.outer([-_ASIDE, _ASIDE], high - low), low, high)
            cells = cells.parts(zoom.is_switch(zoom.solved(cells.axis, aside.T, confirm)))
        switches += zoom.switches(cells)
    switches.sort(key=lambda switch: (names.index(switch.parameter), switch.value))
    return Found(switches, [names[index] for index in sorted(zoom.crowded)])
