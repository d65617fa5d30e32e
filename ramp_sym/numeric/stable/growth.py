"""The growth e^(∫ rate) of a level whose rate changes with time."""

from sympy import Add, Expr, Integral, Mul, S, exp

from ramp_sym.numeric.stable.linear import slope
from ramp_sym.numeric.stable.trees import depth, integral, peel, put, split


def rate_terms(exponent: Expr) -> list[Expr]:
    """The terms of an exponent, with constant rates integrated, and each c/(p + q·x) apart."""
    if exponent.is_Add:
        return [term for part in exponent.args for term in rate_terms(part)]
    holders = [factor for factor in Mul.make_args(exponent) if depth(factor)]
    if exponent.is_Mul and len(holders) == 1:
        return [exponent / holders[0] * term for term in rate_terms(holders[0])]
    if not isinstance(exponent, Integral):
        return [exponent]
    integrand, x, low, high = peel(exponent)
    constant, varying = split(integrand, x)
    parts = [split(term, x) for term in Add.make_args(varying)]
    simple = [(c, rate) for c, rate in parts if slope(1 / rate, x) is not None]
    others = Add(*(c * rate for c, rate in parts if (c, rate) not in simple))
    return [constant * c * integral(rate, x, low, high) for c, rate in (*simple, (S.One, others))]


def with_powers(exponent: Expr, only_whole: bool = False) -> Expr:
    """e^exponent, where each c·∫ dx/(p + q·x) gives a ratio to the power c/q.

    If that would divide by q, which may be 0, the term stays in the exponent.
    """
    powers, others = [], []
    for term in Add.make_args(exponent):
        base, power = _as_power(term) or (None, S.Zero)
        if base is not None and (power.is_Integer or not only_whole):
            powers.append(base**power)
        else:
            others.append(term)
    return Mul(*powers, exp(Add(*others)))


def _as_power(term: Expr) -> tuple[Expr, Expr] | None:
    integrals = [factor for factor in Mul.make_args(term) if isinstance(factor, Integral)]
    if len(integrals) != 1:
        return None
    integrand, x, low, high = peel(integrals[0])
    if not (rate := slope(1 / integrand, x)):
        return None
    power, ratio = term / integrals[0] / rate, put(integrand, x, low) / put(integrand, x, high)
    if not power.as_numer_denom()[1].is_Number:
        return None
    return (1 / ratio, -power) if power.could_extract_minus_sign() else (ratio, power)
