"""The wheel holds all that the commands need."""

import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder
from support import ROOT

EACH_COMMAND = """
import runpy, sys
for command in sys.argv[1:]:
    sys.argv = ["ramp-sym", *command.split()]
    try:
        runpy.run_module("ramp_sym", run_name="__main__")
    except SystemExit as stop:
        assert not stop.code, command
from ramp_sym.bundled import DATA
print(DATA)
"""


def test_every_command_runs_from_the_wheel_alone(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    assert (tmp_path / "site" / "ramp_sym" / "py.typed").exists()
    (information,) = (tmp_path / "site").glob("*.dist-info")
    assert "Skouri" in (information / "licenses" / "NOTICE").read_text()
    required = [
        line
        for line in (information / "METADATA").read_text(encoding="utf-8").splitlines()
        if line.startswith("Requires-Dist")
    ]
    assert any("sympy" in line for line in required)
    assert not any("jupyter" in line or "ipy" in line for line in required if "extra" not in line)

    commands = [
        "--version",
        "init --examples",
        "verify manuscript.tex",
        "solve scenario.toml",
        "latex --model examples/no_credit.toml",
        "sweep scenario.toml",
        "compare examples/offers.csv --model scenario.toml",
        "report",
        *(f"export scenario.toml --to {target}" for target in ("mpmath", "c", "octave")),
    ]
    done = subprocess.run(
        [sys.executable, "-c", EACH_COMMAND, *commands],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[-1].startswith(str(tmp_path / "site"))
