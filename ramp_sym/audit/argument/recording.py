"""What a statement leaves in the ledger, once it has been judged."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from sympy import Symbol

from ramp_sym.audit.argument.chains import Chain
from ramp_sym.audit.argument.ledger import AS_IDENTITY, Condition, View
from ramp_sym.audit.argument.links import joined
from ramp_sym.audit.argument.shapes import unknowns_of
from ramp_sym.audit.manuscript import Equation
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.cases import has_switch
from ramp_sym.proof.order import Relation


def as_conditions(
    chain: Chain, left: Node, right: Node | None, views: Sequence[View] = ()
) -> list[Condition]:
    """That the sides are equal, or the one side 0, in each view in which that is another thing."""
    equation, found = (
        joined(chain.step.equation, (left, right or left), "="),
        dict[object, Condition](),
    )
    for view in views or chain.ledger.views:
        with suppress(Unreadable):
            statement = chain.ledger.statement(equation, view)
            first, second = map(statement.value, statement.formulas)
            residual = first - second if right else first
            uses = frozenset(used.heading.name for used in statement.uses if used.heading)
            unknowns = unknowns_of(chain.printed[0]) & free_symbols(residual)
            if free_symbols(residual) and not has_switch(residual):
                found.setdefault(residual, Condition(residual, equation.tag, unknowns, view, uses))
    return list(found.values())


def zero_conditions(chain: Chain, place: int) -> list[Condition]:
    """That the side at this place is 0: as corrected, and as printed."""
    found = as_conditions(chain, chain.sides[place], None)
    if chain.sides[place] is not chain.printed[place]:
        found += as_conditions(chain, chain.printed[place], None, [View.PRINTED])
    return found


def conclude(chain: Chain, unknowns: frozenset[Symbol] = frozenset()) -> None:
    """A first link that is no identity is a condition from now on."""
    attempt, found = chain.first, []
    if attempt and attempt.setting.is_example:
        return
    if not (attempt and attempt.is_settled and not attempt.setting.is_conditional):
        views = [attempt.setting.view] if attempt and attempt.is_settled else []
        found += as_conditions(chain, chain.sides[0], chain.sides[1], views)
    if attempt and attempt.slip:
        found += as_conditions(chain, chain.printed[0], chain.printed[1], [View.PRINTED])
    chain.ledger.conditions += (c._replace(unknowns=c.unknowns | unknowns) for c in found)


def define(chain: Chain, ranges: tuple[Relation, ...] = (), is_anew: bool = False) -> None:
    """The name on the left stands for the last formula that holds in general.

    Unless it is defined anew, a claim that holds in one view leaves the others as they were.
    """
    equation, forms = chain.step.equation, dict[View, Equation]()
    assert equation.heading is not None
    mark = replace(AS_IDENTITY, when=ranges) if ranges else None
    restates = chain.first is not None and not is_anew
    made: dict[Node, Equation] = {}
    for view in View:
        if side := chain.last_side(view) or (None if restates else chain.sides[1]):
            form = replace(joined(equation, (chain.sides[0], side), "="), mark=mark)
            forms[view] = made.setdefault(side, form)
    if forms:
        chain.ledger.define(forms, equation.tag)
