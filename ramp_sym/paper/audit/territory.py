"""Where a claim on the paper's model must hold: each order of its times, and each way to pay."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from sympy import Expr, S, Symbol

from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.orders import Ordered, Orders
from ramp_sym.audit.territory import Obligation, Row
from ramp_sym.paper.assumptions import PAYMENTS
from ramp_sym.paper.audit.marks import pay_of, paying
from ramp_sym.paper.audit.regions import describe
from ramp_sym.paper.audit.sampling import PaperSampler
from ramp_sym.paper.derivation import IN_TIME, WITHOUT_PAYMENT, Derivation, time_relations
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.symbols import PARAMETERS, T, beta, c1, t, t1
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.decide import Domain
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.order import Chain, Relation

POSITIVE = frozenset({*map(symbol, PARAMETERS), t, t1})
KNOWN_VALUES = ((beta(0), S.One),)  # assumption 2 of the paper


class Branches(Orders):
    has_model = True

    def __init__(self, claim: Claim, derivation: Derivation, scenario: Scenario | None) -> None:
        self.mark, self.derivation, self.scenario = claim.mark, derivation, scenario
        model = derivation.model
        zeros = (
            tuple(Relation(symbol(n), "=", S.Zero) for n in scenario.left_out) if scenario else ()
        )
        formulas = (*claim.values, *(end for r in claim.every_relation for end in (r.low, r.high)))
        points, frame = list(model.times), model.frame
        if self.mark.quantity in IN_TIME or any(t in free_symbols(e) for e in formulas):
            points, frame = [*points, t], frame + time_relations()
        super().__init__(points, claim.relations + zeros, frame)
        if claim.statement.is_ode:
            self.relations += self._range_of_ode()

    def _range_of_ode(self) -> tuple[Relation, ...]:
        """An ODE is claimed on its own side of t1, unless its stated range says otherwise."""
        stock = self.mark.quantity == "stock_ode"
        own = Relation(t, "<", t1) if stock else Relation(t1, "<", t)
        far_end = any((r.low, r.high) == ((t, T) if stock else (S.Zero, t)) for r in self.relations)
        return (own,) if self.chains([own]) and not far_end else ()

    @property
    def pays(self) -> Sequence[str | None]:
        if self.mark.quantity in WITHOUT_PAYMENT and not self.mark.root:
            return [None]
        return [pay_of(self.mark.choices)] if self.mark.choices else list(PAYMENTS)

    def boundaries(self, row: Row) -> Iterable[Relation]:
        return ()

    def branches(
        self, chain: Chain, values: Mapping[Expr, Expr], conditions: tuple[Relation, ...]
    ) -> Iterator[Ordered]:
        for pay in self.pays:
            slope = None
            if self.mark.root:
                slope = self.derivation.quantity("slope", chain, pay).xreplace(values)
            yield Ordered(chain, values, conditions, POSITIVE, paying(pay), slope)

    def quantity(self, branch: Ordered) -> Expr:
        value = self.derivation.quantity(self.mark.quantity, branch.chain, pay_of(branch.choices))
        return value.xreplace(branch.values)

    def domain(self, obligation: Obligation[Ordered]) -> Domain:
        slope = obligation.branch.slope
        sampler = PaperSampler(
            **vars(self.sampler(obligation)),
            model=self.derivation.model,
            scenario=self.scenario,
            slope=slope,
        )
        return Domain(sampler, POSITIVE, KNOWN_VALUES, None if slope is None else (slope, c1))

    def may_jump(self, failure: Obligation[Ordered], proved: Sequence[Obligation[Ordered]]) -> bool:
        def place(o: Obligation[Ordered]) -> object:
            return o.row, o.side, o.branch.choices, o.branch.values

        is_tied = any(point in (t, t1) for tie in failure.branch.chain.ties for point in tie)
        return is_tied and place(failure) in map(place, proved)

    def shown(self, name: Symbol) -> bool:
        return bool(name != t)

    def compact(self, failure: Obligation[Ordered]) -> Expr:
        branch = failure.branch
        if branch.values:
            return failure.expected
        pay, at_root = pay_of(branch.choices), bool(self.mark.root)
        return self.derivation.compact(self.mark.quantity, branch.chain, pay, at_root)

    def targets(self, failure: Obligation[Ordered]) -> Sequence[Expr]:
        """At a root, the curvature has a short form and a long one."""
        return (self.compact(failure), failure.expected) if self.mark.root else (failure.expected,)

    def as_cases(self, failure: Obligation[Ordered]) -> Expr:
        universe, pay = self.chains(), pay_of(failure.branch.choices)
        groups: dict[Expr, list[Chain]] = {}
        for chain in universe:
            value = self.derivation.compact(self.mark.quantity, chain, pay)
            groups.setdefault(value, []).append(chain)
        return Cases.of((value, describe(group, universe)) for value, group in groups.items())

    def remark(
        self, obligations: Sequence[Obligation[Ordered]], corrected: bool, explained: bool
    ) -> str:
        if corrected or explained or len(self.pays) == 1:
            return ""
        return "the mark leaves both payment dates open: add `pay`"
