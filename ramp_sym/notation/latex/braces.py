"""Braces that only group. They do not print, so a formula is read as if they were not there."""

from collections.abc import Container

from ramp_sym.notation.latex.letters import letter
from ramp_sym.notation.latex.tokens import Stream, Token, Unreadable
from ramp_sym.notation.latex.vocabulary import CLOSERS, OPENERS, SIGNS, TIMES
from ramp_sym.notation.latex.word import Word

_INFIXES = {r"\over": r"\frac", r"\choose": r"\binom"}


def _outer_places(texts: list[str], wanted: Container[str]) -> list[int]:
    places, depth = [], 0
    for index, text in enumerate(texts):
        depth += (text in OPENERS or text == "{") - (text in CLOSERS or text == "}")
        if depth == 0 and text in wanted:
            places.append(index)
    return places


def _with_frac(inside: list[Token], brace: Token) -> list[Token]:
    """{a \\over b} is \\frac{a}{b}, and {n \\choose k} is \\binom{n}{k}."""
    for cut in _outer_places([token.text for token in inside], _INFIXES)[:1]:
        close, fraction = (
            brace._replace(text="}"),
            inside[cut]._replace(text=_INFIXES[inside[cut].text]),
        )
        return [fraction, brace, *inside[:cut], close, brace, *inside[cut + 1 :], close]
    return inside


def _meant_as_brackets(
    texts: list[str], before: Word | None, after: str, names: Container[str]
) -> bool:
    """Whether the value would change if the braces were brackets, as in 2{a+b} or {ab}^2."""
    signs = _outer_places(texts, SIGNS)
    if after in ("^", "!"):
        product = len(texts) > 1 and all(map(letter, texts[1:])) and "".join(texts) not in names
        return bool(signs or (product and (letter(texts[0]) or texts[0].isdigit())))
    binds_left = before is not None and (
        before.kind in ("NAME", "NUMBER", "CLOSE", "TIMES", "SLASH", "MARK") or before.name == "-"
    )
    binds_right = after in (*TIMES, *OPENERS, "/", r"\div", r"\left") or letter(after) not in (
        None,
        "d",
    )
    return any(signs) and (binds_left or binds_right)


def open_group(stream: Stream, before: Word | None, names: Container[str]) -> None:
    """Replace the group at the front of the stream with what it holds."""
    brace = stream.take()
    inside = _with_frac(stream.until("}", brace), brace)
    if _meant_as_brackets([token.text for token in inside], before, stream.peek(), names):
        raise Unreadable("these braces do not print, so this is ambiguous: use brackets", brace)
    stream.push([first._replace(spaced=brace.spaced) for first in inside[:1]] + inside[1:])
