"""Running an exported solver on its own: its policy, then its objective at a point."""

import subprocess
import sys

import pytest
from support import needs

OCTAVE = ("octave", "--no-gui", "--norc", "--quiet", "--eval")


def output(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return list(map(float, done.stdout.split()))


def python_output(source, script, folder):
    (folder / "solver.py").write_text(source, encoding="utf-8")
    alone = "import sys; sys.modules['sympy'] = sys.modules['ramp_sym'] = None; import solver\n"
    return output(sys.executable, "-W", "error", "-c", alone + script, cwd=folder)


def c_output(source, main, folder, optimisation="-O2"):
    (folder / "solver.c").write_text(source)
    (folder / "main.c").write_text(
        '#include <stdio.h>\n#define RAMP_DECLARATIONS_ONLY\n#include "solver.c"\n' + main
    )
    flags = ["-std=c99", "-pedantic", optimisation, "-Wall", "-Wextra", "-Werror"]
    output("cc", *flags, "main.c", "solver.c", "-lm", "-o", "main", cwd=folder)
    return output(folder / "main", cwd=folder)


def octave_output(source, script, folder):
    (folder / "ramp_solve.m").write_text(source)
    return output(*OCTAVE, script, cwd=folder)


def run_python(source, fields, point, folder):
    script = (
        f"best = solver.solve(); print(*(float(getattr(best, f)) for f in {fields}))\n"
        f"print(float(solver.objective(*{point})))"
    )
    return python_output(source, script, folder)


def run_c(source, fields, point, folder):
    values = [
        *(f"(double)best.{field}" for field in fields),
        f"ramp_objective(&p, {str(point)[1:-1]})",
    ]
    main = (
        "int main(void) { ramp_parameters p = ramp_defaults(); ramp_policy best;"
        f' ramp_solve(&p, &best); printf("{"%.17g " * len(values)}", {", ".join(values)}); }}\n'
    )
    return c_output(source, main, folder)


def run_octave(source, fields, point, folder):
    script = (
        f"best = ramp_solve(); there = ramp_solve(struct(), {str(point)[1:-1]});"
        f"printf('%.17g ', {', '.join(f'best.{field}' for field in fields)}, there.objective)"
    )
    return octave_output(source, script, folder)


RUNNERS = [
    ("numpy", run_python),
    ("mpmath", run_python),
    pytest.param("c", run_c, marks=needs("cc")),
    pytest.param("octave", run_octave, marks=needs("octave")),
]
