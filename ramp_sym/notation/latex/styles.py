"""What is set in another font or under an accent: a name, a function, a unit or a few words."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ramp_sym.errors import shorten
from ramp_sym.notation.latex import vocabulary as words
from ramp_sym.notation.latex.binders import read_limit
from ramp_sym.notation.latex.letters import letter
from ramp_sym.notation.latex.templates import filled
from ramp_sym.notation.latex.tokens import Token, Unreadable, spelled
from ramp_sym.notation.latex.units import read_unit

if TYPE_CHECKING:
    from ramp_sym.notation.latex.lexer import Lexer

_POSITIVE_REALS = re.compile(r"[_^](\+|\{(\+\+?|>0)\})")
_CURRENCY_WORDS = ("Rs", "Rs.", "INR", "USD", "EUR", "GBP")
_AFTER_A_QUANTITY = ("", ",", ".", "/", r"\right", *words.CLOSERS, *words.SIGNS, *words.TIMES)


def read_styled(lexer: Lexer, command: Token) -> None:
    inside = lexer.stream.argument(command)
    text = re.sub(r"[{}]|\\[ ,;!]|~", " ", spelled(inside)).replace(r"\_", "_").strip()
    if text == r"\pi" and command.text == r"\boldsymbol" and "pi" in lexer.names:
        lexer.name(command, "pi", r"\boldsymbol{\pi}", "upright")  # beside a parameter π
    elif command.text == r"\mathbb":
        _blackboard(lexer, command, text)
    elif command.text in words.DOTS:
        _dotted(lexer, command, inside)
    elif command.text in words.DECORATIONS:
        _decorated(lexer, command, inside)
    elif not (_linking(lexer, command, text, inside) or _unit(lexer, command, text, inside)):
        _lettering(lexer, command, text, inside)


def _decorated(lexer: Lexer, command: Token, inside: list[Token]) -> None:
    first, *scripts = [token for token in inside if token.text not in words.NOISE] or [command]
    if first.text == "{" and [token.text for token in scripts[1:]] == ["}"]:
        first, scripts = scripts[0], []
    # A bar over x_1 may be a short one, but over x^2 it is the mean of the square.
    is_subscript = len(scripts) == 2 and scripts[0].text == "_"
    accent = command.text[1:].removeprefix("wide").replace("overline", "bar")
    if re.fullmatch("[A-Z]{2,4}", capitals := spelled(inside)):
        lexer.name(command, capitals + accent, f"{command.text}{{{capitals}}}", "phrase")
        return
    if letter(first.text) is None or (scripts and not is_subscript):
        raise Unreadable(f"{command.text} is read only on one letter", command)
    lexer.stream.push(scripts)
    lexer.name(
        command, f"{letter(first.text)}{accent}", f"{command.text}{{{first.text}}}", "italic"
    )


def _dotted(lexer: Lexer, command: Token, inside: list[Token]) -> None:
    if [word.kind for word in lexer.inner(inside)] != ["NAME"] or not letter(inside[0].text):
        raise Unreadable(f"{command.text} is read only on one letter", command)
    lexer.stream.push([*inside[1:], *filled("'" * words.DOTS[command.text], command)])
    lexer.name(command, letter(inside[0].text) or "", inside[0].text, "dotted")


def _blackboard(lexer: Lexer, command: Token, text: str) -> None:
    if text == "R":
        _reals(lexer, command)
    elif text in ("e", "d"):  # as Word has them
        lexer.name(command, text, rf"\mathrm{{{text}}}", "upright")
    elif text in ("E", "P", "V"):
        lexer.name(command, f"{text}bb", rf"\mathbb{{{text}}}", "upright")
        if lexer.upcoming() not in (*words.OPENERS, r"\left", *words.SIZES):
            raise Unreadable(rf"put the argument of \mathbb{{{text}}} in brackets", command)
    else:
        raise Unreadable(rf"\mathbb{{{shorten(text)}}} is not understood here", command)


def _reals(lexer: Lexer, command: Token) -> None:
    if not lexer.words or lexer.words[-1].name != "in":
        raise Unreadable(r"\mathbb{R} is read only after \in", command)
    if sign := _POSITIVE_REALS.match("".join(map(lexer.stream.peek, range(5)))):
        for _ in sign[0]:
            lexer.stream.take()
        lexer.stream.push(filled("> 0", lexer.words.pop().at))
    else:
        lexer.emit("REALS", command, r"\mathbb{R}")


def _is_name(lexer: Lexer, command: Token, text: str) -> bool:
    return command.text == r"\mathrm" and len(text) > 2 and text in lexer.names


def _linking(lexer: Lexer, command: Token, text: str, inside: list[Token]) -> bool:
    phrase = text.lower().replace(",", " ").replace(".", " ").split()
    if not phrase or _is_name(lexer, command, text):
        return False
    if phrase[0] in words.OTHERWISE and len(phrase) == 1:
        lexer.emit("OTHERWISE", command)
        return True
    if phrase[0] not in words.LINKING_WORDS or text.isupper():
        return False
    lexer.emit("LINK", command, name="all" if words.EVERY & set(phrase) else "")
    if not set(phrase) <= words.LINKING_WORDS | words.EVERY:  # as in \text{if $t < \mu$}
        dollars = [index for index, token in enumerate(inside) if token.text == "$"]
        if not dollars:
            raise Unreadable(f"the text {shorten(text)!r} is not understood", command)
        lexer.stream.push(inside[dollars[0] :])
    return True


def _unit(lexer: Lexer, command: Token, text: str, inside: list[Token]) -> bool:
    """A unit of several words is one name. Whether that is a factor is settled later."""
    is_prefix = text in _CURRENCY_WORDS and lexer.upcoming() in words.DIGITS
    if is_prefix or (text in words.CURRENCIES and lexer.stream.peek() != "/"):
        lexer.stream.push(filled(r"\$", command))
        return True
    if (
        amount := re.match(r"(\\\$)?\d[\d,.]*(?= [A-Za-z]{3})", spelled(inside))
    ) and "{" not in spelled(inside):
        cut = len(amount[0]) - amount[0].count("\\")  # as in \text{200 units}
        lexer.stream.push(filled(r"#\text{#}", command, inside[:cut], inside[cut:]))
        return True
    follows_operand = bool(lexer.words) and lexer.words[-1].ends_operand
    if not (text and follows_operand) or phrase_name(text) in lexer.names or text in lexer.names:
        return False
    unit = read_unit(text, command, lexer.stream, lexer.names)
    if len(unit) > 1 or (unit and not text.isalpha()):
        lexer.unit(command, unit)
        return True
    return False


def phrase_name(text: str) -> str:
    """One name for "Total cost" and "total Cost"."""
    return "".join(word[0].upper() + word[1:] for word in re.split("[ -]+", text) if word)


def _names_a_quantity(lexer: Lexer, text: str) -> bool:
    """As "Total cost" does, if it is defined or stands where only a quantity can."""
    if not re.fullmatch("[A-Za-z][A-Za-z -]{2,}", text) or not re.search("[A-Za-z]{3}", text):
        return False
    after = lexer.upcoming()
    if phrase_name(text) in lexer.names or (not (lexer.words or lexer.depth) and after in "="):
        return True
    stands_alone = after in (*_AFTER_A_QUANTITY, *words.RELATIONS)
    return text[0].isupper() and stands_alone and not (lexer.words and lexer.words[-1].ends_operand)


def _lettering(lexer: Lexer, command: Token, text: str, inside: list[Token]) -> None:
    is_upright, is_name = command.text in words.UPRIGHT, _is_name(lexer, command, text)
    if re.fullmatch("d ?([a-z]|[A-Z]+)", text) and is_upright and text not in lexer.names:
        lexer.name(command, "d", "d", "upright")  # \mathrm{dt}
        lexer.stream.push([token for token in inside if letter(token.text)][1:])
    elif text == "lim" and not is_name:
        read_limit(lexer, command)
    elif text in words.OPERATOR_NAMES and is_upright and not is_name:
        lexer.emit("FUNCTION", command, rf"\operatorname{{{text}}}", text)
    elif text in (*words.FUNCTIONS, "det", "Max", "Min") and not is_name:
        lexer.stream.push(filled(f"\\{text.lower()}", command))
    elif re.fullmatch(r"[A-Za-z][A-Za-z0-9]*", text) or (r"\_" in spelled(inside)):
        escaped = re.sub(r"\W", "", text).replace("_", r"\_")
        tex = rf"\math{'rm' if is_upright else 'it'}{{{escaped}}}"
        lexer.name(command, text, tex, "upright" if is_upright else "italic")
    elif _names_a_quantity(lexer, text):
        lexer.name(command, phrase_name(text), rf"\text{{{text}}}", "phrase")
    elif re.search(r"(?<![\\A-Za-z])[A-Za-z]{3}", text):
        raise Unreadable(f"the text {shorten(text)!r} is not understood", command)
    else:
        lexer.stream.push(inside)
