"""The formulas of Darzanou and Skouri (2011), and the same formulas in other hands."""

import re

import numpy as np
import oracle
import pytest
import sympy
from support import PAPER, check, paper_equations

import ramp_sym

ORDERING = "% ramp-sym: assume M1 <= mu < M2 < T"
EQUATIONS = paper_equations()


def test_37_are_proved_and_the_two_errata_refuted(paper_audit):
    verdicts = {e.tag: e.verdict for e in paper_audit.equations if e.verdict != "proved"}
    assert verdicts == {"4.12": "skipped", "4.16": "refuted", "4.29": "skipped", "4.35": "refuted"}
    assert len(paper_audit.equations) == 41
    assert paper_audit.ok


@pytest.mark.parametrize(
    ("tag", "wrong", "right"),
    [
        ("4.16", r"p I_e f'(t_{1,2}) \int", r"\frac{p I_e f'(t_{1,2})}{f(t_{1,2})} \int"),
        ("4.35", "C_p I_c", r"C_p I_c e^{-\theta M_2}"),
    ],
)
def test_corrections_point_at_the_term_and_are_proved(paper_audit, tag, wrong, right):
    correction = paper_audit.equation(tag).correction
    assert correction.wrong_term.startswith(wrong)
    assert correction.right_term.startswith(right)
    assert check(EQUATIONS[tag][0], correction.formula, ORDERING).verdict == "proved"


@pytest.mark.parametrize("tag", ["4.16", "4.35"])
def test_counterexamples_agree_with_finite_differences(paper_audit, tag):
    example = paper_audit.equation(tag).counterexample
    v, pay = example.parameters, int(example.pay[1])
    f, beta = (
        sympy.lambdify(name, sympy.parse_expr(example.functions[key]))
        for key, name in (("f(t)", "t"), ("beta(x)", "x"))
    )
    step = 1e-4
    low, middle, high = (
        oracle.costs(
            v["t1"] + k * step, pay, v, lambda t: f(np.minimum(t, v["mu"])), beta, cuts=[v["mu"]]
        )["total_cost"]
        for k in (-1, 0, 1)
    )
    assert (low - 2 * middle + high) / step**2 == pytest.approx(float(example.derived), rel=1e-5)
    assert float(example.printed) != pytest.approx(float(example.derived), rel=1e-3)
    assert v["M1"] <= v["mu"] < v["M2"] < v["T"]
    assert v["c4"] > v["Cp"]
    if tag == "4.16":
        assert (high - low) / (2 * step) == pytest.approx(0, abs=1e-5)


def test_the_erratum_mark_changes_the_status_and_never_the_verdict():
    mark, formula = EQUATIONS["4.35"]
    unmarked = check(mark.removesuffix("; erratum"), formula, ORDERING)
    assert (unmarked.verdict, unmarked.as_marked) == ("refuted", False)
    mark, formula = EQUATIONS["4.34"]
    accused = check(mark + "; erratum", formula, ORDERING)
    assert (accused.verdict, accused.as_marked) == ("proved", False)


def test_a_slip_is_traced_into_the_equations_that_use_it():
    audit = ramp_sym.verify_text(PAPER.replace(r"(M_1 - t_1) \int_0", r"(M_2 - t_1) \int_0"))
    wrong = {e.tag for e in audit.equations if e.verdict == "refuted"}
    assert wrong == {"4.2", "4.3", "4.11", "4.16", "4.35"}
    assert "(4.2)" in audit.equation("4.3").reason
    assert audit.equation("4.2").correction.right_term == "M_1"


def test_an_unreadable_equation_leaves_the_others_checked():
    audit = ramp_sym.verify_text(PAPER.replace("I_{T2,1}(t_1) = p", r"I_{T2,1}(t_1) = \foo p"))
    others = {e.tag: e.verdict for e in audit.equations if e.verdict not in ("proved", "skipped")}
    assert others == {
        "4.5": "unreadable",
        "4.6": "undecided",
        "4.11": "undecided",
        "4.16": "refuted",
        "4.35": "refuted",
    }
    assert (audit.equation("4.5").line, audit.equation("4.5").column) == (79, 17)


EARLY = "when t1 <= mu"
RIGHT = [
    (f"holding_cost; {EARLY}", r"H = \frac{c_1}{\theta} \int_0^{t_1} f(x) (e^{\theta x} - 1) dx"),
    (f"holding_cost; {EARLY}", r"c_1 \int_0^{t_1} \int_0^{t_1 - t} f(t + s) e^{\theta s} ds\,dt"),
    ("holding_cost", r"HC = c_1 \int_0^{t_1} I(t)\,dt"),
    ("holding_cost", r"HC = c_1 \int_0^{t_1} I\,dt"),
    (
        "deterioration_cost",
        r"c_3 \theta \int_0^{t_1} I(t)\,dt = c_3 \left(S - \int_0^{t_1} D(t) dt\right)",
    ),
    ("shortage_cost", r"c_2 \int_{t_1}^T (T - t) D(t) \beta(T - t)\,dt"),
    ("order_quantity", "Q = I(0) - I(T)"),
    ("order_quantity", r"\text{Order quantity} = I(0) - I(T)"),
    ("order_quantity", "Q^{(1)} = I(0) - I(T)"),
    (
        f"order_level; {EARLY}",
        r"S = \frac{f(t_1) e^{\theta t_1} - f(0)}{\theta} - \frac{1}{\theta} \int_0^{t_1} f'(x) e^{\theta x} dx",
    ),
    (
        "lost_sales_cost; when mu < t1",
        r"c_4 f(\mu) \left[ (T - t_1)(1 - \beta(T - t_1)) + \int_0^{T - t_1} x \beta'(x) dx \right]",
    ),
    ("lost_sales_cost; when mu < t1", r"-c_4 f(\mu) \int_0^{T - t_1} \int_0^y \beta'(x) dx\,dy"),
    ("interest_earned; pay M1", r"p I_e \int_0^{t_1} (\max(t_1, M_1) - x) D(x) dx"),
    ("interest_charged; pay M2; when t1 <= M2", "P = 0"),
    (
        "inventory; when t1 <= mu",
        r"I(t) = \int_t^{t_1} f(x) e^{\theta(x - t)} dx, \quad t \in [0, t_1]",
    ),
    (
        "inventory; when mu <= t",
        r"I(t) = \frac{f(\mu)}{\theta} (e^{\theta(t_1 - t)} - 1) \quad (t \le t_1)",
    ),
    ("stock_ode", r"Q'(t) = -\theta Q(t) - D(t), \quad 0 \le t \le t_1, \quad Q(t_1) = 0"),
    ("stock_ode; when t <= mu", r"dI/dt + \theta I + f(t) = 0"),
    (f"order_level; {EARLY}; assume theta = 0", r"S = \int_0^{t_1} f(x) dx"),
    ("order_level; when t1 = mu", r"S = \int_0^{\mu} f(x) e^{\theta x} dx"),
    (
        "interest_charged; pay M1; when M1 = mu < t1",
        r"C_p (1-r) I_c f(M_1) \int_\mu^{t_1} \frac{e^{\theta(t_1 - t)} - 1}{\theta} dt",
    ),
    ("purchase_cost; assume r = 0", "C_p (I(0) - I(T))"),
    ("demand", r"D(t) = f(\min(t, \mu))"),
]
WRONG = [
    ("holding_cost", r"H = \frac{c_1}{\theta} \int_0^{t_1} f(x) (e^{\theta x} - 1) dx"),
    ("purchase_cost", "C_p (I(0) - I(T))"),
    ("stock_ode", r"I'(t) - \theta I(t) = -D(t)"),
    ("stock_ode", r"I'(t) + \theta I(t) = -D(t), \quad 0 \le t \le T"),
    ("shortage_ode", r"I'(t) = -D(t) \beta(t)"),
    ("demand", r"D(t) = \begin{cases} f(t) & t < t_1 \\ f(\mu) & t \ge t_1 \end{cases}"),
    ("demand", r"D(t) = \begin{cases} f(t) & t < T \\ f(\mu) & t \ge \mu \end{cases}"),
    ("lost_sales_cost; when mu < t1", r"c_4 f(\mu) \int_{t_1}^T (1 - \beta(t)) dt"),
]


@pytest.mark.parametrize(("mark", "formula"), RIGHT)
def test_other_shapes_are_proved(mark, formula):
    finding = check(mark, formula)
    assert finding.verdict == "proved", finding.reason


@pytest.mark.parametrize(("mark", "formula"), WRONG)
def test_a_formula_must_hold_on_every_open_branch(mark, formula):
    finding = check(mark, formula)
    assert finding.verdict == "refuted", finding.reason
    if finding.correction:
        assert check(mark, finding.correction.formula).verdict == "proved"
    else:
        assert finding.reason


def test_a_curvature_without_its_root_mark_is_refuted():
    mark, formula = EQUATIONS["4.14"]
    bare = formula.replace("t_{1,1}", "t_1").replace("TC_{1,1}", "TC")
    assert check(mark.split("; root")[0], bare, ORDERING).verdict == "refuted"


@pytest.mark.parametrize(
    ("mark", "formula", "reason"),
    [
        ("demand", r"D(t) = \begin{cases} f(t) & t < \mu \end{cases}", "no row"),
        ("order_level; when t1 < mu < t1", "S = 1", "contradict"),
        ("order_level; when t1 <= mu", r"S \approx \int_0^{t_1} f(x) (1 + \theta x) dx", "order 1"),
    ],
)
def test_what_cannot_be_decided_says_why(mark, formula, reason):
    finding = check(mark, formula)
    assert finding.verdict == "undecided"
    assert reason in finding.reason


@pytest.mark.parametrize(
    ("series", "order"),
    [
        ("1", 0),
        (r"1 + \theta x", 1),
        (r"1 + \theta x + \theta^2 x^2/2", 2),
        (r"2 + \theta x", None),
    ],
)
def test_a_series_cut_short_is_told_its_order(series, order):
    finding = check(f"order_level; {EARLY}", rf"S = \int_0^{{t_1}} f(x) ({series}) dx")
    assert (finding.verdict, finding.series_order) == ("refuted", order)
    assert (f"order {order}" in finding.reason) == (order is not None)


def test_an_unknown_symbol_is_named_with_the_nearest_known_one():
    finding = check("purchase_cost; pay M2", "C_q (I(0) - I(T))")
    assert finding.verdict == "unreadable"
    assert re.search("unknown symbol C_q.*nearest.*C_p", finding.reason)


def test_an_authors_own_letters_are_read_and_kept_in_the_correction():
    notation = (
        r"% ramp-sym: write h for c1; write \tau for t1; write R for f; write \alpha for theta"
    )
    formula = r"\frac{h}{\alpha} \int_0^{\tau} R(x) (e^{\alpha x} - 1) dx"
    assert check(f"holding_cost; {EARLY}", formula, notation).verdict == "proved"
    slip = check(r"holding_cost; when \tau <= mu", formula.replace(r"^{\tau}", r"^{\mu}"), notation)
    assert slip.correction.right_term == r"\tau"


def test_the_latest_definition_counts():
    names = r"\[ K = c_2 \] \[ K = c_1 \] \[ g(y) = e^{\theta y} - 1 \]"
    formula = r"\frac{K}{\theta} \int_0^{t_1} f(x) g(x) dx"
    assert check(f"holding_cost; {EARLY}", formula, names).verdict == "proved"
    assert check(f"holding_cost; {EARLY}", formula, names + r"\[ K = c_3 \]").verdict == "refuted"


def test_pieces_of_the_inventory_level_are_used_each_on_its_own_range():
    pieces = r"""
    \[ I(t) = \int_t^{t_1} D(x) e^{\theta(x - t)} dx, \quad 0 \le t \le t_1 \]
    \[ I(t) = -\int_{t_1}^t D(x) \beta(T - x) dx, \quad t_1 \le t \le T \]"""
    assert check("order_quantity", "Q = I(0) - I(T)", pieces).verdict == "proved"
    assert (
        check("order_quantity", "Q = I(0) - I(T)", pieces.replace("(x - t)", " t")).verdict
        == "refuted"
    )


def test_names_that_define_each_other_do_not_hang():
    assert check("order_level", "S = A", r"\[ A = B \] \[ B = A \]").verdict == "undecided"
