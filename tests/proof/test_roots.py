"""Explicit solutions, by putting them in; and derivatives under binders, by SymPy's own."""

import pytest
from sympy import Integral, Sum, exp, log, sqrt

from ramp_sym.proof.calculus import differentiate, substitute
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.roots import Root, explicit_solution

a, b, c, u, x = map(symbol, "abcux")
POINT = {a: 0.7, b: 1.9, c: 0.4}


@pytest.mark.parametrize(
    "equation",
    [
        a * x - b * (c - x),
        b * exp(-a * x) - c,
        (b + c / a) * exp(a * (c - x)) - c / a,
        b * (1 - exp(-a * x)) - c * (exp(a * (1 - x)) - 1),
        a * exp(b * x) - c * exp(-x),
        a * log(1 + b * x) - c,
        sqrt(a + x) - b,
        (a + x) ** c - b,
        a / (x + c) - b,
        exp(a * exp(x)) - b,
    ],
)
def test_a_solution_solves_its_equation(equation):
    solution = explicit_solution(equation, x)
    assert x not in solution.free_symbols
    assert float(equation.subs(x, solution).subs(POINT)) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    "equation",
    [x**2 - a, x * exp(x) - b * x, x * exp(x) - a, exp(x) + x - b, exp(x**2) - b, x - sqrt(x), a],
)
def test_no_formula_is_given_for_one_of_several_roots_or_for_none(equation):
    assert explicit_solution(equation, x) is None


def test_a_root_is_differentiated_implicitly():
    root = Root.of(x**2 - a * b, x, 0 * a, b)
    slope = root.diff(a).xreplace({root: sqrt(a * b)})
    assert float((slope - sqrt(a * b).diff(a)).subs(POINT)) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    "expr",
    [
        Integral(a * x * Integral(u * a + x, (u, x, a)), (x, a**2, b)),
        Integral(a**2, (a, c, a * b)),
        Sum(Integral(a * x, (x, 0, u * a)), (u, 1, 3)),
    ],
)
def test_calculus_respects_bound_variables(expr):
    assert (differentiate(expr, a).doit() - expr.doit().diff(a)).expand() == 0
    moved = {a: x + u, b: a}
    assert (substitute(expr, moved).doit() - expr.doit().xreplace(moved)).expand() == 0
