"""Commands that are not run here. Whatever they may change is put in doubt."""

import re
from contextlib import suppress

from ramp_sym.errors import shorten
from ramp_sym.notation.latex.tex import known
from ramp_sym.notation.latex.tex.characters import doubt_in_math
from ramp_sym.notation.latex.tex.definitions import define
from ramp_sym.notation.latex.tex.engine import Command, Engine
from ramp_sym.notation.latex.tex.macros import braced, placed
from ramp_sym.notation.latex.tex.meanings import (
    Builtin,
    Macro,
    Meaning,
    Unknown,
    is_command,
    name_of,
    texts,
)
from ramp_sym.notation.latex.tex.scopes import Call
from ramp_sym.notation.latex.tokens import Token, Unreadable
from ramp_sym.notation.latex.vocabulary import DECORATIONS, FRACTIONS, ITALIC, UPRIGHT

_TEXT = r"\text \textrm \textup \textnormal \textit \textbf \mbox \intertext \shortintertext \hbox"
_CALLS = (
    dict.fromkeys((*UPRIGHT, *ITALIC, *DECORATIONS, r"\boxed"), Call(1))
    | dict.fromkeys(FRACTIONS, Call(2))
    | dict.fromkeys(_TEXT.split(), Call(1, math=False))
    | {r"\ensuremath": Call(1, math=True)}
)
# These are told by their names.
_DEFINES = re.compile(
    r"def(?!ault|eq)|new(?!line|page)|declare|provide|patch|copy|cmd|command|macro|store|assign"
    r"|^\\(?:cs|g|future)?let|^\\FP|^\\Str|_g?(?:set|put|clear)|^\\(?:pgf|.*(?:get|read))",
    re.IGNORECASE,
)
_DEFINES_LISTED = re.compile(
    r"def$|^\\(re)?new(?!line|page)|^\\Declare|tocmd$|patchcmd|let|^\\list"
)
_GLOBAL = re.compile(r"global|[gx]def|_g(set|put|clear)|^\\glet|Declare")
_TAKES_NAME = re.compile(r"^\\cs(?!_)|:c|name")
_RUNS_CODE = re.compile(r"\\(If|if|At|every|Add|After|Before|Use|for|do|(upp|low)ercase)(?!t)")
_BOXES = (r"\tikz", r"\subfloat", r"\subfigure", r"\subcaptionbox", r"\adjustbox", r"\node")
_MOST_ARGUMENTS = 9


def _cause(at: Token) -> str:
    return f"{shorten(at.text)} on line {at.line}, which is not followed"


def _spoil(engine: Engine, name: Token, at: Token, code: list[Token] | None = None) -> None:
    unknown = Unknown(
        f"the meaning of {shorten(name.text)} depends on {_cause(at)}",
        (engine.meaning(name), *([Macro(tuple(code))] if code else [])),
    )
    define(engine, name, unknown, everywhere=bool(_GLOBAL.search(at.text)))


def _arguments(engine: Engine, at: Token) -> list[list[Token]]:
    """A first one of any kind, and then those in braces or brackets."""
    reader = engine.reader
    reader.accept("*")
    reader.option()
    found = [reader.argument(at)]
    while reader.peek() in ("{", "[") and len(found) < _MOST_ARGUMENTS:
        found.append(reader.option() or [] if reader.peek() == "[" else reader.argument(at))
    return found


def _may_define(engine: Engine, at: Token) -> bool:
    if known.is_listed(at.text):
        return bool(_DEFINES_LISTED.search(at.text)) and not engine.in_math
    # A preamble prints nothing, so a command there has no other use for a bare macro.
    return bool(_DEFINES.search(at.text)) or (engine.in_preamble and not engine.package)


def _run_definer(engine: Engine, at: Token) -> bool:
    """Put in doubt what a command seems to define. False if it names nothing."""
    arguments: list[list[Token]] = []
    with suppress(Unreadable), engine.reader.lookahead() as taken:
        bare = is_command(engine.reader.peek())
        arguments = _arguments(engine, at)
    engine.charge(len(taken), at)
    if not arguments or (bare and not _DEFINES.search(at.text)):
        return False
    first, last = name_of(arguments[0]), name_of(arguments[-1])
    if at.text == r"\DeclareMathSymbol" and len(first) == 1:
        if not first.isalnum():  # a letter or a digit gets another font
            doubt_in_math(engine, first)
        return False
    if _TAKES_NAME.search(at.text) and first.isalpha():
        first = f"\\{first}"
    returns = re.search(r"^\\Str|get|read", at.text)  # the result goes to the last argument
    name = last if returns and re.fullmatch(r"\\[^\\{} ]+", last) else first
    if not re.fullmatch(r"\\[^\\{} ]+", name) or (bare and name in engine.commands.executable):
        return False
    _arguments(engine, at)
    _spoil(engine, at._replace(text=name), at, arguments[-1] if len(arguments) > 1 else None)
    engine.doubt(at, f"{shorten(at.text)} is not followed")
    return True


def _run_unknown(engine: Engine, at: Token, meaning: Macro | Unknown) -> None:
    """Try each macro that it may be, for the definitions that this would make."""
    candidates = meaning.candidates if isinstance(meaning, Unknown) else (meaning,)
    macros = [candidate for candidate in candidates if isinstance(candidate, Macro)]
    cause = meaning.cause if isinstance(meaning, Unknown) else f"{at.text} cannot be followed"
    engine.doubt(at, cause)
    ways: list[list[Token]] = []
    for macro in macros:
        with suppress(Unreadable), engine.reader.lookahead():
            ways.append(engine.body(macro, at._replace(doubt="")))
    plain = bool(macros) and not any(macro.parameters or macro.packaged for macro in macros)
    outer, engine.package = engine.package, engine.package or ("" if plain else at.text)
    try:
        if plain and len({texts(way) for way in ways}) == 1:  # it may open or close a display
            engine.fork(ways[:1], _cause(at), at)
        elif ways:
            engine.fork([*ways, []], _cause(at), at, silent=True)
    finally:
        engine.package = outer
    engine.call = Call(cause=_cause(at))


def run_other(engine: Engine, token: Token, meaning: Meaning) -> None:
    """Any command that has no entry of its own. Most are printed, for the reader of formulas."""
    if isinstance(meaning, Macro | Unknown):
        _run_unknown(engine, token, meaning)
        return
    if isinstance(meaning, Builtin) and meaning.name != token.text:
        token = token._replace(text=meaning.name)
    name = token.text
    if name in _CALLS:
        engine.call = _CALLS[name]
    elif is_command(name):
        if _may_define(engine, token) and _run_definer(engine, token):
            return
        if (not known.is_listed(name) and name not in _BOXES) or _RUNS_CODE.match(name):
            engine.call = Call(cause=_cause(token))
    engine.emit(token)


def _repeat(engine: Engine, at: Token, body: list[Token]) -> None:
    """A first, silent pass puts in doubt what changes from one pass to the next."""
    engine.fork([body, []], _cause(at), at, silent=True)
    engine.fork([body, []], _cause(at), at)


def _loop(engine: Engine, at: Token) -> None:
    _repeat(engine, at, engine.reader.until((r"\repeat",), at) + placed(at, r"\fi"))


def _while(engine: Engine, at: Token) -> None:
    engine.reader.argument(at)
    _repeat(engine, at, engine.reader.argument(at))


def _for_each(engine: Engine, at: Token) -> None:
    """\\foreach \\x in {…} {body}, whose body is a group."""
    names = [token for token in engine.reader.until(("i", "n"), at) if is_command(token.text)]
    engine.reader.argument(at)
    if engine.reader.peek() == "{":
        unset = [part for name in names for part in (*placed(at, r"\@forget"), name)]
        _repeat(engine, at, braced(at, unset + engine.reader.argument(at)))


def _for(engine: Engine, at: Token) -> None:
    """\\@for\\x:=…\\do{body}."""
    _spoil(engine, engine.reader.token(at), at)
    engine.reader.until((r"\do",), at)
    _repeat(engine, at, engine.reader.argument(at))


def _forget(engine: Engine, at: Token) -> None:
    if at.text == r"\read":
        engine.reader.until(("t", "o"), at)
    _spoil(engine, engine.reader.solid() or at, at)


def _postpone(engine: Engine, at: Token) -> None:
    """The next token runs later, and outside this group."""
    token, before = engine.reader.token(at), engine.scopes.copy()
    engine.fork([[token], []], _cause(at), at, silent=True)
    del engine.scopes.groups[len(before) :]
    for name, meaning in list(engine.scopes.groups[-1].table.items()):
        if isinstance(meaning, Unknown) and before[-1].table.get(name) is not meaning:
            engine.scopes.assign(name, meaning, everywhere=True)
    engine.doubt(at, f"{at.text} is not followed")


def _save_box(engine: Engine, at: Token) -> None:
    """A box that is saved may never be printed."""
    reader = engine.reader
    if at.text != r"\setbox":
        reader.argument(at)
    with reader.lookahead():
        head = [reader.solid() for _ in range(12)]
    ahead = [token.text for token in head if token]
    if "{" in ahead and (at.text != r"\setbox" or re.search(r"\\[hv](box|top)", "".join(ahead))):
        reader.until(("{",), at)
        engine.fork([braced(at, reader.until(("}",), at))], _cause(at), at)


COMMANDS: dict[str, Command] = (
    dict.fromkeys((r"\aftergroup", r"\afterassignment"), _postpone)
    | dict.fromkeys((r"\setbox", r"\sbox", r"\savebox"), _save_box)
    | dict.fromkeys((r"\@forget", r"\read"), _forget)
    | dict.fromkeys((r"\@for", r"\@tfor"), _for)
    | {r"\loop": _loop, r"\whiledo": _while, r"\foreach": _for_each}
)
