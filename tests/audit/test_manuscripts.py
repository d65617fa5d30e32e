"""Manuscripts as authors type and save them."""

import re

import pytest
from support import EXAMPLES, PAPER, check, marked

import ramp_sym
from ramp_sym import InputError

MARK = "% ramp-sym: identity\n"
DISPLAYS = [
    r"\begin{equation} (a+b)^2 = a^2 + 2ab + b^2. \end{equation}",
    r"\begin{equation*} (a+b)^2 = a^2 + 2ab + b^2, \end{equation*}",
    r"$$ (a+b)^2 = a^2 + 2ab + b^2 \eqno(3) $$",
    r"\begin{align} (a+b)^2 &= a^2 + 2ab \nonumber \\ &\quad + b^2 \end{align}",
    r"\begin{align*} (a+b)^2 &= (a+b)(a+b) \\[2pt] &= a^2 + 2ab + b^2 \\ \end{align*}",
    r"\begin{align} (a+b)^2 ={}& (a + b) \notag \\ & \times (a + b) \end{align}",
    r"\begin{align} (a+b)^2 &= a^2 + \nonumber \\ & + 2ab + b^2 \end{align}",
    r"\begin{align*} (a+b)^2 &= 2 \left[ a^2/2 + ab \right. \\ & \left. + b^2/2 \right] \end{align*}",
    r"\begin{align*} (a+b)^2 &= (a+b)(a+b) \\ \intertext{and so} &= a^2 + 2ab + b^2 \end{align*}",
    r"\begin{eqnarray} (a+b)^2 & = & a^2 + 3ab \nonumber \\ & & {} - ab + b^2 \end{eqnarray}",
    r"\begin{eqnarray*} \lefteqn{(a+b)^2} \\ & = & a^2 + 2ab + b^2 \end{eqnarray*}",
    r"\begin{gather} (a+b)^2 = a^2 \nonumber \\ + 2ab + b^2 \end{gather}",
    r"\begin{multline} (a+b)^2 = a^2 \\ + 3ab \\ - ab + b^2 \end{multline}",
    r"\begin{multline*} (a+b)^2 \\ = a^2 + 2ab + b^2 \end{multline*}",
    r"\begin{equation}\begin{aligned} (a+b)^2 &= a^2 \\ &+ 2ab + b^2 \end{aligned}\end{equation}",
    r"\begin{alignat}{2} (a+b)^2 &= a^2 + 2ab && + b^2 \end{alignat}",
    r"\[ \begin{array}{rcl} (a+b)^2 &=& a^2 + 2ab \\ && + b^2 \end{array} \]",
    "\\[ (a+b)^2 = a^2 % the first term\n + 2ab + b^2 \\]",
]


@pytest.mark.parametrize("display", DISPLAYS)
def test_every_display_is_read_whole(display):
    (right,) = ramp_sym.verify_text(MARK + display).equations
    assert right.verdict == "proved", right.reason
    before, _, after = display.rpartition("b")
    (wrong,) = ramp_sym.verify_text(MARK + before + "c" + after).equations
    assert wrong.verdict == "refuted"


def test_equations_are_named_by_tag_label_or_number():
    text = (
        MARK
        + r"""
    \begin{equation} a = a \end{equation}
    Inline $x$$y$ and a price of \$5.
    \begin{align} b &= b \label{eq:b} \\ c &= c \nonumber \\ -d &= -d \\ e &= e \tag{$\star$} \end{align}
    \begin{subequations} \begin{gather} g = g \\ h = h \end{gather} \end{subequations}
    \numberwithin{equation}{section} \section{One} \section*{Aside} \section{Two}
    \begin{equation} k = k \end{equation}
    \begin{verbatim} \[ not = this \] \end{verbatim} \iffalse \[ nor = this \] \fi
    \end{document} \[ nor = this \]"""
    )
    tags = [equation.tag for equation in ramp_sym.verify_text(text).equations]
    assert tags == ["1", "eq:b", "line 5", "3", r"$\star$", "4a", "4b", "2.1"]


def test_a_second_column_of_align_is_never_a_factor():
    (two,) = ramp_sym.verify_text(MARK + r"\begin{align} a &= a & b &= b \end{align}").equations
    assert (two.verdict, two.latex) == ("proved", r"a = a, \qquad b = b")
    (one,) = ramp_sym.verify_text(MARK + r"\begin{align} |a| &= a && a > 0 \end{align}").equations
    assert one.verdict == "proved"


def test_a_mark_inside_align_belongs_to_the_next_row():
    text = "\\begin{align}\na &= b \\\\\n" + MARK + "c &= c\n\\end{align}"
    found = [(e.verdict, e.line) for e in ramp_sym.verify_text(text).equations]
    assert found == [("skipped", 1), ("proved", 4)]


def test_macros_with_arguments():
    preamble = r"""
    \newcommand{\dd}{\,\mathrm{d}} \newcommand\Int[3][0]{\int_{#1}^{#2} #3 \dd x}
    \def\ex#1{\mathrm{e}^{#1}} \def\ratio#1/#2;{\frac{#1}{#2}} \let\th\theta
    \providecommand{\dd}{wrong} \newcommand{\be}{\begin{equation}} \def\ee{\end{equation}}
    \let\oldfrac\frac \renewcommand{\frac}[2]{\oldfrac{#1}{#2}}
    \newenvironment{shown}{\begin{equation*}}{\end{equation*}}"""
    text = (
        f"{preamble}\n{MARK}" + r"\be \Int{T}{\ex{\th x}} = \ratio \ex{\th T} - 1/\th; \ee"
        f"\n{MARK}" + r"\begin{shown} \Int[1]{2}{x} = \frac32 \end{shown}"
    )
    assert [e.verdict for e in ramp_sym.verify_text(text).equations] == ["proved", "proved"]


def test_input_files_are_read_and_errors_name_them(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "macros.tex").write_text(r"\newcommand{\two}{2}")
    (tmp_path / "body.tex").write_text(
        "\n" + marked("identity", r"\two = 1 + 1") + marked("identity", r"\foo = 1")
    )
    main = tmp_path / "main.tex"
    main.write_text(
        "\\documentclass{article}\\input{glyphtounicode}\\input{parts/macros}\n\\begin{document}\\input body\n\\end{document}"
    )
    right, wrong = ramp_sym.verify(main).equations
    assert right.verdict == "proved"
    assert (wrong.verdict, wrong.file, wrong.line, wrong.column) == (
        "unreadable",
        str(tmp_path / "body.tex"),
        5,
        4,
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    text = "Café\n" + marked("identity", "µ × 2 = 2 \\mu")
    (tmp_path / "a.tex").write_bytes(text.replace("\n", newline).encode(encoding))
    (finding,) = ramp_sym.verify(tmp_path / "a.tex").equations
    assert (finding.verdict, finding.line) == ("proved", 3)


def test_one_stray_byte_does_not_spoil_a_utf_8_file(tmp_path):
    (tmp_path / "a.tex").write_bytes(b"% caf\xe9\n" + marked("identity", "θ = \\theta").encode())
    assert ramp_sym.verify(tmp_path / "a.tex").equations[0].verdict == "proved"


def test_an_equation_editors_braces():
    formula = (
        r"T{{C}_{1}}({{t}_{1}})={{c}_{1}}\int\limits_{0}^{{{t}_{1}}}{{{e}^{-\theta t}}\left[ "
        r"\int\limits_{t}^{{{t}_{1}}}{f\left( x \right){{e}^{\theta x}}dx} \right]dt}"
    )
    first = marked("holding_cost; when t1 <= mu", formula)
    assert (
        check("holding_cost; when t1 ≤ μ", r"H=T{{C}_{1}}\left( {{t}_{1}} \right)", first).verdict
        == "proved"
    )


BOMB = "".join(
    rf"\def\m{chr(98 + i)}{{\m{chr(97 + i)}\m{chr(97 + i)}\m{chr(97 + i)}}}" for i in range(20)
)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Only prose.", "nothing to check"),
        (r"\[ y = x \]", "nothing to check"),
        (r"\def\a{\a} \a", "line 1: the macro .* includes itself"),
        (r"\newcommand{\a}[1]{\b{#1#1}} \newcommand{\b}[1]{\a{#1}} \a x", "limit"),
        (r"\def\ma{x}" + BOMB + r"\mu", "limit"),
        (r"\input{missing}", "cannot find missing"),
        (marked("slop", "x"), "line 1: .*did you mean slope"),
        (marked("slope; pay M3", "x"), "M1 or M2"),
        (marked("slope; when t1", "x"), "expected a condition"),
        (marked("slope; when t1 < mue", "x"), "mue.*did you mean mu"),
        (marked("pay M1", "x"), "names no quantity"),
        (marked("write h for c9", "x"), "no c9"),
        (MARK + marked("slope", "x"), "no displayed equation stands between"),
        (marked("identity", "x = x") + MARK, "line 3: no displayed equation follows"),
        (marked("identity", "(" * 500 + "x" + ")" * 500 + "= x"), "limit"),
        (marked("identity", "{" * 5000 + "x" + "}" * 5000 + "= x"), "limit"),
        (marked("identity", r"\int_0^1 " * 300 + "x" + " dx" * 300 + "= x"), "limit"),
        (marked("identity", "x + " * 20000 + "x = x"), "limit"),
        (MARK + r"\begin{align*} x &= x" + r" \\ & + x" * 20000 + r"\end{align*}", "limit"),
        (marked("identity", "9^{9^{9^9}} = 1"), "limit"),
        (marked("identity", "e^{e^{e^{e^9}}} = 1"), "limit"),
        ("x" * 2_000_001, "limit"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_manuscripts_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        ramp_sym.verify_text(text)


def test_a_file_that_includes_itself_is_refused(tmp_path):
    (tmp_path / "a.tex").write_text(r"\input{b}")
    (tmp_path / "b.tex").write_text("\n" + r"\input{a.tex}")
    with pytest.raises(InputError, match=r"b\.tex: line 2: a\.tex includes itself"):
        ramp_sym.verify(tmp_path / "a.tex")


@pytest.fixture(scope="module")
def identified():
    return ramp_sym.verify_text(re.sub("% ramp-sym:.*\n", "", PAPER))


def test_the_unmarked_paper_is_recognised(identified, paper_audit):
    for found, known in zip(identified.equations, paper_audit.equations, strict=True):
        assert (found.tag, found.quantity, found.verdict) == (
            known.tag,
            known.quantity,
            known.verdict,
        )
    assert [e.tag for e in identified.equations if e.identified == "near miss"] == ["4.16", "4.35"]
    assert identified.equation("4.35").correction.wrong_term == "C_p I_c"
    assert identified.equation("4.15").mark == "slope; pay M1; when M1 < t1 <= mu"


def test_the_marked_copy_adds_only_comments_and_gives_the_same_verdicts(identified):
    assert re.sub("% ramp-sym:.*\n", "", identified.marked_copy) == re.sub(
        "% ramp-sym:.*\n", "", PAPER
    )
    again = ramp_sym.verify_text(identified.marked_copy).equations
    assert [e.verdict for e in again] == [e.verdict for e in identified.equations]
    assert not any(e.identified for e in again)


@pytest.mark.parametrize(
    "formula",
    [
        r"W = \int_0^{t_1} I(t)\,dt",  # holding, without its price
        r"W = \frac{c_1}{T} \int_0^{t_1} I(t)\,dt",  # per unit of time
        r"W = \int_0^{t_1} f(x)\,dx",  # units sold
        r"W = c_1 + c_3 \theta",
        r"W = p \int_0^{t_1} D(x)\,dx",  # revenue
        r"W = C_p S",
    ],
)
def test_an_unmarked_formula_of_another_meaning_is_not_refuted(formula):
    audit = ramp_sym.verify_text(marked("identity", "x = x") + rf"\[ {formula} \]", identify=True)
    assert audit.equations[1].verdict in ("skipped", "undecided")


def test_an_unmarked_series_is_a_near_miss_with_its_order():
    series = r"\[ S = \int_0^{t_1} f(x) (1 + \theta x) dx \]"
    (found,) = ramp_sym.verify_text(series, identify=True).equations
    assert (found.quantity, found.identified, found.series_order) == ("order_level", "near miss", 1)


def test_formulas_are_checked_against_an_authors_own_model():
    weibull = EXAMPLES / "weibull.toml"
    level = r"S = a \int_0^{t_1} e^{b x + \alpha x^k} dx"
    assert check("order_level; when t1 <= mu", level, model=weibull).verdict == "proved"
    assert check("stock_ode", r"I'(t) + \theta(t) I(t) = -D(t)", model=weibull).verdict == "proved"
    assert (
        check(
            "deterioration_cost", r"c_3 \int_0^{t_1} \alpha k t^{k-1} I(t) dt", model=weibull
        ).verdict
        == "proved"
    )
    cut = check(
        "order_level; when t1 <= mu",
        r"S = a \int_0^{t_1} e^{b x} (1 + \alpha x^k) dx",
        model=weibull,
    )
    assert (cut.verdict, cut.series_order) == ("refuted", 1)
    (found,) = ramp_sym.verify_text(rf"\[ {level} \]", model=weibull).equations
    assert found.mark == "order_level; when t1 <= mu"


def test_conditions_name_no_bound_variable():
    formula = r"c_2 \int_{t_1}^T (T - x) D(x) \beta(T - x) dx"
    finding = check("shortage_cost", formula, model=EXAMPLES / "logistic.toml")
    assert finding.verdict == "proved"
    conditions = finding.as_dict()["conditions"]
    assert conditions and not any("x" in condition for condition in conditions)


def test_without_credit_the_total_cost_is_the_operating_cost():
    formula = r"TC = (c_1 + c_3 \theta) \int_0^{t_1} I(t) dt - c_2 \int_{t_1}^T I(t) dt"
    assert check("total_cost", formula, model=EXAMPLES / "no_credit.toml").verdict == "proved"
    assert check("total_cost", formula).verdict == "refuted"
