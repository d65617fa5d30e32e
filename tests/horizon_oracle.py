"""Models over a horizon, each with the cost of one cycle written apart from the package.

A cost takes arrays of starts and ends, then each own decision as a share of its cycle. It is
infinite where the cycle is not feasible. Integrals are Gauss's, and no closed form is shared.
"""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from gallery_oracle import GALLERY
from scipy.optimize import differential_evolution

import ramp_sym

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)


def integral(f, a, b):
    """The integrand gets its nodes on a new first axis."""
    a, b = np.broadcast_arrays(a, b)
    nodes = _NODES.reshape(-1, *[1] * a.ndim)
    return np.tensordot(_WEIGHTS, f((a + b) / 2 + (b - a) / 2 * nodes), 1) * (b - a) / 2


@dataclass(frozen=True)
class Case:
    source: object  # a file, or the keywords that differ from the trend's
    cost: object
    varied: str  # the parameters that a seed changes
    shares: int = 0

    def instance(self, seed=None):
        if isinstance(self.source, dict):
            model = trend_with(**self.source)
        else:
            model = ramp_sym.load_scenario(GALLERY / f"horizon-{self.source}.toml")
        if seed is None:
            return model
        random, values = np.random.default_rng(seed), model.parameters
        factors = {name: 1.4 ** random.uniform(-1, 1) for name in self.varied.split()}
        return model.with_values({name: values[name] * f for name, f in factors.items()})

    def total(self, instance, ends, shares=()):
        return self.cost(SimpleNamespace(**instance.parameters), ends[:-1], ends[1:], *shares).sum(
            0
        )

    def evolved(self, instance, count, seed):
        """The least cost that differential evolution finds for this count."""

        def cost(x):
            lengths = np.cumsum(x[:count], axis=0)
            ends = np.vstack([0 * lengths[:1], lengths / lengths[-1]]) * instance.parameters["H"]
            shares = x[count:].reshape(self.shares, count, x.shape[1])
            return np.minimum(self.total(instance, ends, shares), 1e30)

        bounds = [(0.05, 1)] * count + [(0, 1)] * (count * self.shares)
        settings = {"vectorized": True, "updating": "deferred", "polish": False, "tol": 1e-9}
        return differential_evolution(
            cost, bounds, popsize=5, maxiter=250, seed=seed, **settings
        ).fun


def trend_with(cost="0", demand="a + b*t", count=(1, 30), parameters=(), **parts):
    """The gallery's trend, with a further cost."""
    level = {
        "from": "t0",
        "stages": [{"until": "T", "change": f"-({demand})"}],
        "given": "I(T) = 0",
    }
    return ramp_sym.build_model(
        minimise=f"A + h*integral(I(t), t, t0, T) + {cost}",
        horizon={"length": "H", "cycle": ["t0", "T"], "count": list(count)},
        levels={"I": level},
        define={"Q": "I(t0)"},
        parameters={"a": 100, "b": 900, "A": 14, "h": 2, "H": 1, **dict(parameters)},
        **parts,
    )


def sold(p, start, end):
    return integral(lambda t: p.a + p.b * t, start, end)


def trend(p, start, end):
    return p.A + p.h * integral(lambda t: (t - start) * (p.a + p.b * t), start, end)


def discounted(p, start, end):
    def stock(t):
        return integral(lambda u: p.a * np.exp(p.b * u + p.theta * (u - t)), t, end)

    holding = p.h * integral(lambda t: stock(t) * np.exp(-p.R * t), start, end)
    return (p.A + p.c * stock(start)) * np.exp(-p.R * start) + holding


def shortage_first(p, start, end, share):
    s = start + share * (end - start)

    def short(t):
        waits = np.exp(-p.delta * (s - t))
        return p.a * np.exp(-p.b * t) * (waits * (p.c + p.w * (s - t)) + p.l * (1 - waits))

    def stocked(t):
        growth = np.exp(p.theta * (t - s))
        return p.a * np.exp(-p.b * t) * (p.c * growth + p.h * (growth - 1) / p.theta)

    return p.A + integral(short, start, s) + integral(stocked, s, end)


def ramp_with_credit(p, start, end, share):
    """Each cost is charged to the unit that is demanded at t."""
    t1 = start + share * (end - start)

    def demanded(f, a, b):
        middle = np.clip(p.mu, a, b)
        pieces = ((a, middle), (middle, b))
        return sum(
            integral(lambda t: p.a * np.exp(p.b * np.minimum(t, p.mu)) * f(t), *g) for g in pieces
        )

    def held(t, since):
        return np.expm1(p.theta * (t - since)) / p.theta

    def paying(delay, price):
        due = start + delay

        def stocked(t):
            earned = p.p * p.Ie * (np.maximum(t1, due) - t)
            return price + (p.c1 + (p.c3 + price) * p.theta) * held(t, start) - earned

        def short(t):
            waits = np.exp(-p.delta * (end - t))
            return waits * (price + p.c2 * (end - t)) + p.c4 * (1 - waits)

        charged = price * p.Ic * demanded(lambda t: held(t, due), due, np.maximum(t1, due))
        return demanded(stocked, start, t1) + demanded(short, t1, end) + charged

    return p.A + np.minimum(paying(p.M1, p.Cp * (1 - p.r)), paying(p.M2, p.Cp))


def capacity(p, start, end):
    return np.where(sold(p, start, end) <= p.W * (1 + 1e-12), trend(p, start, end), np.inf)


def price_break(p, start, end):
    quantity = sold(p, start, end)
    return trend(p, start, end) - p.d * quantity * (quantity >= p.q * (1 - 1e-12))


def late_fee(p, start, end):
    return trend(p, start, end) + p.k * np.maximum(end - start - p.M, 0)


def price_rise(p, start, end):
    return trend(p, start, end) + p.d * sold(p, start, end) * (start > p.mu)


def seasonal(p, start, end):
    def held(t):
        return (t - start) * p.b * (1 + 0.95 * np.sin(p.w * t))

    return p.A + p.h * integral(held, start, end)


def trucks(p, start, end):
    return trend(p, start, end) + p.F * np.ceil(sold(p, start, end) / p.W - 1e-12)


def overtime(p, start, end):
    return trend(p, start, end) + sum(p.k * np.maximum(end - start - j * p.M, 0) for j in (1, 2, 3))


_TIERS = {"plain": {"off": 0}, "bulk": {"off": "d", "where": "Q >= q"}}
CASES = {
    "trend": Case("trend", trend, "A h b"),
    "discounted": Case("discounted", discounted, "A h b theta R"),
    "shortage-first": Case("shortage-first", shortage_first, "A h w l b delta", 1),
    "ramp-with-credit": Case("darzanou-skouri", ramp_with_credit, "A r M1 M2 mu c2 Ic", 1),
    "capacity": Case({"where": "Q <= W", "parameters": {"W": 100}}, capacity, "A W a"),
    "price-break": Case(
        {"cost": "-off*Q", "options": {"tier": _TIERS}, "parameters": {"d": 0.03, "q": 125}},
        price_break,
        "A d q",
    ),
    "late-fee": Case(
        {"cost": "k*max(T - t0 - M, 0)", "parameters": {"k": 90, "M": 0.17}}, late_fee, "A k M"
    ),
    "price-rise": Case(
        {"cost": "cases(t0 <= mu, 0, d*Q)", "parameters": {"d": 0.2, "mu": 0.45}},
        price_rise,
        "A d mu",
    ),
    "seasonal": Case(
        {"demand": "b*(1 + 0.95*sin(w*t))", "parameters": {"w": 17}}, seasonal, "A w h"
    ),
    "trucks": Case(
        {
            "cost": "F*n",
            "decide": {"n": [1, 12]},
            "integers": "n",
            "where": "Q <= n*W",
            "parameters": {"F": 4, "W": 70},
        },
        trucks,
        "A F W",
    ),
    "kinks-in-a-sum": Case(
        {"cost": "sum(k*max(T - t0 - j*M, 0), j, 1, 3)", "parameters": {"k": 60, "M": 0.08}},
        overtime,
        "A k M",
    ),
}
