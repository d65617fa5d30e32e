"""Every part of a statement on a model file counts: equalities, left sides, ranges and signs."""

import pytest
from model_manuscripts import model_path
from support import DATA, check, marked

import ramp_sym


def cases(text):
    """Each line is `verdict :: model :: mark :: formula`."""
    rows = [line.split(" :: ") for line in text.strip().splitlines()]
    return pytest.mark.parametrize(("verdict", "model", "mark", "formula"), rows)


def assert_verdict(verdict, model, mark, formula):
    finding = check(mark, formula, model=model_path(model))
    assert finding.verdict == verdict, finding.reason


@cases(r"""
refuted :: equality :: Q1 :: Q_1^* = \sqrt{2 A_1 D_1 / h_1}
proved :: equality :: Q1 :: Q_1^* = (W - w_2 Q_2)/w_1
proved :: equality :: Q1 :: w_2 (h_1/2 - A_1 D_1/Q_1^2) = w_1 (h_2/2 - A_2 D_2/Q_2^2)
refuted :: equality :: cost :: C^* = \sqrt{2 A_1 D_1 h_1} + \sqrt{2 A_2 D_2 h_2}
refuted :: equality :: slope Q1 :: h_1/2 - A_1 D_1/Q_1^2 = 0
proved :: equality :: slope Q1 :: w_2 (h_1/2 - A_1 D_1/Q_1^2) = w_1 (h_2/2 - A_2 D_2/Q_2^2)
proved :: equality :: slope Q1 :: \frac{\partial C}{\partial Q_1} = h_1/2 - A_1 D_1/Q_1^2
undecided :: equality :: slope Q1 :: \frac{\partial C}{\partial Q_1} = h_1/2 - A_1 D_1/Q_1^2 = 0
proved :: equality :: curvature Q1 :: C'' = 2 A_1 D_1/Q_1^3 + 2 A_2 D_2 w_1^2/(w_2^2 Q_2^3)
proved :: backorders :: T; when t1 = T :: T^* = \sqrt{\frac{2A}{Dh}}
refuted :: backorders :: T; when t1 = T/2 :: T^* = \sqrt{\frac{2A (h + s)}{D h s}}
proved :: backorders :: T; when t1 = T/2 :: T^* = \sqrt{\frac{8A}{D (h + s)}}
proved :: backorders :: slope T; when t1 = T :: \frac{dC}{dT} = hD/2 - A/T^2 = 0
refuted :: backorders :: slope T; when t1 = T/2 :: s D (T^2 - t_1^2) - h D t_1^2 - 2A = 0
proved :: backorders :: slope t1; when T = 1 :: (h + s) t_1 - s = 0
undecided :: backorders :: slope T; when T = 1 :: s D (1 - t_1^2) - h D t_1^2 - 2A = 0
""")
def test_under_an_equality_the_optimum_is_the_constrained_one(verdict, model, mark, formula):
    assert_verdict(verdict, model, mark, formula)


@cases(r"""
proved :: linked-credit :: earned; choose terms=credit :: IE(M) = p I_e D M^2/2
refuted :: linked-credit :: earned; choose terms=credit; when T <= M :: IE(M) = p I_e D T (M - T/2)
proved :: linked-credit :: Q :: Q(1) = D (e^\theta - 1)/\theta
refuted :: linked-credit :: Q :: Q(1) = D (e^{\theta T} - 1)/\theta
proved :: linked-credit :: Q :: q(0) = D (e^{\theta T} - 1)/\theta
undecided :: linked-credit :: Q :: Q(\theta) = D (e^{\theta T} - 1)/\theta
undecided :: linked-credit :: Q :: Q(2T) = D (e^{\theta T} - 1)/\theta
proved :: linked-credit :: Q :: Q(T, \theta) = D (e^{\theta T} - 1)/\theta
proved :: linked-credit :: I :: \left. I(t) \right|_{t = T} = 0
proved :: backorders :: cost :: Z(T, T) = A/T + hDT/2
proved :: backorders :: cost :: Z(T, 0) = A/T + sDT/2
refuted :: backorders :: cost :: Z(T, 0) = A/T + hDT/2
proved :: backorders :: cost :: \left. Z \right|_{t_1 = 0} = A/T + sDT/2
proved :: backorders :: cost :: Z(T^*, t_1^*) = \sqrt{2ADhs/(h + s)}
proved :: backorders :: slope t1 :: \left. \frac{\partial Z}{\partial t_1} \right|_{t_1 = T} = hD
refuted :: backorders :: slope t1 :: \left. \frac{dZ}{dt_1} \right|_{t_1 = T} = D (h + s) t_1/T - sD
proved :: backorders :: slope t1 :: Z'(0) = -sD
proved :: backorders :: hessian :: |H(1, 0)| = 2AD (h + s)
undecided :: backorders :: hessian :: \det H(1, 0) = 2AD (h + s)/T^4
undecided :: price :: backlog :: S(T, T) = 0
proved :: backorders :: curvature t1; when t1 = T :: Z'' = D (h + s)/T
refuted :: backorders :: curvature t1; when t1 = T :: Z'' = D h/T
proved :: vendor-buyer :: batch :: G(1) = q
refuted :: vendor-buyer :: batch :: G(1) = nq
proved :: vendor-buyer :: q :: q^*(1) = \sqrt{\frac{2D (A + S + F)}{h_b + h_v D/P}}
""")
def test_a_left_side_at_a_point_claims_the_value_there(verdict, model, mark, formula):
    assert_verdict(verdict, model, mark, formula)


def test_a_value_at_a_point_defines_no_function():
    model, mark = model_path("linked-credit"), "earned; choose terms=credit; when T <= M"
    point = marked(mark, "IE(M) = p I_e D M^2/2")
    assert check(mark, "X = IE(T)", point, model=model).verdict == "unreadable"
    both = marked(mark, "IE(T) = p I_e D T (M - T/2)") + point
    assert check(mark, "X = IE(T)", both, model=model).verdict == "proved"


@cases(r"""
refuted :: backorders :: slope t1 :: \frac{d^2 \mathrm{cost}}{dt_1^2} = D (h + s) t_1/T - sD
refuted :: backorders :: slope t1 :: \frac{d \mathrm{cost}}{dT} = D (h + s) t_1/T - sD
refuted :: backorders :: slope t1 :: \frac{d \mathrm{holding}}{dt_1} = D (h + s) t_1/T - sD
undecided :: backorders :: slope t1 :: Z''(t_1) = D (h + s) t_1/T - sD
undecided :: backorders :: curvature t1 :: \frac{d^2 Z}{dT dt_1} = D (h + s)/T
refuted :: backorders :: Q :: \frac{dQ}{dT} = DT
undecided :: backorders :: Q :: I(0) = DT
proved :: linked-credit :: Q :: I(0) = D (e^{\theta T} - 1)/\theta
undecided :: backorders :: Q :: I(t_1) = DT
refuted :: warehouses :: t1 :: \frac{dt_1}{dt_r} = t_r + W/D
refuted :: equal-cycles :: D :: D'(t) = a + bt
""")
def test_a_left_side_must_agree_with_the_mark(verdict, model, mark, formula):
    assert_verdict(verdict, model, mark, formula)


def test_the_slope_of_a_named_slope_is_the_curvature():
    slope, model = r"\[ G(t_1) = D (h + s) t_1/T - sD \]", model_path("backorders")
    assert check("curvature t1", "G'(t_1) = D (h + s)/T", slope, model=model).verdict == "proved"


def test_a_left_side_must_agree_with_the_mark_in_the_papers_model():
    mark = "holding_cost; when t1 <= mu"
    formula = r"\frac{c_1}{\theta} \int_0^{t_1} f(x) (e^{\theta x} - 1) dx"
    assert check(mark, rf"\frac{{dH}}{{dt_1}} = {formula}").verdict == "undecided"


@pytest.mark.parametrize(
    ("verdict", "mark", "formula"),
    [
        ("proved", "R", r"R(t) = @, \quad 0 \le t \le t_r"),
        ("proved", "R", r"R(t) = @, \quad t \ge 0"),
        ("undecided", "R", r"R(t) = @, \quad 0 \le t \le T"),
        ("undecided", "R", r"R(t) = @, \quad -t_r \le t \le t_r"),
        ("undecided", "R; when 0 <= t <= T", "R(t) = @"),
        ("undecided", "ode R", r"R'(t) = -b R(t) - D, \quad 0 \le t \le t_1"),
        ("proved", "R", r"R(t) = \begin{cases} @ & t \le t_r \\ 0 & t > t_r \end{cases}"),
        ("undecided", "R", r"R(t) = \begin{cases} @ & t \le t_r \\ W & t > t_r \end{cases}"),
        ("undecided", "R", r"R(t) = \begin{cases} @ & t \le t_r \\ W & \text{else} \end{cases}"),
    ],
)
def test_a_range_is_not_cut_to_the_stages(verdict, mark, formula):
    level = r"\frac{D}{b} (e^{b (t_r - t)} - 1)"
    assert_verdict(verdict, "warehouses", mark, formula.replace("@", level))


def test_what_is_not_checked_as_written_is_noted():
    model, rows = (
        model_path("backorders"),
        r"\begin{cases} DT & t_1 \le T \\ 7 & t_1 > T \end{cases}",
    )
    assert "row 2" in check("Q", f"Q = {rows}", model=model).reason
    assert "a name for holding" in check("holding", "Q = h D t_1^2/2", model=model).reason


def test_one_value_of_a_level_says_what_it_assumes():
    formula = r"I(M) = \frac{D}{\theta} (e^{\theta (T - M)} - 1)"
    finding = check("I; choose terms=credit", formula, model=model_path("linked-credit"))
    assert finding.verdict == "proved" and finding.reason.endswith("M <= T")


@pytest.mark.parametrize(("verdict", "sign"), [("proved", "<"), ("undecided", r"\le")])
def test_at_a_jump_a_level_has_the_value_from_before(verdict, sign):
    formula = rf"I(t) = \frac{{D}}{{\theta}} (e^{{\theta (T - t)}} - 1), \quad t_s {sign} t \le T"
    assert_verdict(verdict, "screening", "I", formula)


@pytest.mark.parametrize(
    ("verdict", "mark", "formula"),
    [
        ("proved", "price; when Q < q1", "p = c_0"),
        ("refuted", "price; when Q <= q1", "p = c_0"),
        ("proved", "price; when Q >= q1", "p = c_1"),
        ("refuted", "price", r"p = \begin{cases} c_0 & Q \le q_1 \\ c_1 & Q > q_1 \end{cases}"),
        ("proved", "price", r"p = \begin{cases} c_0 & Q < q_1 \\ c_1 & Q \ge q_1 \end{cases}"),
        ("proved", "Z", "Z(q_1) = AD/q_1 + c_1 D + h q_1/2"),
        ("refuted", "Z", "Z(q_1) = AD/q_1 + c_0 D + h q_1/2"),
    ],
)
def test_a_price_break_belongs_to_one_side(verdict, mark, formula):
    assert check(mark, formula, model=DATA / "price-break.toml").verdict == verdict


@pytest.mark.parametrize(("verdict", "sign"), [("proved", "<="), ("refuted", "<")])
def test_a_break_between_alternatives_may_belong_to_both(verdict, sign, tmp_path):
    text = (DATA / "price-break.toml").read_text().replace('price = "cases(Q < q1, c0, c1)"', "")
    text += f'[options.tier]\nlist = {{ price = "c0", where = "Q {sign} q1" }}\n'
    (tmp_path / "m.toml").write_text(text + 'bulk = { price = "c1", where = "Q >= q1" }\n')
    assert check("price; when Q <= q1", "p = c_0", model=tmp_path / "m.toml").verdict == verdict


@pytest.mark.parametrize(
    ("verdicts", "mark", "formula"),
    [
        (["proved"], "curvature T", r"C'' = (2A + D (h + s) t_1^2)/T^3 > 0"),
        (["refuted"], "curvature T", r"C'' = (2A + D (h + s) t_1^2)/T^3 \le 0"),
        (["refuted"], "curvature T", r"C'' = (2A + D (h + s) t_1^2)/T^3 = 0"),
        (["refuted"], "slope t1", "C' = D (h + s) t_1/T - sD > 0"),
        ([], "slope t1", "C' = D (h + s) t_1/T - sD = 0"),
        (["proved"], "I; when t1 <= t", r"I(t) = D (t_1 - t) \le 0"),
        (["consistent"], "I; when t1 <= t", r"I(t) = D (t_1 - t) < 0"),
    ],
)
def test_a_last_sign_is_a_claim_of_its_own(verdicts, mark, formula):
    audit = ramp_sym.verify_text(marked(mark, formula), model=model_path("backorders"))
    assert audit.equations[0].verdict == "proved"
    assert [claim["verdict"] for claim in audit.as_dict()["claims"]] == verdicts
    assert audit.ok == (verdicts != ["refuted"])


@pytest.mark.parametrize(
    ("model", "mark", "formula", "correction"),
    [
        ("backorders", "holding", "H = h D T^2/2 + A", r"\frac{h D t_1^{2}}{2}"),
        ("backorders", "T", r"T^* = \sqrt{2A/(hD)}", "h + s"),
        ("warehouses", "t1", "t_1 = t_r + W/D", r"\ln"),
        ("quantity-discounts", "purchases", "P = c_0 D", r"\mathrm{price}"),
    ],
)
def test_a_correction_undoes_nothing_and_is_not_circular(model, mark, formula, correction):
    assert correction in check(mark, formula, model=model_path(model)).correction.formula


def test_a_slope_in_a_whole_decision_costs_only_its_equation():
    text = marked("slope n", "G' = q") + marked("batch", "B = nq")
    slope, batch = ramp_sym.verify_text(text, model=model_path("vendor-buyer")).equations
    assert (slope.verdict, batch.verdict) == ("undecided", "proved")
    assert "whole" in slope.reason


def test_a_root_is_echoed_as_a_mark_that_reads_the_same():
    model = model_path("backorders")
    finding = check("cost; root t_1^*", r"Z = s D (T - t_1^*)", model=model)
    assert (finding.verdict, finding.mark) == ("proved", "cost; root t_1*")
    assert check(finding.mark, r"Z = s D (T - t_1^*)", model=model).verdict == "proved"


def test_a_sum_over_cases_has_a_value(tmp_path):
    text = (DATA / "price-break.toml").read_text()
    (tmp_path / "m.toml").write_text(text.replace("h*Q/2", "sum(max(j*Q - q1, 0), j, 1, 5)"))
    finding = check("Z", "Z = Q", model=tmp_path / "m.toml")
    assert finding.verdict == "refuted"
    assert float(finding.counterexample.printed) == finding.counterexample.parameters["Q"]


def test_in_the_papers_model_a_slope_at_a_point_needs_when():
    assert "at a point" in check("slope; pay M1", "TC'(M_1) = c_1").reason


def test_a_slope_at_one_whole_value_is_that_of_its_own_case(tmp_path):
    (tmp_path / "m.toml").write_text(
        '[model]\nminimise = "cases(n > 1, A, B)*T"\nintegers = ["n"]\n'
        "[decide]\nn = [1, 5]\nT = [1, 2]\n[parameters]\nA = 2\nB = 3\n"
    )
    found = [check("slope T; when n = 1", f"Z' = {g}", model=tmp_path / "m.toml") for g in "AB"]
    assert [finding.verdict for finding in found] == ["refuted", "proved"]
