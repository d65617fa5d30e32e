"""The corrected copy has the proved corrections, and every other byte of the original."""

import codecs
import json
import random
import re
from dataclasses import replace

import pytest
from support import LONG_RUN, marked, run

import ramp_sym
from ramp_sym.audit.corrected.rewriting import Rewriter
from ramp_sym.audit.findings import Audit, ClaimFinding, Correction, EquationFinding, NumberFinding
from ramp_sym.notation.latex.source import expand
from ramp_sym.notation.latex.syntax import parse
from ramp_sym.notation.latex.unparse import unparse
from ramp_sym.proof.decide import Verdict

WRONG = r"\left( a+\theta \right)^2 = a^2 + 3\,a\theta + \theta^2"
RIGHT = WRONG.replace("3", "2")


def corrected(folder, content, name="a.tex"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    result = ramp_sym.write_corrected(ramp_sym.verify(folder / name), folder / f"copy-{name}")
    assert (folder / f"copy-{name}").read_bytes() == result.content
    return result


def tree(latex):
    return parse(expand(latex, "", None))


def placed(folder, text, old, new):
    """The copy, where a finding says that the first formula should be `new`, not `old`."""
    path = folder / "a.tex"
    path.write_text(text)
    at = next(token for token in expand(text, str(path), None) if token.text == "=")
    fix = Correction(new, "", "", unparse(tree(old)), unparse(tree(new)), at=at)
    finding = EquationFinding("1", str(path), 1, Verdict.REFUTED, correction=fix, role="claim")
    result = ramp_sym.write_corrected(Audit(str(path), (finding,)), folder / "b.tex")
    return result.left[0][1] if result.left else result.content.decode()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (r"a \,+\, b", r"a \,-\, b"),
        ("-a + b", "a + b"),
        ("a + b", "-a + b"),
        (r"\frac12 x^2", r"\frac13 x^2"),
        ("x^2 + 1", "x^{2 n} + 1"),
        (r"\dfrac{hT}{2}", r"\dfrac{h b}{2}"),
        (r"\theta(a) c", r"\theta(b) c"),
        (r"\theta 2", r"\theta b"),
        ("a + b + c", "a + c"),
        (r"\bigl[ a + e^{x} \bigr]", r"\bigl[ a + e^{x} - 1 \bigr]"),
        (r"h\left( a+b \right)", r"h D\left( a+b \right)"),
        (r"\int_0^T t\,\mathrm{d}t", r"\int_0^T t^{2}\,\mathrm{d}t"),
        (r"a/\mathrm{TC}_1 + 1", r"a/\mathrm{TC}_1 + 2"),
        (
            r"\begin{cases} a & t<1 \\ b & t>1 \end{cases}",
            r"\begin{cases} 2 & t<1 \\ c & t>1 \end{cases}",
        ),
    ],
)
def test_only_the_wrong_term_changes(old, new, tmp_path):
    layout = "\\begin{{equation}}\\label{{x}}\n  y = {}. % why\n\\end{{equation}}"
    assert placed(tmp_path, layout.format(old), old, new) == layout.format(new)


@pytest.mark.parametrize(
    "layout",
    [
        "Hence $y = {}$, and so on.",
        r"\[ x = 1 \quad \text{{and}} \quad y = {} \quad \text{{by (3)}} \]",
        r"\[ \boxed{{y = {}}} \]",
        "\\begin{{align}} y &= b \\\\\n &= {} && \\text{{so}} \\\\ &= c \\end{{align}}",
    ],
)
def test_a_side_is_found_among_other_statements(layout, tmp_path):
    assert placed(tmp_path, layout.format("a+1"), "a+1", "a-1") == layout.format("a-1")


def test_macros_stay_and_a_slip_in_one_is_reported(tmp_path):
    text = r"\def\half{\frac{1}{2}} \def\sq#1{(#1)^2} \def\twice#1{#1+#1} \[ y = %s \]"
    source, old = r"\half \sq{a+b} + \twice{c}", r"\frac{1}{2} (a+b)^2 + c + c"
    for wrong, right, expected in (
        ("a+b", "a-b", text % source.replace("a+b", "a-b")),
        (r"\frac{1}{2} ", "", text % source.replace(r"\half ", "")),
        ("{2}", "{3}", r"the wrong term comes from the macro \half"),
        ("c + c", "c + d", r"the wrong term comes from the macro \twice"),
    ):
        found = placed(tmp_path, text % source, old, old.replace(wrong, right))
        assert found.split() == expected.split()


def formula(draw, depth):
    """With @ where a slip may go."""
    if depth == 0:
        return draw.choice(["a", "x", r"\theta ", "t_1", "2", "@"])
    form = draw.choice(
        [
            *("%s + %s", "%s-%s", r"\left( %s \right)\,\bigl[%s\bigr]", r"\tfrac{%s}{ %s }"),
            *("(%s)^{%s}", r"\sqrt{%s} \cdot e^{-(%s)}", r"\int_0^{%s} (%s)\,dx"),
        ]
    )
    return form % (formula(draw, depth - 1), formula(draw, draw.randrange(depth)))


def test_a_random_change_is_placed_and_the_text_around_it_stays(tmp_path):
    parts = ["b", "3", "b c", "b + c", "b - c", r"\mu", r"\frac{b}{2}", "b^2", r"\ln(b)", "(b+1)"]
    for seed in range(1000 if LONG_RUN else 60):
        draw = random.Random(seed)
        before, _, after = (formula(draw, 3) + " + @").partition("@")
        after = after.replace("@", "k")
        old, new = (before + part + after for part in draw.sample(parts, 2))
        copy = placed(tmp_path, f"\\[ y = {old} \\]", old, new)
        inside = re.fullmatch(r"\\\[ y = (.*) \\\]", copy)
        assert inside, (seed, copy)
        assert unparse(tree(inside[1])) == unparse(tree(new)), seed
        text = inside[1].replace(" ", "")
        assert text.startswith(before.replace(" ", "")), seed
        assert text.endswith(after.replace(" ", "")), seed


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode("cp1252") + b"\x1a",
        lambda text: "“é”".encode() + text.replace("\n", "\r\r\n").encode("cp1252"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.encode("utf-16-le"),
    ],
)
def test_the_encoding_and_the_line_ends_stay(saved, tmp_path):
    text = "Café\n% ramp-sym: identity\nDéjà “vu” \\[ {} \\]\n"
    assert corrected(tmp_path, saved(text.format(WRONG))).content == saved(text.format(RIGHT))


def test_markdown_and_notebooks_are_corrected_in_place(tmp_path):
    def text(formula):
        return f"`{WRONG}` 😀\n\n> <!-- ramp-sym: identity -->\n> 5% é $$\n> {formula}\n> $$ (a)\n"

    def book(formula, indent):
        cell = {"cell_type": "markdown", "source": text(formula).splitlines(True)}
        return json.dumps({"cells": [cell]}, indent=indent)

    assert corrected(tmp_path, text(WRONG), "a.md").content.decode() == text(RIGHT)
    wrong, right = (rf"\theta \cdot \theta = {x}^2" for x in (r"\mu", r"\theta"))
    for indent in (1, None):
        copy = corrected(tmp_path, book(wrong, indent), "a.ipynb").content.decode()
        assert copy == book(right, indent)


def test_a_relation_is_turned(tmp_path):
    text = marked("identity", r"a^2+b^2 \leq 2ab")
    assert corrected(tmp_path, text).content.decode() == text.replace("leq", "ge")


def test_text_that_is_no_file_has_no_copy(tmp_path):
    with pytest.raises(ramp_sym.InputError, match="only a file can be corrected"):
        ramp_sym.write_corrected(ramp_sym.verify_text(marked("identity", WRONG)), tmp_path / "b")


def test_a_slip_in_an_unmarked_chain_is_corrected(tmp_path):
    text = "Let $k = a + b$. Then\n$$\\begin{align}\nk^2 &= (a+b)^2 \\\\\n &= a^2 + %sab + b^2"
    text += " \\\\\n &= a(a+2b) + b^2\n\\end{align}$$\n"
    assert corrected(tmp_path, text % 3, "a.md").content.decode() == text % 2


def test_a_change_that_reads_otherwise_is_dropped_and_the_others_stay(tmp_path, monkeypatch):
    honest = Rewriter.edits

    def faulty(self, old, new, names):
        edits = honest(self, old, new, names)
        return dict.fromkeys(edits, "7") if old[0].line == 4 else edits

    monkeypatch.setattr(Rewriter, "edits", faulty)
    result = corrected(tmp_path, marked("identity", WRONG) * 3)
    assert result.content.decode() == "".join(marked("identity", f) for f in (RIGHT, WRONG, RIGHT))
    assert [(e.line, why) for e, why in result.left] == [
        (4, "the change would not read as intended")
    ]


def test_the_command_reports_what_is_left_and_replaces_no_input(tmp_path):
    files = {"a.tex": "\\usepackage{own}\\input{b}\n" + marked("identity", WRONG)}
    files |= {"b.tex": marked("identity", WRONG), "own.sty": r"\def\x{x}"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    done = run("verify", "a.tex", "--write-corrected", "c.tex", cwd=tmp_path)
    assert done.returncode == 1
    assert "b.tex:2: (line 2) is not corrected: it is in the included file b.tex" in done.stderr
    assert (tmp_path / "c.tex").read_text() == files["a.tex"].replace(WRONG, RIGHT)
    for name, text in files.items():
        done = run("verify", "a.tex", "--write-corrected", name, cwd=tmp_path)
        assert done.returncode == 2 and "this is an input" in done.stderr
        assert (tmp_path / name).read_text() == text


def test_strict_fails_on_what_is_wrong_whether_marked_or_not(tmp_path):
    finding = EquationFinding("1", "a", 1, Verdict.UNDECIDED, role="claim")
    fine = Audit("a", (finding,), (NumberFinding("Q", "1.5", 1.52, 1),))
    assert fine.passes(strict=True)
    for audit in (
        replace(fine, equations=(replace(finding, verdict=Verdict.REFUTED),)),
        replace(fine, equations=(replace(finding, verdict=Verdict.UNREADABLE),)),
        replace(fine, numbers=(NumberFinding("Q", "1.5", 1.56, 1),)),
        replace(fine, claims=(ClaimFinding("1", "x > 0", Verdict.REFUTED, ""),)),
    ):
        assert audit.passes() and not audit.passes(strict=True)
    (tmp_path / "a.tex").write_text(marked("identity; erratum", WRONG))
    codes = [run("verify", "a.tex", *flag, cwd=tmp_path).returncode for flag in ([], ["--strict"])]
    assert codes == [0, 1]
