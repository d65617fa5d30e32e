"""The smallest change that makes a refuted formula right, proved from its own LaTeX."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from sympy import Dummy, Expr, Integral, S, Symbol, factor_terms

from ramp_sym.audit.edits import Edit, Editor
from ramp_sym.audit.equations import ALGEBRA_FAILURES, Outcome, judge
from ramp_sym.audit.findings import HIGHLIGHT, Correction
from ramp_sym.audit.obligations import Claim, Obligation
from ramp_sym.audit.regions import describe
from ramp_sym.audit.statement import Statement
from ramp_sym.notation.latex.source import expand
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.unparse import unparse
from ramp_sym.paper.symbols import I, t
from ramp_sym.proof.budget import OutOfTime, time_limit
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.decide import Verdict
from ramp_sym.proof.integrals import constants_outside, peel
from ramp_sym.proof.normal_form import to_expr
from ramp_sym.proof.order import Chain
from ramp_sym.proof.polynomial import Kind, Unsupported, cancelled
from ramp_sym.proof.resolution import Unresolved

_SMALL = 24  # an edit of this size is taken without looking further
_LONGEST_DIFFERENCE = 40
_MOST_WRONG_ROWS = 4
_VARIABLES = tuple(Dummy(name, real=True) for name in "xyz")


def _compact(claim: Claim, failure: Obligation) -> Expr:
    """What the formula should be, as an author would write it."""
    if claim.model is None or failure.values:
        return failure.expected
    at_root = bool(claim.mark.root)
    return claim.derivation.compact(claim.mark.quantity, failure.chains[0], failure.pay, at_root)


def _closest_target(claim: Claim, failure: Obligation) -> Expr:
    """At a root, the curvature has a short form and a long one. Take the one that was meant."""
    if failure.slope is None:
        return failure.expected
    form = claim.domain(failure).normal_form()
    with suppress(Unsupported):
        targets = (_compact(claim, failure), failure.expected)
        return min(targets, key=lambda e: len(cancelled(form(failure.printed) - form(e))))
    return failure.expected


def _with_common_variables(expr: Expr) -> Expr:
    """Name each integral's variable by its depth, so that equal integrals cancel on sight."""
    if not expr.has(Integral):
        return expr
    if not isinstance(expr, Integral):
        return expr.func(*map(_with_common_variables, expr.args))
    integrand, variable, *ends = peel(expr)
    integrand = _with_common_variables(integrand)
    taken = {s.name for s in (integrand.atoms(Symbol) | expr.free_symbols) - {variable}}
    new = next((v for v in _VARIABLES if v.name not in taken), variable)
    return Integral(integrand.xreplace({variable: new}), (new, *ends))


def difference(claim: Claim, failure: Obligation) -> Expr:
    """Printed minus derived: as written or in normal form, whichever is shorter."""
    target, form = _closest_target(claim, failure), claim.domain(failure).normal_form()
    sides = [_with_common_variables(constants_outside(side)) for side in (failure.printed, target)]
    masks = {integral: Dummy() for integral in (sides[0] - sides[1]).atoms(Integral)}
    masked = factor_terms((sides[0] - sides[1]).xreplace(masks))  # else it splits the integrals
    options = [masked.xreplace({mask: integral for integral, mask in masks.items()})]
    with suppress(Unsupported):
        reduced = cancelled(form(failure.printed) - form(target))
        # An atom is an integral from 0, which a kernel with a pole may not have.
        atoms = any(g.kind is Kind.PRIMITIVE for g in reduced.walk())
        if not (atoms and form.algebra.partial) and len(reduced) <= _LONGEST_DIFFERENCE:
            options.insert(0, to_expr(reduced))
    return min((e for e in options if not e.has(S.ImaginaryUnit)), key=lambda e: len(str(e)))


def _formula_tex(statement: Statement, sides: tuple[Node, ...], marked: Node | None = None) -> str:
    def decorate(node: Node, tex: str) -> str:
        if node is not marked:
            return tex
        sign = tex[0] if node.kind == "term" and node.words else ""
        return f"{sign} {HIGHLIGHT}{{{tex.removeprefix(sign).strip()}}}".strip()

    formula = " = ".join(unparse(side, decorate) for side in sides)
    return r", \quad ".join([formula, *map(unparse, statement.trailing)])


def _reread(claim: Claim, tex: str) -> Claim:
    """The claim that this LaTeX would make in the equation's place."""
    old = claim.statement
    label = f"{unparse(old.chain.children[0])} = " if old.has_label else ""
    display = replace(
        old.equation.display, tokens=tuple(expand(label + tex, old.chain.at.file, None))
    )
    return Claim(
        Statement(old.reader, replace(old.equation, display=display), old.mark), claim.scenario
    )


def _local_edits(editor: Editor, outcome: Outcome) -> Iterator[Edit]:
    assert outcome.decision.counterexample is not None
    rescalings = sorted(editor.rescalings(), key=lambda edit: edit.size)
    yield from (edit for edit in rescalings if edit.size <= _SMALL)
    yield from editor.slips(outcome.decision.counterexample.point)
    larger = [edit for edit in rescalings if edit.size > _SMALL] + list(editor.additions())
    room = max(60, len(unparse(editor.side)) // 2)
    yield from sorted((edit for edit in larger if edit.size <= room), key=lambda edit: edit.size)


def _as_cases(claim: Claim, failure: Obligation) -> Expr:
    """The quantity on every branch that the mark leaves open."""
    universe = claim.chains()
    groups: dict[Expr, list[Chain]] = {}
    for chain in universe:
        value = claim.derivation.compact(claim.mark.quantity, chain, failure.pay)
        groups.setdefault(value, []).append(chain)
    return Cases.of((value, describe(group, universe)) for value, group in groups.items())


def _in_place(claim: Claim, value: Expr) -> Expr:
    """For an ODE, the right side that goes with the author's left side, if I'(t) has this value."""
    if not claim.statement.is_ode:
        return value
    left, change = claim.statement.value(claim.statement.formulas[0]), I(t).diff(t)
    return left.xreplace({change: value}) if left.has(change) else left + change - value


def _replacements(editor: Editor, claim: Claim, failure: Obligation) -> Iterator[Edit]:
    """The whole row, then the whole side, as derived."""
    sides, index = claim.statement.formulas, failure.side
    value = _compact(claim, failure)
    if claim.model is None:
        value = claim.statement.value(failure.row.sides[index - 1])
        with suppress(Unsupported):
            reduced = to_expr(editor.form(value))
            is_plain = not reduced.has(Integral, S.ImaginaryUnit) and len(str(reduced)) < 2 * len(
                str(value)
            )
            value = reduced if is_plain else value
    rows = [node.children[0] for node in sides[index].walk() if node.kind == "row"]
    chosen = {id(node) for node in editor.side.walk()}
    for old in (*(row for row in rows if id(row) in chosen), sides[index]):
        new = editor.tree(_in_place(claim, value))
        yield Edit(old, new, old, new, 0)
    if claim.model:
        new = editor.tree(_in_place(claim, _as_cases(claim, failure)))
    else:
        new = sides[index - 1]
    yield Edit(sides[index], new, sides[index], new, 0)


def _try(outcome: Outcome, edits: Iterator[Edit], local: bool, rounds: int) -> Correction | None:
    claim, failure = outcome.claim, outcome.failure
    assert claim is not None and failure is not None
    statement = claim.statement
    for edit in edits:
        sides = tuple(side.replaced(edit.old, edit.new) for side in statement.formulas)
        formula = _formula_tex(statement, sides)
        try:
            after = judge(_reread(claim, formula))
        except (Unreadable, Unresolved):
            continue
        wrong, right = (
            unparse(n).removeprefix("+ ") if n else "" for n in (edit.wrong, edit.right)
        )
        printed = _formula_tex(statement, statement.formulas, edit.wrong)
        if after.verdict is Verdict.PROVED:
            return Correction(
                formula, wrong, right, printed, _formula_tex(statement, sides, edit.right), local
            )
        # Another row or side may have a slip of its own.
        further = after.failure and rounds and _position(after) > _position(outcome)
        if further and (rest := _correct(after, local, rounds - 1)):
            return replace(rest, wrong_term=wrong, right_term=right, printed_marked=printed)
    return None


def _position(outcome: Outcome) -> tuple[int, int]:
    assert outcome.claim is not None and outcome.failure is not None
    return outcome.claim.rows.index(outcome.failure.row), outcome.failure.side


def _correct(outcome: Outcome, local: bool, rounds: int) -> Correction | None:
    claim, failure = outcome.claim, outcome.failure
    assert claim is not None and failure is not None
    editor = Editor(claim, failure, _closest_target(claim, failure))
    edits = _local_edits(editor, outcome) if local else _replacements(editor, claim, failure)
    try:
        return _try(outcome, edits, local, rounds)
    except Unreadable:  # the derived formula has no spelling in this author's notation
        return None


def correct(outcome: Outcome, seconds: float, search: bool = True) -> Correction | None:
    """A local correction if one is found in time, else the derived formula."""
    for local in (True, False) if search else (False,):
        with suppress(OutOfTime, *ALGEBRA_FAILURES), time_limit(seconds / 2):
            if correction := _correct(outcome, local, _MOST_WRONG_ROWS):
                return correction
    return None
