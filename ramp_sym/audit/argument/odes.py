"""Statements that are a differential equation, a boundary condition, or a solution."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from sympy import Expr

from ramp_sym.audit.argument.chains import Chain
from ramp_sym.audit.argument.differential import Boundary, Piece, ends_of, pieces_of
from ramp_sym.audit.argument.ledger import Condition, as_letter
from ramp_sym.audit.argument.links import Attempt, Link, joined
from ramp_sym.audit.argument.recording import as_conditions, define
from ramp_sym.audit.argument.refuting import settled
from ramp_sym.audit.argument.settings import Setting
from ramp_sym.audit.argument.shapes import CONSTANT, differentiated, names_in
from ramp_sym.audit.argument.slips import Expected
from ramp_sym.audit.argument.verdicts import Reading, Role
from ramp_sym.audit.definitions import Definition
from ramp_sym.audit.given import Given
from ramp_sym.audit.headings import Heading
from ramp_sym.audit.manuscript import Equation
from ramp_sym.audit.shapes import is_zero
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.elimination import vanishes
from ramp_sym.proof.functions import arbitrary, calls_in, symbol
from ramp_sym.proof.order import Relation


def _unsolved(name: str, x: Expr) -> Definition:
    return Definition((x,), arbitrary(name)(x))


def as_differential_equation(chain: Chain) -> Reading | None:
    """The derivative of a function with no formula; or, in t, one that its formula lacks."""
    ledger, step = chain.ledger, chain.step
    if (found := differentiated(step.equation.tree)) is None or ledger.constrains(found[0]):
        return None
    name, x = found
    if ledger.defines(name):
        is_of_time = x.name == "t" and not step.cues.differentiates and not is_zero(chain.sides[1])
        if not is_of_time or len(chain.sides) > 2 or chain.attempts(1)[1][-1].holds:
            return None
    given = Given(values={name: _unsolved(name, x), x.name: as_letter(x.name)})
    equation = joined(step.equation, chain.sides[:2], "=")
    statement = ledger.statement(equation, given=given)
    left, right = map(statement.value, statement.formulas)
    pieces = list(pieces_of(name, x, left - right, statement.conditions, equation))
    chain.differentials.add(pieces)
    ledger.functions |= {name}
    ledger.forget(name)
    for low, high in (piece.ends for piece in pieces if len(piece.ends) == 2):
        ledger.bound(Relation(low, "<=", high), equation.tag)
    return Reading(chain, Role.PREMISE)


def _may_be_a_boundary(chain: Chain, pieces: list[Piece]) -> bool:
    """I(T) = 0 may, but I(t) = 0 and g(y) = 2 may not; nor may a value of what is solved."""
    heading = chain.step.equation.heading
    if heading and heading.formals is not None:
        if {*heading.formals} <= {*"txyz", *(piece.variable.name for piece in pieces)}:
            return False
        is_a_zero = is_zero(chain.sides[1]) and not chain.ledger.defines(heading.name)
        if not (is_a_zero or chain.differentials.of(heading.name)):
            return False
    return not pieces or any(piece.solution is None for piece in pieces)


def as_boundary_condition(chain: Chain) -> Reading | None:
    """Values of functions that have no formula yet, as in I_2(t_1) = I_3(t_1) = 0."""
    equation, differentials = chain.step.equation, chain.differentials
    pieces = [piece for name in names_in(equation.tree) for piece in differentials.of(name)]
    if not _may_be_a_boundary(chain, pieces) or any(
        map(chain.ledger.defines, _solved_by_now(chain))
    ):
        return None
    unknown = {piece.name: _unsolved(piece.name, piece.variable) for piece in pieces}
    with suppress(Unreadable):
        statement = chain.ledger.statement(equation, given=Given(values=unknown))
        values = [statement.value(side) for side in statement.chain.children]
        calls = frozenset().union(*map(calls_in, values))
        is_at_points = not any(call.has(piece.variable) for call in calls for piece in pieces)
        are_plain = all(not calls_in(v) or not calls.isdisjoint((v, -v)) for v in values)
        if calls and is_at_points and are_plain:
            pairs = dict.fromkeys((*pairwise(values), *((v, values[-1]) for v in values[:-1])))
            differentials.boundaries += (Boundary(a - b, equation) for a, b in pairs)
            return Reading(chain, Role.PREMISE)
    return None


def _solved_by_now(chain: Chain) -> list[str]:
    """The functions in it that have a formula on each of their ranges, if all of them do."""
    names = names_in(chain.step.equation.tree) & chain.ledger.functions
    is_whole = all(len(chain.differentials.of(name)) == 1 for name in names)
    return [*names] if is_whole and all(map(chain.ledger.defines, names)) else []


def _solutions(chain: Chain, pieces: list[Piece]) -> Iterator[tuple[Setting, list[Piece]]]:
    def setting(formula: Expr, tags: tuple[str, ...]) -> Setting:
        value = Definition((pieces[0].variable,), formula)
        return Setting(Given(values={pieces[0].name: value}), tags=tags)

    found = [(piece, chain.differentials.solutions(piece)) for piece in pieces]
    if len(pieces) == 1 or not any(node.kind == "cases" for node in chain.sides[1].walk()):
        yield from ((setting(*solution), [piece]) for piece, own in found for solution in own)
    elif all(own for _, own in found):
        rows = [(own[0].formula, piece.relations) for piece, own in found]
        yield setting(Cases.of(rows), sum((own[0].tags for _, own in found), ())), pieces


def _note_solved(chain: Chain, pieces: list[Piece], value: Expr) -> None:
    formulas = [formula for formula, _ in value.rows] if len(pieces) > 1 else [value]
    for piece, formula in zip(pieces, formulas, strict=False):
        piece.solution = formula
        for residual, tag in chain.differentials.surplus(piece):
            if free_symbols(residual) and not vanishes(residual):
                chain.ledger.conditions.append(Condition(residual, tag))


def _again(chain: Chain, equation: Equation) -> tuple[Link, Attempt]:
    """An earlier equation, now that its function has a formula."""
    left, *_, right = equation.tree.children[0].children
    link = Link(
        chain.ledger, replace(chain.step, equation=equation), left, "=", right, chain.seconds
    )
    return link, settled(link, link.attempts([Setting(tags=(equation.tag,))]), Expected.PREMISE)


def _has_a_constant(chain: Chain, piece: Piece) -> bool:
    """One of integration: a letter such as C that is new to the equation and its conditions."""
    equations = (piece.equation, *chain.differentials.conditions_on(piece.name))
    new = names_in(chain.sides[1]).difference(*(names_in(equation.tree) for equation in equations))
    return any(CONSTANT.fullmatch(name) and not chain.ledger.defines(name) for name in new)


def _put_in(chain: Chain, piece: Piece, is_general: bool = False) -> None:
    """Where no solution could be derived, the author's is put into the equation."""
    define(chain)
    conditions = chain.differentials.conditions_on(piece.name)
    for equation in conditions if is_general else ():
        other = replace(chain, step=replace(chain.step, equation=equation), judged=[])
        chain.ledger.conditions += as_conditions(other, other.sides[0], other.sides[-1])
    conditions = [] if is_general else conditions
    found = [_again(chain, equation) for equation in (piece.equation, *conditions)]
    link, attempt = next((pair for pair in found if not pair[1].holds), found[0])
    note = "it was put into its equation" + ("" if conditions else ", with no boundary condition")
    chain.accept(1, link, replace(attempt, outcome=attempt.outcome.noting(note)))
    chain.follow(2)


def as_solution(chain: Chain, heading: Heading) -> Reading | None:
    every, formals = chain.differentials.of(heading.name), heading.formals or ()
    if not every or len(formals) > 1:
        return None
    x = formals[0] if formals else every[0].variable.name
    if x != every[0].variable.name and (x not in names_in(chain.sides[1]) or x not in "stuxz"):
        return None
    equation = replace(chain.step.equation, heading=Heading(heading.name, (x,)))
    chain.step = replace(chain.step, equation=equation)
    ends = ends_of(chain.ledger.statement(equation).conditions, symbol(x))
    own = [piece for piece in every if (piece.low, piece.high) == ends]
    own = own or sorted(every, key=lambda piece: piece.solution is not None)
    is_general = _has_a_constant(chain, own[0])
    if is_general or not (options := list(_solutions(chain, own))):
        _put_in(chain, own[0], is_general)
        return Reading(chain, Role.CLAIM)
    is_new_case = chain.ledger.defines(heading.name) and own[0].solution is not None
    attempt = chain.claim(
        [setting for setting, _ in options], Expected.LIKELY if is_new_case else Expected.CLAIM
    )
    assert attempt is not None
    chain.follow(2)
    value = attempt.setting.given.values.get(heading.name)
    pieces = next((p for s, p in options if s.given.values[heading.name] is value), own[:1])
    has_no_range = len(every) > len(pieces) and not equation.tree.children[1:]
    define(chain, pieces[0].relations if has_no_range else (), is_anew=True)
    if value and attempt.is_settled:
        _note_solved(chain, pieces, value.body)
    return Reading(chain, Role.CLAIM)
