"""Boxes, colours, braces with labels and the like, which leave a formula's value as it is."""

import re
from collections.abc import Sequence
from functools import partial

from ramp_sym.notation.latex import packages
from ramp_sym.notation.latex.letters import argument, letter
from ramp_sym.notation.latex.templates import filled
from ramp_sym.notation.latex.tokens import Stream, Token, Unreadable, spelled
from ramp_sym.notation.latex.vocabulary import CURRENCIES, DIGITS, ITALIC, UPRIGHT

_BRACES = (r"\underbrace", r"\overbrace", r"\underbracket", r"\overbracket")
_STRIKES = (r"\cancel", r"\bcancel", r"\xcancel", r"\cancelto")
_BOLD = (r"\mathbf", r"\boldsymbol", r"\bm", r"\pmb", r"\textbf")
_LENGTH = re.compile(r"-?(\\nulldelimiterspace|[\d.]+(pt|mu|em|ex|mm|cm))")
_TELLS_A_VALUE = re.compile("zero|one|unity|vanish|const|cancel|negl|small|equal|same")
_LONGEST_LENGTH = 10  # tokens
_MOST_NESTED = 200  # rewritings of one token


def _label(stream: Stream, brace: Token) -> list[Token]:
    stream.accept(r"\limits")
    label = argument(stream, stream.take()) if stream.peek() in ("_", "^") else []
    if stream.peek() in ("_", "^"):
        raise Unreadable(f"{brace.text} has a second label: put a power inside it", brace)
    return label


def _braced(stream: Stream, command: Token) -> list[Token]:
    inside = stream.argument(command)
    _label(stream, command)
    return filled("{#}", command, inside)


def _struck(stream: Stream, command: Token) -> list[Token]:
    if command.text == r"\cancelto":
        stream.argument(command)
    inside = stream.argument(command)
    if stream.peek() in ("_", "^", *DIGITS):
        raise Unreadable("what follows this stroke may replace what is struck out", command)
    return filled("{#}", command, inside)


def _coloured(colours: int, stream: Stream, command: Token) -> list[Token]:
    stream.option()
    for _ in range(colours):
        stream.argument(command)
    return []


def _without_length(stream: Stream, command: Token) -> list[Token]:
    text = "".join(stream.peek(ahead) for ahead in range(_LONGEST_LENGTH))
    if not (length := _LENGTH.match(text)):
        return [command]
    left = len(length[0])
    while left > 0:
        left -= len(stream.take().text)
    return filled(r"\,", command)


def _emphasised(stream: Stream, command: Token) -> list[Token]:
    """A bold letter is a name of its own. A bold number or word is only stressed."""
    inside = stream.argument(command)
    texts = [token.text for token in inside if token.text not in ("{", "}")]
    is_word = re.fullmatch("[A-Za-z]{2,}", "".join(texts))
    if texts == ["1"] and stream.peek() not in ("", ".", ",", "}"):
        raise Unreadable("a bold 1 may be an indicator or a vector", command)
    if not any(map(letter, texts)) or (command.text == r"\underline" and len(texts) > 1):
        return filled("{#}", command, inside)
    font = r"\text" if command.text == r"\textbf" or is_word else command.text
    font = r"\boldsymbol" if font in (r"\bm", r"\pmb") else font
    return filled(f"{font}{{#}}", command, inside)


def _group(stream: Stream, brace: Token) -> list[Token]:
    """{\\rm d} is \\mathrm{d}."""
    font = {r"\rm": r"\mathrm", r"\bf": r"\mathbf", r"\cal": r"\mathcal"}.get(stream.peek())
    if font is None:
        return [brace]
    stream.take()
    return filled(f"{{{font}{{#}}}}", brace, stream.until("}", brace))


_COMMANDS: dict[str, packages.Respelling] = {
    **packages.COMMANDS,
    **dict.fromkeys(_BRACES, _braced),
    **dict.fromkeys(_STRIKES, _struck),
    **dict.fromkeys((*_BOLD, r"\underline"), _emphasised),
    **dict.fromkeys((r"\color", r"\textcolor", r"\mathcolor", r"\colorbox"), partial(_coloured, 1)),
    **dict.fromkeys((r"\kern", r"\mkern", r"\hskip", r"\mskip"), _without_length),
    r"\fcolorbox": partial(_coloured, 2),
    r"\bbox": partial(_coloured, 0),
    "{": _group,
}


def plain_tokens(tokens: Sequence[Token]) -> list[Token]:
    """The formula without its ornaments, and with the commands of packages written out."""
    _check_currencies(tokens)
    stream, plain, steps = Stream(tokens), list[Token](), 0
    while stream:
        token = stream.take()
        if (respell := _COMMANDS.get(token.text)) is None:
            plain.append(token)
            continue
        steps += token.text != "{"
        if steps > _MOST_NESTED and steps * len(tokens) > _MOST_NESTED**3:
            raise Unreadable("this formula has too many ornaments to read", token)
        new = respell(stream, token)
        is_kept = bool(new) and new[0].text == token.text
        plain += new[:is_kept]
        stream.push(new[is_kept:])
    return plain


def _check_currencies(tokens: Sequence[Token]) -> None:
    signs = [token for token in tokens if token.text in CURRENCIES]
    for sign in signs:
        if CURRENCIES[sign.text] != CURRENCIES[signs[0].text]:
            raise Unreadable("two currencies need a rate of exchange", sign)


def telling_ornament(tokens: Sequence[Token]) -> Token | None:
    """One that may say what a part equals: a stroke, or a brace whose label is more than words."""
    stream = Stream(tokens)
    while stream:
        token = stream.take()
        if token.text in _STRIKES:
            return token
        if token.text in _BRACES:
            inside, label = stream.argument(token), _label(stream, token)
            if label and not _is_a_caption(label):
                return token
            stream.push(inside)
    return None


def _is_a_caption(label: list[Token]) -> bool:
    fonts = "|".join(map(re.escape, (*UPRIGHT, *ITALIC)))
    words = re.fullmatch(rf"(?:{fonts}) ?\{{([A-Za-z -]{{4,}})\}}", spelled(label))
    return words is not None and not _TELLS_A_VALUE.search(words[1].lower())
