"""Confirm, in high precision, that two formulas differ at a point."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sympy import Expr, Integral, Rational

from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point
from ramp_sym.proof.quadrature import Rule, gauss, tanh_sinh

_MARGIN = 10**6  # a difference counts when it is this many times the estimated error
_CONVERGED = 10**9  # slower convergence than this makes the estimate itself unreliable
_MOST_DIGITS = 3000


@dataclass(frozen=True)
class Comparison:
    """Two values at one point, and a bound on the error of their difference."""

    point: Point
    left: Any
    right: Any
    error: Any
    rule: Rule

    @property
    def differ(self) -> bool:
        return bool(abs(self.left - self.right) > _MARGIN * self.error)

    @property
    def size(self) -> Any:
        return abs(self.left) + abs(self.right)

    def text(self, value: Any) -> str:
        """A value with enough digits to show the difference."""
        context = self.rule.context
        hidden = int(context.log10(self.size / abs(self.left - self.right))) if self.differ else 0
        return str(context.nstr(value, max(12, hidden + 6)))


def _literal_digits(*formulas: Expr) -> int:
    """How small a slip the numbers in the formulas could spell, in digits."""
    numbers = [n for formula in formulas for n in formula.atoms(Rational)]
    return int(max((max(abs(n.p), n.q).bit_length() for n in numbers), default=0) * 0.302)


def _ladders(digits: int, integrals: bool) -> Iterator[Iterator[Rule]]:
    if not integrals:
        yield (gauss(2, digits * factor) for factor in (1, 2, 4, 8))
        return
    counts = (12, 18, 26, 38, 56, 84)
    yield (gauss(count, digits + 2 * count) for count in counts)
    yield (tanh_sinh(density, digits + 4 * density) for density in (4, 6, 9, 14))


def compare(left: Expr, right: Expr, point: Point) -> Comparison:
    """Refine until the values are seen to differ, or agree beyond any literal's precision.

    The error is the change from one rule to the next, which has more nodes and more digits.
    """
    literal = _literal_digits(left, right)
    wanted = min(30 + literal, _MOST_DIGITS)
    integrals = any(e.has(Integral) for e in (left, right, *point.values.values()))
    best = None
    for ladder in _ladders(10 * (wanted // 5), integrals):
        previous, progress = None, None
        for rule in ladder:
            evaluate = Evaluator(point, rule)
            values = evaluate(left), evaluate(right)
            if previous is not None:
                context = rule.context
                rounding = context.ldexp(1, 2 * evaluate.spread + 20 - context.prec)
                error = rounding + sum(abs(a - b) for a, b in zip(values, previous, strict=True))
                result = Comparison(point, *values, error, rule)
                scale = result.size or 1
                if error * _CONVERGED <= scale:
                    if result.differ or error * 10**wanted <= scale:
                        return result
                    best = result
                if progress is not None and error * 1000 > progress:
                    break  # this rule does not suit the integrand
                progress = min(error, scale * 1e-9) if progress is None else error
            previous = values
    if best is None:
        raise NotEvaluable("the quadrature does not converge")
    return best
