"""The model file that a short scenario stands for: the paper's own, with other rates in it."""

import json
import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from sympy import Expr

from ramp_sym.bundled import PAPER_MODEL
from ramp_sym.model.model import Model
from ramp_sym.model.reading import read_model
from ramp_sym.notation.formula_text import formula_text
from ramp_sym.notation.toml import read_toml
from ramp_sym.paper.rates import Rates
from ramp_sym.paper.requirements import requirements
from ramp_sym.paper.symbols import PARAMETERS, beta, f, t, theta, x

_RATES = ("f(t)", "beta(x)", "D(t)")
_NAME = re.compile(r"[A-Za-z]\w*")


@cache
def _paper_tables() -> Mapping[str, Any]:
    return read_toml(PAPER_MODEL)


def own_name(name: str, taken: Collection[str]) -> str:
    """What a name of the paper's model is called beside a scenario's parameters."""
    while name in taken and name not in PARAMETERS:
        name += "_"
    return name


def _renamed(value: Any, names: Mapping[str, str]) -> Any:
    if isinstance(value, Mapping):
        return {_renamed(key, names): _renamed(entry, names) for key, entry in value.items()}
    if isinstance(value, list):
        return [_renamed(entry, names) for entry in value]
    if not isinstance(value, str):
        return value
    return _NAME.sub(lambda word: names.get(word[0], word[0]), value)


def _demand(rates: Rates, taken: Collection[str]) -> dict[str, Expr | str]:
    """Definitions of D(t), and of the functions that it is made of."""
    demand = f"{own_name('D', taken)}(t)"
    if rates.is_ramp:
        rise = own_name("f", taken)
        return {f"{rise}(t)": rates.phases[0].rate, demand: f"{rise}(min(t, mu))"}
    definitions: dict[str, Expr | str] = {}
    rows = []
    for index, ((rate, until), start) in enumerate(zip(rates.phases, rates.edges, strict=False)):
        name = own_name(f"f{index + 1}", taken)
        definitions[f"{name}(t)"] = rate
        rows += [f"t < {formula_text(until)}"] if until is not None else []
        # A constant phase is read at its start, so that it stands outside the integrals.
        rows.append(f"{name}({formula_text(t if t in rate.free_symbols else start)})")
    return definitions | {demand: f"cases({', '.join(rows)})" if len(rows) > 1 else rows[0]}


def tables_of(rates: Rates, taken: Collection[str]) -> dict[str, Any]:
    """All tables but [parameters]. `taken` holds the names of the scenario's parameters."""
    paper = {name: table for name, table in _paper_tables().items() if name != "parameters"}
    paper["define"] = {key: text for key, text in paper["define"].items() if key not in _RATES}
    defined = (*paper["define"], *paper["levels"], *paper["options"]["pay"]["M1"], "D", "beta")
    names = {name: own_name(name, taken) for name in defined}
    own = _demand(rates, taken) | {f"{names['beta']}(x)": rates.backlog}
    functions = [key.partition("(")[0] for key in own if key != f"{names['D']}(t)"]
    if rates.deterioration != theta:
        names["theta"] = own_name("decay", taken) + ("(t)" if rates.deterioration.has(t) else "")
        own[names["theta"]] = rates.deterioration
    tables = {name: _renamed(table, names) for name, table in paper.items()}
    tables["model"]["functions"] = functions
    concrete = {key: g for key, g in own.items() if g not in (f(t), beta(x))}
    tables["define"] = {
        key: g if isinstance(g, str) else formula_text(g) for key, g in concrete.items()
    } | tables["define"]
    return tables


def parameter_names(rates: Rates) -> list[str]:
    return [*PARAMETERS, *sorted({s.name for s in rates.symbols} - set(PARAMETERS))]


@lru_cache(maxsize=32)
def model_of(rates: Rates) -> Model:
    """The paper's model with these rates, and with what the paper requires of a scenario."""
    names = parameter_names(rates)
    model = read_model(tables_of(rates, names), names)
    return replace(model, requirements=tuple(requirements(rates)))


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_entries(value)) + " }"
    if isinstance(value, list) and isinstance(value[0], Mapping):
        return "[\n" + "".join(f"    {_toml(entry)},\n" for entry in value) + "]"
    return json.dumps(value)


def _entries(table: Mapping[str, Any]) -> list[str]:
    return [f"{k if k.isidentifier() else json.dumps(k)} = {_toml(v)}" for k, v in table.items()]


def as_toml(header: str, tables: Mapping[str, Any], values: Mapping[str, float]) -> str:
    parts = [header]
    numbers = {name: int(v) if v == int(v) and abs(v) < 1e15 else v for name, v in values.items()}
    for name, table in {**tables, "parameters": numbers}.items():
        nested = name in ("options", "levels")
        for title, entries in table.items() if nested else [("", table)]:
            heading = f"[{name}.{title}]" if nested else f"[{name}]"
            parts.append("\n".join([heading, *_entries(entries)]) + "\n")
    return "\n".join(parts)


def model_file(rates: Rates, values: Mapping[str, float]) -> str:
    """The text of the model file."""
    header = "# The model of Darzanou and Skouri (2011), with the rates of a short scenario."
    return as_toml(header, tables_of(rates, values), values)
