"""The exported solvers beside the baseline, in one run on one thread."""

import ctypes
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from baseline import make_solver

import ramp_sym

COUNT = 200_000
ROUNDS = 5
DRIVER = """
#define RAMP_DECLARATIONS_ONLY
#include "solver.c"
void solve_all(long count, const ramp_parameters *rows, double *costs) {
    ramp_policy policy;
    for (long i = 0; i < count; i++) {
        ramp_solve(rows + i, &policy);
        costs[i] = policy.total_cost;
    }
}
"""


def near(scenario, count):
    random = np.random.default_rng(1)
    return {k: v * random.uniform(0.95, 1.05, count) for k, v in scenario.parameters.items()}


def spread(scenario, count):
    """Prices and rates from a third to three times the paper's, in all six orderings."""
    random = np.random.default_rng(2)
    rows = {k: v * 3 ** random.uniform(-1, 1, count) for k, v in scenario.parameters.items()}
    rows["theta"] = 10 ** random.uniform(-3, 0, count)
    rows["b"] = random.uniform(-3, 6, count)
    rows["mu"] = rows["T"] * random.uniform(0.05, 0.95, count)
    rows["M1"], rows["M2"] = rows["T"] * np.sort(random.uniform(0, 1.4, (2, count)), axis=0)
    return rows


def c_solver(scenario, rows):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "solver.c").write_text(ramp_sym.export(scenario, to="c"))
        Path(folder, "driver.c").write_text(DRIVER)
        command = [
            "gcc",
            "-O2",
            "-shared",
            "-fPIC",
            "solver.c",
            "driver.c",
            "-o",
            "solver.so",
            "-lm",
        ]
        subprocess.run(command, cwd=folder, check=True)
        library = ctypes.CDLL(str(Path(folder, "solver.so")))
    table = np.ascontiguousarray(np.array(list(rows.values())).T)
    costs = np.empty(len(table))

    def run():
        library.solve_all(ctypes.c_long(len(table)), table.ctypes, costs.ctypes)
        return costs

    return run


def compare(title, scenario, rows, baseline_count):
    plain, module = make_solver(scenario), ramp_sym.solver(scenario)
    sample = [{k: float(v[i]) for k, v in rows.items()} for i in range(baseline_count)]
    solvers = {
        "baseline": lambda: np.array([plain(row)[0] for row in sample]),
        "NumPy": lambda: module.solve(**rows).total_cost,
    }
    if shutil.which("gcc"):
        solvers["C"] = c_solver(scenario, rows)
    times, costs = dict.fromkeys(solvers, np.inf), {}
    for _ in range(ROUNDS):  # interleaved, so that all meet the same noise
        for name, run in solvers.items():
            start = time.perf_counter()
            costs[name] = run()
            times[name] = min(times[name], (time.perf_counter() - start) / len(costs[name]))
    print(f"\n{title}")
    for name, seconds in times.items():
        gap = np.abs(costs[name][:baseline_count] / costs["NumPy"][:baseline_count] - 1)
        print(
            f"  {name:9}{seconds * 1e6:9.2f} µs {times['baseline'] / seconds:7.1f} ×"
            f"   largest relative gap to NumPy's cost {gap.max():.0e}"
        )


def scaling(scenario):
    print("\nScaling of the NumPy solver")
    module, first = ramp_sym.solver(scenario), None
    for count in (100_000, 1_000_000, 10_000_000):
        rows = near(scenario, count)
        start = time.perf_counter()
        module.solve(**rows)
        each = (time.perf_counter() - start) / count
        tracemalloc.start()
        outputs = sum(column.nbytes for column in module.solve(**rows))
        extra = (tracemalloc.get_traced_memory()[1] - outputs) / 1e6
        tracemalloc.stop()
        first = first or each
        print(
            f"  {count:>10,} rows: {each / first:.2f} × the time a row, {extra:.0f} MB of workspace"
        )


def main():
    paper = ramp_sym.load_scenario()
    compare("Within 5% of the paper's example", paper, near(paper, COUNT), 5000)
    compare("Widely spread", paper, spread(paper, COUNT), 5000)
    if "--quick" not in sys.argv:
        other = ramp_sym.scenario(
            demand="a/(1 + exp(-b*(t - 0.2)))", backlog="1/(1 + delta*x)", **paper.parameters
        )
        compare("Logistic ramp, 1/(1 + δx): no closed form", other, near(other, COUNT), 50)
        scaling(paper)


if __name__ == "__main__":
    main()
