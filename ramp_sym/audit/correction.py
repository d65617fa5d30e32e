"""The smallest change that makes a refuted formula right, proved from its own LaTeX."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import chain
from typing import Any

from sympy import Expr, Integral, S

from ramp_sym.audit.edits import Edit, Editor
from ramp_sym.audit.equations import ALGEBRA_FAILURES, Outcome, judge
from ramp_sym.audit.findings import HIGHLIGHT, Correction
from ramp_sym.audit.inequalities import turned
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.rounding import is_rounded, to_the_digits_shown
from ramp_sym.audit.shapes import differentiated_name
from ramp_sym.audit.statement import Statement
from ramp_sym.audit.subject import Kind
from ramp_sym.audit.territory import Obligation
from ramp_sym.notation.latex.source import expand
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.unparse import unparse
from ramp_sym.notation.latex.word import Word
from ramp_sym.proof.budget import OutOfTime, time_left, time_limit
from ramp_sym.proof.decide import Verdict
from ramp_sym.proof.normal_form import to_expr
from ramp_sym.proof.polynomial import Unsupported
from ramp_sym.proof.resolution import Unresolved

_SMALL = 24  # an edit of this size is taken without looking further
_A_SIGN = 2  # no change is less than this, so none is looked for
_MOST_WRONG_ROWS = 4


def _formula_tex(statement: Statement, sides: tuple[Node, ...], marked: Node | None = None) -> str:
    def decorate(node: Node, tex: str) -> str:
        if node is not marked:
            return tex
        sign = tex[0] if node.kind == "term" and node.words else ""
        return f"{sign} {HIGHLIGHT}{{{tex.removeprefix(sign).strip()}}}".strip()

    signs = (Word("RELATION", statement.chain.at, sign, sign) for sign in statement.signs)
    formula = unparse(replace(statement.chain, children=sides, words=tuple(signs)), decorate)
    if statement.is_condition and statement.ends_in_zero:
        formula += " = 0"
    return r", \quad ".join([formula, *map(unparse, statement.trailing)])


def _reread(claim: Claim, tex: str) -> Claim:
    """The claim that this LaTeX would make in the equation's place."""
    old = claim.statement
    label = f"{unparse(old.chain.children[0])} = " if old.has_label else ""
    display = replace(
        old.equation.display, tokens=tuple(expand(label + tex, old.chain.at.file, None))
    )
    return Claim(
        Statement(old.reader, replace(old.equation, display=display, parsed=None), old.mark)
    )


def _change(edit: Edit) -> int:
    """The characters that an edit replaces, with those that it adds counted twice."""
    old, new = unparse(edit.old), unparse(edit.new)
    steps = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    replaced = sum(max(b - a, d - c) for kind, a, b, c, d in steps if kind != "equal")
    leaves_a_one = 3 if new == "1" else 0  # where a factor can be left out instead
    return replaced + max(0, len(new) - len(old)) + leaves_a_one


def _local_edits(editor: Editor, outcome: Outcome) -> Iterator[Edit]:
    assert outcome.decision.counterexample is not None
    yield from editor.rounded()
    rescalings: list[Edit] = []
    with suppress(OutOfTime), time_limit(time_left() / 3):  # swaps need no algebra
        rescalings += editor.rescalings()
    rescalings.sort(key=lambda edit: edit.size)
    small = [edit for edit in rescalings if edit.size <= _SMALL]
    point = outcome.decision.counterexample.point
    if editor.claim.subject.least_change:
        yield from (edit for edit in small if _change(edit) <= _A_SIGN)
        yield from editor.mending(sorted([*small, *editor.swaps()], key=_change), point)
        yield from small
    else:
        yield from chain(small, editor.mending(editor.swaps(), point))
    larger = [edit for edit in rescalings if edit.size > _SMALL] + list(editor.additions())
    room = max(60, len(unparse(editor.side)) // 2)
    yield from sorted((edit for edit in larger if edit.size <= room), key=lambda edit: edit.size)


def _in_place(claim: Claim, failure: Obligation[Any], value: Expr) -> Expr:
    """The last side that goes with the author's first, if the whole equation has this value."""
    statement = claim.statement
    if not statement.is_ode and not (statement.is_condition and len(statement.formulas) == 2):
        return value
    left = statement.value(statement.formulas[0])
    if statement.is_condition:
        has_derivative = differentiated_name(statement.formulas[0]) is not None
        return (failure.branch.value(left) if has_derivative else left) - value
    change = statement.change
    return left.xreplace({change: value}) if left.has(change) else left + change - value


def _replacements(editor: Editor, claim: Claim, failure: Obligation[Any]) -> Iterator[Edit]:
    """The whole row, then the whole side, as derived."""
    sides, index = claim.statement.formulas, failure.side
    value = claim.territory.compact(failure)
    if claim.statement.is_identity:
        value = claim.statement.value(failure.row.sides[index - 1])
        with suppress(Unsupported):
            reduced = to_expr(editor.form(value))
            is_short = len(str(reduced)) < 2 * len(str(value))
            value = reduced if is_short and not reduced.has(Integral, S.ImaginaryUnit) else value
    rows = [node.children[0] for node in sides[index].walk() if node.kind == "row"]
    chosen = {id(node) for node in editor.side.walk()}
    for old in (*(row for row in rows if id(row) in chosen), sides[index]):
        new = editor.tree(_in_place(claim, failure, value))
        yield Edit(old, new, old, new, 0)
    if claim.statement.is_identity:
        new = sides[index - 1]
        yield Edit(sides[index], new, sides[index], new, 0)
        return
    for wider in (claim.territory.as_cases, claim.territory.under_any_choice):
        if (formula := wider(failure)) is not None:
            new = editor.tree(_in_place(claim, failure, formula))
            yield Edit(sides[index], new, sides[index], new, 0)


def _is_circular(statement: Statement, sides: tuple[Node, ...]) -> bool:
    """Whether the quantity has come into its own formula, as in T = T."""

    def holds_it(nodes: tuple[Node, ...]) -> bool:
        words = (n.words[0] for node in nodes for n in node.walk() if n.kind == "name")
        return any(statement.meant(word.name) in own for word in words)

    assert statement.mark is not None
    own = statement.subject.own_names(statement.mark) or ()
    is_value = statement.role.kind in (Kind.VALUE, Kind.UNKNOWN) and not statement.is_condition
    return is_value and holds_it(sides) and not holds_it(statement.formulas)


def _try(outcome: Outcome, edits: Iterator[Edit], local: bool, rounds: int) -> Correction | None:
    claim, failure = outcome.claim, outcome.failure
    assert claim is not None and failure is not None
    statement = claim.statement
    for edit in edits:
        sides = tuple(side.replaced(edit.old, edit.new) for side in statement.formulas)
        if _is_circular(statement, sides):
            continue
        formula = _formula_tex(statement, sides)
        try:
            after = judge(_reread(claim, formula))
            if after.verdict is Verdict.REFUTED and is_rounded(edit.new):
                after = to_the_digits_shown(after, time_left())
        except (Unreadable, Unresolved):
            continue
        wrong, right = (
            unparse(n).removeprefix("+ ") if n else "" for n in (edit.wrong, edit.right)
        )
        printed = _formula_tex(statement, statement.formulas, edit.wrong)
        place = (edit.wrong or edit.old).at
        if after.verdict in (Verdict.PROVED, Verdict.APPROXIMATE):
            corrected = _formula_tex(statement, sides, edit.right)
            return Correction(formula, wrong, right, printed, corrected, local, place)
        # Another row or side may have a slip of its own.
        further = after.failure and rounds and _position(after) > _position(outcome)
        if further and (rest := _correct(after, local, rounds - 1)):
            return replace(
                rest, wrong_term=wrong, right_term=right, printed_marked=printed, at=place
            )
    return None


def first_that_holds(outcome: Outcome, edits: Iterable[Edit]) -> Correction | None:
    return _try(outcome, iter(edits), True, _MOST_WRONG_ROWS)


def _position(outcome: Outcome) -> tuple[int, int]:
    assert outcome.claim is not None and outcome.failure is not None
    return outcome.claim.rows.index(outcome.failure.row), outcome.failure.side


def _correct(outcome: Outcome, local: bool, rounds: int) -> Correction | None:
    claim, failure = outcome.claim, outcome.failure
    assert claim is not None and failure is not None
    editor = Editor(claim, failure)
    edits = _local_edits(editor, outcome) if local else _replacements(editor, claim, failure)
    try:
        return _try(outcome, edits, local, rounds)
    except Unreadable:  # the derived formula has no spelling in this author's notation
        return None


def correct(outcome: Outcome, seconds: float, search: bool = True) -> Correction | None:
    """A local correction if one is found in time, else the derived formula."""
    assert outcome.claim is not None and outcome.failure is not None
    if outcome.claim.statement.signs[outcome.failure.side - 1 :][:1] not in ((), ("=",), ("~",)):
        with suppress(OutOfTime, Unreadable, Unresolved, *ALGEBRA_FAILURES), time_limit(seconds):
            fix = turned(outcome.claim, outcome.failure.side)
            if fix and judge(_reread(outcome.claim, fix.formula)).verdict is Verdict.PROVED:
                return fix
        return None
    for local in (True, False) if search else (False,):
        with suppress(OutOfTime, Unresolved, *ALGEBRA_FAILURES), time_limit(seconds / 2):
            if correction := _correct(outcome, local, _MOST_WRONG_ROWS):
                return correction
    return None
