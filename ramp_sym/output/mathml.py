"""LaTeX as MathML that a browser can break into lines."""

import html
import re
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import tostring

from latex2mathml.converter import convert_to_element
from latex2mathml.symbols_parser import convert_symbol
from markupsafe import Markup

from ramp_sym.audit.findings import HIGHLIGHT

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\\[A-Za-z]+|\\.|.")
_SIZE = re.compile(r"\\(?:left|right) ?\.|\\(?:left|right|[bB]igg?[lr])(?![a-z])")
_SHORT_BRACKET = 32  # tokens
_SHORT_FORMULA = 24  # tokens; such as `p = 10`, which stays on one line
_RELATIONS = ("=", r"\le", r"\ge", r"\ne", r"\approx", "<", ">")
_BREAKS = ("+", "-", r"\quad", r"\qquad", r"\Rightarrow", *_RELATIONS)
_NOT_LAYOUT = ("xmlns", "display", "href", "style", "class", "id")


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
    if len(tokens) < _SHORT_FORMULA:
        unbroken.update(range(len(tokens)))
    for index, token in enumerate(tokens):
        starts, ends = token == HIGHLIGHT and depth == 0, token == "}" and depth == 0 and lit
        has_operand = part.removeprefix("{}").strip() not in _BREAKS and bool(part.strip())
        may_break = depth == 0 and token in _BREAKS and index not in unbroken and has_operand
        if starts or ends or may_break:
            yield part, lit
            part = "{}" if token in _BREAKS or ends else ""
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
        if command.endswith(".")
        else r"\big"
        if "big" in command and "bigg" not in command
        else r"\Big"
    )


@lru_cache(maxsize=4096)
def _element(tex: str) -> str:
    """The converter's own `convert` would let the markup in a \\text through."""
    root = convert_to_element(tex)
    for element in root.iter():
        element.text = element.text and html.unescape(element.text)
        command = element.tag == "mo" and (element.text or "").startswith("\\")
        if command and (code := convert_symbol(element.text or "")):
            element.text = chr(int(code, 16))  # after \Big, it leaves a \{ as it is
        element.attrib = {
            key: html.unescape(value)
            for key, value in element.attrib.items()
            if key not in _NOT_LAYOUT
        }
    root.set("displaystyle", "true")
    return tostring(root, encoding="unicode", short_empty_elements=False)


def mathml(tex: str) -> Markup:
    """What cannot be converted is shown as its source."""
    chunks = [(chunk, lit) for chunk, lit in _chunks(tex) if chunk.strip(" {}")]
    try:
        parts = [f"<mark>{_element(c)}</mark>" if lit else _element(c) for c, lit in chunks]
    except Exception:  # the converter's errors have no base class of their own
        return Markup("<code>{}</code>").format(tex)
    return Markup("<wbr>".join(parts))
