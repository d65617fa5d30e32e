"""The wheel holds all that the commands need."""

import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder
from support import ROOT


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
    assert not any("jupyter" in line or "ipy" in line for line in required if "extra" not in line)

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, env=environment)

    data = python("-c", "from ramp_sym.bundled import DATA; print(DATA)")
    assert data.decode().startswith(str(tmp_path))
    for command in (
        "--version",
        "init --examples",
        "verify manuscript.tex",
        "solve examples/weibull.toml",
        "latex",
        "sweep scenario.toml",
        "compare examples/offers.csv",
        "report",
        *(f"export --to {target}" for target in ("mpmath", "c", "octave")),
    ):
        python("-m", "ramp_sym", *command.split())
