"""Where a sequence of balls is heading. No finite number of terms proves that.

So these balls are estimates, a few times as wide as the last steps. They can only confirm or deny
a closed form that was proved. A sequence that does not settle gets no bound.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise, takewhile

from flint import acb, arb, ctx, fmpq

from ramp_sym.proof.balls.arithmetic import Function, effort, integrate
from ramp_sym.proof.balls.germ import UNBOUNDED
from ramp_sym.proof.balls.precision import precision
from ramp_sym.proof.budget import check_time
from ramp_sym.proof.evaluate import NotEvaluable

_GUARD = 48  # bits of the working precision that are not aimed at
_MOST_BITS, _MOST_BITS_OF_QUADRATURE = 256, 1000
_SAFETY = 4
_RUNAWAY = 2**256
_FIRST_OCTAVES, _OCTAVES_OF_TERMS, _OCTAVES_OF_RANGE = 7, 13, 48
_CANCELLATIONS = (0, 1, 2, 4, 8)  # powers of the step that a formula may lose to cancellation
_EVALUATIONS = 100_000


def _aim() -> int:
    return min(max(ctx.prec - _GUARD, 12), _MOST_BITS)


def _widened(value: acb, error: arb) -> acb:
    blur = arb(0, _SAFETY * error.abs_upper())
    return value + (acb(blur) if value.imag.is_zero() else acb(blur, blur))


def direction(end: fmpq | acb) -> int:
    """1 for ∞, -1 for -∞, and 0 for anything else."""
    if isinstance(end, fmpq) or end.is_finite() or not end.real.rad().is_zero():
        return 0
    return bool(end.real > 0) - bool(end.real < 0)


def limit(f: Callable[[fmpq], acb]) -> acb:
    """That of f(n) as n grows."""
    try:
        return _far_out(f)
    except NotEvaluable:  # n may count the terms of a sum
        return _by_octaves(f(fmpq(n)) for n in _counts())


def at_infinity(f: Function, side: int, analytic: bool) -> acb:
    return limit(lambda n: f(acb(side * n), analytic))


def _far_out(f: Callable[[fmpq], acb]) -> acb:
    """From three huge whole n, each about the square of the one before."""
    aim = _aim()
    values = (_accurate(f, fmpq(3 ** (aim * 2**k // 2) + k), aim) for k in range(3))
    if len(found := list(takewhile(acb.is_finite, values))) < 3:
        return UNBOUNDED
    a, b, c = found
    if not (c - b).abs_lower() * 2 <= (b - a).abs_upper():
        return UNBOUNDED
    return _widened(c, abs(c - b))


def _accurate(f: Callable[[fmpq], acb], n: fmpq, aim: int) -> acb:
    for lost in _CANCELLATIONS:
        bits = 2 * aim + lost * n.height_bits()
        with precision(bits + _GUARD), effort(bits, _EVALUATIONS):
            value = f(n)
            if value.is_finite() and value.rad() * 2 ** (aim + 12) < 1 + value.abs_lower():
                break
    return value


def _by_octaves(values: Iterable[acb]) -> acb:
    """The limit of f(n), from values at which n doubles: a power of n then falls geometrically."""
    seen: list[acb] = []
    best = UNBOUNDED
    for value in values:
        check_time()
        if not value.is_finite() or value.abs_lower() > _RUNAWAY:
            break
        seen.append(value)
        if len(seen) >= _FIRST_OCTAVES:
            best = _extrapolated(seen[-_FIRST_OCTAVES:])
            if best.is_finite() and best.rad() * 2 ** _aim() < max(map(acb.abs_lower, seen)):
                break
    return best


def _extrapolated(values: list[acb]) -> acb:
    """By Aitken's rule, while the steps shrink: it gives a divergent sequence a value too."""
    best = UNBOUNDED
    while len(values) >= 3:
        steps = [b - a for a, b in pairwise(values)]
        before, last = steps[-2:]
        if last.contains(0) or abs(last) * 2 < abs(before):
            error = abs(last)
        elif abs(last) < abs(before):
            error = abs(last) / (1 - abs(last / before))
        else:
            break
        found = _widened(values[-1], error)
        best = found if not best.is_finite() or found.rad() < best.rad() else best
        values = [
            v - b * b / (b - a) for v, (a, b) in zip(values[2:], pairwise(steps), strict=True)
        ]
    return best


def _counts() -> Iterator[int]:
    return (2 ** (octave + 1) for octave in range(_OCTAVES_OF_TERMS))


def endless(term: Callable[[fmpq], acb], first: int, join: Callable[[acb, acb], acb]) -> acb:
    """A sum or a product, as `join` says, from the index `first` on."""

    results = [term(fmpq(first))]

    def partial_results(more: int) -> Iterator[acb]:
        for count in _counts():
            while len(results) < count + more:
                results.append(join(results[-1], term(fmpq(first + len(results)))))
            yield results[count + more - 1]

    # After an even and after an odd number of terms, so that (-1)^n shows.
    return _by_octaves(partial_results(0)).union(_by_octaves(partial_results(1)))


def improper(f: Function, low: acb, high: acb, analytic: bool) -> acb:
    """An integral with one infinite end, or two."""
    if ctx.prec > _MOST_BITS_OF_QUADRATURE:
        return UNBOUNDED
    start = next((end for end in (low, high) if not direction(end)), acb(0))
    ends = ((sign, direction(end)) for sign, end in ((-1, low), (1, high)))
    return sum((sign * _tail(f, start, side, analytic) for sign, side in ends if side), acb(0))


def _tail(f: Function, start: acb, side: int, analytic: bool) -> acb:
    """The integral from `start` to side·∞."""

    def partial_integrals() -> Iterator[acb]:
        total = acb(0)
        for near, far in pairwise((0, *(2**octave for octave in range(_OCTAVES_OF_RANGE)))):
            total += integrate(f, start + side * near, start + side * far, analytic)
            yield total

    return _by_octaves(partial_integrals())
