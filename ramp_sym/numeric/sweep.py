"""The optimum across many scenarios: one parameter at a time, a range, a grid or a list."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import prod
from typing import Any, NamedTuple, Protocol

import numpy as np

from ramp_sym.errors import InputError
from ramp_sym.markup import markdown_text
from ramp_sym.notation.sheets.sheet import Sheet, check_other_columns
from ramp_sym.numeric.optima import Rows
from ramp_sym.numeric.ranges import Parameters
from ramp_sym.numeric.results import Headings, Table, with_notes
from ramp_sym.numeric.switches import MOST_SWITCHES
from ramp_sym.progress import Progress, silent

MOST_SCENARIOS = 2_000_000
CHANGE_COLUMNS = ("parameter", "change", "value")
_ASIDE = 1e-6  # of a span
_CHANGES = (-0.5, -0.25, 0.25, 0.5)


class BreakEven(Protocol):
    """A dataclass, whose text says what changes there."""

    @property
    def parameter(self) -> str: ...
    @property
    def value(self) -> float: ...


@dataclass(frozen=True)
class Roles:
    """The part that each column of results plays."""

    objective: str
    maximise: bool
    decisions: Mapping[str, str]  # each column, and the model's name for it
    options: Mapping[str, tuple[str, ...]]  # each column, and its alternatives
    # What a plot calls a column, or an "option = alternative", if not by its name.
    labels: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Sweep(Table):
    """A row for each scenario. `problem` says why one is impossible."""

    kind: str  # "changes", "range", "grid" or "list"
    axes: Mapping[str, Any]  # the values that each varied parameter takes
    switches: tuple[BreakEven, ...]
    roles: Roles = field(repr=False)
    notes: tuple[str, ...] = ()  # what a reader of the rows should know
    # The results just below and just above each switch, in turn, from which a plot draws a jump.
    sides: Mapping[str, Any] = field(default_factory=dict, repr=False, kw_only=True)

    def _repr_markdown_(self) -> str:
        parts = [super()._repr_markdown_()]
        if self.switches:
            listed = (f"- {markdown_text(str(switch))}" for switch in self.switches)
            parts += ["Break-even values:", "\n".join(listed)]
        return "\n\n".join([*parts, *map(markdown_text, self.notes)])


class Solved(NamedTuple):
    columns: dict[str, Any]  # the last is `problem`
    notes: tuple[str, ...] = ()


class Sweeper(Protocol):
    """What a sweep needs of a model."""

    @property
    def subject(self) -> Parameters: ...
    @property
    def roles(self) -> Roles: ...
    @property
    def headings(self) -> Headings: ...

    def usual_parameters(self) -> tuple[list[str], tuple[str, ...]]:
        """Those that change when none is named, and notes on any that were left out."""

    def solve(self, rows: Rows, progress: Progress) -> Solved:
        """Columns of results, for columns of parameters."""

    def switches(
        self, spans: Mapping[str, tuple[float, float]]
    ) -> tuple[Sequence[BreakEven], list[str]]:
        """Along each span; and the parameters that have more than are listed."""


def _sides(
    sweeper: Sweeper, spans: Mapping[str, tuple[float, float]], switches: Sequence[BreakEven]
) -> dict[str, Any]:
    rows = {name: np.full(2 * len(switches), sweeper.subject.parameters[name]) for name in spans}
    for index, switch in enumerate(switches):
        low, high = spans[switch.parameter]
        near = switch.value + _ASIDE * (high - low) * np.array([-1, 1])
        rows[switch.parameter][2 * index : 2 * index + 2] = np.clip(near, low, high)
    return sweeper.solve(rows, silent).columns


def _sweep(
    sweeper: Sweeper,
    kind: str,
    given: Mapping[str, Any],
    axes: Rows,
    solved: Solved,
    notes: tuple[str, ...] = (),
) -> Sweep:
    spans = {name: (values.min(), values.max()) for name, values in axes.items() if kind != "list"}
    switches, crowded = sweeper.switches(spans)
    if crowded:
        notes += (
            f"There are more break-even values of {', '.join(crowded)}. At most {MOST_SWITCHES} "
            "are listed for a parameter: those nearest to its own value.",
        )
    columns = with_notes(given, solved.columns) | solved.columns
    notes = (*notes, *solved.notes)
    sides = _sides(sweeper, spans, switches) if switches and kind != "grid" else {}
    parts = columns, kind, axes, tuple(switches), sweeper.roles, notes
    return Sweep(*parts, headings=sweeper.headings, sides=sides)


def sweep_changes(sweeper: Sweeper, progress: Progress) -> Sweep:
    """One parameter at a time, by ±25% and ±50%."""
    base, (names, notes) = sweeper.subject.parameters, sweeper.usual_parameters()
    cases = [(name, change) for name in names for change in _CHANGES]
    values = np.array([np.nan, *(float(f"{base[n] * (1 + change):.15g}") for n, change in cases)])
    changed = ["(base)", *(name for name, _ in cases)]
    rows = {name: np.where(np.array(changed) == name, values, base[name]) for name in names}
    changes = ["", *(f"{change:+.0%}" for _, change in cases)]
    given = dict(zip(CHANGE_COLUMNS, (changed, changes, values), strict=True))
    axes = {name: np.unique(rows[name]) for name in names}
    return _sweep(sweeper, "changes", given, axes, sweeper.solve(rows, progress), notes)


def sweep_grid(
    sweeper: Sweeper, ranges: Mapping[str, Sequence[float]], progress: Progress
) -> Sweep:
    """Every combination of the values in `ranges`, of one parameter or two."""
    axes = {sweeper.subject.require_parameter(k): np.ravel(values) for k, values in ranges.items()}
    if len(axes) != len(ranges) or len(axes) > 2:
        raise InputError("vary one parameter, or two different ones; for more, list the scenarios")
    if not 0 < prod(axis.size for axis in axes.values()) <= MOST_SCENARIOS:
        raise InputError(f"a sweep takes from 1 to {MOST_SCENARIOS:,} scenarios")
    axes = {name: axis.astype(float) for name, axis in axes.items()}
    rows = dict(zip(axes, map(np.ravel, np.meshgrid(*axes.values(), indexing="ij")), strict=True))
    kind = "range" if len(axes) == 1 else "grid"
    return _sweep(sweeper, kind, rows, axes, sweeper.solve(rows, progress))


def sweep_list(sweeper: Sweeper, sheet: Sheet, days: float, progress: Progress) -> Sweep:
    """A scenario for each row of the `sheet`. Columns that name no parameter pass through."""
    parameters = list(sweeper.subject.parameters)
    check_other_columns(sheet, parameters)
    numbers = sheet.numbers([name for name in sheet.header if name in parameters], days)
    rows = {name: np.array(values) for name, values in numbers.items()}
    given = {
        name: rows[name] if name in rows else [*map(str, sheet.texts(name))]
        for name in sheet.header
    }
    return _sweep(sweeper, "list", given, rows, sweeper.solve(rows, progress))
