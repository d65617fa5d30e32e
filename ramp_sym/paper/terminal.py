"""A policy, and the paper's steps towards it, for the terminal."""

import textwrap
from typing import TYPE_CHECKING

from ramp_sym.output.tables import aligned
from ramp_sym.output.terminal import Screen
from ramp_sym.paper.solver import Policy

if TYPE_CHECKING:
    from ramp_sym.paper.claims.steps import Trace


def show_policy(policy: Policy, credit: bool) -> None:
    """The `policy`, its costs and its rivals. Without `credit`, no payment date is shown."""
    screen = Screen()
    ordering = f" (ordering {policy.ordering})" if policy.ordering else ""
    terms = f", pay at {policy.pay}{ordering}" if credit else ""
    screen.line(
        (f"Run out at t1 = {policy.t1:.6g}{terms}: total cost {policy.total_cost:.6g}", "bold")
    )
    screen.line(
        f"Order {policy.order_quantity:.6g} units, of which {policy.order_level:.6g} go into stock."
    )
    costs = [*policy.breakdown, ("total cost", policy.total_cost)]
    screen.table(aligned(("Cost", "per cycle"), costs))
    candidates = [c for c in policy.candidates if credit or c.pay == policy.pay]
    best = min((c for c in candidates if c.pay == policy.pay), key=lambda c: abs(c.t1 - policy.t1))
    rows = [
        (
            f"{c.kind} {c.at}" if c.at else c.kind,
            c.pay if credit else "",
            c.t1,
            c.total_cost,
            "best" if c is best else "",
        )
        for c in candidates
    ]
    header = ("Candidate", "pay" if credit else "", "t1", "total cost", "")
    screen.table(aligned(header, rows), marked=candidates.index(best))


def show_trace(trace: "Trace") -> None:
    """Each of the paper's steps in the `trace`, and whether they end at the optimum."""
    screen = Screen()
    for pay in dict.fromkeys(step.pay for step in trace.steps):
        screen.line((f"The payment is made at {pay}", "bold"))
        for step in (step for step in trace.steps if step.pay == pay):
            screen.field(f"Step {step.number}", str(step))
        best = trace.best(pay)
        screen.field(
            "Step 4", f"the least of the three is {best.total_cost:.6g}, at t1 = {best.t1:.6g}."
        )
        screen.line()
    for line in textwrap.wrap(trace.conclusion, screen.width):
        screen.line((line, "bold" if trace.is_optimal else "bold red"))
