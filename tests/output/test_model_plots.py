"""The plots and the page of a model file show what an independent computation gives."""

from dataclasses import replace

import numpy as np
import pytest
from support import DATA, ROOT, marked, needs_browser, open_browser

import ramp_sym
from ramp_sym import InputError, build_model

GALLERY = ROOT / "derivations" / "models"


def panels(model, **options):
    return [axes for axes in ramp_sym.plot(model, **options).axes if axes.get_title()]


def line(axes, label):
    return next(drawn for drawn in axes.lines if drawn.get_label() == label).get_data()


def test_a_level_follows_its_equation_and_jumps():
    file = DATA / "models" / "two-jumps.toml"
    length, axes = ramp_sym.solve(file).decisions["T"], panels(file)[0]
    stages = [drawn.get_data() for drawn in axes.lines if len(drawn.get_xdata()) > 2]
    for times, values in stages:
        change = -0.2 * values - 900 * np.exp(-0.2 * times)
        assert np.gradient(values, times, edge_order=2) == pytest.approx(change, rel=1e-6)
    assert stages[1][1][0] - stages[0][1][-1] == pytest.approx(-0.05 * 900 * length)
    assert (stages[2][0][-1], stages[2][1][-1]) == pytest.approx((length, 0), abs=1e-9)
    upright = [list(drawn.get_ydata()) for drawn in axes.lines if len(drawn.get_xdata()) == 2]
    assert pytest.approx([stages[0][1][-1], stages[1][1][0]]) in upright


def test_a_level_is_right_across_a_kink_of_demand():
    model = build_model(
        minimise="1/T + I(0)/10",
        decide={"T": [1, 3]},
        levels={"I": {"stages": [{"until": "T", "change": "-min(t, m)"}], "given": ["I(T) = 0"]}},
        parameters={"m": 0.7},
    )
    times, values = line(panels(model)[0], "$I$($t$)")
    sold = np.where(times < 0.7, times**2 / 2, 0.7 * times - 0.245)
    assert values == pytest.approx(sold[-1] - sold, abs=1e-12)


def test_each_alternative_has_a_curve_where_it_is_feasible():
    whole = panels(GALLERY / "quantity-discounts.toml")[1]
    for tier, price, low, high in (("list", 12, 50, 600), ("pallet", 11.6, 1500, 4000)):
        q, drawn = line(whole, f"tier = {tier}")
        cost = 3600 * (price + 80 / q) + 0.24 * price * q / 2
        feasible = (q > low - 1e-6) & (q < high + 1e-6)
        assert feasible.any()
        assert drawn == pytest.approx(np.where(feasible, cost, np.nan), nan_ok=True)
    assert np.ravel(line(whole, "optimum")) == pytest.approx([600, 43442.4])


def test_a_narrow_well_fills_the_closer_look():
    _, close = panels(DATA / "models" / "narrow-well.toml")
    low, high = close.get_xlim()
    assert 1731 < low < 1733 < high < 1735


def test_contours_show_the_constraint_and_zoom_in_on_huge_ranges():
    model = build_model(
        maximise="100 - (x - 2)^2 - (y - 3)^2 - (z - 1)^2",
        decide={"x": [0, 1e4], "y": [0, 1e4], "z": [0, 1e4]},
        where=["x + y <= 4"],
    )
    first, *others = panels(model)
    assert len(others) == 2
    assert first.get_title().endswith("held: $z$ = 1")
    assert max(*first.get_xlim(), *first.get_ylim()) < 20
    assert np.ravel(line(first, "optimum")) == pytest.approx([1.5, 2.5])
    assert first.collections[-1].get_paths()[0].vertices.sum(axis=1) == pytest.approx(4)


def test_whole_decisions_show_the_best_for_each_value():
    model = build_model(
        minimise="(A + n)/q + q/n + n",
        decide={"n": [1, 6], "q": [0.1, 50]},
        integers=["n"],
        parameters={"A": 20},
    )
    n, best = panels(model)[-1].lines[0].get_data()
    assert best == pytest.approx(2 * np.sqrt((20 + np.array(n)) / n) + n)
    assert list(n) == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    "parts",
    [
        {"minimise": "(n - 3.2)^2", "decide": {"n": [1, 5000]}, "integers": ["n"]},
        {"minimise": "(x - 1)^2 + y", "decide": {"x": [0, 2], "y": [0, 0]}},
        {"minimise": "x + y", "decide": {"x": [0, 2], "y": [0, 1]}},
        {"minimise": "x", "decide": {"x": [1, 1]}},
        {"minimise": "x^2", "decide": {"x": [-1, 3]}, "where": ["x^3 = 2"]},
        {"minimise": "k + 0*x*y", "decide": {"x": [0, 2], "y": [0, 1]}, "parameters": {"k": 1}},
    ],
)
def test_degenerate_models_are_drawn(parts):
    model = build_model(**parts)
    figure = ramp_sym.plot(model)
    assert figure.get_suptitle() == ramp_sym.solve(model).headline
    assert figure.image("svg").startswith(b"<?xml")
    marks = {len(line(axes, "optimum")[0]) for axes in figure.axes if axes.get_title()}
    assert marks == (set() if parts["decide"] == {"x": [1, 1]} else {1})


def test_the_certified_point_is_marked():
    model = build_model(minimise="4/x + x", decide={"x": [1, 9]})
    certified = ramp_sym.certify(model)
    marked_point = line(panels(model, optimum=certified)[0], "certified optimum")
    assert np.ravel(marked_point) == pytest.approx([2, 4])
    with pytest.raises(InputError, match="another model"):
        ramp_sym.plot(GALLERY / "backorders.toml", optimum=certified)


def test_a_sweep_is_coloured_by_the_alternative_that_wins():
    sweep = ramp_sym.sweep(GALLERY / "quantity-discounts.toml", {"r": [0.3, 0.1]})
    _, sizes = ramp_sym.plot(sweep).axes
    marks = [line for line in sizes.lines if line.get_marker() == "o"]
    expected = np.array([[np.nan, 600], [1500, np.nan]])
    assert np.array([line.get_ydata() for line in marks]) == pytest.approx(expected, nan_ok=True)
    assert marks[0].get_color() != marks[1].get_color()


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    manuscript = tmp_path_factory.mktemp("report") / "paper.tex"
    manuscript.write_text(marked("Q", r"Q = \frac{D}{\theta}(e^{\theta T} + 1)"))
    model = ramp_sym.load_scenario(GALLERY / "linked-credit.toml")
    return ramp_sym.report(manuscript, model=replace(model, title="<script>x</script>"))


def test_the_page_has_the_findings_and_the_optimum(page):
    for part in ("1 refuted", "621.19485", "constraint <math", "Global:", "&lt;script&gt;"):
        assert part in page
    assert page.count("<img") == 3
    assert "<script" not in page
    assert "Darzanou" not in page


def test_findings_stand_where_a_model_has_no_optimum(tmp_path):
    model = build_model(
        minimise="cost", decide={"x": [1, 2]}, define={"cost": "f(x) + x"}, functions=["f"]
    )
    (tmp_path / "m.tex").write_text(marked("cost", "C = x + f(x)"))
    assert "f is arbitrary" in ramp_sym.report(tmp_path / "m.tex", model=model)
    with pytest.raises(InputError, match="f is arbitrary"):
        ramp_sym.report(model=model)


@needs_browser
def test_the_page_fits_a_narrow_screen(page):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        tab = open_browser(playwright).new_page(viewport={"width": 360, "height": 700})
        tab.set_content(page)
        assert tab.evaluate("document.documentElement.scrollWidth") <= 360
        assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
