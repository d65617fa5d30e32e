"""Scenario files, as people write and save them."""

import pytest
from support import BASE, EXAMPLE, EXAMPLES

import ramp_sym
from ramp_sym import AssumptionWarning, InputError

CLEAN = ramp_sym.load_scenario()


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "s.toml").write_bytes(text.encode(encoding))
    return ramp_sym.load_scenario(tmp_path / "s.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    text = ("# 10 € a unit\n" + EXAMPLE.replace("mu =", "µ =")).replace("\n", newline)
    assert load(tmp_path, text, encoding).parameters == CLEAN.parameters


def test_the_papers_own_spelling_of_names(tmp_path):
    text = (
        EXAMPLE.replace("mu", "μ").replace("theta", "θ").replace("delta", "δ").replace("Cp", "C_p")
    )
    loaded = load(
        tmp_path, text.replace("M1", "M_1").replace("c2", '"c₂"').replace("0.12", '"12%"')
    )
    assert (loaded.model, loaded.parameters) == (CLEAN.model, CLEAN.parameters)


@pytest.mark.parametrize(
    "demand",
    [
        "3e^(4.5t)",
        "3 e^{4.5 t}",
        "3*e**(4.5*t)",
        "3exp(9t/2)",
        "3/exp(−4.5·t)",
        "1.5(1+1)e^(.45e1 t)",
        "3*exp(2.25t)^2",
    ],
)
def test_formulas_as_people_write_them(demand):
    typed = ramp_sym.scenario(demand=demand, backlog="e^(-0.2x)", **BASE)
    assert ramp_sym.solve(typed).total_cost == pytest.approx(44.303896726, rel=1e-10)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("c2 = 15\n", "", r"\[parameters\]: c2 .* is missing"),
        ("theta =", "thetta =", "theta .* is missing; is thetta a misspelling"),
        ("Cp =", "cp =", "Cp .* is missing; is cp"),
        ("M1 = 0.13\n", "", "M1 .* is missing"),
        ("delta = 0.2\n", "", "backlog: delta is not a listed parameter"),
        ("c1 = 3", "c1 = nan", "parameter c1: must be a finite number"),
        ("c1 = 3", "c1 = inf", "parameter c1: must be a finite number"),
        ("c1 = 3", "c1 = true", "parameter c1: must be a number"),
        ("c1 = 3", "c1 = [1]", "parameter c1: must be a number"),
        ("c1 = 3", "c1 = -3", "c1 must not be negative"),
        ("c1 = 3", "c1 = 3,5", "line 8.*decimals with a point"),
        ("c1 = 3", "c1 = 3\nc_1 = 3", "c1 is given twice"),
        ("c1 = 3", "c1 = " + "[" * 5000, "nested too deeply"),
        ("T = 0.5", "T = 0", "T must be positive"),
        ("r = 0.005", "r = 1", "r must be below 1"),
        ("M1 = 0.13", "M1 = 0.5", r"M1 must not exceed M2 \(M1 = 0.5, M2 = 0.43\)"),
        ("mu = 0.3", "mu = -0.6", "mu must not be negative"),
        ("a*exp(b*t)", "a - 20*t", "demand must not be negative .at t = 0.3"),
        ("a*exp(b*t)", "1 + 1.001*sin(300*t)", "demand must not be negative"),
        ("a*exp(b*t)", "sqrt(t - 0.1)", "demand has no real value"),
        ("a*exp(b*t)", "1/t", "cannot|too fast"),
        ("a*exp(b*t)", "1/(t - 0.1)^2", "cannot be computed"),
        ("delta = 0.2", "delta = -0.2", "backlog rate must not exceed 1"),
        ("exp(-delta*x)", "1 - 3*x", "backlog rate must not be negative"),
        ("exp(-delta*x)", "exp(-delta*t)", "the variable is x"),
        ("a*exp(b*t)", "__import__('os').system('true')", "demand: column 1: unexpected"),
        ("a*exp(b*t)", "a.real", "unexpected"),
        ("a*exp(b*t)", "eval(t)", "eval is not a listed parameter"),
        ("a*exp(b*t)", "9**9**9**9", "limit"),
        ("a*exp(b*t)", "c2**c2**c2**c2", "limit"),
        ("a*exp(b*t)", "exp(exp(exp(exp(c2*t))))", "cannot be computed"),
        ("a*exp(b*t)", "(" * 100 + "t" + ")" * 100, "limit"),
        ("a*exp(b*t)", "t+" * 600 + "t", "limit"),
        ("a*exp(b*t)", "a*exp(bt)", r"write b\*t"),
        ("a*exp(b*t)", "1/2t", "ambiguous"),
        ("a*exp(b*t)", "e^2t", "ambiguous"),
        ("a*exp(b*t)", "min(t)", "phases"),
        ("a*exp(b*t)", "a*", "ends too early"),
        ("demand =", "demnad =", "did you mean demand"),
        ("[parameters]", "[paramters]", "did you mean parameters"),
        ("[model]", '[model]\ndeterioration = "-t"', "deterioration rate must not be negative"),
        (
            'demand = "a*exp(b*t)"',
            'phases = [{rate = "a"}, {rate = "b"}]',
            "phase 1: needs an `until`",
        ),
        (
            'demand = "a*exp(b*t)"',
            'phases = [{until = "mu", rate = "a"}, {until = "0.1", rate = "b"}, {rate = "a"}]',
            "must not exceed",
        ),
    ],
    ids=lambda value: value[:24],
)
@pytest.mark.filterwarnings("ignore::ramp_sym.AssumptionWarning")
def test_bad_scenarios_are_refused_with_file_place_and_cause(tmp_path, old, new, cause):
    assert old in EXAMPLE
    with pytest.raises(InputError, match=cause) as refusal:
        ramp_sym.solve(load(tmp_path, EXAMPLE.replace(old, new)))
    assert str(refusal.value).startswith(str(tmp_path / "s.toml"))


def test_credit_parameters_may_be_left_out():
    without = ramp_sym.solve(EXAMPLES / "no_credit.toml")
    assert (without.t1, without.total_cost) == pytest.approx(
        (0.83304398956, 14.937756425), rel=1e-10
    )
    values = {name: value for name, value in BASE.items() if name != "r"} | {"M1": 0.2, "M2": 0.2}
    one_delay = ramp_sym.scenario(demand="a*exp(b*t)", backlog="exp(-delta*x)", **values)
    assert ramp_sym.solve(one_delay).total_cost == pytest.approx(44.800057514, rel=1e-10)


@pytest.mark.parametrize(
    ("changes", "text"),
    [({"c4": 5}, "c4 is below Cp"), ({"delta": 3}, "assumption 2"), ({"theta": 1.5}, "below 1")],
)
def test_a_broken_assumption_is_a_warning(changes, text):
    with pytest.warns(AssumptionWarning, match=text):
        assert ramp_sym.solve(**changes).total_cost > 0


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_the_examples_keep_the_papers_assumptions(path):
    assert ramp_sym.load_scenario(path).broken_assumptions() == []


def test_an_unknown_parameter_cannot_be_set():
    with pytest.raises(InputError, match="did you mean theta"):
        ramp_sym.solve(thta=1)
