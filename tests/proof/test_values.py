"""Balls at a point hold the exact value, or the one that mpmath finds, and are narrow."""

from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
from flint import acb, arb, ctx
from sympy import (
    Abs,
    Integral,
    Lambda,
    Max,
    Min,
    Rational,
    S,
    Sum,
    cos,
    erf,
    exp,
    log,
    pi,
    sin,
    sqrt,
    symbols,
    tan,
)

from ramp_sym.proof.balls.precision import precision
from ramp_sym.proof.balls.values import opened, value
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.evaluate import Point, Undefined
from ramp_sym.proof.functions import arbitrary
from ramp_sym.proof.order import Relation
from ramp_sym.proof.roots import Root

a, b, c, j, m, t, x, T = symbols("a b c j m t x T", real=True)
f = arbitrary("f")
NUMBERS = {a: Rational(8, 5), b: Rational(3, 10), m: S(5), T: Rational(123, 100)}
POINT = Point({**NUMBERS, c: a * T}, {"f": Lambda(t, a * exp(t))})
GOLDEN = (sqrt(5) - 1) / 2
STEP = Cases.of([(S.One, (Relation(j / 10, "<=", b),)), (j, ())])
EXACT = [
    (c + arbitrary("f", 1)(T), a * T + a * exp(T)),
    (exp(-400 * a), exp(-400 * a)),
    (Integral(1 / (5 + 3 * cos(x)), (x, 0, 2 * pi)), pi / 2),
    (Integral(Abs(cos(x)), (x, 0, 2 * pi)), S(4)),
    (Integral(Max(x**2, 1 - x), (x, 0, 1)), GOLDEN - GOLDEN**2 / 2 + (1 - GOLDEN**3) / 3),
    (Integral(exp(-((100 * (x - 200)) ** 2)), (x, 0, 365)), sqrt(pi) / 100),
    (Integral(sin(500 * x), (x, 0, T)), (1 - cos(500 * T)) / 500),
    (Integral(t ** (b - 1), (t, 0, T)), T**b / b),
    (Integral(t ** (b - 1) * exp(-(t**b)), (t, 0, T)), (1 - exp(-(T**b))) / b),
    (Integral(1 / sqrt(T - t), (t, 0, T)), 2 * sqrt(T)),
    (Integral(1 / sqrt(T**2 - t**2), (t, -T, T)), pi),
    (Integral(log(t), (t, 0, T)), T * log(T) - T),
    (Integral(f(x), (x, t, T), (t, 0, T)), a * (T * exp(T) - exp(T) + 1)),
    (Integral(sqrt(x), (x, 0, t), (t, 0, T)), 4 * T ** Rational(5, 2) / 15),
    (Integral(exp(-(x**2)), (x, T, 0)), -sqrt(pi) * erf(T) / 2),
    (Sum(Min(j, a), (j, 1, m)), 1 + 4 * a),
    (Sum(STEP, (j, 1, m)), S(12)),
    (Root.of(x**3 - a, x, S.Zero, T), a ** Rational(1, 3)),
    (Integral(Root.of(x**2 - t, x, S.Zero, S(3)), (t, 1, 4)), Rational(14, 3)),
]


@pytest.mark.parametrize(("expr", "exact"), EXACT, ids=str)
def test_a_ball_holds_the_exact_value_and_is_narrow(expr, exact):
    with precision(96):
        ball = value(expr, POINT)
    with precision(200):
        assert ball.real.contains(arb(str(exact.xreplace(NUMBERS).evalf(55))))
    assert ball.imag.is_zero() and ball.rel_accuracy_bits() > 40


def test_an_integral_with_no_closed_form_agrees_with_mpmath():
    with precision(96):
        ball = value(Integral(t ** (b - 1) * cos(t) / (1 + t), (t, 0, 1)), POINT)
    smooth = mpmath.quad(lambda u: mpmath.cos(u ** (1 / 0.3)) / (1 + u ** (1 / 0.3)) / 0.3, [0, 1])
    assert float(ball.real) == pytest.approx(float(smooth), rel=1e-13)


@pytest.mark.parametrize(
    "expr",
    [
        1 / (10 * b - 3),
        log(b - a),
        Integral(t ** (-a), (t, 0, T)),
        Integral(1 / (T - t), (t, 0, T)),
        Sum(1 / (j - 3), (j, 1, m)),
        Root.of(x + a, x, S.Zero, T),
    ],
    ids=str,
)
def test_what_has_no_value_is_undefined(expr):
    with precision(64), pytest.raises(Undefined):
        value(expr, POINT)


@pytest.mark.parametrize(
    "expr",
    [
        Integral(1 / (t - b) ** 2, (t, 0, T)),
        Integral(tan(t), (t, 0, a)),
        Sum(j, (j, 0, m + Rational(1, 10**40))),
        Sum(j, (j, 3, 1)),
        Root.of(cos(9 * x), x, S.Zero, T),
        Root.of(1 / (x**2 - b), x, S.Zero, T),
        x,
    ],
    ids=str,
)
def test_no_ball_is_finite_without_a_proof(expr):
    with precision(64):
        assert not value(expr, POINT).is_finite()


def test_a_given_value_reaches_the_formulas_of_a_point_only_on_request():
    given = {T: acb(10)}
    with precision(64):
        assert value(c + T, POINT, given).real.contains(arb("11.968").mid())
        assert value(opened(c + T, POINT), POINT, given).contains(26)


def test_each_thread_has_its_precision_and_leaves_it_as_it_was():
    def accuracy(bits):
        with precision(bits):
            value(Integral(f(x), (x, t, T), (t, 0, T)), POINT)
            return ctx.prec

    before, wanted = ctx.prec, [64, 128, 80, 96]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(accuracy, wanted)) == wanted
    assert ctx.prec == before
