"""Integrals of the usual steps, peaks and waves, without quadrature.

As a rate of decay, one of them would lie under three quadratures. Each integral is the length of
its range times a mean value, in a form that holds for a slope of 0 and does not overflow.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import sympy
from sympy import Add, Expr, Mul, S, Symbol

from ramp_sym.numeric.graph import ONE, ZERO, Node, call, number
from ramp_sym.numeric.stable.linear import is_linear
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.integrals import split_constant

if TYPE_CHECKING:
    from ramp_sym.numeric.lowering import Lowering

_HALF, _TWO, _TINY = number(Fraction(1, 2)), number(2), number(Fraction(1, 10**150))


def _decayed(z: Node) -> Node:
    return call("exp", -call("abs", z))


def _tails(low: Node, high: Node) -> Node:
    """The change in log(1 + e^-|z|)."""
    first, last = (_decayed(z) * call("logrel", _decayed(z)) for z in (low, high))
    return last - first


def _mean_logistic(low: Node, high: Node) -> Node:
    width = high - low
    share = call("exprel", call("lesser", width, ONE)) / (ONE + call("exp", -low))
    rise = call("greater", high, ZERO) - call("greater", low, ZERO) + _tails(low, high)
    return call("choose", width - ONE, rise / width, share * call("logrel", share * width))


def _mean_tanh(low: Node, high: Node) -> Node:
    width = call("greater", high - low, _TINY)
    near, rise = call("lesser", width, ONE), call("abs", high) - call("abs", low)
    half = call("sinh", _HALF * near)
    share = (_TWO * half * half + call("tanh", low) * call("sinh", near)) / near
    far = (rise + _tails(_TWO * low, _TWO * high)) / width
    return call("choose", width - ONE, far, share * call("logrel", share * near))


def _mean_sech_squared(low: Node, high: Node) -> Node:
    distance = call("greater", ZERO, call("greater", low, -high))
    above = number(4) * call("exprel", _TWO * (low - high)) * _decayed(_TWO * distance)
    return above / ((ONE + _decayed(_TWO * low)) * (ONE + _decayed(_TWO * high)))


def _mean_lorentzian(low: Node, high: Node) -> Node:
    width = call("greater", high - low, _TINY)
    return call("atan2", width, ONE + low * high) / width


def _mean_wave(name: str, low: Node, high: Node) -> Node:
    half = call("greater", _HALF * (high - low), _TINY)
    return call(name, _mean_line(low, high)) * call("sin", half) / half


def _mean_line(low: Node, high: Node) -> Node:
    return _HALF * (low + high)


class _Shape(NamedTuple):
    """height·f(line), where `mean` gives the mean of f between two arguments."""

    height: Expr
    line: Expr
    mean: Callable[[Node, Node], Node]


def _is_positive(constant: Expr) -> bool:
    return all(
        isinstance(g, sympy.exp) or (g.is_Pow and g.exp.is_even) or (g.is_Rational and g > 0)
        for g in Mul.make_args(constant)
    )


def _reciprocal(divisor: Expr, x: Symbol) -> _Shape | None:
    """1/(a + b·e^line) or 1/(a + b·line²)."""
    moving = Add(*(term for term in divisor.args if x in free_symbols(term)))
    a, (b, g) = divisor - moving, split_constant(moving, x)
    if not (_is_positive(a) and _is_positive(b)):
        return None
    if isinstance(g, sympy.exp):
        return _Shape(1 / a, -g.exp - sympy.log(b / a), _mean_logistic)
    if g.is_Pow and g.exp == 2:
        return _Shape(1 / a, g.base * sympy.sqrt(b / a), _mean_lorentzian)
    return None


def _shape(term: Expr, x: Symbol) -> _Shape | None:
    constant, g = split_constant(term, x)
    shape = None
    if isinstance(g, sympy.tanh):
        shape = _Shape(S.One, g.args[0], _mean_tanh)
    elif isinstance(g, sympy.sin | sympy.cos):
        shape = _Shape(S.One, g.args[0], partial(_mean_wave, type(g).__name__))
    elif g.is_Pow and g.exp == -2 and isinstance(g.base, sympy.cosh):
        shape = _Shape(S.One, g.base.args[0], _mean_sech_squared)
    elif g.is_Pow and g.exp == -1 and g.base.is_Add:
        shape = _reciprocal(g.base, x)
    if shape is None or not is_linear(shape.line, (x,)):
        return None
    return shape._replace(height=constant * shape.height)


def _terms(expr: Expr, x: Symbol) -> list[Expr]:
    constant, varying = split_constant(expr, x)
    if not varying.is_Add:
        return [expr]
    return [constant * term for part in varying.args for term in _terms(part, x)]


def integrated_sigmoids(
    integrand: Expr, x: Symbol, lower: Lowering, a: Node, b: Node
) -> tuple[Node, Expr]:
    """The integral of those shapes, with any line beside them; and the other terms."""
    found = [(term, _shape(term, x)) for term in _terms(integrand, x)]
    shapes = [shape for _, shape in found if shape]
    if not shapes:
        return ZERO, integrand
    others = [term for term, shape in found if not shape]
    line = Add(*(term for term in others if is_linear(term, (x,))))
    total = ZERO
    for height, argument, mean in (*shapes, _Shape(S.One, line, _mean_line)):
        ends = [lower.giving(x, end)(argument) for end in (a, b)]
        total += lower(height) * mean(call("lesser", *ends), call("greater", *ends))
    return (b - a) * total, Add(*(term for term in others if not is_linear(term, (x,))))
