"""The sign of a formula wherever some inequalities hold."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from sympy import Expr, Ge, Gt, Integral, Ne, S, Sum, cos, log, tan

from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.order import Relation
from ramp_sym.proof.positivity import algebraic, analytic
from ramp_sym.proof.positivity.cells import Chart, charts
from ramp_sym.proof.positivity.known import ANY, Hypothesis, Known, Signs
from ramp_sym.proof.positivity.search import Exhausted, Ledger, Search

_RULES = (
    algebraic.by_facts,
    algebraic.by_real_roots,
    algebraic.by_squaring,
    algebraic.by_exponents,
    algebraic.by_coefficients,
    algebraic.by_completed_square,
    analytic.by_derivative,
    analytic.by_cases,
)
_DEPTHS = ((2, 0), (6, 0), (4, 1), (4, 3))  # of derivatives and of splits; short proofs come first
_STEPS = 600  # terms of all the polynomials that one search may factor
_STEPS_FOR_A_CELL = 40
_MOST_CELLS = 64
SIGNS = {"<": {1}, ">": {1}, "<=": {0, 1}, ">=": {0, 1}, "=": {0}, "!=": {-1, 1}}


@dataclass(frozen=True)
class Proof:
    certificates: tuple[str, ...]  # none, if the signs of the terms and factors are enough
    conditions: tuple[Expr, ...]  # what the formula needs to have a value, beyond the relations


def needs(formula: Expr) -> Iterator[Expr]:
    """The conditions of its divisions, roots and logarithms, but for those on a bound variable."""
    if isinstance(formula, Integral | Sum):
        bound = {limit[0] for limit in formula.limits}
        yield from (c for c in needs(formula.function) if bound.isdisjoint(free_symbols(c.lhs)))
        return
    for part in formula.args:
        yield from needs(part) if isinstance(part, Expr) else ()
    if isinstance(formula, log):
        yield Gt(formula.args[0], 0, evaluate=False)
    elif isinstance(formula, tan):
        yield Ne(cos(formula.args[0]), 0, evaluate=False)
    elif formula.is_Pow and formula.exp.is_Rational:
        if formula.exp.q % 2 == 0:
            yield (Gt if formula.exp < 0 else Ge)(formula.base, 0, evaluate=False)
        elif formula.exp < 0:
            yield Ne(formula.base, 0, evaluate=False)


def _hypothesis(condition: Expr) -> Hypothesis:
    return Hypothesis(condition.lhs, frozenset(SIGNS[condition.rel_op]))


def _bearing_on(formula: Expr, hypotheses: Sequence[Hypothesis]) -> list[Hypothesis]:
    """Those that shared symbols link to the formula, the simplest first."""
    names, linked = free_symbols(formula), list[Hypothesis]()
    while len(more := [h for h in hypotheses if free_symbols(h.gap) & names]) > len(linked):
        names, linked = names.union(*(free_symbols(h.gap) for h in more)), more
    return sorted(
        linked, key=lambda h: (len(free_symbols(h.gap)), len(h.signs), not h.gap.is_Symbol)
    )


class Region:
    """Where the relations hold and the formula has a value."""

    def __init__(self, formula: Expr, relations: Iterable[Relation]) -> None:
        self.formula = formula
        stated = (Hypothesis(high - low, frozenset(SIGNS[s])) for low, s, high in relations)
        self._stated = _bearing_on(formula, list(dict.fromkeys(stated)))
        self._search = Search(_RULES, Ledger(_STEPS))

    def _cover(self, starts: Iterable[Chart], hypotheses: Sequence[Hypothesis]) -> list[Chart]:
        found: list[Chart] = []
        self._search.ledger.steps = _STEPS + _STEPS_FOR_A_CELL * _MOST_CELLS
        for start in starts:
            for chart in charts(start, hypotheses, self._search.plain):
                found.append(chart)
                if len(found) > _MOST_CELLS:
                    raise Exhausted
        return found

    @cached_property
    def _covered(self) -> tuple[list[Chart], tuple[Expr, ...]]:
        with suppress(Exhausted):
            found = self._cover([Chart()], self._stated)
            open_ones = tuple(
                c for c in dict.fromkeys(needs(self.formula)) if not self._holds(c, found)
            )
            ranges = [_hypothesis(c) for c in open_ones if c.rel_op != "!="]
            return self._cover(found, ranges), open_ones
        return [], ()

    @property
    def charts(self) -> list[Chart]:
        """They cover the region. There are none if it is empty, or has too many."""
        return self._covered[0]

    def _holds(self, condition: Expr, cover: Sequence[Chart]) -> bool:
        gap, signs = _hypothesis(condition)
        return all(self._search.plain(chart.cell, chart(gap)).signs <= signs for chart in cover)

    def prove(self, allowed: Signs) -> Proof | None:
        """That the sign is one of these, at every point. None says nothing about it."""
        cases = [(chart.cell, chart(self.formula)) for chart in self.charts]
        cases = [(cell, value) for cell, value in cases if not value.has(S.NaN, S.ComplexInfinity)]
        self._search.ledger.steps = _STEPS + _STEPS_FOR_A_CELL * len(cases)
        whole = Known.of()
        try:
            for cell, value in cases:
                whole |= self._deepened(replace(self._search, cell=cell), value, allowed)
                if not whole.signs <= allowed:
                    return None
        except Exhausted:
            return None
        return Proof(whole.by, self._covered[1]) if cases else None

    @staticmethod
    def _deepened(search: Search, value: Expr, allowed: Signs) -> Known:
        for derivatives, splits in _DEPTHS:
            known = replace(search, derivatives=derivatives, splits=splits).sign(value)
            if known.signs <= allowed or known.strict:
                return known
            search.ledger.found.pop((search.cell, value), None)  # a deeper proof may be strict
        return ANY
