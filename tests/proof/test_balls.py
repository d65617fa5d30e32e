"""Enclosures against mpmath, at random points of random boxes. RAMP_SYM_SEEDS lengthens the run."""

import os
import random
from functools import cache

import mpmath
import pytest
import sympy
from flint import arb, ctx
from sympy import Integral, Max, Rational, Sum, cos, exp, log, pi, sin, sqrt

from ramp_sym.proof.balls import enclose
from ramp_sym.proof.balls.primitives import separated
from ramp_sym.proof.balls.scope import Scope
from ramp_sym.proof.balls.taylor import BITS, Taylor, Unknown, monomial
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.integrals import peel

SEEDS = range(int(os.environ.get("RAMP_SYM_SEEDS", 40)) // 10)
x, y, t, u, j = map(symbol, "xytuj")
ORDER = 3
STEPS = [
    lambda a, b: a + b,
    lambda a, b: a - 2 * b,
    lambda a, b: a * b,
    lambda a, b: a / (b + 3),
    lambda a, b: a**3 - b**-2,
    lambda a, b: (a**2 + 1) ** (b / 4),
    lambda a, b: (a + 2) ** Rational(-2, 3) * b,
    lambda a, b: sqrt(a**2 + b**2),
    lambda a, b: exp(-(a**2)) + log(b**2 + Rational(1, 9)),
    lambda a, b: sin(3 * a) * sympy.cosh(b / 5),
    lambda a, b: sympy.erf(a) + sympy.tanh(b) * sympy.atan(a),
    lambda a, b: Max(a, b, evaluate=False),
]
INTEGRALS = [
    Integral(exp(-(t**2)) * x, (t, y, x)),
    Integral(cos(5 * t * x) / (4 + t + y), (t, 0, x)),
    Integral(exp(sqrt(t)), (t, 0, x**2)),
    Integral(exp(t * u * y), (u, t, x), (t, 0, x)),
    Integral(exp(u**2 - t), (u, t, x), (t, y, x)),
]


def random_formula(draw, depth):
    if not depth:
        return draw.choice([x, y, x - Rational(1, 3), x * y + 1])
    return draw.choice(STEPS)(random_formula(draw, depth - 1), random_formula(draw, depth - 1))


def reference(expr, values):
    if isinstance(expr, Integral):
        body, variable, *ends = peel(expr)
        ends = [reference(end, values) for end in ends]
        return mpmath.quad(lambda at: reference(body, values | {variable: at}), ends)
    return compiled(expr, tuple(values))(*values.values())


@cache
def compiled(expr, names):
    return sympy.lambdify(names, expr, "mpmath")


def holds_at_random_points(expr, draw, points):
    """False if there is no enclosure; else the polynomial and the interval are both checked."""
    sides = [(draw.uniform(-1.5, 1.5), 2.0 ** -draw.randrange(8)) for _ in "xy"]
    with ctx.workprec(BITS), mpmath.workdps(20):
        box = {
            name: Taylor.variable(index, arb(middle) - radius, arb(middle) + radius, ORDER)
            for index, (name, (middle, radius)) in enumerate(zip((x, y), sides, strict=True))
        }
        try:
            model = Scope().where(box, accuracy=1e-4)(separated(expr))
        except Unknown:
            return False
        for _ in range(points):
            at = [draw.choice([-1, 1, draw.uniform(-1, 1)]) for _ in sides]
            point = (mpmath.mpf(m) + r * s for (m, r), s in zip(sides, at, strict=True))
            value = reference(expr, dict(zip((x, y), point, strict=True)))
            true = arb(str(value), 1e-15 * (1 + float(abs(value))))
            assert not (true < model.low or true > model.high), expr
            if model.terms is not None:
                powers = ((a, b) for a in range(ORDER + 1) for b in range(ORDER + 1 - a))
                polynomial = sum(
                    model.terms.get(monomial(*[0] * a, *[1] * b), 0)
                    * arb(at[0]) ** a
                    * arb(at[1]) ** b
                    for a, b in powers
                )
                assert polynomial.overlaps(true), expr
    return True


@pytest.mark.parametrize("seed", SEEDS)
def test_taylor_models_hold_the_function(seed):
    draw = random.Random(seed)
    formulas = [random_formula(draw, draw.randint(1, 2)) for _ in range(15)]
    assert sum(holds_at_random_points(expr, draw, 12) for expr in formulas) >= 8


@pytest.mark.parametrize("expr", INTEGRALS, ids=str)
def test_taylor_models_hold_an_integral(expr):
    draw = random.Random(1)
    assert sum(holds_at_random_points(expr, draw, 1) for _ in SEEDS) >= len(SEEDS) / 2


@pytest.mark.parametrize(
    ("expr", "value"),
    [
        ((exp(x / 10**20) - 1) * 10**20, Rational(1, 2)),
        (Sum(j**2 * x, (j, 1, 10)), Rational(385, 2)),
        (Integral(exp(-((100 * (t - 80)) ** 2)), (t, 0, 365)), sqrt(pi) / 100),
        (Integral(t ** Rational(1, 3), (t, 0, 8)), 12),
        (Integral(1 / (t + x), (t, 0, 1)), log(3)),
    ],
    ids=str,
)
def test_values_at_a_point_are_sharp(expr, value):
    ball = enclose(expr, {x: Rational(1, 2)})
    assert ball.overlaps(arb(str(sympy.N(value, 30)), 1e-19))
    assert ball.rad() < 1e-14


@pytest.mark.parametrize(
    "expr", [sqrt(x), log(x), 1 / x, y, Integral(1 / (t - x), (t, -2, 2))], ids=str
)
def test_no_enclosure_of_what_may_have_no_value(expr):
    assert not enclose(expr, {x: arb(0.5, 1)}).is_finite()
