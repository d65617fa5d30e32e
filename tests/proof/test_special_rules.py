"""Error functions, powers, finite sums, min and max, and roots: what is proved must be true."""

import math
import os
from random import Random

import pytest
import sympy
from integrals import POINT, POSITIVE, VALUES, T, a, b, j, k, m, number, q, r, t1, theta, u, x, y
from scipy.optimize import brentq
from sympy import Integral, Max, Min, Rational, Sum, erf, erfc, erfi, exp, pi, sqrt

from ramp_sym.notation.latex.reading import read_latex
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.typeset import typeset
from ramp_sym.proof.decide import Domain, decide
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point, Undefined
from ramp_sym.proof.functions import arbitrary
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.polynomial import Unsupported
from ramp_sym.proof.quadrature import gauss
from ramp_sym.proof.roots import Root

SEEDS = range(int(os.environ.get("RAMP_SYM_SEEDS", 60)))
DOMAIN = Domain(lambda _: Point(POINT), POSITIVE)
BASE = q ** (1 - b) + a * (1 - b) * T

TRUTHS = [
    (Integral(exp(-a * u**2), (u, 0, T)), sqrt(pi / a) * erf(sqrt(a) * T) / 2),
    (Integral(exp(a * u**2 / 2), (u, 0, T)), sqrt(pi / (2 * a)) * erfi(sqrt(a / 2) * T)),
    (
        Integral(exp(-((u - k) ** 2) / b**2), (u, t1, T)),
        b * sqrt(pi) * (erfc((t1 - k) / b) - erfc((T - k) / b)) / 2,
    ),
    (
        Integral(erf(a * u), (u, 0, T)),
        T * erf(a * T) + (exp(-(a**2) * T**2) - 1) / (a * sqrt(pi)),
    ),
    (
        Integral(exp(-theta * x**2) * Integral(exp(theta * u**2), (u, x, T)), (x, 0, T)),
        Integral(exp(theta * u**2) * erf(sqrt(theta) * u), (u, 0, T)) * sqrt(pi / theta) / 2,
    ),
    (Integral(1 / (a**2 + u**2), (u, 0, T)), sympy.atan(T / a) / a),
    (Integral(1 / (1 + exp(-b * u)), (u, 0, T)), sympy.log((1 + exp(b * T)) / 2) / b),
    (BASE ** (b / (1 - b)) * BASE, BASE ** (1 / (1 - b))),
    (exp(Integral(2 / (1 + m - y), (y, t1, T))), ((1 + m - t1) / (1 + m - T)) ** 2),
    (Sum(j**3, (j, 1, m)), m**2 * (m + 1) ** 2 / 4),
    (Sum(exp(-r * j * T), (j, 0, m - 1)), (1 - exp(-r * m * T)) / (1 - exp(-r * T))),
    (Sum(j * b**j, (j, 1, m)), b * (1 - (m + 1) * b**m + m * b ** (m + 1)) / (1 - b) ** 2),
    (Sum(a / j + b, (j, 1, m + 1)), a * Sum(1 / y, (y, 1, m)) + a / (m + 1) + b * (m + 1)),
    (Sum(sqrt(j + a), (j, 0, m)), sqrt(a) + Sum(sqrt(y + a), (y, 1, m))),
    (Sum(a * y, (y, 1, j), (j, 1, m)), a * m * (m + 1) * (m + 2) / 6),
    (Integral(Sum(u / (j + k), (j, 1, m)), (u, 0, T)), T**2 * Sum(1 / (j + k), (j, 1, m)) / 2),
    (Sum(Max(j, a), (j, 1, 3)), Max(1, a) + Max(2, a) + Max(3, a)),
    (Max(a, k) + Min(a, k), a + k),
    (Max(2 * T - 2 * t1, 0), 2 * T - 2 * Min(T, t1)),
]


@pytest.mark.parametrize(("left", "right"), TRUTHS, ids=range(len(TRUTHS)))
def test_a_truth_is_proved_as_it_is_printed(left, right):
    assert number(left) == pytest.approx(number(right))
    assert (
        decide(*(read_latex(typeset(e), VALUES) for e in (left, right)), DOMAIN).verdict == "proved"
    )


def slipped(expr, random):
    """One occurrence of a letter or a number changed, or one function taken for its neighbour."""
    neighbours = {erf: erfi, erfi: erf, erfc: erf, Max: Min, Min: Max}
    if expr.func in neighbours and random.random() < 0.3:
        return neighbours[expr.func](*expr.args)
    if not expr.args:
        return random.choice([expr + 1, 2 * expr, -expr, expr - 1])
    parts = list(expr.args)
    place = random.randrange(isinstance(expr, sympy.Tuple), len(parts))
    parts[place] = slipped(parts[place], random)
    return expr.func(*parts)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_slip_never_reduces_to_zero(seed):
    random = Random(seed)
    while True:
        right, other = random.sample(random.choice(TRUTHS), 2)
        wrong = slipped(right, random)
        try:
            # Only a value that this rule finds too is sure to come from a proper integral.
            value = Evaluator(Point(POINT), gauss(24))(wrong)
            if value != pytest.approx(number(other), rel=1e-4):
                break
        except (Undefined, NotEvaluable):
            continue
    try:
        assert not NormalForm(POSITIVE).vanishes(wrong - other)
    except Unsupported:
        assert decide(wrong, other, DOMAIN).verdict != "proved"
    assert decide(wrong, other, DOMAIN).verdict in ("refuted", "undecided")


def test_a_sum_is_proved_only_where_it_does_not_run_backwards():
    form = NormalForm()
    assert form.vanishes(Sum(1, (j, a, b)) - (b - a + 1))
    assert [(c.lhs, c.rel_op) for c in form.conditions] == [(b - a + 1, ">=")]
    for total in (
        Sum(j, (j, 3, 1)),
        Sum(y, (y, j + 2, m), (j, 1, m)),
        Sum(j, (j, 0, Rational(3, 2))),
    ):
        with pytest.raises(Unsupported):
            NormalForm(POSITIVE)(total)


@pytest.mark.parametrize("high", [T, m - 5, m + Rational(1, 10**40), 10**6])
def test_a_sum_has_a_value_only_at_whole_limits_in_order(high):
    with pytest.raises(NotEvaluable):
        Evaluator(Point(POINT))(Sum(j, (j, 0, high)))


def test_no_rule_integrates_past_a_kink():
    f, second = arbitrary("f"), arbitrary("f", 2)
    kinked = Integral(second(u) * Max(u - 1, 0), (u, 0, 2))
    assert not NormalForm().vanishes(kinked - arbitrary("f", 1)(2) + f(2))


@pytest.mark.parametrize(
    "text",
    [
        r"\sum_{j=1}^{m} c_j",
        r"\sum_{j=1}^{m} c_{ij}",
        r"\sum_{j=1}^{m} j + j^2",
        r"\sum_{j=1}^{m}",
        r"\sum_{j=1}^{m} / a",
        r"\sum_{j}^{m} j",
        r"\frac{d}{dm} \left( \sum_{j=1}^{m} j \right)",
        r"\sum_{j=1}^{m} \begin{cases} 1, & j < 2 \\ 0, & \text{otherwise} \end{cases}",
    ],
)
def test_a_sum_is_not_guessed_at(text):
    with pytest.raises(Unreadable):
        read_latex(text, ["a", "j", "m", "c_j", "c_ij"])


def test_a_sum_beside_another_keeps_its_own_terms():
    product = (
        Sum(1 / j, (j, 1, m)) * Sum(j, (j, 1, m)) * Integral(u, (u, 0, T)) + Sum(-j, (j, 0, m)) ** 2
    )
    assert number(read_latex(typeset(product), VALUES)) == pytest.approx(number(product))


def test_a_root_is_found_to_the_working_precision():
    evaluate = Evaluator(Point(POINT))
    root = evaluate(Root.of(x * exp(x) - a, x, sympy.S.Zero, T))
    assert float(root) == pytest.approx(brentq(lambda v: v * math.exp(v) - 1.6, 0, 2), rel=1e-12)
    assert abs(root * math.exp(root) - evaluate(a)) < 1e-14


@pytest.mark.parametrize(
    ("equation", "trouble"),
    [(x + a, Undefined), (sympy.cos(9 * x), NotEvaluable), (1 / (x**2 - b), NotEvaluable)],
)
def test_a_root_must_be_there_and_alone(equation, trouble):
    with pytest.raises(trouble):
        Evaluator(Point(POINT))(Root.of(equation, x, sympy.S.Zero, T))


def test_a_root_is_an_atom_that_depends_on_its_symbols():
    first, second = (Root.of(v * exp(v) - a, v, sympy.S.Zero, T) for v in (x, y))
    assert NormalForm().vanishes((first + 1) ** 2 - second**2 - 2 * second - 1)
    assert not NormalForm().vanishes(Integral(first, (a, 0, 1)) - first)
    assert not NormalForm().vanishes(first - Root.of(x * exp(x) - b, x, sympy.S.Zero, T))
