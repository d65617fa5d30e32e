"""From the tables of a model file to a model. Formulas are text, numbers or SymPy expressions."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from math import prod
from numbers import Real
from typing import Any

from sympy import Basic, Expr, S

from ramp_sym.errors import InputError, located, shorten, suggestion
from ramp_sym.model.dependence import check_dependence
from ramp_sym.model.limits import (
    MOST_ALTERNATIVES,
    MOST_CONTINUOUS,
    MOST_ENTRIES,
    MOST_WHOLE,
    at_most,
    check_definitions,
)
from ramp_sym.model.model import (
    OBJECTIVE,
    Alternative,
    Condition,
    Definition,
    Level,
    Model,
    Option,
    Stage,
    Variable,
    t,
)
from ramp_sym.notation.formula import read_relations, symbols_named
from ramp_sym.notation.formula_text import formula_text
from ramp_sym.notation.model_formula import TIME, Scope
from ramp_sym.notation.names import canonical
from ramp_sym.notation.values import check_name
from ramp_sym.proof.functions import symbol

TABLES = ("model", "decide", "find", "options", "levels", "define", "parameters")
NOTES = ("name", "title", "description")
_SENSES = {"minimise": False, "minimize": False, "maximise": True, "maximize": True}
_MODEL_KEYS = (*_SENSES, "functions", "integers", "where")


def states_a_model(tables: Mapping[str, Any]) -> bool:
    """Whether these are the tables of a model file, even of one with a slip in it."""
    keys = tables["model"] if isinstance(tables.get("model"), Mapping) else ()
    if any(key in _SENSES for key in keys):
        return True
    return "backlog" not in keys and any(name in tables for name in TABLES[1:-1])


def _table(value: Any, place: str, keys: Sequence[str] = ()) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError("must be a table of names and values", place=place)
    with located(place=place):
        at_most(len(value), MOST_ENTRIES, "entries")
    table = {key if isinstance(key, str) else _text(key): entry for key, entry in value.items()}
    for key in table if keys else ():
        if key not in keys:
            hint = suggestion(key, keys) or f"; the keys are {', '.join(keys)}"
            raise InputError(f"unknown key {shorten(key)}{hint}", place=place)
    return table


def _list(value: Any, place: str) -> Sequence[Any]:
    """One entry may stand without its brackets."""
    entries = value if isinstance(value, list | tuple) else [value]
    with located(place=place):
        at_most(len(entries), MOST_ENTRIES, "entries")
    return entries


def _text(value: Any) -> str:
    if isinstance(value, Basic):
        return formula_text(value)
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise InputError(f"must be a formula in quotes or a number, not {shorten(repr(value))}")
    if isinstance(value, float) and value - value != 0:
        raise InputError(f"must be a finite number, not {value}")
    return str(value)


def _formula(value: Any, scope: Scope, place: str) -> Expr:
    with located(place=place):
        return scope.read(_text(value))


def _conditions(values: Any, scope: Scope, place: str) -> Iterator[Condition]:
    for value in _list(values, place):
        with located(place=place):
            text = " ".join(_text(value).split())
        with located(place=f"{place} `{shorten(text)}`"):
            for relation in read_relations(text, scope.read):
                yield Condition(relation, shorten(text, 80), place)


def _head(key: str, place: str) -> tuple[str, tuple[str, ...]]:
    """`D(t)` as its name and its variables."""
    match = re.fullmatch(r"([^()]*)\(([^()]*)\)\s*", key)
    with located(place=f"{place} {shorten(key)}"):
        names = [match[1], *match[2].split(",")] if match else [key]
        name, *variables = (check_name(canonical(name)) for name in names)
        if len(set(variables)) < len(variables):
            raise InputError("a variable is listed twice")
    return name, tuple(variables)


def _names(values: Any, place: str) -> tuple[str, ...]:
    with located(place=place):
        return tuple(check_name(canonical(_text(value))) for value in _list(values, place))


def _definitions(table: Mapping[str, Any], scope: Scope, place: str) -> Iterator[Definition]:
    for key, value in table.items():
        (name, letters), inside, variables = _head(key, place), scope, []
        for letter in letters:
            variable, inside = inside.binding(letter)
            variables.append(variable)
        at = f"{place} {shorten(key)}"
        yield Definition(name, tuple(variables), _formula(value, inside, at), at)


class _Tables:
    """The tables in their shapes, and the names that they declare."""

    def __init__(self, tables: Mapping[str, Any], parameters: Sequence[str]) -> None:
        for key in tables:
            if key == "horizon":
                raise InputError("a model over a horizon of several cycles is not supported")
            if key not in TABLES + NOTES:
                hint = suggestion(key, TABLES) or f"; the tables are {', '.join(TABLES)}"
                raise InputError(f"unknown table [{shorten(key)}]{hint}")
        self.model = _table(tables.get("model", {}), "[model]", _MODEL_KEYS)
        self.decide, self.find, options, self.levels, self.define = (
            _table(tables.get(name, {}), f"[{name}]") for name in TABLES[1:-1]
        )
        self.options = {
            name: {
                label: _table(entries, f"[options.{shorten(name)}] {shorten(label)}")
                for label, entries in _table(option, f"[options.{shorten(name)}]").items()
            }
            for name, option in options.items()
        }
        self.functions = _names(self.model.get("functions", []), "[model] functions")
        self.places: dict[str, str] = {}
        self.arities: dict[str, int | None] = {}
        self._declare_all(parameters)

    def _declare(self, name: str, place: str, arity: int = 0) -> None:
        if name in self.places:
            earlier = self.places[name]
            cause = f"{name} is defined twice" + (
                f", also in {earlier}" if earlier != place else ""
            )
            raise InputError(cause, place=place)
        if name == TIME and self.levels:
            raise InputError("t is the time in the levels' equations, so rename it", place=place)
        self.places[name] = place
        if arity:
            self.arities[name] = arity

    def _declare_all(self, parameters: Sequence[str]) -> None:
        for name in parameters:
            self._declare(name, "[parameters]")
        for place, table in (("[decide]", self.decide), ("[find]", self.find)):
            for name in _names(list(table), place):
                self._declare(name, place)
        for name in _names(list(self.levels), "[levels]"):
            self._declare(name, "[levels]", 1)
        for name, variables in (_head(key, "[define]") for key in self.define):
            self._declare(name, "[define]", len(variables))
        for option, alternatives in self.options.items():
            for name, arity in _shared_names(option, alternatives):
                self._declare(name, f"[options.{option}]", arity)
        for name in self.functions:
            if name in self.places and (
                name not in self.arities or self.places[name] == "[levels]"
            ):
                cause = f"{name} is listed as a function, but {self.places[name]} makes it none"
                raise InputError(cause, place="[model] functions")
            self.arities.setdefault(name, None)

    @property
    def scope(self) -> Scope:
        numbers = symbols_named(*(name for name in self.places if name not in self.arities))
        return Scope(numbers, self.arities, _names(list(self.levels), "[levels]"))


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
        label: [(n, len(v)) for n, v in (_head(key, place) for key in table if key != "where")]
        for label, table in alternatives.items()
    }
    shared = max(heads.values(), key=len)
    for label, own in heads.items():
        for name, _ in sorted(set(own) ^ set(shared)):
            hint = "; did you mean where?" if suggestion(name, ["where"]) else ""
            cause = f"{name} must be defined in the same way by every alternative{hint}"
            raise InputError(cause, place=f"{place} {label}")
    return shared


def _variables(
    table: Mapping[str, Any], scope: Scope, place: str, whole: Sequence[str] = ()
) -> Iterator[Variable]:
    for key, ends in table.items():
        name = canonical(key)
        if not isinstance(ends, list | tuple) or len(ends) != 2:
            raise InputError('must be a range, such as [0, "T"]', place=f"{place} {name}")
        low, high = (_formula(end, scope, f"{place} {name}") for end in ends)
        yield Variable(symbol(name), low, high, name in whole)


def _level(key: str, value: Any, scope: Scope) -> Level:
    name = canonical(key)
    place = f"[levels.{name}]"
    table = _table(value, place, ("from", "stages", "given"))
    in_time = Scope({**scope.names, TIME: t}, scope.functions, scope.levels)
    stages = []
    for number, entry in enumerate(_list(table.get("stages", []), place), start=1):
        at = f"{place} stage {number}"
        stage = _table(entry, at, ("until", "change", "jump"))
        if missing := [key for key in ("until", "change") if key not in stage]:
            raise InputError(f"`{missing[0]}` is missing", place=at)
        until = _formula(stage["until"], scope, f"{at}, until")
        change = _formula(stage["change"], in_time, f"{at}, change")
        stages.append(Stage(until, change, _formula(stage.get("jump", 0), in_time, f"{at}, jump")))
    if not stages:
        raise InputError('needs `stages`, such as [{ until = "T", change = "-D" }]', place=place)
    given = tuple(_conditions(table.get("given", []), scope, f"{place} given"))
    for condition in given:
        if condition.relation.operator != "=":
            cause = f"`{condition.text}` must be an equation; an inequality goes in `where`"
            raise InputError(cause, place=condition.place)
    if not given:
        raise InputError(
            f'too few conditions: add one, such as given = ["{name}(0) = 0"]', place=place
        )
    start = _formula(table["from"], scope, f"{place} from") if "from" in table else S.Zero
    return Level(name, start, tuple(stages), given)


def _option(name: str, alternatives: Mapping[str, Mapping[str, Any]], scope: Scope) -> Option:
    def alternative(label: str, table: Mapping[str, Any]) -> Alternative:
        place = f"[options.{name}] {label}"
        named = {key: value for key, value in table.items() if key != "where"}
        where = _conditions(table.get("where", []), scope, f"{place}, where")
        return Alternative(label, tuple(_definitions(named, scope, f"{place},")), tuple(where))

    return Option(canonical(name), tuple(alternative(*entry) for entry in alternatives.items()))


def _check_counts(model: Model) -> None:
    with located(place="[decide]"):
        if not model.decisions and not model.options:
            raise InputError("nothing is left to decide: add a range, such as T = [0.01, 5]")
        at_most(len(model.continuous), MOST_CONTINUOUS, "continuous decisions")
        at_most(len(model.decisions) - len(model.continuous), MOST_WHOLE, "whole decisions")
    with located(place="[options]"):
        ways = prod(len(option.alternatives) for option in model.options)
        at_most(ways, MOST_ALTERNATIVES, "ways to choose")
    surplus = sum(len(level.given) - 1 for level in model.levels)
    if surplus != len(model.unknowns):
        cause = (
            f"too {'many' if surplus > len(model.unknowns) else 'few'} conditions: each level needs "
            f"one `given` and each name in [find] one more, which makes "
            f"{len(model.levels) + len(model.unknowns)}, not {len(model.levels) + surplus}"
        )
        raise InputError(cause, place="[levels] given")
    results = [OBJECTIVE, *(v.symbol.name for v in (*model.decisions, *model.unknowns))]
    for name in (*results[1:], *(option.name for option in model.options)):
        if [*results, *(option.name for option in model.options)].count(name) > 1:
            raise InputError(f"{name} would name two parts of the result, so rename one")


def read_model(tables: Mapping[str, Any], parameters: Sequence[str]) -> Model:
    """The model that the tables state, in these parameters."""
    given = _Tables(tables, parameters)
    senses, scope = [key for key in given.model if key in _SENSES], given.scope
    if len(senses) != 1:
        raise InputError("give either `minimise` or `maximise`", place="[model]")
    whole = _names(given.model.get("integers", []), "[model] integers")
    for name in whole:
        if given.places.get(name) != "[decide]":
            raise InputError(f"{name} is not in [decide]", place="[model] integers")
    model = Model(
        maximise=_SENSES[senses[0]],
        objective=_formula(given.model[senses[0]], scope, f"[model] {senses[0]}"),
        decisions=tuple(_variables(given.decide, scope, "[decide]", whole)),
        unknowns=tuple(_variables(given.find, scope, "[find]")),
        options=tuple(_option(*entry, scope) for entry in given.options.items()),
        levels=tuple(_level(*entry, scope) for entry in given.levels.items()),
        definitions=tuple(_definitions(given.define, scope, "[define]")),
        functions=given.functions,
        where=tuple(_conditions(given.model.get("where", []), scope, "[model] where")),
        parameters=tuple(map(symbol, parameters)),
    )
    _check_counts(model)
    check_definitions(model)
    check_dependence(model)
    return model
