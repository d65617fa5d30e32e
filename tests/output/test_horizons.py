"""A model over a horizon as a file, a document, a table and a picture."""

import json
import re
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from gallery_oracle import GALLERY
from support import DATA, EXAMPLES, LONG_RUN, check, needs, pdflatex, run

import ramp_sym

TREND = GALLERY / "horizon-trend.toml"
NAMES = ["trend", "shortage-first", *(["discounted", "darzanou-skouri"] if LONG_RUN else [])]


@cache
def document(name):
    return ramp_sym.latex(GALLERY / f"horizon-{name}.toml")


@pytest.mark.parametrize("name", NAMES)
def test_a_document_has_the_link_and_is_proved(name):
    audit = ramp_sym.verify_text(document(name), model=GALLERY / f"horizon-{name}.toml")
    assert {e.verdict for e in audit.equations} == {"proved"}
    assert "% ramp-sym: link" in document(name)


@needs("pdflatex")
@pytest.mark.parametrize("name", NAMES)
def test_nothing_is_overfull(name, tmp_path):
    assert "Overfull" not in pdflatex(document(name), tmp_path)


@pytest.mark.parametrize(
    ("mark", "formula", "verdict"),
    [
        ("link", r"(T - t_0)(a + bT) - \int_T^{T_{next}} (a + bt)\,dt = 0", "proved"),
        ("link", r"Q_{next} = (T - t_0)(a + bT)", "proved"),
        ("link", r"(T - t_0)(a + bT) - 2 Q_{next} = 0", "refuted"),
        ("link", r"h(T - t_0)(a + bT) = 0", "refuted"),
        ("slope T", r"\frac{\partial C}{\partial T} = h(T - t_0)(a + bT)", "proved"),
        ("cost", r"C = A + h(T - t_0)^2(3a + b t_0 + bT)/6", "refuted"),
        ("slope T", r"h(T - t_0)(a + bT) = 0", "undecided"),
        ("T", r"T^* = t_0", "undecided"),
        ("cost", r"C^* = A", "undecided"),
    ],
)
def test_an_authors_formulas(mark, formula, verdict):
    assert check(mark, formula, model=TREND).verdict == verdict


def test_the_link_holds_along_the_best_schedule():
    model = GALLERY / "horizon-shortage-first.toml"
    link = ramp_sym.derive(model).formula("link").lambdify()
    cycles = [cycle.decisions for cycle in ramp_sym.solve(model).cycles]
    for this, later in pairwise(cycles):
        point = this | {"T_next": later["T"], "s_next": later["s"]}
        assert abs(link(**point)) < 1e-7 < abs(link(**point | {"s_next": later["s"] + 0.01}))


def test_the_table_the_json_and_the_page(tmp_path):
    shown = run("solve", TREND).stdout
    assert re.search(r"cycle +t0 +T +objective\n +1 +0 +0.230053 +16.3052\n", shown)
    assert "With 6 cycles: 127.4906487 (+2.23).\nWith 8 cycles: 125.9889394 (+0.7285)." in shown
    first = json.loads(run("solve", TREND, "--json").stdout)["cycles"][0]
    assert first["quantities"]["Q"] == pytest.approx(450 * first["decisions"]["T"] ** 2)
    page = ramp_sym.report(model=TREND)
    assert page.count("<img") == 2 and "0.896233" in page and "with 7 cycles" in page


def test_the_plot_has_each_order_at_its_height():
    schedule = ramp_sym.solve(TREND)
    times, values = ramp_sym.plot(TREND).axes[0].lines[0].get_data()
    rises = np.flatnonzero(np.diff(values) > 1e-9)
    assert times[rises] == pytest.approx([c.decisions["t0"] for c in schedule.cycles])
    assert values[rises + 1] == pytest.approx([c.quantities["Q"] for c in schedule.cycles])
    with pytest.raises(ramp_sym.InputError, match="another model"):
        ramp_sym.plot(GALLERY / "backorders.toml", optimum=schedule)


def expanded(source, horizon, folder):
    (path := folder / "cycles.toml").write_text(ramp_sym.expand(source, horizon=horizon))
    return path


def test_the_papers_example_over_a_horizon(tmp_path):
    scenario = ramp_sym.load_scenario().with_values(r=0.03, mu=0.6, theta=0.05, T=1)
    path = expanded(scenario, "2", tmp_path)
    stored = json.loads((DATA / "schedules.json").read_text())["horizon-darzanou-skouri"]
    assert "A = 0  # fill in" in path.read_text()
    assert ramp_sym.solve(path, A=6).objective == pytest.approx(stored["objective"], rel=1e-9)


@pytest.mark.parametrize(
    "name", ["no_credit", "trapezoid", "lifetime", "weibull"] if LONG_RUN else ["no_credit"]
)
def test_one_cycle_over_the_same_length_is_the_short_scenario(name, tmp_path):
    scenario = ramp_sym.load_scenario(EXAMPLES / f"{name}.toml")
    found = ramp_sym.solve(expanded(scenario, scenario.parameters["T"], tmp_path), A=1e4)
    assert found.objective - 1e4 == pytest.approx(ramp_sym.solve(scenario).total_cost, rel=1e-9)


def test_a_scenarios_own_names_and_its_length_are_kept(tmp_path):
    rates = {"demand": "A + H*t/T", "backlog": "1", "deterioration": "t0*t"}
    values = ramp_sym.load_scenario().parameters | {"A": 5, "H": 3, "t0": 0.1}
    text = expanded(ramp_sym.scenario(**rates, **values), 2, tmp_path).read_text()
    for line in ('cycle = ["t0_", "T"]', "T_fixed = 0.5", "H_ = 2", "A = 5", "decay(t - t0_)"):
        assert line in text
    assert ramp_sym.load_scenario(tmp_path / "cycles.toml").parameters["A_"] == 0


@pytest.mark.parametrize(
    ("horizon", "message"),
    [(0, "longer than 0"), ("soon", "soon"), (9, "demand must not be negative")],
)
def test_a_horizon_that_a_scenario_cannot_have(horizon, message):
    phases = [{"until": "mu", "rate": "a"}, {"rate": "a - t"}]
    scenario = ramp_sym.scenario(phases=phases, backlog="1", **ramp_sym.load_scenario().parameters)
    with pytest.raises(ramp_sym.InputError, match=message):
        ramp_sym.expand(scenario, horizon=horizon)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[1, 30]", "[1, 1000000000]", "[horizon] count: more than the limit of 1,000 cycles"),
        ("[1, 30]", "[0, 30]", "from 1 or more"),
        ("[1, 30]", "[9, 3]", "must run upwards"),
        ("[1, 30]", "[1, 2.5]", "whole numbers"),
        ("count =", "counts =", "did you mean count"),
        ('["t0", "T"]', '["T"]', "two ends"),
        ('["t0", "T"]', '["t0", "H"]', "H is defined twice"),
        ('length = "H"', 'length = "T"', "parameters alone, not on T"),
        ("H = 1", "H = 0", "[horizon] length: the horizon must be longer than 0"),
        ('from = "t0"\n', "", 'add from = "t0"'),
        ("[define]", "[decide]\ncount = [0, 1]\n[define]", "two parts of the result"),
    ],
)
def test_a_bad_horizon_is_refused(old, new, message, tmp_path):
    (path := tmp_path / "bad.toml").write_text(TREND.read_text().replace(old, new))
    done = run("solve", path)
    assert done.returncode == 2 and "bad.toml" in done.stderr and message in done.stderr
