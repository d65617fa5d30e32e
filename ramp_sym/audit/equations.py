"""The verdict on one marked equation."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from ramp_sym.audit.definitions import BrokenDefinition
from ramp_sym.audit.doubts import Doubt, Standing
from ramp_sym.audit.manuscript import Equation
from ramp_sym.audit.marks import SLOPE, Mark
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.opinion.review import objection
from ramp_sym.audit.statement import Reader, Statement
from ramp_sym.audit.territory import Obligation, Row, Territory
from ramp_sym.errors import InputError
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.unparse import unparse
from ramp_sym.proof.budget import OutOfTime, time_limit
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.decide import NO_POINT, Decision, Verdict
from ramp_sym.proof.polynomial import Unsupported
from ramp_sym.proof.resolution import Unresolved

# What SymPy raises on a formula that it cannot handle. One such formula must not end an audit.
ALGEBRA_FAILURES = (ArithmeticError, MemoryError, RuntimeError, TypeError, ValueError, Unsupported)
_MOST_DOUBTS = 4  # of which every combination is tried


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


def _undecided(reason: str, claim: Claim | None = None) -> Outcome:
    return Outcome(Decision(Verdict.UNDECIDED, reason), claim)


def _in_plain_words(decision: Decision, obligation: Obligation[Any]) -> Decision:
    """Only a sum keeps cases on a branch, and they have no numerical value."""
    has_cases = obligation.printed.has(Cases) or obligation.expected.has(Cases)
    if decision.verdict is not Verdict.UNDECIDED or not has_cases:
        return decision
    reason = "no proof, and no reliable value: a sum has a case that differs from term to term"
    return replace(decision, reason=reason)


def discharge(
    territory: Territory[Any], obligations: Sequence[Obligation[Any]], rows: Sequence[Row]
) -> Outcome:
    """Refuted if any branch is; proved only if every branch is."""
    if not obligations:
        return _undecided("the conditions contradict each other, so nothing is claimed")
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
                return _undecided("the quantity jumps here; the formula gives one side")
            return Outcome(decision, failure=obligation)
    if gap := territory.gap(rows):
        return _undecided(gap)
    for verdict in (Verdict.UNDECIDED, Verdict.CONSISTENT):
        for obligation, decision in decisions:
            if decision.verdict is verdict:
                return Outcome(_in_plain_words(decision, obligation))
    if not proved:
        return _undecided(NO_POINT)
    conditions = dict.fromkeys(c for _, d in decisions for c in d.conditions)
    notes = dict.fromkeys(d.reason for _, d in decisions if d.reason)
    return Outcome(Decision(Verdict.PROVED, "; ".join(notes), tuple(conditions)))


def judge(claim: Claim) -> Outcome:
    """The prover's verdict, if the text itself bears it out."""
    outcome = _by_algebra(claim)
    reason = objection(claim, outcome.decision, outcome.failure)
    return _undecided(reason, claim) if reason else outcome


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


def _as_condition(outcome: Outcome) -> Outcome:
    """`A = B` under `slope` may be the first-order condition with terms moved across."""
    claim, failure = outcome.claim, outcome.failure
    if not (claim and failure and claim.mark.quantity == SLOPE and failure.side == 0):
        return outcome
    if claim.statement.has_label or len(claim.statement.formulas) != 2:
        return outcome
    reason = "neither side is a name or the slope: write the condition as `… = 0`"
    return _undecided(reason, claim)


def _under(doubts: Iterable[Doubt], first: Statement, seconds: float) -> Outcome:
    reader = Reader(first.reader.manuscript, frozenset(doubts))
    return within_limits(
        lambda: judge(Claim(Statement(reader, first.equation, first.mark))), seconds
    )


def _noting(outcome: Outcome, notes: Iterable[str]) -> Outcome:
    reason = "; ".join(dict.fromkeys(filter(None, (*notes, outcome.decision.reason))))
    return replace(outcome, decision=replace(outcome.decision, reason=reason))


def _on_every_reading(outcome: Outcome, seconds: float) -> Outcome:
    """A verdict must hold however a careful reader takes the text."""
    assert outcome.claim is not None
    first, is_refuted = outcome.claim.statement, outcome.verdict is Verdict.REFUTED
    doubts = [d for d in first.noted if is_refuted or d.standing is Standing.NEITHER]
    open_ones = [doubt for doubt in doubts if doubt.can_follow]
    sizes = range(1, len(open_ones) + 1) if len(open_ones) <= _MOST_DOUBTS else (1, len(open_ones))
    unsettled = [doubt for doubt in doubts if not doubt.can_follow]
    for taken in (taken for size in sizes for taken in combinations(open_ones, size)):
        other = _under(taken, first, seconds)
        if other.verdict in (outcome.verdict, Verdict.UNREADABLE):
            continue
        if all(doubt.standing is Standing.EITHER for doubt in taken) and not any(
            doubt.standing is Standing.NEITHER for doubt in unsettled
        ):
            return _noting(other, [f"it is read with {', '.join(d.other for d in taken)}"])
        unsettled += taken
    if unsettled:
        return _undecided(str(unsettled[0]), outcome.claim)
    return outcome if is_refuted else _noting(outcome, (doubt.first for doubt in first.noted))


def _with_left_side(outcome: Outcome, seconds: float) -> Outcome:
    """A left side that names something else than the mark must be the quantity all the same."""
    assert outcome.claim is not None
    first = outcome.claim.statement
    if not first.label_conflicts:
        return outcome
    left = first.chain.children[0]
    alone = Statement(first.reader, first.equation, first.mark, labelled=False)
    other = within_limits(lambda: judge(Claim(alone)), seconds)
    if other.verdict is Verdict.PROVED:
        return outcome
    # I(0) may be a value of the author's own I.
    if other.verdict is Verdict.REFUTED and not first.names_another:
        reason = f"the formula is as marked, but the left side {unparse(left)} is not"
        return replace(other, decision=replace(other.decision, reason=reason), wrong_label=True)
    reason = f"the formula is as marked, but the left side {unparse(left)} names something else"
    return _undecided(reason, outcome.claim)


def check(reader: Reader, equation: Equation, mark: Mark, seconds: float) -> Outcome:
    def first_reading() -> Outcome:
        statement = Statement(reader, equation, mark)
        if statement.is_identity and len(statement.formulas) < 2:
            return Outcome(Decision(Verdict.SKIPPED, "it defines the name on its left"))
        return _as_condition(judge(Claim(statement)))

    outcome = within_limits(first_reading, seconds)
    if outcome.claim and outcome.claim.statement.has_unread_point:
        return _undecided("the left side is taken at a point: give that in `when`", outcome.claim)
    if outcome.verdict in (Verdict.PROVED, Verdict.REFUTED):
        outcome = _on_every_reading(outcome, seconds)
    if outcome.verdict in (Verdict.PROVED, Verdict.CONSISTENT):
        outcome = _with_left_side(outcome, seconds)
    is_approximate = outcome.claim and outcome.claim.statement.is_approximate
    if outcome.verdict is Verdict.REFUTED and is_approximate:
        reason = "it is written as an approximation, and is not exact"
        return replace(
            outcome, decision=replace(outcome.decision, verdict=Verdict.UNDECIDED, reason=reason)
        )
    return outcome
