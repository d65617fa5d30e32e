"""A manuscript: its equations, what each claims, and the names that they define."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

from ramp_sym.audit.headings import Glossary, Heading, heading_of, is_in_words
from ramp_sym.audit.mark_reading import read_marks
from ramp_sym.audit.marks import HESSIAN, IDENTITY, SKIP, Context, Mark
from ramp_sym.audit.near_marks import obeyed_marks
from ramp_sym.audit.subject import Subject
from ramp_sym.audit.usage import Use, uses_in
from ramp_sym.audit.written import WrittenNames, variants_beside_letters
from ramp_sym.errors import InputError, suggestion
from ramp_sym.notation.formats.document import Document, Format
from ramp_sym.notation.formats.reading import document_of, manuscript_bytes
from ramp_sym.notation.latex.displays import Display, find_displays
from ramp_sym.notation.latex.parts import parts_of
from ramp_sym.notation.latex.prose import Inline
from ramp_sym.notation.latex.source import expand
from ramp_sym.notation.latex.syntax import Node, parse
from ramp_sym.notation.latex.title import title_of
from ramp_sym.notation.latex.tokens import Place, Token, Unreadable

MOST_EQUATIONS = 5000
_Entry = tuple[Display, Mark | None, Context, int]


@dataclass(frozen=True, eq=False)
class Equation:
    index: int
    display: Display
    mark: Mark | None
    context: Context
    heading: Heading | None
    names: frozenset[str]
    known: frozenset[str]
    group: int = 0  # the statements of one display share it
    parsed: Node | None = None  # in place of the display's text

    @property
    def tag(self) -> str:
        return self.display.tag

    @property
    def is_about_model(self) -> bool:
        return self.mark is not None and self.mark.quantity not in (IDENTITY, SKIP)

    @cached_property
    def tree(self) -> Node:
        """Raises `Unreadable`."""
        if self.parsed:
            return self.parsed
        if self.display.trouble:
            raise self.display.trouble
        return parse(list(self.display.tokens), self.names, self.known)


@dataclass(frozen=True, eq=False)
class Manuscript:
    source: str
    text: str
    equations: tuple[Equation, ...]
    subject: Subject
    epilogue: tuple[Inline, ...] = ()  # the relations in the text after the last display
    title: str = ""
    format: Format = Format.LATEX
    as_written: tuple[Equation, ...] = ()  # all of them, where `equations` is later narrowed

    @cached_property
    def every_definition(self) -> dict[str, list[Equation]]:
        """The equations that define each name."""
        found: dict[str, list[Equation]] = {}
        for equation in self.equations:
            if (heading := equation.heading) and heading.formals is not None:
                name = equation.context.aliases.get(heading.name, heading.name)
                is_fixed = equation.is_about_model and name in self._fixed | {"e", "pi"}
                if not is_fixed:
                    found.setdefault(name, []).append(equation)
        return {
            name: [e for e in equations if not self.gives_one_value(e)] or equations
            for name, equations in found.items()
        }

    @cached_property
    def _fixed(self) -> frozenset[str]:
        return self.subject.symbols | (self.subject.functions - self.subject.derived)

    @cached_property
    def definitions(self) -> dict[str, list[Equation]]:
        """Those that count in a claim on the model, whose symbols no equation can redefine."""
        return {n: found for n, found in self.every_definition.items() if n not in self._fixed}

    @cached_property
    def families(self) -> dict[str, list[Equation]]:
        """The definitions of C_j and C_{j+1}, under C."""
        found: dict[str, list[Equation]] = {}
        for name, equations in self.every_definition.items():
            if parts := re.fullmatch(r"([A-Za-z]+)_[\d+-]*[ijkmn][\d+-]*", name):
                found.setdefault(parts[1], []).extend(equations)
        return {stem: sorted(found[stem], key=lambda e: e.index) for stem in found}

    @cached_property
    def _first_calls(self) -> dict[str, int]:
        found: dict[str, int] = {}
        for equation in (e for e in self.equations if e.mark is None):
            with suppress(Unreadable):
                for name, uses in uses_in(equation.tree).items():
                    if Use.CALL in uses:
                        found.setdefault(name, equation.index)
        return found

    def is_called_before(self, name: str, equation: Equation) -> bool:
        """Whether an earlier, unmarked equation writes the name as a function."""
        return self._first_calls.get(name, equation.index) < equation.index

    def gives_one_value(self, equation: Equation) -> bool:
        heading, mark = equation.heading, equation.mark
        if heading is None or mark is None or not equation.is_about_model:
            return False
        return self.subject.names_one_value(heading, mark)


def _indexed(subject: Subject) -> frozenset[str]:
    """The names that a letter with a subscript may stand for."""
    return subject.symbols | subject.numbers | subject.spelt_out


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


def _claim(
    display: Display, context: Context, subject: Subject, marks: Sequence[Token]
) -> tuple[Mark | None, Context]:
    """What `marks` claim of this display, and the context from there on."""
    mark, context = read_marks(marks, context, subject)
    if mark and not display.tokens:
        raise display.start.refusal("no displayed equation follows this mark")
    if mark and mark.quantity not in (IDENTITY, SKIP):
        _check_symbols(mark, context, display, subject.condition_names(mark))
    return mark, context


def _headings(
    entries: Sequence[_Entry], names: frozenset[str], known: frozenset[str]
) -> Iterator[Heading | None]:
    glossary = Glossary(names, known)
    for display, mark, context, _ in entries:
        heading = heading_of(display, names, known)
        if heading and mark and mark.quantity == IDENTITY:
            is_new = glossary.is_new(heading, display, (*context.assumed, *mark.when))
            heading = heading if is_new else None
        elif heading and (mark is None or mark.quantity == SKIP):
            is_no_formula = is_in_words(display) or glossary.is_a_condition(heading, display)
            heading = replace(heading, formals=None) if is_no_formula else heading
        if heading and heading.formals is not None:
            glossary.define(heading.name, display)
        yield heading


def read_manuscript(
    text: str, source: str, subject: Subject, folder: Path | None = None, place: Place | None = None
) -> Manuscript:
    tokens = expand(text, source, folder, place)
    displays = list(find_displays(tokens))
    known, variants = _indexed(subject), variants_beside_letters(displays)
    names = subject.spelt_out | variants
    entries: list[_Entry] = []
    context = Context(subject.functions, written=WrittenNames(displays, names, known))
    for group, display in enumerate(displays):
        read = partial(_claim, display, context, subject)
        mark, context = read(obeyed_marks(display.marks, read))
        if not display.tokens:
            continue
        if mark and mark.quantity == HESSIAN:
            display = _with_named_determinant(display)
        entries += ((part, own, context, group) for part, own in _statements(display, mark))
        if len(entries) > MOST_EQUATIONS:
            raise InputError(f"more than the limit of {MOST_EQUATIONS} equations", source=source)
    headings = list(_headings(entries, names, known))
    defined = variants | {heading.name for heading in headings if heading}
    equations = tuple(
        Equation(
            index, display, mark, context, heading, _names(defined, context, subject), known, group
        )
        for index, ((display, mark, context, group), heading) in enumerate(
            zip(entries, headings, strict=True)
        )
    )
    epilogue = displays[-1].before if displays and not displays[-1].tokens else ()
    return Manuscript(
        source, text, equations, subject, epilogue, title_of(tokens), as_written=equations
    )


def _statements(display: Display, mark: Mark | None) -> Iterator[tuple[Display, Mark | None]]:
    """Each statement of an identity is checked, but for one that an arrow makes a premise."""
    if mark is None or mark.quantity != IDENTITY:
        yield display, mark
        return
    parts = parts_of(display)
    for part, following in zip(parts, (*parts[1:], None), strict=True):
        yield part.display, None if following and following.follows else mark


def _names(defined: frozenset[str], context: Context, subject: Subject) -> frozenset[str]:
    """Those that may be typed as a run of letters."""
    declared = (*context.aliases, *context.abbreviations, *(context.functions - subject.functions))
    extra = subject.spelt_out.union(declared)
    return defined | extra if extra else defined


def read_document(document: Document, subject: Subject, folder: Path | None = None) -> Manuscript:
    """Its `text`, lines and columns are those of the file as saved."""
    saved, kind = document.saved, document.format
    read = read_manuscript(document.latex.text, saved.name, subject, folder, document.place)
    return replace(read, text=saved.text, title=document.title or read.title, format=kind)


def read_manuscript_file(path: Path, subject: Subject) -> Manuscript:
    return read_document(document_of(manuscript_bytes(path), str(path)), subject, path.parent)
