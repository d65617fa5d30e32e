"""The name on the left of an equation, and whether the equation defines it."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from ramp_sym.notation.latex.calculus import closing
from ramp_sym.notation.latex.displays import Display
from ramp_sym.notation.latex.syntax import lex
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.vocabulary import NOISE, UPRIGHT
from ramp_sym.notation.latex.word import Word
from ramp_sym.notation.names import canonical
from ramp_sym.proof.order import Relation

_VARIABLES = frozenset([*"stuvxyz", "tau", "xi"])
_TEXT = rf"(?:{'|'.join(map(re.escape, sorted(UPRIGHT)))})\{{(?:[^{{}}$]|\$[^$]*\$)*\}}"
_IN_WORDS = re.compile(rf"[^=]*=(?=[^{{]*\{{[^}}]*[A-Za-z]{{3}})(?:{_TEXT})+[,.;]?")


@dataclass(frozen=True)
class Heading:
    """A left side that is a name: TC_1(T). `formals` is None for a value such as I(0)."""

    name: str
    formals: tuple[str, ...] | None


def heading_of(display: Display, names: frozenset[str], known: frozenset[str]) -> Heading | None:
    """`names` and `known` are as `parse` takes them."""
    texts = [token.text for token in display.tokens]
    depths = [texts[:i].count("{") - texts[:i].count("}") for i in range(min(len(texts), 120))]
    signs = [
        i for i in range(len(depths)) if texts[i] in ("=", r"\equiv", r"\coloneqq", r"\triangleq")
    ]
    if not signs:
        return None
    # An equation editor may wrap the whole equation in braces.
    left = list(display.tokens[: signs[0]])
    left += [left[0]._replace(text="}") for _ in range(depths[signs[0]])] if left else []
    with suppress(Unreadable):
        words = lex([token for token in left if token.text != ":"], names, known)
        count = next((i for i, word in enumerate(words) if word.kind != "NAME"), len(words))
        letters, rest = words[:count], words[count:]
        if not letters or any(len(w.tex) > 1 for w in letters[:-1]) or letters[-1].primes:
            return None
        lower_case = not rest and all(w.name.islower() and len(w.name) == 1 for w in letters)
        if len(letters) > 1 and (lower_case or all(w.name in known for w in letters)):
            return None  # a product, such as uv or h T
        stem = "".join(word.name for word in letters[:-1])
        name = (
            canonical(stem + re.sub("^(.)([a-z])$", r"\1_\2", letters[-1].name), known)
            if stem
            else letters[-1].name
        )
        if not rest:
            return Heading(name, ())
        if [word.kind for word in rest[:5]] == ["_POWER", "_BEGIN", "OPEN", "NUMBER", "CLOSE"]:
            return Heading(name, None) if name not in known else None  # a label such as Q^{(1)}
        if rest[0].kind == "OPEN" and closing(rest, 0) == len(rest) - 1:
            inside = rest[1:-1]
            plain = all(w.kind == ("COMMA" if i % 2 else "NAME") for i, w in enumerate(inside))
            if plain and inside:
                return Heading(name, tuple(word.name for word in inside[::2]))
            if len(inside) == 1:
                return Heading(name, None)
    return None


def is_in_words(display: Display) -> bool:
    """A row such as `h = holding cost` declares a symbol, and gives it no formula."""
    texts = [token.text for token in display.tokens if token.text not in (*NOISE, "&", " ")]
    has_spaces = any(token.spaced or token.text == " " for token in display.tokens[4:])
    return has_spaces and _IN_WORDS.fullmatch("".join(texts)) is not None


@dataclass
class Glossary:
    """The definitions so far, as far as the letters in them tell."""

    names: frozenset[str]
    known: frozenset[str]
    _displays: dict[str, Display] = field(default_factory=dict)

    def define(self, name: str, display: Display) -> None:
        self._displays[name] = display

    def _right(self, display: Display) -> list[Word]:
        """The words after the first sign. With an unreadable equation, none."""
        with suppress(Unreadable):
            words = lex(list(display.tokens), self.names | self._displays.keys(), self.known)
            signs = [i for i, word in enumerate(words) if word.kind == "RELATION"]
            return words[signs[0] + 1 :] if signs else []
        return []

    def _reached(self, display: Display) -> set[str]:
        """The names on the right, and those in their definitions."""
        reached: set[str] = set()
        pending = [display]
        while pending:
            new = {word.name for word in self._right(pending.pop()) if word.kind == "NAME"}
            pending += (self._displays[name] for name in (new - reached) & self._displays.keys())
            reached |= new
        return reached

    def is_new(self, heading: Heading, display: Display, assumed: Iterable[Relation]) -> bool:
        """Whether nothing so far ties the name to the formula on its right."""
        if heading.formals is None or heading.name in self._displays:
            return False
        reached = self._reached(display)
        if heading.name in ("e", "pi") and not heading.formals and reached <= {"e", "pi"}:
            return False
        for relation in assumed:
            letters = {s.name for s in relation.low.free_symbols | relation.high.free_symbols}
            reached |= letters if len(letters) > 1 or relation.operator == "=" else set()
        is_a_product = {*heading.name} <= reached | self._displays.keys()
        is_indexed = bool(re.search(r"[\d_]", heading.name)) and any(
            re.sub(r"[\d_].*", "", name) == re.sub(r"[\d_].*", "", heading.name)
            and re.search("_.*[ijkmn]", name)
            for name in reached | self._displays.keys()
        )
        return not (heading.name in reached or is_a_product or is_indexed)

    def is_a_condition(self, heading: Heading, display: Display) -> bool:
        """I(T) = 0 gives one value of I, and Z = 0 after a formula for Z is to be solved."""
        right = [word for word in self._right(display) if word.kind not in ("STOP", "COMMA")]
        if len(right) != 1 or right[0].name in (*(heading.formals or ()), *self._displays):
            return False
        earlier = self._displays.get(heading.name)
        if earlier and right[0].tex == "0" and self._reached(earlier):
            return True
        return not _VARIABLES.issuperset(heading.formals or ())
