"""Roots and logarithms of products: equal forms are proved, and none of another sign."""

import os
from random import Random

import pytest
from sympy import Abs, Mul, Rational, exp, log, sqrt, symbols

from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.power_series import vanishes

SEEDS = int(os.environ.get("RAMP_SYM_SEEDS", 40))
A, D, P, a, b, h, k, x, y = symbols("A D P a b h k x y", real=True)
POSITIVE = (A, D, P, a, b, h, k)
IDLE = 1 - D / P
LOT = sqrt(2 * A * D * (h + b) / (h * b * IDLE))


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (sqrt((a + b) * (h + k)), sqrt(a + b) * sqrt(h + k)),
        (sqrt(a**2 + 2 * a * b + b**2), a + b),
        (sqrt(x**2 - 2 * x * y + y**2), Abs(x - y)),
        (
            A * D / LOT + LOT * h * b * IDLE / (2 * (h + b)),
            sqrt(2 * A * D * h * b * IDLE / (h + b)),
        ),
        (LOT, sqrt(2 * A * D / h) * sqrt(P / (P - D)) * sqrt(1 + h / b)),
        (log((a + b) * (1 + exp(x)) ** 2), log(a + b) + 2 * log(1 + exp(x))),
        (((a + b) * (h + 1)) ** k, (a + b) ** k * (h + 1) ** k),
    ],
    ids=str,
)
def test_equal_forms(left, right):
    assert NormalForm(POSITIVE).vanishes(left - right)


def test_what_is_proved_holds_wherever_its_roots_are_real():
    factors, proved = [x - y, x + 1, y, a + b, a - b, 1 - a / b, x**2 + a], 0
    for seed in range(3 * SEEDS):
        random = Random(seed)
        u, v, w = (random.choice((1, -1)) * g for g in random.sample(factors, 3))
        roots = random.choice([(u * v, u * w, v * w), (u * v, u, v), (u / v, u * w**2, v * w**2)])
        left, *others = (sqrt(g.expand()) for g in roots)
        right = Mul(*others) / random.choice([w, -w, Abs(w), v * w**2, -v * w**2, 1, -1, w**2])
        if not vanishes(left - right, frozenset(POSITIVE)):
            continue
        proved += 1
        for _ in range(20):
            point = {s: Rational(random.randint(1, 999), 101) for s in (a, b)}
            point |= {s: Rational(random.randint(-999, 999), 103) for s in (x, y)}
            if all(g.xreplace(point).is_positive for g in roots):
                assert abs((left - right).xreplace(point).evalf(20, maxn=30)) < 1e-12, (left, right)
    assert proved
