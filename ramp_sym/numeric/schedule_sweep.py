"""The columns, break-even values and notes of a sweep over a horizon."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from typing import Any

import numpy as np

from ramp_sym.errors import InputError
from ramp_sym.model.instance import Instance
from ramp_sym.model.model import COUNT, OBJECTIVE, Model
from ramp_sym.numeric.batch import Batch
from ramp_sym.numeric.interface import interface_of
from ramp_sym.numeric.model_sweep import RANGE_END, nonzero_parameters
from ramp_sym.numeric.optima import Rows, size_of
from ramp_sym.numeric.results import PROBLEM, Headings
from ramp_sym.numeric.scheduling import (
    check_roots,
    count_end,
    fine_times,
    schedule_interface,
    searched,
)
from ramp_sym.numeric.sweep import Roles, Solved
from ramp_sym.numeric.switches import MOST_SWITCHES, Found, Switch
from ramp_sym.progress import Progress

_MOST_ROWS = 100_000
_SHORTEST, _LONGEST = "shortest", "longest"
_SCANNED = 5  # values along a span, between which a change of the count is looked for
_PRECISION = 1e-7  # of a span


@dataclass(frozen=True)
class _Row:
    totals: list[float]  # for each count, of what is minimised
    count: int = 0
    lengths: tuple[float, float] = (np.nan, np.nan)
    problem: str = ""

    def lead(self, count: int, other: int) -> float:
        return self.totals[other] - self.totals[count]


class ScheduleSweeper:
    """A row has the count, and the lengths of its shortest and its longest cycle."""

    def __init__(self, instance: Instance) -> None:
        self.subject, self._interface = instance, schedule_interface(interface_of(instance))
        self._batches: dict[Model, Batch] = {instance.model: Batch(self._interface)}
        self._known: dict[tuple[float, ...], _Row] = {}
        labels = {COUNT: "best count", _SHORTEST: "shortest cycle", _LONGEST: "longest cycle"}
        columns = {name: name for name in labels}
        self.roles = Roles(OBJECTIVE, instance.model.maximise, columns, {}, labels)
        self.headings = Headings(
            first_result=OBJECTIVE,
            symbols=frozenset(instance.parameters) - {OBJECTIVE, *labels},
            whole=frozenset({COUNT}),
            latex={RANGE_END: "range end"},
        )

    def usual_parameters(self) -> tuple[list[str], tuple[str, ...]]:
        return nonzero_parameters(self.subject)

    def _batch(self, values: Mapping[str, float]) -> Batch:
        """A parameter that changes its sign may need another derivation."""
        own = self.subject.parameters
        if all((value < 0) == (own[name] < 0) for name, value in values.items()):
            return self._batches[self.subject.model]
        changed = self.subject.with_values(values)
        if changed.model not in self._batches:
            model = interface_of(changed).model
            self._batches[changed.model] = Batch(replace(self._interface, model=model))
        return self._batches[changed.model]

    def _row(self, changes: Mapping[str, float]) -> _Row:
        values = {**self.subject.parameters, **changes}
        if (key := tuple(float(f"{v:.14g}") for v in values.values())) not in self._known:
            try:
                found = searched(batch := self._batch(values), values, self._interface.times)
                check_roots(batch, values, found.best)
                lengths = np.diff(found.best.ends)
                self._known[key] = _Row(found.totals, found.count, (lengths.min(), lengths.max()))
            except InputError as error:
                self._known[key] = _Row([np.nan], problem=error.cause)
        return self._known[key]

    def solve(self, rows: Rows, progress: Progress) -> Solved:
        model, size = self.subject.model, size_of(rows)
        if size > _MOST_ROWS:
            raise InputError(f"a sweep over a horizon takes up to {_MOST_ROWS:,} scenarios")
        numbers, ends, problems = np.empty((4, size)), [], []
        for index in range(size):
            row = self._row({name: float(column[index]) for name, column in rows.items()})
            total = row.totals[row.count] * (-1 if model.maximise else 1)
            numbers[:, index] = total, row.count or np.nan, *row.lengths
            ends.append(("", f"{COUNT} high", f"{COUNT} low")[count_end(model, row.count)])
            problems.append(row.problem)
            if len(self._known) > 1000:
                self._known.clear()
            progress(index + 1, size)
        columns: dict[str, Any] = dict(
            zip((OBJECTIVE, *self.roles.decisions), numbers, strict=True)
        )
        columns |= {RANGE_END: np.array(ends, object), PROBLEM: np.array(problems, object)}
        return Solved(columns, tuple(self._notes(ends)))

    def _notes(self, ends: list[str]) -> Iterator[str]:
        if count := sum(map(bool, ends)):
            yield (
                f"In {count:,} of {len(ends):,} rows the count is on an end of its range, so a "
                "wider range may hold a better schedule."
            )
        times, finest = self._interface.times, fine_times(self._interface.program)
        compared = "as in solve" if times == finest else f"where solve takes {finest}"
        yield (
            f"Each row is searched from a first grid of {times} cells, {compared}. A schedule in "
            "a narrower basin can go unseen."
        )

    def _between(self, name: str, a: float, b: float, precision: float) -> Iterator[Switch]:
        """By the secant where both ends know the totals of both counts, and else by halving."""
        pending = [(a, b, 0)]
        while pending:
            a, b, turn = pending.pop()
            left, right = self._row({name: a}), self._row({name: b})
            if left.count == right.count or not (left.count and right.count):
                continue
            counts = left.count, right.count
            here, there = left.lead(*counts), right.lead(*counts)
            has_secant = np.isfinite(here - there) and here > there
            middle = a + (b - a) * (here / (here - there) if has_secant else 0.5)
            if b - a <= precision or (has_secant and min(middle - a, b - middle) <= precision):
                yield Switch(name, middle, {COUNT: counts}, {}, (COUNT,))
                continue
            if turn % 4 == 3:  # the secant may creep from one side
                middle = 0.5 * (a + b)
            pending += [(middle, b, turn + 1), (a, middle, turn + 1)]

    def switches(self, spans: Mapping[str, tuple[float, float]]) -> Found:
        found = Found([], [])
        for name, (low, high) in spans.items():
            if not 0 < high - low < np.inf:
                continue
            own, precision = self.subject.parameters[name], _PRECISION * (high - low)
            cells = list(pairwise(np.linspace(low, high, _SCANNED).tolist()))
            cells.sort(key=lambda cell: abs(sum(cell) / 2 - own))
            changes = (s for cell in cells for s in self._between(name, *cell, precision))
            listed = sorted(islice(changes, 4 * MOST_SWITCHES), key=lambda s: abs(s.value - own))
            found.switches.extend(sorted(listed[:MOST_SWITCHES], key=lambda s: s.value))
            found.crowded.extend([name] if listed[MOST_SWITCHES:] else [])
        return found
