"""Definitions by cases, and their resolution on one order of the breakpoints.

SymPy's `Piecewise` rewrites its conditions and integrates unreliably, so cases stay inert here
until a `Chain` picks the row, and integrals are split at the breakpoints.
"""

from collections.abc import Iterable
from itertools import pairwise

from sympy import Abs, Add, Expr, Integer, Integral, Max, Min, Mul, S, Symbol, Tuple

from ramp_sym.proof.order import Chain, Relation

_OPERATORS = ("<", "<=", "=")
Row = tuple[Expr, tuple[Relation, ...]]


class Unresolved(Exception):
    """The order of the points does not pick a case."""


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


def _compared(switch: Expr) -> list[tuple[Expr, Expr]]:
    """The pairs of points whose order decides a switch."""
    if isinstance(switch, Cases):
        return [_ends(r.low - r.high) for _, relations in switch.rows for r in relations]
    if isinstance(switch, Abs):
        return [_ends(factor) for factor in Mul.make_args(switch.args[0])]
    return [_ends(a - b) for a in switch.args for b in switch.args if a != b]


def _ends(difference: Expr) -> tuple[Expr, Expr]:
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


def _sign(a: Expr, b: Expr, chain: Chain) -> int | None:
    sign = chain.compare(a, b)
    return chain.compare(*_ends(a - b)) if sign is None else sign


def resolve(expr: Expr, chain: Chain) -> Expr:
    """The expression on this order of the points, with no cases left."""
    if not expr.has(*SWITCHES):
        return expr
    if isinstance(expr, Integral):
        return _split(expr, chain)
    if isinstance(expr, Cases):
        for value, relations in expr.rows:
            if all(_holds(relation, chain) for relation in relations):
                return resolve(value, chain)
        raise Unresolved(f"no row covers {chain}")
    args = [resolve(argument, chain) for argument in expr.args]
    if isinstance(expr, Abs):
        signs = ((_sign(factor, S.Zero, chain), factor) for factor in Mul.make_args(args[0]))
        return Mul(*(Abs(factor) if sign is None else sign * factor for sign, factor in signs))
    if isinstance(expr, Max | Min):
        allowed = (0, 1) if isinstance(expr, Max) else (0, -1)
        for candidate in args:
            if all(_sign(candidate, other, chain) in allowed for other in args):
                return candidate
    return expr.func(*args)


def _holds(relation: Relation, chain: Chain) -> bool:
    sign = _sign(resolve(relation.low, chain), resolve(relation.high, chain), chain)
    if sign is None:
        raise Unresolved(f"cannot tell whether {relation}")
    return {"<": sign < 0, "<=": sign <= 0, "=": sign == 0}[relation.operator]


def _split(integral: Integral, chain: Chain) -> Expr:
    *inner, (x, low, high) = integral.limits
    integrand = Integral(integral.function, *inner) if inner else integral.function
    low, high = resolve(low, chain), resolve(high, chain)
    if low == high:
        return S.Zero
    if not integrand.has(*SWITCHES):
        return Integral(integrand, (x, low, high))
    if low not in chain.points or high not in chain.points or x in chain.points:
        return Integral(resolve(integrand, chain.only(set(chain.points) - {x})), (x, low, high))
    first, last = sorted((chain.points.index(low), chain.points.index(high)))
    pieces: list[tuple[Expr, Expr, Expr]] = []
    for start, end in pairwise(chain.points[first : last + 1]):
        piece = resolve(integrand, chain.after(start, x))
        if pieces and pieces[-1][0] == piece:
            start = pieces.pop()[1]
        pieces.append((piece, start, end))
    result = Add(*(Integral(piece, (x, start, end)) for piece, start, end in pieces if piece != 0))
    return result if chain.points[first] == low else -result
