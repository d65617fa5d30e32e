"""The four exported solvers, each used as a program of its own would use it."""

import json
import re
import runpy
import subprocess
from itertools import takewhile
from pathlib import Path
from types import ModuleType, SimpleNamespace

import mpmath
import numpy as np
import pytest
from pins import changes, is_lifted, numbered, signature, signature_changes
from support import DATA, needs

import ramp_sym

HERE = Path(__file__).parent
FUNCTIONS = ("solve", "costs", "total_cost", "slope", "curvature")
each_scenario = pytest.mark.parametrize("name", ["paper", "trapezoid", "no_credit", "reserved"])


def scenario(name):
    return ramp_sym.load_scenario(None if name == "paper" else DATA / "stored" / f"{name}.toml")


def exported(name, target, folder):
    (folder / "solver.py").write_text(ramp_sym.export(scenario(name), to=target), encoding="utf-8")
    return SimpleNamespace(**runpy.run_path(str(folder / "solver.py")))


def output(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


def unless_lifted(problems):
    """Compares codes, of which one for a lifted refusal may have become another."""
    lifted = [code for code, text in enumerate(problems) if is_lifted(text)]

    def compare(then, now):
        allowed = rf"/\d+ was ({'|'.join(map(str, lifted))}), is \d+$"
        return (change for change in changes(then, now) if not re.search(allowed, change))

    return compare


def constants(solver):
    # Callers unpack the two tuples, so even a field at their end would break a program.
    return {
        "Policy": solver.Policy._fields,
        "Costs": solver.Costs._fields,
        "DEFAULTS": list(solver.DEFAULTS.items()),
        "PROBLEMS": numbered(solver.PROBLEMS),
        "RENAMED": solver.RENAMED,
    }


@pytest.mark.parametrize(
    ("target", "more"), [("numpy", "problems stationary_points"), ("mpmath", "")]
)
def test_signatures(target, more, pinned):
    solver = ramp_sym.solver(to=target)
    assert isinstance(solver, ModuleType)
    for name in (*FUNCTIONS, *more.split()):
        pinned(signature(getattr(solver, name)), name, signature_changes)
    with pytest.raises(TypeError, match="nothing is not a parameter"):
        solver.solve(nothing=1)


@each_scenario
def test_numpy(name, tmp_path, pinned):
    solver = exported(name, "numpy", tmp_path)
    pinned(constants(solver), "constants")
    pinned(solver.solve(), "solve")
    pinned(solver.solve(theta=[[0], [0.3]], c1=[3, 5, -1]), "broadcast")
    pinned(solver.stationary_points(c1=4), "stationary_points")
    trials = [np.nan, -1, 0, 3]
    codes = {key: solver.problems(**{key: trials}) for key in solver.DEFAULTS}
    pinned(codes, "problems", unless_lifted(solver.PROBLEMS))
    times, pays = [0, solver.DEFAULTS["mu"], 0.45, 0.45, 99], [1, 1, 2, 3, 1]
    pinned({f: getattr(solver, f)(times, pays, c1=4) for f in FUNCTIONS[1:]}, "at a policy")
    assert isinstance(solver.solve(), solver.Policy)
    assert isinstance(solver.costs(t1=0.1, pay=1), solver.Costs)


def test_numpy_reports_an_overflow(pinned):
    solver = ramp_sym.solver()
    pinned([solver.solve(b=5000), solver.PROBLEMS[solver.problems(b=5000)]])


@each_scenario
def test_mpmath(name, tmp_path, pinned):
    solver = exported(name, "mpmath", tmp_path)
    best, costs = solver.solve(c1="4.1"), solver.costs(0.45, 2)
    pinned(constants(solver), "constants")
    pinned([*map(float, best), *map(float, costs)], "solve and costs")
    pinned([float(getattr(solver, f)(0.25, 1, c1=4)) for f in FUNCTIONS[2:]], "at a policy")
    assert isinstance(best.pay, int)
    assert all(isinstance(value, mpmath.mpf) for value in (best.total_cost, *costs))
    with pytest.raises(ValueError) as refusal:
        solver.solve(M1=0.9)
    pinned(str(refusal.value), "refusal")
    with pytest.raises(ValueError):
        solver.total_cost(99, 1)


@pytest.mark.parametrize("target", ["numpy", "mpmath"])
def test_a_reserved_name_has_two_spellings(target, pinned):
    solver = ramp_sym.solver(scenario("reserved"), to=target)
    policies = solver.solve(lambda_=2, pay_=3), solver.solve(**{"lambda": 2, "pay": 3})
    pinned([float(policy.total_cost) for policy in policies])


@needs("cc")
@each_scenario
def test_c(name, tmp_path, pinned):
    fields = [{"double": "double_"}.get(key, key) for key in scenario(name).parameters]
    (tmp_path / "fields.h").write_text("".join(f"FIELD({field})\n" for field in fields))
    (tmp_path / "solver.c").write_text(ramp_sym.export(scenario(name), to="c"))
    flags = ["-std=c99", "-Wall", "-Werror", "-I.", "-o", "caller"]
    output("cc", *flags, HERE / "caller.c", "solver.c", "-lm", cwd=tmp_path)
    seen = json.loads(output(tmp_path / "caller", cwd=tmp_path))
    *problems, outside = seen["problems"]
    known = numbered(takewhile(lambda text: text != outside, problems))
    pinned(seen | {"problems": known, "no such problem": outside}, "", unless_lifted(problems))


@needs("octave")
@pytest.mark.parametrize(("name", "own"), [("paper", "b"), ("reserved", "end_")])
def test_octave(name, own, tmp_path, pinned):
    (tmp_path / "mine.m").write_text(ramp_sym.export(scenario(name), to="octave", name="mine"))
    script = f"own = struct('{own}', 2);\n" + (HERE / "caller.m").read_text()
    printed = output("octave", "--no-gui", "--norc", "--quiet", "--eval", script, cwd=tmp_path)
    pinned(json.loads(printed, parse_int=float))
