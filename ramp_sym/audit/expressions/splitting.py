"""An identity with cases as several without: each comparison is below, at or above 0."""

from collections.abc import Iterator
from typing import NamedTuple

from sympy import Expr, S

from ramp_sym.audit.expressions.translation import UNEQUAL
from ramp_sym.proof.budget import check_time
from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.cases import Cases, two_sides
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation
from ramp_sym.proof.resolution import Unresolved
from ramp_sym.proof.roots import linear_solution


class Case(NamedTuple):
    left: Expr
    right: Expr
    relations: tuple[Relation, ...]
    values: tuple[Relation, ...] = ()  # equalities that have been solved, and put in

    @property
    def facts(self) -> Facts:
        return Facts().assuming(r for r in self.relations if r.operator != UNEQUAL)

    @property
    def is_impossible(self) -> bool:
        facts = self.facts
        return any(
            facts.compare(r.low, r.high) == 0 if r.operator == UNEQUAL else facts.excludes(r)
            for r in self.relations
        )

    def with_equalities_solved(self) -> "Case":
        """Each for a symbol that it is linear in, with a number as its coefficient."""
        for equality in (r for r in self.relations if r.operator == "="):
            margin = equality.low - equality.high
            for x in sorted(free_symbols(margin), key=str):
                if margin.diff(x).is_Rational and (value := linear_solution(margin, x)) is not None:
                    return self._with_value(x, value, equality).with_equalities_solved()
        return self

    def _with_value(self, x: Expr, value: Expr, used: Relation) -> "Case":
        def put(r: Relation) -> Relation:
            return Relation(
                substitute(r.low, {x: value}), r.operator, substitute(r.high, {x: value})
            )

        left, _, right = put(Relation(self.left, "=", self.right))
        relations = tuple(put(r) for r in self.relations if r != used)
        return Case(left, right, relations, (*map(put, self.values), Relation(x, "=", value)))


def _outer_cases(expr: Expr, free: frozenset[Expr]) -> Iterator[Cases]:
    """Those whose first row depends on no variable of an integral or a sum."""
    if isinstance(expr, Cases):
        sides = [side for r in expr.rows[0][1][:1] for side in (r.low, r.high)]
        if all(free_symbols(side) <= free and not side.has(Cases) for side in sides):
            yield expr
    bound = {limit[0] for limit in getattr(expr, "limits", ())}
    for part in expr.args:
        yield from _outer_cases(part, free - bound)


def _answered(cases: Cases, holds: bool) -> Expr:
    """With the first relation of the first row settled."""
    (value, relations), *others = cases.rows
    if holds:
        return Cases.of([(value, relations[1:]), *others]) if relations[1:] else value
    return Cases.of(others) if others else S.NaN


def without_cases(case: Case) -> Iterator[Case]:
    """Only cases that depend on a variable of integration or of summation remain."""
    check_time()
    if case.is_impossible:
        return
    sides = case.left, case.right
    if any(side is S.NaN for side in sides) and not case.values:
        raise Unresolved("a side has no value somewhere, as no row of its cases applies")
    free = free_symbols(case.left) | free_symbols(case.right)
    cases = next((found for side in sides for found in _outer_cases(side, free)), None)
    if cases is None:
        if not (solved := case.with_equalities_solved()).is_impossible:
            yield solved
        return
    outcomes: list[tuple[tuple[Relation, ...], bool]] = [((), True)]
    if tests := cases.rows[0][1]:
        a, b = two_sides(tests[0].low - tests[0].high)
        signs = {-1: Relation(a, "<", b), 0: Relation(a, "=", b), 1: Relation(b, "<", a)}
        outcomes = [((relation,), tests[0].holds_with(sign)) for sign, relation in signs.items()]
    for added, holds in outcomes:
        left, right = (side.xreplace({cases: _answered(cases, holds)}) for side in sides)
        relations = tuple(dict.fromkeys((*case.relations, *added)))
        yield from without_cases(case._replace(left=left, right=right, relations=relations))
