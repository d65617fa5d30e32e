"""The paper's algorithm, Steps 1 to 4 of section 4, exactly as printed."""

from dataclasses import asdict, dataclass
from math import isclose
from typing import Any

from ramp_sym.errors import InputError
from ramp_sym.paper.claims.branch_values import BranchValues
from ramp_sym.paper.orderings import paper_branch
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.solver import DATES, Policy, best_policy, ordering_name
from ramp_sym.paper.statements import hypotheses, paper_statements
from ramp_sym.paper.symbols import t1
from ramp_sym.proof.evaluate import NotEvaluable, Undefined


@dataclass(frozen=True)
class Step:
    """Step 1, 2 or 3: the least cost on one branch."""

    pay: str
    number: int
    equation: str
    test: str
    root: float | None
    ends: dict[str, float]  # the cost at each end, if the root was not taken
    t1: float
    total_cost: float

    def __str__(self) -> str:
        name = f"TC{self.pay[1]},{self.number}"
        found = f"({self.equation}) has no root"
        if self.root is not None:
            outcome = "fails" if self.ends else "meets"
            found = f"({self.equation}) has the root {self.root:.6g}, which {outcome} {self.test}"
        ends = "".join(f"; {name}({end}) = {cost:.6g}" for end, cost in self.ends.items())
        return f"{found}{ends}. So t1 = {self.t1:.6g}, at cost {self.total_cost:.6g}."


@dataclass(frozen=True)
class Trace:
    """What the paper's algorithm does, beside the global optimum."""

    steps: tuple[Step, ...]
    optimum: Policy
    cycle: float

    def best(self, pay: str | None = None) -> Step:
        """Step 4 for the payment date `pay`; with none, the final choice."""
        return min((s for s in self.steps if pay in (None, s.pay)), key=lambda s: s.total_cost)

    @property
    def is_optimal(self) -> bool:
        answer = self.best()
        return answer.t1 <= self.cycle and isclose(
            answer.total_cost, self.optimum.total_cost, rel_tol=1e-8
        )

    @property
    def conclusion(self) -> str:
        answer, best = self.best(), self.optimum
        text = (
            f"The paper's algorithm pays at {answer.pay}, with t1 = {answer.t1:.6g}, "
            f"at cost {answer.total_cost:.6g}."
        )
        if self.is_optimal:
            strays = (step for step in self.steps if step.t1 > self.cycle)
            notes = (
                f" But Step {s.number} for {s.pay} takes a t1 past T = {self.cycle:g}."
                for s in strays
            )
            return f"{text} This is the global optimum.{''.join(notes)}"
        outside = f" That t1 lies past T = {self.cycle:g}." if answer.t1 > self.cycle else ""
        return (
            f"{text}{outside} This is not the global optimum, which pays at {best.pay}, "
            f"with t1 = {best.t1:.6g}, at cost {best.total_cost:.6g}."
        )

    def as_dict(self) -> dict[str, Any]:
        answer = self.best()
        return {
            "steps": [asdict(step) for step in self.steps],
            "t1": answer.t1,
            "pay": answer.pay,
            "total_cost": answer.total_cost,
            "is_optimal": self.is_optimal,
        }


def _step(scenario: Scenario, pay: str, number: int, equation: str, test: str) -> Step:
    branch = paper_branch(pay, number)
    values = BranchValues(scenario, branch)

    def passes(root: float) -> bool:
        sides = ((r.low, r.high) for r in hypotheses([test]))
        return all(values.evaluate.function(high - low, t1)(root) > 0 for low, high in sides)

    # The paper speaks of "the" root. Of several, it gets the first that it would accept.
    first = None
    for root in values.roots():
        if passes(root):
            return Step(pay, number, equation, test, root, {}, root, values.cost(root))
        first = root if first is None else first
    ends = {end: values.cost(end) for end in (branch.low, branch.high)}
    best = min(ends, key=lambda end: ends[end])
    named = {str(end): cost for end, cost in ends.items()}
    return Step(pay, number, equation, test, first, named, float(values.evaluate(best)), ends[best])


def steps_for(scenario: Scenario, pay: str) -> tuple[Step, ...]:
    """Steps 1 to 3 for one payment date."""
    (entry,) = (entry for entry in paper_statements()["steps"] if entry["pay"] == pay)
    pairs = zip(entry["equations"], entry["accept"], strict=True)
    return tuple(_step(scenario, pay, number, *pair) for number, pair in enumerate(pairs, start=1))


def follow_paper(scenario: Scenario) -> Trace:
    if (ordering := ordering_name(scenario)) != "i":
        cause = "the paper's steps are printed for ordering (i) alone, M1 <= mu < M2 < T"
        raise InputError(
            f"{cause}; this is ({ordering})" if ordering else cause, source=scenario.source
        )
    try:
        steps = tuple(step for pay in DATES for step in steps_for(scenario, pay))
        return Trace(steps, best_policy(scenario), scenario.parameters["T"])
    except (Undefined, NotEvaluable) as error:
        raise InputError(f"the paper's steps break down: {error}", source=scenario.source) from None
