"""Real operations on Arb's complex balls, with integrals and derivatives.

Sums and products are Python's own. Each operation here returns a ball that holds the value, returns
one that is not finite if it found no bound, or raises `Undefined` if there is provably no value.

With `analytic`, a variable ranges over a complex box, and a result is finite only if it is analytic
there. An operand with no imaginary part cannot depend on that variable, and is treated as real.

Inside an integral, a ball may reach over the edge of a domain, as that of 1 - x² does under a root.
It then stands for the part that has a value: a stretch without one is missed only if it is too
short to change the digits asked for.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import reduce
from math import comb, factorial
from typing import NamedTuple

from flint import acb, arb, ctx

from ramp_sym.proof.balls.germ import SHARE, UNBOUNDED, Germ
from ramp_sym.proof.budget import check_time
from ramp_sym.proof.evaluate import Undefined

Function = Callable[[acb, bool], acb]  # of a ball, and of whether it must be analytic there
Condition = tuple[acb, str]  # a value, and how it compares with 0: "<", "<=", "=", "!=", ">=", ">"

Row = tuple[Iterable[Condition], Callable[[], acb]]

MOST_EVALUATIONS = 100_000
_UNIT = arb(0, 1)
_SQUARE = acb(_UNIT, _UNIT)
_ENTIRE = ("exp", "sin", "cos", "sinh", "cosh", "erf", "erfc", "erfi")
ELEMENTARY = (*_ENTIRE, "tan", "tanh", "atan", "log")
_SIGNS = {"<": {-1}, "<=": {-1, 0}, "=": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}
_HALVINGS, _RADII = 3, 6


@dataclass
class _Allowance:
    evaluations: int


class _Exhausted(Exception):
    """The allowance is spent."""


class _Aim(NamedTuple):
    bits: int
    allowance: _Allowance
    in_integral: bool = False
    rough: bool = False  # a variable ranges over a wide ball, so that only a bound is of use


_aim: ContextVar[_Aim | None] = ContextVar("aim", default=None)


@contextmanager
def _aiming(aim: _Aim) -> Iterator[None]:
    token = _aim.set(aim)
    try:
        yield
    finally:
        _aim.reset(token)


@contextmanager
def effort(bits: int, evaluations: int = MOST_EVALUATIONS) -> Iterator[None]:
    """Aim at so many bits in integrals and derivatives, which share so many evaluations.

    Without this, each aims at 5/8 of the working precision, and has an allowance of its own.
    """
    with _aiming(_Aim(bits, _Allowance(evaluations))):
        yield


def _current() -> _Aim:
    return _aim.get() or _Aim(ctx.prec * 5 // 8, _Allowance(MOST_EVALUATIONS))


def is_real(x: acb) -> bool:
    return bool(x.imag.is_zero())


def divide(above: acb, below: acb) -> acb:
    if below.is_zero():
        raise Undefined("a division by zero")
    if isinstance(above, Germ) or isinstance(below, Germ):
        return above * _whole_power(below, -1)
    return above / below


def _whole_power(base: acb, n: int) -> acb:
    if isinstance(base, Germ):
        if 0 < n <= 4:  # a product keeps the constant apart
            return reduce(lambda a, b: a * b, [base] * n)
        return base.raised(arb(n), lambda factor: _whole_power(factor, n))
    if not base.is_finite():
        return UNBOUNDED
    if n < 0:  # the power of a wide ball would hold 0
        return divide(acb(1), base) ** -n
    return base**n


def power(base: acb, exponent: acb, analytic: bool) -> acb:
    """A negative number has only whole powers, and 0⁰ is 1."""
    if not exponent.is_finite():
        return UNBOUNDED
    if exponent.is_exact() and (whole := exponent.unique_fmpz()) is not None:
        return _whole_power(base, int(whole))
    if isinstance(base, Germ) and is_real(exponent):
        return base.raised(exponent.real, lambda factor: power(factor, exponent, analytic))
    if not base.is_finite():
        return UNBOUNDED
    if not is_real(base) or base.real > 0:
        return (base.log(analytic=analytic) * exponent).exp()
    if not is_real(exponent):
        return UNBOUNDED
    x, p = base.real, exponent.real
    if x < 0 and not p.contains_integer():
        raise Undefined("a power of a negative number")
    if x.is_zero() and p < 0:
        raise Undefined("a division by zero")
    if not (p > 0 and (x >= 0 or _current().in_integral)) or x < 0:
        return UNBOUNDED
    if not x.upper() > 0:
        return acb(0)
    largest = x.upper() ** p
    return acb(largest * (_UNIT if p.contains_integer() else SHARE))


def root(x: acb, degree: int, analytic: bool) -> acb:
    """The real root: that of an odd degree has the sign of x."""
    exponent = divide(acb(1), acb(degree))
    if degree % 2 == 0 or x.real > 0:
        return power(x, exponent, analytic)
    if x.real < 0:
        return -power(-x, exponent, analytic)
    if isinstance(x, Germ):
        return x.raised(exponent.real, lambda factor: root(factor, degree, analytic))
    return power(acb(x.abs_upper()), exponent, False) * _UNIT if is_real(x) else UNBOUNDED


def log(x: acb, analytic: bool) -> acb:
    if isinstance(x, Germ):
        return x.logarithm(lambda factor: log(factor, analytic))
    if not is_real(x):
        return x.log(analytic=analytic) if x.is_finite() else UNBOUNDED
    if x.real <= 0:
        raise Undefined("the logarithm of a number that is not positive")
    return x.log() if x.real > 0 else UNBOUNDED


def elementary(name: str, x: acb, analytic: bool) -> acb:
    """One of `ELEMENTARY`, which are named as in SymPy."""
    if name == "log":
        return log(x, analytic)
    if not x.is_finite():
        return UNBOUNDED
    if name == "atan" and x.real.contains(0) and not abs(x.imag) < 1:  # its branch cuts
        return UNBOUNDED
    function: Callable[[acb], acb] = getattr(acb, name)
    return x.through(function) if isinstance(x, Germ) and name in _ENTIRE else function(x)


def absolute(x: acb, analytic: bool) -> acb:
    if isinstance(x, Germ):
        return x.raised(arb(1), lambda factor: absolute(factor, analytic))
    if not x.is_finite():
        return UNBOUNDED
    return x.real_abs(analytic=True) if analytic and not is_real(x) else acb(abs(x))


def maximum(values: Sequence[acb], analytic: bool) -> acb:
    if not all(value.is_finite() for value in values):
        return UNBOUNDED
    rivals = [x for x in values if not any(other.real > x.real for other in values)]
    if all(map(is_real, rivals)):
        return acb(reduce(arb.max, (x.real for x in rivals)))
    return rivals[0] if analytic and len(rivals) == 1 else UNBOUNDED


def minimum(values: Sequence[acb], analytic: bool) -> acb:
    return -maximum([-value for value in values], analytic)


def holds(value: acb, relation: str) -> bool | None:
    """Whether the real part stands in this relation to 0, or None if the ball does not tell."""
    if not value.is_finite():
        return None
    x = value.real
    signs = {s for s, out in ((-1, x >= 0), (0, not x.contains(0)), (1, x <= 0)) if not out}
    wanted = _SIGNS[relation]
    return True if signs <= wanted else None if signs & wanted else False


class _NoCase(Undefined):
    pass


def choose(rows: Iterable[Row], analytic: bool) -> acb:
    """The value of the first row whose conditions hold. No other row is computed."""
    possible: list[acb] = []
    for conditions, value in rows:
        doubts = []
        for gap, relation in conditions:
            if (truth := holds(gap, relation)) is False:
                break
            if truth is None:
                doubts.append(gap)
        else:
            if not doubts and not possible:
                return value()
            if not all(gap.is_finite() and is_real(gap) for gap in doubts):
                return UNBOUNDED
            try:
                possible.append(value())
            except _NoCase:  # its own cases leave a gap here
                if doubts:
                    continue
                break
            except Undefined:
                return UNBOUNDED
            if not doubts:
                return _hull(possible)
    if possible and _current().in_integral:  # kept wide, so that a gap between rows is looked for
        return _hull(possible) + _UNIT
    if possible or analytic:
        return UNBOUNDED
    raise _NoCase("none of the cases applies")


def _hull(values: Sequence[acb]) -> acb:
    return reduce(acb.union, values) if all(x.is_finite() for x in values) else UNBOUNDED


def _or_unbounded(value: Callable[[], acb]) -> acb:
    """For a place that may lie outside what was asked for."""
    try:
        return value()
    except Undefined:
        return UNBOUNDED


def _call(f: Function, x: acb, analytic: bool, aim: _Aim) -> acb:
    check_time()
    aim.allowance.evaluations -= 1
    if aim.allowance.evaluations < 0:
        raise _Exhausted
    token = _aim.set(aim)
    try:
        return f(x, analytic)
    finally:
        _aim.reset(token)


def _is_wide(x: acb, aim: _Aim) -> bool:
    return isinstance(x, Germ) or not x.is_finite() or x.rel_accuracy_bits() < aim.bits // 2


def _only_a_bound(f: Function, places: Sequence[acb], analytic: bool, aim: _Aim) -> bool:
    """What does not depend on the wide variable is computed in full, so callers may keep it."""
    if analytic or not aim.rough:
        return analytic
    if any(_is_wide(x, aim) for x in places):
        return True
    inside = sum(places, acb(0)) / len(places)
    return _is_wide(_or_unbounded(lambda: _call(f, inside, False, aim)), aim)


def integrate(f: Function, low: acb, high: acb, analytic: bool) -> acb:
    """The integral of f. An end may be singular, like a power or a logarithm, if it is exact."""
    if not (low.is_finite() and high.is_finite()):
        return UNBOUNDED
    if low == high:
        return acb(0)
    aim = _current()._replace(in_integral=True)
    rough = aim._replace(rough=True)
    try:
        if _only_a_bound(f, (low, high), analytic, aim):
            return _or_unbounded(lambda: _bound(f, low, high, analytic, rough))
        if not (is_real(low) and is_real(high)):
            return UNBOUNDED
        if _is_wide(low, aim) or _is_wide(high, aim):
            a, b = low.mid(), high.mid()
            rims = _or_unbounded(lambda: _rims(f, low, high, False, rough))
            return _between(f, a, b, aim) + rims
        return _between(f, low, high, aim)
    except _Exhausted:
        if _current().in_integral:
            raise
        return UNBOUNDED


def _rims(f: Function, low: acb, high: acb, analytic: bool, aim: _Aim) -> acb:
    """What an integral gains as its ends move away from their real centres."""
    total = acb(0)
    for end, sign in ((acb(low), -1), (acb(high), 1)):
        if not (end - (centre := acb(end.real.mid()))).is_zero():
            total += sign * (end - centre) * _call(f, end.union(centre), analytic, aim)
    return total


def _bound(f: Function, low: acb, high: acb, analytic: bool, aim: _Aim) -> acb:
    """A length times the values on the way."""
    whole = _or_unbounded(lambda: _call(f, low.union(high), analytic, aim))
    if whole.is_finite():
        return (high - low) * whole
    if isinstance(high, Germ) and high.constant == low and is_real(high) and high.order >= 0:
        return _tail(f, low, high.factor, analytic, aim) * SHARE

    def along(a: acb, b: acb, halvings: int) -> acb:
        found = (b - a) * _call(f, a.union(b), analytic, aim)
        for end, other, sign in ((a, b, 1), (b, a, -1)):
            if not found.is_finite() and end in (low, high):
                found = sign * _tail(f, end, other - end, analytic, aim)
        if found.is_finite() or not halvings:
            return found
        first = along(a, middle := ((a + b) / 2).mid(), halvings - 1)
        return first + along(middle, b, halvings - 1) if first.is_finite() else first

    rims = _rims(f, low, high, analytic, aim)
    if not rims.is_finite():
        return UNBOUNDED
    return rims + along(acb(low.real.mid()), acb(high.real.mid()), _HALVINGS)


def _tail(f: Function, end: acb, length: acb, analytic: bool, aim: _Aim) -> acb:
    """The integral from `end` over a signed length, from the leading power of f there."""
    value = _call(f, Germ(end, length, arb(1)), analytic, aim)
    factor, order = value.monomial if isinstance(value, Germ) else (value, arb(0))
    if order <= -1 and factor.is_finite() and not factor.contains(0):
        raise Undefined("an integral diverges")
    return length * factor / (order + 1) if order > -1 else UNBOUNDED


def _between(f: Function, low: acb, high: acb, aim: _Aim) -> acb:
    rough = aim._replace(rough=True)
    nearby = (high - low) * _UNIT / 2**aim.bits

    def is_singular(end: acb) -> bool:
        return end.is_exact() and not _call(f, end + nearby, False, rough).is_finite()

    singular = is_singular(low), is_singular(high)
    if not any(singular):
        return _quadrature(f, low, high, aim)
    middle = ((low + high) / 2).mid()
    first, second = (
        (_from_singular_end if flag else _quadrature)(f, end, middle, aim)
        for end, flag in zip((low, high), singular, strict=True)
    )
    return first - second


def _from_singular_end(f: Function, end: acb, other: acb, aim: _Aim) -> acb:
    """With x = end + (other - end)·exp(-s), up to a last stretch that a germ covers."""
    length, rough = other - end, aim._replace(rough=True)

    def stretched(s: acb, analytic: bool) -> acb:
        offset = length * (-s).exp()
        return f(end + offset, analytic) * offset

    with ctx.workprec(ctx.prec + 4 * aim.bits):
        for depth in (0, aim.bits // 2, aim.bits, 2 * aim.bits):
            tail = _tail(f, end, length * acb(-depth).exp(), False, rough)
            if tail.is_finite() and tail.rad() < (abs(tail) + arb(2) ** -8) / 2**aim.bits:
                break
        if not (depth and tail.is_finite()):
            return tail
        return tail + _quadrature(stretched, acb(0), acb(depth), aim)


def _quadrature(f: Function, low: acb, high: acb, aim: _Aim) -> acb:
    rough = aim._replace(rough=True)
    blur = 4 * (low.rad() + high.rad()) + (abs(low) + abs(high)) * arb(2) ** (8 - ctx.prec)
    stopped: list[BaseException] = []
    real = True

    def value(x: acb, analytic: bool) -> acb:
        nonlocal real
        if stopped:
            return acb(0)  # which ends Arb's work at once
        try:
            found = _call(f, x, analytic, rough if analytic or x.rad() > blur else aim)
        except BaseException as error:
            if analytic and isinstance(error, Undefined):
                return UNBOUNDED
            stopped.append(error)
            return acb(0)
        real = real and (analytic or is_real(found) or not found.is_finite())
        return found

    result = acb.integral(
        value,
        low,
        high,
        rel_tol=arb(2) ** -aim.bits,
        abs_tol=arb(2) ** (-aim.bits * 3 // 2),
        eval_limit=max(aim.allowance.evaluations // 3, 1),
        depth_limit=4 * aim.bits,
    )
    if stopped:
        # Time that runs out as Arb calls back comes wrapped, from the next compiled function.
        cause = stopped[0].__cause__ if isinstance(stopped[0], SystemError) else None
        raise cause or stopped[0]
    if not result.is_finite():
        return UNBOUNDED
    return acb(result.real) if real else result


def derivative(f: Function, x: acb, order: int, analytic: bool) -> acb:
    """A derivative of f, which must be analytic at x.

    It is a central difference, whose error Cauchy's estimate bounds. That divides the radii of all
    that f holds fixed by a small step: give them `order`/2 + 1 times the bits aimed at.
    """
    if not x.is_finite():
        return UNBOUNDED
    aim = _current()
    try:
        return _derivative(f, acb(x), order, analytic, aim)
    except _Exhausted:
        if aim.in_integral:
            raise
        return UNBOUNDED


def _derivative(f: Function, x: acb, n: int, analytic: bool, aim: _Aim) -> acb:
    rough = aim._replace(rough=True)
    only_a_bound = _only_a_bound(f, (x,), analytic, aim)
    centre = _call(f, x, analytic, rough if only_a_bound else aim._replace(rough=False))
    if not centre.is_finite():
        return UNBOUNDED
    for attempt in range(_RADII):
        radius = arb(2) ** (-6 - 8 * attempt)
        around = _or_unbounded(lambda: _call(f, x + 2 * radius * _SQUARE, True, rough))  # noqa: B023
        if around.is_finite():
            break
    else:
        return UNBOUNDED
    disc = acb(_UNIT) if is_real(centre) and not analytic else _SQUARE

    def cauchy(k: int) -> acb:
        return disc * around.rad() * factorial(k) / radius**k

    if only_a_bound:
        return cauchy(n)
    fineness = aim.bits // 2 + n
    step, lost = radius / 2**fineness, n * (fineness + 6 + 8 * attempt)
    finer = aim._replace(bits=aim.bits + lost, rough=False)
    with ctx.workprec(ctx.prec + lost):
        difference = acb(0)
        for k in range(n + 1):
            place = x.mid() + step * (n - 2 * k) / 2
            difference += (-1) ** k * comb(n, k) * _call(f, place, False, finer)
        slope = difference / step**n + cauchy(n + 2) * n * step**2 / 24
    return slope + cauchy(n + 1) * x.rad()
