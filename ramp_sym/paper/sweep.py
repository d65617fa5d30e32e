"""The best policy across many scenarios."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np

from ramp_sym.errors import InputError
from ramp_sym.markup import markdown_text
from ramp_sym.notation.table import Sheet, refuse_misspelt
from ramp_sym.numeric.results import Table, with_notes
from ramp_sym.paper.orderings import ordering_tests
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.solver import DATES, batch_of
from ramp_sym.paper.switches import Switch, find_switches
from ramp_sym.paper.symbols import mu
from ramp_sym.progress import Progress
from ramp_sym.proof.functions import symbol

MOST_SCENARIOS = 2_000_000
_PAPER_PARAMETERS = ("mu", "M1", "M2", "T", "r")
_PAPER_CHANGES = (-0.5, -0.25, 0.25, 0.5)
_RESULTS = ("t1", "total_cost", "order_level", "order_quantity")


@dataclass(frozen=True)
class Sweep(Table):
    """A row for each scenario. `problem` says why one is impossible."""

    kind: str  # "changes", "range", "grid" or "list"
    axes: Mapping[str, Any]  # the values that each varied parameter takes
    switches: tuple[Switch, ...]

    def _repr_markdown_(self) -> str:
        notes = "".join(f"\n- {markdown_text(str(switch))}" for switch in self.switches)
        return super()._repr_markdown_() + f"\n\nBreak-even values:\n{notes}" * bool(notes)


def _orderings(scenario: Scenario, values: Mapping[str, Any], valid: Any) -> Any:
    if scenario.model.breaks != (mu,):
        return np.full(valid.shape, "")
    names, tests = zip(*ordering_tests({symbol(k): v for k, v in values.items()}), strict=True)
    return np.select([test & valid for test in tests], names, "")


def solve_rows(scenario: Scenario, rows: Mapping[str, Any], progress: Progress) -> dict[str, Any]:
    """Columns of results, for columns of parameters."""
    batch, size = batch_of(scenario), len(next(iter(rows.values())))
    results = {name: np.empty(size) for name in _RESULTS}
    pay, done, step = np.empty(size, int), 0, 512
    while done < size:
        part = slice(done, min(size, done + step))
        policy = batch("solve", **{name: column[part] for name, column in rows.items()})
        pay[part] = policy.pay
        for name, column in results.items():
            column[part] = getattr(policy, name)
        done, step = part.stop, min(2 * step, max(size // 50, 4096), 65_536)
        progress(done, size)
    codes = np.zeros(size, int)
    if not pay.all():
        codes[pay == 0] = batch("problems", **{name: c[pay == 0] for name, c in rows.items()})
    return {
        "ordering": _orderings(scenario, batch.values | dict(rows), pay > 0),
        "pay": np.array(["", *DATES])[pay],
        **results,
        "problem": np.array(batch.module.PROBLEMS, object)[codes],
    }


def _switches(scenario: Scenario, axes: Mapping[str, Any]) -> tuple[Switch, ...]:
    """Along each axis, with every other parameter at the scenario's own value."""
    batch = batch_of(scenario)
    spans = {name: (min(values), max(values)) for name, values in axes.items()}
    return tuple(
        s for name, (a, b) in spans.items() if a < b for s in find_switches(batch, name, a, b)
    )


def sweep_changes(scenario: Scenario, progress: Progress) -> Sweep:
    """As the paper's Table 1: one parameter at a time, by ±25% and ±50%."""
    base = scenario.parameters
    names = [name for name in _PAPER_PARAMETERS if name in base and name not in scenario.left_out]
    cases = [(name, change) for name in names for change in _PAPER_CHANGES]
    values = [float(f"{base[name] * (1 + change):.15g}") for name, change in cases]
    rows = {
        name: np.array(
            [
                base[name],
                *(v if n == name else base[name] for (n, _), v in zip(cases, values, strict=True)),
            ]
        )
        for name in names
    }
    results = solve_rows(scenario, rows, progress)
    columns = {
        "parameter": ["(base)", *(name for name, _ in cases)],
        "change": ["", *(f"{change:+.0%}" for _, change in cases)],
        "value": np.array([np.nan, *values]),
    }
    axes = {name: np.unique(rows[name]) for name in names}
    return Sweep(columns | results, "changes", axes, _switches(scenario, axes))


def sweep_grid(
    scenario: Scenario, ranges: Mapping[str, Sequence[float]], progress: Progress
) -> Sweep:
    axes = {scenario.require_parameter(name): np.ravel(values) for name, values in ranges.items()}
    if len(axes) != len(ranges) or len(axes) > 2:
        raise InputError("vary one parameter, or two different ones; for more, list the scenarios")
    if not 0 < prod(axis.size for axis in axes.values()) <= MOST_SCENARIOS:
        raise InputError(f"a sweep takes from 1 to {MOST_SCENARIOS:,} scenarios")
    axes = {name: axis.astype(float) for name, axis in axes.items()}
    rows = dict(zip(axes, map(np.ravel, np.meshgrid(*axes.values(), indexing="ij")), strict=True))
    results = solve_rows(scenario, rows, progress)
    kind = "range" if len(axes) == 1 else "grid"
    return Sweep(with_notes(rows, results) | results, kind, axes, _switches(scenario, axes))


def sweep_list(scenario: Scenario, sheet: Sheet, progress: Progress) -> Sweep:
    """Columns that name no parameter pass through."""
    refuse_misspelt(sheet, list(scenario.parameters))
    numbers = sheet.numbers([name for name in sheet.header if name in scenario.parameters])
    rows = {name: np.array(values) for name, values in numbers.items()}
    given = {name: rows[name] if name in rows else sheet.texts(name) for name in sheet.header}
    results = solve_rows(scenario, rows, progress)
    return Sweep(with_notes(given, results) | results, "list", rows, ())
