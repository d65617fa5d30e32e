"""The displayed equations of a manuscript, with their names and the marks above them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import dropwhile, pairwise
from string import ascii_lowercase, ascii_uppercase

from ramp_sym.notation.latex.comments import declares
from ramp_sym.notation.latex.prose import PARAGRAPH, Inline, Prose, rest_of_sentence
from ramp_sym.notation.latex.tokens import Stream, Token, Unreadable, spelled
from ramp_sym.notation.latex.vocabulary import (
    CLOSERS,
    INVISIBLE,
    OPENERS,
    RELATIONS,
    SIGNS,
    SPACES,
    TIMES,
    UPRIGHT,
)

_ONE_NUMBER = ("equation", "multline", "displaymath", "dmath")
_NUMBER_PER_ROW = ("align", "eqnarray", "gather", "flalign", "alignat", "IEEEeqnarray")
DISPLAYS = frozenset(name + star for name in _ONE_NUMBER + _NUMBER_PER_ROW for star in ("", "*"))
_WRAPPERS = re.compile(r"\\(begin|end)\{(split|aligned|gathered|multlined|array)\}")
LINE_BREAK = r"\cr"
_OPERATORS = {*SIGNS, *TIMES, *RELATIONS, "/"}
_SILENT = {"&", LINE_BREAK, "{", "}", r"\left", r"\right", r"\displaystyle", r"\mathrel", *SPACES}
# Environments that display mathematics in a layout that is not read.
_OTHER_DISPLAYS = re.compile(
    r"\\begin\{(empheq|(sub)?numcases|subeqnarray|xx?alignat|dgroup|darray|dseries|math)\*?\}"
)


@dataclass(frozen=True)
class Display:
    tokens: tuple[Token, ...]
    start: Token  # where a mark for it would go
    tag: str
    marks: tuple[Token, ...]
    trouble: Unreadable | None = None
    before: tuple[Inline, ...] = ()  # the relations in the text since the last display
    after: tuple[Inline, ...] = ()  # and those in the rest of its sentence
    lead: str = ""  # the text before it; none for a later row
    lines: tuple[Token, ...] = ()  # its tokens, with a `LINE_BREAK` after each row
    is_hedged: bool = False  # words beside it may restrict it
    trail: str = ""  # the rest of its sentence


@dataclass
class _Row:
    start: Token
    tokens: list[Token] = field(default_factory=list)
    marks: list[Token] = field(default_factory=list)
    tag: str = ""
    label: str = ""
    number: str = ""
    numbered: bool = True
    follows_text: bool = False
    trouble: Unreadable | None = None

    @property
    def visible(self) -> list[str]:
        stream, texts = Stream(self.tokens), []
        with suppress(Unreadable):
            while stream:
                if (token := stream.take()).text in INVISIBLE:
                    stream.accept("*")
                    stream.argument(token)
                elif token.text not in _SILENT:
                    texts.append(token.text)
        return texts


class _Counter:
    """LaTeX's numbering of equations."""

    def __init__(self) -> None:
        self.equation = self.section = 0
        self.within = ""
        self.appendix = False
        self.letter: int | None = None  # inside `subequations`

    def observe(self, token: Token, stream: Stream) -> None:
        if token.text in (r"\numberwithin", r"\counterwithin", r"\setcounter"):
            counter, value = (spelled(stream.argument(token)) for _ in range(2))
            if token.text != r"\setcounter":
                self.within = value if counter == "equation" else self.within
            elif counter in ("equation", "section") and re.fullmatch("[0-9]{1,6}", value):
                setattr(self, counter, int(value))
        elif token.text == rf"\{self.within or 'section'}" and stream.peek() != "*":
            self.section += 1
            self.equation = 0 if self.within else self.equation
        elif token.text == r"\appendix":
            self.appendix, self.section = True, 0
        elif token.text == r"\begin{subequations}":
            self.equation, self.letter = self.equation + 1, 0
        elif token.text == r"\end{subequations}":
            self.letter = None

    def step(self) -> str:
        if self.letter is None:
            self.equation += 1
        else:
            self.letter += 1
        section = ascii_uppercase[(self.section - 1) % 26] if self.appendix else self.section
        suffix = ascii_lowercase[(self.letter - 1) % 26] if self.letter else ""
        return f"{section}.{self.equation}{suffix}" if self.within else f"{self.equation}{suffix}"


def _rows(body: list[Token], opener: Token) -> list[_Row]:
    """Split at each line break that is not inside a group or an inner environment."""
    stream, rows, depth = Stream(body), [_Row(opener)], 0
    while stream:
        token, row = stream.take(), rows[-1]
        if token.doubt and not row.trouble:
            row.trouble = Unreadable(token.doubt, token)
        try:
            if token.is_mark:
                row.marks.append(token)
            elif token.text in (r"\tag", r"\label"):
                stream.accept("*")
                setattr(row, token.text[1:], spelled(stream.argument(token)))
            elif token.text == r"\eqno":
                row.tag = spelled(stream.rest()).strip("(){}")
            elif token.text in (r"\nonumber", r"\notag"):
                row.numbered = False
            elif token.text in (r"\intertext", r"\shortintertext"):
                if row.visible:
                    rows.append(_Row(token))
                rows[-1].follows_text = True
                rows[-1].marks += [word for word in stream.argument(token) if word.is_mark]
            elif token.text == "\\\\":
                stream.accept("*")
                if stream.peek() == "[" and re.fullmatch(r"[-.\d]", stream.peek(1)):
                    _skip_length(stream)
                if depth:
                    row.tokens.append(token)
                else:
                    rows.append(_Row(token))
            elif _WRAPPERS.fullmatch(token.text):
                if stream.peek() == "[" and stream.peek(1) in "tbc" and stream.peek(2) == "]":
                    stream.option()
                if _is_table(row, token) or depth:
                    row.tokens.append(token)
                    depth += 1 if token.text.startswith(r"\begin") else -1
                elif token.text.startswith(r"\begin"):
                    _flatten_wrapper(stream, token, row)
            else:
                depth += token.text == "{" or token.text.startswith(r"\begin{")
                depth -= depth > 0 and (token.text == "}" or token.text.startswith(r"\end{"))
                row.tokens.append(token)
        except Unreadable as error:
            row.trouble = error
    return rows


def _skip_length(stream: Stream) -> None:
    """The [2pt] of a line break; a bracket that starts the next line stays."""
    text = "".join(stream.peek(ahead) for ahead in range(12))
    if re.match(r"\[-?[\d.]+(pt|mm|cm|em|ex|in|\\[a-z]+skip|\\jot)\]", text):
        stream.option()


def _is_table(row: _Row, token: Token) -> bool:
    """After `\\left\\{` it is a way to write cases, and after `\\left|` a determinant."""
    before = "".join(t.text for t in row.tokens[-5:])
    if token.text == r"\begin{array}" and re.search(
        r"\\left(\||\\l?vert)\{?$|\\det\\left.\{?$", before
    ):
        return True
    return token.text.startswith(r"\begin") and before.endswith(r"\left\{")


def _flatten_wrapper(stream: Stream, opener: Token, outer: _Row) -> None:
    """The lines of a `split` are one equation, whatever they hold."""
    if "array" in opener.text:
        stream.argument(opener)  # the columns
    rows = _rows(stream.until(opener.text.replace(r"\begin", r"\end"), opener), opener)
    outer.tokens += _joined(rows)
    for row in rows:
        outer.marks += row.marks
        outer.tag, outer.label = outer.tag or row.tag, outer.label or row.label
        outer.trouble = outer.trouble or row.trouble
        outer.numbered &= row.numbered


def _open_brackets(texts: list[str]) -> int:
    return sum(text in OPENERS for text in texts) - sum(text in CLOSERS for text in texts)


def _continues(above: _Row, row: _Row) -> bool:
    before, line = above.visible, row.visible
    if before[-1] in _OPERATORS:
        return True
    if line[0] in _OPERATORS:
        # "-x &= y" starts an equation; "& - x = 0" goes on with one.
        texts = [token.text for token in row.tokens]
        starts = line[0] in SIGNS and "=" in line and texts[0] != "&"
        aligned = not {("&", "="), ("=", "&")}.isdisjoint(pairwise(texts))
        return not (starts and (aligned or bool(above.number) or before[-1] in ",.;"))
    stands_alone = "=" in line or row.follows_text or _relates_at_tab(row)
    # A numbered row may still go on: with a factor after the tab, or a range after its comma.
    is_related = not RELATIONS.keys().isdisjoint(line)
    is_indented = row.tokens[0].text == "&" and line[0] not in UPRIGHT
    goes_on = before[-1] == "," if is_related else is_indented and before[-1] not in ",.;"
    return not stands_alone and (goes_on or not (above.number or above.tag))


def _relates_at_tab(row: _Row) -> bool:
    """As in `b &< c`."""
    return any(a.text == "&" and b.text in RELATIONS for a, b in pairwise(row.tokens))


def _statements(rows: list[_Row]) -> list[list[_Row]]:
    """The rows of each statement. One goes on while a bracket or an operator is left open."""
    groups: list[list[_Row]] = [[]]
    above, depth = None, 0
    for row in rows:
        if row.visible:
            if above and depth <= 0 and not _continues(above, row):
                groups.append([])
                depth = 0
            above, depth = row, depth + _open_brackets(row.visible)
        groups[-1].append(row)
    return groups


def _joined(rows: list[_Row]) -> list[Token]:
    tokens: list[Token] = []
    for index, group in enumerate(_statements(rows)):
        tokens += [group[0].start._replace(text=",")] if index else []
        for row in group:
            # What indents a line is not a gap between two statements.
            tokens += dropwhile(lambda token: token.text in ("&", *SPACES), row.tokens)
            tokens.append(row.start._replace(text=LINE_BREAK))
    return tokens


def _closer(token: Token, stream: Stream) -> tuple[str, str] | None:
    """What ends the display that starts here, and the name of its environment."""
    if token.text == r"\[":
        return r"\]", "*"
    if token.text == "$" and stream.accept("$"):
        return "$", "*"
    name = token.text.removeprefix(r"\begin{").removesuffix("}")
    if token.text.startswith(r"\begin{") and name in DISPLAYS:
        if name.startswith(("alignat", "IEEEeqnarray")):
            stream.argument(token)
        return rf"\end{{{name}}}", name
    if _OTHER_DISPLAYS.fullmatch(token.text):
        return rf"\end{{{name}}}", "*"
    return None


def _body(stream: Stream, opener: Token, closer: str) -> tuple[list[Token], Unreadable | None]:
    """Braces need not balance here, so that one bad equation cannot swallow the next."""
    body: list[Token] = []
    while stream and stream.peek() != (PARAGRAPH if closer == "$" else opener.text):
        token = stream.take()
        if token.text == closer and (closer != "$" or stream.accept("$")):
            return body, None
        body.append(token)
    ends = (i for i, token in enumerate(body) if _ends_an_open_display(token.text))
    end = next(ends, len(body))
    stream.push(body[end:])
    cause = f"{opener.text * (2 if closer == '$' else 1)} is never closed"
    opener.warn(cause)
    return body[:end] or [opener], Unreadable(cause, opener)


def _ends_an_open_display(text: str) -> bool:
    name = text.removeprefix(r"\begin{").removesuffix("}")
    return text in (PARAGRAPH, r"\[") or text[0] == "%" or name in DISPLAYS


def _unwrapped(name: str, body: list[Token]) -> tuple[str, list[Token]]:
    """MathJax allows an `align` inside $$."""
    inside = [token for token in body if not token.is_mark]
    inner = inside[0].text.removeprefix(r"\begin{").removesuffix("}") if inside else ""
    if name != "*" or inner not in DISPLAYS or inside[-1].text != rf"\end{{{inner}}}":
        return name, body
    return inner, [token for token in body if token is not inside[0] and token is not inside[-1]]


def _read_preamble(stream: Stream, counter: _Counter) -> list[Token]:
    """Its marks, but for those of a display, since nothing in it is printed."""
    marks: list[Token] = []
    while stream and (token := stream.take()).text != r"\begin{document}":
        with suppress(Unreadable):
            counter.observe(token, stream)
            if _closer(token, stream):
                marks = [mark for mark in marks if declares(mark.text)]
        if token.is_mark:
            marks.append(token)
    return marks


def _doubt(tokens: Iterable[Token]) -> Unreadable | None:
    return next((Unreadable(token.doubt, token) for token in tokens if token.doubt), None)


def _unread(opener: Token) -> Unreadable:
    return Unreadable(f"{opener.text} is not read: use equation or align", opener)


def find_displays(tokens: list[Token]) -> Iterator[Display]:
    stream, counter = Stream(tokens), _Counter()
    has_preamble = any(token.text == r"\begin{document}" for token in tokens)
    marks = _read_preamble(stream, counter) if has_preamble else []
    prose = Prose()
    lasting = None  # a doubt on a mark that holds for all that follows
    while stream:
        token = stream.take()
        try:
            found = None if prose.is_in_formula and token.text == "$" else _closer(token, stream)
            counter.observe(token, stream)
        except Unreadable as error:
            raise token.refusal(error.cause) from None
        if found is None:
            marks += [token] * token.is_mark
            claims = any(not declares(mark.text) for mark in marks)
            if (opener := prose.observe(token, stream.peek())) and claims:
                yield Display((opener,), opener, f"line {opener.line}", (*marks,), _unread(opener))
                marks = []
            continue
        closer, name = found
        body, unclosed = _body(stream, token, closer)
        name, body = _unwrapped(name, body)
        rows = _rows(body, token)
        rows[0].trouble = unclosed or rows[0].trouble
        prose.close()
        before, lead, prose = tuple(prose.relations), prose.lead, Prose()
        rest = rest_of_sentence(stream)
        after = tuple(rest.relations)
        one_equation = name.rstrip("*") not in _NUMBER_PER_ROW
        if not name.endswith("*") and name != "displaymath":
            if one_equation:
                rows[-1].numbered = all(row.numbered and not row.tag for row in rows)
            for row in rows[-1:] if one_equation else rows:
                row.number = counter.step() if row.numbered and not row.tag else ""
        for index, group in enumerate([rows] if one_equation else _statements(rows)):
            marks += [mark for row in group for mark in row.marks]
            lines = _joined(group)
            if body := [token for token in lines if token.text != LINE_BREAK]:
                start = body[0] if index else token
                names = (getattr(row, kind) for kind in ("tag", "label", "number") for row in group)
                tag = next(filter(None, names), f"line {start.line}")
                trouble = next((row.trouble for row in group if row.trouble), None)
                lasting = lasting or _doubt(mark for mark in marks if declares(mark.text))
                trouble = _doubt((token, *marks, *body)) or trouble or lasting
                trouble = _unread(token) if _OTHER_DISPLAYS.fullmatch(token.text) else trouble
                parts = tuple(body), start, tag, tuple(marks), trouble, before, after, lead
                yield Display(*parts, (*lines,), trail="" if body[-1].text == "." else rest.lead)
                marks, before, lead = [], (), ""
    if marks or prose.relations:
        last = marks[-1] if marks else prose.relations[-1].tokens[0]
        yield Display((), last, "", tuple(marks), before=tuple(prose.relations))
