"""A double integral in its other order, which may need less quadrature."""

from itertools import combinations

from sympy import Add, Dummy, Expr, Integral, Mul, S, cos, exp, sin

from ramp_sym.numeric.stable.functions import Expm1
from ramp_sym.numeric.stable.linear import is_linear, known_slope, nearer_end, vanishes
from ramp_sym.numeric.stable.trees import depth, free, integral, is_improper, peel, put, split

_Limit = tuple[Expr, Expr, Expr]  # a variable and its range


def separate_terms(integrand: Expr, variable: Expr) -> list[Expr]:
    """The terms, with every sum multiplied out that holds an integral and the variable."""
    if not (isinstance(integrand, Add | Mul) and variable in free(integrand) and depth(integrand)):
        return [integrand]
    parts = [separate_terms(part, variable) for part in integrand.args]
    if integrand.is_Add:
        return [term for part in parts for term in part]
    terms = parts[0]
    for part in parts[1:]:
        terms = [term * factor for term in terms for factor in part]
    return terms


def _is_additive(expr: Expr, u: Expr, v: Expr) -> bool:
    """Whether the expression is a function of u plus one of v."""
    if not {u, v} <= free(expr):
        return True
    if isinstance(expr, Integral):
        integrand, x, *limits = peel(expr)
        apart = not any({u, v} <= free(limit) for limit in limits)
        return apart and (free(integrand) - {x}).isdisjoint((u, v))
    if expr.is_Mul:
        varying = split(expr, u, v)[1]
        return not varying.is_Mul and _is_additive(varying, u, v)
    return bool(expr.is_Add) and all(_is_additive(term, u, v) for term in expr.args)


def _separated(kernel: Expr, v: Expr, w: Expr, point: Expr) -> tuple[Expr, Expr] | None:
    """The kernel as a function of v times one of w. Exponentials are parted at the point."""
    of_v: list[Expr] = []
    of_w: list[Expr] = []
    for factor in Mul.make_args(kernel):
        if not {v, w} <= free(factor):
            (of_w if w in free(factor) else of_v).append(factor)
        elif isinstance(factor, exp) and _is_additive(factor.exp, v, w):
            along_w = put(factor.exp, v, point)
            of_v.append(put(factor, w, point))
            of_w.append(exp(along_w - put(along_w, w, point)))
        else:
            return None
    return Mul(*of_v), Mul(*of_w)


def _is_finite_everywhere(kernel: Expr, v: Expr, w: Expr) -> bool:
    """Whether the kernel is finite for all v and w that it allows apart: 1/(1 + v - w) is not."""
    if not {v, w} <= free(kernel) or _is_additive(kernel, v, w):
        return True
    if isinstance(kernel, Integral):
        integrand, x, *_ = peel(kernel)
        return all(_is_finite_everywhere(integrand, *pair) for pair in combinations((v, w, x), 2))
    whole_power = kernel.is_Pow and kernel.exp.is_Integer and kernel.exp > 0
    entire = whole_power or isinstance(kernel, Add | Mul | exp | Expm1 | sin | cos)
    return bool(entire) and all(_is_finite_everywhere(part, v, w) for part in kernel.args)


def _nested(kernel: Expr, outer: _Limit, inner: _Limit) -> Expr:
    constant, varying = split(kernel, inner[0])
    return integral(constant * integral(varying, *inner), *outer)


def _over_rectangle(kernel: Expr, outer: _Limit, inner: _Limit) -> Expr:
    border = inner[2] if inner[2] in outer[1:] else inner[1]
    if factors := _separated(kernel, outer[0], inner[0], border):
        return integral(factors[0], *outer) * integral(factors[1], *inner)
    return _nested(kernel, inner, outer)


def _over_triangle(kernel: Expr, outer: _Limit, w: Expr, limit: Expr, end: Expr) -> Expr:
    """Over w from the value of a limit at one end of the outer range to that limit."""
    v, low, high = outer
    if v not in free(limit):
        return S.Zero
    inside, rate = put(kernel, w, put(limit, v, w)), known_slope(limit, v)
    if end == low:
        return rate * _nested(inside, (w, low, high), (v, w, high))
    return -rate * _nested(inside, (w, low, high), (v, low, w))


def swapped(whole: Integral, inner: Integral) -> Expr | None:
    """`whole` with the variable of `inner`, a factor of its integrand, outermost; or None.

    The domain is cut into a rectangle, and a triangle for each inner limit that moves.
    """
    integrand, v, low, high = peel(whole)
    body, bound, a, b = peel(inner)
    if not (is_linear(a, (v,)) and is_linear(b, (v,))) or is_improper(whole):
        return None
    w = Dummy(bound.name, real=True) if bound == v or bound in free(whole) else bound
    kernel, outer = integrand / inner * put(body, bound, w), (v, low, high)
    end = nearer_end(b - a, v, low, high) if v in free(b - a) else low
    moving = [limit for limit in (a, b) if v in free(limit)]
    # Unless it is one shape, the parts may reach beyond the domain, and cancel there.
    one_shape = not moving or (len(moving) == 1 and vanishes(b - a, v, end))
    if not (one_shape or _is_finite_everywhere(kernel, v, w)):
        return None
    triangles = [_over_triangle(kernel, outer, w, limit, end) for limit in (a, b)]
    rectangle = _over_rectangle(kernel, outer, (w, put(a, v, end), put(b, v, end)))
    return triangles[1] - triangles[0] + rectangle
