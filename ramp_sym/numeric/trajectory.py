"""The levels of a model over time, at given decisions."""

from collections.abc import Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from sympy import Expr, Symbol

from ramp_sym.model.derivation import Variant
from ramp_sym.model.instance import Instance
from ramp_sym.model.model import Level, t
from ramp_sym.numeric.function import numpy_function
from ramp_sym.numeric.optimum import Optimum
from ramp_sym.numeric.schedule import Cycle
from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.functions import arbitrary, symbol

_function = lru_cache(maxsize=256)(numpy_function)  # the cycles of a schedule share their formulas


class Stretch(NamedTuple):
    """One stage. `jump` is added to the last of its `values` at the last of its `times`."""

    times: Any
    values: Any
    jump: float


class Trajectory(NamedTuple):
    level: Level
    stages: tuple[Stretch, ...]
    points: Mapping[Expr, float]  # the ends of the stages, and the times that `given` names


def _evaluated(expr: Expr, values: Mapping[Symbol, float], times: Any) -> Any:
    function = _function(expr, (t, *values))
    return np.broadcast_to(function(times, *values.values()), times.shape)


class _OrderAtFirst:
    """How points lie at the first of some times. `alike` marks the times that agree so far."""

    def __init__(self, values: Mapping[Symbol, float], times: Any) -> None:
        self._values, self._times, self.alike = values, times, np.ones(times.size, bool)
        self._signs: dict[Expr, int | None] = {}

    def compare(self, a: Expr, b: Expr) -> int | None:
        if (gap := a - b) not in self._signs:
            self._signs[gap] = None
            if free_symbols(gap) <= {t, *self._values}:
                signs = np.where(_evaluated(gap, self._values, self._times) > 0, 1, -1)
                self.alike &= signs == signs[0]
                self._signs[gap] = int(signs[0])
        return 0 if gap == 0 else self._signs[gap]


def _over_time(variant: Variant, formula: Expr, values: Mapping[Symbol, float], times: Any) -> Any:
    """One smooth piece after another, so that no quadrature runs across a kink."""
    result, pending = np.empty(times.size), np.arange(times.size)
    while pending.size:
        order = _OrderAtFirst(values, times[pending])
        piece = variant.quantity(formula, order)
        own, pending = pending[order.alike], pending[~order.alike]
        result[own] = _evaluated(piece, values, times[own])
    return result


def trajectories(
    instance: Instance, optimum: Optimum | Cycle, count: int = 161
) -> list[Trajectory]:
    """Each level of the `instance` under the `optimum`, at `count` times in each stage."""
    variant = instance.derivation.under(tuple(optimum.choices.items()))
    values = {symbol(k): float(v) for k, v in {**instance.parameters, **optimum.decisions}.items()}

    def number(formula: Expr) -> float:
        return float(_over_time(variant, formula, values, np.zeros(1))[0])

    def stages(level: Level) -> tuple[Stretch, ...]:
        formulas, stretches = variant.unfolding.level(level.name).stages, []
        spans = pairwise(map(number, level.edges))
        for stage, formula, span in zip(level.stages, formulas, spans, strict=True):
            times = np.linspace(*span, count)
            jump = number(substitute(stage.jump, {t: stage.until}))
            stretches.append(Stretch(times, _over_time(variant, formula, values, times), jump))
        return tuple(stretches)

    def points(level: Level) -> dict[Expr, float]:
        sides = (side for condition in level.given for side in condition.relation[::2])
        given = (side.args[0] for side in sides if side.func == arbitrary(level.name))
        return {point: number(point) for point in (*level.edges, *given)}

    with np.errstate(all="ignore"):
        return [Trajectory(level, stages(level), points(level)) for level in instance.model.levels]
