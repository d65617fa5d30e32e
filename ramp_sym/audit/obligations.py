"""What must be shown for a marked equation: one comparison for each branch and row."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from sympy import Dummy, Expr, S, default_sort_key, nan, zoo

from ramp_sym.audit.marks import IDENTITY
from ramp_sym.audit.sampling import Sampler
from ramp_sym.audit.statement import Statement
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.paper.assumptions import PAYMENTS
from ramp_sym.paper.derivation import IN_TIME, WITHOUT_PAYMENT, time_relations
from ramp_sym.paper.rates import Rates
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.symbols import PARAMETERS, I, T, beta, c1, t, t1
from ramp_sym.proof.cases import breakpoints
from ramp_sym.proof.decide import Domain
from ramp_sym.proof.functions import Arbitrary, symbol
from ramp_sym.proof.order import Chain, Relation, chains
from ramp_sym.proof.resolution import Unresolved, resolve

_MOST_FREE_POINTS = 7
POSITIVE = frozenset({*map(symbol, PARAMETERS), t, t1})
KNOWN_VALUES = ((beta(0), S.One),)  # assumption 2 of the paper


@dataclass(frozen=True)
class Row:
    """The sides of an equation with one row chosen from each `cases`."""

    sides: tuple[Node, ...]
    relations: tuple[Relation, ...] = ()
    unless: tuple[tuple[Relation, ...], ...] = ()  # the rows above an "otherwise"

    def covers(self, chain: Chain) -> bool | None:
        own = _all_hold(self.relations, chain)
        others = [_all_hold(relations, chain) for relations in self.unless]
        if own is False or True in others:
            return False
        return None if own is None or None in others else True


def _all_hold(relations: Iterable[Relation], chain: Chain) -> bool | None:
    outcomes = [chain.holds(relation) for relation in relations]
    return False if False in outcomes else None if None in outcomes else True


@dataclass
class Obligation:
    """`printed` must equal `expected` on these chains, and where `slope` vanishes if it is set."""

    printed: Expr
    expected: Expr
    slope: Expr | None
    row: Row
    side: int
    pay: str | None
    values: dict[Expr, Expr]  # ties and equalities, which both formulas have had put in
    conditions: tuple[Relation, ...]
    positive: frozenset[Expr]
    chains: list[Chain] = field(default_factory=list)


def _outer_cases(node: Node) -> Node | None:
    if node.kind == "cases":
        return node
    inner = () if node.kind in ("integral", "at", "derivative") else node.children
    return next(filter(None, map(_outer_cases, inner)), None)


class Claim:
    """A statement with its mark, ready to be compared with the model."""

    def __init__(self, statement: Statement, scenario: Scenario | None) -> None:
        assert statement.mark is not None
        self.statement, self.mark, self.scenario = statement, statement.mark, scenario
        self.derivation = statement.reader.derivation
        self.model: Rates | None = None if self.mark.quantity == IDENTITY else self.derivation.model
        self.rows = list(self._rows(Row(statement.formulas)))
        self.values = [statement.value(side) for row in self.rows for side in row.sides]
        self.relations = (
            *statement.equation.context.assumed,
            *self.mark.when,
            *statement.conditions,
        )
        if self.model and scenario:
            self.relations += tuple(Relation(symbol(n), "=", S.Zero) for n in scenario.left_out)
        self.points, self.frame = self._points()
        if statement.is_ode:
            self.relations += self._range_of_ode()

    def _rows(self, row: Row) -> Iterator[Row]:
        cases = next(filter(None, map(_outer_cases, row.sides)), None)
        if cases is None:
            yield row
            return
        above: list[tuple[Relation, ...]] = []
        for value, *condition in (case.children for case in cases.children):
            sides = tuple(side.replaced(cases, value) for side in row.sides)
            if condition:
                above.append(self.statement.conditions_in(condition[0].children))
                yield from self._rows(Row(sides, row.relations + above[-1], row.unless))
            else:
                yield from self._rows(Row(sides, row.relations, (*row.unless, *above)))

    def _points(self) -> tuple[list[Expr], tuple[Relation, ...]]:
        relations = [*self.relations, *(r for row in self.rows for r in row.relations)]
        ends = {end for relation in relations for end in (relation.low, relation.high)}
        if self.model:
            if self.mark.quantity in IN_TIME or any(
                t in e.free_symbols for e in (*self.values, *ends)
            ):
                return [*self.model.times, t], self.model.frame + time_relations()
            return list(self.model.times), self.model.frame
        pairs = [(relation.low, relation.high) for relation in relations]
        points = {
            e for pair in pairs if all(e.is_Symbol or e.is_Rational for e in pair) for e in pair
        }
        points |= {point for value in self.values for point in breakpoints(value)}
        if sum(point.is_Symbol for point in points) > _MOST_FREE_POINTS:
            raise Unresolved(f"the cases depend on the order of over {_MOST_FREE_POINTS} symbols")
        return sorted(points, key=default_sort_key), ()

    def _range_of_ode(self) -> tuple[Relation, ...]:
        """An ODE is claimed on its own side of t1, unless its stated range says otherwise."""
        stock = self.mark.quantity == "stock_ode"
        own = Relation(t, "<", t1) if stock else Relation(t1, "<", t)
        far_end = any((r.low, r.high) == ((t, T) if stock else (S.Zero, t)) for r in self.relations)
        possible = chains(self.points, (*self.relations, own), self.frame)
        return (own,) if possible and not far_end else ()

    @property
    def pays(self) -> Sequence[str | None]:
        if self.model is None or (self.mark.quantity in WITHOUT_PAYMENT and not self.mark.root):
            return [None]
        return [self.mark.pay] if self.mark.pay else list(PAYMENTS)

    def chains(self, extra: Iterable[Relation] = ()) -> list[Chain]:
        return chains(self.points, (*self.relations, *extra), self.frame)

    def gap(self) -> str | None:
        """Why the rows cannot be shown to cover the range, if so."""
        for chain in self.chains():
            covered = [row.covers(chain) for row in self.rows]
            if None in covered and True not in covered:
                return "cannot tell whether the rows of the cases cover the range"
            if True not in covered:
                ends = {end for row in self.rows for r in row.relations for end in (r.low, r.high)}
                return f"no row of the cases covers {chain.only(ends)}"
        return None

    def formulas(self, sides: tuple[Node, ...]) -> list[tuple[int, Expr, Expr | None]]:
        """(side, its value, what it must equal), where None stands for the model's quantity."""
        values = [self.statement.value(side) for side in sides]
        if self.model is None:
            return [(i + 1, right, left) for i, (left, right) in enumerate(pairwise(values))]
        if not self.statement.is_ode:
            return [(index, value, None) for index, value in enumerate(values)]
        change, unknown = I(t).diff(t), Dummy()
        residual = (values[0] - values[-1]).xreplace({change: unknown})
        weight = residual.diff(unknown)
        if len(values) != 2 or weight == 0 or weight.has(unknown):
            raise Unreadable("expected one equation that is linear in dI/dt", sides[0].at)
        return [(1, -residual.xreplace({unknown: S.Zero}) / weight, None)]

    def _regions(self, row: Row) -> Iterator[tuple[Relation, ...]]:
        yield row.relations
        if self.model is None:  # two sets of cases may differ at a single point
            closed = (r for r in row.relations if r.operator == "<=")
            yield from ((*row.relations, r._replace(operator="=")) for r in closed)

    def equalities(self, relations: Iterable[Relation]) -> dict[Expr, Expr]:
        values: dict[Expr, Expr] = {}
        for low, _, high in (r.replace(values) for r in relations if r.operator == "="):
            name, value = (low, high) if low.is_Symbol else (high, low)
            if name.is_Symbol and name not in value.free_symbols and name not in self.points:
                values = {k: v.xreplace({name: value}) for k, v in values.items()} | {name: value}
        return values

    def obligations(self) -> list[Obligation]:
        found: dict[tuple[object, ...], Obligation] = {}
        for row in self.rows:
            formulas = self.formulas(row.sides)
            for region in self._regions(row):
                for chain in self.chains(region):
                    if row.covers(chain) is False:
                        continue
                    for new in self._on_chain(row, formulas, region, chain):
                        key = new.printed, new.expected, new.slope, new.positive, new.conditions
                        found.setdefault((*key, *new.values.items()), new).chains.append(chain)
        return list(found.values())

    def _on_chain(
        self,
        row: Row,
        formulas: list[tuple[int, Expr, Expr | None]],
        region: tuple[Relation, ...],
        chain: Chain,
    ) -> Iterator[Obligation]:
        others = tuple(r for r in (*self.relations, *region) if chain.holds(r) is None)
        if row.unless and any(_all_hold(relations, chain) is None for relations in row.unless):
            raise Unresolved('cannot tell where "otherwise" applies')
        ties = dict(chain.ties)
        values = {k: v.xreplace(ties) for k, v in self.equalities(others).items()} | ties
        positive = (
            POSITIVE
            if self.model
            else frozenset(
                point
                for point in chain.points
                if point.is_Symbol and chain.compare(point, S.Zero) == 1
            )
        )
        for pay in self.pays:
            slope = self.derivation.quantity("slope", chain, pay) if self.mark.root else None
            for side, value, other in formulas:
                printed = resolve(value, chain).xreplace(values)
                if other is None:
                    expected = self.derivation.quantity(self.mark.quantity, chain, pay)
                else:
                    expected = resolve(other, chain)
                expected = expected.xreplace(values)
                if values and (printed.has(nan, zoo) or expected.has(nan, zoo)):
                    if region != row.relations:
                        continue
                    where = ", ".join(f"{name} = {value}" for name, value in values.items())
                    raise Unresolved(f"the formula divides by zero where {where}")
                on_root = slope if slope is None or self.model is None else slope.xreplace(values)
                yield Obligation(
                    printed, expected, on_root, row, side, pay, values, others, positive
                )

    def domain(self, obligation: Obligation) -> Domain:
        formulas = [obligation.printed, obligation.expected]
        formulas += [end for r in obligation.conditions for end in (r.low, r.high)]
        sampler = Sampler(
            obligation.chains,
            frozenset().union(*(formula.free_symbols for formula in formulas)),
            {
                call.stem: len(call.args)
                for formula in formulas
                for call in formula.atoms(Arbitrary)
            },
            obligation.conditions,
            {name: value for name, value in obligation.values.items() if name.is_Symbol},
            self.model,
            self.scenario,
            obligation.slope,
        )
        constraint = None if obligation.slope is None else (obligation.slope, c1)
        return Domain(sampler, obligation.positive, KNOWN_VALUES if self.model else (), constraint)
