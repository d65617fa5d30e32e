"""Definitions by cases.

SymPy's `Piecewise` rewrites its conditions and integrates unreliably, so cases stay inert here
until `resolution.resolve` picks the row.
"""

from collections.abc import Iterable
from functools import lru_cache

from sympy import Abs, Add, Expr, Integer, Integral, Max, Min, Mul, Symbol, Tuple

from ramp_sym.proof.order import Relation

_OPERATORS = ("<", "<=", "=")
Row = tuple[Expr, tuple[Relation, ...]]


class Cases(Expr):
    """The value of the first row whose relations all hold."""

    is_commutative = True
    is_number = False

    @classmethod
    def of(cls, rows: Iterable[Row]) -> Expr:
        def encoded(r: Relation) -> Tuple:
            return Tuple(r.low, Integer(_OPERATORS.index(r.operator)), r.high)

        return cls(*(Tuple(value, *map(encoded, relations)) for value, relations in rows))

    @property
    def rows(self) -> list[Row]:
        return [
            (value, tuple(Relation(low, _OPERATORS[code], high) for low, code, high in relations))
            for value, *relations in self.args
        ]

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        return Cases.of((value.diff(symbol), relations) for value, relations in self.rows)


SWITCHES = (Cases, Max, Min, Abs)


def as_cases(switch: Expr) -> Expr:
    """min, max or |·| row by row."""
    if isinstance(switch, Cases):
        return switch
    values = (switch.args[0], -switch.args[0]) if isinstance(switch, Abs) else switch.args
    step = 1 if isinstance(switch, Min) else -1
    return Cases.of(
        (value, tuple(Relation(*(value, "<=", other)[::step]) for other in values[index + 1 :]))
        for index, value in enumerate(values)
    )


def _compared(switch: Expr) -> list[tuple[Expr, Expr]]:
    """The pairs of points whose order decides a switch."""
    if isinstance(switch, Cases):
        return [two_sides(r.low - r.high) for _, relations in switch.rows for r in relations]
    if isinstance(switch, Abs):
        return [two_sides(factor) for factor in Mul.make_args(switch.args[0])]
    return [two_sides(a - b) for a in switch.args for b in switch.args if a != b]


def two_sides(difference: Expr) -> tuple[Expr, Expr]:
    """Write an expression as a - b, such that neither has a leading minus."""
    terms = Add.make_args(difference)
    negative = [term for term in terms if term.could_extract_minus_sign()]
    return Add(*(term for term in terms if term not in negative)), -Add(*negative)


def breakpoints(expr: Expr) -> set[Expr]:
    """The symbols and numbers whose order the cases of an expression depend on."""
    points = {p for switch in expr.atoms(*SWITCHES) for pair in _compared(switch) for p in pair}
    for integral in expr.atoms(Integral):
        if integral.function.has(*SWITCHES):
            points.update(end for limit in integral.limits for end in limit[1:])
    return {point for point in points if point.is_Rational or point in expr.free_symbols}


@lru_cache(maxsize=65536)
def has_switch(expr: Expr) -> bool:
    return isinstance(expr, SWITCHES) or any(map(has_switch, expr.args))
