"""The text between displays: the relations in it, and mathematics that no dollar sign opens."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ramp_sym.notation.latex.tokens import Stream, Token, spelled
from ramp_sym.notation.latex.vocabulary import RELATIONS

PARAGRAPH = " "  # the token that an empty line leaves
_LONGEST_SENTENCE = 400  # tokens


class Inline(NamedTuple):
    """A relation between dollar signs, and the text that leads up to it."""

    tokens: tuple[Token, ...]
    lead: str = ""


@dataclass
class Prose:
    relations: list[Inline] = field(default_factory=list)
    _text: list[Token] = field(default_factory=list)
    _formula: list[Token] | None = None
    _opener: Token | None = None
    _environments: list[Token] = field(default_factory=list)

    @property
    def is_in_formula(self) -> bool:
        return self._formula is not None

    @property
    def lead(self) -> str:
        """The last of the text so far. A relation in it is an empty $$."""
        return spelled(self._text[-_LONGEST_SENTENCE:])

    def close(self) -> None:
        """A paragraph or a display ends any formula that is open."""
        if self._formula is not None and self._opener is not None:
            self._opener.warn(f"{self._opener.text} is never closed")
        self._formula = None

    def observe(self, token: Token, following: str) -> Token | None:
        """The environment, if the token shows that an unknown one displays mathematics."""
        text = token.text
        if token.is_mark:
            return None
        if self._formula is None and text in ("$", r"\("):
            self._formula, self._opener = [], token
        elif self._formula is not None and text in ("$", r"\)"):
            formula, self._formula = self._formula, None
            if any(part.text in RELATIONS for part in formula):
                self.relations.append(Inline(tuple(formula), self.lead))
                formula = []
            self._text += [
                token._replace(text="$", spaced=True),
                *formula,
                token._replace(text="$"),
            ]
        elif self._formula is not None and text != PARAGRAPH:
            self._formula.append(token)
        else:
            self.close()
            self._text.append(token)
            return self._in_environment(token, following)
        return None

    def _in_environment(self, token: Token, following: str) -> Token | None:
        text = token.text
        if text.startswith(r"\begin{"):
            self._environments.append(token)
        elif text.startswith(r"\end{"):
            del self._environments[-1:]
        elif self._environments and (text in ("^", r"\frac") or (text, following) == ("&", "=")):
            opener = self._environments[-1]
            return None if "picture" in opener.text or "axis" in opener.text else opener
        return None


def rest_of_sentence(stream: Stream) -> Prose:
    """Up to the next full stop, as in "where $T = Q/D$". Nothing is taken."""
    prose, taken = Prose(), list[Token]()
    while stream and len(taken) < _LONGEST_SENTENCE and stream.peek() != PARAGRAPH:
        text = stream.peek()
        is_display = text.startswith((r"\[", r"\begin{")) or text == "$" == stream.peek(1)
        if not prose.is_in_formula and (is_display or text == "."):
            break
        taken.append(stream.take())
        prose.observe(taken[-1], "")
    stream.push(taken)
    return prose
