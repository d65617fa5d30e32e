"""The total cost against the time of running out, for each payment date."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ramp_sym.output.figure import COLOURS, STAR, Plot, mark_times, math, optimum_label
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.solver import DATES, Policy, batch_of, edge_values

_COLOURS = dict(zip(DATES, COLOURS, strict=False))
_POINTS = 400


def _draw_costs(axes: Axes, scenario: Scenario, policy: Policy, low: float, high: float) -> None:
    batch, credit = batch_of(scenario), "M1" not in scenario.left_out
    shown = [
        c for c in policy.candidates if low <= c.t1 <= high and (credit or c.pay == policy.pay)
    ]
    times = np.union1d(np.linspace(low, high, _POINTS), [candidate.t1 for candidate in shown])
    for pay, date in enumerate(DATES, start=1):
        if credit or date == policy.pay:
            label = f"pay at {math(date)}" if credit else "total cost"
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
    axes.plot(policy.t1, policy.total_cost, clip_on=False, **STAR)
    named = edge_values(scenario) | {date: scenario.parameters[date] for date in DATES if credit}
    marks = [(math(n) if n.isalnum() else n, at) for n, at in named.items() if low < at <= high]
    mark_times(axes, marks, high - low)
    axes.set(xlim=(low, high), xlabel="$t_1$, when stock runs out")
    axes.ticklabel_format(axis="y", useOffset=False)


def plot_costs(scenario: Scenario, policy: Policy) -> Plot:
    """The costs of the `scenario` over the whole cycle, and next to the minima of its `policy`."""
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
        Line2D([], [], label=optimum_label(policy.bound), **STAR),
    ]
    if any(candidate.kind == "maximum" for candidate in policy.candidates):
        keys.insert(1, Line2D([], [], ls="", marker="^", color="0.3", mfc="white", label="maximum"))
    whole.legend(handles=whole.get_legend_handles_labels()[0] + keys, frameon=False)
    whole.set_ylabel("total cost of a cycle")
    return figure
