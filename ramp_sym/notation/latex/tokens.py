"""TeX's tokens, each with the place that it came from."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from ramp_sym.errors import InputError, ManuscriptWarning
from ramp_sym.notation.latex.comments import may_be_mark

Place = Callable[[int], tuple[int, int]]  # the line and the column of a character, by its index


class Token(NamedTuple):
    text: str  # a command, one character, or a whole mark with its %
    file: str
    line: int
    column: int
    spaced: bool = False  # white space stands before it
    depth: int = 0  # how many macros it came through
    doubt: str = ""  # why TeX might print something else here

    @property
    def is_mark(self) -> bool:
        return self.text[0] == "%" and len(self.text) > 1

    def refusal(self, cause: str) -> InputError:
        return InputError(cause, source=self.file, place=f"line {self.line}")

    def warn(self, cause: str) -> None:
        message = str(self.refusal(cause))
        warnings.warn_explicit(message, ManuscriptWarning, self.file, self.line, "manuscript")


class Unreadable(Exception):
    """One equation cannot be read. The others still can."""

    def __init__(self, cause: str, at: Token) -> None:
        super().__init__(f"line {at.line}, column {at.column}: {cause}")
        self.cause, self.at = cause, at


_ADDRESS = re.compile(r"\{[^{}\n]*\}")


@cache
def _pattern(letters: str) -> re.Pattern[str]:
    return re.compile(
        rf"""(?P<comment>%[^\n]*\n?) | (?P<blank>\s+)
          | (?P<verbatim>\\(?:[vV]erb\*?|(?:lstinline|mintinline)(?:\[[^]\n]*\])?)
              (?:(?<!mintinline)|\{{\w+\}})
              (?:(?P<fence>[^A-Za-z\s\\{{}}*])[^\n]*?(?P=fence)|(?<![bB])\{{[^{{}}\n]*\}}))
          | (?P<word>\\[A-Za-z{letters}]+) | (?P<coded>\\?\^\^(?:[0-9a-f]{{2}}|[A-Z])) | \\. | .""",
        re.VERBOSE | re.DOTALL,
    )


def _decoded(text: str) -> str:
    """A character given by its code, as in ^^M."""
    escape, code = text.split("^^")
    return escape + chr(int(code, 16) if len(code) == 2 else ord(code) - 64)


class Scanner:
    """Cuts a file into tokens, one at a time, since a command may change how the rest is cut."""

    def __init__(self, text: str, file: str, line: int = 1, place: Place | None = None) -> None:
        """`place` is for text that was converted from a file of another format."""
        self.text, self.file, self._place = text, file, place
        self._at, self._line, self._line_start = 0, line, 0
        self._starts_line, self._skips_blanks, self._spaced = True, True, False
        self._address_end = 0  # in the address of a \url, a % starts no comment

    def _advance(self, end: int) -> None:
        if breaks := self.text.count("\n", self._at, end):
            self._line += breaks
            self._line_start = self.text.rindex("\n", self._at, end) + 1
        self._at = end

    def next(self, letters: str = "") -> Token | None:
        """The next token, which may be a space. `letters` may stand in the name of a command."""
        while match := _pattern(letters).match(self.text, self._at):
            kind, text = match.lastgroup, match[0]
            if kind == "comment" and self._at < self._address_end:
                kind, text = None, "%"
            line, column, spaced = self._line, self._at - self._line_start + 1, self._spaced
            if self._place:
                line, column = self._place(self._at)
            self._advance(self._at + len(text))
            if kind == "blank":
                ends_paragraph = text.count("\n") + self._starts_line > 1
                text = r"\par" if ends_paragraph else "" if self._skips_blanks else " "
            elif kind == "comment":
                text = text.rstrip("\n") if may_be_mark(text) else ""
            elif kind == "verbatim":
                text = " "
            elif kind == "coded":
                text = _decoded(text)
            elif text in (r"\url", r"\href") and (address := _ADDRESS.match(self.text, self._at)):
                self._address_end = address.end()
            elif text[1:].isspace():
                kind, text = "word", r"\ "
            self._starts_line = kind == "comment"
            self._skips_blanks = kind in ("comment", "word")
            self._spaced = kind in ("comment", "blank", "verbatim")
            if text:
                return Token(text, self.file, line, column, spaced)
        return None

    def verbatim(self, closer: str) -> str:
        """The text up to `closer`, which is passed over too."""
        text, _, _ = self.text[self._at : self._find(closer)].partition(closer)
        self._advance(self._find(closer))
        return text

    def _find(self, closer: str) -> int:
        start = self.text.find(closer, self._at)
        return len(self.text) if start < 0 else start + len(closer)

    def stop_after_line(self) -> "Scanner":
        """End the file with the current line. Returns a scanner of what is cut off."""
        end = self._at if self._at == self._line_start else self._find("\n")
        line = self._line + self.text.count("\n", self._at, end)
        self.text, rest = self.text[:end], self.text[end:]
        return Scanner(rest, self.file, line)


def tokenize(text: str, file: str) -> Iterator[Token]:
    """The tokens of a formula with no macros."""
    tokens = iter(Scanner(text, file).next, None)
    return (token for token in tokens if token.text not in (" ", r"\par"))


def spelled(tokens: Iterable[Token]) -> str:
    shown = (token for token in tokens if token.text != r"\relax")
    return "".join(" " * token.spaced + token.text for token in shown).strip()


class Stream:
    """Tokens that are taken from the front, and can be put back."""

    def __init__(self, tokens: Iterable[Token]) -> None:
        self._stack = list(tokens)[::-1]

    def __bool__(self) -> bool:
        return bool(self._stack)

    def peek(self, ahead: int = 0) -> str:
        return self._stack[-1 - ahead].text if ahead < len(self._stack) else ""

    def take(self) -> Token:
        return self._stack.pop()

    def rest(self) -> list[Token]:
        taken, self._stack = self._stack[::-1], []
        return taken

    def accept(self, text: str) -> bool:
        return self.peek() == text and bool(self.take())

    def push(self, tokens: list[Token]) -> None:
        self._stack += reversed(tokens)

    def until(self, closer: str, opened: Token) -> list[Token]:
        """Everything before the next `closer` that is outside braces. The closer is dropped."""
        taken: list[Token] = []
        depth = 0
        while self:
            token = self.take()
            if token.text == closer and depth == 0:
                return taken
            depth += {"{": 1, "}": -1}.get(token.text, 0)
            taken.append(token)
        raise Unreadable(f"{opened.text} is never closed with {closer}", opened)

    def argument(self, command: Token) -> list[Token]:
        """One token, or the inside of a group."""
        if not self or self.peek() == "}":
            raise Unreadable(f"{command.text} lacks an argument", command)
        first = self.take()
        return self.until("}", first) if first.text == "{" else [first]

    def option(self) -> list[Token] | None:
        return self.until("]", self.take()) if self.peek() == "[" else None
