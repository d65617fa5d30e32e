"""From the normal form back to SymPy, term by term."""

from collections.abc import Mapping
from functools import cache

import sympy
from sympy import Add, Dummy, Expr, Integral, Mul, Rational, Sum

from ramp_sym.proof.polynomial import Generator, Kind, Number, Poly, cancelled, total


def _rational(value: Number) -> Rational:
    return Rational(value.numerator, value.denominator)


def to_expr(poly: Poly) -> Expr:
    """The value as a SymPy expression, with factors common to all terms outside."""
    poly = cancelled(poly)
    if len(poly) < 2:
        return Add(*(_term(c, dict(monomial)) for monomial, c in poly.terms.items()))
    common = {
        g: e
        for g, e in poly.common_powers().items()
        if all(g in dict(monomial) for monomial in poly.terms)
        and (g.kind not in (Kind.EXP, Kind.BASE) or len({dict(m)[g] for m in poly.terms}) == 1)
    }
    rest = poly.shifted({g: -e for g, e in common.items()})
    return _term(1, common) * Add(*(_term(c, dict(m)) for m, c in rest.terms.items()))


def _term(coefficient: Number, powers: Mapping[Generator, Number]) -> Expr:
    factors = [_rational(coefficient)]
    exponents = []
    for g, exponent in powers.items():
        if g.kind is not Kind.EXP:
            factors.append(_generator(g) ** _rational(exponent))
            continue
        argument = g.parts[0] * exponent
        logs = [h for h, e in next(iter(argument.terms)) if h.kind is Kind.LOG and e == 1]
        if logs:
            factors.append(to_expr(logs[0].parts[0]) ** to_expr(argument.shifted({logs[0]: -1})))
        else:
            exponents.append(argument)
    factors.append(sympy.exp(to_expr(total(exponents))))
    result = Mul(*factors)
    symbolic_power = any(factor.is_Pow and not factor.exp.is_number for factor in factors)
    return sympy.powsimp(result, combine="exp") if symbolic_power else result


@cache
def _bound_symbol(depth: int) -> Dummy:
    return Dummy("xyzw"[(depth - 1) % 4], real=True)


def _generator(g: Generator) -> Expr:
    if g.kind is Kind.SYMBOL:
        return _bound_symbol(g.label) if isinstance(g.label, int) else g.label
    parts = [to_expr(part) for part in g.parts]
    if g.kind is Kind.BASE:
        return parts[0]
    if g.kind is Kind.LOG:
        return sympy.log(parts[0])
    if g.kind is Kind.PRIMITIVE:
        x = _generator(g.label)
        named = {
            sympy.exp(-(x**2)): sympy.sqrt(sympy.pi) / 2 * sympy.erf(x),
            sympy.exp(x**2): sympy.sqrt(sympy.pi) / 2 * sympy.erfi(x),
            1 / (1 + x**2): sympy.atan(x),
        }
        if parts[0] in named:
            return named[parts[0]].xreplace({x: parts[1]})
        return Integral(parts[0], (x, 0, parts[1]))
    if g.kind is Kind.SUM:
        return Sum(parts[0], (_generator(g.label), 1, parts[1] - 1))
    if isinstance(g.label, str):
        return getattr(sympy, "Abs" if g.label == "abs" else g.label)(*parts)
    return g.label(*parts)
