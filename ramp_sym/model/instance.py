"""A model with a value for each parameter: what a model file holds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sympy import Symbol

from ramp_sym.errors import InputError, located, shorten, suggestion
from ramp_sym.model.checks import check_values
from ramp_sym.model.dependence import sign_requirements
from ramp_sym.model.derivation import Derivation, derivation_of
from ramp_sym.model.horizon import pair_of
from ramp_sym.model.limits import names_in
from ramp_sym.model.model import Model, Requirement
from ramp_sym.model.reading import read_model
from ramp_sym.model.requirements import failure_of
from ramp_sym.model.tables import table_of
from ramp_sym.notation.arithmetic import exact
from ramp_sym.notation.formula_text import formula_text
from ramp_sym.notation.names import canonical
from ramp_sym.notation.values import Values, read_values
from ramp_sym.proof.cases import has_switch
from ramp_sym.proof.evaluate import Point
from ramp_sym.proof.functions import symbol

_NO_TIME = "the horizon must be longer than 0"


@dataclass(frozen=True)
class Instance:
    """A model and its parameters. Make one with `ramp_sym.build_model` or `load_scenario`."""

    model: Model = field(repr=False)
    parameters: Mapping[str, float]
    source: str = field(default="", repr=False)
    title: str = field(default="", repr=False, compare=False)
    description: str = field(default="", repr=False, compare=False)

    def with_values(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> Instance:
        """A copy with other `values`, or `named` ones. Each is a number, or text such as "2%"."""
        given = table_of({**(values or {}), **named}, "")
        changes = read_values(given, self.source, self.parameters)
        for name in changes:
            self.require_parameter(name)
        changed = _instance(self.model, {**self.parameters, **changes}, self.source)
        return replace(self, model=changed.model, parameters=changed.parameters)

    def require_parameter(self, name: str) -> str:
        """The name as this model spells it."""
        if (known := canonical(name, self.parameters)) not in self.parameters:
            hint = suggestion(known, self.parameters)
            if known in self.model.names:
                hint = "; the model decides or defines it"
            raise InputError(f"{shorten(name)} is not a parameter{hint}", source=self.source)
        return known

    @property
    def pair(self) -> Instance:
        """Two cycles in a row, if there is a horizon; else itself."""
        is_single = self.model.horizon and not self.model.joint
        return replace(self, model=pair_of(self.model)) if is_single else self

    @property
    def point(self) -> Point:
        return Point({symbol(name): exact(value) for name, value in self.parameters.items()})

    @property
    def derivation(self) -> Derivation:
        return derivation_of(self.model)


def with_signs(model: Model, negative: frozenset[Symbol]) -> Model:
    """The model that requires these signs, and each constraint that no decision can mend."""
    model = replace(model, negative=negative)
    parameters = {parameter.name for parameter in model.parameters}
    stated = [
        Requirement(high - low, text, f"{text} must hold", operator == "<")
        for (low, operator, high), *_ in model.where
        # Reprinted, as this goes into generated code.
        for text in [f"{formula_text(low)} {operator} {formula_text(high)}"]
        if operator != "=" and names_in(high - low) <= parameters and not has_switch(high - low)
    ]
    if model.horizon:
        stated.append(Requirement(model.horizon.length, "the horizon", _NO_TIME, strict=True))
    return replace(model, requirements=(*sign_requirements(model), *stated))


def _instance(model: Model, values: Mapping[str, float], source: str) -> Instance:
    negative = frozenset(symbol(name) for name, value in values.items() if value < 0)
    instance = Instance(with_signs(model, negative), Values(values), source)
    with located(source=source):
        for requirement in instance.model.requirements:
            if failure := failure_of(requirement, values):
                if requirement.failure == _NO_TIME:
                    raise InputError(failure, place="[horizon] length")
                raise InputError(f"no feasible point: {failure}", place="[model] where")
        check_values(instance.derivation, instance.point.values)
    return instance


def make_instance(tables: Mapping[str, Any], source: str = "") -> Instance:
    """Build and check a model from the tables of a model file."""
    with located(source=source):
        values = read_values(table_of(tables.get("parameters", {}), "[parameters]"), source)
        instance = _instance(read_model(tables, list(values)), values, source)
    title = tables.get("title", tables.get("name", ""))
    return replace(instance, title=str(title), description=str(tables.get("description", "")))
