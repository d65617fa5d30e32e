"""What a release has promised. Add to the pins and to data/stored; never change what is there."""

import pytest
from pins import as_json, changes, numbered, present, signature, signature_changes
from support import DATA

import ramp_sym

STORED = DATA / "stored"
FUNCTIONS = """compare derive export format_table init latex load_scenario paper_steps plot report
    scenario solve solver sweep verify verify_text"""


def test_public_names(pinned):
    pinned(present(name for name in ramp_sym.__all__ if hasattr(ramp_sym, name)))
    assert isinstance(ramp_sym.__version__, str)


@pytest.mark.parametrize("name", FUNCTIONS.split())
def test_signature(name, pinned):
    pinned(signature(getattr(ramp_sym, name)), compare=signature_changes)


def test_errors_and_warnings_keep_their_classes():
    assert issubclass(ramp_sym.InputError, ValueError)
    assert issubclass(ramp_sym.AssumptionWarning, UserWarning)
    with pytest.raises(ramp_sym.InputError, match="M1 must not exceed M2"):
        ramp_sym.solve(M1=0.9)
    with pytest.warns(ramp_sym.AssumptionWarning, match="c4 is below Cp") as caught:
        ramp_sym.solve(c4=1)
    assert caught[0].filename == __file__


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


def test_stored_model_files_still_open():
    lots, mixed = (ramp_sym.solve(STORED / f"model-{name}.toml") for name in ("lots", "as-typed"))
    assert (lots.objective, lots.choices) == (pytest.approx(20788.6001815), {"terms": "credit"})
    assert (mixed.objective, mixed.decisions["n"]) == (pytest.approx(3223.4357375), 3)


@pytest.mark.parametrize(
    ("then", "now", "passes"),
    [
        ({"a": [{"b": 1.0}]}, {"a": [{"b": 1 + 1e-11, "c": 2}], "d": 3}, True),
        ({"a": [{"b": 1.0}]}, {"a": [{"b": 1 + 1e-9}]}, False),
        ({"a": None}, {}, False),
        ([1, 2], [1, 2, 3], False),
        (1, True, False),
        (1.0, float("nan"), False),
        (numbered("ab"), numbered("abc"), True),
        (numbered("ab"), numbered("acb"), False),
    ],
)
def test_a_pin_allows_additions_only(then, now, passes):
    assert passes != any(changes(as_json(then), as_json(now)))


@pytest.mark.parametrize(
    ("now", "passes"),
    [
        (lambda a, b=1, *, c=2, d=3: None, True),
        (lambda a=0, b=1, c=2, **more: None, True),
        (lambda a, b=1, *, c=2, d: None, False),
        (lambda a, d=3, b=1, *, c=2: None, False),
        (lambda a, /, b=1, *, c=2: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, b=5, *, c=2: None, False),
        (lambda a, b=1: None, False),
    ],
)
def test_a_signature_may_only_accept_more(now, passes):
    then = as_json(signature(lambda a, b=1, *, c=2: None))
    assert passes != any(signature_changes(then, as_json(signature(now))))
