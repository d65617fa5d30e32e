"""The names that a manuscript writes, for reading the words in its marks."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from ramp_sym.audit.headings import heading_of
from ramp_sym.notation.latex.displays import Display
from ramp_sym.notation.latex.letters import letter, variant_name
from ramp_sym.notation.latex.syntax import lex
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.names import VARIANTS, canonical

_LONGEST_PRODUCT = 24  # letters


def variants_beside_letters(displays: Sequence[Display]) -> frozenset[str]:
    """Each name such as `vartheta` whose letter is written in both of its shapes."""
    texts = {token.text for display in displays for token in display.tokens}
    plain = {letter(text) for text in texts if not variant_name(text)}
    return frozenset(n for text in texts if (n := variant_name(text)) and VARIANTS[n] in plain)


class WrittenNames:
    def __init__(
        self,
        displays: Sequence[Display] = (),
        names: frozenset[str] = frozenset(),
        known: frozenset[str] = frozenset(),
    ) -> None:
        self._displays, self._names, self._known = displays, names, known

    @cached_property
    def _all(self) -> set[str]:
        found = set()
        for display in self._displays:
            with suppress(Unreadable):
                words = lex(list(display.tokens), self._names, self._known)
                found |= {word.name for word in words if word.kind == "NAME"}
            if heading := heading_of(display, self._names, self._known):
                found.add(heading.name)
        return found

    def spelling(self, word: str) -> str | None:
        """The manuscript's name for a word: D_r for Dr, and phi for varphi if it has but one."""
        options = (canonical(word, self._all), VARIANTS.get(word))
        return next((name for name in options if name in self._all), None)

    def factors(self, word: str) -> list[str] | None:
        """The word as a run of names, such as b and p, with the longest ones first."""
        splits: dict[int, list[str]] = {len(word): []}
        for start in reversed(range(len(word) if len(word) <= _LONGEST_PRODUCT else 0)):
            for end in sorted(splits, reverse=True):
                part = word[start:end]
                if name := "pi" if part in ("pi", "π") else self.spelling(part):
                    splits[start] = [name, *splits[end]]
                    break
        return splits.get(0)
