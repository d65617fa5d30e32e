"""The examples in the README, the docs and the docstrings.

A block whose fence names a file is written to that file. In a `console` block every `$ ramp-sym`
line is run, and the lines under it must appear in its output, in order. `pycon` is doctest.
"""

import doctest
import inspect
import re
import shlex

import pytest
from support import ROOT, run

import ramp_sym
from ramp_sym.proof import normal_form

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: (\S+))?\n(.*?)^```", re.DOTALL | re.MULTILINE)


def check_session(session, folder):
    for command, *expected in (part.splitlines() for part in session.split("$ ")[1:]):
        program, *arguments = shlex.split(command, comments=True)
        assert program == "ramp-sym"
        done = run(*arguments, cwd=folder)
        assert done.returncode == (1 if "# exit status 1" in command else 0), done.stderr
        output = iter(line.rstrip() for line in (done.stdout + done.stderr).splitlines())
        for line in expected:
            assert line == "..." or line in output, f"{command}: {line}\n{done.stdout}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch, shared_paper_audit):
    text, names = page.read_text(encoding="utf-8"), {}
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for language, file, body in BLOCK.findall(text):
        if file:
            (tmp_path / file).write_text(body, encoding="utf-8")
        elif language == "console":
            check_session(body, tmp_path)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
            names = example.globs
    for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", BLOCK.sub("", text)):
        assert (page.parent / target).exists()


@pytest.mark.parametrize("module", [ramp_sym, ramp_sym.api, normal_form], ids=lambda m: m.__name__)
def test_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert attempted > failed == 0


def test_every_public_name_is_documented():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in ramp_sym.__all__ if not re.search(rf"`{name}\b", page)] == []


def test_every_public_function_explains_its_arguments():
    functions = filter(inspect.isfunction, (getattr(ramp_sym, name) for name in ramp_sym.__all__))
    arguments = ((f, name) for f in functions for name in inspect.signature(f).parameters)
    assert [(f.__name__, name) for f, name in arguments if f"`{name}`" not in f.__doc__] == []
