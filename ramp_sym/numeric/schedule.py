"""The optimum of a model over a horizon, as a result."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ramp_sym.markup import markdown_table, markdown_text
from ramp_sym.numeric.optimum import are_policies_of, json_entries, value_text
from ramp_sym.numeric.results import cell_text
from ramp_sym.numeric.second_order import Active

if TYPE_CHECKING:
    from ramp_sym.model.model import Model
    from ramp_sym.numeric.certify import Certificate


@dataclass(frozen=True)
class Cycle:
    objective: float
    decisions: Mapping[str, float]  # its two ends first; those of [find] too
    choices: Mapping[str, str]
    quantities: Mapping[str, float] = field(repr=False)
    active: tuple[Active, ...] = field(repr=False)


@dataclass(frozen=True)
class Schedule:
    """The best cycles over a horizon. `search` says what was guaranteed."""

    objective: float
    count: int
    cycles: tuple[Cycle, ...] = field(repr=False)
    one_fewer: float | None  # the objective with one cycle fewer, if a schedule was found for it
    one_more: float | None
    sense: str  # "minimise" or "maximise"
    search: str = field(repr=False)
    active: tuple[Active, ...] = field(repr=False)  # the end of `count` that it lies on
    certificate: Certificate | None = field(default=None, repr=False)

    @property
    def bound(self) -> float | None:
        """None, as no schedule is proved global."""
        return self.certificate.bound if self.certificate else None

    def is_of(self, model: Model) -> bool:
        """Whether it has just the decisions and the choices of this `model`."""
        return model.horizon is not None and are_policies_of(model, self.cycles)

    @property
    def headline(self) -> str:
        return f"{value_text(self)} with {cycles_text(self.count)}"

    @property
    def table(self) -> tuple[list[str], list[list[Any]]]:
        """A header, and a row for each cycle."""
        first = self.cycles[0]
        return ["cycle", *first.decisions, *first.choices, "objective"], [
            [number, *cycle.decisions.values(), *cycle.choices.values(), cycle.objective]
            for number, cycle in enumerate(self.cycles, start=1)
        ]

    @property
    def neighbours(self) -> list[str]:
        """A sentence on one cycle fewer, and on one more."""
        near = (self.count - 1, self.one_fewer), (self.count + 1, self.one_more)
        return [
            f"With {cycles_text(count)}: "
            + (
                "no feasible schedule was found."
                if total is None
                else f"{total:.10g} ({total - self.objective:+.4g})."
            )
            for count, total in near
            if count
        ]

    @property
    def limits(self) -> list[str]:
        """A sentence for each limit that the schedule or some of its cycles lie on."""
        found: dict[str, list[int]] = {}
        for number, cycle in enumerate(self.cycles, start=1):
            for limit in cycle.active:
                found.setdefault(limit.text, []).append(number)
        return [limit.text for limit in self.active] + [
            f"Cycle{'s' if own[1:] else ''} {', '.join(_runs(own))}: {text}"
            for text, own in found.items()
        ]

    def as_dict(self) -> dict[str, Any]:
        """What `solve --json` prints. A value that is not finite is None."""
        return json_entries(self)

    def _repr_markdown_(self) -> str:
        header, rows = self.table
        cells = [[markdown_text(cell_text(value)) for value in row] for row in rows]
        table = markdown_table(list(map(markdown_text, header)), cells)
        notes = " ".join((*self.neighbours, *self.limits, self.search))
        return "\n\n".join([f"**{self.headline}**", table, markdown_text(notes)])


def cycles_text(count: int) -> str:
    return "1 cycle" if count == 1 else f"{count} cycles"


def _runs(numbers: list[int]) -> Iterator[str]:
    """`1 to 3` and `7`, for 1, 2, 3 and 7."""
    firsts = (n for n in numbers if n - 1 not in numbers)
    lasts = (n for n in numbers if n + 1 not in numbers)
    return (str(a) if a == b else f"{a} to {b}" for a, b in zip(firsts, lasts, strict=True))
