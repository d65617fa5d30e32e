"""Exact numbers and powers, refused before they grow past what can be computed."""

from collections.abc import Sequence
from fractions import Fraction

import sympy
from sympy import Expr, Rational

LARGEST_EXPONENT = 500
MOST_DIGITS = 1000
_MOST_COMPARED = 6  # SymPy tries to order each pair in a Max or a Min, at a millisecond a pair


class OutOfRange(ValueError):
    """A number or a power is too large, or has no real value."""


def number(text: str) -> Rational:
    """A decimal literal, exactly: 0.1 is 1/10."""
    mantissa, _, exponent = text.lower().partition("e")
    if len(text) > MOST_DIGITS or abs(int(exponent or 0)) + len(mantissa) > MOST_DIGITS:
        raise OutOfRange(f"a number is past the limit of {MOST_DIGITS} digits")
    value = Fraction(text)
    return Rational(value.numerator, value.denominator)


def exact(value: float) -> Rational:
    """The shortest decimal that a float stands for."""
    return number(repr(float(value)))


def _check_exponent(exponent: Expr) -> None:
    constant = exponent if exponent.is_number else exponent.as_coeff_Add()[0]
    if abs(constant.evalf()) > LARGEST_EXPONENT:
        raise OutOfRange(f"an exponent is past the limit of {LARGEST_EXPONENT}")


def _real(value: Expr) -> Expr:
    if value.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
        raise OutOfRange("a division by zero, or the logarithm of zero")
    if value.has(sympy.I) or (value.is_number and value.is_real is False):
        raise OutOfRange("a root or logarithm of a negative number")
    for literal in value.atoms(Rational):
        if max(abs(literal.p), literal.q).bit_length() > MOST_DIGITS * 3.33:
            raise OutOfRange(f"a number is past the limit of {MOST_DIGITS} digits")
    return value


def power(base: Expr, exponent: Expr) -> Expr:
    if base is sympy.E:
        return apply("exp", exponent)
    _check_exponent(exponent)
    result = base**exponent
    for factor in sympy.Mul.make_args(result):
        if factor.is_Pow:
            _check_exponent(factor.exp)
    return _real(result)


def apply(name: str, *arguments: Expr) -> Expr:
    """One of SymPy's elementary functions. `name` comes from a fixed table, never from a user."""
    if len(arguments) > _MOST_COMPARED:
        return _real(getattr(sympy, name)(*arguments, evaluate=False))
    if name in ("exp", "sinh", "cosh"):
        if arguments[0].is_number:
            _check_exponent(arguments[0])
        for term in sympy.Add.make_args(arguments[0]):
            # SymPy turns exp(n·log(2)) into 2**n, but leaves the square of a logarithm alone.
            factors = sympy.Mul.make_args(term)
            if any(g.has(sympy.log) and not (g.is_Pow and g.exp.is_even) for g in factors):
                _check_exponent(term.as_coeff_Mul()[0])
    return _real(getattr(sympy, name)(*arguments))


def rebuilt(expr: Expr, parts: Sequence[Expr]) -> Expr:
    """An operation with other parts, within the limits: a**b**c must not take hours."""
    if expr.is_Pow:
        is_small = parts[1].is_Rational and abs(parts[1].p) <= 2 and not parts[0].is_number
        return expr.func(*parts) if is_small else power(*parts)
    if isinstance(expr, sympy.exp | sympy.sinh | sympy.cosh | sympy.log):
        is_safe = not parts[0].is_number and not parts[0].has(sympy.log)
        return expr.func(*parts) if is_safe else apply(expr.func.__name__, *parts)
    result = expr.func(*parts)
    if expr.is_Mul or expr.is_Add:
        _real((result.as_coeff_Mul() if expr.is_Mul else result.as_coeff_Add())[0])
    return result
