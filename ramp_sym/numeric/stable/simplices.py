"""Closed forms of integrals: each piece is a sum over the ways to order its variables."""

from collections import Counter
from functools import cache

from sympy import Add, Expr, Integral, Mul, S, exp

from ramp_sym.numeric.stable.linear import slope
from ramp_sym.numeric.stable.offsets import growth_rates, offsets
from ramp_sym.numeric.stable.pieces import NoClosedForm, Piece, pieces_of
from ramp_sym.numeric.stable.powers import divided, power_integral
from ramp_sym.numeric.stable.trees import (
    cached,
    collected,
    expanded,
    is_improper,
    put,
    shortest,
)


def _groups(piece: Piece) -> list[tuple[Expr, ...]]:
    """The variables that the order links. The piece is a product over these groups."""
    groups: list[tuple[Expr, ...]] = [(variable,) for variable in piece.variables]
    for pair in piece.order:
        linked = [group for group in groups if not set(group).isdisjoint(pair)]
        groups = [sum(linked, ()), *(group for group in groups if group not in linked)]
    return sorted(groups, key=lambda group: min(map(piece.variables.index, group)))


def _orderings(piece: Piece, weights: dict[Expr, Expr]) -> Counter[tuple[Expr, ...]]:
    """For each ordering of some variables, the sums of their weights from each place on."""

    @cache
    def sums(variables: frozenset[Expr]) -> Counter[tuple[Expr, ...]]:
        total = Add(*(weights[variable] for variable in variables))
        found = Counter({} if variables else {(total,): 1})
        for first in variables - {b for a, b in piece.order if a in variables}:
            for later, count in sums(variables - {first}).items():
                found[total, *later] += count
        return found

    return sums(frozenset(weights))


def _exponential_integral(piece: Piece, group: tuple[Expr, ...], exponent: Expr) -> Expr:
    low, high = piece.range_of(group[0])
    weights, at_low = {v: slope(exponent, v) for v in group}, exponent
    for variable in group:
        at_low = put(at_low, variable, low)
    simplices = (
        count * divided([collected(at_low + weight * (high - low)) for weight in sums])
        for sums, count in _orderings(piece, weights).items()
    )
    return shortest(high - low) ** len(group) * Add(*simplices)


def _group_integral(piece: Piece, group: tuple[Expr, ...], exponent: Expr) -> Expr:
    powers = [power for power in piece.powers if power.variable in group]
    if not powers:
        return _exponential_integral(piece, group, exponent)
    for variable in group:
        if expanded(slope(exponent, variable)) != 0:
            raise NoClosedForm
        exponent = put(exponent, variable, S.Zero)
    weights = {v: 1 + Add(*(p.exponent for p in powers if p.variable == v)) for v in group}
    orderings = _orderings(piece, weights)
    return exp(exponent) * power_integral(
        powers, orderings, *piece.range_of(group[0]), piece.degree
    )


def _integrated(piece: Piece, outside: Expr) -> Expr:
    exponent, rates = piece.exponent + outside, growth_rates(piece.exponent, piece.variables)
    factors = []
    for factor in Mul.make_args(piece.coefficient):
        if offsets(factor, rates):
            exponent += factor.exp
        else:
            factors.append(factor)
    outermost, *others = _groups(piece)
    for group in others:
        # Growth is counted from the end that borders on the outermost range.
        low, high = piece.range_of(group[0])
        border = high if high in piece.ranges[0] else low
        own = Add(*(slope(exponent, variable) * (variable - border) for variable in group))
        factors.append(_group_integral(piece, group, own))
        for variable in group:
            exponent = put(exponent, variable, border)
    return Mul(*factors, _group_integral(piece, outermost, exponent))


@cached
def closed_form(whole: Integral, outside: Expr = S.Zero) -> Expr | None:
    """e^outside · whole, or None. Integrals that are constant in the integrand are left undone."""
    if is_improper(whole):
        return None
    try:
        return Add(*(_integrated(piece, outside) for piece in pieces_of(whole)))
    except NoClosedForm:
        return None
