"""A manuscript as the run of tokens that TeX would print."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files as resources
from pathlib import Path

from ramp_sym.errors import InputError
from ramp_sym.notation.latex.tex import (
    characters,
    conditionals,
    definitions,
    environments,
    expansion,
    files,
    ifthen,
    numbers,
    unfollowed,
)
from ramp_sym.notation.latex.tex.engine import Commands, Engine
from ramp_sym.notation.latex.tex.meanings import Meaning
from ramp_sym.notation.latex.tex.project import LARGEST_FILE, Project
from ramp_sym.notation.latex.tokens import Place, Scanner, Token, Unreadable

__all__ = ["LARGEST_FILE", "expand", "files_read"]

_COMMANDS = Commands(
    expandable=conditionals.EXPANDABLE | expansion.EXPANDABLE | numbers.EXPANDABLE,
    executable=characters.COMMANDS
    | definitions.COMMANDS
    | environments.COMMANDS
    | files.COMMANDS
    | ifthen.COMMANDS
    | numbers.COMMANDS
    | unfollowed.COMMANDS,
    foreign_conditional=conditionals.expand_foreign,
    other=unfollowed.run_other,
)


@cache
def _prelude() -> Mapping[str, Meaning]:
    """The commands of LaTeX and its packages that are written in TeX here too."""
    text = (resources("ramp_sym.notation.latex.tex") / "prelude.tex").read_text("utf-8")
    engine = Engine(_COMMANDS, {}, Project("", "prelude", None))
    engine.run(Scanner(text, "prelude"))
    return engine.scopes.groups[0].table


def _run(text: str, file: str, folder: Path | None, place: Place | None) -> Engine:
    if len(text) > LARGEST_FILE:
        raise InputError(f"larger than the limit of {LARGEST_FILE // 1000:,} kB", source=file)
    engine = Engine(_COMMANDS, _prelude(), Project(text, file, folder))
    try:
        engine.run(Scanner(text, file, place=place))
    except Unreadable as error:
        raise error.at.refusal(error.cause) from None
    return engine


def files_read(text: str, file: str, folder: Path | None) -> list[Path]:
    """The file itself, and all that it includes or loads."""
    return _run(text, file, folder, None).project.files


def expand(text: str, file: str, folder: Path | None, place: Place | None = None) -> list[Token]:
    """`\\begin{name}` and `\\end{name}` come out as single tokens.

    Other files are looked for in `folder`. A token that TeX might not print has a `doubt`.
    """
    engine = _run(text, file, folder, place)
    for command, cause in engine.project.missing:
        if not engine.has_display:
            raise command.refusal(f"nothing to check: {cause}")
        command.warn(cause)
    return engine.printed
