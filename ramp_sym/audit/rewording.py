"""Notation that has two readings. The tree is put in one, and the other is noted."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import TYPE_CHECKING

from ramp_sym.audit.conventions import by_convention
from ramp_sym.audit.doubts import Doubt, Standing
from ramp_sym.audit.usage import Use, base_of, factors_in, use_before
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


def _with_factors(node: Node, factors: list[Node]) -> Node:
    is_changed = factors and factors != [*node.children]
    return replace(node, children=tuple(factors)) if is_changed else node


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
    return _with_factors(node, factors)


def _enclosed(factors: list[Node], like: Node) -> Node:
    term = Node("term", factors[0].at, tuple(factors))
    return replace(like, children=(Node("sum", term.at, (term,)),))


def _reach_of_functions(node: Node, statement: Statement) -> Node:
    """In ln (1 + r)^n and ln (a + b)(c + d), the logarithm may take more than its bracket."""
    factors = list(node.children) if node.kind == "term" else []
    for place in reversed([i for i, factor in enumerate(factors) if factor.kind == "function"]):
        word = factors[place].words[0]
        reach = list(takewhile(_is_bracketed, factors[place + 1 :]))
        if not reach or reach == [base_of(reach[0])] or word.name in ("Max", "Min"):
            continue
        standing = Standing.EITHER if word.name.startswith("log") else Standing.FIRST
        other = f"{word.tex} taking all the brackets and powers after it"
        if statement.doubts(Doubt(other, "put its whole argument in one bracket", standing)):
            factors[place + 1 : place + 1 + len(reach)] = [_enclosed(reach, base_of(reach[0]))]
    return _with_factors(node, factors)


def _is_bracketed(factor: Node) -> bool:
    bracket = base_of(factor)
    return bracket.kind == "bracket" and bracket.words[0].tex not in "|."


def _derivatives_at_points(node: Node, statement: Statement) -> Node:
    """dg/dx (3) is g'(3)."""
    factors = list(node.children) if node.kind == "term" else []
    for place, (factor, following) in enumerate(pairwise(factors)):
        operand = (
            factor.children[0].lone_factor
            if factor.kind == "derivative" and factor.children
            else None
        )
        if not operand or not (word := _name_of(operand)) or not _is_bracketed(following):
            continue
        definitions = statement.reader.manuscript.every_definition.get(word.name, ())
        formals = {equation.heading.formals for equation in definitions if equation.heading}
        variables = tuple({variable.name for variable in factor.words})
        is_call = use_before(following) is Use.CALL
        doubt = Doubt("the bracket after a derivative as its argument", "write a prime, or \\cdot")
        if len(variables) > 1 or not formals <= {variables}:
            if is_call or any(formals):
                standing = Standing.NEITHER if is_call else Standing.FIRST
                statement.doubts(replace(doubt, standing=standing, can_follow=False))
        elif is_call or (formals and statement.doubts(replace(doubt, standing=Standing.FIRST))):
            primed = replace(word, primes=word.primes + len(factor.words))
            factors[place] = replace(operand, words=(primed,))
    return _with_factors(node, factors)


def _powers_of_ten(node: Node, statement: Statement) -> Node:
    """1e-3, as programs write it."""
    terms = list(node.children) if node.kind == "sum" else []
    for place in reversed(range(len(terms) - 1)):
        (*front, letter), after = terms[place].children, terms[place + 1]
        exponent, *rest = after.children
        word = _name_of(letter)
        if not (
            word and word.name in "eE" and front and front[-1].kind == exponent.kind == "number"
        ):
            continue
        if any(part.at.spaced for part in (letter, after, exponent)):
            continue
        if statement.doubts(Doubt("e between numbers as a power of ten", standing=Standing.EITHER)):
            ten = _with_word(exponent, tex="10")
            signed = Node("sum", after.at, (replace(after, children=(exponent,)),))
            factors = (*front, Node("power", letter.at, (ten, signed)), *rest)
            terms[place : place + 2] = [replace(terms[place], children=factors)]
    return replace(node, children=tuple(terms)) if 0 < len(terms) < len(node.children) else node


def _has_a_name(node: Node) -> bool:
    return any(inner.kind == "name" for inner in node.walk())


def _is_a_word(word: Word) -> bool:
    return word.at.text in _AS_TEXT and len(word.name) > 2


def _units(tree: Node, statement: Statement) -> dict[Node, str]:
    """Words that stand after numbers or as text, and nowhere else."""
    after_numbers = {
        following: word
        for factor, following in factors_in(tree)
        if following and (word := _name_of(base_of(following))) and word.font == "upright"
        if factor.kind != "operator" and (_is_a_word(word) or not _has_a_name(factor))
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
    other, remedy = f"{' and '.join(names)} as a unit or a remark", f"else add `symbols {names[0]}`"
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


_RULES = (
    _logarithm,
    _superscript,
    _increments,
    _variant,
    _reach_of_functions,
    _powers_of_ten,
    by_convention,
)


def reworded(tree: Node, statement: Statement) -> Node:
    # In a claim on a model, the left side may be a label, which has rules of its own.
    label = set() if statement.any_letter else {*tree.children[0].children[0].walk()}

    def change(node: Node) -> Node:
        node = node if node in label else _derivatives_at_points(node, statement)
        for rule in _RULES:
            node = rule(node, statement)
        return node

    return _rebuilt(_without_units(tree, statement), change)
