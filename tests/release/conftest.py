"""Pins are in data/release, a file for each test module. See data/README.md to add some."""

import json
import os
import shutil
from collections import namedtuple

import pytest
from pins import as_json, changes
from support import DATA, run

Run = namedtuple("Run", "status out err")


@pytest.fixture
def pinned(request):
    """Check a value against the one stored under the name of the test, and maybe of a part."""
    file = DATA / "release" / f"{request.path.stem.removeprefix('test_')}.json"

    def check(value, part="", compare=changes):
        key, now = f"{request.node.name.removeprefix('test_')} {part}".strip(), as_json(value)
        stored = json.loads(file.read_text(encoding="utf-8")) if file.exists() else {}
        if key not in stored and "RAMP_SYM_RECORD" in os.environ:
            stored[key] = now
            lines = (f"{json.dumps(name)}: {json.dumps(pin)}" for name, pin in stored.items())
            file.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
        assert key in stored, f"{file.name} has no pin for {key}"
        broken = list(compare(stored[key], now))
        assert not broken, "\n".join([key, *broken])

    return check


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working directory, with a copy of the stored files."""
    shutil.copytree(DATA / "stored", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def command(folder):
    def run_line(line, *more):
        done = run(*line.split(), *more)
        return Run(done.returncode, done.stdout, done.stderr)

    return run_line
