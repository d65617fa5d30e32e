"""Scenario files, in TOML."""

import re
import tomllib
from pathlib import Path
from typing import Any

from ramp_sym.errors import InputError, shorten, suggestion
from ramp_sym.notation.text import read_text
from ramp_sym.paper.scenario import Scenario, make_scenario

LARGEST_FILE = 100_000
_TABLES = ("model", "parameters")
_NOTES = ("name", "title", "description")
_HINTS = (
    (r"[“”‘’]", 'use straight quotes: "…"'),
    (r"=\s*-?\d+,\d", "write decimals with a point"),
    (r"=\s*-?\.\d", "write a digit before the point"),
    (r"=\s*[^\s\"'\[{]*[A-Za-z%/*]", "put a formula or a percentage in quotes"),
)


def _parse(text: str, source: str) -> dict[str, Any]:
    # TOML wants quotes round a key such as μ, and nobody types them.
    text = re.sub(r"(?m)^([ \t]*)(\w*[^\W\x00-\x7f]\w*)(?=[ \t]*=)", r'\1"\2"', text)
    text = text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{MINUS SIGN}", "-")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rstrip(")").partition(" (at ")
        number = re.match(r"line (\d+)", place)
        line = text.split("\n")[int(number[1]) - 1] if number else text.split("\n")[-1]
        hint = next((f"; {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")
        cause = f"not valid TOML in `{shorten(line.strip())}`: {shorten(cause, 80).lower()}{hint}"
        raise InputError(cause, source=source, place=place) from None
    except (RecursionError, ValueError):
        raise InputError("nested too deeply, or a number is too long", source=source) from None


def read_scenario(path: Path) -> Scenario:
    source = str(path)
    tables = _parse(read_text(path, LARGEST_FILE), source)
    for key in tables:
        if key not in _TABLES + _NOTES:
            hint = suggestion(key, _TABLES) or "; a file has [model] and [parameters]"
            raise InputError(f"unknown entry {shorten(key)}{hint}", source=source)
    for key in _TABLES:
        if not isinstance(tables.get(key), dict):
            raise InputError(f"the table [{key}] is missing", source=source)
    return make_scenario(tables["model"], tables["parameters"], source)
