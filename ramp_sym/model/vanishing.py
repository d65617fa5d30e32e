"""Integrals of a power whose base runs out at a moving end, in a form that can be differentiated.

Leibniz's rule lowers the exponent of (T - t)^p each time, until the integral diverges, though
the derivative exists. Measured from that end, the base is 0 at a fixed point and the rule is safe.
"""

from functools import lru_cache

from sympy import Expr, Integral, Pow, S, Symbol, exp

from ramp_sym.model.closed_form import closed_form
from ramp_sym.proof.calculus import differentiate, free_symbols, outermost, substitute
from ramp_sym.proof.integrals import constants_outside, has_integral


def _runs_out(integrand: Expr, x: Symbol, end: Expr) -> bool:
    powers = (g for g in integrand.atoms(Pow) if not g.exp.is_Integer)
    bases = (g.base for g in powers if x in free_symbols(g.base))
    return any(constants_outside(substitute(base, {x: end})) == 0 for base in bases)


def _counted(expr: Expr, x: Symbol, end: Expr, inwards: int) -> Expr:
    """At end + inwards·x. The end is made to cancel, as rounding would swamp a small base."""
    if x not in free_symbols(expr):
        return expr
    if expr.is_Add or expr.is_Mul or expr.is_Pow:
        return expr.func(*(_counted(part, x, end, inwards) for part in expr.args))
    if isinstance(expr, exp) and x not in free_symbols(rate := differentiate(expr.exp, x)):
        return substitute(expr, {x: end}) * exp(inwards * rate * x)
    if isinstance(expr, Integral):
        body, y, low, high = outermost(expr)
        if {low, high} == {x, end} and y not in {x, *free_symbols(end)}:
            body = _counted(_counted(body, y, end, inwards), x, end, inwards)
            sign = inwards if high == x else -inwards
            return sign * constants_outside(Integral(body, (y, S.Zero, x)))
    return substitute(expr, {x: end + inwards * x})


@lru_cache(maxsize=4096)
def from_vanishing_ends(expr: Expr, everywhere: bool = True) -> Expr:
    """The same value, with the variable of each such integral counted from that end.

    Unless `everywhere`, one with no closed form stays, as a proof must find it as it was written.
    """
    if not has_integral(expr) or all(g.exp.is_Integer for g in expr.atoms(Pow)):
        return expr
    if not isinstance(expr, Integral):
        return expr.func(*(from_vanishing_ends(part, everywhere) for part in expr.args))
    integrand, x, low, high = outermost(expr)
    integrand = from_vanishing_ends(integrand, everywhere)
    for end, inwards in ((high, -1), (low, 1)):
        if not end.is_number and x not in free_symbols(end) and _runs_out(integrand, x, end):
            counted = Integral(_counted(integrand, x, end, inwards), (x, S.Zero, high - low))
            if everywhere or not has_integral(closed_form(counted)):
                return counted
    return Integral(integrand, (x, low, high))
