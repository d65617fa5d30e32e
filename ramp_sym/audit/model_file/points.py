"""Points of one region, near the values of the model file.

A region may be thin, or far from the file's values, so the first point is found by a random
descent on how badly the relations fail. Each later one is drawn afresh, or near the first.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from math import exp, inf, log
from random import Random

from sympy import Expr, Integer, Symbol

from ramp_sym.audit.model_file.elimination import Values
from ramp_sym.audit.sampling import VARIANTS, decimal, some_function
from ramp_sym.proof.budget import check_time
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.cases import two_sides
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point, Undefined
from ramp_sym.proof.order import Relation
from ramp_sym.proof.quadrature import gauss

Position = dict[Symbol, float]  # each symbol on an unbounded scale; 0 is the file's own value
_FRESH_DRAWS, _STEPS_WITH_PARAMETERS_FIXED, _STEPS = 12, 40, 500
_SWEEPS = 50
_JITTER = 0.25
_FARTHEST = log(1000)
_ROOM = 1e-4  # an inequality must hold by this share of its sides
_ROUNDING = 1e-9
_FOR_ZERO = 0.1  # a parameter that is 0 in the file is still a symbol


def _near(value: float, offset: float) -> float:
    """A share below 1 stays below 1, unless a relation drives it further."""
    moved = (value or _FOR_ZERO) * exp(offset)
    crosses = abs(offset) <= _JITTER and abs(value) < 1 <= abs(moved) + 0.01
    return value * exp(-offset) if crosses else moved


def _between(low: float, high: float, offset: float) -> float:
    share = 1 / (1 + exp(-offset))
    return low * (high / low) ** share if 0 < 20 * low < high else low + (high - low) * share


@dataclass(frozen=True, eq=False)
class Points:
    parameters: Mapping[Symbol, float]
    ranges: Mapping[Symbol, tuple[Expr, Expr]]  # each may rest on those before it
    whole: frozenset[Symbol]
    functions: Mapping[str, int]  # the arbitrary ones, with the number of arguments of each
    relations: Sequence[Relation]
    solved: Values  # these symbols are not drawn, so that the equalities hold
    start: Position | None = None  # where to look first

    def _point(self, position: Position, variant: int) -> Point:
        values: dict[Symbol, Expr] = {}
        for name, value in self.parameters.items():
            moved = _near(value, position[name])
            values[name] = Integer(round(moved)) if name in self.whole else decimal(moved)
        functions = {f: some_function(f, count, variant) for f, count in self.functions.items()}
        evaluate = Evaluator(Point(values, functions))
        for name, ends in self.ranges.items():
            low, high = (float(evaluate(end)) for end in ends)
            if name in self.whole:
                values[name] = Integer(round(_between(low - 0.49, high + 0.49, position[name])))
            else:
                values[name] = decimal(_between(low, high, position[name]), 4)
        return Point(values | dict(self.solved), functions)

    @cached_property
    def _sides(self) -> list[tuple[Expr, str, Expr, float]]:
        """Each relation with its terms sorted by sign, and the room that it needs."""
        sides = []
        for low, operator, high in self.relations:
            is_closed = operator == "<=" and free_symbols(high - low) <= self.whole
            room = _ROUNDING if operator == "=" else 0 if is_closed else _ROOM
            above, below = two_sides(high - low)
            sides.append((below, operator, above, room))
        return sides

    def _failures(self, position: Position, variant: int) -> tuple[float, set[Symbol]]:
        """How badly the relations fail, and the symbols in those that do."""
        check_time()
        total, involved = 0.0, set[Symbol]()
        try:
            evaluate = Evaluator(self._point(position, variant))
            for low, operator, high, room in self._sides:
                a, b = float(evaluate(low)), float(evaluate(high))
                gap = (a - b) / (abs(a) + abs(b) or 1)
                if (excess := abs(gap) - room if operator == "=" else gap + room) > 0:
                    # Against 0, the share alone would be 1 at any distance.
                    total += excess + 0.01 * log(1 + abs(a - b))
                    involved |= free_symbols(low) | free_symbols(high)
        except (Undefined, NotEvaluable, OverflowError):
            return inf, set(position)
        return total, involved.union(*(free_symbols(self.solved.get(x, x)) for x in involved))

    def _fresh(self, random: Random) -> Position:
        parameters = {name: random.uniform(-_JITTER, _JITTER) for name in self.parameters}
        return parameters | {name: random.gauss(-0.5, 1.2) for name in self.ranges}

    @cached_property
    def _first(self) -> Position | None:
        random, best, least = Random(2011), Position(), (inf, set[Symbol]())
        for step in range(_STEPS):
            if step == 0 and self.start:
                position = self.start
            elif step < _FRESH_DRAWS or least[0] == inf:
                position = self._fresh(random)
            else:
                movable = [*self.ranges]
                if step > _STEPS_WITH_PARAMETERS_FIXED or not movable:
                    movable += [name for name in self.parameters if name in least[1]]
                position, stride = dict(best), random.choice((0.05, 0.3, 0.3, 1.0))
                for name in random.sample(movable, min(len(movable), random.randint(1, 3))):
                    moved = position[name] + random.gauss(0, stride)
                    position[name] = max(-_FARTHEST, min(moved, _FARTHEST))
            if not (failures := self._failures(position, 0))[0]:
                return position
            if failures[0] <= least[0]:
                best, least = position, failures
        return None

    def downhill(self, cost: Expr) -> Position | None:
        """Near the least cost in the region, with the parameters of its first point."""
        if (best := self._first) is None:
            return None
        least, strides = inf, dict.fromkeys(self.ranges, 0.5)
        for name in list(self.ranges) * _SWEEPS:
            position, value = best | {name: best[name] + strides[name]}, inf
            with suppress(Undefined, NotEvaluable):
                if not self._failures(position, 0)[0]:
                    value = Evaluator(self._point(position, 0), gauss(6))(cost)
            strides[name] = max(-1, min(strides[name] * (2 if value < least else -0.6), 1))
            if value < least:
                best, least = position, value
        return best

    @cached_property
    def first(self) -> Point | None:
        """A point of the region, if one was found."""
        return None if self._first is None else self._point(self._first, 0)

    def __call__(self, random: Random) -> Point | None:
        if self._first is None:
            return None
        variant, fresh = random.randrange(VARIANTS), self._fresh(random)
        for share in (1, 0.5, 0.15, 0.03):
            position = {name: z + share * (fresh[name] - z) for name, z in self._first.items()}
            if not self._failures(position, variant)[0]:
                return self._point(position, variant)
        return self.first if random.random() < 0.05 else None
