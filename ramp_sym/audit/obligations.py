"""What must be shown for a marked equation: one comparison for each branch and row."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from functools import cached_property
from itertools import pairwise
from typing import Any

import sympy
from sympy import Abs, Dummy, Expr, S, Symbol

from ramp_sym.audit.given import may_be_negative
from ramp_sym.audit.marks import IDENTITY
from ramp_sym.audit.orders import Orders, free_points
from ramp_sym.audit.statement import Statement
from ramp_sym.audit.subject import Kind
from ramp_sym.audit.territory import Obligation, Row, Side, Territory
from ramp_sym.audit.whole_letters import whole_letters
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.proof.antiderivatives import slope, variable_of_integration
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.order import Relation
from ramp_sym.proof.resolution import Unresolved
from ramp_sym.proof.summation import whole_symbols
from ramp_sym.proof.unevaluated import is_unevaluated


def _outer_cases(node: Node) -> Node | None:
    if node.kind == "cases":
        return node
    inner = () if node.kind in ("integral", "at", "derivative", "limit") else node.children
    return next(filter(None, map(_outer_cases, inner)), None)


def _without_bars(relation: Relation) -> tuple[Relation, ...]:
    """|x| < a as -a < x < a."""
    low, sign, high = relation
    if not isinstance(low, Abs) or sign == "=":
        return (relation,)
    return Relation(-high, sign, low.args[0]), Relation(low.args[0], sign, high)


class Claim:
    """A statement with its mark, ready to be compared with the model."""

    def __init__(self, statement: Statement, given: tuple[Relation, ...] = ()) -> None:
        assert statement.mark is not None
        self.statement, self.mark, self.subject = statement, statement.mark, statement.subject
        self.rows = list(self._rows(Row(statement.formulas)))
        self.values = [statement.value(side) for row in self.rows for side in row.sides]
        self.given = statement.equation.context.given
        given = (*given, *self.given.relations)
        stated = (*statement.assumed, *statement.conditions, *statement.names.ranges, *given)
        self.relations = tuple(part for relation in stated for part in _without_bars(relation))
        for low, sign, high in statement.names.ranges:
            if (high - low).is_number and not Relation(low, sign, high).holds_with(
                sympy.sign(low - high)
            ):
                raise Unresolved(
                    f"a name is used outside its range, which needs {low} {sign} {high}"
                )
        self.territory = self._territory()

    @property
    def every_relation(self) -> list[Relation]:
        """Those of the rows too."""
        return [*self.relations, *(r for row in self.rows for r in row.relations)]

    def _territory(self) -> Territory[Any]:
        if self.mark.quantity != IDENTITY:
            return self.subject.territory(self)
        points = free_points(self.values, self.every_relation)
        whole, positive = whole_letters(self.statement), self._positive()
        whole = whole.union(*map(whole_symbols, filter(is_unevaluated, self.values)))
        signs = tuple(Relation(S.Zero, "<", x) for x in points if x in positive)
        if signs and S.Zero not in points:
            points = [S.Zero, *points]
        is_exact = self.given.cut is None
        return Orders(points, (*self.relations, *signs), (), whole, positive, is_exact)

    def _positive(self) -> frozenset[Symbol]:
        """The letters that are positive without a word."""
        signed = frozenset() if self.mark.positive else self.given.signed
        if signed is None:
            return frozenset()
        relations = self.every_relation
        formulas = (*self.values, *(end for r in relations for end in (r.low, r.high)))
        letters = frozenset().union(*map(free_symbols, formulas)) - may_be_negative(relations)
        return frozenset(x for x in letters if x.name not in signed)

    @cached_property
    def variable_of_integration(self) -> Symbol | None:
        """If there is one, the sides are equal up to a constant, and their slopes are compared."""
        if self.mark.quantity != IDENTITY or set(self.statement.signs) != {"="}:
            return None
        if (x := variable_of_integration(self.values) or self.given.integrated) is None:
            return None
        if len(self.rows) > 1:
            raise Unresolved("an antiderivative by cases may jump where they meet")
        if any(sign == "=" and (high - low).has(x) for low, sign, high in self.relations):
            raise Unresolved(f"an integral without limits has no one value where {x} is fixed")
        return x

    def only(self, obligations: list[Obligation[Any]]) -> Claim:
        """The same claim, with these in place of its own."""
        other = copy(self)
        other.obligations = obligations
        return other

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

    def sides(self, nodes: tuple[Node, ...]) -> list[Side]:
        """The formulas of a row, each with what it must equal."""
        statement = self.statement
        values = [self.territory.as_meant(statement.value(node)) for node in nodes]
        if (x := self.variable_of_integration) is not None:
            values = [slope(value, x) for value in values]
        if statement.is_ode:
            return [Side(1, self._change(values, nodes[0]), None)]
        if statement.is_condition and len(values) <= 2:
            other = S.Zero if statement.role.kind is Kind.UNKNOWN else None
            return [Side(len(values) - 1, values[0] - sum(values[1:]), other)]
        if statement.is_condition or self.mark.quantity == IDENTITY:
            cut = self.given.cut
            return [
                Side(i + 1, right, cut(left) if cut and statement.signs[i] == "~" else left)
                for i, (left, right) in enumerate(pairwise(values))
            ]
        return [Side(place, value, None) for place, value in enumerate(values)]

    def _change(self, values: list[Expr], first: Node) -> Expr:
        """The level's derivative, as the equation gives it."""
        unknown = Dummy()
        residual = (values[0] - values[-1]).xreplace({self.statement.change: unknown})
        weight = residual.diff(unknown)
        if len(values) != 2 or weight == 0 or weight.has(unknown):
            level = self.statement.role.level
            raise Unreadable(f"expected one equation that is linear in d{level}/dt", first.at)
        return -residual.xreplace({unknown: S.Zero}) / weight

    @cached_property
    def obligations(self) -> list[Obligation[Any]]:
        return self.territory.obligations((row, self.sides(row.sides)) for row in self.rows)
