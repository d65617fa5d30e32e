"""Points that meet the paper's assumptions, or a short scenario's requirements."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from random import Random

from sympy import Expr, Lambda, Mul, Pow, S, Symbol, exp

from ramp_sym.audit.sampling import Sampler, decimal, some_function
from ramp_sym.model.model import Requirement
from ramp_sym.paper.rates import Rates
from ramp_sym.paper.requirements import paper_assumptions, requirements
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.symbols import PARAMETERS, T, c1, c2, c4, p, t, x
from ramp_sym.proof.evaluate import Evaluator, Point
from ramp_sym.proof.functions import symbol

_USUAL = {"c1": (1, 6), "c2": (12, 20), "c3": (2, 8), "c4": (11, 24), "Cp": (5, 10), "p": (12, 30)}
_SHARES = {"Ie": (0.05, 0.2), "Ic": (0.05, 0.3), "r": (0.02, 0.3), "theta": (0.1, 0.9)}
_GRID = 16


@cache
def _some_backlog(variant: int) -> Lambda:
    """β(0) = 1, and it falls slowly enough for assumption 2."""
    random = Random(f"beta {variant}")
    ranges = ((0.3, 0.7), (0.1, 0.4), (0.05, 0.2))
    share, a, b = (decimal(random.uniform(*limits), 2) for limits in ranges)
    return Lambda(x, share * exp(-a * x) + (1 - share) * exp(-b * x**2))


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
class PaperSampler(Sampler):
    model: Rates = field(default_factory=Rates)
    scenario: Scenario | None = None
    slope: Expr | None = None  # must vanish
    given: Mapping[str, Lambda] = field(default_factory=dict)  # the manuscript's own f or β

    def within_scale(self, run: Sequence[Expr]) -> int:
        return run.index(T) + 1 if T in run else len(run) + 1

    def values(self, random: Random) -> tuple[dict[Symbol, Expr], float]:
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
        own = (x.name for body in self.given.values() for x in body.free_symbols)
        values = {name: random.uniform(0.2, 1.2) for name in sorted(own)} | values
        return {symbol(name): decimal(value) for name, value in values.items()}, scale

    def bodies(self, variant: int) -> dict[str, Lambda]:
        arities = {"f": 1, "beta": 1} if self.model == Rates() else {}
        return {
            stem: _some_backlog(variant) if stem == "beta" else some_function(stem, n, variant)
            for stem, n in {**arities, **self.functions}.items()
        } | dict(self.given)

    def adjusted(self, point: Point) -> Iterable[Point]:
        """The slope is linear in each price, so one price can be chosen to make it vanish."""
        if self.slope is None:
            yield point
            return
        for price in (c1, c2, c4, p):
            if price in self.slope.free_symbols:
                rest = self.slope.xreplace({price: S.Zero})
                fall = rest - self.slope.xreplace({price: S.One})
                # Left as it is, or SymPy would spend long on whether the integrals may be 0.
                root = Mul(rest, Pow(fall, -1, evaluate=False), evaluate=False)
                yield point.moved({price: root})

    def admits(self, evaluate: Evaluator) -> bool:
        checks = requirements(self.model) if self.given else _checks(self.model)
        return all(_satisfies(evaluate, check) for check in checks)
