"""Low estimates of the number of regions, so that thousands are refused at the first."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from math import factorial

from sympy import Abs, Expr, Integral, Max, Min, Symbol

from ramp_sym.model.derivation import Variant
from ramp_sym.proof.calculus import free_symbols, outermost, substitute
from ramp_sym.proof.cases import Cases, has_switch
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation
from ramp_sym.proof.roots import linear_solution

Ends = frozenset[Expr]


def doublings(facts: Facts, conditions: Iterable[Relation], cases: Collection[Relation]) -> int:
    """Each min or max that turns on a name of its own doubles them. A case adds just one."""
    gaps = {gap for r in cases for gap in (r.high - r.low, r.low - r.high)}
    return 2 ** facts.independent(r for r in conditions if r.high - r.low not in gaps) // 2


def _kinks(expr: Expr) -> Iterator[Expr]:
    """What is 0 at each kink or step that no other switch can hide."""
    if isinstance(expr, Abs):
        yield expr.args[0]
    elif isinstance(expr, Min | Max):
        yield from [expr.args[0] - expr.args[1]] if len(expr.args) == 2 else []
    elif isinstance(expr, Cases):
        yield from (r.high - r.low for r in expr.rows[0][1][:1])
    elif has_switch(expr) and not isinstance(expr, Integral):
        yield from (gap for part in expr.args for gap in _kinks(part))


def _integrals(expr: Expr, spans: Mapping[Symbol, Ends]) -> Iterator[tuple[Expr, Symbol, Ends]]:
    """Each integrand that switches, its variable, and points between which that stays."""
    if not has_switch(expr):
        return
    if isinstance(expr, Integral):
        integrand, x, *limits = outermost(expr)
        ends = set(limits)
        for outer, span in spans.items():
            ends = {substitute(end, {outer: point}) for end in ends for point in span}
        yield integrand, x, frozenset(ends)
        yield from _integrals(integrand, {**spans, x: frozenset(ends)})
    else:
        yield from (found for part in expr.args for found in _integrals(part, spans))


def _unordered(integrand: Expr, x: Symbol, ends: Ends, variant: Variant, facts: Facts) -> int:
    gaps = (gap for gap in _kinks(integrand) if not has_switch(gap))
    found = (point for gap in gaps if (point := linear_solution(gap, x)) is not None)
    free: list[Expr] = []
    for point in map(variant.specialise, found):
        names = {symbol.name for symbol in free_symbols(point)}
        sides = {facts.compare(point, variant.specialise(end)) for end in ends}
        # Only points that each have a name of their own are sure to come in every order.
        uses = Counter(s for g in (point, *free) for s in free_symbols(g))
        is_apart = all(any(uses[s] == 1 for s in free_symbols(g)) for g in (point, *free))
        is_apart = is_apart and all(facts.compare(point, other) is None for other in free)
        if names <= variant.model.names and is_apart and not (sides <= {0, 1} or sides <= {0, -1}):
            free.append(point)
    return len(free)


def orders_of_kinks(variant: Variant, formulas: Iterable[Expr], facts: Facts) -> int:
    """Kinks under one integral that the facts leave unordered give a region for each order."""
    whole = (variant.general(formula, None) for formula in formulas)
    integrals = {found for value in whole for found in _integrals(value, {})}
    return factorial(max((_unordered(*g, variant, facts) for g in integrals), default=0))
