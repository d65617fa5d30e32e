"""Formulas that were written for MathJax, KaTeX or Word, as TeX needs them."""

import re
from collections.abc import Iterator, Mapping

from ramp_sym.notation.formats.passage import Passage
from ramp_sym.notation.latex.displays import DISPLAYS

ENVIRONMENT = "|".join(map(re.escape, sorted(DISPLAYS)))
DEFINER = (
    r"\\(?:(?:(?:re)?new|provide)command|DeclareMathOperator|DeclarePairedDelimiter|[gex]?def|let)"
    r"(?![A-Za-z])"
)
_NAME = r"\\(?:[A-Za-z]+|.)"
_LET = re.compile(rf"\\let\s*{_NAME}\s*=?\s*(?:{_NAME}|.)")
_HEAD = re.compile(
    rf"{DEFINER}\*?\s*(?:\{{\s*{_NAME}\s*\}}|{_NAME})(?:\[[^]\n]{{0,99}}\]|[^{{\\$]){{0,40}}+"
)
_COMMENT = r"(?<!\\)%.*"


def brace_partners(text: str) -> dict[int, int]:
    """For each `{` that is closed, where its group ends."""
    partners, opened = {}, []
    for match in re.finditer(r"\\.|[{}]", text):
        if match[0] == "{":
            opened.append(match.start())
        elif match[0] == "}" and opened:
            partners[opened.pop()] = match.end()
    return partners


def definition_end(text: str, start: int, partners: Mapping[int, int]) -> int | None:
    """Where the definition of a macro ends, if a whole one starts here."""
    if alias := _LET.match(text, start):
        return alias.end()
    head = _HEAD.match(text, start)
    end = partners.get(head.end()) if head else None
    return partners.get(end) if end and text.startswith(r"\DeclarePaired", start) else end


def definition_spans(text: str) -> Iterator[slice]:
    partners, done = brace_partners(text), 0
    for match in re.finditer(rf"{_COMMENT}|({DEFINER})", text):
        start = match.start()
        if match[1] and start >= done and (end := definition_end(text, start, partners)):
            done = end
            yield slice(start, end)


def as_definition(definition: Passage) -> Passage:
    """Outside LaTeX, \\newcommand replaces a command that exists."""
    return definition.replaced(r"\A\\newcommand", r"\DeclareRobustCommand")


def _without_definitions(formula: Passage) -> tuple[list[Passage], Passage]:
    """They hold for the rest of the page, where TeX would end them with the formula."""
    definitions, rest, done = [], [], 0
    for span in definition_spans(formula.text):
        definitions.append(as_definition(formula[span]))
        rest.append(formula[done : span.start])
        done = span.stop
    return definitions, Passage.joined([*rest, formula[done:]]).stripped()


def _is_empty(formula: Passage) -> bool:
    return not re.sub(_COMMENT, "", formula.text).strip()


def label_text(label: str) -> str:
    return re.sub(r"[\\{}$%#&^~\s]+", "-", label.strip())


def inline(formula: Passage, offset: int) -> Passage:
    """`offset` is that of what opens it."""
    definitions, rest = _without_definitions(formula)
    if _is_empty(rest):
        return Passage.joined(definitions)
    # Whoever types $r = 5%$ does not mean 5.
    rest = rest.replaced(r"(?<!\\)%", r"\%")
    ends_in_backslash = rest.text.endswith("\\")
    closer = Passage.made(" $" if ends_in_backslash else "$", rest.offsets[-1])
    return Passage.joined([*definitions, Passage.made("$", offset), rest, closer])


def display(formula: Passage, offset: int, label: str = "") -> Passage:
    """The formula may be an environment of amsmath already."""
    definitions, rest = _without_definitions(formula)
    if _is_empty(rest):
        return Passage.joined([*definitions, rest, Passage.made("\n", offset)])
    # In 5% the author means a percentage and the page shows a comment, so neither is read.
    rest = rest.replaced(r"(?m)(?<=\d)(?<![\^_]\d)%(?=[ \t.,]*$|\s*[-+=)}\\])", "％")
    rest = rest.replaced(r"(?<=\n)[ \t]*\n")
    naming = Passage.made(rf"\label{{{label_text(label)}}}" if label else "", offset)
    opening = re.search(rf"\\begin\{{({ENVIRONMENT})\}}(\{{\d+\}})?", rest.text)
    if opening and _is_empty(rest[: opening.start()]) and rf"\end{{{opening[1]}}}" in rest.text:
        start = [rest[: opening.start()], Passage.made(opening[0], offset), naming]
        end = [rest[opening.end() :], Passage.made("\n", rest.offsets[-1])]
    else:
        start = [Passage.made(r"\[", offset), naming]
        end = [rest, Passage.made("\n\\]", rest.offsets[-1])]
    return Passage.joined([*definitions, *start, *end])
