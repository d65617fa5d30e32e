"""A sweep as curves, or as maps over a grid."""

from collections.abc import Mapping
from itertools import product
from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ramp_sym.errors import InputError
from ramp_sym.numeric.sweep import Roles, Sweep
from ramp_sym.output.figure import COLOURS, Plot, colour, math, text

_MOST_COLUMNS, _MOST_MARKERS, _MOST_MAPS_ACROSS = 6, 60, 3
_BREAK_EVEN: dict[str, Any] = {"color": "0.5", "lw": 0.8, "ls": "--"}


def _label(roles: Roles, column: str) -> str:
    if column in roles.decisions:
        return roles.labels.get(column) or f"best {math(roles.decisions[column])}"
    usual = f"{'greatest' if roles.maximise else 'least'} objective"
    return roles.labels.get(column, usual)


def _winners(roles: Roles, columns: Mapping[str, Any]) -> tuple[dict[int, str], Any]:
    """Labels for the combinations of alternatives that win, and each row's code for one, or -1.

    Where there are few, each keeps its code, and so its colour, whether or not the others win.
    """
    codes, labels = np.full(len(columns[roles.objective]), -1), dict[int, str]()
    combinations = list(product(*roles.options.values()))
    for number, combination in enumerate(combinations):
        pairs = list(zip(roles.options, combination, strict=True))
        wins = ~np.isnan(columns[roles.objective])
        for column, alternative in pairs:
            wins &= columns[column] == alternative
        if wins.any():
            codes[wins] = code = number if len(combinations) <= len(COLOURS) else len(labels)
            words = (f"{column} = {alternative}" for column, alternative in pairs)
            labels[code] = ", ".join(roles.labels.get(word, text(word)) for word in words)
    return labels, codes


def _with_sides(sweep: Sweep) -> dict[str, Any]:
    """The results of the rows, and after them those on both sides of each switch."""
    names = (sweep.roles.objective, *sweep.roles.decisions, *sweep.roles.options)
    return {name: np.append(sweep[name], sweep.sides.get(name, sweep[name][:0])) for name in names}


def _along(sweep: Sweep, name: str) -> tuple[Any, Any]:
    """The rows in which this parameter varies, and its values there, in rising order."""
    rows, values = np.arange(len(sweep)), sweep.axes[name]
    if sweep.kind == "changes":
        own = np.flatnonzero(np.array(sweep["parameter"]) == name)
        changed = sweep["value"][own]
        rows, values = np.append(0, own), np.append(np.median(changed), changed)
    order = np.argsort(values)
    return rows[order], values[order]


def _draw_curve(axes: Axes, sweep: Sweep, name: str, result: str, heights: Any, codes: Any) -> None:
    """A curve runs up to each switch, and starts anew there: so only a jump leaves a gap."""
    rows, values = _along(sweep, name)
    is_whole, is_marked = result in sweep.headings.whole, len(values) <= _MOST_MARKERS
    points = [(value, 0, row) for value, row in zip(values, rows, strict=True)]
    for index, switch in enumerate(sweep.switches):
        if switch.parameter == name:
            axes.axvline(switch.value, **_BREAK_EVEN)
            below = len(sweep) + 2 * index
            points = [point for point in points if point[:2] != (switch.value, 0)]
            points += [
                (switch.value, 1, below),
                (switch.value, 2, -1),
                (switch.value, 3, below + 1),
            ]
    xs, _, order = map(np.array, zip(*sorted(points), strict=True))
    for code in sorted(set(codes[order[order >= 0]]) - {-1}):
        own, shade = (
            np.where(codes == code, heights, np.nan),
            colour(code if sweep.roles.options else 1),
        )
        ys = np.where(order < 0, np.nan, own[order])
        axes.plot(xs, ys, color=shade, drawstyle="steps-mid" if is_whole else "default")
        if is_marked:
            axes.plot(values, own[rows], "o", color=shade, ms=3.5)
    if is_whole:
        axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.locator_params(axis="x", nbins=4)


def _plot_curves(sweep: Sweep) -> Plot:
    """A column for each parameter and a line for each result, in bands if there are many."""
    roles, names = sweep.roles, list(sweep.axes)
    results, columns = [roles.objective, *roles.decisions], _with_sides(sweep)
    labels, codes = _winners(roles, columns)
    bands = ceil(len(names) / _MOST_COLUMNS)
    across, down = ceil(len(names) / bands), bands * len(results)
    figure = Plot(figsize=(max(6.0, 2.3 * across), 1.6 + 1.7 * down), layout="constrained")
    grid, drawn = figure.add_gridspec(down, across), dict[tuple[str, str], Axes]()
    for index, name in enumerate(names):
        band, place = divmod(index, across)
        for line, result in enumerate(results):
            axes = drawn[name, result] = figure.add_subplot(
                grid[band * len(results) + line, place],
                sharex=drawn.get((name, results[0])),
                sharey=drawn.get((names[0], result)),
            )
            _draw_curve(axes, sweep, name, result, columns[result], codes)
            axes.tick_params(labelleft=not place, labelbottom=result == results[-1])
            axes.set_ylabel("" if place else _label(roles, result))
        drawn[name, results[-1]].set_xlabel(math(name, sweep.headings.symbols))
    keys = [Line2D([], [], color=colour(i), label=word) for i, word in labels.items() if word]
    if sweep.switches:
        keys.append(Line2D([], [], label="break-even", **_BREAK_EVEN))
    if keys:
        abreast = 2 if across < 3 and len(roles.options) > 1 else 4
        figure.legend(handles=keys, loc="outside upper center", ncols=abreast, frameon=False)
    return figure


def _draw_winners(axes: Axes, sweep: Sweep, xs: Any, ys: Any, rows: Any) -> None:
    labels, codes = _winners(sweep.roles, sweep.columns)
    colours = ["0.85", *map(colour, range(codes.max() + 1))]
    shades = ListedColormap(colours)
    axes.pcolormesh(xs, ys, codes[rows], cmap=shades, vmin=-1, vmax=codes.max(), rasterized=True)
    keys = [Patch(color=colour(code), label=label) for code, label in labels.items()]
    if (codes < 0).any():
        keys.append(Patch(color=colours[0], label="impossible"))
    axes.legend(handles=keys, loc="upper right")
    first, *others = sweep.roles.options
    what = "choice" if others else sweep.roles.labels.get(first, "alternative")
    axes.set_title(f"Which {what} wins")


def _plot_maps(sweep: Sweep) -> Plot:
    roles, symbols = sweep.roles, sweep.headings.symbols
    (across, xs), (up, ys) = sweep.axes.items()
    rows = np.arange(len(sweep)).reshape(len(xs), len(ys))[np.ix_(xs.argsort(), ys.argsort())].T
    xs, ys = np.sort(xs), np.sort(ys)
    results = [roles.objective, *roles.decisions]
    count = len(results) + bool(roles.options)
    columns = 2 if count == 4 else min(count, _MOST_MAPS_ACROSS)
    lines = ceil(count / columns)
    figure = Plot(figsize=(4.75 * columns, 4.0 * lines), layout="constrained")
    maps = [figure.add_subplot(lines, columns, index + 1) for index in range(count)]
    if roles.options:
        _draw_winners(maps[0], sweep, xs, ys, rows)
    for axes, result in zip(maps[-len(results) :], results, strict=True):
        ticks = MaxNLocator("auto", integer=result in sweep.headings.whole)
        mesh = axes.pcolormesh(xs, ys, sweep[result][rows], rasterized=True)
        figure.colorbar(mesh, ax=axes, ticks=ticks)
        title = _label(roles, result)
        axes.set(title=title[0].upper() + title[1:], facecolor="0.85")
    for axes in maps:
        axes.set(xlabel=math(across, symbols), ylabel=math(up, symbols))
    return figure


def plot_sweep(sweep: Sweep) -> Plot:
    """The objective and the decisions of the `sweep`, coloured by the alternative that wins."""
    if sweep.kind == "list" and len(sweep.axes) != 1:
        raise InputError("a list of scenarios is plotted only if it varies one parameter")
    if not all(np.isfinite(values).all() for values in sweep.axes.values()):
        raise InputError("a sweep is plotted only if its parameters are finite")
    return _plot_maps(sweep) if sweep.kind == "grid" else _plot_curves(sweep)
