"""Signs that bind a variable, with their scripts: ∫, Σ, Π, lim and ∂_x."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from ramp_sym.notation.latex import vocabulary as words
from ramp_sym.notation.latex.letters import argument, letter, letter_tex
from ramp_sym.notation.latex.tokens import Token, Unreadable, spelled
from ramp_sym.notation.latex.word import Word

if TYPE_CHECKING:
    from ramp_sym.notation.latex.lexer import Lexer


def _limits(lexer: Lexer, sign: Token, what: str) -> dict[str, list[Token]]:
    limits: dict[str, list[Token]] = {}
    while len(limits) < 2 and lexer.upcoming() in ("_", "^") and lexer.upcoming() not in limits:
        script = lexer.stream.take()
        limits[script.text] = argument(lexer.stream, script)
    if len(limits) < 2:
        raise Unreadable(f"{what} needs both limits", sign)
    return limits


def read_limit(lexer: Lexer, sign: Token) -> None:
    below = argument(lexer.stream, lexer.stream.take()) if lexer.upcoming() == "_" else []
    below = [token for token in below if token.text not in words.NOISE]
    cut = next((i for i, token in enumerate(below) if token.text in words.ARROWS), 0)
    variable = lexer.inner(below[:cut])
    if [word.kind for word in variable] != ["NAME"]:
        raise Unreadable(r"a limit must name its variable, as in _{x \to 0}", sign)
    target, side = below[cut + 1 :], words.ARROWS[below[cut].text]
    if mark := re.search(r"\^?[+-]$|\^\{[+-]\}$", "".join(token.text for token in target)):
        if side not in ("", mark[0].strip("^{}")):
            raise Unreadable("the arrow and the sign name different sides", sign)
        target, side = target[: -len(mark[0])], mark[0].strip("^{}")
    lexer.emit("LIMIT", sign, variable[0].tex, variable[0].name)
    if side:
        lexer.emit("SIDE", sign, side, side)
    lexer.emit_argument(sign, target)


def read_indexed(lexer: Lexer, sign: Token, kind: str, what: str) -> None:
    limits = _limits(lexer, sign, what)
    lower = [token for token in limits["_"] if token.text not in words.NOISE]
    if len(lower) < 3 or not (index := letter(lower[0].text)) or lower[1].text != "=":
        raise Unreadable(f"{what} must name its index, as in _{{j = 0}}", sign)
    lexer.emit(kind, sign, letter_tex(index), index)
    lexer.emit_argument(sign, lower[2:])
    lexer.emit_argument(sign, limits["^"])


def read_integral(lexer: Lexer, sign: Token) -> None:
    if lexer.upcoming() not in ("_", "^"):
        lexer.emit("ANTIDERIVATIVE", sign)
        return
    limits = _limits(lexer, sign, "an integral")
    named = letter(limits["_"][0].text) if limits["_"][1:2] and limits["_"][1].text == "=" else ""
    lexer.emit("INTEGRAL", sign, name=named or "")
    lexer.emit_argument(sign, limits["_"][2 if named else 0 :])
    lexer.emit_argument(sign, limits["^"])


def read_partial(lexer: Lexer, sign: Token) -> None:
    """∂_x, ∂_x^2 and ∂_{xy} are operators. Any other ∂ is part of a fraction."""
    if lexer.stream.peek() != "_":
        lexer.words.append(Word("NAME", sign, r"\partial", "d", font="partial"))
        return
    variables = lexer.inner(argument(lexer.stream, lexer.stream.take()))
    order = (
        spelled(argument(lexer.stream, lexer.stream.take())) if lexer.stream.peek() == "^" else ""
    )
    if len(variables) == 1 and re.fullmatch("[1-9]", order):
        variables *= int(order)
    if {word.kind for word in variables} != {"NAME"} or order not in ("", str(len(variables))):
        raise Unreadable(r"the scripts of \partial must be its variables and their number", sign)
    if lexer.words and lexer.words[-1].kind == "_OPERATOR":
        lexer.words.pop()
    lexer.words += [replace(word, kind="DERIVATIVE", font="partial") for word in variables]
    lexer.words.append(Word("_OPERATOR", sign))
