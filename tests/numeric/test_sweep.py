"""Sweeps of model files, against closed forms and against `solve`."""

import csv
import io
import json
import pickle
from math import sqrt

import numpy as np
import pytest
from support import DATA, ROOT, needs, pdflatex, run

import ramp_sym
from ramp_sym import InputError, build_model

GALLERY = ROOT / "derivations" / "models"
DISCOUNTS = GALLERY / "quantity-discounts.toml"


def lot_size(high=1000, integers=(), **more):
    return build_model(
        minimise="A*D/Q + h*Q/2",
        decide={"Q": [1, high]},
        integers=integers,
        parameters={"A": 8, "D": 100, "h": 4, **more},
    )


def assert_agrees_with_solve(model, row, changes):
    try:
        alone = ramp_sym.solve(model, **changes)
    except InputError:
        assert row["problem"]
        assert row["objective"] is None
        return
    assert row["objective"] == pytest.approx(alone.objective, rel=1e-10)
    assert {name: row[name] for name in alone.decisions} == pytest.approx(alone.decisions, rel=1e-6)
    assert {name: row[name] for name in alone.choices} == alone.choices


def test_every_parameter_but_those_at_zero_changes():
    result = ramp_sym.sweep(lot_size(unused=0))
    assert list(result["parameter"]) == ["(base)", *"AAAADDDDhhhh"]
    for row in result.rows():
        v = {"A": 8, "D": 100, "h": 4, row["parameter"]: row["value"]}
        assert row["Q"] == pytest.approx(sqrt(2 * v["A"] * v["D"] / v["h"]))
        assert row["objective"] == pytest.approx(sqrt(2 * v["A"] * v["D"] * v["h"]))
    assert result.switches == ()
    assert "changes nothing: unused." in ramp_sym.format_table(result)
    with pytest.raises(InputError, match="every parameter is 0"):
        ramp_sym.sweep(lot_size(A=0, D=0, h=0))


@pytest.mark.parametrize(
    ("file", "name", "values"),
    [
        (DISCOUNTS, "q1", [300, 900, 1400]),
        (GALLERY / "backorders.toml", "s", [0.1, 9]),
        (GALLERY / "screening.toml", "d", [0.3]),
        (DATA / "models" / "two-options.toml", "D", [500, 9000]),
    ],
)
def test_rows_agree_with_solve(file, name, values):
    for row, value in zip(ramp_sym.sweep(file, {name: values}).rows(), values, strict=True):
        assert not row["problem"]
        assert_agrees_with_solve(file, row, {name: value})


def test_a_short_sweep_sees_a_well_that_a_coarse_grid_misses():
    model = build_model(
        minimise="(x - 1)^2 + (y - 1)^2 - d*exp(-((x - 4.3)^2 + (y - 3.1)^2)/0.001)",
        decide={"x": [0, 5], "y": [0, 5]},
        parameters={"d": 30},
    )
    result = ramp_sym.sweep(model, {"d": [30]})
    assert result["x"] == pytest.approx([4.3], abs=1e-3)
    assert "as in solve" in result.notes[-1]


@pytest.mark.parametrize(
    ("objective", "values"),
    [
        ("x + 1/(x - a)", [0.5, 2.3, 7]),
        ("x - 3*sqrt(x - a)", [0.5, 2, 7]),
        ("log((x - a)^2)", [2.3]),
    ],
)
def test_poles_and_gaps_are_treated_as_in_solve(objective, values):
    model = build_model(minimise=objective, decide={"x": [1, 5]}, parameters={"a": 0.5})
    for row, value in zip(ramp_sym.sweep(model, {"a": values}).rows(), values, strict=True):
        assert_agrees_with_solve(model, row, {"a": value})


@pytest.mark.parametrize("own", [1, -1])
def test_a_parameter_may_change_sign(own):
    model = build_model(
        minimise="(x + 1)^2 + 9*max(a - x, 0)", decide={"x": [-5, 5]}, parameters={"a": own}
    )
    result = ramp_sym.sweep(model, {"a": [-2, -0.5, 0, 2]})
    assert result["x"] == pytest.approx([-1, -0.5, 0, 2], abs=1e-9)
    assert result.switches == ()


def test_a_condition_with_several_roots_is_refused_in_its_row():
    model = build_model(
        minimise="(Q - 3)^2 + T",
        decide={"Q": [2, 4]},
        find={"T": [0.1, 12]},
        levels={
            "I": {"stages": [{"until": "T", "change": "-1 - b*cos(3*t)"}]}
            | {"given": ["I(0) = Q", "I(T) = 0"]}
        },
        parameters={"b": 0.1},
    )
    (gentle,), (wild,) = (ramp_sym.sweep(model, {"b": [b]}).rows() for b in (0.1, 3))
    assert gentle["T"] + 0.1 * np.sin(3 * gentle["T"]) / 3 == pytest.approx(gentle["Q"])
    assert wild["objective"] is None
    assert "several solutions" in wild["problem"]


def test_an_optimum_on_an_end_of_a_range_is_flagged():
    result = ramp_sym.sweep(lot_size(high=30), {"A": [0.001, 8, 100]})
    assert list(result["range_end"]) == ["Q low", "", "Q high"]
    assert "In 2 of 3 rows" in result.notes[0]


def test_a_whole_decision_changes_where_two_values_cost_the_same():
    result = ramp_sym.sweep(lot_size(60, ["Q"]), {"A": [7, 9, np.nan]})
    assert [row["Q"] for row in result.rows()] == [19, 21, None]
    assert ",19," in ramp_sym.format_table(result, "csv")
    switches = ramp_sym.sweep(lot_size(60, ["Q"]), {"A": [7, 9]}).switches
    assert [s.decisions["Q"] for s in switches] == [(19, 20), (20, 21)]
    assert [s.value for s in switches] == pytest.approx([n * (n + 1) / 50 for n in (19, 20)])
    assert str(switches[0]) == "A = 7.6: Q changes from 19 to 20"


def test_of_many_break_even_values_the_nearest_are_listed():
    result = ramp_sym.sweep(lot_size(200, ["Q"]), {"A": [1, 100]})
    exact = sorted((n * (n + 1) / 50 for n in range(1, 99)), key=lambda value: abs(value - 8))
    found = [switch.value for switch in result.switches]
    assert len(found) == 12
    assert all(min(abs(value - other) for other in exact[:24]) < 1e-5 for value in found)
    assert "more break-even values of A" in result.notes[0]


@pytest.mark.parametrize("seed", range(4))
def test_a_small_jump_is_found_on_a_steep_slope(seed):
    """Two wells, at 50·a ± gap, of which the right one is the deeper from a = tie on."""
    random = np.random.default_rng(seed)
    tie, gap = random.uniform(1, 2), 10 ** random.uniform(-2, 0)
    model = build_model(
        minimise="min((x - 50*a - gap)^2 + tie - a, (x - 50*a + gap)^2)",
        decide={"x": [0, 200]},
        parameters={"a": 1, "tie": tie, "gap": gap},
    )
    (switch,) = ramp_sym.sweep(model, {"a": [1, 2]}).switches
    assert switch.value == pytest.approx(tie, rel=1e-8)
    assert switch.decisions["x"] == pytest.approx((50 * tie - gap, 50 * tie + gap), rel=1e-7)


def test_a_steep_but_continuous_move_is_no_break_even():
    model = build_model(minimise="x^4 - a*x^2", decide={"x": [0, 3]}, parameters={"a": 1})
    assert ramp_sym.sweep(model, {"a": [-0.9, 1.3]}).switches == ()


def test_an_option_changes_where_both_alternatives_cost_the_same():
    (switch,) = ramp_sym.sweep(DISCOUNTS, {"r": [0.1, 0.3]}).switches
    assert (switch.choices, switch.changed) == ({"tier": ("pallet", "case")}, ("Q",))
    pallet = 3600 * (11.6 + 80 / 1500) + switch.value * 11.6 * 750
    assert pallet == pytest.approx(3600 * 11.7 + sqrt(2 * 80 * 3600 * switch.value * 11.7), 1e-12)


@pytest.fixture(scope="module")
def clashing():
    return build_model(
        minimise="(value - problem)^2 + extra + lambda",
        decide={"value": [0, 9]},
        options={"change": {"one": {"extra": "1"}, "two": {"extra": "problem"}}},
        where=["value <= 10*lambda"],
        parameters={"problem": 2, "lambda": 1},
    )


def test_names_that_clash_with_a_column(clashing):
    base = next(ramp_sym.sweep(clashing).rows())
    assert (base["value"], base["change"], base["problem"]) == (None, "", "")
    assert (base["value (decision)"], base["change (option)"]) == (pytest.approx(2), "one")
    grid = ramp_sym.sweep(clashing, {"problem": [0.5, 3], "lambda": [1, -1]})
    assert grid["problem (given)"].tolist() == [0.5, 0.5, 3, 3]
    assert grid["change (option)"].tolist() == ["two", "", "one", ""]
    assert ramp_sym.plot(grid).image("png").startswith(b"\x89PNG")


@needs("pdflatex")
def test_latex_tables_compile(clashing, tmp_path):
    ranges = ({"lambda": [-1, 1]}, {"lambda": [-1]}, {"problem": [20]})
    tables = [ramp_sym.format_table(ramp_sym.sweep(clashing, vary), "latex") for vary in ranges]
    assert r"$-1$ & \multicolumn{3}{l}{\emph{impossible: no feasible point}}" in tables[0]
    text = r"\documentclass{article}\begin{document}" + "\n".join(tables) + r"\end{document}"
    assert "Output written" in pdflatex(text, tmp_path)


def test_sweeps_are_pickled():
    for source in (DISCOUNTS, None):
        result = ramp_sym.sweep(source, {"r": [0.01, 0.3]})
        copy = pickle.loads(pickle.dumps(result))
        assert ramp_sym.format_table(copy, "json") == ramp_sym.format_table(result, "json")
        assert json.loads(ramp_sym.format_table(copy, "json"))["switches"][0]["parameter"] == "r"


def test_the_command_takes_a_file_of_scenarios(tmp_path):
    (tmp_path / "s.csv").write_text("case,r\nlow,0.1\nhigh,0.3\n")
    done = run("sweep", DISCOUNTS, "--scenarios", "s.csv", "--format", "csv", cwd=tmp_path)
    rows = [(row["case"], row["tier"]) for row in csv.DictReader(io.StringIO(done.stdout))]
    assert rows == [("low", "pallet"), ("high", "case")]
