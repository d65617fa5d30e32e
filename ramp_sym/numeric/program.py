"""Everything that is specific to one model in a solver. The search itself is in the templates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from sympy import Add, Expr

from ramp_sym.numeric.enclosures import Enclosures
from ramp_sym.numeric.graph import LEAVES, OPERATORS, Node, Routine, argument, substitute, walk
from ramp_sym.numeric.lowering import Lowering
from ramp_sym.numeric.shortcuts import reuse_exponentials, with_node_at_zero
from ramp_sym.numeric.signs import Signs
from ramp_sym.numeric.stable import merge_differences, stable
from ramp_sym.numeric.validity import Check, validity
from ramp_sym.paper.assumptions import COSTS, PAYMENTS
from ramp_sym.paper.derivation import Derivation
from ramp_sym.paper.rates import Rates
from ramp_sym.paper.symbols import M, price, t1
from ramp_sym.proof.order import Chain

RESULTS = ("total_cost", "order_level", "order_quantity", *COSTS)


@dataclass(frozen=True)
class Program:
    """Slopes are listed by phase of t1: before the payment date, then after it.

    Costs are listed by phase of t1: before the date, then after a date in each phase up to t1's.
    """

    checks: tuple[Check, ...]
    edges: Routine
    payments: tuple[Routine, ...]
    probes: tuple[Routine, ...]
    steps: tuple[Routine, ...]
    derivatives: tuple[Routine, ...]
    costs: tuple[Routine, ...]
    constants: tuple[Routine, ...] = ()  # costly values that depend on the parameters alone

    @property
    def routines(self) -> list[Routine]:
        bounds = [check.bounds for check in self.checks if check.bounds]
        branches = [*self.probes, *self.steps, *self.derivatives, *self.costs]
        return [*bounds, self.edges, *self.payments, *branches]


def _chains(model: Rates, phase: int) -> Iterator[Chain]:
    """With t1 in this phase: the date after t1, then the date in each phase up to t1's."""
    edges = model.edges
    with_t1 = Chain(edges).after(edges[phase], t1)
    yield Chain((*with_t1.points, M))
    yield from (with_t1.after(edge, M) for edge in edges[: phase + 1])


def _range_of(chain: Chain, model: Rates) -> str:
    points = [point for point in chain.points if point in model.edges or point == t1]
    at = points.index(t1)
    side = "before" if chain.compare(t1, M) == -1 else "after"
    return f"{points[at - 1]} <= t1 <= {points[at + 1]}, {side} the payment date"


def _cost(derivation: Derivation, chain: Chain, known: frozenset[Expr], index: int) -> Routine:
    lower, signs = Lowering({t1: argument("t1")}), Signs(chain, known)

    def amount(name: str) -> Node:
        whole = merge_differences(derivation.split_amount(name, chain))
        return lower(with_node_at_zero(stable(derivation.specialise(whole)), signs))

    parts = [lower(cost.rate) * amount(name) for name, cost in COSTS.items()]
    signed = [
        part if cost.sign > 0 else -part for part, cost in zip(parts, COSTS.values(), strict=True)
    ]
    outputs = (sum(signed[1:], signed[0]), amount("order_level"), amount("order_quantity"), *parts)
    order = " <= ".join("due" if point == M else str(point) for point in chain.points)
    where = _range_of(chain, derivation.model) if chain.points[-1] == M else order
    return Routine(f"cost_{index}", ("t1",), outputs, f"For {where}.")


def _slopes(
    derivation: Derivation, chain: Chain, known: frozenset[Expr], index: int
) -> tuple[Routine, ...]:
    slope = derivation.slope(chain)

    def prepared(parts: tuple[tuple[Expr, Expr], ...]) -> tuple[Expr, Expr]:
        """A sum of costs and its derivative, cost by cost, as that keeps the bounds tight."""
        factors = [(rate, derivation.specialise(factor)) for rate, factor in parts]
        return (
            Add(*(rate * stable(factor) for rate, factor in factors)),
            Add(*(rate * stable(slope.differentiate(factor)) for rate, factor in factors)),
        )

    (bracket, bend), (rest, rest_bend) = prepared(slope.inside), prepared(slope.outside)
    rate = derivation.specialise(slope.flow)
    demand, growth = stable(rate), stable(slope.differentiate(rate))
    whole = demand * bracket + rest, growth * bracket + demand * bend + rest_bend
    # Demand is not negative, so where it is a factor of the slope the search can leave it out.
    search = whole if slope.outside else (bracket, bend)
    # One slope serves every date on its side of t1, so the date's place among the edges is open.
    wait = M - t1 if chain.points[-1] == M else t1 - M
    signs = Signs(chain.only(set(chain.points) - {M}), known | {M, wait})
    enclose, lower = Enclosures(signs), Lowering({t1: argument("t1")})
    bounds = (
        enclose.at_a(search[0]),
        enclose.at_b(search[0]),
        *enclose(search[0])[:2],
        *enclose(search[1])[:2],
    )
    where = _range_of(chain, derivation.model)
    return (
        Routine(f"probe_{index}", ("a", "b"), bounds, f"For {where}."),
        Routine(f"step_{index}", ("t1",), tuple(map(lower, search)), f"For {where}."),
        Routine(f"derivatives_{index}", ("t1",), tuple(map(lower, whole)), f"For {where}."),
    )


def _share_constants(program: Program) -> Program:
    """Calls that no branch changes are made once for a scenario."""
    varying = [node for r in program.routines for node in walk(r.outputs) if node.inputs]
    fixed = [child for node in varying for child in node.args if not child.inputs]
    calls: dict[Node, None] = {}
    while fixed:
        node = fixed.pop(0)
        if node.op in OPERATORS:
            fixed[:0] = node.args
        elif node.op not in (*LEAVES, "lesser", "greater", "abs"):
            calls[node] = None
    names = {node: Node("constant", label=index) for index, node in enumerate(calls)}

    def using(routines: tuple[Routine, ...]) -> tuple[Routine, ...]:
        shared = (replace(r, outputs=substitute(r.outputs, names)) for r in routines)
        return tuple(map(reuse_exponentials, shared))

    return replace(
        program,
        constants=tuple(Routine(f"constant_{i}", (), (node,)) for i, node in enumerate(calls)),
        probes=using(program.probes),
        steps=using(program.steps),
        derivatives=using(program.derivatives),
        costs=using(program.costs),
    )


@lru_cache(maxsize=32)
def program_of(model: Rates) -> Program:
    derivation, lower = Derivation(model, integrate_rate=False), Lowering()
    checks, known = validity(model)
    by_phase = [list(_chains(model, phase)) for phase in range(len(model.phases))]
    sides = [chain for chains in by_phase for chain in (chains[0], chains[-1])]
    slopes = [_slopes(derivation, chain, known, index) for index, chain in enumerate(sides)]
    branches = [chain for chains in by_phase for chain in chains]
    payments = (
        Routine(
            f"pay_{name}", (), (lower(terms[M]), lower(terms[price])), "The date and the price."
        )
        for name, terms in PAYMENTS.items()
    )
    probes, steps, derivatives = zip(*slopes, strict=True)
    program = Program(
        tuple(checks),
        Routine(
            "edges", (), tuple(map(lower, model.edges)), "Where the phases of demand start and end."
        ),
        tuple(payments),
        probes,
        steps,
        derivatives,
        tuple(_cost(derivation, chain, known, index) for index, chain in enumerate(branches)),
    )
    return _share_constants(program)
