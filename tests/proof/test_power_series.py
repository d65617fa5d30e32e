"""Series cut short, against values that mpmath computes from the formula itself."""

import mpmath
import pytest
from sympy import Abs, Integral, Rational, Sum, atan, cos, exp, log, pi, sin, sqrt, symbols, tan

from ramp_sym.proof.functions import arbitrary
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.power_series import truncated

x, t, u, a, T = symbols("x t u a T", real=True)
VALUES = {a: Rational(7, 5), T: Rational(3, 4)}


@pytest.mark.parametrize(
    "formula",
    [
        (exp(x * T) - x * T - 1) / x**2,
        a / x * log(1 + x * T / a) / (1 - exp(-x * T)),
        sqrt(2 * a / (T + a * x)) + (1 + x) ** a,
        (1 + a * x) ** (1 / x),
        (tan(x) - sin(x)) / (x**2 * (1 - cos(a * x))) + atan(a + x),
        Integral((exp(x * (T - t)) - 1) / x, (t, a, T)),
        Integral(exp(-t) / (1 + x * t), (t, x, T)),
        Integral(exp(x * t**a), (t, 0, T)),
        Sum(exp(-x * t * T), (t, 1, 4)),
    ],
    ids=str,
)
def test_what_is_left_out_is_of_a_higher_degree(formula):
    series = truncated(formula, x, 2, frozenset([a, T]))
    assert series.expand().as_coeff_exponent(x)[1] <= 2
    rest = (formula - series).xreplace(VALUES)
    for small in (Rational(1, 10**4), Rational(-1, 10**4)):
        assert abs(mpmath.mpf(rest.subs(x, small).evalf(3, maxn=40))) < 50 * abs(small) ** 3


def test_an_arbitrary_function_keeps_its_derivatives():
    f, slope = arbitrary("f"), arbitrary("f", 1)
    series = truncated(Integral(f(t), (t, a, a + x)) / x, x, 1)
    assert NormalForm().vanishes(series - f(a) - slope(a) * x / 2)


@pytest.mark.parametrize(
    "formula",
    [
        exp(-1 / x**2),
        sqrt(x**2),
        Abs(x),
        x * log(x),
        x**a,
        sin(1 / x),
        sqrt(x - 1),
        x / (x + atan(Rational(1, 2)) + atan(Rational(1, 3)) - pi / 4),
        Integral(x / (t**2 + x**2), (t, 0, 1)),
        Integral(exp(-x / t), (t, 0, 1)),
        Integral(exp(-t / x), (t, 0, 1)),
        Integral(exp(x * Integral(1 / u, (u, t, 1))), (t, 0, 1)),
    ],
    ids=str,
)
def test_no_series_where_none_holds(formula):
    assert truncated(formula, x, 2) is None
