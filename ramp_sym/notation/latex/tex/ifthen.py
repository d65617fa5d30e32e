"""The tests of the package ifthen."""

from ramp_sym.notation.latex.tex.conditionals import compare_lengths, compare_numbers, holds
from ramp_sym.notation.latex.tex.engine import Command, Engine
from ramp_sym.notation.latex.tex.macros import placed
from ramp_sym.notation.latex.tex.meanings import Macro, name_of, texts
from ramp_sym.notation.latex.tex.numbers import number_in
from ramp_sym.notation.latex.tokens import Token

_AND, _OR, _NOT = (r"\and", r"\AND"), (r"\or", r"\OR"), (r"\not", r"\NOT")
_NAMED = (r"\boolean", r"\equal", r"\isodd", r"\isundefined", r"\isempty", r"\lengthtest")


def _chain(engine: Engine, at: Token) -> bool | None:
    """From left to right: \\and does not bind more tightly than \\or."""
    result = _operand(engine, at)
    while (word := engine.reader.peek()) in (*_AND, *_OR):
        engine.reader.solid()
        both, decisive = (result, _operand(engine, at)), word in _OR
        result = decisive if decisive in both else None if None in both else not decisive
    return result


def _operand(engine: Engine, at: Token) -> bool | None:
    reader = engine.reader
    while (token := reader.solid()) and isinstance(macro := engine.meaning(token), Macro):
        if not engine.expand(token, macro):
            return None
    if token is None:
        return None
    with engine.nested(at):
        if token.text in _NOT:
            result = _operand(engine, at)
            return None if result is None else not result
        if token.text == r"\(":
            result = _chain(engine, at)
            return result if reader.accept(r"\)") else None
    if token.text in _NAMED:
        return _named_test(engine, token)
    comparison = [token]
    while reader.peek() not in (*_AND, *_OR, r"\)", ""):
        comparison.append(reader.token(at))
    with engine.reading(comparison, at):
        result = compare_numbers(engine, at)
        return None if engine.reader.peek() not in ("", r"\relax") else result


def _named_test(engine: Engine, at: Token) -> bool | None:
    reader = engine.reader
    match at.text:
        case r"\boolean":
            return holds(engine, placed(at, rf"\if{engine.name(at)}"), at)
        case r"\equal":
            first, second = (engine.fully_expanded(reader.argument(at), at) for _ in range(2))
            if any(token.doubt for token in first + second):
                return None
            if texts(first) == texts(second):
                return True
            expands = any(len(text) > 1 for text in texts(first + second))  # as \today would
            return None if expands and first and second else False
        case r"\isodd":
            value = number_in(engine, reader.argument(at), at)
            return None if value is None else value % 2 == 1
        case r"\isundefined":
            exists = engine.exists(name_of(reader.argument(at)) or r"\relax")
            return None if exists is None else not exists
        case r"\isempty":
            return not name_of(reader.argument(at))
    with engine.reading(reader.argument(at), at):
        return compare_lengths(engine, at)


def _if_then_else(engine: Engine, at: Token) -> None:
    test, *ways = (engine.reader.argument(at) for _ in range(3))
    with engine.reading(test, at):
        result = _chain(engine, at)
        if engine.reader.peek():
            result = None
    engine.choose(result, ways, at)


COMMANDS: dict[str, Command] = {r"\ifthenelse": _if_then_else}
