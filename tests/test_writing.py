"""Nothing that a user has is lost, and a failure to write is exit status 2."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import EXAMPLE, run

DRAFT = "\\[ (a + b)^2 = a^2 + 2ab + b^2 \\]\n"
needs_devices = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


def in_a_process(*arguments, **streams):
    command = [sys.executable, "-m", "ramp_sym", *map(str, arguments)]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, timeout=300, **streams)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("report main.tex --out sec.tex", "this is an input"),
        ("report main.tex --out link.html", "this is an input"),
        ("verify main.tex --write-marked sec.tex", "this is an input"),
        ("solve model.svg --plot model.svg", "this is an input"),
        ("sweep --format csv --out a.txt --plot chart.svg", "two outputs need two names"),
        ("verify main.tex --write-marked a.tex --write-corrected ./a.tex", "two outputs"),
        ("expand --out kept.toml", "it is read-only"),
        ("expand --out loop", "circle"),
        ("expand --out loop/a.toml", "cannot be written"),
        ("verify loop", "symbolic links"),
        ("sweep --out t.ods", "a table is written as .txt, .csv"),
        ("sweep --out t.xlsx --format csv", "csv is not .xlsx"),
        ("sweep --format xlsx", "needs --out"),
        ("report main.tex --out r.pdf", "writes HTML, not .pdf"),
        ("export --to octave --out my-solver.m", "a letter, then letters, digits or _"),
        ("export --to octave --out max.m", "Octave's own max"),
        ("export", "--to"),
    ],
)
def test_a_refusal_leaves_every_file_as_it_was(line, cause, tmp_path):
    files = {"main.tex": "\\input{sec}\n", "sec.tex": DRAFT, "model.svg": EXAMPLE, "kept.toml": "1"}
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    (tmp_path / "kept.toml").chmod(0o444)
    for name, target in (("loop", "loop"), ("link.html", "sec.tex"), ("chart.svg", "a.txt")):
        (tmp_path / name).symlink_to(target)
    done = run(*line.split(), cwd=tmp_path)
    assert done.returncode == 2 and cause in done.stderr
    saved = (path for path in tmp_path.iterdir() if not path.is_symlink())
    assert {path.name: path.read_text(encoding="utf-8") for path in saved} == files


@needs_devices
def test_a_stream_that_the_shell_opened_is_added_to(tmp_path):
    (log := tmp_path / "log").write_text("earlier\n")
    with log.open("a") as stream:
        assert in_a_process("expand", "--out", "/dev/stdout", stdout=stream).returncode == 0
    assert log.read_text().startswith("earlier\n# The model")


@needs_devices
@pytest.mark.parametrize("more", [[], ["--json"]])
def test_a_full_disk_is_no_wrong_formula(more, tmp_path):
    (tmp_path / "draft.tex").write_text(DRAFT)
    with Path("/dev/full").open("w") as stream:
        done = in_a_process("verify", tmp_path / "draft.tex", *more, stdout=stream)
    message = "error: standard output: cannot be written: no space left on device\n"
    assert (done.returncode, done.stderr) == (2, message)


@pytest.mark.parametrize(
    ("encoding", "end"),
    [("latin-1", "\r\n"), ("utf-8-sig", "\r"), ("utf-16", "\r\n"), ("cp1250", "\n")],
)
def test_a_marked_copy_keeps_every_other_byte(encoding, end, tmp_path):
    lines = [
        "Müller's cost",
        r"\[ L = c_4 \int_{t_1}^T D(x) (1 - \beta(T - x)) \,dx \]",
        "% é",
        "end",
    ]
    (tmp_path / "a.tex").write_bytes(end.join(lines).encode(encoding))
    assert run("verify", "a.tex", "--write-marked", "b.tex", cwd=tmp_path).returncode == 0
    copy = (tmp_path / "b.tex").read_bytes().decode(encoding)
    plain, marks = re.subn(f"% ramp-sym: [^\r\n]*{end}", "", copy)
    assert (plain.encode(encoding), marks) == ((tmp_path / "a.tex").read_bytes(), 1)
