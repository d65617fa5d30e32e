"""Models built from SymPy objects, and what passes to a worker process."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from support import ROOT
from sympy import Eq, Function, Integral, Lambda, Max, Min, Piecewise, Rational, Sum, Symbol, exp

import ramp_sym
from ramp_sym import InputError, build_model, solve

GALLERY = ROOT / "derivations" / "models"
T, Q, A, h, c = sympy.symbols("T Q A h c", positive=True)
t, x = sympy.symbols("t x")
j, n = sympy.symbols("j n", integer=True)
I, D = Function("I"), Function("D", positive=True)


def value(formula, **parts):
    """Of a formula in which T is 2."""
    return solve(build_model(minimise=formula, decide={T: (2, 2)}, **parts)).objective


def test_a_whole_model_matches_its_file():
    p, W, M, delay, Ie, Ic, rate = sympy.symbols("p W M delay I_e Ic D", real=True)
    theta = Symbol(r"\theta", nonnegative=True)
    charged = c * Ic * Integral(I(t), (t, Min(M, T), T))
    earned = p * Ie * Integral(rate * Min(t, T), (t, 0, M))
    model = build_model(
        minimise=(A + h * Integral(I(t), (t, 0, T)) + c * (Q - rate * T) + charged - earned) / T,
        decide={T: (0.01, sympy.Integer(2))},
        options={"terms": {"credit": {M: delay, "where": Q >= W}, "cash": {M: 0}}},
        levels={
            I(t): {"stages": [{"until": T, "change": -theta * I(t) - rate}], "given": Eq(I(T), 0)}
        },
        define={Q: I(0)},
        where=[T > 0, sympy.And(T <= 3, Q <= 10**6)],
        parameters={A: np.int64(50), rate: sympy.Integer(1000), h: np.float32(5), c: Fraction(20)}
        | {p: Decimal(50), theta: Rational(1, 20), Ie: sympy.Float(0.07), Ic: "10%"}
        | {delay: np.float64(0.12), W: 150},
    )
    expected = solve(GALLERY / "linked-credit.toml")
    assert solve(model).objective == pytest.approx(expected.objective, rel=1e-12)
    assert model.with_values({theta: sympy.sqrt(2)}).parameters["theta"] == 2**0.5


@pytest.mark.parametrize(
    "formula",
    [
        1.5e-7 * T**-0.5 - Rational(3, 10) / (T + 1) ** 2 + (-T) ** 3 / 7,
        Integral(x * t, (x, 0, t), (t, 1, T)),
        Integral(T, (T, 0, T)),
        Sum(T**j / (j + 1), (j, 0, 4)),
        Max(T, 3, 2 * T) - Min(T, 1) + abs(1 - T) + sympy.erf(T) * sympy.log(T, 10),
        Piecewise((1, T < 2), (5, sympy.And(T > 1, T <= 2)), (7, True)),
        Piecewise((T, sympy.Or(T < 1, T > 1.5)), (0, True)),
        Integral(exp(-x), (x, 0, T)).xreplace({x: sympy.Dummy()}) * sympy.pi + sympy.E,
        2 ** (T**2) * (T**T) ** Rational(1, 3) / sympy.sqrt(T),
    ],
    ids=str,
)
def test_a_formula_keeps_its_value(formula):
    assert value(formula) == pytest.approx(float(formula.doit().subs(T, 2)), rel=1e-12)


def test_constants_beside_parameters_of_their_names():
    pi, E, e = sympy.symbols("pi E e")
    formula = T * (pi + 10 * sympy.pi + E * sympy.E + e)
    expected = 2 * (3 + 10 * np.pi + 5 * np.e + 7)
    assert value(formula, parameters={pi: 3, E: 5, e: 7}) == pytest.approx(expected)


@pytest.mark.parametrize(
    "define",
    [{D(t): t**3}, {D: Lambda(x, x**3)}, {"D": Lambda(T, T**3)}, {D(t): Lambda(x, x**3)}],
    ids=str,
)
def test_ways_to_define_a_function(define):
    formula = D(T + 1) + D(T).diff(T) + D(t).diff(t, 2).subs(t, 2 * T)
    assert value(formula, define=define, functions=[D]) == pytest.approx(27 + 12 + 24)


def test_whole_decisions_and_arrays():
    model = build_model(minimise=(n - 2.4) ** 2, decide={n: np.array([0, 9])}, integers=[n])
    assert solve(model).decisions == {"n": 2}


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        (Function("A")(T + 1), "A is used as a function"),
        (Symbol("T + 1"), "a name is a letter"),
        (sympy.I * T, "imaginary unit"),
        (Integral(exp(-x), (x, 0, sympy.oo)), "must be finite"),
        (Integral(x, x), r"write integral\(f, x, from, to\)"),
        (Piecewise((1, T < 1), (2, T > 1)), "last row"),
        (Piecewise((1, Eq(T, 1)), (2, True)), "takes inequalities"),
        (sympy.gamma(T), "unknown name gamma"),
        (sympy.Matrix([T]), "must be a formula"),
        (np.float32("nan"), "finite"),
        (lambda T: T, "must be a formula"),
    ],
    ids=lambda _: "",
)
def test_what_is_refused(formula, cause):
    with pytest.raises(InputError, match=rf"^\[model\] minimise: .*{cause}"):
        value(formula, parameters={A: 1})


def test_two_symbols_of_one_name_are_one_name():
    with pytest.raises(InputError, match="A is defined twice"):
        value(T, parameters={A: 1, Symbol("A"): 2})


def test_models_and_results_pass_to_a_worker_after_use():
    cases = build_model(minimise="cases(T < 1, 3, T)", decide={T: [0, 2]})
    models = [
        ramp_sym.load_scenario(GALLERY / "linked-credit.toml"),
        ramp_sym.load_scenario(),
        cases,
    ]
    results = [solve(model) for model in models]
    for used in (*models, *results, ramp_sym.certify(cases)):
        assert pickle.loads(pickle.dumps(used)) == used
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert list(pool.map(solve, models)) == results
        with pytest.raises(InputError, match="not a parameter") as refusal:
            pool.submit(solve, cases, unknown=1).result()
    assert refusal.value.cause == "unknown is not a parameter"
