"""Units that are written out, as in 5 \\text{ \\$/year}."""

import re
from collections.abc import Container

from ramp_sym.notation.latex.tokens import Stream, Token, Unreadable, spelled
from ramp_sym.notation.latex.vocabulary import CURRENCIES, UPRIGHT

_UNIT = re.compile(
    "(unit|item|piece|pc|order|cycle|batch|batche|lot|box|boxe|run|setup|time|period|year|yr|annum"
    "|month|week|wk|day|hour|hr|minute|second|dollar|euro|pound|rupee|usd|eur|inr|kg|km|ton|tonne"
    "|litre|liter|gallon|metre|meter|mile|lb|customer|working|square|cubic|per|a|an|each|of)s?"
)
_SCALE = re.compile("(hundred|thousand|million|billion|lakh|crore|dozen|percent|cent)s?")
_FILLERS = ("a", "an", "each", "of", "times", "per")


def _words(text: str) -> list[str]:
    for sign, currency in CURRENCIES.items():
        text = text.replace(sign, f" {currency}s ")
    return text.replace("/", " per ").strip(" .,()[]").lower().split()


def _is_unit(words: list[str]) -> bool:
    are_known = all(map(_UNIT.fullmatch, words)) and not set(words) <= set(_FILLERS)
    is_rate = len(words) == 3 and words[1] == "per" and all(map(str.isalpha, words))
    return are_known or (is_rate and bool(_UNIT.fullmatch(words[2])))


def _further_words(stream: Stream, names: Container[str]) -> list[str]:
    """Those of a /\\text{year} at the front of the stream, which is then taken."""
    if stream.peek() != "/" or stream.peek(1) not in UPRIGHT or stream.peek(2) != "{":
        return []
    slash, font, brace = (stream.take() for _ in range(3))
    inside = stream.until("}", brace)
    if _is_unit(words := _words(spelled(inside))) and spelled(inside) not in names:
        return ["per", *words]
    stream.push([slash, font, brace, *inside, brace._replace(text="}")])
    return []


def read_unit(text: str, at: Token, stream: Stream, names: Container[str]) -> list[str]:
    """The words of the unit that starts with this text, if it is one."""
    words = _words(text)
    if any(map(_SCALE.fullmatch, words)) or r"\%" in text:
        raise Unreadable(f"{text!r} scales a number: write the number out", at)
    if words and not _is_unit(words):
        return []
    while further := _further_words(stream, names):
        words += further
    return words


def unit_of_fraction(above: list[Token], below: list[Token]) -> list[str]:
    """The words of \\frac{\\text{units}}{\\text{year}}, if both parts are units."""
    parts = []
    for tokens in (above, below):
        is_text = bool(tokens) and tokens[0].text in (*UPRIGHT, *CURRENCIES)
        shown = (token for token in tokens if token.text not in (*UPRIGHT, "{", "}"))
        parts.append(_words(spelled(shown)) if is_text else [])
    return [*parts[0], "per", *parts[1]] if all(map(_is_unit, parts)) else []
