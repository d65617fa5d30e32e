"""The verdict on a marked equation: on every part of it, under every reading."""

from dataclasses import replace

from ramp_sym.audit.conditions_to_solve import with_factor_cancelled, with_last_zero
from ramp_sym.audit.equations import Outcome, judge, judge_again, undecided, within_limits
from ramp_sym.audit.manuscript import Equation
from ramp_sym.audit.marks import Mark
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.premises import beside_premises
from ramp_sym.audit.provisos import with_provisos
from ramp_sym.audit.readings import on_every_reading
from ramp_sym.audit.rounding import to_the_digits_shown
from ramp_sym.audit.statement import Reader, Statement
from ramp_sym.notation.latex.unparse import unparse
from ramp_sym.proof.decide import Decision, Verdict


def _at_a_point(outcome: Outcome, seconds: float) -> Outcome:
    assert outcome.claim is not None
    statement = outcome.claim.statement
    is_refuted = outcome.verdict is Verdict.REFUTED
    if statement.has_unread_point or (is_refuted and statement.may_be_one_value):
        return undecided("the left side is taken at a point: give that in `when`", outcome.claim)
    return outcome


def _with_left_side(outcome: Outcome, seconds: float) -> Outcome:
    """A left side that names something else than the mark must be the quantity all the same."""
    assert outcome.claim is not None
    first = outcome.claim.statement
    if not first.label_conflicts:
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


def _as_approximation(outcome: Outcome, seconds: float) -> Outcome:
    assert outcome.claim is not None
    if not outcome.claim.statement.is_approximate:
        return outcome
    reason = "it is written as an approximation, and is not exact"
    decision = replace(outcome.decision, verdict=Verdict.UNDECIDED, reason=reason)
    return replace(outcome, decision=decision)


_HOLDS = (Verdict.PROVED, Verdict.CONSISTENT, Verdict.APPROXIMATE)
_FAILS = (Verdict.REFUTED,)
# Each review, and the verdicts that it looks at.
_REVIEWS = (
    (with_factor_cancelled, _FAILS),
    (_at_a_point, (*_HOLDS, *_FAILS)),
    (on_every_reading, (Verdict.PROVED, *_FAILS)),
    (to_the_digits_shown, _FAILS),
    (beside_premises, _FAILS),
    (with_last_zero, _HOLDS),
    (_with_left_side, _HOLDS),
    (_as_approximation, _FAILS),
    (with_provisos, (Verdict.PROVED,)),
)


def check(reader: Reader, equation: Equation, mark: Mark, seconds: float) -> Outcome:
    def reviewed() -> Outcome:
        statement = Statement(reader, equation, mark)
        if statement.is_identity and len(statement.formulas) < 2:
            return Outcome(Decision(Verdict.SKIPPED, "it defines the name on its left"))
        outcome = judge(Claim(statement))
        for review, verdicts in _REVIEWS:
            if outcome.claim and outcome.verdict in verdicts:
                outcome = review(outcome, seconds)
        return outcome

    return within_limits(reviewed, seconds)
