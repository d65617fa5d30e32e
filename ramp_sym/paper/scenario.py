"""A scenario: a model with a value for each parameter."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sympy import Abs, Expr, S

from ramp_sym.errors import InputError, nearest, shorten, suggestion
from ramp_sym.model.model import Requirement
from ramp_sym.model.requirements import failure_of
from ramp_sym.notation.arithmetic import exact
from ramp_sym.notation.formula import read_formula, symbols_named
from ramp_sym.notation.names import canonical, name_tex
from ramp_sym.notation.values import Values, read_values
from ramp_sym.paper.rates import Phase, Rates
from ramp_sym.paper.requirements import paper_assumptions, requirements
from ramp_sym.paper.style import typeset
from ramp_sym.paper.symbols import PARAMETERS, T, t, theta
from ramp_sym.proof.evaluate import Point
from ramp_sym.proof.functions import symbol

MOST_PHASES = 12
_CREDIT_TERMS = ("Ie", "Ic", "r", "M1", "M2")
EXPAND = "`ramp-sym expand` prints a model file to edit"
_BEYOND_A_SCENARIO = f"a short scenario takes one formula in time and parameters here; {EXPAND}"
_OF_A_MODEL_FILE = {"I", "I0", "I_t", "It", "stock", "inventory", "t1", "integral", "cases", "if"}
_VARIABLES = ("t", "x", "t1")


@dataclass(frozen=True)
class Scenario:
    """A model and its parameters. Make one with `ramp_sym.scenario` or `load_scenario`."""

    model: Rates
    parameters: Mapping[str, float]
    left_out: tuple[str, ...] = ()  # credit parameters that were not given, and so are 0
    source: str = ""

    def with_values(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> Scenario:
        """A copy with other `values`, or `named` ones. Each is a number, or text such as "2%"."""
        changes = read_values({**(values or {}), **named}, self.source, PARAMETERS, _VARIABLES)
        for name in changes:
            self.require_parameter(name)
        left_out = tuple(name for name in self.left_out if name not in changes)
        parameters = Values({**self.parameters, **changes})
        return validated(replace(self, parameters=parameters, left_out=left_out))

    def require_parameter(self, name: str) -> str:
        """The name as this scenario spells it."""
        if (known := canonical(name, PARAMETERS)) not in self.parameters:
            hint = suggestion(known, self.parameters)
            raise InputError(f"{shorten(name)} is not a parameter{hint}", source=self.source)
        return known

    @property
    def point(self) -> Point:
        return Point({symbol(name): exact(value) for name, value in self.parameters.items()})

    def broken_assumptions(self) -> list[str]:
        """Which of the paper's assumptions do not hold here."""
        failures = (_failure(check, self) for check in paper_assumptions(self.model))
        return [failure for failure in failures if failure]

    def _repr_markdown_(self) -> str:
        model = self.model
        rates = (model.demand, model.backlog, model.deterioration)
        values = (f"${name_tex(name)} = {value:g}$" for name, value in self.parameters.items())
        return (
            r"$$D(t) = {} \qquad \beta(x) = {} \qquad \theta(t) = {}$$".format(*map(typeset, rates))
            + "\n\n"
            + ", ".join(values)
        )


def _failure(check: Requirement, scenario: Scenario) -> str | None:
    return failure_of(check, scenario.parameters, "x" if check.about == "backlog" else "t")


def validated(scenario: Scenario) -> Scenario:
    for check in requirements(scenario.model):
        if failure := _failure(check, scenario):
            raise InputError(failure, source=scenario.source)
    return scenario


def _needs_a_model_file(text: str, names: Collection[str]) -> bool:
    """Whether a rate names the stock or the decision, or has an integral or a condition."""
    words = {canonical(word, names) for word in re.findall(r"[^\W\d]\w*", text)} - set(names)
    return bool(words & _OF_A_MODEL_FILE or re.search("[<>≤≥]", text))


def _read_rate(text: Any, place: str, names: Collection[str], source: str) -> Expr:
    try:
        if isinstance(text, list | Mapping) or (
            isinstance(text, str) and _needs_a_model_file(text, names)
        ):
            raise InputError(_BEYOND_A_SCENARIO)
        if isinstance(text, bool) or not isinstance(text, str | int | float):
            raise InputError('must be a formula in quotes, such as "a*exp(b*t)"')
        formula = read_formula(str(text), symbols_named(*names))
        if formula.has(Abs):
            raise InputError("a rate must be smooth, so split it with `phases`")
    except InputError as error:
        raise InputError(error.cause, source=source, place=place) from None
    return formula


def _read_phases(phases: Any, names: list[str], source: str) -> tuple[Phase, ...]:
    def refuse(cause: str, place: str = "phases") -> InputError:
        return InputError(cause, source=source, place=place)

    if isinstance(phases, str) or not isinstance(phases, Sequence) or not phases:
        raise refuse('must be a list, such as [{until = "mu", rate = "a*t"}, {rate = "a*mu"}]')
    if len(phases) > MOST_PHASES:
        raise refuse(f"more than the limit of {MOST_PHASES} phases")
    result: list[Phase] = []
    for index, phase in enumerate(phases, start=1):
        place, last = f"phase {index}", index == len(phases)
        if not isinstance(phase, Mapping) or "rate" not in phase or set(phase) - {"rate", "until"}:
            cause = f"needs `rate`, and takes no key but `until` beside it; for more, {EXPAND}"
            raise refuse(cause, place)
        until = _read_rate(phase.get("until", "T"), f"{place}, until", names, source)
        if last != (until == T):
            raise refuse("the last phase ends at T" if last else "needs an `until` before T", place)
        if until in (S.Zero, *(earlier.until for earlier in result)):
            raise refuse(f"is empty, as it ends at {until} again", place)
        if until.free_symbols & {symbol("M1"), symbol("M2")}:
            raise refuse("`until` needs a parameter of its own, not a payment date", place)
        rate = _read_rate(phase["rate"], f"{place}, rate", [*names, "t"], source)
        result.append(Phase(rate, None if last else until))
    return tuple(result)


def _read_model(formulas: Mapping[str, Any], listed: Iterable[str], source: str) -> Rates:
    keys = ("demand", "phases", "backlog", "deterioration")
    for key in formulas:
        if key not in keys:
            hint = suggestion(key, keys, 0.8) or f"; for more than these rates, {EXPAND}"
            raise InputError(f"unknown key {shorten(key)}{hint}", source=source, place="[model]")
    if ("demand" in formulas) == ("phases" in formulas):
        raise InputError("give either `demand` or `phases`", source=source, place="[model]")
    if "backlog" not in formulas:
        cause = '`backlog` is missing; for complete backlogging write backlog = "1"'
        raise InputError(cause, source=source, place="[model]")
    names = [*PARAMETERS, *listed]
    backlog = _read_rate(formulas["backlog"], "backlog", [*names, "x"], source)
    decay = theta
    if "deterioration" in formulas:
        decay = _read_rate(formulas["deterioration"], "deterioration", [*names, "t"], source)
    if "phases" in formulas:
        return Rates(_read_phases(formulas["phases"], names, source), backlog, decay)
    rise = _read_rate(formulas["demand"], "demand", [*names, "t"], source)
    if t not in rise.free_symbols and "mu" not in listed:
        return Rates((Phase(rise, None),), backlog, decay)
    return Rates.with_ramp(rise, backlog, decay)


def _optional(values: Mapping[str, float], model: Rates) -> list[str]:
    """What may be left out: all of the credit, or the discount when there is one date."""
    if not any(name in values for name in _CREDIT_TERMS):
        names = ["Cp", "p", *_CREDIT_TERMS]
    else:
        names = ["r"] if values.get("M1", 0) == values.get("M2", 1) else []
    return [name for name in names if name not in values and symbol(name) not in model.symbols]


def make_scenario(
    formulas: Mapping[str, Any], parameters: Mapping[str, Any], source: str = ""
) -> Scenario:
    """Build and check a scenario from the two tables of a scenario file."""
    values = read_values(parameters, source, PARAMETERS, _VARIABLES)
    model = _read_model(formulas, list(values), source)
    used = {s.name for s in model.symbols} | (set(PARAMETERS) - {"mu", "theta"})
    spare = [name for name in values if name not in used and name not in PARAMETERS]
    left_out = _optional(values, model)
    for name in (name for name in PARAMETERS if name in used and name not in values):
        misspelt = nearest(name, spare, 0.75 if name in left_out else 0.5)
        if name not in left_out or misspelt:
            hint = f"; is {misspelt} a misspelling of it?" if misspelt else ""
            if name in ("M1", "M2") and "M" in spare:
                hint = "; for one payment delay, give M1 and M2 the same value"
            cause = f"{name} ({PARAMETERS[name]}) is missing{hint}"
            raise InputError(cause, source=source, place="[parameters]")
    values |= dict.fromkeys(left_out, 0.0)
    ordered = {name: values[name] for name in (*PARAMETERS, *values) if name in values}
    return validated(Scenario(model, Values(ordered), tuple(left_out), source))
