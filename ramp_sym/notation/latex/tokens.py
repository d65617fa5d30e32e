"""TeX's tokens, each with the place that it came from."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ramp_sym.errors import InputError


class Token(NamedTuple):
    text: str  # a command, one character, or a whole mark with its %
    file: str
    line: int
    column: int
    spaced: bool = False  # white space stands before it
    depth: int = 0  # how many macros and files it came through

    @property
    def is_mark(self) -> bool:
        return self.text[0] == "%"

    def refusal(self, cause: str) -> InputError:
        return InputError(cause, source=self.file, place=f"line {self.line}")


class Unreadable(Exception):
    """One equation cannot be read. The others still can."""

    def __init__(self, cause: str, at: Token) -> None:
        super().__init__(f"line {at.line}, column {at.column}: {cause}")
        self.cause, self.at = cause, at


_TOKEN = re.compile(
    r"""(?P<mark>%+[ \t]*ramp-sym[ \t]*:[^\n]*)
      | (?P<skip>%[^\n]*
          | \\begin\{(?P<raw>verbatim\*?|comment|lstlisting|minted|filecontents\*?)\}
            .*?(?:\\end\{(?P=raw)\}|\Z)
          | \\verb\*?(?P<fence>[^A-Za-z\s])[^\n]*?(?P=fence)
          | \\(?:url|href)\{[^{}\n]*\}
          | \s+)
      | \\[A-Za-z@]+ | \\. | .""",
    re.VERBOSE | re.DOTALL,
)


def tokenize(text: str, file: str, depth: int = 0) -> Iterator[Token]:
    line, line_start, spaced = 1, 0, False
    for match in _TOKEN.finditer(text):
        found = match[0]
        if match["skip"] is None:
            word = r"\ " if found[0] == "\\" and found[1:].isspace() else found
            yield Token(word, file, line, match.start() - line_start + 1, spaced, depth)
        spaced = match["skip"] is not None
        if "\n" in found:
            line += found.count("\n")
            line_start = match.start() + found.rindex("\n") + 1


def spelled(tokens: Iterable[Token]) -> str:
    return "".join(" " * token.spaced + token.text for token in tokens).strip()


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
