"""Ranges as generous as users write them, where most of the objective is steep or flat."""

import numpy as np
import pytest
from exported import RUNNERS
from scipy.optimize import minimize

import ramp_sym

LINEAR = {"a": 100, "b": 9.7, "c": 10, "A": 100, "h": 1, "theta": 1}
EXPONENTIAL = {"a": 17300, "b": 0.216, "c": 13.4, "A": 199, "h": 1.08, "theta": 0.599}


def pricing(demand, parameters, prices, cycles, **more):
    return ramp_sym.build_model(
        maximise="(p*D*T - A - c*I(0) - h*integral(I(t), t, 0, T))/T",
        decide={"p": prices, "T": cycles},
        levels={"I": {"stages": [{"until": "T", "change": "-theta*I - D"}], "given": "I(T) = 0"}},
        define={"D": demand},
        parameters=parameters,
        **more,
    )


# Every sale loses money, so it is best to sell nothing and order as seldom as can be: -A/100.
# At 1e-14 from that corner, the objective is of the order of 1e29.
NO_SALES = pricing("a - b*p", LINEAR, [0, "a/b"], [0.01, 100])
NARROW_PEAK = pricing("a*exp(-b*p)", EXPONENTIAL, [0, 1000], [0.01, 20])


def best_profit(a, b, c, A, h, theta):
    def loss(x):
        (p, T), demand = x, a * np.exp(-b * x[0])
        ordered = demand * np.expm1(theta * T) / theta
        return (A + c * ordered + h * (ordered - demand * T) / theta) / T - p * demand

    return -minimize(loss, [c + 1 / b, 0.4], method="Nelder-Mead", tol=1e-11).fun


def test_an_optimum_in_a_steep_corner_is_found_and_proved():
    found = ramp_sym.certify(NO_SALES)
    assert (found.objective, found.bound) == pytest.approx((-1, -1), rel=1e-8)
    assert found.second_order.holds


def test_rounding_at_the_end_of_a_range_makes_no_profit():
    profits = ramp_sym.solver(NO_SALES).solve(b=np.linspace(9.6, 12, 200)).objective
    assert profits == pytest.approx(-1, rel=1e-12)


@pytest.mark.parametrize(("target", "run"), RUNNERS)
def test_each_target_reaches_the_corner(target, run, tmp_path):
    found = run(ramp_sym.export(NO_SALES, to=target), ["objective", "T"], [10, 1], tmp_path)
    assert found[:2] == pytest.approx([-1, 100], rel=1e-12)


def test_the_exported_grid_is_fitted_to_the_ranges():
    costs = np.linspace(8, 14, 7)
    expected = [best_profit(**EXPONENTIAL | {"c": c}) for c in costs]
    assert ramp_sym.solver(NARROW_PEAK).solve(c=costs).objective == pytest.approx(expected)


def test_a_descent_that_goes_astray_gives_no_answer():
    model = pricing("a - b*p", LINEAR, [0, 50], [0.01, 100], where="D >= 0")
    with pytest.raises(ramp_sym.InputError, match="too steep"):
        ramp_sym.solve(model)
    assert np.isnan(ramp_sym.solver(model).solve().objective)
