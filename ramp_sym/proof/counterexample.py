"""Prove that two formulas differ at a point: their values lie in disjoint balls."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import mpmath
from flint import arb
from sympy import Expr, Rational

from ramp_sym.proof.balls.arithmetic import effort
from ramp_sym.proof.balls.precision import precision
from ramp_sym.proof.balls.values import Balls, opened
from ramp_sym.proof.evaluate import NO_BOUND, NotEvaluable, Point
from ramp_sym.proof.integrals import has_integral

_FIRST_BITS, _MOST_BITS = 48, 10_000
_BEYOND_LITERALS = 100  # bits: values that agree so far beyond the formulas' numbers are not told
_SHOWN = 44  # bits of each value that a reader sees, and at least half as many of their difference
_GUARD = 40  # bits of arithmetic beyond the aim of an integral
_EVALUATIONS = 1_000_000  # of integrands, for one value


@dataclass(frozen=True)
class Comparison:
    """Balls that hold two values at one point, and their difference."""

    point: Point
    left: arb
    right: arb
    gap: arb
    bits: int

    @property
    def differ(self) -> bool:
        return not self.left.overlaps(self.right)

    @property
    def sign(self) -> int:
        """That of left - right, or 0 if none is proved."""
        return (1 if self.left > self.right else -1) if self.differ else 0

    def is_within(self, share: float) -> bool:
        """Whether the difference may be less than this share of the values, or of 1."""
        with precision(self.bits):
            return not abs(self.gap) > share * (abs(self.left) + abs(self.right)).max(1)

    def text(self, value: arb) -> str:
        """A value with enough digits to show the difference, as far as they are known."""
        if value.contains(0):
            return "0.0"
        hidden = _scale(self.left, self.right) - _scale(self.gap) if self.differ else 0
        digits = min(max(12, _digits(hidden) + 6), max(_digits(value.rel_accuracy_bits()), 1))
        mantissa, exponent = map(int, value.mid().man_exp())
        return str(mpmath.libmp.to_str(mpmath.libmp.from_man_exp(mantissa, exponent), digits))

    def number(self, name: Expr) -> float:
        """A value of the point."""
        with precision(self.bits + _GUARD), effort(self.bits, _EVALUATIONS):
            return float(Balls(self.point)(name).real)


def _digits(bits: int) -> int:
    return min(bits, 2 * _MOST_BITS) * 301 // 1000


def _scale(*balls: arb) -> int:
    """About the binary logarithm of the largest, which no float need hold."""
    pairs = (ball.abs_upper().man_exp() for ball in balls if not ball.is_zero())
    return max((int(exponent) + mantissa.bit_length() for mantissa, exponent in pairs), default=0)


@lru_cache(maxsize=1024)
def _literal_bits(formula: Expr) -> int:
    """How small a slip the numbers in a formula could spell."""
    return max((max(abs(n.p), n.q).bit_length() for n in formula.atoms(Rational)), default=0)


def _attempts(left: Expr, right: Expr, point: Point, last: int) -> Iterator[Comparison]:
    """With ever more bits, for as long as that helps."""
    bits, best = _FIRST_BITS, None
    while True:
        with precision(bits + _GUARD):
            balls, values = Balls(point), []
            for side in (left, right):
                with effort(bits, _EVALUATIONS):
                    values.append(balls(side))
            a, b = (v.real if v.imag.is_zero() else arb.nan() for v in values)
            gap = a - b
        if gap.is_finite():
            if best is not None and not gap.rad() * 2**8 < best.gap.rad():
                return
            yield (best := Comparison(point, a, b, gap, bits))
        elif best is not None or (bits > _FIRST_BITS and _has_quadrature(left, right, point)):
            return
        if bits >= _MOST_BITS:
            return
        bits = min(last if bits < last < 4 * bits else 2 * bits, _MOST_BITS)


def _has_quadrature(left: Expr, right: Expr, point: Point) -> bool:
    return any(has_integral(opened(side, point)) for side in (left, right))


def compare(left: Expr, right: Expr, point: Point, briefly: bool = False) -> Comparison:
    """Raise the precision until the balls are disjoint, or agree beyond any literal's digits.

    `briefly` is content with the digits of a float.
    Raises `Undefined` if a side has no value, and `NotEvaluable` if none was proved.
    """
    wanted = min(_BEYOND_LITERALS + max(map(_literal_bits, (left, right))), _MOST_BITS - _GUARD)
    wanted = _SHOWN - 8 if briefly else wanted
    is_costly, found = briefly or _has_quadrature(left, right, point), None
    for found in _attempts(left, right, point, wanted + 16):
        if found.differ:
            known = (v.rel_accuracy_bits() for v in (found.left, found.right) if not v.contains(0))
            if min(known) >= _SHOWN and found.gap.rel_accuracy_bits() >= _SHOWN // 2:
                return found
        elif found.gap.is_exact() or (is_costly and _agrees(found, wanted)):
            return found
    if found is None or not (found.differ or _agrees(found, _SHOWN // 2)):
        raise NotEvaluable(NO_BOUND)
    return found


def _agrees(found: Comparison, bits: int) -> bool:
    """To so many bits of the values, or of 1 if both may be 0."""
    is_zero = found.left.contains(0) and found.right.contains(0)
    return _scale(found.gap) + bits <= (0 if is_zero else _scale(found.left, found.right))
