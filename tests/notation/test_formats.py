"""Markdown, notebooks and Word files say what the same text says in LaTeX, at their own lines."""

import io
import json
import random
import re
import subprocess
import sys
import warnings
import zipfile

import pypandoc
import pytest
from support import LONG_RUN, run

import ramp_sym
from ramp_sym.errors import InputError, ManuscriptWarning
from ramp_sym.notation.formats import pandoc
from ramp_sym.notation.formats.document import Format
from ramp_sym.notation.formats.reading import document_of, document_of_text
from ramp_sym.notation.latex.displays import find_displays
from ramp_sym.notation.latex.source import expand

MARK = "<!-- ramp-sym: identity -->\n"
RIGHT, WRONG = "(a + b)^2 = a^2 + 2 a b + b^2", "(a + b)^2 = a^2 + 3 a b + b^2"


def markdown(text):
    return document_of_text(text, "paper.md", Format.MARKDOWN)


def tokens_of(document):
    return expand(document.latex.text, document.saved.name, None, document.place)


def displays(document):
    found = [display for display in find_displays(tokens_of(document)) if display.tokens]
    return [(display.tag, "".join(t.text for t in display.tokens)) for display in found]


def notebook(*cells, **options):
    listed = [
        {"cell_type": kind, "metadata": {}, "source": text.splitlines(True)} for kind, text in cells
    ]
    return json.dumps({"cells": listed, "metadata": {}, "nbformat": 4}, **options)


def word(text):
    command = [pypandoc.get_pandoc_path(), "--from=markdown", "--to=docx", "--output=-"]
    return subprocess.run(command, input=text.encode(), capture_output=True, check=True).stdout


def with_xml(data, change):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "document.xml" in name else old.read(name))
    return packed.getvalue()


@pytest.mark.parametrize(
    ("text", "tag"),
    [
        ("$$a=b-c$$", "line 1"),
        ("So $$\na\n=\nb\n- c\n$$ holds", "line 1"),
        ("$$\n\n    a=b-c\n\n$$", "line 1"),
        ("\\[a=b-c\\]", "line 1"),
        ("\\\\[a=b-c\\\\]", "line 1"),
        ("$$a=b-c$$ {#eq-x}", "eq-x"),
        ("$$\na=b-c\n$$ (cost)", "cost"),
        ("$$a=b-c % why $$", "line 1"),
        ("$$a=b\n\n-c$$\n---", "line 1"),
        ("$x \\text{ if $y$}$\n$$a=b-c$$", "line 2"),
        ("\\begin{equation}\na=b-c (\\#eq:x)\n\\end{equation}", "eq:x"),
        ("\\begin{equation*}a=b-c\\end{equation*}", "line 1"),
        ("$$\n\\begin{equation}a=b-c\\end{equation}\n$$ {#eq-x}", "eq-x"),
        ("\n```math\na=b-c\n```", "line 2"),
        ("```{math}\n:label: cost\n\na=b-c\n```", "cost"),
        (":::{math}\n:name: cost\na=b-c\n:::", "cost"),
        ("````{note}\n:class: x\n```{math}\na=b-c\n```\n````", "line 3"),
        ("::: {.callout-note}\n$$a=b-c$$\n:::", "line 2"),
        ("> So\n> $$\n> a=b\n> -c\n> $$", "line 2"),
        ("1. So\n\n    ```math\n    a=b-c\n    ```", "line 3"),
        ("- One\n\n    $$a=b-c$$", "line 3"),
        ("```{=latex}\n\\[a=b-c\\]\n```", "line 2"),
        ("$\\newcommand{\\d}[1]{b-#1}$\n\n$$a=\\d{c}$$", "line 3"),
        ("$$\n\\def\\x{b}\n$$\n\\newcommand{\\y}{c}\n$$a=\\x-\\y$$", "line 5"),
        ("---\nmath:\n  '\\x': 'b-#1'\n---\n$$a=\\x c$$", "line 5"),
        ("---\nheader-includes:\n  - \\newcommand{\\x}{b}\n---\n$$a=\\x-c$$", "line 5"),
        ("---\nSo\n$$a=b-c$$\n\n---\n", "line 3"),
        ("It costs $5, or 5% of $10.\n$$a=b-c$$", "line 2"),
        ("See \\[1\\], {a, b\\iffalse.\n$$a=b-c$$", "line 2"),
    ],
)
def test_each_way_to_display_a_formula(text, tag):
    assert displays(markdown(text)) == [(tag, "a=b-c")]


@pytest.mark.parametrize(
    "text",
    [
        "```\n$$a=b$$\n```",
        "~~~python\n$$a=b$$\n~~~",
        "```{r}\nx$a = y$b\n```",
        "```{code-cell} python\n$$a=b$$\n```",
        ":::{code-cell}\n$$a=b$$\n:::",
        "Type `$$a=b$$` or `` $a=`b$ ``.",
        "<!--\n$$a=b$$\n\n$$a=b$$\n-->",
        "% $$a=b$$",
        "<pre>$$a=b$$</pre>",
        "~~$$a=b$$~~",
        "From $5 and $10, or $5-$10, or 5$ and 10$, or \\$a=b\\$.",
        "Let c = $5 and p = $ 10 a unit, in US$.",
        "[link](http://example.org/$a=b$)",
    ],
)
def test_code_comments_and_prices_hold_no_formula(text):
    assert {"$", r"\["}.isdisjoint(token.text for token in tokens_of(markdown(text)))


def test_a_percent_sign_that_may_be_a_comment_gives_no_verdict():
    formulas = ("0.05 = 5%", "5 = 5%", "a a + 1 = a^2%\n + 1", "5 = 5 % + 1")
    text = "".join(f"{MARK}$${formula}$$\n" for formula in formulas)
    verdicts = [e.verdict for e in ramp_sym.verify_text(text, markdown=True).equations]
    assert verdicts == ["unreadable", "unreadable", "proved", "proved"]


def test_prose_keeps_its_words_its_structure_and_its_formulas():
    text = "## The *model*\n\n- Let $h = 2$ cost $3 & 5%,\n- **hence** $ T = Q/D $ by @eq-q.\n"
    assert " ".join(markdown(text).latex.text.split()) == (
        r"\section{ The model} \begin{itemize}\item Let $h = 2$ cost \$3 \& 5\%, "
        r"\item hence $T = Q/D$ by \eqref{eq-q}. \end{itemize}"
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Dear: $$\n\nSo we have\n$$\na=b\n$$", "line 1: .. is never closed"),
        ("Text\n\n    $$c=d$$\n\n$$a=b$$", "line 3: this is indented as code"),
        ("{{< include _part.qmd >}}\n$$a=b$$", "line 1: the included file is not read"),
        ("---\ntitle: a: b\n---\n$$a=b$$", "line 2: the front matter is not valid"),
    ],
)
def test_an_obstacle_costs_a_warning(text, cause):
    with pytest.warns(ManuscriptWarning, match=cause):
        assert [formula for _, formula in displays(markdown(text))] == ["a=b"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "a.tex",
            "\\def\\x{Caf\\'e}\\title[C]{\\x{} \\& $\\theta$\\thanks{T}}\n% ramp-sym: identity\n",
        ),
        ("a.qmd", f"---\ntitle: '*Café* & $\\theta$'\n---\n# Other\n{MARK}"),
        ("a.md", f"Café &amp; $\\theta$ {{#sec-a}}\n===\n# Other\n{MARK}"),
    ],
)
def test_the_title_is_plain_text(name, text, tmp_path):
    (tmp_path / name).write_text(f"{text}$${RIGHT}$$", encoding="utf-8")
    assert ramp_sym.verify(tmp_path / name).title == "Café & θ"


@pytest.mark.parametrize("options", [{"indent": 1}, {}, {"indent": 2, "ensure_ascii": False}])
def test_a_notebook_counts_lines_and_columns_as_it_is_saved(options, tmp_path):
    text = notebook(
        ("markdown", "# Lots 😀\n```\nnever closed"),
        ("code", f'print("$${WRONG}$$")'),
        ("markdown", f'"é" 😀\n{MARK}$$\n{RIGHT}\n$$\n{MARK}😀 $$\\theta = \\oops$$'),
        ("code", f"%%latex\n% ramp-sym: identity\n\\[ {WRONG} \\]"),
        **options,
    )
    (tmp_path / "a.ipynb").write_text(text, encoding="utf-8")
    audit, lines = ramp_sym.verify(tmp_path / "a.ipynb"), text.split("\n")
    right, unread, wrong = audit.equations
    assert [e.verdict for e in audit.equations] == ["proved", "unreadable", "refuted"]
    assert lines[unread.line - 1][unread.column - 1 :].startswith(r"\\oops")
    assert '"$$\\n"' in lines[right.line - 1]
    assert f"[ {WRONG}" in lines[wrong.line - 1]
    assert audit.title == "Lots 😀"


@pytest.fixture(scope="module")
def docx():
    return word(
        "---\ntitle: Lots & costs\n---\n# Model\n\nLet $h = 2$, at 5%.\n\n"
        f"\\<!— ramp-sym: identity —\\>\n\n$${RIGHT}$$\n\n"
        f"% ramp-sym: identity\n\n| | |\n|-|-|\n| ${WRONG}$ | (7) |\n\n"
        "- ramp-sym: identity\n\n"
        "$$\\int_0^T e^{-\\theta t}\\,dt "
        "= \\frac{\\underbrace{1 - e^{-\\theta T}}_{\\text{lost}}}{\\theta}$$\n"
    )


def test_a_word_file_is_checked_by_its_content_and_counts_paragraphs(docx, tmp_path):
    (tmp_path / "a.doc").write_bytes(docx)
    audit = ramp_sym.verify(tmp_path / "a.doc")
    found = [(e.tag, e.line, e.verdict) for e in audit.equations]
    assert found == [("line 4", 4, "proved"), ("7", 6, "refuted"), ("line 8", 8, "proved")]
    assert audit.title == "Lots & costs"
    copy = ramp_sym.write_corrected(audit, tmp_path / "b.docx")
    assert [why for _, why in copy.left] == ["it is in a Word file"]
    assert not (tmp_path / "b.docx").exists()


def test_embedded_equations_are_told_of(docx):
    embedded = b'<w:p><w:r><w:object><o:OLEObject ProgID="Equation.DSMT4"/></w:object></w:r></w:p>'
    some = with_xml(docx, lambda xml: xml.replace(b"<w:body>", b"<w:body>" + embedded))
    with pytest.warns(ManuscriptWarning, match="1 embedded object of MathType"):
        assert len(displays(document_of(some, "a.docx"))) == 3
    only = with_xml(some, lambda xml: re.sub(rb"(?s)<m:(oMath(?:Para)?)>.*?</m:\1>", b"", xml))
    with pytest.raises(InputError, match="nothing to check: it has 1 embedded object"):
        document_of(only, "a.docx")


def test_deleted_and_struck_text_in_a_word_formula_gives_no_verdict(docx, tmp_path):
    deleted = b'<w:del w:id="1" w:author="A"><m:r><m:t>9</m:t></m:r></w:del>'
    struck = b"<m:r><w:rPr><w:strike/></w:rPr><m:t>9</m:t></m:r>"
    extras = iter([b"", deleted, struck, b""])
    changed = with_xml(docx, lambda x: re.sub(b"(?=</m:oMath>)", lambda _: next(extras), x))
    (tmp_path / "a.docx").write_bytes(changed)
    verdicts = [e.verdict for e in ramp_sym.verify(tmp_path / "a.docx").equations]
    assert verdicts == ["proved", "unreadable", "proved"]


def test_a_word_file_is_read_within_bounds(docx, monkeypatch):
    with pytest.raises(InputError, match="damaged"):
        document_of(docx[:-99], "a.docx")
    with pytest.raises(InputError, match="pandoc cannot read it"):
        document_of(with_xml(docx, lambda xml: xml[:500]), "a.docx")
    monkeypatch.setattr(pandoc, "SECONDS", 1e-6)
    with pytest.raises(InputError, match="pandoc did not read it in"):
        document_of(docx, "a.docx")
    monkeypatch.setitem(sys.modules, "pypandoc", None)
    with pytest.raises(InputError, match=r"ramp-sym\[word\]"):
        document_of(docx, "a.docx")
    monkeypatch.setattr(pandoc, "LARGEST_UNPACKED", 500_000)
    with pytest.raises(InputError, match="unpacks past the limit"):
        document_of(with_xml(docx, lambda xml: xml + b" " * 500_000), "a.docx")


@pytest.mark.parametrize(
    ("name", "content", "advice"),
    [
        ("a.tex", b"%PDF-1.7\n", "bring what it was made from"),
        ("a.PDF", b"", "bring what it was made from"),
        ("a.docx", b"\xd0\xcf\x11\xe0\xa1\xb1", "old Word file"),
        ("a.doc", b"{\\rtf1 x}", "rich text"),
        ("2301.00001", b"\x1f\x8b\x08", "unpack it"),
        ("a.docx", b"", "damaged"),
        ("a.ipynb", b'{\n"cells": [', "line 2: this is not a notebook"),
        ("a.ipynb", b'{"worksheets": []}', "no list of cells"),
        ("a.ipynb", b"[" * 100_000, "nested too deeply"),
        ("a.md", b"> " * 100 + b"$$a=b$$", "nested past the limit"),
        ("a.md", b"a" * 2_000_001, "larger than the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_gets_advice(name, content, advice, tmp_path):
    (tmp_path / name).write_bytes(content)
    done = run("verify", name, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(f"error: {name}: ") and advice in done.stderr


def test_marks_are_written_into_markdown_and_refused_for_a_notebook(tmp_path):
    formula = r"P = C_p I_c f(\mu) \int_{M_2}^{t_1} \frac{e^{\theta (t_1 - t)} - 1}{\theta} \,dt"
    text = f"> - $${formula}$$\n\nSo $${formula}$$\n\n"
    text += f"\\begin{{align}}\n{formula} \\\\\n{formula}\n\\end{{align}}\n"
    (tmp_path / "a.md").write_text(text)
    assert run("verify", "a.md", "--write-marked", "b.md", cwd=tmp_path).returncode == 0
    again = ramp_sym.verify(tmp_path / "b.md").equations
    assert [(e.verdict, e.quantity, e.identified) for e in again] == [
        ("proved", "interest_charged", None)
    ] * 4
    (tmp_path / "a.ipynb").write_text(notebook(("markdown", text)))
    done = run("verify", "a.ipynb", "--write-marked", "b.ipynb", cwd=tmp_path)
    assert done.returncode == 2 and "is for LaTeX and Markdown" in done.stderr


PIECES = [
    *re.split(" ", r"$ $$ ` ``` ~~~ ~~ \ \[ \] \( \) { } < > # * _ - = % & : ::: --- <!-- --> q 5"),
    *(r"\begin{align}", r"\end{align}", r"\newcommand{\x}", r"\def\y", r"\let", "{#eq-a}", "<pre>"),
    *("\n", "\n", "\n\n", " ", "    ", "\t", "\n> ", "\n- ", "\n1. ", "\n# ", "\r", "\x0c", "😀"),
    *("\n```math\n", "\n```{note}\n", "\n```\n", ":::{math}\n", "title: ", "$$q=q$$", MARK),
]


def test_random_text_is_read_or_refused_and_each_letter_keeps_its_place():
    for seed in range(5000 if LONG_RUN else 400):
        draw = random.Random(seed)
        text = "".join(draw.choices(PIECES, k=draw.randrange(40)))
        kind = draw.choice([Format.MARKDOWN, Format.NOTEBOOK])
        if kind is Format.NOTEBOOK:
            text = notebook((draw.choice(["markdown", "raw"]), text), indent=draw.choice([1, None]))
        with warnings.catch_warnings(action="ignore", category=ManuscriptWarning):
            try:
                document = document_of_text(text, "a", kind)
                tokens = tokens_of(document)
            except InputError:
                continue
        assert len(document.latex.text) == len(document.latex.offsets), seed
        lines = document.saved.text.split("\n")
        for token in (t for t in tokens if t.text == "=" and not t.depth):
            assert lines[token.line - 1][token.column - 1] in "=$`:\\", seed
