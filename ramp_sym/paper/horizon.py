"""A short scenario as several cycles over a horizon: the extension that the paper proposes."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from ramp_sym.errors import InputError, located
from ramp_sym.model.model import Requirement
from ramp_sym.model.requirements import failure_of
from ramp_sym.notation.arithmetic import exact
from ramp_sym.notation.values import read_value
from ramp_sym.paper.expansion import as_toml, own_name, tables_of
from ramp_sym.paper.rates import Phase, Rates
from ramp_sym.paper.symbols import T
from ramp_sym.proof.functions import symbol

_COUNTS = [1, 30]
_ORIGIN = re.compile(r"(?<![\w.])0(?![\w.])")
_HEADER = """\
# The model of Darzanou and Skouri (2011), in several cycles over a horizon.
# Demand runs on the horizon's clock. Payment dates and the age of stock count from each start."""


def _with_fixed_length(rates: Rates, name: str) -> Rates:
    """T will be the end of a cycle, so a rate that names it keeps its value by another name."""
    own = {T: symbol(name)}
    phases = (Phase(g.xreplace(own), end and end.xreplace(own)) for g, end in rates.phases)
    backlog, decay = rates.backlog.xreplace(own), rates.deterioration.xreplace(own)
    return replace(rates, phases=tuple(phases), backlog=backlog, deterioration=decay)


def _check_demand(rates: Rates, values: Mapping[str, float], length: float) -> None:
    """A short scenario has checked its demand only up to T."""
    start = list(pairwise(rates.edges))[-1][0]
    failure, span = "demand must not be negative", (start, exact(length))
    requirement = Requirement(rates.phases[-1].rate, "demand", failure, span=span)
    if length > values["T"] and (cause := failure_of(requirement, values)):
        raise InputError(cause)


def _from_the_start(tables: dict[str, Any], start: str, decay: str) -> dict[str, Any]:
    """The tables, with `start` in place of the time 0."""
    ((name, level),) = tables["levels"].items()
    stages = [
        stage | {"change": stage["change"].replace(f"{decay}(t)", f"{decay}(t - {start})")}
        for stage in level["stages"]
    ]
    pay = {
        date: {key: f"{start} + {g}" if g == date else g for key, g in terms.items()}
        for date, terms in tables["options"]["pay"].items()
    }
    costs = {k: _ORIGIN.sub(start, g) for k, g in tables["define"].items() if "(" not in k}
    costs = {key: g for key, g in costs.items() if key != decay}
    return tables | {
        "decide": {"t1": [start, "T"]},
        "options": {"pay": pay},
        "levels": {name: {"from": start, **level, "stages": stages}},
        "define": tables["define"] | costs,
    }


def horizon_file(rates: Rates, values: Mapping[str, float], horizon: float | str) -> str:
    """The text of the model file, for a `horizon` of this length."""
    with located(place="the horizon"):
        if (length := read_value(horizon)) <= 0:
            raise InputError("must be longer than 0")
        _check_demand(rates, values, length)
    start, cost, span, fixed = (own_name(name, values) for name in ("t0", "A", "H", "T_fixed"))
    kept = {fixed: values["T"]} if T in rates.symbols else {}
    others = {name: value for name, value in values.items() if name != "T"}
    tables = tables_of(_with_fixed_length(rates, fixed), values)
    tables = _from_the_start(tables, start, own_name("decay", values))
    total = tables["model"]["minimise"]
    tables["define"][total] = f"{cost} + {tables['define'][total]}"
    plan = {"length": span, "cycle": [start, "T"], "count": _COUNTS}
    text = as_toml(
        _HEADER,
        {"model": tables["model"], "horizon": plan, **tables},
        {cost: 0, span: length, **kept, **others},
    )
    return text.replace(
        f"\n{cost} = 0\n", f"\n{cost} = 0  # fill in the cost of placing an order\n"
    )
