"""What a name can stand for."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from ramp_sym.notation.latex.tokens import Token

Texts = tuple[str, ...]


@dataclass(frozen=True)
class Parameter:
    kind: Literal["plain", "delimited", "optional", "flag", "body"] = "plain"
    opener: str = ""  # of an optional argument; of a flag, the flag
    closer: Texts = ()
    default: tuple[Token, ...] = ()


@dataclass(frozen=True, eq=False)
class Macro:
    body: tuple[Token, ...]
    parameters: tuple[Parameter, ...] = ()
    prefix: Texts = ()  # what must stand before the first argument
    traits: frozenset[str] = frozenset()  # \long and \protected
    inner: str = ""  # LaTeX keeps a robust command's body under this name, which \let does not copy
    packaged: bool = False  # it was defined in a class or a package

    @property
    def spelling(self) -> object:
        parameters = [(p.kind, p.opener, p.closer, texts(p.default)) for p in self.parameters]
        body = [(token.text, token.doubt) for token in self.body]
        return body, parameters, self.prefix, self.traits, self.inner

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Macro) and self.spelling == other.spelling


@dataclass(frozen=True)
class Builtin:
    """A character, or a command that the manuscript does not define. It need not exist."""

    name: str


@dataclass(frozen=True)
class Register:
    key: str  # under which its value is kept


@dataclass(frozen=True)
class Unknown:
    cause: str
    candidates: tuple["Meaning", ...] = field(default=(), compare=False)


# Numbers and texts are the values of registers and settings, whose keys have no backslash.
Meaning = Macro | Builtin | Register | Unknown | int | str

_MOST_CANDIDATES = 4


def one_of(meanings: Iterable[Meaning], cause: str) -> Meaning:
    """The meaning that all share, or else an unknown one."""
    first, *others = meanings
    if all(other is first or other == first for other in others):
        return first
    candidates: list[Meaning] = []
    for meaning in (first, *others):
        for candidate in meaning.candidates if isinstance(meaning, Unknown) else (meaning,):
            if candidate not in candidates:
                candidates.append(candidate)
    return Unknown(cause, tuple(candidates[-_MOST_CANDIDATES:]))


def texts(tokens: Iterable[Token]) -> Texts:
    return tuple(token.text for token in tokens if not token.is_mark)


def name_of(tokens: Iterable[Token]) -> str:
    return "".join(texts(tokens)).strip()


def is_command(text: str) -> bool:
    return len(text) > 1 and text[0] == "\\"
