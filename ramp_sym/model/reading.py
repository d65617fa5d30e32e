"""From the tables of a model file to a model. Formulas are text, numbers or SymPy expressions."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import prod
from typing import Any

import sympy
from sympy import Expr, S

from ramp_sym.errors import InputError, located, shorten
from ramp_sym.model.dependence import check_dependence
from ramp_sym.model.limits import (
    MOST_ALTERNATIVES,
    MOST_CONTINUOUS,
    MOST_CYCLES,
    MOST_STAGES,
    MOST_WHOLE,
    at_most,
    check_definitions,
    names_in,
)
from ramp_sym.model.model import (
    COUNT,
    OBJECTIVE,
    Alternative,
    Condition,
    Definition,
    Horizon,
    Level,
    Model,
    Option,
    Stage,
    Variable,
    t,
)
from ramp_sym.model.tables import SENSES, Tables, head_of, level_name, list_of, table_of
from ramp_sym.notation.entries import entry_text, functions_called
from ramp_sym.notation.formula import read_relations
from ramp_sym.notation.model_formula import TIME, Scope
from ramp_sym.notation.names import canonical
from ramp_sym.proof.cases import has_switch
from ramp_sym.proof.functions import symbol


def _text(value: Any, scope: Scope) -> str:
    for name in functions_called(value):
        if scope.spelling(name) in scope.names:
            raise InputError(f"{name} is used as a function, but the model makes it a number")
    return entry_text(value)


def _formula(value: Any, scope: Scope, place: str) -> Expr:
    with located(place=place):
        return scope.read(_text(value, scope))


def _conditions(values: Any, scope: Scope, place: str) -> Iterator[Condition]:
    for value in list_of(values, place):
        if isinstance(value, sympy.And):
            yield from _conditions(list(sympy.ordered(value.args)), scope, place)
        elif value is sympy.false:
            raise InputError("SymPy finds a condition false for every point", place=place)
        elif value is not sympy.true:  # as Q >= 0 is for a positive symbol
            with located(place=place):
                text = " ".join(_text(value, scope).split())
            with located(place=f"{place} `{shorten(text)}`"):
                relations = read_relations(text, scope.read)
            yield from (Condition(relation, shorten(text, 80), place) for relation in relations)


def _definitions(table: Mapping[str, Any], scope: Scope, place: str) -> Iterator[Definition]:
    for key, value in table.items():
        (name, letters), inside, variables = head_of(key, place), scope, []
        for letter in letters:
            variable, inside = inside.binding(letter)
            variables.append(variable)
        at = f"{place} {shorten(key)}"
        yield Definition(name, tuple(variables), _formula(value, inside, at), at, letters)


def _variables(
    table: Mapping[str, Any], scope: Scope, place: str, whole: Sequence[str] = ()
) -> Iterator[Variable]:
    for key, value in table.items():
        name, ends = canonical(key), list_of(value, place)
        if len(ends) != 2 or isinstance(value, set):
            raise InputError('must be a range, such as [0, "T"]', place=f"{place} {name}")
        low, high = (_formula(end, scope, f"{place} {name}") for end in ends)
        yield Variable(symbol(name), low, high, name in whole)


def _level(key: str, value: Any, scope: Scope) -> Level:
    name = level_name(key)
    place = f"[levels.{name}]"
    table = table_of(value, place, ("from", "stages", "given"))
    in_time = Scope({**scope.names, TIME: t}, scope.functions, scope.levels)
    stages = []
    for number, entry in enumerate(list_of(table.get("stages", []), place), start=1):
        at = f"{place} stage {number}"
        stage = table_of(entry, at, ("until", "change", "jump"))
        if missing := [key for key in ("until", "change") if key not in stage]:
            raise InputError(f"`{missing[0]}` is missing", place=at)
        until = _formula(stage["until"], scope, f"{at}, until")
        change = _formula(stage["change"], in_time, f"{at}, change")
        stages.append(Stage(until, change, _formula(stage.get("jump", 0), in_time, f"{at}, jump")))
    with located(place=place):
        at_most(len(stages), MOST_STAGES, "stages")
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


def _counts(value: Any) -> tuple[int, int]:
    with located(place="[horizon] count"):
        ends = list(map(entry_text, list_of(value, "[horizon] count")))
        if not 0 < len(ends) < 3 or not all(re.fullmatch(r"[0-9]{1,99}(\.0)?", g) for g in ends):
            raise InputError("must be a range of whole numbers, such as [1, 30]")
        fewest, most = (int(end.removesuffix(".0")) for end in (ends[0], ends[-1]))
        at_most(most, MOST_CYCLES, "cycles")
        if not 1 <= fewest <= most:
            raise InputError("must run upwards, from 1 or more")
    return fewest, most


def _with_horizon(model: Model, given: Tables) -> Model:
    """The ends of a cycle become the first two decisions."""
    place, (start, end) = "[horizon] length", map(symbol, given.ends)
    length = _formula(given.horizon["length"], given.scope, place)
    numbers = {symbol(d.name): d.body for d in model.definitions if not d.variables}
    while not length.free_symbols.isdisjoint(numbers):
        length = length.xreplace(numbers)
    if others := sorted(names_in(length) - {p.name for p in model.parameters}):
        raise InputError(f"it may rest on parameters alone, not on {others[0]}", place=place)
    if length.has(sympy.Integral, sympy.Sum) or has_switch(length):
        raise InputError("must be a plain formula, with no integral, sum or cases", place=place)
    for level, table in zip(model.levels, given.levels.values(), strict=True):
        if "from" not in table and end in level.edges[-1].free_symbols:
            cause = f'it would start at 0 in every cycle; add from = "{start}", or from = 0 if so'
            raise InputError(cause, place=f"[levels.{level.name}]")
    ends = Variable(start, S.Zero, length), Variable(end, start, length)
    horizon = Horizon(length, start, end, *_counts(given.horizon["count"]))
    return replace(model, decisions=(*ends, *model.decisions), horizon=horizon)


def _check_counts(model: Model, has_horizon: bool) -> None:
    with located(place="[decide]"):
        if not (model.decisions or model.options or has_horizon):
            raise InputError("nothing is left to decide: add a range, such as T = [0.01, 5]")
        at_most(len(model.continuous), MOST_CONTINUOUS, "continuous decisions")
        at_most(len(model.decisions) - len(model.continuous), MOST_WHOLE, "whole decisions")
    with located(place="[options]"):
        ways = prod(len(option.alternatives) for option in model.options)
        at_most(ways, MOST_ALTERNATIVES, "ways to choose")
    surplus = sum(len(level.given) - 1 for level in model.levels)
    if surplus != len(model.unknowns):
        cause = (
            f"too {'many' if surplus > len(model.unknowns) else 'few'} conditions: each level "
            "needs one `given` and each name in [find] one more, which makes "
            f"{len(model.levels) + len(model.unknowns)}, not {len(model.levels) + surplus}"
        )
        raise InputError(cause, place="[levels] given")


def _check_result_names(model: Model) -> None:
    """An exported solver returns these side by side."""
    parts = [(v.symbol.name, "[decide]") for v in model.decisions]
    parts += [(v.symbol.name, "[find]") for v in model.unknowns]
    parts += [(option.name, f"[options.{option.name}]") for option in model.options]
    taken = {OBJECTIVE, COUNT} if model.horizon else {OBJECTIVE}
    for name, place in parts:
        if name in taken:
            cause = f"{name} would name two parts of the result, so rename one"
            raise InputError(cause, place=place)
        taken.add(name)


def read_model(tables: Mapping[str, Any], parameters: Sequence[str]) -> Model:
    """The model that the tables state, in these parameters."""
    given = Tables(tables, parameters)
    senses, scope = [key for key in given.model if key in SENSES], given.scope
    if len(senses) != 1:
        raise InputError("give either `minimise` or `maximise`", place="[model]")
    whole = given.listed("integers")
    for name in whole:
        if given.places.get(name) != "[decide]":
            raise InputError(f"{name} is not in [decide]", place="[model] integers")
    model = Model(
        maximise=SENSES[senses[0]],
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
    _check_counts(model, bool(given.horizon))
    check_definitions(model)
    if given.horizon:
        model = _with_horizon(model, given)
    _check_result_names(model)
    check_dependence(model)
    return model
