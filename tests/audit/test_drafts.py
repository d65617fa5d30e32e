"""Unmarked manuscripts, as written and with one slip planted. RAMP_SYM_SEEDS plants more."""

import json
import os

import pytest
from planting import DRAFTS, KINDS, NAMES, possible_slips, try_seed

import ramp_sym

EXPECTED = json.loads((DRAFTS / "expected.json").read_text())
SEEDS = range(int(os.environ.get("RAMP_SYM_SEEDS", 20)))


@pytest.fixture(scope="module")
def outcomes():
    return [try_seed(ramp_sym.verify, seed) for seed in SEEDS]


def listed(outcomes):
    return "\n\n".join(map(str, outcomes))


@pytest.mark.parametrize("name", sorted(path.stem for path in DRAFTS.glob("*.tex")))
def test_a_manuscript_gets_its_verdicts_and_numbers(name):
    found, expected = ramp_sym.verify(DRAFTS / f"{name}.tex").as_dict(), EXPECTED[name]
    assert [equation["tag"] for equation in found["equations"]] == list(expected["equations"])
    unexpected = {
        equation["tag"]: (equation["verdict"], equation["reason"])
        for equation in found["equations"]
        if equation["verdict"] not in expected["equations"][equation["tag"]]
    }
    assert not unexpected
    assert not [claim for claim in found["claims"] if claim["verdict"] == "refuted"]
    numbers = [{key: n[key] for key in ("printed", "reproduced")} for n in found["numbers"]]
    assert numbers == expected["numbers"]


def test_slips_of_every_kind_change_one_line_of_a_claim():
    kinds = set()
    for name in NAMES:
        right = (DRAFTS / f"{name}.tex").read_text().splitlines()
        for slip in possible_slips(name):
            pairs = enumerate(zip(right, slip.text.splitlines(), strict=True), 1)
            assert [line for line, (was, now) in pairs if was != now] == [slip.line]
            assert "skipped" not in EXPECTED[name]["equations"][slip.tag]
            kinds.add(slip.kind)
    assert kinds == set(KINDS)


def test_nine_slips_in_ten_are_refuted_on_their_line_and_corrected(outcomes):
    missed = [outcome for outcome in outcomes if not outcome.caught]
    assert 10 * len(missed) <= len(outcomes), listed(missed)


def test_no_slip_is_proved(outcomes):
    proved = [outcome for outcome in outcomes if outcome.proved]
    assert not proved, listed(proved)


def test_no_other_equation_is_refuted_for_a_slip(outcomes):
    blaming = [outcome for outcome in outcomes if outcome.others_refuted]
    assert not blaming, listed(blaming)
