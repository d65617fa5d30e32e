"""Factors that vanish at an end of a range, in a form that rounding leaves at 0 there."""

from collections.abc import Iterable

from sympy import Add, Expr, Symbol, expand

from ramp_sym.proof.calculus import differentiate, free_symbols, substitute


def vanishing_at(expr: Expr, ends: Iterable[tuple[Symbol, Expr]]) -> Expr:
    """a - b·x as -b·(x - a/b), if x ends at a/b.

    The first form may be 1e-14 there, of either sign: too much beside e^100, or under a root.
    """
    for x, end in ends:
        own, factored = {x, *free_symbols(end)}, {}
        for total in expr.atoms(Add):
            if own <= free_symbols(total) and total.is_polynomial(x):
                slope = differentiate(total, x)
                is_linear = x not in free_symbols(slope)
                if is_linear and expand(substitute(total, {x: end})) == 0:
                    factored[total] = slope * (x - end)
        expr = expr.xreplace(factored)
    return expr
