"""Certificates against optima that were found in other ways. RAMP_SYM_SEEDS adds the slow ones."""

import json
import os
import pickle
import random
import tomllib
from math import e, exp, log, sqrt

import gallery_oracle as oracle
import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from support import DATA, EXAMPLES, OPTIMA, scenario_of

import ramp_sym
from ramp_sym.model.instance import Instance, make_instance
from ramp_sym.numeric.certify import certify
from ramp_sym.paper.expansion import model_of

LONG_RUN = "RAMP_SYM_SEEDS" in os.environ
SEEDS = range(max(int(os.environ.get("RAMP_SYM_SEEDS", 0)) // 10, 1))
STORED = json.loads((DATA / "model_optima.json").read_text()) | json.loads(
    (DATA / "models" / "optima.json").read_text()
)
FILES = {
    file.stem: file
    for folder in (oracle.GALLERY, DATA / "models")
    for file in sorted(folder.glob("*.toml"))
    if file.stem in STORED and "[horizon]" not in file.read_text("utf-8")
}
QUICK = {
    *("customer-credit", "darzanou-skouri", "linked-credit", "quantity-discounts", "screening"),
    *("shortage-first", "warehouses", "corner", "equality", "kink", "two-jumps", "two-options"),
}


long_run_only = pytest.mark.skipif(not LONG_RUN, reason="set RAMP_SYM_SEEDS for slow certificates")


def slow(*values):
    return pytest.param(*values, marks=long_run_only)


def load(name, *edits, **values):
    text = FILES[name].read_text("utf-8")
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return make_instance(tomllib.loads(text)).with_values(values)


def formula(cost, where=(), integers=(), **ranges):
    model = {"minimise": cost, "where": list(where), "integers": list(integers)}
    return make_instance({"model": model, "decide": ranges})


def unaided(instance, time_limit=600):
    """The certificate from a point that is in no range."""
    model = instance.model
    nowhere = {v.symbol.name: -1e9 for v in (*model.decisions, *model.unknowns)}
    return certify(instance, next(model.every_choice()), nowhere, time_limit)


def assert_bounds(certificate, optimum, known_to=1e-14, maximise=False):
    assert certificate.bound is not None, certificate.reason
    gap = certificate.bound - optimum if maximise else optimum - certificate.bound
    doubt = known_to * abs(optimum)
    assert -doubt <= gap <= 1e-6 * min(1, abs(optimum)) + doubt


@pytest.mark.parametrize("name", [name if name in QUICK else slow(name) for name in FILES])
def test_stored_optima(name):
    instance, best = load(name), STORED[name]
    certificate = certify(instance, instance.model.choices(best["choices"]), best["decisions"], 600)
    assert_bounds(certificate, best["objective"], 1e-9, instance.model.maximise)
    if certificate.better:  # the stored decisions have few digits
        assert dict(certificate.better[0]) == best["choices"]
        assert certificate.better[1] == pytest.approx(best["decisions"], rel=1e-3)
        assert certify(instance, *certificate.better, 600).better is None


@pytest.mark.parametrize("case", [OPTIMA[0], *map(slow, OPTIMA[1:])])
def test_short_scenarios(case):
    scenario = scenario_of(case)
    certificate = unaided(Instance(model_of(scenario.model), scenario.parameters))
    assert_bounds(certificate, case["optimum"]["total_cost"], 1e-9)


@pytest.mark.parametrize("file", [slow(file) for file in sorted(EXAMPLES.glob("*.toml"))])
def test_example_scenarios_agree_with_the_search(file):
    scenario = ramp_sym.load_scenario(file)
    certificate = unaided(Instance(model_of(scenario.model), scenario.parameters))
    assert_bounds(certificate, ramp_sym.solve(scenario).total_cost, 1e-11)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "name",
    [
        "quantity-discounts",
        "vendor-buyer",
        *map(slow, ("seasonal", "preservation", "weibull-logistic")),
    ],
)
def test_random_parameters_against_the_oracle(name, seed):
    draw = random.Random(seed)
    stated = vars(oracle.parameters(name))
    values = {key: round(value * draw.uniform(0.7, 1.1), 4) for key, value in stated.items()}
    certificate = unaided(load(name, **values))
    choices, decisions = certificate.better
    assert_bounds(certificate, oracle.objective(name, decisions, dict(choices), **values), 1e-11)
    assert certificate.bound <= oracle.optimum(name, **values)["objective"] * (1 + 1e-11)


@pytest.mark.parametrize("seed", range(2 * len(SEEDS)))
def test_no_feasible_point_of_a_grid_beats_the_bound(seed):
    draw = random.Random(seed)
    a, b, c, d, f, g = (round(draw.uniform(0.2, 2), 2) for _ in range(6))
    cost = f"{a}*sin({3 * b:.2f}*x + y) + {c}*exp(-x*y) + max(x - {d}*y, {f}*sqrt(y)) + 1/(x + y)"
    margin = f"(x - 1)**2 + {g}*cos(2*y)*x - {b}*y"
    certificate = unaided(formula(cost, [f"{margin} >= 0"], x=[0, 3], y=[0, "x"]))
    names = {"sin": np.sin, "cos": np.cos, "exp": np.exp, "sqrt": np.sqrt, "max": np.maximum}
    x, share = np.meshgrid(np.linspace(0.001, 3, 700), np.linspace(0, 1, 700))
    costs, margins = (eval(text, names | {"x": x, "y": x * share}) for text in (cost, margin))
    assert certificate.bound <= costs[margins >= 0].min()
    found = dict(certificate.better[1])
    assert eval(margin, names | found) >= -1e-13
    assert_bounds(certificate, eval(cost, names | found), 1e-13)


def test_a_local_minimum_is_beaten_by_a_narrow_well():
    certificate = certify(load("narrow-well"), (), {"Q": sqrt(200_000)})
    assert certificate.better[1]["Q"] == pytest.approx(1732.999903)
    assert_bounds(certificate, STORED["narrow-well"]["objective"], 1e-12)
    assert pickle.loads(pickle.dumps(certificate)) == certificate


@long_run_only
def test_the_first_seasonal_minimum_is_beaten():
    def cost(t1):
        return oracle.objective("seasonal", {"t1": t1}, {})

    triples = (tuple(k / 25 for k in (n - 1, n, n + 1)) for n in range(1, 25))
    dip = next(times for times in triples if min(times, key=cost) == times[1])
    first = minimize_scalar(cost, bracket=dip).x
    assert cost(first) > STORED["seasonal"]["objective"] + 1
    certificate = certify(load("seasonal"), (), {"t1": first})
    assert_bounds(certificate, cost(certificate.better[1]["t1"]), 1e-11)
    assert_bounds(certificate, STORED["seasonal"]["objective"], 1e-11)


def test_the_best_point_of_a_worse_alternative_is_beaten():
    certificate = certify(load("quantity-discounts"), (("tier", "pallet"),), {"Q": 1500.0})
    assert certificate.better == ((("tier", "case"),), {"Q": pytest.approx(600)})


def test_the_optimum_itself_is_not_beaten():
    certificate = certify(formula("8/x + x", x=[0, 9]), (), {"x": sqrt(8)})
    assert certificate.better is None
    assert repr(certificate.bound) in certificate.reason


@pytest.mark.parametrize(
    ("cost", "more", "optimum"),
    [
        ("sqrt(x) + (y - 0.3)^2 + 1", {"x": [0, 1], "y": [0, 1]}, 1),
        ("sqrt(x - 0.3) + x", {"x": [0, 1]}, 0.3),
        ("x*log(x)", {"x": [0, 1]}, -1 / e),
        ("1/x - 4/sqrt(x)", {"x": [0, 5]}, -4),
        ("1/(0.3 - x) + 1/x", {"x": [0, 0.3]}, 40 / 3),
        ("(1 + x^2 + 3*y^2)/(x + y)", {"x": [0, 5], "y": [0, 5]}, sqrt(3)),
        ("10/x + x", {"x": [0, 9], "y": [0, 9]}, 2 * sqrt(10)),
        ("x + 2*y", {"x": [-2, 2], "y": [-2, 2], "where": ["x^2 + y^2 = 1"]}, -sqrt(5)),
        ("cases(x < 3, 10 - x, 20 + x)", {"x": [0, 5]}, 7),
        ("cases(x < 0.3, 1, 20 + x)", {"x": [0.3, 5]}, 20.3),
        ("1/n + n", {"n": [0, 9], "integers": ["n"]}, 2),
        ("1e10/n + n", {"n": [1, 10**9], "integers": ["n"]}, 2e5),
        ("n", {"n": [0, 9], "integers": ["n"], "where": ["0.1*n > 0.3"]}, 4),
        ("-n", {"n": [0, 9], "integers": ["n"], "where": ["0.1*n <= 0.3"]}, -3),
        ("sum(abs(x + y - j), j, 1, 3) + (x - 0.3)^2", {"x": [0, 4], "y": [0, 4]}, 2),
        ("sum(cases(j/10 < 0.3, x, 1), j, 1, 4) + 1/x", {"x": [0, 4]}, 2 + sqrt(8)),
        ("integral(1/(t + x - 5), t, 0, 1)", {"x": [0, 3]}, -log(2)),
        ("integral(exp(x*t), t, -1, 1)", {"x": [-1, 2]}, 2),
    ],
)
def test_awkward_formulas(cost, more, optimum):
    assert_bounds(unaided(formula(cost, **more)), optimum)


@pytest.mark.parametrize("theta", [0, slow(1e-15)])
def test_a_rate_of_zero_gives_the_classical_lot_size(theta):
    optimum = sqrt(2 * 2000 * 8000 * (1 - 8000 / 32000) * 2 * 8 / (2 + 8))
    assert_bounds(unaided(load("production", theta=theta)), optimum, 1e-12)


@long_run_only
def test_a_closed_form_that_cancels_by_many_digits():
    certificate = unaided(load("preservation", ("[0.02, 2]", "[0, 2]"), k=0.05))
    assert_bounds(certificate, oracle.optimum("preservation", k=0.05)["objective"], 1e-11)


def test_a_rate_of_decay_whose_closed_form_is_zero_over_zero():
    edits = ("alpha*k*t^(k - 1)", "alpha*exp(k*t)"), ("a/(1 + b*exp(-g*t))", "a + b*g*t")
    certificate = unaided(load("weibull-logistic", *edits, k=0, b=0))

    def cost(T):
        return (200 + (2.5 + 12 * 0.15) * 900 * (exp(0.15 * T) - 1 - 0.15 * T) / 0.15**2) / T

    assert_bounds(certificate, minimize_scalar(cost, bounds=(0.05, 3)).fun, 1e-10)


def test_an_order_that_never_runs_out_is_not_feasible():
    # The stock Q lasts for the T at which T + sin(T)/2 = Q. Larger orders would be cheaper.
    level = {"stages": [{"until": "T", "change": "-1 - cos(t)/2"}]}
    tables = {
        "model": {"minimise": "-Q"},
        "decide": {"Q": [0, 9]},
        "find": {"T": [0, 2]},
        "levels": {"I": level | {"given": ["I(0) = Q", "I(T) = 0"]}},
    }
    certificate = unaided(make_instance(tables))
    assert_bounds(certificate, -2 - np.sin(2) / 2)
    assert certificate.better[1]["T"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (formula("1/(x - 0.3)", x=[0, 1]), "next to x = 0.3"),
        (formula("log(x)", x=[0, 1]), "could not be bounded"),
        (formula("x", ["x^2 + y^2 <= 1", "x*y >= 0.6"], x=[0, 2], y=[0, 2]), "no feasible point"),
    ],
)
def test_no_bound_where_there_is_no_optimum(instance, reason):
    certificate = unaided(instance)
    assert certificate.bound is None
    assert reason in certificate.reason


def test_the_time_limit_gives_no_bound():
    certificate = unaided(load("four-decisions"), time_limit=0)
    assert certificate.bound is None
    assert "Not proved in 0 s" in certificate.reason
