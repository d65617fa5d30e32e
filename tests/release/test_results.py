"""The objects that the public functions return, as the manual and the notebooks use them."""

import json
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from pins import attributes, numbered, present, signature, signature_changes, types
from support import DATA, marked
from sympy import Basic, Expr

import ramp_sym

STORED = DATA / "stored"
POLICY = """t1 pay ordering order_level order_quantity holding_cost deterioration_cost shortage_cost
    lost_sales_cost purchase_cost interest_charged interest_earned operating_cost total_cost"""
STEP = "pay number equation test root ends t1 total_cost"
CLAIM = "about statement verdict evidence latex counterexample sufficient"


def displays(thing):
    kinds = ("markdown", "latex", "html", "png")
    return any(getattr(thing, f"_repr_{kind}_", lambda: None)() for kind in kinds)


def test_methods(pinned):
    owners = {
        "Scenario": (ramp_sym.load_scenario(), "with_values broken_assumptions"),
        "Derived": (ramp_sym.derive(), "branches formula inventory"),
        "Policy": (ramp_sym.solve(), "as_dict"),
        "Trace": (ramp_sym.paper_steps(), "best as_dict"),
        "Audit": (ramp_sym.verify_text(marked("identity", "a = a")), "equation claim as_dict"),
        "Table": (ramp_sym.compare(["net 30"]), "rows"),
    }
    for owner, (thing, names) in owners.items():
        for name, method in attributes(thing, names).items():
            pinned(signature(method), f"{owner}.{name}", signature_changes)


@pytest.mark.parametrize("name", ["scenario", "no_credit", "reserved"])
def test_scenario(name, pinned):
    scenario = ramp_sym.load_scenario(str(STORED / f"{name}.toml"))
    changed = scenario.with_values({"θ": "2%"}, c4=1, Cp=12)
    pinned(list(scenario.parameters.items()), "parameters")
    pinned(changed.parameters, "changed")
    pinned([scenario.broken_assumptions(), changed.broken_assumptions()], "broken")
    assert ramp_sym.load_scenario(scenario).parameters == scenario.parameters
    assert displays(scenario)


def test_a_scenario_from_arguments(pinned):
    phases = [{"until": "mu", "rate": "a + b*t"}, {"rate": "a"}]
    values = ramp_sym.load_scenario().parameters
    mine = ramp_sym.scenario(phases=phases, backlog="1", deterioration="2*theta", **values)
    pinned(attributes(ramp_sym.solve(mine, r="3%"), POLICY))


def test_policy(pinned):
    policy = ramp_sym.solve(r=0.02)
    pinned(attributes(policy, POLICY))
    pinned([attributes(c, "pay t1 total_cost kind at") for c in policy.candidates], "candidates")
    pinned(types(json.loads(json.dumps(policy.as_dict()))), "as_dict")
    assert displays(policy)


def test_trace(pinned):
    trace = ramp_sym.paper_steps(r=0.02)
    pinned(attributes(trace, "is_optimal conclusion"))
    pinned([attributes(step, STEP) for step in trace.steps], "steps")
    pinned([attributes(trace.best(*pay), STEP) for pay in ([], ["M1"], ["M2"])], "best")
    pinned(attributes(trace.optimum, POLICY), "optimum")
    pinned(types(trace.as_dict()), "as_dict")


def test_equations_of_an_audit(pinned):
    audit = ramp_sym.verify(STORED / "manuscript.tex")
    exact = "tag line column quantity mark erratum identified verdict series_order"
    pinned([attributes(equation, exact) for equation in audit.equations])
    pinned({"ok": audit.ok, "numbers": audit.numbers, "claims": audit.claims}, "whole")
    wrong, (condition,) = audit.equation("eq:interest"), audit.equation("eq:step").conditions
    pinned(types(attributes(wrong, "file reason")), "texts")
    pinned(attributes(wrong.correction, "formula wrong_term right_term"), "correction")
    example = attributes(wrong.counterexample, "parameters functions pay printed derived")
    pinned(types(example), "counterexample")
    assert isinstance(wrong.difference, Expr)
    assert isinstance(condition, Basic)
    assert str(wrong.verdict) == wrong.verdict == "refuted"
    assert audit.as_dict()["equations"][-1]["tag"] == wrong.tag
    assert displays(audit)
    assert displays(wrong)


def test_an_audit_of_unmarked_text(pinned):
    audit = ramp_sym.verify_text(
        (STORED / "unmarked.tex").read_text(), identify=True, time_limit=60
    )
    pinned(attributes(audit.equation("1"), "verdict quantity mark identified"))
    pinned(audit.marked_copy, "marked_copy")


def test_numbers_and_claims_of_the_paper(paper_audit, pinned):
    keys = "name printed places computed reproduced"
    pinned(numbered(attributes(number, keys) for number in paper_audit.numbers[:3]), "numbers")
    pinned(present(claim.about for claim in paper_audit.claims), "claims")
    pinned(types(paper_audit.as_dict()["numbers"]), "JSON of a number")
    for about in ("4.14", "4.16", "4.18"):
        claim = paper_audit.claim(about)
        as_json = next(c for c in paper_audit.as_dict()["claims"] if c["about"] == about)
        pinned(types(as_json), f"JSON of {about}")
        pinned(attributes(claim, "about statement verdict"), about)
        assert all(hasattr(c, key) for c in (claim, *claim.sufficient) for key in CLAIM.split())
        assert displays(claim)


def table_facts(table):
    rows = list(table.rows())
    assert len(table) == len(rows)
    assert displays(table)
    assert all(len(table[name]) == len(rows) for name in table.columns)
    assert json.loads(ramp_sym.format_table(table, "json"))["rows"] == rows
    return {"rows": rows, "costs": table["total_cost"].tolist()}


def test_sweep(pinned):
    calls = []
    sweep = ramp_sym.sweep(
        None, {"r": [0, 0.03], "M1": "0.13,0.9"}, progress=lambda *call: calls.append(call)
    )
    pinned(table_facts(sweep))
    pinned([attributes(switch, "parameter value pay t1") for switch in sweep.switches], "switches")
    assert calls[-1] == (4, 4)


@pytest.mark.filterwarnings("ignore:.*has no price")
def test_table_of_offers(pinned):
    terms = ["2/10 net 30", "Cash: net 0 at 9.8"]
    pinned(table_facts(ramp_sym.compare(terms, model=STORED / "scenario.toml", days=360)))


def test_figure():
    figure = ramp_sym.plot()
    assert isinstance(figure, Figure)
    assert figure.image(kind="pdf").startswith(b"%PDF")
    assert displays(figure)


def test_init(tmp_path, pinned):
    written = ramp_sym.init(tmp_path, examples=True)
    assert all(isinstance(path, Path) and path.is_file() for path in written)
    pinned(present(path.relative_to(tmp_path).as_posix() for path in written))
