"""Scenario files, in TOML."""

from collections.abc import Mapping
from typing import Any

from ramp_sym.errors import InputError, shorten, suggestion
from ramp_sym.paper.scenario import EXPAND, Scenario, make_scenario

_TABLES = ("model", "parameters")
_NOTES = ("name", "title", "description")
_ONLY_TWO = f"; a short scenario has [model] and [parameters], and for more, {EXPAND}"


def scenario_from(tables: Mapping[str, Any], source: str) -> Scenario:
    for key in tables:
        if key not in _TABLES + _NOTES:
            hint = suggestion(key, _TABLES) or _ONLY_TWO
            raise InputError(f"unknown entry {shorten(key)}{hint}", source=source)
    for key in _TABLES:
        if not isinstance(tables.get(key), dict):
            raise InputError(f"the table [{key}] is missing", source=source)
    return make_scenario(tables["model"], tables["parameters"], source)
