"""Small convex quadratic programs, in floating point. They only guide the proof."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.floating[Any]]
_MOST_STEPS = 40
_ROUNDING = 1e-13
_FAR = 1e9  # how far multipliers follow a direction that shows the constraints to conflict


class Guess(NamedTuple):
    point: Array
    multipliers: Array


def least_point(hessian: Array, gradient: Array, rows: Array, offsets: Array) -> Guess:
    """Minimise gradient·u + u·hessian·u/2 where rows·u + offsets >= 0.

    This is the dual method of Goldfarb and Idnani. The Hessian must be positive definite, and
    the data should be of size 1.
    """
    size = len(gradient)
    point, multipliers = -np.linalg.solve(hessian, gradient), np.zeros(len(offsets))
    active: list[int] = []
    entering = None
    for _ in range(_MOST_STEPS if len(offsets) else 0):
        slack = rows @ point + offsets
        if entering is None:
            slack[active] = 0
            entering = int(slack.argmin())
            if slack[entering] > -_ROUNDING:
                break
        system = np.zeros((size + len(active),) * 2)
        system[:size, :size] = hessian
        system[size:, :size], system[:size, size:] = rows[active], rows[active].T
        try:
            solution = np.linalg.solve(system, np.append(rows[entering], np.zeros(len(active))))
        except np.linalg.LinAlgError:
            break
        direction, shifts = solution[:size], solution[size:]
        gain = float(direction @ rows[entering]) if len(active) < size else 0.0
        steps = [(multipliers[k] / r, k) for k, r in zip(active, shifts, strict=True) if r > 1e-12]
        if gain > _ROUNDING:
            steps.append((-slack[entering] / gain, entering))
            point = point + min(steps)[0] * direction
        step, blocking = min(steps, default=(_FAR, None))
        multipliers[active] -= step * shifts
        multipliers[entering] += step
        if blocking is None:
            break
        if blocking == entering:
            active, entering = [*active, entering], None
        else:
            active.remove(blocking)
    return Guess(point, np.maximum(multipliers, 0))
