"""Integrals over a simplex of powers of one linear form L = p + q·x.

With L = A·e^(w·u), where A is its value at one end and u runs from 0 to 1, each power is an
exponential in u. If Δ is the length of the range and z = q·Δ/A, then w = z·Logrel(z), and
dx = Δ·Logrel(z)·e^(w·u)·du. So a variable with the power k has the weight k + 1.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from math import factorial

from sympy import Add, Dummy, Expr, Max, Mul, Poly, S, default_sort_key, exp

from ramp_sym.numeric.stable.functions import Divided, Logrel
from ramp_sym.numeric.stable.linear import (
    apparent_sign,
    coefficients,
    known_slope,
    nearer_end,
    vanishes,
)
from ramp_sym.numeric.stable.pieces import NoClosedForm, Power
from ramp_sym.numeric.stable.trees import cached, collected, expanded, put, shortest, split
from ramp_sym.proof.integrals import common_factors_outside

_HIGHEST_DEGREE = 12  # of a rational form
_ratio = Dummy("ratio")

Orderings = Counter[tuple[Expr, ...]]  # the sums of the weights from each place on, and how often


def divided(nodes: Sequence[Expr]) -> Expr:
    """exp[nodes], in one form for every order of the nodes."""
    if len(set(nodes)) == 1:
        return exp(nodes[0]) / factorial(len(nodes) - 1)
    return Divided(*sorted(nodes, key=default_sort_key))


def power_integral(
    powers: list[Power], orderings: Orderings, low: Expr, high: Expr, degree: int
) -> Expr:
    """The integral of a product of powers, over the simplices of a range.

    `degree` is that of the polynomial which some of the variables stand for.
    """
    first = min(powers, key=lambda power: bool(power.exponent.is_Integer))
    v, form = first.variable, split(first.base, first.variable)[1]
    if not all(power.shares_root(form, v) for power in powers):
        raise NoClosedForm
    near = nearer_end(form, v, low, high)
    if vanishes(form, v, near):
        return _by_power_rule(first, powers, orderings, low, high)
    if any(_excludes_zero(power, form, v, near) for power in powers):
        scale = Mul(*(put(p.base, p.variable, near) ** p.exponent for p in powers))
        return scale * _on_log_scale(form, v, orderings, low, high)
    # The base may be 0 at an end. Only the power rule allows that, and it has its own divisors.
    # On a short range it cancels, which shows if a polynomial makes a narrow bump there.
    steps = (a - b for sums in orderings for a, b in pairwise(sums))
    is_plain = degree < 2 and known_slope(form, v).is_Number
    if is_plain and all(apparent_sign(step) == 1 for step in steps):
        return _by_power_rule(first, powers, orderings, low, high)
    raise NoClosedForm


def _excludes_zero(power: Power, form: Expr, v: Expr, near: Expr) -> bool:
    """Whether the base can be taken not to be 0 at its smaller end.

    That holds for 1 + δ·x, 1 + m - x and (a + b·x)^-k, but not for (a + b·x)^k or 1 - x/m.
    """
    smaller = put(power.base, power.variable, near)
    if power.divides or smaller.is_Number or smaller.is_positive:
        return True
    constant, rate = coefficients(form, v)
    number, others = expanded(constant).as_coeff_Add()
    if number > 0 and (others != 0 or apparent_sign(rate) == 1):
        return True
    return constant != 0 and not rate.is_Number and apparent_sign(power.exponent) == -1


def _on_log_scale(form: Expr, v: Expr, orderings: Orderings, low: Expr, high: Expr) -> Expr:
    """The integral of powers of form/A, where A is the smaller of its values at the ends."""
    near, length = nearer_end(form, v, low, high), shortest(high - low)
    far, rate = (high, known_slope(form, v)) if near == low else (low, -known_slope(form, v))
    smaller = put(form, v, near)
    stretch, ratio = Logrel(rate * length / smaller), put(form, v, far) / smaller
    terms = []
    for sums, count in orderings.items():
        order = len(sums) - 1
        nodes = sums if near == low else tuple(sums[0] - total for total in sums)
        # e^w is the ratio, so a whole shift of the nodes costs no exponential.
        whole = all(node.is_Integer and abs(node) <= _HIGHEST_DEGREE for node in nodes)
        least = min(nodes) if whole else S.Zero
        nodes = tuple(node - least for node in nodes)
        if whole and len(set(nodes)) > order:
            value = put(_rational(nodes), _ratio, ratio)
        else:  # a weight may hold 1/q, which the rate cancels
            scaled = [Mul(collected(node * rate), length, stretch, 1 / smaller) for node in nodes]
            value = stretch**order * divided(scaled)
        terms.append(count * _if_positive(ratio, least < 0) ** least * value)
    return length**order * Add(*terms)


def _if_positive(divisor: Expr, applies: bool = True) -> Expr:
    """Or else 0: an integral that diverges is infinite, where its formula would go on."""
    return Max(divisor, 0, evaluate=False) if applies and not divisor.is_positive else divisor


def _lagrange_weights(nodes: Sequence[Expr]) -> list[Expr]:
    """The divided difference of f at distinct nodes is the sum of these times f(node)."""
    gaps = (
        (node - other for j, other in enumerate(nodes) if j != i) for i, node in enumerate(nodes)
    )
    return [1 / Mul(*gap) for gap in gaps]


@cached
def _rational(nodes: tuple[Expr, ...]) -> Expr:
    """Logrel(z)^n · exp[nodes·w] for distinct natural nodes, as a polynomial in the ratio 1 + z."""
    terms = zip(_lagrange_weights(nodes), nodes, strict=True)
    numerator = Poly(Add(*(weight * _ratio**node for weight, node in terms)), _ratio)
    return numerator.exquo(Poly(_ratio - 1) ** (len(nodes) - 1)).as_expr()


def _by_power_rule(
    first: Power, powers: list[Power], orderings: Orderings, low: Expr, high: Expr
) -> Expr:
    """The divided difference of s ↦ L(high)^s · L(low)^(total - s), at the sums of the weights."""
    constant, form = split(first.base, first.variable)
    form = form if apparent_sign(constant) == 1 else first.base
    rate = known_slope(form, first.variable)
    scale = Mul(*((known_slope(p.base, p.variable) / rate) ** p.exponent for p in powers))
    at_low, at_high = (shortest(put(form, first.variable, end)) for end in (low, high))
    terms = []
    for sums, count in orderings.items():
        # An end at which the base is 0 leaves only the term in which it has no power.
        places = [0] if at_low == 0 else [-1] if at_high == 0 else range(len(sums))
        gaps = [sums[0] - total for total in sums[1:]] if at_low == 0 else sums[:-1]
        if any(gap.is_Number and gap <= 0 for gap in gaps):  # it diverges
            raise NoClosedForm
        for place in places:
            weight, share = _lagrange_weights(sums)[place], sums[place]
            if len(places) == 1:
                weight *= Mul(*(gap / _if_positive(gap) for gap in gaps))
            ends = at_high**share * at_low ** (sums[0] - share)
            terms.append(count * weight * ends)
    return scale * common_factors_outside(Add(*terms)) / rate ** (len(sums) - 1)
