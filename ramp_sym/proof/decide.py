"""Decide whether two formulas are equal: by proof, by counterexample, or not at all."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import islice
from random import Random

from sympy import Expr, Symbol

from ramp_sym.proof.algebra import variable
from ramp_sym.proof.budget import OutOfTime, check_time, time_left, time_limit
from ramp_sym.proof.counterexample import Comparison, compare
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point, Undefined
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.polynomial import ZERO, Poly, Unsupported
from ramp_sym.proof.quadrature import gauss

NO_POINT = "no point was found that meets the conditions"
_DRAWS = 600
_MANY_POINTS = 24
_SHARE_FOR_PROOF = 0.5  # of the time; a formula too large to reduce may still be plainly wrong
_VISIBLE = 1e-6  # a relative difference that double precision and a coarse rule can show


class Verdict(StrEnum):
    """What is known of a formula or a claim. Each member equals its lower-case name."""

    PROVED = "proved"
    REFUTED = "refuted"
    CONSISTENT = "consistent"
    UNDECIDED = "undecided"
    UNREADABLE = "unreadable"
    SKIPPED = "skipped"


@dataclass(frozen=True)
class Domain:
    """Where two formulas are meant to agree."""

    draw: Callable[[Random], Point | None]  # an admissible point, or None to draw again
    positive: frozenset[Symbol] = frozenset()
    known: tuple[tuple[Expr, Expr], ...] = ()  # values of arbitrary functions
    # An expression that is zero on the domain, and a symbol that it is linear in, with a
    # coefficient that is not zero. Drawn points satisfy it already.
    constraint: tuple[Expr, Symbol] | None = None

    def points(self) -> Iterator[Point]:
        """The same sequence on every run."""
        random = Random(2011)
        for _ in range(_DRAWS):
            check_time()
            if (point := self.draw(random)) is not None:
                yield point

    def normal_form(self) -> NormalForm:
        return NormalForm(self.positive, self.known)


@dataclass(frozen=True)
class Decision:
    verdict: Verdict
    reason: str = ""
    conditions: tuple[Expr, ...] = ()
    counterexample: Comparison | None = None


def _on_constraint(difference: Poly, form: NormalForm, slope: Expr, symbol: Symbol) -> Poly:
    """The difference with `symbol` eliminated, so that the constraint holds."""
    x = variable(symbol)
    groups = form(slope).collect(lambda g: x in g.free)
    coefficient, rest = groups.pop(((x, 1),), None), groups.pop((), ZERO)
    if coefficient is None or groups:
        raise Unsupported(f"the constraint is not linear in {symbol}")
    algebra = form.algebra
    conditions = dict(algebra.conditions)
    root = -rest * algebra.inverse(coefficient)
    algebra.conditions = conditions  # the domain vouches for this coefficient
    return algebra.substitute(difference, x, root)


def _reduces_to_zero(left: Expr, right: Expr, domain: Domain, form: NormalForm) -> bool:
    try:
        difference = form(left) - form(right)
        if form.is_zero(difference):
            return True
        if domain.constraint is None:
            return False
        return form.is_zero(_on_constraint(difference, form, *domain.constraint))
    except (Unsupported, RecursionError):
        return False


@dataclass(frozen=True)
class _Glance:
    """Both sides at one point in double precision. It guides the search and decides nothing."""

    point: Point
    gap: float | None = None  # the relative difference, if both sides have a value
    one_sided: bool = False
    undefined: bool = False
    trouble: str = ""


def _glance(left: Expr, right: Expr, point: Point, nodes: int = 12) -> _Glance:
    evaluate, values, troubles = Evaluator(point, gauss(nodes)), [], []
    for side in (left, right):
        try:
            values.append(evaluate(side))
        except Undefined as error:
            troubles.append(str(error))
        except NotEvaluable as error:
            return _Glance(point, trouble=str(error))
    if troubles:
        # A zero denominator is a single point, which the recorded conditions exclude.
        one_sided = bool(values) and troubles[0] != "a division by zero"
        return _Glance(point, None, one_sided, True, troubles[0])
    a, b = values
    return _Glance(point, abs(a - b) / (abs(a) + abs(b) or 1))


def _refutation(left: Expr, right: Expr, points: list[Point]) -> Decision | None:
    """A refutation; else agreement, if high precision was reached at any point."""
    outcome = None
    for point in points:
        try:
            comparison = compare(left, right, point)
        except (Undefined, NotEvaluable):
            continue
        if comparison.differ:
            return Decision(Verdict.REFUTED, counterexample=comparison)
        outcome = Decision(Verdict.CONSISTENT)
    return outcome


def _one_sided(glances: list[_Glance]) -> Decision | None:
    for glance in glances:
        if glance.one_sided:
            where = ", ".join(f"{name} = {float(v):g}" for name, v in _plain_values(glance.point))
            reason = f"only one side is defined at {where}: the other holds {glance.trouble}"
            return Decision(Verdict.UNDECIDED, reason)
    return None


def _plain_values(point: Point) -> list[tuple[Symbol, Expr]]:
    return [(name, value) for name, value in point.values.items() if value.is_Rational]


def _review_proof(left: Expr, right: Expr, domain: Domain, form: NormalForm) -> Decision:
    """A proof stands only if the formulas mean something, and numbers do not contradict it."""
    glances: list[_Glance] = []
    for point in islice(domain.points(), _MANY_POINTS):
        glances.append(_glance(left, right, point, nodes=6))
        if not form.algebra.partial and not glances[-1].undefined:
            break
    if not glances:
        return Decision(Verdict.UNDECIDED, NO_POINT)
    if all(glance.undefined for glance in glances):
        return Decision(Verdict.UNDECIDED, f"the formula holds {glances[0].trouble}")
    worst = max(glances, key=lambda glance: glance.gap or 0)
    if (worst.gap or 0) > 0.01 and (_glance(left, right, worst.point, nodes=32).gap or 0) > 0.01:
        outcome = _refutation(left, right, [worst.point])
        # Where a pole is possible, quadrature that fails to converge may mean divergence.
        if form.algebra.partial if outcome is None else outcome.verdict is Verdict.REFUTED:
            return Decision(Verdict.UNDECIDED, "the algebra and the quadrature disagree")
    return _one_sided(glances) or Decision(Verdict.PROVED, conditions=form.conditions)


def decide(left: Expr, right: Expr, domain: Domain) -> Decision:
    """Compare two formulas that hold no cases. A form that is not zero refutes nothing."""
    form = domain.normal_form()
    try:
        with time_limit(_SHARE_FOR_PROOF * time_left()):
            proved = _reduces_to_zero(left, right, domain, form)
    except OutOfTime:
        decision = _search(left, right, domain)
        if decision.verdict is Verdict.REFUTED:
            return decision
        raise
    return _review_proof(left, right, domain, form) if proved else _search(left, right, domain)


def _search(left: Expr, right: Expr, domain: Domain) -> Decision:
    """Look for a counterexample."""
    glances: list[_Glance] = []
    attempts = 0
    for point in islice(domain.points(), 2 * _MANY_POINTS):
        glances.append(_glance(left, right, point))
        if (glances[-1].gap or 0) > _VISIBLE and attempts < 3:
            attempts += 1
            outcome = _refutation(left, right, [point])
            if outcome and outcome.verdict is Verdict.REFUTED:
                return outcome
    if not glances:
        return Decision(Verdict.UNDECIDED, NO_POINT)
    valued = sorted((g for g in glances if g.gap is not None), key=lambda g: -(g.gap or 0))
    others = [g for g in glances if g.gap is None and not g.undefined]
    outcome = _refutation(left, right, [glance.point for glance in (valued + others)[:3]])
    if outcome and outcome.verdict is Verdict.REFUTED:
        return outcome
    if mismatch := _one_sided(glances):
        return mismatch
    if outcome and len(valued) >= _MANY_POINTS // 2:
        return Decision(Verdict.CONSISTENT, f"agrees at {len(valued)} points, with no proof")
    trouble = next((g.trouble for g in glances if g.trouble), "the quadrature does not converge")
    return Decision(Verdict.UNDECIDED, f"no proof, and no reliable value: {trouble}")
