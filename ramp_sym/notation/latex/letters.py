"""Names: a letter with its subscript, primes and star, or several letters that spell one."""

import re
import unicodedata
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, replace

from ramp_sym.notation.latex.tokens import Stream, Token, Unreadable
from ramp_sym.notation.latex.vocabulary import DIGITS, ITALIC, NOISE, PRIMES, UPRIGHT
from ramp_sym.notation.latex.word import Word
from ramp_sym.notation.names import GREEK, GREEK_COMMANDS, VARIANTS, canonical, greek_name, name_tex

_SCRIPTS = ("_", "^", *PRIMES)
_LONGEST_NAME = 9
_OWN_SHAPE = re.compile("SCRIPT|BOLD|FRAKTUR|BLACK-LETTER|DOUBLE-STRUCK|SANS|MONOSPACE")
_VARIANT_CHARACTERS = dict(zip("ϑ𝜗ε𝜀φ𝜑ϱ𝜚", (name for name in VARIANTS for _ in "ab"), strict=True))


def letter(text: str) -> str | None:
    """The name of a Latin or Greek letter."""
    if text.startswith("\\"):
        return GREEK_COMMANDS.get(text[1:])
    plain = unicodedata.normalize("NFKC", text)
    if plain != text and _OWN_SHAPE.search(unicodedata.name(text[0], "")):
        return None
    return plain if re.fullmatch("[A-Za-z]", plain) else greek_name(text) if text else None


def variant_name(text: str) -> str | None:
    """`vartheta` for the second shape of θ, and likewise."""
    return text[1:] if text[:1] == "\\" and text[1:] in VARIANTS else _VARIANT_CHARACTERS.get(text)


def letter_tex(name: str) -> str:
    return name if len(name) == 1 else f"\\{name}"


def argument(stream: Stream, command: Token) -> list[Token]:
    """An argument, which may be a font command with its own: c_\\mathrm{p}."""
    if stream.peek() not in (*UPRIGHT, *ITALIC):
        return stream.argument(command)
    font = stream.take()
    return [font, font._replace(text="{"), *stream.argument(font), font._replace(text="}")]


def _visible(tokens: list[Token]) -> list[str]:
    return [t.text for t in tokens if t.text not in (*NOISE, *UPRIGHT, *ITALIC, "{", "}")]


def _collected(index: str) -> str:
    """One spelling for j+1 and 1+j."""
    if not re.fullmatch(r"-?(\d+|\d*[a-z])([+-](\d+|\d*[a-z]))+", index) or len(index) > 40:
        return index
    counts: Counter[str] = Counter()
    for sign, digits, name in re.findall(r"([+-]?)(\d*)([a-z]?)", index):
        counts[name] += int(f"{sign}{digits or int(bool(name))}")
    terms = (f"{counts[name]:+d}{name}" for name in sorted(counts, reverse=True) if counts[name])
    return re.sub(r"(?<=[+-])1(?=[a-z])", "", "".join(terms)).lstrip("+") or "0"


@dataclass(frozen=True)
class Scripts:
    """What follows a letter. Only the exponent is not part of its name."""

    index: str = ""
    tex: str = ""
    primes: int = 0
    star: str = ""
    exponent: tuple[Token, list[Token]] | None = None

    def spelling(self, stem: str, names: Container[str]) -> str:
        return canonical(f"{stem}_{self.index}" if self.index else stem, names) + self.star

    def with_subscript(self, script: Token, tokens: list[Token]) -> "Scripts":
        parts = [letter(text) or text.lstrip("\\") for text in _visible(tokens)]
        if self.index:
            raise Unreadable("a double subscript", script)
        if not re.fullmatch(r"[A-Za-z0-9,_+-]+", "".join(parts)):
            raise Unreadable("this subscript is not a plain label", script)
        tex = "".join(f"\\{p} " if len(p) > 1 else p for p in parts).replace("_", "").strip()
        index = _collected("".join(parts).replace("_", ""))
        return replace(self, index=index, tex=f"_{tex}" if len(tex) == 1 else f"_{{{tex}}}")

    def with_superscript(self, script: Token, tokens: list[Token]) -> "Scripts":
        marks = _visible(tokens)
        if marks and all(mark in PRIMES for mark in marks):
            return replace(self, primes=self.primes + sum(PRIMES[mark] for mark in marks))
        if marks in (["*"], [r"\ast"], [r"\star"]):
            return replace(self, star="*")
        if self.exponent:
            raise Unreadable("a double superscript", script)
        return replace(self, exponent=(script, tokens))


def read_scripts(stream: Stream) -> Scripts:
    """In whatever order they come."""
    scripts = Scripts()
    while stream.peek() in _SCRIPTS or (
        stream.peek() == "{" and stream.peek(1) in (*_SCRIPTS, "}")
    ):
        script = stream.take()
        if script.text == "{":
            stream.push(stream.until("}", script))
        elif script.text in PRIMES:
            scripts = replace(scripts, primes=scripts.primes + PRIMES[script.text])
        else:
            if stream.peek() in DIGITS and stream.peek(1) in DIGITS:
                cause = f"only one digit follows {script.text} without braces"
                raise Unreadable(cause, script)
            attach = scripts.with_subscript if script.text == "_" else scripts.with_superscript
            scripts = attach(script, argument(stream, script))
    return scripts


def joined_name(
    before: list[Word], word: Word, stem: str, scripts: Scripts, names: Container[str]
) -> tuple[int, Word]:
    """How many earlier letters join this one to spell a known name, such as TC_1, and the name.

    A space keeps T and C_1 apart.
    """
    best, letters, spaced = (0, word), "", word.at.spaced and word.name in names
    for count, earlier in enumerate(reversed(before[1 - _LONGEST_NAME :]), start=1):
        if earlier.kind != "NAME" or len(earlier.tex) != 1 or earlier.primes or spaced:
            break
        letters, spaced = earlier.name + letters, earlier.at.spaced
        name = scripts.spelling(letters + stem, names)
        # I e^{x} is a product even beside a name Ie, and the letters m, u never spell μ.
        is_exponential = word.name == "e" and scripts.exponent and "_" in name_tex(name)
        if name in names and name not in GREEK and not is_exponential:
            best = count, replace(earlier, name=name, tex=letters + word.tex, primes=word.primes)
    return best
