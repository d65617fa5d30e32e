"""Stable forms in double precision, against Gauss's rule on the original at high precision.

RAMP_SYM_SEEDS lengthens the run on random integrals.
"""

import os
import random
from functools import cache

import mpmath
import pytest
import sympy
from mpmath import mp
from mpmath.calculus.quadrature import GaussLegendre
from sympy import Add, Dummy, Function, Integral, Rational, Sum, cos, exp, log, sin, sqrt

from ramp_sym.numeric.stable import Divided, Expm1, Logrel, merge_differences, stable
from ramp_sym.proof.integrals import peel

SEEDS = range(int(os.environ.get("RAMP_SYM_SEEDS", 40)) // 2)

t, x, u = sympy.symbols("t x u", real=True)
a, b, k, m, r, s, D, M, P, T, theta = sympy.symbols("a b k m r s D M P T theta", real=True)
j = sympy.Symbol("j", integer=True)
VALUES = {a: 3, b: 0.5, k: 1.5, m: 1, s: 0.25, D: 2, M: 0.625, P: 5, T: 1.125}


def integral(integrand, *limit):
    return Integral(integrand, limit)


# ---- An evaluator that knows no rule of integration


@cache
def gauss(degree):
    with mp.workdps(70):
        return GaussLegendre(mp).calc_nodes(degree, mp.prec)


def divided(*nodes):
    """By the definition, with the nodes set apart and enough digits to bear that."""
    with mp.workdps(40 * len(nodes) + 60):
        z = [node + index * mp.mpf("1e-40") for index, node in enumerate(nodes)]
        value = mp.fsum(mp.exp(y) / mp.fprod(y - w for w in z if w != y) for y in z)
    return +value


CALLS = {
    sympy.Max: max,
    Add: lambda *terms: sum(terms),
    sympy.Mul: lambda *factors: mp.fprod(factors),
    sympy.Pow: mp.power,
    Divided: divided,
    Expm1: mp.expm1,
    Logrel: lambda z: mp.log1p(z) / z if z else mp.one,
}


def compiled(expr, degree):
    """A function from the values of the symbols to that of the expression."""
    if expr.is_Symbol:
        return lambda values: values[expr]
    if expr.is_Rational:
        return lambda values: mp.mpf(expr.p) / expr.q
    if expr.is_Atom:
        return lambda values: mp.mpf(expr.evalf(mp.dps))
    if isinstance(expr, Integral | Sum):
        body, variable, *ends = (
            peel(expr) if isinstance(expr, Integral) else (expr.function, *expr.limits[0])
        )
        body, start, end = (compiled(part, degree) for part in (body, *ends))

        names = tuple(expr.free_symbols)

        @cache
        def total(*arguments):
            values = dict(zip(names, arguments, strict=True))
            low, high = start(values), end(values)
            if isinstance(expr, Sum):
                return sum(body(values | {variable: i}) for i in mp.arange(low, high + 1))
            half = (high - low) / 2
            points = ((low + half * (1 + y), weight) for y, weight in gauss(degree))
            return half * mp.fsum(weight * body(values | {variable: y}) for y, weight in points)

        return lambda values: total(*(values[name] for name in names))
    call = CALLS.get(type(expr)) or getattr(mpmath, type(expr).__name__)
    parts = [compiled(part, degree) for part in expr.args]
    return lambda values: call(*(part(values) for part in parts))


def value(expr, values, digits=15, degree=4):
    with mp.workdps(digits):
        return compiled(expr, degree)({name: mp.mpf(v) for name, v in (VALUES | values).items()})


def nesting(expr):
    """How many quadratures lie inside one another."""
    if isinstance(expr, Integral):
        integrand, variable, *_ = peel(expr)
        inner = [g for g in integrand.atoms(Integral) if variable in g.free_symbols]
        return 1 + max(map(nesting, inner), default=0)
    return max(map(nesting, expr.args), default=0)


def agrees(expr, values, tolerance=2e-14, degree=4):
    # Where a rate is 0 the original may divide by it, so it is taken very near that.
    near = {name: v or 1e-25 for name, v in values.items()}
    exact = value(expr, near, 90 if near != values or 1e-12 in near.values() else 25, degree)
    assert abs(value(stable(expr), values, degree=degree) - exact) <= tolerance * abs(exact) + 1e-20


# ---- Each rule

STOCK = integral((a + b * x) * exp(theta * (x - t)), x, t, T)
FORWARDS = P * exp(-theta * (t - s)) + integral(D * exp(-theta * (t - x)), x, s, t)
BACKLOG = integral(D / (1 + theta * (T - x)), x, s, t)
DUMMY = Dummy("x")


def decayed(rate, low, high):
    return exp(integral(rate, u, low, high))


CLOSED = {
    "level": integral(exp(-r * t) * STOCK, t, s, T),
    "growth outside": integral(exp(-theta * t) * integral(exp(theta * x), x, t, T), t, 0, T),
    "inner limit beyond the outer": integral(exp(-r * t) * STOCK, t, 0, M),
    "inner limit before the outer": integral(exp(-r * t) * FORWARDS, t, M, T),
    "inner range written backwards": integral(integral(exp(theta * (x - t)), x, T, t), t, 0, M),
    "outer range reversed": integral(STOCK, t, T, s),
    "long limits": integral(FORWARDS, t, s, T - (P - D) * s / P),
    "shifted limit": integral(integral(exp(theta * x), x, 0, 2 * t - s), t, s, T),
    "moving window": integral(integral(x * exp(-theta * x), x, t, t + M), t, 0, T),
    "dummy": integral(integral(exp(theta * (DUMMY - t)), DUMMY, t, T), t, 0, T),
    "one name for two variables": integral(x * integral(exp(theta * x), x, 0, x), x, s, T),
    "two variables in a factor": integral(integral((x - t) * exp(-theta * x), x, t, T), t, 0, M),
    "square of a level": integral(integral(exp(theta * (x - t)), x, t, T) ** 2, t, s, T),
    "polynomial": integral((a + b * t + t**2) ** 2 * exp(-theta * t), t, s, T),
    "constant base": integral(t * (1 + theta) ** -t, t, 0, T),
    "lost sales": integral((a + b * x) * (1 - exp(-theta * (T - x))), x, s, M),
    "constant rate as an integral": integral(decayed(theta, s, t), t, s, T),
    "quotient": (1 - exp(-theta * T)) / theta,
    "quotient of two exponentials": (exp(-theta * (M - s)) - exp(-theta * T)) / theta,
    "quotient by a sum": (exp(r * T + theta * T) - 1) / (r + theta),
    "annuity": theta * P / (1 - exp(-theta * T)),
    "geometric sum": (1 - exp(-(r + theta) * P)) / (1 - exp(-(r + theta) * T)),
    "second order": (exp(theta * T) - theta * T - 1) / theta**2,
    "second order in steps": ((exp(theta * T) - 1) / theta - T) / theta,
    "poles that cancel": (P + D / theta) * exp(-theta * s) - D / theta,
    "quotient of an integral": integral(1 - exp(-theta * t), t, s, T) / theta,
    "quotient in an integrand": integral(x * (a + (1 - exp(-theta * (x - s))) / theta), x, s, T),
    "two exponentials in an integrand": integral(
        (a + b * x) * (exp(-theta * (x - s)) - exp(-theta * T)) / theta, x, s + M, s + T
    ),
    "second order in an integrand": integral(
        (exp(theta * (T - t)) - theta * (T - t) - 1) / theta**2 * exp(-r * t), t, 0, T
    ),
    "logarithm": log(1 + theta * T) / theta,
    "logarithm of a mean": log((P - D + D * exp(theta * T)) / P) / theta,
    "logarithm to second order": (theta * T - log(1 + theta * T)) / theta**2,
    "quotient of a power": ((1 + theta * T) ** k - 1) / theta,
    "sum": Sum(exp(-r * j * T) * integral(exp(-theta * (x - j)), x, j, j + M), (j, 0, 2)) / T,
    "lifetime": integral(integral((a + b * x) * decayed(1 / (2 + m - u), t, x), x, t, T), t, 0, M),
}
ON_LOG_SCALE = {
    "backlog": integral(BACKLOG, t, s, T),
    "backlog over a part": integral(BACKLOG, t, M, 1),
    "lost sales": integral((a + b * x) * (1 - 1 / (1 + theta * (T - x))), x, s, T),
    "symbolic power": integral((x - s) ** 2 * (1 + theta * x) ** -k, x, s, T),
    "power as an exponential": integral(exp(k * log(1 + theta * x)), x, s, T),
    "symbolic form": integral(x * (a + theta * x) ** -k + log(a + theta * x), x, s, T),
    "square of the share": integral(integral((1 + theta * (T - x)) ** -2, x, s, t), t, s, T),
    "root": integral(x * sqrt(1 + theta * x), x, s, T),
    "rational": integral(1 / (1 + theta * x) ** 3, x, s, T),
    "logarithm": integral(t * log(1 + theta * (T - t)) / theta, t, s, T),
    "square of a logarithm": integral(log(1 + theta * t) ** 2 / (1 + theta * t), t, 0, T),
    "logarithm of a ratio": integral(log((3 - t) / (3 - T)) * (3 - t), t, 0, T),
    "rate whose slope may be 0": integral(
        integral(decayed(k / (1 + theta * u), t, x), x, t, T), t, 0, M
    ),
    "rates from the start": integral(
        integral(exp(integral(k / (3 - u), u, s, x) - integral(k / (3 - u), u, s, t)), x, t, T),
        t, s, T,
    ),
    "negative base": integral(decayed(k / (u - 3), s, t), t, s, T),
    "terms of two kinds": integral(1 / (1 + theta * x) + exp(-theta * x), x, 0, T),
}  # fmt: skip
SINGLE = {
    "sine": integral(exp(-r * t) * integral(sin(x) * exp(theta * (x - t)), x, t, T), t, 0, T),
    "sine beyond": integral(t * integral((2 + cos(x)) * exp(theta * (x - t)), x, t, T), t, 0, M),
    "sine before": integral(integral(sin(x) * exp(theta * (x - t)), x, s, t), t, M, T),
    "sine outside": integral(sin(t) * STOCK, t, 0, M),
    "sine in a window": integral(integral(sin(x), x, t, t + M), t, 0, T),
    "sines inside and outside": integral(
        cos(t) * integral((a + x) * (2 + sin(P * x + s)) * exp(theta * (x - t)), x, t, T), t, 0, M
    ),
    "seasonal rate": integral(decayed(theta * (1 + b * cos(P * u)), s, t), t, s, T),
    "discounted backlog": integral(exp(-r * t) * BACKLOG, t, s, T),
    "two linear forms": integral(BACKLOG / (1 + t), t, s, T),
}


@pytest.mark.parametrize("name", CLOSED)
def test_polynomials_and_exponentials_need_no_quadrature(name):
    assert nesting(stable(CLOSED[name])) == 0
    for rate, discount in ((0, 0), (1e-12, 1e-12), (0.3, 0.1), (9, 2)):
        agrees(CLOSED[name], {theta: rate, r: discount})


@pytest.mark.parametrize("name", ON_LOG_SCALE)
def test_powers_and_logarithms_need_no_quadrature(name):
    assert nesting(stable(ON_LOG_SCALE[name])) == 0
    for rate in (0, 1e-12, -0.3, 2):
        agrees(ON_LOG_SCALE[name], {theta: rate})


@pytest.mark.parametrize("name", SINGLE)
def test_quadrature_is_not_nested(name):
    assert nesting(stable(SINGLE[name])) == 1
    for rate in (0, 0.7):
        agrees(SINGLE[name], {theta: rate, r: 0.1})


def test_a_triple_integral_needs_one_quadrature():
    triple = integral(integral(integral(sin(u) * exp(theta * u), u, x, T), x, t, T), t, 0, M)
    assert nesting(stable(triple)) == 1
    agrees(triple, {theta: 0.5}, degree=3)


def test_a_rate_that_varies_leaves_two_quadratures_at_most():
    level = integral(decayed(theta + b * k * u ** (k - 1), t, x), x, t, T)
    assert nesting(stable(integral(level, t, s, M))) == 2
    agrees(integral(level, t, s, M), {theta: 0.5, k: 3}, degree=3)


def test_large_rates_keep_their_digits():
    agrees(integral(STOCK, t, 0, M), {theta: 60}, 1e-13, degree=5)
    agrees(integral(FORWARDS, t, M, T), {theta: 60}, 1e-13, degree=5)
    agrees(integral(1 / (1 + theta * (T - x)), x, s, M), {theta: 1e9})


def test_growth_outside_an_integral_joins_its_nodes():
    level = exp(-theta * T) * (
        integral(exp(theta * x), x, s, M) + integral(exp(theta * x), x, M, T)
    )
    form = stable(level)
    assert form.has(Divided) and not form.has(exp)
    assert all(value(z, {theta: 1e4}) <= 0 for call in form.atoms(Divided) for z in call.args)


@pytest.mark.parametrize("low", [0, 0.25])
@pytest.mark.parametrize("power", [0.5, 1, 2.5])
def test_the_power_rule_serves_where_the_base_may_be_zero(low, power):
    rate = k * t ** (k - 1)
    for expr, exact in (
        (integral(rate, t, s, T), T**k - s**k),
        (integral(rate + b, t, 0, s), s**k + b * s),
        (integral(k * (T - t) ** (k - 1), t, s, T), (T - s) ** k),
        (integral(integral(rate, t, 0, x), x, s, T), (T ** (k + 1) - s ** (k + 1)) / (k + 1)),
        (integral(t * log(t), t, 0, T), T**2 * (log(T) / 2 - Rational(1, 4))),
    ):
        assert nesting(stable(expr)) == 0
        values = {s: low, k: power}
        assert value(stable(expr), values) == pytest.approx(value(exact, values), rel=1e-14)


@pytest.mark.parametrize("integrand", [t**-b, sqrt(a + b * t), (1 - t / m) ** k, log(t)])
def test_no_closed_form_is_used_that_fails_for_a_likely_value(integrand):
    assert stable(integral(integrand, t, s, T)) == integral(integrand, t, s, T)


def test_a_divergent_integral_gets_no_value():
    for expr in (integral(t**-2, t, 0, T), integral(1 / (T - t), t, 0, T)):
        assert stable(expr) == expr


def test_a_discount_stays_outside_integrals_that_cannot_overflow():
    cost = a + integral((exp(-r * (x - s)) - exp(-r * T)) / r, x, s + M, s + T)
    assert stable(exp(-r * s) * cost) == exp(-r * s) * stable(cost)


def test_plain_forms():
    assert stable(exp(r * T) * exp(-r * s)) == exp(r * (T - s))
    assert stable((1 - exp(-r * u)) / r) == u * Divided(0, -r * u)
    assert stable(log(1 + b * u)) == b * u * Logrel(b * u)
    assert stable(decayed(k / (1 + m - u), s, T)) == ((1 + m - s) / (1 + m - T)) ** k
    assert stable(integral((1 + b * x) ** -2, x, 0, T)) == T / sympy.Max(0, 1 + b * T)


def test_a_true_pole_stays():
    for expr in ((2 - exp(-r * T)) / r, exp(r) / r + a / r, log(2 + r) / r):
        assert stable(expr) == expr


def test_a_formula_that_uses_each_part_twice_is_not_multiplied_out():
    shared = exp(r * T) + a
    for index in range(12):
        shared = (shared + index) * (shared + b)
    assert stable((shared + 1) / r) == (shared + 1) / r


def test_a_factor_is_not_multiplied_out():
    total = a + b * integral(STOCK, t, 0, T)
    assert stable(total / T) == stable(total) / T
    assert stable(total / (1 - exp(-r * T))) == stable(total) / -Expm1(-r * T)


def test_other_expressions_pass_with_their_arguments_made_stable():
    class Opaque(sympy.Expr):
        is_commutative = True

    inside = integral(exp(r * t), t, 0, T)
    for wrap in (Function("g"), Opaque, lambda e: sympy.Max(e, a), lambda e: Sum(j * e, (j, 0, m))):
        assert stable(wrap(inside)) == wrap(T * Divided(0, r * T))
    endless = integral(exp(-r * t), t, 0, sympy.oo)
    assert stable(endless) == endless


def test_merged_differences_keep_the_digits_of_a_small_loss():
    stock = exp(theta * s) * integral((a + b * x) * exp(theta * (x - s)), x, s, T)
    loss = stock - integral(a + b * t, t, s, T)
    exact = value(loss, {theta: 1e-12}, digits=40)
    assert abs(value(stable(merge_differences(loss)), {theta: 1e-12}) / exact - 1) < 1e-14


# ---- Derivatives, and random integrals


@pytest.mark.parametrize("cost", [CLOSED["inner limit beyond the outer"], ON_LOG_SCALE["backlog"]])
@pytest.mark.parametrize("variables", [(T,), (T, T), (T, theta), (theta, theta)])
def test_derivatives_need_no_quadrature(cost, variables):
    derivative = (cost / T).diff(*variables)
    assert nesting(stable(derivative)) == 0
    agrees(derivative, {theta: 0.3, r: 0.1}, 1e-12, degree=3)


def random_integral(choose, outer=(), kind=None):
    v = (t, x)[len(outer)]
    other = choose([*outer, s, T])
    form = 1 + theta * (2 + v)
    exponential = [exp(theta * (v - other)), exp(-r * v), 1 - exp(-r * (T - v)), exp(theta * v)]
    kinds = {
        "exponential": [*exponential, (exp(r * v) - exp(r * other)) / r],
        "power": [1 / form, form**k, log(form), form**-2, decayed(k / (4 - u), other, v)],
        "mixed": [*exponential, sin(v), 1 / form],
    }
    kind = kind or choose(list(kinds))
    integrand = choose(kinds[kind]) * choose([1, a + b * v, T - v, (v - other) ** 2, *kinds[kind]])
    if not outer:
        integrand *= choose([0, a]) + random_integral(choose, (v,), kind)
    moving = [end for w in outer for end in (w, w, T - w, w / 2 + s)]
    low = choose([0, s, M, T, *moving])
    high = choose([end for end in (0, s, M, T, *moving) if end != low])
    return integral(integrand, v, low, high)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_nested_integrals(seed):
    choose = random.Random(seed).choice
    expr = random_integral(choose)
    values = {theta: choose([0, 1e-12, 0.3, 2]), r: choose([0, 1e-12, 0.1, 3])}
    exact = value(expr, {name: v or 1e-25 for name, v in values.items()}, digits=70)
    # The signs are random too, so the parts may cancel, and the error is not relative.
    assert abs(value(stable(expr), values) - exact) <= 1e-12 * (1 + abs(exact))
