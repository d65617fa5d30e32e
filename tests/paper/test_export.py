"""Every exported solver, run on its own against the reference optima."""

import json
import subprocess
import sys
import tomllib
from functools import cache
from itertools import groupby

import mpmath
import numpy as np
import oracle
import pytest
import sympy
from scipy.optimize import minimize_scalar
from support import BASE, EXAMPLES, LONG_RUN, OPTIMA, needs, scenario_of

import ramp_sym

pytestmark = pytest.mark.filterwarnings("ignore::ramp_sym.AssumptionWarning")
RESULTS = ("t1", "pay", "total_cost", "order_level", "order_quantity")


def model_of(case):
    return json.dumps(case["model"])


GROUPS = [list(cases) for _, cases in groupby(sorted(OPTIMA, key=model_of), model_of)]
PYTHON = """
import json, sys
sys.modules["sympy"] = sys.modules["ramp_sym"] = None
import solver
for row in json.loads(sys.argv[1]):
    try:
        best = solver.solve(**row)
    except ValueError:
        print("nan 0 nan nan nan nan nan nan")
        continue
    point = (0.3 * row["T"], 1)
    functions = solver.total_cost, solver.slope, solver.curvature
    print(*map(float, best), *(float(f(*point, **row)) for f in functions))
"""


def run_python(source, rows, folder):
    (folder / "solver.py").write_text(source, encoding="utf-8")
    return [sys.executable, "-W", "error", "-c", PYTHON, json.dumps(rows)]


def run_c(source, rows, folder):
    (folder / "solver.c").write_text(source)
    calls = "".join(
        f"show((ramp_parameters){{{', '.join(f'.{k} = {v}' for k, v in row.items())}}});"
        for row in rows
    )
    (folder / "main.c").write_text(
        '#include <stdio.h>\n#define RAMP_DECLARATIONS_ONLY\n#include "solver.c"\n'
        "static void show(ramp_parameters p) { ramp_policy b; double t = 0.3 * p.T;"
        "  if ((ramp_solve(&p, &b) == 0) != (b.pay > 0)) return;"
        '  printf("%.17g %d %.17g %.17g %.17g %.17g %.17g %.17g\\n",'
        "    b.t1, b.pay, b.total_cost, b.order_level, b.order_quantity,"
        "    ramp_total_cost(&p, t, 1), ramp_slope(&p, t, 1), ramp_curvature(&p, t, 1)); }"
        f"int main(void) {{ {calls} return 0; }}\n"
    )
    # Optimising takes most of the time, and numeric/test_targets.py does it on the same search.
    flags = ["-std=c99", "-pedantic", "-O2" if LONG_RUN else "-O0", "-Wall", "-Wextra", "-Werror"]
    subprocess.run(
        ["cc", *flags, "main.c", "solver.c", "-o", "main", "-lm"], cwd=folder, check=True
    )
    return [folder / "main"]


def run_octave(source, rows, folder):
    (folder / "ramp_solve.m").write_text(source)
    fields = ", ".join(f"'{name}', {[row[name] for row in rows]}" for name in rows[0])
    script = (
        "warning('error', 'Octave:language-extension'); nargin('ramp_solve');"
        "warning('off', 'all');"
        f"p = struct({fields}); b = ramp_solve(p); v = ramp_solve(p, 0.3 * p.T, 1);"
        "printf([repmat('%.17g ', 1, 8), '\\n'], [b.t1; b.pay; b.total_cost; b.order_level;"
        "b.order_quantity; v.total_cost; v.slope; v.curvature]);"
    )
    return ["octave", "--no-gui", "--norc", "--quiet", "--eval", script]


RUNNERS = {"numpy": run_python, "mpmath": run_python, "c": run_c, "octave": run_octave}
TARGETS = [
    "numpy",
    "mpmath",
    pytest.param("c", marks=needs("cc")),
    pytest.param("octave", marks=needs("octave")),
]


def results(target, scenario, rows, folder):
    command = RUNNERS[target](ramp_sym.export(scenario, to=target), rows, folder)
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return [list(map(float, line.split())) for line in done.stdout.splitlines()]


def cost_by_quadrature(model, values, cuts=(), panels=1):
    """The total cost as a function of t1 and pay, from the text of the rates."""
    values = dict.fromkeys(("Cp", "p", "Ie", "Ic", "r", "M1", "M2"), 0) | values
    t, x = sympy.symbols("t x", positive=True)

    def read(text):
        return sympy.sympify(text, values | {"t": t, "x": x})

    def function(variable, expr):
        compiled = sympy.lambdify(variable, expr)
        return lambda at: compiled(np.asarray(at, float)) + np.zeros_like(at, float)

    if phases := model.get("phases"):
        ends = [float(read(phase["until"])) for phase in phases[:-1]]
        rows = zip(phases, [*(t < end for end in ends), True], strict=True)
        demand = sympy.Piecewise(*((read(phase["rate"]), holds) for phase, holds in rows))
    else:
        ends, ramp = [values["mu"]], read(model["demand"])
        demand = sympy.Piecewise((ramp, t < ends[0]), (ramp.subs(t, ends[0]), True))
    decay = sympy.integrate(read(model.get("deterioration", "theta")), t)
    rates = function(t, demand), function(x, read(model["backlog"])), function(t, decay)
    return lambda t1, pay: oracle.costs(t1, pay, values, *rates, [*ends, *cuts], panels)[
        "total_cost"
    ]


@cache
def cost_and_differences(name):
    """At t1 = 0.3·T, paying early."""
    case, step = next(case for case in OPTIMA if case["name"] == name), 1e-4
    has_root = "t**" in model_of(case)  # which needs ever shorter panels towards 0
    cuts = [0.1**n for n in range(1, 10)] if has_root else []
    cost = cost_by_quadrature(case["model"], case["parameters"], cuts)
    low, middle, high = (cost(0.3 * case["parameters"]["T"] + h, 1) for h in (-step, 0, step))
    return middle, (high - low) / (2 * step), (high - 2 * middle + low) / step**2


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("cases", GROUPS, ids=lambda cases: cases[0]["name"])
def test_reference_optima_and_derivatives(target, cases, tmp_path):
    rows = [case["parameters"] for case in cases]
    *found, refused = results(target, scenario_of(cases[0]), [*rows, rows[0] | {"M1": 9}], tmp_path)
    assert refused[1] == 0
    for case, values in zip(cases, found, strict=True):
        expected = {
            k: int(v[1]) if k == "pay" else v for k, v in case["optimum"].items() if k in RESULTS
        }
        assert {
            k: v for k, v in zip(RESULTS, values, strict=False) if k in expected
        } == pytest.approx(expected, rel=1e-9)
        cost, *differences = cost_and_differences(case["name"])
        assert values[5] == pytest.approx(cost, rel=1e-11)
        if 0.3 * case["parameters"]["T"] != case["parameters"]["mu"]:
            assert values[6:] == pytest.approx(differences, rel=1e-4)


@cache
def optimum_by_quadrature(example):
    """The lowest point of a grid that has five to each wave of demand, then refined."""
    tables = tomllib.loads((EXAMPLES / f"{example}.toml").read_text(encoding="utf-8"))
    values = tables["parameters"]
    coarse, fine = (cost_by_quadrature(tables["model"], values, panels=n) for n in (1, 3))
    times = np.linspace(0, values["T"], 51 if "omega" in values else 6)
    pays = (1, 2) if "r" in values else (2,)  # with no discount, nobody pays early
    _, pay, at = min((coarse(t1, pay), pay, t1) for pay in pays for t1 in times[1:])
    bounds = at - times[1], min(at + times[1], values["T"])
    best = minimize_scalar(fine, args=(pay,), bounds=bounds, options={"xatol": 1e-8})
    return best.x, pay, best.fun


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("example", ["seasonal", "logistic"])
def test_models_that_need_the_whole_search(target, example, tmp_path):
    if (target, example) == ("mpmath", "seasonal") and not LONG_RUN:
        pytest.skip("set RAMP_SYM_SEEDS; C and Octave run a translation of the same search")
    scenario = ramp_sym.load_scenario(EXAMPLES / f"{example}.toml")
    (found,) = results(target, scenario, [dict(scenario.parameters)], tmp_path)
    t1, pay, cost = optimum_by_quadrature(example)
    assert found[:3] == [pytest.approx(t1, rel=1e-6), pay, pytest.approx(cost, rel=1e-11)]


@pytest.mark.parametrize("target", TARGETS)
def test_reserved_words_are_ordinary_parameters(target, tmp_path):
    own = {
        "lambda": 1,
        "double": 1,
        "end": 3,
        "np": 4.5,
        "gamma": 0.1,
        "NAN": 2,
        "s": 1,
        "I": 1,
        "E": 1,
        "S": 1,
        "pay": 1,
    }
    values = {k: v for k, v in BASE.items() if k not in ("a", "b", "delta")} | own
    scenario = ramp_sym.scenario(
        demand="lambda*double*end*s*I*E*S*pay*exp(np*t)", backlog="exp(-gamma*NAN*x)", **values
    )
    renamed = {"c": ("double", "NAN"), "octave": ("end",)}.get(target, ("pay",))
    (found,) = results(
        target, scenario, [{k + "_" * (k in renamed): v for k, v in values.items()}], tmp_path
    )
    assert found[2] == pytest.approx(OPTIMA[0]["optimum"]["total_cost"], rel=1e-9)
    assert ramp_sym.solve(scenario).total_cost == pytest.approx(found[2])


def test_mpmath_works_at_the_callers_precision():
    solver, values = ramp_sym.solver(to="mpmath"), BASE | {"theta": 1e-9}
    with mpmath.workdps(50):
        best = solver.solve(**values)
        assert abs(solver.slope(best.t1, best.pay, **values)) < 1e-45
        cost = solver.total_cost(0.4, 1, **values)
        assert abs(cost - oracle.exponential_cost(0.4, 1, values)) < 1e-45
        assert mpmath.mp.dps == 50


def test_the_header_states_the_model():
    source = ramp_sym.export(EXAMPLES / "weibull.toml", to="c")
    assert "alpha*k*t**(k - 1)" in source.split("typedef")[0]
    with pytest.raises(ramp_sym.InputError, match="did you mean octave"):
        ramp_sym.export(to="octav")
