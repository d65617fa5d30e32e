"""Proved closed forms in place of limits, improper integrals and infinite sums."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple

from sympy import Add, Derivative, Dummy, Expr, Integral, S, Subs, Sum, Symbol

from ramp_sym.proof.calculus import free_symbols, outermost, substitute
from ramp_sym.proof.functions import calls_in
from ramp_sym.proof.limits.approach import (
    at_infinity,
    by_series,
    endless_integral,
    require_convergence,
    where_finite,
)
from ramp_sym.proof.limits.endless_sums import endless_sum
from ramp_sym.proof.limits.signs import NotReal, Signs
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation
from ramp_sym.proof.polynomial import Unsupported
from ramp_sym.proof.resolution import NoRow, Unresolved
from ramp_sym.proof.unevaluated import (
    CUTOFF,
    INFINITY,
    Antiderivative,
    Limit,
    Provided,
    is_unevaluated,
)

_DIRECTIONS = {INFINITY: 1, -INFINITY: -1}


class Closed(NamedTuple):
    value: Expr
    conditions: tuple[Expr, ...] = ()  # under which it is the value; each is compared with 0


@lru_cache(maxsize=1024)
def closed(expr: Expr, facts: Facts) -> Closed:
    """Raises `Unresolved`, with the reason.

    >>> from sympy import exp, symbols
    >>> r, t = symbols("r t", real=True)
    >>> closed(Integral(exp(-r * t), (t, 0, INFINITY)), Facts())
    Closed(value=1/r, conditions=(r > 0,))
    """
    signs = Signs(facts, filter(facts.shows_positive, free_symbols(expr)))
    value = _closed(expr, signs)
    if value.has(INFINITY):  # as in F(∞) - F(0)
        t = Dummy("t", real=True)
        with _explained("a value at ∞"):
            if value.has(CUTOFF):
                raise Unsupported("it stands beside an integral that has no closed form")
            value = where_finite(value.xreplace({INFINITY: t}), t, signs)
    return Closed(value, tuple(signs.conditions))


@contextmanager
def _explained(what: str) -> Iterator[None]:
    try:
        yield
    except (Unsupported, NoRow) as error:
        raise Unresolved(f"no value was proved for {what}: {error}") from None


def _closed(expr: Expr, signs: Signs) -> Expr:
    if expr == INFINITY or not is_unevaluated(expr):
        return expr
    if isinstance(expr, Antiderivative):
        raise Unresolved("an integral without limits has no one value")
    if isinstance(expr, Derivative | Subs):
        raise Unresolved("a derivative of a limit, or in a parameter of an antiderivative")
    if isinstance(expr, Limit):
        with _explained("a limit"):
            return _limit(expr, signs)
    if isinstance(expr, Integral | Sum):
        with _explained("an integral" if isinstance(expr, Integral) else "a sum"):
            return _binder(expr, signs)
    parts = [_closed(part, signs) for part in expr.args]
    if not isinstance(expr, Provided):
        return expr.func(*parts)
    value, positive, nonzero = parts
    with _explained("the formula"):
        for part in positive:
            signs.require_positive(part)
        for part in nonzero:
            signs.require_nonzero(part)
    return value


def _finite(expr: Expr, signs: Signs) -> Expr:
    if (value := _closed(expr, signs)).has(INFINITY, CUTOFF):
        raise Unsupported("it holds ∞, or an integral up to there that has no closed form")
    return value


def _limit(limit: Limit, signs: Signs) -> Expr:
    body, x, target, side = limit.args
    h, t = Dummy("h", real=True), Dummy("t", real=True)
    for binder in body.atoms(Integral, Sum):  # the limit may not show one that has no value
        if free_symbols(binder) <= free_symbols(limit) and not is_unevaluated(binder):
            require_convergence(binder, signs)
    if target in _DIRECTIONS:
        near, approaches = 1 / h, [_DIRECTIONS[target] * t]
    else:
        target = _finite(target, signs)
        near, approaches = target + h, [target + s / t for s in ((side,) if side else (1, -1))]
    value = None if is_unevaluated(body) else by_series(substitute(body, {x: near}), h, signs)
    if value is not None:
        return value
    values, troubles = [], []
    for approach in approaches:
        try:
            inner = signs.copy(t)
            values.append(at_infinity(_finite(substitute(body, {x: approach}), inner), t, inner))
            signs.conditions = inner.conditions
        except (NotReal, NoRow) as trouble:  # as for x·ln x, a limit is taken within the domain
            troubles.append(trouble)
    if not values:
        raise troubles[0]
    if not signs.vanishes(values[0] - values[-1]):
        raise Unsupported("it may differ from one side to the other")
    return values[0]


def _binder(binder: Expr, signs: Signs) -> Expr:
    body, x, *written = outermost(binder)
    low, high = (end if end in _DIRECTIONS else _finite(end, signs) for end in written)
    is_endless = low in _DIRECTIONS or high in _DIRECTIONS
    if is_unevaluated(body):
        body = _within(body, x, low, high, signs)
    if not is_endless:
        return binder.func(body, (x, low, high))
    if isinstance(binder, Sum):
        if low in _DIRECTIONS or high != INFINITY:
            raise Unsupported("it has no first term")
        return endless_sum(body, x, low, signs)
    start = next((end for end in (low, high) if end not in _DIRECTIONS), S.Zero)
    if any(x in free_symbols(call) for call in calls_in(body)):
        for side in {_DIRECTIONS[end] for end in (low, high) if end in _DIRECTIONS}:
            signs.require_positive(CUTOFF - side * start)
        return Integral(body, (x, low, high)).xreplace({INFINITY: CUTOFF})
    ends = ((sign, _DIRECTIONS[end]) for sign, end in ((-1, low), (1, high)) if end in _DIRECTIONS)
    return Add(*(sign * endless_integral(body, x, start, side, signs) for sign, side in ends))


def _within(body: Expr, x: Symbol, low: Expr, high: Expr, signs: Signs) -> Expr:
    """The closed form of what is integrated or summed, which must hold all over the range."""
    inner = signs.copy()
    if high == INFINITY and low not in _DIRECTIONS:
        inner.facts = inner.facts.assuming([Relation(low, "<=", x)])
    value = _finite(body, inner)
    if any(x in free_symbols(condition.lhs) for condition in inner.conditions):
        raise Unsupported("it holds a limit that may not exist all over its range")
    signs.conditions = inner.conditions
    return value
