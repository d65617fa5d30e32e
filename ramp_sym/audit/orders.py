"""A territory whose branches are the orders of some points, and that of an identity."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, pairwise
from typing import TYPE_CHECKING

from sympy import Expr, Lambda, Pow, S, Symbol, default_sort_key, nan, zoo

from ramp_sym.audit.sampling import Sampler
from ramp_sym.audit.territory import Ground, Obligation, Row, Side, Territory, all_hold
from ramp_sym.model.model import Choices
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.cases import breakpoints
from ramp_sym.proof.decide import Decision, Domain, Verdict
from ramp_sym.proof.functions import calls_in, instantiate
from ramp_sym.proof.limits.closing import Closed, closed
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Chain, Relation, chains
from ramp_sym.proof.resolution import NoRow, Unresolved, resolve
from ramp_sym.proof.summation import whole_symbols
from ramp_sym.proof.unevaluated import is_unevaluated

if TYPE_CHECKING:
    from ramp_sym.audit.obligations import Claim

_MOST_FREE_POINTS = 7
_MOST_TIES = 8


@dataclass(frozen=True)
class Ordered:
    """A branch that is one order of the points."""

    chain: Chain
    values: Mapping[Expr, Expr]  # ties and equalities, which every formula has put in
    conditions: tuple[Relation, ...]  # those that the order does not settle
    positive: frozenset[Expr]
    choices: Choices = ()
    slope: Expr | None = None  # must vanish
    functions: Mapping[str, Lambda] = field(default_factory=dict)  # in place of arbitrary ones
    stated: tuple[Relation, ...] = ()  # the assumptions, which tell a < from a ≤
    needs: tuple[Expr, ...] = ()  # for the limits in the formulas to have their values

    @property
    def premises(self) -> Hashable:
        return self.slope, self.positive, self.conditions, self.needs, *self.values.items()

    def value(self, formula: Expr) -> Expr:
        return self._closed(formula).value

    def needing(self, *formulas: Expr | None) -> Ordered:
        """The part of the branch on which their limits, integrals and sums have values."""
        found = (self._closed(g) for g in formulas if g is not None and is_unevaluated(g))
        needs = tuple(dict.fromkeys(need for _, own in found for need in own))
        return replace(self, needs=needs) if needs else self

    def _closed(self, formula: Expr) -> Closed:
        order = self if self.conditions or self.positive else self.chain
        formula = instantiate(formula, self.functions) if self.functions else formula
        formula = resolve(formula, order).xreplace(self.values)
        if not is_unevaluated(formula):
            return Closed(formula)
        # A limit may jump where two points meet, so the order counts only weakly.
        steps = (Relation(a, "<=", b) for a, b in pairwise(self.chain.points))
        relations = (*self.stated, *steps, *self.conditions)
        return closed(formula, Facts(nonnegative=self.positive).assuming(relations))

    @cached_property
    def facts(self) -> Facts:
        points = self.chain.points
        steps = (
            Relation(a, "<" if self.chain.compare(a, b) else "=", b) for a, b in pairwise(points)
        )
        facts = Facts(nonnegative=self.positive).assuming((*steps, *self.conditions))
        return facts.assuming(
            Relation(low**2, sign, high**2)
            for low, sign, high in self.conditions
            if any(g.exp == S.Half for g in (high - low).atoms(Pow))
            if facts.shows_nonnegative(low) or (low.is_Pow and low.exp == S.Half)
        )

    @property
    def is_empty(self) -> bool:
        strict = (r for r in self.facts.relations if r.operator == "<") if self.conditions else ()
        return any(map(self.facts.excludes, strict))

    def compare(self, a: Expr, b: Expr) -> int | None:
        sign = self.chain.compare(a, b)
        return self.facts.compare(a, b) if sign is None else sign

    def __str__(self) -> str:
        return str(self.chain)

    def concrete(self, expr: Expr) -> Expr:
        return expr

    def unfolded(self, formula: Expr) -> Expr:
        return formula

    def unknowns_moved_by(self, names: Collection[Symbol]) -> Collection[Symbol]:
        return ()

    def slope_of(self, unknown: Symbol, names: Sequence[Symbol]) -> Expr:
        raise Unresolved(f"{unknown} is no unknown")


class Orders(Territory[Ordered]):
    """Every order of `points` that meets the relations. As it stands, it knows no model."""

    has_model = False
    is_partial = False  # whether some order was passed over, as a formula has no value there

    def __init__(
        self,
        points: Sequence[Expr],
        relations: tuple[Relation, ...],
        frame: tuple[Relation, ...] = (),
        whole: frozenset[Symbol] = frozenset(),
        positive: frozenset[Symbol] = frozenset(),
        is_exact: bool = True,
    ) -> None:
        """Unless `is_exact`, a side is set against a series that was cut short."""
        self.positive, self._is_exact = positive, is_exact
        self.points, self.relations, self.frame, self.whole = points, relations, frame, whole
        self._domains: dict[Obligation[Ordered], Domain] = {}

    def chains(self, extra: Iterable[Relation] = ()) -> list[Chain]:
        return chains(self.points, (*self.relations, *extra), self.frame)

    def gap(self, rows: Sequence[Row]) -> str | None:
        for chain in self.chains():
            covered = [row.covers(chain) for row in rows]
            if None in covered and True not in covered:
                return "cannot tell whether the rows of the cases cover the range"
            if True not in covered:
                ends = {end for row in rows for r in row.relations for end in (r.low, r.high)}
                return f"no row of the cases covers {chain.only(ends)}"
        return None

    def reservation(self, claim: Claim) -> tuple[Decision, None] | None:
        note = "it is checked only where every row of cases and every definition in it has a value"
        return (Decision(Verdict.PROVED, note), None) if self.is_partial else None

    def equalities(self, relations: Iterable[Relation]) -> dict[Expr, Expr]:
        values: dict[Expr, Expr] = {}
        for low, _, high in (r.replace(values) for r in relations if r.operator == "="):
            name, value = (low, high) if low.is_Symbol else (high, low)
            if name.is_Symbol and name not in value.free_symbols and name not in self.points:
                values = {k: v.xreplace({name: value}) for k, v in values.items()} | {name: value}
        return values

    def comparisons(self, row: Row, sides: Sequence[Side]) -> Iterator[Obligation[Ordered]]:
        for boundary in ((), *self.boundaries(row)):
            region = (*row.relations, *boundary)
            for chain in self.chains(region):
                if row.covers(chain) is False:
                    continue
                others = tuple(r for r in (*self.relations, *region) if chain.holds(r) is None)
                if any(all_hold(relations, chain) is None for relations in row.unless):
                    raise Unresolved('cannot tell where "otherwise" applies')
                ties = dict(chain.ties)
                values = {k: v.xreplace(ties) for k, v in self.equalities(others).items()} | ties
                for branch in self.branches(chain, values, others):
                    if not branch.is_empty:
                        yield from self._on_branch(row, sides, branch, bool(boundary))

    def _on_branch(
        self, row: Row, sides: Sequence[Side], branch: Ordered, is_boundary: bool
    ) -> Iterator[Obligation[Ordered]]:
        for place, value, other in sides:
            try:
                printed = branch.value(value)
                expected = self.quantity(branch) if other is None else branch.value(other)
            except NoRow:
                if self.has_model:
                    raise
                self.is_partial = True
                continue
            if not branch.values or not (printed.has(nan, zoo) or expected.has(nan, zoo)):
                yield Obligation(printed, expected, row, place, [branch.needing(value, other)])
            elif not is_boundary:
                where = ", ".join(f"{name} = {value}" for name, value in branch.values.items())
                raise Unresolved(f"the formula divides by zero where {where}")

    def boundaries(self, row: Row) -> Iterable[tuple[Relation, ...]]:
        """Two sets of cases may differ at a single point, and "otherwise" may hold only there."""
        closed = (r for r in row.relations if r.operator == "<=")
        left_out = (r for relations in row.unless for r in relations if r.operator == "<")
        ties = {frozenset((r.low, r.high)): r._replace(operator="=") for r in (*closed, *left_out)}
        if len(ties) > _MOST_TIES:
            raise Unresolved(f"a row of the cases has over {_MOST_TIES} boundaries")
        sizes = range(1, (len(ties) if row.unless else 1) + 1)
        return (tied for size in sizes for tied in combinations(ties.values(), size))

    def branches(
        self, chain: Chain, values: Mapping[Expr, Expr], conditions: tuple[Relation, ...]
    ) -> Iterator[Ordered]:
        positive = (p for p in chain.points if p.is_Symbol and chain.compare(p, S.Zero) == 1)
        signs = (Relation(S.Zero, "<", x) for x in sorted(self.positive, key=str))
        stated = (*signs, *self.relations)
        yield Ordered(chain, values, conditions, self.positive.union(positive), stated=stated)

    def equates_values(self, obligation: Obligation[Ordered]) -> bool:
        return self._is_exact

    def quantity(self, branch: Ordered) -> Expr:
        """What a side must equal that is compared with no other."""
        return S.Zero

    def shown(self, name: Symbol) -> bool:
        return name in self.points  # one that is tied to another has left the formulas

    def on_breakpoint(self, obligation: Obligation[Ordered]) -> bool:
        return bool(obligation.branch.chain.ties)

    def grounds(self, obligation: Obligation[Ordered]) -> Iterator[tuple[Ordered, Ground]]:
        """Branches share their points, so only what holds on all of them counts."""
        branch, domain = obligation.branch, self.domain(obligation)
        shared = set.intersection(*({*other.facts.relations} for other in obligation.branches))
        facts = Facts(tuple(r for r in branch.facts.relations if r in shared), branch.positive)
        strict = dict.fromkeys(branch.positive - branch.values.keys(), 1)
        yield branch, Ground(facts, strict, domain, lambda value: value == 0)

    def sampler(self, obligation: Obligation[Ordered]) -> Sampler:
        branch = obligation.branch
        formulas = [obligation.printed, obligation.expected, *branch.needs]
        formulas += [end for r in branch.conditions for end in (r.low, r.high)]
        calls = (call for formula in formulas for call in calls_in(formula))
        return Sampler(
            [other.chain for other in obligation.branches],
            frozenset().union(*map(free_symbols, formulas)),
            {call.stem: len(call.args) for call in calls},
            branch.conditions,
            {name: value for name, value in branch.values.items() if name.is_Symbol},
            self.whole.union(*map(whole_symbols, formulas)),
            self.positive,
        )

    def domain(self, obligation: Obligation[Ordered]) -> Domain:
        if obligation not in self._domains:
            self._domains[obligation] = self.new_domain(obligation)
        return self._domains[obligation]

    def new_domain(self, obligation: Obligation[Ordered]) -> Domain:
        sampler, positive = self.sampler(obligation), obligation.branch.positive
        domain = Domain(sampler, positive, provided=obligation.branch.needs)
        return domain if next(domain.points(), None) else replace(domain, draw=sampler.from_cells)


def free_points(formulas: Iterable[Expr], relations: Iterable[Relation]) -> list[Expr]:
    """The symbols and numbers on whose order the formulas and the relations depend."""
    pairs = [(relation.low, relation.high) for relation in relations]
    points = {e for pair in pairs if all(e.is_Symbol or e.is_Rational for e in pair) for e in pair}
    points |= {point for formula in formulas for point in breakpoints(formula)}
    if sum(point.is_Symbol for point in points) > _MOST_FREE_POINTS:
        raise Unresolved(f"the cases depend on the order of over {_MOST_FREE_POINTS} symbols")
    return sorted(points, key=default_sort_key)
