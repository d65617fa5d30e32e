"""The paper's audit and exported solvers, beside those of an earlier commit.

Usage: python benchmarks/earlier.py COMMIT
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from types import ModuleType

from timing import c_solver, cold, fastest, near, spread

import ramp_sym

ROOT = Path(__file__).resolve().parents[1]
COUNT = 200_000


def numpy_solver(source, rows):
    module = ModuleType("solver")
    exec(source, module.__dict__)
    return lambda: module.solve(**rows).total_cost


def show(title, jobs, rounds):
    if all(jobs.values()):
        times, _ = fastest(jobs, rounds)
        ratio = times["now"] / times["earlier"]
        print(f"{title:28}{times['now']:7.3f} s {ratio:6.2f} × the earlier time")


def main(commit):
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", commit], cwd=ROOT, check=True, capture_output=True
        )
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        trees, paper = {"earlier": folder, "now": ROOT}, ramp_sym.load_scenario()

        def command(*arguments):  # `-m` takes the package from the working directory
            return {
                name: cold("-m", "ramp_sym", *arguments, cwd=cwd) for name, cwd in trees.items()
            }

        sources = {
            to: {n: job() for n, job in command("export", "--to", to).items()}
            for to in ("numpy", "c")
        }
        for title, rows in (("near", near(paper, COUNT)), ("spread", spread(paper, COUNT))):
            show(
                f"NumPy, {title}",
                {n: numpy_solver(s, rows) for n, s in sources["numpy"].items()},
                9,
            )
            show(
                f"C, {title}",
                {n: c_solver(s, "total_cost", rows) for n, s in sources["c"].items()},
                9,
            )
        if "--quick" not in sys.argv:
            show("the whole audit, cold", command("verify"), 5)


if __name__ == "__main__":
    main(sys.argv[1])
