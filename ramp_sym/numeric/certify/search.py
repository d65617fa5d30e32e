"""Branch and bound: cut the box with the lowest bound, until that bound meets the best point."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from heapq import heappop, heappush
from itertools import count
from math import inf, ulp

from flint import arb

from ramp_sym.numeric.certify.bounds import bounded
from ramp_sym.numeric.certify.boxes import Box
from ramp_sym.numeric.certify.points import Feasible, feasible_near
from ramp_sym.proof.balls.taylor import INFINITY, Empty, Unknown
from ramp_sym.proof.budget import check_time

# Gaps between the bound and the best point, each as (relative, absolute). Both must be met.
AIM = 1e-9, 1e-7
_SETTLE_FOR = 5e-7, 5e-7
_NEXT_TO_ZERO = 1e-15
_PATIENCE = 1000  # boxes, before the wider gap will do
_FIRST_TRIAL = 16  # cuts, before the form with integrals is tried
_MOST_SKEW = 2.0**-60


def gap(value: float, tolerances: tuple[float, float]) -> float:
    """What a bound may fall short of this value by."""
    relative, absolute = tolerances
    return max(min(relative * abs(value), absolute), 2 * ulp(value), _NEXT_TO_ZERO)


class Search:
    """The open boxes always hold every feasible point. The best point only says when to stop."""

    def __init__(self) -> None:
        self.best: Feasible | None = None
        self.boxes = 0
        self._tolerances = AIM
        self._open: list[tuple[arb, int, Box]] = []
        self._serial = count()
        self._pause = self._cuts_to_trial = _FIRST_TRIAL

    @property
    def _enough(self) -> arb:
        if self.best is None:
            return INFINITY
        return arb(self.best.value - gap(self.best.value, self._tolerances))

    def _add(self, box: Box, known: arb = -INFINITY) -> bool:
        """Bound a box, look for a better point in it, and say whether it needs the integrals."""
        check_time()
        self.boxes += 1
        found = bounded(box, self._enough)
        value = self.best.value if self.best else inf
        if found.bound < self._enough and found.hope < value:
            with suppress(Unknown, Empty):
                point = feasible_near(box.problem, box.constants, box.decisions(found.likely))
                if point and point.value < value:
                    self.best = point
        box = replace(box, with_integrals=found.needs_integrals)
        heappush(self._open, (max(found.bound, known), next(self._serial), box))
        return found.needs_integrals

    def _side_to_cut(self, box: Box) -> int:
        """The one whose width costs the bound most; of equals, the widest."""
        widths = box.widths()
        widest = min(max(widths), 1)
        sides = [index for index, width in enumerate(widths) if width > _MOST_SKEW * widest]
        if len(sides) == 1:
            return sides[0]
        enough = self._enough
        return max(sides, key=lambda i: (bounded(box.section(i), enough).bound, widths[i]))

    def _try_integrals(self, box: Box, bound: arb) -> None:
        """They are slow, so each trial that fails doubles the pause before the next."""
        helps = self._add(replace(box, with_integrals=True), bound)
        self._pause = self._cuts_to_trial = 0 if helps else 2 * self._pause + 1

    def run(self, boxes: Iterable[Box]) -> tuple[arb, Box | None]:
        """The lowest bound, and the box that has it if that is too low but cannot be cut."""
        for box in boxes:
            self._add(box)
        while self._open and self._open[0][0] < self._enough:
            bound, _, box = heappop(self._open)
            is_smallest = not any(box.widths())
            if is_smallest or self.boxes > _PATIENCE:
                self._tolerances = _SETTLE_FOR
            if is_smallest:
                last = max(bound, bounded(replace(box, with_integrals=True), self._enough).bound)
                if last < self._enough:
                    return bound, box
                heappush(self._open, (last, next(self._serial), box))
            elif (
                self._cuts_to_trial <= 0 and box.problem.has_closed_form and not box.with_integrals
            ):
                self._try_integrals(box, bound)
            else:
                self._cuts_to_trial -= 1
                for half in box.halves(self._side_to_cut(box)):
                    self._add(half, bound)
        return self._open[0][0] if self._open else INFINITY, None
