"""The parts of a stated range that are inside no region: its ends, and what lies past a level."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from sympy import Expr

from ramp_sym.audit.marks import Mark
from ramp_sym.audit.model_file.branch import RegionBranch
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.subject import Kind
from ramp_sym.audit.territory import Obligation, Row, Side
from ramp_sym.model.model import Model
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.decide import Decision, Verdict
from ramp_sym.proof.order import Relation
from ramp_sym.proof.resolution import Unresolved

if TYPE_CHECKING:
    from ramp_sym.audit.model_file.territory import Regions


def _words(relation: Relation) -> str:
    return Mark("", when=(relation,)).conditions


def _may_leap(model: Model) -> bool:
    stages = [stage for level in model.levels for stage in level.stages]
    formulas = (model.objective, *(d.body for d in model.every_definition))
    limited = (a for choices in model.every_choice() for _, a in model.alternatives(choices))
    return (
        any(stage.jump != 0 for stage in stages)
        or any(formula.has(Cases) for formula in formulas)
        or any(alternative.where for alternative in limited)
    )


def _included_ends(claim: Claim, row: Row) -> Iterator[Relation]:
    closed = (r for r in (*claim.relations, *row.relations) if r.operator == "<=")
    left_over = (r for relations in row.unless for r in relations if r.operator == "<")
    return (r._replace(operator="=") for r in dict.fromkeys((*closed, *left_over)))


def _at_end(
    regions: Regions, claim: Claim, row: Row, end: Relation
) -> list[Obligation[RegionBranch]]:
    """Where two alternatives meet, the formula need only be that of its own."""
    earlier = claim.rows[: claim.rows.index(row)]
    found = [
        obligation
        for obligation in regions.comparisons(row, claim.sides(row.sides), end)
        if obligation.branch.points.first is not None
        and not any(other.covers(obligation.branch) for other in earlier)
    ]
    own = {b.choices for o in claim.obligations if o.row == row for b in o.branches}
    return [obligation for obligation in found if obligation.branch.choices in own] or found


def wrong_end(
    regions: Regions, claim: Claim
) -> tuple[Decision, Obligation[RegionBranch] | None] | None:
    """A range that includes a point at which the quantity has the value of the other side."""
    kind = regions.role.kind
    if kind not in (Kind.VALUE, Kind.FUNCTION) or claim.statement.is_ode or regions.is_stationary:
        return None
    for row in claim.rows if _may_leap(regions.model) else ():
        for end in _included_ends(claim, row):
            with suppress(Unresolved):
                for obligation in _at_end(regions, claim, row, end):
                    if (decision := regions.decide(obligation)).verdict is not Verdict.REFUTED:
                        continue
                    reason = f"its range includes {_words(end)}, where the model has another value"
                    if kind is Kind.FUNCTION:  # authors differ on the value at a jump in time
                        return Decision(Verdict.UNDECIDED, reason), None
                    return replace(decision, reason=reason), obligation
    return None


def _bounds(relations: Sequence[Relation], x: Expr, above: bool) -> bool:
    """Whether one of the relations limits x on that side."""
    for low, operator, high in relations:
        rate = (low - high).diff(x)
        if rate != 0 and (operator == "=" or rate.could_extract_minus_sign() != above):
            return True
    return False


def _is_stated(regions: Regions, claim: Claim, row: Row, limit: Relation) -> bool:
    """Whether the text speaks of what lies past this limit. An open end stops at it."""
    margin, when = limit.low - limit.high, claim.mark.when
    for x in (x for x in regions.variables if x in free_symbols(margin)):
        is_range = _bounds(when, x, True) and _bounds(when, x, False)
        stated = (*row.relations, *claim.statement.conditions, *(when if is_range else ()))
        if _bounds(stated, x, above=not margin.diff(x).could_extract_minus_sign()):
            return True
    branches = (o.branch for o in regions.comparisons(row, claim.sides(row.sides)[:1]))
    inside = (b for b in branches if not any(b.holds(end) for end in regions.frame_ends))
    return len(claim.rows) > 1 and next(inside, None) is None


def _fails_past(regions: Regions, row: Row, sides: Sequence[Side], limit: Relation) -> bool:
    past = Relation(limit.high, "<", limit.low)
    for obligation in regions.comparisons(row, sides, past, framed=False):
        branch = obligation.branch
        if not (branch.is_thin or branch.has_no_interior):
            difference = obligation.printed - obligation.expected
            if not branch.vanishes(difference if branch.level else branch.concrete(difference)):
                return True
    return False


def idle_rows(regions: Regions, claim: Claim) -> str:
    """A note on the rows of `cases` whose conditions no point meets."""
    idle = [
        str(number)
        for number, row in enumerate(claim.rows if claim.rows[1:] else (), start=1)
        if not any(regions.comparisons(row, claim.sides(row.sides)[:1], framed=False))
    ]
    return f"no point meets row {', '.join(idle)} of the cases, which is unchecked" if idle else ""


def past_the_frame(regions: Regions, claim: Claim) -> Decision | None:
    """What to say of a range that goes past a level's stages, or below 0 for a function.

    The model's level is 0 there, but an author may mean a backlog or the next cycle.
    """
    name, note = regions.role.level, None
    scope = f"the stages of {name}" if name else "the range of the function"
    is_one_value = name is not None and regions.formula.args[0] not in regions.variables
    for row in claim.rows:
        for limit in regions.frame:
            is_stated = _is_stated(regions, claim, row, limit)
            if not (is_stated or is_one_value):
                continue
            if not _fails_past(regions, row, claim.sides(row.sides), limit):
                continue
            if is_stated:
                past = _words(Relation(limit.high, "<", limit.low))
                reason = f"it holds within {scope}, but is stated for {past} too"
                return Decision(Verdict.UNDECIDED, reason)
            note = Decision(Verdict.PROVED, f"it is checked within {scope}: {_words(limit)}")
    return note
