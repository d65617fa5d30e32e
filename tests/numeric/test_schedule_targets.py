"""The exported solvers of a horizon, each run on its own."""

import mpmath
import numpy as np
import pytest
from exported import c_output, octave_output, python_output
from gallery_oracle import GALLERY
from horizon_oracle import CASES, trend_with
from support import LONG_RUN, needs

import ramp_sym


def in_python(source, fields, folder):
    script = (
        "best = solver.solve(); print(float(best.objective), best.count)\n"
        f"print(*(float(x) for field in {fields} for x in getattr(best, field)))"
    )
    return python_output(source, script, folder)


def in_c(source, fields, folder):
    loops = (
        f'for (int i = 0; i < best.count; i++) printf("%.17g ", (double)best.{field}[i]);\n'
        for field in fields
    )
    main = (
        "int main(void) { ramp_parameters p = ramp_defaults(); ramp_policy best;\n"
        "p.H = -p.H; if (!ramp_solve(&p, &best) || best.count) return 1;\np.H = -p.H;"
        ' ramp_solve(&p, &best); printf("%.17g %d ", best.objective, best.count);\n'
        f"{''.join(loops)}}}\n"
    )
    return c_output(source, main, folder, "-O0")


def in_octave(source, fields, folder):
    listed = ", ".join(f"best.{field}" for field in ("objective", "count", *fields))
    script = f"best = ramp_solve(); printf('%.17g ', {listed})"
    return octave_output(source, script, folder)


def small():
    """An option with a jump in the price, a constraint that binds, and few cycles."""
    return trend_with(
        "-off*Q",
        count=(1, 3),
        options={"tier": {"plain": {"off": 0}, "bulk": {"off": 0.1, "where": "Q >= 260"}}},
        parameters={"A": 70},
    )


def check(instance, target, run, folder):
    expected, options = ramp_sym.solve(instance), instance.model.options
    names = list(expected.cycles[0].decisions)
    values = [cycle.decisions[name] for name in names for cycle in expected.cycles]
    values += [o.names.index(c.choices[o.name]) + 1 for o in options for c in expected.cycles]
    fields = [*names, *(option.name for option in options)]
    objective, count, *found = run(ramp_sym.export(instance, to=target), fields, folder)
    assert (objective, count) == (pytest.approx(expected.objective, rel=1e-10), expected.count)
    assert found == pytest.approx(values, abs=1e-6)


@needs("cc")
@pytest.mark.parametrize("name", CASES if LONG_RUN else ["shortage-first", "kinks-in-a-sum"])
def test_c_finds_what_solve_does(name, tmp_path):
    check(CASES[name].instance(1), "c", in_c, tmp_path)


@pytest.mark.parametrize(
    ("target", "run"),
    [
        ("numpy", in_python),
        pytest.param("c", in_c, marks=needs("cc")),
        pytest.param("octave", in_octave, marks=needs("octave")),
        ("mpmath", in_python),
    ],
)
def test_each_target_finds_what_solve_does(target, run, tmp_path):
    is_slow = target in ("octave", "mpmath") and not LONG_RUN
    two = {"tier": {"plain": {"off": 0}, "dear": {"off": -1}}}
    plain = trend_with("-off*Q", count=(1, 2), options=two, parameters={"A": 200})
    check(plain if is_slow else small(), target, run, tmp_path)


def test_numpy_broadcasts_and_a_bad_row_leaves_the_others_alone():
    solver = ramp_sym.solver(GALLERY / "horizon-trend.toml")
    rows = {"A": [[9], [200]], "H": [1, 0]}
    policy = solver.solve(**rows)
    assert policy.count.tolist() == [[7, 0], [2, 0]]
    assert policy.T.shape == (2, 2, 7)
    assert policy.T[1, 0, :2] == pytest.approx([3**-0.5, 1])
    assert np.isnan([*policy.T[1, 0, 2:], *policy.objective[:, 1]]).all()
    assert solver.PROBLEMS[solver.problems(**rows)[0, 1]] == "the horizon must be longer than 0"


def test_mpmath_reaches_its_precision():
    with mpmath.workdps(40):
        best = ramp_sym.solver(trend_with(count=(2, 2)), to="mpmath").solve(a=0)
        assert abs(best.T[0] - 1 / mpmath.sqrt(3)) < 1e-38
