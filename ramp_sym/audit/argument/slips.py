"""The small correction that a refutation needs, where the text may rest on words not understood."""

import re
from collections.abc import Iterator
from contextlib import suppress
from difflib import SequenceMatcher
from enum import IntEnum
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from sympy import Add

from ramp_sym.audit.correction import first_that_holds
from ramp_sym.audit.edits import NO_LUCK, Edit, Editor
from ramp_sym.audit.equations import ALGEBRA_FAILURES, Outcome
from ramp_sym.audit.findings import Correction
from ramp_sym.audit.guesses import guesses
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.unparse import unparse
from ramp_sym.proof.budget import OutOfTime, time_left, time_limit
from ramp_sym.proof.calculus import free_symbols

_SYMBOL = re.compile(r"(?:\\[A-Za-z]+|[A-Za-z])(?:_\{[^{}]*\}|_\w)?(?:\^\*)?|[\d.]+|[-+]")
_UNSEEN = {r"\left", r"\right", r"\cdot", r"\frac"}
_MOST_CHANGED, _MOST_ADDED = 8, 24  # symbols


class Expected(IntEnum):
    """How sure it is that a statement is meant to follow from the text before it."""

    PREMISE = 0
    PERHAPS = 1
    LIKELY = 2
    CLAIM = 3


class Slip(NamedTuple):
    correction: Correction
    side: Node  # as it should be
    change: int


@lru_cache(maxsize=4096)
def _symbols(side: Node) -> list[str]:
    return [text for text in _SYMBOL.findall(unparse(side)) if text not in _UNSEEN]


def _change(before: list[str], after: list[str]) -> tuple[int, int]:
    """How many symbols go, and how many come."""
    steps = SequenceMatcher(None, before, after, autojunk=False).get_opcodes()
    changed = [(b - a, d - c) for kind, a, b, c, d in steps if kind != "equal"]
    return sum(gone for gone, _ in changed), sum(come for _, come in changed)


def _is_small(gone: int, come: int, length: int, expected: Expected) -> bool:
    if expected is Expected.PERHAPS:
        return max(gone, come) <= 1 and length > 2
    if not gone:
        return come <= (_MOST_ADDED if expected is Expected.CLAIM else length + 4)
    return max(gone, come) <= min(max(length // 2, int(expected) - 1), _MOST_CHANGED)


def _limits(side: Node) -> set[Node]:
    """Only there may a 0 be put in: anywhere else it would wipe out a term."""
    ranges = (n for n in side.walk() if n.kind in ("integral", "summation", "at"))
    return {inner for node in ranges for end in node.children[:2] for inner in end.walk()}


def _edits(editor: Editor) -> Iterator[Edit]:
    yield from editor.swaps()
    yield from guesses(editor)
    with suppress(OutOfTime, *NO_LUCK), time_limit(time_left() / 3):
        by_algebra = [*editor.rescalings(), *editor.additions()]
        yield from by_algebra


def _ranked(editor: Editor, expected: Expected, barred: frozenset[str]) -> list[tuple[int, Edit]]:
    """The small edits, each with its size, and the least first."""
    other, side = map(_symbols, editor.claim.statement.formulas)
    limits, found = _limits(editor.side), dict[object, tuple[int, Edit]]()
    for edit in list(_edits(editor)):
        before, after = _symbols(edit.old), _symbols(edit.new)
        gone, come = _change(before, after)
        is_empty = after.count("0") > before.count("0") and edit.old not in limits
        is_empty |= any(
            node.kind == "name" and node.words[0].name in barred
            for node in edit.new.walk()
            if barred
        )
        if len(side) - len(before) + len(after) == len(other):
            is_empty |= _symbols(editor.side.replaced(edit.old, edit.new)) == other
        if _is_small(gone, come, len(side), expected) and not is_empty:
            found.setdefault((edit.old, unparse(edit.new)), (max(gone, come, 1), edit))
    return sorted(
        found.values(), key=lambda entry: (entry[0], entry[1].size, len(_symbols(entry[1].old)))
    )


def _cancels(editor: Editor, edit: Edit) -> bool:
    """Whether the edit only takes back what stays written, as in m - T + T."""
    interpreter = editor.claim.statement.interpreter
    scope = interpreter.scopes().get(edit.old, {})
    if edit.old.kind not in ("sum", "term"):
        return False
    before, after = (interpreter.value(node, scope) for node in (edit.old, edit.new))
    if edit.old.kind == "sum" and len(edit.new.children) > len(edit.old.children):
        return len(Add.make_args(after)) < len(Add.make_args(before)) + len(
            edit.new.children
        ) - len(edit.old.children)
    kept = {n.words[0].name for n in edit.new.walk() if n.kind == "name"}
    return any(x.name in kept for x in free_symbols(before) - free_symbols(after))


def smallest_slip(
    outcome: Outcome, expected: Expected, seconds: float, barred: frozenset[str] = frozenset()
) -> Slip | None:
    """In the second side of a refuted link. It brings in none of the `barred` names."""
    claim, failure, found = outcome.claim, outcome.failure, outcome.decision.counterexample
    assert claim is not None and failure is not None and found is not None
    with suppress(OutOfTime, *NO_LUCK, *ALGEBRA_FAILURES), time_limit(seconds):
        editor = Editor(claim, failure)
        sizes = {edit: change for change, edit in _ranked(editor, expected, barred)}
        rounded = editor.rounded() if expected >= Expected.LIKELY else ()
        for edit in chain(rounded, editor.mending(sizes, found.point)):
            if not _cancels(editor, edit) and (correction := first_that_holds(outcome, [edit])):
                mended = claim.statement.formulas[1].replaced(edit.old, edit.new)
                return Slip(correction, mended, sizes.get(edit, 1))
    return None
