"""Verdicts on formulas that need no model. Each expected verdict is a fact of calculus."""

import pytest
from identities import FALSE, TRUE, lines
from support import check

# Right, but perhaps beyond the normal form, or hard on quadrature.
NEVER_REFUTED = r"""
\int_0^1 \frac{4}{1 + x^2} dx = \pi
\int_0^1 x^{-0.999} dx = 1000
\int_0^{1000000} (1 + e^{-x^2}) dx = 1000000 + \frac{\sqrt{\pi}}{2} + \int_{1000000}^{1000000} x dx
\int_0^1 |x - 0.001| dx = 0.499001
\int_0^1 \sqrt{1 - x^2} dx = \frac{\pi}{4}
\int_0^a f(x) \beta(a - x) dx = \int_0^a f(a - x) \beta(x) dx
\arctan 1 + \arctan 2 + \arctan 3 = \pi
\int_0^1 \frac{1}{1 + 10^{12} (x - 0.3)^2} dx = 10^{-6} (\arctan(700000) + \arctan(300000))
\sqrt{3 + 2\sqrt{2}} = 1 + \sqrt{2}
\int_0^1 \max(x, 0.999) dx = 0.9990005
(-1)^{2n} = 1
\int_0^{100} \sin(100 x)^2 dx = 50 - \frac{\sin(20000)}{400}
"""

# Wrong or meaningless somewhere, though a careless algebra would reduce them to zero.
NEVER_PROVED = r"""
\int_{-1}^{1} \frac{1}{x^2} dx = -2
\int_{-1}^{1} \frac{1}{x} dx = 0
\int_0^1 \frac{1}{x} dx = \int_0^1 \frac{1}{y} dy + 1
\ln(uv) = \ln u + \ln v
\ln(u^2) = 2 \ln u
\sqrt{u} \sqrt{v} = \sqrt{uv}
\sqrt{\frac{u}{v}} = \frac{\sqrt{u}}{\sqrt{v}}
(u^2)^{k} = u^{2k}
\frac{\sin^2 x + \cos^2 x - 1}{\sin^2 x + \cos^2 x - 1} + \frac{1}{\sin^2 x + \cos^2 x - 1} = 1 + \frac{1}{\cos^2 x + \sin^2 x - 1}
x = \begin{cases} x & x < 0 \\ x & x > 1 \end{cases}
\int_0^{2\pi} \frac{1}{\cos^2 x} dx = 0
\int_0^1 x^{-2} dx = -1
\int_{-1}^1 f(x^2) dx = 0
\int_{-1}^1 x^2 f(x^2) dx = 0
\int_0^a f(x^2) dx = \int_0^{a^2} \frac{f(y)}{2 \sqrt{y}} dy
"""

UNREADABLE = r"""
a + b \right) = a + b
\left( a + b = a + b
(a + b] = a + b
a + b) = a + b
a + = a
a/bc = a/(bc)
{a+b}^2 = (a+b)^2
2{a+b} = 2a + 2b
x^23 = x^{23}
e^a^b = e^{ab}
2\frac12 = 2.5
\int_0^1 f(x) = 1
\int_0^1 dx\,f(x) = \int_0^1 f(x)\,dx
\int_0^T d t dt = 1
\int_{y=0}^1 x\,dx = 1
\sum_{i=1}^n i + i^2 = \frac{n(n+1)(n+2)}{3}
\sum_i i = 1
a + \text{some words} = a
a = a \qquad x - y > 0
f^{-1}(x) = 1/f(x)
f^{(2)}(x) = f(x)^2
\frac{dy}{dx} = 0
\ln 2 x = \ln(2x)
\int_0^1 q_n\,dn = q_n
\frac{1}{0} = 1
\frac{a}{b = a
a
"""


@pytest.mark.parametrize("formula", lines(TRUE))
def test_true_identities_are_proved(formula):
    finding = check("identity", formula)
    assert finding.verdict == "proved", finding.reason


@pytest.mark.parametrize("formula", lines(FALSE))
def test_false_identities_are_refuted_with_two_different_values(formula):
    finding = check("identity", formula)
    assert finding.verdict == "refuted", finding.reason
    assert finding.counterexample.printed != finding.counterexample.derived
    assert check("identity", finding.correction.formula).verdict == "proved"


@pytest.mark.parametrize("formula", lines(NEVER_REFUTED))
def test_hard_truths_are_not_refuted(formula):
    assert check("identity", formula).verdict in ("proved", "consistent", "undecided")


@pytest.mark.parametrize("formula", lines(NEVER_PROVED))
def test_poles_and_branch_cuts_are_not_overlooked(formula):
    assert check("identity", formula).verdict in ("refuted", "undecided")


@pytest.mark.parametrize("formula", lines(UNREADABLE))
def test_nothing_is_guessed(formula):
    finding = check("identity", formula)
    assert finding.verdict == "unreadable"
    assert finding.line == 3
    assert 1 <= finding.column <= len(formula) + 4


def test_agreement_without_proof_is_only_consistent():
    formula = r"\int_0^1 \frac{\ln(1 + x)}{1 + x^2} dx = \frac{\pi \ln 2}{8}"
    assert check("identity", formula).verdict == "consistent"


def test_a_division_is_recorded_as_a_condition():
    finding = check("identity", r"\int_0^1 e^{(a+b)x} dx = \frac{e^{a+b} - 1}{a + b}")
    assert finding.as_dict()["conditions"] == [r"a + b \ne 0"]


@pytest.mark.parametrize(
    ("assumed", "formula"),
    [
        ("u > 0", r"\sqrt{u^2} = u"),
        ("u > 0, v > 0", r"\ln(uv) = \ln u + \ln v"),
        ("a < b", r"\max(a, b) = b"),
        ("a = 2*b", "a = b + b"),
    ],
)
def test_assumptions_on_the_same_line_hold_for_that_equation_alone(assumed, formula):
    assert check(f"identity; assume {assumed}", formula).verdict == "proved"
    earlier = f"% ramp-sym: identity; assume {assumed}\n\\[ x = x \\]"
    assert check("identity", formula, earlier).verdict != "proved"


def test_a_power_that_is_assumed_positive_is_integrated_from_zero():
    formula = r"\int_0^T k t^{k-1} e^{a t^k} dt = \frac{e^{a T^k} - 1}{a}"
    assert check("identity; assume T > 0, k > 0", formula).verdict == "proved"
    assert check("identity; assume T > 0, k < 0", formula).verdict != "proved"  # it diverges


def test_a_mark_settles_whether_a_letter_is_a_function():
    formula = "g(x + y) = g(x) + g(y)"
    assert check("identity", formula).verdict == "undecided"
    assert check("identity", formula, "% ramp-sym: functions g, h").verdict == "refuted"
    assert check("identity", formula.replace("g", "f"), "% ramp-sym: symbols f").verdict == "proved"


@pytest.mark.parametrize(
    ("earlier", "formula", "verdict"),
    [
        ("A = (u + v)^2", "A = u^2 + 2uv + v^2", "proved"),
        ("g(x) = m x + c", "g(1) - g(0) = m", "proved"),
        ("uv = 1", "uv = vu", "proved"),
        ("x = x + 1", "x^2 = x x", "proved"),
        (r"A = \sum_i a_i", "A = 1", "undecided"),
    ],
)
def test_an_unmarked_equation_may_define_a_name(earlier, formula, verdict):
    assert check("identity", formula, rf"\[ {earlier} \]").verdict == verdict


def test_a_check_that_takes_too_long_is_undecided():
    huge = "(a + b + c + d + k + m + n)^{90}"
    finding = check("identity", f"{huge} (a + 1) = a {huge} + {huge}", time_limit=0.3)
    assert finding.verdict == "undecided"
    assert "time limit" in finding.reason
    assert check("identity", f"{huge} = 1", time_limit=1).verdict == "refuted"
