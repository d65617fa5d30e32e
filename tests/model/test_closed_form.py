"""Closed forms agree with quadrature, are short, and are proved when they are read back."""

import os
from random import Random

import pytest
import sympy
from integrals import CLOSED, OPEN, POINT, POSITIVE, VALUES, D, T, a, b, delta, k, m, number, theta
from integrals import t1 as start
from sympy import Integral, Rational, Sum, exp, log

from ramp_sym.model.closed_form import closed_form
from ramp_sym.notation.latex.reading import read_latex
from ramp_sym.notation.typeset import typeset
from ramp_sym.output.lines import broken
from ramp_sym.proof.decide import Domain, decide
from ramp_sym.proof.evaluate import Point
from ramp_sym.proof.functions import arbitrary, symbol

SEEDS = range(int(os.environ.get("RAMP_SYM_SEEDS", 30)))
u, x = symbol("u"), symbol("x")


def verdict_when_read_back(result, original):
    printed = read_latex(typeset(result), VALUES)
    return decide(printed, original, Domain(lambda _: Point(POINT), POSITIVE)).verdict


@pytest.mark.parametrize("name", [*CLOSED, *OPEN])
def test_a_models_integral(name):
    original = (CLOSED | OPEN)[name]
    result = closed_form(original, POSITIVE)
    assert result.has(Integral, Sum) == (name in OPEN)
    assert number(result) == pytest.approx(number(original), rel=1e-8)
    assert verdict_when_read_back(result, original) == "proved"
    assert len(broken(typeset.pieces(result), 34)) <= (6 if name == "equal cycles" else 4)


def test_results_are_collected_as_in_print():
    assert closed_form(CLOSED["holding"], POSITIVE) == (
        D * (exp(theta * T) - theta * T - 1) / theta**2
    )
    wait = delta * (T - start)
    assert closed_form(CLOSED["waiting"], POSITIVE) == D * (wait - log(1 + wait)) / delta**2


def test_a_gaussian_needs_the_sign_of_its_rate():
    bell = Integral(exp(-a * u**2), (u, 0, T))
    assert closed_form(bell) == bell
    assert closed_form(bell, POSITIVE, special=False) == bell
    assert closed_form(bell, POSITIVE).has(sympy.erf)
    assert closed_form(Integral(exp(a * u**2), (u, 0, T)), POSITIVE).has(sympy.erfi)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_logarithm_is_real_on_either_side_of_a_pole(sign):
    original = Integral(u / (u - k), (u, a, b))
    values = {k: 1.0, a: 1 + sign * 0.5, b: 1 + sign * 3.0}
    assert number(closed_form(original), values) == pytest.approx(number(original, values))


def test_what_has_no_value_or_no_formula_stays():
    through_pole = Integral(1 / u, (u, -1, 2))
    unknown = Integral(arbitrary("f")(u) * exp(u), (u, 0, T))
    backwards = Sum(u, (u, 5, 1))
    for original in (through_pole, unknown, backwards):
        assert closed_form(original, POSITIVE) == original


def random_integrand(random):
    rate, ratio = random.choice([a, -b, theta + b]), Rational(random.randint(1, 5), 2)
    line = random.choice([1 + delta * (T - u), 1 + m - u, ratio + b * u, u + a])
    kernels = [
        exp(rate * (u - start)),
        1 / line,
        1 / (line * (k + 3 * u)),
        -1 / sympy.expand(-line),
        line**k,
        line ** (ratio - 2),
        log(line),
        sympy.sin(rate * u + k) * exp(-theta * u),
        sympy.cos(ratio * u) ** 2,
        exp(rate * u**2 + random.choice([0, k]) * u),
        1 / (ratio + b * u**2),
    ]
    return (random.choice([1, a, a - b]) + random.choice([0, k, ratio]) * u) * random.choice(
        kernels
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_random_integrals(seed):
    random = Random(seed)
    low, high = random.sample([0, start, T], 2)
    original = Integral(random_integrand(random), (u, low, high))
    if random.random() < 0.4:
        original = Integral(Integral(original.function, (u, low, x)), (x, low, high))
    result = closed_form(original, POSITIVE)
    assert not result.has(Integral)
    assert number(result) == pytest.approx(number(original), rel=1e-7)
    assert verdict_when_read_back(result, original) == "proved"
