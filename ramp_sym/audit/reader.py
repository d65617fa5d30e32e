"""The statements that define names, each read once."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field

from ramp_sym.audit.definitions import BrokenDefinition
from ramp_sym.audit.doubts import Doubt
from ramp_sym.audit.manuscript import Equation, Manuscript
from ramp_sym.audit.statement import Statement
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.word import Word

_LONGEST_CHAIN_OF_NAMES = 25


@dataclass
class Reader:
    """Reads the equations of one manuscript. Of the doubts in `other`, it takes the other way."""

    manuscript: Manuscript
    other: frozenset[Doubt] = frozenset()
    _read: dict[Hashable, Statement | Unreadable] = field(default_factory=dict)
    _open: list[Equation] = field(default_factory=list)

    def read(
        self, equation: Equation, word: Word, any_letter: bool, hidden: frozenset[str]
    ) -> Statement:
        """The definition of `word`. With `any_letter`, an unmarked one needs no model."""
        mark = equation.mark if equation.is_about_model else None
        key = equation, any_letter and mark is None, hidden
        if equation in self._open or len(self._open) > _LONGEST_CHAIN_OF_NAMES:
            raise Unreadable(f"{word.tex} is defined in terms of itself, or too deeply", word.at)
        if key not in self._read:
            self._open.append(equation)
            try:
                statement = Statement(self, equation, mark, key[1], hidden=hidden)
                _ = statement.defining.definition
                self._read[key] = statement
            except Unreadable as error:
                self._read[key] = error
            finally:
                self._open.pop()
        found = self._read[key]
        if isinstance(found, Unreadable):
            cause = f"{word.tex} comes from ({equation.tag}), which cannot be read: {found.cause}"
            raise BrokenDefinition(cause, word.at)
        return found
