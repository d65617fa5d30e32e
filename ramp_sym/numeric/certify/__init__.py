"""A proof that an optimum is global, by branch and bound in ball arithmetic."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import inf, isclose, isfinite, nextafter

from flint import arb

from ramp_sym.errors import located
from ramp_sym.model.instance import Instance
from ramp_sym.model.model import Choices
from ramp_sym.numeric.certify.boxes import Box
from ramp_sym.numeric.certify.points import Feasible, feasible_near
from ramp_sym.numeric.certify.problem import problems_of
from ramp_sym.numeric.certify.search import AIM, Search, gap
from ramp_sym.proof import budget
from ramp_sym.proof.balls.precision import precision
from ramp_sym.proof.balls.scope import Scope
from ramp_sym.proof.balls.taylor import BITS, Empty, Unknown

__all__ = ["Certificate", "certify"]

_CLEARLY = 4  # times the gap aimed at, by which a point must beat the given one to be reported
_SAME_POINT = 1e-7
_PROMISED = 1e-6  # the widest gap that counts as a proof


@dataclass(frozen=True)
class Certificate:
    """`bound` is a value that no feasible point can beat, or None if none was proved.

    `reason` says what was proved, or why nothing was. `better` holds the choices and decisions of
    a feasible point that beats the given one; the bound is then next to that point's objective.
    """

    bound: float | None
    reason: str
    better: tuple[Choices, Mapping[str, float]] | None = None

    def beside(self, objective: float) -> "Certificate":
        """Itself if its bound is next to this objective; a bound that is not proves no optimum."""
        if self.bound is None or abs(self.bound - objective) <= _PROMISED * max(abs(objective), 1):
            return self
        return Certificate(None, f"Not proved: the bound {self.bound!r} is not at the objective.")


def _given_point(
    boxes: Sequence[Box], choices: Choices, decisions: Mapping[str, float]
) -> Feasible | None:
    """With its value in the region that it lies in, or misses by rounding only."""
    candidates = []
    for box in boxes:
        if dict(box.problem.choices) == dict(choices):
            axes = box.problem.searched
            start = {axis.symbol.name: float(decisions[axis.symbol.name]) for axis in axes}
            values = [
                round(x, 0) if a.whole else x for a, x in zip(axes, start.values(), strict=True)
            ]
            if point := feasible_near(box.problem, box.constants, values):
                pairs = [(x, point.decisions[name]) for name, x in start.items()]
                if all(isclose(a, b, rel_tol=_SAME_POINT, abs_tol=1e-12) for a, b in pairs):
                    candidates.append((sum(abs(a - b) for a, b in pairs), point))
    return min(candidates, key=lambda pair: pair[0])[1] if candidates else None


def _rounded_down(bound: arb) -> float:
    nearest = float(bound)
    return nearest if arb(nearest) <= bound else nextafter(nearest, -inf)


def _place(box: Box) -> str:
    with suppress(Unknown, Empty):
        pairs = zip(box.problem.searched, box.decisions([0.0] * len(box.sides)), strict=True)
        return ", ".join(f"{axis.symbol} = {value:.6g}" for axis, value in pairs)
    return "an end of a range"


def _outcome(search: Search, boxes: Sequence[Box], maximise: bool) -> tuple[float | None, str]:
    lowest, stuck = search.run(boxes)
    if stuck:
        return None, f"Not proved: the objective could not be bounded next to {_place(stuck)}."
    if not isfinite(bound := _rounded_down(lowest)):
        return None, "Not proved: the model has no feasible point."
    bound, side = (-bound, "above") if maximise else (bound, "below")
    boxes_used = f"{search.boxes:,} {'box' if search.boxes == 1 else 'boxes'}"
    return (
        bound,
        f"No feasible point is {side} {bound!r}: proved in ball arithmetic on {boxes_used}.",
    )


def certify(
    instance: Instance,
    choices: Choices,
    decisions: Mapping[str, float],
    time_limit: float = 120.0,
) -> Certificate:
    """Prove that no feasible point of `instance` beats a given one, or find one that does.

    The point has the alternatives `choices`, and `decisions` holds the value of each name in
    [decide] and [find]. It only speeds the proof, which holds whatever the point is. The work
    stops after `time_limit` seconds.
    """
    given, search = None, Search()
    try:
        with located(source=instance.source), budget.time_limit(time_limit), precision(BITS):
            constants, boxes = Scope(), []
            for problem in problems_of(instance):
                with suppress(Empty):
                    boxes.append(Box.around(problem, constants))
            given = search.best = _given_point(boxes, choices, decisions)
            bound, reason = _outcome(search, boxes, instance.model.maximise)
    except budget.OutOfTime:
        bound, reason = None, f"Not proved in {time_limit:g} s, after {search.boxes:,} boxes."
    except Unknown:
        bound, reason = None, "Not proved: the range of a whole decision could not be bounded."
    best = search.best
    if best and (not given or best.value < given.value - _CLEARLY * gap(best.value, AIM)):
        return Certificate(bound, reason, (best.choices, best.decisions))
    return Certificate(bound, reason)
