"""Boxes of decisions, with each decision as a Taylor model.

A side of a box is a share of its axis's range, from 0 to 1, so that a range which depends on
earlier decisions has straight edges. The side of a whole decision holds the numbers themselves.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from flint import arb

from ramp_sym.numeric.certify.problem import Problem
from ramp_sym.proof.balls.scope import FULL_ACCURACY, Chooser, Scope
from ramp_sym.proof.balls.taylor import INFINITY, ONE, ZERO, Empty, Taylor, Unknown

Side = tuple[arb, arb]
_ORDERS = {1: 5, 2: 4}  # of the Taylor models, by the number of variables
_LOWEST_ORDER = 3
_THINNEST = 2.0**-120


@dataclass(frozen=True)
class Box:
    problem: Problem
    constants: Scope = field(repr=False)  # shared by all boxes
    sides: tuple[Side, ...]
    with_integrals: bool = False  # whether that slower form is tried too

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

    def scope(self, choose: Chooser | None = None) -> Scope:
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
            scope = scope.where({x: value}, self.problem.nonnegative, accuracy, choose)
        return scope

    def widths(self) -> list[float]:
        """How much each side needs to be cut. It is 0 if it cannot be."""
        widths = (float(high - low) for low, high in self.sides)
        return [width if width > _THINNEST else 0 for width in widths]

    def _with_side(self, index: int, low: arb, high: arb) -> Box:
        return replace(self, sides=(*self.sides[:index], (low, high), *self.sides[index + 1 :]))

    def _middle(self, index: int) -> arb:
        middle = sum(self.sides[index], ZERO) / 2
        return middle.floor() if self.problem.searched[index].whole else middle

    def halves(self, index: int) -> tuple[Box, Box]:
        (low, high), middle = self.sides[index], self._middle(index)
        after = middle + 1 if self.problem.searched[index].whole else middle
        return self._with_side(index, low, middle), self._with_side(index, after, high)

    def section(self, index: int) -> Box:
        """The box with one side shrunk to its middle."""
        return self._with_side(index, self._middle(index), self._middle(index))

    def decisions(self, places: Sequence[float]) -> list[float]:
        """The values of the searched axes at a place, from -1 to 1, on each side with a width."""
        axes, remaining, sides = self.problem.searched, iter(places), []
        for axis, (low, high) in zip(axes, self.sides, strict=True):
            at = low if low == high else (low + (high - low) * (next(remaining) + 1) / 2).mid()
            sides.append(((at + 0.5).floor(),) * 2 if axis.whole else (at, at))
        scope = Box(self.problem, self.constants, tuple(sides)).scope()
        return [float(scope(axis.symbol).ball) for axis in axes]
