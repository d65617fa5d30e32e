"""Points to look for counterexamples at, varied enough that no slip hides."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from random import Random

from sympy import Add, Expr, Lambda, Pow, Rational, S, Symbol, cos, exp, sin

from ramp_sym.model.model import t
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point, Undefined
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.order import Chain, Relation
from ramp_sym.proof.positivity.cells import Chart
from ramp_sym.proof.positivity.region import Region

VARIANTS = 6  # of each arbitrary function
_MOST_CHAINS = 24  # in which a narrow range is looked for


def decimal(value: float, digits: int = 3) -> Rational:
    return Rational(f"{value:.{digits}g}")


@cache
def some_function(stem: str, arity: int, variant: int) -> Lambda:
    """Sums of unlike terms, which meet no simple identity. All are entire: quadrature is quick."""
    random = Random(f"{stem} {variant}")

    def between(low: float, high: float) -> Rational:
        return decimal(random.uniform(low, high), 2)

    variables = (t, *(symbol(f"u{index}") for index in range(1, arity)))
    terms = [between(2, 4)]
    for v, w in zip(variables, (*variables[1:], S.Zero), strict=True):
        growth = between(0.6, 1.6) * (-1 if variant % 3 == 2 else 1)
        wave = (sin, cos)[variant % 2](between(1.5, 3) * v + w)
        terms += [between(0.5, 2) * exp(growth * v), between(0.4, 1.4) * wave]
    return Lambda(variables, Add(*terms))


def _steps(chain: Chain) -> Iterator[Relation]:
    return (Relation(a, "<" if chain.compare(a, b) else "=", b) for a, b in pairwise(chain.points))


def _meets(evaluate: Evaluator, relation: Relation) -> bool:
    low, high = evaluate(relation.low), evaluate(relation.high)
    if relation.operator == "=":
        return bool(abs(low - high) <= 1e-12 * abs(high))
    return bool(low < high)  # with room to spare, also where ≤ would do


def _at(expr: Expr, values: Mapping[Symbol, Expr]) -> Expr:
    """A power such as 1.234^0.98765 stays as it is: SymPy would spend hours on its exact form."""
    if expr in values or all(g.exp.is_number for g in expr.atoms(Pow)):
        return expr.xreplace(values)
    parts = [_at(part, values) for part in expr.args]
    is_plain = expr.is_Add or expr.is_Mul or expr.is_Pow
    return expr.func(*parts, evaluate=False) if is_plain else expr.func(*parts)


@dataclass(frozen=True)
class Sampler:
    """Draws points on some of the given chains. As it stands, any real values will do."""

    chains: Sequence[Chain]
    symbols: frozenset[Symbol]
    functions: Mapping[str, int]  # the number of arguments of each
    conditions: Sequence[Relation] = ()
    fixed: Mapping[Expr, Expr] | None = None
    whole: frozenset[Symbol] = frozenset()
    positive: frozenset[Symbol] = frozenset()

    def __call__(self, random: Random) -> Point | None:
        chain, variant = random.choice(self.chains), random.randrange(VARIANTS)
        values, scale = self.values(random)
        values |= {name: abs(values[name]) for name in self.positive & values.keys()}
        self._place(chain, values, scale, random)
        values |= {name: (3 * values[name]).round() for name in self.whole & values.keys()}
        with suppress(Undefined, NotEvaluable):
            for point in self.adjusted(self.moved(Point({}, self.bodies(variant)), values)):
                if self._is_inside(point, [chain]):
                    return point
        return None

    def from_cells(self, random: Random) -> Point | None:
        """A point of a range too narrow to be hit by chance, as with P > 100·D."""
        if not self._charts:
            return None
        chart = random.choice(self._charts)
        at = self.values(random)[0] | {
            x: decimal(10 ** random.uniform(-1, 1)) for x in sorted(chart.cell.positive, key=str)
        }
        evaluate = Evaluator(Point(at))
        with suppress(Undefined, NotEvaluable):
            values = at | {x: decimal(evaluate(g), 8) for x, g in chart.values.items()}
            values |= {x: values[x].round() for x in self.whole & values.keys()}
            point = self.moved(Point({}, self.bodies(random.randrange(VARIANTS))), values)
            return point if self.could_draw(point) else None
        return None

    @cached_property
    def _charts(self) -> list[Chart]:
        signs = [Relation(S.Zero, "<", x) for x in sorted(self.positive, key=str)]
        found = []
        for chain in self.chains[:_MOST_CHAINS]:
            inside = [r if r.operator == "=" else r._replace(operator="<") for r in self.conditions]
            names = self.symbols.union(*map(free_symbols, chain.points))
            found += Region(Add(*names), (*signs, *_steps(chain), *inside)).charts
        return found

    def moved(self, point: Point, values: Mapping[Symbol, Expr]) -> Point:
        """With these values, and those that equalities then give."""
        new = {**point.values, **values}
        for name, value in (self.fixed or {}).items():
            new[name] = _at(value, new)
        return Point(new, point.functions)

    def could_draw(self, point: Point) -> bool:
        with suppress(Undefined, NotEvaluable):
            is_whole = all(point.values[x].is_Integer for x in self.whole & point.values.keys())
            return is_whole and self._is_inside(point, self.chains)
        return False

    def _is_inside(self, point: Point, chains: Iterable[Chain]) -> bool:
        evaluate = Evaluator(point)
        signs = (Relation(S.Zero, "<", x) for x in self.positive & point.values.keys())
        return (
            any(all(_meets(evaluate, step) for step in _steps(chain)) for chain in chains)
            and all(_meets(evaluate, r) for r in (*signs, *self.conditions))
            and self.admits(evaluate)
        )

    def _place(
        self, chain: Chain, values: dict[Symbol, Expr], scale: float, random: Random
    ) -> None:
        """Give the chain's symbols increasing values, between whatever numbers it holds."""
        tied = dict(chain.ties)
        points = [point for point in chain.points if point not in tied]
        anchors = [-1, *(i for i, point in enumerate(points) if point.is_Rational), len(points)]
        for start, end in pairwise(anchors):
            run = points[start + 1 : end]
            steps = [random.uniform(0.4, 1.6) for _ in range(len(run) + 1)]
            low = float(points[start]) if start >= 0 else None
            high = float(points[end]) if end < len(points) else None
            if low is None:
                low = random.uniform(-1.5, 1) * scale if high is None else high - scale
            width = scale if high is None else high - low
            span = sum(steps[: self.within_scale(run)] if high is None else steps)
            for index, point in enumerate(run):
                if point.is_Symbol:
                    values[point] = decimal(low + width * sum(steps[: index + 1]) / span)
        values.update({a: b.xreplace(values) for a, b in tied.items() if a.is_Symbol})

    def within_scale(self, run: Sequence[Expr]) -> int:
        """How many steps along the last points add up to the scale."""
        return len(run) + 1

    def values(self, random: Random) -> tuple[dict[Symbol, Expr], float]:
        """A value for each symbol, and the scale of the points."""
        scale, negative = random.choice((1, 1, 2, 4, 12)), random.choice((0, 0.5, 0.5, 1))
        sign = {s: -1 if random.random() < negative else 1 for s in sorted(self.symbols, key=str)}
        return {s: decimal(sign[s] * scale * random.uniform(0.1, 1.4)) for s in sign}, scale

    def bodies(self, variant: int) -> dict[str, Lambda]:
        return {stem: some_function(stem, n, variant) for stem, n in self.functions.items()}

    def adjusted(self, point: Point) -> Iterable[Point]:
        """The points to try in place of the one that was drawn."""
        return (point,)

    def admits(self, evaluate: Evaluator) -> bool:
        return True
