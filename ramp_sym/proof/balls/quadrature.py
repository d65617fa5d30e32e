"""Integrals with a proved error: tabulated antiderivatives, and Gauss's rule on Taylor models."""

from bisect import bisect
from collections.abc import Callable, Iterator
from functools import cache
from math import ceil, log
from typing import NamedTuple

from flint import acb, arb

from ramp_sym.proof.balls.precision import precision
from ramp_sym.proof.balls.taylor import BITS, ONE, UNIT, ZERO, Taylor, Unknown, degree, total
from ramp_sym.proof.budget import check_time

_TOLERANCE = 2.0**-72
_MOST_EVALUATIONS, _DEEPEST = 20_000, 160
_ELLIPSES = (2, 4, 16, 64)  # sums of the two half-axes
_MOST_NODES, _MOST_PANELS = 24, 64


class Integrand(NamedTuple):
    real: Callable[[Taylor], Taylor]
    analytic: Callable[[acb], acb]  # not finite where the integrand may not be analytic


class Antiderivative:
    """It is 0 at the first point asked for. Each other point is reached from the nearest known."""

    def __init__(self, integrand: Integrand) -> None:
        self._integrand = integrand
        self._points: list[arb] = []
        self._values: list[arb] = []

    def _at(self, point: arb) -> arb:
        index = bisect(self._points, point)
        neighbours = range(max(index - 1, 0), min(index + 1, len(self._points)))
        self._integrand.real(Taylor.of(point))  # raises if it has no value there
        value = ZERO
        if neighbours:
            nearest = min(neighbours, key=lambda k: abs(float(self._points[k] - point)))
            start, value = self._points[nearest], self._values[nearest]
            if start == point:
                return value
            value += self._between(start, point)
        self._points.insert(index, point)
        self._values.insert(index, value)
        return value

    def _between(self, start: arb, end: arb) -> arb:
        stopped: list[BaseException] = []

        def value(z: acb, must_be_analytic: bool) -> acb:
            try:
                if stopped:
                    return acb(0)
                check_time()
                found = self._integrand.analytic(z)
                if must_be_analytic or found.is_finite():
                    return found
                span = Taylor.of(z.real).within(min(start, end), max(start, end))
                return acb(self._integrand.real(Taylor.between(span.low, span.high)).ball)
            except Unknown:
                return acb("nan", "nan")
            except BaseException as error:  # it cannot pass through Arb's C code
                stopped.append(error)
                return acb(0)

        tolerances = {"rel_tol": _TOLERANCE, "abs_tol": _TOLERANCE}
        result = acb.integral(
            value, start, end, eval_limit=_MOST_EVALUATIONS, depth_limit=_DEEPEST, **tolerances
        )
        if stopped:
            raise stopped[0]
        if not result.is_finite():
            raise Unknown
        return result.real

    def continued(self, z: acb) -> acb:
        """On a complex box, if the integrand is analytic between it and the real line."""
        centre = z.real.mid()
        slope = self._integrand.analytic(z.union(acb(centre)))
        return self._at(centre) + (z - centre) * slope if slope.is_finite() else slope

    def __call__(self, x: Taylor) -> Taylor:
        if not x.ball.is_finite():
            raise Unknown
        if x.low == x.high:
            return Taylor.of(self._at(x.low))
        order = max(x.order, 1)
        slope = self._integrand.real(Taylor.variable(0, x.low, x.high, order))
        if slope.terms is None:
            raise Unknown
        centre, radius = (x.low + x.high) / 2, (x.high - x.low) / 2
        middle = self._at(centre.mid()) + (centre - centre.mid()) * slope.ball
        series = [middle, *[ZERO] * (order + 1)]
        for key, c in slope.terms.items():
            k = degree(key)
            series[k + 1] = c.mid() / ((k + 1) * radius**k)
            series[0] += c.rad() * radius * UNIT
        whole = Taylor.of(middle + radius * UNIT * slope.ball)
        return Taylor(x.into(series, centre), whole.low, whole.high, x.order).tightened()


@cache
def _gauss_rule(count: int) -> list[tuple[arb, arb]]:
    with precision(BITS):
        return [arb.legendre_p_root(count, k, weight=True) for k in range(count)]


def _nodes_needed(
    integrand: Integrand, middle: arb, half: arb, error: float
) -> tuple[int, arb] | None:
    """The fewest nodes that keep the error on [-1, 1] near this one, and a bound on that error.

    See Trefethen, Approximation Theory and Approximation Practice, theorem 19.3.
    """
    best = None
    for rho in _ELLIPSES:
        around = acb(UNIT * (rho + 1 / rho) / 2, UNIT * (rho - 1 / rho) / 2)
        try:
            size = integrand.analytic(middle + half * around)
        except Unknown:
            break
        factor = size.abs_upper() * 64 / (15 * (rho**2 - 1))
        if not (size.is_finite() and factor < 1e100):
            break
        count = 1 + max(ceil(log(max(float(factor) / error, 1)) / (2 * log(rho))), 1)
        if count <= (best[0] if best else _MOST_NODES):
            best = count, factor * UNIT / arb(rho) ** (2 * count - 2)
    return best


def integral(integrand: Integrand, low: Taylor, high: Taylor, accuracy: float) -> Taylor:
    """The integral, whose integrand and ends may vary on the box. `accuracy` is an aim only."""
    length = high.minus(low).tightened()

    def point(share: Taylor) -> Taylor:
        found = low.plus(length.times(share)).tightened()
        return found.within(min(low.low, high.low), max(low.high, high.high))

    def crude(start: arb, end: arb) -> Taylor:
        return integrand.real(point(Taylor.between(start, end))).scaled(end - start)

    def means() -> Iterator[Taylor]:
        size = integrand.real(point(Taylor.of(ONE / 2))).ball.abs_upper()
        error = accuracy * min(max(float(size), 1e-30), 1e100)
        panels, most = [(ZERO, ONE)], min(_MOST_PANELS, -2 * log(accuracy))
        for start, end in panels:
            check_time()
            middle, half = (start + end) / 2, (end - start) / 2
            centre = point(Taylor.of(middle)).ball
            if rule := _nodes_needed(integrand, centre, length.ball * half, error):
                for node, weight in _gauss_rule(rule[0]):
                    at = point(Taylor.of(middle + half * node))
                    yield integrand.real(at).scaled(weight * half)
                yield Taylor.of(rule[1] * half)
            elif len(panels) < most:
                panels += [(start, middle), (middle, end)]
            else:
                yield crude(start, end)

    return total(means()).times(length)
