"""Inequalities in manuscripts, and counterexamples that a reader can check by hand."""

import math

import pytest
from support import check, marked

import ramp_sym


def mark(given):
    return f"identity; assume {given}" if given else "identity"


@pytest.mark.parametrize(
    ("given", "formula", "certificate"),
    [
        ("positive", r"\frac{KD}{Q} + \frac{hQ}{2} \ge \sqrt{2KDh}", "squaring both sides"),
        ("positive", r"\theta T e^{\theta T} - e^{\theta T} + 1 > 0", "sign of a derivative"),
        ("", r"a^2 + b^2 \ge 2ab", "a perfect square"),
        ("", r"e^x > 1 + x, \quad x \ne 0", "sign of a derivative"),
        ("0 < r < 1, a > 0", r"0 < a r^2 < a r < a", "signs of its parts"),
        ("positive", r"\int_0^T (e^{\theta t} - 1) dt > 0", "sign of an integrand"),
        ("n >= 1", r"\sum_{j=1}^n j \le n^2", "closed form"),
        ("", r"|x| \ge x", "signs of its parts"),
        ("P > 100*D, D > 0", r"1 - \frac{D}{P} > 0.99", "signs of its parts"),
    ],
)
def test_a_proof_names_its_certificate(given, formula, certificate):
    finding = check(mark(given), formula)
    assert finding.verdict == "proved"
    assert certificate in finding.reason


@pytest.mark.parametrize(
    ("given", "formula", "fails", "sign"),
    [
        ("", "a^2 + b^2 > 2ab", lambda a, b: a == b, r"\ge"),
        ("", "|x| > 0", lambda x: x == 0, r"\ge"),
        ("t <= T", "t < T", lambda t, T: t == T, r"\le"),
        ("x >= 0", "e^x > 1 + x", lambda x: x == 0, r"\ge"),
        ("T > 0", r"\int_0^T r (e^{rt} - 1) dt > 0", lambda r, T: r == 0, r"\ge"),
        (
            "positive",
            r"\frac{K}{Q} + hQ > 2\sqrt{Kh}",
            lambda K, Q, h: h * Q * Q == K,
            r"\ge",
        ),
        ("x > 0", r"\ln(1 + x) > x", lambda x: x > 0, "<"),
        ("", r"a^2 + b^2 \le 2ab", lambda a, b: a != b, r"\ge"),
        ("x > 0", "x^2 - 7.4x + 13.6899 > 0", lambda x: abs(x - 3.7) <= 0.01, None),
        ("x > 0", r"\ln x < x^{1/100} + 20", lambda x: math.log(x) > x**0.01 + 20, None),
        ("positive", r"a + b > \frac{a^2}{100000 b}", lambda a, b: a * a > 1e5 * b * (a + b), None),
    ],
)
def test_a_false_inequality_has_a_counterexample_and_maybe_another_sign(
    given, formula, fails, sign
):
    finding = check(mark(given), formula)
    assert finding.verdict == "refuted"
    assert fails(**finding.counterexample.parameters)
    assert (finding.correction and finding.correction.right_term) == sign
    if sign:
        assert check(mark(given), finding.correction.formula).verdict == "proved"


@pytest.mark.parametrize(
    ("before", "formula"),
    [
        ("", "(x^2 - 2)^2 > 0"),  # which fails only at an irrational point
        (r"Let $a \ne b$.", "a^2 + b^2 > 2ab"),
        ("", r"(a + b)^2 \ne a^2 + b^2"),
        ("", r"\int_{-1}^1 \frac{1}{x^2} dx > 0"),
        ("", r"\frac{x^3}{x} > 0"),
        ("", r"\pi < 3.14"),
    ],
)
def test_what_has_no_sure_verdict_is_undecided(before, formula):
    assert check("identity", formula, before).verdict == "undecided"


@pytest.mark.parametrize(
    ("given", "formula", "verdict"),
    [
        ("positive", r"\frac{d}{dx} \frac{e^x - 1}{x} = \frac{x e^x - e^x + 1}{x^2} > 0", "proved"),
        ("x >= 0", r"\frac{d}{dx} x^2 = 2x > 0", "refuted"),
        ("x > 0", r"-x < \frac{x}{2} - x < x > 0", "proved"),
    ],
)
def test_a_last_sign_is_that_of_the_last_formula(given, formula, verdict):
    audit = ramp_sym.verify_text(marked(mark(given), formula))
    assert [claim.verdict for claim in audit.claims] == [verdict]


@pytest.mark.parametrize(
    ("given", "formula", "point"),
    [
        ("", "(a + b)^2 = a^2 + ab + b^2", {"a": 2, "b": 3}),
        ("0 < t < T", "(T - t)^2 = T^2 - t^2", {"t": 2, "T": 3}),
        ("0 < r < 1", r"\frac{1}{1 - r} = 1 + r", {"r": 0.5}),
        ("", r"\sqrt{x^2} = x", {"x": -2}),
        ("", "x^2 = 2x", {"x": 3}),
        ("x > 0", r"e^x \ge 1 + 2x", {"x": 1}),
    ],
)
def test_a_counterexample_is_in_small_numbers(given, formula, point):
    assert check(mark(given), formula).counterexample.parameters == point


def test_a_small_number_at_which_the_text_has_no_value_costs_no_refutation():
    finding = check("identity", r"\frac{(x - 2)(x + 3)}{x - 2} = x + 2")
    assert finding.verdict == "refuted"
    assert finding.counterexample.parameters["x"] != 2


@pytest.mark.parametrize(("sign", "verdict"), [(">", "refuted"), (r"\ge", "proved")])
def test_a_name_that_jumps_is_checked_on_its_border(sign, verdict):
    step = r"\[ g(x) = \begin{cases} 1 & x > 0 \\ 0 & x \le 0 \end{cases} \]"
    assert check(mark("x >= 0"), f"g(x) {sign} 0", step).verdict == verdict


def test_a_last_sign_against_a_model_gets_a_certificate(tmp_path):
    model = tmp_path / "decay.toml"
    model.write_text(
        '[model]\nminimise = "A/T + h*(exp(r*T) - 1)/T"\n[decide]\nT = [0.01, 5]\n'
        "[parameters]\nA = 100\nh = 50\nr = 0.5\n"
    )
    formula = r"Z'' = \frac{2A + h (r^2 T^2 e^{rT} - 2 r T e^{rT} + 2 e^{rT} - 2)}{T^3} > 0"
    (claim,) = ramp_sym.verify_text(marked("curvature T", formula), model=model).claims
    assert claim.verdict == "proved"
    assert "sign of a derivative" in claim.evidence


def test_no_sign_is_offered_while_another_link_is_false():
    finding = check(mark("x > 0"), "3x < 2x < x")
    assert (finding.verdict, finding.correction) == ("refuted", None)
