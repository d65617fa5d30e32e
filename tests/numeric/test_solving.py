"""The optimum of model files, against separate computations and exact values."""

import json
import math
import os
import pickle
import random

import gallery_oracle
import pytest
from support import DATA, ROOT

import ramp_sym

STORED = {
    ROOT / "derivations" / "models": json.loads((DATA / "model_optima.json").read_text()),
    DATA / "models": json.loads((DATA / "models" / "optima.json").read_text()),
}
FILES = {path.stem: path for folder in STORED for path in sorted(folder.glob("*.toml"))}
FILES = {name: path for name, path in FILES.items() if not name.startswith("horizon")}
SEEDS = int(os.environ.get("RAMP_SYM_SEEDS", 0))


def solved(**tables):
    return ramp_sym.solve(ramp_sym.build_model(**tables))


@pytest.mark.parametrize("name", FILES)
def test_the_stored_optimum_is_found(name):
    found, stored = ramp_sym.solve(FILES[name]), STORED[FILES[name].parent][name]
    assert found.objective == pytest.approx(stored["objective"], rel=1e-9)
    assert found.decisions == pytest.approx(stored["decisions"], rel=2e-4)
    assert found.choices == stored["choices"]
    assert found.second_order.holds


@pytest.mark.skipif(not SEEDS, reason="a long run; set RAMP_SYM_SEEDS")
@pytest.mark.parametrize("name", gallery_oracle.MODELS)
def test_other_parameters_agree_with_the_oracle(name):
    for seed in range(min(SEEDS, 5)):
        draw = random.Random(seed).uniform
        changes = {k: v * draw(0.9, 1.1) for k, v in gallery_oracle.parameters(name).items()}
        expected = gallery_oracle.optimum(name, **changes)["objective"]
        assert ramp_sym.solve(FILES[name], **changes).objective == pytest.approx(expected, rel=1e-8)


def test_the_derivatives_agree_with_differences_of_the_oracle():
    found = ramp_sym.solve(FILES["preservation"])
    names, hessian = found.second_order.decisions, found.second_order.hessian
    assert set(names) == set(found.decisions)

    def cost(*steps):
        moved = dict(found.decisions)
        for name, share in steps:
            moved[name] += share * 1e-3 * found.decisions[name]
        return gallery_oracle.objective("preservation", moved, {})

    for i, x in enumerate(names):
        for j, y in enumerate(names):
            corners = (a * b * cost((x, a), (y, b)) for a in (1, -1) for b in (1, -1))
            area = 4e-6 * found.decisions[x] * found.decisions[y]
            assert hessian[i][j] == pytest.approx(sum(corners) / area, rel=1e-3)


EOQ = "800/Q + 2*Q"
SQUARE = {"x": [-2, 2], "y": [-2, 2]}
EXACT = {
    "a range from a pole": (80, EOQ, {"Q": [0, 1e9]}, ()),
    "two wide ranges": (160, f"{EOQ} + 800/R + 2*R", {"Q": [0, 1e9], "R": [1e-6, 1e6]}, ()),
    "0 times infinity at an end": (-1 / math.e, "x*log(x)", {"x": [0, 3]}, ()),
    "an overflow far away": (2 - math.log(4), "exp(x) - 2*x", {"x": [0, 5000]}, ()),
    "a curved valley": (1, "1 + 100*(y - x^2)^2 + (1 - x)^2", SQUARE, ()),
    "a kink in a sum": (
        0.7 + 1 / 0.7,
        "T + 1/T + sum(max(j*T - 2.1, 0), j, 1, 3)",
        {"T": [0.2, 2]},
        (),
    ),
    "a saddle": (-4, "x*y", SQUARE, ()),
    "a curved kink": (0.5, "max(x^2 + y^2, (x - 1)^2 + (y - 1)^2)", SQUARE, ()),
    "a circle": (-math.sqrt(2), "x + y", SQUARE, "x^2 + y^2 = 1"),
    "a disc between the nodes": (1.99, "x + y", SQUARE, "(x - 1)^2 + (y - 1)^2 <= 0.00005"),
    "a linear programme": (-5, "-x - 2*y", SQUARE, ["x + y <= 3", "2*x <= 3"]),
    "one feasible point": (1, "x", {"x": [0, 1]}, "x >= 1"),
    "feasible in pieces": (-10, "-x", {"x": [0, 10.5]}, "sin(x) >= sin(10)"),
    "a case on the edge alone": (100, "cases(Q >= 100, 100, 300 - Q)", {"Q": [10, 100]}, ()),
    "a case beyond the edge": (200, "cases(Q > 100, 100, 300 - Q)", {"Q": [10, 100]}, ()),
    "a drop inside": (150, "cases(Q >= 50, 100 + Q, 300 - Q)", {"Q": [10, 100]}, ()),
    "beside a collapsed corner": (
        1,
        "1 + 1e6*((T - 0.101)^2 + (s - 0.1005)^2)",
        {"T": [0.1, 10], "s": [0.1, "T"]},
        (),
    ),
    "many wells": (-2, "(x - 1)^2/99 - cos(9*(x - 1)) + y^2/99 - cos(11*y)", SQUARE, ()),
}


@pytest.mark.parametrize("name", EXACT)
def test_exact_optima(name):
    value, objective, decide, where = EXACT[name]
    assert solved(minimise=objective, decide=decide, where=where).objective == pytest.approx(
        value, rel=1e-10
    )


def test_cases_inside_a_sum():
    """Demand levels off at 1.1, in the middle of one of n equal cycles."""
    objective = (
        "8*n + sum(400*integral((t - 3*j/n)*min(t, 1.1), t, 3*j/n, 3*(j + 1)/n), j, 0, n - 1)"
    )

    def cost(n):
        def held(start, t):
            rising = min(t, 1.1)
            flat = 1.1 * ((t - start) ** 2 - (rising - start) ** 2) / 2
            return rising**3 / 3 - start * rising**2 / 2 + flat

        starts = [3 * j / n for j in range(n)]
        return 8 * n + 400 * sum(held(s, s + 3 / n) - held(s, s) for s in starts)

    found = solved(minimise=objective, decide={"n": [1, 30]}, integers="n")
    assert found.decisions == {"n": min(range(1, 31), key=cost)}
    assert found.objective == pytest.approx(cost(found.decisions["n"]), rel=1e-12)


@pytest.mark.parametrize(
    ("objective", "decide", "where", "message"),
    [
        ("x + 0.001/(x - 1.1)", {"x": [0, 3]}, (), "may be unbounded"),
        ("1/(x - 1.1) + y^2", SQUARE, (), "may be unbounded"),
        ("log(x)", {"x": [0, 3]}, (), "no finite optimum"),
        ("x + y", SQUARE, "exp(x*y) <= 0.001", "no feasible point"),
        ("x", {"x": [0, 1]}, "x >= 3", "no feasible point"),
    ],
)
def test_no_optimum_is_made_up(objective, decide, where, message):
    with pytest.raises(ramp_sym.InputError, match=message):
        solved(minimise=objective, decide=decide, where=where)


@pytest.mark.parametrize("objective", ["x + 0.001/(x - a)", "(x^2 + 1e-5)/(a - x)"])
def test_an_exported_solver_reports_a_pole(objective):
    model = ramp_sym.build_model(minimise=objective, decide={"x": [0, 3]}, parameters={"a": 4})
    assert ramp_sym.solver(model).problems(a=[4, 1.1]).tolist() == [0, 1]
    with pytest.raises(ValueError, match="cannot be computed"):
        ramp_sym.solver(model, to="mpmath").solve(a=1.1)


def test_a_condition_with_several_roots_is_refused():
    level = {"stages": [{"until": "T", "change": "-3*cos(t)"}], "given": ["I(0) = Q", "I(T) = 0"]}
    with pytest.raises(ramp_sym.InputError, match=r"\[find\] T: .*several solutions"):
        solved(minimise="Q", decide={"Q": [1, 2]}, find={"T": [0.1, 20]}, levels={"I": level})


@pytest.mark.parametrize(
    ("name", "limits"),
    [
        ("backorders", []),
        ("linked-credit", [("constraint", "Q >= W")]),
        ("corner", [("range", "T <= life"), ("range", "t1 <= T")]),
        ("service-limit", [("constraint", "mean_backlog <= B")]),
    ],
)
def test_it_says_which_limits_the_optimum_lies_on(name, limits):
    assert [(a.kind, a.condition) for a in ramp_sym.solve(FILES[name]).active] == limits


def test_a_flat_objective_is_not_called_a_strict_optimum():
    assert solved(minimise="1 + (x - y)^2", decide=SQUARE).second_order.holds is None


def test_certify_finds_what_the_grid_misses():
    well = "x^2 + y^2 - 9*exp(-((x - 1.2345)^2 + (y + 0.777)^2)*10^7)"
    model = ramp_sym.build_model(minimise=well, decide=SQUARE)
    usual, proved = ramp_sym.solve(model), ramp_sym.certify(model)
    assert "narrower than the grid" in usual.search and usual.bound is None
    assert proved.objective == pytest.approx(1.2345**2 + 0.777**2 - 9, rel=1e-6)
    assert 0 <= proved.objective - proved.bound < 1e-6


def test_the_result_is_json_and_pickles():
    found = ramp_sym.solve(FILES["vendor-buyer"])
    assert pickle.loads(pickle.dumps(found)) == found
    entries = json.loads(json.dumps(found.as_dict(), allow_nan=False))
    assert entries.keys() >= {"objective", "decisions", "choices", "quantities", "search"}
    assert entries["decisions"]["n"] == 6 and isinstance(entries["decisions"]["n"], int)
    assert entries["quantities"]["batch"] == pytest.approx(6 * entries["decisions"]["q"])
