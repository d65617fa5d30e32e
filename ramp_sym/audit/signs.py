"""The sign that follows a formula, as in `… > 0`, which is a claim of its own."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from sympy import Expr, S, exp, factor_terms, together

from ramp_sym.audit.territory import Ground, Obligation, Territory
from ramp_sym.model.closed_form import closed_form
from ramp_sym.proof.counterexample import compare
from ramp_sym.proof.decide import NO_POINT, Decision, Domain, Verdict
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Undefined
from ramp_sym.proof.functions import calls_in

_POINTS = 48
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


def _tried(value: Expr, allowed: set[int], domain: Domain, is_zero: bool) -> Decision:
    count, seen = 0, set()
    for point in islice(domain.points(), _POINTS):
        with suppress(Undefined, NotEvaluable):
            number = Evaluator(point)(value)
            if not is_zero and int(number > 0) - int(number < 0) in allowed:
                count += 1
                seen.add(number > 0)
                continue
            found = compare(value, S.Zero, point)
            if is_zero or (found.differ and found.sign not in allowed):
                return Decision(Verdict.REFUTED, counterexample=found)
    if count >= _POINTS // 2 and len(seen) == 1:
        return Decision(Verdict.CONSISTENT, f"it holds at {count} points, with no proof")
    return Decision(Verdict.UNDECIDED, "neither a proof nor a counterexample was found")


def decide_sign(
    sign: str, territory: Territory[Any], obligations: Sequence[Obligation[Any]], is_right: bool
) -> tuple[Decision, Obligation[Any] | None]:
    """The verdict on the quantity's sign, and where it fails. `is_right` is said of the formula.

    An `= 0` is a condition to solve, so it is `skipped` unless no point can meet it.
    """
    allowed, verdicts, failure = ALLOWED[sign], [], None
    for obligation in obligations:
        formula = obligation.printed if is_right else obligation.expected
        for branch, ground in territory.grounds(obligation):
            value = branch.concrete(formula)
            possible = possible_signs(value, ground)
            if sign == "=" and 0 in possible:
                return Decision(Verdict.SKIPPED), None
            if next(ground.domain.points(), None) is None:
                if not (possible <= allowed or ground.may_be_empty or sign == "="):
                    verdicts.append(Decision(Verdict.UNDECIDED, NO_POINT))
            elif possible <= allowed:
                verdicts.append(Decision(Verdict.PROVED, "it follows from the signs of its parts"))
            elif failure is None:
                decision = _tried(value, allowed, ground.domain, possible == {0})
                verdicts.append(decision)
                if decision.verdict is Verdict.REFUTED:
                    failure = replace(obligation, branches=[branch])
    order = (Verdict.REFUTED, Verdict.UNDECIDED, Verdict.CONSISTENT, Verdict.PROVED)
    worst = min(verdicts, key=lambda d: order.index(d.verdict), default=None)
    return worst or Decision(Verdict.UNDECIDED, NO_POINT), failure
