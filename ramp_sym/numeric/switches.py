"""Break-even values: where the optimum jumps as one parameter moves."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil, log2
from typing import Any, NamedTuple

import numpy as np

from ramp_sym.model.model import Model
from ramp_sym.numeric.formulas import slots
from ramp_sym.numeric.optima import Optima, Rows, Solve
from ramp_sym.numeric.results import cell_text

MOST_SWITCHES = 12  # along one parameter
_MOST_JUMPS = 6  # cells in which only continuous decisions move
_SPLIT, _SPLITS = 4, 5  # parts of a cell, and how often; after that it is halved
_FINEST = 2**49  # cells in a span, when the zoom ends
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


class _Cells(NamedTuple):
    axis: Any  # the index of the parameter that moves
    low: Any
    high: Any


class _Zoom:
    """Follows every change of a discrete decision, and the most uneven moves of the others."""

    def __init__(self, model: Model, values: Mapping[str, float], names: list[str]) -> None:
        self.model, self.names = model, names
        self.base = np.array([values[name] for name in names])
        self.whole = np.isin(
            np.arange(len(slots(model))), range(len(model.continuous), len(model.decisions))
        )
        self.crowded: set[int] = set()

    def rows(self, axis: Any, points: Any) -> Rows:
        """`points` has a line for each cell."""
        return {
            name: np.where(axis[:, None] == index, points, self.base[index]).ravel()
            for index, name in enumerate(self.names)
            if index in axis
        }

    def solved(self, solve: Solve, axis: Any, points: Any) -> Optima:
        return solve(self.rows(axis, points))[np.arange(points.size).reshape(points.shape)]

    def steps(self, optima: Optima) -> Any:
        """Where something discrete changes between neighbours, or a solution starts or ends."""
        whole = np.nan_to_num(optima.x[self.whole])
        discrete = np.concatenate([whole, optima.chosen, optima.solved[None]])
        return (np.diff(discrete) != 0).any(axis=0)

    def moves(self, optima: Optima, scale: Any) -> Any:
        return np.nan_to_num(np.diff(optima.x) / scale[..., None])

    def nearest(self, axis: Any, points: Any, steps: Any) -> Any:
        """Of too many steps, those next to the parameter's own value."""
        distance = np.where(steps, np.abs(points[:, 1:] - self.base[axis, None]), np.inf)
        kept = steps.copy()
        for index in np.unique(axis):
            own = axis == index
            if steps[own].sum() > MOST_SWITCHES:
                self.crowded.add(index)
                rank = distance[own].ravel().argsort().argsort().reshape(-1, steps.shape[1])
                kept[own] = rank < MOST_SWITCHES
        return kept

    def scan(self, solve: Solve, spans: Any, count: int) -> tuple[_Cells, Any]:
        """The cells to look into, and the size of each decision along each parameter."""
        axis, points = np.arange(len(spans)), np.linspace(*spans.T, count + 1, axis=1)
        optima = self.solved(solve, axis, points)
        scale = np.abs(np.nan_to_num(optima.x)).max(axis=2) + 1e-5
        steps, moves = self.steps(optima), self.moves(optima, scale)
        padded = np.pad(moves, ((0, 0), (0, 0), (1, 1)), "reflect")
        # A jump need not be the largest move, but it is unlike those beside it.
        bend = np.where(
            steps | _beside(steps), 0, np.abs(np.diff(padded, 2)).max(axis=0, initial=0)
        )
        peaks = np.where(bend >= _beside(bend), bend, 0)
        suspect = ((-peaks).argsort().argsort() < _MOST_JUMPS) & (peaks > _JUMP)
        suspect |= _beside(steps) & ~steps
        suspect[:, [0, -1]] = ~steps[:, [0, -1]]  # these have no neighbour on one side
        return _chosen(axis, points, self.nearest(axis, points, steps) | suspect), scale

    def closer(self, solve: Solve, cells: _Cells, scale: Any) -> _Cells:
        """A smooth move evens out over the parts of a cell, which is then dropped."""
        points = np.linspace(cells.low, cells.high, _SPLIT + 1, axis=1)
        optima = self.solved(solve, cells.axis, points)
        steps, moves = self.steps(optima), self.moves(optima, scale[:, cells.axis])
        uneven = np.abs(moves - np.median(moves, axis=2, keepdims=True)).max(axis=0, initial=0)
        most = uneven.argmax(axis=1)[:, None] == np.arange(_SPLIT)
        suspect = most & (uneven > _JUMP / 2) & ~steps.any(axis=1, keepdims=True)
        return _chosen(cells.axis, points, self.nearest(cells.axis, points, steps) | suspect)

    def halved(self, solve: Solve, cells: _Cells, scale: Any, times: int) -> tuple[_Cells, Optima]:
        """With the optima at both ends. Just one half is kept, as rounding makes a tie flicker."""
        points, lines = np.stack([cells.low, cells.low, cells.high], 1), np.arange(cells.axis.size)
        optima = self.solved(solve, cells.axis, points[:, ::2])[:, [0, 0, 1]]
        for _ in range(times):
            points[:, 1] = (points[:, 0] + points[:, 2]) / 2
            optima[:, 1] = solve(self.rows(cells.axis, points[:, 1:2]))
            moves = np.abs(self.moves(optima, scale[:, cells.axis])).max(axis=0, initial=0)
            end = np.where(np.where(self.steps(optima), np.inf, moves).argmax(axis=1), 0, 2)
            points[lines, end], optima[lines, end] = points[:, 1], optima[:, 1]
        return _Cells(cells.axis, points[:, 0], points[:, 2]), optima[:, ::2]

    def jumps(self, sides: Optima, scale: Any) -> tuple[Any, Any]:
        """Which decisions jump between the ends of each cell, and whether anything does."""
        moves = np.abs(self.moves(sides, scale)[..., 0])
        jumps = (moves > _JUMP) | (self.whole[:, None] & (moves > 0))
        return jumps, sides.solved.all(axis=1) & (self.steps(sides)[:, 0] | jumps.any(axis=0))

    def switches(self, cells: _Cells, sides: Optima, jumps: Any, real: Any) -> list[Switch]:
        model = self.model
        jumped = dict(zip(map(str, slots(model)), jumps, strict=True))
        kinds = {d.symbol.name: round for d in model.decisions if d.whole}
        decisions, choices = sides.decisions(model), sides.choices(model)
        return [
            Switch(
                self.names[cells.axis[i]],
                float(cells.high[i]),
                {name: _pair(x[i], kinds.get(name, float)) for name, x in decisions.items()},
                {name: _pair(column[i], str) for name, column in choices.items()},
                tuple(name for name in decisions if jumped[name][i]),
            )
            for i in np.flatnonzero(real)
        ]


def _beside(values: Any) -> Any:
    """The greater of each cell's two neighbours."""
    padded = np.pad(values, ((0, 0), (1, 1)))
    return np.maximum(padded[:, :-2], padded[:, 2:])


def _pair(sides: Any, kind: Any) -> tuple[Any, Any]:
    return kind(sides[0]), kind(sides[1])


def _chosen(axis: Any, points: Any, flags: Any) -> _Cells:
    line, cell = np.nonzero(flags)
    return _Cells(axis[line], points[line, cell], points[line, cell + 1])


def find_switches(
    model: Model,
    values: Mapping[str, float],
    spans: Mapping[str, tuple[float, float]],
    solve: Solve,
    count: int,
    confirm: Solve | None = None,
) -> Found:
    """Along each of the `spans`, cut into `count` cells, with the other parameters at `values`.

    `solve` gives the optima. `confirm`, a more careful search, must see each switch as well.
    """
    spans = {name: (low, high) for name, (low, high) in spans.items() if low < high < np.inf}
    if not spans:
        return Found([], [])
    zoom = _Zoom(model, values, list(spans))
    ends = np.array(list(spans.values()))
    cells, scale = zoom.scan(solve, ends, count)
    for _ in range(_SPLITS):
        cells = zoom.closer(solve, cells, scale) if cells.axis.size else cells
    if not cells.axis.size:
        return Found([], [])
    cells, sides = zoom.halved(solve, cells, scale, ceil(log2(_FINEST / count / _SPLIT**_SPLITS)))
    jumps, real = zoom.jumps(sides, scale[:, cells.axis])
    if confirm:
        low, high = ends[cells.axis].T
        beside = np.clip(cells.high + np.outer([-_ASIDE, _ASIDE], high - low), low, high).T
        real &= zoom.jumps(zoom.solved(confirm, cells.axis, beside), scale[:, cells.axis])[1]
    switches = zoom.switches(cells, sides, jumps, real)
    return Found(switches, [zoom.names[index] for index in sorted(zoom.crowded)])
