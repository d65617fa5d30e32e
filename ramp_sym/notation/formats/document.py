"""A manuscript in any format, as the LaTeX that stands for it."""

from dataclasses import dataclass
from enum import StrEnum

from ramp_sym.notation.formats.passage import Passage, Saved
from ramp_sym.notation.latex.tokens import Place


class Format(StrEnum):
    LATEX = "LaTeX"
    MARKDOWN = "Markdown"
    NOTEBOOK = "a notebook"
    WORD = "a Word file"


@dataclass(frozen=True)
class Document:
    format: Format
    saved: Saved  # for a Word file, a line for each paragraph
    latex: Passage
    title: str = ""  # as plain text, where the format has a place for one

    @property
    def place(self) -> Place | None:
        """Where the characters of the LaTeX stand in the file, if that is not LaTeX itself."""
        if self.format is Format.LATEX:
            return None
        return lambda index: self.saved.place(self.latex.offsets[index])
