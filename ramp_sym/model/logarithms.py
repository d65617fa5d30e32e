"""Real logarithms for the ln|p| of the normal form, with their arguments as the author wrote them.

An integrand is defined on its whole range. So what stands under a root or a logarithm there is
positive at both ends, and a denominator has the same sign at both.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy
from sympy import Expr, Integral, Sum

from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.polynomial import ONE, Generator, Kind, Poly, Unsupported


class Logarithm(NamedTuple):
    """A generator of the normal form equals ln(above/below) + rest, and that ratio is positive."""

    above: Poly
    below: Poly
    rest: Poly


def _of_one_sign(expr: Expr) -> Iterator[tuple[Expr, ...]]:
    """Groups of values that have the same sign, the smaller first where that is plain."""
    if isinstance(expr, Integral | Sum):
        *inner, (x, *ends) = expr.limits
        for end in ends:
            yield from _of_one_sign(end)
        for group in _of_one_sign(expr.func(expr.function, *inner) if inner else expr.function):
            moving = [value for value in group if x in free_symbols(value)]
            if not moving:
                yield group
            elif isinstance(expr, Integral) and len(ends) == 2:
                falls = any(t.has(x) and t.could_extract_minus_sign() for t in _terms(moving[0]))
                places = ends[::-1] if falls else ends
                yield tuple(substitute(value, {x: end}) for end in places for value in group)
        return
    if isinstance(expr, sympy.log) or (expr.is_Pow and not expr.exp.is_Integer):
        yield sympy.S.One, expr.args[0]
    elif expr.is_Pow and expr.exp < 0:
        yield (expr.base,)
    if not hasattr(expr, "bound_symbols"):
        for part in expr.args:
            yield from _of_one_sign(part)


def _terms(expr: Expr) -> tuple[Expr, ...]:
    return sympy.Add.make_args(sympy.expand_mul(expr))


def _classes(expr: Expr, form: NormalForm) -> list[list[Poly]]:
    """The groups in the normal form, joined where they share a value or its negative."""
    classes: list[list[Poly]] = []
    for group in dict.fromkeys(_of_one_sign(expr)):
        values = [poly for poly in map(form, group) if poly]
        for sign in (1, -1):
            members = [value * sign for value in values]
            meeting = [c for c in classes if not set(c).isdisjoint(members)]
            classes = [c for c in classes if c not in meeting]
            classes.append(list(dict.fromkeys([*(v for c in meeting for v in c), *members])))
    return classes


def _own_generator(logarithm: Poly) -> Generator | None:
    """The one that is left of a logarithm when numbers and other plain factors have come out."""
    logs = [g for g in logarithm.generators if g.kind is Kind.LOG and g.free]
    own = max(logs, key=lambda g: (len(g.parts[0]), g), default=None)
    is_plain = own is not None and logarithm.collect(own.__eq__).get(((own, 1),)) == ONE
    return own if is_plain else None


def real_logarithms(expr: Expr, form: NormalForm) -> dict[Generator, Logarithm]:
    """What the logarithms that can arise from `expr` stand for, in the normal form `form`."""
    algebra, found = form.algebra, dict[Generator, Logarithm]()
    classes = _classes(expr, form)
    for members in sorted(classes, key=lambda c: not any(map(algebra.is_positive, c))):
        is_positive = any(map(algebra.is_positive, members))
        if any(algebra.is_positive(-value) for value in members):
            if is_positive:
                raise Unsupported("an integrand that is not defined on its whole range")
            continue
        below = ONE if is_positive or not members else members[0]
        for value in members:
            if value == below or (len(value) == 1 and algebra.is_positive(value)):
                continue
            logarithm = algebra.log(value) - algebra.log(below)
            if (own := _own_generator(algebra.log(value))) and own in logarithm.generators:
                found.setdefault(own, Logarithm(value, below, Poly.of(own) - logarithm))
    return found
