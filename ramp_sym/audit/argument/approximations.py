"""The series that an author may have cut short, and the order to which the result is right."""

from collections.abc import Iterator
from contextlib import suppress
from math import factorial, inf, isclose

from sympy import Add, Expr, Integral, Pow, S, Sum, Symbol, exp, log, powsimp

from ramp_sym.audit.series import agreeing_order
from ramp_sym.model.closed_form import closed_form
from ramp_sym.notation.names import GREEK
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point, Undefined
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.polynomial import Unsupported, cancelled
from ramp_sym.proof.power_series import truncated

_HIGHEST_DEGREE, _MOST_LETTERS, _NEAREST = 4, 5, 3


def _each_function_cut(expr: Expr, degree: int) -> Expr:
    if not expr.args or not expr.has(exp, log):
        return expr
    parts = [_each_function_cut(part, degree) for part in expr.args]
    if isinstance(expr, exp):
        return Add(*(parts[0] ** k / factorial(k) for k in range(degree + 1)))
    if isinstance(expr, log) and S.One in Add.make_args(parts[0]):
        return Add(*(-((1 - parts[0]) ** k) / k for k in range(1, degree + 1)))
    return expr.func(*parts)


def small_letters(exact: Expr, lead: str) -> list[Symbol]:
    """Those inside a function or a power of a sum: first one that the text names, then Greek."""
    inside = [g.args[0] for g in exact.atoms(exp, log)]
    inside += [
        g for g in exact.atoms(Pow) if g.base.is_Add and not (g.exp.is_Integer and g.exp > 0)
    ]
    letters = frozenset().union(*map(free_symbols, inside)) & free_symbols(exact) or free_symbols(
        exact
    )
    named = {word.strip("\\") for word in lead.replace("$", " ").split()}
    ranked = sorted(letters, key=lambda x: (x.name not in named, x.name not in GREEK, x.name))
    return ranked[:_MOST_LETTERS]


def _cuts(exact: Expr, letters: list[Symbol]) -> Iterator[Expr]:
    closed = closed_form(exact, free_symbols(exact)) if exact.has(Integral, Sum) else exact
    for degree in range(1, _HIGHEST_DEGREE + 1):
        yield from (
            _each_function_cut(form, degree) for form in {closed: 0, exact: 0, powsimp(closed): 0}
        )
    for x in letters:
        for degree in range(_HIGHEST_DEGREE):
            if (found := truncated(closed, x, degree)) is not None:
                yield found


def _distance(printed: Expr, cut: Expr) -> float:
    with suppress(Unsupported):
        return len(cancelled(NormalForm(free_symbols(printed))(printed - cut)))
    return inf


def nearest_cuts(exact: Expr, printed: Expr, point: Point, letters: list[Symbol]) -> list[Expr]:
    """The one that has the printed value at this point, or else those most like it."""
    evaluate, others = Evaluator(point), {}
    for cut in (cut for cut in _cuts(exact, letters) if cut != exact):
        with suppress(Undefined, NotEvaluable):
            if isclose(evaluate(cut), evaluate(printed), rel_tol=1e-9):
                return [cut]
            others[f"{evaluate(cut):.9g}"] = cut
    return sorted(others.values(), key=lambda cut: _distance(printed, cut))[:_NEAREST]


def order_of(
    exact: Expr, cut: Expr, point: Point, letters: list[Symbol]
) -> tuple[Symbol, int] | None:
    """In the first of these letters with which the error vanishes."""
    for x in (x for x in letters if x in point.values):
        if (order := agreeing_order(cut, exact, point, x)) is not None:
            return x, order
    return None
