"""Whether the text, evaluated as it stands, bears out a verdict."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

from flint import acb
from sympy import Rational, S

from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.opinion.sides import Sides
from ramp_sym.audit.territory import Obligation
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.proof.decide import Decision, Verdict
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point, Undefined
from ramp_sym.proof.summation import whole_symbols

_BITS = (14, 48, 128, 512, 2048, 10_000)
_TIGHT = 2.0**-10  # of a value; where both may be 0, the square of this is the limit
_MOST_POINTS, _MOST_WITHOUT_BOUND = 24, 3
_FEW_BRANCHES, _SPREAD = 24, 2

_DENIED = "the text, evaluated directly, does not bear out the algebra"
_NO_BOUND = "the text, evaluated directly, gives no reliable value to confirm the algebra"
_OUTSIDE = "no point was found that meets the conditions as they are written"


class _Objection(Exception):
    """Why one point confirms nothing."""


# What two balls say of a verdict: True if they bear it out, and None if they are too wide to tell.
Test = Callable[[acb, acb], bool | None]
SidesAt = Callable[[Point], Sides]


def _differ(a: acb, b: acb) -> bool | None:
    return None if a.overlaps(b) else True


def _agree(a: acb, b: acb) -> bool | None:
    return (_is_tight(a, b) or None) if a.overlaps(b) else False


def _is_tight(a: acb, b: acb) -> bool:
    blur = a.rad() + b.rad()
    if a.contains(0) and b.contains(0):
        return bool(blur < _TIGHT**2)
    return bool(blur < _TIGHT * (a.abs_lower() + b.abs_lower()))


def objection(claim: Claim, decision: Decision, failure: Obligation[Any] | None) -> str | None:
    """Why a `proved` or a `refuted` cannot stand, if so."""
    if decision.verdict is Verdict.REFUTED:
        assert failure is not None
        return _at_the_counterexample(claim, failure, decision, _differ)
    if decision.verdict is not Verdict.PROVED:
        return None
    return _on_each_part(claim, _agree)


def objection_to_rounding(claim: Claim, rounded: Collection[Node]) -> str | None:
    """Why an `approximate` cannot stand, if so."""
    return _on_each_part(claim, lambda a, b: bool(a.overlaps(b)), rounded)


def objection_to_sign(
    claim: Claim,
    decision: Decision,
    failure: Obligation[Any] | None,
    allowed: Collection[int],
    is_right: bool | None,
) -> str | None:
    """The same for a sign: of the printed formula if that `is_right`, else of what it should be.

    With None, it is the sign of one side of an inequality less the side after it.
    """

    def has_one_of(signs: Collection[int]) -> Test:
        def test(printed: acb, other: acb) -> bool | None:
            value = {True: printed, False: other, None: other - printed}[is_right].real
            if value.contains(0):
                return (0 in signs and value.rad() < _TIGHT**2) or None
            return (1 if value > 0 else -1) in signs

        return test

    if decision.verdict is Verdict.REFUTED:
        assert failure is not None
        return _at_the_counterexample(claim, failure, decision, has_one_of({-1, 0, 1} - {*allowed}))
    if decision.verdict is not Verdict.PROVED:
        return None
    return _on_each_part(claim, has_one_of(allowed))


def _no_value(error: Undefined) -> str:
    return f"the formula as written has no value where it is claimed: it holds {error}"


def _balls(sides: Sides, most_bits: int) -> Iterator[tuple[acb, acb]]:
    """Ever tighter ones, at a point that is admissible."""
    trouble, failures = _NO_BOUND, 0
    for bits in _BITS:
        if (admissible := sides.is_admissible(bits)) is False:
            raise _Objection(_OUTSIDE)
        a, b = sides.values(bits)
        if admissible and a.is_finite() and b.is_finite():
            yield a, b
            trouble = _DENIED
        elif (failures := failures + 1) > 2:
            break
        if bits >= most_bits:
            break
    raise _Objection(trouble)


def _in_binary(point: Point) -> Point:
    """A point within rounding of this one, whose values are exact as balls."""
    evaluate = Evaluator(point)
    return point.moved({name: Rational(evaluate(name)) for name in point.values})


def _outcome(test: Test, at: SidesAt, beside: SidesAt, point: Point, most_bits: int) -> bool:
    """Raises `_Objection` if no precision settles it.

    An integral that is singular at an end has a bound only if that end is exact. So where there is
    none `at` the point, one is sought `beside` it.
    """

    def settled(sides: Sides) -> bool:
        return next(x for pair in _balls(sides, most_bits) if (x := test(*pair)) is not None)

    try:
        return settled(at(point))
    except _Objection as error:
        if str(error) != _NO_BOUND:
            raise
    return settled(beside(_in_binary(point)))


def _at_the_counterexample(
    claim: Claim, failure: Obligation[Any], decision: Decision, test: Test
) -> str | None:
    found = decision.counterexample
    assert found is not None
    reason = None
    for seed in range(_MOST_POINTS):  # letters that SymPy cancelled are still to be chosen
        try:
            sides = partial(Sides, claim, failure, seed=seed)
            return None if _outcome(test, sides, sides, found.point, _BITS[-1]) else _DENIED
        except Undefined as error:
            reason = reason or _no_value(error)
        except NotEvaluable as error:
            reason = reason or f"{_NO_BOUND}: {error}"
        except _Objection as error:
            if str(error) != _OUTSIDE:
                return str(error)
            reason = reason or _OUTSIDE
    return reason


def _on_each_part(claim: Claim, test: Test, rounded: Collection[Node] = ()) -> str | None:
    return next(
        filter(None, (_at_any_point(claim, o, test, rounded) for o in _reviewed(claim))), None
    )


def _telling_points(claim: Claim, obligation: Obligation[Any]) -> Iterable[Point]:
    """A sum with no terms hides a term that has no value."""
    points = islice(claim.territory.domain(obligation).points(), _MOST_POINTS)
    if not (counts := whole_symbols(obligation.printed) | whole_symbols(obligation.expected)):
        return points
    drawn = list(points)
    return [p for p in drawn if all(p.values.get(n, S.One).is_positive for n in counts)] or drawn


def _at_any_point(
    claim: Claim, obligation: Obligation[Any], test: Test, rounded: Collection[Node]
) -> str | None:
    """One point at which both sides have a value settles it."""
    territory, reason, unbounded = claim.territory, None, 0
    translated = not territory.equates_values(obligation)
    for seed, point in enumerate(_telling_points(claim, obligation)):
        try:
            sides = partial(Sides, claim, obligation, widened=rounded, seed=seed)
            at = partial(sides, translated=translated)
            # Beside the point, the equations of a model hold only nearly.
            beside = partial(sides, translated=territory.has_model)
            return None if _outcome(test, at, beside, point, _BITS[3]) else _DENIED
        except Undefined as error:
            reason = reason or _no_value(error)
        except NotEvaluable as error:
            reason = reason or f"{_NO_BOUND}: {error}"
        except _Objection as error:
            if str(error) == _OUTSIDE:
                reason = reason or _OUTSIDE
            elif (unbounded := unbounded + 1) == _MOST_WITHOUT_BOUND:
                return _NO_BOUND
    return reason or (_NO_BOUND if unbounded else None)


def _reviewed(claim: Claim) -> Iterator[Obligation[Any]]:
    """Each row and side. On a model, whose branches share the text, a spread of those will do."""
    groups: dict[object, list[Obligation[Any]]] = {}
    for obligation in claim.obligations:
        if claim.territory.has_point(obligation):
            groups.setdefault((obligation.row, obligation.side), []).append(obligation)
    for group in groups.values():
        yield from _spread(group, _SPREAD if claim.territory.has_model else _FEW_BRANCHES)


def _spread(group: Sequence[Obligation[Any]], count: int) -> Sequence[Obligation[Any]]:
    if len(group) <= count:
        return group
    return [group[step * (len(group) - 1) // (count - 1)] for step in range(count)]
