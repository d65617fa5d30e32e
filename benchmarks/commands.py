"""`solve` for each model of the gallery, and two default sweeps, from a cold start."""

from timing import cold, fastest

from ramp_sym.bundled import EXAMPLES, GALLERY


def show(jobs):
    """Each job's time, and its ratio to the first job's."""
    times, _ = fastest(jobs, rounds=3)
    baseline = next(iter(times))
    for name, seconds in times.items():
        print(f"{name:22}{seconds:7.2f} s {seconds / times[baseline]:6.1f} × {baseline}")
    print()


def main():
    models = sorted(GALLERY.glob("*.toml"))
    solves = {path.stem: cold("-m", "ramp_sym", "solve", path) for path in models}
    show({"import sympy": cold("-c", "import sympy"), **solves})
    sweep = ("-m", "ramp_sym", "sweep")
    show({"the paper's sweep": cold(*sweep), "lifetime": cold(*sweep, EXAMPLES / "lifetime.toml")})


if __name__ == "__main__":
    main()
