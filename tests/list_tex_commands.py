"""Print notation/latex/tex/commands.txt afresh, by asking pdflatex which commands exist."""

import re
import subprocess
import tempfile
import textwrap
from pathlib import Path

CLASSES = ["article", "report", "book"]
PACKAGES = """amsmath amsfonts amssymb amsthm mathtools bm graphicx xcolor booktabs geometry
    inputenc fontenc url xspace ifthen etoolbox xparse verbatim comment import"""
KERNEL_FILES = ["latex.ltx", "fontmath.ltx", "fonttext.ltx", "ot1enc.def", "plain.tex", "etex.src"]
HEADER = "The commands that LaTeX defines, and those that each class or package adds.\n"


def run(preamble, names, folder):
    """Which of the names are defined after the preamble, and the files that were read."""
    tests = "".join(rf"\@ifundefined{{{name}}}{{}}{{\wlog{{has {name}}}}}" + "\n" for name in names)
    text = f"{preamble}\\makeatletter\n{tests}\\csname @@end\\endcsname"
    (folder / "list.tex").write_text(text)
    command = ["pdflatex", "-recorder", "-interaction=batchmode", "list.tex"]
    subprocess.run(command, cwd=folder, capture_output=True, check=False)
    found = re.findall(r"^has (\w+)$", (folder / "list.log").read_text("latin-1"), re.MULTILINE)
    read = re.findall(
        r"^INPUT (/.*\.(?:sty|cls|clo|def))$", (folder / "list.fls").read_text(), re.M
    )
    return set(found), read


def words(paths):
    texts = (Path(path).read_text("latin-1") for path in paths)
    found = {word for text in texts for word in re.findall("[A-Za-z]+", text)}
    return sorted(found | {start + word for word in found for start in ("end", "the")})


def sections(folder):
    where = subprocess.run(
        ["kpsewhich", *KERNEL_FILES], capture_output=True, text=True, check=False
    )
    kernel = run("", words(where.stdout.split()), folder)[0] | {"relax"}
    yield "latex", kernel
    for name in CLASSES + PACKAGES.split():
        load = "documentclass" if name in CLASSES else "RequirePackage"
        preamble = "" if name in CLASSES else r"\documentclass{minimal}"
        preamble += f"\\{load}{{{name}}}"
        yield name, run(preamble, words(set(run(preamble, [], folder)[1])), folder)[0] - kernel


if __name__ == "__main__":
    print(HEADER + "Written by tests/list_tex_commands.py.")
    with tempfile.TemporaryDirectory() as scratch:
        for title, names in sections(Path(scratch)):
            print(f"\n[{title}]\n" + textwrap.fill(" ".join(sorted(names)), 100))
