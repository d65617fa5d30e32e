"""TeX's conditionals. A test gives True, False, or None where it cannot be decided."""

import operator
import re
from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

from ramp_sym.errors import shorten
from ramp_sym.notation.latex.tex import known
from ramp_sym.notation.latex.tex.engine import Command, Engine
from ramp_sym.notation.latex.tex.expansion import command_name
from ramp_sym.notation.latex.tex.macros import placed
from ramp_sym.notation.latex.tex.meanings import (
    Builtin,
    Macro,
    Meaning,
    Unknown,
    is_command,
    texts,
)
from ramp_sym.notation.latex.tex.numbers import accept, read_number
from ramp_sym.notation.latex.tex.scopes import MATH
from ramp_sym.notation.latex.tokens import Token

T = TypeVar("T")
Test = Callable[[Engine, Token], bool | None]

_RELATIONS = {"<": operator.lt, "=": operator.eq, ">": operator.gt}
_POINTS = {"pt": "1", "pc": "12", "in": "7227/100", "cm": "7227/254", "mm": "7227/2540"}
_UNDECIDED = r"""\ifhmode \ifvmode \ifinner \ifvoid \ifhbox \ifvbox \ifeof \iffontchar \ifincsname
    \ifpdf \ifxetex \ifluatex \ifpdftex \ifPDFTeX \ifXeTeX \ifLuaTeX"""
_NAMERS = (r"\newif", r"\let", r"\def", r"\gdef", r"\edef", r"\newcommand", r"\renewcommand")
_STEERING = (Builtin(r"\csname"), Builtin(r"\expandafter"))
_RELAX = Builtin(r"\relax")


def _operands(engine: Engine) -> list[str] | None:
    """The two characters that \\if and \\ifcat compare. Commands count as one and the same."""
    found: list[str | None] = []
    while len(found) < 2 and (token := engine.expanded()):
        if not token.is_mark:
            meaning = engine.meaning(token)
            name = meaning.name if isinstance(meaning, Builtin) else r"\relax"
            may_expand = is_command(name) and name != r"\relax"
            found.append(None if token.doubt or may_expand else name)
    names = [name for name in found if name]
    return names if len(names) == 2 else None


def _same_character(engine: Engine, at: Token) -> bool | None:
    names = _operands(engine)
    return None if names is None else names[0] == names[1]


def _same_category(engine: Engine, at: Token) -> bool | None:
    if (names := _operands(engine)) is None:
        return None
    special = (r"\relax", *"{}$&#^_~ ")
    first, second = (name if name in special else name.isalpha() for name in names)
    return first == second


def _in_doubt(meaning: Meaning) -> bool:
    has_doubt = isinstance(meaning, Macro) and any(token.doubt for token in meaning.body)
    return has_doubt or isinstance(meaning, Unknown)


def _same_meaning(engine: Engine, at: Token) -> bool | None:
    tokens = engine.reader.token(at), engine.reader.token(at)
    first, second = meanings = [engine.meaning(token) for token in tokens]
    if any(token.doubt for token in tokens) or any(map(_in_doubt, meanings)):
        return None
    if first == second:
        return True
    exist = [engine.exists(token.text) for token in tokens]
    if None in exist:
        return None
    if False in exist:
        return exist[0] == exist[1]
    if isinstance(first, Macro) and isinstance(second, Macro):
        return _bare(first) == _bare(second)
    # One of LaTeX's commands may be another's copy, as \le is of \leq, or have any body.
    names = [meaning.name for meaning in meanings if isinstance(meaning, Builtin)]
    return False if not names or any(n == r"\relax" or not is_command(n) for n in names) else None


def _bare(macro: Macro) -> object:
    return texts(macro.body), macro.parameters, macro.prefix, macro.traits, macro.inner


def compare_numbers(engine: Engine, at: Token) -> bool | None:
    left, relation, right = read_number(engine), accept(engine, *_RELATIONS), read_number(engine)
    if left is None or right is None or not relation:
        return None
    return _RELATIONS[relation](left, right)


def _length(engine: Engine) -> Fraction | None:
    text = ""
    while len(text) < 20 and (character := accept(engine, *"+-.0123456789")):
        text += character
    unit = accept(engine, *"picm") + accept(engine, *"tcnm")
    if unit not in _POINTS or not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", text):
        return None
    engine.reader.skip_space()
    return Fraction(text) * Fraction(_POINTS[unit])


def compare_lengths(engine: Engine, at: Token) -> bool | None:
    left, relation, right = _length(engine), accept(engine, *_RELATIONS), _length(engine)
    if left is None or right is None or not relation:
        return None
    if 0 < abs(left - right) < Fraction(1, 1000):
        return None  # TeX's rounding decides
    return _RELATIONS[relation](left, right)


def _is_odd(engine: Engine, at: Token) -> bool | None:
    value = read_number(engine)
    return None if value is None else value % 2 == 1


def _is_defined(engine: Engine, at: Token) -> bool | None:
    token = command_name(engine, at) if at.text == r"\ifcsname" else engine.reader.token(at)
    return None if token.doubt else engine.exists(token.text)


def _is_usable(engine: Engine, at: Token) -> bool | None:
    """LaTeX's idea of a defined command, which leaves out \\relax."""
    token = command_name(engine, at)
    if token.doubt:
        return None
    return engine.scopes[token.text] != _RELAX and engine.exists(token.text)


def _same_text(engine: Engine, at: Token) -> bool | None:
    first, second = engine.reader.argument(at), engine.reader.argument(at)
    return None if any(t.doubt for t in first + second) else texts(first) == texts(second)


def _is_blank(engine: Engine, at: Token) -> bool | None:
    tokens = engine.reader.argument(at)
    return None if any(t.doubt for t in tokens) else set(texts(tokens)) <= {" "}


def _in_math(engine: Engine, at: Token) -> bool | None:
    return None if isinstance(engine.scopes[MATH], Unknown) else engine.in_math


def _is_loaded(engine: Engine, at: Token) -> bool | None:
    """One package may load another, so only a name that was seen decides."""
    return engine.name(at) in engine.project.packages or None


_TESTS: dict[str, Test] = {
    r"\iftrue": lambda engine, at: True,
    r"\iffalse": lambda engine, at: False,
    r"\if": _same_character,
    r"\ifcat": _same_category,
    r"\ifx": _same_meaning,
    r"\ifnum": compare_numbers,
    r"\ifdim": compare_lengths,
    r"\ifodd": _is_odd,
    r"\ifdefined": _is_defined,
    r"\ifcsname": _is_defined,
    r"\ifmmode": _in_math,
    # For the prelude:
    r"\if@usable": _is_usable,
    r"\if@same": _same_text,
    r"\if@blank": _is_blank,
    r"\if@loaded": _is_loaded,
} | dict.fromkeys(_UNDECIDED.split(), lambda engine, at: None)


def _is_conditional(meaning: Meaning) -> bool:
    if isinstance(meaning, Unknown):
        return any(map(_is_conditional, meaning.candidates))
    return isinstance(meaning, Builtin) and (meaning.name in _TESTS or meaning.name == r"\ifcase")


def _looks_conditional(engine: Engine, meaning: Meaning) -> bool:
    """For a command of a package: \\ifdraft is a conditional, and \\iflanguage{…} is none."""
    if not isinstance(meaning, Builtin) or not meaning.name.startswith(r"\if"):
        return False
    if meaning.name == r"\iff" or meaning.name in engine.commands.executable:
        return False
    return not known.is_listed(meaning.name) and engine.reader.peek() not in ("{", "}")


def _skip(engine: Engine, at: Token, depth: int = 0, guess: bool = True) -> tuple[list[Token], str]:
    """The tokens of a branch, and the \\or, \\else or \\fi that ends it."""
    skipped: list[Token] = []
    named: set[str] = set()  # only defined in this branch, so TeX does not count them
    level, guessed = depth, False
    while token := engine.reader.take():
        if is_command(token.text):
            meaning = engine.meaning(token)
            name = meaning.name if isinstance(meaning, Builtin) else ""
            if name in (r"\fi", r"\else", r"\or") and level == 0:
                return skipped, name
            if skipped and skipped[-1].text in _NAMERS:
                named.add(token.text)
            if _is_conditional(meaning):
                level += 1
            elif guess and token.text not in named and _looks_conditional(engine, meaning):
                level, guessed = level + 1, True
            level -= name == r"\fi"
        skipped.append(token)
    if guessed:
        engine.charge(len(skipped), at)
        engine.reader.push(skipped)
        return _skip(engine, at, depth, guess=False)
    return skipped, ""


def _drop(engine: Engine, at: Token, ends: tuple[str, ...], depth: int = 0) -> str:
    """Pass over branches, up to one of `ends` or the \\fi."""
    while (end := _skip(engine, at, depth)[1]) not in (*ends, r"\fi", ""):
        depth = 0
    if not end and not (engine.forks or engine.package or engine.only_expands):
        at.warn(rf"{shorten(at.text)} has no \fi, so nothing after it is printed")
    return end


def _try_all(engine: Engine, at: Token, depth: int = 0) -> None:
    ways: list[list[Token]] = []
    ends = [""]
    while ends[-1] != r"\fi":
        tokens, end = _skip(engine, at, 0 if ways else depth)
        if not end:  # it was no conditional after all
            for way, text in reversed(list(zip([*ways, tokens], ends, strict=True))):
                engine.reader.push([*placed(at, r"\relax"), *way] if text else way)
            engine.charge(len(tokens), at)
            engine.reader.push([at._replace(text=r"\relax", doubt=rf"{at.text} has no \fi")])
            return
        ways.append(tokens)
        ends.append(end)
    engine.choose(None, ways if r"\else" in ends else [*ways, []], at)


def _tested(engine: Engine, test: Callable[[], T]) -> tuple[T, int]:
    """The result, and how many conditionals the test has left open."""
    level = len(engine.conditionals)
    engine.conditionals.append(False)
    try:
        return test(), len(engine.conditionals) - level - 1
    finally:
        del engine.conditionals[level:]


def _conditional(engine: Engine, at: Token, negated: bool = False) -> None:
    holds, inner = _tested(engine, lambda: _TESTS[at.text](engine, at))
    if holds is None:
        _try_all(engine, at, inner)
    elif holds != negated:
        engine.conditionals += [True] * (inner + 1)
    elif _drop(engine, at, (r"\else",), inner) == r"\else":
        engine.conditionals.append(True)


def _unless(engine: Engine, at: Token) -> None:
    token = engine.reader.token(at)
    meaning = engine.meaning(token)
    if isinstance(meaning, Builtin) and meaning.name in _TESTS:
        _conditional(engine, token._replace(text=meaning.name), negated=True)
    else:
        engine.reader.push([token])


def _case(engine: Engine, at: Token) -> None:
    number, inner = _tested(engine, lambda: read_number(engine))
    if number is None:
        _try_all(engine, at, inner)
        return
    end = r"\or"
    while number != 0 and end == r"\or":
        end, number, inner = _drop(engine, at, (r"\or", r"\else"), inner), number - 1, 0
    if end in (r"\or", r"\else"):
        engine.conditionals += [True] * (inner + 1)


def _end_branch(engine: Engine, at: Token) -> None:
    if not engine.conditionals:
        if at.text == r"\else":  # of a conditional that was not recognised
            _try_all(engine, at)
    elif not engine.conditionals[-1]:  # as in \ifnum1=1\fi, where it ends the number
        engine.reader.push([*placed(at, r"\relax"), at])
    else:
        engine.conditionals.pop()
        if at.text != r"\fi":
            _drop(engine, at, ())


def expand_foreign(engine: Engine, token: Token) -> bool:
    """Expand a conditional whose state is not known. False if the token is no conditional."""
    meaning = engine.meaning(token)
    if _is_conditional(meaning) or _looks_conditional(engine, meaning):
        _try_all(engine, token)
        return True
    return False


def holds(engine: Engine, test: list[Token], at: Token) -> bool | None:
    """The outcome of a conditional that is given without its branches."""
    with engine.reading(test, at):
        while token := engine.reader.take():
            meaning = engine.meaning(token)
            if isinstance(meaning, Builtin) and meaning.name in _TESTS:
                return _TESTS[meaning.name](engine, token._replace(text=meaning.name))
            is_macro = isinstance(meaning, Macro) or meaning in _STEERING
            if not is_macro or not engine.expand(token, meaning):
                break
    return None


def _branch(engine: Engine, at: Token) -> None:
    """\\@branch\\name{test}{true}{false}, with which the prelude writes tests that have no \\fi."""
    name, test, *ways = (engine.reader.argument(at) for _ in range(4))
    engine.choose(holds(engine, test, at), ways, name[0] if name else at)


EXPANDABLE: dict[str, Command] = (
    dict.fromkeys(_TESTS, _conditional)
    | dict.fromkeys((r"\else", r"\or", r"\fi"), _end_branch)
    | {r"\unless": _unless, r"\ifcase": _case, r"\@branch": _branch}
)
