"""Limits, improper and indefinite integrals, infinite sums and products, from the text."""

import tomllib
from pathlib import Path

import pytest
import sympy
from sympy import Integral, S, Sum

import ramp_sym
from ramp_sym.audit import equations
from ramp_sym.notation.latex.meaning import Interpreter
from ramp_sym.proof.limits import closing
from ramp_sym.proof.unevaluated import INFINITY, Antiderivative, Limit

CASES = tomllib.loads((Path(__file__).parents[1] / "data/calculus.toml").read_text())["case"]


def finding(tex, assume="", before=()):
    mark = f"% ramp-sym: identity{'; assume ' if assume else ''}{assume}"
    lines = [*(rf"\[ {definition} \]" for definition in before), mark, rf"\[ {tex} \]"]
    return ramp_sym.verify_text("\n".join(lines)).equations[-1]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["tex"])
def test_a_verdict(case):
    verdict = finding(case["tex"], case.get("assume", ""), case.get("before", ())).verdict
    assert (verdict if verdict in ("proved", "refuted") else "none") == case["want"]


@pytest.mark.parametrize(
    ("tex", "conditions"),
    [
        (r"\int_0^\infty e^{(g - r)t}\,dt = \frac{1}{r - g}", {"-g + r > 0"}),
        (r"\int_0^\infty e^{-rt}\,dt > 0", {"r > 0"}),
        (r"\sum_{k=0}^\infty q^k = \frac{1}{1 - q}", {"1 - q > 0", "q + 1 > 0"}),
        (r"\lim_{x \to 0} \frac{ax}{ax + x^2} = 1", {"Ne(a, 0)"}),
        (r"\int x^n\,dx = \frac{x^{n+1}}{n+1} + C", {"x > 0", "Ne(n + 1, 0)"}),
    ],
)
def test_a_proof_lists_what_it_needs(tex, conditions):
    found = finding(tex)
    assert found.verdict == "proved"
    assert {str(sympy.sympify(c)) for c in conditions} <= set(map(str, found.conditions))


@pytest.mark.parametrize(
    ("tex", "right_term"),
    [
        (r"\lim_{u \to 0} \frac{e^{uT} - uT - 1}{u^2} = T^2", r"\frac{T^{2}}{2}"),
        (r"\int_0^\infty t^2 e^{-rt}\,dt = \frac{1}{r^3}", r"\frac{2}{r^{3}}"),
        (r"\int \sin x\,dx = \cos x + C", r"- \cos x"),
        (r"\int x\ln x\,dx = \frac{x^2 \ln x}{2} + C", r"- \frac{x^{2}}{4}"),
    ],
)
def test_a_slip_is_corrected(tex, right_term):
    assert finding(tex, "positive").correction.right_term == right_term


def one_later(binder):
    (x, low, high), body = binder.limits[0], binder.function
    return binder.func(body, (x, low + 1, high))


MISREADINGS = {
    "the other side": ("limit", lambda g: Limit(*g.args[:3], -g.args[3])),
    "another point": ("limit", lambda g: Limit(*g.args[:2], g.args[2] + 1, g.args[3])),
    "the other infinity": ("infinity", lambda _: -INFINITY),
    "a later start": ("integral", lambda g: one_later(g) if isinstance(g, Integral) else g),
    "a lost term": ("summation", lambda g: one_later(g) if isinstance(g, Sum) else g),
    "a lost product": ("product", lambda _: S.One),
    "twice the integrand": ("antiderivative", lambda g: Antiderivative(2 * g.args[0], g.args[1])),
}


@pytest.mark.parametrize(
    ("misreading", "tex", "right", "wrong"),
    [
        ("the other side", r"\lim_{x \to 0^+} \frac{|x|}{x} = -1", "refuted", "proved"),
        ("another point", r"\lim_{x \to 1} \frac{x^2 - 1}{x - 1} = 2", "proved", "refuted"),
        ("the other infinity", r"\lim_{x \to \infty} \tanh x = -1", "refuted", "proved"),
        ("a later start", r"\int_1^\infty x^{-2}\,dx = \frac12", "refuted", "proved"),
        ("a later start", r"\int_0^\infty e^{-x}\,dx = 1", "proved", "refuted"),
        ("a lost term", r"\sum_{k=0}^\infty 2^{-k} = 1", "refuted", "proved"),
        ("a lost product", r"\prod_{k=1}^{3} k = 1", "refuted", "proved"),
        ("twice the integrand", r"\int x\,dx = x^2 + C", "refuted", "proved"),
        ("twice the integrand", r"\int 2x\,dx = x^2 + C", "proved", "refuted"),
    ],
)
def test_the_text_contradicts_a_misreading(monkeypatch, misreading, tex, right, wrong):
    (kind, change), faithful = MISREADINGS[misreading], Interpreter._value

    def value(self, node, bound):
        found = faithful(self, node, bound)
        return change(found) if node.kind == kind else found

    verdicts = [finding(tex).verdict]
    monkeypatch.setattr(Interpreter, "_value", value)
    verdicts.append(finding(tex).verdict)
    monkeypatch.setattr(equations, "objection", lambda *_: None)
    assert [*verdicts, finding(tex).verdict] == [right, "undecided", wrong]


@pytest.mark.parametrize(
    ("rule", "tex"),
    [
        ("by_series", r"\lim_{x \to 0} \frac{\sin x}{x} = 3"),
        ("at_infinity", r"\lim_{x \to \infty} (3 + \sin x) = 3"),
        ("endless_integral", r"\int_1^\infty \frac{dx}{x} = 3"),
        ("endless_sum", r"\sum_{k=0}^\infty 6(-1)^k = 3"),
        ("endless_sum", r"\sum_{k=0}^\infty (-3) \cdot 2^k = 3"),
    ],
)
def test_the_text_contradicts_a_wrong_closed_form(monkeypatch, rule, tex):
    monkeypatch.setattr(closing, rule, lambda *_: S(3))
    verdicts = [finding(tex).verdict]
    monkeypatch.setattr(equations, "objection", lambda *_: None)
    assert [*verdicts, finding(tex).verdict] == ["undecided", "proved"]


def test_unmarked_text_may_absorb_a_constant_and_differentiate_an_expected_cost():
    text = r"""
    \[ \int 2(x + 1)\,dx = (x + 1)^2 + C = x^2 + 2x + C \]
    \[ G(Q) = h\int_0^Q (Q - x) f(x)\,dx + b\int_Q^\infty (x - Q) f(x)\,dx \]
    \[ G''(Q) = (h + b) f(Q) \]
    """
    verdicts = [equation.verdict for equation in ramp_sym.verify_text(text).equations]
    assert verdicts == ["proved", "skipped", "proved"]
