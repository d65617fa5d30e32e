"""Audits of a manuscript on its own premises, built from the dataclasses."""

from sympy import Ne, symbols

from ramp_sym.audit.findings import (
    Audit,
    Correction,
    Counterexample,
    EquationFinding,
    NumberFinding,
)
from ramp_sym.proof.decide import Verdict

FILE = "papers/draft.tex"
POSITIVE = "letters are taken to be positive"
UNFOUNDED = "it does not follow from what was read"


def finding(tag, line, verdict, latex="a = b", role="claim", **fields):
    return EquationFinding(tag, FILE, line, Verdict(verdict), latex=latex, role=role, **fields)


def slip(tag="3", line=20, **fields):
    formula = r"-\frac{A D}{Q^{2}} + \frac{h}{2} - \frac{(h + %s) B^{2}}{2 Q^{2}}"
    marked = (formula % rf"\underline{{{letter}}}" for letter in "hb")
    return finding(
        tag,
        line,
        "refuted",
        r"\frac{d K}{dQ} = " + formula % "h",
        correction=Correction(formula % "b", "h", "b", *marked),
        counterexample=Counterexample(
            {"A": 1, "B": 1, "D": 2, "Q": 1, "b": 3, "h": 1}, {}, "-2.5", "-3.5"
        ),
        wrong_line=line + 2,
        **fields,
    )


def draft():
    h, b = symbols("h b")
    cost = r"K(Q, B) = \frac{A D}{Q} + \frac{h (Q - B)^{2}}{2 Q} + \frac{b B^{2}}{2 Q}"
    point = Counterexample({"theta": 1e-7, "t1": 2}, {"f(t)": "0.5*exp(-t**2) + 3"}, "4", "5")
    equations = (
        finding("1", 6, "skipped", cost, "definition"),
        finding("line 9", 9, "skipped", r"0 < B \le Q", "premise", is_inline=True),
        finding(
            "2",
            12,
            "proved",
            r"B = \frac{h Q}{h + b}",
            reason=POSITIVE,
            rests_on=("1", "line 9"),
            conditions=(Ne(h + b, 0),),
        ),
        finding("odd", 15, "unreadable", "", reason=r"line 15, column 7: unknown \foo", column=7),
        slip(rests_on=("1",)),
        finding(
            "4",
            26,
            "undecided",
            r"Q^* = \sqrt{\frac{2 A D}{h}}",
            reason="it inherits the slip in (3)",
            rests_on=("2", "3"),
        ),
        finding(
            "5",
            30,
            "undecided",
            r"S = \int_{0}^{t_1} f(t) e^{\theta t} \,dt",
            reason=UNFOUNDED,
            counterexample=point,
        ),
        finding(
            "6",
            34,
            "approximate",
            r"e^{\theta T} \approx 1 + \theta T",
            reason="it is right to order 1 in theta: the error is O(theta^2)",
            series_order=1,
        ),
        finding("7", 38, "proved", "Q - B = \\frac{b Q}{h + b}", reason=POSITIVE, rests_on=("2",)),
    )
    numbers = (
        NumberFinding("Q^*", "310.81", 310.8125, 2, FILE, 41),
        NumberFinding("B^*", "14.38", 13.3843, 2, FILE, 41),
    )
    return Audit(FILE, equations, numbers, title="An order quantity with planned backorders")
