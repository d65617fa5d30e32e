"""The verdict on one comparison in a region, given the equations that hold there."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from sympy import Add, Expr, Ne, S, Symbol, signsimp

from ramp_sym.audit.model_file.branch import RegionBranch
from ramp_sym.audit.model_file.factors import doubtful_parts, keeps_its_sign, ratio
from ramp_sym.notation.typeset import plain
from ramp_sym.proof.budget import OutOfTime, time_left, time_limit
from ramp_sym.proof.decide import NO_POINT, Decision, Domain, Verdict, decide
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Undefined
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.polynomial import Unsupported, cleared
from ramp_sym.proof.quadrature import gauss

_PLAINLY, _NOISE = 1e-3, 1e-9
_SHARE = 0.25  # of the time, for one attempt at a proof
Result = TypeVar("Result")


def domain_of(branch: RegionBranch) -> Domain:
    return Domain(branch.points, branch.positive)


def _attempt(work: Callable[..., Result], *arguments: object) -> Result | None:
    with suppress(Unsupported, RecursionError, OutOfTime), time_limit(_SHARE * time_left()):
        return work(*arguments)
    return None


def _forms(left: Expr, right: Expr, branch: RegionBranch) -> Iterator[tuple[Expr, Expr]]:
    """The two formulas, as they stand and then with what holds put in."""
    yield left, right
    for rewrite in branch.rewritings:
        if (pair := (rewrite(left), rewrite(right))) != (left, right):
            yield pair


def _equal_forms(left: Expr, right: Expr, branch: RegionBranch) -> tuple[Expr, Expr] | None:
    form = NormalForm(branch.positive)
    return next(
        (p for p in _forms(left, right, branch) if _attempt(form.vanishes, p[0] - p[1])), None
    )


def differ(left: Expr, right: Expr, branch: RegionBranch) -> bool:
    """Whether no proof is worth looking for. This decides nothing."""
    assert branch.points.first is not None
    with suppress(Undefined, NotEvaluable):
        evaluate = Evaluator(branch.points.first, gauss(24))
        terms = [evaluate(branch.concrete(g)) for g in (*Add.make_args(left), -right)]
        return bool(abs(sum(terms)) > _PLAINLY * sum(map(abs, terms)) > _NOISE)
    return False


def compared(left: Expr, right: Expr, branch: RegionBranch) -> Decision:
    """`skipped` if the formulas agree, but no point of the region was found."""
    if branch.points.first is None:
        if branch.has_no_interior or _equal_forms(left, right, branch):
            return Decision(Verdict.SKIPPED)
        return Decision(Verdict.UNDECIDED, NO_POINT)
    if (branch.constraints or branch.kept or branch.level) and not differ(left, right, branch):
        left, right = _equal_forms(left, right, branch) or (left, right)
    left, right, domain = branch.concrete(left), branch.concrete(right), domain_of(branch)
    if right == 0 and _attempt(domain.normal_form().vanishes, left):
        left, right = left + 1, S.One  # beside 0, rounding would pass for a difference
    decision = decide(left, right, domain)
    is_needed = (c for c in decision.conditions if not _is_a_sign(c, branch))
    return replace(decision, conditions=tuple(is_needed))


def _is_a_sign(condition: Expr, branch: RegionBranch) -> bool:
    """Whether it only repeats a bound of a range, as T ≠ 0 does for a T from 0.01 on."""
    return any(
        branch.region.facts.shows_nonnegative(g - S.One / 10**30)
        for g in ((condition.lhs, -condition.lhs) if condition.rel_op == "!=" else (condition.lhs,))
    )


def _cancelled_factor(printed: Expr, slope: Expr, branch: RegionBranch) -> Decision | None:
    form = NormalForm(branch.positive)
    for left, right in _forms(printed, slope, branch):
        multiplier = _attempt(lambda a, b: ratio(form(a), form(b)), left, right)
        if multiplier is None:
            continue
        parts = doubtful_parts(multiplier, branch)
        # What is cancelled must not be the condition itself, as in 1 = 0.
        if parts and len(cleared(form(left))[0]) < 2:
            return None
        has_points = branch.points.first is not None
        concrete = map(branch.concrete, parts)
        if has_points and not all(keeps_its_sign(g, domain_of(branch)) for g in concrete):
            return None
        decision = compared(left, multiplier * right, branch)
        if decision.verdict is Verdict.SKIPPED:
            return decision
        if decision.verdict is Verdict.PROVED:
            note = "" if multiplier == 1 else f"it is the slope times {plain(signsimp(multiplier))}"
            listed = [condition.lhs for condition in decision.conditions]
            new = (Ne(g, 0, evaluate=False) for g in parts if -g not in listed)
            conditions = (*decision.conditions, *new)
            return Decision(Verdict.PROVED, note, conditions)
    return None


def as_multiple(printed: Expr, slope: Expr, branch: RegionBranch) -> Decision | None:
    """The verdict, if `printed` is the slope or the slope times a factor."""
    if branch.points.first is not None and not differ(printed, slope, branch):
        decision = compared(printed, slope, branch)
        if decision.verdict in (Verdict.PROVED, Verdict.CONSISTENT):
            return decision
    return _cancelled_factor(printed, slope, branch)


def as_condition(
    printed: Expr, slopes: Sequence[Expr], branch: RegionBranch, x: Symbol
) -> Decision:
    """Whether `printed` = 0 is the first-order condition in x, perhaps with a factor cancelled.

    `slopes` has one for each way to eliminate decisions. An author may have used the other
    conditions in it, so only a stationary point refutes it.
    """
    for slope in slopes:
        if multiple := as_multiple(printed, slope, branch):
            return multiple
    if branch.points.first is None and branch.has_no_interior:
        return Decision(Verdict.SKIPPED)
    model = branch.instance.model
    flat = [y for y in model.continuous if y == x or y in model.stationary]
    decision = compared(printed, S.Zero, branch.at_stationary_points(flat))
    if decision.verdict is Verdict.REFUTED:
        return replace(decision, reason="it fails where the gradient vanishes")
    reason = "it is not the slope times a factor of one sign"
    if decision.verdict is Verdict.PROVED:
        reason += ", though it holds where the gradient vanishes; to claim that, mark the decision"
    return Decision(Verdict.UNDECIDED, reason)
