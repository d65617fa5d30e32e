"""The zero of a function on a range, in a ball that is proved to hold it."""

from flint import acb, arb, ctx

from ramp_sym.proof.balls.arithmetic import Function, is_real
from ramp_sym.proof.balls.germ import UNBOUNDED
from ramp_sym.proof.bracketing import sign_changes, zero_between
from ramp_sym.proof.evaluate import Undefined

_UNIT = arb(0, 1)
_GROWTH, _WIDENINGS = 256, 12


def approximate_zero(f: Function, low: acb, high: acb) -> arb | None:
    """Near the one zero that a grid shows. None if it shows several, or a pole."""
    if not (low.is_finite() and high.is_finite()):
        return None
    a, b = float(low.real), float(high.real)

    def roughly(x: float) -> float:
        return float(f(acb(x), False).real)

    brackets = sign_changes(roughly, a, b)
    if not brackets and f(low.union(high), False).real != 0:
        raise Undefined("an equation with no root in its range")
    if len(brackets) != 1 or (start := zero_between(roughly, *brackets[0], 1e-15)) is None:
        return None
    x, before = arb(start), arb(start + (b - a) * 1e-12)
    at_before = f(acb(before), False).real
    for _ in range(ctx.prec.bit_length() + 2):  # the secant method
        at_x = f(acb(x), False).real
        step = at_x * (x - before) / (at_x - at_before)
        if not step.is_finite() or step.contains(0):
            break
        x, before, at_before = (x - step).mid(), x, at_x
    return x


def bracketed(f: Function, guess: arb, width: arb) -> acb:
    """A real ball about the guess, over which f is bounded and changes sign."""
    if f(acb(guess), False).is_zero():
        return acb(guess)
    radius = ((width if guess.is_zero() else abs(guess)) * arb(2) ** (8 - ctx.prec)).upper()
    while radius < width:
        below, above = (f(acb(guess + step), False) for step in (-radius, radius))
        if is_real(below) and is_real(above) and below.real * above.real < 0:
            ball = acb(guess + 2 * radius * _UNIT)
            return ball if f(ball, False).is_finite() else UNBOUNDED
        radius *= _GROWTH
    return UNBOUNDED


def continued(f: Function, slope: Function, guess: arb) -> acb:
    """The zero for all complex parameters of f: Newton's step must map a box into itself."""
    residual = f(acb(guess), True)
    step = residual / slope(acb(guess), True)
    for _ in range(_WIDENINGS if step.is_finite() else 0):
        radius = 2 * step.abs_upper() * _UNIT
        box = guess + acb(radius, radius)
        step = residual / slope(box, True)
        if not (step.is_finite() and f(box, True).is_finite()):
            break
        if box.contains_interior(guess - step):
            return guess - step
    return UNBOUNDED
