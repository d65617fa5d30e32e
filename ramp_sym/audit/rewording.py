"""Notation that has two readings. The tree is put in one, and the other is noted."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from ramp_sym.audit.doubts import Doubt, Standing
from ramp_sym.audit.usage import base_of, factors_in
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.unparse import unparse
from ramp_sym.notation.latex.word import Word
from ramp_sym.notation.names import VARIANTS

if TYPE_CHECKING:
    from ramp_sym.audit.statement import Statement

_AS_TEXT = (r"\text", r"\textrm", r"\textnormal", r"\textup", r"\mbox", r"\hbox")
_VARIANT = re.compile("|".join(VARIANTS))


def _name_of(node: Node | None) -> Word | None:
    return node.words[0] if node and node.kind == "name" else None


def _with_word(node: Node, **changes: str) -> Node:
    return replace(node, words=(replace(node.words[0], **changes),))  # type: ignore[arg-type]


def _is_settled(statement: Statement, name: str) -> bool:
    context, subject = statement.equation.context, statement.subject
    known = (context.symbols, context.aliases, statement.reader.manuscript.every_definition)
    return any(name in names for names in known) or (subject.is_named and name in subject.names)


def _logarithm(node: Node, statement: Statement) -> Node:
    if node.kind != "function" or node.words[0].tex != r"\log":
        return node
    for base in (10, 2):
        other, first = rf"\log to base {base}", r"\log is the natural logarithm"
        doubt = Doubt(other, r"write \ln for the natural one", Standing.FIRST, first)
        if statement.doubts(doubt):
            return _with_word(node, name=f"log{base}")
    return node


def _variant(node: Node, statement: Statement) -> Node:
    """The lexer tells ϑ from θ only in a manuscript that has both."""
    if (word := _name_of(node)) is None or not (found := _VARIANT.match(word.name)):
        return node
    if _is_settled(statement, word.name):
        return node
    plain = VARIANTS[found[0]]
    same = _with_word(node, name=word.name.replace(found[0], plain))
    if statement.any_letter:
        other = rf"\{found[0]} and \{plain} as one letter"
        doubt = Doubt(other, f"if they are two, add `symbols {found[0]}`")
        return same if statement.doubts(doubt) else node
    if statement.has_letter(same.words[0].name):
        other = rf"\{found[0]} and \{plain} as two letters"
        statement.doubts(Doubt(other, "write one of them throughout", can_follow=False))
    return same


def _superscript(node: Node, statement: Statement) -> Node:
    if node.kind != "power" or (word := _name_of(node.children[0])) is None or word.name == "e":
        return node
    bracket = node.children[1].lone_factor
    if bracket is None or bracket.kind != "bracket" or bracket.words[0].tex != "(":
        return node
    if (label := bracket.children[0].lone_factor) is None or label.kind not in ("name", "number"):
        return node
    if not statement.doubts(Doubt("a superscript in brackets as a label", "a power needs none")):
        return node
    return _with_word(node.children[0], name=f"{word.name}({unparse(label)})", tex=unparse(node))


def _increments(node: Node, statement: Statement) -> Node:
    """Δx is one name, unless Δ is known as a number."""
    factors = list(node.children) if node.kind == "term" else []
    for place in reversed(range(len(factors) - 1)):
        word, following = _name_of(factors[place]), factors[place + 1]
        letter = _name_of(base_of(following))
        if not word or not letter or word.name != "Delta" or _is_settled(statement, "Delta"):
            continue
        if not statement.doubts(Doubt(r"\Delta as a factor", "if so, add `symbols Delta`")):
            head = base_of(following)
            joined = _with_word(head, name=f"Delta{letter.name}", tex=rf"\Delta {letter.tex}")
            factors[place : place + 2] = [following.replaced(head, joined)]
    is_changed = 0 < len(factors) < len(node.children)
    return replace(node, children=tuple(factors)) if is_changed else node


def _units(tree: Node, statement: Statement) -> dict[Node, str]:
    """Words that stand after numbers, and nowhere else."""
    after_numbers = {
        following: word
        for factor, following in factors_in(tree)
        if following and (word := _name_of(base_of(following))) and word.font == "upright"
        if not any(node.kind == "name" for node in factor.walk()) and factor.kind != "operator"
        if (word.at.text in _AS_TEXT or word.gap) and word.name.islower() and word.name != "e"
    }
    heads = set(map(base_of, after_numbers))
    elsewhere = {n.words[0].name for n in tree.walk() if n.kind == "name" and n not in heads}
    return {
        node: word.name
        for node, word in after_numbers.items()
        if word.name not in elsewhere and not _is_settled(statement, word.name)
    }


def _without_units(tree: Node, statement: Statement) -> Node:
    units = _units(tree, statement) if statement.any_letter else {}
    if not units:
        return tree
    names = sorted(set(units.values()))
    other, remedy = f"{' and '.join(names)} as a unit", f"else add `symbols {names[0]}`"
    if len(names) > 1:
        statement.doubts(Doubt(f"{other} each", remedy, Standing.FIRST, can_follow=False))
    elif statement.doubts(Doubt(other, remedy, Standing.EITHER)):
        return _rebuilt(
            tree,
            lambda n: (
                replace(n, children=tuple(c for c in n.children if c not in units))
                if any(c in units for c in n.children)
                else n
            ),
        )
    return tree


def _rebuilt(node: Node, change: Callable[[Node], Node]) -> Node:
    """From the root down, sharing all that is unchanged."""
    node = change(node)
    children = tuple(_rebuilt(child, change) for child in node.children)
    return node if children == node.children else replace(node, children=children)


def reworded(tree: Node, statement: Statement) -> Node:
    def change(node: Node) -> Node:
        for rule in (_logarithm, _superscript, _increments, _variant):
            node = rule(node, statement)
        return node

    return _rebuilt(_without_units(tree, statement), change)
