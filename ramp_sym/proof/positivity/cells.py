"""The region of some inequalities, as cells in which each symbol is positive or free.

An inequality that is linear in a symbol is used up by a change of that symbol: P > D becomes
P = D + P', and 0 < r < 1 becomes r = 1/(1 + r'), with P' and r' positive. The new symbol keeps
the old name. A boundary that belongs to the region is a cell of its own, which keeps strictness
exact. The cells cover the region; they may hold more.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from sympy import Expr, S, Symbol

from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.positivity.known import POSITIVE, Hypothesis, Known
from ramp_sym.proof.positivity.ring import Ring, TooLarge


def _put_in(formula: Expr, values: Mapping[Symbol, Expr]) -> Expr:
    try:
        return substitute(formula, values)
    except ValueError:  # max and min refuse an argument that has no value
        return S.NaN


@dataclass(frozen=True)
class Cell:
    positive: frozenset[Symbol] = frozenset()
    facts: tuple[Hypothesis, ...] = ()  # those that no change of a symbol has used up

    def along(self, x: Symbol) -> Cell:
        """A wider cell, in which x may move over its whole range."""
        return replace(self, facts=tuple(f for f in self.facts if x not in free_symbols(f.gap)))


@dataclass(frozen=True)
class Chart:
    """A cell, and the old symbols in terms of its own."""

    cell: Cell = field(default_factory=Cell)
    values: Mapping[Symbol, Expr] = field(default_factory=dict)

    def __call__(self, formula: Expr) -> Expr:
        return _put_in(formula, self.values)

    def changed(self, x: Symbol, value: Expr) -> Chart:
        change = {x: value}
        facts = tuple(Hypothesis(_put_in(gap, change), s) for gap, s in self.cell.facts)
        values = change | {name: _put_in(old, change) for name, old in self.values.items()}
        return Chart(Cell(self.cell.positive | {x}, facts), values)

    def noting(self, fact: Hypothesis) -> Chart:
        return replace(self, cell=replace(self.cell, facts=(*self.cell.facts, fact)))


PlainSign = Callable[[Cell, Expr], Known]


class _Bound(NamedTuple):
    """A formula has the sign of slope·(x - root)."""

    x: Symbol
    root: Expr
    slope: int


def charts(start: Chart, hypotheses: Sequence[Hypothesis], sign: PlainSign) -> Iterator[Chart]:
    """They cover the part of `start` where the hypotheses, in its old symbols, hold."""
    if not hypotheses:
        yield start
        return
    (gap, signs), *others = hypotheses
    for chart in _assuming(start, Hypothesis(start(gap), signs), sign):
        yield from charts(chart, others, sign)


def _assuming(chart: Chart, fact: Hypothesis, sign: PlainSign) -> Iterator[Chart]:
    cell = chart.cell
    possible = sign(cell, fact.gap).signs
    if possible <= fact.signs:
        yield chart
        return
    try:
        bounds = list(_bounds(fact.gap, cell, sign))
    except (TooLarge, ZeroDivisionError):
        bounds = []
    if not bounds and possible & fact.signs:
        yield chart.noting(fact)
        return

    def awkwardness(bound: _Bound, wanted: int) -> int:
        if bound.x not in cell.positive:
            return 0
        has_room = sign(cell, bound.root).is_nonnegative
        return 2 * (not has_room) + (
            bound.slope * wanted < 0 if has_room else bound.slope * wanted > 0
        )

    for wanted in sorted(possible & fact.signs, reverse=True):
        x, root, slope = min(bounds, key=lambda bound: awkwardness(bound, wanted))
        side, is_room = slope * wanted, Hypothesis(root, POSITIVE.signs)
        if x not in cell.positive:
            yield chart.changed(x, root + side * x)
        elif side <= 0:
            yield from _assuming(chart.changed(x, root / (1 - side * x)), is_room, sign)
        elif sign(cell, root).is_nonnegative:
            yield chart.changed(x, root + x)
        else:
            yield chart.changed(x, root + x).noting(Hypothesis(root + x, POSITIVE.signs))


def _bounds(gap: Expr, cell: Cell, sign: PlainSign) -> Iterator[_Bound]:
    """One for each symbol that the only factor of unknown sign is linear in."""
    ring = Ring(gap, lambda part: sign(cell, part))
    number, factors = ring.fraction.factors()
    rest, open_ones = sign(cell, number), []
    for polynomial, n in factors:
        if (known := sign(cell, ring.expr(polynomial))).strict:
            rest *= known**n
        else:
            open_ones.append((polynomial, n))
    if len(open_ones) != 1 or open_ones[0][1] % 2 == 0 or not rest.strict:
        return
    core = open_ones[0][0]
    used = ring.used(core)
    for place, x in used.items():
        if x.is_Symbol and sum(x in free_symbols(g) for g in used.values()) == 1:
            parts = ring.coefficients(core, place)
            if max(parts) == 1 and (slope := sign(cell, parts[1]).strict):
                yield _Bound(x, -parts.get(0, S.Zero) / parts[1], slope * rest.strict)
