"""The best policy for one scenario, with everything that it was compared with."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ramp_sym.errors import InputError
from ramp_sym.markup import markdown_table
from ramp_sym.model.instance import Instance
from ramp_sym.notation.typeset import plain
from ramp_sym.numeric.batch import Batch
from ramp_sym.numeric.interface import Interface
from ramp_sym.numeric.optimum import certificate_entries
from ramp_sym.paper.assumptions import COSTS, OPERATING_COSTS, PAYMENTS
from ramp_sym.paper.expansion import model_of, own_name, parameter_names
from ramp_sym.paper.orderings import ordering_tests
from ramp_sym.paper.rates import Rates
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.symbols import PARAMETERS
from ramp_sym.proof.evaluate import Evaluator
from ramp_sym.proof.functions import symbol

if TYPE_CHECKING:
    from ramp_sym.numeric.certify import Certificate

DATES = tuple(PAYMENTS)  # the generated code calls them 1 and 2


def _about(rates: Rates) -> str:
    phases = (
        plain(rate, decimals=True) + ("" if until is None else f", until {until}")
        for rate, until in rates.phases
    )
    return "\n".join(
        [
            "The best policy for a deteriorating product under r/M1/M2 trade credit, in the",
            "model of Darzanou and Skouri (2011), doi:10.1155/2011/761961.",
            "",
            "Stock runs out at t1 in a cycle [0, T], and the supplier is paid at M1 or at M2.",
            "  demand         " + "\n                 ".join(phases),
            f"  backlog rate   {plain(rates.backlog, decimals=True)}, after a wait x",
            f"  deterioration  {plain(rates.deterioration, decimals=True)}",
        ]
    )


def scenario_interface(scenario: Scenario) -> Interface:
    # Every solver takes the paper's fourteen, so that one caller serves all rates.
    values = dict.fromkeys(PARAMETERS, 0.0) | dict(scenario.parameters)
    taken = parameter_names(scenario.model)
    results = ("order_level", "order_quantity", *COSTS)
    return Interface(
        model_of(scenario.model),
        _about(scenario.model),
        tuple((name, value, PARAMETERS.get(name, "")) for name, value in values.items()),
        tuple((name, own_name(name, taken)) for name in results),
        objective="total_cost",
        results_name="costs",
        reported=2,
        objective_first=False,
        bisect=True,
    )


def batch_of(scenario: Scenario) -> Batch:
    return Batch(scenario_interface(scenario))


@dataclass(frozen=True)
class Candidate:
    pay: str
    t1: float
    kind: str  # "end point", "minimum" or "maximum"
    at: str | None  # the name of an end point
    total_cost: float


@dataclass(frozen=True)
class Policy:
    """When stock runs out and when to pay, with what that costs over one cycle."""

    t1: float
    pay: str
    ordering: str | None  # None if demand has no single breakpoint within the cycle
    order_level: float
    order_quantity: float
    holding_cost: float
    deterioration_cost: float
    shortage_cost: float
    lost_sales_cost: float
    purchase_cost: float
    interest_charged: float
    interest_earned: float
    operating_cost: float
    total_cost: float
    candidates: tuple[Candidate, ...] = field(repr=False)
    certificate: Certificate | None = field(default=None, repr=False)

    @property
    def bound(self) -> float | None:
        """A total cost that no policy can beat, if `certify` has proved one."""
        return self.certificate.bound if self.certificate else None

    @property
    def breakdown(self) -> list[tuple[str, float]]:
        """The terms of the total cost, with their signs."""
        return [
            (name.replace("_", " "), c.sign * getattr(self, name) + 0.0)
            for name, c in COSTS.items()
        ]

    def as_dict(self) -> dict[str, Any]:
        entries = {name: value for name, value in asdict(self).items() if name != "certificate"}
        entries["candidates"] = list(entries["candidates"])
        return entries | certificate_entries(self.certificate)

    def _repr_markdown_(self) -> str:
        headline = (
            f"Run out at $t_1 = {self.t1:.6g}$ and pay at $M_{self.pay[1]}$. "
            f"Order {self.order_quantity:.6g} units, of which {self.order_level:.6g} go into stock."
        )
        rows = [(name, f"{value:.6g}") for name, value in self.breakdown]
        rows.append(("**total cost**", f"**{self.total_cost:.6g}**"))
        return f"{headline}\n\n{markdown_table(('Cost', 'per cycle'), rows)}"


def edge_values(scenario: Scenario) -> dict[str, float]:
    """Where the phases of demand start and end, by name."""
    evaluate = Evaluator(scenario.point)
    return {plain(edge, decimals=True): float(evaluate(edge)) for edge in scenario.model.edges}


def ordering_name(scenario: Scenario) -> str | None:
    if scenario.model.breaks != (symbol("mu"),):
        return None
    values = {symbol(name): value for name, value in scenario.parameters.items()}
    return next((name for name, met in ordering_tests(values) if met), None)


def _candidates(scenario: Scenario, batch: Batch) -> list[Candidate]:
    edges, length = edge_values(scenario), scenario.parameters["T"]
    points: list[tuple[int, float, str, str | None]] = []
    for pay, date in enumerate(DATES, start=1):
        named = edges | ({} if date in scenario.left_out else {date: scenario.parameters[date]})
        for time in {min(time, length) for time in named.values()}:
            names = " = ".join(name for name, value in named.items() if value == time)
            points.append((pay, time, "end point", names))
    points += [(pay, t1, kind, None) for pay, t1, kind in batch("stationary_points")]
    points.sort(key=lambda point: point[:3])
    costs = batch("total_cost", [p[1] for p in points], [p[0] for p in points])
    return [
        Candidate(DATES[pay - 1], t1, kind, at, float(cost))
        for (pay, t1, kind, at), cost in zip(points, costs, strict=True)
    ]


def best_policy(scenario: Scenario) -> Policy:
    batch = batch_of(scenario)
    best = batch("solve")
    if not best.pay:
        raise InputError(batch.problem(batch("problems")), source=scenario.source)
    return _policy(scenario, batch, float(best.t1), int(best.pay))


def certified_policy(scenario: Scenario) -> Policy:
    """The best policy with its certificate; or the better one that the proof came upon."""
    from ramp_sym.numeric.certify import certify

    policy, model = best_policy(scenario), model_of(scenario.model)
    values = dict.fromkeys(PARAMETERS, 0.0) | dict(scenario.parameters)
    negative = frozenset(symbol(name) for name, value in values.items() if value < 0)
    instance = Instance(replace(model, negative=negative), values, scenario.source)
    certificate = certify(instance, (("pay", policy.pay),), {"t1": policy.t1})
    if certificate.better:
        choices, decisions = certificate.better
        pay = DATES.index(dict(choices)["pay"]) + 1
        other = _policy(scenario, batch_of(scenario), decisions["t1"], pay)
        policy = min(policy, other, key=lambda found: found.total_cost)
    return replace(policy, certificate=certificate.beside(policy.total_cost))


def _policy(scenario: Scenario, batch: Batch, t1: float, pay: int) -> Policy:
    costs = {name: float(value) for name, value in batch("costs", t1, pay)._asdict().items()}
    return Policy(
        t1=t1,
        pay=DATES[pay - 1],
        ordering=ordering_name(scenario),
        operating_cost=sum(costs[name] for name in OPERATING_COSTS),
        candidates=tuple(_candidates(scenario, batch)),
        certificate=None,
        **costs,
    )
