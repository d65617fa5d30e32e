"""The regions that meet where two points coincide.

On the tie itself a formula lacks the integrals that vanish there, and so their derivatives. A
derivative must therefore be taken in a region beside it.
"""

from collections.abc import Sequence
from dataclasses import replace

from sympy import Expr

from ramp_sym.audit.model_file.branch import RegionBranch
from ramp_sym.model.regions import Region, regions_of
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.order import Relation


def meeting_at(
    branch: RegionBranch, formula: Expr, stated: Sequence[Relation]
) -> tuple[list[Region], bool]:
    """The regions, and whether each is known to touch the branch, or only may.

    First come those that the `stated` inequalities pick, and then the one that owns the tie.
    """
    if not any(constraint.stated for constraint in branch.constraints):
        return [branch.region], True
    model, facts = branch.instance.model, branch.region.facts
    moving = {*model.continuous, *(unknown.symbol for unknown in model.unknowns)}

    def may_border(condition: Relation) -> bool:
        """No step in a continuous decision crosses a condition that holds none."""
        if moving.isdisjoint(free_symbols(condition.low - condition.high)):
            return facts.holds(condition) is not False
        return condition.operator != "=" and facts.compare(condition.low, condition.high) != 1

    def rank(side: Region) -> tuple[int, bool]:
        there = replace(branch, region=side)
        shown = sum(bool(there.holds(r)) for r in stated if r.operator != "=")
        return -shown, not all(map(facts.holds, side.conditions))

    regions = regions_of(branch.variant, (formula,))
    possible = [region for region in regions if all(map(may_border, region.conditions))]
    near = [g for g in possible if all(facts.holds(r) is not None for r in g.conditions)]
    return sorted(near or possible, key=rank), bool(near)
