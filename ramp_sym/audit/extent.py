"""An inequality with no model, on all the points that its conditions allow.

The branches of an identity are open: they take t <= T for t < T. That will not do for a strict
sign, which may fail just where t = T. So the conditions are taken here as they were stated.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import combinations, islice, pairwise
from typing import Any

from sympy import Expr, Integral, S, Sum, Symbol

from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.orders import Orders
from ramp_sym.audit.sign_evidence import (
    Decided,
    at_random_points,
    certified,
    compared,
    joined,
    worst_of,
)
from ramp_sym.audit.statement import Statement
from ramp_sym.audit.territory import Obligation
from ramp_sym.notation.latex.vocabulary import RELATIONS
from ramp_sym.proof.calculus import substitute
from ramp_sym.proof.cases import Cases, has_switch
from ramp_sym.proof.counterexample import Comparison
from ramp_sym.proof.decide import NO_POINT, Decision, Verdict
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point, Undefined
from ramp_sym.proof.order import Chain, Relation, related
from ramp_sym.proof.positivity.guide import rough_sign
from ramp_sym.proof.positivity.region import SIGNS, Region
from ramp_sym.proof.positivity.suspects import at_zero, below_zero
from ramp_sym.proof.resolution import Unresolved

_MOST_ORDERS = 24  # that are taken one by one
_MOST_SUSPECTS = 24
_MOST_BORDERS = 5
_ONLY_WEAK = "it is proved if the sides may be equal; that they never are is not proved"


def _unequal(statement: Statement) -> Iterator[Relation]:
    """Each ≠ among the conditions after the formula."""
    for chain in statement.trailing:
        for word, (left, right) in zip(chain.words, pairwise(chain.children), strict=False):
            if word.name == "!=":
                yield Relation(statement.value(left), "!=", statement.value(right))


def _may_leave_out_points(statement: Statement) -> bool:
    """Whether a ≠ stands in the text up to here, where no relation records it."""
    own = statement.equation
    earlier = [equation.display for equation in statement.reader.manuscript.equations[: own.index]]
    formulas = [f.tokens for d in (*earlier, own.display) for f in (*d.before, *d.after)]
    tokens = (token for formula in (*formulas, *(d.tokens for d in earlier)) for token in formula)
    return any(RELATIONS.get(token.text) == "!=" or token.text == r"\not" for token in tokens)


def _weakly(chain: Chain) -> list[Relation]:
    return [Relation(a, "<=", b) for a, b in pairwise(chain.points)]


def _holds(relation: Relation, point: Point) -> bool:
    """Exactly on a boundary, and else with room to spare."""
    gap = relation.high - relation.low
    exact = substitute(gap, point.values)
    if exact.is_Rational:
        return (exact.p > 0) - (exact.p < 0) in SIGNS[relation.operator]
    return rough_sign(gap, Evaluator(point)) in SIGNS[relation.operator] - {0}


class _Extent:
    """Where one obligation of a claim with no model must hold."""

    def __init__(self, claim: Claim, obligation: Obligation[Any]) -> None:
        assert isinstance(claim.territory, Orders)
        self._statement, self._territory = claim.statement, claim.territory
        self._obligation, self._values = obligation, dict(obligation.branch.values)
        self._domain = self._territory.domain(obligation)
        self._sampler = self._territory.sampler(obligation)
        signs = (Relation(S.Zero, "<", x) for x in sorted(self._territory.positive, key=str))
        needs = (related(need.lhs, need.rel_op, S.Zero) for need in obligation.branch.needs)
        stated = (*self._territory.relations, *obligation.row.relations, *signs, *needs)
        self._stated = [r.replace(self._values) for r in (*stated, *_unequal(claim.statement))]

    @cached_property
    def _parts(self) -> list[list[Relation]]:
        """Sets of relations that cover it. The order matters only if it has picked a case."""
        own = [branch.chain for branch in self._obligation.branches]
        if {*own} >= {*self._territory.chains(self._obligation.row.relations)}:
            return [self._stated]
        orders = [_weakly(chain) for chain in own]
        if len(orders) > _MOST_ORDERS:
            points = own[0].points
            pairs = ((a, b) for i, a in enumerate(points) for b in points[i + 1 :])
            shared = (p for p in pairs if all(chain.compare(*p) in (-1, 0) for chain in own))
            orders = [[Relation(a, "<=", b) for a, b in shared]]
        return [[*self._stated, *(r.replace(self._values) for r in order)] for order in orders]

    def decide(self, left: Expr, right: Expr, allowed: Collection[int]) -> Decision:
        """Whether the sign of left - right is always one of these."""
        if (first := next(self._domain.points(), None)) is None:
            return Decision(Verdict.UNDECIDED, NO_POINT)
        gap = left - right
        is_doubtful = rough_sign(gap, Evaluator(first)) not in {*allowed, 0, None}
        if not is_doubtful and (proof := self._proof(gap, allowed)):
            return proof
        decision = at_random_points(left, right, allowed, self._domain)
        if decision.verdict is Verdict.REFUTED:
            return decision
        if is_doubtful and (proof := self._proof(gap, allowed)):  # floats were misled
            return proof
        if found := self._counterexample(left, right, allowed, first):
            return Decision(Verdict.REFUTED, counterexample=found)
        if 0 not in allowed and len(allowed) == 1 and self._proof(gap, {0, *allowed}):
            return Decision(Verdict.UNDECIDED, _ONLY_WEAK)
        return decision

    def _proof(self, gap: Expr, allowed: Collection[int]) -> Decision | None:
        proofs = []
        for relations in self._parts:
            if (proof := certified(gap, allowed, relations)) is None:
                return None
            proofs.append(proof)
        return joined(proofs)

    def _counterexample(
        self, left: Expr, right: Expr, allowed: Collection[int], base: Point
    ) -> Comparison | None:
        if {*allowed} == {-1, 1}:  # a ≠ may only say that the sides are different formulas
            return self._tie(left, right, base) if self._proof(left - right, {0}) else None
        gap = left - right if 1 in allowed else right - left
        regions = [Region(gap, relations) for relations in self._parts]
        for region in regions:
            for point in self._admissible(below_zero(region, base.functions), base):
                found = compared(left, right, point)
                if found and found.differ and found.sign not in allowed:
                    return found
        if 0 in allowed or _may_leave_out_points(self._statement):
            return None
        points = (p for r in regions for p in self._admissible(at_zero(r, base.functions), base))
        return next(filter(None, (self._tie(left, right, point) for point in points)), None)

    @staticmethod
    def _tie(left: Expr, right: Expr, point: Point) -> Comparison | None:
        """The sides are equal here, exactly."""
        found = compared(left, right, point)
        if found is None or found.differ:
            return None
        if found.gap.is_zero() or substitute(left - right, point.values).expand() == 0:
            return replace(found, right=found.left)
        return None

    def _admissible(self, suspects: Iterable[dict[Symbol, Expr]], base: Point) -> Iterator[Point]:
        for values in islice(suspects, _MOST_SUSPECTS):
            if any(
                value.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit) for value in values.values()
            ):
                continue
            whole = {x: values[x].round() for x in self._sampler.whole & values.keys()}
            point = self._sampler.moved(base, values | whole)
            with suppress(Undefined, NotEvaluable):
                if self._meets(point, self._stated) and any(
                    self._meets(point, _weakly(branch.chain))
                    for branch in self._obligation.branches
                ):
                    yield point

    @staticmethod
    def _meets(point: Point, relations: Sequence[Relation]) -> bool:
        return all(_holds(relation, point) for relation in relations)


def _jumps(formula: Expr) -> Iterator[Relation]:
    """The borders between rows of cases, but for those under an integral."""
    if isinstance(formula, Cases):
        yield from (r._replace(operator="=") for _, relations in formula.rows for r in relations)
    if has_switch(formula) and not isinstance(formula, Integral | Sum):
        for part in formula.args:
            yield from _jumps(part)


def _with_borders(claim: Claim) -> Iterator[Claim]:
    """A name that is defined by cases may have a value on a border that is that of neither side."""
    yield claim
    jumps = {frozenset((r.low, r.high)): r for value in claim.values for r in _jumps(value)}
    if len(jumps) > _MOST_BORDERS:
        raise Unresolved(f"its cases have over {_MOST_BORDERS} borders")
    places = {obligation.side for obligation in claim.obligations}
    for size in range(1, len(jumps) + 1):
        for ties in combinations(jumps.values(), size):
            tied = Claim(claim.statement, (*claim.relations, *ties))
            yield tied.only([o for o in tied.obligations if o.side in places])


def decide_everywhere(
    claim: Claim, sides: Callable[[Obligation[Any]], tuple[Expr, Expr]], allowed: Collection[int]
) -> Decided:
    """Whether the first of the sides less the second always has one of these signs."""
    decisions = []
    for part in _with_borders(claim):
        for obligation in part.obligations:
            decisions.append(_Extent(part, obligation).decide(*sides(obligation), allowed))
            if decisions[-1].verdict is Verdict.REFUTED:
                return decisions[-1], obligation
    if gap := claim.territory.gap(claim.rows):
        return Decision(Verdict.UNDECIDED, gap), None
    return worst_of(decisions), None
