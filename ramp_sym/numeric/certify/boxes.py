"""Boxes of decisions, and a bound on the objective in each.

A side of a box is a share of its axis's range, from 0 to 1, so that a range which depends on
earlier decisions has straight edges. The side of a whole decision holds the numbers themselves.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import arb

from ramp_sym.numeric.certify.problem import Problem
from ramp_sym.numeric.certify.relaxation import relax
from ramp_sym.proof.balls.scope import FULL_ACCURACY, Scope
from ramp_sym.proof.balls.taylor import INFINITY, ONE, ZERO, Empty, Taylor, Unknown

Side = tuple[arb, arb]
_ORDERS = {1: 5, 2: 4}  # of the Taylor models, by the number of variables
_LOWEST_ORDER = 3
_THINNEST = 2.0**-120


class Bounded(NamedTuple):
    """No feasible point of the box is below `bound`. `likely` may have about the value `hope`."""

    bound: arb
    hope: float = float("inf")
    likely: tuple[float, ...] = ()  # a place on each side


@dataclass(frozen=True)
class Box:
    problem: Problem
    constants: Scope = field(repr=False)  # shared by all boxes
    sides: tuple[Side, ...]

    @classmethod
    def around(cls, problem: Problem, constants: Scope) -> Box:
        """The box that holds every feasible point. Raises `Empty` if there is none."""
        sides: list[Side] = []
        for axis in problem.searched:
            side = ZERO, ONE
            if axis.whole:
                scope = cls(problem, constants, tuple(sides)).scope()
                side = scope(axis.low).low.ceil(), scope(axis.high).high.floor()
                if not (side[0].is_integer() and side[1].is_integer()):
                    raise Unknown
                if side[0] > side[1]:
                    raise Empty
            sides.append(side)
        return cls(problem, constants, tuple(sides))

    def scope(self) -> Scope:
        """Each axis as a Taylor model, as far as the box has sides."""
        free = [index for index, (low, high) in enumerate(self.sides) if low < high]
        order = _ORDERS.get(len(free), _LOWEST_ORDER)
        widest = min(max(self.widths(), default=0), 1)
        accuracy = max(1e-4 * widest**4, FULL_ACCURACY)
        scope, sides = self.constants, enumerate(self.sides)
        for x, low, high, whole, formula in self.problem.axes:
            if formula is not None:
                try:
                    value = scope(formula).within(scope(low).low, scope(high).high)
                except Unknown:
                    value = Taylor.between(scope(low).low, scope(high).high)
            elif (entry := next(sides, None)) is None:
                break
            else:
                index, side = entry
                value = Taylor.variable(free.index(index) if index in free else 0, *side, order)
                if not whole:
                    start, end = scope(low), scope(high)
                    length = scope(high - low).within(ZERO, INFINITY)
                    value = start.plus(length.times(value)).tightened().within(start.low, end.high)
            scope = scope.where({x: value}, self.problem.nonnegative, accuracy)
        return scope

    def widths(self) -> list[float]:
        """How much each side needs to be cut. It is 0 if it cannot be."""
        widths = (float(high - low) for low, high in self.sides)
        return [width if width > _THINNEST else 0 for width in widths]

    def halves(self, index: int) -> tuple[Box, Box]:
        low, high = self.sides[index]
        end = start = (low + high) / 2
        if self.problem.searched[index].whole:
            end, start = end.floor(), end.floor() + 1
        first, second = (
            Box(self.problem, self.constants, (*self.sides[:index], side, *self.sides[index + 1 :]))
            for side in ((low, end), (start, high))
        )
        return first, second

    def decisions(self, places: Sequence[float]) -> list[float]:
        """The values of the searched axes at a place, from -1 to 1, on each side with a width."""
        axes, remaining, sides = self.problem.searched, iter(places), []
        for axis, (low, high) in zip(axes, self.sides, strict=True):
            at = low if low == high else (low + (high - low) * (next(remaining) + 1) / 2).mid()
            sides.append(((at + 0.5).floor(),) * 2 if axis.whole else (at, at))
        scope = Box(self.problem, self.constants, tuple(sides)).scope()
        return [float(scope(axis.symbol).ball) for axis in axes]

    def _open_margins(self, scope: Scope) -> list[Taylor]:
        """Those that may fail somewhere. Raises `Empty` if one fails everywhere."""
        margins = []
        for value, strict in self.problem.margins:
            with suppress(Unknown):
                margin = scope(value)
                if margin.high < 0 or (strict and margin.high == 0):
                    raise Empty
                if margin.low <= 0:  # at 0 its interval may have been cut off
                    margins.append(margin)
        return margins

    def bounded(self, enough: arb, thorough: bool = False) -> Bounded:
        """`thorough` tries the form with integrals as well, unless the bound reaches `enough`."""
        problem, size = self.problem, sum(low < high for low, high in self.sides)
        best = Bounded(-INFINITY)
        try:
            scope = self.scope()
            margins = self._open_margins(scope)
            forms = [problem.objective, problem.over_one_denominator]
            for form in dict.fromkeys(forms + ([problem.with_integrals] if thorough else [])):
                if best.bound.is_finite() and form is not problem.with_integrals:
                    continue
                with suppress(Unknown):
                    bound, point, hope = relax(scope(form), margins, size)
                    if bound >= best.bound:
                        best = Bounded(bound, hope, tuple(map(float, point)))
                if best.bound >= enough:
                    break
            if not best.bound.is_finite() and relax(Taylor.of(ZERO), margins, size).bound > 0:
                raise Empty
        except Empty:
            return Bounded(INFINITY)
        except Unknown:
            pass
        return best
