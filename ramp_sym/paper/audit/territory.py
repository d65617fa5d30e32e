"""Where a claim on the paper's model must hold: each order of its times, and each way to pay."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from sympy import Expr, Lambda, S, Symbol

from ramp_sym.audit.doubts import Doubt, Standing
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.orders import Ordered, Orders
from ramp_sym.audit.statement import Statement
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
from ramp_sym.proof.functions import instantiate, symbol
from ramp_sym.proof.order import Chain, Relation
from ramp_sym.proof.resolution import Unresolved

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
        elif self.mark.quantity in IN_TIME:
            self.relations += self._time_on_the_left(claim.statement)
        self.functions = dict(self._defined_rates(claim.statement))

    def _time_on_the_left(self, statement: Statement) -> tuple[Relation, ...]:
        """I(0) = … claims one value."""
        arguments = statement.label.arguments if statement.label else ()
        if len(arguments) != 1 or (time := statement.value(arguments[0])) == t:
            return ()
        if any(t in free_symbols(statement.value(side)) for side in statement.formulas):
            raise Unresolved("the left side is taken at one time, but the formula holds t")
        if time not in self.points:
            raise Unresolved("the left side is taken at a point: give that in `when`")
        return (Relation(t, "=", time),)

    def _defined_rates(self, statement: Statement) -> Iterator[tuple[str, Lambda]]:
        """An f or a β that the model leaves open, and an earlier equation gives."""
        manuscript = statement.reader.manuscript
        for name in sorted(statement.subject.functions) if self.scenario is None else ():
            equations = manuscript.every_definition.get(name, ())
            earlier = [e for e in equations if e.index < statement.equation.index]
            if (
                not earlier
                or not earlier[-1].heading
                or len(earlier[-1].heading.formals or ()) != 1
            ):
                continue
            other = f"{name} as in ({earlier[-1].tag})"
            if statement.doubts(Doubt(other, standing=Standing.EITHER)):
                word = statement.names.word(name)
                given = statement.reader.read(
                    earlier[-1], word, True, frozenset()
                ).defining.definition
                yield name, Lambda(given.formals, given.body)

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

    def boundaries(self, row: Row) -> Iterable[tuple[Relation, ...]]:
        # A row may hold nowhere else. The others are claimed on their open ranges.
        return super().boundaries(row) if row.unless and not self._has_open_part(row) else ()

    def _has_open_part(self, row: Row) -> bool:
        return any(row.covers(chain) is not False for chain in self.chains(row.relations))

    def branches(
        self, chain: Chain, values: Mapping[Expr, Expr], conditions: tuple[Relation, ...]
    ) -> Iterator[Ordered]:
        for pay in self.pays:
            slope = None
            if self.mark.root:
                slope = self.derivation.quantity("slope", chain, pay).xreplace(values)
                slope = instantiate(slope, self.functions)
            yield Ordered(chain, values, conditions, POSITIVE, paying(pay), slope, self.functions)

    def quantity(self, branch: Ordered) -> Expr:
        value = self.derivation.quantity(self.mark.quantity, branch.chain, pay_of(branch.choices))
        return branch.value(value) if self.functions else value.xreplace(branch.values)

    def new_domain(self, obligation: Obligation[Ordered]) -> Domain:
        slope = obligation.branch.slope
        sampler = PaperSampler(
            **vars(self.sampler(obligation)),
            model=self.derivation.model,
            scenario=self.scenario,
            slope=slope,
            given=self.functions,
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
