"""Names: a letter with its subscript, primes and star, or several letters that spell one."""

import re
import unicodedata
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, replace

from ramp_sym.notation.latex.templates import filled
from ramp_sym.notation.latex.tokens import Stream, Token, Unreadable
from ramp_sym.notation.latex.vocabulary import (
    DIGITS,
    FRACTIONS,
    ITALIC,
    NOISE,
    PRIMES,
    TRANSPARENT,
    UPRIGHT,
)
from ramp_sym.notation.latex.word import Word
from ramp_sym.notation.names import GREEK, GREEK_COMMANDS, VARIANTS, canonical, greek_name, name_tex

_SCRIPTS = ("_", "^", *PRIMES)
_STARS = ("*", r"\ast", r"\star", "∗")
_AFTER_A_STAR = ("", "=", ")", r"\right", "^", "/", ",")  # where the * of Q* multiplies nothing
_LABELS = ("opt", "max", "min", "new", "old", "tot", "total", "avg", "eff", "EOQ", "EPQ")
_LONGEST_NAME = 9
_OWN_SHAPE = re.compile("SCRIPT|BOLD|FRAKTUR|BLACK-LETTER|DOUBLE-STRUCK|SANS|MONOSPACE")
_VARIANT_CHARACTERS = dict(zip("ϑ𝜗ε𝜀φ𝜑ϱ𝜚", (name for name in VARIANTS for _ in "ab"), strict=True))


def letter(text: str) -> str | None:
    """The name of a Latin or Greek letter."""
    if text.startswith("\\"):
        return "ell" if text == r"\ell" else GREEK_COMMANDS.get(text[1:])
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
    """An argument, which may be a font or a fraction with its own: c_\\mathrm{p}."""
    if stream.peek() in FRACTIONS:
        fraction = stream.take()
        parts = [stream.argument(fraction) for _ in range(2)]
        return filled(r"\frac{#}{#}", fraction, *parts)
    if stream.peek() not in (*UPRIGHT, *ITALIC):
        return stream.argument(command)
    font = stream.take()
    return [font, font._replace(text="{"), *stream.argument(font), font._replace(text="}")]


def _visible(tokens: list[Token]) -> list[str]:
    unseen = (*NOISE, *TRANSPARENT, *UPRIGHT, *ITALIC, "{", "}")
    return [t.text for t in tokens if t.text not in unseen]


def _plain_mark(mark: str) -> str:
    return "*" if mark in _STARS else "'" if PRIMES.get(mark) == 1 else mark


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
    star: str = ""  # or a label, such as ^opt
    exponent: tuple[Token, list[Token]] | None = None

    def spelling(self, stem: str, names: Container[str]) -> str:
        return canonical(f"{stem}_{self.index}" if self.index else stem, names) + self.star

    @property
    def star_tex(self) -> str:
        if self.star.startswith("^"):
            return rf"^{{\mathrm{{{self.star[1:]}}}}}"
        return f"^{{{self.star}}}" if len(self.star) > 1 else "^*" * len(self.star)

    def with_subscript(self, script: Token, tokens: list[Token]) -> "Scripts":
        parts = [letter(text) or text.lstrip("\\") for text in _visible(tokens)]
        if self.index:
            raise Unreadable("a double subscript", script)
        if not re.fullmatch(r"[A-Za-z0-9,+-]+", "".join(parts).replace("_", "")):
            raise Unreadable("this subscript is not a plain label", script)
        tex = "".join(f"\\{p} " if len(p) > 1 else p for p in parts).replace("_", "").strip()
        index = _collected("".join(parts).replace("_", ""))
        return replace(self, index=index, tex=f"_{tex}" if len(tex) == 1 else f"_{{{tex}}}")

    def with_superscript(
        self, script: Token, tokens: list[Token], takes_label: bool = False
    ) -> "Scripts":
        marks = _visible(tokens)
        if marks and all(mark in PRIMES for mark in marks):
            return replace(self, primes=self.primes + sum(PRIMES[mark] for mark in marks))
        if marks and all(mark in _STARS for mark in marks):
            return replace(self, star="*" * len(marks))
        if found := re.fullmatch(r"([*'])\^?\d", "".join(map(_plain_mark, marks))):  # Q^{*2}
            first, digit = (script._replace(text=text) for text in (found[1], marks[-1]))
            return self.with_superscript(script, [first]).with_superscript(script, [digit])
        label = "".join(marks).lstrip("\\")
        is_word = tokens[:1] and tokens[0].text in UPRIGHT and re.fullmatch("[A-Za-z]{3,}", label)
        is_spelt_out = len(marks) > 4 and re.fullmatch("[A-Za-z][a-z]+", label)  # q^{Cournot}
        if takes_label and (label in _LABELS or is_word or is_spelt_out) and not self.star:
            return replace(self, star=f"^{label}")
        if self.exponent:
            raise Unreadable("a double superscript", script)
        return replace(self, exponent=(script, tokens))


def read_scripts(stream: Stream, stem: str) -> Scripts:
    """In whatever order they come."""
    scripts = Scripts()
    if stream.peek() == "*" and stream.peek(1) in _AFTER_A_STAR:
        scripts = replace(scripts, star=stream.take().text)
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
            tokens = argument(stream, script)
            if script.text == "_":
                scripts = scripts.with_subscript(script, tokens)
            else:
                scripts = scripts.with_superscript(script, tokens, takes_label=stem != "e")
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
