"""Plots of costs and of sweeps. They are Matplotlib figures, made without pyplot's global state."""

import io
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ramp_sym.errors import InputError
from ramp_sym.notation.names import name_tex
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.solver import DATES, Policy, batch_of, edge_values
from ramp_sym.paper.sweep import Sweep

_COLOURS = {"M1": "#d55e00", "M2": "#0072b2"}  # told apart with any colour vision
_POINTS = 400


class Plot(Figure):
    """A figure that shows itself in a notebook."""

    def image(self, kind: str) -> bytes:
        if kind not in ("png", "pdf", "svg"):
            raise InputError(f"a plot is written as .png, .pdf or .svg, not .{kind}")
        data = io.BytesIO()
        with rc_context({"svg.hashsalt": "ramp-sym"}):
            self.savefig(
                data, format=kind, dpi=110, metadata={"Date": None} if kind == "svg" else None
            )
        return data.getvalue()

    def _repr_png_(self) -> bytes:
        return self.image("png")


def _math(name: str) -> str:
    return f"${name_tex(name)}$"


def _draw_costs(axes: Axes, scenario: Scenario, policy: Policy, low: float, high: float) -> None:
    batch, credit = batch_of(scenario), "M1" not in scenario.left_out
    shown = [
        c for c in policy.candidates if low <= c.t1 <= high and (credit or c.pay == policy.pay)
    ]
    times = np.union1d(np.linspace(low, high, _POINTS), [candidate.t1 for candidate in shown])
    for pay, date in enumerate(DATES, start=1):
        if credit or date == policy.pay:
            label = f"pay at {_math(date)}" if credit else "total cost"
            axes.plot(times, batch("total_cost", times, pay), color=_COLOURS[date], label=label)
    for candidate in shown:
        if candidate.kind != "end point":
            marker = "o" if candidate.kind == "minimum" else "^"
            axes.plot(
                candidate.t1,
                candidate.total_cost,
                marker,
                color=_COLOURS[candidate.pay],
                mfc="white",
            )
    axes.plot(policy.t1, policy.total_cost, "*", color="black", ms=11, clip_on=False)
    named = edge_values(scenario) | {date: scenario.parameters[date] for date in DATES if credit}
    marks: dict[float, list[str]] = {}
    for name, time in named.items():
        if low < time <= high:
            marks.setdefault(time, []).append(_math(name) if name.isalnum() else name)
            axes.axvline(time, color="0.75", lw=0.8, ls=":", zorder=0)
    top = axes.secondary_xaxis("top")
    top.set_xticks(list(marks), [" = ".join(names) for names in marks.values()])
    axes.set(xlim=(low, high), xlabel="$t_1$, when stock runs out")
    axes.ticklabel_format(axis="y", useOffset=False)


def plot_costs(scenario: Scenario, policy: Policy) -> Plot:
    """The whole cycle, and a closer look at the minima."""
    figure = Plot(figsize=(9.5, 3.8), layout="constrained")
    whole, close = figure.subplots(1, 2)
    length = scenario.parameters["T"]
    minima = [policy.t1, *(c.t1 for c in policy.candidates if c.kind == "minimum")]
    margin = max(0.04 * length, 0.5 * (max(minima) - min(minima)))
    _draw_costs(whole, scenario, policy, 0, length)
    _draw_costs(
        close, scenario, policy, max(0, min(minima) - margin), min(length, max(minima) + margin)
    )
    keys = [
        Line2D([], [], ls="", marker="o", color="0.3", mfc="white", label="local minimum"),
        Line2D([], [], ls="", marker="*", color="black", ms=11, label="optimum"),
    ]
    if any(candidate.kind == "maximum" for candidate in policy.candidates):
        keys.insert(1, Line2D([], [], ls="", marker="^", color="0.3", mfc="white", label="maximum"))
    whole.legend(handles=whole.get_legend_handles_labels()[0] + keys, frameon=False)
    whole.set_ylabel("total cost of a cycle")
    return figure


def _draw_curve(axes: Axes, sweep: Sweep, name: str, values: Any, rows: Any, result: str) -> None:
    order = np.argsort(values)
    values, pay, height = values[order], sweep["pay"][rows][order], sweep[result][rows][order]
    for date, colour in _COLOURS.items():
        own = np.where(pay == date, height, np.nan)
        axes.plot(values, own, color=colour, marker="o" if len(values) <= 60 else "", ms=3.5)
    for switch in sweep.switches:
        if switch.parameter == name:
            axes.axvline(switch.value, color="0.5", lw=0.8, ls="--")
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.locator_params(axis="x", nbins=4)


def _plot_curves(sweep: Sweep) -> Plot:
    figure = Plot(figsize=(max(6.0, 2.3 * len(sweep.axes)), 5), layout="constrained")
    grid = figure.subplots(2, len(sweep.axes), sharex="col", sharey="row", squeeze=False)
    for column, (name, axis) in zip(grid.T, sweep.axes.items(), strict=True):
        rows, values = np.ones(len(sweep), bool), axis
        if sweep.kind == "changes":
            rows = np.array(sweep["parameter"]) == name
            values = np.append(np.median(sweep["value"][rows]), sweep["value"][rows])
            rows[0] = True
        for axes, result in zip(column, ("total_cost", "t1"), strict=True):
            _draw_curve(axes, sweep, name, values, rows, result)
        column[1].set_xlabel(_math(name))
    grid[0, 0].set_ylabel("least total cost")
    grid[1, 0].set_ylabel("best $t_1$")
    keys = [Line2D([], [], color=c, label=f"pay at {_math(date)}") for date, c in _COLOURS.items()]
    keys += [Line2D([], [], color="0.5", ls="--", lw=0.8, label="break-even")] * bool(
        sweep.switches
    )
    figure.legend(handles=keys, loc="outside upper center", ncols=3, frameon=False)
    return figure


def _plot_map(sweep: Sweep) -> Plot:
    figure = Plot(figsize=(9.5, 4.2), layout="constrained")
    (across, xs), (up, ys) = sweep.axes.items()
    order = np.ix_(np.argsort(xs), np.argsort(ys))
    pay, cost = (sweep[name].reshape(len(xs), len(ys))[order].T for name in ("pay", "total_cost"))
    xs, ys = np.sort(xs), np.sort(ys)
    winner, least = figure.subplots(1, 2, sharey=True)
    colours = {f"pay at {_math(date)}": c for date, c in _COLOURS.items()} | {"impossible": "0.85"}
    codes = np.select([pay == date for date in DATES], [0, 1], 2)
    winner.pcolormesh(
        xs, ys, codes, cmap=ListedColormap(list(colours.values())), vmin=0, vmax=2, rasterized=True
    )
    keys = [Patch(color=colour, label=label) for label, colour in colours.items()]
    winner.legend(handles=keys[: 2 + int((codes == 2).any())])
    figure.colorbar(least.pcolormesh(xs, ys, cost, rasterized=True), ax=least)
    winner.set(title="Which payment date wins", xlabel=_math(across), ylabel=_math(up))
    least.set(title="Least total cost", xlabel=_math(across))
    return figure


def plot_sweep(sweep: Sweep) -> Plot:
    if sweep.kind == "list" and len(sweep.axes) != 1:
        raise InputError("a list of scenarios is plotted only if it varies one parameter")
    return _plot_map(sweep) if sweep.kind == "grid" else _plot_curves(sweep)
