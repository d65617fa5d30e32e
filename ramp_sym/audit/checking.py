"""The verdict on a marked equation: on every part of it, under every reading."""

from dataclasses import replace

from ramp_sym.audit.conditions_to_solve import with_factor_cancelled, with_last_zero
from ramp_sym.audit.equations import Outcome, judge, within_limits
from ramp_sym.audit.label_review import at_a_point, with_left_side, with_new_name
from ramp_sym.audit.manuscript import Equation
from ramp_sym.audit.marks import Mark
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.premises import beside_premises
from ramp_sym.audit.provisos import with_provisos
from ramp_sym.audit.reader import Reader
from ramp_sym.audit.readings import on_every_reading
from ramp_sym.audit.rounding import to_the_digits_shown
from ramp_sym.audit.statement import Statement
from ramp_sym.proof.decide import Decision, Verdict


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
    (at_a_point, (*_HOLDS, *_FAILS)),
    (on_every_reading, (Verdict.PROVED, *_FAILS)),
    (to_the_digits_shown, _FAILS),
    (beside_premises, _FAILS),
    (with_last_zero, _HOLDS),
    (with_left_side, _HOLDS),
    (with_new_name, _HOLDS),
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
