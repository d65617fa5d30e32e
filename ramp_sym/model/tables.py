"""The tables of a model file in their shapes, and the names that they declare."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from sympy import Lambda, Tuple
from sympy.core.function import AppliedUndef

from ramp_sym.errors import InputError, located, nearest, shorten, suggestion
from ramp_sym.model.limits import MOST_ENTRIES, at_most
from ramp_sym.notation.entries import entry_text
from ramp_sym.notation.formula import symbols_named
from ramp_sym.notation.model_formula import TIME, Scope
from ramp_sym.notation.names import canonical
from ramp_sym.notation.values import check_name

TABLES = ("model", "decide", "find", "options", "levels", "define", "horizon", "parameters")
NOTES = ("name", "title", "description")
SENSES = {"minimise": False, "minimize": False, "maximise": True, "maximize": True}
_MODEL_KEYS = (*SENSES, "functions", "integers", "where")
_HORIZON_KEYS = {"length": '"H"', "cycle": '["t0", "T"]', "count": "[1, 30]"}


def states_a_model(tables: Mapping[str, Any]) -> bool:
    """Whether these are the tables of a model file, even of one with a slip in it."""
    keys = tables["model"] if isinstance(tables.get("model"), Mapping) else ()
    if any(nearest(key, SENSES, 0.75) for key in keys):
        return True
    is_short = any(key in keys for key in ("backlog", "demand", "phases"))
    return not is_short and any(name in tables for name in TABLES[1:-1])


def table_of(value: Any, place: str, keys: Sequence[str] = ()) -> Mapping[str, Any]:
    """A table with its keys as text. If `keys` are given, it may have no others."""
    table: dict[str, Any] = {}
    with located(place=place):
        if not isinstance(value, Mapping):
            raise InputError("must be a table of names and values")
        at_most(len(value), MOST_ENTRIES, "entries")
        for given, entry in value.items():
            key = entry_text(given)
            if keys and key not in keys:
                hint = suggestion(key, keys) or f"; the keys are {', '.join(keys)}"
                raise InputError(f"unknown key {shorten(key)}{hint}")
            if isinstance(entry, Lambda):
                key, entry = _as_function(given, entry)
            if key in table:
                raise InputError(f"{shorten(key)} is defined twice")
            table[key] = entry
    return table


def _as_function(key: Any, function: Lambda) -> tuple[str, Any]:
    name, *variables = map(entry_text, (key, *function.variables))
    if isinstance(key, AppliedUndef) and len(key.args) != len(variables):
        raise InputError(f"{name} and its Lambda differ in their variables")
    return f"{name.partition('(')[0]}({', '.join(variables)})", function.expr


def list_of(value: Any, place: str) -> Sequence[Any]:
    """One entry may stand without its brackets."""
    is_array = getattr(value, "ndim", 0) == 1
    entries = list(value) if is_array or isinstance(value, list | tuple | set | Tuple) else [value]
    with located(place=place):
        at_most(len(entries), MOST_ENTRIES, "entries")
    return entries


def head_of(key: str, place: str) -> tuple[str, tuple[str, ...]]:
    """`D(t)` as its name and its variables."""
    match = re.fullmatch(r"([^()]*)\(([^()]*)\)\s*", key)
    with located(place=f"{place} {shorten(key)}"):
        names = [match[1], *match[2].split(",")] if match else [key]
        name, *variables = (check_name(canonical(name)) for name in names)
        if len(set(variables)) < len(variables):
            raise InputError("a variable is listed twice")
    return name, tuple(variables)


def _bare_name(key: str, place: str) -> str:
    with located(place=f"{place} {shorten(key)}"):
        return check_name(canonical(key))


def level_name(key: str) -> str:
    """Of a level that is listed as I or as I(t)."""
    name, variables = head_of(key, "[levels]")
    if variables not in ((), (TIME,)):
        raise InputError("a level is a function of t alone", place=f"[levels] {shorten(key)}")
    return name


class Tables:
    """Checks the shapes of the tables, and that no name is declared twice."""

    def __init__(self, tables: Mapping[str, Any], parameters: Sequence[str]) -> None:
        for key in tables:
            _check_heading(key)
        self.model = table_of(tables.get("model", {}), "[model]", _MODEL_KEYS)
        self.decide, self.find, options, self.levels, self.define = (
            table_of(tables.get(name, {}), f"[{name}]") for name in TABLES[1:-2]
        )
        self.horizon = _horizon_table(tables["horizon"]) if "horizon" in tables else {}
        self.ends = _ends(self.horizon["cycle"]) if self.horizon else ()
        self.options = {
            name: {
                label: table_of(entries, f"[options.{shorten(name)}] {shorten(label)}")
                for label, entries in table_of(option, f"[options.{shorten(name)}]").items()
            }
            for name, option in options.items()
        }
        self.functions = self.listed("functions")
        self.places: dict[str, str] = {}
        self.arities: dict[str, int | None] = {}
        self._declare_all(parameters)

    def listed(self, key: str) -> tuple[str, ...]:
        """The names under a key of [model]. A function may come with its variables."""
        place = f"[model] {key}"
        with located(place=place):
            entries = map(entry_text, list_of(self.model.get(key, []), place))
            return tuple(dict.fromkeys(head_of(entry, place)[0] for entry in entries))

    def _declare(self, name: str, place: str, arity: int = 0) -> None:
        if name in self.places:
            also = f", also in {self.places[name]}" if self.places[name] != place else ""
            raise InputError(f"{name} is defined twice{also}", place=place)
        if name == TIME and self.levels:
            raise InputError("t is the time in the levels' equations, so rename it", place=place)
        self.places[name] = place
        if arity:
            self.arities[name] = arity

    def _declare_all(self, parameters: Sequence[str]) -> None:
        for name in parameters:
            self._declare(name, "[parameters]")
        for name in self.ends:
            self._declare(name, "[horizon] cycle")
        for place, table in (("[decide]", self.decide), ("[find]", self.find)):
            for key in table:
                self._declare(_bare_name(key, place), place)
        for key in self.levels:
            self._declare(level_name(key), "[levels]", 1)
        for name, variables in (head_of(key, "[define]") for key in self.define):
            self._declare(name, "[define]", len(variables))
        for option, alternatives in self.options.items():
            for name, arity in _shared_names(option, alternatives):
                self._declare(name, f"[options.{option}]", arity)
        for name in self.functions:
            place = self.places.get(name, "")
            if place == "[levels]" or (place and name not in self.arities):
                cause = f"{name} is listed as a function, but {place} makes it none"
                raise InputError(cause, place="[model] functions")
            self.arities.setdefault(name, None)

    @property
    def scope(self) -> Scope:
        numbers = symbols_named(*(name for name in self.places if name not in self.arities))
        return Scope(numbers, self.arities, tuple(map(level_name, self.levels)))


def _horizon_table(value: Any) -> Mapping[str, Any]:
    table = table_of(value, "[horizon]", tuple(_HORIZON_KEYS))
    for key, example in _HORIZON_KEYS.items():
        if key not in table:
            raise InputError(f"`{key}` is missing, such as {key} = {example}", place="[horizon]")
    return table


def _ends(value: Any) -> tuple[str, ...]:
    place = "[horizon] cycle"
    with located(place=place):
        names = list(map(entry_text, list_of(value, place)))
        if len(names) != 2 or isinstance(value, set):
            raise InputError(f"must name a cycle's two ends, such as {_HORIZON_KEYS['cycle']}")
    return tuple(_bare_name(name, place) for name in names)


def _check_heading(key: str) -> None:
    if key in _MODEL_KEYS:
        raise InputError(f"`{key}` must stand under the heading [model]")
    if key not in TABLES + NOTES:
        hint = suggestion(key, TABLES) or f"; the tables are {', '.join(TABLES)}"
        raise InputError(f"unknown table [{shorten(key)}]{hint}")


def _shared_names(option: str, alternatives: Mapping[str, Any]) -> list[tuple[str, int]]:
    """(name, number of variables) for what every alternative defines."""
    place = f"[options.{shorten(option)}]"
    with located(place=place):
        check_name(canonical(option))
        if not alternatives:
            raise InputError('needs alternatives, such as cash = { M = "0" }')
        for label in alternatives:
            if not re.fullmatch(r"[A-Za-z0-9][\w-]{0,39}", label, re.ASCII):
                raise InputError(f"{shorten(label)!r} must be up to 40 letters, digits, _ or -")
    heads = {
        label: [(n, len(v)) for n, v in (head_of(key, place) for key in table if key != "where")]
        for label, table in alternatives.items()
    }
    shared = max(heads.values(), key=len)
    for label, own in heads.items():
        for name, _ in sorted(set(own) ^ set(shared)):
            if nearest(name, ["where"]):
                raise InputError(f"unknown key {name}; did you mean where?", place=place)
            cause = f"{name} must be defined in the same way by every alternative"
            raise InputError(cause, place=f"{place} {label}")
    return shared
