"""Differential equations, their boundary conditions, and the solutions that those leave."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

from sympy import Dummy, Expr, Integral, S, Symbol

from ramp_sym.audit.manuscript import Equation
from ramp_sym.errors import InputError
from ramp_sym.model.closed_form import closed_form
from ramp_sym.model.equations import Equation as FirstOrder
from ramp_sym.model.model import t
from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.functions import Arbitrary, arbitrary, calls_in
from ramp_sym.proof.order import Relation
from ramp_sym.proof.roots import linear_solution

_MOST_SOLUTIONS = 4


@dataclass(eq=False)
class Piece:
    """One function on one range. `change` is its first derivative, if the equation gives that."""

    name: str
    variable: Symbol
    change: Expr | None
    low: Expr | None
    high: Expr | None
    equation: Equation
    solution: Expr | None = None  # once the manuscript has given one

    @property
    def ends(self) -> tuple[Expr, ...]:
        return tuple(end for end in (self.low, self.high) if end is not None)

    @property
    def relations(self) -> tuple[Relation, ...]:
        lower = [Relation(self.low, "<=", self.variable)] if self.low is not None else []
        upper = [Relation(self.variable, "<=", self.high)] if self.high is not None else []
        return (*lower, *upper)


class Boundary(NamedTuple):
    residual: Expr
    equation: Equation


class Solution(NamedTuple):
    formula: Expr
    tags: tuple[str, ...]


def ends_of(relations: Sequence[Relation], x: Symbol) -> tuple[Expr | None, Expr | None]:
    inequalities = [r for r in relations if r.operator != "="]
    low = next((r.low for r in inequalities if r.high == x), None)
    return low, next((r.high for r in inequalities if r.low == x), None)


def _isolated(residual: Expr, call: Expr) -> Expr | None:
    unknown = Dummy(real=True)
    return linear_solution(residual.xreplace({call: unknown}), unknown)


def pieces_of(
    name: str, x: Symbol, residual: Expr, ranges: Sequence[Relation], equation: Equation
) -> Iterator[Piece]:
    """One for each row, where the equation has cases in x."""
    switches = [c for c in residual.atoms(Cases) if x in free_symbols(c)]
    rows = switches[0].rows if len(switches) == 1 and not ranges else [(None, ranges)]
    for value, relations in rows:
        own = residual if value is None else residual.xreplace({switches[0]: value})
        is_first_order = all(call.order < 2 for call in calls_in(own) if call.stem == name)
        change = _isolated(own, arbitrary(name, 1)(x)) if is_first_order else None
        yield Piece(name, x, change, *ends_of(relations, x), equation)


def _from_a_point(piece: Piece, change: Expr, start: Expr, value: Expr) -> Expr | None:
    swap = {piece.variable: t, t: piece.variable}
    x, start, value = Dummy("x", real=True), start.xreplace(swap), value.xreplace(swap)
    with suppress(InputError):
        form = FirstOrder.of(change.xreplace(swap), arbitrary(piece.name)(t))
        growth = form.rate * t
        if t in free_symbols(form.rate):
            whole = Integral(substitute(form.rate, {t: x}), (x, S.Zero, t))
            growth = closed_form(whole, free_symbols(whole))
        backwards = start == (piece.high.xreplace(swap) if piece.high is not None else None)
        linear = form.solution(growth, start, value, backwards, x, substitute)
        return (linear ** (1 / form.power)).xreplace(swap)
    return None


@dataclass
class Differentials:
    pieces: list[Piece] = field(default_factory=list)
    boundaries: list[Boundary] = field(default_factory=list)

    def of(self, name: str) -> list[Piece]:
        return [piece for piece in self.pieces if piece.name == name]

    def conditions_on(self, name: str) -> list[Equation]:
        own = (b for b in self.boundaries if any(c.stem == name for c in calls_in(b.residual)))
        return list(dict.fromkeys(boundary.equation for boundary in own))

    def add(self, new: Sequence[Piece]) -> None:
        """An equation on a range that has one already, or for a function that is solved, is of a
        new model. The old conditions on that function then lapse.
        """
        name, old = new[0].name, self.of(new[0].name)
        is_again = any(p.ends == q.ends or not (p.ends and q.ends) for p in old for q in new)
        is_joined = any({*p.ends} & {*q.ends} for p in old for q in new)
        if old and (is_again or (all(p.solution is not None for p in old) and not is_joined)):
            self.pieces = [piece for piece in self.pieces if piece.name != name]
            self.boundaries = [b for b in self.boundaries if not _is_stale(b, name, new[0])]
        self.pieces += new

    def _holding(self, call: Arbitrary) -> list[Piece]:
        """The pieces that may give this value."""
        pieces = self.of(call.stem) if not call.order and len(call.args) == 1 else []
        return pieces if len(pieces) == 1 else [p for p in pieces if call.args[0] in p.ends]

    def _evaluated(self, expr: Expr, open_: tuple[Piece, ...]) -> Iterator[Solution]:
        """With the values of the other functions put in."""
        calls = sorted((c for c in calls_in(expr) if self.of(c.stem)), key=str)
        if not calls:
            yield Solution(expr, ())
            return
        for piece in (p for p in self._holding(calls[0]) if p not in open_):
            for formula, tags in self._known(piece, open_):
                value = substitute(formula, {piece.variable: calls[0].args[0]})
                for rest in self._evaluated(expr.xreplace({calls[0]: value}), open_):
                    yield Solution(rest.formula, (*tags, *rest.tags))

    def _known(self, piece: Piece, open_: tuple[Piece, ...]) -> Iterator[Solution]:
        if piece.solution is not None:
            return iter([Solution(piece.solution, (piece.equation.tag,))])
        return self._solutions(piece, open_)

    def _anchors(self, piece: Piece) -> Iterator[tuple[Expr, Expr, str]]:
        """Points with the value there: by a condition, and else by continuity."""
        for residual, equation in reversed(self.boundaries):
            for call in sorted(calls_in(residual), key=str):
                if (
                    piece in self._holding(call)
                    and (value := _isolated(residual, call)) is not None
                ):
                    yield call.args[0], value, equation.tag
        for other in self.pieces:
            is_kin = other.name.rstrip("0123456789") == piece.name.rstrip("0123456789")
            for end in {*piece.ends} & {*other.ends} if is_kin and other is not piece else ():
                if (piece.low == end) != (other.low == end):
                    yield end, arbitrary(other.name)(end), other.equation.tag

    def _solutions(self, piece: Piece, open_: tuple[Piece, ...]) -> Iterator[Solution]:
        if piece.change is None:
            return
        open_, own = (*open_, piece), Dummy(real=True)
        call = arbitrary(piece.name)(piece.variable)
        for point, value, tag in self._anchors(piece):
            for change in islice(self._evaluated(piece.change.xreplace({call: own}), open_), 1):
                for start in self._evaluated(value, open_):
                    rate = change.formula.xreplace({own: call})
                    if (found := _from_a_point(piece, rate, point, start.formula)) is not None:
                        yield Solution(found, (piece.equation.tag, tag, *start.tags, *change.tags))

    def solutions(self, piece: Piece) -> list[Solution]:
        """One for each way to fix its constant."""
        found = {s.formula: s for s in islice(self._solutions(piece, ()), _MOST_SOLUTIONS)}
        return list(found.values())

    def surplus(self, piece: Piece) -> Iterator[tuple[Expr, str]]:
        """What its other conditions say of the letters, once it is solved."""
        assert piece.solution is not None
        solved = replace(self, pieces=[p for p in self.pieces if p.solution is not None])
        for point, value, tag in self._anchors(piece):
            for other in islice(solved._evaluated(value, (piece,)), 1):
                if not any(self.of(call.stem) for call in calls_in(other.formula)):
                    yield substitute(piece.solution, {piece.variable: point}) - other.formula, tag


def _is_stale(boundary: Boundary, name: str, new: Piece) -> bool:
    """One that stands in the text just before the new equation belongs to that."""
    line, own = boundary.equation.display.start.line, new.equation.display.start.line
    is_near = boundary.equation.group < 0 and own - line <= 2
    return any(call.stem == name for call in calls_in(boundary.residual)) and not is_near
