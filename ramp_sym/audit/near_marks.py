"""Comments that are nearly marks. Each is obeyed or warned of, and none stops a run."""

from collections.abc import Callable, Sequence

from ramp_sym.errors import InputError, shorten
from ramp_sym.notation.latex.comments import is_exact, respelt
from ramp_sym.notation.latex.tokens import Token


def obeyed_marks(
    comments: Sequence[Token], check: Callable[[tuple[Token, ...]], object]
) -> tuple[Token, ...]:
    """The exact marks above an equation, and each near one with which `check` still passes."""
    kept = {index: comment for index, comment in enumerate(comments) if is_exact(comment.text)}
    near = {
        index: comment._replace(text=text)
        for index, comment in enumerate(comments)
        if index not in kept and (text := respelt(comment.text))
    }

    def failure(marks: dict[int, Token]) -> str:
        try:
            check(tuple(marks[index] for index in sorted(marks)))
        except InputError as error:
            return error.cause
        return ""

    if near and not failure(kept | near):  # one may need another, as `when` needs a quantity
        kept |= near
    for index, comment in enumerate(comments):
        if index in kept:
            continue
        cause = "a mark starts its comment, as `% ramp-sym:`"
        if index in near and not (cause := failure(kept | {index: near[index]})):
            kept[index] = near[index]
        else:
            comment.warn(f"{shorten(comment.text)!r} is not taken as a mark: {cause}")
    return tuple(kept[index] for index in sorted(kept))
