"""The HTML page of a short scenario."""

from pathlib import Path

from ramp_sym.audit.findings import Audit
from ramp_sym.output.report import embedded, page
from ramp_sym.output.templates import template
from ramp_sym.paper.plots import plot_costs
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.solver import best_policy
from ramp_sym.paper.style import typeset


def scenario_report(audit: Audit | None, scenario: Scenario) -> str:
    """The findings of the `audit`, if there is one, and the cost curves of the `scenario`."""
    policy, rates = best_policy(scenario), scenario.model
    return page(
        template("scenario_report.html", Path(__file__).parent / "templates"),
        audit,
        scenario.source,
        "The best policy for",
        scenario=scenario,
        rates=[
            ("D(t)", rates.demand),
            (r"\beta(x)", rates.backlog),
            (r"\theta(t)", rates.deterioration),
        ],
        credit="M1" not in scenario.left_out,
        policy=policy,
        plot=embedded(plot_costs(scenario, policy)),
        typeset=typeset,
    )
