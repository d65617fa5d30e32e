"""The order in which a reader expects terms and factors."""

import sympy
from sympy import Add, Expr, Integral, Mul, default_sort_key

from ramp_sym.proof.functions import Arbitrary

_COSTS = ("c1", "c2", "c3", "c4", "Cp", "p")
_COEFFICIENTS = (*_COSTS, "r", "Ie", "Ic")
_TIMES = ("mu", "M1", "M2", "T", "t1", "t", "x")
_VARIABLES = {"t1", "t", "x"}


def is_negative(term: Expr) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)


def _names(expr: Expr) -> set[str]:
    """A root such as t_{1,2} is placed like t1, and the general price like Cp."""
    names = (symbol.name for symbol in expr.atoms(sympy.Symbol))
    return {"t1" if name.startswith("t_1,") else name.replace("price", "Cp") for name in names}


def _first(names: set[str], order: tuple[str, ...]) -> int:
    return next((index for index, name in enumerate(order) if name in names), len(order))


def factor_order(factor: Expr) -> tuple[int, int, object]:
    """Numbers, prices, rates, times; then brackets, functions, exponentials and integrals."""
    base = factor.base if factor.is_Pow else factor
    names = _names(base)
    if isinstance(factor, Integral):
        rank = 9, 0
    elif base.is_number:
        rank = 0, 0
    elif names <= {*_COEFFICIENTS, "theta"} and names & {*_COEFFICIENTS}:
        rank = 1, _first(names, _COEFFICIENTS)
    elif base.is_Symbol:
        rank = (3, _first(names, _TIMES)) if names <= {*_TIMES} else (2, "theta" in names)
    elif isinstance(base, sympy.exp):
        rank = (7 if names & _VARIABLES else 4), 0
    elif isinstance(base, Arbitrary):
        rank = 6, len(base.stem)
    elif base.is_Add and not base.has(sympy.Function, Integral):
        rank = (5, 0) if names & {*_TIMES} else (2, 2)
    else:
        rank = 8, len(base.args)
    return *rank, default_sort_key(factor)


def _range(term: Expr) -> tuple[Expr, Expr] | None:
    integrals = [factor for factor in Mul.make_args(term) if isinstance(factor, Integral)]
    return tuple(integrals[0].limits[-1][1:]) if integrals else None


def ordered_terms(total: Expr) -> list[Expr]:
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
        cost = _first(names, _COSTS)
        return (
            cost,
            "Ic" in names and cost < len(_COSTS),
            is_negative(term),
            position(limits[0]) if limits else len(terms) + 1,
            not term.is_number,
            sum(call.order for call in term.atoms(Arbitrary)),
            not term.has(sympy.exp),
            len(names),
            default_sort_key(term),
        )

    return sorted(terms, key=key)
