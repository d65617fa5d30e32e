"""Two other views of a model over a horizon: one cycle with given ends, and two cycles in a row."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from sympy import Expr, Symbol

from ramp_sym.model.dependence import rests_on
from ramp_sym.model.model import (
    Alternative,
    Choices,
    Condition,
    Definition,
    Level,
    Model,
    Option,
    Requirement,
    Stage,
    Variable,
)
from ramp_sym.proof.functions import Arbitrary, arbitrary, symbol
from ramp_sym.proof.order import Relation


@lru_cache(maxsize=32)
def cycle_of(model: Model) -> Model:
    """The model of what is left to decide once a cycle's ends are known: they are parameters."""
    assert model.horizon is not None
    length, start, end, *_ = model.horizon
    failure = "a cycle must lie within the horizon"
    inside = (Requirement(g, "a cycle", failure) for g in (start, end, end - start, length - end))
    return replace(
        model,
        decisions=tuple(d for d in model.decisions if d.symbol not in (start, end)),
        parameters=(*model.parameters, start, end),
        requirements=(*model.requirements, *inside),
    )


@dataclass(frozen=True)
class NextCycle:
    """Turns what is said of a cycle into the same of the one after it."""

    names: Mapping[str, str]

    def __call__(self, expr: Expr) -> Expr:
        if isinstance(expr, Symbol):
            return symbol(self.names[expr.name]) if expr.name in self.names else expr
        parts = tuple(map(self, expr.args))
        if isinstance(expr, Arbitrary) and expr.stem in self.names:
            return arbitrary(self.names[expr.stem], expr.order)(*parts)
        return expr if parts == expr.args else expr.func(*parts)

    def relation(self, relation: Relation) -> Relation:
        return Relation(self(relation.low), relation.operator, self(relation.high))

    def choices(self, choices: Choices) -> Choices:
        return tuple((_next_name(option), label) for option, label in choices)

    def conditions(self, conditions: tuple[Condition, ...]) -> tuple[Condition, ...]:
        return tuple(c._replace(relation=self.relation(c.relation)) for c in conditions)

    def variables(self, variables: tuple[Variable, ...]) -> tuple[Variable, ...]:
        return tuple(Variable(self(x), self(a), self(b), whole) for x, a, b, whole in variables)

    def definitions(self, definitions: tuple[Definition, ...]) -> tuple[Definition, ...]:
        own = (d for d in definitions if d.name in self.names)
        return tuple(d._replace(name=self.names[d.name], body=self(d.body)) for d in own)

    def level(self, level: Level) -> Level:
        stages = tuple(Stage(*map(self, stage)) for stage in level.stages)
        return Level(
            self.names[level.name], self(level.start), stages, self.conditions(level.given)
        )

    def option(self, option: Option) -> Option:
        alternatives = (
            Alternative(a.name, self.definitions(a.definitions), self.conditions(a.where))
            for a in option.alternatives
        )
        return Option(_next_name(option.name), tuple(alternatives))


def _next_name(name: str) -> str:
    """T_next for T, and t_1next for t1: each is set with one subscript."""
    indexed = re.fullmatch(r"([A-Za-z]+)(\d+)", name)
    return f"{indexed[1]}_{indexed[2]}next" if indexed else f"{name}_next"


def next_cycle(model: Model) -> NextCycle:
    """Each name that differs from cycle to cycle gets a new one. The start is this cycle's end."""
    start, end = model.ends
    own = {v.symbol.name for v in (*model.decisions, *model.unknowns)}
    own |= {level.name for level in model.levels}
    own |= {d.name for d in model.every_definition[len(model.definitions) :]}
    own |= {d.name for d in model.definitions if not own.isdisjoint(rests_on(model, [d.body]))}
    names, taken = {start.name: end.name}, set(model.names)
    for name in sorted(own - {start.name}):
        new = _next_name(name)
        while new in taken:
            new += "x"
        names[name] = new
        taken.add(new)
    return NextCycle(names)


@lru_cache(maxsize=32)
def pair_of(model: Model) -> Model:
    """Two cycles in a row. The objective's slope in their `joint` is the link between them."""
    assert model.horizon is not None
    later, end = next_cycle(model), model.horizon.end
    return replace(
        model,
        objective=model.objective + later(model.objective),
        decisions=(*model.decisions, *later.variables(model.decisions[1:])),
        unknowns=(*model.unknowns, *later.variables(model.unknowns)),
        options=(*model.options, *map(later.option, model.options)),
        levels=(*model.levels, *map(later.level, model.levels)),
        definitions=(*model.definitions, *later.definitions(model.definitions)),
        where=(*model.where, *later.conditions(model.where)),
        horizon=model.horizon._replace(end=later(end)),
        joint=end,
    )
