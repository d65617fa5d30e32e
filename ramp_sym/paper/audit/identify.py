"""Which of the paper's quantities an unmarked equation could be, and on which branches."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from random import Random

from sympy import Expr, Rational

from ramp_sym.audit.identify import SERIES_LIKENESS, Candidates, Identifier, Pair
from ramp_sym.audit.manuscript import Equation
from ramp_sym.audit.marks import Mark
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.reader import Reader
from ramp_sym.audit.statement import Statement
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.paper.assumptions import PAYMENTS
from ramp_sym.paper.audit.marks import paper_mark, pay_of, paying
from ramp_sym.paper.audit.regions import describe
from ramp_sym.paper.audit.sampling import PaperSampler
from ramp_sym.paper.audit.territory import KNOWN_VALUES, POSITIVE, Branches
from ramp_sym.paper.derivation import (
    IN_TIME,
    QUANTITIES,
    WITHOUT_PAYMENT,
    Derivation,
    time_relations,
)
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.symbols import M2, T, t, t1
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.order import Chain, Relation, chains
from ramp_sym.proof.quadrature import gauss
from ramp_sym.proof.resolution import Unresolved, resolve

_ODES = ("stock_ode", "shortage_ode")


class PaperIdentifier(Identifier):
    def __init__(self, reader: Reader, derivation: Derivation, scenario: Scenario | None) -> None:
        super().__init__(NormalForm(POSITIVE, KNOWN_VALUES))
        self.reader, self.derivation, self.scenario = reader, derivation, scenario
        self.last_pay = "M1"  # where a formula fits both dates, its neighbours tell which is meant

    @cached_property
    def _evaluate(self) -> Evaluator:
        """The formula of a branch is analytic, so one point tells all of them apart."""
        model = self.derivation.model
        frame = (*model.frame, *time_relations(), Relation(M2, "<", T))
        orders = chains([*model.times, t], frame)
        sampler = PaperSampler(orders, frozenset(), {"I": 1}, model=model, scenario=self.scenario)
        random = Random(2011)
        point = next(filter(None, (sampler(random) for _ in range(2000))), None)
        if point is None:
            raise NotEvaluable("no admissible point was found")
        jitter = {
            s: v * (1 + Rational(random.randrange(1000), 10**6)) for s, v in point.values.items()
        }
        return Evaluator(point.moved(jitter), gauss(16))

    @cached_property
    def _evaluate_with_slow_decay(self) -> Evaluator:
        """Here a series in θ that is cut after its first order is right to about 1e-7."""
        rate, point = self.reader.manuscript.subject.small_parameter, self._evaluate.point
        return Evaluator(point.moved({rate: point.values[rate] / 1000} if rate else {}), gauss(16))

    def numeric_tests(self) -> Iterator[tuple[Evaluator, float, float]]:
        """(where, how closely, the likeness of a match)."""
        # A rate that is not smooth at 0 is integrated less exactly.
        yield self._evaluate, 1e-5 if self.scenario else 1e-10, 1.0
        yield self._evaluate_with_slow_decay, 1e-6, SERIES_LIKENESS

    def _reading(self, equation: Equation) -> Claim:
        """The equation as an ODE, or else as a formula, where t_{1,2} can only be a root."""
        manuscript = self.reader.manuscript
        known = {*manuscript.subject.symbols, *manuscript.definitions}
        words = [word for node in equation.tree.walk() for word in node.words]
        names = {w.name for w in words if w.kind == "NAME"} - known - set(equation.context.aliases)
        roots = [n for n in names if n[0] == "t" and n[1:2] in tuple("_*0123456789")]
        if any(
            (w.kind == "DERIVATIVE" and w.name == "t") or (w.primes and w.name[0] in "IQq")
            for w in words
        ):
            with suppress(Unreadable):
                claim = Claim(Statement(self.reader, equation, paper_mark(_ODES[0])))
                claim.sides(claim.rows[0].sides)
                return claim
        root = roots[0] if len(roots) == 1 else None
        heading = equation.heading
        in_time = heading is not None and heading.formals == ("t",)
        mark = paper_mark("inventory" if in_time else "total_cost", root=root)
        return Claim(Statement(self.reader, equation, mark))

    def candidates(self, equation: Equation) -> Candidates[Chain]:
        return _Candidates(self, self._reading(equation))


class _Candidates(Candidates[Chain]):
    def __init__(self, identifier: PaperIdentifier, claim: Claim) -> None:
        assert isinstance(claim.territory, Branches)
        self.identifier, self.claim = identifier, claim
        statement, territory = claim.statement, claim.territory
        if statement.is_ode:
            quantities: tuple[str, ...] = _ODES
            relations = (*statement.equation.context.assumed, *statement.conditions)
            self.universe = chains(territory.points, relations, territory.frame)
        else:
            in_time = t in territory.points
            quantities = tuple(
                q for q in QUANTITIES if (q in IN_TIME) == in_time and q not in _ODES
            )
            self.universe = territory.chains()
        marks = [
            paper_mark(quantity, pay)
            for quantity in quantities
            for pay in ((None,) if quantity in WITHOUT_PAYMENT else PAYMENTS)
        ]
        self._every_pair = list(self._pairs(marks, territory.equalities(territory.relations)))

    @property
    def pairs(self) -> Sequence[Pair[Chain]]:
        return self._every_pair

    def _pairs(self, marks: Sequence[Mark], fixed: dict[Expr, Expr]) -> Iterator[Pair[Chain]]:
        for row in self.claim.rows:
            value = self.claim.sides(row.sides)[-1].value
            for chain in (chain for chain in self.universe if row.covers(chain)):
                values = fixed | dict(chain.ties)
                with suppress(Unresolved):
                    printed = resolve(value, chain).xreplace(values)
                    yield from [
                        Pair(mark, chain, printed, self._forms(mark, chain, values))
                        for mark in marks
                        if not printed.is_Atom and _on_its_side(mark.quantity, chain)
                    ]

    def _forms(self, mark: Mark, chain: Chain, values: dict[Expr, Expr]) -> tuple[Expr, ...]:
        derivation, pay = self.identifier.derivation, pay_of(mark.choices)
        forms = [derivation.quantity(mark.quantity, chain, pay)]
        if mark.quantity == "curvature" and self.claim.mark.root:
            forms.append(derivation.compact(mark.quantity, chain, pay, at_root=True))
        return tuple(form.xreplace(values) for form in forms)

    def matches(self) -> Iterator[tuple[list[Pair[Chain]], float]]:
        for evaluate, tolerance, likeness in self.identifier.numeric_tests():
            yield [pair for pair in self.pairs if pair.agrees(evaluate, tolerance)], likeness

    def mark(self, pairs: Sequence[Pair[Chain]]) -> Mark:
        groups: dict[tuple[str, str | None], list[Chain]] = {}
        for pair in pairs:
            key = pair.mark.quantity, pay_of(pair.mark.choices)
            groups.setdefault(key, []).append(pair.where)
        whole = len(self.claim.rows) > 1  # cases claim a whole range of t1

        def merit(key: tuple[str, str | None]) -> tuple[int, bool, int]:
            return (
                len(set(groups[key])) if whole else 0,
                key[1] in (None, self.identifier.last_pay),
                -QUANTITIES.index(key[0]),
            )

        quantity, pay = max(groups, key=merit)
        wanted = dict.fromkeys(groups[quantity, pay])
        self.identifier.last_pay = pay or self.identifier.last_pay
        if pay and all(set(groups.get((quantity, date), ())) == set(wanted) for date in PAYMENTS):
            pay = None
        universe = [chain for chain in self.universe if _on_its_side(quantity, chain)]
        if whole:
            wanted = dict.fromkeys(_best_orderings(wanted, universe))
        when = describe(wanted, universe)
        return replace(self.claim.mark, quantity=quantity, choices=paying(pay), when=when)


def _best_orderings(matched: Collection[Chain], universe: list[Chain]) -> list[Chain]:
    """All branches of the orderings in which the largest share of branches match."""
    orderings: dict[Chain, list[Chain]] = {}
    for chain in universe:
        orderings.setdefault(chain.only(set(chain.points) - {t, t1}), []).append(chain)
    shares = [
        (sum(c in matched for c in group) / len(group), group) for group in orderings.values()
    ]
    best = max(share for share, _ in shares)
    return [chain for share, group in shares if share == best for chain in group]


def _on_its_side(quantity: str, chain: Chain) -> bool:
    return quantity not in _ODES or (chain.compare(t, t1) == -1) == (quantity == _ODES[0])
