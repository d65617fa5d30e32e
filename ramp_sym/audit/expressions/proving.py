"""The finding on whether two expressions are equal."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from sympy import Symbol, latex, nan, zoo
from sympy.core.assumptions import check_assumptions

from ramp_sym.audit.difference import difference, plain_difference
from ramp_sym.audit.equations import ALGEBRA_FAILURES, Outcome, discharge, within_limits
from ramp_sym.audit.expressions.splitting import Case, without_cases
from ramp_sym.audit.expressions.translation import UNEQUAL, Translation
from ramp_sym.audit.findings import EquationFinding
from ramp_sym.audit.mark_reading import listed
from ramp_sym.audit.marks import IDENTITY
from ramp_sym.audit.orders import Ordered, Orders, free_points
from ramp_sym.audit.sampling import Sampler
from ramp_sym.audit.territory import Obligation, Row, Side
from ramp_sym.audit.witness import counterexample
from ramp_sym.errors import InputError
from ramp_sym.proof.budget import OutOfTime, time_limit
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.decide import NO_POINT, Decision, Verdict
from ramp_sym.proof.evaluate import Evaluator
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.order import Relation
from ramp_sym.proof.polynomial import Unsupported
from ramp_sym.proof.resolution import Unresolved, resolve

_ROUNDING_OF_FLOATS = 1e-12


@dataclass(frozen=True)
class _DeclaredSampler(Sampler):
    """Its points meet all that the user's symbols declare, such as that one is even."""

    originals: Mapping[Symbol, Symbol] = field(default_factory=dict)
    unequal: Sequence[Relation] = ()

    def admits(self, evaluate: Evaluator) -> bool:
        values = evaluate.point.values
        declared = ((values[s], o) for s, o in self.originals.items() if s in values)
        return all(check_assumptions(value, original) for value, original in declared) and all(
            abs(evaluate(r.low - r.high)) > _ROUNDING_OF_FLOATS for r in self.unequal
        )


class _Cases(Orders):
    """The orders of the points in each case of an identity."""

    def __init__(self, whole: Case, originals: Mapping[Symbol, Symbol]) -> None:
        super().__init__((), ())
        self.originals = originals
        self.cases = {o: case for case in without_cases(whole) for o in _obligations(case)}

    def sampler(self, obligation: Obligation[Ordered]) -> Sampler:
        plain, case = super().sampler(obligation), self.cases[obligation]
        others = (free_symbols(g) for r in (*case.relations, *case.values) for g in r[::2])
        symbols = plain.symbols.union(*others)
        whole = {s for s in symbols if self.originals.get(s, s).is_integer}
        fixed = {**(plain.fixed or {}), **{r.low: r.high for r in case.values}}
        wider = replace(plain, symbols=symbols, fixed=fixed, whole=plain.whole | whole)
        unequal = [r for r in case.relations if r.operator == UNEQUAL]
        return _DeclaredSampler(**vars(wider), originals=self.originals, unequal=unequal)

    def decide(self, obligation: Obligation[Ordered]) -> Decision:
        decision = super().decide(obligation)
        with suppress(Unsupported):
            excess = obligation.printed - obligation.expected
            if decision.reason == NO_POINT and NormalForm().vanishes(excess):
                return Decision(Verdict.SKIPPED)
        return decision

    def shown(self, name: Symbol) -> bool:
        return True


def _obligations(case: Case) -> list[Obligation[Ordered]]:
    left, right = case.left, case.right
    if case.values and (left.has(nan, zoo) or right.has(nan, zoo)):
        return []  # a denominator is 0 here, which the conditions of a proof exclude
    with suppress(Unresolved):  # an order of single points may settle what this does not
        left, right = resolve(left, case.facts), resolve(right, case.facts)
    relations = tuple(r for r in case.relations if r.operator != UNEQUAL)
    orders = Orders(free_points((left, right), relations), relations)
    return orders.obligations([(Row(()), [Side(0, left, right)])])


def _assumptions(assume: Any) -> list[Any]:
    entries = assume if isinstance(assume, list | tuple | set | frozenset) else [assume]
    parts = (listed(entry) if isinstance(entry, str) else [entry] for entry in entries)
    return [part for group in parts for part in group if part is not None and part != ""]


class _Identity:
    def __init__(self, left: Any, right: Any, assumptions: Sequence[Any]) -> None:
        self.left, self.right, self.assumptions = left, right, assumptions

    @cached_property
    def translation(self) -> Translation:
        return Translation((self.left, self.right, *self.assumptions))

    @cached_property
    def territory(self) -> _Cases:
        translation = self.translation
        left = translation.expression(self.left, "left")
        right = translation.expression(self.right, "right")
        relations = [r for entry in self.assumptions for r in translation.relations(entry)]
        relations += translation.signs([left, right, *(g for r in relations for g in r[::2])])
        return _Cases(Case(left, right, tuple(relations)), translation.originals)

    def judge(self) -> Outcome:
        return discharge(self.territory, list(self.territory.cases), [Row(())])


def prove_equal(left: Any, right: Any, assume: Any, seconds: float) -> EquationFinding:
    """In its counterexample, `printed` is the left side and `derived` the right."""
    if not seconds > 0:
        raise InputError("the time limit must be positive")
    identity = _Identity(left, right, _assumptions(assume))
    outcome = within_limits(identity.judge, seconds)
    decision, failure = outcome.decision, outcome.failure
    finding = EquationFinding(
        "", "", 0, decision.verdict, IDENTITY, reason=decision.reason, typeset=latex
    )
    if failure is None or (found := decision.counterexample) is None:
        conditions = tuple(identity.translation.back(c) for c in decision.conditions)
        return replace(finding, conditions=conditions)
    if identity.translation.has_floats and found.is_within(_ROUNDING_OF_FLOATS):
        reason = "the sides differ by no more than their floats may be rounded"
        return replace(finding, verdict=Verdict.UNDECIDED, reason=reason)
    excess = plain_difference(failure)
    with suppress(OutOfTime, *ALGEBRA_FAILURES), time_limit(seconds / 4):
        excess = difference(identity.territory, failure)
    example = counterexample(decision, failure, identity.territory)
    shown = None if excess is None else identity.translation.back(excess)
    return replace(finding, difference=shown, counterexample=example)
