"""Where in a manuscript's formulas the sides stand that a correction changes."""

import re
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from ramp_sym.audit.corrected.splicing import shape
from ramp_sym.audit.findings import HIGHLIGHT, Correction
from ramp_sym.errors import InputError
from ramp_sym.notation.latex.displays import find_displays
from ramp_sym.notation.latex.source import expand
from ramp_sym.notation.latex.syntax import Node, parse
from ramp_sym.notation.latex.tokens import Stream, Token, Unreadable
from ramp_sym.notation.latex.vocabulary import (
    CLOSERS,
    GAPS,
    INFERENCES,
    OPENERS,
    RELATIONS,
    UPRIGHT,
)

Formula = tuple[Token, ...]
_BORDERS = {*RELATIONS, *INFERENCES, ",", ";"}  # no side goes past one
_PAUSES = {*GAPS, *UPRIGHT, "&", ":"}  # a side may start or end at one


class Unplaced(Exception):
    """A correction cannot be made in the file. The message says why."""


def formulas_in(tokens: list[Token]) -> list[Formula]:
    """The displays, and then what stands between dollar signs."""
    displays = [display.tokens for display in find_displays(tokens) if display.tokens]
    displayed = {id(token) for display in displays for token in display}
    inline, opened = [], None
    for index, token in enumerate(tokens):
        if id(token) in displayed:
            opened = None
        elif opened is not None and token.text in ("$", r"\)"):
            inline.append(tuple(t for t in tokens[opened + 1 : index] if not t.is_mark))
            opened = None
        elif token.text in ("$", r"\(") and tokens[index + 1 : index + 2] != []:
            is_double = "$" in (tokens[index + 1].text, tokens[index - 1].text if index else "")
            opened = None if is_double and tokens[index + 1].text != r"\relax" else index
    return displays + [formula for formula in inline if formula]


def _cuts(formula: Formula) -> list[list[int]]:
    """For each stretch between two borders, the indices at which a side may start or end."""
    stretches = [[0]]
    levels = [stretches]  # one for each open bracket
    found: list[list[int]] = []
    for index, token in enumerate(formula):
        text, is_sized = token.text, index > 0 and formula[index - 1].text in (r"\left", r"\right")
        if not is_sized and (text in (*OPENERS, "{", r"\left") or text.startswith(r"\begin{")):
            levels.append([[index + 1]])
        elif not is_sized and (text in (*CLOSERS, "}", r"\right") or text.startswith(r"\end{")):
            if len(levels) > 1:
                levels[-1][-1].append(index)
                inner = levels.pop()
                found += inner if len(inner) > 1 else []  # as in \boxed{a = b}
                opener = inner[0][0] - 2
                if opener >= 0 and formula[opener].text in UPRIGHT:
                    levels[-1][-1].append(index + 1)
        elif text in _BORDERS:
            levels[-1][-1].append(index)
            levels[-1].append([index + 1])
        elif text in _PAUSES:
            levels[-1][-1] += [index, index + 1]
    stretches[-1].append(len(formula))
    return [sorted(set(cuts)) for cuts in (*stretches, *found)]


def _without_highlight(tokens: list[Token]) -> Iterator[Token]:
    stream = Stream(tokens)
    while stream:
        if (token := stream.take()).text == HIGHLIGHT:
            stream.push(stream.argument(token))
        else:
            yield token


@dataclass(frozen=True)
class _Runs:
    """The names of several letters. In a correction's LaTeX, factors have a space between them."""

    runs: frozenset[str]

    def __contains__(self, name: object) -> bool:
        return re.split("[^A-Za-z]", str(name))[0] in self.runs


@dataclass(frozen=True)
class Change:
    """What one correction does."""

    correction: Correction

    @cached_property
    def names(self) -> Container[str]:
        latex = f"{self.correction.printed_marked} {self.correction.corrected_marked}"
        return _Runs(frozenset(re.findall(r"(?<![\\A-Za-z])(?!d[A-Za-z]\b)[A-Za-z]{2,}", latex)))

    def _statement(self, tokens: Sequence[Token]) -> Node | None:
        with suppress(Unreadable, InputError):
            return parse(list(tokens), self.names) if tokens else None
        return None

    def side(self, tokens: Sequence[Token]) -> Node | None:
        """The tree of tokens that are one side of an equation."""
        tree = self._statement(tokens)
        sides = [side for chain in tree.children for side in chain.children] if tree else []
        return sides[0] if len(sides) == 1 else None

    def sides(self) -> list[tuple[Node, Node]]:
        """Each side that changes, as it is printed and as it should be."""
        texts = self.correction.printed_marked, self.correction.corrected_marked
        old, new = (self._statement([*_without_highlight(expand(t, "", None))]) for t in texts)
        if old and new:
            signs = [[(shape(c)[1], len(c.children)) for c in t.children] for t in (old, new)]
            sides = [[side for c in tree.children for side in c.children] for tree in (old, new)]
            if signs[0] == signs[1]:
                return [(a, b) for a, b in zip(*sides, strict=True) if shape(a) != shape(b)]
        raise Unplaced("the correction changes the form of the whole statement")

    def is_at(self, tokens: Sequence[Token]) -> bool:
        at = self.correction.at
        return at is not None and any(token[:4] == at[:4] for token in tokens)

    def window(self, side: Node, formula: Formula) -> slice:
        """Where the side is printed. If it is there twice, the wrong term's place decides."""
        found = []
        for cuts in _cuts(formula):
            spans = (slice(a, b) for a, b in product(cuts, cuts) if a < b)
            trees = (
                (s, self.side(formula[s])) for s in sorted(spans, key=lambda s: s.start - s.stop)
            )
            found += [next((s for s, tree in trees if tree and shape(tree) == shape(side)), None)]
        windows = [span for span in found if span]
        windows = [span for span in windows if self.is_at(formula[span])] or windows
        if len(windows) != 1:
            raise Unplaced("the side to change cannot be told from the rest of the equation")
        return windows[0]
