"""A short scenario's sweep: the ordering and the payment date, and the paper's Table 1."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ramp_sym.numeric.optima import Optima, Rows, in_steps, search, size_of
from ramp_sym.numeric.results import PROBLEM, Headings
from ramp_sym.numeric.sweep import Roles, Solved
from ramp_sym.numeric.switches import Effort, find_switches
from ramp_sym.paper.orderings import ordering_tests
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.solver import DATES, batch_of
from ramp_sym.paper.symbols import PARAMETERS, mu
from ramp_sym.progress import Progress
from ramp_sym.proof.functions import symbol

_TABLE_1 = ("mu", "M1", "M2", "T", "r")
_OUTPUTS = ("total_cost", "order_level", "order_quantity")
_EFFORT = Effort(cells=512)
_LATEX = {"total_cost": "total cost", "order_level": "$S$", "order_quantity": "$Q$"}
_LATEX |= {"break_even_r": "break-even $r$", "t1": "$t_1$"}
_LABELS = {"total_cost": "least total cost", "pay": "payment date"}
_LABELS |= {f"pay = {date}": f"pay at $M_{date[1]}$" for date in DATES}


@dataclass(frozen=True)
class Switch:
    """Just below `value` the first of each pair is best, and just above it the second."""

    parameter: str
    value: float
    pay: tuple[str, str]
    t1: tuple[float, float]

    @property
    def change(self) -> str:
        if self.pay[0] != self.pay[1]:
            return f"paying at {self.pay[1]} starts to win"
        return f"t1 jumps from {self.t1[0]:.6g} to {self.t1[1]:.6g}"

    def __str__(self) -> str:
        return f"{self.parameter} = {self.value:.6g}: {self.change}"


def _orderings(scenario: Scenario, values: Mapping[str, Any], valid: Any) -> Any:
    if scenario.model.breaks != (mu,):
        return np.full(valid.shape, "")
    names, tests = zip(*ordering_tests({symbol(k): v for k, v in values.items()}), strict=True)
    return np.select([test & valid for test in tests], names, "")


class ScenarioSweeper:
    roles = Roles("total_cost", False, {"t1": "t1"}, {"pay": DATES}, _LABELS)
    headings = Headings("ordering", frozenset(PARAMETERS), latex=_LATEX)

    def __init__(self, scenario: Scenario, bits: int = _EFFORT.bits) -> None:
        """A change of the payment date is located to so many `bits` of a span."""
        self._effort = _EFFORT._replace(bits=bits)
        self.subject, self._batch = scenario, batch_of(scenario)
        self._model, self._search = self._batch.interface.model, partial(search, self._batch)

    def usual_parameters(self) -> tuple[list[str], tuple[str, ...]]:
        given = self.subject.parameters.keys() - self.subject.left_out
        return [name for name in _TABLE_1 if name in given], ()

    def solve(self, rows: Rows, progress: Progress) -> Solved:
        blank = Optima.blank(self._model, size_of(rows), len(_OUTPUTS))
        optima = in_steps(self._search, rows, blank, progress)
        values = {**self._batch.values, **rows}
        is_long = optima.solved & (values["mu"] > values["T"]) & (mu in self.subject.model.breaks)
        share = f"{is_long.sum():,} of {is_long.size:,}"
        note = f"In {share} rows mu exceeds T; the paper assumes otherwise."
        return Solved(
            {
                "ordering": _orderings(self.subject, values, optima.solved),
                **optima.choices(self._model),
                **optima.decisions(self._model),
                **dict(zip(_OUTPUTS, optima.out, strict=True)),
                PROBLEM: optima.problem,
            },
            (note,) if is_long.any() else (),
        )

    def switches(self, spans: Mapping[str, tuple[float, float]]) -> tuple[list[Switch], list[str]]:
        found, crowded = find_switches(
            self._model, self._batch.values, spans, self._search, self._effort
        )
        own = [Switch(s.parameter, s.value, s.choices["pay"], s.decisions["t1"]) for s in found]
        return own, crowded
