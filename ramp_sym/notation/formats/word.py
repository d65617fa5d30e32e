"""A Word file as LaTeX. It has no lines, so each paragraph with text counts as one."""

import re
import warnings
from collections.abc import Iterator, Mapping
from itertools import takewhile
from typing import Any

from ramp_sym.errors import InputError, ManuscriptWarning
from ramp_sym.markup import latex_text
from ramp_sym.notation.formats import formulas
from ramp_sym.notation.formats.document import Document, Format
from ramp_sym.notation.formats.pandoc import syntax_tree, xml_parts
from ramp_sym.notation.formats.passage import Passage, Saved
from ramp_sym.notation.latex.title import plain_text
from ramp_sym.notation.latex.tokens import tokenize

_NUMBER = r"\(\s*([A-Z]?\.?\d[\w.-]{0,9})\s*\)"
_BESIDE_A_DISPLAY = re.compile(rf"[\s.,;…]*(?:{_NUMBER})?[\s.]*")
# Word's own #(3), or a last (3) that spaces set apart.
_OWN_NUMBER = re.compile(
    r"(?:\\#\s*|(?<!\\ )(?:\\ ){3,}+(?=[^=]{0,30}$))(?:\\left)?\(\s*([\w.-]{1,12})\s*(?:\\right)?\)"
)
_DELETED = re.compile(rb"<w:(del|moveFrom) [^<>]*(?<!/)>(?:(?!<w:\1 |</w:\1>).)*+</w:\1>", re.S)
_RUN = re.compile(rb"<m:r>(?:(?!</?m:r>).)*+</m:r>", re.S)
_STRUCK = re.compile(rb'<w:(d?strike|vanish)(?: w:val="(?:1|true|on)")? ?/>')
# Word's AutoCorrect makes dashes and an arrow of the hyphens in <!-- and -->.
_MARK = re.compile(r"(?:<![-–—]+|%)?\s*(ramp-sym\s*:.*?)(?:[-–—]+>|[-–—]?[→\uf0e0])?", re.I)
_HIDDEN = ("Code", "CodeBlock", "RawInline", "RawBlock", "Strikeout", "Image", "Note")
_LISTS = {"BulletList": "itemize", "OrderedList": "enumerate"}
_TALLEST_FORMULA = 900_000  # 2.5 cm, in Word's units; a taller picture is taken for a figure
_CONVERT = "convert them to Word's own (in MathType: Convert Equations), or type them in with Alt+="

_Formula = tuple[str, bool]  # its LaTeX, and whether Word displays it
_Piece = str | _Formula


def _with_plain_braces(latex: str) -> str:
    r"""Without the label that pandoc writes as \underset{label}{\underbrace{…}}."""
    partners, dropped = formulas.brace_partners(latex), set[int]()
    for found in re.finditer(r"\\(under|over)set(?=\{)", latex):
        start = partners.get(found.end(), 0)
        if start in partners and latex.startswith(rf"{{\{found[1]}brace{{", start):
            dropped |= {*range(found.start(), start + 1), partners[start] - 1}
    return "".join(letter for index, letter in enumerate(latex) if index not in dropped)


def _pieces(node: Any) -> Iterator[_Piece]:
    """The text and the formulas under a node of pandoc's tree."""
    if isinstance(node, list):
        for inner in node:
            yield from _pieces(inner)
    elif isinstance(node, dict) and node.get("t") not in _HIDDEN:
        kind, content = node.get("t"), node.get("c", [])
        if kind == "Math":
            yield _with_plain_braces(" ".join(content[1].split())), content[0]["t"] == "DisplayMath"
        elif kind in ("Str", "MetaString"):
            yield content
        elif kind in ("Space", "SoftBreak", "LineBreak"):
            yield " "
        else:
            yield from _pieces(content)


def _display(latex: str, number: str | None) -> str:
    latex = _OWN_NUMBER.sub(r"\\tag{\1}", latex) + (rf"\tag{{{number}}}" if number else "")
    return formulas.display(Passage.whole(latex), 0).text.replace("\n", " ")


def _paragraph(pieces: list[_Piece]) -> str:
    """A formula with only its number beside it is a display, whatever Word calls it."""
    words = "".join(piece for piece in pieces if isinstance(piece, str)).strip()
    found = [piece for piece in pieces if not isinstance(piece, str)]
    if not found and (mark := _MARK.fullmatch(words)):
        return f"% {mark[1].strip()}"
    if len(found) == 1 and (beside := _BESIDE_A_DISPLAY.fullmatch(words)):
        return _display(found[0][0], beside[1])
    return "".join(map(_latex, pieces)).strip()


def _latex(piece: _Piece) -> str:
    if isinstance(piece, str):
        return latex_text(piece)
    latex, is_display = piece
    return _display(latex, None) if is_display else formulas.inline(Passage.whole(latex), 0).text


def _rows(table: list[Any]) -> Iterator[Any]:
    *_, head, bodies, foot = table
    yield from head[1]
    for *_, heads, rows in bodies:
        yield from heads + rows
    yield from foot[1]


def _lines(node: Any) -> Iterator[str]:
    if isinstance(node, list):
        for inner in node:
            yield from filter(None, _lines(inner))
    elif isinstance(node, dict) and node["t"] not in _HIDDEN:
        kind, content = node["t"], node.get("c", [])
        if kind in ("Para", "Plain"):
            yield _paragraph(list(_pieces(content)))
        elif kind == "Header":
            yield rf"\section{{{''.join(map(_latex, _pieces(content)))}}}"
        elif kind in _LISTS:
            yield from _list(_LISTS[kind], content if kind == "BulletList" else content[1])
        elif kind == "Table":
            for _, cells in _rows(content):
                yield from _row(cells)
        else:
            yield from _lines(content)


def _list(name: str, items: list[Any]) -> Iterator[str]:
    lines = [
        line if index else rf"\item {line}"
        for item in items
        for index, line in enumerate(_lines(item))
    ]
    if lines:
        lines[0] = rf"\begin{{{name}}}{lines[0]}"
        last, percent, mark = re.split(r"((?<!\\)%|$)", lines[-1], maxsplit=1)
        lines[-1] = rf"{last}\end{{{name}}}{percent}{mark}"
    yield from lines


def _row(cells: list[Any]) -> Iterator[str]:
    """Authors set an equation and its number in two cells. Other formulas in tables are text."""
    contents = [list(_pieces(cell)) for cell in cells]
    filled = [pieces for pieces in contents if pieces]
    if len(filled) == 1 or any(len(cell[-1]) > 1 for cell in cells):
        yield from _lines([cell[-1] for cell in cells])
    else:
        yield _paragraph([piece for pieces in filled for piece in (*pieces, " ")])


def _unread_equations(parts: Mapping[str, bytes]) -> str:
    """In words, what may be equations that pandoc cannot see."""
    xml = b"".join(text for part, text in parts.items() if part.startswith("word/document"))
    objects = len(re.findall(rb'ProgID="(?:Equation|MathType|DSEquation)', xml))
    heights = re.findall(rb'<wp:extent [^<>]*?cy="(\d{1,12})"', xml)
    has_own = b"oMath" in xml
    pictures = sum(not has_own or int(height) < _TALLEST_FORMULA for height in heights)
    pictures += xml.count(b"<w:pict>") if not has_own else 0
    counts = (
        (objects, "embedded object", "of MathType or Equation Editor"),
        (pictures, "picture", "that may show formulas"),
    )
    return " and ".join(f"{n} {what}{'s' if n > 1 else ''} {how}" for n, what, how in counts if n)


def _as_shown(xml: bytes) -> bytes:
    """Inside a formula, pandoc keeps what is deleted, hidden or struck out.

    What is struck out may be cancelled or withdrawn, so it makes its formula unreadable.
    """
    unknown = "<m:r><m:t>⌫</m:t></m:r>".encode()
    return _RUN.sub(lambda r: unknown if _STRUCK.search(r[0]) else r[0], _DELETED.sub(b"", xml))


def read_word(data: bytes, name: str) -> Document:
    parts = {part: _as_shown(xml) for part, xml in xml_parts(data, name).items()}
    try:
        tree = syntax_tree(parts, name)
        lines = list(_lines(tree["blocks"]))
        has_formulas = any(not isinstance(piece, str) for piece in _pieces(tree["blocks"]))
        title = "".join(map(_latex, _pieces(tree["meta"].get("title"))))
    except RecursionError:
        raise InputError("its lists or tables are nested too deeply", source=name) from None
    if unread := _unread_equations(parts):
        cause = f"it has {unread}, which cannot be read; {_CONVERT}"
        if not has_formulas:
            raise InputError(f"nothing to check: {cause}", source=name)
        warnings.warn_explicit(f"{name}: {cause}", ManuscriptWarning, name, 1, "manuscript")
    saved = Saved(name, "\n".join(lines) + "\n")
    opening = takewhile(lambda line: r"\[" not in line, lines)
    title = title or next((line for line in opening if line.startswith(r"\section")), "")
    # A sentence goes on through a display, as it does in LaTeX.
    latex = Passage.whole(saved.text).replaced(r"(?<!\\\])\n(?!\\\[|%)", "\n\n")
    return Document(Format.WORD, saved, latex, plain_text(tokenize(title, name)))
