"""The two kinds of evidence on a sign: a certificate, and the values at points."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from sympy import Expr, Integral, Sum

from ramp_sym.audit.territory import Obligation
from ramp_sym.model.closed_form import closed_form
from ramp_sym.proof.conditions import without_implied
from ramp_sym.proof.convergence import Divergent, provisos
from ramp_sym.proof.counterexample import Comparison, compare
from ramp_sym.proof.decide import NO_POINT, Decision, Domain, Verdict
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point, Undefined
from ramp_sym.proof.order import Relation
from ramp_sym.proof.positivity.region import Region, needs
from ramp_sym.proof.roots import Root

Decided = tuple[Decision, Obligation[Any] | None]  # and where it fails
BY_PARTS = "it follows from the signs of its parts"
_NO_EVIDENCE = "neither a proof nor a counterexample was found"
_POINTS = 48


def _reason(certificates: Sequence[str]) -> str:
    if not certificates:
        return BY_PARTS
    *first, last = certificates
    return f"it follows from {', '.join(first)}{', and ' if first else ''}{last}"


def joined(proofs: Sequence[Decision]) -> Decision:
    """One proof, from those on each branch."""
    reasons = dict.fromkeys(proof.reason for proof in proofs if proof.reason != BY_PARTS)
    conditions = without_implied(c for proof in proofs for c in proof.conditions)
    return Decision(Verdict.PROVED, "; ".join(reasons) or BY_PARTS, conditions)


def worst_of(decisions: Sequence[Decision]) -> Decision:
    """The verdict on all branches, if none is refuted."""
    for verdict in (Verdict.UNDECIDED, Verdict.CONSISTENT):
        for decision in decisions:
            if decision.verdict is verdict:
                return decision
    return joined(decisions) if decisions else Decision(Verdict.UNDECIDED, NO_POINT)


def certified(
    value: Expr, allowed: Collection[int], relations: Sequence[Relation]
) -> Decision | None:
    """A proof that the sign is one of these wherever the relations hold, boundaries included."""
    if value.has(Root):
        return None
    positive = frozenset(x for low, s, x in relations if (low, s) == (0, "<") and x.is_Symbol)

    def forms() -> Iterator[Expr]:
        yield value
        if value.has(Integral, Sum) and (closed := closed_form(value, positive)) != value:
            yield closed

    def holds(condition: Expr) -> bool:
        signs = {1} if condition.rel_op == ">" else {-1, 1}
        return Region(condition.lhs, relations).prove(frozenset(signs)) is not None

    with suppress(Divergent):
        to_converge = provisos(value, positive)
        for form in forms():
            proof = Region(form, relations).prove(frozenset(allowed))
            if proof is None:
                continue
            # A closed form that divides by a rate says nothing where that is 0.
            conditions = [c for c in proof.conditions if c.rel_op != "!=" or not holds(c)]
            if {*conditions} <= {*needs(value)}:
                conditions += [
                    p.condition for p in to_converge if p.variables or not holds(p.condition)
                ]
                how = ("the closed form",) if form is not value else ()
                reason = _reason((*how, *proof.certificates))
                return Decision(Verdict.PROVED, reason, without_implied(conditions))
    return None


def compared(left: Expr, right: Expr, point: Point) -> Comparison | None:
    with suppress(Undefined, NotEvaluable):
        return compare(left, right, point)
    return None


def at_random_points(
    left: Expr, right: Expr, allowed: Collection[int], domain: Domain, is_zero: bool = False
) -> Decision:
    """What points say of the sign of left - right. With `is_zero`, it is known to be 0."""
    count, seen = 0, set()
    for point in islice(domain.points(), _POINTS):
        with suppress(Undefined, NotEvaluable):
            evaluate = Evaluator(point)
            number = evaluate(left) - evaluate(right)
            if not is_zero and int(number > 0) - int(number < 0) in allowed:
                count += 1
                seen.add(number > 0)
                continue
            found = compare(left, right, point)
            if is_zero or (found.differ and found.sign not in allowed):
                return Decision(Verdict.REFUTED, counterexample=found)
    if count >= _POINTS // 2 and len(seen) == 1:
        return Decision(Verdict.CONSISTENT, f"it holds at {count} points, with no proof")
    return Decision(Verdict.UNDECIDED, _NO_EVIDENCE)
