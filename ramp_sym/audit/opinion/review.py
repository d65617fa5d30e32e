"""Whether the text, evaluated as it stands, bears out a proof or a refutation."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from flint import acb

from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.opinion.sides import Sides
from ramp_sym.audit.territory import Obligation
from ramp_sym.proof.decide import Decision, Verdict
from ramp_sym.proof.evaluate import NotEvaluable, Undefined

_BITS = (14, 48, 128, 512, 2048, 10_000)
_TIGHT = 2.0**-10  # of a value; where both may be 0, the square of this is the limit
_MOST_POINTS, _MOST_WITHOUT_BOUND = 24, 3
_FEW_BRANCHES, _SPREAD = 24, 2

_DENIED = "the text, evaluated directly, does not bear out the algebra"
_NO_BOUND = "the text, evaluated directly, gives no reliable value to confirm the algebra"
_OUTSIDE = "no point was found that meets the conditions as they are written"


class _Objection(Exception):
    """Why one point confirms nothing."""


def objection(claim: Claim, decision: Decision, failure: Obligation[Any] | None) -> str | None:
    """Why a `proved` or a `refuted` cannot stand, if so."""
    if decision.verdict is Verdict.REFUTED:
        assert failure is not None
        return _to_refutation(claim, failure, decision)
    if decision.verdict is not Verdict.PROVED:
        return None
    return next(filter(None, (_to_proof(claim, o) for o in _reviewed(claim))), None)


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


def _to_refutation(claim: Claim, failure: Obligation[Any], decision: Decision) -> str | None:
    found = decision.counterexample
    assert found is not None
    reason = None
    for seed in range(_MOST_POINTS):  # letters that SymPy cancelled are still to be chosen
        try:
            sides = Sides(claim, failure, found.point, seed=seed)
            next(pair for pair in _balls(sides, _BITS[-1]) if not pair[0].overlaps(pair[1]))
            return None
        except Undefined as error:
            reason = reason or _no_value(error)
        except NotEvaluable as error:
            reason = reason or f"{_NO_BOUND}: {error}"
        except _Objection as error:
            if str(error) != _OUTSIDE:
                return str(error)
            reason = reason or _OUTSIDE
    return reason


def _is_tight(a: acb, b: acb) -> bool:
    blur = a.rad() + b.rad()
    if a.contains(0) and b.contains(0):
        return bool(blur < _TIGHT**2)
    return bool(blur < _TIGHT * (a.abs_lower() + b.abs_lower()))


def _to_proof(claim: Claim, obligation: Obligation[Any]) -> str | None:
    """One point at which both sides have a value settles it."""
    territory, reason, unbounded = claim.territory, None, 0
    translated = not territory.equates_values(obligation)
    for seed, point in enumerate(islice(territory.domain(obligation).points(), _MOST_POINTS)):
        try:
            sides = Sides(claim, obligation, point, translated=translated, seed=seed)
            for a, b in _balls(sides, _BITS[3]):
                if not a.overlaps(b):
                    return _DENIED
                if _is_tight(a, b):
                    return None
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
