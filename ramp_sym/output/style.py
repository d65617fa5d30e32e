"""How a model's formulas are set, from the part that each name plays in it."""

from collections.abc import Iterator
from functools import lru_cache

from sympy import Add, Expr, Mul, Symbol

from ramp_sym.model.limits import names_in
from ramp_sym.model.model import Model, t
from ramp_sym.notation.term_order import Style, is_negative
from ramp_sym.notation.typeset import Typesetter
from ramp_sym.output.formula import Vocabulary

_OF_INTEGRATION = ("x", "u", "v")


def _times(model: Model) -> tuple[str, ...]:
    """Fixed times first, then the ends of stages from the last to the first."""
    edges = [edge for level in model.levels for edge in reversed(level.edges) if edge.is_Symbol]
    edges.sort(key=lambda edge: edge not in model.parameters)
    usual = ["T"] if "T" in model.names else []
    free = (name for name in _OF_INTEGRATION if name not in model.names)
    return tuple(dict.fromkeys((*(edge.name for edge in edges), *usual, t.name, *free)))


def _physical(model: Model) -> set[str]:
    """The names that the levels and the functions of time are made of."""
    flows = [d.body for d in model.every_definition if d.variables]
    flows += [g for level in model.levels for stage in level.stages for g in stage]
    names = {name for flow in flows for name in names_in(flow)}
    return names.union(*(names_in(d.body) for d in model.every_definition if d.name in names))


def _costs(model: Model) -> tuple[str, ...]:
    """Prices and named costs: first what the objective adds, then what it takes away."""
    bodies = {d.name: d.body for d in model.every_definition if not d.variables}
    physical = _physical(model) | {v.symbol.name for v in (*model.decisions, *model.unknowns)}
    seen: set[str] = set()

    def walk(total: Expr, negative: bool, priced: bool) -> Iterator[tuple[bool, bool, str]]:
        for term in Add.make_args(total):
            taken = negative != is_negative(term)
            factors = [g for g in Mul.make_args(term) if not g.is_number]
            has_price = priced or sum(not g.is_Pow for g in factors) > 1
            for factor in factors:
                if factor.is_Add:
                    yield from walk(factor, taken, has_price)
                elif isinstance(factor, Symbol) and factor.name not in physical | seen:
                    seen.add(name := factor.name)
                    if name not in model.quantities or not (has_price or factor == model.objective):
                        yield taken, name in bodies, name
                    if name in bodies:
                        yield from walk(bodies[name], taken, has_price)

    places = {name: i for i, name in enumerate((*map(str, model.parameters), *bodies))}
    found = sorted(walk(model.objective, False, False), key=lambda e: (*e[:2], places.get(e[2], 0)))
    return tuple(name for _, _, name in found)


@lru_cache(maxsize=32)
def vocabulary_of(model: Model) -> Vocabulary:
    times = _times(model)
    moving = {v.symbol.name for v in (*model.decisions, *model.unknowns)}
    costs, flows = _costs(model), _physical(model)
    amounts = (name for name in model.quantities if name not in (*costs, *times, *flows))
    style = Style(
        costs=costs,
        times=(*times, *amounts),
        variables=frozenset({*moving, *(set(times) - model.names)}),
        names=model.names,
    )
    functions = {d.name for d in model.every_definition if d.variables}
    functions |= {*model.functions, *(level.name for level in model.levels)}
    numbers = model.names - functions | {t.name}
    return Vocabulary(Typesetter(style=style), numbers, frozenset(functions))
