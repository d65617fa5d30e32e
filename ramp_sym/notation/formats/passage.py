"""Text that remembers where in a file each of its characters stands."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from ramp_sym.notation.latex.tokens import Token

DEEPEST_BLOCK = 40


@dataclass(frozen=True)
class Passage:
    text: str
    offsets: Sequence[int]  # in the text as saved, one for each character

    @classmethod
    def whole(cls, text: str) -> Passage:
        return cls(text, range(len(text)))

    @classmethod
    def made(cls, text: str, offset: int) -> Passage:
        """Text that is not in the file, and stands for what is at `offset`."""
        return cls(text, [offset] * len(text))

    @classmethod
    def joined(cls, parts: Iterable[Passage]) -> Passage:
        texts, offsets = [], array("l")
        for part in parts:
            texts.append(part.text)
            offsets.extend(part.offsets)
        return cls("".join(texts), offsets)

    def __getitem__(self, span: slice) -> Passage:
        return Passage(self.text[span], self.offsets[span])

    def stripped(self) -> Passage:
        return self[len(self.text) - len(self.text.lstrip()) : len(self.text.rstrip())]

    def replaced(self, pattern: str, new: str = "") -> Passage:
        """As `re.sub`, with plain text for `new`."""
        parts, done = [], 0
        for match in re.finditer(pattern, self.text):
            if match[0]:
                parts += [self[done : match.start()], self.made(new, self.offsets[match.start()])]
                done = match.end()
        return self.joined([*parts, self[done:]])


@dataclass(frozen=True)
class Saved:
    """The text of a file, with plain line ends."""

    name: str
    text: str

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    def place(self, offset: int) -> tuple[int, int]:
        """The line and the column, both from 1."""
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def offset(self, line: int, column: int) -> int:
        return self._line_starts[line - 1] + column - 1

    def at(self, offset: int) -> Token:
        """A token to warn or to refuse with."""
        return Token(" ", self.name, *self.place(offset))
