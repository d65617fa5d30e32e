"""The model by plain quadrature, and in high precision. Nothing here comes from ramp_sym."""

from itertools import pairwise

import mpmath
import numpy as np
import sympy

NODES, WEIGHTS = np.polynomial.legendre.leggauss(24)


def integrate(function, low, high, cuts=(), panels=1):
    """`function` takes an array."""
    ends = sorted({low, high, *(cut for cut in cuts if low < cut < high)})
    total = 0.0
    for start, end in pairwise(ends if low < high else ()):
        for a, b in pairwise(np.linspace(start, end, panels + 1)):
            total += (b - a) / 2 * np.dot(WEIGHTS, function(a + (b - a) * (NODES + 1) / 2))
    return total


def costs(t1, pay, v, demand, backlog, decay=None, cuts=(), panels=1):
    """Every cost by its definition. `decay` is the deterioration rate, integrated from 0."""
    decay = decay or (lambda t: v["theta"] * t)
    due, price = (v["M1"], v["Cp"] * (1 - v["r"])) if pay == 1 else (v["M2"], v["Cp"])
    length = v["T"]

    def over(function, low, high):
        return integrate(function, low, high, (*cuts, t1), panels)

    @np.vectorize
    def stock(t):
        return over(lambda x: demand(x) * np.exp(decay(x) - decay(t)), t, t1)

    waiting = np.vectorize(lambda t: over(lambda x: demand(x) * backlog(length - x), t1, t))
    sold = np.vectorize(lambda t: over(demand, 0, min(t, t1)))
    level = float(stock(0.0))
    parts = {
        "holding_cost": v["c1"] * over(stock, 0, t1),
        "deterioration_cost": v["c3"] * (level - sold(t1)),
        "shortage_cost": v["c2"] * over(waiting, t1, length),
        "lost_sales_cost": v["c4"]
        * over(lambda x: demand(x) * (1 - backlog(length - x)), t1, length),
        "purchase_cost": price * (level + waiting(length)),
        "interest_charged": price * v["Ic"] * over(stock, due, t1),
    }
    earned = v["p"] * v["Ie"] * over(sold, 0, max(t1, due))
    return parts | {"interest_earned": earned, "total_cost": sum(parts.values()) - earned}


def exponential_cost(t1, pay, values):
    """The total cost for f = a·e^(bt) and β = e^(-δx), to 50 digits. The order of integration
    is swapped by hand, so that single integrals are enough."""
    with mpmath.workdps(50):
        v = {name: mpmath.mpf(float(value)) for name, value in values.items()}
        t1, theta, length = mpmath.mpf(float(t1)), v["theta"], v["T"]
        due, price = (v["M1"], v["Cp"] * (1 - v["r"])) if pay == 1 else (v["M2"], v["Cp"])

        def held(time):
            return mpmath.expm1(theta * time) / theta if theta else time

        def unit_from_stock(x):
            charged = price * v["Ic"] * held(max(x - due, 0))
            earned = v["p"] * v["Ie"] * (max(t1, due) - x)
            return (v["c1"] + theta * (v["c3"] + price)) * held(x) + price + charged - earned

        def unit_short(x):
            share = mpmath.exp(-v["delta"] * (length - x))
            return (v["c2"] * (length - x) + price) * share + v["c4"] * (1 - share)

        total = 0
        for a, b in pairwise(sorted({0, t1, v["mu"], min(due, length), length})):
            unit = unit_from_stock if b <= t1 else unit_short
            total += mpmath.quad(
                lambda x, unit=unit: v["a"] * mpmath.exp(v["b"] * min(x, v["mu"])) * unit(x),
                [a, b],
                method="gauss-legendre",
            )
        return total


def value(expr, point, functions):
    """A SymPy expression with nested integrals. `functions` maps f, f', … to callables."""
    if expr.is_Symbol:
        return point[expr] if expr in point else point[expr.name]
    if expr.is_number:
        return float(expr)
    if isinstance(expr, sympy.Integral):
        *inner, (x, low, high) = expr.limits
        body = sympy.Integral(expr.function, *inner) if inner else expr.function
        a, b = (np.asarray(value(end, point, functions), float)[..., None] for end in (low, high))
        wider = {key: np.asarray(known)[..., None] for key, known in point.items()}
        nodes = a + (b - a) * (NODES + 1) / 2
        return np.sum(value(body, wider | {x: nodes}, functions) * WEIGHTS * (b - a) / 2, axis=-1)
    if isinstance(expr, sympy.Subs):
        at = value(*expr.point, point, functions)
        return value(expr.expr, point | {expr.variables[0]: at}, functions)
    if isinstance(expr, sympy.Derivative):
        name = expr.expr.name + "'" * expr.derivative_count
        return functions[name](value(*expr.expr.args, point, functions))
    parts = [value(part, point, functions) for part in expr.args]
    if expr.is_Add:
        return sum(parts)
    if expr.is_Mul:
        return np.prod(np.broadcast_arrays(*parts), axis=0)
    return (
        np.power(*parts)
        if expr.is_Pow
        else (functions | {"exp": np.exp})[expr.func.__name__](*parts)
    )
