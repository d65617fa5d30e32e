"""`ramp_sym.prove` on plain SymPy. Each expected verdict is a fact of calculus."""

import pickle

import pytest
import sympy
from sympy import (
    Abs,
    And,
    Derivative,
    Eq,
    Function,
    Integral,
    Max,
    Min,
    Ne,
    Piecewise,
    Rational,
    Subs,
    Sum,
    Symbol,
    cos,
    exp,
    log,
    pi,
    sqrt,
    symbols,
)

from ramp_sym import InputError, prove

x, y, a, t, j = symbols("x y a t j")
p, q = symbols("p q", positive=True)
n = Symbol("n", integer=True, positive=True)
f, g = Function("f"), Function("g")
twice = Integral(f(x), (x, 0, t), (t, 0, a))

TRUE = [
    ((x + y) ** 2, x**2 + 2 * x * y + y**2, ()),
    (sqrt(x**2), Abs(x), ()),
    (sqrt(x**2), x, x > 0),
    (log(p * q), log(p) + log(q), ()),
    (log(x * y), log(x) + log(y), And(x > 0, y > 0)),
    (Abs(x + 2 * y), x + 2 * y, [x + y > 0, y > 0]),
    (twice, Integral((a - x) * f(x), (x, 0, a)), ()),
    (Derivative(twice, a, 2), f(a), ()),
    (Integral(f(a - x).diff(x), (x, 0, a)), f(0) - f(a), ()),
    (Derivative(f(g(x)), x), f(g(x)).diff(x), ()),
    (Subs(f(x).diff(x), x, 2 * y), Derivative(f(2 * y), y) / 2, ()),
    (Sum(j, (j, 1, n)), n * (n + 1) / 2, ()),
    (Min(x, y) + Max(x, y), x + y, ()),
    (Integral(Min(x, p), (x, 0, q)), p * q - p**2 / 2, p < q),
    (Piecewise((x, x > 0), (-x, True)), Abs(x), ()),
    (Piecewise((x + y, x + y >= 1), (1, True)), Max(x + y, 1), ()),
    (Integral(Piecewise((1, x < p), (0, True)), (x, 0, q)), Min(p, q), ()),
    (0.1 * x + 0.2 * x, 3 * x / 10, ()),
    (x * y, 2 * x - x**2, Eq(x + y, 2)),
    (Piecewise((1, Eq(x, 0)), (x, True)), x, Ne(x, 0)),
    ("integral(f'(u), u, 0, T)", "f(T) - f(0)", ()),
    ("sqrt(p^2) + abs(x - 2e-1)", p + x - Rational(1, 5), "x > 1, y < 0"),
    (sympy.sin(x) ** 2 + cos(x) ** 2, 1, ()),
]
FALSE = [
    (sqrt(x**2), x, ()),
    (twice, Integral(x * f(x), (x, 0, a)), ()),
    (f(x).diff(x), f(x), ()),
    (Sum(j**2, (j, 1, n)), n**2 * (n + 1) / 2, ()),
    (Max(p, q), p, ()),
    (Piecewise((1, x < 0), (0, True)), Piecewise((1, x <= 0), (0, True)), ()),
    (Piecewise((1, Eq(x, 0) & Eq(y, 1)), (0, True)), 0, ()),
    (sympy.sign(x) ** 2, 1, ()),
    (Symbol("x", positive=True), x, ()),
    (exp(0.5 * x), exp(x / 3), x > 10),
    ("e^x", "1 + x", "0 < x < 1"),
]
NEITHER = [
    (x, y, [x < 0, x > 1]),
    (x, x, x**2 < -1),
    (p, p, p < 0),
    (x / 3.0, x / 3, ()),
    (Piecewise((x, x > 0)), x, ()),
    (log(x * y), log(x) + log(y), ()),
    (Integral(1 / x**2, (x, -1, 1)), -2, ()),
]
NEVER_REFUTED = [
    (cos(pi * n) ** 2, 1, ()),
    (cos(pi * Symbol("k", even=True) * y), 1, Eq(y, 1)),
    (exp(sympy.I * x), cos(x) + sympy.I * sympy.sin(x), ()),
    (Integral(exp(-x), (x, 0, sympy.oo)), 1, ()),
    (Integral(2 * x, x), x**2, ()),
    (f(x, y).diff(x, y), f(x, y).diff(y, x), ()),
    (Piecewise((x**2, Eq(x**2, 1)), (1, True)), 1, ()),
]


@pytest.mark.parametrize(("left", "right", "assume"), TRUE, ids=str)
def test_what_is_true_is_proved(left, right, assume):
    finding = prove(left, right, assume)
    assert finding.verdict == "proved", finding.reason


@pytest.mark.parametrize(("left", "right", "assume"), FALSE, ids=str)
def test_what_is_false_is_refuted(left, right, assume):
    finding = prove(left, right, assume=assume)
    assert finding.verdict == "refuted", finding.reason
    assert pickle.loads(pickle.dumps(finding)).as_dict() == finding.as_dict()


@pytest.mark.parametrize(("left", "right", "assume"), NEITHER, ids=str)
def test_what_is_empty_or_in_doubt_is_undecided(left, right, assume):
    assert prove(left, right, assume).verdict == "undecided"


@pytest.mark.parametrize(("left", "right", "assume"), NEVER_REFUTED, ids=str)
def test_what_is_beyond_the_prover_is_not_refuted(left, right, assume):
    assert prove(left, right, assume).verdict != "refuted"


def test_a_counterexample_meets_the_assumptions_and_sympy_confirms_it():
    left, right = Sum(p**j, (j, 0, n)), (p**n - 1) / (p - 1)
    example = prove(left, right, assume=p > 2).counterexample
    values = {p: example.parameters["p"], n: int(example.parameters["n"])}
    assert values[p] > 2 and values[n] == example.parameters["n"] > 0
    assert float(left.subs(values).doit()) == pytest.approx(float(example.printed))
    assert float(right.subs(values)) == pytest.approx(float(example.derived))


def test_conditions_and_the_difference_are_in_the_callers_symbols():
    proved = prove(Integral(exp(a * x), (x, 0, 1)), (exp(a) - 1) / a)
    assert proved.conditions == (Ne(a, 0),)
    assert prove(f(x) + f(x).diff(x), f(x)).difference == f(x).diff(x)
    kept = pickle.loads(pickle.dumps(prove(Integral(exp(p * x), (x, 0, 1)), (exp(p) - 1) / p)))
    assert kept.as_dict()["conditions"] == [r"p \neq 0"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((x > 0, x), "left: must be a SymPy expression"),
        ((x, [x]), "right: must be a SymPy expression"),
        (("__import__('os')", 1), "left: column 1"),
        ((x, x, x), "assume: expected a relation"),
        ((x, x, (x > 0) | (x < -1)), "assume: expected a relation"),
        ((Symbol("z", imaginary=True), 1), "real number"),
        ((f(x), f(x, y)), "two different functions"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        prove(*arguments)
