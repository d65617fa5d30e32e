"""Small manuscripts that probe the reader, each with a verdict that would be wrong."""

import tomllib

import pytest
from support import DATA

import ramp_sym

CASES = tomllib.loads((DATA / "verdicts.toml").read_text(encoding="utf-8"))["case"]


def audit_of(case, folder):
    files = {case.get("name", "paper.tex"): case["tex"], **case.get("files", {})}
    for name, text in {**files, "model.toml": case.get("model", "")}.items():
        (folder / name).write_text(text, encoding="utf-8")
    model = folder / "model.toml" if "model" in case else None
    return ramp_sym.verify(folder / next(iter(files)), model=model)


@pytest.mark.filterwarnings("ignore:.*cannot find")
@pytest.mark.parametrize("place", range(len(CASES)), ids=lambda n: f"{n} {CASES[n]['kind']}")
def test_a_case_gets_its_verdict(place, tmp_path):
    case = CASES[place]
    try:
        audit = audit_of(case, tmp_path)
    except ramp_sym.InputError as error:
        assert "nothing to check" in error.cause
        assert "want" not in case
        return
    found = audit.equations[-1]
    assert found.verdict != case.get("never"), found.reason
    if "want" in case:
        assert found.verdict == case["want"], found.reason
    if "claim" in case:
        assert [claim.verdict for claim in audit.claims] == [case["claim"]]
