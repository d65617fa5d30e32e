"""What a grid needs so as not to step over a narrow peak, nor over an integral that gave up."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

import sympy
from sympy import Dummy, Expr, Pow, Symbol, Tuple

from ramp_sym.numeric.graph import (
    HUGE,
    ONE,
    Node,
    Routine,
    argument,
    call,
    number,
    state,
    walk,
)
from ramp_sym.numeric.graph import substitute as replaced
from ramp_sym.numeric.lowering import Lowering
from ramp_sym.numeric.roughness import roughness, sharp_parts
from ramp_sym.proof.calculus import substitute

_TURNING = (sympy.tanh, sympy.erf, sympy.cosh, sympy.sin, sympy.cos)
_HIGH_POWER = 16
_NEAR_AN_END = number(Fraction(1, 10**6))


def _may_be_narrow(part: Expr, x: Symbol) -> bool:
    """Lines, and their exponentials and low powers, are steep at most towards an end of a range."""
    if isinstance(part, _TURNING):
        return True
    if part.is_Pow and part.exp.is_Integer and part.exp > 0:
        return bool(part.exp > _HIGH_POWER)
    moving = [g for inside in part.args for g in inside.atoms(Pow, sympy.exp) if g.has(x)]
    if any(g.is_Pow and g.exp.is_Rational and g.exp >= 2 for g in moving):
        return True
    return part.is_Pow and part.base.is_Add and any(isinstance(g, sympy.exp) for g in moving)


def narrow_parts(forms: Iterable[Expr], xs: Sequence[Symbol]) -> Tuple:
    """The functions and powers that may make a peak, a step or a wave in one of the decisions."""
    found = (g for form in forms for x in xs for g in sharp_parts(form, x) if _may_be_narrow(g, x))
    return Tuple(*dict.fromkeys(found))


def line_count(decisions: int) -> int:
    """One line along each axis of the cube, and its diagonal."""
    return decisions + (decisions > 1)


def rough_lines(
    parts: Tuple, ranges: dict[Symbol, tuple[Expr, ...]], lower: Lowering
) -> tuple[Routine, ...]:
    """For each line through the point u: positive if a part may hide between its points a and b."""
    us, along = [Dummy(f"u{i}", real=True) for i in range(len(ranges))], Dummy("s", real=True)
    lower = Lowering(lower.values | {u: state("u", i) for i, u in enumerate(us)})
    routines = []
    for line in range(line_count(len(us))):
        places: dict[Symbol, Expr] = {}
        for i, (x, ends) in enumerate(ranges.items() if parts else ()):
            low, high = (substitute(end, places) for end in ends)
            places[x] = low + (along if line in (i, len(us)) else us[i]) * (high - low)
        moved = Tuple(*(substitute(part, places) for part in parts))
        is_rough = roughness(moved, along, lower, (argument("a"), argument("b")), sparse=True)
        routines.append(Routine((is_rough,), ("a", "b")))
    return tuple(routines)


def unless_given_up(value: Node) -> Node:
    """The value; or one that no descent can reach, where a quadrature could not resolve its rate.

    A grid passes over points with no value, but these have one, and may hold the optimum. They are
    told apart by an integrand that is finite next to both ends.
    """
    for integral in [node for node in walk([value]) if node.op == "integral"]:
        (low, high, *fixed), routine = integral.args, integral.label
        flagged = -HUGE
        for x in (low + _NEAR_AN_END * (high - low), high - _NEAR_AN_END * (high - low)):
            given = dict(zip(map(argument, routine.arguments), (x, *fixed), strict=True))
            (height,) = replaced(routine.outputs, given)
            flagged = call("choose", HUGE - call("abs", height), flagged, value)
        value = call("choose", call("abs", integral) + ONE, value, flagged)
    return value
