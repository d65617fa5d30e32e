"""A Bernoulli level that runs out, against integrals over the level in place of the time."""

import pytest
from engine import level, stage
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

import ramp_sym


def run_out(change, b):
    return ramp_sym.build_model(
        minimise="(50 + 2*integral(I(t), t, 0, T))/T",
        decide={"Q": [1, 500]},
        find={"T": [0, 1000]},
        levels={"I": level([stage("T", change)], "I(0) = Q", "I(T) = 0")},
        parameters={"a": 10, "b": b, "k": 0.1},
    )


@pytest.mark.parametrize(
    ("change", "b", "k"),
    [("-a*I^b", 0.3, 0), ("-a*I^b", 0, 0), ("-a*I^b", -0.5, 0), ("-a*I^b - k*I", 0.3, 0.1)],
)
def test_the_curvature_and_the_optimum(change, b, k):
    def cost(Q):
        length, carried = (quad(lambda y, n=n: y**n / (10 * y**b + k * y), 0, Q)[0] for n in (0, 1))
        return (50 + 2 * carried) / length

    model = run_out(change, b)
    curvature = ramp_sym.derive(model).formula("curvature").lambdify()
    expected = (cost(19.9) - 2 * cost(20) + cost(20.1)) / 0.01
    assert curvature(Q=20) == pytest.approx(expected, rel=1e-3)
    best = minimize_scalar(cost, bounds=(1, 500))
    assert ramp_sym.solve(model).objective == pytest.approx(best.fun, rel=1e-7)


@pytest.mark.parametrize("change", ["-a*I^b", "-a*sqrt(I)", "-a*I^b - k*I"])
def test_the_document_is_proved(change):
    model = run_out(change, 0.3)
    found = ramp_sym.verify_text(ramp_sym.latex(model), model=model).equations
    assert {equation.verdict for equation in found} == {"proved"}


def test_a_level_that_grows_from_nothing_at_a_moving_time():
    model = ramp_sym.build_model(
        minimise="integral(I(t), t, s, 2)",
        decide={"s": [0, 1]},
        levels={"I": level([stage("2", "1/I")], "I(s) = 0", start="s")},
    )
    curvature = ramp_sym.derive(model).formula("curvature").lambdify()
    assert curvature(s=0.5) == pytest.approx(3**-0.5)  # I is the root of 2·(t - s)
