"""Levels against SciPy's `solve_ivp`. RAMP_SYM_SEEDS lengthens the random run."""

import os
import random

import pytest
from engine import Engine, level, stage
from literal import Literal

SEEDS = range(int(os.environ.get("RAMP_SYM_SEEDS", 20)) // 10)
VALUES = {"a": 3.0, "b": 0.4, "k": 0.3, "d": 0.1, "m": 0.7, "q": 20.0}
POINT = {"s": 0.5, "T": 1.6}
DECIDE = {"T": [1, 2], "s": [0.1, 0.9]}
DECAY = "-k*I - a"


def compare(levels, define=None, find=None, values=VALUES, guess=10.0):
    tables = {"decide": DECIDE, "levels": levels, "define": define or {}, "find": find or {}}
    engine, literal = Engine(tables, values, POINT), Literal(tables, values | POINT, guess)
    for name in levels:
        times = (0, "s", "T", 0.3, 0.6, 1.3, 3)
        values = " + ".join(f"{k}*{name}({time})" for k, time in enumerate(times, start=1))
        for formula in (values, f"integral({name}(t), t, 0, T)", *tables["find"]):
            assert engine(formula) == pytest.approx(literal(formula), rel=1e-6, abs=1e-6), formula


def two_stages(given, first=DECAY, second=DECAY, jump=0):
    return {"I": level([stage("s", first, jump), stage("T", second)], *given)}


@pytest.mark.parametrize(
    "given",
    [
        "I(0) = q",
        "I(s) = q",
        "0 = I(T)",
        "I(s/2) = q",
        "I(m) = q",
        "I(T) = 0.1*I(0)",
        "I(0) = I(T)",
        "I(0) + 2*I(T) = q",
        "integral(I(t), t, 0, T) = q",
    ],
)
def test_a_condition_anywhere(given):
    compare(two_stages([given], first="q - k*I", jump="-d*I - 1"))


@pytest.mark.parametrize("jump", ["-d*Q", "-d*I(0)", "-d*I(s)", "q*t - I/2", "-lost(s)"])
def test_jumps(jump):
    compare(two_stages(["I(T) = 0"], jump=jump), {"Q": "I(0)", "lost(x)": "d*I(x)"})


@pytest.mark.parametrize(
    "change",
    [
        "-k*I - a*I^b",
        "k*I*(1 - I/q)",
        "-a*sqrt(I)",
        "-k*t*I - a*exp(b*t)",
        "-I/(2 + m - t) - a",
        "-cases(t < m, 0, k)*I - a",
        "cases(t < m, -a, -k*t*I - 2*a)",
        "-k*max(t - m, 0)*I - a*min(t, m)",
        "-k*I - D(t)",
        "-k*I - b*I(0)",
    ],
)
def test_kinds_of_equation(change):
    compare(two_stages(["I(T) = 5"], change, change), {"D(t)": "a + b*I"})


def test_a_level_feeds_another():
    feed = level([stage("T", "k*I - b*J")], "J(s) = 1", start="s/2")
    compare(two_stages(["I(T) = 0"], jump="-d*I") | {"J": feed})


def test_a_stage_ends_at_a_time_that_the_level_gives():
    stages = [stage("s", DECAY), stage("empty", "-q"), stage("4", "-b")]
    compare({"I": level(stages, "I(0) = q")}, {"empty": "s + I(s)/q"})


@pytest.mark.parametrize(
    "given", [("I(0) = 0", "I(T) = 0"), ("I(0) = I(T)", "I(T) = 1"), ("I(s) = 4", "I(T) = 1")]
)
def test_a_surplus_condition_fixes_an_unknown(given):
    stages = [stage("s", "-k*I - 1"), stage("u", "q - k*I"), stage("T", "-k*I - q")]
    compare({"I": level(stages, *given)}, find={"u": ["s", "T"]})


def test_no_variable_captures_a_name():
    values = {"x": 0.3, "u": 0.2, "v": 1.5, "w": 0.6, "y": 2.0, "u1": 0.1, "t0": 0.4}
    define = {
        "rate": "x + u",
        "f(x)": "rate*x + integral(u*x + g(u, x), u, 0, x)",
        "g(v, u)": "v - 2*u + w*rate",
        "h(z)": "integral(z*t + y, t, t0, z)",
    }
    change = "-(x + u*t + u1*s)*I - f(t) - h(v) - integral(t*w, t, 0, t)"
    compare(two_stages(["I(T) = y"], change, "-x*I - g(u, t)"), define, values=values)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_stages(seed):
    pick = random.Random(seed + 2).choice
    rates = ["0", "k", "k*t", "b/(1 + t)", "cases(t < m, k, b)", "k*s"]
    flows = ["-a", "q", "-a*exp(b*t)", "-a*min(t, m)", "0", "-a/(3 + T - t)"]
    jumps = [0, 0, "a", "-d*I", "-d*I(0)", "b*t - d*I"]
    ends = pick([["T"], ["s", "T"], ["s/2", "s", "T"], ["s", "1", "(1 + T)/2", "T"]])
    stages = [stage(end, f"-{pick(rates)}*I + {pick(flows)}", pick(jumps)) for end in ends]
    point = pick([0, *ends, "m", "s/3"])
    given = pick([f"I({point}) = q", f"I({point}) = 0", "I(T) = 2*I(0) - a"])
    compare({"I": level(stages, given)})
