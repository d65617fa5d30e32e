"""Antiderivatives of a sine times an exponential and a polynomial.

They divide by rate² + frequency², so they serve only to avoid one quadrature inside another.
"""

from sympy import Add, Expr, Integral, Mul, S, cos, exp, sin

from ramp_sym.numeric.stable.linear import slope
from ramp_sym.numeric.stable.trees import (
    cached,
    depth,
    expanded,
    free,
    integral,
    mapped,
    parts_of,
    peel,
    put,
)


@cached
def with_waves_integrated(expr: Expr, variable: Expr) -> Expr:
    """With the sines integrated in those innermost integrals that depend on the variable."""
    if variable not in free(expr) or not depth(expr):
        return expr
    if not (isinstance(expr, Integral) and depth(expr) == 1 and parts_of(expr, sin, cos)):
        return mapped(lambda part: with_waves_integrated(part, variable), expr)
    integrand, x, low, high = peel(expr)
    done, others = [], []
    for term in Add.make_args(expanded(integrand)):
        if (antiderivative := _antiderivative(term, x)) is None:
            others.append(term)
        else:
            done.append(put(antiderivative, x, high) - put(antiderivative, x, low))
    return Add(*done, integral(Add(*others), x, low, high)) if done else expr


def _antiderivative(term: Expr, x: Expr) -> Expr | None:
    """By parts, until the derivatives of the polynomial run out."""
    factors = Mul.make_args(term)
    waves = [g for g in factors if isinstance(g, sin | cos) and x in free(g)]
    growth = [g for g in factors if isinstance(g, exp)]
    polynomial = Mul(*(g for g in factors if g not in (*waves, *growth)))
    if len(waves) != 1 or not polynomial.is_polynomial(x):
        return None
    angle = waves[0].args[0]
    rate, frequency = slope(Add(*(g.exp for g in growth)), x), slope(angle, x)
    if rate is None or frequency is None:
        return None
    a, b = (S.One, S.Zero) if isinstance(waves[0], sin) else (S.Zero, S.One)  # of sin and cos
    terms, norm = [], rate**2 + frequency**2
    while polynomial != 0:
        a, b = (rate * a + frequency * b) / norm, (rate * b - frequency * a) / norm
        terms.append(polynomial * (a * sin(angle) + b * cos(angle)))
        polynomial = -polynomial.diff(x)
    return Mul(*growth) * Add(*terms)
