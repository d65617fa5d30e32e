"""Users' text inside Markdown, LaTeX and CSV, where it must stay text."""

import re
from collections.abc import Iterable, Sequence

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}


def printable(text: str) -> str:
    """One line, with nothing that a terminal would obey."""
    return "".join(c if c.isprintable() else " " for c in text)


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>&|$#~!]", lambda match: f"&#{ord(match[0])};", printable(text))


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The cells are Markdown already."""
    lines = [header, [":--"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def latex_text(text: str) -> str:
    return re.sub(r"[\\~^<>|{}$&#_%]", lambda m: _LATEX.get(m[0], "\\" + m[0]), printable(text))


def csv_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    is_number = re.fullmatch(r"[+-]?[\d.,]+%?", text)
    return f"'{text}" if text.startswith(tuple("=+-@\t\r")) and not is_number else text
