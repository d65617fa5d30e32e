"""Whole numbers: constants, counters, registers and \\numexpr. None is one that is not known."""

import operator
from collections.abc import Callable
from string import ascii_lowercase, hexdigits

from ramp_sym.errors import shorten
from ramp_sym.notation.latex.tex.engine import Command, Engine
from ramp_sym.notation.latex.tex.macros import braced, placed
from ramp_sym.notation.latex.tex.meanings import (
    Builtin,
    Macro,
    Register,
    Unknown,
    is_command,
    name_of,
)
from ramp_sym.notation.latex.tokens import Token

_LARGEST = 2**31 - 1
_CONSTANTS = {r"\z@": 0, r"\@ne": 1, r"\tw@": 2, r"\thr@@": 3, r"\m@ne": -1, r"\active": 13}
_DIGITS = {10: "0123456789", 8: "01234567", 16: hexdigits[:10] + hexdigits[16:]}
_ROMAN = "1000 m 900 cm 500 d 400 cd 100 c 90 xc 50 l 40 xl 10 x 9 ix 5 v 4 iv 1 i"


def next_solid(engine: Engine) -> Token | None:
    while (token := engine.expanded()) and (token.text == " " or token.is_mark):
        pass
    return token


def accept(engine: Engine, *texts: str) -> str:
    """Take the next token after expansion, if it is one of these."""
    token = next_solid(engine)
    if token and token.text in texts and not token.doubt:
        return token.text
    engine.reader.push([token] if token else [])
    return ""


def _constant(engine: Engine, base: int) -> int | None:
    digits = ""
    while (token := engine.expanded()) and token.text in _DIGITS[base] and not token.doubt:
        digits += token.text
    if token and token.text != " ":
        engine.reader.push([token])
    in_doubt = token is not None and bool(token.doubt) and not token.text.startswith(r"\fork")
    return int(digits, base) if 0 < len(digits) < 12 and not in_doubt else None


def _register_key(engine: Engine, token: Token) -> str | None:
    meaning = engine.meaning(token)
    if meaning == Builtin(r"\count"):
        with engine.nested(token):
            return f"#\\count{read_number(engine)}"
    return meaning.key if isinstance(meaning, Register) else None


def read_number(engine: Engine) -> int | None:
    sign = 1
    while text := accept(engine, "+", "-"):
        sign *= -1 if text == "-" else 1
    if (token := next_solid(engine)) is None:
        return None
    value = _unsigned(engine, token)
    return sign * value if value is not None and abs(value) <= _LARGEST else None


def _unsigned(engine: Engine, token: Token) -> int | None:
    if token.text == "`":
        character = engine.reader.token(token).text
        engine.reader.skip_space()
        return ord(character[-1]) if len(character) <= 2 else None
    if token.text in ("'", '"'):
        return _constant(engine, 8 if token.text == "'" else 16)
    if not is_command(token.text):
        engine.reader.push([token])
        return _constant(engine, 10)
    if key := _register_key(engine, token):
        held = engine.scopes[key]
        return held if isinstance(held, int) and not token.doubt else None
    if engine.meaning(token) == Builtin(r"\numexpr"):
        with engine.nested(token):
            value = _sum(engine, token)
        accept(engine, r"\relax")
        return value
    return _CONSTANTS.get(token.text)


def _sum(engine: Engine, at: Token) -> int | None:
    total = _product(engine, at)
    while sign := accept(engine, "+", "-"):
        total = _apply(operator.add if sign == "+" else operator.sub, total, _product(engine, at))
    return total


def _product(engine: Engine, at: Token) -> int | None:
    total = _factor(engine, at)
    while sign := accept(engine, "*", "/"):
        total = _apply(operator.mul if sign == "*" else _rounded, total, _factor(engine, at))
    return total


def _factor(engine: Engine, at: Token) -> int | None:
    if not accept(engine, "("):
        return read_number(engine)
    with engine.nested(at):
        value = _sum(engine, at)
    return value if accept(engine, ")") else None


def _rounded(a: int, b: int) -> int:
    return _truncated(2 * a + (abs(b) if a > 0 else -abs(b)), 2 * b)


def _truncated(a: int, b: int) -> int:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def _apply(operation: Callable[[int, int], int], a: object, b: int | None) -> int | None:
    if not isinstance(a, int) or b is None or (b == 0 and operation in (_rounded, _truncated)):
        return None
    result = operation(a, b)
    return result if abs(result) <= _LARGEST else None


def number_in(engine: Engine, tokens: list[Token], at: Token) -> int | None:
    """The number that an argument holds, with nothing after it."""
    with engine.reading(tokens, at):
        value = read_number(engine)
        accept(engine, r"\relax")
        return None if next_solid(engine) else value


def _roman(value: int) -> str:
    words, text = _ROMAN.split(), ""
    for size, letters in zip(words[::2], words[1::2], strict=True):
        count, value = divmod(max(value, 0), int(size))
        text += letters * count
    return text


def _letter(value: int) -> str:
    return ascii_lowercase[value - 1 : value] if value > 0 else ""


def _printing(spell: Callable[[int], str]) -> Command:
    def command(engine: Engine, at: Token) -> None:
        if (value := read_number(engine)) is None:
            cause = f"the number that {at.text} prints is not known"
            engine.reader.push([at._replace(text=r"\relax", doubt=cause)])
        else:
            engine.charge(len(text := spell(value)), at)
            engine.reader.push(placed(at, *text))

    return command


def _store(engine: Engine, key: str, value: int | None, everywhere: bool) -> None:
    unknown = Unknown(f"the value of {shorten(key[1:])} is not known")
    engine.scopes.assign(key, unknown if value is None else value, everywhere)


def _assign(engine: Engine, at: Token) -> None:
    everywhere, key = r"\global" in engine.prefixes, _register_key(engine, at)
    accept(engine, "=")
    _store(engine, key or "#", value := read_number(engine), everywhere)
    if value is None:
        engine.doubt(at, f"{shorten(at.text)} is a register, and is given no known number")


def _arithmetic(operation: Callable[[int, int], int]) -> Command:
    def command(engine: Engine, at: Token) -> None:
        everywhere, target = r"\global" in engine.prefixes, next_solid(engine)
        if target is None or (key := _register_key(engine, target)) is None:
            engine.emit(at)
            return
        if accept(engine, "b"):
            accept(engine, "y")
        amount = read_number(engine)
        _store(engine, key, _apply(operation, engine.scopes[key], amount), everywhere)

    return command


def _allocate(engine: Engine, name: str) -> None:
    engine.scopes.assign(name, Register(f"#{name}"), everywhere=True)
    engine.scopes.assign(f"#{name}", 0, everywhere=True)


def _new_count(engine: Engine, at: Token) -> None:
    if name := name_of(engine.reader.argument(at)):
        _allocate(engine, name)


def _forget(engine: Engine, counter: str) -> None:
    """For a counter that LaTeX steps or resets by itself."""
    if isinstance(engine.scopes[rf"\c@{counter}"], Register):
        unknown = Unknown(f"the value of the counter {shorten(counter)} is not known")
        engine.scopes.assign(rf"\c@{counter}", unknown, everywhere=True)


def _new_counter(engine: Engine, at: Token) -> None:
    name = engine.name(at)
    if engine.package and name in ("equation", "section"):
        return
    _allocate(engine, rf"\c@{name}")
    shown = Macro(tuple(placed(at, r"\number", rf"\c@{name}")))
    engine.scopes.assign(rf"\the{name}", shown, everywhere=True)
    if engine.reader.option() is not None:
        _forget(engine, name)


def _change_counter(engine: Engine, at: Token) -> None:
    name, tokens = engine.name(at), engine.reader.argument(at)
    value = number_in(engine, tokens, at)
    if isinstance(register := engine.scopes[rf"\c@{name}"], Register):
        if at.text == r"\addtocounter":
            value = _apply(operator.add, engine.scopes[register.key], value)
        _store(engine, register.key, value, everywhere=True)
    elif at.text == r"\setcounter" and value is not None:  # for the numbers of equations
        for token in (at, *braced(at, placed(at, *name)), *braced(at, placed(at, *str(value)))):
            engine.emit(token)


def _tie_counter(engine: Engine, at: Token) -> None:
    with engine.reader.lookahead():
        engine.reader.accept("*")
        first = name_of(engine.reader.argument(at))
        shared = engine.reader.option() if at.text == r"\newtheorem" else None
    _forget(engine, name_of(shared) if shared else first)
    engine.emit(at)


EXPANDABLE: dict[str, Command] = {
    r"\the": _printing(str),
    r"\number": _printing(str),
    r"\romannumeral": _printing(_roman),
    r"\@Roman": _printing(lambda value: _roman(value).upper()),
    r"\@alph": _printing(_letter),
    r"\@Alph": _printing(lambda value: _letter(value).upper()),
}
COMMANDS: dict[str, Command] = {
    r"\@register": _assign,
    r"\count": _assign,
    r"\advance": _arithmetic(operator.add),
    r"\multiply": _arithmetic(operator.mul),
    r"\divide": _arithmetic(_truncated),
    r"\newcount": _new_count,
    r"\newcounter": _new_counter,
    r"\setcounter": _change_counter,
    r"\addtocounter": _change_counter,
} | dict.fromkeys(
    (r"\numberwithin", r"\counterwithin", r"\@addtoreset", r"\usecounter", r"\newtheorem"),
    _tie_counter,
)
