"""The one error that bad input raises."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Input that ramp-sym refuses. The message names the file, the place and the cause."""

    def __init__(self, cause: str, *, source: str = "", place: str = "") -> None:
        self.cause, self.source, self.place = cause, source, place
        super().__init__(": ".join(part for part in (source, place, cause) if part))


@contextmanager
def located(*, source: str = "", place: str = "") -> Iterator[None]:
    """Give an `InputError` from the block the file and the place, where it names none."""
    try:
        yield
    except InputError as error:
        source, place = error.source or source, error.place or place
        raise InputError(error.cause, source=source, place=place) from None


class AssumptionWarning(UserWarning):
    """A scenario breaks an assumption of the paper. It is solved all the same."""


class InputWarning(UserWarning):
    """Input is read in a way that may not be meant, as with a guessed encoding."""


class ManuscriptWarning(UserWarning):
    """Part of a manuscript is passed over, such as a missing file. The rest is checked."""


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that `word` most likely stands for."""
    names = list(known)
    same_letters = [name for name in names if name.casefold() == word.casefold()]
    return next(iter(same_letters or get_close_matches(word, names, 1, cutoff)), None)


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A clause that offers the nearest known word, or nothing."""
    best = nearest(word, known, cutoff)
    return f"; did you mean {best}?" if best else ""


def shorten(text: str, width: int = 40) -> str:
    """A user's text as a message may quote it: one printable line."""
    line = "".join(c if c.isprintable() else " " for c in text[: width + 1])
    return line if len(line) <= width else line[: width - 1] + "…"
