"""A formula with ± stands for two."""

from collections.abc import Sequence

from ramp_sym.notation.latex.tokens import Token

_UPPER_AND_LOWER = {r"\pm": "+-", "±": "+-", r"\mp": "-+", "∓": "-+"}


def sign_choices(tokens: Sequence[Token]) -> list[tuple[Token, ...]]:
    """The formula with all its upper signs and with all its lower ones; with no ±, itself."""
    if not any(token.text in _UPPER_AND_LOWER for token in tokens):
        return [tuple(tokens)]
    return [tuple(_chosen(token, row) for token in tokens) for row in (0, 1)]


def _chosen(token: Token, row: int) -> Token:
    signs = _UPPER_AND_LOWER.get(token.text)
    return token._replace(text=signs[row]) if signs else token
