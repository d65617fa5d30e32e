"""Which parameters and decisions the parts of a model rest on."""

from collections.abc import Iterable, Iterator

from sympy import Abs, Expr, Integral, Max, Min

from ramp_sym.errors import InputError
from ramp_sym.model.limits import names_in
from ramp_sym.model.model import Model, Requirement
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.functions import calls_in


def rests_on(model: Model, formulas: Iterable[Expr]) -> set[str]:
    """The names in the formulas and, through the definitions, behind them. Levels stay shut."""
    found: set[str] = set()
    pending = {name for formula in formulas for name in names_in(formula)}
    while pending:
        found |= pending
        bodies = (d.body for d in model.every_definition if d.name in pending)
        pending = {name for body in bodies for name in names_in(body)} - found
    return found


def _formulas(model: Model) -> Iterator[tuple[Expr, str]]:
    """Every formula, with its place."""
    yield model.objective, "[model]"
    yield from ((d.body, d.place) for d in model.every_definition)
    chosen = (c for o in model.options for a in o.alternatives for c in a.where)
    for condition in (*model.where, *chosen, *(c for level in model.levels for c in level.given)):
        yield from ((side, condition.place) for side in condition.relation[::2])
    for level in model.levels:
        yield from ((part, f"[levels.{level.name}]") for stage in level.stages for part in stage)


def _points(model: Model) -> Iterator[Expr]:
    """What may be compared when the regions are listed."""
    levels = {level.name for level in model.levels}
    yield from (end for v in (*model.decisions, *model.unknowns) for end in (v.low, v.high))
    yield from (edge for level in model.levels for edge in level.edges)
    for formula, _ in _formulas(model):
        yield from (end for g in formula.atoms(Integral) for limit in g.limits for end in limit[1:])
        yield from formula.atoms(Min, Max, Abs)
        yield from (
            side for g in formula.atoms(Cases) for _, w in g.rows for r in w for side in r[::2]
        )
        yield from (call.args[0] for call in calls_in(formula) if call.stem in levels)


def sign_requirements(model: Model) -> Iterator[Requirement]:
    """A parameter that places a point keeps its sign, which spares the regions of the other."""
    placing = rests_on(model, _points(model))
    for parameter in (p for p in model.parameters if p.name in placing):
        margin, other = (
            (-parameter, "positive") if parameter in model.negative else (parameter, "negative")
        )
        yield Requirement(margin, parameter.name, f"{parameter} must not be {other}")


def check_dependence(model: Model) -> None:
    """Refuse a range that rests on something that is not known by then."""
    whole = [d.symbol.name for d in model.decisions if d.whole]
    moving = {x.name for x in model.continuous} | {u.symbol.name for u in model.unknowns}
    moving |= {level.name for level in model.levels}
    for index, (x, low, high, is_whole) in enumerate(model.decisions):
        earlier = {d.symbol.name for d in model.decisions[:index] if d.whole or not is_whole}
        allowed = earlier if is_whole else earlier | set(whole)
        if late := sorted(rests_on(model, (low, high)) & ({*moving, *whole} - allowed)):
            kind = "earlier whole decisions" if is_whole else "earlier decisions"
            cause = f"the range may use parameters and {kind}, not {late[0]}; state that in `where`"
            raise InputError(cause, place=f"[decide] {x}")
    for x, low, high, _ in model.unknowns:
        if x.name in rests_on(model, (low, high)):
            raise InputError(f"the range of {x} rests on {x} itself", place=f"[find] {x}")
