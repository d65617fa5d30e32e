"""The sign of a function on a whole interval, by ball arithmetic and bisection."""

from dataclasses import dataclass

import sympy
from flint import arb
from sympy import Expr, Symbol

from ramp_sym.proof.balls.precision import precision
from ramp_sym.proof.balls.scope import Scope
from ramp_sym.proof.balls.taylor import BITS, INFINITY, Empty, Taylor, Unknown

_MOST_CELLS = 1500


@dataclass(frozen=True)
class SignCheck:
    """`holds` is True if proved, False if `witness` breaks it, and None if neither was found."""

    holds: bool | None
    witness: float | None = None
    undefined: bool = False  # the function has no real value at the witness


def _is_real_in(expr: Expr, x: Symbol) -> bool:
    return all(atom == x or atom.is_Rational or atom.is_NumberSymbol for atom in expr.atoms())


def _radicands(expr: Expr) -> set[Expr]:
    """What must not be negative, if the expression is to have a real value."""
    bases = {power.base for power in expr.atoms(sympy.Pow) if not power.exp.is_Integer}
    return bases | {logarithm.args[0] for logarithm in expr.atoms(sympy.log)}


def check_sign(expr: Expr, x: Symbol, low: Expr, high: Expr, strict: bool = False) -> SignCheck:
    """Whether expr >= 0, or > 0 if `strict`, for all x in [low, high]. Numbers must be exact."""
    if not (_is_real_in(low, x) and _is_real_in(high, x)):
        return SignCheck(False, 0.0, undefined=True)
    if not _is_real_in(expr, x):
        return SignCheck(False, float(low), undefined=True)
    radicands = _radicands(expr)
    constants = Scope(radicands)

    def bounds(cell: Taylor) -> tuple[arb, arb]:
        try:
            value = constants.where({x: cell}, radicands)(expr)
        except Unknown:
            return -INFINITY, INFINITY
        return value.low, value.high

    with precision(BITS):
        try:
            start, end = constants(low), constants(high)
        except Unknown:
            return SignCheck(None)
        except Empty:
            return SignCheck(False, 0.0, undefined=True)
        point = start
        try:
            for point in (start, end):
                if bounds(point)[1] < 0:
                    return SignCheck(False, float(point.ball))
            cells = [(min(start.low, end.low), max(start.high, end.high))]
            for a, b in cells:  # breadth first, so that a witness is met early
                middle = ((a + b) / 2).mid()
                point = Taylor.of(middle)
                least = bounds(Taylor.between(a, b))[0]
                if least > 0 or (least == 0 and not strict):
                    continue
                if bounds(point)[1] < 0:
                    return SignCheck(False, float(middle))
                if len(cells) > _MOST_CELLS or not float(a) < float(middle) < float(b):
                    return SignCheck(None)
                cells += [(a, middle), (middle, b)]
        except Empty:
            return SignCheck(False, float(point.ball), undefined=True)
    return SignCheck(True)
