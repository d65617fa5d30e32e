"""The finding on the sign that follows a marked formula."""

from dataclasses import asdict, replace

from ramp_sym.audit.equations import Outcome, within_limits
from ramp_sym.audit.findings import ClaimFinding
from ramp_sym.audit.witness import counterexample
from ramp_sym.proof.decide import Decision, Verdict


def sign_claim(outcome: Outcome, seconds: float) -> ClaimFinding | None:
    """None if there is no sign, or it is an `= 0` to be solved."""
    claim = outcome.claim
    if claim is None or not claim.territory.checks_signs:
        return None
    statement, sign = claim.statement, claim.statement.last_sign
    if sign is None or sign in ("~", "in") or (sign == "=" and statement.is_solved_for_zero):
        return None

    def judged() -> Outcome:
        if outcome.wrong_label or outcome.verdict is Verdict.UNDECIDED:
            return Outcome(Decision(Verdict.UNDECIDED, "the formula before it is not settled"))
        is_right = outcome.verdict is Verdict.PROVED
        decision, failure = claim.territory.decide_sign(sign, claim.obligations, is_right)
        return Outcome(decision, claim, failure)

    found = within_limits(judged, seconds)
    if sign == "=" and found.verdict is not Verdict.REFUTED:
        return None
    quantity = str(replace(claim.mark, choices=(), when=(), root=None))
    about, text = f"({statement.equation.tag})", f"{quantity} {sign} 0"
    if found.failure is None:
        return ClaimFinding(about, text, found.verdict, found.decision.reason)
    plain = counterexample(found.decision, found.failure, claim.territory)
    example = claim.subject.counterexample(plain, found.failure.branch.choices)
    evidence = f"it is {example.printed} at {example}"
    return ClaimFinding(about, text, found.verdict, evidence, counterexample=asdict(example))
