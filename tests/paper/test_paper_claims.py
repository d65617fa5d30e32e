"""The claims and numbers of Darzanou and Skouri (2011). Values are from plain quadrature."""

import numpy as np
import oracle
import pytest
import sympy

import ramp_sym
from ramp_sym.paper.claims.counterexample import negative_curvature
from ramp_sym.paper.orderings import paper_branch
from ramp_sym.paper.statements import hypotheses, paper_statements
from ramp_sym.proof.certificate import Fact, find_certificate
from ramp_sym.proof.enclosure import check_sign


def test_eleven_of_the_fourteen_numbers_reproduce(paper_audit):
    wrong = {n.printed: n.computed for n in paper_audit.numbers if not n.reproduced}
    assert wrong == pytest.approx({0.426: 0.419065, 0.423: 0.427971, 44.8287: 44.866747}, abs=1e-6)
    assert len(paper_audit.numbers) == 14


def test_the_verdict_on_every_claim(paper_audit):
    others = {c.about: c.verdict for c in paper_audit.claims if c.verdict != "proved"}
    assert others == {
        "4.16": "refuted",
        "4.18": "refuted",
        "Substep 3.1": "refuted",
        "section 5, finding 1": "refuted",
        "section 5, finding 2": "consistent",
    }
    proved = {c.about for c in paper_audit.claims if c.verdict == "proved"}
    assert {
        "3.1",
        "4.13",
        "4.14",
        "4.30",
        "4.31",
        "4.33",
        "4.35",
        "Remark 4.1",
        "section 6",
    } <= proved
    assert "0.0181317" in paper_audit.claim("section 5, finding 1").evidence


@pytest.mark.parametrize("about", ["4.16", "4.18"])
def test_a_failed_condition_has_a_true_maximum_and_a_proved_replacement(paper_audit, about):
    claim = paper_audit.claim(about)
    found = claim.counterexample
    v, f = found["parameters"], sympy.lambdify("t", sympy.parse_expr(found["functions"]["f(t)"]))
    low, middle, high = (
        oracle.costs(
            found["t1"] + step,
            1,
            v,
            lambda t: f(np.minimum(t, v["mu"])),
            lambda x: np.exp(-1.3 * x),
            cuts=[v["mu"]],
            panels=6,
        )["total_cost"]
        for step in (-1e-4, 0, 1e-4)
    )
    assert middle > max(low, high)
    assert (low - 2 * middle + high) / 1e-8 == pytest.approx(found["curvature"], rel=1e-2)
    assert [other.verdict for other in claim.sufficient] == ["proved"]


def test_the_maximum_of_4_18_is_the_known_one(paper_audit):
    found = paper_audit.claim("4.18").counterexample
    assert (found["t1"], found["curvature"]) == pytest.approx((0.0919564, -258.52), rel=3e-5)


@pytest.mark.parametrize("change", [{"p": 210}, {"c4": 9.9}, {"M2": 0.2}, {"p": 15}])
def test_a_recorded_counterexample_is_rejected_if_it_does_not_hold(change):
    entry = next(e for e in paper_statements()["curvatures"] if e["about"] == "4.18")
    given = hypotheses(paper_statements()["assumptions"] + entry["hypotheses"])
    recorded = entry["counterexample"]
    spoilt = recorded | {"parameters": recorded["parameters"] | change}
    assert negative_curvature(paper_branch("M1", 3), given, spoilt) is None


def test_certificates_are_found_only_for_what_follows():
    a, b, c = sympy.symbols("a b c", real=True)
    facts = [Fact(a, True), Fact(b, True), Fact(c, False), Fact(a - b, False), Fact(1 - c, True)]
    assert find_certificate(a - b * c, facts).strict
    assert not find_certificate((a - b) * (1 - c), facts).strict
    assert find_certificate(b - a * c, facts) is None


def test_a_dip_between_grid_points_is_not_missed():
    x = sympy.Symbol("x", real=True)
    dip = 1 - 2 * sympy.exp(-(10**8) * (x - sympy.Rational(31, 97)) ** 2)
    found = check_sign(dip, x, sympy.S.Zero, sympy.S.One)
    assert (found.holds, found.witness) == (False, pytest.approx(31 / 97, abs=1e-3))
    assert check_sign(dip + 2, x, sympy.S.Zero, sympy.S.One, strict=True).holds


def test_the_steps_follow_section_5():
    trace = ramp_sym.paper_steps()
    assert [step.root for step in trace.steps] == pytest.approx(
        [0.398918, 0.419065, 0.427971, 0.424273, 0.424273, 0.451097], abs=1e-6
    )
    assert [step.t1 for step in trace.steps] == pytest.approx(
        [0.13, 0.3, 0.427971, 0.3, 0.424273, 0.451097], abs=1e-6
    )
    assert trace.is_optimal


def test_the_steps_can_leave_the_cycle_and_say_so():
    assert ramp_sym.paper_steps(p=60).best("M1").t1 == pytest.approx(0.539116, abs=1e-6)
    trace = ramp_sym.paper_steps(p=60, r=0.05)
    assert not trace.is_optimal
    assert "past T" in trace.conclusion
    with pytest.raises(ramp_sym.InputError, match=r"this is \(vi\)"):
        ramp_sym.paper_steps(M2=0.6)
