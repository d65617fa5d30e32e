"""Manuscripts checked against model files."""

import json
import os
import pickle
import re
from math import exp

import pytest
from model_manuscripts import FORMULAS, entries, model_path
from support import check, marked, run

import ramp_sym
from ramp_sym import InputError

THOROUGH = bool(os.environ.get("RAMP_SYM_SEEDS"))
QUICK = {("backorders", "slope T"), ("linked-credit", "earned"), ("production", "carried")}
BACKORDERS, CREDIT = model_path("backorders"), model_path("linked-credit")
CHARGED = r"IC = \frac{c I_c D}{\theta^2} [e^{\theta (T - M)} - \theta (T - M) - 1]"


def model_file(folder, define, parameters, decide="T = [0.1, 5]", more=""):
    text = f'[model]\nminimise = "cost"\n{more}\n[decide]\n{decide}\n[define]\n{define}\n'
    (folder / "model.toml").write_text(f"{text}[parameters]\n{parameters}\n")
    return folder / "model.toml"


@pytest.mark.parametrize("name", FORMULAS)
def test_an_authors_formulas_are_proved(name):
    text = "".join(marked(mark, formula) for mark, formula, _ in entries(name))
    audit = ramp_sym.verify_text(text, model=model_path(name))
    assert [(e.mark, e.reason) for e in audit.equations if e.verdict != "proved"] == []


@pytest.mark.parametrize(
    ("name", "mark", "right", "wrong"),
    [
        (name, mark, right, wrong)
        for name in FORMULAS
        for mark, right, slips in entries(name)
        for wrong in slips
        if THOROUGH or (name, mark) in QUICK
    ],
    ids=lambda text: text[:20],
)
def test_a_slip_is_refuted_and_mended_in_place(name, mark, right, wrong):
    finding = check(mark, wrong, model=model_path(name), time_limit=300)
    assert finding.verdict == "refuted", finding.reason
    assert finding.correction.local
    as_printed = check(mark, right, model=model_path(name)).latex
    assert len(finding.correction.formula) <= len(as_printed) + 12


def test_a_finding_says_where_a_formula_holds_and_its_point_is_admissible():
    finding = check("charged", CHARGED, model=CREDIT)
    assert finding.verdict == "refuted"
    assert finding.reason == (
        "it holds under `when delay < T` or `choose terms=cash`, "
        "and fails under `choose terms=credit; when T <= delay`"
    )
    example = finding.as_dict()["counterexample"]
    v = example["parameters"]
    assert example["choices"] == {"terms": "credit"}
    assert 0.01 <= v["T"] <= v["delay"]
    assert v["D"] / v["theta"] * (exp(v["theta"] * v["T"]) - 1) >= v["W"]
    x = v["theta"] * (v["T"] - v["delay"])
    printed = v["c"] * v["Ic"] * v["D"] / v["theta"] ** 2 * (exp(x) - x - 1)
    assert float(example["printed"]) == pytest.approx(printed, rel=1e-5)
    assert float(example["derived"]) == 0


def test_a_counterexample_meets_equalities_and_is_whole():
    v = check("cost", "C = A_1 D_1 / Q_1", model=model_path("equality")).counterexample.parameters
    assert v["w1"] * v["Q1"] + v["w2"] * v["Q2"] == pytest.approx(v["W"])
    v = check("Q; when T^2 + t1^2 = 1", "Q = D", model=BACKORDERS).counterexample.parameters
    assert v["T"] ** 2 + v["t1"] ** 2 == pytest.approx(1) and 0 < v["t1"] < v["T"]
    v = check("T", "T = H/(m + 1)", model=model_path("equal-cycles")).counterexample.parameters
    assert v["m"] in range(1, 41)
    v = check("N", "N = S/T", model=model_path("awkward-names")).counterexample.parameters
    assert -0.2 < v["E"] < -0.05


@pytest.mark.parametrize(
    ("mark", "formula", "verdict"),
    [
        ("Q; when T < t1", "Q = DT", "undecided"),
        ("Q; when exp(T) < T", "Q = DT", "undecided"),
        ("Q; when exp(T) < T", "Q = 2DT", "undecided"),
        ("Q; when h < 0", "Q = DT", "undecided"),
        ("Q; when t1 = T", "Q = D t_1", "proved"),
        ("Q; when Q = A", "Q = A", "proved"),
        ("Q; when D*T >= A", r"Q = \max(A, Q)", "proved"),
        ("Q", r"Q \approx D T + 1", "undecided"),
        ("I", "I(T) = -D(T - t_1)", "proved"),
        ("I", "I(t_1 - t) = D t", "proved"),
        ("I", "q(u) = D(t_1 - u)", "proved"),
        ("I", r"I(t) = \begin{cases} D(t_1 - t) & t \le t_1 \end{cases}", "undecided"),
        ("cost", r"C = (A + \mathrm{holding} + waiting)/T", "proved"),
        (
            "slope T",
            r"C' = \frac{d}{dT} \frac{A + \mathrm{holding} + \mathrm{waiting}}{T}",
            "proved",
        ),
        ("slope t1", r"\frac{dC}{dt_1} = (h + s) t_1 - s T = 0", "refuted"),
        ("slope t1", r"[(h + s) t_1 - s T] (T - 1) = 0", "undecided"),
        ("slope t1", "T - T = 0", "undecided"),
        ("slope t1", "D = 0", "refuted"),
        ("slope T", r"T = \sqrt{\frac{2A (h + s)}{D h s}}", "undecided"),
        ("let k = h + s; curvature t1", r"C'' = D k / T", "proved"),
        ("write K for A; write C_h for h; hessian", r"\det H = 2KD(C_h + s)/T^4", "proved"),
        ("Q", r"Q^* = D T^* = \sqrt{\frac{2AD(h + s)}{hs}}", "proved"),
        ("Q", r"Q^* = \sqrt{\frac{2AD(h + s)}{h^2}}", "refuted"),
        ("identity", "D(a + b) = Da + Db", "proved"),
    ],
)
def test_verdicts_at_the_edges(mark, formula, verdict):
    finding = check(mark, formula, model=BACKORDERS)
    assert finding.verdict == verdict, finding.reason


def test_a_quantity_is_never_taken_for_a_constant():
    defined = r"\[ g(T) = Q/T \]"
    assert check("Q", "Q = T g(T)", defined, model=BACKORDERS).verdict == "proved"
    assert check("Q", "Q = T g(2T)", defined, model=BACKORDERS).verdict in ("proved", "undecided")
    assert check("Q", "Q = 2T g(2T)", defined, model=BACKORDERS).verdict != "proved"


def test_a_name_keeps_the_models_meaning_unless_only_the_authors_fits():
    slip = marked("Q", "Q = 2DT")
    assert check("holding", "H = h Q t_1^2/(2T)", slip, model=BACKORDERS).verdict == "proved"
    own = check("holding", "H = h Q t_1/2", r"\[ Q = D t_1 \]", model=BACKORDERS)
    assert own.verdict == "proved" and "Q as in" in own.reason


def test_a_region_that_is_empty_refutes_nothing(tmp_path):
    model = model_file(tmp_path, 'cost = "A*max(exp(T), 1 + T) + min(A*T, B)"', "A = 2\nB = 3")
    assert check("cost", r"C = A e^T + \min(AT, B)", model=model).verdict == "undecided"
    assert (
        check("cost; when T <= B/A", r"C = A \max(e^T, 1 + T) + AT", model=model).verdict
        == "proved"
    )


def test_a_slope_at_a_kink_may_be_given_from_either_side(tmp_path):
    model = model_file(tmp_path, 'cost = "A/T + h*max(T - M, 0)"', "A = 2\nh = 3\nM = 1")
    sides = [check("slope; when T = M", f"C' = {g} - A/M^2", model=model) for g in ("0", "h")]
    assert sorted(finding.verdict for finding in sides) == ["proved", "undecided"]
    assert check("slope", "C'(M) = 2h - A/M^2", model=model).verdict == "refuted"
    for when, slope in (("T <= M", "0"), ("M <= T", "h")):
        assert check(f"slope; when {when}", f"C'(M) = {slope} - A/M^2", model=model).as_marked
    assert check("cost", "C(M) = A/M", model=model).verdict == "proved"
    assert check("cost; when T = M", "C(M) = A/M", model=model).verdict == "proved"
    assert check("cost; when T = M", "C = A/M + h", model=model).verdict == "refuted"


def test_a_quantity_may_be_named_like_a_clause(tmp_path):
    names = ("slope", "identity", "pay", "demand", "when", "root", "erratum", "hessian")
    define = "".join(f'{name} = "{i}*A*T"\n' for i, name in enumerate(names, start=2))
    model = model_file(tmp_path, define + 'cost = "A/T + T"', "A = 2")
    text = "".join(marked(name, f"X = {i} A T") for i, name in enumerate(names, start=2))
    text += marked("slope T", "C' = 1 - A/T^2") + marked("no model", "u + u = 2u")
    audit = ramp_sym.verify_text(text, model=model)
    assert [e.quantity for e in audit.equations] == [*names, "slope", "identity"]
    assert audit.ok


def test_a_parameter_e_is_that_parameter(tmp_path):
    model = model_file(tmp_path, 'cost = "e*T + exp(-T)"', "e = 2")
    assert check("cost", r"C = eT + \mathrm{e}^{-T}", model=model).verdict == "proved"
    assert "Euler" in check("cost", r"C = eT + e^{-T}", model=model).reason
    assert check("cost", r"C = \mathrm{e} T + \exp(-T)", model=model).verdict == "refuted"


def test_a_function_with_no_definition_stays_arbitrary(tmp_path):
    define = 'cost = "(A + integral(integral(g(u), u, t, T), t, 0, T))/T"'
    model = model_file(tmp_path, define, "A = 2", more='functions = ["g"]')
    assert check("slope", r"T^2 g(T) - \int_0^T t g(t) dt = A", model=model).verdict == "proved"
    wrong = check("cost", r"C = A/T + T g(T)/2", model=model)
    assert wrong.verdict == "refuted" and list(wrong.counterexample.functions) == ["g(t)"]


@pytest.mark.parametrize(
    ("mark", "cause"),
    [
        ("holdin", "did you mean holding"),
        ("total_revenue", "the quantities are Q, holding"),
        ("slope M", r"continuous decision \(T\), not M"),
        ("curvature T T T", "too many names"),
        ("theta", "no formula for theta"),
        ("cost; choose term=cash", "did you mean terms"),
        ("cost; choose terms=loan", "credit or cash"),
        ("cost; choose cash", "OPTION=ALTERNATIVE"),
        ("cost; terms cash", "write `choose terms=cash`"),
        ("cost; when T < dealy", "did you mean delay"),
        ("cost when T < M", "separate clauses"),
        ("cost; root h", "root. takes"),
        ("let D = 2", "use `assume`"),
    ],
)
def test_bad_marks_are_refused(mark, cause):
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        check(mark, "x = 1", model=CREDIT)


def test_one_of_several_decisions_must_be_named():
    with pytest.raises(InputError, match="`slope T` or `slope t1`"):
        check("slope", "x = 1", model=BACKORDERS)


@pytest.mark.parametrize("name", FORMULAS if THOROUGH else ["backorders", "linked-credit"])
def test_unmarked_formulas_are_identified_and_the_marked_copy_agrees(name):
    # An equation that needs conditions that it does not show is passed over.
    listed = [(m, f) for m, f, _ in entries(name) if not re.search("root|Q = W|hessian", m)]
    text = "".join(rf"\[ {formula} \]" + "\n" for _, formula in listed)
    audit = ramp_sym.verify_text(text, model=model_path(name))
    assert [(e.line, e.mark, e.reason) for e in audit.equations if e.verdict != "proved"] == []
    again = ramp_sym.verify_text(audit.marked_copy, model=model_path(name))
    assert again.ok and [e.mark for e in again.equations] == [e.mark for e in audit.equations]
    assert not any(e.identified for e in again.equations)


def test_an_unmarked_slip_is_a_near_miss_and_another_quantity_is_not():
    text = r"\[ HC = \frac{h D}{\theta^2} (e^{\theta T} + \theta T - 1) \] \[ R = p D T \]"
    slip, other = ramp_sym.verify_text(text, model=CREDIT).equations
    assert (slip.verdict, slip.quantity, slip.identified) == ("refuted", "holding", "near miss")
    assert other.verdict in ("skipped", "undecided")


def test_a_series_is_told_with_its_order():
    assert check("Q", r"Q = D (T + \theta T^2/2)", model=CREDIT).series_order == 1


def test_audits_pickle(paper_audit):
    own = ramp_sym.verify_text(marked("charged", CHARGED) + marked("skip", "x"), model=CREDIT)
    assert [e.verdict for e in own.equations] == ["refuted", "skipped"]
    for audit in (own, paper_audit):
        assert pickle.loads(pickle.dumps(audit)).as_dict() == audit.as_dict()


def test_the_command_takes_a_model_file(tmp_path):
    (tmp_path / "a.tex").write_text(marked("charged", CHARGED) + r"\[ Q = I(0) \]")
    done = run(
        "verify", "a.tex", "--model", CREDIT, "--json", "--write-marked", "b.tex", cwd=tmp_path
    )
    assert done.returncode == 1, done.stderr
    assert [e["verdict"] for e in json.loads(done.stdout)["equations"]] == ["refuted", "proved"]
    assert "% ramp-sym: Q\n" in (tmp_path / "b.tex").read_text()
