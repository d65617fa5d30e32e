"""A lower bound on the objective at the feasible points of one box."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from flint import arb
from sympy import Expr

from ramp_sym.numeric.certify.boxes import Box
from ramp_sym.numeric.certify.problem import Problem
from ramp_sym.numeric.certify.relaxation import relax
from ramp_sym.proof.balls.scope import Scope
from ramp_sym.proof.balls.taylor import INFINITY, ZERO, Empty, Taylor, Unknown

_MOST_ASSUMED = 3  # cases that one box is bounded on both sides of
_MUCH_WORSE = 2  # times the shortfall


class Bounded(NamedTuple):
    """No feasible point of the box is below `bound`. `likely` may have about the value `hope`."""

    bound: arb
    hope: float = float("inf")
    likely: tuple[float, ...] = ()  # a place on each side
    needs_integrals: bool = False  # the closed form does much worse


class _Assumptions:
    """Settles the first cases that are open on a box: by these signs, and after them by -1.

    Regions have no cases but in sums, where they differ from term to term.
    """

    def __init__(self, signs: tuple[int, ...]) -> None:
        self._signs = signs
        self.margins: list[Taylor] = []

    def __call__(self, gap: Taylor) -> int | None:
        count = len(self.margins)
        if count == _MOST_ASSUMED:
            return None
        sign = self._signs[count] if count < len(self._signs) else -1
        self.margins.append(gap if sign > 0 else gap.negated())
        return sign

    def alternatives(self) -> Iterator[tuple[int, ...]]:
        """Signs for the rest of the points that the given signs cover."""
        for added in range(len(self.margins) - len(self._signs)):
            yield (*self._signs, *[-1] * added, 1)


def _open_margins(problem: Problem, scope: Scope) -> list[Taylor]:
    """Those that may fail somewhere. Raises `Empty` if one fails everywhere."""
    margins = []
    for value, strict in problem.margins:
        with suppress(Unknown):
            margin = scope(value)
            if margin.high < 0 or (strict and margin.high == 0):
                raise Empty
            if margin.low <= 0:  # at 0 its interval may have been cut off
                margins.append(margin)
    return margins


def _bounded(box: Box, enough: arb, assumptions: _Assumptions) -> Bounded:
    problem, size = box.problem, sum(low < high for low, high in box.sides)
    scope = box.scope(assumptions)
    margins = _open_margins(problem, scope)

    def by(form: Expr) -> Bounded:
        try:
            objective = scope(form)
        except Unknown:
            return Bounded(-INFINITY)
        bound, point, hope = relax(objective, margins + assumptions.margins, size)
        return Bounded(bound, hope, tuple(map(float, point)))

    best = by(problem.objective)
    if not best.bound.is_finite():
        best = by(problem.over_one_denominator)
    if not best.bound.is_finite() and relax(Taylor.of(ZERO), margins, size).bound > 0:
        raise Empty
    if box.with_integrals and best.bound < enough:
        other = by(problem.with_integrals)
        if not best.bound.is_finite():
            return other._replace(needs_integrals=True)
        if other.bound > best.bound:
            is_needed = _MUCH_WORSE * (enough - other.bound) < enough - best.bound
            return other._replace(needs_integrals=is_needed)
    return best


def bounded(box: Box, enough: arb) -> Bounded:
    """No more work is done once the bound reaches `enough`."""
    found = []
    pending: list[tuple[int, ...]] = [()]
    for signs in pending:
        assumptions = _Assumptions(signs)
        try:
            found.append(_bounded(box, enough, assumptions))
        except Empty:
            found.append(Bounded(INFINITY))
        except Unknown:
            return Bounded(-INFINITY)
        pending += assumptions.alternatives()
    return min(found, key=lambda part: part.bound)
