"""The stored optima of the gallery agree with the oracle. RAMP_SYM_SEEDS adds its full search."""

import json
import os
from itertools import product

import gallery_oracle as oracle
import numpy as np
import pytest
from support import DATA

STORED = json.loads((DATA / "model_optima.json").read_text())
each_model = pytest.mark.parametrize("name", oracle.MODELS)


def test_every_model_of_one_cycle_has_a_stored_optimum():
    files = oracle.GALLERY.glob("*.toml")
    assert {f.stem for f in files if "[horizon]" not in f.read_text("utf-8")} <= STORED.keys()


@each_model
def test_the_stored_policy_costs_what_is_stored(name):
    best = STORED[name]
    cost = oracle.objective(name, best["decisions"], best["choices"])
    assert cost == pytest.approx(best["objective"], rel=1e-11)


@each_model
def test_no_point_of_a_grid_beats_the_stored_policy(name):
    costs = []
    for whole, choices, ranges in oracle.boxes(oracle.MODELS[name], oracle.parameters(name)):
        axes = [np.linspace(*ends, 9 if len(ranges) > 1 else 25) for ends in ranges.values()]
        for point in product(*axes):
            decisions = whole | dict(zip(ranges, point, strict=True))
            costs.append(oracle.objective(name, decisions, choices))
    assert STORED[name]["objective"] * (1 - 1e-11) <= np.min(costs) < np.inf


def test_the_first_seasonal_minimum_is_not_the_lowest():
    times = np.linspace(0, 1, 26)
    costs = [oracle.objective("seasonal", {"t1": t1}, {}) for t1 in times]
    dips = [costs[i] for i in range(1, 25) if costs[i] < min(costs[i - 1], costs[i + 1])]
    assert len(dips) >= 3
    assert dips[0] > min(dips)


def test_without_decay_the_oracle_finds_the_economic_order_quantity():
    p = oracle.parameters("weibull-logistic")
    best = oracle.optimum("weibull-logistic", alpha=0, b=0)
    assert best["objective"] == pytest.approx(np.sqrt(2 * p.A * p.h * p.a), rel=1e-11)


@pytest.mark.skipif("RAMP_SYM_SEEDS" not in os.environ, reason="set RAMP_SYM_SEEDS to search")
@each_model
def test_the_full_search_finds_the_stored_policy(name):
    best = oracle.optimum(name)
    assert best["objective"] == pytest.approx(STORED[name]["objective"], rel=1e-11)
    assert best["decisions"] == pytest.approx(STORED[name]["decisions"], rel=1e-5)
    assert best["choices"] == STORED[name]["choices"]
