"""Exponentials of which one shrinks as another grows. Apart, they would overflow."""

from sympy import Add, Expr, Integral, Mul, S, exp

from ramp_sym.numeric.stable.functions import Divided
from ramp_sym.numeric.stable.linear import slope
from ramp_sym.numeric.stable.trees import cached, collected, expanded, free, parts_of

Rates = frozenset[tuple[Expr, bool]]  # symbols, each with whether it stands in a negative term


@cached
def _signed_symbols(exponent: Expr, times: int = 1) -> Rates:
    """A term with no more factors than its `times` has a number for its rate, listed as 1."""
    found = set()
    for term in Add.make_args(expanded(exponent)):
        number, factors = term.as_coeff_mul()
        symbols = free(term) | ({S.One} if len(factors) <= times else set())
        found |= {(symbol, bool(number < 0)) for symbol in symbols if number != 0}
    return frozenset(found)


def growth_rates(exponent: Expr, variables: tuple[Expr, ...]) -> Rates:
    """The symbols in the slopes of an exponent."""
    slopes = (slope(exponent, variable) for variable in variables)
    return frozenset().union(*(_signed_symbols(s, 0) for s in slopes if s is not None))


@cached
def integrand_rates(expr: Expr) -> Rates:
    """The rates at which the integrands in an expression grow or decay."""
    variables = tuple({limit[0] for part in parts_of(expr, Integral) for limit in part.limits})
    return frozenset().union(*(growth_rates(part.exp, variables) for part in parts_of(expr, exp)))


@cached
def exponent_symbols(expr: Expr) -> Rates:
    """The symbols in all exponents and nodes."""
    calls = parts_of(expr, exp, Divided)
    return frozenset().union(*(_signed_symbols(z) for call in calls for z in call.args))


def offsets(factor: Expr, rates: Rates) -> bool:
    """Whether the factor is an exponential that shrinks as one with these rates grows."""
    if not rates or not isinstance(factor, exp) or parts_of(factor, Integral, Divided):
        return False
    return any((symbol, not sign) in rates for symbol, sign in _signed_symbols(factor.exp))


def with_offsets_merged(product: Expr) -> Expr:
    """e^(θ·b)·e^(-θ·a) as e^(θ·(b - a))."""
    growth = [factor for factor in Mul.make_args(product) if isinstance(factor, exp)]
    for first in growth:
        others = [g for g in growth if g != first and offsets(g, _signed_symbols(first.exp))]
        if others and not parts_of(first, Integral, Divided):
            kept = (factor for factor in product.args if factor not in (first, *others))
            merged = exp(collected(Add(first.exp, *(factor.exp for factor in others))))
            return with_offsets_merged(Mul(merged, *kept))
    return product
