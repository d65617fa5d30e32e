"""The plots of a schedule: the levels over the horizon, and the length of each cycle."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ramp_sym.errors import located
from ramp_sym.model.instance import Instance
from ramp_sym.model.model import Model, t
from ramp_sym.numeric.schedule import Schedule
from ramp_sym.numeric.trajectory import Trajectory, trajectories
from ramp_sym.output.figure import Plot, colour, math, text
from ramp_sym.output.model_plots import Panel

_POINTS = 1600  # along the horizon, in each stage


def _draw_levels(model: Model, cycles: Sequence[Sequence[Trajectory]], axes: Axes) -> None:
    for index, level in enumerate(model.levels):
        # A level is 0 outside its stages, so an order shows as a vertical rise.
        times, values = [], []
        for stages in (cycle[index].stages for cycle in cycles):
            times += [stages[0].times[:1], *(s.times for s in stages), stages[-1].times[-1:]]
            values += [[0], *(s.values for s in stages), [0]]
        line, own = (np.concatenate(times), np.concatenate(values)), colour(index + 1)
        name = f"{math(level.name, model.names)}({math(t.name)})"
        axes.plot(*line, color=own, lw=1.3 if len(cycles) < 50 else 0.6, label=name)
        axes.fill_between(*line, color=own, alpha=0.08, lw=0)
    axes.axhline(0, color="0.3", lw=0.6, zorder=0)
    axes.set(title="The stock over the horizon", xlabel=f"time {math(t.name)}", ylabel="level")
    axes.ticklabel_format(useOffset=False)
    axes.margins(y=0.15)
    axes.legend(frameon=False, loc="upper left", ncols=len(model.levels))


def _draw_lengths(model: Model, schedule: Schedule, axes: Axes) -> None:
    groups: dict[str, list[tuple[int, float]]] = {}
    for number, cycle in enumerate(schedule.cycles, start=1):
        start, end = (cycle.decisions[x.name] for x in model.ends)
        label = ", ".join(f"{option} = {name}" for option, name in cycle.choices.items())
        groups.setdefault(label, []).append((number, end - start))
    for index, (label, bars) in enumerate(groups.items()):
        width = 0.8 if schedule.count < 50 else 1.0
        numbers, lengths = zip(*bars, strict=True)
        axes.bar(numbers, lengths, width, color=colour(index + 1), label=text(label))
    axes.set(title="The length of each cycle", xlabel="cycle", ylabel="length")
    axes.set_xlim(0.4, schedule.count + 0.6)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    if model.options:
        axes.margins(y=0.2)
        axes.legend(frameon=False)


def schedule_panels(instance: Instance, schedule: Schedule) -> list[Panel]:
    """What there is to draw of the `schedule` of an `instance`."""
    model = instance.model
    panels = [Panel("The length of each cycle", partial(_draw_lengths, model, schedule))]
    if model.levels:
        points = min(max(_POINTS // schedule.count, 5), 161)
        with located(source=instance.source):
            cycles = [trajectories(instance, cycle, points) for cycle in schedule.cycles]
        panels.insert(0, Panel("The levels over the horizon", partial(_draw_levels, model, cycles)))
    return panels


def plot_schedule(instance: Instance, schedule: Schedule) -> Plot:
    """The panels one above the other, as time needs the width."""
    panels = schedule_panels(instance, schedule)
    figure = Plot(figsize=(9, 0.6 + 2.9 * len(panels)), layout="constrained")
    for place, panel in enumerate(panels, start=1):
        panel.draw(figure.add_subplot(len(panels), 1, place))
    figure.suptitle(text(schedule.headline))
    return figure
