"""The derivation, against quadrature of the definitions, finite differences and `dsolve`."""

import numpy as np
import oracle
import pytest
import sympy
from support import BASE

import ramp_sym
from ramp_sym.paper.derivation import derivation_of
from ramp_sym.paper.rates import Rates
from ramp_sym.paper.symbols import T, mu, t, t1, theta, x
from ramp_sym.proof.order import Chain, Relation, chains

DATES = {
    "i": (0.13, 0.43),
    "ii": (0.1, 0.2),
    "iii": (0.35, 0.43),
    "iv": (0.35, 0.6),
    "v": (0.55, 0.7),
    "vi": (0.13, 0.6),
}
FUNCTIONS = {
    "f": lambda t: 2 + np.sin(5 * t),
    "f'": lambda t: 5 * np.cos(5 * t),
    "beta": lambda x: 1 / (1 + x),
    "beta'": lambda x: -1 / (1 + x) ** 2,
}


@pytest.mark.parametrize("ordering", DATES)
@pytest.mark.parametrize("pay", [1, 2])
def test_every_branch_agrees_with_the_definitions(ordering, pay):
    values = BASE | dict(zip(("M1", "M2"), DATES[ordering], strict=True)) | {"theta": 0.4, "r": 0.1}
    derived, step = ramp_sym.derive(ordering=ordering), 1e-4

    def demand(time):
        return FUNCTIONS["f"](np.minimum(time, values["mu"]))

    branches = derived.branches(f"M{pay}")
    assert len(branches) == 2 + (values[f"M{pay}"] < values["T"])
    for branch in branches:
        time = oracle.value((branch.low + branch.high) / 2, values, {})
        low, middle, high = (
            oracle.costs(
                time + k * step, pay, values, demand, FUNCTIONS["beta"], cuts=[values["mu"]]
            )
            for k in (-1, 0, 1)
        )
        expected = middle | {
            "slope": (high["total_cost"] - low["total_cost"]) / (2 * step),
            "curvature": (high["total_cost"] - 2 * middle["total_cost"] + low["total_cost"])
            / step**2,
        }
        for quantity, value in expected.items():
            formula = derived.formula(quantity, f"M{pay}", branch.number).expr
            tolerance = 1e-5 if quantity in ("slope", "curvature") else 1e-12
            assert oracle.value(formula, values | {"t1": time}, FUNCTIONS) == pytest.approx(
                value, rel=tolerance
            )


def test_the_stock_level_agrees_with_dsolve():
    level = sympy.Function("level")
    solved = sympy.dsolve(level(t).diff(t) + theta * level(t) + t**2, ics={level(t1): 0}).rhs
    model = Rates.with_ramp(t**2, 1 / (1 + x))
    derived = derivation_of(model).quantity("inventory", Chain((sympy.S.Zero, t, t1, mu, T)))
    point = {"t": 0.2, "t1": 0.7, "theta": 0.3}
    assert oracle.value(derived, point, {}) == pytest.approx(oracle.value(solved, point, {}))


def test_the_slope_comes_out_as_in_4_13():
    assert ramp_sym.derive().formula("slope", "M1", 1).latex == (
        r"\frac{dTC_{1,1}(t_1)}{dt_1} = f(t_1) \biggl\{"
        r" \frac{c_1 + c_3 \theta}{\theta} (e^{\theta t_1} - 1)"
        r" - c_2 (T - t_1) \beta(T - t_1) - c_4 \bigl[1 - \beta(T - t_1) \bigr]"
        r" + C_p (1 - r) \bigl[e^{\theta t_1} - \beta(T - t_1) \bigr] - p I_e (M_1 - t_1) \biggr\}"
    )


def test_orders_are_enumerated_with_their_ties():
    a, b, c = sympy.symbols("a b c")
    assert len(chains([a, b, c], [])) == 6
    assert [
        str(chain) for chain in chains([a, b, c], [Relation(a, "<", b), Relation(c, "<=", a)])
    ] == ["c < a < b"]
    tied = chains([a, b, c], [Relation(a, "<=", b), Relation(b, "<=", a), Relation(a, "<", c)])
    assert sorted(map(str, tied)) == ["a = b < c", "b = a < c"]
    assert chains([a, b], [Relation(a, "<", b), Relation(b, "<=", a)]) == []
