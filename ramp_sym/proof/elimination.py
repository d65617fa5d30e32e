"""Equations solved for some of their letters, where every letter is positive."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress

import sympy
from sympy import Expr, Integral, Mul, Poly, PolynomialError, Sum, Symbol, sqrt

from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.polynomial import Unsupported
from ramp_sym.proof.roots import explicit_solution, linear_solution

Solution = dict[Symbol, Expr]
_LARGEST = 400  # operations in an equation that is multiplied out
_MOST_UNKNOWNS = 3


def _tidy(value: Expr) -> Expr:
    is_small = value.count_ops() < _LARGEST // 4 and not value.has(Integral, Sum)
    return sympy.factor(value) if is_small and value.is_rational_function() else value


def _numerator(equation: Expr, x: Symbol) -> Expr | None:
    """With the factors that cannot vanish left out."""
    if equation.count_ops() > _LARGEST or any(g.has(x) for g in equation.atoms(Integral, Sum)):
        return None
    above = sympy.factor_terms(sympy.numer(sympy.together(equation)))
    kept = (g for g in Mul.make_args(above) if g.has(x) and g.as_base_exp()[0] not in (x, sympy.E))
    return Mul(*kept)


def roots(equation: Expr, x: Symbol) -> list[Expr]:
    """The values of x at which it is 0, if they have closed forms. Some may be negative."""
    if x not in free_symbols(equation):
        return []
    if (root := linear_solution(equation, x)) is not None:
        return [_tidy(root)]
    if (above := _numerator(equation, x)) is None or not above.has(x):
        return []
    with suppress(PolynomialError):
        _, polynomial = Poly(above, x).terms_gcd()
        match [(degree, c) for (degree,), c in polynomial.terms()]:
            case [(degree, a), (0, b)]:
                return [_tidy(-b / a) ** sympy.Rational(1, degree)]
            case [(2, a), (1, b), (0, c)]:
                return [(-b + sign * sqrt(_tidy(b**2 - 4 * a * c))) / (2 * a) for sign in (1, -1)]
        return []
    return [root] if (root := explicit_solution(above, x)) is not None else _of_a_power(equation, x)


def _of_a_power(equation: Expr, x: Symbol) -> list[Expr]:
    """a·x^p + b·x^q = 0, with any exponents."""
    groups: dict[Expr, Expr] = {}
    for term in sympy.Add.make_args(sympy.expand_mul(equation)):
        constant, power = sympy.expand_power_base(term, force=True).as_independent(x, as_Add=False)
        base, exponent = sympy.powsimp(power).as_base_exp() if power != 1 else (x, sympy.S.Zero)
        if base != x or exponent.has(x):
            return []
        groups[sympy.expand(exponent)] = groups.get(sympy.expand(exponent), 0) + constant
    if len(groups) != 2:
        return []
    (p, a), (q, b) = sorted(groups.items(), key=str)
    return [sympy.factor(-b / a) ** (1 / (p - q))]


def vanishes(equation: Expr) -> bool:
    with suppress(Unsupported, RecursionError):
        return NormalForm(free_symbols(equation)).vanishes(equation)
    return False


def are_equal(a: Expr, b: Expr) -> bool:
    """Of positive values: the normal form may know their squares better."""
    return vanishes(a - b) or vanishes(a**2 - b**2)


def _joined(found: Mapping[Symbol, Expr], x: Symbol, value: Expr) -> Solution:
    return {y: substitute(old, {x: value}) for y, old in found.items()} | {x: value}


def solutions(equations: Sequence[Expr], unknowns: Sequence[Symbol]) -> Iterator[Solution]:
    """Of a system, by solving one equation after another. The linear ones go first."""
    if not unknowns:
        yield {}
        return
    pairs = [(g, x) for g in equations for x in unknowns if x in free_symbols(g)]
    pairs.sort(key=lambda pair: linear_solution(*pair) is None)
    for equation, x in pairs if len(unknowns) <= _MOST_UNKNOWNS else ():
        is_solved = False
        for root in roots(equation, x):
            rest = [substitute(g, {x: root}) for g in equations if g is not equation]
            for others in solutions(rest, [y for y in unknowns if y != x]):
                is_solved = True
                yield {**others, x: _tidy(substitute(root, others))}
        if is_solved:
            return


def eliminations(
    equations: Sequence[Expr], kept: Collection[Symbol], spared: Collection[Symbol] = ()
) -> Iterator[Solution]:
    """Ways to meet them all, each by one letter that it is linear in and that is not `kept`.

    Unlike a root, such a letter leaves out no solution. One that is `spared` comes last.
    """
    if not equations:
        yield {}
        return
    first, *rest = equations
    if vanishes(first):
        yield from eliminations(rest, kept, spared)
        return
    options = [
        (x, linear_solution(first, x)) for x in sorted(free_symbols(first) - {*kept}, key=str)
    ]
    linear = [(x, value) for x, value in options if value is not None and value != 0]
    for x, value in sorted(linear, key=lambda pair: (pair[0] in spared, pair[1].count_ops()))[:3]:
        for others in eliminations([substitute(g, {x: value}) for g in rest], kept, spared):
            found = {x: value}
            for y, other in others.items():
                found = _joined(found, y, other)
            yield found
