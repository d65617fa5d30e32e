"""Offers and scenarios as people type and save them: the right value, or a word on the cause."""

import io
import re
import warnings
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLE, needs, pdflatex, run

import ramp_sym
from ramp_sym import InputError

HEADER = "name,Cp,r,M1,M2\n"
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def saved(tmp_path):
    def save(content, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


def terms(table):
    return {row["name"]: [row[k] for k in ("Cp", "r", "M1", "M2")] for row in table.rows()}


def workbook(*sheets):
    """Each sheet is a list of rows. A cell may be a pair of its value and its format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for y, row in enumerate(rows, start=1):
            for x, cell in enumerate(row, start=1):
                value, form = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.cell(y, x, value).number_format = form
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize(
    ("row", "values"),
    [
        ("10,2%,10 days,30 days", [10, 0.02, 10 / 365, 30 / 365]),
        ("10,0.02,10/365,4 weeks", [10, 0.02, 10 / 365, 28 / 365]),
        ("10,,,0.2", [10, 0, 0.2, 0.2]),
        ("10,0,-,30d", [10, 0, 30 / 365, 30 / 365]),
        ('"10,-",0,,Net 30', [10, 0, 30 / 365, 30 / 365]),
        ('"₹1,25,000",0,,0.2', [125_000, 0, 0.2, 0.2]),
        ("10 USD,0.02,0.1,0.2", [10, 0.02, 0.1, 0.2]),
        ("₹ 800,0.02,0.1,0.2", [800, 0.02, 0.1, 0.2]),
        ('"10,50 zł",0.02,0.1,0.2', [10.5, 0.02, 0.1, 0.2]),
        ('"1,200",0.02,0.1,0.2', [1200, 0.02, 0.1, 0.2]),
        ('"US$ 1,200.50",0.02,0.1,0.2', [1200.5, 0.02, 0.1, 0.2]),
    ],
)
def test_cells_as_people_type_them(row, values, saved):
    assert terms(ramp_sym.compare(file=saved(f"{HEADER}A,{row}")))["A"] == pytest.approx(values)


@pytest.mark.parametrize(
    "text",
    [
        "Supplier,Price,r,M1,M2\nA,9,0.02,10/365,30/365",
        "Vendor;Unit price (EUR);Discount (%);Discount days;Net days\nA;9;2;10;30",
        "name,Cp,r,M1 (days),M2 in days\nA,9,0.02,10,30",
        "Supplier,Price,Payment terms\nA,9,2/10 net 30",
    ],
)
def test_the_usual_words_for_a_column(text, saved):
    found = terms(ramp_sym.compare(file=saved(text)))
    assert found == {"A": pytest.approx([9, 0.02, 10 / 365, 30 / 365])}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HEADER}A,1.250,0.02,0.1,0.2\nB,980,0,0.2,0.2".replace(",", "\t"), "1.250 could be"),
        (f'{HEADER}A,"1,200",0.02,0.1,0.2\nB,1.15,0,0.2,0.2', "1,200 could be"),
        (
            f"{HEADER}A,$10,0,0.1,0.2\nB,¥900,0,0.2,0.2",
            r"line 3, column Cp: this is in ¥, but .* \$",
        ),
        ("name,Cp,M2,Currency\nA,10,0.2,USD\nB,900,0.2,JPY", "JPY, but line 2"),
        (f"{HEADER}A,10,2/10,0.1,0.2", "'2/10' is not a number"),
        (f"{HEADER}A,10,,0.1,0.2", "column r: the cell is empty"),
        (f"{HEADER}A,10,0.02,,0.2", "column M1: the cell is empty"),
        (f"{HEADER}A,10,0,1 month,0.2", "'1 month' is not a number"),
        (f"{HEADER}A,$10,$0.20,0.1,0.2", "column r: .* cannot be in"),
        ("name,Cp,M2,Währung\nA,10,0.2,USD\nB,9,0.2,GBP", "convert to one currency"),
        ('name,Cp,M2\n"A,10,0.2\nB,9,0.2\n"C",8,0.2', "line 2: a quote is never closed"),
        ("name,Cp,terms\nA,10,soon", "line 2, column terms: expected terms"),
        (workbook([["M2"], [(3, '0 "months"')]]), "'3 months' is not a number"),
        ("name,Price,Cost,M2\nA,1,2,0.2", "Cp appears twice, as Price and Cost"),
        (b"\xd0\xcf\x11\xe0 old", "old Excel file"),
        (b"PK\x03\x04 cut short", "damaged"),
        (workbook([["M2"], [0.2]], [["M2"], [0.3]]), "both hold such a table"),
        (workbook([["r", "M1", "M2"], ["=1/50", None, 0.2]]), "row 2, column r: '.a formula"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_what_is_ambiguous_is_refused(text, cause, saved):
    with pytest.raises(InputError, match=cause):
        ramp_sym.compare(file=saved(text))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,r,M1,M2\nA,0.02,0.1,0.2", "no column Cp, so the scenario's price is taken, Cp = 10"),
        ("name,Cp,M2,Freight\nA,9,0.2,1.5", "the numbers in the column 'Freight' are not used"),
        ("name,Cp,Net days,terms\nA,9,30,2/10 net 30", "differs from the row's numbers"),
        (f"{HEADER}A,9,0.5,0.1,0.2", "a discount of 50%"),
        (f"{HEADER}A,9,0,0.2,0.2\nB,0,0,0.2,0.2", "the prices run from 0 to 9"),
        (f"{HEADER}A,9,0,0.2,0.2\nPrices exclude VAT", "is taken for a note"),
        ("name,Cp,M2,Price\nA,9,0.2,12", "the numbers in the column 'Price' are not used"),
        (
            f"{HEADER}A,9,0.02,10,30",
            "M2 = 30 is 60 times the cycle T = 0.5, so the dates may be in days",
        ),
    ],
)
def test_what_may_not_be_meant_gets_a_warning(text, words, saved):
    with pytest.warns(UserWarning, match=words):
        ramp_sym.compare(file=saved(text))


def test_dates_in_the_wrong_unit_are_noticed_everywhere(saved):
    for work in (
        lambda: ramp_sym.solve(M1=10, M2=30),
        lambda: ramp_sym.sweep(scenarios=saved("M1,M2\n10,30")),
    ):
        with pytest.warns(UserWarning, match="may be in days"):
            work()
    in_days = ramp_sym.load_scenario().with_values(T=30, b=0, delta=0)
    with pytest.warns(UserWarning, match="T = 30 is taken to be in years"):
        ramp_sym.compare("net 20", model=in_days)
    assert terms(ramp_sym.compare("net 20", model=in_days, days=1))["net 20"][3] == 20


def test_prices_that_are_typed(saved):
    for first in ("1,250", "1.250"):
        with pytest.raises(InputError, match=f"{first} could be a decimal or 1250"):
            ramp_sym.compare([f"A: 2/10 net 30 at {first}", "B: net 30 at 980"])
    found = terms(ramp_sym.compare(["A: net 30 at $1,250", "B: net 30 at 980.5 USD"]))
    assert (found["A"][0], found["B"][0]) == (1250, 980.5)
    with pytest.raises(InputError, match="convert to one currency"):
        ramp_sym.compare("B: net 30 at €9", file=saved(f"{HEADER}A,$10,0,0.1,0.2"))
    with pytest.raises(InputError, match="could be a decimal"):
        ramp_sym.compare("B: net 30 at 1.250", file=saved(f"{HEADER}A,1200,0,0.1,0.2"))
    assert terms(ramp_sym.compare(["A: 30 days net", "B: COD"])) == {
        "A": [10, 0, 30 / 365, 30 / 365],
        "B": [10, 0, 0, 0],
    }
    with pytest.warns(UserWarning, match="'B' has no price"):
        ramp_sym.compare(["A: net 30 at 9", "B: net 60"])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("windows-1252", ["Müller", "Café René", "Søren"]),
        ("windows-1250", ["Dvořák", "Łódź"]),
        ("windows-1251", ["ООО Вектор", "Север"]),
        ("windows-1253", ["Αθήνα", "Δέλτα"]),
        ("gbk", ["北京供应商", "华为"]),
        ("cp932", ["山田商事", "トヨタ"]),
    ],
)
def test_a_code_page_is_guessed_aloud_or_given(encoding, names, saved):
    path = saved(HEADER + "".join(f"{name},9,0,0.2,0.2\n" for name in names), encoding)
    with pytest.warns(UserWarning, match=f"{encoding} was guessed"):
        assert list(terms(ramp_sym.compare(file=path))) == names
    assert list(terms(ramp_sym.compare(file=path, encoding=encoding))) == names


@pytest.mark.parametrize("encoding", ["cp1253", "gbk"])
def test_a_greek_title_settles_the_code_page(encoding, saved):
    with pytest.warns(UserWarning, match="guessed"):
        assert ramp_sym.sweep(scenarios=saved("θ,r\n0.2,0.01", encoding))["theta"] == [0.2]


def test_a_wrong_encoding_is_named(saved):
    path = saved(f"{HEADER}Müller,9,0,0.2,0.2", "cp1252")
    for encoding, cause in (("klingon", "unknown encoding"), ("utf-8", "not text in utf-8")):
        done = run("compare", path, "--encoding", encoding)
        assert done.returncode == 2 and cause in done.stderr


def test_a_cyrillic_letter_is_noticed(saved, tmp_path):
    with pytest.warns(UserWarning, match="not in Latin letters; it is read as T"):
        assert ramp_sym.sweep(scenarios=saved("Т,r\n0.7,0.01"))["T"] == [0.7]
    (tmp_path / "s.toml").write_text(EXAMPLE.replace("\nT =", "\nТ ="), encoding="utf-8")
    with pytest.raises(InputError, match="only looks like T"):
        ramp_sym.solve(tmp_path / "s.toml")


def test_one_column_of_decimals(saved):
    assert ramp_sym.sweep(scenarios=saved("T\n1.125\n"))["T"] == [1.125]
    assert ramp_sym.sweep(scenarios=saved("T\n180 days\n"), days=360)["T"] == [0.5]


def test_a_workbook_with_a_title_and_formats(saved):
    rows = [
        [None, "Offers, spring"],
        [],
        [None, "Supplier", "Price", "r (%)", "M1", "M2"],
        [None, "A", (1.125, '"$"0.000'), (0.02, "0%"), "10 days", (30, '0 "days"')],
        [None, 7, 98, None, None, 0.2],
    ]
    found = terms(ramp_sym.compare(file=saved(workbook([["Read me"]], rows))))
    assert found == {"A": [1.125, 0.02, 10 / 365, 30 / 365], "7": [98, 0, 0.2, 0.2]}
    assert ramp_sym.sweep(scenarios=saved(workbook([["Cases"], ["θ"], [0.2]])))["theta"] == [0.2]


def test_merged_cells_and_a_per_cent_sign_that_is_only_shown(saved):
    rows = [
        HEADER.strip().split(","),
        ["A", 9, (0.5, r"0.0\%"), 0.1, 0.2],
        ["B", 8, None, None, 0.3],
    ]
    book = openpyxl.load_workbook(io.BytesIO(workbook(rows)))
    for span in ("C2:C3", "D2:D3"):
        book.active.merge_cells(span)
    book.save(data := io.BytesIO())
    assert terms(ramp_sym.compare(file=saved(data.getvalue())))["B"] == [8, 0.005, 0.1, 0.3]


def test_a_formula_saved_with_a_placeholder_of_zero(saved):
    old = zipfile.ZipFile(io.BytesIO(workbook([["Cp", "M2"], ["=5*2", 0.2]])))
    with zipfile.ZipFile(data := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", old.read(name)))
    with pytest.raises(InputError, match=r"column Cp: '.a formula"):
        ramp_sym.compare(file=saved(data.getvalue()))


def test_a_workbook_that_unpacks_to_too_much(saved, monkeypatch):
    monkeypatch.setattr("ramp_sym.notation.sheets.workbook.LARGEST_UNPACKED", 10**6)
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2 * 10**6)
    with pytest.raises(InputError, match="limit of 1 MB"):
        ramp_sym.compare(file=saved(data.getvalue()))


@settings(max_examples=150)
@given(st.text("0123456789.,/% -$€dayse'\"\n;", max_size=12))
def test_any_cell_is_read_or_refused(tmp_path_factory, cell):
    path = tmp_path_factory.getbasetemp() / "fuzzed.csv"
    path.write_text(f"c1,r\n{cell},0.01\n", encoding="utf-8")
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            assert len(ramp_sym.sweep(scenarios=path))
        except InputError as error:
            assert error.source == str(path)


NAMES = ["=1+1", "θ ≥ 3 ± 1", "Łódź Dvořák Wałęsa", "Вектор 北京", "#N/A"]


def ranking(saved):
    return saved(HEADER + "".join(f"{name},9,0,0.2,0.2\n" for name in NAMES))


def test_a_workbook_is_written_with_text_as_text(saved, tmp_path):
    assert run("compare", ranking(saved), "--out", tmp_path / "t.xlsx").returncode == 0
    _, *rows = openpyxl.load_workbook(tmp_path / "t.xlsx").active.rows
    assert [(row[1].value, row[1].data_type) for row in rows] == [(name, "s") for name in NAMES]
    assert [cell.value for cell in rows[0][2:6]] == [9, 0, 0.2, 0.2]


@needs("pdflatex")
def test_any_name_compiles_in_a_latex_table(saved, tmp_path):
    table = ramp_sym.format_table(ramp_sym.compare(file=ranking(saved)), "latex")
    assert r"$\theta$ $\ge$ 3 $\pm$ 1" in table
    document = rf"\documentclass{{article}}\begin{{document}}{table}\end{{document}}"
    assert "Missing character" not in pdflatex(document, tmp_path)


@pytest.mark.parametrize("command", ["theta", "beta", "mu", "frac"])
def test_a_backslash_in_toml_is_named(command, tmp_path):
    text = EXAMPLE.replace(
        "[model]", f'[model]  # \\mu is fine here\ndeterioration = "\\{command}*t"'
    )
    (tmp_path / "s.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=rf"line \d+: the backslash in \\{command}"):
        ramp_sym.solve(tmp_path / "s.toml")
