"""A lower bound for a Taylor model where others are not negative.

For any multipliers >= 0, objective - Σ multiplier·margin is at most the objective at a feasible
point. With those of the optimum its slope along the margins vanishes, and so the bound closes as
fast at a binding constraint as at an inner minimum.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import arb

from ramp_sym.numeric.certify.quadratic import Array, Guess, least_point
from ramp_sym.proof.balls.taylor import ZERO, Taylor, below, total

_LARGEST = 1e150  # beyond it, floating point is no guide
_CURVED = 1e-7  # the least curvature of a guiding program, as a share of its slope


class Relaxed(NamedTuple):
    bound: arb
    point: Array  # where the minimum is likely to be, from -1 to 1
    value: float  # what the objective is likely to be there


def _is_moderate(model: Taylor) -> bool:
    return model.terms is not None and all(abs(c) < _LARGEST for c in model.terms.values())


def slopes(model: Taylor, size: int) -> Array:
    return np.array([float(model.coefficient(i)) for i in range(size)])


def _hessian(model: Taylor, size: int) -> list[list[arb]]:
    places = range(size)
    return [[model.coefficient(i, j) * (2 if i == j else 1) for j in places] for i in places]


def _lift(hessian: Array) -> Array:
    """What to add to the diagonal to make it positive definite, the least where it is flattest."""
    scales = np.abs(hessian).sum(axis=1) + 1 / _LARGEST
    least = np.linalg.eigvalsh(hessian / np.sqrt(np.outer(scales, scales)))[0]
    return scales * max(1e-12 - least, 0)


def _is_positive_definite(matrix: list[list[arb]]) -> bool:
    while matrix:
        (pivot, *top), *rest = matrix
        if not pivot > 0:
            return False
        matrix = [
            [c - first * t / pivot for c, t in zip(row, top, strict=True)] for first, *row in rest
        ]
    return True


def _guess(model: Taylor, margins: Sequence[Taylor], size: int) -> Guess:
    """The minimum of a convex quadratic below the model, within planes above the margins."""
    gradient, hessian = slopes(model, size), np.array(_hessian(model, size), dtype=float)
    scale = np.abs(gradient).max() + np.abs(hessian).max() + 1 / _LARGEST
    convex = (hessian + np.diag(_lift(hessian))) / scale + _CURVED * np.eye(size)
    planes = np.array([slopes(margin, size) for margin in margins]).reshape(-1, size)
    heights = np.array([float((m.coefficient() + m.spread(2)).upper()) for m in margins])
    norms = np.abs(planes).sum(axis=1) + np.abs(heights) + 1 / _LARGEST
    rows = np.vstack([planes / norms[:, None], np.eye(size), -np.eye(size)])
    offsets = np.append(heights / norms, np.ones(2 * size))
    point, multipliers = least_point(convex, gradient / scale, rows, offsets)
    with np.errstate(over="ignore"):
        multipliers = np.minimum(multipliers[: len(margins)] * scale / norms, _LARGEST)
    return Guess(np.clip(point, -1, 1), multipliers)


def _least_value(model: Taylor, point: Array) -> arb:
    """A lower bound on the box: the tangent plane, at `point`, of a convex quadratic below it."""
    size, model = len(point), model.centred()
    hessian, at = _hessian(model, size), [arb(float(u)) for u in point]
    lifts = [arb(float(lift)) for lift in _lift(np.array(hessian, dtype=float))]
    for i, lift in enumerate(lifts):  # this adds lift·(u² - 1)/2, which is not positive
        hessian[i][i] += lift
    if not _is_positive_definite(hessian):
        return model.low
    value = model.coefficient() + model.spread(3) - sum(lifts) / 2
    for i, row in enumerate(hessian):
        bend = sum((c * u for c, u in zip(row, at, strict=True)), ZERO)
        value -= bend * at[i] / 2 + abs(model.coefficient(i) + bend)
    return max(below(value), model.low)


def relax(objective: Taylor, margins: Sequence[Taylor], size: int) -> Relaxed:
    """The bound for models in `size` variables."""
    if not _is_moderate(objective):
        return Relaxed(objective.low, np.zeros(size), np.inf)
    if not size:
        return Relaxed(objective.low, np.zeros(size), float(objective.high))
    margins = [margin.centred() for margin in margins if _is_moderate(margin)]
    point, multipliers = _guess(objective, margins, size)
    hessian = np.array(_hessian(objective, size), dtype=float)
    value = float(objective.coefficient()) + (slopes(objective, size) + hessian @ point / 2) @ point
    weighted = [
        m.scaled(arb(-float(k))) for m, k in zip(margins, multipliers, strict=True) if k > 0
    ]
    if not weighted:
        return Relaxed(_least_value(objective, point), point, value)
    lagrangian = total([objective, *weighted])
    bound = lagrangian.low
    if _is_moderate(lagrangian):
        bound = _least_value(lagrangian, _guess(lagrangian, (), size).point)
    return Relaxed(max(bound, objective.low), point, value)
