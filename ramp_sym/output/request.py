"""What a caller asks of a model: a quantity, alternatives and conditions, as a mark gives them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from sympy import And, Basic, Expr

from ramp_sym.audit.mark_reading import listed
from ramp_sym.audit.marks import IDENTITY, Context, Mark
from ramp_sym.audit.model_file.quantities import WORDS, Quantity, claimable, read_quantity
from ramp_sym.audit.subject import Kind
from ramp_sym.errors import InputError, located, shorten, suggestion
from ramp_sym.model.dependence import rests_on
from ramp_sym.model.model import Model, t
from ramp_sym.notation.formula import read_relations, symbols_named
from ramp_sym.notation.formula_text import formula_text
from ramp_sym.notation.model_formula import Scope
from ramp_sym.notation.names import canonical
from ramp_sym.output.style import vocabulary_of
from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.functions import Arbitrary, symbol
from ramp_sym.proof.order import Relation

Choose: TypeAlias = str | Mapping[str, str] | Sequence[str] | None
Conditions: TypeAlias = str | Basic | Sequence[str | Basic] | None


@dataclass(frozen=True)
class Request(Mark):
    """`call` is a function or a level at the arguments asked for, if these are not its own."""

    call: Expr | None = None

    def formula(self, model: Model) -> Expr:
        return Quantity(model, self).formula if self.call is None else self.call

    def in_own_variables(self, when: Sequence[Relation], model: Model) -> tuple[Relation, ...]:
        """As a mark must have them, since it knows no letter that the caller chose."""
        pairs = zip(self.formula(model).args, Quantity(model, self).formula.args, strict=True)
        own = {g: x for g, x in pairs if g.is_Symbol and g.name not in model.names}
        return tuple(Relation(substitute(a, own), sign, substitute(b, own)) for a, sign, b in when)


def _scope(model: Model, *further: str) -> Scope:
    vocabulary = vocabulary_of(model)
    counts = {d.name: len(d.variables) for d in model.every_definition}
    functions = {name: counts.get(name, 1) for name in vocabulary.functions}
    return Scope(symbols_named(*vocabulary.numbers, *further), functions)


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
    whole = [d.symbol.name for d in model.decisions if d.whole and d.symbol.name in mark.arguments]
    if whole and Quantity(model, mark).is_derivative:
        raise InputError(f"`{word}` takes a continuous decision, and {whole[0]} is whole")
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
        with located(place=f"when `{shorten(when)}`"):
            for clause in listed(when) if when.strip() else ():
                yield from read_relations(clause, _scope(model).read)
    elif isinstance(when, And | list | tuple):
        for part in when.args if isinstance(when, And) else when:
            yield from _relations(part, model)
    elif isinstance(when, Basic):
        yield from _relations(formula_text(when), model)
    elif when is not None:
        raise InputError(f'`when` takes a condition such as "a <= b", not {shorten(repr(when))}')


def _written_call(text: str, model: Model) -> Expr:
    """Each argument is a formula in the model's names, or a letter that the model does not use."""
    parts = (canonical(part.strip()) for part in text.partition("(")[2][:-1].split(","))
    letters = (part for part in parts if part.isidentifier() and part not in model.names)
    with located(place=f"`{shorten(text)}`"):
        call = _scope(model, *letters).read(text)
        if not isinstance(call, Arbitrary):
            raise InputError("ask for one function or level, and its arguments")
    return call


def _in_the_files_letters(own: Expr, model: Model) -> Expr:
    """A variable that hides a decision or a parameter stays renamed only if both are needed."""
    stated = [d for d in model.every_definition if d.name == own.stem]
    held = rests_on(model, (d.body for d in stated))
    solved = {*(level.name for level in model.levels), *(u.symbol.name for u in model.unknowns)}
    if not stated or held & solved:  # what is solved for may rest on any name
        return own
    free = {x.name for x in (*model.parameters, *(d.symbol for d in model.decisions))} - held
    pairs = zip(stated[0].letters, own.args, strict=True)
    return own.func(*(symbol(letter) if letter in free else x for letter, x in pairs))


def _with_call(request: Request, text: str, model: Model) -> Request:
    quantity = Quantity(model, request)
    if quantity.role.kind is not Kind.FUNCTION:
        return request
    own = quantity.formula
    call = _written_call(text, model) if "(" in text else _in_the_files_letters(own, model)
    if quantity.role.level and call == own:
        ties = (r for r in request.when if r.operator == "=")
        times = (b for r in ties for a, b in (r[::2], r[::-2]) if a == t)
        call = own.func(next((time for time in times if t not in free_symbols(time)), t))
    if call == own:
        return request
    if not quantity.role.level:
        return replace(request, call=call)
    time = {t: call.args[0]}
    at = (Relation(substitute(a, time), sign, substitute(b, time)) for a, sign, b in request.when)
    return replace(request, call=call, when=tuple(r for r in at if r != (r.low, "=", r.low)))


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
    choices, mark = model.choices(dict(pairs)), _subject(subjects[0], model)
    request = Request(
        mark.quantity, choices, tuple(relations), arguments=mark.arguments, is_link=mark.is_link
    )
    return _with_call(request, subjects[0], model)
