"""An optimum that a narrow feature makes is found, or the scenario is refused."""

import math
import os
import random

import numpy as np
import pytest
from exported import RUNNERS

import ramp_sym

SEEDS = int(os.environ.get("RAMP_SYM_SEEDS", 4))

# A well in z = (x - c)/w, and the same for NumPy.
WELLS = {
    "bell": ("exp(-z^2)", lambda z: np.exp(-(z**2))),
    "sech": ("1/cosh(z)^2", lambda z: np.cosh(z) ** -2),
    "pulse": (
        "1/(1 + exp(-z)) - 1/(1 + exp(3 - z))",
        lambda z: 1 / (1 + np.exp(-z)) - 1 / (1 + np.exp(3 - z)),
    ),
    "box": ("1/(1 + z^100)", lambda z: 1 / (1 + z**100)),
}
# What is added to the objective, and the ranges. The first is bisected, and the second has a grid.
SEARCHES = {"one": ("", {"x": [0, 100]}), "two": (" + (y - x)^2", {"x": [0, 1], "y": [0, 1]})}


def model_of(well, search, c=0.4137, w=2e-4):
    extra, ranges = SEARCHES[search]
    objective = f"x - 2*({WELLS[well][0].replace('z', '((x - c)/w)')}){extra}"
    return ramp_sym.build_model(minimise=objective, decide=ranges, parameters={"c": c, "w": w})


def least(well, c, w):
    z = np.linspace(-2, 2, 100_001)
    return (c + w * z - 2 * WELLS[well][1](z)).min()


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("well", WELLS)
def test_a_narrow_well_is_found_wherever_it_lies(well, search):
    draw = random.Random(well).uniform
    for _ in range(SEEDS):
        c, w = draw(0.05, 0.95), 10 ** draw(-3.7, -3)
        found = ramp_sym.solve(model_of(well, search, c, w))
        assert found.objective == pytest.approx(least(well, c, w), abs=1e-8)


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(("target", "run"), RUNNERS)
def test_each_target_finds_a_narrow_well(target, run, search, tmp_path):
    source = ramp_sym.export(model_of("bell", search), to=target)
    point = [0.0] * len(SEARCHES[search][1])
    found, _ = run(source, ["objective"], point, tmp_path)
    assert found == pytest.approx(least("bell", 0.4137, 2e-4), abs=1e-8)


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(("target", "run"), [RUNNERS[0], RUNNERS[2]])
def test_a_well_past_resolving_is_refused(target, run, search, tmp_path):
    model = model_of("bell", search, w=1e-12)
    with pytest.raises(ramp_sym.InputError, match="too narrow"):
        ramp_sym.solve(model)
    point = [0.0] * len(SEARCHES[search][1])
    assert math.isnan(run(ramp_sym.export(model, to=target), ["objective"], point, tmp_path)[0])


def test_a_wave_past_resolving_is_refused():
    model = ramp_sym.build_model(minimise="(x - 0.4)^2 + sin(10^7*x)", decide={"x": [0, 1]})
    with pytest.raises(ramp_sym.InputError, match="too narrow"):
        ramp_sym.solve(model)


def test_a_grid_does_not_pass_over_an_integral_that_gave_up():
    """Past the peak the objective is lowest, and cannot be computed."""
    model = ramp_sym.build_model(
        minimise="x + y - 2*10^8*integral(exp(-(10^8*(t - 0.41))^2), t, 0, x)",
        decide={"x": [0, 1], "y": [0, 1]},
    )
    assert np.isnan(ramp_sym.solver(model).solve().objective)


def test_a_narrow_dip_of_demand_below_zero_is_refused_after_export():
    costs = {"c1": 3, "c2": 15, "c3": 5, "c4": 20, "T": 1, "mu": 1, "theta": 0}
    dip = ramp_sym.scenario(
        demand="1 - h*exp(-((t - 0.4137)/w)^2)", backlog="1", h=0.5, w=0.01, **costs
    )
    solver = ramp_sym.solver(dip)
    assert "negative" in solver.PROBLEMS[solver.problems(h=1.1, w=2e-6)]
    assert solver.problems(h=1, w=2e-4) == 0
