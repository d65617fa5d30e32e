"""The exported solvers beside the baseline, in one run on one thread."""

import sys
import tomllib

import numpy as np
from baseline import make_descent, make_solver
from timing import c_solver, fastest, near, peak_workspace, spread

import ramp_sym
from ramp_sym.bundled import gallery_model

COUNT = 200_000


def compare(title, subject, rows, baseline, baseline_count):
    module, field = (
        ramp_sym.solver(subject),
        "objective" if hasattr(subject.model, "decisions") else "total_cost",
    )
    sample = [{k: float(v[i]) for k, v in rows.items()} for i in range(baseline_count)]
    solvers = {
        "baseline": lambda: np.array([baseline(row) for row in sample]),
        "NumPy": lambda: getattr(module.solve(**rows), field),
        "C": c_solver(ramp_sym.export(subject, to="c"), field, rows),
    }
    times, values = fastest({name: run for name, run in solvers.items() if run})
    sign = -1 if getattr(subject.model, "maximise", False) else 1
    each = {name: seconds / len(values[name]) for name, seconds in times.items()}
    print(f"\n{title}")
    for name, seconds in each.items():
        loss = sign * (values[name][:baseline_count] - values["baseline"]) / abs(values["baseline"])
        print(
            f"  {name:9}{seconds * 1e6:9.2f} µs {each['baseline'] / seconds:7.1f} ×"
            f"   relative loss against the baseline from {loss.min():.0e} to {loss.max():.0e}"
        )


def scaling(title, subject, counts):
    print(f"\nScaling of the NumPy solver: {title}")
    module, first = ramp_sym.solver(subject), None
    for count in counts:
        rows = near(subject, count)
        times, _ = fastest({"": lambda rows=rows: module.solve(**rows)}, rounds=1)
        first = first or times[""] / count
        print(
            f"  {count:>10,} rows: {times[''] / count / first:.2f} × the time a row, "
            f"{peak_workspace(module, rows):.0f} MB of workspace"
        )


def at_a_fixed_price():
    tables = tomllib.loads(gallery_model("price").read_text(encoding="utf-8"))
    del tables["decide"]["p"]
    tables["parameters"]["p"] = 36
    return ramp_sym.build_model(**tables.pop("model"), **tables)


def main():
    paper, price = ramp_sym.load_scenario(), at_a_fixed_price()
    plain = make_solver(paper)
    for title, rows in (("Within 5% of the paper's example", near), ("Widely spread", spread)):
        compare(title, paper, rows(paper, COUNT), lambda row: plain(row)[0], 5000)
    rows = near(price, 20_000, 0.1)
    compare("The gallery's price model at a fixed price", price, rows, make_descent(price), 500)
    if "--quick" not in sys.argv:
        other = ramp_sym.scenario(
            demand="a/(1 + exp(-b*(t - 0.2)))", backlog="1/(1 + delta*x)", **paper.parameters
        )
        slow = make_solver(other)
        title = "Logistic ramp, 1/(1 + δx): no closed form"
        compare(title, other, near(other, COUNT), lambda row: slow(row)[0], 50)
        scaling("the paper", paper, (100_000, 1_000_000, 10_000_000))
        scaling("a fixed price", price, (20_000, 200_000, 2_000_000))
        whole = ramp_sym.load_scenario(gallery_model("vendor-buyer"))
        scaling("vendor and buyer", whole, (2_000, 20_000, 200_000))


if __name__ == "__main__":
    main()
