"""Commands that define commands and environments."""

from dataclasses import replace

from ramp_sym.errors import shorten
from ramp_sym.notation.latex.displays import DISPLAYS
from ramp_sym.notation.latex.tex import known
from ramp_sym.notation.latex.tex.engine import Command, Engine
from ramp_sym.notation.latex.tex.macros import braced, placed
from ramp_sym.notation.latex.tex.meanings import (
    Builtin,
    Macro,
    Meaning,
    Parameter,
    Unknown,
    is_command,
    name_of,
    one_of,
    texts,
)
from ramp_sym.notation.latex.tex.signatures import (
    latex_signature,
    plain_signature,
    xparse_signature,
)
from ramp_sym.notation.latex.tokens import Token, Unreadable, tokenize
from ramp_sym.notation.latex.vocabulary import FUNCTIONS
from ramp_sym.notation.names import GREEK_COMMANDS

_LONG, _PROTECTED = frozenset({r"\long"}), frozenset({r"\protected"})
_RELAX = Builtin(r"\relax")
_STRUCTURE = DISPLAYS | {
    *"[]()\\",
    *("label", "tag", "nonumber", "notag", "section", "appendix", "document", "par"),
    *("cases", "array", "split", "aligned", "subequations", "verbatim", "comment"),
}
# Accents and letters for text, which formulas never use with LaTeX's meaning.
_TEXT_ONLY = "a b c d H i j k l L o O P r S t u v aa AA ae AE oe OE ss SS th TH dh DH dj DJ ng NG"


def _is_layout(engine: Engine, name: str, meaning: Meaning) -> bool:
    """Whether a class or package only restyles one of LaTeX's own commands."""
    word = name[1:]
    if word in _STRUCTURE or word.removeprefix("end") in _STRUCTURE:
        return True
    if word in GREEK_COMMANDS or word in FUNCTIONS:
        return False
    if engine.is_modelled(name) and not engine.scopes.is_own(name):
        return "@" in name or known.is_listed(name)
    if isinstance(meaning, Macro):
        return known.is_listed(name) and engine.is_opaque(meaning)
    return known.is_listed(name) and isinstance(meaning, Builtin) and "@" in meaning.name


def define(engine: Engine, name: Token, meaning: Meaning, everywhere: bool = False) -> None:
    everywhere = everywhere or r"\global" in engine.prefixes
    if name.doubt and is_command(name.text):  # any command that starts so may be meant
        start = name.text.removesuffix(r"csname\endcsname")
        for other in {key for group in engine.scopes.groups for key in group.table}:
            if other.startswith(start):
                engine.scopes.assign(other, Unknown(name.doubt), everywhere)
        return
    if not is_command(name.text) and name.text <= "}":
        return  # a character that \catcode has made active, and which is in doubt already
    if engine.package and isinstance(meaning, Macro):
        meaning = replace(meaning, packaged=True)
    if engine.package and _is_layout(engine, name.text, meaning):
        return
    engine.scopes.assign(name.text, meaning, everywhere)
    if isinstance(meaning, Macro):
        if meaning.inner == _inner_name(name.text, meaning.inner):
            engine.scopes.assign(meaning.inner, meaning, everywhere)
        if name.text == r"\theequation" and r"\thesection" in texts(meaning.body):
            engine.reader.push(list(tokenize(r"\numberwithin{equation}{section}", name.file)))


def _inner_name(name: str, like: str) -> str:
    return f"{like.partition(' ')[0]} {name}"


def _name(engine: Engine, at: Token) -> Token:
    tokens = [t for t in engine.reader.argument(at) if t.text != " " and not t.is_mark]
    if not tokens:
        raise Unreadable(f"{at.text} lacks a name", at)
    return tokens[0]._replace(text=name_of(tokens))


def _def(engine: Engine, at: Token) -> None:
    name, traits = _name(engine, at), frozenset(engine.prefixes) & (_LONG | _PROTECTED)
    try:
        prefix, parameters = plain_signature(engine.reader, at)
        body = engine.reader.argument(at)
    except Unreadable as error:
        define(engine, name, Unknown(error.cause))
        raise
    if at.text.endswith(("edef", "xdef")):
        body = engine.fully_expanded(body, at)
    macro = Macro(tuple(body), parameters, prefix, traits)
    define(engine, name, macro, everywhere=at.text.endswith(("gdef", "xdef")))


def _let(engine: Engine, at: Token) -> None:
    name = engine.reader.solid() or at
    if engine.reader.accept("="):
        engine.reader.skip_space()
        other = engine.reader.token(at)
    else:
        other = engine.reader.solid() or at._replace(doubt=r"\let lacks an argument")
    define(engine, name, Unknown(other.doubt) if other.doubt else engine.meaning(other))


def _declare(engine: Engine, at: Token, meanings: dict[Token, Meaning]) -> None:
    """LaTeX's `new` and `provide` leave a command alone that exists. The first name decides."""
    (name, first), *_ = meanings.items()
    old, kind = engine.scopes[name.text], at.text.lower()
    is_new = kind.startswith((r"\new", r"\declaremath", r"\declarepaired"))
    if (is_new or kind.startswith(r"\provide")) and old != _RELAX:
        if isinstance(old, Unknown):
            meanings = {name: one_of((old, first), old.cause)}
        elif engine.exists(name.text):
            if is_new and not engine.scopes.is_own(name.text) and isinstance(first, Macro):
                _refuse_built_in(engine, at, name, first)
            return
    for name, meaning in meanings.items():
        define(engine, name, meaning)


def _refuse_built_in(engine: Engine, at: Token, name: Token, macro: Macro) -> None:
    cause = f"{shorten(name.text)} exists, so LaTeX refuses {at.text} on line {at.line}"
    if name.text[1:] in _TEXT_ONLY.split():
        doubt = at._replace(text=r"\relax", doubt=cause)
        define(engine, name, replace(macro, body=(doubt, *macro.body)))
    elif not engine.package and not engine.forks:
        at.warn(f"{shorten(name.text)} exists, so {at.text} leaves it as it is")


def _latex_macro(engine: Engine, name: Token, at: Token) -> Macro:
    traits = frozenset() if engine.reader.accept("*") else _LONG
    parameters = latex_signature(engine.reader, name.text, at)
    optional = bool(parameters) and parameters[0].kind == "optional"
    inner = f"optional {name.text}" if optional else ""
    return Macro(tuple(engine.reader.argument(at)), parameters, (), traits, inner)


def _new_command(engine: Engine, at: Token) -> None:
    short = engine.reader.accept("*")
    macro = _latex_macro(engine, name := _name(engine, at), at)
    if short or not macro.parameters:
        macro = replace(macro, traits=frozenset())
    if at.text == r"\DeclareRobustCommand":
        macro = replace(macro, inner=f"robust {name.text}")
    elif at.text.endswith("robustcmd"):
        macro = replace(macro, traits=macro.traits | _PROTECTED)
    _declare(engine, at, {name: macro})


def _environment_names(engine: Engine, at: Token) -> tuple[Token, Token]:
    name = engine.name(at)
    return at._replace(text=f"\\{name}"), at._replace(text=rf"\end{name}")


def _new_environment(engine: Engine, at: Token) -> None:
    engine.reader.accept("*")
    begin, end = _environment_names(engine, at)
    opening = _latex_macro(engine, begin, at)
    _declare(engine, at, {begin: opening, end: Macro(tuple(engine.reader.argument(at)))})


def _new_environ(engine: Engine, at: Token) -> None:
    """The package environ, whose environments have their text in \\BODY."""
    begin, end = _environment_names(engine, at)
    macro = _latex_macro(engine, begin, at)
    parameters = (*macro.parameters, Parameter("body", begin.text[1:]))
    body = (*placed(at, r"\def", r"\BODY", "{", "#", str(len(parameters)), "}"), *macro.body)
    _declare(engine, at, {begin: Macro(body, parameters), end: Macro(())})


def _document_macro(engine: Engine, name: Token, at: Token) -> Macro | Unknown:
    signature, body = engine.reader.argument(at), engine.reader.argument(at)
    with engine.reading(signature, at):
        parameters = xparse_signature(engine.reader, name.text[1:], at)
    if parameters is None:
        cause = f"{shorten(name.text)} has a kind of argument that is not followed"
        return Unknown(cause, (Macro(tuple(body)), Builtin(name.text)))
    traits = _LONG if "Expandable" in at.text else _PROTECTED
    return Macro(tuple(body), parameters, (), traits, f"document {name.text}")


def _new_document_command(engine: Engine, at: Token) -> None:
    name = _name(engine, at)
    _declare(engine, at, {name: _document_macro(engine, name, at)})


def _new_document_environment(engine: Engine, at: Token) -> None:
    begin, end = _environment_names(engine, at)
    opening, closing = _document_macro(engine, begin, at), engine.reader.argument(at)
    if isinstance(opening, Macro):  # the closing code sees the arguments too
        kept = (*placed(at, r"\def", end.text), *braced(at, closing))
        opening = replace(opening, body=(*kept, *opening.body))
    _declare(engine, at, {begin: opening, end: Macro(())})


def _command_copy(engine: Engine, at: Token) -> None:
    name, meaning = _name(engine, at), engine.meaning(_name(engine, at))
    copy = replace(meaning, inner="") if isinstance(meaning, Macro) else meaning
    _declare(engine, at, {name: copy})


def _math_operator(engine: Engine, at: Token) -> None:
    engine.reader.accept("*")
    name, text = _name(engine, at), engine.reader.argument(at)
    _declare(engine, at, {name: Macro((*placed(at, r"\operatorname"), *braced(at, text)))})


def _paired_delimiter(engine: Engine, at: Token) -> None:
    name, left, right = _name(engine, at), engine.reader.argument(at), engine.reader.argument(at)
    parameters = Parameter("flag", "*"), Parameter("optional", "[", ("]",)), Parameter()
    body = (*placed(at, r"\left"), *left, *placed(at, "#", "3", r"\right"), *right)
    _declare(engine, at, {name: Macro(body, parameters, traits=_PROTECTED)})


def _new_if(engine: Engine, at: Token) -> None:
    name = _name(engine, at)
    define(engine, name, Builtin(r"\iffalse"))
    for state in ("true", "false"):
        setter = Macro(tuple(placed(at, r"\let", name.text, rf"\if{state}")))
        define(engine, name._replace(text=f"\\{name.text[3:]}{state}"), setter)


def _extend(engine: Engine, at: Token) -> None:
    """\\appto and its kin: g and x are global, e and x expand the addition."""
    name, addition = _name(engine, at), engine.reader.argument(at)
    if at.text[1] in "ex":
        addition = engine.fully_expanded(addition, at)
    old, new = engine.meaning(name), list[Token]()
    if isinstance(old, Macro) and not old.parameters and not old.inner:
        new = list(old.body)
    elif isinstance(old, Builtin):  # a hook of LaTeX's keeps its work, under another name
        if old != _RELAX and engine.exists(name.text) is not False:
            new = placed(at, f"\\original {name.text}")
            engine.scopes.assign(new[0].text, old, everywhere=True)
    else:
        cause = f"{shorten(name.text)} is changed by {at.text}, which cannot be followed"
        define(engine, name, Unknown(cause, (old, Macro(tuple(addition)))), at.text[1] in "gx")
        return
    body = addition + new if at.text.endswith("preto") else new + addition
    define(engine, name, Macro(tuple(body)), everywhere=at.text[1] in "gx")


def _spellings(*stems: str, verbs: str = "New Renew Provide Declare") -> list[str]:
    return [f"\\{verb}{stem}" for verb in verbs.split() for stem in stems]


_FAMILIES: list[tuple[list[str], Command]] = [
    ([r"\def", *_spellings("def", verbs="g e x protected@e protected@x")], _def),
    (_spellings("command", "robustcmd", verbs="new renew provide"), _new_command),
    (_spellings("environment", verbs="new renew provide"), _new_environment),
    (_spellings("Environ", verbs="New Renew"), _new_environ),
    (_spellings("DocumentCommand", "ExpandableDocumentCommand"), _new_document_command),
    (_spellings("DocumentEnvironment"), _new_document_environment),
    ([*_spellings("CommandCopy"), r"\LetLtxMacro"], _command_copy),
    (
        [r"\appto", r"\preto", r"\g@addto@macro", *_spellings("appto", "preto", verbs="g e x")],
        _extend,
    ),
]
COMMANDS: dict[str, Command] = {name: command for names, command in _FAMILIES for name in names} | {
    r"\let": _let,
    r"\DeclareRobustCommand": _new_command,
    r"\DeclareMathOperator": _math_operator,
    r"\DeclarePairedDelimiter": _paired_delimiter,
    r"\newif": _new_if,
}
