"""The verdict on one marked equation."""

from dataclasses import dataclass, replace

from sympy import Expr

from ramp_sym.audit.manuscript import Equation
from ramp_sym.audit.marks import Mark
from ramp_sym.audit.obligations import Claim, Obligation
from ramp_sym.audit.statement import BrokenDefinition, Reader, Statement
from ramp_sym.errors import InputError
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.symbols import t, t1
from ramp_sym.proof.budget import OutOfTime, time_limit
from ramp_sym.proof.decide import Decision, Verdict, decide
from ramp_sym.proof.resolution import Unresolved

# What SymPy raises on a formula that it cannot handle. One such formula must not end an audit.
ALGEBRA_FAILURES = (ArithmeticError, MemoryError, RuntimeError, TypeError, ValueError)


@dataclass(frozen=True)
class Outcome:
    decision: Decision
    claim: Claim | None = None
    failure: Obligation | None = None
    trouble: Unreadable | None = None

    @property
    def verdict(self) -> Verdict:
        return self.decision.verdict


def _undecided(reason: str, claim: Claim | None = None) -> Outcome:
    return Outcome(Decision(Verdict.UNDECIDED, reason), claim)


def _jumps_there(failure: Obligation, proved: list[Obligation]) -> bool:
    """On a breakpoint, a formula may be right from one side only."""
    on_breakpoint = any(point in (t, t1) for tie in failure.chains[0].ties for point in tie)
    same = (failure.row, failure.side, failure.pay, failure.values)
    return on_breakpoint and any((o.row, o.side, o.pay, o.values) == same for o in proved)


def judge(claim: Claim) -> Outcome:
    """Refuted if any branch is; proved only if every branch is."""
    obligations = claim.obligations()
    if not obligations:
        return _undecided("the conditions contradict each other, so nothing is claimed", claim)
    decisions: list[tuple[Obligation, Decision]] = []
    for obligation in obligations:
        decision = decide(obligation.printed, obligation.expected, claim.domain(obligation))
        if decision.verdict is Verdict.REFUTED and not obligation.chains[0].ties:
            return Outcome(decision, claim, obligation)
        decisions.append((obligation, decision))
    proved = [obligation for obligation, d in decisions if d.verdict is Verdict.PROVED]
    for obligation, decision in decisions:
        if decision.verdict is Verdict.REFUTED:
            if claim.model and _jumps_there(obligation, proved):
                return _undecided("the quantity jumps here; the formula gives one side", claim)
            return Outcome(decision, claim, obligation)
    if gap := claim.gap():
        return _undecided(gap, claim)
    for verdict in (Verdict.UNDECIDED, Verdict.CONSISTENT):
        for _, decision in decisions:
            if decision.verdict is verdict:
                return Outcome(decision, claim)
    conditions: dict[Expr, None] = {c: None for _, d in decisions for c in d.conditions}
    return Outcome(Decision(Verdict.PROVED, conditions=tuple(conditions)), claim)


def _as_condition(outcome: Outcome) -> Outcome:
    """`A = B` under `slope` may be the first-order condition with terms moved across."""
    claim, failure = outcome.claim, outcome.failure
    if not (claim and failure and claim.mark.quantity == "slope" and failure.side == 0):
        return outcome
    if claim.statement.has_label or len(claim.statement.formulas) != 2:
        return outcome
    reason = "neither side is a name or the slope: write the condition as `… = 0`"
    return _undecided(reason, claim)


def check(
    reader: Reader, equation: Equation, mark: Mark, scenario: Scenario | None, seconds: float
) -> Outcome:
    try:
        with time_limit(seconds):
            outcome = _as_condition(judge(Claim(Statement(reader, equation, mark), scenario)))
    except BrokenDefinition as error:
        return _undecided(error.cause)
    except Unreadable as error:
        return Outcome(Decision(Verdict.UNREADABLE, str(error)), trouble=error)
    except Unresolved as error:
        return _undecided(str(error))
    except OutOfTime:
        return _undecided(f"no answer within the time limit of {seconds:g} s")
    except InputError:
        raise
    except ALGEBRA_FAILURES as error:
        return _undecided(f"the algebra failed on it, with {type(error).__name__}")
    if (
        outcome.verdict is Verdict.REFUTED
        and outcome.claim
        and outcome.claim.statement.is_approximate
    ):
        reason = "it is written as an approximation, and is not exact"
        return replace(
            outcome, decision=replace(outcome.decision, verdict=Verdict.UNDECIDED, reason=reason)
        )
    return outcome
