"""The title of a manuscript, as plain text."""

import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

from ramp_sym.markup import printable
from ramp_sym.notation.latex.tokens import Stream, Token, Unreadable

_LONGEST = 300
_NOTES = (r"\thanks", r"\footnote", r"\tnoteref", r"\label", r"\vspace", r"\hspace", r"\color")
_ACCENTS = dict(
    zip(
        "`'^~=u.\"rHvc",
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        strict=True,
    )
)
_SYMBOLS = {"\\" + sign: sign for sign in "{}$&#_%"} | {
    **dict.fromkeys(("{", "}", "$"), ""),
    **dict.fromkeys(("~", "\\\\", "\\ ", r"\,", r"\;", r"\quad", r"\newline"), " "),
    r"\textbackslash": "\\",
    r"\textasciitilde": "~",
    r"\textasciicircum": "^",
    r"\textless": "<",
    r"\textgreater": ">",
    r"\textbar": "|",
    r"\LaTeX": "LaTeX",
    r"\TeX": "TeX",
    r"\ss": "ß",
    r"\o": "ø",
    r"\i": "i",
}


def _symbol(text: str) -> str:
    """A command that is no character, such as \\emph, leaves only its argument."""
    if text in _SYMBOLS or not text.startswith("\\"):
        return _SYMBOLS.get(text, text)
    case, name = "CAPITAL" if text[1:2].isupper() else "SMALL", text[1:].removeprefix("var")
    with suppress(KeyError):
        return unicodedata.lookup(f"GREEK {case} LETTER {name.replace('ambda', 'amda')}")
    return ""


def plain_text(tokens: Iterable[Token]) -> str:
    stream, text, accent = Stream(token for token in tokens if not token.is_mark), "", ""
    with suppress(Unreadable):
        while stream and len(text) < _LONGEST:
            token = stream.take()
            text += " " if token.spaced else ""
            if token.text in (*_NOTES, r"\textcolor"):
                stream.accept("*")
                stream.argument(token)
            elif token.text[0] == "\\" and token.text[1:] in _ACCENTS:
                accent = _ACCENTS[token.text[1:]]
            elif symbol := _symbol(token.text):
                text, accent = text + symbol + accent, ""
                if token.text == "\\\\":
                    stream.option()
    text = " ".join(printable(text).split()).replace("---", "—").replace("--", "–")
    return unicodedata.normalize("NFC", text.replace("``", "“").replace("''", "”"))


def title_of(tokens: Sequence[Token]) -> str:
    """That of the first \\title, if there is one."""
    start = next((i for i, token in enumerate(tokens) if token.text == r"\title"), len(tokens))
    stream = Stream(tokens[start + 1 : start + 10 * _LONGEST])
    with suppress(Unreadable):
        if stream:
            stream.option()
            return plain_text(stream.argument(tokens[start]))
    return ""
