"""Damaged input gets a verdict or a refusal, and nothing else. RAMP_SYM_SEEDS lengthens the run."""

import os
import re
from contextlib import suppress
from random import Random

import pytest
from identities import FALSE, TRUE, lines
from notations import FALSE_NOTATION, TRUE_NOTATION
from support import EXAMPLE, EXAMPLES, marked, paper_equations

import ramp_sym
from ramp_sym.notation.formula import read_formula, symbols_named
from ramp_sym.notation.latex.source import expand
from ramp_sym.notation.latex.syntax import parse
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.unparse import unparse

SEEDS = range(int(os.environ.get("RAMP_SYM_SEEDS", 20)) // 10)
NOTATIONS = [line.split(";;")[-1] for line in lines(TRUE_NOTATION) + lines(FALSE_NOTATION)]
NOTATION_TEX = r"""
! \% \$ \div {,} \, \binom \det \begin{vmatrix} \end{vmatrix} \begin{array} \sum \prod \lim \to
\infty \dot \underbrace \cancel \color \mathbf \mathbb \rm \forall : \dv \pdv \dd \qty \eval \SI
\Big \rvert \log \arcsin \kern \choose \pm * i
"""
TEX = [
    r"{",
    r"}",
    r"(",
    r")",
    r"[",
    r"]",
    r"^",
    r"_",
    r"'",
    r"&",
    r"\\",
    r"=",
    r"+",
    r"-",
    r"/",
    r",",
    r".",
    r"|",
    r"0",
    r"1",
    r"99",
    r"d",
    r"e",
    r"t",
    r"x",
    r"I",
    r"D",
    r"S",
    r"f",
    r"\int",
    r"\frac",
    r"\sqrt",
    r"\left",
    r"\right",
    r"\ln",
    r"\max",
    r"\begin{cases}",
    r"\end{cases}",
    r"\begin{split}",
    r"\end{split}",
    r"\text",
    r"\mathrm",
    r"\partial",
    r"\le",
    r">",
    r"\in",
    r"\tag",
    r"\def",
    r"\input",
    r"$",
    r"#",
    r"\quad",
    r"∞",
    r"é",
    *NOTATION_TEX.split(),
]
PLAIN = [
    "(",
    ")",
    "^",
    "**",
    "*",
    "/",
    "-",
    "+",
    ".",
    ",",
    "0",
    "1",
    "99",
    "1e308",
    "e",
    "t",
    "x",
    "a",
    "exp",
    "log",
    "sqrt",
    "sin",
    '"',
    "'",
    "=",
    "[",
    "]",
    "{",
    "}",
    "\n",
    "#",
    "%",
    "μ",
    "nan",
    ";",
    "_",
]


def damaged(text, pieces, random):
    tokens = re.findall(r"\\[A-Za-z]+|.", text, re.DOTALL)
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(tokens))
        tokens[at : at + random.choice([0, 1, 1, 3])] = random.choice(
            [[], [f" {random.choice(pieces)} "], [random.choice(tokens)]]
        )
        tokens = tokens or ["x"]
    return "".join(tokens)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_latex_reader(seed):
    random = Random(seed)
    samples = [("identity", formula) for formula in lines(TRUE) + lines(FALSE) + NOTATIONS]
    samples += [pair for pair in paper_equations().values() if len(pair[1]) < 260] * 3
    verdicts = set()
    for _ in range(100):
        mark, formula = random.choice(samples)
        text = marked(mark, damaged(formula, TEX, random))
        text = random.choice([text] * 6 + [damaged(text, TEX, random), text.partition("\n")[2]])
        print(text)
        with suppress(ramp_sym.InputError):
            audit = ramp_sym.verify_text(text, time_limit=2)
            assert not any("algebra failed" in equation.reason for equation in audit.equations)
            verdicts |= {equation["verdict"] for equation in audit.as_dict()["equations"]}
    assert {"unreadable", "refuted"} <= verdicts


@pytest.mark.parametrize("seed", SEEDS)
def test_the_parser_gives_a_tree_or_a_refusal(seed):
    random, read = Random(seed), 0
    for _ in range(500):
        formula = random.choice(NOTATIONS)
        text = damaged(formula, TEX, random)
        print(text)
        try:
            tree = parse(expand(f"y + {text}", "formula", None))
        except (Unreadable, ramp_sym.InputError):
            continue
        read += bool(unparse(tree))
    assert 50 < read < 450


@pytest.mark.parametrize("seed", SEEDS)
def test_the_formula_reader(seed):
    random, read = Random(seed), 0
    for _ in range(500):
        text = damaged(
            random.choice(["a*exp(b*t)", "3e^(4.5t)", "a/(1 + t^2) - sqrt(b t)"]), PLAIN, random
        )
        print(text)
        with suppress(ramp_sym.InputError):
            read += read_formula(text, symbols_named("a", "b", "t")) is not None
    assert 0 < read < 500


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.filterwarnings("ignore::ramp_sym.AssumptionWarning")
@pytest.mark.filterwarnings("ignore::ramp_sym.InputWarning")
def test_scenario_and_csv_files(seed, tmp_path):
    random, path, solved = Random(seed), tmp_path / "file", 0
    scenarios = [
        re.sub("#.*", "", text) for text in (EXAMPLE, (EXAMPLES / "trapezoid.toml").read_text())
    ]
    for _ in range(60):
        is_csv = random.random() < 0.3
        text = damaged(
            (EXAMPLES / "offers.csv").read_text() if is_csv else random.choice(scenarios),
            PLAIN,
            random,
        )
        print(text)
        path.write_text(text, encoding="utf-8")
        with suppress(ramp_sym.InputError):
            solved += bool(ramp_sym.compare(file=path) if is_csv else ramp_sym.solve(path))
    assert 0 < solved < 60
