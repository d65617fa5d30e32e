"""What a release has promised. Add to this file and to data/stored; never change what is there."""

import inspect

import pytest
from support import DATA

import ramp_sym

STORED = DATA / "stored"
SIGNATURES = {
    "compare": "offers file model days",
    "derive": "model ordering",
    "export": "source to name",
    "format_table": "table to",
    "init": "folder examples",
    "latex": "model ordering quantity pay branch",
    "load_scenario": "source",
    "paper_steps": "source changes",
    "plot": "subject",
    "report": "manuscript model identify progress",
    "scenario": "demand phases backlog deterioration parameters",
    "solve": "source changes",
    "solver": "source to",
    "sweep": "source vary scenarios progress",
    "verify": "manuscript model identify time_limit progress",
    "verify_text": "text model identify time_limit",
}


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_names_and_order(name):
    now = iter(inspect.signature(getattr(ramp_sym, name)).parameters)
    assert all(argument in now for argument in SIGNATURES[name].split())


def test_stored_files_still_open():
    assert ramp_sym.solve(STORED / "trapezoid.toml").total_cost == pytest.approx(180.87459568)
    assert ramp_sym.load_scenario(STORED / "scenario.toml").parameters["b"] == 500
    verdicts = [e.verdict for e in ramp_sym.verify(STORED / "manuscript.tex").equations]
    assert verdicts == ["proved", "proved", "proved", "refuted"]
    assert list(ramp_sym.compare(file=STORED / "offers.csv")["name"]) == [
        "Acme",
        "Borealis",
        "Corvid",
    ]
