"""Fixed quadrature rules on [0, 1], in double or in arbitrary precision."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import mpmath


@dataclass(frozen=True)
class Rule:
    """Nodes and weights, with the arithmetic that goes with them."""

    context: Any  # `mpmath.fp`, or an mpmath context of its own precision
    nodes: tuple[tuple[Any, Any], ...]

    @property
    def digits(self) -> int:
        return int(self.context.dps)


def _context(digits: int | None) -> Any:
    if digits is None:
        return mpmath.fp
    context = mpmath.mp.clone()
    context.dps = digits
    return context


@cache
def gauss(count: int, digits: int | None = None) -> Rule:
    """Gauss–Legendre with an even number of nodes: the quickest rule for smooth integrands."""
    context = _context(digits)
    nodes = []
    for index in range(count // 2):
        root = context.mpf(math.cos(math.pi * (index + 0.75) / (count + 0.5)))
        for _ in range(context.dps.bit_length() + 1):  # Newton's method doubles the digits
            previous, value = 1, root
            for n in range(1, count):
                previous, value = value, ((2 * n + 1) * root * value - n * previous) / (n + 1)
            slope = count * (root * value - previous) / (root * root - 1)
            root -= value / slope
        weight = 1 / ((1 - root * root) * slope * slope)
        nodes += [((1 - root) / 2, weight), ((1 + root) / 2, weight)]
    return Rule(context, tuple(nodes))


@cache
def tanh_sinh(density: int, digits: int | None = None) -> Rule:
    """The double-exponential rule, for integrands that are not smooth at an end."""
    context = _context(digits)
    reach = math.asinh(min(0.8 * context.dps, 8 * density) * math.log(10) / math.pi)
    nodes = []
    for index in range(-int(reach * density), int(reach * density) + 1):
        step = context.mpf(index) / density
        odds = context.exp(context.pi * context.sinh(step))
        weight = context.pi * context.cosh(step) * odds / (1 + odds) ** 2 / density
        nodes.append((odds / (1 + odds), weight))
    return Rule(context, tuple(nodes))
