"""Each level stage by stage, from its equations and its `given` conditions.

A stage is solved from the nearest condition, as an author would solve it. Where the solutions
from two conditions meet, they must agree, and that equation fixes an unknown.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from sympy import Expr, S, Symbol

from ramp_sym.errors import InputError, located
from ramp_sym.model.equations import Equation, affine
from ramp_sym.model.model import Condition, Level, t
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.functions import arbitrary, calls_in
from ramp_sym.proof.integrals import constants_outside
from ramp_sym.proof.order import Relation


class Names(Protocol):
    """What solving a level needs of the model's other definitions."""

    variable: Symbol  # to integrate over

    def put(self, expr: Expr, values: dict[Symbol, Expr]) -> Expr:
        """Substitute, with no capture."""

    def opened(self, expr: Expr) -> Expr:
        """With the functions put in, but not the levels."""

    def named(self, value: Expr, place: str) -> Symbol:
        """A new name for a value, which may turn out to depend on the level itself."""

    def constant(self) -> Symbol:
        """A new unknown, for a condition to fix."""

    def antiderivative(self, rate: Expr, edges: tuple[Expr, ...]) -> Expr:
        """Of a rate in t, from one of the edges."""

    def compare(self, a: Expr, b: Expr) -> int | None:
        """The sign of a - b, where it is the same in every region."""


class _Anchor(NamedTuple):
    point: Expr
    value: Expr
    backwards: bool


@dataclass(frozen=True)
class SolvedLevel:
    """Formulas in t, in which other levels and named quantities still stand by name."""

    level: Level
    changes: tuple[Expr, ...]  # the derivative in each stage
    stages: tuple[Expr, ...]  # the level in each stage
    equations: tuple[tuple[Expr, Condition], ...]  # each is 0, because of that condition
    domain: tuple[Relation, ...]  # what the formulas need beyond the order of the stages
    powers: tuple[Expr, ...]  # of the level, in which each stage's equation is linear

    def by_cases(self, formulas: tuple[Expr, ...]) -> Expr:
        """One formula for each stage, as one for all t. Outside its stages a level is 0."""
        ends = (stage.until for stage in self.level.stages)
        rows = [(g, (Relation(t, "<=", end),)) for g, end in zip(formulas, ends, strict=True)]
        return Cases.of([(S.Zero, (Relation(t, "<", self.level.start),)), *rows, (S.Zero, ())])


class _Solver:
    def __init__(self, level: Level, names: Names) -> None:
        self.level, self.names, self.edges = level, names, level.edges
        self.call, self.place = arbitrary(level.name)(t), f"[levels.{level.name}]"
        self.changes: list[Expr] = []
        self.kinds: list[Equation] = []
        self.jumps: list[tuple[Expr, Expr]] = []  # after = factor·before + offset
        for number, stage in enumerate(level.stages, start=1):
            with located(place=f"{self.place} stage {number}"):
                self.changes.append(self._in_own_value(stage.change))
                self.kinds.append(Equation.of(self.changes[-1], self.call))
                self.jumps.append(self._jump(stage.jump, stage.until))
        self.anchors: dict[int, _Anchor] = {}
        self.linked: set[int] = set()  # the edges across which the level is known to join up
        self.checks: list[tuple[int, Expr, Expr, Condition]] = []  # (stage, point, value, why)
        self.general: list[tuple[Expr, Condition]] = []
        self.domain: list[Relation] = []

    def _in_own_value(self, formula: Expr) -> Expr:
        """The level at a fixed time is a constant of its equation, and gets a name."""
        formula = self.names.opened(formula)
        calls = {c for c in calls_in(formula) if c.stem == self.level.name} - {self.call}
        moving = {t} | (formula.atoms(Symbol) - free_symbols(formula))
        for call in calls:
            if call.order or free_symbols(call) & moving:
                raise InputError(f"this kind of equation is not supported: it holds {call}")
        return formula.xreplace(
            {c: self.names.named(c, self.place) for c in sorted(calls, key=str)}
        )

    def _jump(self, jump: Expr, time: Expr) -> tuple[Expr, Expr]:
        at_end = jump.xreplace({self.call.func(time): self.call})
        line = affine(self._in_own_value(at_end), self.call)
        if line is None:
            raise InputError(f"a jump must be linear in {self.level.name}")
        factor, offset = (self.names.put(part, {t: time}) for part in line)
        return 1 + factor, offset

    def _after(self, edge: int, before: Expr) -> Expr:
        factor, offset = self.jumps[edge - 1]
        return factor * before + offset

    def _before(self, edge: int, after: Expr) -> Expr:
        factor, offset = self.jumps[edge - 1]
        if factor == 0:
            cause = (
                "this jump resets the level, so the stages before it need a `given` of their own"
            )
            raise InputError(cause, place=f"{self.place} stage {edge}")
        return (after - offset) / factor

    def _value_at(self, condition: Condition) -> tuple[Expr, Expr] | None:
        """(point, value), for a condition that gives the level at one point."""
        left, _, right = condition.relation
        for call, value in ((left, right), (right, left)):
            if call.func == self.call.func:
                value = value if value.is_Atom else self.names.named(value, condition.place)
                return call.args[0], value
        return None

    def _edge_at(self, point: Expr) -> int | None:
        if point in self.edges:
            return self.edges.index(point)
        return next(
            (i for i, e in enumerate(self.edges) if self.names.compare(point, e) == 0), None
        )

    def _stage_around(self, point: Expr) -> int | None:
        last, compare = len(self.kinds) - 1, self.names.compare
        for index in range(last + 1):
            if (index == 0 or compare(point, self.edges[index]) == 1) and (
                index == last or compare(point, self.edges[index + 1]) == -1
            ):
                return index
        return None

    def _claim(self, stage: int, anchor: _Anchor, condition: Condition) -> None:
        """A Bernoulli stage is solved from where it is 0, as a rounded 0 may have no power."""
        if stage not in self.anchors:
            self.anchors[stage] = anchor
            return
        if self.kinds[stage].power != 1 and anchor.value == 0:
            anchor, self.anchors[stage] = self.anchors[stage], anchor
        self.checks.append((stage, anchor.point, anchor.value, condition))

    def _place(self, condition: Condition) -> None:
        point, value = self._value_at(condition) or (None, None)
        edge = None if point is None else self._edge_at(point)
        if edge is not None:
            self._claim(max(edge - 1, 0), _Anchor(self.edges[edge], value, edge > 0), condition)
            if 0 < edge < len(self.kinds) and edge not in self.anchors:
                self.anchors[edge] = _Anchor(self.edges[edge], self._after(edge, value), False)
                self.linked.add(edge)
            return
        if point is not None:
            self.domain += [
                Relation(self.edges[0], "<=", point),
                Relation(point, "<=", self.edges[-1]),
            ]
        stage = None if point is None else self._stage_around(point)
        if stage is None:
            self.general.append((condition.relation.low - condition.relation.high, condition))
        else:
            self._claim(stage, _Anchor(point, value, True), condition)

    def _linear(self, stage: int) -> Expr:
        kind, names = self.kinds[stage], self.names
        growth = names.antiderivative(kind.rate, self.edges[stage : stage + 2])
        return kind.solution(growth, *self.anchors[stage], names.variable, names.put)

    def _linear_at(self, stage: int, point: Expr) -> Expr:
        return constants_outside(self.names.put(self._linear(stage), {t: point}))

    def _at(self, stage: int, point: Expr) -> Expr:
        anchor = self.anchors[stage]
        if point == anchor.point:
            return anchor.value
        return self._linear_at(stage, point) ** (1 / self.kinds[stage].power)

    def _spread(self) -> None:
        """Solve each other stage from its neighbour."""
        for stage in range(min(self.anchors) - 1, -1, -1):
            edge = self.edges[stage + 1]
            value = self._before(stage + 1, self._at(stage + 1, edge))
            self.anchors[stage] = _Anchor(edge, value, True)
            self.linked.add(stage + 1)
        for stage, edge in enumerate(self.edges[:-1]):
            if stage not in self.anchors:
                value = self._after(stage, self._at(stage - 1, edge))
                self.anchors[stage] = _Anchor(edge, value, False)
                self.linked.add(stage)

    def _equations(self) -> Iterator[tuple[Expr, Condition]]:
        checks = list(self.checks)
        for edge in sorted(set(range(1, len(self.kinds))) - self.linked):
            point = self.edges[edge]
            after = self._after(edge, self._at(edge - 1, point))
            checks.append((edge, point, after, self.level.given[-1]))
        for stage, point, value, condition in checks:
            # In the linear variable, which has a value on both sides of a level of 0.
            yield self._linear_at(stage, point) - self.kinds[stage].linearised(value), condition
        yield from self.general

    def solve(self) -> SolvedLevel:
        for condition in self.level.given:
            self._place(condition)
        if not self.anchors:
            self.anchors[0] = _Anchor(self.edges[0], self.names.constant(), False)
        self._spread()
        for stage, kind in enumerate(self.kinds):
            if kind.power != 1:
                given = {point: value for own, point, value, _ in self.checks if own == stage}
                ends = (
                    given[edge] if edge in given else self._linear_at(stage, edge)
                    for edge in self.edges[stage : stage + 2]
                )
                self.domain += [Relation(S.Zero, "<=", end) for end in ends if end != 0]
        stages = tuple(self._at(stage, t) for stage in range(len(self.kinds)))
        equations, powers = tuple(self._equations()), tuple(kind.power for kind in self.kinds)
        return SolvedLevel(
            self.level, tuple(self.changes), stages, equations, tuple(self.domain), powers
        )


def solve_level(level: Level, names: Names) -> SolvedLevel:
    with located(place=f"[levels.{level.name}]"):
        return _Solver(level, names).solve()
