"""The signs of a formula at a few points of a cell. They end a search, and prove nothing."""

from contextlib import suppress
from functools import lru_cache
from random import Random

from sympy import Add, Expr, Rational, Symbol

from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point, Undefined
from ramp_sym.proof.positivity.cells import Cell

_SPREADS = (0.3, 0.7, 0.7, 1, 1, 1, 1.5, 1.5, 2, 2)  # in powers of ten, one for each point
NOISE = 1e-9  # of the terms of a sum


@lru_cache(maxsize=4096)
def _value(name: str, index: int, is_positive: bool) -> Expr:
    random = Random(f"{name} {index}")
    size = Rational(round(1024 * 10 ** (_SPREADS[index] * random.uniform(-1, 1))), 1024)
    return size if is_positive or random.random() < 0.5 else -size


def rough_sign(formula: Expr, evaluate: Evaluator) -> int | None:
    """0 if rounding may hide it, and None if floats give the formula no value."""
    with suppress(Undefined, NotEvaluable):
        terms = [evaluate(term) for term in Add.make_args(formula)]
        total = sum(terms)
        return (1 if total > 0 else -1) if abs(total) > NOISE * sum(map(abs, terms)) else 0
    return None


class Guide:
    def __init__(self, cell: Cell) -> None:
        self._cell = cell
        self._values: list[dict[Symbol, Expr]] = [{} for _ in _SPREADS]
        self._evaluators = [Evaluator(Point(values)) for values in self._values]

    def takes_both_signs(self, *formulas: Expr) -> bool:
        """Whether one of them is seen to be positive, and one to be negative."""
        facts, seen = self._cell.facts, set[int | None]()
        names = frozenset().union(*map(free_symbols, (*formulas, *(fact.gap for fact in facts))))
        for index, evaluate in enumerate(self._evaluators):
            for x in names - self._values[index].keys():
                self._values[index][x] = _value(x.name, index, x in self._cell.positive)
            if all(rough_sign(gap, evaluate) in signs for gap, signs in facts):
                seen.update(rough_sign(formula, evaluate) for formula in formulas)
                if seen >= {-1, 1}:
                    return True
        return False
