"""Five models of the gallery, computed with SciPy alone: no algebra, and none of ramp-sym's code.

Only the values of the parameters are read from the model files.
"""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from math import cos, exp, inf, pi
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar

GALLERY = Path(__file__).resolve().parents[1] / "derivations" / "models"
TIERS = ("list", "case", "pallet")


def run_down(decay_rate, demand, start, end):
    """(units carried over time, units decayed) of a stock that lasts from start to end."""

    def change(t, state):
        decaying = decay_rate(t) * state[0]
        return [-decaying - demand(t), -state[0], -decaying]

    path = solve_ivp(change, (end, start), [0, 0, 0], method="DOP853", rtol=1e-13, atol=1e-13)
    assert path.success, path.message
    return path.y[1:, -1]


def quantity_discounts(p, Q, tier):
    price = (p.c0, p.c1, p.c2)[TIERS.index(tier)]
    return price * p.D + p.A * p.D / Q + p.r * price * Q / 2


def tier_range(p, tier):
    low, high = ((0, p.q1), (p.q1, p.q2), (p.q2, inf))[TIERS.index(tier)]
    return {"Q": (max(low, 50), min(high, 4000))}


def preservation(p, T, u):
    carried, decayed = run_down(lambda t: p.theta0 * exp(-p.k * u), lambda t: p.D, 0, T)
    return (p.A + p.h * carried + p.c * decayed) / T + u


def vendor_buyer(p, n, q):
    # The j-th lot is made at an even pace, so its mean unit is ready halfway through.
    waits = [q / p.P + j * q / p.D - (j + 0.5) * q / p.P for j in range(round(n))]
    return (p.S + p.A + n * p.F + p.hv * q * sum(waits)) * p.D / (n * q) + p.hb * q / 2


def seasonal(p, t1):
    def demand(t):
        return p.a * (1 + p.b * cos(2 * pi * (t - p.peak) / p.season))

    spans = ((0, t1), (t1, p.H))
    carried, decayed = sum(run_down(lambda t: p.theta, demand, *span) for span in spans)
    return 2 * p.A + p.h * carried + p.c * decayed


def weibull_logistic(p, T):
    carried, decayed = run_down(
        lambda t: p.alpha * p.k * abs(t) ** (p.k - 1),
        lambda t: p.a / (1 + p.b * exp(-p.g * t)),
        0,
        T,
    )
    return (p.A + p.h * carried + p.c * decayed) / T


@dataclass(frozen=True)
class Model:
    cost: Callable
    ranges: Callable  # of the continuous decisions, given the parameters and the discrete ones
    options: dict = field(default_factory=dict)
    integers: dict = field(default_factory=dict)
    points: int = 15  # along each range, in the search


MODELS = {
    "quantity-discounts": Model(quantity_discounts, tier_range, options={"tier": TIERS}),
    "preservation": Model(preservation, lambda p: {"T": (0.02, 2), "u": (0, 600)}),
    "vendor-buyer": Model(
        vendor_buyer, lambda p, n: {"q": (10, 2000)}, integers={"n": range(1, 21)}
    ),
    "seasonal": Model(seasonal, lambda p: {"t1": (0, p.H)}, points=101),
    "weibull-logistic": Model(weibull_logistic, lambda p: {"T": (0.05, 3)}),
}


def parameters(name, **changed_parameters):
    stated = tomllib.loads((GALLERY / f"{name}.toml").read_text(encoding="utf-8"))["parameters"]
    assert changed_parameters.keys() <= stated.keys(), "not a parameter of this model"
    return SimpleNamespace(**stated | changed_parameters)


def objective(name, decisions, choices, **changed_parameters):
    """The cost of a policy. Whether the policy is feasible is not checked."""
    p = parameters(name, **changed_parameters)
    return float(MODELS[name].cost(p, **decisions, **choices))


def boxes(model, p):
    """(whole decisions, choices, ranges of the others) for each feasible discrete combination."""
    discrete = model.integers | model.options
    for values in product(*discrete.values()):
        fixed = dict(zip(discrete, values, strict=True))
        ranges = model.ranges(p, **fixed)
        if all(low <= high for low, high in ranges.values()):
            yield (
                {n: fixed[n] for n in model.integers},
                {n: fixed[n] for n in model.options},
                ranges,
            )


def lowest(cost, ranges, points):
    """(value, decisions) at the minimum: each dip of a grid is polished, one decision at a time."""
    if not ranges:
        return float(cost({})), {}
    (name, (low, high)), *others = ranges.items()

    def best_at(x):
        value, inner = lowest(lambda rest: cost({name: x} | rest), dict(others), points)
        return value, {name: float(x)} | inner

    grid = np.linspace(low, high, points)
    on_grid = [best_at(x) for x in grid]
    polished = []
    for i, (value, _) in enumerate(on_grid):
        left, right = max(i - 1, 0), min(i + 1, points - 1)
        if value <= min(on_grid[left][0], on_grid[right][0]):
            found = minimize_scalar(
                lambda x: best_at(x)[0],
                bounds=(grid[left], grid[right]),
                method="bounded",
                options={"xatol": 1e-9 * (high - low)},
            )
            polished.append(best_at(found.x))
    return min(on_grid + polished, key=lambda candidate: candidate[0])


def optimum(name, **changed_parameters):
    """The best policy, in the shape of an entry of data/model_optima.json."""
    model, p = MODELS[name], parameters(name, **changed_parameters)

    def best_in(whole, choices, ranges):
        value, free = lowest(lambda x: model.cost(p, **whole, **x, **choices), ranges, model.points)
        return {"objective": value, "decisions": whole | free, "choices": choices}

    return min((best_in(*box) for box in boxes(model, p)), key=lambda best: best["objective"])
