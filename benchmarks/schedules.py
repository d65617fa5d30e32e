"""The exported solver of a horizon: beside differential evolution, and as the cycles multiply."""

import tomllib

import numpy as np
from scipy.optimize import differential_evolution
from timing import c_solver, fastest, peak_workspace

import ramp_sym
from ramp_sym.bundled import GALLERY

TREND = GALLERY / "horizon-trend.toml"


def evolved(a, b, A, h, H):
    """With SciPy's defaults, for each count until the cost has risen twice."""

    def cost(inner):
        ends = np.concatenate([[0], np.sort(inner), [H]])
        start, end = ends[:-1], ends[1:]
        return (A + h * (end - start) ** 2 * (3 * a + b * (start + 2 * end)) / 6).sum()

    costs, rises = [cost([])], 0
    while rises < 2:
        costs.append(differential_evolution(cost, [(0, H)] * len(costs), seed=0).fun)
        rises += costs[-1] > costs[-2]
    return min(costs)


def against_evolution():
    model = ramp_sym.load_scenario(TREND)
    solver, row = ramp_sym.solver(model), {name: [x] for name, x in model.parameters.items()}
    jobs = {"evolution": lambda: evolved(**model.parameters), "NumPy": lambda: solver.solve()[0]}
    if in_c := c_solver(
        ramp_sym.export(model, to="c"),
        "objective",
        {k: np.array(v * 100, float) for k, v in row.items()},
    ):
        jobs["C"] = lambda: in_c()[0]
    times, costs = fastest(jobs, rounds=7)
    for name, seconds in times.items():
        each = seconds / (100 if name == "C" else 1)
        ratio = times["evolution"] / each
        print(f"{name:10}{1e3 * each:9.2f} ms {ratio:7.0f} ×   cost {costs[name]:.10f}")


def with_many_cycles():
    """The count goes as the root of 1/A."""
    tables = tomllib.loads(TREND.read_text(encoding="utf-8"))
    tables["horizon"]["count"] = [1, 400]
    solver = ramp_sym.solver(ramp_sym.build_model(**tables.pop("model"), **tables))
    costs = {"few": 1.04, "many": 0.01005}
    times, counts = fastest({k: lambda A=A: solver.solve(A=A).count for k, A in costs.items()})
    for name, A in costs.items():
        ratio, space = times[name] / times["few"], peak_workspace(solver, {"A": A})
        print(f"{counts[name]:3} cycles{1e3 * times[name]:9.2f} ms {ratio:7.1f} ×   {space:.1f} MB")


if __name__ == "__main__":
    against_evolution()
    with_many_cycles()
