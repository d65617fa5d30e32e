"""The loop that expands and runs tokens, and tries both ways where it cannot decide."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from ramp_sym.errors import InputError, shorten
from ramp_sym.notation.latex.tex import known
from ramp_sym.notation.latex.tex.macros import braced, instantiate, placed
from ramp_sym.notation.latex.tex.meanings import (
    Builtin,
    Macro,
    Meaning,
    Register,
    Unknown,
    is_command,
    name_of,
)
from ramp_sym.notation.latex.tex.project import Project
from ramp_sym.notation.latex.tex.reader import Reader, Source
from ramp_sym.notation.latex.tex.scopes import (
    CATCODES,
    LETTERS,
    MATH,
    MATHCODES,
    Call,
    Group,
    Scopes,
)
from ramp_sym.notation.latex.tokens import Scanner, Token, Unreadable

MOST_EXPANDED = 500_000
DEEPEST_EXPANSION = 40
DEEPEST_GROUP = 255  # as in TeX
_DEEPEST_FORK = 8

UNEXPANDED = -1  # the depth of a token after \noexpand
EVERY_CHARACTER = "\0"  # in the setting CATCODES
PREFIXES = (r"\global", r"\long", r"\protected", r"\outer")
_FORK = r"\fork "  # followed by a number; no manuscript can spell it

Command = Callable[["Engine", Token], None]


@dataclass(frozen=True)
class Commands:
    expandable: Mapping[str, Command]
    executable: Mapping[str, Command]
    foreign_conditional: Callable[[Engine, Token], bool]  # expands it, if it is one
    other: Callable[[Engine, Token, Meaning], None]


class TooDeep(InputError):
    """Under a conditional that is not decided, a recursion may well have an end."""


class Engine:
    def __init__(
        self, commands: Commands, prelude: Mapping[str, Meaning], project: Project
    ) -> None:
        self.commands, self.scopes, self.project = commands, Scopes(prelude), project
        self.reader = Reader((), self._scan)
        self.printed: list[Token] = []
        self.conditionals: list[bool] = []  # those that are open: whether each test is finished
        self.prefixes: set[str] = set()
        self.call: Call | None = None
        self.package = ""  # the class or package that is being read
        self.in_preamble = self.has_display = self.changes_characters = False
        self.only_expands = False  # as in the body of an \edef
        self.work = 0
        self.forks: list[str] = []  # the causes of those that are being tried
        self.lasting_doubt = ""
        self.cut_short: dict[str, str] = {}  # files that may have ended, each with the cause
        self._waiting: list[tuple[Sequence[Source], str]] = []
        self._spaced = self._in_option = False
        self._nesting = 0

    # Reading

    def _scan(self, scanner: Scanner) -> Token | None:
        if not self.changes_characters:
            return scanner.next()
        letters, changed = self.scopes.get(LETTERS), self.scopes.get(CATCODES)
        token = scanner.next(letters if isinstance(letters, str) else "")
        return token and _with_changed_code(token, changed, r"\catcode")

    @contextmanager
    def reading(self, source: Source, at: Token) -> Iterator[None]:
        """In the block, nothing is read but `source`."""
        outer = self.reader, self.conditionals
        with self.nested(at):
            self.reader, self.conditionals = Reader(source, self._scan), []
            try:
                yield
            finally:
                self.reader, self.conditionals = outer

    @contextmanager
    def nested(self, at: Token) -> Iterator[None]:
        if self._nesting >= 2 * DEEPEST_EXPANSION:
            raise _too_deep(at)
        self._nesting += 1
        try:
            yield
        finally:
            self._nesting -= 1

    def charge(self, tokens: int, at: Token) -> None:
        self.work += tokens + 1
        if self.work > MOST_EXPANDED:
            cause = f"macros expand past the limit of {MOST_EXPANDED:,} tokens"
            raise at.refusal(f"{cause}, at {shorten(at.text)}")

    # Meanings

    def meaning(self, token: Token) -> Meaning:
        active = is_command(token.text) or token.text > "}"
        return self.scopes[token.text] if active else Builtin(token.text)

    def exists(self, name: str) -> bool | None:
        """Whether the command is defined, if that can be told."""
        meaning = self.scopes[name]
        if isinstance(meaning, Unknown):
            return None
        if isinstance(meaning, Builtin):
            name = meaning.name
        elif self.scopes.is_own(name) or "@" in name:
            return True
        foreign = self.project.packages - self.project.own_packages
        return known.exists(name, foreign) if is_command(name) else True

    def is_modelled(self, name: str) -> bool:
        commands = self.commands
        has_meaning = self.scopes.get(name) is not None
        return has_meaning or name in commands.expandable or name in commands.executable

    def is_opaque(self, macro: Macro) -> bool:
        """Whether it is a package's macro that rests on LaTeX's internals."""
        return macro.packaged and any(
            "@" in token.text[1:] and not token.is_mark and not self.is_modelled(token.text)
            for token in macro.body
        )

    # Expansion

    def body(self, macro: Macro, call: Token) -> list[Token]:
        if call.depth >= DEEPEST_EXPANSION:
            raise _too_deep(call)
        if macro.inner and isinstance(latest := self.scopes[macro.inner], Macro):
            same_call = len(latest.parameters) == len(macro.parameters)
            macro = replace(macro, body=latest.body) if same_call else latest
        tokens = instantiate(self.reader, macro, call)
        self.charge(len(tokens), call)
        return tokens

    def expand(self, token: Token, meaning: Meaning) -> bool:
        """Replace a token with its expansion, if it has one."""
        if isinstance(meaning, Macro):
            if self.is_opaque(meaning):
                return False
            self.reader.push(self.body(meaning, token))
            return True
        if isinstance(meaning, Builtin) and meaning.name in self.commands.expandable:
            with self.nested(token):
                self.commands.expandable[meaning.name](self, token._replace(text=meaning.name))
            return True
        return self.commands.foreign_conditional(self, token)

    def expanded(self, protect: bool = False) -> Token | None:
        """The next token that cannot be expanded. `protect` keeps robust macros, as in \\edef."""
        while token := self.reader.take():
            meaning = self.meaning(token)
            if token.depth == UNEXPANDED:
                return token._replace(depth=1)
            if protect and isinstance(meaning, Macro) and r"\protected" in meaning.traits:
                return token
            if not self.expand(token, meaning):
                if isinstance(meaning, Unknown):
                    return token._replace(doubt=meaning.cause)
                if isinstance(meaning, Macro):
                    return token._replace(doubt=f"{shorten(token.text)} cannot be followed")
                return token
        return None

    def fully_expanded(self, tokens: Sequence[Token], at: Token) -> list[Token]:
        outer, self.only_expands = self.only_expands, True
        try:
            with self.reading(tokens, at):
                return list(iter(lambda: self.expanded(protect=True), None))
        finally:
            self.only_expands = outer

    def name(self, command: Token) -> str:
        """An argument that names a file, a counter or an environment."""
        return name_of(self.fully_expanded(self.reader.argument(command), command))

    # Running

    def run(self, source: Scanner) -> None:
        self.reader.open(source)
        self.drain()

    def drain(self) -> None:
        while token := self.reader.take():
            try:
                self._step(token)
            except Unreadable as error:
                if not (token.depth or self.forks or self.package or self.in_math):
                    raise
                self.charge(self.reader.waiting, token)
                self.doubt(token, error.cause)
                self.call = Call(cause=f"{shorten(token.text)}, whose arguments are not found")
            if self.cut_short and not self.forks:
                self._fork_on_file_ends(token)

    def _step(self, token: Token) -> None:
        text = token.text
        if text == " ":
            self._spaced = True
            return
        if token.is_mark:
            self.emit(token)
            return
        meaning = self.meaning(token)
        if self.call and text != "{" and self._is_argument(token, meaning):
            return
        if token.doubt and is_command(text) and not text.startswith(_FORK):
            self.doubt(token, token.doubt)
        if token.depth == UNEXPANDED:
            if not isinstance(meaning, Macro):
                self.reader.push([token._replace(depth=1)])
        elif text.startswith(_FORK):
            self.fork(*self._waiting[int(text.removeprefix(_FORK))], token)
        elif len(text) == 1 and text not in self.commands.executable and text <= "}":
            self.emit(token)
        elif not self.expand(token, meaning):
            self._execute(token, meaning)

    def _execute(self, token: Token, meaning: Meaning) -> None:
        name = meaning.name if isinstance(meaning, Builtin) else ""
        if name in PREFIXES:
            self.prefixes.add(name)
            return
        try:
            if isinstance(meaning, Register):
                self.commands.executable[r"\@register"](self, token)
            elif command := self.commands.executable.get(name):
                command(self, token._replace(text=name))
            else:
                self.commands.other(self, token, meaning)
        finally:
            self.prefixes = set()

    def _is_argument(self, token: Token, meaning: Meaning) -> bool:
        """Count a token against the awaited arguments. True if it is put back, in braces."""
        call = self.call
        assert call is not None
        if call.count is None:
            stays = self._in_option or token.text in ("[", "*")
            self._in_option = stays and token.text not in ("]", r"\par")
            self._in_option &= token.text != "*"
            self.call = call if stays and token.text != r"\par" else None
        elif isinstance(meaning, Macro):  # in \frac\half x, all of \half is the numerator
            self.reader.push(braced(token, [token]))
            return True
        else:
            self.await_rest(call)
        return False

    def await_rest(self, call: Call | None) -> None:
        """One argument of `call` has gone by."""
        if call and call.count is not None:
            call = replace(call, count=call.count - 1) if call.count > 1 else None
        self.call, self._in_option = call, False

    def emit(self, token: Token) -> None:
        if self._spaced and not token.spaced:
            token = token._replace(spaced=True)
        if self.changes_characters:
            token = _with_changed_code(token, self.scopes.get(MATHCODES), "a new math code")
        if cause := self.lasting_doubt or (self.forks and self.forks[-1]):
            token = token._replace(doubt=token.doubt or f"what is printed depends on {cause}")
        self._spaced = False
        self.printed.append(token)

    def doubt(self, at: Token, cause: str) -> None:
        """Make the equation unreadable in which this stands, if any."""
        self.emit(at._replace(text=r"\relax", doubt=cause))

    @property
    def in_math(self) -> bool:
        return self.scopes.get(MATH) == 1

    def open(
        self, kind: str, at: Token, math: bool | None = None, call: Call | None = None
    ) -> None:
        if len(self.scopes.groups) > DEEPEST_GROUP:
            raise at.refusal(f"groups are nested past the limit of {DEEPEST_GROUP} levels")
        self.scopes.groups.append(Group(kind, call))
        if math is not None:
            self.scopes.assign(MATH, int(math))

    # What cannot be decided

    def choose(self, holds: bool | None, ways: Sequence[list[Token]], at: Token) -> None:
        """Go on with the first way or the second. If undecided, both are tried in their turn."""
        if holds is not None:
            self.reader.push(ways[0 if holds else 1])
            return
        cause = f"{shorten(at.text)} on line {at.line}, which cannot be decided"
        (token,) = placed(at, f"{_FORK}{len(self._waiting)}")
        self._waiting.append((ways, cause))
        self.reader.push([token._replace(doubt=f"what is printed depends on {cause}")])

    def fork(self, ways: Sequence[Source], cause: str, at: Token, silent: bool = False) -> None:
        """Run each way from the same state. What they print, or define differently, is in doubt."""
        if self.forks.count(cause) > 1 or len(self.forks) >= _DEEPEST_FORK:
            self.doubt(at, f"what is printed depends on {cause}")
            return
        start, outcomes, call, printed = self.scopes.groups, [], None, len(self.printed)
        self.forks.append(cause)
        try:
            for way in ways:
                self.scopes.groups, self.call = start, None
                self.scopes.groups = self.scopes.copy()
                self.charge(sum(len(group.table) for group in start) // 50, at)
                try:
                    with self.reading(way, at):
                        self.drain()
                except TooDeep as error:
                    self.doubt(at, error.cause)
                outcomes.append(self.scopes.groups)
                call = call or self.call
        finally:
            self.forks.pop()
        self.scopes.merge(outcomes, cause)
        self.call = call
        if silent:
            del self.printed[printed:]

    def _fork_on_file_ends(self, at: Token) -> None:
        file, cause = self.cut_short.popitem()
        if scanner := self.reader.scanner(file):
            self.fork([scanner.stop_after_line(), []], cause, at)


def _too_deep(call: Token) -> TooDeep:
    limit = f"or is nested past the limit of {DEEPEST_EXPANSION}"
    cause = f"the macro {shorten(call.text)} includes itself, {limit}"
    return TooDeep(cause, source=call.file, place=f"line {call.line}")


def _with_changed_code(token: Token, changed: Meaning | None, command: str) -> Token:
    options = changed.candidates if isinstance(changed, Unknown) else (changed,)
    characters = "".join(option for option in options if isinstance(option, str))
    if EVERY_CHARACTER in characters:
        return token._replace(doubt=f"{command} changes how this is read")
    if len(token.text) == 1 and token.text in characters:
        return token._replace(doubt=f"{command} changes the meaning of {shorten(token.text)}")
    return token
