"""The exported solvers inside other people's programs."""

import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
from exported import OCTAVE, output
from gallery_oracle import GALLERY
from support import EXAMPLES, LONG_RUN, needs

import ramp_sym


def with_keywords():
    return ramp_sym.build_model(
        minimise="(new - class)^2 + integral(exp(sin(this*u)), u, 0, 1)*0 + sum(1/j, j, 1, 2)*this",
        decide={"new": [0, 9]},
        parameters={"class": 2, "this": 4},
    )


SOURCES = {"paper": lambda: None, "keywords": with_keywords}
SOURCES["horizon"] = lambda: GALLERY / "horizon-trend.toml"
if LONG_RUN:
    SOURCES |= {p.stem: lambda p=p: p for p in (*GALLERY.glob("*.toml"), EXAMPLES / "weibull.toml")}


@needs("c++")
@pytest.mark.parametrize("name", SOURCES)
def test_c_is_included_twice_and_called_from_cpp(name, tmp_path):
    """The solver is compiled once as C and once as C++."""
    source = SOURCES[name]()
    best = ramp_sym.solve(source)
    field = "objective" if hasattr(best, "objective") else "total_cost"
    (tmp_path / "solver.c").write_text(ramp_sym.export(source, to="c"))
    (tmp_path / "main.cpp").write_text(
        '#include <cstdio>\n#include "solver.c"\n#include "solver.c"\n'
        "int main() { ramp_parameters p = ramp_defaults(); ramp_policy *best = new ramp_policy;"
        f' ramp_solve(&p, best); std::printf("%.17g", best->{field}); }}\n'
    )
    strict = ["-Wall", "-Wextra", "-Werror", "-pedantic"]
    output("cc", "-std=c99", *strict, "-c", "solver.c", cwd=tmp_path)
    for flags in (["-std=c++11"], ["-std=c++20", "-DRAMP_DECLARATIONS_ONLY", "solver.o"]):
        output("c++", *strict, "main.cpp", *flags, "-o", "main", cwd=tmp_path)
        assert output(tmp_path / "main", cwd=tmp_path) == [pytest.approx(getattr(best, field))]


@needs("cc")
@pytest.mark.parametrize("flag", ["-ffast-math", "-ffinite-math-only"])
def test_c_stops_under_fast_math(flag, tmp_path):
    command = ["cc", flag, "-fsyntax-only", "-xc", "-"]
    done = subprocess.run(command, input=ramp_sym.export(to="c"), capture_output=True, text=True)
    assert done.returncode and "relies on infinities and NaN" in done.stderr


@needs("octave")
def test_octave_takes_integers_struct_arrays_and_any_name(tmp_path):
    for name in ("ramp", "root", "edges", "find_root", "choose", "values"):
        (tmp_path / f"{name}.m").write_text(ramp_sym.export(to="octave", name=name))
    script = """
        p = struct('T', {2, 0.5; int8(1), single(3)});
        printf('%.17g ', ramp(struct('T', 2), int32(1), 1).total_cost, ramp(p).total_cost);
        printf('%.17g ', root().t1, edges().t1, find_root().t1, choose().t1, values().t1);
        for call = {'ramp(struct(), 0.3)', 'ramp(0.3)', 'ramp(struct("T", "2"))'}
          try, eval(call{1}); printf('0 '); catch, printf('1 '); end
        end
    """
    solver = ramp_sym.solver()
    costs = [solver.total_cost(1, 1, T=2), *solver.solve(T=[2, 1, 0.5, 3]).total_cost]
    expected = [*costs, *[solver.solve().t1] * 5, 1, 1, 1]
    assert output(*OCTAVE, script, cwd=tmp_path) == pytest.approx(expected, rel=1e-11)


def test_mpmath_in_threads_never_touches_the_callers_precision():
    solver, done, seen = ramp_sym.solver(to="mpmath"), threading.Event(), set()

    def watch():
        while not done.wait(0.001):
            seen.add(mpmath.mp.prec)

    with mpmath.workprec(90), ThreadPoolExecutor(5) as pool:
        alone = solver.solve()
        pool.submit(watch)
        results = list(pool.map(lambda _: solver.solve(), range(8)))
        done.set()
        assert results == [alone] * 8
        assert mpmath.mp.prec == 90
    assert seen <= {90, mpmath.mp.prec} and 90 in seen
