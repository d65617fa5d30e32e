"""Lines, labelled fields and tables for the terminal."""

import textwrap
from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from ramp_sym.markup import printable

_INDENT = 14


class Screen:
    """Text is never read as markup. Formulas stay on one line, so that they can be copied."""

    def __init__(self) -> None:
        self.console = Console(highlight=False, soft_wrap=True)
        self.width = max(60, min(self.console.width, 110)) if self.console.is_terminal else 100

    def line(self, *parts: str | tuple[str, str]) -> None:
        pairs = ((part, "") if isinstance(part, str) else part for part in parts)
        self.console.print(Text.assemble(*((printable(text), style) for text, style in pairs)))

    def field(self, label: str, text: str, wrap: bool = True, style: str = "dim") -> None:
        lines = (
            textwrap.wrap(
                text, self.width - _INDENT, break_on_hyphens=False, break_long_words=False
            )
            if wrap
            else [text]
        )
        for index, line in enumerate(lines):
            self.line((f"  {label if not index else ''}".ljust(_INDENT), style), line)

    def table(self, lines: Sequence[str], marked: int | None = None) -> None:
        """A header and its rows, after an empty line. `marked` is the index of a row to stress."""
        self.line()
        self.line((lines[0], "bold"))
        for index, row in enumerate(lines[1:]):
            self.line((row, "green" if index == marked else ""))
