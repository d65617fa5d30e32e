"""Earlier equations that were not read. What they may say of a claim's letters is in doubt."""

import re
from collections.abc import Iterable, Iterator

from ramp_sym.audit.doubts import Doubt
from ramp_sym.audit.manuscript import Equation
from ramp_sym.audit.statement import Statement
from ramp_sym.notation.latex.letters import letter
from ramp_sym.notation.latex.tokens import Token
from ramp_sym.notation.latex.vocabulary import GAPS, INFERENCES, RELATIONS, UPRIGHT

_BREAKS = {",", ";", "$", *GAPS, *INFERENCES}


def letters_of(tokens: Iterable[Token]) -> set[str]:
    """With no regard to what they spell, and without the words of a text."""
    found, depth, is_text = set(), 0, False
    for token in tokens:
        depth += is_text and (token.text == "{") - (token.text == "}")
        is_text = token.text in UPRIGHT or depth > 0
        if not is_text and (name := letter(token.text)):
            found.add(name)
    return found


def is_on_the_letters_of(equation: Equation, statement: Statement) -> bool:
    """Whether it relates letters that the statement, or a definition behind it, all has."""
    tokens = equation.display.tokens
    own = (letters_of(e.display.tokens) for e in (statement.equation, *statement.uses))
    letters = letters_of(tokens) - {"d"}
    is_relation = any(token.text in RELATIONS for token in tokens)
    return is_relation and bool(letters) and letters <= set().union(*own)


def _bare(tokens: Iterable[Token]) -> str:
    return re.sub(r"[{}&:]", "", "".join("," if t.text in _BREAKS else t.text for t in tokens))


def redefinitions(statement: Statement) -> Iterator[Doubt]:
    """A later part of a display, as in `r = 1, q = 2 - p`, defines nothing but may be meant to."""
    equations = statement.reader.manuscript.equations
    for used in statement.uses:
        if (name := _bare(used.display.tokens).strip(",").partition("=")[0]) and used.heading:
            later = equations[used.index + 1 : statement.equation.index]
            for other in (e for e in later if e.mark is None or not e.is_about_model):
                if f",{name}=" in _bare(other.display.tokens).lstrip(","):
                    yield Doubt(f"{name} as in ({other.tag})", can_follow=False)
