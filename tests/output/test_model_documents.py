"""The derivation of a model file compiles, fits the page, and is proved when it is read back."""

import os
import re
from functools import cache

import pytest
import sympy as sp
from support import DATA, ROOT, needs, pdflatex

import ramp_sym
from ramp_sym.audit.marks import Mark
from ramp_sym.notation.typeset import typeset
from ramp_sym.output import outline
from ramp_sym.output.displays import Line, line_display

FOLDERS = (ROOT / "derivations" / "models", DATA / "models", DATA / "documents")
FILES = {path.stem: path for folder in FOLDERS for path in sorted(folder.glob("*.toml"))}
QUICK = ["linked-credit", "screening", "equality"]
CHECKED = [name for name in FILES if name in QUICK or "RAMP_SYM_SEEDS" in os.environ]


@cache
def document(name):
    return ramp_sym.latex(FILES[name])


def verdicts(text, name):
    equations = ramp_sym.verify_text(text, model=FILES[name]).equations
    return {e.tag: e.verdict for e in equations}


@pytest.mark.parametrize("name", CHECKED)
def test_every_equation_is_numbered_in_order_and_proved(name):
    count = len(re.findall(r"\\begin\{(equation|align)\}", document(name)))
    expected = [(str(number), "proved") for number in range(1, count + 1)]
    assert list(verdicts(document(name), name).items()) == expected


def test_a_slip_in_a_document_is_found():
    wrong = document("linked-credit").replace("- 2 G_{T}", "- 3 G_{T}", 1)
    assert list(verdicts(wrong, "linked-credit").values()).count("refuted") == 1


@needs("pdflatex")
@pytest.mark.parametrize("name", dict.fromkeys([*CHECKED, "long-names"]))
def test_nothing_is_overfull(name, tmp_path):
    assert "Overfull" not in pdflatex(document(name), tmp_path)


def test_what_regions_share_is_stated_once():
    text = document("linked-credit")
    closed = text.split("The named quantities")[1]
    assert closed.count("% ramp-sym: holding") == 1
    assert closed.count("% ramp-sym: earned") == closed.count("% ramp-sym: slope T") == 2
    assert r"\int" not in closed
    assert r"assume that $\theta \ne 0$" in text


def test_a_divisor_that_is_zero_in_the_example_is_named():
    assert re.search(r"as it has \$(k - \\theta|\\theta - k) = 0\$", document("coupled"))


def test_users_text_stays_text():
    text = document("long-names")
    assert r"\input" not in text
    assert text.count(r"\end{document}") == 1
    assert r"\emph{2-10\_net-30}" in text


@needs("pdflatex")
def test_long_parts_of_a_formula_break_and_keep_their_value(tmp_path):
    letters = sp.symbols("a1:25", real=True)
    long = sum(letter**2 for letter in letters)
    forms = [1 / (2 * long), sp.exp(long), sp.log(long) ** 2, sp.sqrt(long), abs(long - 1)]
    head = document("equality").split(r"\title")[0]
    displays = [line_display(Line("Z", form, Mark("skip")), typeset) for form in forms]
    body = "\n".join([head, r"\begin{document}", *displays, r"\end{document}"])
    assert "Overfull" not in pdflatex(body, tmp_path)
    for form in forms:
        claim = line_display(Line(typeset(form), form, Mark("identity")), typeset)
        assert ramp_sym.verify_text(claim).equations[0].verdict == "proved"


@pytest.mark.parametrize(
    ("name", "options", "count"),
    [
        ("linked-credit", {"quantity": "curvature", "branch": 2}, 1),
        ("linked-credit", {"quantity": "earned", "choose": "terms=credit"}, 2),
        ("backorders", {"quantity": "hessian"}, 1),
        ("implicit", {"quantity": "t1"}, 1),
        ("darzanou-skouri", {"quantity": "slope", "pay": "M2", "when": "mu <= t1 <= M2"}, 1),
    ],
)
def test_a_snippet_stands_alone(name, options, count):
    assert (
        list(verdicts(ramp_sym.latex(FILES[name], **options), name).values()) == ["proved"] * count
    )


def test_too_many_regions_are_refused(monkeypatch):
    monkeypatch.setattr(outline, "MOST_DISPLAYS", 5)
    with pytest.raises(ramp_sym.InputError, match=r"linked-credit\.toml: 2 regions need more"):
        ramp_sym.latex(FILES["linked-credit"])


def test_flags_that_do_not_fit_the_model_are_refused():
    with pytest.raises(ramp_sym.InputError, match="regions, not orderings"):
        ramp_sym.latex(FILES["backorders"], ordering="ii")
    with pytest.raises(ramp_sym.InputError, match="for a model file"):
        ramp_sym.latex(quantity="slope", when="t1 < mu")
    with pytest.raises(ramp_sym.InputError, match="need a quantity"):
        ramp_sym.latex(FILES["linked-credit"], choose="terms=cash")


def test_an_equality_gives_lagranges_conditions():
    text = document("equality")
    assert r"$G_{Q_1} = w_1 \lambda$ and $G_{Q_2} = w_2 \lambda$" in text
    assert not re.search(r"(?m)^G_.*= 0", text)
    assert "determinant" not in text


def test_only_the_alternative_with_an_equality_has_a_multiplier():
    model = ramp_sym.build_model(
        minimise="x + 2*y + fee/(x*y)",
        decide={"x": [0.1, 9], "y": [0.1, 9]},
        options={"load": {"full": {"fee": "1", "where": "x*y = K"}, "any": {"fee": "2"}}},
        parameters={"K": 3},
    )
    _, full, free = (text := ramp_sym.latex(model)).split(r"\subsection")
    assert r"$G_{x} = y \lambda$ and $G_{y} = x \lambda$" in full
    assert "lambda" not in free
    assert "first-order conditions are" in free
    assert {e.verdict for e in ramp_sym.verify_text(text, model=model).equations} == {"proved"}


@pytest.mark.parametrize(
    ("rate", "listed"),
    [
        ("k", ["k"]),
        ("k + g", ["g + k"]),
        ("1 + k", []),
        ("k*g", ["g", "k"]),
        ("decay", ["k"]),
        ("D", []),  # the model divides by it
        ("k - u", ["k - u"]),
        ("k + u", []),
    ],
)
def test_the_divisors_that_are_listed_are_those_that_may_be_zero(rate, listed):
    model = ramp_sym.build_model(
        minimise=f"(1 + integral(exp(-({rate})*x), x, 0, T))/T",
        decide={"Q": [0, 9], "u": [1, 2]},
        define={"T": "Q/D", "decay": "k*exp(-u)"},
        parameters={"k": 3, "g": 2, "D": 5},
    )
    opening = ramp_sym.latex(model).split(r"\section")[0]
    assert re.findall(r"\$([^$]*) \\ne 0\$", opening) == listed
