"""The `% ramp-sym:` comments, which say what an equation claims to be."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from sympy import Expr

from ramp_sym.errors import InputError, shorten, suggestion
from ramp_sym.notation.formula import read_formula, read_relations
from ramp_sym.notation.latex.tokens import Token
from ramp_sym.notation.names import canonical
from ramp_sym.paper.assumptions import PAYMENTS
from ramp_sym.paper.derivation import QUANTITIES
from ramp_sym.paper.orderings import ORDERINGS
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.order import Relation

IDENTITY = "identity"
_KEYWORDS = (IDENTITY, "assume", "pay", "when", "root", "erratum", "functions", "symbols", "write")
_NAME = r"[A-Za-z][A-Za-z0-9_,]*\*?"


@dataclass(frozen=True)
class Context:
    """What marks have declared so far. It holds until a later mark changes it."""

    assumed: tuple[Relation, ...] = ()
    functions: frozenset[str] = frozenset({"f", "beta"})
    aliases: Mapping[str, str] = field(default_factory=dict)  # the author's name → the model's


@dataclass(frozen=True)
class Mark:
    """What one equation claims."""

    quantity: str
    pay: str | None = None
    when: tuple[Relation, ...] = ()
    root: str | None = None
    erratum: bool = False

    @property
    def conditions(self) -> str:
        text, last = "", None
        for low, operator, high in self.when:
            text += ("" if low == last else f"{', ' * bool(text)}{low}") + f" {operator} {high}"
            last = high
        return text

    def __str__(self) -> str:
        root = self.root and re.sub(r"^t_?([^*]{2,})", r"t_{\1}", self.root)
        clauses = {"pay": self.pay, "when": self.conditions, "root": root}
        return "; ".join([self.quantity, *(f"{k} {v}" for k, v in clauses.items() if v)])


def _side(text: str, context: Context, known: frozenset[str]) -> Expr:
    """In a mark, the model's names come first; then the author's; any other is a new symbol."""
    text = re.sub(r"[\\{}$]", "", text)
    names = {canonical(name, known) for name in re.findall(r"[^\W\d]\w*", text)}
    aliases = {name: meant for name, meant in context.aliases.items() if name not in known}
    return read_formula(text, {name: symbol(aliases.get(name, name)) for name in names})


def _conditions(text: str, context: Context, known: frozenset[str]) -> tuple[Relation, ...]:
    if (name := re.sub(r"ordering|[() ]", "", text)) in ORDERINGS:
        return ORDERINGS[name]
    if text == "nothing":
        return ()
    relations: list[Relation] = []
    for clause in re.split(r",|\band\b", text):
        relations += read_relations(clause, lambda side: _side(side, context, known))
    return tuple(relations)


def _name(text: str, known: frozenset[str] = frozenset()) -> str:
    name = canonical(re.sub(r"\\(mathrm|mathit|text)|\^|\(.*\)", "", text), known)
    if not re.fullmatch(_NAME, name):
        raise InputError(f"expected a name, not {shorten(text.strip())!r}")
    return name


def _names(text: str) -> list[str]:
    return [_name(part) for part in re.findall(r"(?:\{[^}]*\}|[^,\s])+", text)]


def _declare(keyword: str, rest: str, context: Context, known: frozenset[str]) -> Context:
    if keyword == "functions":
        return replace(context, functions=context.functions | set(_names(rest)))
    if keyword == "symbols":
        return replace(context, functions=context.functions - set(_names(rest)))
    aliases = dict(context.aliases)
    for clause in re.split(r",\s*(?![^{]*\})(?:write\s)?", rest):
        written, separator, meant = clause.partition(" for ")
        if not separator:
            raise InputError("expected `write NAME for NAME`")
        if _name(meant, known) not in known:
            raise InputError(
                f"the model has no {_name(meant, known)}{suggestion(_name(meant, known), known)}"
            )
        aliases[_name(written, known)] = _name(meant, known)
    return replace(context, aliases=aliases)


def read_marks(
    comments: Iterable[Token], context: Context, known: frozenset[str]
) -> tuple[Mark | None, Context]:
    """The claim of the equation below these comments, and the context from there on."""
    mark, first = Mark(""), None
    for comment in comments:
        clauses = [
            c.split(None, 1) for c in comment.text.partition(":")[2].partition("%")[0].split(";")
        ]
        claims = any(clause and clause[0] in (*QUANTITIES, IDENTITY) for clause in clauses)
        try:
            for keyword, *more in filter(None, clauses):
                rest = "".join(more).strip()
                if keyword in ("functions", "symbols", "write"):
                    context = _declare(keyword, rest, context, known)
                elif keyword == "assume" and not claims:
                    context = replace(context, assumed=_conditions(rest, context, known))
                else:
                    first = first or comment
                    mark = _claim(mark, keyword, rest, context, known)
        except InputError as error:
            raise comment.refusal(f"in the mark, {error.cause}") from None
    if first and not mark.quantity:
        raise first.refusal("the mark names no quantity")
    return (mark if first else None), context


def _claim(mark: Mark, keyword: str, rest: str, context: Context, known: frozenset[str]) -> Mark:
    if keyword in ("when", "assume"):
        return replace(mark, when=mark.when + _conditions(rest, context, known))
    if keyword == "root":
        return replace(mark, root=_name(rest))
    if keyword == "pay":
        date = _name(rest) if _name(rest) in PAYMENTS else context.aliases.get(_name(rest))
        if date not in PAYMENTS:
            raise InputError(f"`pay` takes M1 or M2, not {shorten(rest)}")
        return replace(mark, pay=date)
    if keyword not in (*QUANTITIES, IDENTITY, "erratum") or rest:
        word = f"{keyword} {rest}".strip()
        hint = suggestion(word, (*QUANTITIES, *_KEYWORDS)) or "; separate clauses with `;`" * bool(
            rest
        )
        raise InputError(f"{shorten(word)!r} is unknown{hint}")
    if keyword == "erratum":
        return replace(mark, erratum=True)
    if mark.quantity:
        raise InputError(f"no displayed equation stands between `{mark.quantity}` and `{keyword}`")
    return replace(mark, quantity=keyword)
