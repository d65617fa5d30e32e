"""A region of one continuous decision as an interval, with bounds that a bisection can use."""

from fractions import Fraction
from typing import NamedTuple

from sympy import Add, Expr, Max, Min, S, Symbol

from ramp_sym.model.model import t
from ramp_sym.model.slope import Part
from ramp_sym.numeric.enclosures import Enclosures
from ramp_sym.numeric.formulas import Limit, RegionFormulas
from ramp_sym.numeric.graph import INFINITY, Kind, Node, Routine, call, extreme
from ramp_sym.numeric.signs import Signs
from ramp_sym.proof.calculus import differentiate, free_symbols, substitute
from ramp_sym.proof.functions import Arbitrary
from ramp_sym.proof.integrals import constants_outside
from ramp_sym.proof.linear import Facts

ROUNDING = Fraction(1, 10**14)


class Curve(NamedTuple):
    """A function whose sign the search follows."""

    probe: Routine  # its values at a and at b; bounds on it between them; bounds on its derivative
    step: Routine  # its value and its derivative
    is_bounded: bool  # whether the derivative has bounds that narrow with the range


class Interval(NamedTuple):
    span: Routine  # its ends; then the upper and lower end of the intervals that it joins up with
    curves: tuple[Curve, ...]  # the curved limits, and last a function with the slope's sign


def _curve(
    formulas: RegionFormulas, x: Symbol, value: Expr, derivative: Expr, divisor: Expr = S.One
) -> Curve:
    """Where `divisor` may pass through 0, the curve gets no bounds."""
    enclose = Enclosures(Signs(formulas.facts, x), formulas.lower)
    bend = enclose(derivative)
    is_bounded = not enclose.unbounded
    ends = [*enclose(value)[:2], *bend[:2]]
    if (below := enclose(divisor)).sign is None:
        through = -(below.low * below.high)
        ends = [
            call("choose", through, far, end)
            for far, end in zip([-INFINITY, INFINITY] * 2, ends, strict=True)
        ]
    bounds = (enclose.at_a(value), enclose.at_b(value), *ends)
    return Curve(
        Routine(bounds, ("a", "b"), Kind.PROBE, formulas.about),
        Routine((formulas.lower(value), formulas.lower(derivative)), about=formulas.about),
        is_bounded,
    )


def _is_required_nonnegative(flow: Expr, formulas: RegionFormulas) -> bool:
    """Whether a requirement on the parameters keeps this value of a rate from being negative."""
    if not isinstance(flow, Arbitrary):
        return flow == 1
    variant, facts = formulas.variant, formulas.facts
    rate, time = variant.specialise(flow), variant.specialise(flow.args[0])

    def is_before(end: Expr) -> bool:
        if isinstance(end, Min | Max):
            return (all if isinstance(end, Min) else any)(map(is_before, end.args))
        return facts.shows_nonnegative(end - time)

    return any(
        facts.shows_nonnegative(time - span[0]) and is_before(span[1])
        for margin, *_, span in formulas.model.requirements
        if span and margin.xreplace({t: time}) == rate
    )


def slope_forms(formulas: RegionFormulas, x: Symbol) -> tuple[tuple[Expr, Expr], tuple[Expr, Expr]]:
    """The numerator's slope and curvature; and a shorter pair with the same sign of the slope."""
    variant, region = formulas.variant, formulas.region
    above, _ = variant.quotient(formulas.model.objective, region)
    slope = variant.slope(above, x, region)

    def prepared(parts: tuple[Part, ...]) -> tuple[Expr, Expr]:
        """A sum of costs and its derivative, cost by cost, as that keeps the bounds tight."""
        own = [(variant.specialise(rate), formulas.with_functions(g)) for rate, g in parts]
        return (
            Add(*(rate * formulas.stable(g) for rate, g in own)),
            Add(*(rate * formulas.stable(differentiate(g, x)) for rate, g in own)),
        )

    (bracket, bend), (rest, rest_bend) = prepared(slope.inside), prepared(slope.outside)
    flow, growth = prepared(((S.One, slope.flow),))
    whole = flow * bracket + rest, growth * bracket + flow * bend + rest_bend
    droppable = not slope.outside and _is_required_nonnegative(slope.flow, formulas)
    return whole, (bracket, bend) if droppable else whole


def _slope_sign(formulas: RegionFormulas, x: Symbol) -> tuple[Expr, Expr, Expr]:
    """A function with the sign of the objective's slope, its derivative, and the denominator."""
    variant, region = formulas.variant, formulas.region
    above, below = variant.quotient(formulas.model.objective, region)
    (first, second), short = slope_forms(formulas, x)
    if below == 1:
        return *short, S.One
    # For N/L this is N'·L - N·L'. Its derivative N''·L - N·L'' has no N where L is linear.
    total = Add(
        *(variant.specialise(r) * formulas.stable(g) for r, g in variant.parts(above, region))
    )
    length = constants_outside(variant.general(below, region))
    growth = differentiate(length, x)
    length, growth, bend = map(formulas.stable, (length, growth, differentiate(growth, x)))
    return first * length - total * growth, second * length - total * bend, length


def tightest(ends: list[Expr], facts: Facts, side: int) -> list[Expr]:
    """Without the ends that another is known to lie beyond, on the given side."""
    kept = list(dict.fromkeys(ends))
    for end in list(kept):
        if any(other != end and facts.compare(other, end) in (side, 0) for other in kept):
            kept.remove(end)
    return kept


def _ends(
    formulas: RegionFormulas, limits: list[Limit], x: Symbol, facts: Facts
) -> tuple[Node, Node]:
    """The range of x that linear limits leave."""
    certain: dict[int, list[Expr]] = {1: [], -1: []}
    lows, highs = [], []
    for limit in limits:
        slope, offset = differentiate(limit.margin, x), substitute(limit.margin, {x: S.Zero})
        for side in (1, -1) if limit.equal else (1,):
            if slope.is_Rational:
                certain[side if slope > 0 else -side].append(-offset / slope)
                continue
            # The parameters tell which end this is. With a slope of 0 it is all or nothing.
            rise, height = formulas.node(side * slope), formulas.node(side * offset)
            flat = call("choose", -height, -INFINITY, INFINITY)
            lows.append(call("choose", rise, -height / rise, -INFINITY))
            highs.append(
                call("choose", -rise, -height / rise, call("choose", rise, INFINITY, flat))
            )
    lows[:0] = map(formulas.node, tightest(certain[1], facts, 1))
    highs[:0] = map(formulas.node, tightest(certain[-1], facts, -1))
    return extreme("greater", lows), extreme("lesser", highs)


def joins_up(regions: list[RegionFormulas]) -> bool:
    """Whether the intervals follow one another, with the objective continuous across them."""
    (x,) = regions[0].model.continuous
    return len({formulas.region.constraints for formulas in regions}) == 1 and all(
        differentiate(limit.margin, x).is_Rational and not formulas.jumps
        for formulas in regions
        for limit in formulas.limits
    )


def interval_of(formulas: RegionFormulas, joined: bool) -> Interval:
    (x,) = formulas.model.continuous
    guards = [limit for limit in formulas.limits if x not in free_symbols(limit.margin)]
    flat = [g for g in formulas.limits if g not in guards and formulas.is_linear(g, x)]
    facts = formulas.always.assuming(guard.relation for guard in guards)
    low, high = _ends(formulas, flat, x, facts)
    bottom = top = -INFINITY
    if joined:
        bottom, top = _ends(formulas, [limit for limit in flat if limit.stated], x, facts)
    span = Routine(
        (low, formulas.if_met(guards, high, ROUNDING), top, bottom), about=formulas.about
    )
    curves = []
    for limit in (g for g in formulas.limits if g not in guards and g not in flat):
        derivative = differentiate(constants_outside(limit.margin), x)
        curve = _curve(formulas, x, formulas.stable(limit.margin), formulas.stable(derivative))
        curves.append(curve._replace(is_bounded=curve.is_bounded and not limit.equal))
    sign = -1 if formulas.model.maximise else 1
    value, derivative, divisor = _slope_sign(formulas, x)
    return Interval(span, (*curves, _curve(formulas, x, sign * value, sign * derivative, divisor)))
