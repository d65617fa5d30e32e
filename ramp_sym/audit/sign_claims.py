"""The finding on the sign that follows a marked formula."""

from dataclasses import asdict, replace

from ramp_sym.audit.equations import Outcome, undecided, within_limits
from ramp_sym.audit.findings import ClaimFinding
from ramp_sym.audit.opinion.review import objection_to_sign
from ramp_sym.audit.signs import ALLOWED, decide_sign
from ramp_sym.audit.small_numbers import sign_in_small_numbers
from ramp_sym.audit.witness import counterexample
from ramp_sym.errors import InputError
from ramp_sym.proof.decide import Verdict


def sign_claim(outcome: Outcome, seconds: float) -> ClaimFinding | None:
    """None if there is no sign, or it is an `= 0` to be solved."""
    claim = outcome.claim
    if claim is None:
        return None
    statement, sign = claim.statement, claim.statement.last_sign
    is_solved = statement.is_solved_for_zero or statement.is_identity
    if sign is None or sign in ("~", "in") or (sign == "=" and is_solved):
        return None

    def judged() -> Outcome:
        is_right, own = outcome.verdict is Verdict.PROVED, claim.obligations
        if not {*statement.signs} <= {"=", "~"}:  # the sides differ, and the sign is the last one's
            is_right, own = True, [o for o in own if o.side == len(statement.signs)]
        elif outcome.wrong_label or outcome.verdict is Verdict.UNDECIDED:
            return undecided("the formula before it is not settled")
        try:
            decision, failure = decide_sign(sign, claim.only(own), is_right)
        except InputError as error:  # a limit of the engine
            return undecided(error.cause)
        if reason := objection_to_sign(claim.only(own), decision, failure, ALLOWED[sign], is_right):
            return undecided(reason)
        if failure is not None:
            decision = sign_in_small_numbers(claim, decision, failure, sign, is_right)
        return Outcome(decision, claim, failure)

    found = within_limits(judged, seconds)
    if sign == "=" and found.verdict is not Verdict.REFUTED:
        return None
    quantity = str(replace(claim.mark, choices=(), when=(), root=None))
    quantity = "the formula" if statement.is_identity else quantity
    about, text = f"({statement.equation.tag})", f"{quantity} {sign} 0"
    if found.failure is None:
        return ClaimFinding(about, text, found.verdict, found.decision.reason)
    plain = counterexample(found.decision, found.failure, claim.territory)
    example = claim.subject.counterexample(plain, found.failure.branch.choices)
    evidence = f"it is {example.printed} at {example}"
    return ClaimFinding(about, text, found.verdict, evidence, counterexample=asdict(example))
