"""A scenario: a model with a value for each parameter."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from types import MappingProxyType
from typing import Any

from sympy import Abs, Expr, Rational, S

from ramp_sym.errors import InputError, nearest, shorten, suggestion
from ramp_sym.notation.arithmetic import OutOfRange, exact, power
from ramp_sym.notation.formula import read_formula, symbols_named
from ramp_sym.notation.names import canonical, name_tex
from ramp_sym.paper.rates import Phase, Rates
from ramp_sym.paper.requirements import Requirement, paper_assumptions, requirements
from ramp_sym.paper.style import typeset
from ramp_sym.paper.symbols import PARAMETERS, T, t, theta
from ramp_sym.proof.enclosure import check_sign
from ramp_sym.proof.evaluate import Point
from ramp_sym.proof.functions import symbol

MOST_PHASES = 12
MOST_PARAMETERS = 100
_CREDIT_TERMS = ("Ie", "Ic", "r", "M1", "M2")
_VARIABLES = ("t", "x", "t1")
_ROUNDING = Rational(1, 10**13)


@dataclass(frozen=True)
class Scenario:
    """A model and its parameters. Make one with `ramp_sym.scenario` or `load_scenario`."""

    model: Rates
    parameters: Mapping[str, float]
    left_out: tuple[str, ...] = ()  # credit parameters that were not given, and so are 0
    source: str = ""

    def with_values(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> Scenario:
        """A copy with some parameters changed."""
        changes = read_values({**(values or {}), **named}, self.source)
        for name in changes:
            self.require_parameter(name)
        left_out = tuple(name for name in self.left_out if name not in changes)
        parameters = MappingProxyType({**self.parameters, **changes})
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


def _exactly(expr: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """Put in the values, within the limits on powers: a**b**c must not take hours."""
    if not expr.args:
        return values.get(expr, expr)
    parts = [_exactly(part, values) for part in expr.args]
    return power(*parts) if expr.is_Pow else expr.func(*parts)


def _failure(check: Requirement, scenario: Scenario) -> str | None:
    values = scenario.point.values
    involved = sorted(s.name for s in check.margin.free_symbols - {t})
    details = [", ".join(f"{name} = {scenario.parameters[name]:g}" for name in involved)]

    def message(failure: str) -> str:
        return f"{failure} ({', with '.join(filter(None, details))})".removesuffix(" ()")

    try:
        low, high = (_exactly(end, values) for end in check.span or (S.Zero, S.Zero))
        margin = _exactly(check.margin, values)
    except OutOfRange as error:
        return message(f"{check.about} cannot be computed: {error}")
    if margin.is_Rational:
        holds = margin > 0 if check.strict else margin >= 0
        return None if holds else message(check.failure)
    outcome = check_sign(margin + _ROUNDING, t, low, high)
    if outcome.holds is not False:
        return None
    if t in check.margin.free_symbols:
        details.insert(0, f"at {'x' if check.about == 'backlog' else 't'} = {outcome.witness:.6g}")
    return message(f"{check.about} has no real value" if outcome.undefined else check.failure)


def validated(scenario: Scenario) -> Scenario:
    for check in requirements(scenario.model):
        if failure := _failure(check, scenario):
            raise InputError(failure, source=scenario.source)
    return scenario


def read_value(value: Any) -> float:
    """A finite number, given as such or as text: `0.13`, `"2%"`, `"30/365"`."""
    if isinstance(value, str):
        text = value.strip()
        if re.fullmatch(r"[+-]?(nan|inf|infinity)", text, re.IGNORECASE):
            raise InputError(f"must be a finite number, not {text}")
        formula = read_formula(text.removesuffix("%"), {})
        value = formula / 100 if text.endswith("%") else formula
    elif isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"must be a number, not {shorten(repr(value))}")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise InputError(f"must be a finite number, not {result}")
    return result


def read_values(given: Mapping[str, Any], source: str) -> dict[str, float]:
    if len(given) > MOST_PARAMETERS:
        raise InputError(f"more than the limit of {MOST_PARAMETERS} parameters", source=source)
    values: dict[str, float] = {}
    for spelling, value in given.items():
        name = canonical(spelling, PARAMETERS)
        try:
            if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name):
                raise InputError("a name is a letter, then up to 39 letters, digits or _")
            if name in _VARIABLES:
                raise InputError("this is a variable of the model" + suggestion(name, ["T"], 1))
            if name in values:
                raise InputError(f"{name} is given twice")
            values[name] = read_value(value)
        except InputError as error:
            place = f"parameter {shorten(spelling)}"
            raise InputError(error.cause, source=source, place=place) from None
    return values


def _read_rate(text: Any, place: str, names: Iterable[str], source: str) -> Expr:
    try:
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
            raise refuse("needs `rate`, and takes no key but `until` beside it", place)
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
            cause = f"unknown key {shorten(key)}{suggestion(key, keys)}"
            raise InputError(cause, source=source, place="[model]")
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
    values = read_values(parameters, source)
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
    return validated(Scenario(model, MappingProxyType(ordered), tuple(left_out), source))
