"""What a caller asks of a model: a quantity, alternatives and conditions, as a mark gives them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from sympy import And, Basic, Expr, Symbol

from ramp_sym.errors import InputError, located, shorten, suggestion
from ramp_sym.model.model import OBJECTIVE, Choices, Level, Model, t
from ramp_sym.notation.formula import read_relations, symbols_named
from ramp_sym.notation.formula_text import formula_text
from ramp_sym.notation.model_formula import Scope
from ramp_sym.notation.names import canonical
from ramp_sym.output.style import vocabulary_of
from ramp_sym.proof.functions import arbitrary, symbol
from ramp_sym.proof.order import Relation

SLOPE, CURVATURE, HESSIAN = "slope", "curvature", "hessian"
Choose: TypeAlias = str | Mapping[str, str] | Sequence[str] | None
Conditions: TypeAlias = str | Basic | Sequence[str | Basic] | None


@dataclass(frozen=True)
class Request:
    quantity: str  # as a mark names it
    formula: Expr  # in the model's names
    variables: tuple[Symbol, ...] = ()  # to differentiate in
    is_hessian: bool = False
    level: Level | None = None
    choices: Choices = ()
    when: tuple[Relation, ...] = ()


def _decisions(word: str, names: Sequence[str], model: Model) -> tuple[Symbol, ...]:
    continuous = {x.name: x for x in model.continuous}
    most = {SLOPE: 1, CURVATURE: 2, HESSIAN: 0}[word]
    if not continuous:
        raise InputError(f"the model has no continuous decision, and so no {word}")
    if len(names) > most:
        raise InputError(f"`{word}` takes {('no decision', 'one decision', 'one or two')[most]}")
    if not names and most and len(continuous) > 1:
        raise InputError(f"name the decision: {' or '.join(f'`{word} {x}`' for x in continuous)}")
    chosen = [canonical(name, continuous) for name in names] or list(continuous)
    for name in chosen:
        if name not in continuous:
            listed = ", ".join(continuous)
            raise InputError(f"{shorten(name)} is not a continuous decision; choose from {listed}")
    return tuple(continuous[name] for name in (chosen * 2)[:most])


def _subject(text: str, model: Model) -> Request:
    levels = {level.name: level for level in model.levels}
    formulas = {name: arbitrary(name)(t) for name in levels}
    formulas |= {v.symbol.name: v.symbol for v in model.unknowns}
    for name, variables, *_ in model.every_definition:
        formulas[name] = arbitrary(name)(*variables) if variables else symbol(name)
    word, *names = text.replace(",", " ").split() or [""]
    name = canonical(re.sub(r"\(.*\)$", "", text), formulas)
    if name in formulas and not (names and word in (SLOPE, CURVATURE)):
        return Request(name, formulas[name], level=levels.get(name))
    if text == OBJECTIVE:
        return Request(OBJECTIVE, model.objective)
    if word in (SLOPE, CURVATURE, HESSIAN):
        variables = _decisions(word, names, model)
        quantity = " ".join([word, *map(str, dict.fromkeys(variables))])
        return Request(quantity, model.objective, variables, word == HESSIAN)
    known = [*formulas, OBJECTIVE, SLOPE, CURVATURE, HESSIAN]
    hint = "" if name in model.names else suggestion(name, known)
    raise InputError(
        f"unknown quantity {shorten(text)!r}{hint or '; choose from ' + ', '.join(known)}"
    )


def _chosen(choose: Choose, model: Model) -> Iterator[tuple[str, str]]:
    options = {option.name: option.names for option in model.options}
    if isinstance(choose, Mapping):
        yield from ((canonical(str(name), options), str(label)) for name, label in choose.items())
        return
    for text in [choose] if isinstance(choose, str) else choose or ():
        # A label may hold a comma or a space, so the text is cut only before the next name.
        for clause in re.split(r"(?:\s*,\s*|\s+and\s+|\s+)(?=\w+\s*=)", str(text).strip()):
            name, sign, label = (part.strip() for part in clause.partition("="))
            owners = [option for option, labels in options.items() if name in labels]
            if not sign and len(owners) != 1:
                raise InputError(f"write choose as OPTION=ALTERNATIVE, not {shorten(clause)!r}")
            yield (canonical(name, options), label) if sign else (owners[0], name)


def _clauses(text: str) -> Iterator[str]:
    """Cut at each comma or `and` that no bracket holds."""
    start = 0
    for match in re.finditer(r",|\band\b", text):
        if text.count("(", 0, match.start()) == text.count(")", 0, match.start()):
            yield text[start : match.start()]
            start = match.end()
    yield text[start:]


def _relations(when: Conditions, model: Model) -> Iterator[Relation]:
    if isinstance(when, str):
        vocabulary = vocabulary_of(model)
        counts = {d.name: len(d.variables) for d in model.every_definition}
        functions = {name: counts.get(name, 1) for name in vocabulary.functions}
        scope = Scope(symbols_named(*vocabulary.numbers), functions)
        with located(place=f"when `{shorten(when)}`"):
            for clause in _clauses(when) if when.strip() else ():
                yield from read_relations(clause, scope.read)
    elif isinstance(when, And | list | tuple):
        for part in when.args if isinstance(when, And) else when:
            yield from _relations(part, model)
    elif isinstance(when, Basic):
        yield from _relations(formula_text(when), model)
    elif when is not None:
        raise InputError(f'`when` takes a condition such as "a <= b", not {shorten(repr(when))}')


def read_request(text: str, choose: Choose, when: Conditions, model: Model) -> Request:
    """`text` is a quantity, or a whole mark. `choose` and `when` add to its clauses."""
    subjects, pairs, relations = [], list(_chosen(choose, model)), list(_relations(when, model))
    for clause in filter(None, map(str.strip, str(text).split(";"))):
        word, _, rest = clause.partition(" ")
        if word == "choose" and rest:
            pairs += _chosen(rest, model)
        elif word == "when" and rest:
            relations += _relations(rest, model)
        elif rest and word in (option.name for option in model.options):
            pairs.append((word, rest.strip()))
        else:
            subjects.append(clause)
    if len(subjects) != 1:
        raise InputError(f"name one quantity, not {shorten(str(text))!r}")
    for name, label in pairs:
        if dict(pairs)[name] != label:
            raise InputError(f"two alternatives are chosen for {shorten(name)}")
    subject = _subject(subjects[0], model)
    return Request(
        **{**vars(subject), "choices": model.choices(dict(pairs)), "when": tuple(relations)}
    )
