"""A manuscript: its equations, what each claims, and the names that they define."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ramp_sym.audit.mark_reading import read_marks
from ramp_sym.audit.marks import HESSIAN, IDENTITY, SKIP, Context, Mark
from ramp_sym.audit.subject import Subject
from ramp_sym.errors import InputError, suggestion
from ramp_sym.notation.latex.calculus import closing
from ramp_sym.notation.latex.displays import Display, find_displays
from ramp_sym.notation.latex.source import LARGEST_FILE, expand
from ramp_sym.notation.latex.syntax import Node, lex, parse
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.names import canonical
from ramp_sym.notation.text import read_text

MOST_EQUATIONS = 5000


@dataclass(frozen=True)
class Heading:
    """A left side that is a name: TC_1(T). `formals` is None for a value such as I(0)."""

    name: str
    formals: tuple[str, ...] | None


@dataclass(frozen=True, eq=False)
class Equation:
    index: int
    display: Display
    mark: Mark | None
    context: Context
    heading: Heading | None
    names: frozenset[str]
    known: frozenset[str]

    @property
    def tag(self) -> str:
        return self.display.tag

    @cached_property
    def tree(self) -> Node:
        """Raises `Unreadable`."""
        if self.display.trouble:
            raise self.display.trouble
        return parse(list(self.display.tokens), self.names, self.known)


@dataclass(frozen=True)
class Manuscript:
    source: str
    text: str
    equations: tuple[Equation, ...]
    subject: Subject

    @cached_property
    def definitions(self) -> dict[str, list[Equation]]:
        """The equations that define each name. None can redefine a symbol of the model."""
        subject = self.subject
        fixed = {*subject.symbols, *(subject.functions - subject.derived), "e", "pi"}
        found: dict[str, list[Equation]] = {}
        for equation in self.equations:
            heading, quantity = equation.heading, equation.mark and equation.mark.quantity
            if heading and heading.formals is not None and quantity != IDENTITY:
                name = equation.context.aliases.get(heading.name, heading.name)
                if name not in fixed:
                    found.setdefault(name, []).append(equation)
        return {
            name: [e for e in equations if not self.gives_one_value(e)] or equations
            for name, equations in found.items()
        }

    def gives_one_value(self, equation: Equation) -> bool:
        heading, mark = equation.heading, equation.mark
        if heading is None or mark is None or mark.quantity in (IDENTITY, SKIP):
            return False
        return self.subject.names_one_value(heading, mark)


def _indexed(subject: Subject) -> frozenset[str]:
    """The names that a letter with a subscript may stand for."""
    return subject.symbols | subject.numbers | subject.spelt_out


def _heading(display: Display, subject: Subject) -> Heading | None:
    known = _indexed(subject)
    texts = [token.text for token in display.tokens]
    depths = [texts[:i].count("{") - texts[:i].count("}") for i in range(min(len(texts), 120))]
    signs = [
        i for i in range(len(depths)) if texts[i] in ("=", r"\equiv", r"\coloneqq", r"\triangleq")
    ]
    if not signs:
        return None
    # An equation editor may wrap the whole equation in braces.
    left = list(display.tokens[: signs[0]])
    left += [left[0]._replace(text="}") for _ in range(depths[signs[0]])] if left else []
    with suppress(Unreadable):
        words = lex([token for token in left if token.text != ":"], subject.spelt_out, known)
        count = next((i for i, word in enumerate(words) if word.kind != "NAME"), len(words))
        letters, rest = words[:count], words[count:]
        if not letters or any(len(w.tex) > 1 for w in letters[:-1]) or letters[-1].primes:
            return None
        lower_case = not rest and all(w.name.islower() and len(w.name) == 1 for w in letters)
        if len(letters) > 1 and (lower_case or all(w.name in known for w in letters)):
            return None  # a product, such as uv or h T
        stem = "".join(word.name for word in letters[:-1])
        name = (
            canonical(stem + re.sub("^(.)([a-z])$", r"\1_\2", letters[-1].name), known)
            if stem
            else letters[-1].name
        )
        if not rest:
            return Heading(name, ())
        if [word.kind for word in rest[:5]] == ["_POWER", "_BEGIN", "OPEN", "NUMBER", "CLOSE"]:
            return Heading(name, None) if name not in known else None  # a label such as Q^{(1)}
        if rest[0].kind == "OPEN" and closing(rest, 0) == len(rest) - 1:
            inside = rest[1:-1]
            plain = all(w.kind == ("COMMA" if i % 2 else "NAME") for i, w in enumerate(inside))
            if plain and inside:
                return Heading(name, tuple(word.name for word in inside[::2]))
            if len(inside) == 1:
                return Heading(name, None)
    return None


def _with_named_determinant(display: Display) -> Display:
    """On the left, det H and |H| are only names. The arguments of H stay."""
    texts = [token.text for token in display.tokens]
    end = texts.index("=") if "=" in texts else 0
    if not re.fullmatch(r"(\\det|\\left\||\||\\lvert)[^-+]*", "".join(texts[:end]).strip()):
        return display
    name = display.tokens[0]._replace(text=r"\Delta")
    left = [token for token in display.tokens[:end] if token.text not in (r"\left", r"\right")]
    letters = "".join(token.text if len(token.text) == 1 else "?" for token in left)
    call = None if r"\begin" in "".join(texts[:end]) else re.search(r"[\w}](\([^()]*\))", letters)
    arguments = left[slice(*call.span(1))] if call else []
    return replace(display, tokens=(name, *arguments, *display.tokens[end:]))


def _check_symbols(mark: Mark, context: Context, display: Display, known: frozenset[str]) -> None:
    """A misspelt name in a condition would otherwise leave the condition without effect."""
    for relation in (*mark.when, *context.assumed):
        for name in sorted(s.name for s in (relation.low + 2 * relation.high).free_symbols):
            if name not in known:
                cause = f"the condition {relation} names {name}, which the model does not have"
                raise display.marks[-1].refusal(cause + suggestion(name, known))


def read_manuscript(
    text: str, source: str, subject: Subject, folder: Path | None = None
) -> Manuscript:
    entries: list[tuple[Display, Mark | None, Context]] = []
    context = Context(subject.functions)
    for display in find_displays(expand(text, source, folder)):
        mark, context = read_marks(display.marks, context, subject)
        if not display.tokens:
            if mark:
                raise display.start.refusal("no displayed equation follows this mark")
            continue
        if mark and mark.quantity not in (IDENTITY, SKIP):
            _check_symbols(mark, context, display, subject.condition_names(mark))
        if mark and mark.quantity == HESSIAN:
            display = _with_named_determinant(display)
        entries.append((display, mark, context))
        if len(entries) > MOST_EQUATIONS:
            raise InputError(f"more than the limit of {MOST_EQUATIONS} equations", source=source)
    headings = [
        None if mark and mark.quantity == IDENTITY else _heading(display, subject)
        for display, mark, _ in entries
    ]
    defined = frozenset(heading.name for heading in headings if heading)
    known = _indexed(subject)
    equations = (
        Equation(index, display, mark, context, heading, _names(defined, context, subject), known)
        for index, ((display, mark, context), heading) in enumerate(
            zip(entries, headings, strict=True)
        )
    )
    return Manuscript(source, text, tuple(equations), subject)


def _names(defined: frozenset[str], context: Context, subject: Subject) -> frozenset[str]:
    """Those that may be typed as a run of letters."""
    declared = (*context.aliases, *context.abbreviations, *(context.functions - subject.functions))
    extra = subject.spelt_out.union(declared)
    return defined | extra if extra else defined


def read_manuscript_file(path: Path, subject: Subject) -> Manuscript:
    return read_manuscript(read_text(path, LARGEST_FILE), str(path), subject, path.parent)
