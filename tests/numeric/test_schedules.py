"""Schedules over a horizon, against costs that were written apart, and against evolution."""

import json
import os
import pickle
from itertools import pairwise

import numpy as np
import pytest
from gallery_oracle import GALLERY
from horizon_oracle import CASES, trend_with
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq, minimize
from support import DATA

import ramp_sym

STORED = json.loads((DATA / "schedules.json").read_text())
SEEDS = range(1 + int(os.environ.get("RAMP_SYM_SEEDS", 0)) // 40)


def column(schedule, name):
    return np.array([cycle.decisions[name] for cycle in schedule.cycles])


def ends_of(schedule):
    return np.append(0, column(schedule, "T"))


def best_of(cost, counts):
    return min((cost(n), n) for n in counts)


@pytest.mark.parametrize("name", STORED)
def test_the_stored_schedules(name):
    found, stored = ramp_sym.solve(GALLERY / f"{name}.toml").as_dict(), STORED[name]
    assert found["count"] == stored["count"]
    assert found["objective"] == pytest.approx(stored["objective"], rel=1e-9)
    for cycle, expected in zip(found["cycles"], stored["cycles"], strict=True):
        assert cycle["choices"] == expected["choices"]
        assert cycle["decisions"] == pytest.approx(expected["decisions"], abs=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", CASES)
def test_differential_evolution_never_wins(name, seed):
    case = CASES[name]
    instance = case.instance(seed)
    found = ramp_sym.solve(instance)
    ends = ends_of(found)
    own = list(found.cycles[0].decisions)[2 : 2 + case.shares]
    shares = [(column(found, x) - ends[:-1]) / np.diff(ends) for x in own]
    assert list(column(found, "t0")) == list(ends[:-1])
    assert ends[-1] == instance.parameters["H"]
    assert found.objective == pytest.approx(case.total(instance, ends, shares), rel=1e-11)
    assert found.objective == pytest.approx(sum(c.objective for c in found.cycles), rel=1e-13)
    for count in (found.count - 1, found.count, found.count + 1):
        assert found.objective <= case.evolved(instance, count, seed) * (1 + 1e-10)


@settings(max_examples=25)
@given(st.floats(0.02, 300), st.floats(0.5, 3))
def test_constant_demand_gives_equal_cycles(A, H):
    def cost(n):
        return n * A + 100 * H**2 / n

    found = ramp_sym.solve(trend_with(count=(1, 250)), b=0, A=A, H=H)
    assert found.objective == pytest.approx(best_of(cost, range(1, 251))[0], rel=1e-12)
    assert np.diff(ends_of(found)) == pytest.approx(H / found.count, rel=1e-9)
    assert found.one_more == pytest.approx(cost(found.count + 1), rel=1e-12)
    if found.count > 1:
        assert found.one_fewer == pytest.approx(cost(found.count - 1), rel=1e-12)


def test_two_hundred_cycles_follow_donaldsons_recurrence():
    """With demand b·t, each end is t·√(3 - 2s/t), for the two ends s and t before it."""

    def schedule(n):
        ends = [0, 1]
        while len(ends) <= n:
            ends.append(ends[-1] * np.sqrt(3 - 2 * ends[-2] / ends[-1]))
        return np.array(ends) / ends[-1]

    model = trend_with(count=(1, 1000), parameters={"a": 0, "A": 0.01005})
    found = ramp_sym.solve(model)
    least, count = best_of(lambda n: CASES["trend"].total(model, schedule(n)), range(190, 210))
    assert (found.count, found.objective) == (count, pytest.approx(least, rel=1e-12))
    assert ends_of(found) == pytest.approx(schedule(count), abs=1e-9)


def test_an_end_rests_on_a_jump_and_others_on_a_kink():
    rise = ramp_sym.solve(CASES["price-rise"].instance())
    assert np.abs(ends_of(rise) - 0.45).min() < 1e-11
    assert any("t0 = mu" in text or "mu = t0" in text for text in rise.limits)
    late = ramp_sym.solve(CASES["late-fee"].instance(), k=500)
    assert np.diff(ends_of(late)).max() == pytest.approx(0.17, abs=1e-11)


def test_a_capacity_that_only_just_suffices_is_found():
    """Five loads hold all 550 units, with room for a thousandth more."""
    found = ramp_sym.solve(CASES["capacity"].instance(), W=110.1, A=500)
    assert (found.count, found.one_fewer) == (5, None)
    assert max(cycle.quantities["Q"] for cycle in found.cycles) == pytest.approx(110.1, rel=1e-10)
    assert "the constraint Q <= W" in found.limits[0]


@pytest.mark.parametrize(("most", "count"), [(0.2, 5), (1 / 70, 70)])
def test_a_longest_cycle_that_fits_exactly(most, count):
    model = trend_with(count=(1, 80), where="T - t0 <= L", parameters={"L": most, "A": 500})
    assert ramp_sym.solve(model).count == count


@pytest.mark.parametrize(("name", "seed"), [("trucks", 1), ("price-break", 12)])
def test_the_waste_of_a_grid_does_not_hide_a_tight_schedule(name, seed):
    """On each, a plain grid of 256 cells leads to a schedule that is 0.2% worse, or more."""
    instance = CASES[name].instance(seed)
    found, p = ramp_sym.solve(instance), instance.parameters
    if name == "trucks":
        assert column(found, "n").sum() == np.ceil(550 / p["W"])
    else:
        assert [c.choices["tier"] for c in found.cycles].count("bulk") == 550 // p["q"]


def lots_of(quantities, p):
    """The ends between which the trend sells these quantities."""
    sold = np.append(0, np.cumsum(quantities))
    return (np.sqrt(p["a"] ** 2 + 2 * p["b"] * sold) - p["a"]) / p["b"]


def test_full_loads_that_fill_the_horizon_exactly():
    model = trend_with("60*cases(Q <= 55, 1, Q <= 110, 2, 9)", parameters={"A": 3})
    found = ramp_sym.solve(model)
    assert ends_of(found) == pytest.approx(lots_of([55] * 10, model.parameters), abs=1e-11)


def test_a_band_on_the_lot_that_no_cycle_of_a_grid_meets():
    found = ramp_sym.solve(trend_with(where="54.99 <= Q <= 55.01"))
    assert found.count == 10
    assert all(abs(cycle.quantities["Q"] - 55) < 0.0100001 for cycle in found.cycles)


@pytest.mark.parametrize("rate", ["k*(t - t0)^(k - 1)", "decay(t - t0)"])
def test_weibull_decay_with_age_leaves_no_slope_in_any_end(rate):
    """Differentiated twice in t0 as it is written, the cost's integral would diverge."""
    stages = [{"until": "T", "change": f"-{rate}*I - 900*t"}]
    model = ramp_sym.build_model(
        minimise="60 + 5*I(t0)",
        horizon={"length": 1, "cycle": ["t0", "T"], "count": 3},
        levels={"I": {"from": "t0", "stages": stages, "given": "I(T) = 0"}},
        define={"decay(x)": "k*x^(k - 1)"},
        parameters={"k": 1.5},
    )

    def cost(ends):
        lots = (quad(lambda t, a=a: t * np.exp((t - a) ** 1.5), a, b)[0] for a, b in pairwise(ends))
        return 180 + 4500 * sum(lots)

    found = ramp_sym.solve(model)
    best = minimize(lambda x: cost([0, *x, 1]), [0.4, 0.7], method="Nelder-Mead", tol=1e-9)
    assert found.objective == pytest.approx(best.fun, rel=1e-9)


def test_an_unknown_with_nothing_else_to_decide():
    stages = [{"until": "u", "change": "200"}, {"until": "T", "change": "-100"}]
    model = ramp_sym.build_model(
        minimise="2 + 3*integral(I(t), t, t0, T)",
        horizon={"length": 1, "cycle": ["t0", "T"], "count": [1, 12]},
        find={"u": ["t0", "T"]},
        levels={"I": {"from": "t0", "stages": stages, "given": ["I(t0) = 0", "I(T) = 0"]}},
    )
    assert ramp_sym.solve(model).objective == pytest.approx(2 * 7 + 100 / 7, rel=1e-12)


def test_a_profit_with_a_price_and_an_unknown_in_each_cycle():
    """Production ends at u. Nothing changes with time, so all cycles are alike."""
    stages = [{"until": "u", "change": "P - D"}, {"until": "T", "change": "-D"}]
    model = ramp_sym.build_model(
        maximise="p*D*(T - t0) - A - h*integral(I(t), t, t0, T)",
        horizon={"length": "2*half", "cycle": ["t0", "T"], "count": [1, 12]},
        decide={"p": [1, 9]},
        find={"u": ["t0", "T"]},
        levels={"I": {"from": "t0", "stages": stages, "given": ["I(t0) = 0", "I(T) = 0"]}},
        define={"D": "100 - 10*p", "half": "H/2"},
        parameters={"P": 200, "A": 9, "h": 3, "H": 2},
    )

    def loss(n):
        D = brentq(lambda D: 2 * (10 - D / 5) - 6 / n * (1 - D / 100), 10, 90)
        return 9 * n + 6 / n * D * (1 - D / 200) - 2 * D * (10 - D / 10)

    found, (least, count) = ramp_sym.solve(model), best_of(loss, range(1, 13))
    assert (found.count, found.objective) == (count, pytest.approx(-least, rel=1e-11))
    assert found.one_more == pytest.approx(-loss(count + 1), rel=1e-11)
    made = 200 * (column(found, "u") - column(found, "t0"))
    assert made == pytest.approx((100 - 10 * column(found, "p")) * 2 / count, rel=1e-7)


@pytest.mark.parametrize(
    ("count", "found", "words"),
    [
        ((1, 4), 4, "upper end of its range, 4; a schedule of 5 cycles does better."),
        ((9, 20), 9, "lower end of its range, 9; a schedule of 8 cycles does better."),
        ((1, 6), 6, "upper end of its range, 6."),
    ],
)
def test_an_end_of_the_count_is_reported(count, found, words):
    schedule = ramp_sym.solve(trend_with(count=count))
    assert (schedule.count, schedule.limits) == (found, [f"The count is at the {words}"])


def test_a_schedule_is_pickled_and_not_certified():
    found = ramp_sym.certify(GALLERY / "horizon-trend.toml")
    assert pickle.loads(pickle.dumps(found)) == found
    assert (found.bound, found.active) == (None, ())
    assert found.as_dict()["certificate"].startswith("Not proved")


def test_a_sweep_and_the_values_at_which_the_count_changes():
    """With constant demand, n and n + 1 cycles tie at A = 100/(n(n + 1))."""
    model = trend_with(count=(1, 6)).with_values(b=0)
    sweep = ramp_sym.sweep(model, {"A": [1, 4, 10]})
    assert [(row["count"], row["range_end"]) for row in sweep.rows()] == [
        (6, "count high"),
        (5, ""),
        (3, ""),
    ]
    assert sweep["longest"] == pytest.approx(1 / sweep["count"])
    assert [s.value for s in sweep.switches] == pytest.approx([100 / 30, 5, 100 / 12], rel=1e-6)
    assert sweep.switches[0].decisions == {"count": (6, 5)}
    rows = list(ramp_sym.sweep(model, {"H": [-1, 1]}).rows())
    assert [row["count"] for row in rows] == [None, 3]
    assert "longer than 0" in rows[0]["problem"]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"where": "Q <= 10"}, "no feasible schedule of 1 to 30 cycles was found"),
        ({"where": "Q = 110"}, "`Q = 110` ties the ends"),
        ({"cost": "log(1/2 + t0 - T)"}, r"in the cycle from t0 = \S+ to T = \S+, the objective"),
    ],
)
def test_a_model_with_no_schedule_is_refused(parts, message):
    with pytest.raises(ramp_sym.InputError, match=message):
        ramp_sym.solve(trend_with(**parts))
