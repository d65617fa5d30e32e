"""Markdown as LaTeX: that of GitHub, Jupyter, Quarto, R Markdown and MyST."""

import html
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ramp_sym.markup import latex_text
from ramp_sym.notation.formats import formulas
from ramp_sym.notation.formats.blocks import Block, blocks_of, fenced
from ramp_sym.notation.formats.front_matter import front_matter
from ramp_sym.notation.formats.passage import DEEPEST_BLOCK, Passage, Saved
from ramp_sym.notation.formats.spans import Span, spans_of
from ramp_sym.notation.latex.comments import may_be_mark
from ramp_sym.notation.latex.title import plain_text
from ramp_sym.notation.latex.tokens import tokenize

_CODE = ("fence", "code_block")
_SECTIONS = {"h1": "section", "h2": "section", "h3": "subsection"}
_LISTS = {"bullet_list": "itemize", "ordered_list": "enumerate"}
# MyST's directives that hold Markdown. Any other fence is code.
_PROSE_DIRECTIVE = re.compile(
    r"\{(prf:\w+|admonition|attention|caution|danger|error|hint|important|note|seealso|tip|warning"
    r"|exercise|solution|proof|theorem|lemma|definition|example|remark|margin|sidebar|topic|aside"
    r"|dropdown|toggle|card|tab-set|tab-item|grid|grid-item|grid-item-card|div|epigraph)\}"
)
_OPTIONS = re.compile(r"(?:\s*---\n(?:.*\n)*?[ \t]*---\n|(?:[ \t]*:[\w-]+:.*\n)*)")
_PROSE = re.compile(
    r"""(?P<inclusion>\{\{<\s*include\s[^\n<>]*>\}\})
      | \\(?:eq)?ref\{(?P<reference>[^{}\n]+)\} | \\@ref\((?P<bookdown>[^()\n]+)\)
      | \[?-?@(?P<quarto>eq[-:][\w:-]*\w)\]? | \[\]\(\#(?P<myst>[^\s()]+)\)
      | (?P<markup> ^[ \t>]*(?:(?:[-+*]|\d{1,9}[.)])[ \t]+|\#{1,6}(?=\s)|[-=*_ ]{3,}$|:::.*)
          | ^(?:[ \t]*>)+ | ^\([\w:-]+\)=$ | \{[\#.][^{}\n]*+\} | !?\[ | \](?:\([^()\n]*\))?
          | </?[A-Za-z][\w-]*(?:\s+[\w-]+=[^<>\n]*)?\s*/?>
          | (?<!\s)\*+ | \*++(?!\s) | (?<!\w)_+ | (?<!_)_++(?!\w) | \\$ )
      | \\(?P<escaped>[^\w\s]|_) | (?P<entity>&\#?\w{1,30};) | [\\~^<>|{}$&\#_%]""",
    re.VERBOSE | re.MULTILINE,
)


class Converted(NamedTuple):
    latex: Passage
    title: str


class _Change(NamedTuple):
    """LaTeX in the place of a stretch of the text, which may be empty."""

    start: int
    end: int
    latex: Passage


def _reference(label: str) -> str:
    return rf"\eqref{{{formulas.label_text(label)}}}"


def _math_directive(argument: str, content: Passage, offset: int) -> Passage:
    """Options come first, and a blank line starts another equation."""
    options = _OPTIONS.match(content.text)
    assert options is not None
    named = re.search(r"(?m)^[ \t]*:?(?:label|name):(.*)", options[0])
    label, body = named[1].strip() if named else "", content[options.end() :].stripped()
    if not body.text:
        return formulas.display(Passage.made(argument, offset), offset, label)
    breaks = [] if r"\begin" in body.text else re.finditer(r"\n\s*\n(?=[^\n=]*\w[ &]*=)", body.text)
    starts = [0, *(found.end() for found in breaks)]
    return Passage.joined(
        formulas.display(body[a:b], body.offsets[a] if a else offset, "" if a else label)
        for a, b in zip(starts, [*starts[1:], None], strict=True)
    )


def _masked(passage: Passage, spans: Sequence[Span]) -> Passage:
    """With filler for the formulas, whose lines might look like a list, a heading or code."""
    letters = list(passage.text)
    for span in spans:
        if span.kind in ("display", "inline", "directive", "definition"):
            start = span.start
            while letters[start].isspace():
                start += 1
            letters[start : span.end] = "x" * (span.end - start)
    return Passage("".join(letters), passage.offsets)


class _Converter:
    def __init__(self, passage: Passage, saved: Saved, depth: int) -> None:
        self.passage, self.saved, self.depth = passage, saved, depth
        self.text = passage.text

    def _offset(self, index: int) -> int:
        return self.passage.offsets[min(index, len(self.text) - 1)]

    def _made(self, latex: str, start: int, end: int | None = None) -> _Change:
        return _Change(start, end or start, Passage.made(latex, self._offset(start)))

    def _warn(self, index: int, cause: str) -> None:
        self.saved.at(self._offset(index)).warn(cause)

    def _inside(self, span: Span) -> Passage:
        """In a quote, the `>` that starts a line is no relation."""
        inner = self.passage[span.inner]
        if "\n" not in inner.text:
            return inner
        line = self.text[self.text.rfind("\n", 0, span.start) + 1 : span.start]
        quotes = re.split(r"[^-+*>\d.)\s]", line, maxsplit=1)[0].count(">")
        return inner.replaced(rf"(?<=\n)(?:[ \t]*>){{1,{quotes}}}") if quotes else inner

    def _span(self, span: Span) -> Passage:
        inner, offset = self._inside(span), self._offset(span.start)
        match span.kind:
            case "display":
                if bookdown := re.search(r"\(\\#(eq:[\w-]+)\)", inner.text):
                    inner = inner.replaced(re.escape(bookdown[0]), rf"\label{{{bookdown[1]}}}")
                return formulas.display(inner, offset, span.label)
            case "inline":
                return formulas.inline(inner, offset)
            case "directive":
                argument = inner.text.partition("\n")[0]
                return _math_directive(argument, inner[len(argument) + 1 :], offset)
            case "definition":
                return formulas.as_definition(inner)
            case "reference":
                return Passage.made(_reference(inner.text), offset)
            case "comment":
                lines = (f"% {line.strip()}\n" for line in inner.text.split("\n"))
                is_one = re.match(r"\s*ramp-sym", inner.text) and inner.text.count("ramp-sym") == 1
                marks = [f"% {' '.join(inner.text.split())}\n"] if is_one else lines
                return Passage.made("".join(filter(may_be_mark, marks)), offset)
            case "unclosed":
                opener = self.text[span.start : span.end]
                self._warn(span.start, f"{opener} is never closed, so what follows is read as text")
        return Passage.made(" ", offset)

    def _fence(self, block: Block) -> Passage:
        offset = self._offset(self.text.index(block.markup, block.start))
        name, _, argument = block.info.partition(" ")
        if name in ("math", "{math}"):
            return _math_directive(argument, fenced(block, self.passage), offset)
        if name in ("{=latex}", "{=tex}"):
            return fenced(block, self.passage)
        if _PROSE_DIRECTIVE.fullmatch(name):
            if self.depth >= DEEPEST_BLOCK:
                cause = f"nested past the limit of {DEEPEST_BLOCK} levels"
                raise self.saved.at(offset).refusal(cause)
            content = fenced(block, self.passage).replaced(rf"\A{_OPTIONS.pattern}")
            return _Converter(content, self.saved, self.depth + 1).run().latex
        if name == "{include}":
            self._warn(block.start, "the included file is not read; check it on its own")
        return Passage.made("\n", offset)

    def _block(self, block: Block) -> Iterator[_Change]:
        if block.kind == "fence":
            yield _Change(block.start, block.end, self._fence(block))
        elif block.kind == "code_block":
            if re.match(r"\s*(\$\$|<!-- *ramp-sym)", block.content):
                self._warn(block.start, "this is indented as code, so it is not checked")
            yield self._made("\n", block.start, block.end)
        elif block.kind == "heading":
            yield self._made(rf"\{_SECTIONS.get(block.markup, 'subsubsection')}{{", block.start)
            yield self._made("}", block.end - (self.text[block.end - 1] == "\n"))
        elif block.kind in _LISTS:
            yield self._made(rf"\begin{{{_LISTS[block.kind]}}}", block.start)
            yield self._made(f"\\end{{{_LISTS[block.kind]}}}\n\n", block.end)
        elif block.kind == "list_item":
            yield self._made(r"\item ", block.start)

    def _prose(self, start: int, end: int) -> Iterator[Passage]:
        """Words stay as they are, and nothing in them is a command."""
        for found in _PROSE.finditer(self.text, start, end):
            kind, latex = found.lastgroup, ""
            if kind == "inclusion":
                self._warn(found.start(), "the included file is not read; check it on its own")
            elif kind in ("reference", "bookdown", "quarto", "myst"):
                latex = _reference(found[kind])
            elif kind != "markup":
                latex = latex_text(html.unescape(found[kind or 0]))
            yield self.passage[start : found.start()]
            yield Passage.made(latex, self._offset(found.start()))
            start = found.end()
        yield self.passage[start:end]

    def _changed(self, changes: Sequence[_Change], start: int, end: int) -> Passage:
        parts: list[Passage] = []
        for change in changes:
            if change.start >= start or change.start == change.end:
                parts += [*self._prose(start, max(start, change.start)), change.latex]
                start = max(start, change.end)
        return Passage.joined([*parts, *self._prose(start, end)])

    def run(self) -> Converted:
        if not self.text:
            return Converted(self.passage, "")
        code = [block for block in blocks_of(self.passage, self.saved) if block.kind in _CODE]
        spans = spans_of(self.text, code)
        displayed = {span.start for span in spans if span.kind == "display"}
        blocks = [
            block
            for block in blocks_of(_masked(self.passage, spans), self.saved)
            # A rule under a display makes no heading of it.
            if block.kind != "heading" or displayed.isdisjoint(range(block.start, block.end))
        ]
        changes = [change for block in blocks for change in self._block(block)]
        changes += [_Change(span.start, span.end, self._span(span)) for span in spans]
        changes.sort(key=lambda change: (change.start, change.end > change.start))
        title = ""
        first = next((block for block in blocks if block.kind == "heading"), None)
        if first and not any(
            s.kind == "display" and "=" in self.text[s.inner]
            for s in spans
            if s.start < first.start
        ):
            inside = [c for c in changes if first.start <= c.start < c.end <= first.end]
            heading = self._changed(inside, first.start, first.end).text
            title = plain_text(tokenize(heading, self.saved.name)).rstrip("# ")
        return Converted(self._changed(changes, 0, len(self.text)), title)


def from_markdown(passage: Passage, saved: Saved) -> Converted:
    """The title is that of the front matter, or else a heading before the first equation."""
    front = front_matter(passage, saved)
    body, heading = _Converter(passage[front.end :], saved, 0).run()
    if not front.end:
        return Converted(body, heading)
    start = passage.offsets[0]
    title = _Converter(Passage.made(f"# {' '.join(front.title.split())}", start), saved, 0).run()
    latex = Passage.joined([Passage.made(front.preamble, start), body])
    return Converted(latex, title.title or heading)
