"""Section 5: the numbers of the example, its sensitivity analysis, and the algorithm."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np

from ramp_sym.audit.findings import ClaimFinding, NumberFinding
from ramp_sym.paper.claims.branch_values import BranchValues
from ramp_sym.paper.claims.steps import steps_for
from ramp_sym.paper.orderings import paper_branch
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.solver import DATES, batch_of
from ramp_sym.paper.statements import formula, paper_statements
from ramp_sym.paper.sweep import ScenarioSweeper
from ramp_sym.proof.decide import Verdict

_POINTS = 101
_ROUNDING = 1e-9
_SWITCH_BITS = 29  # six digits of a switch are shown


def _number(values: BranchValues, name: str, entry: Mapping[str, Any]) -> NumberFinding:
    at = entry.get("at")
    time = values.first_root if at in (None, "root") else formula(at)
    computed = time if at is None else values.cost(time)
    places = len(entry["printed"].partition(".")[2])
    return NumberFinding(name, float(entry["printed"]), computed, places)


def numbers(scenario: Scenario) -> tuple[NumberFinding, ...]:
    on = cache(lambda pay, number: BranchValues(scenario, paper_branch(pay, number)))
    entries = paper_statements()["numbers"].items()
    return tuple(_number(on(entry["pay"], entry["branch"]), name, entry) for name, entry in entries)


def _sensitivity_claims(scenario: Scenario) -> Iterator[ClaimFinding]:
    settings, batch = paper_statements()["sensitivity"], batch_of(scenario)
    base, factors = batch("solve"), 1 + settings["range"] * np.linspace(-1, 1, _POINTS)
    within = f"within ±{settings['range']:.0%}"

    def impact(name: str) -> tuple[Any, Any, Any, Any]:
        values = scenario.parameters[name] * factors
        policy = batch("solve", **{name: values})
        return (
            values,
            policy,
            np.abs(policy.t1 / base.t1 - 1),
            np.abs(policy.total_cost / base.total_cost - 1),
        )

    notes, witness = [], None
    for name in settings["no_impact"]:
        values, policy, in_t1, in_cost = impact(name)
        if max(in_t1.max(), in_cost.max()) > _ROUNDING:
            i = int(in_cost.argmax())
            witness = {name: values[i], "t1": policy.t1[i], "total_cost": policy.total_cost[i]}
            notes.append(
                f"{name} = {values[i]:.4g} gives t1 = {policy.t1[i]:.6g} at cost "
                f"{policy.total_cost[i]:.6g}, against {base.t1:.6g} at {base.total_cost:.6g}"
            )
        else:
            span = {name: (values[-1], 10 * values[-1])}
            later, _ = ScenarioSweeper(scenario, _SWITCH_BITS).switches(span)
            beyond = f", but at {name} = {later[0].value:.6g} {later[0].change}" if later else ""
            notes.append(f"{name} has none at {_POINTS} points {within}{beyond}")
    yield ClaimFinding(
        "section 5, finding 1",
        f"{', '.join(settings['no_impact'])} have no impact on t1, the payment date or the cost",
        Verdict.REFUTED if witness else Verdict.CONSISTENT,
        "; ".join(notes) + ".",
        counterexample=witness and {key: float(value) for key, value in witness.items()},
    )
    _, policy, in_t1, in_cost = impact("mu")
    dates = " or ".join(DATES[pay - 1] for pay in sorted(set(policy.pay)))
    agrees = (
        (policy.pay == base.pay).all()
        and in_t1.max() < settings["small"]
        and in_cost.max() > settings["high"]
    )
    yield ClaimFinding(
        "section 5, finding 2",
        "mu has no impact on the payment date, a small one on t1 and a high one on the cost",
        Verdict.CONSISTENT if agrees else Verdict.UNDECIDED,
        f"At {_POINTS} values of mu {within}, the payment is at {dates}; t1 moves by up to "
        f"{in_t1.max():.1%}, and the cost by up to {in_cost.max():.1%}.",
    )


def _algorithm_claim(scenario: Scenario) -> ClaimFinding:
    changes = paper_statements()["steps_counterexample"]
    changed = scenario.with_values(changes)
    step = min(steps_for(changed, "M1"), key=lambda step: step.total_cost)
    cycle = changed.parameters["T"]
    outside = step.t1 > cycle
    setting = ", ".join(f"{name} = {value}" for name, value in changes.items())
    return ClaimFinding(
        "Substep 3.1",
        "paying at M1, Steps 1 to 4 find the least cost on [0, T]",
        Verdict.REFUTED if outside else Verdict.UNDECIDED,
        f"The substep does not test t1 < T. With {setting} in the example, the steps take "
        f"t1 = {step.t1:.6g} from ({step.equation}), where T = {cycle:g}.",
        counterexample={**changes, "t1": step.t1} if outside else None,
    )


def example_claims(scenario: Scenario) -> Iterator[ClaimFinding]:
    yield _algorithm_claim(scenario)
    yield from _sensitivity_claims(scenario)
