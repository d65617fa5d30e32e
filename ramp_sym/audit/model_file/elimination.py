"""Equations that hold throughout a region, solved for one symbol each."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from sympy import Expr, S, Symbol, factor, preorder_traversal, together

from ramp_sym.model.closed_form import closed_form
from ramp_sym.proof.budget import check_time
from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.polynomial import Unsupported
from ramp_sym.proof.roots import Root, explicit_solution, linear_solution

Values = Mapping[Symbol, Expr]


class Constraint(NamedTuple):
    """`equation` is 0."""

    equation: Expr
    unknown: Symbol | None = None  # the name in [find] that it fixes
    stated: bool = False  # by the author or in `where`: it may put a parameter anywhere


class Solver(NamedTuple):
    """Which symbols may be solved for. `ranges` has those that are no parameters."""

    ranges: Mapping[Symbol, tuple[Expr, Expr]]
    parameters: Sequence[Symbol]
    whole: Collection[Symbol]
    positive: frozenset[Symbol]

    def _by_rarity(self, equation: Expr) -> list[Symbol]:
        """A fixed cost, which occurs once, leaves the simplest formulas behind."""
        leaves = [part for part in preorder_traversal(equation) if part.is_Symbol]
        return sorted((p for p in self.parameters if p in leaves), key=leaves.count)

    def _solutions(
        self, equation: Expr, unknown: Symbol | None, explicit: bool
    ) -> Iterator[tuple[Symbol, Expr]]:
        held = free_symbols(equation)
        variables = [x for x in reversed([*self.ranges]) if x in held]
        parameters = self._by_rarity(equation)
        if explicit and unknown in held:
            closed = closed_form(equation, self.positive, special=False)
            if (value := explicit_solution(closed, unknown)) is not None:
                yield unknown, value
        candidates = [*variables, *parameters] if explicit else [*parameters, *variables]
        continuous = [x for x in candidates if x not in self.whole]
        for solve in (linear_solution, explicit_solution):
            for x in continuous:
                check_time()
                if (value := solve(equation, x)) is not None:
                    yield x, value
        for x in (x for x in variables if x not in self.whole):
            yield x, Root.of(equation, x, *self.ranges[x])
        for x in (x for x in candidates if x in self.whole):
            if (value := linear_solution(equation, x)) is not None and value.is_Integer:
                yield x, value

    def _is_implied(self, equation: Expr) -> bool:
        with suppress(Unsupported):
            return NormalForm(self.positive).vanishes(equation)
        return False

    def solved(self, constraints: Sequence[Constraint], explicit: bool, skip: int = 0) -> Values:
        """Values under which the equations hold, as far as each can be solved.

        With `explicit`, unknowns and decisions go first, else parameters. `skip` passes over so
        many ways to solve each equation that is not a stated one.
        """
        values: dict[Symbol, Expr] = {}
        for equation, unknown, stated in constraints:
            equation = substitute(equation, values)
            if stated and self._is_implied(equation):
                continue
            ways = self._solutions(equation, unknown, explicit or stated)
            if taken := list(islice(ways, 1 if stated else skip + 1)):
                x, value = taken[-1]
                values = {y: substitute(g, {x: value}) for y, g in values.items()} | {x: value}
        return values

    def value_of(self, x: Symbol, constraints: Sequence[Constraint]) -> Expr | None:
        """A guess at x, where one equation is a·xⁿ = b once the others are put in."""
        ranges = {y: ends for y, ends in self.ranges.items() if y != x}
        others = self._replace(ranges=ranges, parameters=())
        for index, (equation, _, _) in enumerate(constraints):
            values = others.solved([*constraints[:index], *constraints[index + 1 :]], True)
            if (equation := substitute(equation, values)).has(Root):
                continue
            numerator = together(equation).as_numer_denom()[0].as_poly(x)
            if numerator is not None and len(terms := numerator.terms()) == 2:
                ((high,), a), ((low,), b) = terms
                return factor(-b / a) ** (S.One / (high - low))
        return None
