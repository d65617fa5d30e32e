"""Derivatives and substitution that respect bound variables, and are quick on nested integrals."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from itertools import chain, count

from sympy import Abs, Add, Dummy, Expr, Integral, Max, Min, Mul, S, Sum, Symbol, Tuple

from ramp_sym.proof.cases import Cases, as_cases
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.integrals import has_integral

_BINDERS = (Integral, Sum)


@lru_cache(maxsize=65536)
def free_symbols(expr: Expr) -> frozenset[Symbol]:
    """SymPy finds these anew each time, and slowly under an integral."""
    if isinstance(expr, _BINDERS):
        found = free_symbols(expr.function)
        for variable, *ends in expr.limits:
            found = (found - {variable} if ends else found | {variable}).union(
                *map(free_symbols, ends)
            )
        return found
    if not expr.args or hasattr(expr, "bound_symbols"):
        return frozenset(expr.free_symbols)
    return frozenset().union(*map(free_symbols, expr.args))


def unused_variable(taken: Collection[Symbol]) -> Symbol:
    """A letter for a bound variable that is none of these."""
    names = {s.name for s in taken}
    letters = chain("xuvwyz", (f"u{index}" for index in count(1)))
    return symbol(next(letter for letter in letters if letter not in names))


def outermost(binder: Expr) -> tuple[Expr, Symbol, Expr, Expr]:
    """(body, variable, low, high) of an integral or a sum. SymPy stores nests flat."""
    *inner, limit = binder.limits
    return (binder.func(binder.function, *inner) if inner else binder.function), *limit


def _rebuilt(expr: Expr, parts: Sequence[Expr]) -> Expr:
    return expr.func(*parts)


def substitute(
    expr: Expr,
    values: Mapping[Symbol, Expr],
    reserved: Collection[Symbol] = (),
    rebuild: Callable[[Expr, Sequence[Expr]], Expr] = _rebuilt,
) -> Expr:
    """Put values in for free symbols. A bound variable that would capture one is renamed.

    It gets no name in `reserved`. `rebuild` gives an operation its new parts, and may refuse them.
    """
    values = {s: values[s] for s in free_symbols(expr) if s in values and s != values[s]}
    if not values:
        return expr
    if expr.is_Symbol:
        return values[expr]

    def inside(part: Expr, values: Mapping[Symbol, Expr] = values) -> Expr:
        return substitute(part, values, reserved, rebuild)

    if not isinstance(expr, _BINDERS):
        return rebuild(expr, [inside(part) for part in expr.args])
    body, variable, low, high = outermost(expr)
    arriving = frozenset().union(*map(free_symbols, values.values()))
    renamed = variable
    if variable in arriving:
        renamed = unused_variable({*arriving, *expr.atoms(Symbol), *reserved})
    body = inside(body, {**values, variable: renamed})
    return expr.func(body, Tuple(renamed, inside(low), inside(high)))


@lru_cache(maxsize=16384)
def differentiate(expr: Expr, x: Symbol) -> Expr:
    """d/dx by Leibniz's rule. SymPy's own rule takes ten times as long on nested integrals."""
    if x not in free_symbols(expr):
        return S.Zero
    if expr == x:
        return S.One
    parts = expr.args
    if expr.is_Add:
        return Add(*(differentiate(term, x) for term in parts))
    if expr.is_Mul:
        slopes = (differentiate(factor, x) for factor in parts)
        return Add(*(Mul(*parts[:i], g, *parts[i + 1 :]) for i, g in enumerate(slopes) if g != 0))
    if expr.is_Pow and x not in free_symbols(expr.exp):
        # Not base**n/base, which has no value where the base is 0.
        return Mul(expr.exp, expr.base ** (expr.exp - 1), differentiate(expr.base, x))
    if isinstance(expr, _BINDERS):
        return _under_binder(expr, x)
    if isinstance(expr, Cases | Min | Max | Abs):
        return Cases.of((differentiate(value, x), when) for value, when in as_cases(expr).rows)
    if expr.is_Function and len(parts) == 1 and not has_integral(expr):
        return expr.fdiff() * differentiate(parts[0], x)
    if not (expr.is_Function or expr.is_Pow):
        return expr.diff(x)
    slots = {Dummy(real=True): part for part in parts}
    outer = expr.func(*slots)
    return Add(*(outer.diff(s).xreplace(slots) * differentiate(g, x) for s, g in slots.items()))


def _under_binder(binder: Expr, x: Symbol) -> Expr:
    body, variable, low, high = outermost(binder)
    inside = differentiate(body, x) if variable != x else S.Zero
    terms = [binder.func(inside, (variable, low, high))] if inside != 0 else []
    for end, sign in ((high, 1), (low, -1)):
        if (speed := differentiate(end, x)) != 0:
            if isinstance(binder, Sum):
                raise ValueError(f"a sum has no derivative in {x}, which is in its limits")
            terms.append(sign * speed * substitute(body, {variable: end}))
    return Add(*terms)
