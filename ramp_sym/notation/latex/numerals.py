"""Numbers as they are printed: 1{,}000, 0{,}5 and 12\\%."""

import re
from decimal import Decimal
from typing import NamedTuple

from ramp_sym.notation.latex.tokens import Stream, Token
from ramp_sym.notation.latex.vocabulary import DIGITS
from ramp_sym.notation.latex.word import Word

PERCENT, GROUPED = "percent", "grouped"  # the fonts of a NUMBER
_SEPARATORS = (("{", ",", "}"), (",", r"\!"), (r"\,",), (r"\ ",), ("~",), (",",))
_PERCENT_SIGNS = ((r"\%",), (r"\,", r"\%"), (r"\ ", r"\%"), (r"\text", "{", r"\%", "}"))


class Numeral(NamedTuple):
    digits: str  # as a plain decimal
    font: str


def _ahead(stream: Stream, options: tuple[tuple[str, ...], ...]) -> tuple[str, ...]:
    """The first option that the stream goes on with."""
    return next((o for o in options if all(stream.peek(i) == t for i, t in enumerate(o))), ())


def _digits(stream: Stream) -> str:
    digits = ""
    while stream.peek() in DIGITS:
        digits += stream.take().text
    return digits


def _groups(stream: Stream, separator: tuple[str, ...]) -> tuple[list[str], list[Token]]:
    """The runs of digits that follow, each after the separator, and all their tokens."""
    groups, taken = list[str](), list[Token]()
    while _ahead(stream, (separator,)) and stream.peek(len(separator)) in DIGITS:
        taken += [stream.take() for _ in separator]
        start = len(taken)
        while stream.peek() in DIGITS:
            taken.append(stream.take())
        if separator == (",",) and taken[start].spaced:
            stream.push(taken[start - 1 :])
            return groups, taken[: start - 1]
        groups.append("".join(token.text for token in taken[start:]))
    return groups, taken


def _with_groups(stream: Stream, head: str, may_be_list: bool, is_money: bool) -> Numeral:
    separator = _ahead(stream, _SEPARATORS)
    groups, taken = _groups(stream, separator) if separator else ([], [])
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", ",".join((head, *groups))):
        is_list = not is_money and (may_be_list or len(head) == 3)
        if separator != (",",) or not is_list or any(group[0] == "0" for group in groups):
            return Numeral(head + "".join(groups), GROUPED * ("," in separator))
    elif separator == _SEPARATORS[0] and len(groups) == 1:
        return Numeral(f"{head}.{groups[0]}", "")
    stream.push(taken)
    return Numeral(head, "")


def read_numeral(first: Token, stream: Stream, may_be_list: bool, is_money: bool) -> Numeral:
    """`may_be_list` says that a bare comma here could part two arguments."""
    digits, font = first.text + _digits(stream), ""
    if first.text != ".":
        digits, font = _with_groups(stream, digits, may_be_list, is_money)
    if "." not in digits and stream.peek() == "." and stream.peek(1) in DIGITS:
        digits += stream.take().text + _digits(stream)
    if sign := _ahead(stream, _PERCENT_SIGNS):
        for _ in sign:
            stream.take()
        return Numeral(shifted(digits, -2), PERCENT)
    return Numeral(digits, font)


def shifted(digits: str, places: int) -> str:
    """Times a power of ten, with the same significant digits."""
    return format(Decimal(f"{digits}e{places}"), "f")


def numeral_tex(word: Word) -> str:
    if word.font == PERCENT:
        return shifted(word.tex, 2) + r"\%"
    if word.font == GROUPED:
        whole, point, decimals = word.tex.partition(".")
        return re.sub(r"\B(?=(\d{3})+$)", "{,}", whole) + point + decimals
    return word.tex
