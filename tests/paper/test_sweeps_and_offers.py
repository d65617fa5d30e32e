import csv
import io
import json

import numpy as np
import pytest
from support import EXAMPLES, needs, pdflatex

import ramp_sym
from ramp_sym import InputError

OFFERS = "name,Cp,r,M1,M2,note\nMüller,10,0.005,0.13,0.43,old\nBest,10.1,0.04,0.05,0.25,new\n"


def compare(tmp_path, text, encoding="utf-8"):
    (tmp_path / "o.csv").write_bytes(text.encode(encoding))
    return ramp_sym.compare(file=tmp_path / "o.csv")


@pytest.mark.filterwarnings("ignore:mu exceeds T")
def test_table_1_marks_the_impossible_row():
    scenario = ramp_sym.load_scenario().with_values(M1=0.25)
    rows = list(ramp_sym.sweep(scenario).rows())
    assert len(rows) == 21
    assert [(row["parameter"], row["change"]) for row in rows if row["problem"]] == [("M2", "-50%")]
    for row in (row for row in rows[1:] if not row["problem"]):
        alone = ramp_sym.solve(scenario, **{row["parameter"]: row["value"]})
        assert (row["total_cost"], row["ordering"]) == (
            pytest.approx(alone.total_cost),
            alone.ordering or "",
        )


@pytest.mark.parametrize(
    ("name", "span", "value", "pay"),
    [("r", "0:0.03:4", 0.0181317, ("M2", "M1")), ("M2", "-7%:+10%", 0.438005, ("M2", "M2"))],
)
def test_break_even_values(name, span, value, pay):
    (switch,) = ramp_sym.sweep(vary={name: span}).switches
    assert (switch.value, switch.pay) == (pytest.approx(value, rel=3e-6), pay)


def test_a_smooth_change_has_no_break_even():
    assert ramp_sym.sweep(vary={"a": "1:100"}).switches == ()


def test_a_grid_reports_progress_and_draws_a_map():
    seen = []
    grid = ramp_sym.sweep(
        vary={"r": np.linspace(0, 0.03, 60), "M2": "0.1:0.8:50"},
        progress=lambda *step: seen.append(step),
    )
    assert set(grid["pay"]) == {"", "M1", "M2"}
    assert len(seen) > 1
    assert seen[-1] == (3000, 3000)
    assert [axes.get_title() for axes in ramp_sym.plot(grid).axes[:2]] == [
        "Which payment date wins",
        "Least total cost",
    ]


def test_plots_show_the_computed_values():
    curve = ramp_sym.sweep(vary={"M2": [0.47, 0.40]})
    drawn = ramp_sym.plot(curve).axes[0].lines[-1].get_ydata()
    assert drawn == pytest.approx([44.322091, 44.107601], abs=1e-6)
    assert min(ramp_sym.plot().axes[0].lines[1].get_ydata()) == pytest.approx(44.303897, abs=1e-6)
    assert ramp_sym.plot(ramp_sym.sweep()).image("svg").count(b'<g id="axes_') == 10


def test_at_a_break_even_the_cost_joins_up_and_t1_jumps():
    sweep = ramp_sym.sweep(vary={"r": "0:0.03:4"})
    (switch,), (cost, time) = sweep.switches, ramp_sym.plot(sweep).axes

    def heights_there(axes):
        curves = (line.get_xydata() for line in axes.lines if line.get_linestyle() == "-")
        return sorted(y for xy in curves for x, y in xy if x == switch.value and not np.isnan(y))

    assert heights_there(cost) == pytest.approx([44.303897] * 2, rel=1e-6)
    assert heights_there(time) == pytest.approx(sorted(switch.t1), rel=1e-5)


def test_a_jump_within_one_alternative_is_not_bridged_and_the_legend_is_true():
    figure = ramp_sym.plot(ramp_sym.sweep(vary={"M2": [0.4, 0.47]}))
    assert np.isnan(figure.axes[1].lines[1].get_ydata()).tolist() == [0, 0, 1, 0, 0]
    assert [key.get_text() for key in figure.legends[0].texts] == ["pay at $M_2$", "break-even"]


def test_a_list_of_scenarios_keeps_its_own_columns(tmp_path):
    (tmp_path / "s.csv").write_text(
        "Study\n\nCase;θ;m2\n=1+1;0,9;0,43\nb;0,001;0,1\n", encoding="utf-8"
    )
    result = ramp_sym.sweep(scenarios=tmp_path / "s.csv")
    first, second = csv.DictReader(io.StringIO(ramp_sym.format_table(result, "csv")))
    assert (first["Case"], float(first["total_cost"])) == ("'=1+1", pytest.approx(50.890289844))
    assert (second["total_cost"], second["problem"]) == ("", "M1 must not exceed M2")
    assert json.loads(ramp_sym.format_table(result, "json"))["rows"][1]["t1"] is None


@pytest.mark.parametrize("span", ["a:b", "0:1:1", "0:1:2.5", "0:1:1e9", "0:1:2:3"])
def test_bad_ranges_are_refused(span):
    with pytest.raises(InputError, match="range r="):
        ramp_sym.sweep(vary={"r": span})


def test_offers_are_ranked_with_their_break_even_discount(tmp_path):
    best, second = compare(tmp_path, OFFERS).rows()
    assert (best["name"], best["note"], best["pay"], best["ordering"]) == (
        "Best",
        "new",
        "M1",
        "ii",
    )
    assert (second["total_cost"], second["break_even_r"]) == pytest.approx(
        (44.303897, 0.0181317), rel=3e-6
    )


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (OFFERS, "utf-16"),
        (OFFERS.replace("\n", "\r\n"), "cp1252"),
        (OFFERS.replace("\n", "\r"), "utf-8-sig"),
        (OFFERS.replace(",", ";").replace(".", ","), "utf-8"),
        (OFFERS.replace(",", "\t"), "utf-8"),
        ("sep=;\n" + OFFERS.replace(",", ";"), "utf-8"),
        ("Offers, spring 2027,,,\n,,,,\n" + OFFERS.replace("old\n", "old\n\n,,,,,\n"), "utf-8"),
        (OFFERS.replace("0.005", "0.5%").replace("0.04", "4 %").replace("10.1", "€10.10"), "utf-8"),
        (OFFERS.replace(",r,", ",r (%),").replace("0.005", "0.5").replace("0.04", "4"), "utf-8"),
        (OFFERS.replace("name,Cp,r,M1,M2", " NAME , C_p ,R,m1,M_2"), "utf-8"),
        (OFFERS.replace("0.13", '"0,13"'), "utf-8"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*was guessed")
def test_csv_as_people_save_it(tmp_path, text, encoding):
    assert list(compare(tmp_path, text, encoding).rows()) == list(compare(tmp_path, OFFERS).rows())


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("10.1", '"9,234"', "line 3, column Cp: 9,234 could be a decimal or 9234"),
        ("10.1", "10,1", "line 3: more cells"),
        ("10.1", "nan", "line 3, column Cp: 'nan' is not a number"),
        ("10.1", "", "line 3, column Cp: the cell is empty"),
        ("0.05,", "0.5,", "offer 'Best': M1 must not exceed M2"),
        ("0.04", "4", "r must be below 1"),
        (",M2,", ",M2 (months),", "meant to be M2"),
        (",M2,", ",due,", "M2 is missing"),
        ("Best", "Total", "line 3: the row 'Total' looks like a summary"),
        ("note", "M1", "appears twice"),
        ("Best", '"Best', "quote is never closed"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*are not used")
def test_bad_offers_are_refused(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        compare(tmp_path, OFFERS.replace(old, new))


@pytest.mark.parametrize(
    "terms", ["2/10 net 30", "2/10, n/30", "2% 10 Net 30", "Acme: 2/10 net 30 at 10"]
)
def test_terms_as_buyers_write_them(terms):
    (row,) = ramp_sym.compare([terms]).rows()
    assert (row["r"], row["M1"], row["M2"], row["Cp"]) == (0.02, 10 / 365, 30 / 365, 10)
    for factor, pay in ((0.999, "M2"), (1.001, "M1")):
        assert ramp_sym.solve(M1=row["M1"], M2=row["M2"], r=factor * row["break_even_r"]).pay == pay


def test_offers_need_terms_that_make_sense():
    assert next(ramp_sym.compare(["net 60"], days=360).rows())["break_even_r"] is None
    for terms, options, cause in (
        ("2/40 net 30", {}, "M1 must not exceed M2"),
        ("soon", {}, "soon"),
        ("net 30", {"model": EXAMPLES / "no_credit.toml"}, "Ie"),
    ):
        with pytest.raises(InputError, match=cause):
            ramp_sym.compare([terms], **options)


@needs("pdflatex")
def test_latex_tables_compile_and_keep_text_as_text(tmp_path):
    ranking = compare(tmp_path, OFFERS.replace("Best", r"[A&B] \input{x} 100% #1_$ ~^<>"))
    tables = [
        ramp_sym.format_table(t, "latex")
        for t in (ranking, ramp_sym.sweep(), ramp_sym.sweep(vary={"theta": "0:1e-6:60"}))
    ]
    log = pdflatex(
        r"\documentclass{article}\usepackage{longtable}\begin{document}"
        + "\n".join(tables)
        + r"\end{document}",
        tmp_path,
    )
    assert "Output written" in log
    assert r"\input" not in tables[0]
