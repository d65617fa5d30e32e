"""The text between displays: the relations in it, and mathematics that no dollar sign opens."""

from dataclasses import dataclass, field

from ramp_sym.notation.latex.tokens import Stream, Token
from ramp_sym.notation.latex.vocabulary import RELATIONS

Inline = tuple[Token, ...]
_LONGEST_SENTENCE = 400  # tokens


@dataclass
class Prose:
    relations: list[Inline] = field(default_factory=list)
    _formula: list[Token] | None = None
    _environments: list[Token] = field(default_factory=list)

    @property
    def is_in_formula(self) -> bool:
        return self._formula is not None

    def observe(self, token: Token, following: str) -> Token | None:
        """The environment, if the token shows that an unknown one displays mathematics."""
        text = token.text
        if self._formula is None and text in ("$", r"\("):
            self._formula = []
        elif self._formula is not None and text in ("$", r"\)"):
            if any(part.text in RELATIONS for part in self._formula):
                self.relations.append(tuple(self._formula))
            self._formula = None
        elif self._formula is not None:
            self._formula += [] if token.is_mark else [token]
        elif text.startswith(r"\begin{"):
            self._environments.append(token)
        elif text.startswith(r"\end{"):
            del self._environments[-1:]
        elif self._environments and (text in ("^", r"\frac") or (text, following) == ("&", "=")):
            opener = self._environments[-1]
            return None if "picture" in opener.text or "axis" in opener.text else opener
        return None


def rest_of_sentence(stream: Stream) -> tuple[Inline, ...]:
    """The relations up to the next full stop, as in "where $T = Q/D$". Nothing is taken."""
    prose, taken = Prose(), list[Token]()
    while stream and len(taken) < _LONGEST_SENTENCE:
        text = stream.peek()
        is_display = text.startswith((r"\[", r"\begin{")) or text == "$" == stream.peek(1)
        if not prose.is_in_formula and (is_display or text in (".", r"\par")):
            break
        taken.append(stream.take())
        prose.observe(taken[-1], "")
    stream.push(taken)
    return tuple(prose.relations)
