"""The commands, run as a user runs them."""

import json
import os
import re
import subprocess
import sys

import pytest
from support import EXAMPLE, OPTIMA, ROOT, marked, run, run_process

from ramp_sym import api
from ramp_sym.output.files import write_file


def test_help_does_not_import_sympy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "ramp_sym", "--help"],
        capture_output=True,
        text=True,
    )
    assert "verify" in done.stdout
    assert not any(name in done.stderr for name in ("sympy", "numpy", "matplotlib"))


def test_verify_prints_the_json_of_the_contract(shared_paper_audit):
    done = run("verify", "--json")
    found = json.loads(done.stdout)
    assert done.returncode == 0
    assert {
        "tag",
        "line",
        "quantity",
        "verdict",
        "difference",
        "correction",
        "counterexample",
    } <= set(found["equations"][0])
    assert {"name", "printed", "computed", "reproduced"} <= set(found["numbers"][0])
    assert {"about", "statement", "verdict"} <= set(found["claims"][0])


def test_verify_leads_with_what_is_wrong_and_is_short(shared_paper_audit):
    lines = run("verify").stdout.splitlines()
    assert re.match(r"equations\.tex:\d+: \(4\.16\) refuted", lines[0])
    assert len(lines) < 70


def test_verdicts_do_not_depend_on_the_hash_seed(paper_audit):
    """This process has a seed of its own, and caches that other tests have filled."""
    seed = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
    done = run_process(
        "verify", "--json", ROOT / "derivations" / "equations.tex", PYTHONHASHSEED=seed
    )
    assert json.loads(done.stdout)["equations"] == paper_audit.as_dict()["equations"]


@pytest.mark.parametrize(
    ("mark", "formula", "status"),
    [
        ("identity", "a = a", 0),
        ("identity", "2a = 3a", 1),
        ("identity; erratum", "2a = 3a", 0),
        ("identity; erratum", "a = a", 1),
        ("identity", r"a \right) = a", 1),
        ("idnetity", "a = a", 2),
    ],
)
def test_exit_status(tmp_path, mark, formula, status):
    (tmp_path / "a.tex").write_text(marked(mark, formula))
    done = run("verify", tmp_path / "a.tex")
    assert done.returncode == status
    assert "Traceback" not in done.stderr


def test_a_long_manuscript_shows_progress_on_standard_error(tmp_path):
    (tmp_path / "a.tex").write_text(marked("identity", "a = a") * 120)
    done = run("verify", tmp_path / "a.tex", "--json")
    assert "120 of 120 equations" in done.stderr
    assert len(json.loads(done.stdout)["equations"]) == 120


def test_solve_prints_the_json_of_the_contract_and_warns_apart():
    found = json.loads(run("solve", "--set", "r=2%", "--set", "μ=0.3", "--json").stdout)
    assert {key: found[key] for key in OPTIMA[6]["optimum"]} == pytest.approx(OPTIMA[6]["optimum"])
    assert found["ordering"] == "i"
    done = run_process("solve", "--set", "c4=1", "--json")
    assert json.loads(done.stdout)["candidates"]
    assert done.stderr.startswith("warning: c4 is below Cp")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve missing.toml", "missing.toml: no such file"),
        ("solve .", "is a directory"),
        ("solve --set r", "expected NAME=VALUE"),
        ("solve --set M1=0.9", "M1 must not exceed M2"),
        ("solve --plot a.bmp", ".png"),
        ("verify binary", "not text"),
        ("export --to fortran", "choose from"),
        ("export s.toml --to c --out s.toml", "this is an input"),
        ("latex --out s.toml/a.tex", "cannot be written"),
        ("sweep --vary r=0:1 --vary T=1:2 --vary mu=0:1", "two different"),
        ("sweep --format xml", "choose from"),
        ("compare", "no offers"),
        ("init --examples .", "exists already"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(tmp_path, arguments, cause):
    for name in ("s.toml", "scenario.toml"):
        (tmp_path / name).write_text(EXAMPLE)
    (tmp_path / "binary").write_bytes(bytes(range(256)))
    done = run(*arguments.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["binary", "s.toml", "scenario.toml"]
    assert (tmp_path / "s.toml").read_text() == EXAMPLE


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve --plot a.bmp", "not .bmp"),
        ("sweep --plot a.bmp", "not .bmp"),
        ("sweep --format xml", "unknown format"),
        ("compare --offer net30 --format xml", "unknown format"),
        ("export s.toml --to c --out s.toml", "this is an input"),
        ("expand s.toml --out s.toml", "this is an input"),
        ("sweep s.toml --out s.toml", "this is an input"),
        ("compare s.toml --out s.toml", "this is an input"),
        ("report s.toml --out s.toml", "this is an input"),
        ("latex --model s.toml --out s.toml", "this is an input"),
        ("verify --model s.toml --write-marked s.toml", "this is an input"),
        ("latex --out s.toml/a.tex", "not a directory"),
        ("report --out .", "is a directory"),
    ],
)
def test_a_bad_output_is_refused_before_the_work(tmp_path, monkeypatch, arguments, cause):
    (tmp_path / "s.toml").write_text(EXAMPLE)
    monkeypatch.delattr(api, arguments.split()[0])
    done = run(*arguments.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr


def test_a_process_ends_with_the_status_of_the_command(tmp_path):
    done = run_process("solve", "--plot", "a.bmp", cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(ValueError, match="no space left"):
        write_file(tmp_path / "a", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]


def test_terminal_output_obeys_nothing_in_a_manuscript(tmp_path):
    (tmp_path / "a.tex").write_text(marked("identity", "2a = 3a \\tag{[bold]\x1b[2J}"))
    done = run("verify", tmp_path / "a.tex")
    assert "([bold]" in done.stdout
    assert "\x1b" not in done.stdout
