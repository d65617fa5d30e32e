"""A macro's arguments, and its body with them put in."""

from collections.abc import Sequence

from ramp_sym.errors import shorten
from ramp_sym.notation.latex.tex.meanings import Macro, Parameter, name_of
from ramp_sym.notation.latex.tex.reader import Reader
from ramp_sym.notation.latex.tokens import Token, Unreadable

NO_VALUE = r"\no@value"


def placed(at: Token, *texts: str) -> list[Token]:
    """New tokens, which stand where `at` does."""
    return [Token(text, at.file, at.line, at.column, False, at.depth) for text in texts]


def braced(at: Token, tokens: Sequence[Token]) -> list[Token]:
    return [*placed(at, "{"), *tokens, *placed(at, "}")]


def _moved(token: Token, call: Token, spaced: bool) -> Token:
    doubt = token.doubt or call.doubt
    return Token(token.text, call.file, call.line, call.column, spaced, call.depth + 1, doubt)


def _unbraced(tokens: list[Token]) -> list[Token]:
    """A delimited argument that is one group loses its braces."""
    depth = 0
    for index, token in enumerate(tokens):
        depth += (token.text == "{") - (token.text == "}")
        if depth == 0:
            return tokens[1:-1] if 0 < index == len(tokens) - 1 else tokens
    return tokens


def environment_body(reader: Reader, name: str, call: Token) -> list[Token]:
    """All before the \\end of the current environment, which stays."""
    body: list[Token] = []
    depth = 0
    while token := reader.take():
        if token.text in (r"\begin", r"\end"):
            with reader.lookahead():
                if name_of(reader.argument(token)) == name:
                    depth += 1 if token.text == r"\begin" else -1
        if depth < 0:
            reader.push([token])
            return body
        body.append(token)
    reader.push(body)
    raise Unreadable(rf"\begin{{{shorten(name)}}} is never closed", call)


def _argument(reader: Reader, parameter: Parameter, call: Token, nests: bool) -> list[Token]:
    match parameter.kind:
        case "delimited":
            tokens = _unbraced(reader.until(parameter.closer, call))
            reader.push(placed(call, "{") if parameter.closer[-1] == "{" else [])
            return tokens
        case "optional" if reader.accept(parameter.opener):
            return _unbraced(
                reader.until(parameter.closer, call, parameter.opener if nests else "")
            )
        case "optional":
            return [_moved(token, call, token.spaced) for token in parameter.default]
        case "flag":
            found = reader.accept(parameter.opener)
            return placed(call, r"\BooleanTrue" if found else r"\BooleanFalse")
        case "body":
            return environment_body(reader, parameter.opener, call)
    return reader.argument(call)


def instantiate(reader: Reader, macro: Macro, call: Token) -> list[Token]:
    """Takes the arguments from `reader`. The body's tokens get the place of the call."""
    for text in macro.prefix:
        if (token := reader.token(call)).text != text:
            reader.push([token])
            return [call._replace(text=r"\relax", doubt=_mismatch(call))]
    reader.push(placed(call, "{") if macro.prefix[-1:] == ("{",) else [])
    nests = r"\protected" in macro.traits  # xparse matches brackets, and \newcommand does not
    arguments = [_argument(reader, parameter, call, nests) for parameter in macro.parameters]
    numbers = tuple("123456789"[: len(arguments)])
    result: list[Token] = []
    body, index = macro.body, 0
    while index < len(body):
        token, index = body[index], index + 1
        after = body[index].text if token.text == "#" and index < len(body) else ""
        if after in numbers:
            result += arguments[int(after) - 1]
        else:
            result.append(_moved(token, call, token.spaced if result else call.spaced))
        index += after in (*numbers, "#")  # ## in a body is the # of a macro that it defines
    return result


def _mismatch(call: Token) -> str:
    return f"this use of {shorten(call.text)} does not match its definition"
