"""A model's objective as curves, as contours, or as a point for each whole number."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ramp_sym.errors import shorten
from ramp_sym.model.model import OBJECTIVE, Choices, Model
from ramp_sym.numeric.landscape import Landscape, Span, constraints
from ramp_sym.output.figure import COLOURS, STAR, colour, math, optimum_label, text

_POINTS = 600  # on a curve
_SIDES = (141, 61)  # points along a side of a map: usually, and where the objective is costly
_BANDS = 10
_WIDE = 100  # the ratio of the ends of a range, from which its axis is logarithmic
_INFEASIBLE = "0.88"
_ALONG_A_LIMIT: dict[str, Any] = {"rotation": 90, "ha": "right", "va": "top", "color": "0.4"}
_LEGEND_WIDTH = 72  # letters


def _objective_label(model: Model) -> str:
    return math(model.objective.name, model.names) if model.objective.is_Symbol else OBJECTIVE


def _choices_label(choices: Choices) -> str:
    return text(", ".join(f"{option} = {alternative}" for option, alternative in choices))


def _title(land: Landscape, shown: Collection[int], close: bool, with_choices: bool) -> str:
    model = land.model
    moving = {model.continuous[axis] for axis in shown}
    held = [
        f"{math(x.name, model.names)} = {land.optimum.decisions[x.name]:.4g}"
        for x in (d.symbol for d in model.decisions if d.symbol not in moving)
    ]
    held += [_choices_label(land.choices)] if with_choices and land.choices else []
    view = "Next to the optimum" if close else "The whole range"
    return f"{view}\nheld: {', '.join(held)}" if held else view


def _line(span: Span, count: int, through: float) -> tuple[Any, str]:
    """Points over the span, one of them `through` the optimum; and the scale of their axis."""
    is_wide = 0 < _WIDE * span[0] <= span[1]
    points = (np.geomspace if is_wide else np.linspace)(*span, count)
    return np.union1d(points, np.clip(through, *span)), "log" if is_wide else "linear"


def _mark_optimum(axes: Axes, land: Landscape, x: float, y: float) -> None:
    label = optimum_label(land.optimum.bound)
    axes.plot(x, y, label=label, clip_on=False, zorder=5, mec="white", mew=0.5, **STAR)


def _finish(axes: Axes, keys: Sequence[Any]) -> None:
    """The legend goes below the axes, where it hides nothing."""
    columns = max(1, _LEGEND_WIDTH // (6 + max(len(key.get_label()) for key in keys)))
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.17)}
    axes.legend(handles=keys, ncols=columns, fontsize="small", frameon=False, **place)
    if axes.get_xscale() == "linear":
        axes.locator_params(axis="x", nbins=5)
        axes.ticklabel_format(axis="x", useOffset=False)


def _limit_height(axes: Axes, land: Landscape, series: Sequence[Any]) -> None:
    """Cut off what runs away at the ends of a range, but keep the best of every series."""
    sign, best = -1 if land.model.maximise else 1, land.optimum.objective
    worse = [sign * (values[np.isfinite(values)] - best) for values in series]
    if worse := [values for values in worse if values.size]:
        top = max(3 * np.median(np.concatenate(worse)), 1.5 * max(map(np.min, worse)))
        if 0 < 3 * top < max(map(np.max, worse)):
            axes.set_ylim(*sorted((best - 0.05 * sign * top, best + sign * top)))
    axes.ticklabel_format(axis="y", useOffset=False, scilimits=(-5, 9))


def _best_few(land: Landscape, series: Mapping[Choices, Any]) -> dict[Choices, str]:
    """A colour for each of the choices that come closest to the optimum."""
    gaps = {
        choices: np.nanmin(np.abs(values - land.optimum.objective))
        for choices, values in series.items()
        if np.isfinite(values).any()
    }
    kept = sorted(gaps, key=gaps.__getitem__)[: len(COLOURS)]
    order = list(land.model.every_choice())
    order = order if len(order) <= len(COLOURS) else kept
    return {c: colour(order.index(c) if c else 1) for c in order if c in kept}


def draw_curves(land: Landscape, shown: Sequence[int], close: bool, axes: Axes) -> None:
    """A curve for each choice against the decision `shown`: over its range, or `close` up."""
    model, (axis,) = land.model, shown
    ends = [land.ranges(shown, choices)[0] for choices in model.every_choice()]
    span = land.close_up(shown)[0] if close else (np.min(ends), np.max(ends))
    xs, scale = _line(span, _POINTS, land.x[axis])
    heights = {choices: land.heights({axis: xs}, choices) for choices in model.every_choice()}
    colours = _best_few(land, {choices: h.objective for choices, h in heights.items()})
    limits: dict[float, str] = {}
    for choices, own in colours.items():
        objective, margins = heights[choices]
        # Under an equality, a curve is feasible only where it meets that limit.
        style = ":" if any(constraints(model, choices).values()) else "-"
        axes.plot(xs, objective, color=own, ls=style, label=_choices_label(choices))
        for condition in margins:
            a, b = margins[condition][:-1], margins[condition][1:]
            for i in np.flatnonzero(((a < 0) & (b >= 0)) | ((a >= 0) & (b < 0))):
                x = float(f"{xs[i] + (xs[i + 1] - xs[i]) * a[i] / (a[i] - b[i]):.9g}")
                limits[x] = condition if choices == land.choices else limits.get(x, condition)
    for x, condition in limits.items():
        axes.axvline(x, color="0.5", lw=0.8, ls="--", zorder=0)
        label = text(shorten(condition, 30))
        axes.annotate(label, (x, 0.98), xycoords=("data", "axes fraction"), **_ALONG_A_LIMIT)
    _mark_optimum(axes, land, land.x[axis], land.optimum.objective)
    axes.set(xscale=scale, xlim=span, title=_title(land, shown, close, with_choices=False))
    axes.set(xlabel=math(model.continuous[axis].name, model.names), ylabel=_objective_label(model))
    _limit_height(axes, land, [heights[choices].objective for choices in colours])
    _finish(axes, axes.get_legend_handles_labels()[0])


def _levels(values: Any, best: float) -> Any:
    """Round numbers, closer together next to the optimum, that share out the map fairly."""
    shares = np.linspace(0, 1, _BANDS + 1)[1:-1] ** 1.5
    gaps = values[np.isfinite(values)] - best
    sizes = np.quantile(np.abs(gaps), shares) if gaps.size else np.zeros(0)
    signs = [sign for sign in (-1, 1) if (sign * gaps > 1e-7 * abs(best)).any()]
    steps = [(best + sign * size, size) for sign in signs for size in sizes if size > 0]
    levels = np.unique([round(level, 1 - int(np.floor(np.log10(size)))) for level, size in steps])
    return levels[(levels - best > gaps.min(initial=0)) & (levels - best < gaps.max(initial=0))]


def draw_contours(land: Landscape, shown: Sequence[int], close: bool, axes: Axes) -> None:
    """The objective over the two decisions `shown`: over their ranges, or `close` up."""
    model, (across, up) = land.model, shown
    spans = land.close_up(shown) if close else land.ranges(shown)
    (xs, xscale), (ys, yscale) = (
        _line(span, _SIDES[land.is_costly], land.x[axis])
        for axis, span in zip(shown, spans, strict=True)
    )
    objective, margins = land.heights({across: xs, up: ys[:, None]})
    axes.set(xscale=xscale, yscale=yscale, xlim=spans[0], ylim=spans[1], facecolor=_INFEASIBLE)
    if (levels := _levels(objective, land.optimum.objective)).size > 1:
        shades = colormaps["YlGnBu_r" if model.maximise else "YlGnBu"]
        norm = BoundaryNorm(levels, shades.N, extend="both")
        bands = axes.contourf(xs, ys, objective, levels, cmap=shades, norm=norm, extend="both")
        axes.figure.colorbar(bands, label=_objective_label(model), ticks=levels, format="%.8g")
    else:
        axes.pcolormesh(
            xs, ys, np.where(np.isnan(objective), np.nan, 0), cmap="YlGnBu", vmin=0, vmax=1
        )
    _mark_optimum(axes, land, land.x[across], land.x[up])
    keys = axes.get_legend_handles_labels()[0]
    crossed = [c for c, margin in margins.items() if (margin < 0).any() and (margin > 0).any()]
    for number, condition in enumerate(crossed):
        own = ("#d55e00", "#cc79a7", "#e69f00")[number % 3]
        axes.contour(xs, ys, margins[condition], [0], colors=own, linewidths=1.6)
        keys.append(Line2D([], [], color=own, label=text(shorten(condition))))
    if np.isnan(objective).any():
        keys.append(Patch(color=_INFEASIBLE, label="infeasible"))
    xlabel, ylabel = (math(model.continuous[axis].name, model.names) for axis in shown)
    axes.set(xlabel=xlabel, ylabel=ylabel, title=_title(land, shown, close, with_choices=True))
    _finish(axes, keys)


def draw_whole(
    land: Landscape, name: str, best: Mapping[Choices, Mapping[int, float]], axes: Axes
) -> None:
    """For each choice, the `best` objective at each value of the whole decision of this `name`."""
    model, own = land.model, land.optimum.decisions[name]
    wholes = sorted({whole for found in best.values() for whole in found})
    if len(wholes) > _POINTS // 4:  # too many to tell apart, so those around the optimum
        wholes = sorted(sorted(wholes, key=lambda whole: abs(whole - own))[: _POINTS // 10])
    series = {c: np.array([found.get(n, np.nan) for n in wholes]) for c, found in best.items()}
    colours = _best_few(land, series)
    for choices, shade in colours.items():
        axes.plot(wholes, series[choices], "o", color=shade, ms=4, label=_choices_label(choices))
    _mark_optimum(axes, land, own, land.optimum.objective)
    label = math(name, model.names)
    axes.set(title=f"The best for each {label}", xlabel=label, ylabel=_objective_label(model))
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    _limit_height(axes, land, [series[choices] for choices in colours])
    _finish(axes, axes.get_legend_handles_labels()[0])
