"""Random slips and random rewrites of the paper's formulas, labelled by independent quadrature."""

import os
import re
from random import Random

import numpy as np
import oracle
import pytest
import sympy
from support import check, marked, paper_equations
from sympy import Dummy, Integral

from ramp_sym.audit.manuscript import read_manuscript
from ramp_sym.audit.reader import Reader
from ramp_sym.audit.statement import Statement
from ramp_sym.notation.typeset import typeset
from ramp_sym.paper.audit.subject import Paper
from ramp_sym.paper.symbols import M2, T, mu
from ramp_sym.proof.integrals import peel

SEEDS = range(int(os.environ.get("RAMP_SYM_SEEDS", 40)))
ORDERING = "% ramp-sym: assume M1 <= mu < M2 < T"
# Those that use no earlier name, are right as printed, and have one side.
FORMULAS = {
    tag: (mark, re.sub(r"\\(begin|end)\{split\}|&|\\\\|\{\}", " ", body))
    for tag, (mark, body) in paper_equations().items()
    if "erratum" not in mark
    and "when" in mark
    and not re.search(r"=.*(C_\{A|C_[12]\()", body, re.DOTALL)
}
POINT = {
    "c1": 2.3,
    "c2": 11.1,
    "c3": 4.7,
    "c4": 19.3,
    "Cp": 8.9,
    "p": 14.2,
    "Ie": 0.11,
    "Ic": 0.17,
    "r": 0.07,
    "theta": 0.43,
}
POINT |= {"M1": 0.21, "mu": 0.47, "M2": 0.68, "T": 1.13, "t1": 0.83}
FUNCTIONS = {
    "f": lambda t: 2 + np.sin(3 * t) + t**3,
    "f'": lambda t: 3 * np.cos(3 * t) + 3 * t**2,
    "beta": lambda x: 1 / (1 + x / 4 + x**2 / 9),
    "beta'": lambda x: -(1 / 4 + 2 * x / 9) / (1 + x / 4 + x**2 / 9) ** 2,
}
SLIPS = [
    (r"(?<=\s)\+(?=\s)", "-"),
    (r"(?<=\s)-(?=\s)", "+"),
    (r"e\^\{-", "e^{"),
    ("M_1", "M_2"),
    ("M_2", "M_1"),
    (r"\\mu", "t_1"),
    (r"\^\{t_1\}", "^{T}"),
    (r"int_0", "int_{M_1}"),
    (r"\\beta'", r"\\beta"),
    (r"\\beta\(", r"\\beta'("),
    (r"\(1-r\)", ""),
    ("c_2", "c_3"),
    ("I_e", "I_c"),
    (r"T-([tx])", r"\1"),
    (r"\\theta (?=[etx(])", ""),
    (r"(c_\d|p I_e|C_p)", r"(1 + 10^{-30}) \1"),
]


def read(mark, formula):
    manuscript = read_manuscript(marked(mark, formula), "test", Paper())
    (equation,) = manuscript.equations
    statement = Statement(Reader(manuscript), equation, equation.mark)
    return statement.value(statement.formulas[0])


def number(expr):
    return float(oracle.value(expr, POINT, FUNCTIONS))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_slip_is_refuted_and_corrected_in_place(seed):
    random = Random(seed)
    mark, formula = FORMULAS[random.choice(sorted(FORMULAS))]
    start = [m.end() for m in re.finditer(r"\s=\s", formula)][1 if "root" in mark else 0]
    options = [
        [(m, new) for m in re.finditer(old, formula) if m.start() >= start] for old, new in SLIPS
    ]
    match, new = random.choice(random.choice([found for found in options if found]))
    slipped = formula[: match.start()] + match.expand(new) + formula[match.end() :]

    visible = read(mark, slipped.replace("10^{-30}", "1"))
    assert number(visible) != pytest.approx(number(read(mark, formula)), rel=1e-9)
    finding = check(mark, slipped, ORDERING)
    assert finding.verdict == "refuted", slipped
    assert finding.correction.local, slipped
    corrected = finding.correction.formula.replace("10^{-30}", "1")  # a tiny slip would not show
    assert number(read(mark, corrected)) == pytest.approx(number(read(mark, formula)))


def substituted(body, x, a, b, random):
    y = Dummy(random.choice("uvwz") + str(len(body.atoms(Integral))), real=True)
    old, new_ends = random.choice(
        [(y, (a, b)), (T - y, (T - a, T - b)), (y + mu, (a - mu, b - mu)), (2 * y, (a / 2, b / 2))]
    )
    return Integral(body.xreplace({x: old}) * old.diff(y), (y, *new_ends))


def split(body, x, a, b, random):
    cut = random.choice([M2, T / 3, (a + b) / 2])
    return Integral(body, (x, a, cut)) - Integral(body, (x, b, cut))


def by_parts(body, x, a, b, random):
    if body.has(Integral) or "'" in str(body):
        return split(body, x, a, b, random)
    return (b - a) * body.xreplace({x: b}) - Integral((x - a) * body.diff(x), (x, a, b))


def swapped(body, x, a, b, random):
    for inner in (g for g in sympy.Mul.make_args(body) if isinstance(g, Integral)):
        kernel, y, low, high = peel(inner)
        if (limits := {(x, b): (x, a, y), (a, x): (x, y, b)}.get((low, high))) and not kernel.has(
            x
        ):
            return Integral(kernel * Integral(body / inner, limits), (y, a, b))
    return substituted(body, x, a, b, random)


def done(body, x, a, b, random):
    if body.atoms(sympy.Function) - body.atoms(sympy.exp) or body.has(Integral):
        return swapped(body, x, a, b, random)
    return sympy.integrate(body, (x, a, b), conds="none")


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rewrite_that_keeps_the_value_is_proved(seed):
    random = Random(seed)
    mark, formula = FORMULAS[
        random.choice([t for t in sorted(FORMULAS) if r"\int" in FORMULAS[t][1]])
    ]
    original = rewritten = read(mark, formula)
    for _ in range(3):
        if integrals := sorted(rewritten.atoms(Integral), key=str):
            old, rule = (
                random.choice(integrals),
                random.choice([substituted, split, by_parts, swapped, done]),
            )
            rewritten = rewritten.xreplace({old: rule(*peel(old), random)})

    text = typeset(rewritten)
    assert number(read(mark, text)) == pytest.approx(number(original), rel=1e-10)
    assert check(mark, text, ORDERING).verdict == "proved", text
