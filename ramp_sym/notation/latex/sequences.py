"""Names with an index, such as c_i and x_{i+1,j}, as the values of an arbitrary sequence.

A sequence is an arbitrary function whose stem has a # for each index: c_#, or c_h# for c_{hi}.
"""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

from sympy import Expr

from ramp_sym.notation.latex.syntax import Node, parse
from ramp_sym.notation.latex.tokens import Unreadable, tokenize
from ramp_sym.notation.latex.word import Word
from ramp_sym.notation.names import GREEK
from ramp_sym.proof.functions import INDEX, calls_in

_COUNTERS = frozenset("ijklmntJKMNT")  # other letters are labels, unless a sum runs over them
_WORDS = re.compile("min|max|opt|inv|init|unit|lim|tot|total|fix|fixed|setup|hold|holding|order")
_UNCLEAR = re.compile("(?=.*[aeouf-hv-z])[A-Za-z]{3,}")  # a word, or a word with an index
_LONG_LETTERS = "|".join(sorted((*GREEK, "ell"), key=len, reverse=True))
_NAME = re.compile(r"([A-Za-z]+)(?:_([A-Za-z0-9,+-]+)|(\d+))([*']*)")
_LINEAR = re.compile(rf"-?(\d+|\d*({_LONG_LETTERS}|[A-Za-z]))([+-](\d+|\d*[A-Za-z]))*")


class Member(NamedTuple):
    stem: str  # of its sequence
    indices: tuple[str, ...]

    @property
    def nodes(self) -> list[Node]:
        return [_parsed(index) for index in self.indices]


@lru_cache(maxsize=1024)
def _parsed(index: str) -> Node:
    tex = re.sub(_LONG_LETTERS, lambda found: f"\\{found[0]} ", index)
    return parse(list(tokenize(tex, "a subscript"))).children[0].children[0]


def _pieces(subscript: str, digit: str = r"\d+") -> list[str]:
    """What may each be an index: the i+1 and the j of i+1,j, or the i and the j of ij."""
    pieces: list[str] = []
    for part in subscript.split(","):
        is_whole = re.search("[+-]", part) or _WORDS.fullmatch(part) or _UNCLEAR.fullmatch(part)
        pieces += [part] if is_whole else re.findall(f"{_LONG_LETTERS}|{digit}|.", part)
    return pieces


def _letters(piece: str) -> set[str]:
    return set() if _WORDS.fullmatch(piece) else {*re.findall(f"{_LONG_LETTERS}|[A-Za-z]", piece)}


def letter_of(name: str) -> str:
    """The c of c_i, c_1 and c_#, or nothing for a name with no subscript."""
    return parts[1] if (parts := _NAME.fullmatch(name.replace(INDEX, "0"))) else ""


def holds_index(name: str, index: str) -> bool:
    parts = _NAME.fullmatch(name)
    pieces = _pieces(parts[2] or "") if parts else []
    return any(index in _letters(p) or p == index for p in pieces)


def members(name: str, bound: Collection[str]) -> Iterator[Member]:
    """The ways to read a name as a member, the likeliest first: x_{12} may have two indices."""
    if not (parts := _NAME.fullmatch(name)):
        return
    for digit in (r"\d+", r"\d"):
        pieces = _pieces(parts[2] or parts[3], digit)
        counts = [_is_index(piece, bound) for piece in pieces]
        pattern = "".join(INDEX if count else p for p, count in zip(pieces, counts, strict=True))
        indices = tuple(piece for piece, count in zip(pieces, counts, strict=True) if count)
        if indices:
            yield Member(f"{parts[1]}_{pattern}{parts[4]}", indices)


def _is_index(piece: str, bound: Collection[str]) -> bool:
    is_formula = re.search(r"[\d+-]", piece) and _LINEAR.fullmatch(piece)
    return bool(is_formula) or piece in _COUNTERS or piece in bound


def member_among(stems: Collection[str], name: str, bound: Collection[str] = ()) -> Member | None:
    return next((m for m in members(name, bound) if m.stem in stems), None) if stems else None


def sequences_in(expr: Expr) -> frozenset[str]:
    return frozenset(call.stem for call in calls_in(expr) if INDEX in call.stem)


def check_is_no_member(variable: Expr, expr: Expr, at: Node | Word) -> None:
    """Which term of Σ x_i holds x_1 or x_j is not followed, so neither can be varied."""
    letter = letter_of(variable.name)
    if letter and letter in map(letter_of, sequences_in(expr)):
        raise Unreadable(f"one of the {letter} in a sum cannot be a variable", at.at)
