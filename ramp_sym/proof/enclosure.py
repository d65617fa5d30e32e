"""The sign of a function on a whole interval, by interval arithmetic and bisection."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from operator import add, mul
from typing import Any

import sympy
from mpmath import iv
from sympy import Expr, Symbol

_MOST_CELLS = 1500
_EVERYTHING = iv.mpf(["-inf", "inf"])


@dataclass(frozen=True)
class SignCheck:
    """`holds` is True if proved, False if `witness` breaks it, and None if neither was found."""

    holds: bool | None
    witness: float | None = None
    undefined: bool = False  # the function has no real value at the witness


class _NoValue(ArithmeticError):
    pass


def _nonnegative_part(value: Any) -> Any:
    if value.b < 0:
        raise _NoValue
    return iv.mpf([max(value.a, 0), value.b])


def _exp(value: Any) -> Any:
    # Rounded outwards, so that a tower of exponentials stays cheap.
    limit = 10**6
    low = "-inf" if value.a < -limit else min(value.a, limit)
    high = "inf" if value.b > limit else max(value.b, -limit)
    return iv.exp(iv.mpf([low, high]))


def _power(base: Any, exponent: Any) -> Any:
    base = _nonnegative_part(base)
    if base.b == 0:
        return base if exponent.a > 0 else _EVERYTHING
    return _exp(exponent * iv.log(base))


_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "exp": _exp,
    "log": lambda u: iv.log(_nonnegative_part(u)),
    "sin": iv.sin,
    "cos": iv.cos,
    "tanh": lambda u: 1 - 2 / (_exp(2 * u) + 1),
    "sinh": lambda u: (_exp(u) - _exp(-u)) / 2,
    "cosh": lambda u: (_exp(u) + _exp(-u)) / 2,
    "Abs": abs,
}


def _enclosure(expr: Expr, x: Symbol) -> Callable[[Any], Any]:
    if expr == x:
        return lambda cell: cell
    if expr.is_Atom:
        constants = {sympy.pi: iv.pi, sympy.E: iv.e}
        if not (expr.is_Rational or expr in constants):
            raise _NoValue
        value = iv.mpf(expr.p) / expr.q if expr.is_Rational else +constants[expr]
        return lambda _: value
    parts = [_enclosure(argument, x) for argument in expr.args]
    if expr.is_Add or expr.is_Mul:
        operation = add if expr.is_Add else mul
        return lambda cell: reduce(operation, [part(cell) for part in parts])
    if expr.is_Pow and expr.exp.is_Integer:
        return lambda cell: parts[0](cell) ** int(expr.exp)
    if expr.is_Pow:
        return lambda cell: _power(parts[0](cell), parts[1](cell))
    function = _FUNCTIONS.get(type(expr).__name__, lambda _: _EVERYTHING)
    return lambda cell: function(parts[0](cell))


def check_sign(expr: Expr, x: Symbol, low: Expr, high: Expr, strict: bool = False) -> SignCheck:
    """Whether expr >= 0, or > 0 if `strict`, for all x in [low, high]. Numbers must be exact."""
    point = None
    try:
        start, end = (_enclosure(bound, x)(None) for bound in (low, high))
        point = start
        enclose = _enclosure(expr, x)
        for point in (start, end):
            if enclose(point).b < 0:
                return SignCheck(False, float(point.mid))
        cells = [iv.mpf([start.a, end.b])]
        for cell in cells:  # breadth first, so that a witness is met early
            point = cell.mid
            least = enclose(cell).a
            if least > 0 or (least == 0 and not strict):
                continue
            if enclose(point).b < 0:
                return SignCheck(False, float(point))
            if len(cells) > _MOST_CELLS or not cell.a < point < cell.b:
                return SignCheck(None)
            cells += [iv.mpf([cell.a, point]), iv.mpf([point, cell.b])]
    except _NoValue:
        return SignCheck(False, 0.0 if point is None else float(point.mid), undefined=True)
    return SignCheck(True)
