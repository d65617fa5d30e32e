"""A left side that says more than the mark does: another quantity, or a value at a point."""

from collections import Counter
from dataclasses import replace

from ramp_sym.audit.equations import Outcome, judge_again, undecided
from ramp_sym.audit.left_side import lone_name
from ramp_sym.audit.marks import CURVATURE, HESSIAN, SLOPE
from ramp_sym.audit.statement import Statement
from ramp_sym.audit.unread import letters_of
from ramp_sym.model.model import t
from ramp_sym.notation.latex.unparse import unparse
from ramp_sym.proof.decide import Verdict


def _has_unread_point(statement: Statement) -> bool:
    """Whether the left side is like TC'(M), where only `when` can give a point."""
    label = statement.label
    if label is None or statement.mark is None or statement.own_names is not None:
        return False
    stated = (*statement.mark.when, *statement.equation.context.assumed, *statement.conditions)
    if any(relation.operator == "=" for relation in stated):
        return False
    places = [value for _, value in label.settings]
    places += label.arguments if label.order and len(label.arguments) == 1 else ()
    fixed = statement.subject.symbols - {x.name for x in statement.role.variables}
    return any(w is None or statement.meant(w.name) in fixed for w in map(lone_name, places))


def _may_be_one_value(statement: Statement) -> bool:
    """Whether the left side is like TC(M), and the formula has no decision in it."""
    label = statement.label
    if (
        label is None
        or statement.own_names is not None
        or statement.is_identity
        or not statement.mark
    ):
        return False
    variables = {x.name for x in statement.role.variables}
    given = [lone_name(node) for node in label.arguments]
    fixed = statement.subject.symbols - variables
    if not given or t.name in variables or statement.subject.is_another_value(statement):
        return False
    if any(word and statement.meant(word.name) not in fixed for word in given):
        return False
    return not any(
        statement.value(side).has(*statement.role.variables) for side in statement.formulas
    )


def _marked_variables(statement: Statement) -> list[str]:
    """What the marked quantity is a derivative in, once for each order."""
    assert statement.mark is not None
    names = [*statement.mark.arguments] or [x.name for x in statement.role.variables]
    if statement.mark.quantity == CURVATURE or (
        statement.mark.quantity == HESSIAN and not names[1:]
    ):
        return [names[0], names[-1]]
    return names if statement.mark.quantity == SLOPE else []


def _label_conflicts(statement: Statement) -> bool:
    """Whether the left side names something else than the mark does."""
    label, subject = statement.label, statement.subject
    if label is None or statement.mark is None or not label.order:
        return statement.names_another or (
            label is not None and subject.is_another_value(statement)
        )
    name, wanted = statement.meant(label.name), _marked_variables(statement)
    is_known = name in subject.names or name in statement.reader.manuscript.definitions
    if not (wanted or label.variables or label.arguments or is_known):
        return False  # S' is just a name
    written = Counter(n for w in label.variables if (n := statement.meant(w.name)) in subject.names)
    if label.order != len(wanted) or written - Counter(wanted):
        return True
    return name in subject.numbers and not statement.names_itself


def at_a_point(outcome: Outcome, seconds: float) -> Outcome:
    assert outcome.claim is not None
    statement = outcome.claim.statement
    is_refuted = outcome.verdict is Verdict.REFUTED
    if _has_unread_point(statement) or (is_refuted and _may_be_one_value(statement)):
        return undecided("the left side is taken at a point: give that in `when`", outcome.claim)
    return outcome


def with_left_side(outcome: Outcome, seconds: float) -> Outcome:
    """A left side that names something else than the mark must be the quantity all the same."""
    assert outcome.claim is not None
    first = outcome.claim.statement
    if not _label_conflicts(first):
        return outcome
    left = first.chain.children[0]
    other = judge_again(first, seconds, labelled=False)
    if other.verdict is Verdict.PROVED:
        return outcome
    # I(0) may be a value of the author's own I.
    if other.verdict is Verdict.REFUTED and not first.names_another:
        reason = f"the formula is as marked, but the left side {unparse(left)} is not"
        return replace(other, decision=replace(other.decision, reason=reason), wrong_label=True)
    reason = f"the formula is as marked, but the left side {unparse(left)} names something else"
    return undecided(reason, outcome.claim)


def with_new_name(outcome: Outcome, seconds: float) -> Outcome:
    """After T = Q/D, the DT of DT = A = B may be meant as a product, which is not checked."""
    assert outcome.claim is not None
    statement = outcome.claim.statement
    heading = statement.equation.heading
    if not statement.is_identity or heading is None or len(heading.name) == 1:
        return outcome
    earlier = statement.reader.manuscript.equations[: statement.equation.index]
    if {*heading.name} <= letters_of(x for equation in earlier for x in equation.display.tokens):
        return outcome.noting(f"{heading.name} is read as a new name, not as a product")
    return outcome
