"""How large a model may be. Each limit is checked before the work that it bounds."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from sympy import Expr, Integral, Sum, Symbol, Tuple

from ramp_sym.errors import InputError, located
from ramp_sym.model.model import Definition, Model
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.functions import Arbitrary, arbitrary, calls_in

MOST_CONTINUOUS = 6
MOST_WHOLE = 3
MOST_ALTERNATIVES = 64  # of all options together
MOST_REGIONS = 400
MOST_CYCLES = 1000
MOST_STAGES = 20  # of one level
MOST_TERMS = 100_000  # of a sum, with those inside it
DEEPEST_BINDERS = 5  # integrals and sums inside one another
MOST_ENTRIES = 200  # in one table or list
DEEPEST_DEFINITION = 30  # how many definitions may rest on one another
LARGEST_UNFOLDED = 10_000  # names, numbers and operations, with every definition put in


def at_most(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(f"more than the limit of {limit:,} {things}")


def names_in(expr: Expr) -> set[str]:
    """The numbers and functions that a formula names."""
    return {s.name for s in free_symbols(expr)} | {call.stem for call in calls_in(expr)}


def _uses(definition: Definition) -> set[str]:
    return names_in(definition.body) - {variable.name for variable in definition.variables}


class _Sizes:
    """The size that a formula would have with the definitions put in, found without doing so."""

    def __init__(self, model: Model, definitions: Mapping[str, Definition]) -> None:
        self.definitions = definitions
        self.levels = {level.name: level for level in model.levels}
        self._known: dict[tuple[str, tuple[int, ...]], int] = {}

    def __call__(self, expr: Expr, variables: Mapping[Symbol, int]) -> int:
        if expr in variables:
            return variables[expr]
        parts = tuple(self(part, variables) for part in expr.args)
        if expr.is_Symbol or isinstance(expr, Arbitrary):
            name, order = (expr.name, 0) if expr.is_Symbol else (expr.stem, expr.order)
            size = self._named(name, parts) * 4**order
        elif expr.is_Pow and expr.exp.is_Integer:  # repeated squaring grows as a product does
            size = parts[0] * min(abs(int(expr.exp)), 2) + 1
        else:
            size = sum(parts) + 1
        at_most(size, LARGEST_UNFOLDED, "symbols and operations, once its definitions are put in")
        return size

    def _named(self, name: str, arguments: tuple[int, ...]) -> int:
        key = name, arguments
        if key not in self._known:
            self._known[key] = 1 + sum(arguments)  # what a level counts for in its own equation
            if definition := self.definitions.get(name):
                variables = dict(zip(definition.variables, arguments, strict=True))
                self._known[key] = self(definition.body, variables)
            elif level := self.levels.get(name):
                self._known[key] += sum(self(part, {}) for stage in level.stages for part in stage)
        return self._known[key]


def _nesting(expr: Expr, known: Mapping[str, int]) -> int:
    """How deeply integrals and sums nest, given that for each function."""
    depths = [_nesting(part, known) for part in expr.args]
    if isinstance(expr, Integral | Sum):
        depths[0] += len(expr.limits)
    depth = max([*depths, known.get(expr.stem, 0) if isinstance(expr, Arbitrary) else 0])
    at_most(depth, DEEPEST_BINDERS, "integrals and sums inside one another")
    return depth


def check_definitions(model: Model) -> None:
    """Refuse definitions that go in a circle, or that would unfold past the limits."""
    for choices in model.every_choice():
        chosen = (d for _, a in model.alternatives(choices) for d in a.definitions)
        definitions = {d.name: d for d in (*model.definitions, *chosen)}
        uses = {name: sorted(_uses(d) & definitions.keys()) for name, d in definitions.items()}
        try:
            ordered = list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            first, *others, _ = reversed(error.args[1])
            through = f", through {', '.join(others[:5])}" if others else ""
            cause = f"{first} is defined by itself{through}"
            raise InputError(cause, place=definitions[first].place) from None
        depths: dict[str, int] = {}
        for name in ordered:
            depths[name] = 1 + max((depths[used] for used in uses[name]), default=0)
            with located(place=definitions[name].place):
                at_most(depths[name], DEEPEST_DEFINITION, "definitions that rest on one another")
        size, nestings = _Sizes(model, definitions), dict[str, int]()
        for definition in (definitions[name] for name in ordered):
            with located(place=definition.place):
                size(definition.body, dict.fromkeys(definition.variables, 1))
                nestings[definition.name] = _nesting(definition.body, nestings)
        where = (*model.where, *(c for _, a in model.alternatives(choices) for c in a.where))
        with located(place="[model]"):
            for formula in (model.objective, *(c.relation.low - c.relation.high for c in where)):
                size(formula, {})
                _nesting(formula, nestings)
        for level in model.levels:
            with located(place=f"[levels.{level.name}]"):
                size(arbitrary(level.name)(level.start), {})
                for low, _, high in (condition.relation for condition in level.given):
                    size(low - high, {})
        for x, low, high, _ in (*model.decisions, *model.unknowns):
            with located(place=f"the range of {x}"):
                size(Tuple(low, high), {})
