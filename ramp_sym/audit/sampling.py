"""Admissible points to look for counterexamples at, varied enough that no slip hides."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from random import Random

from sympy import Add, Expr, Lambda, Rational, S, Symbol, cos, exp, sin

from ramp_sym.paper.rates import Rates
from ramp_sym.paper.requirements import Requirement, paper_assumptions, requirements
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.symbols import PARAMETERS, T, c1, c2, c4, p, t, theta, x
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point, Undefined
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.order import Chain, Relation

_USUAL = {"c1": (1, 6), "c2": (12, 20), "c3": (2, 8), "c4": (11, 24), "Cp": (5, 10), "p": (12, 30)}
_SHARES = {"Ie": (0.05, 0.2), "Ic": (0.05, 0.3), "r": (0.02, 0.3), "theta": (0.1, 0.9)}
_GRID = 16


def _decimal(value: float, digits: int = 3) -> Rational:
    return Rational(f"{value:.{digits}g}")


@cache
def _function(stem: str, arity: int, variant: int, is_backlog: bool) -> Lambda:
    """Sums of unlike terms, which meet no simple identity. All are entire: quadrature is quick."""
    random = Random(f"{stem} {variant}")

    def between(low: float, high: float) -> Rational:
        return _decimal(random.uniform(low, high), 2)

    if is_backlog:  # β(0) = 1, and it falls slowly enough for assumption 2
        share, a, b = between(0.3, 0.7), between(0.1, 0.4), between(0.05, 0.2)
        return Lambda(x, share * exp(-a * x) + (1 - share) * exp(-b * x**2))
    variables = (t, *(symbol(f"u{index}") for index in range(1, arity)))
    terms = [between(2, 4)]
    for v, w in zip(variables, (*variables[1:], S.Zero), strict=True):
        growth = between(0.6, 1.6) * (-1 if variant % 3 == 2 else 1)
        wave = (sin, cos)[variant % 2](between(1.5, 3) * v + w)
        terms += [between(0.5, 2) * exp(growth * v), between(0.4, 1.4) * wave]
    return Lambda(variables, Add(*terms))


def _place(chain: Chain, values: dict[Symbol, Expr], scale: float, random: Random) -> None:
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
        span = sum(steps[: run.index(T) + 1] if T in run and high is None else steps)
        for index, point in enumerate(run):
            if point.is_Symbol:
                values[point] = _decimal(low + width * sum(steps[: index + 1]) / span)
    values.update({a: b.xreplace(values) for a, b in tied.items() if a.is_Symbol})


def _meets(evaluate: Evaluator, relation: Relation) -> bool:
    low, high = evaluate(relation.low), evaluate(relation.high)
    if relation.operator == "=":
        return bool(abs(low - high) <= 1e-12 * abs(high))
    return bool(low < high)  # with room to spare, also where ≤ would do


def _satisfies(evaluate: Evaluator, check: Requirement) -> bool:
    if check.span is None or t not in check.margin.free_symbols:
        return bool(evaluate(check.margin) >= -1e-12)
    margin, (low, high) = evaluate.function(check.margin, t), map(evaluate, check.span)
    return all(
        margin(low + (high - low) * (i + 0.01) / (_GRID + 0.02)) >= 0 for i in range(_GRID + 1)
    )


@cache
def _checks(model: Rates) -> tuple[Requirement, ...]:
    # An author's own model may break the paper's assumptions; the paper's own may not.
    return (*requirements(model), *(paper_assumptions(model) if model == Rates() else ()))


@dataclass(frozen=True)
class Sampler:
    """Draws points on some of the given chains. With no model, any real values will do."""

    chains: Sequence[Chain]
    symbols: frozenset[Symbol]
    functions: Mapping[str, int]  # the number of arguments of each
    conditions: Sequence[Relation] = ()
    fixed: Mapping[Expr, Expr] | None = None
    model: Rates | None = None
    scenario: Scenario | None = None
    slope: Expr | None = None  # must vanish

    def __call__(self, random: Random) -> Point | None:
        chain, variant = random.choice(self.chains), random.randrange(6)
        values, scale = self._parameters(random) if self.model else self._reals(random)
        _place(chain, values, scale, random)
        for name, value in (self.fixed or {}).items():
            values[name] = value.xreplace(values)
        arities = {"f": 1, "beta": 1} if self.model == Rates() else {}
        functions = {
            s: _function(s, n, variant, s == "beta" and bool(self.model))
            for s, n in {**arities, **self.functions}.items()
        }
        order = [
            Relation(a, "<" if chain.compare(a, b) else "=", b) for a, b in pairwise(chain.points)
        ]
        checks = _checks(self.model) if self.model else ()
        try:
            for point in self._on_root(Point(values, functions)):
                evaluate = Evaluator(point)
                if all(
                    _meets(evaluate, relation) for relation in (*order, *self.conditions)
                ) and all(_satisfies(evaluate, check) for check in checks):
                    return point
        except (Undefined, NotEvaluable):
            pass
        return None

    def _reals(self, random: Random) -> tuple[dict[Symbol, Expr], float]:
        scale, negative = random.choice((1, 1, 2, 4, 12)), random.choice((0, 0.5, 0.5, 1))
        sign = {s: -1 if random.random() < negative else 1 for s in sorted(self.symbols, key=str)}
        return {s: _decimal(sign[s] * scale * random.uniform(0.1, 1.4)) for s in sign}, scale

    def _parameters(self, random: Random) -> tuple[dict[Symbol, Expr], float]:
        given = self.scenario.parameters if self.scenario else {"T": 1.2}
        scale = given["T"] * random.uniform(0.6, 1)
        spread = random.choice((0, 0, 1))  # now and then, prices far from the usual ones
        values = {
            name: random.uniform(*limits) * 10 ** (spread * random.uniform(-1, 1))
            for name, limits in _USUAL.items()
        }
        values |= {name: random.uniform(*limits) for name, limits in _SHARES.items()}
        values["theta"] /= max(1, scale)
        values["mu"] = values["t"] = scale * random.uniform(0.1, 0.9)
        for name, value in given.items():
            if name not in PARAMETERS:
                values[name] = (value or 0.3 / scale) * random.uniform(0.7, 1.3)
        return {symbol(name): _decimal(value) for name, value in values.items()}, scale

    def _on_root(self, point: Point) -> Iterable[Point]:
        """The slope is linear in each price, so one price can be chosen to make it vanish."""
        if self.slope is None:
            yield point
            return
        for price in (c1, c2, c4, p):
            if price in self.slope.free_symbols:
                rest = self.slope.xreplace({price: S.Zero})
                yield point.moved({price: rest / (rest - self.slope.xreplace({price: S.One}))})


def deterioration_scale(model: Rates) -> Symbol | None:
    """The parameter that the deterioration rate is proportional to: θ, or Weibull's α."""
    rate = model.deterioration
    candidates = sorted(rate.free_symbols - {t}, key=lambda s: (s != theta, s.name))
    return next((s for s in candidates if s not in (rate / s).free_symbols), None)
