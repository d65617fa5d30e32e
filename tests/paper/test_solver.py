"""The solver, against reference optima, high precision and dense grids."""

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import BASE, DATA, EXAMPLES, LONG_RUN, OPTIMA, scenario_of

import ramp_sym

pytestmark = pytest.mark.filterwarnings("ignore::ramp_sym.AssumptionWarning")


@pytest.mark.parametrize("case", OPTIMA, ids=lambda case: case["name"])
def test_reference_optima(case):
    found = ramp_sym.solve(scenario_of(case)).as_dict()
    for key, value in case["optimum"].items():
        assert found[key] == (value if key == "pay" else pytest.approx(value, rel=1e-9, abs=0)), key
    assert min(c["total_cost"] for c in found["candidates"]) == pytest.approx(
        found["total_cost"], rel=1e-14
    )


def test_the_six_orderings_and_their_ties_are_named():
    assert [ramp_sym.solve(scenario_of(case)).ordering for case in OPTIMA[:6]] == [
        "i",
        "ii",
        "iii",
        "iv",
        "v",
        "vi",
    ]
    ties = [{"M1": 0.3}, {"M2": 0.3}, {"M2": 0.5}, {"M1": 0.5, "M2": 0.6}, {"M1": 0.4, "M2": 0.4}]
    assert [ramp_sym.solve(**tie).ordering for tie in ties] == ["i", "ii", "vi", "v", "iii"]


def test_eoq_with_backorders_of_snyder_and_shen_example_3_8():
    length = 310.81255515896464 / 1300
    eoq = ramp_sym.scenario(
        demand="1300", backlog="1", c1=0.225, c2=5, c3=0, c4=0, theta=0, T=length
    )
    policy = ramp_sym.solve(eoq)
    assert 1 - policy.t1 / length == pytest.approx(0.0430622009569378, rel=1e-12)
    assert policy.total_cost == pytest.approx(8, rel=1e-12)


def test_candidates_hold_both_local_minima_and_a_maximum():
    minima = [c.t1 for c in ramp_sym.solve().candidates if (c.pay, c.kind) == ("M2", "minimum")]
    assert minima == pytest.approx([0.424273, 0.451097], abs=1e-6)
    maxima = [
        c.t1
        for c in ramp_sym.solve(scenario_of(OPTIMA[9])).candidates
        if (c.pay, c.kind) == ("M1", "maximum")
    ]
    assert pytest.approx(0.0919564, abs=1e-7) in maxima


small = st.sampled_from([0.0, 1e-300, 1e-15, 1e-9, 1e-7, 1e-4]) | st.floats(1e-3, 1)


@st.composite
def scenarios(draw):
    values = {name: BASE[name] * draw(st.floats(0.2, 5)) for name in BASE}
    values["theta"], values["delta"] = draw(small), draw(small | st.floats(1, 30))
    pole = draw(st.sampled_from([0, -values["theta"], -values["delta"], 4.5, -3]))
    values["b"] = pole + draw(st.sampled_from([-1, 1])) * draw(small)
    share = st.sampled_from([0.0, 0.5, 1.0]) | st.floats(0.01, 1)
    values["mu"] = values["T"] * draw(share)
    values["M1"], values["M2"] = sorted(
        values["T"] * draw(share | st.floats(1, 1.5)) for _ in range(2)
    )
    return values


@given(scenarios())
@settings(max_examples=400 if LONG_RUN else 80)
def test_the_cost_is_accurate_and_no_point_of_a_dense_grid_is_better(values):
    solver = ramp_sym.solver()
    policy = solver.solve(**values)
    exact = float(oracle.exponential_cost(policy.t1, policy.pay, values))
    assert policy.total_cost == pytest.approx(exact, rel=1e-12)
    grid = solver.total_cost(np.linspace(0, values["T"], 2001), [[1], [2]], **values)
    assert policy.total_cost <= grid.min() + 1e-13 * abs(exact)


MODELS = {
    "quadratic": ("a + b*t + 40*t^2", "exp(-delta*x)", None),
    "saturating": ("a*(1 - exp(-b*t))", "0.6", None),
    "logistic": ("a/(1 + exp(-9*b*(t - 0.2)))", "1/(1 + delta*x)", None),
    "oscillating": ("a*(1.05 + sin(20*b*t))", "1/(1 + delta*x)^2", None),
    "touching zero": ("a*cos(3*b*t)^2", "1 - delta*x", None),
    "linear decay": ("a*t", "exp(-delta*x^2)", ("theta + t", lambda t: 0.3 * t + t**2 / 2)),
    "exponential decay": ("a + log(1 + t)", "1", ("theta*exp(t)", lambda t: 0.3 * np.expm1(t))),
    "decay with no closed form": ("a", "1", ("theta/(1 + t^2)", lambda t: 0.3 * np.arctan(t))),
}


@pytest.mark.parametrize("name", MODELS)
def test_own_models_against_quadrature_and_a_grid(name):
    demand, backlog, decay = MODELS[name]
    values = BASE | {"theta": 0.3, "p": 45, "mu": 0.46, "M2": 0.25}
    scenario = ramp_sym.scenario(
        demand=demand, backlog=backlog, deterioration=decay and decay[0], **values
    )
    policy = ramp_sym.solve(scenario)
    f, beta = (
        np.vectorize(
            oracle.sympy.lambdify(
                variable, oracle.sympy.parse_expr(text.replace("^", "**"), values)
            ),
            otypes=[float],
        )
        for variable, text in (("t", demand), ("x", backlog))
    )
    expected = oracle.costs(
        policy.t1,
        int(policy.pay[1]),
        values,
        lambda t: f(np.minimum(t, 0.46)),
        beta,
        decay and decay[1],
        [0.46],
        panels=2,
    )
    assert {key: getattr(policy, key) for key in expected} == pytest.approx(
        expected, rel=1e-9, abs=1e-13
    )
    grid = ramp_sym.solver(scenario).total_cost(np.linspace(0, 0.5, 101), [[1], [2]])
    assert policy.total_cost <= grid.min() * (1 + 1e-12)


def test_every_stationary_point_of_a_wavy_cost_is_found():
    scenario = ramp_sym.load_scenario(EXAMPLES / "seasonal.toml").with_values(omega=400)
    times = np.linspace(0.2001, 1, 6000)
    turns = np.count_nonzero(np.diff(np.sign(ramp_sym.solver(scenario).slope(times, 2))))
    found = [
        c for c in ramp_sym.solve(scenario).candidates if c.pay == "M2" and c.kind != "end point"
    ]
    assert len(found) == turns > 30


def test_a_jump_in_demand_can_hold_the_optimum():
    phases = [{"until": "0.2", "rate": "400"}, {"until": "T*0.96", "rate": "5"}, {"rate": "900"}]
    scenario = ramp_sym.scenario(phases=phases, backlog="1", **BASE | {"M2": 0.14})
    policy = ramp_sym.solve(scenario)
    grid = ramp_sym.solver(scenario).total_cost(np.linspace(0, 0.5, 5001), [[1], [2]])
    assert policy.t1 == pytest.approx(0.48)
    assert policy.total_cost == pytest.approx(grid.min())


def test_demand_that_is_infinite_at_zero():
    scenario = ramp_sym.scenario(demand="a/sqrt(t)", backlog="1", **BASE | {"theta": 0, "mu": 0.5})
    policy = ramp_sym.solve(scenario)
    assert policy.order_quantity == pytest.approx(2 * 3 * 0.5**0.5, rel=1e-12)
    assert policy.holding_cost == pytest.approx(3 * 3 * policy.t1**1.5 * 2 / 3, rel=1e-12)


@pytest.mark.parametrize(
    ("demand", "sold"),
    [("-log(t)", 0.5 + 0.5 * np.log(2)), ("t*(1 + 1/sqrt(t))", 0.125 + 0.5**1.5 / 1.5)],
)
def test_demand_with_no_value_at_zero(demand, sold):
    scenario = ramp_sym.scenario(demand=demand, backlog="1", **BASE | {"theta": 0, "mu": 0.5})
    assert ramp_sym.solve(scenario).order_quantity == pytest.approx(sold, rel=1e-12)


def test_extreme_rates_do_not_overflow_on_the_way():
    for changes in ({"delta": 1e5}, {"theta": 100}, {"b": -3000}, {"T": 300, "theta": 0.5}):
        policy = ramp_sym.solver().solve(**changes)
        grid = ramp_sym.solver().total_cost(
            np.linspace(0, 1, 4001) ** 3 * changes.get("T", 0.5), [[1], [2]], **changes
        )
        assert policy.total_cost == pytest.approx(grid.min(), rel=1e-3)
        assert policy.total_cost <= grid.min() * (1 + 1e-12)


def test_arguments_broadcast_and_bad_rows_spoil_nothing():
    solver = ramp_sym.solver()
    rows = {"r": [[0.005], [0.02]], "M1": [0.13, 0.6, np.nan, 0.13], "a": [3, 3, 3, -1]}
    policy = solver.solve(**rows)
    assert policy.pay.tolist() == [[2, 0, 0, 0], [1, 0, 0, 0]]
    assert policy.t1[:, 0] == pytest.approx(
        [OPTIMA[0]["optimum"]["t1"], OPTIMA[6]["optimum"]["t1"]]
    )
    assert np.isnan(policy.total_cost[:, 1:]).all()
    assert [solver.PROBLEMS[code] for code in solver.problems(**rows)[0]] == [
        "",
        "M1 must not exceed M2",
        "M1 must be a finite number",
        "demand must not be negative",
    ]
    assert solver.solve(r=[]).t1.shape == (0,)
    with pytest.raises(TypeError, match="thta"):
        solver.solve(thta=1)


def test_a_row_is_refused_if_its_demand_dips_below_zero_anywhere():
    solver = ramp_sym.solver(EXAMPLES / "seasonal.toml")
    assert solver.solve(s=[0.5, 1.0, 1.001]).pay.tolist() == [2, 2, 0]


def test_results_do_not_depend_on_the_other_rows():
    solver, random = ramp_sym.solver(), np.random.default_rng(0)
    rows = {name: value * 3 ** random.uniform(-1, 1, 40_000) for name, value in BASE.items()}
    together = solver.solve(**rows)
    sample = random.integers(0, 40_000, 40)
    assert 10 < np.count_nonzero(together.pay[sample]) < 40  # both solved and refused rows
    for index in sample:
        alone = solver.solve(**{name: column[index] for name, column in rows.items()})
        assert tuple(alone) == pytest.approx(
            [column[index] for column in together], rel=1e-12, nan_ok=True
        )


def test_a_ramp_that_outlasts_the_cycle():
    path = DATA / "long-ramp.toml"
    with pytest.warns(ramp_sym.AssumptionWarning, match="mu exceeds T.*the paper assumes"):
        policy, proved = ramp_sym.solve(path), ramp_sym.certify(path)
        exported = ramp_sym.solver(path).solve(mu=[0.5, 0.7, 9])
    assert (policy.pay, policy.ordering) == ("M1", None)
    assert policy.t1 == pytest.approx(0.42205911, abs=1e-7)
    assert [policy.total_cost, *exported.total_cost] == pytest.approx(
        [1716.12260429] * 4, rel=1e-10
    )
    assert proved.bound == pytest.approx(1716.12260429, rel=1e-6)
    with pytest.raises(ramp_sym.InputError, match="expand"):
        ramp_sym.latex(path)


def test_phases_past_the_cycle_do_not_count():
    scenario = ramp_sym.load_scenario(EXAMPLES / "trapezoid.toml")
    length, solver = scenario.parameters["T"], ramp_sym.solver(scenario)
    costs = solver.solve(mu=[length, 2 * length], gamma=[length, 3 * length]).total_cost
    assert costs[1] == pytest.approx(costs[0], rel=1e-12)
