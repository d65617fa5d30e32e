"""A worked example: the values that it gives, and the results that it prints."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import isclose, isfinite

from sympy import Expr, Rational, Symbol

from ramp_sym.audit.argument.ledger import Ledger, View
from ramp_sym.audit.argument.links import joined
from ramp_sym.audit.argument.optima import as_a_root, at_the_optimum, plain, systems
from ramp_sym.audit.argument.settings import Setting
from ramp_sym.audit.argument.steps import Step
from ramp_sym.audit.findings import NumberFinding
from ramp_sym.audit.usage import base_of, variables_in
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.unparse import unparse
from ramp_sym.proof.balls import enclose
from ramp_sym.proof.bracketing import zero_between
from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.elimination import Solution
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point, Undefined
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.resolution import Unresolved, resolve

_CHANGES_OF_UNIT = (365, 360, 52, 12, 7, 24, 60, 100, 1000)
_NO_VALUE = (Unreadable, Unresolved, Undefined, NotEvaluable)


def without_unit(side: Node) -> Node:
    """310.8 for 310.8 units."""
    if len(side.children) != 1:
        return side
    factors = list(side.children[0].children)
    while factors[1:] and _is_of_a_unit(base_of(factors[-1])):
        factors.pop()
    is_numeric = not any(node.kind == "name" for factor in factors for node in factor.walk())
    if not is_numeric or len(factors) == len(side.children[0].children):
        return side
    return replace(side, children=(replace(side.children[0], children=tuple(factors)),))


def unit_of(side: Node) -> str:
    kept = {*without_unit(side).walk()}
    return " ".join(
        n.words[0].name.rstrip("s") for n in side.walk() if n.kind == "name" and n not in kept
    )


def _is_of_a_unit(node: Node) -> bool:
    is_word = node.kind == "name" and node.words[0].font == "upright" and node.words[0].name != "e"
    return is_word or node.kind == "operator"


def printed_number(side: Node) -> str | None:
    factors = side.children[0].children if len(side.children) == 1 else ()
    if [node.kind for node in factors] != ["number"]:
        return None
    return "-" * side.children[0].negative + factors[0].words[0].tex


def is_a_change_of_unit(printed: float, computed: float, places: int) -> bool:
    slack = 10.0**-places
    scaled = (computed * f for unit in _CHANGES_OF_UNIT for f in (unit, 1 / unit))
    return any(isclose(printed, value, abs_tol=slack) for value in scaled if abs(value) > 5 * slack)


def _root_near(residual: Expr, x: Symbol, guess: float) -> float | None:
    function = Evaluator(Point({})).function(residual, x)
    for share in (1e-3, 1e-2, 0.1, 0.5, 0.9):
        low, high = guess * (1 - share), guess / (1 - share)
        with suppress(*_NO_VALUE):
            if function(low) * function(high) < 0:
                return zero_between(function, low, high, 1e-15)
    return None


@dataclass
class Example:
    ledger: Ledger
    given: Solution = field(default_factory=dict)
    results: Solution = field(default_factory=dict)  # as printed; later ones may be built on them
    is_doubtful: bool = False  # some of its data are in words, or in several units

    def give(self, name: str, value: Expr) -> None:
        x = symbol(name)
        self.results = {} if x in self.given else self.results
        self.given[x] = value
        self.ledger.signed |= {name} if value.is_nonpositive else set()

    def settings(self, base: Setting, tree: Node) -> Iterator[Setting]:
        """With the values put in, and then with the rounded results too."""
        variables = variables_in(tree)
        own = {x: value for x, value in self.given.items() if x.name not in variables}
        inside = {
            name: replace(d, body=substitute(d.body, own)) for name, d in base.given.values.items()
        }
        base = replace(base, given=replace(base.given, values=inside), is_example=True)
        own = {x: value for x, value in own.items() if x.name not in inside}
        if own:
            yield base.with_values(own)
        if own and self.results:
            yield base.with_values(
                own
                | self.results
                | {
                    plain(x.name): v
                    for x, v in self.results.items()
                    if plain(x.name).name not in variables
                }
            )

    def _optimal(self, x: Symbol, view: View, guess: float | None, step: Step) -> Iterator[Expr]:
        """The values that a letter has at the optimum."""
        name, star = x.name, f"{x.name.rstrip('*')}*"
        with suppress(Unreadable):
            if name != star and self.ledger.defines(star):
                yield self.ledger.meaning(self.ledger.definitions(star, view)[-1], view).body
        written = frozenset(y.name for y in self.given)
        is_optimum = name == star or step.cues.optimises or symbol(star) in self.results
        found = (
            *at_the_optimum(self.ledger, name),
            *as_a_root(self.ledger, name, written, frozenset(), is_optimum),
        )
        yield from (s.given.values[name].body for s in found if s.view is view)
        guess = guess or float(self.results.get(symbol(star), self.results.get(x, 0)))
        for system in (
            systems(self.ledger, view, plain(name), frozenset(), is_optimum) if guess else ()
        ):
            residual = substitute(
                system[0].residual, {y: v for y, v in self.given.items() if y != plain(name)}
            )
            if free_symbols(residual) == {plain(name)} and (
                root := _root_near(residual, plain(name), guess)
            ):
                yield Rational(root)

    def _valued(
        self, expr: Expr, view: View, guess: float | None, step: Step, depth: int = 0
    ) -> Iterator[float]:
        expr = substitute(expr, self.given)
        if not (lacking := sorted(free_symbols(expr), key=str)):
            with suppress(*_NO_VALUE):
                if isfinite(value := float(enclose(resolve(expr, _ByValue()), {}).mid())):
                    yield value
        elif depth < 3 and len(lacking) < 3:
            for option in self._optimal(lacking[0], view, guess if expr.is_Symbol else None, step):
                yield from self._valued(
                    substitute(expr, {lacking[0]: option}), view, None, step, depth + 1
                )

    def _computed(self, step: Step, left: Node, guess: float) -> Iterator[float]:
        equation, heading = joined(step.equation, (left, left), "="), step.equation.heading
        own = symbol(heading.name if heading else "")
        rounded = {x: v for y, v in self.results.items() if y != own for x in (y, plain(y.name))}
        for values in ({}, rounded) if rounded else ({},):
            for view in (view for view in self.ledger.views):
                with suppress(*_NO_VALUE):
                    setting = Setting().with_values(self.given | values)
                    statement = self.ledger.statement(equation, view, setting.given)
                    yield from self._valued(
                        substitute(statement.value(left), values), view, guess, step
                    )

    def result(self, step: Step, left: Node, printed: str) -> NumberFinding | None:
        """None if the values that were given do not fix it."""
        at, places, first = left.at, len(printed.partition(".")[2]), None
        heading = step.equation.heading
        is_given = heading is not None and symbol(heading.name) in self.given
        for value in (
            () if is_given or not self.given else self._computed(step, left, float(printed))
        ):
            found = NumberFinding(unparse(left), printed, value, places, at.file, at.line)
            first = found if found.reproduced else first or found
            if found.reproduced:
                break
        if first and heading and not heading.formals:
            self.results[symbol(heading.name)] = Rational(printed)
        return first

    def is_excused(self, found: NumberFinding, step: Step) -> bool:
        """A number in another unit, or for other data, is not said to be wrong."""
        in_another_unit = is_a_change_of_unit(float(found.printed), found.computed, found.places)
        return not found.reproduced and (
            in_another_unit or step.cues.varies_the_data or self.is_doubtful
        )


class _ByValue:
    """The order of numbers."""

    def compare(self, a: Expr, b: Expr) -> int | None:
        gap = a - b
        return None if free_symbols(gap) else int(bool(gap > 0)) - int(bool(gap < 0))
