"""Notation on which authors differ: (x)^-, 3{,}142, percentages, labels and sequences."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from ramp_sym.audit.doubts import Doubt, Standing
from ramp_sym.notation.latex.numerals import GROUPED, PERCENT, shifted
from ramp_sym.notation.latex.ornaments import telling_ornament
from ramp_sym.notation.latex.sequences import letter_of, member_among
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.word import Word

if TYPE_CHECKING:
    from ramp_sym.audit.statement import Statement


def _words(tree: Node, kind: str) -> Iterator[Word]:
    return (node.words[0] for node in tree.walk() if node.kind == kind)


def _other_convention(word: Word, statement: Statement) -> tuple[Doubt, Word] | None:
    if word.kind == "MARK" and word.name == "-":
        other, first = r"(x)^- as \min(x, 0)", r"(x)^- is \max(-x, 0)"
        return Doubt(other, r"write it with \max", Standing.EITHER, first), replace(
            word, name="min"
        )
    if word.font == GROUPED and re.fullmatch(r"\d{1,3}(?!000)\d{3}", word.tex):
        doubt = Doubt("a decimal comma", "write the number without a comma", Standing.FIRST)
        return doubt, replace(word, tex=shifted(word.tex, -3), font="")
    if word.font == PERCENT:  # as in 1/4 × 100 = 25%
        is_scaled = any(n.tex == "100" for n in _words(statement.equation.tree, "number"))
        doubt = Doubt(r"\% as a unit", "write a decimal", Standing.EITHER)
        return (doubt, replace(word, tex=shifted(word.tex, 2), font="")) if is_scaled else None
    return None


def by_convention(node: Node, statement: Statement) -> Node:
    """A rule of `rewording`."""
    other = _other_convention(node.words[0], statement) if node.kind in ("mark", "number") else None
    return replace(node, words=(other[1],)) if other and statement.doubts(other[0]) else node


def _bar(other: str, remedy: str = "") -> Doubt:
    return Doubt(other, remedy, Standing.FIRST, can_follow=False)


def _of_sequences(statement: Statement) -> Iterator[Doubt]:
    """A counterexample is any sequence at all, so nothing else may be known of its members."""
    stems, equation = statement.sequences, statement.equation
    letters = [letter_of(stem) for stem in stems]
    trees = (statement.tree, *(used.tree for used in statement.uses))
    written = {word.name for tree in trees for word in _words(tree, "name")}
    relations = (*statement.assumed, *statement.names.ranges, *equation.context.given.relations)
    bounded = {x.name for r in relations for end in (r.low, r.high) for x in end.free_symbols}
    bounded |= {word.name for chain in statement.trailing for word in _words(chain, "name")}
    definitions = statement.reader.manuscript.every_definition
    defined = {name for name, found in definitions.items() if found[0].index < equation.index}
    # The 2i of a_{2i} may be one index or two.
    strays = {n for n in written if re.search(r"_\d+[a-z]$", n) or not member_among(stems, n, n)}
    told = {letter_of(name) for name in bounded | defined | strays}
    for letter in sorted({x for x in letters if x in told or letters.count(x) > 1}):
        yield _bar(f"what is said of one {letter} as a rule for the others")


def bars_to_refutation(statement: Statement) -> Iterator[Doubt]:
    if ornament := telling_ornament(statement.equation.display.tokens):
        yield _bar(f"{ornament.text} as giving a part its value", "state that value in `assume`")
    for word in _words(statement.tree, "name"):
        if (word.font == "phrase" or "^" in word.name) and not statement.names.last_defining(word):
            yield _bar(f"{word.tex} as a quantity that the text describes", "define it")
    if statement.sequences:
        yield from _of_sequences(statement)
