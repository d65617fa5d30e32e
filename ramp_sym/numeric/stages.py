"""One cycle's part in Newton's method on a whole schedule.

The coordinates are the cycle's continuous decisions, its start and its end, each in units of its
own width. A limit of the region costs a quadratic penalty, which the search stiffens by turns.
"""

from contextlib import suppress
from fractions import Fraction
from functools import reduce
from operator import add

from sympy import Expr, Integral, Pow, Symbol

from ramp_sym.errors import InputError
from ramp_sym.numeric.formulas import Limit, RegionFormulas
from ramp_sym.numeric.graph import INFINITY, ONE, ZERO, Node, Routine, call, number, state
from ramp_sym.numeric.intervals import ROUNDING
from ramp_sym.numeric.jets import Jet, composed, pairs
from ramp_sym.proof.calculus import free_symbols, outermost, substitute
from ramp_sym.proof.functions import calls_in

_INSET = Fraction(1, 10**12)  # of the size of a limit's terms
# A penalty starts a little inside its limit, so that the cycle ends there. With a share of 0, for
# limits that leave no room, it also holds a cycle that is next to the limit.
_PACE, _STIFFNESS, _SHARE = (state("tuning", index) for index in range(3))
_HALF, _TINY = number(Fraction(1, 2)), number(Fraction(1, 10**100))


def _coordinate(value: Node, width: Node, size: int, index: int) -> Jet:
    return Jet.of(value, size, index).scaled(width).with_value(value)


def _by_age(expr: Expr, start: Symbol) -> Expr:
    """With each integral over the time since the start, if a rate such as Weibull's needs that.

    Differentiating (t - start)^k under its integral would make it diverge.
    """

    def is_of_age(base: Expr, x: Symbol) -> bool:
        return {x, start} <= free_symbols(base) and start not in free_symbols(
            base.subs(x, x + start)
        )

    def shifted(integral: Expr) -> Expr:
        body, x, low, high = outermost(integral)
        return Integral(within(substitute(body, {x: x + start})), (x, low - start, high - start))

    def within(part: Expr) -> Expr:
        if isinstance(part, Integral):
            return shifted(part)
        return part.func(*map(within, part.args)) if part.has(Integral) else part

    bases = [g.base for g in expr.atoms(Pow) if not g.exp.is_Integer]
    bases += [argument for call in calls_in(expr) for argument in call.args]
    variables = {x for integral in expr.atoms(Integral) for x in integral.variables}
    return within(expr) if any(is_of_age(g, x) for g in bases for x in variables) else expr


def _jet(formulas: RegionFormulas, general: Expr, jets: dict[Symbol, Jet], size: int) -> Jet:
    """Where a derivative cannot be formed, all are NaN, and the search does without them."""
    with suppress(InputError):
        aged = _by_age(general, formulas.model.given_ends[0])
        return composed(formulas.plain(aged), jets, size).with_value(formulas.plain(general)())
    unknown = INFINITY - INFINITY
    return Jet(formulas.plain(general)(), (unknown,) * size, (unknown,) * len(pairs(size)))


def _objective(formulas: RegionFormulas, jets: dict[Symbol, Jet], size: int) -> Jet:
    """A rate such as a discount factor moves with the ends, though with no decision."""
    variant, region = formulas.variant, formulas.region

    def total(formula: Expr) -> Jet:
        terms = (
            _jet(formulas, rate, jets, size) * _jet(formulas, amount, jets, size)
            for rate, amount in variant.parts(formula, region)
        )
        return reduce(add, terms)

    above, below = map(total, variant.quotient(formulas.model.objective, region))
    return (above / below).scaled(formulas.sign)


def _penalty(formulas: RegionFormulas, limit: Limit, margin: Jet) -> tuple[Jet, Node]:
    """With by how much the limit is missed."""
    size = reduce(add, (call("abs", d) for d in margin.gradient), _TINY)
    weight, inset = _STIFFNESS / (size * size), _SHARE * number(_INSET) * formulas.size(limit)
    short = -margin.value if limit.equal else inset - margin.value
    pull = weight * short
    jet = margin.scaled(-pull).bent(weight, margin.squared_gradient())
    nodes = jet.with_value(_HALF * pull * short).nodes
    if not limit.equal:  # one that does not pull may have an infinite slope
        reach = short + (ONE - _SHARE) * number(3 * _INSET) * formulas.size(limit)
        nodes = tuple(d if d == ZERO else call("choose", reach, d, ZERO) for d in nodes)
    count = len(margin.gradient)
    miss = call("greater", ZERO, (call("abs", short) if limit.equal else short) - inset)
    return Jet(nodes[0], nodes[1 : count + 1], nodes[count + 1 :]), miss


def _refuse_tied_ends(formulas: RegionFormulas) -> None:
    """No cycle of a grid would meet such an equality, so its optimum would go unseen."""
    for margin, equal, _, stated in formulas.limits:
        names = free_symbols(margin)
        is_tied = equal and not names & formulas.moving and names & {*formulas.model.given_ends}
        if is_tied and stated and stated.place:
            cause = (
                f"`{stated.text}` ties the ends of a cycle; give two inequalities with some room"
            )
            raise InputError(cause, place=stated.place)


def stage_of(formulas: RegionFormulas) -> Routine:
    """The penalised jet; the cost alone; by how much the limits are missed; the widths."""
    _refuse_tied_ends(formulas)
    model = formulas.model
    start, end = ends = model.given_ends
    ranges = (d.high - d.low for d in model.decisions if not d.whole)
    widths = [call("abs", formulas.value(g)) for g in ranges]
    named = list(zip((*model.continuous, *ends), (*widths, _PACE, _PACE), strict=True))
    size = len(named)
    jets = formulas.with_unknowns(
        {x: _coordinate(formulas.lower(x), width, size, i) for i, (x, width) in enumerate(named)}
    )
    guards = [g for g in formulas.limits if free_symbols(g.margin).isdisjoint(jets)]
    merit = cost = _objective(formulas, jets, size)
    missed = ZERO
    for limit in (Limit(end - start), *(g for g in formulas.limits if g not in guards)):
        jet, miss = _penalty(formulas, limit, _jet(formulas, limit.margin, jets, size))
        merit, missed = merit + jet, missed + miss
    height = -formulas.if_met(guards, -merit.value, ROUNDING)
    return Routine((height, *merit.nodes[1:], cost.value, missed, *widths), about=formulas.about)
