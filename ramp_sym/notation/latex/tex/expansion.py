"""Commands that steer expansion, or turn tokens into names and text."""

from collections.abc import Sequence

from ramp_sym.notation.latex.tex.engine import UNEXPANDED, Command, Engine
from ramp_sym.notation.latex.tex.macros import placed
from ramp_sym.notation.latex.tex.meanings import Builtin, is_command, texts
from ramp_sym.notation.latex.tokens import Token, Unreadable

_SPECIAL = "{}$&#"


def command_name(engine: Engine, at: Token) -> Token:
    """What stands before \\endcsname. A name in doubt is cut off where the doubt starts."""
    name, doubt = "\\", ""
    while token := engine.expanded():
        if engine.meaning(token) == Builtin(r"\endcsname"):
            return at._replace(text=name if len(name) > 1 else r"\csname\endcsname", doubt=doubt)
        if token.doubt or is_command(token.text):
            doubt = doubt or token.doubt or r"the name after \csname cannot be worked out"
        elif not doubt and not token.is_mark:
            name += token.text
        if token.text == r"\par":
            break
    raise Unreadable(r"\csname is never closed with \endcsname", at)


def _csname(engine: Engine, at: Token) -> None:
    token = command_name(engine, at)
    undefined = not token.doubt and engine.exists(token.text) is False
    if undefined and (engine.scopes.is_own(token.text) or not engine.is_modelled(token.text)):
        engine.scopes.assign(token.text, Builtin(r"\relax"))
    engine.reader.push([token])


def _expandafter(engine: Engine, at: Token) -> None:
    first, second = engine.reader.token(at), engine.reader.token(at)
    if not engine.expand(second, meaning := engine.meaning(second)):
        engine.reader.push([second._replace(doubt=getattr(meaning, "cause", second.doubt))])
    engine.reader.push([first])


def _noexpand(engine: Engine, at: Token) -> None:
    engine.reader.push([engine.reader.token(at)._replace(depth=UNEXPANDED)])


def _general_text(engine: Engine, at: Token) -> list[Token]:
    """A group, before which macros are expanded."""
    while (token := engine.expanded()) and token.text == " ":
        pass
    engine.reader.push([token] if token else [])
    return engine.reader.argument(at)


def _unexpanded(engine: Engine, at: Token) -> None:
    tokens = _general_text(engine, at)
    if engine.only_expands:
        tokens = [token._replace(depth=UNEXPANDED) for token in tokens]
    engine.reader.push(tokens)


def _expanded(engine: Engine, at: Token) -> None:
    engine.reader.push(engine.fully_expanded(_general_text(engine, at), at))


def _as_text(tokens: Sequence[Token], at: Token) -> list[Token]:
    characters = "".join(texts(tokens))
    return placed(at, *(f"\\{c}" if c in _SPECIAL else c for c in characters))


def _string(engine: Engine, at: Token) -> None:
    engine.reader.push(_as_text([engine.reader.token(at)], at))


def _detokenize(engine: Engine, at: Token) -> None:
    engine.reader.push(_as_text(_general_text(engine, at), at))


def _meaning(engine: Engine, at: Token) -> None:
    engine.reader.token(at)
    engine.reader.push([at._replace(text=r"\relax", doubt=r"\meaning is not followed")])


def _next_character(engine: Engine, at: Token) -> None:
    wanted, *ways = (engine.reader.argument(at) for _ in range(3))
    engine.choose((engine.reader.peek(),) == texts(wanted), ways, at)


EXPANDABLE: dict[str, Command] = {
    r"\csname": _csname,
    r"\expandafter": _expandafter,
    r"\noexpand": _noexpand,
    r"\unexpanded": _unexpanded,
    r"\expanded": _expanded,
    r"\string": _string,
    r"\detokenize": _detokenize,
    r"\meaning": _meaning,
    r"\@ifnextchar": _next_character,
    r"\kernel@ifnextchar": _next_character,
}
