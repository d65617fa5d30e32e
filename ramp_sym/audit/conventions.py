"""Notation on which authors differ: (x)^-, 3{,}142, percentages, labels and sequences."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

from sympy import S

from ramp_sym.audit.doubts import Doubt, Standing
from ramp_sym.audit.usage import factors_in
from ramp_sym.notation.latex.letters import letter
from ramp_sym.notation.latex.numerals import GROUPED, PERCENT, shifted
from ramp_sym.notation.latex.ornaments import telling_ornament
from ramp_sym.notation.latex.sequences import holds_index, letter_of
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tree import enclosed
from ramp_sym.notation.latex.vocabulary import RELATIONS
from ramp_sym.notation.latex.word import Word

if TYPE_CHECKING:
    from ramp_sym.audit.statement import Statement

_TWO_WAYS = re.compile(r"_(\d+[a-z]|in)$")  # 2i may be one index or two, and "in" a word
_WEIGHTS = ("p", "w", "omega", "pi", "alpha", "lambda")  # which the text may say add up to 1
_TIME = re.compile("(year|month|week|day|hour|minute)s?$")
_CONVERSIONS = ((6.8, 7.2), (11.7, 12.3), (23.5, 31), (48, 61), (240, 370))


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
        standing = Standing.EITHER if is_scaled else Standing.FIRST
        doubt = Doubt(r"\% as a unit", "write a decimal", standing)
        return doubt, replace(word, tex=shifted(word.tex, 2), font="")
    return None


def _with_marks_in_expectations(term: Node) -> Node:
    """𝔼(X)^+ is the expectation of X^+."""
    factors = list(term.children)
    for place, (head, after) in enumerate(pairwise(term.children), start=1):
        if [word.name for word in head.words] == ["Ebb"] and _is_marked(after):
            factors[place] = replace(after.children[0], children=enclosed((after,)).children)
    return term if factors == [*term.children] else replace(term, children=tuple(factors))


def _is_marked(node: Node | None) -> bool:
    return node is not None and node.kind == "power" and node.children[1].kind == "mark"


def _defined_before(statement: Statement) -> set[str]:
    definitions = statement.reader.manuscript.every_definition
    return {n for n, found in definitions.items() if found[0].index < statement.equation.index}


def _doubt_exceptions(total: Node, statement: Statement) -> None:
    """After a rule for C_j and a formula for C_1, a sum over j may take either."""
    summed = (w.name for w in _words(total, "name") if holds_index(w.name, total.words[0].name))
    if letters := {*map(letter_of, summed)} & statement.reader.manuscript.families.keys():
        for name in sorted(_defined_before(statement)):
            if letter_of(name) in letters and name[-1].isdigit() and "_" not in name:
                statement.doubts(Doubt(f"{name} as an exception to its rule", can_follow=False))


def by_convention(node: Node, statement: Statement) -> Node:
    """A rule of `rewording`."""
    if node.kind == "term":
        return _with_marks_in_expectations(node)
    if node.kind in ("summation", "product"):
        _doubt_exceptions(node, statement)
    other = _other_convention(node.words[0], statement) if node.kind in ("mark", "number") else None
    return replace(node, words=(other[1],)) if other and statement.doubts(other[0]) else node


def _bar(other: str, remedy: str = "") -> Doubt:
    return Doubt(other, remedy, Standing.FIRST, can_follow=False)


def _related_before(statement: Statement) -> Iterator[str]:
    """The letters with a subscript in an earlier relation that defines no name, as Σ p_j = 1."""
    last = statement.equation.display.tokens[-1]
    for equation in statement.reader.manuscript.as_written:
        display, heading = equation.display, equation.heading
        runs = [inline.tokens for inline in (*display.before, *display.after)]
        is_chain = sum(token.text in RELATIONS for token in display.tokens) > 1
        is_own = last in display.tokens
        if not is_own and (is_chain or heading is None or heading.formals is None):
            runs.append(display.tokens)
        for tokens in runs:
            shown = (token.text for token in tokens if token.text not in ("{", "}"))
            yield from (letter(a) or "" for a, b in pairwise(shown) if b == "_")
        if is_own:
            return


def _of_sequences(statement: Statement) -> Iterator[Doubt]:
    """A counterexample is any sequence at all, so nothing else may be known of its members."""
    letters = [letter_of(stem) for stem in statement.sequences]
    trees = (statement.tree, *(used.tree for used in statement.uses))
    relations = (*statement.assumed, *statement.names.ranges)
    relations += statement.equation.context.given.relations
    told = {x.name for r in relations for end in (r.low, r.high) for x in end.free_symbols}
    told |= {word.name for chain in statement.trailing for word in _words(chain, "name")}
    told |= _defined_before(statement)
    free = {x.name for side in statement.formulas for x in statement.value(side).free_symbols}
    told |= free | {f"{name.removesuffix('bar')}_0" for name in free if name.endswith("bar")}
    told |= {w.name for tree in trees for w in _words(tree, "name") if _TWO_WAYS.search(w.name)}
    told |= {f"{name}_0" for name in (*_WEIGHTS, *_related_before(statement))}
    # An index that also stands outside its sum suggests members that are all alike.
    indices = {
        w.name for tree in trees for w in (*_words(tree, "summation"), *_words(tree, "product"))
    }
    doubtful = set(letters) if indices & free else {*map(letter_of, told)}
    for name in sorted({x for x in letters if x in doubtful or letters.count(x) > 1}):
        yield _bar(f"what is said of one {name} as a rule for the others")


def _of_open_bars(tree: Node) -> Iterator[Doubt]:
    """In 1 - e^{-x}|_0^T, the bar may take the 1 too."""
    for total in (node for node in tree.walk() if node.kind == "sum"):
        for before, term in pairwise(total.children):
            bars = [f for f in term.children if f.kind == "at" and f.words[0].gap == "|"]
            is_plain = not any(node.kind in ("at", "integral") for node in before.walk())
            if is_plain and any(len(bar.children) == 3 for bar in bars):
                yield _bar("the bar as taking the terms before it", r"write \left. and \right|")


def _of_converted_times(statement: Statement) -> Iterator[Doubt]:
    """0.25 = 3 months, where the first is in years."""
    values = [statement.value(side) for side in statement.formulas]
    units = {x for value in values for x in value.free_symbols if _TIME.search(x.name)}
    numbers = [value.xreplace(dict.fromkeys(units, S.One)) for value in values] if units else []
    for a, b in pairwise(numbers):
        if a.is_number and b.is_number and a.is_positive and b.is_positive:
            ratio = float(max(a / b, b / a))
            if any(low <= ratio <= high for low, high in _CONVERSIONS):
                yield _bar("a change in the unit of time", "give each side its unit")


def bars_to_refutation(statement: Statement) -> Iterator[Doubt]:
    if ornament := telling_ornament(statement.equation.display.tokens):
        yield _bar(f"{ornament.text} as giving a part its value", "state that value in `assume`")
    for word in _words(statement.tree, "name"):
        if (word.font == "phrase" or "^" in word.name) and not statement.names.last_defining(word):
            yield _bar(f"{word.tex} as a quantity that the text describes", "define it")
    for word in _words(statement.tree, "function"):
        if word.font == "inverse":
            yield _bar(f"{word.at.text}^{{-1}} as a reciprocal", f"write {word.tex}")
    for factor, following in factors_in(statement.tree):
        if [word.name for word in factor.words] == ["E"] and _is_marked(following):
            yield _bar("E as an expectation", r"if it is a number, write \cdot after it")
    yield from _of_open_bars(statement.tree)
    yield from _of_converted_times(statement)
    if statement.sequences:
        yield from _of_sequences(statement)
