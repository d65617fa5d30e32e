"""The plots of a model file: its levels over a cycle, and its objective around the optimum."""

from collections.abc import Callable, Sequence
from functools import partial
from math import ceil
from typing import NamedTuple

from matplotlib.axes import Axes
from sympy import Expr

from ramp_sym.errors import located, shorten
from ramp_sym.model.instance import Instance
from ramp_sym.model.model import Model, t
from ramp_sym.notation.formula_text import formula_text
from ramp_sym.numeric.landscape import Landscape
from ramp_sym.numeric.optimum import Optimum
from ramp_sym.numeric.trajectory import Trajectory, trajectories
from ramp_sym.output.figure import Plot, colour, mark_times, math, text
from ramp_sym.output.objective_plots import draw_contours, draw_curves, draw_whole

_PANEL = (5.2, 4.4)  # inches


class Panel(NamedTuple):
    about: str  # for a reader who cannot see it
    draw: Callable[[Axes], None]


def _edge_label(model: Model, edge: Expr) -> str:
    return math(edge.name, model.names) if edge.is_Symbol else text(shorten(formula_text(edge), 16))


def _draw_levels(model: Model, levels: Sequence[Trajectory], axes: Axes) -> None:
    marks = []
    for index, (level, stages, points) in enumerate(levels):
        own, name = colour(index + 1), f"{math(level.name, model.names)}({math(t.name)})"
        for number, (times, values, jump) in enumerate(stages):
            axes.plot(times, values, color=own, label="" if number else name)
            axes.fill_between(times, values, color=own, alpha=0.08, lw=0)
            if jump:
                end, before = times[-1], values[-1]
                axes.plot([end, end], [before, before + jump], color=own, ls=(0, (2, 1)), lw=1.2)
                axes.plot(end, before, "o", color=own, ms=3.5)
                axes.plot(end, before + jump, "o", color=own, ms=3.5, mfc="white")
        marks += [(_edge_label(model, edge), time) for edge, time in points.items() if edge != 0]
    low, high = axes.get_xlim()
    mark_times(axes, marks, high - low)
    axes.axhline(0, color="0.3", lw=0.6, zorder=0)
    axes.set(title="The cycle at the optimum", xlabel=f"time {math(t.name)}", ylabel="level")
    axes.ticklabel_format(useOffset=False)
    axes.legend(frameon=False)


def _planes(axes: Sequence[int]) -> list[tuple[int, int]]:
    """All pairs of three decisions; of more, enough pairs to show each."""
    if len(axes) == 3:
        return [(axes[0], axes[1]), (axes[0], axes[2]), (axes[1], axes[2])]
    pairs = list(zip(axes[::2], axes[1::2], strict=False))
    return [*pairs, (axes[-2], axes[-1])] if len(axes) % 2 else pairs


def _objective_panels(land: Landscape) -> list[Panel]:
    names = land.model.continuous
    widths = [high - low for (low, high) in land.ranges(range(len(names)))]
    free = [axis for axis, width in enumerate(widths) if width > 0]
    panels = []
    for axes in _planes(free) if len(free) > 1 else [tuple(free)] if free else []:
        draw = draw_contours if len(axes) == 2 else draw_curves
        about = f"The objective against {' and '.join(names[axis].name for axis in axes)}"
        if len(free) <= 2:
            panels.append(Panel(about, partial(draw, land, axes, False)))
        panels.append(Panel(f"{about}, next to the optimum", partial(draw, land, axes, True)))
    if len(names) < len(land.model.decisions):
        for name, best in land.best_by_whole().items():
            about = f"The best objective for each value of {name}"
            panels.append(Panel(about, partial(draw_whole, land, name, best)))
    return panels


def panels_of(instance: Instance, optimum: Optimum) -> list[Panel]:
    """What there is to draw of the `instance`, with its `optimum` marked."""
    with located(source=instance.source):
        panels = _objective_panels(Landscape(instance, optimum))
        if levels := trajectories(instance, optimum):
            about = "The levels over a cycle, at the optimum"
            panels.insert(0, Panel(about, partial(_draw_levels, instance.model, levels)))
    return panels


def plot_panels(panels: Sequence[Panel]) -> Plot:
    """The `panels` in one figure, up to three in a line."""
    across = 2 if len(panels) == 4 else min(max(len(panels), 1), 3)
    down = max(ceil(len(panels) / across), 1)
    figure = Plot(figsize=(across * _PANEL[0], down * _PANEL[1]), layout="constrained")
    for place, panel in enumerate(panels, start=1):
        panel.draw(figure.add_subplot(down, across, place))
    return figure


def plot_model(instance: Instance, optimum: Optimum) -> Plot:
    """The levels and the objective of the `instance`, with its `optimum` marked."""
    figure = plot_panels(panels_of(instance, optimum))
    figure.suptitle(text(optimum.headline), wrap=True)
    return figure
