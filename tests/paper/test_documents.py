"""The regenerated derivations, and the HTML report."""

import re
from functools import cache

import pytest
from support import (
    BASE,
    EXAMPLES,
    LONG_RUN,
    PAPER,
    ROOT,
    marked,
    needs,
    needs_browser,
    open_browser,
    pdflatex,
)

import ramp_sym

ORDERINGS = ["i", "ii", "iii", "iv", "v", "vi"]
AWKWARD = {"lambda": 2, "beta": 0.3, "I": 1, "S": 1, "e": 1, "d": 2, "rate_of_growth": 1, "D0": 1}
MODELS = {
    path.stem: path
    for path in [ROOT / "derivations" / "example.toml", *sorted(EXAMPLES.glob("*.toml"))]
}
MODELS["starter"] = ROOT / "derivations" / "starter" / "scenario.toml"
MODELS["awkward names"] = ramp_sym.scenario(
    demand="lambda*I*S*e*D0*d*(1 + rate_of_growth*t)", backlog="exp(-beta*x)", **BASE, **AWKWARD
)
MODELS["power and fraction"] = ramp_sym.scenario(demand="3*t^0.5", backlog="0.8", **BASE)
# These differ from the others in their closed forms, which model/test_closed_form.py reads back.
SLOW = ("lifetime", "logistic", "seasonal", "starter")
CHECKED = [name for name in MODELS if LONG_RUN or name not in SLOW]


def stored(ordering):
    return (ROOT / "derivations" / f"ordering-{ordering}.tex").read_text(encoding="utf-8")


@cache
def document(name):
    return ramp_sym.latex(MODELS[name])


@cache
def audited(ordering):
    return ramp_sym.verify_text(stored(ordering)).equations


@pytest.mark.parametrize("ordering", ORDERINGS)
def test_the_stored_documents_are_current_and_proved(ordering):
    assert ramp_sym.latex(ordering=ordering) == stored(ordering), "run `make derivations`"
    assert {e.verdict for e in audited(ordering)} == {"proved"}


def test_ordering_i_has_the_papers_numbers_on_the_same_quantities(paper_audit):
    ours = {e.tag: e.quantity for e in audited("i") if e.tag[0] != "A"}
    assert ours == {e.tag: e.quantity for e in paper_audit.equations if e.quantity}


@pytest.mark.parametrize("name", CHECKED)
def test_a_models_own_document_is_proved(name):
    audit = ramp_sym.verify_text(document(name), model=MODELS[name])
    assert [(e.tag, e.reason) for e in audit.equations if e.verdict != "proved"] == []


@pytest.mark.parametrize("name", ["example", "seasonal", "trapezoid", "no_credit"])
def test_closed_forms_leave_no_integral(name):
    assert r"\int" not in document(name).split("The inventory level}")[1]


def test_the_starters_shortage_cost_is_short():
    snippet = ramp_sym.latex(MODELS["starter"], quantity="shortage_cost", branch=1)
    assert snippet.count(r"\notag") < 4


@needs("pdflatex")
@pytest.mark.parametrize("name", dict.fromkeys([*ORDERINGS, *CHECKED, "seasonal"]))
def test_documents_compile_with_nothing_overfull(name, tmp_path):
    assert "Overfull" not in pdflatex(document(name) if name in MODELS else stored(name), tmp_path)


@pytest.mark.parametrize(
    "quantity", ["total_cost", "curvature", "holding_cost", "inventory", "stock_ode"]
)
def test_a_snippet_stands_alone(quantity):
    snippet = ramp_sym.latex(ordering="iii", quantity=quantity, pay="M2", branch=3)
    assert [(e.quantity, e.verdict) for e in ramp_sym.verify_text(snippet).equations] == [
        (quantity, "proved")
    ]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"ordering": "vii"}, "choose from"),
        ({"quantity": "slope"}, "give pay"),
        ({"quantity": "slope", "pay": "M1", "branch": 4}, "3 for mu <= t1 <= T"),
        ({"quantity": "holding"}, "did you mean holding_cost"),
        ({"pay": "M1"}, "need a quantity"),
    ],
)
def test_a_request_that_fits_nothing_lists_the_choices(options, cause):
    with pytest.raises(ramp_sym.InputError, match=cause):
        ramp_sym.latex(**options)


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield open_browser(playwright).new_page(
            offline=True, viewport={"width": 1200, "height": 900}
        )


def show(page, html, folder):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    (folder / "report.html").write_text(html, encoding="utf-8")
    page.goto((folder / "report.html").as_uri())
    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []


@needs_browser
def test_the_report_in_a_browser(page, tmp_path, shared_paper_audit):
    show(page, ramp_sym.report(), tmp_path)
    assert page.locator("h2").first.inner_text() == "Findings"
    printed, corrected = (
        page.locator(f".{side} mark").first.bounding_box() for side in ("printed", "corrected")
    )
    assert printed["x"] + printed["width"] < corrected["x"]
    assert page.locator(".corrected mark mfrac").first.bounding_box()["height"] > 30
    assert page.evaluate("document.querySelector('img').naturalWidth") > 500
    assert not re.search(r"\\[A-Za-z{]", page.inner_text("body"))
    assert page.locator(".equations > li").count() == 41
    assert page.locator(".equations > .proved .formula").count() == 37
    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 400


@needs_browser
def test_users_text_stays_text_in_the_report(page, tmp_path):
    attack = "<script>document.title='run'</script><b>"
    body = PAPER.replace(r"\tag{2.1}", rf"\tag{{{attack}}}").replace(
        r"f(\mu), & t \ge", r"f(T), & t \ge"
    )
    extra = marked("identity", rf"\text{{{attack}}} = 1") + marked(
        "identity", r"\int_0^{a} e^{-x} dx = e^{a} - 1"
    )
    (tmp_path / "<i>.tex").write_text(extra + body, encoding="utf-8")
    show(page, ramp_sym.report(tmp_path / "<i>.tex"), tmp_path)
    assert page.locator("script, b, i").count() == 0
    assert attack in page.inner_text("body")
    formulas = " ".join(page.locator(".formula").all_inner_texts())
    assert "∫" in formulas
    assert not re.search(r"\\(?!text)[A-Za-z{]", formulas)
