"""Peaks, steps and waves down to 1/5,000 of the range, against exact integrals."""

import math
import os
import random
from itertools import product

import numpy as np
import pytest
from exported import RUNNERS
from mpmath import mp
from scipy.integrate import quad

import ramp_sym

SEEDS = int(os.environ.get("RAMP_SYM_SEEDS", 6))


def softplus(z):
    return max(z, 0) + math.log1p(math.exp(-abs(z)))


def log_cosh(z):
    return softplus(2 * z) - z


def beta_peak(n):
    """∫ (1 + z²)^(-n) over the whole line."""
    return math.sqrt(math.pi) * math.exp(math.lgamma(n - 0.5) - math.lgamma(n))


# A rate in z = (t - c)/w, and its antiderivative; or its whole mass, for a peak with thin tails.
SHAPES = {
    "bell": ("exp(-z^2)", lambda z: math.sqrt(math.pi) / 2 * math.erf(z)),
    "bell, multiplied out": (
        "exp(-(t^2 - 2*c*t + c^2)/w^2)",
        lambda z: math.sqrt(math.pi) / 2 * math.erf(z),
    ),
    "pulse": (
        "1/(1 + exp(-z)) - 1/(1 + exp(2 - z))",
        lambda z: softplus(z) - softplus(z - 2),
    ),
    "pulse of tanh": ("tanh(z) - tanh(z - 1)", lambda z: log_cosh(z) - log_cosh(z - 1)),
    "step": ("1/(1 + exp(-z))", softplus),
    "sech": ("1/cosh(z)^2", math.tanh),
    "heavy tails": ("1/(1 + z^2)", math.atan),
    "thin tails": ("(1 + z^2)^(-k)", beta_peak(9)),
    "box": ("1/(1 + z^20)", math.pi / 10 / math.sin(math.pi / 20)),
    "power of a constant": ("2^(-z^2)", math.sqrt(math.pi / math.log(2))),
    "sharp box": ("1/(1 + z^100)", math.pi / 50 / math.sin(math.pi / 100)),
    "difference of logarithms": (
        "log(2 + z^8) - log(1 + z^8)",
        2 * math.pi / math.sin(math.pi / 8) * (2**0.125 - 1),
    ),
    "moving exponent": ("(1 + z^2)^(-9 - t/10^30)", beta_peak(9)),
    "heavy tails, multiplied out": ("w^2/(w^2 + (t - c)^2)", math.atan),
    "plain wave": ("2 + sin(6*z) - cos(z)", lambda z: 2 * z - math.cos(6 * z) / 6 - math.sin(z)),
    "wave": ("sin(6*z)^2", lambda z: z / 2 - math.sin(12 * z) / 24),
}


def model_of(shape, **values):
    rate = SHAPES[shape][0].replace("z", "((t - c)/w)")
    parameters = {"c": 0.3, "w": 0.001, "k": 9} | values
    return ramp_sym.build_model(
        minimise=f"x + integral(0.001*t + {rate}, t, 0, x)",
        decide={"x": [1, 2]},
        parameters=parameters,
    )


def exact(shape, c, w):
    form = SHAPES[shape][1]
    return 1.0005 + w * (form((1 - c) / w) - form(-c / w) if callable(form) else form)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_feature_is_found_wherever_it_lies(shape):
    draw = random.Random(shape).uniform
    places = [(draw(0.2, 0.8), 1 / 5000 if i % 2 else 10 ** draw(-3.7, -2)) for i in range(SEEDS)]
    c, w = np.transpose(places)
    found = ramp_sym.solver(model_of(shape)).objective(1, c=c, w=w)
    assert found == pytest.approx([exact(shape, *place) for place in places], rel=1e-11)


@pytest.mark.parametrize(("target", "run"), RUNNERS)
def test_each_target_finds_a_peak(target, run, tmp_path):
    source = ramp_sym.export(model_of("bell", c=0.2468, w=0.0002), to=target)
    assert run(source, ["objective"], [1], tmp_path) == pytest.approx(
        [exact("bell", 0.2468, 0.0002)] * 2, rel=1e-12
    )


@pytest.mark.parametrize(
    ("rate", "antiderivative"),
    [
        ("1/(2 + 3*exp(-k*(t - c)))", lambda z: mp.log(2 * mp.exp(z) + 3) / 2),
        ("tanh(k*(t - c))", lambda z: mp.log(mp.cosh(z))),
        ("1/cosh(k*(t - c))^2", mp.tanh),
        ("1/(4 + k^2*(t - c)^2)", lambda z: mp.atan(z / 2) / 2),
    ],
)
def test_a_step_or_a_peak_needs_no_quadrature_at_any_slope(rate, antiderivative):
    model = ramp_sym.build_model(
        minimise=f"integral({rate}, t, 0, x)", decide={"x": [1, 2]}, parameters={"c": 0.25, "k": 1}
    )
    assert "_integral(" not in ramp_sym.export(model, to="numpy")
    for k, c in product([0, 1e-9, -0.9, 1.1, -30, 5000], [0.25, -1 / 256]):
        with mp.workdps(150):
            slope = mp.mpf(k or 1e-40)
            exact = (antiderivative(slope * (1 - c)) - antiderivative(-slope * c)) / slope
        found = ramp_sym.solver(model).objective(1, k=k, c=c)
        assert found == pytest.approx(float(exact), rel=1e-12, abs=1e-39)


def test_a_high_power_does_not_overflow_in_its_parts():
    """80^400 is past every float. The step falls at c·(π/400)/sin(π/400)."""
    model = ramp_sym.build_model(
        minimise="integral(1/(1 + (t/c)^400) + 1/(1 + (t/0.1)^400), t, 0, x)",
        decide={"x": [365, 400]},
        parameters={"c": 80},
    )
    c = np.array([0.15, 5.95, 80])
    exact = (c + 0.1) * math.pi / 400 / math.sin(math.pi / 400)
    assert ramp_sym.solver(model).objective(365, c=c) == pytest.approx(exact, rel=1e-11)


def test_what_cannot_be_resolved_is_reported():
    solver = ramp_sym.solver(model_of("bell"))
    assert solver.problems(w=[1e-4, 1e-9]).tolist() == [0, 1]
    assert np.isnan(ramp_sym.solver(model_of("wave")).objective(1, w=1e-7))


def test_a_range_of_a_few_roundings_converges():
    """There the nodes fall on the same few numbers, which must not pass for a rough integrand."""
    model = ramp_sym.build_model(
        minimise="integral((1 - t)*exp(t^3), t, x, 1)", decide={"x": [0, 1]}
    )
    assert ramp_sym.solver(model).objective(1 - 2**-40) == pytest.approx(
        math.e * 2**-81, rel=1e-2, abs=0
    )


def test_a_promotion_of_a_few_days_is_ordered_for():
    costs = {"c1": 0.01, "c2": 0.04, "c3": 5, "c4": 20, "T": 365, "mu": 365, "theta": 0}
    year = ramp_sym.scenario(demand="0.5 + 14.1047*exp(-((t - 80)/2)^2)", backlog="1", **costs)
    sold = 0.5 * 365 + 14.1047 * 2 * math.sqrt(math.pi)
    assert ramp_sym.solve(year).order_quantity == pytest.approx(sold, rel=1e-12)


def test_a_peak_of_decay_takes_its_share_of_the_stock():
    """With demand 1, the order level is the integral of e^Θ, and Θ steps by the peak's mass."""
    rate, mass = "0.5/(w*sqrt(pi))*exp(-((t - 0.3)/w)^2)", 0.5
    level = {"stages": [{"until": "T", "change": "-decay(t)*I - 1"}], "given": ["I(T) = 0"]}
    tables = {"levels": {"I": level}, "define": {"decay(t)": rate}, "parameters": {"w": 2e-4}}
    found = ramp_sym.solve(ramp_sym.build_model(minimise="I(0)", decide={"T": [1, 2]}, **tables))
    across = quad(lambda z: math.exp(mass * (1 + math.erf(z)) / 2), -10, 10, epsabs=1e-13)[0]
    exact = 0.298 + 2e-4 * across + 0.698 * math.exp(mass)
    assert found.objective == pytest.approx(exact, rel=1e-11)


@pytest.mark.filterwarnings("ignore::ramp_sym.AssumptionWarning")
def test_a_peak_decides_the_payment_date():
    changes = {"T": 1, "theta": 0.05, "r": 0.02, "M1": 0.1, "M2": 0.3, "mu": 1}
    peak = ramp_sym.scenario(
        demand="200 + 5148.23*exp(-((t - 90/365)*365/2)^2)",
        backlog="1/(1 + 0.5*x)",
        **{**ramp_sym.load_scenario().parameters, **changes},
    )
    policy = ramp_sym.solve(peak)
    assert (policy.pay, policy.total_cost) == ("M1", pytest.approx(2722.93845291, rel=1e-11))
