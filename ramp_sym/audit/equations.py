"""The verdict on one reading of a marked equation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ramp_sym.audit.definitions import BrokenDefinition
from ramp_sym.audit.doubts import Doubt
from ramp_sym.audit.inequalities import decide_inequality
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.opinion.review import objection
from ramp_sym.audit.reader import Reader
from ramp_sym.audit.small_numbers import in_small_numbers
from ramp_sym.audit.statement import Statement
from ramp_sym.audit.territory import Obligation, Row, Territory
from ramp_sym.errors import InputError
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.proof.budget import OutOfTime, time_limit
from ramp_sym.proof.conditions import without_implied
from ramp_sym.proof.decide import NO_POINT, Decision, Verdict
from ramp_sym.proof.polynomial import Unsupported
from ramp_sym.proof.resolution import Unresolved

# What SymPy raises on a formula that it cannot handle. One such formula must not end an audit.
ALGEBRA_FAILURES = (ArithmeticError, MemoryError, RuntimeError, TypeError, ValueError, Unsupported)
# Of the verdicts on the parts of a whole, the first here is that on the whole.
GRAVITY = (
    Verdict.REFUTED,
    Verdict.UNREADABLE,
    Verdict.UNDECIDED,
    Verdict.CONSISTENT,
    Verdict.APPROXIMATE,
    Verdict.PROVED,
    Verdict.SKIPPED,
)


@dataclass(frozen=True)
class Outcome:
    decision: Decision
    claim: Claim | None = None
    failure: Obligation[Any] | None = None
    trouble: Unreadable | None = None
    wrong_label: bool = False  # it is the left side that fails, and no formula needs mending

    @property
    def verdict(self) -> Verdict:
        return self.decision.verdict

    def noting(self, *notes: str) -> "Outcome":
        reason = "; ".join(dict.fromkeys(filter(None, (*notes, self.decision.reason))))
        return replace(self, decision=replace(self.decision, reason=reason))


def undecided(reason: str, claim: Claim | None = None) -> Outcome:
    return Outcome(Decision(Verdict.UNDECIDED, reason), claim)


def discharge(
    territory: Territory[Any], obligations: Sequence[Obligation[Any]], rows: Sequence[Row]
) -> Outcome:
    """Refuted if any branch is; proved only if every branch is."""
    if not obligations:
        return undecided("the conditions contradict each other, or a definition's range")
    decisions: list[tuple[Obligation[Any], Decision]] = []
    for obligation in obligations:
        decision = territory.decide(obligation)
        if decision.verdict is Verdict.REFUTED and not territory.on_breakpoint(obligation):
            return Outcome(decision, failure=obligation)
        decisions.append((obligation, decision))
    proved = [obligation for obligation, d in decisions if d.verdict is Verdict.PROVED]
    for obligation, decision in decisions:
        if decision.verdict is Verdict.REFUTED:
            if territory.may_jump(obligation, proved):
                return undecided("the quantity jumps here; the formula gives one side")
            return Outcome(decision, failure=obligation)
    if gap := territory.gap(rows):
        return undecided(gap)
    for verdict in (Verdict.UNDECIDED, Verdict.CONSISTENT):
        for _, decision in decisions:
            if decision.verdict is verdict:
                return Outcome(decision)
    if not proved:
        return undecided(NO_POINT)
    conditions = without_implied(c for _, d in decisions for c in d.conditions)
    notes = dict.fromkeys(d.reason for _, d in decisions if d.reason)
    return Outcome(Decision(Verdict.PROVED, "; ".join(notes), conditions))


def judge(claim: Claim) -> Outcome:
    """The prover's verdict, if the text itself bears it out."""
    outcome = _link_by_link(claim)
    if outcome.failure is None:
        return outcome
    return replace(outcome, decision=in_small_numbers(claim, outcome.decision, outcome.failure))


def _link_by_link(claim: Claim) -> Outcome:
    links = [n for n, sign in enumerate(claim.statement.signs, 1) if sign not in ("=", "~")]
    if not links:
        return _as_equalities(claim)
    equalities = [o for o in claim.obligations if o.side not in links]
    found = [replace(_as_equalities(claim.only(equalities)), claim=claim)] if equalities else []
    found += (Outcome(d, claim, o) for d, o in (decide_inequality(claim, n) for n in links))
    worst = min(found, key=lambda outcome: GRAVITY.index(outcome.verdict))
    if worst.verdict is not Verdict.PROVED:
        return worst
    conditions = without_implied(c for outcome in found for c in outcome.decision.conditions)
    joined = replace(worst, decision=replace(worst.decision, conditions=conditions))
    return joined.noting(*(outcome.decision.reason for outcome in found))


def _as_equalities(claim: Claim) -> Outcome:
    outcome = _by_algebra(claim)
    reason = objection(claim, outcome.decision, outcome.failure)
    return undecided(reason, claim) if reason else outcome


def _by_algebra(claim: Claim) -> Outcome:
    outcome = replace(discharge(claim.territory, claim.obligations, claim.rows), claim=claim)
    holds = outcome.verdict in (Verdict.PROVED, Verdict.CONSISTENT)
    if not holds or (reservation := claim.territory.reservation(claim)) is None:
        return outcome
    decision, failure = reservation
    if decision.verdict is not Verdict.PROVED:
        return Outcome(decision, claim, failure)
    reason = "; ".join(filter(None, (outcome.decision.reason, decision.reason)))
    return replace(outcome, decision=replace(outcome.decision, reason=reason))


def within_limits(work: Callable[[], Outcome], seconds: float) -> Outcome:
    """The outcome of the work, or why there is none."""
    try:
        with time_limit(seconds):
            return work()
    except BrokenDefinition as error:
        return undecided(error.cause)
    except Unreadable as error:
        return Outcome(Decision(Verdict.UNREADABLE, str(error)), trouble=error)
    except Unresolved as error:
        return undecided(str(error))
    except OutOfTime:
        return undecided(f"no answer within the time limit of {seconds:g} s")
    except InputError:
        raise
    except ALGEBRA_FAILURES as error:
        return undecided(f"the algebra failed on it, with {type(error).__name__}")


def judge_again(first: Statement, seconds: float, *taken: Doubt, **how: Any) -> Outcome:
    """The same equation, with these doubts taken the other way. `how` goes to `Statement`."""
    reader = Reader(first.reader.manuscript, frozenset(taken)) if taken else first.reader
    arguments: dict[str, Any] = {"mark": first.mark} | how
    return within_limits(
        lambda: judge(Claim(Statement(reader, first.equation, **arguments))), seconds
    )
