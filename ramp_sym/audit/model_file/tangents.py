"""The directions in which the decisions may move, where equalities tie them together.

Each equality is solved, to first order, for one decision. The slopes along the directions that
remain are those of the problem with that decision eliminated, and they vanish just where
Lagrange's conditions hold.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from sympy import Add, Expr, S, Symbol

from ramp_sym.audit.model_file.stationary import determinant
from ramp_sym.model.unknowns import total_derivative
from ramp_sym.proof.resolution import Unresolved

Direction = Mapping[Symbol, Expr]  # the speed of each decision that moves
Gradient = Mapping[Symbol, Expr]


def _minor(gradients: Sequence[Gradient], columns: Sequence[Symbol]) -> Expr:
    return determinant([[gradient[x] for x in columns] for gradient in gradients])


@dataclass(frozen=True)
class Tangents:
    decisions: tuple[Symbol, ...]
    equations: tuple[Expr, ...]  # each is 0
    speeds: Mapping[Symbol, Mapping[Symbol, Expr]]  # of the names in [find], with each decision
    vanishes: Callable[[Expr], bool]  # for all values
    is_nonzero: Callable[[Expr], bool]  # where the equations hold

    def along(self, expr: Expr, direction: Direction) -> Expr:
        """The derivative of a formula of the region."""
        return Add(*(v * total_derivative(expr, x, self.speeds[x]) for x, v in direction.items()))

    @cached_property
    def _gradients(self) -> list[Gradient]:
        """Of the equations that bind the decisions, without those that repeat others."""
        kept: list[Gradient] = []
        for equation in self.equations:
            rows = [*kept, {x: self.along(equation, {x: S.One}) for x in self.decisions}]
            minors = (_minor(rows, columns) for columns in combinations(self.decisions, len(rows)))
            if not all(map(self.vanishes, minors)):
                kept = rows
        return kept

    @cached_property
    def _eliminable(self) -> list[tuple[Symbol, ...]]:
        """The sets of decisions that the equations can be solved for; the last decisions first."""
        sets = combinations(self.decisions[::-1], len(self._gradients))
        minors = {columns: _minor(self._gradients, columns) for columns in sets}
        found = [c for c, g in minors.items() if not self.vanishes(g) and self.is_nonzero(g)]
        if not found:
            raise Unresolved("the equalities that hold here cannot be solved for a decision")
        return found

    def _direction(self, x: Symbol, eliminated: tuple[Symbol, ...]) -> Direction:
        """By Cramer's rule."""
        whole = _minor(self._gradients, eliminated)
        swapped = {y: [x if z == y else z for z in eliminated] for y in eliminated}
        return {x: S.One} | {y: -_minor(self._gradients, c) / whole for y, c in swapped.items()}

    def binds(self, x: Symbol) -> bool:
        return not all(self.vanishes(gradient[x]) for gradient in self._gradients)

    def moving(self, x: Symbol) -> list[Direction]:
        """One for each way to eliminate other decisions. There is none if x is fixed."""
        if not self.binds(x):
            return [{x: S.One}]
        return [self._direction(x, others) for others in self._eliminable if x not in others]

    def spanning(self, wanted: Sequence[Symbol]) -> list[Direction]:
        """One for each of these decisions that stays free."""
        if not self._gradients:
            return [{x: S.One} for x in wanted]
        eliminated = min(self._eliminable, key=lambda others: len({*others} & {*wanted}))
        return [self._direction(x, eliminated) for x in wanted if x not in eliminated]
