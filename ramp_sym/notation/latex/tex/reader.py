"""The tokens that are still to be run, and the arguments that commands take from them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from ramp_sym.errors import shorten
from ramp_sym.notation.latex.tex.meanings import Texts
from ramp_sym.notation.latex.tokens import Scanner, Token, Unreadable

Source = Scanner | Sequence[Token]


class Reader:
    def __init__(self, source: Source, scan: Callable[[Scanner], Token | None]) -> None:
        self._scan = scan
        self._pending: list[Token] = []  # the next one is last
        self._files: list[tuple[Scanner, list[Token]]] = []  # each with what comes after it
        self._taken: list[Token] | None = None
        if isinstance(source, Scanner):
            self.open(source)
        else:
            self.push(source)

    @property
    def waiting(self) -> int:
        """How many tokens have been put back."""
        return len(self._pending)

    def open(self, scanner: Scanner) -> None:
        self._files.append((scanner, self._pending))
        self._pending = []

    def scanner(self, file: str) -> Scanner | None:
        return next((s for s, _ in reversed(self._files) if s.file == file), None)

    def uncut(self) -> Scanner | None:
        """The file that comes next, if none of what comes next has been cut into tokens."""
        return self._files[-1][0] if self._files and not self._pending else None

    def leave(self, file: str) -> None:
        """Drop the rest of a file."""
        while self.scanner(file):
            self._pending = self._files.pop()[1]

    def clear(self) -> None:
        self._pending, self._files = [], []

    def push(self, tokens: Sequence[Token]) -> None:
        self._pending += reversed(tokens)

    def take(self) -> Token | None:
        while not self._pending:
            if not self._files:
                return None
            if token := self._scan(self._files[-1][0]):
                break
            self._pending = self._files.pop()[1]
        else:
            token = self._pending.pop()
        if self._taken is not None:
            self._taken.append(token)
        return token

    def _put_back(self, tokens: list[Token]) -> None:
        self.push(tokens)
        if self._taken is not None and tokens:
            del self._taken[-len(tokens) :]

    @contextmanager
    def lookahead(self) -> Iterator[list[Token]]:
        """What the block takes is put back."""
        outer, taken = self._taken, list[Token]()
        self._taken = taken
        try:
            yield taken
        finally:
            self._taken = outer
            self.push(taken)

    def peek(self) -> str:
        """The next token that is neither a space nor a mark."""
        with self.lookahead():
            token = self.solid()
        return token.text if token else ""

    def solid(self) -> Token | None:
        while (token := self.take()) and (token.text == " " or token.is_mark):
            pass
        return token

    def accept(self, text: str) -> bool:
        return self.peek() == text and bool(self.solid())

    def skip_space(self) -> None:
        if (token := self.take()) and token.text != " ":
            self._put_back([token])

    def token(self, command: Token) -> Token:
        """The very next token, even if it is a space or a brace."""
        while (token := self.take()) and token.is_mark:
            pass
        if token is None:
            raise Unreadable(f"{shorten(command.text)} lacks an argument", command)
        return token

    def until(self, closer: Texts, opened: Token, nests: str = "") -> list[Token]:
        """Everything before the next `closer` that is outside braces. The closer is dropped."""
        taken: list[Token] = []
        depth = inner = 0
        while token := self.take():
            taken.append(token)
            if depth == 0 and token.text == closer[-1]:
                if inner == 0 and tuple(t.text for t in taken[-len(closer) :]) == closer:
                    return taken[: -len(closer)]
                inner = max(inner - 1, 0)
            elif depth == 0 and token.text == nests:
                inner += 1
            depth += (token.text == "{") - (token.text == "}")
            if depth < 0:
                break
        self._put_back(taken)
        cause = f"{shorten(opened.text)} is never closed with {shorten(''.join(closer))}"
        raise Unreadable(cause, opened)

    def argument(self, command: Token) -> list[Token]:
        """One token, or the inside of a group. Marks before it go with it."""
        marks = []
        while (first := self.take()) and (first.text == " " or first.is_mark):
            if first.is_mark:
                marks.append(first)
        if first is None or first.text == "}":
            self._put_back([first] if first else [])
            raise Unreadable(f"{shorten(command.text)} lacks an argument", command)
        return marks + (self.until(("}",), first) if first.text == "{" else [first])

    def option(self) -> list[Token] | None:
        opener = self.solid() if self.peek() == "[" else None
        return self.until(("]",), opener) if opener else None
