"""Commands of physics, derivative, commath and siunitx, in plain LaTeX.

A manuscript's own definition of any of these is expanded first, and so wins.
"""

import re
from collections.abc import Callable
from functools import partial

from ramp_sym.notation.latex.templates import filled
from ramp_sym.notation.latex.tokens import Stream, Token, Unreadable, spelled
from ramp_sym.notation.latex.vocabulary import PARTNERS

Respelling = Callable[[Stream, Token], list[Token]]
_DECIMAL = r"-?\d*\.?\d+"


def _derivative(d: str, stream: Stream, command: Token) -> list[Token]:
    stream.accept("*")
    order, groups = stream.option(), [stream.argument(command)]
    while stream.peek() == "{" and len(groups) < (3 if d == r"\partial" else 2):
        groups.append(stream.argument(command))
    if len(groups) == 3:
        return filled(rf"\frac{{{d}^2 #}}{{{d} # {d} #}}", command, *groups)
    power = filled("^{#}", command, order) if order else []
    operand = groups[0] if len(groups) == 2 else []
    return filled(rf"\frac{{{d} # #}}{{{d} # #}}", command, power, operand, groups[-1], power)


def _differential(stream: Stream, command: Token) -> list[Token]:
    return filled(r"\mathrm{d}", command)


def _enclosed(template: str, stream: Stream, command: Token) -> list[Token]:
    stream.accept("*")
    stream.option()  # a size
    return filled(template, command, stream.argument(command))


def _two_arguments(template: str, stream: Stream, command: Token) -> list[Token]:
    return filled(template, command, stream.argument(command), stream.argument(command))


def _number(stream: Stream, command: Token) -> list[Token]:
    stream.option()
    digits = stream.argument(command)
    if not re.fullmatch(_DECIMAL, spelled(digits)):
        raise Unreadable(f"{command.text} is read only with a plain decimal", command)
    return digits


def _measure(stream: Stream, command: Token) -> list[Token]:
    digits, unit = _number(stream, command), spelled(stream.argument(command))
    if unit in (r"\percent", r"\%"):
        return filled(r"#\%", command, digits)
    letters = re.sub("[^a-z0-9]", "", unit.lower().replace("/", "per"))
    return filled(rf"#\,\text{{{letters}}}", command, digits)


def _quantity(stream: Stream, command: Token) -> list[Token]:
    """A bracket in physics, and a number with its unit in siunitx."""
    if stream.peek() in PARTNERS:
        return []
    first = stream.argument(command)
    if stream.peek() != "{":
        return filled(r"\{#\}", command, first)
    stream.push(filled("{#}", command, first))
    return _measure(stream, command)


def _evaluated(stream: Stream, command: Token) -> list[Token]:
    stream.accept("*")
    is_open = stream.peek() in ("(", "[")
    inside = stream.until("|", stream.take()) if is_open else stream.argument(command)
    return filled(r"\left. # \right|", command, inside)


COMMANDS: dict[str, Respelling] = {
    **dict.fromkeys((r"\dv", r"\odv", r"\od", r"\derivative"), partial(_derivative, r"\mathrm{d}")),
    **dict.fromkeys((r"\pdv", r"\pd", r"\partialderivative"), partial(_derivative, r"\partial")),
    **dict.fromkeys((r"\dd", r"\dif", r"\odif", r"\differential"), _differential),
    **dict.fromkeys((r"\abs", r"\absolutevalue", r"\vqty"), partial(_enclosed, r"\left|#\right|")),
    **dict.fromkeys((r"\pqty", r"\del"), partial(_enclosed, "(#)")),
    **dict.fromkeys((r"\bqty", r"\sbr"), partial(_enclosed, "[#]")),
    **dict.fromkeys((r"\Bqty", r"\cbr"), partial(_enclosed, r"\{#\}")),
    **dict.fromkeys((r"\eval", r"\evaluated"), _evaluated),
    **dict.fromkeys((r"\qty", r"\quantity"), _quantity),
    r"\flatfrac": partial(_two_arguments, "{#}/{#}"),
    r"\num": _number,
    r"\SI": _measure,
}
