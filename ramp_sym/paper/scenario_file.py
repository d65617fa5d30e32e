"""Scenario files, in TOML."""

from collections.abc import Mapping
from typing import Any

from ramp_sym.errors import InputError, shorten, suggestion
from ramp_sym.paper.scenario import Scenario, make_scenario

_TABLES = ("model", "parameters")
_NOTES = ("name", "title", "description")


def scenario_from(tables: Mapping[str, Any], source: str) -> Scenario:
    for key in tables:
        if key not in _TABLES + _NOTES:
            hint = suggestion(key, _TABLES) or "; a file has [model] and [parameters]"
            raise InputError(f"unknown entry {shorten(key)}{hint}", source=source)
    for key in _TABLES:
        if not isinstance(tables.get(key), dict):
            raise InputError(f"the table [{key}] is missing", source=source)
    return make_scenario(tables["model"], tables["parameters"], source)
