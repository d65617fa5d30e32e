"""The rules applied to a whole expression: first to explicit formulas, then to integrals."""

from sympy import Add, Expr, Integral, Mul, S, exp, log

from ramp_sym.numeric.stable.differences import as_product
from ramp_sym.numeric.stable.fubini import separate_terms, swapped
from ramp_sym.numeric.stable.functions import Logrel
from ramp_sym.numeric.stable.growth import rate_terms, with_powers
from ramp_sym.numeric.stable.offsets import (
    Rates,
    exponent_symbols,
    integrand_rates,
    offsets,
    with_offsets_merged,
)
from ramp_sym.numeric.stable.quotients import without_removable_poles
from ramp_sym.numeric.stable.simplices import closed_form
from ramp_sym.numeric.stable.trees import (
    cached,
    depth,
    free,
    integral,
    mapped,
    parts_of,
    peel,
    split,
)
from ramp_sym.numeric.stable.waves import with_waves_integrated


def stable(expr: Expr) -> Expr:
    """The value of `expr` in `Divided`, `Expm1` and `Logrel`, with no division by a rate.

    What integrals remain are for quadrature. Any range may be reversed, but digits are kept best
    if inner integrals are written from their lower limit to their upper one.
    """
    return _finished(_prepared(expr))


@cached
def _prepared(expr: Expr) -> Expr:
    """Explicit formulas rewritten, in terms that the rules for integrals can read."""
    expr = mapped(_prepared, expr)
    if isinstance(expr, exp) and depth(expr):
        # Other powers wait, as the rules for integrals learn from 1/L that L is never 0.
        return with_powers(Add(*rate_terms(expr.exp)), only_whole=True)
    if expr.is_Add or expr.is_Mul:
        return without_removable_poles(as_product(with_offsets_merged(expr)))
    return expr


@cached
def _finished(expr: Expr) -> Expr:
    if not parts_of(expr, Integral, log, exp):
        return expr
    if isinstance(expr, Integral):
        return _in_given_order(_reordered(expr))
    if isinstance(expr, exp) and (powers := with_powers(expr.exp)) != expr:
        return _finished(powers)
    if expr.is_Mul and (joined := _joined(expr)) is not None:
        return joined
    expr = mapped(_finished, expr)
    if isinstance(expr, log) and S.One in Add.make_args(expr.args[0]):
        return (expr.args[0] - 1) * Logrel(expr.args[0] - 1)
    return with_offsets_merged(expr)


def _rates(expr: Expr) -> Rates:
    """The rates of its integrands at which an expression still grows, once they are integrated."""
    return integrand_rates(expr) & exponent_symbols(_finished(expr))


def _joined(product: Expr) -> Expr | None:
    """The product with e^(θ·T) in the nodes of ∫ e^(-θ·t), if it has two such factors."""
    if not any(isinstance(factor, exp) for factor in product.args):
        return None
    holders = [g for g in product.args if isinstance(g, Integral | Add) and depth(g)]
    partners = {h: [g for g in product.args if offsets(g, _rates(h))] for h in holders}
    matches = [(holder, growth) for holder, growth in partners.items() if growth]
    if len(matches) != 1:
        return None
    ((holder, growth),) = matches
    if holder.is_Add:
        inside = Add(*(Mul(*growth, term) for term in holder.args))
    elif (inside := _closed(holder, Add(*(factor.exp for factor in growth)))) is None:
        return None
    others = Mul(*(factor for factor in product.args if factor not in (holder, *growth)))
    return _finished(others) * _finished(inside)


def _closed(whole: Integral, outside: Expr) -> Expr | None:
    """e^outside · whole in closed form, with the constant factors of the integrand in front."""
    integrand, v, low, high = peel(whole)
    constant, varying = split(integrand, v)
    rates = integrand_rates(whole)
    growth = [factor for factor in Mul.make_args(constant) if offsets(factor, rates)]
    bare = whole if constant == 1 else Integral(varying, (v, low, high))
    closed = closed_form(bare, outside + Add(*(factor.exp for factor in growth)))
    return None if closed is None else constant / Mul(*growth) * closed


@cached
def _reordered(expr: Expr) -> Expr:
    """The integrals in sums and products, each in the order that needs the least quadrature."""
    if isinstance(expr, Add | Mul) and depth(expr):
        return mapped(_reordered, expr)
    if not isinstance(expr, Integral) or _closed(expr, S.Zero) is not None:
        return expr
    integrand, v, low, high = peel(expr)
    terms = (split(term, v) for term in separate_terms(_reordered(integrand), v))
    return Add(*(constant * _best_order(integral(g, v, low, high)) for constant, g in terms))


def _best_order(whole: Expr) -> Expr:
    if not isinstance(whole, Integral) or _closed(whole, S.Zero) is not None:
        return whole
    integrand, v, low, high = peel(whole)
    if integrand.is_Add:  # terms of different kinds, each of which may have a closed form
        parts = Add(*(integral(term, v, low, high) for term in integrand.args))
        if not depth(_in_given_order(parts)):
            return parts
    inner = [g for g in Mul.make_args(integrand) if _nesting(_finished(g), frozenset([v]))]
    if not inner:
        return whole
    ways = [whole]
    if len(inner) == 1 and isinstance(inner[0], Integral):
        ways.append(swapped(whole, inner[0]) or whole)
    if (simpler := with_waves_integrated(integrand, v)) != integrand:
        ways.append(_reordered(integral(simpler, v, low, high)))
    return min(ways, key=lambda way: _nesting(_in_given_order(way)))


@cached
def _in_given_order(expr: Expr) -> Expr:
    """The integrals in sums and products in closed form, or else made ready for quadrature."""
    if isinstance(expr, Add | Mul) and depth(expr):
        return mapped(_in_given_order, expr)
    if not isinstance(expr, Integral):
        return _finished(expr)
    closed = _closed(expr, S.Zero)
    return mapped(_finished, expr) if closed is None else _finished(closed)


@cached
def _nesting(expr: Expr, variables: frozenset[Expr] = frozenset()) -> int:
    """How deeply quadratures are nested. One that is constant in an integrand is done only once."""
    if not depth(expr) or (variables and variables.isdisjoint(free(expr))):
        return 0
    if not isinstance(expr, Integral):
        return max(_nesting(part, variables) for part in expr.args)
    integrand, v, low, high = peel(expr)
    at_limits = max(_nesting(low, variables), _nesting(high, variables))
    return max(1 + _nesting(integrand, variables | {v}), at_limits)
