"""What the tests share."""

import io
import json
import os
import re
import shutil
import subprocess
import sys
import threading
from concurrent.futures import Future
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from time import sleep
from unittest.mock import patch

import pytest

import ramp_sym
from ramp_sym import cli

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "tests" / "data"
EXAMPLES = ROOT / "derivations" / "examples"
PAPER = (ROOT / "derivations" / "equations.tex").read_text(encoding="utf-8")
EXAMPLE = (ROOT / "derivations" / "example.toml").read_text(encoding="utf-8")
OPTIMA = json.loads((DATA / "optima.json").read_text())
BASE = OPTIMA[0]["parameters"]
LONG_RUN = "RAMP_SYM_SEEDS" in os.environ
PATIENCE = 120  # seconds, after which the work is taken to hang
BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)

needs_browser = pytest.mark.skipif(BROWSER is None, reason="needs Chromium")


def needs(program):
    return pytest.mark.skipif(shutil.which(program) is None, reason=f"needs {program}")


def scenario_of(case):
    return ramp_sym.scenario(**case["model"], **case["parameters"])


def marked(mark, formula):
    return f"% ramp-sym: {mark}\n\\[ {formula} \\]\n"


def check(mark, formula, preamble="", **options):
    """The finding on one marked formula."""
    return ramp_sym.verify_text(preamble + "\n" + marked(mark, formula), **options).equations[-1]


def paper_equations():
    """{tag: (mark, formula)} for the marked equations, with no environment around them."""
    pattern = r"% ramp-sym: ([^\n]*)\n\\begin\{equation\}\\tag\{(.*?)\}\n(.*?)\n\\end\{equation\}"
    return {tag: (mark, body) for mark, tag, body in re.findall(pattern, PAPER, re.DOTALL)}


def run(*arguments, cwd=None):
    """`ramp-sym` in this process, which saves importing SymPy and deriving the paper each time."""
    command, out, err = ["ramp-sym", *map(str, arguments)], io.StringIO(), io.StringIO()
    with (
        chdir(cwd or "."),
        patch.object(sys, "argv", command),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as stop,
    ):
        cli.main()
    return subprocess.CompletedProcess(
        command, stop.value.code or 0, out.getvalue(), err.getvalue()
    )


def run_process(*arguments, cwd=None, **variables):
    command = [sys.executable, "-m", "ramp_sym", *map(str, arguments)]
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"} | variables
    return subprocess.run(
        command, capture_output=True, encoding="utf-8", cwd=cwd, env=environment, timeout=300
    )


def forever(*_, **__):
    while True:
        sleep(0.001)


def started(work):
    result = Future()

    def run():
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return result


def in_a_thread(work):
    return started(work).result(PATIENCE)


def pdflatex(text, folder):
    """The log of a run that must succeed."""
    (folder / "document.tex").write_text(text, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "document.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    return done.stdout


def open_browser(playwright):
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    return playwright.chromium.launch(executable_path=BROWSER, args=flags)
