"""Tokens that stand in for a command, and take its place in the file."""

from ramp_sym.notation.latex.tokens import Token, tokenize


def filled(template: str, command: Token, *arguments: list[Token]) -> list[Token]:
    """The template, with each # replaced by the next argument."""
    tokens: list[Token] = []
    remaining = iter(arguments)
    for part in tokenize(template, command.file):
        spaced = part.spaced if tokens else command.spaced
        is_slot = part.text == "#"
        tokens += next(remaining) if is_slot else [command._replace(text=part.text, spaced=spaced)]
    return tokens
