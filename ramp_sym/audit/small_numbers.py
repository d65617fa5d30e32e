"""A counterexample in small whole numbers, which a reader can check by hand."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sympy import Expr, Integer, Rational, S, Symbol

from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.opinion.review import objection, objection_to_sign
from ramp_sym.audit.orders import Orders
from ramp_sym.audit.sampling import Sampler
from ramp_sym.audit.sign_evidence import compared
from ramp_sym.audit.signs import ALLOWED
from ramp_sym.audit.territory import Obligation
from ramp_sym.proof.counterexample import Comparison
from ramp_sym.proof.decide import Decision
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point, Undefined
from ramp_sym.proof.functions import calls_in
from ramp_sym.proof.integrals import has_integral

# At 0 and 1, and where two letters are equal, many a wrong correction would seem right too.
_SIZES = (
    *map(Integer, (*range(2, 13), 1)),
    *(Rational(n, 2) for n in (1, 3, 5, 7)),
    *(Rational(n, 10) for n in (*range(1, 5), *range(6, 10), 11, 12)),
)
_VISIBLE = 1e-3  # the least share of the sides by which they must differ
_LARGEST = 1e9  # of a side
_FAITHFUL = 1e-7  # of the difference: the floats of the search for a correction must be this good


def _candidates(value: Expr, rank: int) -> Iterator[Expr]:
    sizes = dict.fromkeys((Integer(rank + 2), *_SIZES))
    signs = (1, -1) if value.is_negative else (1,)
    yield from (sign * size for size in sizes for sign in signs)
    yield from (Rational(f"{float(value):.{digits}g}") for digits in (1, 2, 3))


def _simplest(start: Point, sampler: Sampler, fails: Callable[[Point], bool]) -> Point:
    """All values at once, in the order of those found; else one by one, from the largest."""
    free = {x: v for x, v in start.values.items() if x not in (sampler.fixed or {})}
    evaluate = Evaluator(start)
    ranks = {
        x: rank for rank, x in enumerate(sorted(free, key=lambda x: (abs(evaluate(x)), x.name)))
    }
    by_name = {x: Integer(rank + 2) for rank, x in enumerate(sorted(free, key=str))}
    by_size = {x: Integer(rank + 2) * (-1 if evaluate(x) < 0 else 1) for x, rank in ranks.items()}
    for values in (by_name, by_size):
        if sampler.could_draw(point := sampler.moved(start, values)) and fails(point):
            return point
    point, taken = start, dict[Symbol, Expr]()
    for x in (*reversed(ranks), *reversed(ranks)):  # a later value may make room for an earlier
        others = {abs(value) for name, value in taken.items() if name != x}
        for value in _candidates(free[x], ranks[x]):
            moved = sampler.moved(point, {x: value})
            if abs(value) not in others and sampler.could_draw(moved) and fails(moved):
                point, taken[x] = moved, value
                break
    return point


def _plainer(
    left: Expr, right: Expr, found: Comparison, sampler: Sampler, is_equality: bool
) -> Comparison | None:
    def fails(point: Point) -> bool:
        with suppress(Undefined, NotEvaluable):
            a, b = map(Evaluator(point), (left, right))
            gap = abs(a - b) if is_equality else (a - b) * found.sign
            return bool(gap > _VISIBLE * (abs(a) + abs(b)) and abs(a) + abs(b) < _LARGEST)
        return False

    with suppress(Undefined, NotEvaluable):
        point = _simplest(found.point, sampler, fails)
        other = compared(left, right, point) if point is not found.point else None
        if other and other.differ and (is_equality or other.sign == found.sign):
            a, b = map(Evaluator(point), (left, right))
            return other if abs(a - b - float(other.gap)) < _FAITHFUL * abs(a - b) else None
    return None


def _restated(
    claim: Claim,
    decision: Decision,
    failure: Obligation[Any],
    sides: tuple[Expr, Expr],
    sign: str,
    is_right: bool | None,
) -> Decision:
    territory, found = claim.territory, decision.counterexample
    if territory.has_model or not isinstance(territory, Orders) or not (found and found.differ):
        return decision
    if any(map(has_integral, sides)) and any(map(calls_in, sides)):  # nobody's work by hand
        return decision
    is_equality = is_right is None and sign in ("=", "~")
    if (other := _plainer(*sides, found, territory.sampler(failure), is_equality)) is None:
        return decision
    plainer = replace(decision, counterexample=other)
    if is_equality:
        return decision if objection(claim, plainer, failure) else plainer
    denied = objection_to_sign(claim, plainer, failure, ALLOWED[sign], is_right)
    return decision if denied else plainer


def in_small_numbers(claim: Claim, decision: Decision, failure: Obligation[Any]) -> Decision:
    """The refutation of a link at a plainer point, if one passes the second opinion too."""
    if claim.territory.has_model:
        return decision
    sign = claim.statement.signs[failure.side - 1]
    return _restated(claim, decision, failure, (failure.printed, failure.expected), sign, None)


def sign_in_small_numbers(
    claim: Claim, decision: Decision, failure: Obligation[Any], sign: str, is_right: bool
) -> Decision:
    """The same for a last sign, as `decide_sign` has refuted it."""
    formula = failure.printed if is_right else failure.expected
    return _restated(claim, decision, failure, (formula, S.Zero), sign, is_right)
