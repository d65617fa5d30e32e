"""What a caller asks of a model: a quantity, alternatives and conditions, as a mark gives them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from sympy import And, Basic

from ramp_sym.audit.mark_reading import listed
from ramp_sym.audit.marks import IDENTITY, Context, Mark
from ramp_sym.audit.model_file.quantities import WORDS, claimable, read_quantity
from ramp_sym.errors import InputError, located, shorten, suggestion
from ramp_sym.model.model import Model
from ramp_sym.notation.formula import read_relations, symbols_named
from ramp_sym.notation.formula_text import formula_text
from ramp_sym.notation.model_formula import Scope
from ramp_sym.notation.names import canonical
from ramp_sym.output.style import vocabulary_of
from ramp_sym.proof.order import Relation

Choose: TypeAlias = str | Mapping[str, str] | Sequence[str] | None
Conditions: TypeAlias = str | Basic | Sequence[str | Basic] | None


def _subject(text: str, model: Model) -> Mark:
    word, _, rest = text.partition(" ")
    if "(" in word:  # D(s, t)
        word, rest = text, ""
    decisions = [x.name for x in model.continuous]
    if word.partition("(")[0] in decisions and not rest:
        raise InputError(f"{word} is a decision, and has no formula; `slope {word}` fixes it")
    is_parameter = word in model.names and word not in claimable(model)
    mark = None if is_parameter else read_quantity(word, rest.strip(), model, Context(frozenset()))
    if mark is None or mark.quantity == IDENTITY:
        known = [name for name in (*claimable(model), *WORDS) if name not in decisions]
        hint = "" if is_parameter else suggestion(word, known)
        raise InputError(
            f"unknown quantity {shorten(text)!r}{hint or '; choose from ' + ', '.join(known)}"
        )
    return mark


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


def _relations(when: Conditions, model: Model) -> Iterator[Relation]:
    if isinstance(when, str):
        vocabulary = vocabulary_of(model)
        counts = {d.name: len(d.variables) for d in model.every_definition}
        functions = {name: counts.get(name, 1) for name in vocabulary.functions}
        scope = Scope(symbols_named(*vocabulary.numbers), functions)
        with located(place=f"when `{shorten(when)}`"):
            for clause in listed(when) if when.strip() else ():
                yield from read_relations(clause, scope.read)
    elif isinstance(when, And | list | tuple):
        for part in when.args if isinstance(when, And) else when:
            yield from _relations(part, model)
    elif isinstance(when, Basic):
        yield from _relations(formula_text(when), model)
    elif when is not None:
        raise InputError(f'`when` takes a condition such as "a <= b", not {shorten(repr(when))}')


def read_request(text: str, choose: Choose, when: Conditions, model: Model) -> Mark:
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
    choices = model.choices(dict(pairs))
    return replace(_subject(subjects[0], model), choices=choices, when=tuple(relations))
