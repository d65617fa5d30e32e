"""LaTeX as MathML that a browser can break into lines."""

import re
from collections.abc import Iterator

from latex2mathml.converter import convert
from markupsafe import Markup

from ramp_sym.audit.findings import HIGHLIGHT

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\\[A-Za-z]+|\\.|.")
_SIZE = re.compile(r"\\left\.|\\(?:left|right|[bB]igg?[lr])(?![a-z])")
_SHORT_BRACKET = 32  # tokens


def _in_short_brackets(tokens: list[str]) -> set[int]:
    """Places such as the minus of (1 - r), where a line should not break."""
    opened: list[int] = []
    inside: set[int] = set()
    for index, token in enumerate(tokens):
        if token in ("(", "["):
            opened.append(index)
        elif token in (")", "]") and opened and index - (start := opened.pop()) < _SHORT_BRACKET:
            inside.update(range(start, index))
    return inside


def _chunks(tex: str) -> Iterator[tuple[str, bool]]:
    """(part, whether it is highlighted). A browser breaks lines only between such parts."""
    tokens = _TOKEN.findall(_SIZE.sub(lambda match: _fixed_size(match[0]), tex))
    unbroken, part, depth, lit = _in_short_brackets(tokens), "", 0, False
    for index, token in enumerate(tokens):
        starts, ends = token == HIGHLIGHT and depth == 0, token == "}" and depth == 0 and lit
        if (
            starts
            or ends
            or (depth == 0 and token in "+-=" and index not in unbroken and part.strip())
        ):
            yield part, lit
            part = "{}" if token in "+-=" or ends else ""
        if starts or ends:
            lit = starts
        elif not (lit and depth == 0 and tokens[index - 1] == HIGHLIGHT):
            depth += token == "{" or token.startswith(r"\begin")
            depth -= token == "}" or token.startswith(r"\end")
            part += r"\boxed" if token == HIGHLIGHT else token
    yield part, False


def _fixed_size(command: str) -> str:
    return (
        ""
        if command == r"\left."
        else r"\big"
        if "big" in command and "bigg" not in command
        else r"\Big"
    )


def mathml(tex: str) -> Markup:
    """The LaTeX is ramp-sym's own, reprinted from a syntax tree, so it holds no raw text."""
    parts = []
    for chunk, highlighted in _chunks(tex):
        if chunk.strip(" {}"):
            element = convert(chunk).replace('display="inline"', 'displaystyle="true"')
            element = element.replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")
            parts.append(f"<mark>{element}</mark>" if highlighted else element)
    return Markup("<wbr>".join(parts))
