"""Infinite sums: polynomials times geometric terms, perhaps over n!, and those that telescope."""

from collections.abc import Iterator
from itertools import product

import sympy
from sympy import Add, Dummy, Expr, Mul, Pow, S, Sum, Symbol, exp, factorial, log

from ramp_sym.proof.calculus import differentiate, free_symbols, outermost, substitute
from ramp_sym.proof.limits.signs import NotReal, Signs
from ramp_sym.proof.polynomial import Unsupported
from ramp_sym.proof.power_series import vanishes

_MOST_PIECES, _HIGHEST_DEGREE, _MOST_LEFT_OUT = 64, 12, 20
_NO_FORM = "no closed form was found"


def endless_sum(term: Expr, index: Symbol, first: Expr, signs: Signs) -> Expr:
    """The sum from `first` on, which is taken to be whole. Raises `Unsupported`."""
    if first.is_number and not first.is_Integer:
        raise Unsupported("its limits are not whole")
    j = Dummy("j", real=True)
    term = substitute(term, {index: first + j})
    if term.is_rational_function(j) and not term.is_polynomial(j):
        return _telescoped(term, j)
    return Add(*(_summed(piece, j, signs) for piece in _pieces(term, j)))


def _telescoped(term: Expr, j: Symbol) -> Expr:
    """From j = 0, of fractions c/(j + a) whose a lie whole steps apart and whose c add up to 0."""
    divisors = (g.base for g in term.atoms(Pow) if g.exp.is_negative and g.base.has(j))
    poles = {root for divisor in divisors for root in sympy.roots(divisor.as_numer_denom()[0], j)}
    if not poles or not all(pole.is_Rational and pole < 0 for pole in poles):
        raise Unsupported(_NO_FORM)
    weights = {-pole: sympy.cancel(term * (j - pole)).xreplace({j: pole}) for pole in poles}
    least, rest = min(weights), term - Add(*(c / (j + a) for a, c in weights.items()))
    is_near = all((a - least).is_Integer and a - least <= _MOST_LEFT_OUT for a in weights)
    if not (is_near and vanishes(rest) and vanishes(Add(*weights.values()))):
        raise Unsupported(_NO_FORM)
    return -Add(*(c / (least + k) for a, c in weights.items() for k in range(a - least)))


def _pieces(term: Expr, j: Symbol) -> Iterator[Expr]:
    """Terms that add up to it. Polynomials stay whole."""
    if term.is_polynomial(j) or not (term.is_Add or term.is_Mul):
        yield term
    elif term.is_Add:
        yield from (piece for part in term.args for piece in _pieces(part, j))
    else:
        for count, factors in enumerate(product(*(_pieces(part, j) for part in term.args))):
            if count == _MOST_PIECES:
                raise Unsupported(_NO_FORM)
            yield Mul(*factors)


def _summed(term: Expr, j: Symbol, signs: Signs) -> Expr:
    """From j = 0. With Σ r^j = g(r), the sum of j^n·r^j is (r·d/dr)^n g."""
    polynomial, ratio, shift = S.One, S.One, None
    for factor in Mul.make_args(term):
        if j not in free_symbols(factor) or factor.is_polynomial(j):
            polynomial *= factor
        elif shift is None and (count := _over_factorial(factor)) is not None:
            shift = count - j
        else:
            start, step = _geometric(factor, j, signs)
            polynomial, ratio = polynomial * start, ratio * step
    if polynomial == 0:
        return S.Zero
    r = Dummy("r", real=True)
    if shift is None:
        _require_small(ratio, signs)
        total = 1 / (1 - r)
    elif shift.is_Integer and 0 <= shift <= _MOST_LEFT_OUT:
        total = (exp(r) - Add(*(r**k / factorial(k) for k in range(shift)))) / r**shift
    else:
        raise Unsupported(_NO_FORM)
    parts = []
    for n in range(_HIGHEST_DEGREE + 1):
        parts.append(substitute(polynomial, {j: S.Zero}) / factorial(n) * total)
        polynomial, total = differentiate(polynomial, j), r * differentiate(total, r)
        if polynomial == 0:
            return substitute(Add(*parts), {r: ratio})
    raise Unsupported(_NO_FORM)


def _over_factorial(factor: Expr) -> Expr | None:
    """The n of 1/n!, which is held as exp(-Σ ln i)."""
    if not (isinstance(factor, exp) and isinstance(-factor.exp, Sum)):
        return None
    term, i, low, high = outermost(-factor.exp)
    return high if term == log(i) and low == 1 else None


def _geometric(factor: Expr, j: Symbol, signs: Signs) -> tuple[Expr, Expr]:
    """The first value of b^(u + v·j), and the ratio of each to the one before."""
    base, exponent = factor.as_base_exp()
    if base.is_Pow and exponent.is_Integer:  # SymPy leaves 1/b^j so where b may be negative
        base, exponent = base.base, base.exp * exponent
    step, start = differentiate(exponent, j), substitute(exponent, {j: S.Zero})
    if j in free_symbols(base) | free_symbols(step):
        raise Unsupported(_NO_FORM)
    if not step.is_Integer:
        signs.require_positive(base)
    elif step < 0:
        signs.require_nonzero(base)
    return base**start, base**step


def _require_small(ratio: Expr, signs: Signs) -> None:
    ratio = sympy.powsimp(ratio, combine="exp")
    try:
        for side in (1, -1):
            if signs.known(side * ratio) == -1:
                continue
            is_exponential = isinstance(ratio, exp)
            signs.require_positive(
                -ratio.exp if is_exponential else sympy.together(1 - side * ratio)
            )
    except NotReal:
        raise Unsupported("its terms do not tend to 0") from None
