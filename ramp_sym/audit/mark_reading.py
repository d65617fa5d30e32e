"""From the text of `% ramp-sym:` comments to marks."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from sympy import Expr

from ramp_sym.audit.given import Given
from ramp_sym.audit.marks import IDENTITY, POSITIVE, SKIP, Context, Mark
from ramp_sym.errors import InputError, shorten, suggestion
from ramp_sym.notation.formula import FUNCTIONS, read_relations
from ramp_sym.notation.latex.tokens import Token
from ramp_sym.notation.names import GREEK, canonical
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.order import Relation

if TYPE_CHECKING:
    from ramp_sym.audit.subject import Subject

_DECLARATIONS = ("functions", "symbols", "write", "let")
KEYWORDS = (IDENTITY, SKIP, "assume", "when", "root", "erratum", *_DECLARATIONS)
_WORD = re.compile(r"(?![eE][+-]?\d(?<=\d..)|[eE][+-]\d(?<=\d...))[^\W\d]\w*")  # not the e of 1e-3
_FUNCTIONS = (*FUNCTIONS, "abs", "min", "max", "erf")
_NAME = r"[A-Za-z][A-Za-z0-9_,]*\*?"


def read_name(text: str, known: Container[str] = ()) -> str:
    name = canonical(re.sub(r"\\(mathrm|mathit|text)|\^|\(.*\)", "", text), known)
    if not re.fullmatch(_NAME, name):
        raise InputError(f"expected a name, not {shorten(text.strip())!r}")
    return name


def read_names(text: str, known: Container[str] = ()) -> list[str]:
    return [read_name(part, known) for part in re.findall(r"(?:\{[^}]*\}|[^,\s])+", text)]


def listed(text: str) -> list[str]:
    """The parts between commas and `and`. A comma in round brackets separates arguments."""
    parts, start = [], 0
    for separator in re.finditer(r",|\band\b", text):
        if text.count("(", 0, separator.start()) <= text.count(")", 0, separator.start()):
            parts.append(text[start : separator.start()])
            start = separator.end()
    return [*parts, text[start:]]


def _spelt(text: str, context: Context, subject: Subject) -> str:
    """With each word as the manuscript has it. One that is no name may be a product, as bp is."""
    known = {*subject.names, *context.aliases, *context.abbreviations, *context.functions}

    def respelt(match: re.Match[str]) -> str:
        word = match[0]
        is_call = text[match.end() :].lstrip().startswith("(")
        if len(word) == 1 or canonical(word, known) in known or (is_call and word in _FUNCTIONS):
            return word
        if name := context.written.spelling(word):
            return name if name.isidentifier() else word
        factors = None if word in GREEK else context.written.factors(word)
        return " ".join(factors) if factors and all(map(str.isidentifier, factors)) else word

    return _WORD.sub(respelt, text)


def _formula(text: str, context: Context, subject: Subject) -> Expr:
    """In a mark, the model's names come first; then the author's; any other is a new symbol."""
    text = re.sub(r"\\(cdot|times)\b", "*", text).replace("\\", " ")
    text = re.sub(r"(\^|\bsqrt\s*)\{([^{}]*)\}", r"\1(\2)", text)
    if re.search(r"\bfrac\b", text):
        raise InputError(r"write a/b for \frac{a}{b}")
    text, known = _spelt(re.sub(r"[{}$]", "", text), context, subject), subject.names
    names = {canonical(name, known) for name in _WORD.findall(text)}
    names -= {name for name in re.findall(r"(\w+)\s*\(", text) if name in _FUNCTIONS} - known
    aliases = {name: meant for name, meant in context.aliases.items() if name not in known}
    meanings = {name: symbol(aliases.get(name, name)) for name in names}
    return subject.read_formula(text, meanings | dict(context.abbreviations))


def _conditions(text: str, context: Context, subject: Subject) -> tuple[Relation, ...]:
    if text == "nothing":
        return ()
    return subject.named_conditions(text) or tuple(
        relation
        for clause in listed(text)
        if clause.strip() != POSITIVE
        for relation in read_relations(clause, lambda side: _formula(side, context, subject))
    )


def _says_positive(text: str) -> bool:
    return POSITIVE in (clause.strip() for clause in listed(text))


def _with_aliases(text: str, context: Context, known: frozenset[str]) -> Context:
    aliases = dict(context.aliases)
    for clause in re.split(r",\s*(?![^{]*\})(?:write\s)?", text):
        written, separator, meant = clause.partition(" for ")
        if not separator:
            raise InputError("expected `write NAME for NAME`")
        if (name := read_name(meant, known)) not in known:
            raise InputError(f"the model has no {name}{suggestion(name, known)}")
        aliases[read_name(written, known)] = name
    return replace(context, aliases=aliases)


def _with_abbreviations(text: str, context: Context, subject: Subject) -> Context:
    for clause in listed(text):
        written, separator, formula = clause.partition("=")
        if not separator or "(" in written:
            raise InputError("expected `let NAME = FORMULA`")
        if (name := read_name(written, subject.names)) in subject.names:
            raise InputError(f"{name} is a name of the model; to fix its value, use `assume`")
        value = _formula(formula, context, subject)
        for used in sorted({s.name for s in value.free_symbols} - subject.names):
            raise InputError(f"the model has no {used}{suggestion(used, subject.names)}")
        context = replace(context, abbreviations={**context.abbreviations, name: value})
    return context


def _declare(keyword: str, rest: str, context: Context, subject: Subject) -> Context:
    if keyword in ("functions", "symbols"):
        named = {context.written.spelling(name) or name for name in read_names(rest)}
        functions, symbols = context.functions - named, context.symbols - named
        if keyword == "functions":
            return replace(context, functions=functions | named, symbols=symbols)
        return replace(context, functions=functions, symbols=symbols | named)
    if keyword == "let":
        return _with_abbreviations(rest, context, subject)
    return _with_aliases(rest, context, subject.names)


def _quantity(word: str, rest: str, context: Context, subject: Subject) -> Mark | None:
    """The claim that a clause makes, if it names one. The model's own names come first."""
    if claim := subject.quantity(word, rest, context):
        return claim
    return Mark(word) if word in (IDENTITY, SKIP) and not rest else None


def read_marks(
    comments: Iterable[Token], context: Context, subject: Subject
) -> tuple[Mark | None, Context]:
    """The claim of the equation below these comments, and the context from there on."""
    mark, first = subject.blank_mark, None
    for comment in comments:
        text = comment.text.partition(":")[2].partition("%")[0]
        split = (clause.split(None, 1) for clause in text.split(";") if clause.strip())
        clauses = [(word, "".join(more).strip()) for word, *more in split]
        claims = any(word not in KEYWORDS[2:] and not subject.chooses(word) for word, _ in clauses)
        try:
            for word, rest in clauses:
                if word in _DECLARATIONS and (rest or word not in subject.names):
                    context = _declare(word, rest, context, subject)
                elif word == "assume" and not claims and (rest or word not in subject.names):
                    given = Given(signed=frozenset() if _says_positive(rest) else None)
                    assumed = _conditions(rest, context, subject)
                    context = replace(context, assumed=assumed, given=given)
                else:
                    first = first or comment
                    mark = _with_clause(mark, word, rest, context, subject)
        except InputError as error:
            raise comment.refusal(f"in the mark, {error.cause}") from None
    if first and not mark.quantity:
        raise first.refusal("the mark names no quantity")
    return (mark if first else None), context


def _with_clause(mark: Mark, word: str, rest: str, context: Context, subject: Subject) -> Mark:
    if rest or word not in subject.names:
        if word in ("when", "assume"):
            when = mark.when + _conditions(rest, context, subject)
            return replace(mark, when=when, positive=mark.positive or _says_positive(rest))
        if word == "root":
            return replace(mark, root=subject.read_root(rest))
        if subject.chooses(word):
            return replace(mark, choices=subject.read_choices(rest, mark.choices, context))
    if (word, rest) == ("erratum", "") and (mark.quantity or word not in subject.names):
        return replace(mark, erratum=True)
    if (claim := _quantity(word, rest, context, subject)) is None:
        clause = f"{word} {rest}".strip()
        hint = suggestion(clause, (*subject.mark_words, *KEYWORDS))
        raise InputError(f"{shorten(clause)!r} is unknown{hint or subject.advice(word, rest)}")
    if mark.quantity:
        raise InputError(f"no displayed equation stands between `{mark.name}` and `{word}`")
    return replace(mark, quantity=claim.quantity, arguments=claim.arguments, is_link=claim.is_link)
