"""The optimum of one model, as a result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from math import isfinite
from typing import TYPE_CHECKING, Any

from ramp_sym.markup import markdown_table, markdown_text
from ramp_sym.numeric.second_order import Active, SecondOrder

if TYPE_CHECKING:
    from ramp_sym.model.model import Model
    from ramp_sym.numeric.certify import Certificate


def for_json(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: for_json(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [for_json(entry) for entry in value]
    return None if isinstance(value, float) and not isfinite(value) else value


def certificate_entries(certificate: Certificate | None) -> dict[str, Any]:
    return {"bound": certificate.bound, "certificate": certificate.reason} if certificate else {}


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
        names = {variable.symbol.name for variable in (*model.decisions, *model.unknowns)}
        is_chosen = tuple(self.choices.items()) in model.every_choice()
        return names == set(self.decisions) and is_chosen and not model.horizon

    @property
    def headline(self) -> str:
        values = [f"{name} = {value:.6g}" for name, value in self.decisions.items()]
        values += [f"{name} = {alternative}" for name, alternative in self.choices.items()]
        kind = "Maximum" if self.sense == "maximise" else "Minimum"
        return f"{kind} {self.objective:.10g} at {', '.join(values)}"

    def as_dict(self) -> dict[str, Any]:
        """What `solve --json` prints. A value that is not finite is None."""
        entries = {name: value for name, value in asdict(self).items() if name != "certificate"}
        return for_json(entries | certificate_entries(self.certificate))

    def _repr_markdown_(self) -> str:
        rows = [(markdown_text(name), f"{value:.6g}") for name, value in self.quantities.items()]
        notes = [*(limit.text for limit in self.active), self.second_order.text]
        notes.append(self.certificate.reason if self.certificate else self.search)
        table = [markdown_table(("Quantity", "value"), rows)] if rows else []
        return "\n\n".join(
            [f"**{markdown_text(self.headline)}**", *table, markdown_text(" ".join(notes))]
        )
