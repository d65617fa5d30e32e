"""The two values that an obligation compares, and the conditions on its point, from the tree."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from flint import acb, fmpq

from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.opinion import terms
from ramp_sym.audit.opinion.names import Reading
from ramp_sym.audit.opinion.place import Place
from ramp_sym.audit.opinion.terms import Condition, Term
from ramp_sym.audit.opinion.walker import Scope, difference
from ramp_sym.audit.territory import Obligation
from ramp_sym.model.model import t
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.proof.balls.arithmetic import effort, holds
from ramp_sym.proof.balls.precision import precision
from ramp_sym.proof.evaluate import NotEvaluable, Point
from ramp_sym.proof.functions import arbitrary, calls_in
from ramp_sym.proof.unevaluated import CUTOFF, is_unevaluated

_GUARD = 48  # bits of arithmetic beyond the aim of an integral
_EVALUATIONS = 300_000  # of integrands, for both sides


class Sides:
    """An obligation at one point. Raises `Undefined` and `NotEvaluable`, as its methods do.

    A number among `widened` is good to half a unit of its last digit. With `translated`, the
    text is set against the prover's reading of it.
    """

    def __init__(
        self,
        claim: Claim,
        obligation: Obligation[Any],
        point: Point,
        *,
        widened: Collection[Node] = (),
        translated: bool = False,
        seed: int = 0,
    ) -> None:
        self._claim, self._obligation = claim, obligation
        statement, branch, tangent = claim.statement, obligation.branch, None
        self._place = place = Place(point, branch, seed)
        if statement.is_ode and statement.role.level:
            level = arbitrary(statement.role.level)(t)
            tangent = branch.concrete(level), branch.concrete(obligation.expected)
        as_meant = claim.territory.as_meant
        self._reading = Reading(statement, place, as_meant, tangent, widened)
        self._pair = self._translation() if translated else self._claimed()
        literal = Reading(statement, place, tangent=tangent)
        self._required = literal.conditions(statement.trailing)
        self._excluded: list[list[Condition]] = []
        for row, above in _chosen_rows(statement.formulas, obligation.row.sides):
            self._required += literal.conditions(_when(row))
            if not _when(row):
                self._excluded += (literal.conditions(_when(other)) for other in above)

    def _claimed(self) -> tuple[Term, Term]:
        statement, obligation, text = self._claim.statement, self._obligation, self._reading.term
        nodes, side = obligation.row.sides, obligation.side
        if statement.is_condition and len(nodes) == 1:
            return text(nodes[0]), terms.constant(fmpq(0))
        if any(formula.has(CUTOFF) for formula in (obligation.printed, obligation.expected)):
            if side and statement.signs[side - 1 :][:1] not in (("=",), ("~",)):
                raise NotEvaluable("a sign may be lost on the way to ∞")
            text = self._reading.cut_off
        elif _has_lost_its_infinite_ends(self._claim):
            text = self._reading.cut_off
        if (x := self._claim.variable_of_integration) is not None:
            return self._reading.slope(nodes[side], x), self._reading.slope(nodes[side - 1], x)
        if statement.is_ode or statement.is_condition or statement.is_identity:
            return text(nodes[side]), text(nodes[side - 1])
        return text(nodes[side]), self._place.fixed(obligation.branch.concrete(obligation.expected))

    def _translation(self) -> tuple[Term, Term]:
        statement, nodes, text = (
            self._claim.statement,
            self._obligation.row.sides,
            self._reading.term,
        )

        def translated(node: Node) -> Term:
            formula = self._claim.territory.as_meant(statement.value(node))
            return self._place.modelled(formula, {}, Scope(statement))

        if statement.is_condition and len(nodes) == 2:
            return difference(*map(text, nodes)), difference(*map(translated, nodes))
        node = nodes[self._obligation.side]
        return text(node), translated(node)

    def values(self, bits: int) -> tuple[acb, acb]:
        """The printed side, and what it must equal. Integrals aim at so many bits."""
        with precision(bits + _GUARD), effort(bits, _EVALUATIONS):
            printed, other = (terms.ball(side.run({}, False)) for side in self._pair)
        return printed, other

    def is_admissible(self, bits: int) -> bool | None:
        """Whether the point meets the conditions of the row and of the equation."""
        with precision(bits + _GUARD), effort(bits, _EVALUATIONS):
            own = _all_hold(self._required)
            others = [_all_hold(conditions) for conditions in self._excluded]
        if own is False or True in others:
            return False
        return None if own is None or None in others else True


def _has_lost_its_infinite_ends(claim: Claim) -> bool:
    """Whether each ∞ ends an integral of an arbitrary function, and derivatives have left none."""
    stems = {call.stem for value in claim.values for call in calls_in(value)}
    if not stems or any(map(is_unevaluated, claim.values)):
        return False
    trees = (claim.statement.tree, *(used.tree for used in claim.statement.uses))
    nodes = [node for tree in trees for node in tree.walk()]
    integrals = (
        node
        for node in nodes
        if node.kind == "integral" and any(w.name in stems for n in node.walk() for w in n.words)
    )
    ends = {node for integral in integrals for end in integral.children[:2] for node in end.walk()}
    infinite = {node for node in nodes if node.kind == "infinity"}
    return bool(infinite) and infinite <= ends


def _all_hold(conditions: Sequence[Condition]) -> bool | None:
    """An equality holds by the making of the point, so a ball need only not deny it."""
    found = []
    for gap, relation in conditions:
        value = terms.ball(gap.run({}, False))
        if (truth := holds(value, relation)) is False:
            return False
        found.append(truth or (relation in ("=", "<=", ">=") and value.rad() < 2.0**-30))
    return True if all(found) else None


def _when(row: Node) -> Sequence[Node]:
    return row.children[1].children if len(row.children) > 1 else ()


def _chosen_rows(
    formulas: Sequence[Node], sides: Sequence[Node]
) -> Iterator[tuple[Node, Sequence[Node]]]:
    """Each row whose value has taken the place of its `cases` in the sides, with those above it."""
    kept = {node for side in sides for node in side.walk()}
    for cases in (node for side in formulas for node in side.walk() if node.kind == "cases"):
        for place, row in enumerate(cases.children if cases not in kept else ()):
            if not kept.isdisjoint(row.children[0].walk()):
                yield row, cases.children[:place]
