"""Linear forms p + q·x: their slope, and the end of a range at which they are smaller."""

from sympy import Add, Expr, Mul, S, exp

from ramp_sym.numeric.stable.trees import cached, expanded, free, put, split


@cached
def slope(expr: Expr, variable: Expr) -> Expr | None:
    """The coefficient of the variable, if the expression is linear in it."""
    if expr == variable:
        return S.One
    if variable not in free(expr):
        return S.Zero
    if expr.is_Add:
        slopes = [slope(term, variable) for term in expr.args]
        return None if any(part is None for part in slopes) else Add(*slopes)
    if expr.is_Mul:
        constant, varying = split(expr, variable)
        inner = None if varying.is_Mul else slope(varying, variable)
        return None if inner is None else constant * inner
    return None


def is_linear(expr: Expr, variables: tuple[Expr, ...]) -> bool:
    """Whether the expression is linear in all the variables together."""
    slopes = (slope(expr, variable) for variable in variables)
    return all(part is not None and free(part).isdisjoint(variables) for part in slopes)


def known_slope(form: Expr, variable: Expr) -> Expr:
    """The slope of a form that is known to be linear."""
    return slope(form, variable)


def coefficients(form: Expr, variable: Expr) -> tuple[Expr, Expr]:
    """(p, q) of a form that is known to be linear."""
    return put(form, variable, S.Zero), slope(form, variable)


def vanishes(form: Expr, variable: Expr, point: Expr) -> bool:
    return bool(expanded(put(form, variable, point)) == 0)


@cached
def apparent_sign(expr: Expr) -> int | None:
    """The sign if every symbol were positive. It may choose among equal forms, and no more."""
    if expr.is_Number:
        return 1 if expr > 0 else -1 if expr < 0 else None
    if expr.is_Atom or isinstance(expr, exp):
        return 1
    if expr.is_Pow:
        return 1 if apparent_sign(expr.base) == 1 else None
    signs = [apparent_sign(part) for part in expr.args]
    if isinstance(expr, Mul) and None not in signs:
        return -1 if signs.count(-1) % 2 else 1
    return signs[0] if isinstance(expr, Add) and len(set(signs)) == 1 else None


@cached
def nearer_end(form: Expr, variable: Expr, low: Expr, high: Expr) -> Expr:
    """The end of a range that seems nearer to the root of a form.

    From there the form is a sum of two terms of one sign. Where nothing else shows the side of
    the root, the form is taken to be positive as written: T - x falls towards it, x - s rises.
    """
    form = split(form, variable)[1]
    values = [expanded(put(form, variable, end)) for end in (low, high)]
    if 0 in values:
        return (low, high)[values.index(0)]
    direction = apparent_sign(slope(form, variable)) or 1
    sign = apparent_sign(values[0]) or apparent_sign(values[1]) or 1
    return low if sign == direction else high
