"""No step of an audit outlasts the time limit, in a thread either. No test measures a time."""

from types import SimpleNamespace

import pytest
import sympy
from support import check, forever, in_a_thread, marked

import ramp_sym
from ramp_sym.audit.difference import plain_difference

SLIP = r"\[ S = \int_0^{t_1} f(x) (1 + \theta x) dx \]"


@pytest.mark.parametrize(
    ("step", "verdict"),
    [
        ("manuscript.parse", "undecided"),
        ("checking.judge", "undecided"),
        ("correction._correct", "refuted"),
        ("auditor.difference", "refuted"),
    ],
)
def test_an_endless_step_costs_only_its_result(step, verdict, monkeypatch):
    assert check("identity", "2a = 3a").verdict == "refuted"  # and all is imported
    monkeypatch.setattr(f"ramp_sym.audit.{step}", forever)
    assert in_a_thread(lambda: check("identity", "2a = 3a", time_limit=1)).verdict == verdict


@pytest.mark.parametrize("step", ["identify.Identifier.guess", "auditor.proportion"])
def test_an_endless_identification_leaves_the_equation_skipped(step, monkeypatch):
    text = marked("identity", "a = a") + SLIP
    assert ramp_sym.verify_text(text, identify=True).equations[1].identified == "near miss"
    monkeypatch.setattr(f"ramp_sym.audit.{step}", forever)
    audit = in_a_thread(lambda: ramp_sym.verify_text(text, identify=True, time_limit=1))
    assert audit.equations[1].verdict == "skipped"
    assert "ran out of time" in audit.equations[1].reason


def doubled(times):
    expr = sympy.Symbol("x")
    for _ in range(times):
        expr = sympy.Pow(expr, expr, evaluate=False)
    return expr


def test_prove_stops_on_an_expression_too_large_to_walk():
    finding = in_a_thread(lambda: ramp_sym.prove(doubled(60), 1, time_limit=0.1))
    assert (finding.verdict, "time limit" in finding.reason) == ("undecided", True)


def test_a_difference_too_large_to_print_is_left_out():
    assert plain_difference(SimpleNamespace(printed=doubled(1), expected=0)) == doubled(1)
    assert plain_difference(SimpleNamespace(printed=doubled(12), expected=0)) is None


@pytest.mark.parametrize(("right", "verdict"), [("118", "proved"), ("117", "refuted")])
def test_a_long_max_keeps_its_value(right, verdict):
    assert check("identity", rf"\max({str([*range(119)])[1:-1]}) = {right}").verdict == verdict
