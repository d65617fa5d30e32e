"""Closed forms of limits, integrals and sums, against numbers, with no second opinion."""

import os
from contextlib import suppress
from functools import reduce
from operator import add, mul
from random import Random

import mpmath
import pytest
from flint import arb
from sympy import Abs, Integral, Rational, S, Sum, atan, erf, exp, lambdify, log, sin, sqrt, symbols

from ramp_sym.proof.balls.precision import precision
from ramp_sym.proof.functions import arbitrary
from ramp_sym.proof.limits.closing import closed
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation
from ramp_sym.proof.resolution import Unresolved
from ramp_sym.proof.unevaluated import INFINITY, Limit

SEEDS = int(os.environ.get("RAMP_SYM_SEEDS", 40))
x, t, a = symbols("x t a", real=True)
POSITIVE = Facts().assuming([Relation(S.Zero, "<", a)])
A = Rational(7, 5)


def formula(random, depth):
    if depth == 0:
        return random.choice([x, x, 1 / x, a * x, a, S(2), S.One, 1 + 1 / x, log(x), exp(-x)])
    u, v = formula(random, depth - 1), formula(random, random.randrange(depth))
    shapes = [
        *(lambda: u + v, lambda: u - v, lambda: u * v, lambda: u / v, lambda: (u + v) / u),
        *(lambda: exp(u / x), lambda: log(1 + u**2), lambda: sqrt(u**2 + 1) - u, lambda: Abs(u)),
        *(lambda: x * sin(u / x), lambda: atan(u), lambda: (1 + v / x**2) ** x, lambda: u * x**-a),
    ]
    return random.choice(shapes)()


def ball(expr, at):
    if not expr.args:
        exact = expr.xreplace({a: A})
        named = {x: at, S.Pi: arb.pi(), S.Exp1: arb.const_e()}
        return arb(exact.p) / exact.q if exact.is_Rational else named[expr]
    parts = [ball(part, at) for part in expr.args]
    if expr.is_Function:
        return abs(*parts) if isinstance(expr, Abs) else getattr(arb, expr.func.__name__)(*parts)
    return reduce(add if expr.is_Add else mul if expr.is_Mul else pow, parts)


def test_a_random_formula_comes_close_to_its_limit():
    found = 0
    for seed in range(SEEDS):
        body = formula(Random(seed), 3)
        with suppress(Unresolved):
            if body.has(S.NaN, S.ComplexInfinity):
                continue
            value, conditions = closed(Limit(body, x, INFINITY, S.Zero), POSITIVE)
            if all(condition.func(condition.lhs.subs(a, A), 0) for condition in conditions):
                with precision(8000):
                    near, far = (abs(ball(body - value, arb(10) ** k)) for k in (30, 240))
                # What falls like a power of 1/ln x is still far from 0 there.
                assert not (far > 1e-20 and far > near * 0.7), (seed, body, value)
                found += far.is_finite()
    assert found > SEEDS / 3


@pytest.mark.parametrize(
    ("integrand", "low"),
    [
        ((t**3 - a * t) * exp(-a * t) + 1 / t**3, S.Half),
        (t * exp(-a * t) * sin(2 * t + 1), S.Zero),
        (t**2 * exp(-a * (t - 1) ** 2), -INFINITY),
        (1 / ((t + a) * (t + 2 * a)), S.Zero),
        (log(t) / t ** (a + 2), S.One),
        (exp(-t) / (1 + exp(-t)), a),
    ],
    ids=str,
)
def test_an_improper_integral(integrand, low):
    value, _ = closed(Integral(integrand, (t, low, INFINITY)), POSITIVE)
    start = -20 if low == -INFINITY else float(low.subs(a, A))
    f = lambdify(t, integrand.subs(a, A), "mpmath")
    expected = mpmath.quad(f, [*mpmath.linspace(start, 30, 12), mpmath.inf])
    assert float(value.subs(a, A)) == pytest.approx(float(expected), rel=1e-8)


@pytest.mark.parametrize(
    "term",
    [(t**3 + a) * exp(-a * t), t * (-1) ** t / (1 + a) ** (2 * t + 1), a / ((t - 1) * (t + 2))],
    ids=str,
)
def test_an_infinite_sum(term):
    value, conditions = closed(Sum(term, (t, 2, INFINITY)), POSITIVE)
    expected = mpmath.nsum(lambdify(t, term.subs(a, A), "mpmath"), [2, mpmath.inf])
    assert float(value.subs(a, A)) == pytest.approx(float(expected), rel=1e-10)
    assert all(condition.func(condition.lhs.subs(a, A), 0) for condition in conditions)


@pytest.mark.parametrize(
    "expr",
    [
        Limit(exp(-x) / sin(x), x, INFINITY, S.Zero),
        Limit(exp(-x) * arbitrary("f")(x), x, INFINITY, S.Zero),
        Limit((erf(x + exp(-x)) - erf(x)) * exp(2 * x) + 1 / x, x, INFINITY, S.Zero),
        Limit(exp((a - 1) * x), x, INFINITY, S.Zero),
        Limit(exp(-1 / x), x, S.Zero, S.Zero),
        Limit(Abs(x) / x, x, S.Zero, S.Zero),
        Limit(x * sqrt(x), x, S.Zero, S.NegativeOne),
        Limit(Integral(x / (x**2 + t**2), (t, 0, 1)), x, S.Zero, S.Zero),
        Limit(x * Integral(t**-2, (t, -1, 1)), x, S.Zero, S.Zero),
        Limit(x * Integral(arbitrary("f")(t) * exp(-x * t), (t, 0, INFINITY)), x, S.Zero, S.One),
        Integral(t, (t, -INFINITY, INFINITY)),
        Integral((t - 1) ** -2, (t, 0, INFINITY)),
        Integral(sin(t), (t, 0, INFINITY)),
        Sum((-1) ** t, (t, 0, INFINITY)),
        Sum((1 + a) ** t, (t, 0, INFINITY)),
        Sum(1 / (t * (t + 1)), (t, 0, INFINITY)),
        Sum(1 / t + 1 / (t + 1), (t, 1, INFINITY)),
    ],
    ids=str,
)
def test_no_value_where_none_is_certain(expr):
    with pytest.raises(Unresolved):
        closed(expr, POSITIVE)


def test_a_limit_is_not_taken_under_an_improper_integral():
    mean = Limit(x * Integral(exp(-x * t), (t, 0, INFINITY)), x, S.Zero, S.One)
    assert closed(mean, Facts()).value == 1
