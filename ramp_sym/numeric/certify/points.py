"""Feasible points: moved onto the constraints by Newton's method, and checked in balls."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from flint import arb

from ramp_sym.model.model import Choices
from ramp_sym.numeric.certify.problem import Axis, Problem
from ramp_sym.numeric.certify.quadratic import least_point
from ramp_sym.numeric.certify.relaxation import slopes
from ramp_sym.proof.balls.scope import Scope
from ramp_sym.proof.balls.taylor import Empty, Taylor, Unknown

# No double lies on a curve, so a constraint counts as met within this share of each decision.
_ROUNDING = 2.0**-50
_NOISE = 2.0**-150  # of ball arithmetic, on a margin that is exactly 0
_MOST_STEPS = 8


class Feasible(NamedTuple):
    value: float
    choices: Choices
    decisions: Mapping[str, float]


def _end_at(axis: Axis, scope: Scope, at: float) -> Taylor | None:
    """The end of the range that a double stands for. One just past it may have any objective."""
    for end in (axis.low, axis.high):
        with suppress(Unknown):
            if abs(scope(end).ball - at) <= _ROUNDING * abs(at):
                return scope(end)
    return None


def _scope(
    problem: Problem, scope: Scope, values: Sequence[float], radii: Sequence[float]
) -> Scope:
    searched = enumerate(zip(values, radii, strict=True))
    for axis in problem.axes:
        if axis.formula is None:
            index, (at, radius) = next(searched)
            model = Taylor.variable(index, (arb(at) - radius).mid(), (arb(at) + radius).mid(), 1)
            if not radius and not axis.whole:
                model = _end_at(axis, scope, at) or model
        else:
            model = scope(axis.formula)
        scope = scope.where({axis.symbol: model}, problem.nonnegative)
    return scope


def _value(problem: Problem, scope: Scope) -> float:
    try:
        ball = scope(problem.objective).ball
        if ball.rad() < 1e-13 * (1 + abs(ball.mid())):
            return float(ball)
    except Unknown:
        pass
    ball = scope(problem.with_integrals).ball
    if not ball.rad() < 1e-11 * (1 + abs(ball.mid())):
        raise Unknown
    return float(ball)


def _moved(problem: Problem, constants: Scope, start: Sequence[float]) -> list[float]:
    """The point itself if it meets the margins, else one nearby that does."""
    values, size = list(start), len(start)
    for _ in range(_MOST_STEPS):
        radii = [
            0 if axis.whole else _ROUNDING * (abs(at) or 1e-15)
            for axis, at in zip(problem.searched, values, strict=True)
        ]
        scope = _scope(problem, constants, values, radii)
        models = [scope(margin.value) for margin in problem.margins]
        rows = np.array([slopes(model, size) for model in models]).reshape(len(models), size)
        heights = np.array([float(model.coefficient().lower()) for model in models])
        if not (np.isfinite(rows).all() and np.isfinite(heights).all()):
            break
        play = np.abs(rows).sum(axis=1) + _NOISE
        strict = np.array([margin.strict for margin in problem.margins], dtype=bool)
        if (heights >= np.where(strict, play, -play)).all():
            return values
        offsets = heights / play - np.where(strict, 2, 0)
        unit = max(-offsets.min(), 1)
        step = least_point(np.eye(size), np.zeros(size), rows / play[:, None], offsets / unit).point
        values = [float(at) for at in values + step * unit * radii]
    raise Unknown


def feasible_near(problem: Problem, constants: Scope, start: Sequence[float]) -> Feasible | None:
    """A feasible point at or near these values of the searched axes, if one is found."""
    try:
        values = _moved(problem, constants, start)
        scope = _scope(problem, constants, values, [0.0] * len(values))
        decisions = {axis.symbol.name: float(scope(axis.symbol).ball) for axis in problem.axes}
        value = _value(problem, scope)
    except (Unknown, Empty):
        return None
    return Feasible(value, problem.choices, decisions) if np.isfinite(value) else None
