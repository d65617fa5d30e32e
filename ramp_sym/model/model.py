"""A model as data: what a model file states, with no value and no derived formula."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple, TypeAlias

from sympy import Expr, Symbol

from ramp_sym.errors import InputError, shorten, suggestion
from ramp_sym.notation.model_formula import TIME
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.order import Relation

t = symbol(TIME)
OBJECTIVE, COUNT = "objective", "count"
Choices: TypeAlias = tuple[tuple[str, str], ...]  # (option, alternative), in the model's order


class Variable(NamedTuple):
    """A decision, or an unknown that a condition fixes."""

    symbol: Symbol
    low: Expr
    high: Expr
    whole: bool = False


class Definition(NamedTuple):
    """A named quantity, or a function if it has variables."""

    name: str
    variables: tuple[Symbol, ...]
    body: Expr
    place: str = ""
    letters: tuple[str, ...] = ()  # the file's own for the variables, which may hide its names


class Condition(NamedTuple):
    relation: Relation
    text: str  # as the file has it
    place: str = ""


class Requirement(NamedTuple):
    """`margin` must not be negative: anywhere, or for every t between the ends of `span`."""

    margin: Expr
    about: str
    failure: str
    strict: bool = False
    span: tuple[Expr, Expr] | None = None


class Alternative(NamedTuple):
    name: str
    definitions: tuple[Definition, ...]
    where: tuple[Condition, ...]


class Option(NamedTuple):
    name: str
    alternatives: tuple[Alternative, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(alternative.name for alternative in self.alternatives)


class Stage(NamedTuple):
    """`change` is the level's derivative in t, and `jump` is added to it at `until`."""

    until: Expr
    change: Expr
    jump: Expr


class Level(NamedTuple):
    name: str
    start: Expr
    stages: tuple[Stage, ...]
    given: tuple[Condition, ...]

    @property
    def edges(self) -> tuple[Expr, ...]:
        return (self.start, *(stage.until for stage in self.stages))


class Horizon(NamedTuple):
    """From `fewest` to `most` cycles fill the `length`. `start` and `end` name one cycle's ends."""

    length: Expr  # in the parameters
    start: Symbol
    end: Symbol
    fewest: int
    most: int


@dataclass(frozen=True)
class Model:
    """In its formulas a name is `symbol(name)`, and a function or a level `arbitrary(name)`."""

    maximise: bool
    objective: Expr
    decisions: tuple[Variable, ...]
    unknowns: tuple[Variable, ...]
    options: tuple[Option, ...]
    levels: tuple[Level, ...]
    definitions: tuple[Definition, ...]
    functions: tuple[str, ...]  # these stay arbitrary where they are not defined
    where: tuple[Condition, ...]
    parameters: tuple[Symbol, ...]
    negative: frozenset[Symbol] = frozenset()  # the parameters that are below 0
    requirements: tuple[Requirement, ...] = ()  # what the parameters must meet
    horizon: Horizon | None = None  # with one, the first two decisions are the ends of a cycle
    joint: Symbol | None = None  # between the two cycles, where `pair_of` has made it a pair

    def __hash__(self) -> int:
        return hash((self.objective, self.definitions, self.parameters))

    @cached_property
    def continuous(self) -> tuple[Symbol, ...]:
        """The decisions that derivatives are taken in."""
        return tuple(d.symbol for d in self.decisions if not d.whole)

    @property
    def ends(self) -> tuple[Symbol, ...]:
        """Of a cycle, if there is a horizon."""
        return (self.horizon.start, self.horizon.end) if self.horizon else ()

    @property
    def stationary(self) -> tuple[Symbol, ...]:
        """The decisions whose slopes vanish at an inner optimum. An end has a neighbour too."""
        return tuple(x for x in self.continuous if x not in self.ends)

    @property
    def given_ends(self) -> tuple[Symbol, ...]:
        """The `ends`, where `cycle_of` has made them parameters."""
        return tuple(end for end in self.ends if end in self.parameters)

    @cached_property
    def quantities(self) -> tuple[str, ...]:
        """The names in [define] that are numbers."""
        return tuple(d.name for d in self.definitions if not d.variables)

    @cached_property
    def every_definition(self) -> tuple[Definition, ...]:
        """Those of the options too."""
        chosen = (d for o in self.options for a in o.alternatives for d in a.definitions)
        return (*self.definitions, *chosen)

    @cached_property
    def names(self) -> frozenset[str]:
        """Every name that has a meaning in the model."""
        variables = (v.symbol.name for v in (*self.decisions, *self.unknowns))
        named = [d.name for d in self.every_definition] + [level.name for level in self.levels]
        return frozenset({*variables, *named, *self.functions, *(p.name for p in self.parameters)})

    @property
    def undefined_functions(self) -> tuple[str, ...]:
        defined = {definition.name for definition in self.every_definition}
        return tuple(name for name in self.functions if name not in defined)

    def every_choice(self) -> Iterator[Choices]:
        """Each way to pick one alternative of every option."""
        return product(*([(o.name, name) for name in o.names] for o in self.options))

    def choices(self, chosen: Mapping[str, str]) -> Choices:
        """Some options' alternatives, checked and in the model's order."""
        options = {option.name: option.names for option in self.options}
        for name, alternative in chosen.items():
            if name not in options:
                hint = suggestion(name, options) or f"; it has {', '.join(options) or 'none'}"
                raise InputError(f"the model has no option {shorten(name)}{hint}")
            if alternative not in options[name]:
                listed = " or ".join(options[name])
                raise InputError(f"{name} takes {listed}, not {shorten(str(alternative))}")
        return tuple((name, chosen[name]) for name in options if name in chosen)

    def alternatives(self, choices: Choices) -> Iterator[tuple[Option, Alternative]]:
        chosen = dict(choices)
        for option in self.options:
            yield from (
                (option, a) for a in option.alternatives if chosen.get(option.name) == a.name
            )
