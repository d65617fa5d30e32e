"""An audit in the terminal, in a page and in a notebook."""

import random
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from drafts import FILE, POSITIVE, UNFOUNDED, draft, finding, slip
from support import marked, needs_browser, open_browser, run

import ramp_sym
from ramp_sym.audit.findings import Audit, Counterexample, NumberFinding
from ramp_sym.audit.overview import coverage, is_about_a_model
from ramp_sym.audit.phrases import phrases
from ramp_sym.notation.typeset import typeset
from ramp_sym.output.audit_text import show_audit
from ramp_sym.output.mathml import mathml
from ramp_sym.output.report import findings_report

MARKUP = '<script>x</script><b id="y">'


@pytest.fixture
def shown(capsys):
    def lines(audit, details=False):
        show_audit(audit, details)
        return capsys.readouterr().out.splitlines()

    return lines


def audit_of(*equations):
    return Audit(FILE, equations)


def test_slips_come_first_then_numbers_then_what_is_open(shown):
    lines = shown(draft())
    assert lines[:2] == [f"{FILE}:22: (3) refuted: `h` should be `b`", "  rests on    (1)"]
    assert [line.removeprefix(FILE) for line in lines if line.startswith(FILE)][1:5] == [
        ":41: B^* does not reproduce: printed 14.38, computed 13.384300",
        r":15:7: (odd) unreadable: unknown \foo",
        ":26: (4) undecided: it inherits the slip in (3)",
        f":30: (5) undecided: {UNFOUNDED}",
    ]
    assert lines[-4] == "Checked 4 of 7 claims. 2 definitions and premises are taken as given."


@pytest.mark.parametrize("details", [False, True])
def test_a_proof_lists_its_premises_in_the_details(shown, details):
    lines = shown(draft(), details)
    assert ("  rests on    (1) (line 9)" in lines) == details
    assert "\n".join(lines).count(POSITIVE) == 1


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"wrong_term": ""}, "`b` is missing"),
        ({"right_term": ""}, "`h` should be left out"),
        ({"local": False, "formula": "x^2"}, "it should be `x^2`"),
    ],
)
def test_each_kind_of_correction_is_in_the_first_line(shown, fields, words):
    audit = audit_of(replace(slip(), correction=replace(slip().correction, **fields)))
    assert shown(audit)[0].endswith(f"refuted: {words}")
    assert words.replace("`", "$") in audit._repr_markdown_()


@pytest.mark.parametrize(
    ("verdicts", "start"),
    [
        (["proved", "undecided", "unreadable", "skipped"], "Checked only 1 of 4 claims: the rest"),
        (["proved", "consistent"], "Checked only 1 of 2"),
        (["proved", "approximate", "refuted", "undecided"], "Checked 3 of 4 claims. 1 definition"),
        (["undecided"], "Nothing was checked: no verdict on 1 claim."),
        ([], "Nothing was checked: no claim was found."),
    ],
)
def test_every_display_says_when_little_was_checked(shown, verdicts, start):
    claims = (finding(str(n), n + 2, verdict) for n, verdict in enumerate(verdicts))
    audit = audit_of(finding("d", 1, "skipped", role="definition"), *claims)
    for text in ("\n".join(shown(audit)), findings_report(audit), audit._repr_markdown_()):
        assert start in text


def test_a_definition_under_identity_needs_no_check():
    audit = ramp_sym.verify_text(marked("identity", "Z = 2a") + marked("identity", "Z - a = a"))
    assert (coverage(audit).checked, coverage(audit).given, coverage(audit).gaps) == (1, 1, ())


def test_a_long_manuscript_gets_a_short_listing_that_hides_no_slip(shown):
    rng = random.Random(0)
    verdicts = ("proved", "undecided", "unreadable", "approximate", "skipped", "consistent")
    equations = [
        finding(str(n), 5 * n, rng.choice(verdicts), reason=f"cause {rng.randrange(90)}")
        if n % 30
        else slip(str(n), 5 * n)
        for n in range(1, 601)
    ]
    lines = shown(audit_of(*equations))
    assert len(lines) < 85
    assert sum("refuted: `h` should be `b`" in line for line in lines) == 20
    unchecked = [int(line.split()[1]) for line in lines if line.startswith("  unchecked")]
    settled = ("proved", "refuted", "approximate")
    assert sum(unchecked) == sum(e.verdict not in settled for e in equations)
    located = [line for line in shown(audit_of(*equations), True) if line.startswith(FILE)]
    assert len(located) == sum(e.verdict != "skipped" for e in equations)


def test_a_slip_is_located_by_the_path_that_was_given(tmp_path):
    (tmp_path / "book").mkdir()
    (tmp_path / "book" / "main.tex").write_text(r"\input{part}")
    chain = "(a + b)^2\n = a^2 + 2ab\n - b^2"
    (tmp_path / "book" / "part.tex").write_text(marked("identity", chain))
    done = run("verify", "book/main.tex", cwd=tmp_path)
    assert done.stdout.replace("\\", "/").startswith("book/part.tex:4: (line 2) refuted: `- b^{2}`")


@pytest.mark.parametrize(
    ("text", "formulas"),
    [
        ("it is the slope times T**2", ["T^{2}"]),
        ("order 1 in theta: the error is O(theta^2)", [r"\theta", r"O(\theta^{2})"]),
        ("where z - a*b <= 1e-05, or t1 != 0.25.", [r"z - a b \le 10^{-5}", r"t_1 \ne 0.25"]),
        ("it inherits the slip in (a*b), or (eq:x^2)", []),
        ("write `when T = h`, and/or a well-known mark", []),
        ("it is Integral(a*x, (x, 0, 1))", []),
    ],
)
def test_formulas_are_found_in_a_reason(text, formulas):
    assert [part.content for part in phrases(text, typeset) if part.kind == "latex"] == formulas


def test_any_reason_and_any_latex_give_plain_mathml():
    rng = random.Random(1)
    words = [*"ab01()()*/^'.-`", "**", " ", " = ", " + ", "exp", "f(", "e9", "lambda", "99999"]
    commands = [*"{}{}^_&<x", r"\frac", r"\left(", r"\href{u}{v}", rf"\text{{{MARKUP}}}", "\\"]
    for _ in range(400):
        reason = "".join(rng.choices(words, k=rng.randint(1, 9)))
        found = [part.content for part in phrases(reason, typeset) if part.kind == "latex"]
        for tex in (*found, "".join(rng.choices(commands, k=rng.randint(1, 6)))):
            tree = ElementTree.fromstring(f"<math>{mathml(tex).replace('<wbr>', '')}</math>")
            assert all(re.match("m|code$", e.tag) and "href" not in e.attrib for e in tree.iter())


def test_sized_brackets_are_typeset():
    text = mathml(r"\left\{ \frac{a}{b} \right\} + \left| c \right.").striptags()
    assert text == "{ab}+|c"


def test_a_premise_is_the_last_equation_with_its_tag():
    tags = [("1", ()), ("1", ("1",)), ("2", ("1", "3", "gone")), ("1", ()), ("3", ())]
    page = findings_report(audit_of(*(finding(t, 1, "proved", rests_on=on) for t, on in tags)))
    lists = re.findall(r'<dd class="premises">(.*?)</dd>', page)
    assert [re.findall(r"#eq-(\d)", links) for links in lists] == [["1"], ["2", "5"]]
    assert "(gone)" in lists[1]


def test_users_text_stays_text():
    point = Counterexample({MARKUP: 1}, {MARKUP: MARKUP}, MARKUP, MARKUP)
    odd = finding(MARKUP, 1, "refuted", rf"\text{{{MARKUP}}}", reason=MARKUP, counterexample=point)
    later = finding("2", 2, "undecided", rf"\text{{${MARKUP}}}", rests_on=(MARKUP,), mark=MARKUP)
    number = NumberFinding(rf"\text{{{MARKUP}}}", "1", 2, 0, MARKUP, 3)
    audit = Audit(MARKUP, (odd, later), (number,), title=MARKUP)
    for text in (findings_report(audit), *(x._repr_markdown_() for x in (audit, odd, later))):
        assert not re.search("<script|<b ", text)


def test_a_manuscript_about_no_model_gets_no_optimum(tmp_path):
    (tmp_path / "own.tex").write_text(marked("identity", "a + a = 2a"))
    page = ramp_sym.report(tmp_path / "own.tex")
    assert "<h1>own.tex</h1>" in page
    assert not re.search("Darzanou|<img", page)
    alike = finding("1", 1, "proved", role=None, quantity="slope", identified="match")
    assert is_about_a_model(audit_of(alike))
    assert not is_about_a_model(audit_of(alike, *draft().equations))


def test_a_notebook_leads_with_the_slip_and_holds_no_path():
    text = draft()._repr_markdown_()
    assert text.splitlines()[2].startswith("- **(3) refuted**, line 22: $h$ should be $b$")
    assert "draft.tex" not in text
    assert r"At $\theta = 10^{-7}$, $t_1 = 2$, $f(t) = " in draft().equation("5")._repr_markdown_()


def test_the_sides_of_a_counterexample_are_named_as_they_stand():
    for found in (
        ramp_sym.prove("1 + 1", "3"),
        ramp_sym.verify_text(marked("identity", "1 + 1 = 3")).equations[0],
    ):
        assert re.search("left side 2.*", found._repr_markdown_())
        assert re.search("right side 3.*", found._repr_markdown_())


@needs_browser
def test_a_draft_in_a_browser():
    from playwright.sync_api import sync_playwright

    audit = draft()
    with sync_playwright() as playwright:
        page = open_browser(playwright).new_page(viewport={"width": 360, "height": 700})
        page.set_content(findings_report(audit))
        assert page.inner_text("h1") == audit.title
        assert page.locator("article h3").first.inner_text().startswith("(3) refuted")
        labels = page.locator(".equations .label strong").all_inner_texts()
        assert labels == [f"({e.tag})" for e in audit.equations]
        words = page.locator(".equations .label .verdict").all_inner_texts()
        assert words == ["definition", "premise", *(e.verdict for e in audit.equations[2:])]
        assert not re.search(r"\\(?!foo)|\*\*|theta|!=", page.inner_text("body"))
        assert page.evaluate("[...document.links].every(a => document.querySelector(a.hash))")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
