"""A misreading on the way to SymPy gives no verdict: the syntax tree contradicts it."""

import pytest
from gallery_oracle import GALLERY
from sympy import Integral, S

import ramp_sym
from ramp_sym.audit import equations, rounding, sign_claims
from ramp_sym.notation.latex.meaning import Interpreter

MISREADINGS = {
    "a lost minus": ("term", lambda node, value: -value if node.negative else value),
    "a lost power": ("power", lambda _, value: value.base if value.is_Pow else value),
    "a fraction upside down": ("fraction", lambda _, value: 1 / value),
    "limits swapped": ("integral", lambda _, g: Integral(g.function, swapped(*g.limits[0]))),
    "a derivative as 0": ("derivative", lambda *_: S.Zero),
}


def swapped(x, low, high):
    return x, high, low


def misread(monkeypatch, name):
    (kind, change), faithful = MISREADINGS[name], Interpreter._value

    def value(self, node, bound):
        found = faithful(self, node, bound)
        return change(node, found) if node.kind == kind else found

    monkeypatch.setattr(Interpreter, "_value", value)


def without_second_opinion(monkeypatch):
    monkeypatch.setattr(equations, "objection", lambda *_: None)
    monkeypatch.setattr(rounding, "objection_to_rounding", lambda *_: None)
    monkeypatch.setattr(sign_claims, "objection_to_sign", lambda *_: None)


def audit_of(formula, mark="identity", **options):
    return ramp_sym.verify_text(f"% ramp-sym: {mark}\n\\[ {formula} \\]", **options)


def verdicts(monkeypatch, misreading, verdict):
    """As it stands; misread; and misread with nobody to notice."""
    found = [verdict()]
    misread(monkeypatch, misreading)
    found.append(verdict())
    without_second_opinion(monkeypatch)
    return [*found, verdict()]


@pytest.mark.parametrize(
    ("misreading", "formula", "right", "wrong"),
    [
        ("a lost minus", "a - b = a + b", "refuted", "proved"),
        ("a lost minus", "a - (b - c) = a - b + c + 0 - (b - b)", "proved", "refuted"),
        ("a lost power", "2x^2 = x + x", "refuted", "proved"),
        ("a fraction upside down", r"\frac{a}{b} b = a", "proved", "refuted"),
        ("a fraction upside down", r"\frac{3}{2} = 0.667", "refuted", "approximate"),
        (
            "limits swapped",
            r"\int_0^T f(t)\,dt + \int_0^T 1\,dt = \int_0^T f(t)\,dt - T",
            "refuted",
            "proved",
        ),
        ("limits swapped", r"\int_0^T 2t\,dt = T^2", "proved", "refuted"),
        ("a derivative as 0", r"\frac{d f(t)}{dt} + a = a", "refuted", "proved"),
    ],
)
def test_an_identity(monkeypatch, misreading, formula, right, wrong):
    found = verdicts(monkeypatch, misreading, lambda: audit_of(formula).equations[0].verdict)
    assert found == [right, "undecided", wrong]


@pytest.mark.parametrize(
    ("formula", "mark", "options"),
    [
        (r"S = \int_0^{t_1} f(x) e^{\theta x}\,dx - c_1 + c_1", "order_level; when t1 <= mu", {}),
        (
            r"Q = \frac{D}{\theta} (e^{\theta T} - 1)",
            "Q",
            {"model": GALLERY / "linked-credit.toml"},
        ),
    ],
)
def test_a_claim_on_a_model(monkeypatch, formula, mark, options):
    def verdict():
        return audit_of(formula, mark, **options).equations[0].verdict

    assert verdicts(monkeypatch, "a lost minus", verdict) == ["proved", "undecided", "refuted"]


@pytest.mark.parametrize(
    ("formula", "right", "wrong"),
    [
        ("-x^2 - 1 = -1 - x^2 < 0", "proved", "refuted"),
        ("-x^2 - 1 = -1 - x^2 > 0", "refuted", "proved"),
    ],
)
def test_a_sign(monkeypatch, formula, right, wrong):
    found = verdicts(monkeypatch, "a lost minus", lambda: audit_of(formula).claims[0].verdict)
    assert found == [right, "undecided", wrong]


@pytest.mark.parametrize(("factor", "verdict"), [(2, "proved"), (3, "refuted")])
def test_a_singular_end_that_is_no_binary_fraction(factor, verdict):
    formula = rf"\int_0^T (T - t)^{{-1/2}}\,dt = {factor}\sqrt{{T}}"
    assert audit_of(formula, "identity; assume T > 0").equations[0].verdict == verdict
