"""Any model's names are set well, and are read back as themselves."""

from random import Random

import pytest
import sympy

from ramp_sym.notation.latex.reading import read_latex
from ramp_sym.notation.names import canonical, name_tex
from ramp_sym.notation.term_order import Style
from ramp_sym.notation.typeset import Typesetter
from ramp_sym.proof.functions import symbol

SET_AS = {
    "t1": "t_1",
    "td": "t_d",
    "Cp": "C_p",
    "I_e": "I_e",
    "hr": "h_r",
    "mu": r"\mu",
    "lambda": r"\lambda",
    "theta_r": r"\theta_r",
    "theta12": r"\theta_{12}",
    "c_theta": r"c_{\theta}",
    "c_loss": r"c_{\mathrm{loss}}",
    "TC": r"\mathit{TC}",
    "delay": r"\mathrm{delay}",
    "price2": r"\mathrm{price}_2",
    "lost_sales": r"\mathrm{lost\_sales}",
    "cost_of_stock": r"\mathrm{cost\_of\_stock}",
}
AWKWARD = ["pi", "e", "E", "I", "D", "S", "d", "t", "h", "r", "C", "p", "T", "beta", "all", "C_p"]
AWKWARD += ["dt", "to", "m_u", "a1b", "Q_max", "unitCost", "x_1_2", "ln", "t_d1"]


@pytest.mark.parametrize("name", SET_AS)
def test_a_name_is_set_as_an_author_would(name):
    assert name_tex(name) == SET_AS[name]


@pytest.mark.parametrize("known", ["Cp", "C_p"])
@pytest.mark.parametrize("written", ["C_p", "C_{p}", "Cp", r"C_{\mathrm{p}}"])
def test_spellings_are_one_name(written, known):
    assert read_latex(written, {known}) == symbol(known)
    assert canonical(written.replace(r"\mathrm", ""), {known}) == known


def test_letters_with_an_index_do_not_spell_a_greek_name():
    assert canonical("m_u", {"mu"}) == "m_u"
    assert canonical("mu", {"m_u"}) == "mu"


@pytest.mark.parametrize("seed", range(40))
def test_what_is_set_is_read_back(seed):
    random = Random(seed)
    names = frozenset(random.sample([*SET_AS, *AWKWARD], 30))
    a, b, c, d, *others = map(symbol, random.sample(sorted(names), 12))
    expr = sympy.pi * a * (b - c) * sympy.exp(a * d) + sympy.Mul(*others) / d + sympy.E * b**2
    text = Typesetter(style=Style(names=names))(expr)
    assert read_latex(text, names) == expr, text


def test_a_style_orders_the_factors():
    h, a, cycle = map(symbol, ("h", "a", "L"))
    assert Typesetter(style=Style(costs=("h",), times=("L",)))(cycle * a * h) == "h a L"
