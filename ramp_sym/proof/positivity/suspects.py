"""Points of a region at which a sign may fail. Floats pick them, and the caller must check them.

A cell's symbols range over all positive numbers, so points spread over powers of ten reach both
extreme ratios and the edges of a narrow range.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice, product
from math import inf
from random import Random

from sympy import Add, Expr, Lambda, Rational, S, Symbol

from ramp_sym.proof.budget import check_time
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point, Undefined
from ramp_sym.proof.integrals import has_integral
from ramp_sym.proof.positivity.cells import Chart
from ramp_sym.proof.positivity.guide import NOISE, rough_sign
from ramp_sym.proof.positivity.region import Region

Values = dict[Symbol, Expr]
_SPREADS = (0.5, 1, 2, 3, 5, 9)  # in powers of ten
_DRAWS, _DESCENT, _GRID = 120, 200, 300  # points, shared among the cells
_BEYOND_FLOATS = 12  # points at which floats see no sign, for balls to look at
_SMALL = tuple(map(Rational, (1, 2, "1/2", 4, 3)))


class _Landscape:
    """The formula on one cell."""

    def __init__(self, chart: Chart, formula: Expr, functions: Mapping[str, Lambda]) -> None:
        self.chart, self.formula, self.functions = chart, chart(formula), functions
        parts = (formula, *chart.values.values(), *(fact.gap for fact in chart.cell.facts))
        self.names = sorted(frozenset().union(*map(free_symbols, parts)), key=str)

    def height(self, at: Values) -> float:
        """As a share of its terms. It is infinite outside the cell, and 0 past a float's range."""
        check_time()
        evaluate = Evaluator(Point(at, self.functions))
        if any(rough_sign(gap, evaluate) not in signs for gap, signs in self.chart.cell.facts):
            return inf
        with suppress(Undefined, ZeroDivisionError):
            try:
                terms = [evaluate(term) for term in Add.make_args(self.formula)]
            except NotEvaluable:
                return 0
            return sum(terms) / sum(map(abs, terms)) if any(terms) else 0
        return inf

    def drawn(self, random: Random) -> Values:
        spread, positive = random.choice(_SPREADS), self.chart.cell.positive
        signs = {x: 1 if x in positive else random.choice((1, -1)) for x in self.names}
        return {x: _short(s * 10 ** random.uniform(-spread, spread), 2) for x, s in signs.items()}

    def descended(self, at: Values, steps: int) -> Values:
        """By a compass search in the logarithms, for a dip too narrow to be hit by chance."""
        least, stride = self.height(at), 2.0
        while steps > 0 and least > -NOISE and stride > 1 + 1e-6:
            before = least
            for x, factor in product(self.names, (stride, 1 / stride)):
                other, steps = at | {x: _short(float(at[x]) * factor, 8)}, steps - 1
                if abs(height := self.height(other)) > NOISE and height < least:
                    at, least = other, height
            stride = stride**0.5 if least == before else stride
        return at

    def grid(self) -> Iterator[Values]:
        positive = self.chart.cell.positive
        ranges = [
            _SMALL if x in positive else (*_SMALL[:2], S.Zero, -S.One, *_SMALL[2:], -S(2))
            for x in self.names
        ]
        for size in range(1, max(map(len, ranges), default=1) + 1):
            for places in product(*(range(min(size, len(own))) for own in ranges)):
                if max(places, default=0) == size - 1:
                    yield {x: own[i] for x, own, i in zip(self.names, ranges, places, strict=True)}

    def in_old_symbols(self, at: Values) -> Values:
        return at | {x: value.xreplace(at) for x, value in self.chart.values.items()}


def _short(value: float, digits: int) -> Expr:
    return Rational(f"{value:.{digits}g}")


def _landscapes(region: Region, functions: Mapping[str, Lambda]) -> list[_Landscape]:
    return [_Landscape(chart, region.formula, functions) for chart in region.charts]


def below_zero(region: Region, functions: Mapping[str, Lambda]) -> Iterator[Values]:
    """Where the formula seems negative; then where floats cannot tell."""
    random, landscapes, unclear = Random(2011), _landscapes(region, functions), []
    for land in landscapes:
        points = [land.drawn(random) for _ in range(max(_DRAWS // len(landscapes), 8))]
        heights = sorted(
            ((land.height(at), i) for i, at in enumerate(points if land.names else points[:1]))
        )
        wrong = [points[i] for height, i in heights if height < -NOISE]
        wrong.sort(key=lambda at: max((max(abs(v), 1 / abs(v)) for v in at.values()), default=0))
        yield from map(land.in_old_symbols, wrong[:4])
        starts = [points[i] for height, i in heights if NOISE < height < inf]
        for start in starts[:2]:
            lowest = land.descended(start, _DESCENT // (2 * len(landscapes)))
            if land.height(lowest) < -NOISE:
                yield land.in_old_symbols(lowest)
        unclear += [(land, points[i]) for height, i in heights if abs(height) <= NOISE]
    if not has_integral(region.formula):
        chosen = random.sample(unclear, min(len(unclear), _BEYOND_FLOATS))
        yield from (land.in_old_symbols(at) for land, at in chosen)


def at_zero(region: Region, functions: Mapping[str, Lambda]) -> Iterator[Values]:
    """Points of small numbers, boundaries included, at which the formula seems to be 0."""
    landscapes = _landscapes(region, functions)
    for land in landscapes:
        for at in islice(land.grid(), max(_GRID // len(landscapes), 8)):
            if abs(land.height(at)) <= NOISE:
                yield land.in_old_symbols(at)
