"""The optimum of one model, as a result."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from math import isfinite
from typing import TYPE_CHECKING, Any

from ramp_sym.markup import markdown_table, markdown_text
from ramp_sym.numeric.second_order import Active, SecondOrder

if TYPE_CHECKING:
    from ramp_sym.model.model import Model
    from ramp_sym.numeric.certify import Certificate
    from ramp_sym.numeric.schedule import Cycle, Schedule


def _for_json(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _for_json(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_for_json(entry) for entry in value]
    return None if isinstance(value, float) and not isfinite(value) else value


def certificate_entries(certificate: Certificate | None) -> dict[str, Any]:
    return {"bound": certificate.bound, "certificate": certificate.reason} if certificate else {}


def json_entries(result: Optimum | Schedule) -> dict[str, Any]:
    entries = {name: value for name, value in asdict(result).items() if name != "certificate"}
    return _for_json(entries | certificate_entries(result.certificate))


def value_text(result: Optimum | Schedule) -> str:
    return f"{'Maximum' if result.sense == 'maximise' else 'Minimum'} {result.objective:.10g}"


def are_policies_of(model: Model, policies: Iterable[Optimum | Cycle]) -> bool:
    names = {variable.symbol.name for variable in (*model.decisions, *model.unknowns)}
    ways = set(model.every_choice())
    return all(names == set(p.decisions) and tuple(p.choices.items()) in ways for p in policies)


@dataclass(frozen=True)
class Optimum:
    """The best decisions of a model. `search` says what was guaranteed."""

    objective: float
    decisions: Mapping[str, float]  # those of [find] too; a whole decision is an int
    choices: Mapping[str, str]
    quantities: Mapping[str, float]
    sense: str  # "minimise" or "maximise"
    search: str = field(repr=False)
    active: tuple[Active, ...] = field(repr=False)
    second_order: SecondOrder = field(repr=False)
    certificate: Certificate | None = field(default=None, repr=False)

    @property
    def bound(self) -> float | None:
        """A value that no feasible point can beat, if `certify` has proved one."""
        return self.certificate.bound if self.certificate else None

    def is_of(self, model: Model) -> bool:
        """Whether it has just the decisions and the choices of this `model`."""
        return not model.horizon and are_policies_of(model, [self])

    @property
    def headline(self) -> str:
        values = [f"{name} = {value:.6g}" for name, value in self.decisions.items()]
        values += [f"{name} = {alternative}" for name, alternative in self.choices.items()]
        return f"{value_text(self)} at {', '.join(values)}"

    def as_dict(self) -> dict[str, Any]:
        """What `solve --json` prints. A value that is not finite is None."""
        return json_entries(self)

    def _repr_markdown_(self) -> str:
        rows = [(markdown_text(name), f"{value:.6g}") for name, value in self.quantities.items()]
        notes = [*(limit.text for limit in self.active), self.second_order.text]
        notes.append(self.certificate.reason if self.certificate else self.search)
        table = [markdown_table(("Quantity", "value"), rows)] if rows else []
        return "\n\n".join(
            [f"**{markdown_text(self.headline)}**", *table, markdown_text(" ".join(notes))]
        )
