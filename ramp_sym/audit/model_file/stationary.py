"""Prices at which a given policy is stationary.

Solving the first-order conditions for the decisions is hard. But they are linear in the prices,
so the decisions are drawn, and as many prices as there are conditions are solved for.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations, islice, product

from sympy import Dummy, Expr, Matrix, S, Symbol

from ramp_sym.audit.model_file.elimination import Values
from ramp_sym.proof.calculus import differentiate, free_symbols, substitute
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point, Undefined

_MOST_SETS = 300


def determinant(rows: Sequence[Sequence[Expr]]) -> Expr:
    """With each entry left as it is."""
    slots = {entry: Dummy() for row in rows for entry in row if entry != 0}
    matrix = Matrix([[slots.get(entry, entry) for entry in row] for row in rows])
    return matrix.det("laplace").xreplace({slot: entry for entry, slot in slots.items()})


def _by_cramers_rule(slopes: Sequence[Expr], prices: Sequence[Symbol]) -> Values:
    columns = [[differentiate(slope, price) for slope in slopes] for price in prices]
    rest = [-substitute(slope, dict.fromkeys(prices, S.Zero)) for slope in slopes]
    return {
        price: determinant([*columns[:index], rest, *columns[index + 1 :]]) / determinant(columns)
        for index, price in enumerate(prices)
    }


def stationary_prices(
    slopes: Sequence[Expr], parameters: Sequence[Symbol], near: Point, count: int
) -> list[Values]:
    """Up to `count` ways to make the slopes vanish; first those that move the prices least."""
    columns = {p: [differentiate(slope, p) for slope in slopes] for p in parameters}
    inside = {p: frozenset().union(*map(free_symbols, column)) for p, column in columns.items()}
    linear = [p for p, column in columns.items() if p not in inside[p] and any(column)]
    evaluate, strengths = Evaluator(near), {}
    for prices in islice(combinations(linear, len(slopes)), _MOST_SETS):
        if all(p not in inside[q] for p, q in product(prices, repeat=2)):
            with suppress(Undefined, NotEvaluable):
                scaled = [[float(evaluate(p * entry)) for entry in columns[p]] for p in prices]
                strengths[prices] = abs(Matrix(scaled).det())
    best = sorted((p for p in strengths if strengths[p]), key=strengths.__getitem__, reverse=True)
    return [_by_cramers_rule(slopes, prices) for prices in best[:count]]
