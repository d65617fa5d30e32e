"""The verdict on a chain with an inequality in it."""

from dataclasses import replace
from typing import Any

from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.opinion.review import objection_to_sign
from ramp_sym.audit.signs import ALLOWED, decide_sign
from ramp_sym.audit.territory import Obligation
from ramp_sym.proof.decide import Decision, Verdict


def decide_inequality(claim: Claim, link: int) -> tuple[Decision, Obligation[Any] | None]:
    """That between the sides `link - 1` and `link`. In an obligation, `printed` is the second."""
    sign, own = claim.statement.signs[link - 1], [o for o in claim.obligations if o.side == link]
    gaps = [replace(o, printed=o.expected - o.printed) for o in own]
    decision, failure = decide_sign(sign, claim.territory, gaps, is_right=True)
    if failure is not None:
        failure = replace(failure, printed=failure.expected - failure.printed)
    if reason := objection_to_sign(claim.only(own), decision, failure, ALLOWED[sign], None):
        return Decision(Verdict.UNDECIDED, reason), None
    return decision, failure
