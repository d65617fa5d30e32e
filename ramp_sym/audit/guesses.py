"""Changes deep inside a formula, where no algebra leads to them. A value soon rules most out."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from sympy import Expr, Function, Integer, count_ops, preorder_traversal

from ramp_sym.audit.edits import NO_LUCK, Edit, Editor, signed, terms_in
from ramp_sym.audit.left_side import left_side
from ramp_sym.audit.usage import base_of
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.proof.functions import symbol

_SHORT = 6  # operations in a part of the right formula that may be put in whole
_MOST_PARTS, _RECENT_NAMES = 24, 8


def _letters(editor: Editor) -> list[Node]:
    """Those that either side writes, the names behind them, and those of the right formula.

    The name that a side is claimed to be is left out: it would mend anything.
    """
    statement = editor.claim.statement
    written = {n.words[0].name: n for n in statement.chain.walk() if n.kind == "name"}
    recent = (*statement.uses, *statement.reader.manuscript.equations[-_RECENT_NAMES:])
    behind = (used.heading for used in recent if used.heading and used.heading.formals == ())
    letters = sorted(editor.failure.expected.free_symbols, key=str)
    for x in (*letters, *(symbol(heading.name) for heading in behind)):
        with suppress(*NO_LUCK):
            written.setdefault(x.name, editor.tree(x).children[0].children[0])
    label = left_side(editor.failure.row.sides[editor.failure.side - 1])
    own = label and label.name.rstrip("*")
    return [node for name, node in written.items() if name.rstrip("*") != own]


def _number(editor: Editor, value: int) -> Node:
    return editor.tree(Integer(value)).children[0].children[0]


def _of_factor(editor: Editor, node: Node, letters: list[Node]) -> Iterator[Node]:
    if node.kind == "number" and node.words[0].tex.isdigit():
        value = int(node.words[0].tex)
        near = {value - 1, value + 1, value - 2, value + 2, 2 * value, value // 2, 3, 4, 6}
        yield from (_number(editor, n) for n in sorted(near) if n > 0)
    if node.kind == "power":
        yield base_of(node)
    if node.kind in ("name", "bracket"):
        yield from (Node("power", node.at, (node, editor.tree(Integer(n)))) for n in (2, 3))
    if node.kind in ("name", "number"):
        yield from letters


def _parts(expected: Expr) -> list[Expr]:
    found = (g for g in preorder_traversal(expected) if g.is_Add or g.is_Mul)
    short = {
        g: None
        for g in found
        if g.free_symbols <= expected.free_symbols and g.count_ops() <= _SHORT
    }
    return list(short)[:_MOST_PARTS]


def _lost_factors(editor: Editor) -> Iterator[Node]:
    """The exponentials of the right formula, and its other functions."""
    calls = sorted(editor.failure.expected.atoms(Function), key=count_ops)
    for call in (
        call
        for call in calls[:_MOST_PARTS]
        if call.free_symbols <= editor.failure.expected.free_symbols
    ):
        with suppress(*NO_LUCK):
            own = editor.tree(call)
            yield own.lone_factor or editor.bracketed(own)


def guesses(editor: Editor) -> Iterator[Edit]:
    """A factor, a power or a term that was lost, or a number or a letter that was changed."""
    letters = _letters(editor)
    extras = [*letters, *(_number(editor, n) for n in (2, 3))]
    one = _number(editor, 1)
    parts: list[Node] = []
    for part in _parts(editor.failure.expected):
        with suppress(*NO_LUCK):
            parts.append(editor.tree(part))
    sums = (n for n in editor.claim.statement.chain.walk() if n.kind == "sum" and n.children[1:])
    parts += [node for node in sums if len(list(node.walk())) < 16]
    factors = [editor.bracketed(part) for part in parts if part.children[1:]]
    factors += _lost_factors(editor)
    for parent, term in terms_in(editor.side, linear=False):
        for node in term.children:
            yield from (Edit(node, new, node, new, 2) for new in _of_factor(editor, node, letters))
        has_number = term.children[0].kind == "number"
        is_one = has_number and len(term.children) == 1 and term.children[0].words[0].tex == "1"
        for extra in (*extras, *factors):
            if not (has_number and extra.kind == "number"):
                front, back = term.children[:has_number], term.children[has_number:]
                new = replace(term, children=(extra,) if is_one else (*front, extra, *back))
                yield Edit(term, new, term, new, 3)
        if len(parent.children) > 1:
            rest = tuple(other for other in parent.children if other is not term)
            shorter = replace(parent, children=(signed(rest[0], rest[0].negative, True), *rest[1:]))
            yield Edit(parent, shorter, term, None, 2)
        if term is parent.children[-1] and len(list(parent.walk())) < 40:
            yield from _of_sum(parent, [*letters, one], parts)


def _of_sum(parent: Node, letters: list[Node], parts: list[Node]) -> Iterator[Edit]:
    lone = [Node("term", parent.at, (letter,)) for letter in letters]
    for term in (*lone, *(part.children[0] for part in parts if len(part.children) == 1)):
        for negative in (False, True):
            added = signed(term, negative, False)
            yield Edit(parent, replace(parent, children=(*parent.children, added)), None, added, 4)
    yield from (Edit(parent, part, parent, part, 5) for part in parts)
