"""The integrals and sums of standard inventory models, in SymPy."""

import math

from scipy import special
from scipy.integrate import quad
from sympy import Integral, Rational, Sum, cos, exp, log, pi, sin, sqrt

from ramp_sym.proof.functions import symbol

_OPERATIONS = {name: getattr(math, name) for name in ("exp", "log", "sin", "cos", "atan")}
_OPERATIONS |= {name: getattr(special, name) for name in ("erf", "erfc", "erfi")}
_OPERATIONS |= {"Add": lambda *terms: sum(terms), "Mul": lambda *factors: math.prod(factors)}
_OPERATIONS |= {"Pow": math.pow, "Max": max, "Min": min}

VALUES = {
    "A": "5/2", "D": "7/3", "H": "9/4", "K": "3/5", "M": "2/5", "P": "9/2", "T": "13/10",
    "W": "4/3", "a": "8/5", "b": "3/10", "c": "6/5", "delta": "7/10", "h": "4/7", "k": "17/10",
    "m": "3", "mu": "9/10", "omega": "5/2", "p": "11/5", "q": "5/4", "r": "3/20", "s": "4/9",
    "sigma": "2/5", "t": "1/3", "t1": "3/4", "td": "1/5", "theta": "9/20", "w": "8/7",
}  # fmt: skip
A, D, H, K, M, P, T, W, a, b, c, h, k, m, p, q, r, s, t, w = map(symbol, "ADHKMPTWabchkmpqrstw")
delta, mu, omega, sigma, theta = map(symbol, ("delta", "mu", "omega", "sigma", "theta"))
t1, td = symbol("t1"), symbol("td")
POINT = {symbol(name): Rational(value) for name, value in VALUES.items()}
POSITIVE = frozenset(POINT)
j, u, x, y = map(symbol, "juxy")


def stock(demand, at, end=t1):
    """The level at a time, under constant decay, if it is 0 at `end`."""
    return exp(-theta * at) * Integral(demand * exp(theta * u), (u, at, end))


def lifetime(at, rate=1):
    return Integral(D * exp(Integral(rate / (1 + m - y), (y, at, u))), (u, at, T))


def backlog(demand, start, end):
    return Integral(demand / (1 + delta * (T - u)), (u, start, end))


def bernoulli(at):
    return (q ** (1 - b) + a * (1 - b) * (T - at)) ** (1 / (1 - b))


def equal_cycle(start, length):
    trend, discount = a + b * u, exp(-r * (u - start))
    stocked = trend * (c + h * (1 - discount) / r)
    short = trend * (c * exp(-r * length) + w * (discount - exp(-r * length)) / r)
    cut = start + K * length
    return A + Integral(stocked, (u, start, cut)) + Integral(short, (u, cut, start + length))


GAUSSIAN = a * exp(-((u - mu) ** 2) / (2 * sigma**2))
SEASON = a * (1 + b * cos(2 * pi * (u - M) / H))
LOGISTIC = K / (1 + exp(-b * (u - M)))
RAMP_SHORTAGE = Integral(backlog(a + b * u, t1, x), (x, t1, mu)) + Integral(
    backlog(a + b * u, t1, mu) + backlog(a + b * mu, mu, x), (x, mu, T)
)

CLOSED = {
    "backorders": Integral(Integral(D, (u, t1, x)), (x, t1, T)),
    "level": stock(D, t),
    "holding": Integral(stock(D, x, T), (x, 0, T)),
    "interest charged": Integral(stock(D, x, T), (x, M, T)),
    "holding after a delay": Integral(stock(a - b * p, x), (x, td, t1))
    + Integral(stock(a - b * p, td) + (a - b * p) * (td - x), (x, 0, td)),
    "level under a trend": stock(a + b * u, t),
    "holding under a trend": Integral(stock(a + b * u, x), (x, 0, t1)),
    "holding under growth": Integral(stock(a * exp(b * u), x), (x, 0, t1)),
    "holding with no decay": Integral(Integral(a + b * u, (u, x, T)), (x, td, T)),
    "production": Integral((P - D) * (1 - exp(-theta * (x - td))) / theta, (x, td, t1))
    + Integral(stock(D, x, T), (x, t1, T)),
    "discounted holding": Integral(stock(D, x) * exp(-r * x), (x, 0, t1)),
    "discounted waiting": Integral(D * (x - t1) * exp(-r * x), (x, t1, t1 + s)),
    "preservation": Integral(stock(D, x, T), (x, 0, T)).xreplace({theta: theta * exp(-k * w)}),
    "backlog": backlog(D, t1, T),
    "backlog so far": backlog(D, t1, mu),
    "waiting": Integral(backlog(D, t1, x), (x, t1, T)),
    "lost sales": Integral(D * (1 - 1 / (1 + delta * (T - u))), (u, t1, T)),
    "waiting under a ramp": RAMP_SHORTAGE,
    "impatience": Integral(Integral(a * exp(b * u - delta * (t1 - u)), (u, 0, x)), (x, 0, t1)),
    "negative denominator": Integral(1 / (u - 1 - m), (u, t1, T)),
    "scaled denominator": Integral(u / (3 + 2 * u), (u, 0, T)),
    "reciprocal": Integral(1 / u, (u, t1, T)),
    "logarithm": Integral(u * log(1 + delta * u), (u, 0, T)),
    "lifetime factor": exp(-Integral(1 / (1 + m - y), (y, 0, t))),
    "lifetime power": exp(Integral(k / (1 + m - y), (y, t, T))),
    "lifetime root": exp(Integral(1 / (2 * (1 + m - y)), (y, t, T))),
    "lifetime level": lifetime(t),
    "lifetime holding": Integral(lifetime(x), (x, 0, T)),
    "lifetime level with a power": lifetime(t, k),
    "power of a line": Integral((p + q * u) ** k, (u, 0, T)),
    "moment of a power": Integral(u * (p - b * u) ** k, (u, t1, T)),
    "power pattern": Integral(Integral(a * k * u ** (k - 1), (u, x, T)), (x, 0, T)),
    "root": Integral(sqrt(1 + delta * u), (u, 0, T)) + Integral(3 * sqrt(u), (u, t1, T)),
    "bernoulli": Integral(bernoulli(x), (x, 0, T)),
    "bernoulli sales": Integral(a * bernoulli(x) ** b, (x, 0, T)),
    "bernoulli from empty": Integral((a * (1 - b) * (T - x)) ** (1 / (1 - b)), (x, 0, T)),
    "weibull survival": Integral(a * k * u ** (k - 1) * exp(-a * u**k), (u, 0, T)),
    "season": Integral(SEASON, (u, 0, T)),
    "level in a season": stock(a * (1 + s * sin(omega * u)), t),
    "holding in a season": Integral(stock(SEASON, x), (x, 0, t1)),
    "peak": Integral(GAUSSIAN, (u, 0, T)),
    "holding under a peak": Integral(Integral(GAUSSIAN, (u, x, T)), (x, 0, T)),
    "level under a peak": stock(GAUSSIAN, t),
    "decay under a peak": Integral(stock(GAUSSIAN, x), (x, 0, t1)),
    "linear decay": Integral((a + b * u) * exp(Integral(theta * y, (y, t, u))), (u, t, T)),
    "affine decay": Integral(D * exp(Integral(r + theta * y, (y, 0, u))), (u, 0, T)),
    "arctangent": Integral(theta * (1 + u) / (1 + k * u**2), (u, 0, t)),
    "logistic": Integral(LOGISTIC, (u, t1, T)),
    "shipments": Sum(q * (m - j) * q / D, (j, 0, m - 1)),
    "geometric": Sum(A * exp(-r * j * H / m), (j, 0, m - 1)),
    "annuity": Sum(A / (1 + r) ** j, (j, 1, m)),
    "trend times geometric": Sum((a + b * j) * exp(-r * j * T), (j, 0, m - 1)),
    "equal cycles": Sum(exp(-r * j * T) * equal_cycle(j * T, T), (j, 0, m - 1)),
}

OPEN = {
    "weibull": Integral(a * exp(b * u) * exp(Integral(c * k * y ** (k - 1), (y, t, u))), (u, t, T)),
    "holding under linear decay": Integral(
        Integral(D * exp(Integral(theta * y, (y, x, u))), (u, x, T)), (x, 0, T)
    ),
    "holding under a logistic": Integral(Integral(LOGISTIC, (u, x, T)), (x, 0, T)),
    "growth with a backlog": backlog(a * exp(b * u), t1, T),
    "bernoulli with decay": Integral(
        ((q ** (1 - b) + a / theta) * exp(theta * (1 - b) * (T - x)) - a / theta) ** (1 / (1 - b)),
        (x, 0, T),
    ),
    "harmonic": Sum(Integral(D * u, (u, 0, T / j)), (j, 1, m)),
}


def number(expr, values=None):
    """The value by SciPy's adaptive quadrature. It shares no code with the package."""
    values = {name: float(value) for name, value in POINT.items()} if values is None else values
    if expr.is_Symbol:
        return values[expr]
    if not expr.args:
        return float(expr)
    if isinstance(expr, Integral | Sum):
        *inner, (variable, *ends) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        low, high = (number(end, values) for end in ends)

        def at(place):
            return number(body, values | {variable: place})

        if isinstance(expr, Sum):
            return sum(map(at, range(round(low), round(high) + 1)))
        return quad(at, low, high, epsabs=1e-11, epsrel=1e-11)[0]
    return _OPERATIONS[type(expr).__name__](*(number(part, values) for part in expr.args))
