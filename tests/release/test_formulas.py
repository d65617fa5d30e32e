"""Derived formulas keep their names, branches and values. How they are collected may change."""

import math

import pytest
import sympy as sp
from numpy.polynomial.legendre import leggauss
from pins import attributes
from support import DATA

import ramp_sym

STORED = DATA / "stored"
BY_PHASE = """order_level order_quantity holding_cost deterioration_cost shortage_cost
    lost_sales_cost operating_cost"""
BY_PAYMENT = "purchase_cost interest_charged interest_earned total_cost slope curvature"
MODELS = {"general": None, "closed": STORED / "scenario.toml", "cash": STORED / "no_credit.toml"}
FUNCTIONS = {"f": lambda t: 30 + 50 * t + 9 * t**2, "beta": lambda x: sp.exp(-x / 2)}
OPERATIONS = {sp.Add: lambda *terms: math.fsum(terms), sp.Mul: lambda *factors: math.prod(factors)}
RULE = [(float(node), float(weight)) for node, weight in zip(*leggauss(10), strict=True)]
# A large theta keeps the closed forms clear of cancellation.
POINT = {"theta": 0.7, "t": 0.17, "t1": 0.37, "t_1,2": 0.37}


def number(expr, point):
    if expr.is_Symbol:
        return point[expr.name]
    if isinstance(expr, sp.Integral):
        *inner, (x, low, high) = expr.limits
        body = sp.Integral(expr.function, *inner) if inner else expr.function
        low, high = number(low, point), number(high, point)
        middle, half = (low + high) / 2, (high - low) / 2
        return half * sum(w * number(body, point | {x.name: middle + half * u}) for u, w in RULE)
    parts = [number(part, point) for part in expr.args]
    return float(OPERATIONS.get(expr.func, expr.func)(*parts) if parts else expr)


def concrete(call):
    """An arbitrary function, or a derivative such as f'(t), with a particular one put in."""
    name, x = call.func.__name__, sp.Dummy()
    return FUNCTIONS[name.rstrip("'")](x).diff(x, name.count("'")).subs(x, *call.args)


def facts(formula, model):
    """The name of a formula, and its value at a point that need not lie in its branch."""
    assert formula.latex.startswith(f"{formula.name} = ")
    assert all(symbol.is_real for symbol in formula.expr.free_symbols)
    expr = formula.expr.replace(
        lambda e: e.is_Function and e.func.__name__.rstrip("'") in FUNCTIONS,
        concrete,
    ).replace(lambda e: isinstance(e, sp.Derivative | sp.Subs), lambda e: e.doit())
    return [formula.name, number(expr, ramp_sym.load_scenario(model).parameters | POINT)]


def branches(derived):
    return {
        pay or "phases": [[b.number, str(b.low), str(b.high)] for b in derived.branches(pay)]
        for pay in (None, *derived.pays)
    }


@pytest.mark.parametrize("ordering", ["i", "ii", "iii", "iv", "v", "vi"])
def test_branches_of_an_ordering(ordering, pinned):
    derived = ramp_sym.derive(ordering=ordering)
    pinned(attributes(derived, "ordering pays") | branches(derived))


@pytest.mark.parametrize("name", ["scenario", "trapezoid", "no_credit"])
def test_branches_of_a_scenario(name, pinned):
    derived = ramp_sym.derive(STORED / f"{name}.toml")
    pinned(attributes(derived, "ordering pays") | branches(derived))


@pytest.mark.parametrize("kind", MODELS)
def test_quantities(kind, pinned):
    model = MODELS[kind]
    derived = ramp_sym.derive(model)
    for name in BY_PHASE.split():
        formulas = (derived.formula(name, branch=b.number) for b in derived.branches())
        pinned([facts(formula, model) for formula in formulas], name)
    for name in BY_PAYMENT.split():
        formulas = (derived.formula(name, pay, 2) for pay in derived.pays)
        pinned([facts(formula, model) for formula in formulas], name)
    pinned([facts(piece, model) for piece in derived.inventory()], "inventory")
    pinned(facts(derived.formula("inventory", branch=2), model), "piece")
    demand = derived.formula("demand")
    pinned([demand.name, sorted(symbol.name for symbol in demand.expr.free_symbols)], "demand")
    pinned(facts(derived.formula("curvature", "M2", 2, at_root=True), model), "at_root")


def test_the_differential_equations(pinned):
    formulas = map(ramp_sym.derive().formula, ("stock_ode", "shortage_ode"))
    pinned([formula.latex for formula in formulas])


def test_a_formula_displays_and_pastes(pinned):
    formula = ramp_sym.derive().formula("interest_earned", pay="M1", branch=2)
    assert formula.name in formula._repr_latex_()
    pinned(ramp_sym.latex(quantity="interest_earned", pay="M1", branch=2))
