"""Users' text in a document. It stays text, and pdfLaTeX compiles it with no further package."""

import unicodedata
from itertools import groupby

from ramp_sym.markup import latex_text, printable
from ramp_sym.notation.names import GREEK, greek_name

_SIGNS = "ge le ne approx pm times div cdot infty to gets surd sum int partial"
_COMMANDS = dict(zip("≥≤≠≈±×÷·∞→←√∑∫∂", _SIGNS.split(), strict=True))
_AS_THEY_ARE = "ßæÆøØœŒłŁı–—‘’“”€£¥§°©®™…"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"


def _known(character: str) -> str | None:
    """None if pdfLaTeX has no glyph for it."""
    if character.isascii():
        return latex_text(character)
    if character in _COMMANDS or greek_name(character) in GREEK:
        return rf"$\{_COMMANDS.get(character) or greek_name(character)}$"
    parts = unicodedata.normalize("NFD", character)
    is_latin = character <= "ž" and len(parts) == 2 and parts[0].isascii() and parts[1] in _ACCENTS
    return character if is_latin or character in _AS_THEY_ARE else None


def _unknown(run: str) -> str:
    """XeLaTeX and LuaLaTeX get it as it is, and pdfLaTeX its nearest ASCII."""
    parts = (unicodedata.normalize("NFKD", c).replace("\N{FRACTION SLASH}", "/") for c in run)
    forms = (part.encode("ascii", "ignore").decode() for part in parts)
    plain = latex_text("".join(form or "?" for form in forms))
    return rf"\ifdefined\Umathcode{{}}{run}\else{{}}{plain}\fi{{}}"


def typeset_text(text: str) -> str:
    characters = unicodedata.normalize("NFC", printable(text)).replace("\N{MINUS SIGN}", "–")
    runs = groupby(characters, lambda character: _known(character) is not None)
    return "".join(
        "".join(_known(c) or "" for c in run) if is_known else _unknown("".join(run))
        for is_known, run in runs
    )
