"""What holds at an optimum: the limits that it lies on, and the second-order check."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ramp_sym.notation.formula_text import formula_text
from ramp_sym.numeric.formulas import Limit, RegionFormulas
from ramp_sym.numeric.function import compiled
from ramp_sym.numeric.jets import composed, pairs
from ramp_sym.proof.calculus import free_symbols

_ON_A_LIMIT = 1e-8  # of the size of its terms
_NEGLIGIBLE = 1e-8  # of the objective


@dataclass(frozen=True)
class Active:
    """A limit that the optimum lies on."""

    kind: str  # "range", "constraint", "stage", or "boundary" between two regions
    condition: str
    text: str


@dataclass(frozen=True)
class SecondOrder:
    """The objective's derivatives in the continuous `decisions`.

    `holds` is True if they show a strict local optimum, and None if they leave that open.
    """

    decisions: tuple[str, ...]
    gradient: tuple[float, ...]
    hessian: tuple[tuple[float, ...], ...]
    holds: bool | None
    text: str


class Local(NamedTuple):
    active: tuple[Active, ...]
    second_order: SecondOrder
    is_stationary: bool  # False if a step from here would gain more than rounding can explain


class _Values(NamedTuple):
    value: float
    gradient: Any
    hessian: Any


def _split(numbers: Sequence[float], size: int) -> _Values:
    hessian = np.zeros((size, size))
    for (i, j), entry in zip(pairs(size), numbers[size + 1 :], strict=False):
        hessian[i, j] = hessian[j, i] = entry
    return _Values(numbers[0], np.array(numbers[1 : size + 1]), hessian)


def described(limit: Limit, formulas: RegionFormulas) -> Active:
    if limit.stated is None:
        sides = (r for r in formulas.region.conditions if formulas.limit(r, None) == limit)
        low, high = sorted(next(sides)[::2], key=lambda side: side.is_number)
        condition = f"{formula_text(low)} = {formula_text(high)}"
        condition = condition if len(condition) <= 60 else "two arguments of a min or max are equal"
        return Active(
            "boundary", condition, f"It lies on the boundary of two regions: {condition}."
        )
    _, condition, place = limit.stated
    if place.startswith(("[decide]", "[find]")):
        name, sign, end = condition.split(" ", 2)
        side = "upper" if sign == "<=" else "lower"
        return Active("range", condition, f"{name} is at the {side} end of its range, {end}.")
    if not place:
        return Active("boundary", condition, f"It lies where a case begins: {condition}.")
    if place.startswith("[levels"):
        return Active("stage", condition, f"It lies on the limit {condition} of {place}.")
    strict = limit.stated.relation.operator == "<"
    open_end = " That is strict, so no point attains this value." if strict else ""
    return Active("constraint", condition, f"It lies on the constraint {condition}.{open_end}")


def _verdict(
    curvatures: Any, noise: float, is_held: bool, maximise: bool
) -> tuple[bool | None, str]:
    kind, sign = ("maximum", "negative") if maximise else ("minimum", "positive")
    if not np.isfinite(curvatures).all():
        return None, "A derivative is infinite here, so the check does not apply."
    if not curvatures.size:
        if not is_held:
            return None, "No decision is continuous, so there is nothing to check."
        return True, f"Every step that the limits allow makes it worse: a strict local {kind}."
    along = " along the limits that it lies on" if is_held else ""
    if curvatures.min() > noise:
        what = (
            f"The curvature is {sign}"
            if curvatures.size == 1
            else f"The Hessian is {sign} definite"
        )
        return True, f"{what}{along}: a strict local {kind}."
    if curvatures.min() > -noise:
        return None, f"The objective is flat to second order{along}; other points may do as well."
    return (None if is_held else False), f"The Hessian is not {sign} definite{along}."


def examine(formulas: RegionFormulas, parameters: Mapping[str, float], x: Sequence[float]) -> Local:
    """At the point x of a region, given as the search has it."""
    model, size = formulas.model, len(formulas.model.continuous)
    decided = {v.symbol for v in (*model.decisions, *model.unknowns)}
    limits = [limit for limit in formulas.limits if decided & free_symbols(limit.margin)]
    inner = formulas.in_decisions
    jets = [
        formulas.objective(inner),
        *(composed(formulas.plain(g.margin), inner, size) for g in limits),
    ]
    widths = [formulas.value(d.high - d.low) for d in model.decisions if not d.whole]
    nodes = [*(node for jet in jets for node in jet.nodes), *map(formulas.size, limits), *widths]
    point = {**parameters, **{f"_x{slot}": value for slot, value in enumerate(x)}}
    numbers, length = list(map(float, compiled(nodes, list(parameters))(point))), len(jets[0].nodes)
    objective, *margins = (_split(numbers[i * length :], size) for i in range(len(jets)))
    sizes = numbers[len(jets) * length :]
    # Each decision is measured in its own value, or where that is 0 in a part of its range.
    unit = np.maximum(np.abs(x[:size]), 1e-3 * np.abs(sizes[len(limits) :])) + 1e-100
    with np.errstate(all="ignore"):
        active = [
            (limit, margin)
            for limit, margin, extent in zip(limits, margins, sizes, strict=False)
            if limit.equal
            or margin.value
            <= _ON_A_LIMIT * (extent + np.nansum(np.abs(margin.gradient) * unit))
            < np.inf  # a boundary such as a/b is far off where b is 0
        ]
        holds, text, is_stationary = _check(objective, active, unit, model.maximise)
    second_order = SecondOrder(
        tuple(symbol.name for symbol in model.continuous),
        tuple(objective.gradient.tolist()),
        tuple(map(tuple, objective.hessian.tolist())),
        holds,
        text,
    )
    sentences = dict.fromkeys(described(limit, formulas) for limit, _ in active)
    return Local(tuple(sentences), second_order, is_stationary)


def _check(
    objective: _Values, active: list[tuple[Limit, _Values]], unit: Any, maximise: bool
) -> tuple[bool | None, str, bool]:
    """The Lagrangian's Hessian on the directions that the limits which press leave free."""
    sign, square, scale = -1 if maximise else 1, np.outer(unit, unit), abs(objective.value)
    gradient, hessian = sign * objective.gradient * unit, sign * objective.hessian * square
    moving = [(limit, margin) for limit, margin in active if margin.gradient.any()]
    normals = np.array([margin.gradient * unit for _, margin in moving]).reshape(
        len(moving), unit.size
    )
    if not all(np.isfinite(part).all() for part in (gradient, hessian, normals)):
        return *_verdict(np.array([np.nan]), 0, bool(moving), maximise), bool(moving)
    lengths = np.linalg.norm(normals, axis=1)
    normals /= lengths[:, None]
    pulls = np.linalg.lstsq(normals.T, gradient, rcond=1e-9)[0] if moving else np.zeros(0)
    presses = np.abs(pulls) > _NEGLIGIBLE * (scale + np.abs(normals) @ np.abs(gradient))
    presses |= np.array([limit.equal for limit, _ in moving], bool)
    gain = 0.0  # of the best step, by the quadratic model
    for (limit, margin), pull, length in zip(moving, pulls, lengths, strict=True):
        hessian = hessian - pull / length * np.nan_to_num(margin.hessian) * square
        gain += 0 if limit.equal else abs(pull * margin.value) / length
    free = np.eye(unit.size)
    if presses.any():
        _, singular, directions = np.linalg.svd(normals[presses])
        free = directions[(singular > 1e-9).sum() :].T
    curvatures, axes = np.linalg.eigh(free.T @ hessian @ free)
    slopes = np.abs(axes.T @ free.T @ (gradient - normals.T @ pulls))
    gain += np.fmin(slopes, slopes**2 / np.abs(curvatures)).sum()
    terms = np.abs(free.T) @ np.abs(hessian) @ np.abs(free)
    noise = 1e-10 * terms.max(initial=0) + 1e-13 * scale
    is_stationary = bool(gain <= 10 * _NEGLIGIBLE * max(scale, 1e-3))
    return *_verdict(curvatures, noise, bool(moving), maximise), is_stationary
