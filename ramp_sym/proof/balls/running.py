"""An integral from a fixed end, asked for at many places by an integral around it."""

from bisect import bisect
from contextlib import suppress

from flint import acb, arb

from ramp_sym.proof.balls.arithmetic import Function, integrate
from ramp_sym.proof.balls.germ import Germ
from ramp_sym.proof.evaluate import Undefined


class RunningIntegral:
    """Each place is reached from a known one beside it, so that no stretch is done twice."""

    def __init__(self, f: Function, start: acb) -> None:
        self._f, self._start = f, start
        self._places: list[arb] = []
        self._values: list[acb] = []

    def __call__(self, end: acb, analytic: bool) -> acb:
        if end.is_finite() and not isinstance(end, Germ):
            with suppress(Undefined):  # perhaps only at the centre of a wide ball
                centre = end.real.mid()
                rim = (end - centre) * self._f(end.union(acb(centre)), analytic)
                if rim.is_finite() and (known := self._at(centre)).is_finite():
                    return known + rim
        return integrate(self._f, self._start, end, analytic)

    def _at(self, place: arb) -> acb:
        index = bisect(self._places, place)
        if index and self._places[index - 1] == place:
            return self._values[index - 1]
        start, known = self._start, acb(0)
        is_above = place > start.real
        # First towards the start, since the way back subtracts and may lose digits.
        for k in (index - 1, index) if is_above else (index, index - 1):
            if 0 <= k < len(self._places) and (self._places[k] > start.real) == is_above:
                start, known = acb(self._places[k]), self._values[k]
                break
        found = known + integrate(self._f, start, acb(place), False)
        if found.is_finite():
            self._places.insert(index, place)
            self._values.insert(index, found)
        return found
