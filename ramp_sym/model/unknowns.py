"""Unknowns that conditions fix, in an order in which each can be found from those before it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sympy import Add, Expr, Max, Min, Symbol

from ramp_sym.errors import InputError
from ramp_sym.model.model import Condition, Variable
from ramp_sym.proof.calculus import differentiate, free_symbols, substitute
from ramp_sym.proof.order import Relation
from ramp_sym.proof.roots import linear_solution

Surplus = tuple[Expr, Condition]  # an expression that is 0, and the condition that says so


class Unknown(NamedTuple):
    """`equation` is 0 between `low` and `high`. All three hold no later unknown."""

    symbol: Symbol
    equation: Expr
    low: Expr
    high: Expr


def eliminate(
    equations: Sequence[Surplus], wanted: Sequence[Symbol]
) -> tuple[Symbol, Expr, Surplus, list[Surplus]] | None:
    """(x, its value, the equation that is linear in x, the others with the value put in)."""
    for x in wanted:
        for used in equations:
            if (value := linear_solution(used[0], x)) is not None:
                others = [(substitute(e, {x: value}), c) for e, c in equations if e != used[0]]
                return x, value, used, others
    return None


def in_order(equations: Sequence[Surplus], variables: Sequence[Variable]) -> tuple[Unknown, ...]:
    pending, ranges = list(equations), {v.symbol: v for v in variables}
    early: list[tuple[Symbol, Expr]] = []
    late: list[tuple[Symbol, Expr]] = []
    left = list(ranges)
    while pending:
        equation, condition = simplest = min(
            pending, key=lambda e: len(free_symbols(e[0]) & {*left})
        )
        held = [x for x in left if x in free_symbols(equation)]
        if not held:
            cause = f"too many conditions: `{condition.text}` fixes no name in [find]"
            raise InputError(cause, place=condition.place)
        if len(held) == 1:
            x = held[0]
            early.append((x, equation))
            pending.remove(simplest)
        elif step := eliminate(pending, left):
            x, _, (equation, _), pending = step
            late.insert(0, (x, equation))
        else:
            cause = (
                f"{' and '.join(map(str, held))} can only be found together, which is not "
                "supported; move one to [decide], and its condition to `where`"
            )
            raise InputError(cause, place="[find]")
        left.remove(x)
    if left:
        raise InputError(f"too few conditions: no `given` fixes {left[0]}", place="[find]")
    ordered = [*early, *late]
    return tuple(
        Unknown(x, equation, *_bracket(ranges[x], [ranges[y] for y, _ in ordered[index + 1 :]]))
        for index, (x, equation) in enumerate(ordered)
    )


def _bracket(variable: Variable, later: Sequence[Variable]) -> tuple[Expr, Expr]:
    """A range in what is known by then: an end that is a later unknown gives way to that one's."""
    low, high, ranges = variable.low, variable.high, {v.symbol: v for v in later}
    for _ in later:
        low = ranges[low].low if low in ranges else low
        high = ranges[high].high if high in ranges else high
    if unknown := (free_symbols(low) | free_symbols(high)) & {*ranges, variable.symbol}:
        cause = f"the range needs {min(unknown, key=str)}, which cannot be found before it"
        raise InputError(cause, place=f"[find] {variable.symbol}")
    return low, high


def narrowed(unknowns: Sequence[Unknown], relations: Iterable[Relation]) -> tuple[Unknown, ...]:
    """Each in the part of its range that the relations which bound it leave."""
    margins, found = [r.high - r.low for r in relations], []
    for index, (x, equation, low, high) in enumerate(unknowns):
        later = {u.symbol for u in unknowns[index:]}
        for margin in margins:
            slope, point = differentiate(margin, x), linear_solution(margin, x)
            if point is not None and slope.is_Rational and later.isdisjoint(free_symbols(point)):
                low, high = (Max(low, point), high) if slope > 0 else (low, Min(high, point))
        found.append(Unknown(x, equation, low, high))
    return tuple(found)


def speeds(unknowns: Sequence[Unknown], x: Symbol) -> Mapping[Symbol, Expr]:
    """The derivative of each unknown in x, by the implicit function theorem."""
    found: dict[Symbol, Expr] = {}
    for u, equation, *_ in unknowns:
        found[u] = -total_derivative(equation, x, found) / differentiate(equation, u)
    return found


def total_derivative(expr: Expr, x: Symbol, moving: Mapping[Symbol, Expr]) -> Expr:
    """d/dx, where the symbols in `moving` change with x at the given speeds."""
    return differentiate(expr, x) + Add(*(differentiate(expr, u) * v for u, v in moving.items()))
