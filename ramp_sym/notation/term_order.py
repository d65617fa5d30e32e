"""The order in which a reader expects terms and factors."""

from dataclasses import dataclass
from math import inf

import sympy
from sympy import Add, Expr, Integral, Mul, default_sort_key

from ramp_sym.notation.names import GREEK
from ramp_sym.proof.functions import Arbitrary, calls_in


@dataclass(frozen=True)
class Style:
    """What a model's names stand for, as far as that decides how a formula is set."""

    costs: tuple[str, ...] = ()  # they lead a product, and a sum lists its terms in their order
    rates: tuple[str, ...] = ()  # they follow the costs in a product
    times: tuple[str, ...] = ("T", "t", "x")  # they follow all other letters, in this order
    variables: frozenset[str] = frozenset({"t", "x"})  # an exponential of one goes late
    names: frozenset[str] = frozenset()  # all of them, so that no constant looks like one


def is_negative(term: Expr) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)


def _names(expr: Expr) -> set[str]:
    return {symbol.name for symbol in expr.atoms(sympy.Symbol)}


def _first(names: set[str], order: tuple[str, ...]) -> int:
    return next((index for index, name in enumerate(order) if name in names), len(order))


def factor_order(factor: Expr, style: Style) -> tuple[int, float, object]:
    """Numbers, prices, rates, times; then brackets, functions, exponentials and integrals."""
    base = factor.base if factor.is_Pow else factor
    names = _names(base)
    coefficients = (*style.costs, *style.rates)
    has_time = not names.isdisjoint(style.times)
    is_plain = not base.has(sympy.Function, Integral, sympy.Sum)
    rank: tuple[int, float]
    if isinstance(factor, Integral | sympy.Sum):
        rank = 9, isinstance(factor, sympy.Sum)
    elif base.is_number:
        rank = 0, 0
    elif is_plain and not has_time and not names.isdisjoint(coefficients):
        rank = 1, _first(names, coefficients)
    elif base.is_Symbol:
        rank = (3, _first(names, style.times)) if has_time else (2, base.name in GREEK)
    elif isinstance(base, sympy.exp):
        rank = (7 if names & style.variables else 4), 0
    elif isinstance(base, Arbitrary):
        rank = 6, len(base.stem)
    elif base.is_Add and is_plain:
        rank = (5, 0) if has_time else (2, 2)
    else:  # a function last, so that the bracket after it is not taken for its argument
        rank = 8, inf if base.is_Function else len(base.args)
    return *rank, default_sort_key(factor)


def _range(term: Expr) -> tuple[Expr, Expr] | None:
    integrals = [factor for factor in Mul.make_args(term) if isinstance(factor, Integral)]
    return tuple(integrals[0].limits[-1][1:]) if integrals else None


def ordered_terms(total: Expr, style: Style) -> list[Expr]:
    """By cost; then what is added before what is taken away, and ranges from left to right."""
    terms = Add.make_args(total)
    if len(terms) == 1:
        return list(terms)
    ranges = {limits for term in terms if (limits := _range(term))}

    def position(low: Expr, steps: int = 0) -> int:
        earlier = [a for a, b in ranges if b == low and steps < len(ranges)]
        return 1 + max((position(a, steps + 1) for a in earlier), default=-1 if low == 0 else 0)

    def key(term: Expr) -> tuple[object, ...]:
        names, limits = _names(term), _range(term)
        cost = _first(names, style.costs)
        return (
            cost,
            cost < len(style.costs) and not names.isdisjoint(style.rates[-1:]),
            is_negative(term),
            position(limits[0]) if limits else len(terms) + 1,
            not term.is_number,
            sum(call.order for call in calls_in(term)),
            not term.has(sympy.exp),
            len(names),
            default_sort_key(term),
        )

    ordered = sorted(terms, key=key)
    first = next((term for term in ordered if not is_negative(term)), ordered[0])
    return [first, *(term for term in ordered if term is not first)]  # p - c, and not -c + p
