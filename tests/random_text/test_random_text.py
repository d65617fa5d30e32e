"""Verdicts on random manuscripts, against the values of the trees that they were printed from.

`run.py` makes a long run, and `run.py SEED 1 --show` prints one case.
"""

import re
from dataclasses import replace

import pytest
from random_text.tally import tally_of

import ramp_sym


def test_no_finding_is_wrong_and_most_formulas_are_decided():
    tally = tally_of(range(200), correct_every=15)
    assert not tally.faults, "\n".join(tally.faults)
    assert tally.decided_share("right") >= 0.7, tally.commonest_reasons(10)
    assert tally.decided_share("wrong") >= 0.7, tally.commonest_reasons(10)
    assert tally.checked["counterexample"] >= 70
    assert tally.checked["correction"] >= 1


def misreading(pattern, reading):
    return lambda verify, text: verify(re.sub(pattern, reading, text))


def altering(change):
    def sabotaged(verify, text):
        audit = verify(text)
        return replace(audit, equations=tuple(map(change, audit.equations)))

    return sabotaged


def with_moved_point(finding):
    if not (example := finding.counterexample):
        return finding
    moved = {name: 2 * value for name, value in example.parameters.items()}
    return replace(finding, counterexample=replace(example, parameters=moved))


def with_spoilt_correction(finding):
    if not (fix := finding.correction):
        return finding
    return replace(finding, correction=replace(fix, formula=f"{fix.formula} + 1"))


RIGHT, WRONG = range(0, 400, 2), range(1, 400, 2)
SABOTAGE = {
    "minus as plus": (misreading(" - ", " + "), RIGHT, "a right formula is refuted"),
    "one side twice": (
        misreading(r"\\\[ (.*) = .* \\\]\n$", r"\\[ \1 = \1 \\]"),
        WRONG,
        "is proved",
    ),
    "another point": (altering(with_moved_point), WRONG, "at the counterexample"),
    "a spoilt correction": (altering(with_spoilt_correction), WRONG, "the correction is wrong"),
}


@pytest.mark.parametrize(("sabotaged", "seeds", "fault"), SABOTAGE.values(), ids=list(SABOTAGE))
def test_a_sabotaged_reader_is_noticed(monkeypatch, sabotaged, seeds, fault):
    verify, correct_every = ramp_sym.verify_text, 1 if "correction" in fault else 1001

    def is_noticed(seed):
        with monkeypatch.context() as patched:
            patched.setattr(ramp_sym, "verify_text", lambda text, **_: sabotaged(verify, text))
            faults = tally_of([seed], correct_every).faults
        return any(fault in text for text in faults) and not tally_of([seed], correct_every).faults

    assert any(map(is_noticed, seeds))
