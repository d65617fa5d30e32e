"""Signs that bind a variable, with their scripts: ∫, Σ, Π, lim, ∂_x and the bar of F|_a^b."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from ramp_sym.notation.latex import vocabulary as words
from ramp_sym.notation.latex.calculus import closing
from ramp_sym.notation.latex.letters import argument, letter, letter_tex
from ramp_sym.notation.latex.templates import filled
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


def _range(lexer: Lexer, sign: Token) -> dict[str, list[Token]]:
    """The limits of _{1 ≤ i ≤ n}, as those of _{i = 1}^{n}."""
    if lexer.upcoming() != "_":
        return {}
    below = argument(lexer.stream, lexer.stream.take())
    cuts = [i for i, token in enumerate(below) if words.RELATIONS.get(token.text) == "<="]
    if len(cuts) != 2 or cuts[1] != cuts[0] + 2:
        lexer.stream.push(filled("_{#}", sign, below))
        return {}
    lower = filled("# = #", sign, [below[cuts[0] + 1]], below[: cuts[0]])
    return {"_": lower, "^": below[cuts[1] + 1 :]}


def read_indexed(lexer: Lexer, sign: Token, kind: str, what: str) -> None:
    limits = _range(lexer, sign) or _limits(lexer, sign, what)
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


def _settings(script: list[Word]) -> list[tuple[Word | None, list[Word]]]:
    """The variable and the value of each part of x = a, y = b. A lone value has no variable."""
    parts, start, index = [], 0, 0
    while index < len(script):
        if script[index].kind == "COMMA":
            parts.append(script[start:index])
            start = index + 1
        index = (closing(script, index) if script[index].kind == "OPEN" else index) + 1
    return [
        (part[0], part[2:])
        if part[2:] and part[0].kind == "NAME" and part[1].name == "="
        else (None, part)
        for part in (*parts, script[start:])
    ]


def read_evaluation(lexer: Lexer, underscore: Token, bar: str) -> None:
    """The _{t = a}, _{x = a, y = b} or _{a}^{b} after a bar or a bracket."""

    def emit(kind: str, value: list[Word], variable: Word | None = None) -> None:
        named = [replace(variable or Word("NAME", underscore), gap=bar)] * (kind == "_AT")
        inside = [Word("_BEGIN", underscore), *value, Word("_END", underscore)]
        lexer.words += [Word(kind, underscore), *named, *inside]

    lower = _settings(lexer.inner(argument(lexer.stream, underscore)))
    if lexer.upcoming() == "^":
        upper = _settings(lexer.inner(argument(lexer.stream, lexer.stream.take())))
        variables = {word.name: word for word, _ in (*lower, *upper) if word}
        if len(variables) > 1 or len(lower) + len(upper) > 2:
            raise Unreadable("the two limits must be values of one variable", underscore)
        emit("_AT", lower[0][1], next(iter(variables.values()), None))
        emit("_TO", upper[0][1])
        return
    names = {word.name for word, _ in lower if word}
    is_tangled = any(word.name in names for _, value in lower for word in value)
    if len(lower) > 1 and (is_tangled or len(names) < len(lower)):
        raise Unreadable("give each variable a value of its own, as in _{x = 1, y = 2}", underscore)
    for variable, value in lower:
        emit("_AT", value, variable)
