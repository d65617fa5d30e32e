"""An equation that ends in `= 0` may be one to solve, and no identity."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from sympy import Mul, factor

from ramp_sym.audit.difference import proportion
from ramp_sym.audit.equations import Outcome, judge, judge_again, undecided
from ramp_sym.audit.marks import SLOPE
from ramp_sym.audit.signs import possible_signs
from ramp_sym.audit.subject import Kind
from ramp_sym.audit.territory import Obligation, Territory
from ramp_sym.notation.typeset import plain
from ramp_sym.proof.decide import Verdict
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Undefined

_POINTS = 60


def with_factor_cancelled(outcome: Outcome, seconds: float) -> Outcome:
    """For a model whose territory does not see to this itself."""
    claim, failure = outcome.claim, outcome.failure
    assert claim is not None
    statement = claim.statement
    if failure is None or claim.mark.quantity != SLOPE or failure.side != 0:
        return outcome
    if not statement.has_label and len(statement.formulas) == 2 and not statement.ends_in_zero:
        reason = "neither side is a name or the slope: write the condition as `… = 0`"
        return undecided(reason, claim)
    is_condition = statement.last_sign == "=" and not statement.names_a_derivative
    if statement.role.kind is not Kind.DERIVATIVE or not is_condition or claim.mark.root:
        return outcome
    multiplier = proportion(claim.territory, failure)
    if multiplier is not None and not _has_a_zero(claim.territory, failure, multiplier):
        scaled = [replace(o, expected=multiplier * o.expected) for o in claim.obligations]
        if (found := judge(claim.only(scaled))).verdict is Verdict.PROVED:
            return found.noting(f"it is the slope times {plain(multiplier)}")
    (decision,) = statement.role.variables
    at_a_root = judge_again(statement, seconds, mark=replace(claim.mark, root=decision.name))
    if at_a_root.verdict is Verdict.REFUTED:
        return outcome
    return undecided("it is not the slope, but may be the slope with a factor cancelled", claim)


def _has_a_zero(territory: Territory[Any], obligation: Obligation[Any], formula: Any) -> bool:
    """Whether a factor of the formula is seen to vanish, or to change its sign."""
    above, _ = factor(formula).as_numer_denom()
    parts = [g.base if g.is_Pow and g.exp.is_positive else g for g in Mul.make_args(above)]
    signs: list[set[bool]] = [set() for _ in parts]
    for point in islice(territory.domain(obligation).points(), _POINTS):
        for part, seen in zip(parts, signs, strict=True):
            with suppress(Undefined, NotEvaluable):
                seen.add(Evaluator(point)(part) > 0)
            if len(seen) == 2 or part == 0:
                return True
    return False


def with_last_zero(outcome: Outcome, seconds: float) -> Outcome:
    """In an identity, a last `= 0` is a condition only if some point can meet it."""
    claim = outcome.claim
    assert claim is not None
    statement, territory = claim.statement, claim.territory
    if not statement.is_identity or statement.last_sign not in ("=", "~"):
        return outcome
    if any(_has_a_zero(territory, o, o.printed) for o in claim.obligations):
        return outcome.noting("the last `= 0` is read as a condition to solve")
    whole = judge_again(statement, seconds, solved=False)
    if whole.verdict is not Verdict.REFUTED:
        return whole
    grounds = ((o, ground) for o in claim.obligations for _, ground in territory.grounds(o))
    if not any(0 in possible_signs(o.printed, ground) for o, ground in grounds):
        return whole.noting("no admissible point meets the last `= 0`")
    return undecided("the formulas agree, but no point was found that meets the last `= 0`", claim)
