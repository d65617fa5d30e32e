"""The columns, break-even values and notes of a model file's sweep."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from ramp_sym.errors import InputError, located
from ramp_sym.model.instance import Instance
from ramp_sym.model.model import OBJECTIVE
from ramp_sym.numeric.many import ManySolver, depth, grid_for
from ramp_sym.numeric.optima import Optima, Rows, in_steps, size_of
from ramp_sym.numeric.results import PROBLEM, Headings
from ramp_sym.numeric.sweep import CHANGE_COLUMNS, Roles, Solved
from ramp_sym.numeric.switches import Effort, Found, find_switches
from ramp_sym.progress import Progress

RANGE_END = "range_end"
_OWN_COLUMNS = (*CHANGE_COLUMNS, OBJECTIVE, RANGE_END, PROBLEM)
_USUAL, _COSTLY = Effort(cells=512), Effort(cells=32, bits=27)
_COARSER = 4  # a scan for switches gets a smaller share of the work than the rows do


def nonzero_parameters(instance: Instance) -> tuple[list[str], tuple[str, ...]]:
    """With a note on the others."""
    values = instance.parameters
    names, zero = [n for n in values if values[n]], [n for n in values if not values[n]]
    if not names:
        cause = "every parameter is 0, so name a range to vary" if zero else "no parameter"
        raise InputError(cause, source=instance.source, place="[parameters]")
    note = f"Left out, as a percentage of 0 changes nothing: {', '.join(zero)}."
    return names, (note,) if zero else ()


class ModelSweeper:
    """A decision or an option whose name another column has is called `NAME (decision)`."""

    def __init__(self, instance: Instance) -> None:
        self.subject, self._solver = instance, ManySolver(instance)
        model = self._model = instance.model
        variables = (*model.decisions, *model.unknowns)
        decisions = {
            f"{name} (decision)" if name in _OWN_COLUMNS else name: name
            for name in (variable.symbol.name for variable in variables)
        }
        taken = {*_OWN_COLUMNS, *decisions, *instance.parameters}
        options = {
            f"{option.name} (option)" if option.name in taken else option.name: option.names
            for option in model.options
        }
        self.roles = Roles(OBJECTIVE, model.maximise, decisions, options)
        self.headings = Headings(
            first_result=OBJECTIVE,
            symbols=frozenset({*instance.parameters, *decisions.values()}) - set(_OWN_COLUMNS),
            whole=frozenset(c for c, v in zip(decisions, variables, strict=True) if v.whole),
            latex={RANGE_END: "range end"},
        )

    def usual_parameters(self) -> tuple[list[str], tuple[str, ...]]:
        return nonzero_parameters(self.subject)

    def _check_roots(self, rows: Rows, optima: Optima) -> Optima:
        if self._model.unknowns:
            with located(source=self.subject.source):
                self._solver.refuse_several_roots(rows, optima)
        return optima

    def _as_in_solve(self, rows: Rows) -> Optima:
        return self._check_roots(rows, self._solver(rows, total=1))

    def solve(self, rows: Rows, progress: Progress) -> Solved:
        model, size = self._model, size_of(rows)
        optima = in_steps(
            partial(self._solver, total=size), rows, Optima.blank(model, size), progress
        )
        self._check_roots(rows, optima)
        columns = {
            OBJECTIVE: optima.out[0],
            **dict(zip(self.roles.decisions, optima.decisions(model).values(), strict=True)),
            **dict(zip(self.roles.options, optima.choices(model).values(), strict=True)),
            RANGE_END: self._range_ends(optima),
            PROBLEM: optima.problem,
        }
        return Solved(columns, tuple(self._notes(optima, size)))

    def _range_ends(self, optima: Optima) -> Any:
        texts = np.full(optima.problem.size, "", object)
        for decision, side in zip(self._model.decisions, optima.side, strict=True):
            texts[(side != 0) & (texts != "")] += ", "
            texts[side < 0] += f"{decision.symbol} low"
            texts[side > 0] += f"{decision.symbol} high"
        return texts

    def _notes(self, optima: Optima, size: int) -> Iterator[str]:
        if count := optima.side.any(axis=0).sum():
            yield (
                f"In {count:,} of {size:,} rows the optimum is on an end of a range in [decide], "
                "so a wider range may hold a better one."
            )
        interface = self._solver.interface
        if grid := grid_for(interface, size):
            shape = " x ".join([str(grid)] * len(self._model.continuous))
            finest = grid_for(interface, 1)
            compared = "as in solve" if grid == finest else f"where solve takes {finest} a side"
            yield (
                f"Each row is the best that Newton's method reaches from a grid of {shape} points "
                f"in each region, {compared}. An optimum in a narrower basin can go unseen."
            )

    def switches(self, spans: Mapping[str, tuple[float, float]]) -> Found:
        model, program = self._model, self._solver.interface.program
        is_costly = depth(program) or len(model.continuous) < len(model.decisions)
        effort = _COSTLY if is_costly else _USUAL
        scan = partial(self._solver, total=_COARSER * effort.cells * len(spans))
        return find_switches(model, self.subject.parameters, spans, scan, effort, self._as_in_solve)
