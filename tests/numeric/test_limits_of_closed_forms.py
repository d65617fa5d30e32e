"""A closed form is not used where it cancels, nor continued to where its integral diverges."""

import math

import numpy as np
import pytest
from engine import level, stage
from exported import RUNNERS
from scipy.integrate import quad

import ramp_sym


def model_of(integrand, high="1", **parameters):
    return ramp_sym.build_model(
        minimise=f"x + integral({integrand}, t, 0, {high})",
        decide={"x": [1, 2]},
        parameters=parameters,
    )


@pytest.mark.parametrize("w", [0.05, 0.002, 0.0002])
@pytest.mark.parametrize(("power", "degree"), [(0.5, 1), (0.5, 2), (0.5, 4), (1.5, 6)])
def test_a_narrow_bump_beside_a_fractional_power(power, degree, w):
    m = 0.6137
    model = model_of(f"t^{power}*max(0, 1 - abs(t - m)/w)^{degree}/w", m=m, w=w)
    mass = quad(lambda z: (m + w * z) ** power * (1 - abs(z)) ** degree, -1, 1, points=[0])[0]
    assert ramp_sym.solve(model).objective == pytest.approx(1 + mass, rel=1e-8)


@pytest.mark.parametrize(("degree", "mass"), [(2, 16 / 15), (3, 32 / 35)])
@pytest.mark.parametrize("w", [0.05, 0.0002])
def test_a_bump_that_is_multiplied_out_is_right_or_refused(degree, mass, w):
    bump = f"((w^2 - t^2 + 2*m*t - m^2)/w^2)^{degree}/w"
    model = ramp_sym.build_model(
        minimise=f"x + integral({bump}, t, m - w, m + w)",
        decide={"x": [1, 2]},
        parameters={"m": 0.9371, "w": w},
    )
    try:
        assert ramp_sym.solve(model).objective == pytest.approx(1 + mass, rel=1e-8)
    except ramp_sym.InputError:
        assert w < 0.001


DIVERGENT = {
    "a pole inside": ("1/(t - m)^2", "x", 0.6, 3),
    "a pole of higher order": ("t/(m - t)^3", "x", 0.6, 3),
    "at the start": ("t^(-m)", "x", 1.2, 0.8),
    "at the end": ("(x - t)^(-m)", "x", 1.5, 0.5),
}


@pytest.mark.parametrize("case", DIVERGENT)
def test_a_divergent_integral_has_no_value(case):
    integrand, high, bad, good = DIVERGENT[case]
    model = model_of(integrand, high, m=good)
    with pytest.raises(ramp_sym.InputError):
        ramp_sym.solve(model, m=bad)
    finite, infinite = ramp_sym.sweep(model, {"m": [good, bad]}).rows()
    function = {
        "a pole inside": lambda t: (t - good) ** -2,
        "a pole of higher order": lambda t: t / (good - t) ** 3,
        "at the start": lambda t: t**-good,
        "at the end": lambda t: (1 - t) ** -good,
    }[case]
    assert finite["objective"] == pytest.approx(1 + quad(function, 0, 1)[0])
    assert infinite["problem"] and infinite["objective"] is None


@pytest.mark.parametrize(("target", "run"), [RUNNERS[0], RUNNERS[2]])
def test_an_exported_solver_has_no_value_for_infinite_stock(target, run, tmp_path):
    model = ramp_sym.build_model(
        minimise="(100 + 20*integral(I(t), t, 0, T) + I(0))/T",
        decide={"T": [0.1, 3]},
        levels={"I": level([stage("T", "-100*t^(-b)")], "I(T) = 0")},
        parameters={"b": 1.2},
    )
    found, _ = run(ramp_sym.export(model, to=target), ["objective"], [1.0], tmp_path)
    assert not np.isfinite(found)


def test_a_narrow_peak_on_a_logarithmic_scale(tmp_path):
    (scenario := tmp_path / "peak.toml").write_text("""
        model = { demand = "100 + exp(-(log(t/m)/w)^2)/(w*m)", backlog = "1" }
        parameters = { c1 = 3, c2 = 9, c3 = 0, c4 = 0, theta = 0, T = 1, mu = 1, m = 0.3, w = 2e-4 }
    """)
    assert ramp_sym.solve(scenario).order_quantity == pytest.approx(100 + math.sqrt(math.pi))
