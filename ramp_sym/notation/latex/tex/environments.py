"""What opens and closes a group: braces, mathematics, environments and the cells of alignments."""

import re

from ramp_sym.notation.latex.displays import DISPLAYS
from ramp_sym.notation.latex.tex.engine import Command, Engine
from ramp_sym.notation.latex.tex.macros import braced, environment_body, placed
from ramp_sym.notation.latex.tex.meanings import Builtin, Macro, Unknown, name_of
from ramp_sym.notation.latex.tex.scopes import MATH
from ramp_sym.notation.latex.tokens import Token

_ALIGNMENT = re.compile(
    r"((fl|x|xx)?align(at|ed|edat)?|(IEEE)?eqnarray|gather(ed)?|multlined?|split|(sub)?array"
    r"|[dr]*cases|(small|[pbBvV])?matrix|tabular[xy]?|longtable|tblr)\*?"
)
_VERBATIM = re.compile(r"([BL]?[vV]erbatim|SaveVerbatim|comment|lstlisting|minted|filecontents)\*?")
_HIDDEN, _SHOWN = Builtin(r"\@hidden"), Builtin(r"\@shown")  # as the prelude names them
_CELL = "cell"
_DISPLAYED = {"$$", r"\[", *(rf"\begin{{{name}}}" for name in DISPLAYS)}
_PARTNERS = {r"\]": r"\[", r"\)": r"\(", r"\right": r"\left", r"\endgroup": r"\begingroup"}


def _open_brace(engine: Engine, at: Token) -> None:
    call, engine.call = engine.call, None
    engine.open("{", at, call.math if call else None, call)
    engine.emit(at)


def _close_brace(engine: Engine, at: Token) -> None:
    engine.emit(at)
    group = engine.scopes.close(("{",), _DISPLAYED)
    engine.await_rest(group.call if group else None)


def _open(engine: Engine, at: Token) -> None:
    engine.open(at.text, at, math=True if at.text in (r"\[", r"\(") else None)
    engine.has_display |= at.text == r"\["
    if at.text != r"\begingroup":
        engine.emit(at)


def _close(engine: Engine, at: Token) -> None:
    if at.text != r"\endgroup":
        engine.emit(at)
    barriers = () if at.text == r"\]" else _DISPLAYED
    engine.scopes.close((_PARTNERS[at.text],), {_CELL, *barriers} if barriers else ())


def _dollar(engine: Engine, at: Token) -> None:
    engine.emit(at)
    modes = (group.kind for group in reversed(engine.scopes.groups) if MATH in group.table)
    mode = next(modes, "")
    if mode == "$":
        engine.scopes.close(("$",))
        return
    following = engine.reader.take()
    if following and following.text == "$":
        engine.emit(following)
        if not engine.scopes.close(("$$",)):
            engine.open("$$", at, math=True)
            engine.has_display = True
    else:
        engine.reader.push([following] if following else [])
        engine.open("$", at, math=True)
        engine.emit(at._replace(text=r"\relax"))  # or else an empty formula would look like $$


def _paragraph(engine: Engine, at: Token) -> None:
    if engine.scopes.groups[-1].kind == "$":
        engine.scopes.close(("$",))
    engine.reader.push(placed(at, " "))


def _next_cell(engine: Engine, at: Token) -> None:
    if engine.scopes.close((_CELL,), ("{",)):
        engine.open(_CELL, at)
    engine.emit(at)


def _pass_over(engine: Engine, name: str, at: Token) -> str:
    """The text of an environment that TeX does not run. Its \\end is taken too."""
    if scanner := engine.reader.uncut():
        return scanner.verbatim(rf"\end{{{name}}}")
    environment_body(engine.reader, name, at)
    engine.reader.argument(engine.reader.token(at))
    return ""


def _file_contents(engine: Engine, text: str, at: Token) -> None:
    if head := re.match(r"\s*(\[[^]]*\])?\s*\{([^{}]+)\}", text):
        overwrites = re.search("overwrite|force", head[1] or "")
        if overwrites or not engine.project.find([head[2]], at):
            engine.project.written[head[2]] = text[head.end() :], at


def _hook(engine: Engine, name: str, at: Token) -> list[Token]:
    return placed(at, name) if engine.scopes.is_own(name) else []


def _begin(engine: Engine, at: Token) -> None:
    name = engine.name(at)
    kind, meaning = rf"\begin{{{name}}}", engine.scopes[f"\\{name}"]
    if name == "document":
        _begin_document(engine, at)
    elif meaning == _HIDDEN or (meaning == Builtin(f"\\{name}") and _VERBATIM.fullmatch(name)):
        text = _pass_over(engine, name, at)
        if name.startswith("filecontents"):
            _file_contents(engine, text, at)
    elif meaning != _SHOWN:
        engine.open(kind, at)
        if engine.scopes.is_own(f"\\{name}"):
            start = [at._replace(text=f"\\{name}")]
        else:
            start = [at._replace(text=r"\@begin"), *braced(at, placed(at, *name))]
        engine.reader.push(_hook(engine, rf"\@begin@{name}", at) + start)


def _start(engine: Engine, at: Token, name: str) -> None:
    """The opening of one of LaTeX's own environments."""
    engine.emit(at._replace(text=rf"\begin{{{name}}}"))
    if name in DISPLAYS or name == "math":
        engine.scopes.assign(MATH, 1)
        engine.has_display = True
    elif name.startswith("tabular") or name == "minipage":
        engine.scopes.assign(MATH, 0)
    if _ALIGNMENT.fullmatch(name):
        engine.open(_CELL, at)


def _end(engine: Engine, at: Token) -> None:
    name = engine.name(at)
    if name == "document":
        _end_document(engine, at)
    elif engine.scopes[f"\\{name}"] != _SHOWN:
        spelt = braced(at, placed(at, *name))
        closing = [*placed(at, r"\@close"), *spelt]
        if engine.scopes.is_own(rf"\end{name}"):
            closing[:0] = [at._replace(text=rf"\end{name}")]
        elif not isinstance(engine.scopes[f"\\{name}"], Macro | Unknown):
            closing[:0] = [at._replace(text=r"\@end"), *spelt]
        engine.reader.push(_hook(engine, rf"\@end@{name}", at) + closing)


def _finish(engine: Engine, at: Token, name: str) -> None:
    if _ALIGNMENT.fullmatch(name):
        engine.scopes.close((_CELL,), ("{",))
    engine.emit(at._replace(text=rf"\end{{{name}}}"))


def _close_environment(engine: Engine, at: Token) -> None:
    engine.scopes.close((rf"\begin{{{name_of(engine.reader.argument(at))}}}",))


def _begin_document(engine: Engine, at: Token) -> None:
    if at.file not in engine.project.subfiles:
        engine.reader.push(
            [*_hook(engine, r"\@begindocumenthook", at), at._replace(text=r"\@document")]
        )


def _start_document(engine: Engine, at: Token) -> None:
    engine.in_preamble = False
    engine.emit(at._replace(text=r"\begin{document}"))


def _end_document(engine: Engine, at: Token) -> None:
    if at.file in engine.project.subfiles:
        engine.reader.leave(at.file)
    elif engine.forks:
        engine.lasting_doubt = engine.forks[-1]
        engine.reader.clear()
    else:
        engine.reader.clear()
        engine.reader.push(_hook(engine, r"\@enddocumenthook", at))


def _at_begin_document(engine: Engine, at: Token) -> None:
    """With no preamble to wait for, the code runs at once."""
    if engine.in_preamble:
        engine.reader.push(placed(at, r"\gappto", r"\@begindocumenthook"))
    else:
        engine.reader.push(engine.reader.argument(at))


def _hide_rest(engine: Engine, at: Token) -> None:
    """\\comment and \\verbatim, in the opening of an environment of the author's."""
    kind = engine.scopes.groups[-1].kind
    if at.depth and kind.startswith(r"\begin{"):
        _pass_over(engine, kind.removeprefix(r"\begin{")[:-1], at)
        engine.scopes.close((kind,))
    else:
        engine.commands.other(engine, at, Builtin(at.text))


def _by_command(name: str) -> dict[str, Command]:
    """\\equation and \\endequation, with which one environment is built on another."""
    return {
        f"\\{name}": lambda engine, at: _start(engine, at, name),
        rf"\end{name}": lambda engine, at: _finish(engine, at, name),
    }


COMMANDS: dict[str, Command] = (
    {
        command: run
        for name in (*DISPLAYS, "subequations")
        for command, run in _by_command(name).items()
    }
    | dict.fromkeys(_PARTNERS.values(), _open)
    | dict.fromkeys(_PARTNERS, _close)
    | dict.fromkeys(("&", "\\\\", r"\cr", r"\tabularnewline"), _next_cell)
    | dict.fromkeys((r"\comment", r"\verbatim", r"\Verbatim"), _hide_rest)
    | {
        "{": _open_brace,
        "}": _close_brace,
        "$": _dollar,
        r"\par": _paragraph,
        r"\begin": _begin,
        r"\end": _end,
        r"\@begin": lambda engine, at: _start(engine, at, name_of(engine.reader.argument(at))),
        r"\@end": lambda engine, at: _finish(engine, at, name_of(engine.reader.argument(at))),
        r"\@close": _close_environment,
        r"\@document": _start_document,
        r"\AtBeginDocument": _at_begin_document,
    }
)
