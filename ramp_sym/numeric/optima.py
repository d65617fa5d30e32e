"""The optimum of each of many scenarios, as the exported NumPy search finds it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

import numpy as np

from ramp_sym.model.model import Model
from ramp_sym.numeric.batch import Batch
from ramp_sym.numeric.formulas import slots
from ramp_sym.progress import Progress

Rows: TypeAlias = Mapping[str, Any]  # parameters that change: an array for each, all of one length


@dataclass(frozen=True)
class Optima:
    """Arrays whose last axes run over the scenarios. One with a `problem` has NaN and -1."""

    out: Any  # the objective, then whatever else the solver reports
    x: Any  # in the order of `slots`
    chosen: Any  # for each option, the index of its alternative
    side: Any  # for each decision, -1 or 1 at the lower or upper end of its range, if looked for
    problem: Any

    @classmethod
    def blank(cls, model: Model, size: int, outputs: int = 1) -> Optima:
        return cls(
            np.full((outputs, size), np.nan),
            np.full((len(slots(model)), size), np.nan),
            np.full((len(model.options), size), -1, np.int16),
            np.zeros((len(model.decisions), size), np.int8),
            np.full(size, "", object),
        )

    @property
    def solved(self) -> Any:
        return ~np.isnan(self.out[0])

    def __getitem__(self, index: Any) -> Optima:
        return Optima(
            *(getattr(self, field.name)[..., *np.index_exp[index]] for field in fields(self))
        )

    def __setitem__(self, index: Any, other: Optima) -> None:
        for field in fields(self):
            getattr(self, field.name)[..., *np.index_exp[index]] = getattr(other, field.name)

    def refuse(self, index: Any, problem: Any) -> None:
        self.out[:, index] = self.x[:, index] = np.nan
        self.chosen[:, index], self.side[:, index], self.problem[index] = -1, 0, problem

    def decisions(self, model: Model) -> dict[str, Any]:
        """A column for each name in [decide] and [find]."""
        named = dict(zip(slots(model), self.x + 0.0, strict=True))
        return {v.symbol.name: named[v.symbol] for v in (*model.decisions, *model.unknowns)}

    def choices(self, model: Model) -> dict[str, Any]:
        """A column for each option, with the names of its alternatives."""
        return {
            option.name: np.array([*option.names, ""])[index]
            for option, index in zip(model.options, self.chosen, strict=True)
        }


Solve: TypeAlias = Callable[[Rows], Optima]


def size_of(rows: Rows) -> int:
    return len(next(iter(rows.values())))


def take(rows: Rows, index: Any) -> Rows:
    return {name: column[index] for name, column in rows.items()}


def search(batch: Batch, rows: Rows, grid: int | None = None) -> Optima:
    """`grid` is the number of points along each axis, for a search that starts from one."""
    module, model, size = batch.module, batch.interface.model, size_of(rows)
    counts = [len(option.alternatives) for option in model.options]
    optima = Optima.blank(model, size, 1 + batch.interface.reported)
    for start in range(0, size, module._BLOCK):
        part = np.arange(start, min(start + module._BLOCK, size))
        values = {name: np.float64(value) for name, value in batch.spelt(take(rows, part)).items()}
        with np.errstate(all="ignore"):
            best = module._Best(module._Rows(values, part.size), grid)
        optima.out[:, part], optima.x[:, part] = best.out, best.x
        if counts:
            optima.chosen[:, part] = np.unravel_index(module._VARIANT_OF[best.region], counts)
        failed = np.flatnonzero(best.problem)
        optima.refuse(part[failed], np.array(module.PROBLEMS, object)[best.problem[failed]])
    return optima


def in_steps(solve: Solve, rows: Rows, blank: Optima, progress: Progress) -> Optima:
    """Fill `blank`, in parts small enough for `progress` to be told often."""
    size, done, step = size_of(rows), 0, 512
    while done < size:
        part = slice(done, min(size, done + step))
        blank[part] = solve(take(rows, part))
        done, step = part.stop, min(2 * step, max(size // 50, 4096), 65_536)
        progress(done, size)
    return blank
