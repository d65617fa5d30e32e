"""Division by a rate that may be 0, where the quotient stays finite: (1 - e^(-r·u))/r.

Such a quotient is an integral, here of e^(-r·y) from 0 to u, and is written as one. So it gets
its closed form as any other does, also where it stands in an integrand.
"""

from sympy import Add, Dummy, Expr, Integral, Mul, Pow, S, cancel, default_sort_key, exp, log
from sympy.core.numbers import ComplexInfinity, NaN

from ramp_sym.numeric.stable.functions import Expm1
from ramp_sym.numeric.stable.simplices import closed_form
from ramp_sym.numeric.stable.trees import (
    cached,
    expanded,
    expanded_length,
    free,
    integral,
    mapped,
    parts_of,
    peel,
    put,
    shortest,
)

_MOST_TERMS = 500  # a longer formula keeps its division, as it is slow to multiply out


class _NoQuotient(Exception):
    pass


@cached
def _rates(expr: Expr) -> frozenset[Expr]:
    """The symbols in exponentials, logarithms and powers, other than those in limits."""
    calls = [*parts_of(expr, exp, Expm1, log), *(p for p in parts_of(expr, Pow) if p.base.is_Add)]
    limits = [limit for part in parts_of(expr, Integral) for limit in part.limits]
    inside = frozenset().union(*map(free, calls))
    return inside.difference(*(free(end) for limit in limits for end in limit[1:]))


def _may_vanish_with(expr: Expr, divisor: Expr) -> bool:
    return free(divisor) <= _rates(expr) and expanded_length(expr) <= _MOST_TERMS


@cached
def _evaluated(expr: Expr) -> Expr:
    """Integrals done and sums multiplied out, so that a value of 0 shows."""
    expr = mapped(_evaluated, expr)
    if isinstance(expr, Integral):
        closed = closed_form(expr)
        return expr if closed is None else expanded(closed)
    return S.Zero if expr == Expm1(0) else expanded(expr)


def _at_zero(expr: Expr, rate: Expr) -> Expr:
    value = put(expr, rate, S.Zero)
    if parts_of(value, NaN, ComplexInfinity):
        raise _NoQuotient
    return _evaluated(value)


def _quotient(expr: Expr, rate: Expr) -> Expr:
    """(expr - its value at rate = 0)/rate, with no division by the rate."""
    if rate not in free(expr) or expr == rate:
        return S.One if expr == rate else S.Zero
    if expr.is_Add:
        return Add(*(_quotient(term, rate) for term in expr.args))
    if expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 1):
        first = expr.args[0]
        others = Mul(*expr.args[1:]) if expr.is_Mul else first ** (expr.exp - 1)
        if (start := _at_zero(first, rate)) == 0:
            return _quotient(first, rate) * others
        return _quotient(first, rate) * others + start * _quotient(others, rate)
    if isinstance(expr, Integral):
        integrand, variable, low, high = peel(expr)
        if rate in free(low) | free(high):
            raise _NoQuotient
        return integral(_quotient(integrand, rate), variable, low, high)
    return _function_quotient(expr, rate)


def _function_quotient(call: Expr, rate: Expr) -> Expr:
    """F(a + rate·b) - F(a) is rate · ∫ F'(a + rate·y) dy from 0 to b."""
    if not isinstance(call, exp | Expm1 | log | Pow) or any(rate in free(a) for a in call.args[1:]):
        raise _NoQuotient
    start, step = _at_zero(call.args[0], rate), _quotient(call.args[0], rate)
    y = Dummy("y", real=True)
    if isinstance(call, exp | Expm1):
        return integral(exp(start + rate * y), y, S.Zero, step)
    if start == 0:
        raise _NoQuotient
    if isinstance(call, log):
        return integral(1 / (1 + rate * y), y, S.Zero, step / start)
    growth = call.exp * (1 + rate * y) ** (call.exp - 1)
    return start**call.exp * integral(growth, y, S.Zero, step / start)


def _exponents(factor: Expr) -> tuple[Expr, Expr, Expr] | None:
    """(c, a, b), if the factor is c·e^a - c·e^b."""
    if isinstance(factor, Expm1):
        return S.One, factor.args[0], S.Zero
    if not factor.is_Add or len(factor.args) != 2:
        return None
    growth = [[g for g in Mul.make_args(term) if isinstance(g, exp)] for term in factor.args]
    first, second = (term / Mul(*g) for term, g in zip(factor.args, growth, strict=True))
    a, b = (Add(*(g.exp for g in part)) for part in growth)
    return (first, a, b) if first + second == 0 else None


def _divided_by(factor: Expr, divisor: Expr) -> Expr | None:
    """factor/divisor, if the factor is 0 wherever the divisor is."""
    if not _may_vanish_with(factor, divisor):
        return None
    if pair := _exponents(factor):
        scale, a, b = pair
        length = (a - b) / divisor
        if divisor in _divisors(length):
            length = shortest(cancel(length))
        if all(free(divisor).isdisjoint(free(d)) for d in _divisors(length)):
            if length.could_extract_minus_sign() and length.is_Mul:
                length, divisor, scale = -length, -divisor, -scale
            y = Dummy("y", real=True)
            return scale * integral(exp(b + divisor * y), y, S.Zero, length)
    try:
        if divisor.is_Symbol and _at_zero(factor, divisor) == 0:
            return _quotient(factor, divisor)
    except _NoQuotient:
        pass
    return None


@cached
def _divisors(expr: Expr) -> frozenset[Expr]:
    """What the terms of an expression divide by."""
    if expr.is_Add or expr.is_Mul:
        return frozenset().union(*map(_divisors, expr.args))
    return frozenset([expr.base] if expr.is_Pow and expr.exp.is_Integer and expr.exp < 0 else [])


def _order_of_pole(term: Expr, divisor: Expr) -> int:
    powers = (g.exp for g in Mul.make_args(term) if g.is_Pow and g.base == divisor)
    return max((-int(power) for power in powers if power.is_Integer), default=0)


def _in_product(product: Expr, divisor: Expr) -> Expr:
    if _order_of_pole(product, divisor) > 0:
        for factor in Mul.make_args(product):
            base, count = factor.as_base_exp()
            if count.is_Integer and count > 0 and (quotient := _divided_by(base, divisor)):
                return _in_product(Mul(product, divisor, 1 / base, quotient), divisor)
    return product


def _in_ratio(product: Expr, divisor: Expr) -> Expr:
    """A divisor e^(r·T) - 1 is r times an integral, and r may cancel, as in r/(e^(r·T) - 1)."""
    count = _order_of_pole(product, divisor)
    for rate in Mul.make_args(divisor.args[0]):
        if count and free(rate) and (quotient := _divided_by(divisor, rate)):
            others = _in_product(product * (divisor / rate) ** count, rate)
            if not _order_of_pole(others, rate):
                return others / quotient**count
    return product


def _in_sum(total: Expr, divisor: Expr) -> Expr:
    """Terms whose poles cancel each other, as in (Q + D/θ)·e^(-θ·t) - D/θ."""
    singular = [term for term in total.args if divisor in _divisors(term)]
    if len(singular) < 2 or not _may_vanish_with(Add(*singular), divisor):
        return total
    terms = Add.make_args(expanded(Add(*singular)))
    order = max(_order_of_pole(term, divisor) for term in terms)
    poles = [term for term in terms if _order_of_pole(term, divisor) > 0]
    value = Add(*(term * divisor**order for term in poles))
    for _ in range(order):
        if (value := _divided_by(value, divisor)) is None:
            return total
    return total - Add(*singular) + Add(*(term for term in terms if term not in poles)) + value


def without_removable_poles(expr: Expr) -> Expr:
    """A product or a sum, without those of its divisions that its own zeros cancel."""
    for divisor in sorted(_divisors(expr), key=default_sort_key):
        rule = _in_sum if expr.is_Add else _in_ratio if isinstance(divisor, Expm1) else _in_product
        expr = rule(expr, divisor)
    return expr
