"""Branch and bound: cut the box with the lowest bound, until that bound meets the best point."""

from collections.abc import Iterable
from contextlib import suppress
from heapq import heappop, heappush
from math import inf, ulp

from flint import arb

from ramp_sym.numeric.certify.boxes import Bounded, Box
from ramp_sym.numeric.certify.points import Feasible, feasible_near
from ramp_sym.proof.balls.taylor import INFINITY, Empty, Unknown
from ramp_sym.proof.budget import check_time

_RELATIVE, _ABSOLUTE, _NEXT_TO_ZERO = 1e-9, 1e-7, 1e-15
_PATIENCE = 400  # boxes, before the slower form with integrals is tried
_WORTH_A_CUT = 0.5  # the share of a shortfall that may remain, if no other side is to be tried
_MOST_SKEW = 2.0**-40


def tolerance(value: float) -> float:
    """The gap that is aimed at."""
    return max(min(_RELATIVE * abs(value), _ABSOLUTE), 4 * ulp(value), _NEXT_TO_ZERO)


class Search:
    """The open boxes always hold every feasible point. The best point only says when to stop."""

    def __init__(self, best: Feasible | None) -> None:
        self.best, self.boxes = best, 0
        self._open: list[tuple[arb, int, int, Box]] = []
        self._serial = 0

    @property
    def enough(self) -> arb:
        return arb(self.best.value - tolerance(self.best.value)) if self.best else INFINITY

    def _bounded(self, box: Box) -> Bounded:
        check_time()
        self.boxes += 1
        found = box.bounded(self.enough, thorough=self.boxes > _PATIENCE)
        value = self.best.value if self.best else inf
        if found.bound < self.enough and found.hope < value:
            with suppress(Unknown, Empty):
                point = feasible_near(box.problem, box.constants, box.decisions(found.likely))
                if point and point.value < value:
                    self.best = point
        return found

    def _keep(self, box: Box, bound: arb, depth: int) -> None:
        self._serial += 1
        heappush(self._open, (bound, depth, self._serial, box))

    def _cut(self, box: Box, bound: arb) -> list[tuple[Box, arb]]:
        """In two, across the widest side, unless another does much more for the bound."""
        widths = box.widths()
        sides = sorted(range(len(widths)), key=lambda index: -widths[index])
        cuts = []
        for index in sides:
            if widths[index] <= _MOST_SKEW * widths[sides[0]]:
                break
            halves = [(half, max(self._bounded(half).bound, bound)) for half in box.halves(index)]
            cuts.append(halves)
            before = float(self.enough - bound)
            after = sum(max(float(self.enough - low), 0) for _, low in halves) / 2
            if not before < inf or after <= _WORTH_A_CUT * before:
                return halves
        return cuts[0]

    def run(self, boxes: Iterable[Box]) -> tuple[arb, Box | None]:
        """The lowest bound, and the box that has it if that is too low but cannot be cut."""
        for box in boxes:
            self._keep(box, self._bounded(box).bound, 0)
        while self._open and self._open[0][0] < self.enough:
            bound, depth, _, box = heappop(self._open)
            if not any(box.widths()):
                if (again := box.bounded(self.enough, thorough=True).bound) < self.enough:
                    return bound, box
                self._keep(box, again, depth)
                continue
            for half, low in self._cut(box, bound):
                self._keep(half, low, depth + 1)
        return self._open[0][0] if self._open else INFINITY, None
