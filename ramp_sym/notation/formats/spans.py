"""What in a Markdown text is not prose: formulas, code, comments and definitions of macros.

markdown-it-py's plugins keep no columns, and let a list break into a formula. MathJax and pandoc
take the formulas out first, and so does this.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ramp_sym.notation.formats.blocks import Block
from ramp_sym.notation.formats.formulas import (
    DEFINER,
    ENVIRONMENT,
    brace_partners,
    definition_end,
)

_INNER = "aligned|split|gathered"  # which MathJax also displays on their own
_OPENER = re.compile(
    rf"""(?P<comment><!--) | (?P<remark>^[ ]{{0,3}}%)
      | (?P<hidden><(?:pre|code|script|style|del|s|strike)\b)
      | (?P<colons>^[ \t]*:{{3,}}[ ]?\{{(?:math|code|code-cell|code-block)\}})
      | (?P<code>(?:\{{(?:math|eq)\}}|\$)?`+) | (?P<struck>~~(?=[^\s~]))
      | (?P<address>\]\([^\s()]*\)|https?://[^\s<>)]*)
      | (?P<display>\$\$) | (?P<dollar>\$) | (?P<bracket>\\\\?[\[(])
      | (?P<environment>\\begin\{{(?:{ENVIRONMENT}|{_INNER})\}}) | (?P<definition>{DEFINER})
      | \\.""",
    re.VERBOSE | re.MULTILINE,
)
_BLANK_LINE = r"\n[ \t>]*\n"
_DOLLAR = r"(?<![^\\]\\)\$"
_LABEL = re.compile(
    r"[ \t]*(?:\n[ \t]*)?\{[ ]*#([^\s{}]+)[^{}\n]*\}|[ \t]*\(([^\s()$]+)\)(?=[ \t]*$)", re.MULTILINE
)
_MATHEMATICS = re.compile(r"[=<>^_≤≥≈]|\\[A-Za-z]|\A\s*[A-Za-z]\s*\Z")
_WORDS = re.compile(r"(?<![\\\w{])[A-Za-z]{2,},? +[a-z]{2,}\b(?![^{}]{0,99}\})")
_OPEN_TEXT = re.compile(r"\\(?:text|mbox)\{[^{}]*\Z")  # a formula in the words of another
_WITH_TEXT = re.compile(r"(?:\\(?:text|mbox)\{[^{}]*\}|\\.|[^$\\])++\$")
_LONGEST_INLINE = 5000


@dataclass(frozen=True)
class Span:
    kind: str  # display, inline, reference, directive, comment, definition, hidden or unclosed
    start: int
    end: int
    inner: slice
    label: str = ""


def _is_formula(inner: str, following: str) -> bool:
    """Whether two dollar signs enclose mathematics. Those of "$5 and $10" do not."""
    if not inner.strip() or following.isdigit():
        return False
    if inner == inner.strip():  # pandoc's rule
        has_word = re.search(r" [a-z]{2,} ", inner) and not _MATHEMATICS.search(inner)
        return not (inner[0].isdigit() and (inner[-1] in "([" or has_word or _WORDS.search(inner)))
    # Jupyter allows spaces, so only the content can tell.
    is_price = re.match(r"[\d.,]+\s*(/\s*)?([A-Za-z]{2}|$)|[\d.,]*[.,;]\s", inner)
    return bool(_MATHEMATICS.search(inner)) and not is_price and not _WORDS.search(inner)


class _Finder:
    def __init__(self, text: str, code: Sequence[Block]) -> None:
        self._text, self._code = text, code
        self._found: dict[str, re.Match[str] | None] = {}
        self._fence = len(text)  # where the next one starts, which no formula can cross

    @cached_property
    def _partners(self) -> dict[int, int]:
        return brace_partners(self._text)

    def _next(self, pattern: str, start: int) -> re.Match[str] | None:
        """The last answer is kept, so that many openers with no closer cost one search."""
        last = self._found.get(pattern)
        if pattern not in self._found or (last and not last.pos <= start <= last.start()):
            self._found[pattern] = re.compile(pattern).search(self._text, start)
        return self._found[pattern]

    def _paragraph_end(self, start: int) -> int:
        blank = self._next(_BLANK_LINE, start)
        return min(blank.start() if blank else self._fence, self._fence)

    def _up_to(self, kind: str, opener: re.Match[str], closer: str, limit: int) -> Span | None:
        found = self._next(closer, opener.end())
        if found is None or found.end() > limit:
            return None
        return Span(kind, opener.start(), found.end(), slice(opener.end(), found.start()))

    def _labelled(self, span: Span) -> Span:
        label = _LABEL.match(self._text, span.end)
        if label is None:
            return span
        return Span(span.kind, span.start, label.end(), span.inner, label[1] or label[2])

    def _display(self, opener: re.Match[str]) -> Span:
        span = self._up_to("display", opener, _DOLLAR + r"\$", self._fence)
        if span and span.end > self._paragraph_end(opener.end()):
            # Past a blank line, a $$ that has a partner of its own opens another display.
            others = self._text.count("$$", span.end, self._paragraph_end(span.end))
            span = None if others % 2 or _WORDS.search(self._text[span.inner]) else span
        return self._labelled(span) if span else Span("unclosed", *opener.span(), slice(0))

    def _dollar(self, opener: re.Match[str]) -> Span | None:
        limit = min(self._paragraph_end(opener.end()), opener.end() + _LONGEST_INLINE)
        span = self._up_to("inline", opener, _DOLLAR, limit)
        if span is None:
            return None
        if _OPEN_TEXT.search(self._text[span.inner]):
            nested = _WITH_TEXT.match(self._text, opener.end(), limit)
            end = nested.end() if nested else None
            return Span("inline", span.start, end, slice(opener.end(), end - 1)) if end else None
        inner, following = self._text[span.inner], self._text[span.end : span.end + 2]
        opens_display = following[:1] == "$" and (inner[-1:].isspace() or following[1:].isspace())
        is_in_code = inner.count("`") % 2 or "<!--" in inner
        fits = not (opens_display or is_in_code) and _is_formula(inner, following[:1])
        return span if fits or re.match(rf"\s*{DEFINER}", inner) else None

    def _bracket(self, opener: re.Match[str]) -> Span | None:
        """In Markdown, \\[1\\] is only a way to write [1]."""
        kind, closer = ("display", "]") if opener[0][-1] == "[" else ("inline", ")")
        limit = self._paragraph_end(opener.end())
        span = self._up_to(kind, opener, re.escape(opener[0][:-1] + closer), limit)
        again = self._next(r"(?<!\\)" + re.escape(opener[0]), opener.end())
        if span is None or (again and again.start() < span.end):
            return None
        if kind == "inline":
            return span
        return self._labelled(span) if _MATHEMATICS.search(self._text[span.inner]) else None

    def _environment(self, opener: re.Match[str]) -> Span:
        closer = re.escape(opener[0].replace("begin", "end", 1))
        span = self._up_to("display", opener, closer, self._fence)
        again = self._next(re.escape(opener[0]), opener.end())
        if span is None or (again and again.start() < span.end):
            return Span("unclosed", *opener.span(), slice(0))
        return self._labelled(Span("display", span.start, span.end, slice(span.start, span.end)))

    def _code_span(self, opener: re.Match[str]) -> Span | None:
        role, ticks = opener[0].rstrip("`"), min(opener[0].count("`"), 99)
        kind = {"{math}": "inline", "$": "inline", "{eq}": "reference"}.get(role, "hidden")
        closer = rf"(?<!`)`{{{ticks}}}" + (r"\$" if role == "$" else "(?!`)")
        return self._up_to(kind, opener, closer, self._paragraph_end(opener.end()))

    def _span(self, opener: re.Match[str]) -> Span | None:
        start, whole = opener.start(), len(self._text)
        match opener.lastgroup:
            case "comment":
                return self._up_to("comment", opener, "--!?>", whole)
            case "remark":  # MyST's comment
                return self._up_to("comment", opener, r"(?m)$", whole)
            case "hidden":
                return self._up_to("hidden", opener, f"</{opener[0][1:]}>", whole)
            case "colons":
                kind = "directive" if "math" in opener[0] else "hidden"
                return self._up_to(kind, opener, r"(?m)^[ \t]*:{3,}[ \t]*$", whole)
            case "struck":
                limit = self._paragraph_end(start)
                return self._up_to("hidden", opener, r"(?<=[^\s~])~~", limit)
            case "definition":
                end = definition_end(self._text, start, self._partners)
                return Span("definition", start, end, slice(start, end)) if end else None
            case "code":
                return self._code_span(opener)
            case "display":
                return self._display(opener)
            case "dollar":
                return self._dollar(opener)
            case "bracket":
                return self._bracket(opener)
            case "environment":
                return self._environment(opener)
        return None

    def spans(self) -> Iterator[Span]:
        code, at = list(reversed(self._code)), 0
        fences = [block.start for block in code if block.kind == "fence"]
        while opener := _OPENER.search(self._text, at):
            while code and code[-1].end <= opener.start():
                code.pop()
            while fences and fences[-1] <= opener.start():
                fences.pop()
            self._fence = fences[-1] if fences else len(self._text)
            if code and code[-1].start <= opener.start():
                at = code[-1].end
            elif span := self._span(opener):
                at = span.end
                yield span
            else:
                at = opener.start() + 1 if opener[0].startswith("$`") else opener.end()


def spans_of(text: str, code: Sequence[Block]) -> list[Span]:
    """In order, and outside the blocks of `code`."""
    return list(_Finder(text, code).spans())
