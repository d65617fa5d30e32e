"""The sign that follows a formula, as in `… > 0`, which is a claim of its own."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from sympy import Expr, S, exp, factor_terms, together

from ramp_sym.audit.extent import decide_everywhere
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.sign_evidence import BY_PARTS, Decided, at_random_points, certified, worst_of
from ramp_sym.audit.territory import Ground, Obligation
from ramp_sym.model.closed_form import closed_form
from ramp_sym.proof.decide import NO_POINT, Decision, Verdict
from ramp_sym.proof.functions import calls_in
from ramp_sym.proof.order import Relation

ALLOWED = {">": {1}, ">=": {0, 1}, "<": {-1}, "<=": {-1, 0}, "!=": {-1, 1}, "=": {0}}
_ANY = frozenset({-1, 0, 1})
Signs = frozenset[int]


class _Signs:
    """The signs that a formula can take on a branch, from those of its parts."""

    def __init__(self, ground: Ground) -> None:
        self.facts, self.strict = ground.facts, ground.strict

    def __call__(self, expr: Expr) -> Signs:
        if expr.is_Rational:
            return frozenset({(expr.p > 0) - (expr.p < 0)})
        if expr in self.strict:
            return frozenset({self.strict[expr]})
        if isinstance(expr, exp) or expr.is_NumberSymbol:
            return frozenset({1})
        signs = self._of_parts(expr)
        for sign in (1, -1) if len(signs) > 1 else ():
            if self.facts.shows_nonnegative(sign * expr):
                signs &= {sign} if self.facts.shows_positive(sign * expr) else {sign, 0}
        return signs or _ANY

    def _of_parts(self, expr: Expr) -> Signs:
        if expr.is_Mul:
            signs = frozenset({1})
            for part in map(self, expr.args):
                signs = frozenset(a * b for a in signs for b in part)
            return signs
        if expr.is_Add:
            parts = [self(term) for term in expr.args]
            for sign in (1, -1):
                if all(part <= {sign, 0} for part in parts):
                    return frozenset({sign} if {sign} in parts else {sign, 0})
        if expr.is_Pow:
            base = self(expr.base) - ({0} if expr.exp.is_negative else set())
            if expr.exp.is_even:
                return frozenset(map(abs, base))
            if expr.exp.is_odd or base <= {0, 1}:
                return base
        return _ANY


def _forms(value: Expr, ground: Ground) -> Iterator[Expr]:
    yield value
    if not calls_in(value):
        yield factor_terms(together(closed_form(value, ground.domain.positive)))


def possible_signs(value: Expr, ground: Ground) -> Signs:
    """Each form of the value may rule a sign out."""
    if ground.vanishes(value):
        return frozenset({0})
    return _ANY.intersection(*map(_Signs(ground), _forms(value, ground)))


def _by_certificate(value: Expr, allowed: set[int], ground: Ground) -> Decision | None:
    relations = [
        *ground.facts.relations,
        *(Relation(S.Zero, "<", sign * x) for x, sign in ground.strict.items()),
        *(Relation(S.Zero, "<=", x) for x in sorted(ground.facts.nonnegative, key=str)),
    ]
    return certified(value, allowed, relations)


def _on_a_branch(sign: str, value: Expr, possible: Signs, ground: Ground) -> Decision | None:
    """None if it has no point, and may be empty or would have the sign."""
    allowed = ALLOWED[sign]
    if next(ground.domain.points(), None) is None:
        is_idle = possible <= allowed or ground.may_be_empty or sign == "="
        return None if is_idle else Decision(Verdict.UNDECIDED, NO_POINT)
    if possible <= allowed:
        return Decision(Verdict.PROVED, BY_PARTS)
    found = at_random_points(value, S.Zero, allowed, ground.domain, is_zero=possible == {0})
    if found.verdict is Verdict.REFUTED:
        return found
    return _by_certificate(value, allowed, ground) or found


def decide_sign(sign: str, claim: Claim, is_right: bool) -> Decided:
    """The verdict on the quantity's sign, and where it fails. `is_right` is said of the formula.

    An `= 0` is a condition to solve, so it is `skipped` unless no point can meet it.
    """

    def formula(obligation: Obligation[Any]) -> Expr:
        return obligation.printed if is_right else obligation.expected

    if sign != "=" and not claim.territory.has_model:
        return decide_everywhere(claim, lambda o: (formula(o), S.Zero), ALLOWED[sign])
    decisions: list[Decision] = []
    refutation: Decided | None = None
    for obligation in claim.obligations:
        for branch, ground in claim.territory.grounds(obligation):
            value = branch.concrete(formula(obligation))
            possible = possible_signs(value, ground)
            if sign == "=" and 0 in possible:
                return Decision(Verdict.SKIPPED), None
            if refutation is None and (decision := _on_a_branch(sign, value, possible, ground)):
                decisions.append(decision)
                if decision.verdict is Verdict.REFUTED:
                    refutation = decision, replace(obligation, branches=[branch])
    return refutation or (worst_of(decisions), None)
