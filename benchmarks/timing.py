"""What the benchmarks share: scenarios, a way to call a C solver, and clocks.

Times are of the processor, so that other work on the machine matters less.
"""

import ctypes
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

DRIVER = """
#define RAMP_DECLARATIONS_ONLY
#include "solver.c"
void solve_all(long count, const ramp_parameters *rows, double *values) {
    ramp_policy policy;
    for (long i = 0; i < count; i++) {
        ramp_solve(rows + i, &policy);
        values[i] = policy.FIELD;
    }
}
"""


def near(subject, count, share=0.05):
    random = np.random.default_rng(1)
    return {
        k: v * random.uniform(1 - share, 1 + share, count) for k, v in subject.parameters.items()
    }


def spread(scenario, count):
    """Prices and rates from a third to three times the paper's, in all six orderings."""
    random = np.random.default_rng(2)
    rows = {k: v * 3 ** random.uniform(-1, 1, count) for k, v in scenario.parameters.items()}
    rows["theta"] = 10 ** random.uniform(-3, 0, count)
    rows["b"] = random.uniform(-3, 6, count)
    rows["mu"] = rows["T"] * random.uniform(0.05, 0.95, count)
    rows["M1"], rows["M2"] = rows["T"] * np.sort(random.uniform(0, 1.4, (2, count)), axis=0)
    return rows


def c_solver(source, field, rows):
    """A function that solves all rows and gives one field of each policy; None without gcc."""
    if not shutil.which("gcc"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "solver.c").write_text(source)
        Path(folder, "driver.c").write_text(DRIVER.replace("FIELD", field))
        command = "gcc -O2 -shared -fPIC solver.c driver.c -o solver.so -lm"
        subprocess.run(command.split(), cwd=folder, check=True)
        library = ctypes.CDLL(str(Path(folder, "solver.so")))
    table = np.ascontiguousarray(np.array(list(rows.values())).T)
    values = np.empty(len(table))

    def run():
        library.solve_all(ctypes.c_long(len(table)), table.ctypes, values.ctypes)
        return values

    return run


def _processor_time():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def fastest(jobs, rounds=5):
    """The least time of each job, and its result. Rounds interleave, so all meet the same noise."""
    times, results = dict.fromkeys(jobs, np.inf), {}
    for _ in range(rounds):
        for name, job in jobs.items():
            start = _processor_time()
            results[name] = job()
            times[name] = min(times[name], _processor_time() - start)
    return times, results


def cold(*arguments, cwd=None):
    """A job that runs Python in a new process."""
    command = [sys.executable, *map(str, arguments)]
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # an installed package has its bytecode
    options = {"cwd": cwd, "env": env, "check": True, "capture_output": True, "text": True}
    return lambda: subprocess.run(command, **options).stdout


def peak_workspace(module, rows):
    """In MB, beyond the inputs and the outputs."""
    tracemalloc.start()
    outputs = sum(column.nbytes for column in module.solve(**rows))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - outputs) / 1e6
