"""Running an exported solver on its own: its policy, then its objective at a point."""

import subprocess
import sys

import pytest
from support import needs


def output(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return list(map(float, done.stdout.split()))


def run_python(source, fields, point, folder):
    (folder / "solver.py").write_text(source, encoding="utf-8")
    script = (
        "import sys; sys.modules['sympy'] = sys.modules['ramp_sym'] = None; import solver\n"
        f"best = solver.solve(); print(*(float(getattr(best, f)) for f in {fields}))\n"
        f"print(float(solver.objective(*{point})))"
    )
    return output(sys.executable, "-W", "error", "-c", script, cwd=folder)


def run_c(source, fields, point, folder):
    (folder / "solver.c").write_text(source)
    values = [
        *(f"(double)best.{field}" for field in fields),
        f"ramp_objective(&p, {str(point)[1:-1]})",
    ]
    (folder / "main.c").write_text(
        '#include <stdio.h>\n#define RAMP_DECLARATIONS_ONLY\n#include "solver.c"\n'
        "int main(void) { ramp_parameters p = ramp_defaults(); ramp_policy best;"
        f' ramp_solve(&p, &best); printf("{"%.17g " * len(values)}", {", ".join(values)}); }}\n'
    )
    flags = ["-std=c99", "-pedantic", "-O2", "-Wall", "-Wextra", "-Werror"]
    output("cc", *flags, "main.c", "solver.c", "-lm", "-o", "main", cwd=folder)
    return output(folder / "main", cwd=folder)


def run_octave(source, fields, point, folder):
    (folder / "ramp_solve.m").write_text(source)
    script = (
        f"best = ramp_solve(); there = ramp_solve(struct(), {str(point)[1:-1]});"
        f"printf('%.17g ', {', '.join(f'best.{field}' for field in fields)}, there.objective)"
    )
    return output("octave", "--no-gui", "--norc", "--quiet", "--eval", script, cwd=folder)


RUNNERS = [
    ("numpy", run_python),
    ("mpmath", run_python),
    pytest.param("c", run_c, marks=needs("cc")),
    pytest.param("octave", run_octave, marks=needs("octave")),
]
