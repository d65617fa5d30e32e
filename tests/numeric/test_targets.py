"""The exported solvers of model files, each run on its own; and their text, against saved files.

RAMP_SYM_REFRESH=1 writes the saved files anew.
"""

import json
import os

import mpmath
import numpy as np
import pytest
from exported import RUNNERS
from support import DATA, ROOT

import ramp_sym

GALLERY = ROOT / "derivations" / "models"
OPTIMA = json.loads((DATA / "model_optima.json").read_text())
OPTIMA |= json.loads((DATA / "models" / "optima.json").read_text())
# Between them: bisection with a curved limit, a grid with an unknown, whole numbers, an equality.
QUICK = ["linked-credit", "screening", "two-options", "equality"]
NAMES = list(OPTIMA) if os.environ.get("RAMP_SYM_SEEDS") else QUICK
ENDINGS = {"numpy": "numpy.txt", "mpmath": "mpmath.txt", "c": "c.txt", "octave": "m.txt"}


def path_of(name):
    return next(p for f in (GALLERY, DATA / "models") if (p := f / f"{name}.toml").exists())


NESTED = ("weibull-logistic", "shortage-first", "two-by-quadrature", "power-demand")


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("target", "run"), RUNNERS)
def test_each_target_finds_the_stored_optimum(name, target, run, tmp_path):
    if name == "awkward-names" or (target == "mpmath" and name in NESTED):
        pytest.skip("its names are tested below, or its quadrature takes minutes")
    instance, stored = ramp_sym.load_scenario(path_of(name)), OPTIMA[name]
    numbers = {o.name: o.names.index(stored["choices"][o.name]) + 1 for o in instance.model.options}
    found = ramp_sym.solve(instance).decisions
    point = [*(found[d.symbol.name] for d in instance.model.decisions), *numbers.values()]
    fields = ["objective", *stored["decisions"], *numbers]
    best, *chosen, there = run(ramp_sym.export(instance, to=target), fields, point, tmp_path)
    assert [best, there] == pytest.approx([stored["objective"]] * 2, rel=1e-9)
    assert chosen == pytest.approx([*stored["decisions"].values(), *numbers.values()], rel=2e-4)


@pytest.mark.parametrize(("target", "run"), RUNNERS)
def test_reserved_names_whole_numbers_and_sums(target, run, tmp_path):
    model = ramp_sym.build_model(
        maximise="-(if - for)^2 - sum((j - lambda)^2, j, 1, s) + s*out + erf(parameters)",
        decide={"if": [0, 9], "s": [1, 9], "parameters": [0, 1]},
        integers="s",
        define={"problem": "2*s"},
        parameters={"for": 2, "lambda": 2, "out": 4.5, "np": 1},
    )
    fields = ["objective", "if_", "s"]
    value = float(18 - 6 + mpmath.erf(1))
    found = run(ramp_sym.export(model, to=target), fields, [2, 4, 1], tmp_path)
    assert found == pytest.approx([value, 2, 4, value], rel=1e-12)


def test_a_bad_row_leaves_the_others_alone():
    solver = ramp_sym.solver(path_of("linked-credit"))
    rows = {"delay": [0.12, -1, 0.12, 0.12], "W": [150, 150, 1e9, 150], "h": [5, 5, 5, np.nan]}
    policy = solver.solve(**rows)
    assert policy.terms.tolist() == [1, 0, 2, 0]
    assert policy.objective[0] == pytest.approx(OPTIMA["linked-credit"]["objective"], rel=1e-9)
    assert np.isnan([policy.objective[1], policy.T[3]]).all()
    problems = [solver.PROBLEMS[code] for code in solver.problems(**rows)]
    assert problems == ["", "delay must not be negative", "", "h must be a finite number"]
    assert np.isnan(solver.objective([0.1, 3], 1)).all()  # too small an order; out of range


@pytest.mark.parametrize("name", ["price", "warehouses"])
def test_derivatives_agree_with_finite_differences(name):
    solver = ramp_sym.solver(path_of(name))
    size = len(solver.solve()) - 1 - (name == "warehouses")
    point = np.array(solver.solve()[1 : size + 1]) * np.linspace(1.1, 0.9, size)
    for index, step in enumerate(1e-5 * np.diag(point)):
        for function, derivative in (
            (solver.objective, solver.gradient),
            (solver.gradient, solver.hessian),
        ):
            difference = (function(*(point + step)) - function(*(point - step))) / (2 * step[index])
            assert derivative(*point)[index] == pytest.approx(difference, rel=1e-5, abs=1e-6)


def test_rates_of_zero_give_the_classical_formula():
    """With no decay and no lost sales, a fixed price leaves the order quantity with backorders."""
    best = ramp_sym.solver(path_of("price")).solve(theta=[0, 1e-13], delta=0)
    demand = 200 - 4 * best.p
    margin = (best.p - 20) * demand - np.sqrt(2 * 250 * demand * 5 / 6)
    assert best.objective == pytest.approx(margin, rel=1e-11)


def test_mpmath_reaches_its_precision_with_two_decisions():
    with mpmath.workdps(40):
        best = ramp_sym.solver(path_of("backorders"), to="mpmath").solve()
        h = mpmath.mpf("0.225")
        assert abs(best.objective - mpmath.sqrt(2 * 8 * 1300 * h * 5 / (h + 5))) < 1e-36
        assert abs(best.T - mpmath.sqrt(2 * 8 * (h + 5) / (1300 * h * 5))) < 1e-36


@pytest.mark.parametrize("name", ["linked-credit", "screening"])
@pytest.mark.parametrize("target", ENDINGS)
def test_the_text_is_that_of_the_saved_file(name, target):
    saved = DATA / "solvers" / f"{name}.{ENDINGS[target]}"
    source = ramp_sym.export(path_of(name), to=target).replace(ramp_sym.__version__, "VERSION")
    if os.environ.get("RAMP_SYM_REFRESH"):
        saved.write_text(source, encoding="utf-8")
    assert source == saved.read_text(encoding="utf-8")
