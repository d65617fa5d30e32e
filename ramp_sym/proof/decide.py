"""Decide whether two formulas are equal: by proof, by counterexample, or not at all."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import chain, islice
from random import Random

from sympy import Expr, S, Symbol

from ramp_sym.proof.algebra import variable
from ramp_sym.proof.budget import OutOfTime, check_time, time_left, time_limit
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.conditions import first_broken, have_values, merged
from ramp_sym.proof.convergence import Divergent, Proviso, provisos
from ramp_sym.proof.counterexample import Comparison, compare
from ramp_sym.proof.evaluate import NO_BOUND, Evaluator, NotEvaluable, Point, Undefined
from ramp_sym.proof.functions import Arbitrary
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.polynomial import ZERO, Poly, Unsupported
from ramp_sym.proof.quadrature import Rule, gauss, tanh_sinh
from ramp_sym.proof.unevaluated import CUTOFF

Sides = tuple[Expr, Expr]
NO_POINT = "no point was found that meets the conditions"
_CONVERGENT = "each integral to ∞ is taken to converge, uniformly in its parameters"
_BEYOND_LINEARITY = "an integral to ∞ of an arbitrary function can only be split and added up"
_DRAWS = 600
_MANY_POINTS = 24
_IN_FULL = 3  # points at which the sides are compared beyond the digits of a float
_ATTEMPTS = 4  # points at which balls may find no value, before they are given up
_SHARE_FOR_PROOF = 0.5  # of the time; a formula too large to reduce may still be plainly wrong
_VISIBLE = 1e-6  # a relative difference that double precision and a coarse rule can show


class Verdict(StrEnum):
    """What is known of a formula or a claim. Each member equals its lower-case name."""

    PROVED = "proved"
    REFUTED = "refuted"
    APPROXIMATE = "approximate"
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
    provided: tuple[Expr, ...] = ()  # conditions that each point meets, and each proof lists

    def points(self) -> Iterator[Point]:
        """The same sequence on every run."""
        first, random, draws = self._first
        if first is not None:
            yield first
            yield from (point for point, _ in self._drawn(copy(random), draws))

    @cached_property
    def _first(self) -> tuple[Point | None, Random, int]:
        """Most callers need only this point. The others go on from the state after it."""
        random = Random(2011)
        point, draws = next(self._drawn(random, _DRAWS), (None, 0))
        return point, random, draws

    def _drawn(self, random: Random, draws: int) -> Iterator[tuple[Point, int]]:
        """Each with the number of draws that are left."""
        for left in reversed(range(draws)):
            check_time()
            point = self.draw(random)
            if point is not None and first_broken(self.provided, point) is None:
                yield point, left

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

    @property
    def rank(self) -> tuple[bool, bool, float]:
        """Low where a counterexample is likely."""
        return self.undefined, self.gap is None, -(self.gap or 0)


def _glance(left: Expr, right: Expr, point: Point, rule: Rule | None = None) -> _Glance:
    evaluate, values, troubles = Evaluator(point, rule), [], []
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
    if not (a or b):  # perhaps only for want of exponents
        return _Glance(point, trouble=NO_BOUND)
    return _Glance(point, abs(a - b) / (abs(a) + abs(b)))


def _compared(left: Expr, right: Expr, point: Point, briefly: bool = False) -> Comparison | None:
    try:
        return compare(left, right, point, briefly)
    except (Undefined, NotEvaluable):
        return None


def _one_sided(glances: list[_Glance]) -> Decision | None:
    for glance in glances:
        if glance.one_sided:
            where = ", ".join(f"{name} = {float(v):g}" for name, v in _plain_values(glance.point))
            place = f" at {where}" if where else ""
            reason = f"only one side is defined{place}: the other holds {glance.trouble}"
            return Decision(Verdict.UNDECIDED, reason)
    return None


def _plain_values(point: Point) -> list[tuple[Symbol, Expr]]:
    return [(name, value) for name, value in point.values.items() if value.is_Rational]


def _with_provisos(glance: _Glance, sides: Sides, needs: Sequence[Sequence[Proviso]]) -> _Glance:
    """A side whose provisos fail has no value, whatever a quadrature rule makes of it."""
    broken = [first_broken([p.condition for p in own], glance.point) for own in needs]
    if all(condition is None for condition in broken):
        return glance
    trouble = next(
        f"an integral or a sum that needs {_in_words([c])}" for c in broken if c is not None
    )
    rest = [side for side, condition in zip(sides, broken, strict=True) if condition is None]
    one_sided = bool(rest) and not _glance(rest[0], S.One, glance.point, gauss(6)).undefined
    return _Glance(glance.point, None, one_sided, True, trouble)


def _review_proof(left: Expr, right: Expr, domain: Domain, form: NormalForm) -> Decision:
    """A proof stands if its conditions can be met, and numbers do not contradict it."""
    sides = left, right
    try:
        needs = [provisos(side, domain.positive) for side in sides]
    except Divergent as error:
        return Decision(Verdict.UNDECIDED, f"the formula holds {error}")
    on_limits = [[p for p in own if not p.variables] for own in needs]
    on_ranges = [p for own in needs for p in own if p.variables]
    conditions = merged(form.conditions, [p.condition for own in on_limits for p in own], form)
    conditions = merged(domain.provided, conditions, form) if domain.provided else conditions
    glances: list[_Glance] = []
    is_met, attempts = False, 0
    for point in islice(domain.points(), _MANY_POINTS):
        glances.append(_with_provisos(_glance(left, right, point, gauss(6)), sides, on_limits))
        if not (is_met or glances[-1].undefined) and first_broken(conditions, point) is None:
            attempts += 1
            is_met = not on_ranges or (attempts <= _ATTEMPTS and have_values(sides, point))
        if is_met and not (form.algebra.partial or any(needs)):
            break
    if not glances:
        return Decision(Verdict.UNDECIDED, NO_POINT)
    if all(glance.undefined for glance in glances):
        return Decision(Verdict.UNDECIDED, f"the formula holds {glances[0].trouble}")
    if mismatch := _one_sided(glances):
        return mismatch
    # With no symbol left, the values that were found have proved the condition.
    has_symbols = any(free_symbols(side) or side.has(Arbitrary) for side in sides)
    listed = (*conditions, *dict.fromkeys(p.condition for p in on_ranges))
    if not is_met:
        return Decision(Verdict.UNDECIDED, f"no point was found where {_in_words(listed)}")
    if _is_contradicted(left, right, glances, form.algebra.partial):
        return Decision(Verdict.UNDECIDED, "the algebra and the quadrature disagree")
    if not (on_ranges and has_symbols):
        return Decision(Verdict.PROVED, conditions=conditions)
    names = sorted({name.name for p in on_ranges for _, name in p.variables})
    note = f"a condition on {' or '.join(names)} must hold over the whole range"
    return Decision(Verdict.PROVED, note, listed)


def _in_words(conditions: Sequence[Expr]) -> str:
    return " and ".join(f"{c.lhs} {c.rel_op} 0" for c in conditions)


def _is_contradicted(left: Expr, right: Expr, glances: list[_Glance], may_diverge: bool) -> bool:
    worst = max(glances, key=lambda glance: glance.gap or 0)
    finer = (_glance(left, right, worst.point, rule) for rule in (gauss(32), tanh_sinh(4)))
    if any((glance.gap or 0) <= 0.01 for glance in chain([worst], finer)):
        return False
    found = _compared(left, right, worst.point, briefly=True)
    return may_diverge if found is None else found.differ


def decide(left: Expr, right: Expr, domain: Domain) -> Decision:
    """Compare two formulas that hold no cases. A form that is not zero refutes nothing."""
    decision = _as_written(left, right, domain)
    if CUTOFF not in free_symbols(left) | free_symbols(right):
        return decision
    if decision.verdict is not Verdict.PROVED:
        return Decision(Verdict.UNDECIDED, _BEYOND_LINEARITY)
    conditions = tuple(c for c in decision.conditions if CUTOFF not in free_symbols(c.lhs))
    if any(c.lhs.has(CUTOFF) and c not in domain.provided for c in decision.conditions):
        return Decision(Verdict.UNDECIDED, _BEYOND_LINEARITY)
    return Decision(
        Verdict.PROVED, "; ".join(filter(None, (_CONVERGENT, decision.reason))), conditions
    )


def _as_written(left: Expr, right: Expr, domain: Domain) -> Decision:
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
    """Look for a counterexample: first where the guide sees one, last where it sees nothing."""
    glances: list[_Glance] = []
    tried: dict[int, Comparison | None] = {}

    def refutes(index: int, briefly: bool) -> bool:
        found = tried[index] = _compared(left, right, glances[index].point, briefly)
        return found is not None and found.differ

    def refutation(index: int) -> Decision:
        return Decision(Verdict.REFUTED, counterexample=tried[index])

    for index, point in enumerate(islice(domain.points(), 2 * _MANY_POINTS)):
        glances.append(_glance(left, right, point))
        if (glances[index].gap or 0) > _VISIBLE and len(tried) < _IN_FULL and refutes(index, True):
            return refutation(index)
    if not glances:
        return Decision(Verdict.UNDECIDED, NO_POINT)
    ranked = sorted(range(len(glances)), key=lambda index: glances[index].rank)
    agreeing = {i for i in ranked if (gap := glances[i].gap) is not None and gap <= _VISIBLE}
    in_full = failures = 0
    for index in ranked:
        is_settled = index in agreeing or tried.get(index) is not None
        if failures >= _ATTEMPTS or (in_full >= _IN_FULL and is_settled):
            continue
        if tried.get(index, True) is not None and refutes(index, briefly=in_full >= _IN_FULL):
            return refutation(index)
        if tried[index] is not None:
            in_full += 1
        elif not glances[index].undefined:
            failures += 1
        if in_full >= _MANY_POINTS // 2:
            break
    if mismatch := _one_sided(glances):
        return mismatch
    agreeing |= {index for index, found in tried.items() if found is not None}
    if in_full and len(agreeing) >= _MANY_POINTS // 2:
        return Decision(Verdict.CONSISTENT, f"agrees at {len(agreeing)} points, with no proof")
    trouble = next((g.trouble for g in glances if g.trouble), NO_BOUND)
    return Decision(Verdict.UNDECIDED, f"no proof, and no reliable value: {trouble}")
