"""Commands and flags, with their JSON, their CSV and their exit statuses."""

import csv
import json
import re

import pytest
from pins import numbered, present, types

COMMANDS = ["verify", "solve", "latex", "export", "sweep", "compare", "report", "init"]


def test_every_command_is_listed(command, pinned):
    listed = command("-h").out.split("Commands:")[1]
    pinned(present(re.findall(r"^  (\w+)", listed, re.MULTILINE)))
    assert re.fullmatch(r"ramp-sym \d\S*\n", command("--version").out)


@pytest.mark.parametrize("name", COMMANDS)
def test_flags(name, command, pinned):
    options = command(f"{name} --help").out.split("Options:")[1]
    spellings = re.findall(r"^  (-[\w-]+)(?:, (-[\w-]+))?", options, re.MULTILINE)
    pinned(present(flag for pair in spellings for flag in pair if flag))


@pytest.mark.parametrize(
    "line",
    [
        "solve --json",
        "solve --json --paper-steps --set r=2% --set θ=0.05",
        "solve scenario.toml --json",
        "solve trapezoid.toml --json",
        "solve no_credit.toml --json",
        "solve weibull.toml --json",
        "solve reserved.toml --json --set lambda=2",
        "solve --json --set M1=0.43",
        "sweep --format json",
        "sweep scenario.toml --vary T=-20%:+20%:3 --set r=0.01 --format json",
        "sweep no_credit.toml --vary theta=0,0.1 --format json",
        "sweep --vary r=0:0.03:2 --vary M2=0.2,0.6 --format json",
        "sweep --scenarios cases.csv --format json",
        "compare offers.csv --format json",
        "compare offers.csv --model scenario.toml --set T=0.6 --format json",
    ],
    ids=lambda line: line.replace("θ", "theta"),
)
def test_json(line, command, pinned):
    done = command(line)
    assert done.status == 0, done.err
    pinned(json.loads(done.out))


@pytest.mark.parametrize("model", ["", "--model scenario.toml"])
def test_json_of_verify(model, command, pinned):
    done = command(f"verify manuscript.tex --json --time-limit 60 {model}")
    found = json.loads(done.out)
    for equation in found["equations"]:
        # The wording of these is free to improve, and a reason may be added.
        equation |= {key: types(equation[key]) for key in ("difference", "counterexample")}
        assert isinstance(equation.pop("reason"), str | None)
    pinned({"status": done.status} | found)


@pytest.mark.parametrize(
    "line",
    [
        "sweep",
        "sweep --vary r=0,0.03",
        "sweep --vary r=0,0.03 --vary T=0.5,0.6",
        "sweep cases.csv",
        "compare offers.csv",
    ],
)
def test_csv(line, command, folder, pinned):
    assert command(f"{line} -o table.csv").status == 0
    header, *rows = csv.reader((folder / "table.csv").read_text("utf-8-sig").splitlines())
    pinned({"header": numbered(header), "rows": len(rows)})


def test_offers_in_days(command, pinned):
    done = command("compare scenario.toml --days 360 --format json --offer", "Acme: 2/10 net 30")
    pinned(json.loads(done.out))


@pytest.mark.parametrize(
    ("line", "file", "content"),
    [
        ("solve --plot costs.svg", "costs.svg", b"<svg"),
        ("sweep --vary r=0,0.03 --plot r.png --out r.tex", "r.png", b"\x89PNG"),
        ("sweep --vary r=0,0.03 --out r.tex", "r.tex", rb"\begin{tabular}"),
        ("compare offers.csv --out offers.json", "offers.json", b'"rows"'),
        ("export scenario.toml --to Octave --set a=123 --out mine.m", "mine.m", b"= mine("),
        ("export scenario.toml --to c --set a=98765 --out mine.c", "mine.c", b"98765"),
        (
            "latex --ordering iii --quantity slope --pay M2 --branch 3 -o s.tex",
            "s.tex",
            b"TC_{2,3}",
        ),
        ("latex --model no_credit.toml --out d.tex", "d.tex", rb"\documentclass"),
        ("verify unmarked.tex --identify --write-marked m.tex", "m.tex", b"ramp-sym: order_level"),
        ("report manuscript.tex --identify --model scenario.toml", "report.html", b"eq:interest"),
        ("init new --examples", "new/examples/weibull.toml", b"[parameters]"),
    ],
)
def test_a_command_writes_its_file(line, file, content, command, folder):
    done = command(line)
    assert done.status == 0, done.err
    assert content in (folder / file).read_bytes()


@pytest.mark.parametrize(
    "line",
    [
        "verify manuscript.tex --details",
        "verify slip.tex",
        "verify slip.tex --json",
        "verify unmarked.tex",
        "verify manuscript.tex --model missing.toml",
        "solve --set c4=1",
        "solve --paper-steps",
        "solve trapezoid.toml --paper-steps",
        "solve --set nothing=1",
        "solve --no-such-flag",
        "sweep --vary M1=0.1,0.9",
        "sweep --vary r=0,1 --scenarios cases.csv",
        "compare offers.csv --days 0",
        "latex --pay M1",
        "latex --ordering vii",
        "export",
        "export --to c --out -",
        "no-such-command",
    ],
)
def test_exit_status(line, command, folder, pinned):
    manuscript = (folder / "manuscript.tex").read_text()
    (folder / "slip.tex").write_text(manuscript.replace("; erratum", ""))
    done = command(line)
    pinned({"status": done.status, "prints a result": bool(done.out)})
