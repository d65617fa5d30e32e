"""One branch's formula in numbers, also beyond its own range, as the paper uses it."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from math import nan

from sympy import Expr, Pow, log

from ramp_sym.paper.derivation import derivation_of
from ramp_sym.paper.orderings import Branch
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.symbols import T, t1
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Undefined
from ramp_sym.proof.quadrature import gauss, tanh_sinh

_CELLS = 32


def roots(function: Callable[[float], float], low: float, high: float) -> Iterator[float]:
    """The sign changes that a grid shows, each narrowed down."""

    def sample(point: float) -> tuple[float, float]:
        try:
            return point, function(point)
        except (Undefined, NotEvaluable):
            return point, nan

    grid = (low + (high - low) * (index or 1e-9) / _CELLS for index in range(_CELLS + 1))
    for (a, left), (b, right) in pairwise(map(sample, grid)):
        if left * right < 0 or (right == 0 and left != 0):
            yield _narrowed(sample, a, b, left, right)


def _narrowed(
    sample: Callable[[float], tuple[float, float]], a: float, b: float, left: float, right: float
) -> float:
    """False position, in which an end that stays has its value halved (the Illinois method)."""
    moved = 0
    while b - a > 1e-13 * b and right != 0:
        guess = a + (b - a) * left / (left - right)
        middle, value = sample(guess if a < guess < b else (a + b) / 2)
        if value * left > 0:
            a, left, right, moved = middle, value, right / 2 if moved < 0 else right, -1
        else:
            b, right, left, moved = middle, value, left / 2 if moved > 0 else left, 1
    return b


class BranchValues:
    def __init__(self, scenario: Scenario, branch: Branch) -> None:
        self.branch, self.derivation = branch, derivation_of(scenario.model)
        rates = (scenario.model.demand, scenario.model.backlog, scenario.model.deterioration)
        entire = not any(rate.has(Pow, log) for rate in rates)  # then a short rule is enough
        self.evaluate = Evaluator(scenario.point, gauss(20) if entire else tanh_sinh(8))

    def _function(self, quantity: str) -> Callable[[float], float]:
        formula = self.derivation.quantity(quantity, self.branch.chain, self.branch.pay)
        return self.evaluate.function(formula, t1)

    @cached_property
    def _cost(self) -> Callable[[float], float]:
        return self._function("total_cost")

    def cost(self, time: Expr | float) -> float:
        return float(self._cost(time if isinstance(time, float) else self.evaluate(time)))

    def roots(self) -> Iterator[float]:
        """Up to 2T, because the paper does not always test that a root lies in the cycle."""
        slope, length = self._function("slope"), self.evaluate(T)
        yield from roots(slope, 0.0, length)
        yield from roots(slope, length, 2 * length)

    @cached_property
    def first_root(self) -> float:
        return next(self.roots())
