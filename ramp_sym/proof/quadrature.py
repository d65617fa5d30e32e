"""Fixed quadrature rules on [0, 1], in double precision."""

import math
from functools import cache

from flint import arb

from ramp_sym.proof.balls.precision import precision

Rule = tuple[tuple[float, float], ...]  # nodes, each with its weight
_REACH = math.asinh(12 * math.log(10) / math.pi)  # the last nodes are 1e-12 from the ends


@cache
def gauss(count: int) -> Rule:
    """Gauss–Legendre: the quickest rule for smooth integrands."""
    with precision(64):
        pairs = (arb.legendre_p_root(count, k, weight=True) for k in range(count))
        return tuple((float((1 - root) / 2), float(weight / 2)) for root, weight in pairs)


@cache
def tanh_sinh(density: int) -> Rule:
    """The double-exponential rule, for integrands that are not smooth at an end."""
    nodes = []
    for index in range(-int(_REACH * density), int(_REACH * density) + 1):
        step = index / density
        odds = math.exp(math.pi * math.sinh(step))
        weight = math.pi * math.cosh(step) * odds / (1 + odds) ** 2 / density
        nodes.append((odds / (1 + odds), weight))
    return tuple(nodes)
