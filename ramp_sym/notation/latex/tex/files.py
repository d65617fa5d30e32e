"""Commands that read other files: parts of the text, and the project's own classes and packages."""

from pathlib import PurePosixPath

from ramp_sym.errors import InputError, shorten
from ramp_sym.notation.latex.tex import known
from ramp_sym.notation.latex.tex.characters import set_letters
from ramp_sym.notation.latex.tex.engine import Command, Engine
from ramp_sym.notation.latex.tex.macros import placed
from ramp_sym.notation.latex.tex.meanings import Macro, is_command, name_of
from ramp_sym.notation.latex.tex.scopes import LETTERS
from ramp_sym.notation.latex.tokens import Scanner, Token

# Files of TeX's own installation, which define nothing that a formula needs.
_INSTALLED = ("glyphtounicode", "xy", "xypic", "epsf", "psfig", "amssym", "pdfcolor")


def _file_name(engine: Engine, at: Token) -> str:
    if engine.reader.peek() == "{":
        return engine.name(at).replace('"', "")
    name = ""
    while (token := engine.expanded()) and (token.text != " " or not name):
        if is_command(token.text) or token.is_mark or token.text == "}":
            engine.reader.push([token])
            break
        name += token.text.strip()
    return name.replace('"', "")


def _spellings(name: str) -> list[str]:
    return [f"{name}.tex", name]


def _read(engine: Engine, name: str, at: Token, base: str | None = None) -> Scanner | None:
    scanner = engine.project.open(_spellings(name), at, base)
    if scanner:
        engine.reader.open(scanner)
    elif name.partition(".")[0] not in _INSTALLED and not engine.package:
        cause = f"{at.text} cannot find {shorten(name)}"
        engine.project.missing.append((at, cause))
        engine.doubt(at, cause)
    return scanner


def _input(engine: Engine, at: Token) -> None:
    _read(engine, _file_name(engine, at), at)


def _include(engine: Engine, at: Token) -> None:
    name, only = _file_name(engine, at), engine.project.only
    if only is None or _stem(name) in only:
        _read(engine, name, at)


def _stem(name: str) -> str:
    return name.strip().removesuffix(".tex")


def _include_only(engine: Engine, at: Token) -> None:
    names = [_stem(name) for name in engine.name(at).split(",")]
    if not engine.forks:
        engine.project.only = names


def _subfile(engine: Engine, at: Token) -> None:
    """Its preamble is passed over, and its text is a group."""
    name = _file_name(engine, at)
    engine.reader.push(placed(at, r"\endgroup"))
    engine.open(r"\begingroup", at)
    if scanner := _read(engine, name, at, str(PurePosixPath(name).parent)):
        engine.project.subfiles.add(scanner.file)
        if r"\begin{document}" in scanner.text:
            while (token := scanner.next()) and not _begins_document(token, scanner):
                pass


def _begins_document(token: Token, scanner: Scanner) -> bool:
    return token.text == r"\begin" and scanner.verbatim("}").strip() == "{document"


def _import(engine: Engine, at: Token) -> None:
    engine.reader.accept("*")
    folder, name = engine.name(at), engine.name(at)
    _read(engine, str(PurePosixPath(folder, name)), at, folder)


def _if_file_exists(engine: Engine, at: Token) -> None:
    """A class or package that is not in the project may be installed."""
    name = engine.name(at)
    ways = [engine.reader.argument(at) for _ in range(2)]
    project, names = engine.project, _spellings(name)
    found = bool(project.find(names, at)) or any(name in project.written for name in names)
    if found and at.text == r"\InputIfFileExists":
        ways[0] += placed(at, r"\@@input", "{", *name, "}")
    may_be_installed = name.endswith((".sty", ".cls", ".def", ".fd", ".clo")) or "\\" in name
    engine.choose(None if may_be_installed and not found else found, ways, at)


def _end_input(engine: Engine, at: Token) -> None:
    if scanner := engine.reader.scanner(at.file):
        scanner.stop_after_line()
    elif engine.forks:
        engine.cut_short[at.file] = engine.forks[-1]


def _listed(text: str) -> list[str]:
    return [word for part in text.split(",") if (word := part.strip())]


def _load(engine: Engine, at: Token) -> None:
    project = engine.project
    options = _listed(name_of(engine.fully_expanded(engine.reader.option() or [], at)))
    names = _listed(engine.name(at))
    if at.text.endswith("WithOptions"):
        options = project.options.get(engine.package, [])
    if at.text == r"\documentclass":
        if "" in project.options and not engine.in_preamble:
            project.subfiles.add(at.file)  # a whole document that is read in, as by standalone
            return
        engine.in_preamble, project.options[""] = True, options
    suffix = ".cls" if "class" in at.text.lower() else ".sty"
    for name in names:
        if name + suffix not in project.loaded:
            project.loaded.add(name + suffix)
            project.packages.add(name)
            project.options[name] = project.options.get(name, []) + options
            if name not in known.listed() and (scanner := project.open([name + suffix], at)):
                _run_package(engine, name, scanner, at)


def _run_package(engine: Engine, name: str, scanner: Scanner, at: Token) -> None:
    """It prints nothing. If it cannot be run to its end, all that it has defined is in doubt."""
    outer, letters = engine.package, engine.scopes.get(LETTERS) or ""
    printed, work, before = len(engine.printed), engine.work, engine.scopes.copy()
    engine.package = name
    engine.project.own_packages.add(name)
    set_letters(engine, "@", True)
    try:
        with engine.reading(scanner, at):
            engine.drain()
            engine.reader.push(placed(at, rf"\@endof@{name}"))
            engine.drain()
    except InputError as error:
        at.warn(f"{shorten(name)} is not read to its end: {error}")
        engine.scopes.merge([before, engine.scopes.groups], f"{name}, which cannot be followed")
        engine.work = (work + engine.work) // 2
    engine.package, engine.call = outer, None
    del engine.scopes.groups[len(before) :]
    engine.scopes.assign(LETTERS, letters)
    engine.printed[printed:] = [token for token in engine.printed[printed:] if token.is_mark]


def _at_end_of_package(engine: Engine, at: Token) -> None:
    engine.reader.push(placed(at, r"\gappto", rf"\@endof@{engine.package}"))


def _pass_options(engine: Engine, at: Token) -> None:
    options = _listed(engine.name(at))
    for name in _listed(engine.name(at)):
        engine.project.options.setdefault(name, []).extend(options)


def _option_key(engine: Engine, option: str) -> str:
    return rf"\option {engine.package} {option}"


def _declare_option(engine: Engine, at: Token) -> None:
    key = _option_key(engine, "*" if engine.reader.accept("*") else engine.name(at))
    engine.scopes.assign(key, Macro(tuple(engine.reader.argument(at))))


def _run_options(engine: Engine, at: Token) -> None:
    """\\ProcessOptions goes in the order of declaration, and its starred form in that of use."""
    given = engine.project.options
    if at.text == r"\ExecuteOptions":
        options = _listed(engine.name(at))
    else:
        options = given.get("", []) + given.get(engine.package, [])
    keys = [key for option in options if engine.scopes.is_own(key := _option_key(engine, option))]
    if at.text == r"\ProcessOptions" and not engine.reader.accept("*"):
        keys = [key for group in engine.scopes.groups for key in group.table if key in keys]
    engine.reader.push(placed(at, *keys))


_IMPORTS = ("import", "subimport", "inputfrom", "subinputfrom", "includefrom", "subincludefrom")
_LOADERS = ("documentclass", "usepackage", "RequirePackage", "LoadClass")
COMMANDS: dict[str, Command] = (
    {f"\\{name}": _import for name in _IMPORTS}
    | {f"\\{name}{way}": _load for name in _LOADERS for way in ("", "WithOptions")}
    | dict.fromkeys((r"\input", r"\@@input"), _input)
    | dict.fromkeys((r"\subfile", r"\subfileinclude"), _subfile)
    | dict.fromkeys((r"\IfFileExists", r"\InputIfFileExists"), _if_file_exists)
    | dict.fromkeys((r"\AtEndOfPackage", r"\AtEndOfClass"), _at_end_of_package)
    | dict.fromkeys((r"\PassOptionsToPackage", r"\PassOptionsToClass"), _pass_options)
    | dict.fromkeys((r"\ExecuteOptions", r"\ProcessOptions"), _run_options)
    | {
        r"\include": _include,
        r"\includeonly": _include_only,
        r"\endinput": _end_input,
        r"\DeclareOption": _declare_option,
    }
)
