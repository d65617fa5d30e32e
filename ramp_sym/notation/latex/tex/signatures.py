"""The three ways to state a macro's parameters: TeX's, LaTeX's and xparse's."""

from dataclasses import replace

from ramp_sym.errors import shorten
from ramp_sym.notation.latex.tex.macros import NO_VALUE, placed
from ramp_sym.notation.latex.tex.meanings import Parameter, Texts, name_of
from ramp_sym.notation.latex.tex.reader import Reader
from ramp_sym.notation.latex.tokens import Token, Unreadable

Parameters = tuple[Parameter, ...]


def plain_signature(reader: Reader, at: Token) -> tuple[Texts, Parameters]:
    """As in \\def\\ratio(#1/#2): what comes before the parameters, and these."""
    parts: list[list[str]] = [[]]
    while (token := reader.token(at)).text != "{":
        if token.text != "#":
            parts[-1].append(token.text)
        elif (token := reader.token(at)).text == "{":
            parts[-1].append("{")
            break
        else:
            parts.append([])
    reader.push([token])
    parameters = (Parameter("delimited" if p else "plain", closer=tuple(p)) for p in parts[1:])
    return tuple(parts[0]), tuple(parameters)


def latex_signature(reader: Reader, name: str, at: Token) -> Parameters:
    """As in \\newcommand{\\name}[2][default]."""
    count = name_of(reader.option() or []) or "0"
    if len(count) != 1 or count not in "0123456789":
        raise Unreadable(f"{shorten(name)} has no valid number of arguments", at)
    parameters = [Parameter()] * int(count)
    if (default := reader.option()) is not None:
        parameters[:1] = [Parameter("optional", "[", ("]",), tuple(default))]
    return tuple(parameters)


def xparse_signature(reader: Reader, environment: str, at: Token) -> Parameters | None:
    """As in `s O{1} m`. None if it has a kind of argument that is not followed."""
    parameters = []
    absent = Parameter("optional", "[", ("]",), tuple(placed(at, NO_VALUE)))
    while token := reader.solid():
        kind = token.text
        if kind == "m":
            parameters.append(Parameter())
        elif kind in ("s", "t"):
            parameters.append(Parameter("flag", "*" if kind == "s" else reader.token(at).text))
        elif kind == "b":
            parameters.append(Parameter("body", environment))
        elif kind in tuple("oOdDrRgG"):
            ends = {"o": "[]", "g": "{}"}.get(kind.lower())
            opener, closer = list(ends) if ends else [name_of(reader.argument(at)) for _ in "12"]
            default = tuple(reader.argument(at)) if kind.isupper() else absent.default
            parameters.append(replace(absent, opener=opener, closer=(closer,), default=default))
        elif kind != "+":
            return None
    refers_to_another = any(t.text == "#" for p in parameters for t in p.default)
    return None if refers_to_another else tuple(parameters)
