"""Total orders of points on a line, enumerated from inequalities."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise
from typing import NamedTuple, Protocol

from sympy import Expr

from ramp_sym.proof.budget import check_time


class Relation(NamedTuple):
    """`low` < `high`, `low` <= `high` or `low` = `high`."""

    low: Expr
    operator: str
    high: Expr

    def __str__(self) -> str:
        return f"{self.low} {self.operator} {self.high}"

    def replace(self, values: dict[Expr, Expr]) -> Relation:
        return Relation(self.low.xreplace(values), self.operator, self.high.xreplace(values))

    def holds_with(self, sign: int) -> bool:
        """Whether the relation holds where low - high has this sign."""
        return {"<": sign < 0, "<=": sign <= 0, "=": sign == 0}[self.operator]


class Order(Protocol):
    """Anything that knows how some points lie."""

    def compare(self, a: Expr, b: Expr) -> int | None:
        """The sign of a - b, if it is known."""


def related(left: Expr, operator: str, right: Expr) -> Relation:
    """A relation as it is written, where > and >= may occur too."""
    if operator.startswith(">"):
        return Relation(right, operator.replace(">", "<"), left)
    return Relation(left, operator, right)


def increasing(*points: Expr) -> tuple[Relation, ...]:
    return tuple(Relation(low, "<=", high) for low, high in pairwise(points))


@dataclass(frozen=True)
class Chain:
    """Points in increasing order. `ties` maps a point to a neighbour that it must equal."""

    points: tuple[Expr, ...]
    ties: tuple[tuple[Expr, Expr], ...] = ()

    def compare(self, a: Expr, b: Expr) -> int | None:
        """The sign of a - b, if the chain fixes it."""
        if self.ties:
            tied = dict(self.ties)
            a, b = tied.get(a, a), tied.get(b, b)
        first, second = self._places.get(a), self._places.get(b)
        if first is None or second is None:
            return 0 if a == b else None
        return (first > second) - (first < second)

    @cached_property
    def _places(self) -> dict[Expr, int]:
        return {point: place for place, point in reversed(list(enumerate(self.points)))}

    def holds(self, relation: Relation) -> bool | None:
        sign = self.compare(relation.low, relation.high)
        return None if sign is None else relation.holds_with(sign)

    def after(self, point: Expr, new: Expr) -> Chain:
        """The chain with a new point just after `point`."""
        index = self.points.index(point) + 1
        return Chain((*self.points[:index], new, *self.points[index:]), self.ties)

    def before(self, point: Expr, new: Expr) -> Chain:
        return self.after(self.points[self.points.index(point) - 1], new)

    def only(self, wanted: Iterable[Expr]) -> Chain:
        """The order of some of the points, without ties."""
        kept = set(wanted)
        return Chain(tuple(point for point in self.points if point in kept))

    def __str__(self) -> str:
        steps = (f" {'<' if self.compare(a, b) else '='} {b}" for a, b in pairwise(self.points))
        return f"{self.points[0]}{''.join(steps)}" if self.points else ""


def chains(
    points: Sequence[Expr], relations: Iterable[Relation], fixed: Iterable[Relation] = ()
) -> list[Chain]:
    """Every order of the points that the relations leave open.

    Points are tied only where the relations force it. Tied points come in each order that
    `fixed` allows, so that a quantity that jumps there is seen from both sides.
    """
    numbers = sorted(point for point in points if point.is_Rational)
    frame = [*fixed, *(Relation(a, "<", b) for a, b in pairwise(numbers))]
    every = [r for r in (*frame, *relations) if r.low in points and r.high in points]
    below = {point: {point} for point in points}
    for relation in every:
        below[relation.high].add(relation.low)
        if relation.operator == "=":
            below[relation.low].add(relation.high)
    for middle in points:
        for point in points:
            if middle in below[point]:
                below[point] |= below[middle]
    if any(r.operator == "<" and r.high in below[r.low] for r in every):
        return []

    ties: dict[Expr, Expr] = {}
    for a, b in combinations(sorted(points, key=lambda point: point.is_Symbol), 2):
        if a in below[b] and b in below[a]:
            ties.setdefault(b, a)
    earlier = {
        point: {other for other in below[point] if point not in below[other]}
        | {r.low for r in frame if r.high == point and r.low in points and r.low != point}
        for point in points
    }

    def extend(start: tuple[Expr, ...], rest: list[Expr]) -> Iterator[Chain]:
        check_time()
        if not rest:
            yield Chain(start, tuple(ties.items()))
        last = ties.get(start[-1], start[-1]) if start else None
        for point in [p for p in rest if ties.get(p, p) == last] or rest:
            if earlier[point].isdisjoint(rest):
                yield from extend((*start, point), [p for p in rest if p != point])

    return list(extend((), list(points)))
