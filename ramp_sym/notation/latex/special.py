"""Factorials, binomials, determinants and the rarer functions, in terms that the prover has."""

from collections.abc import Callable, Sequence
from itertools import combinations, permutations
from math import isqrt

import sympy
from sympy import Add, Dummy, Expr, Mul, S, Sum

from ramp_sym.notation.arithmetic import OutOfRange, apply, power

LARGEST_FACTORIAL = 400
_MOST_FACTORS = 40
_RECIPROCALS = {"sec": "cos", "csc": "sin", "sech": "cosh", "csch": "sinh"}
_QUOTIENTS = {"cot": ("cos", "sin"), "coth": ("cosh", "sinh")}
DERIVED = frozenset({*_RECIPROCALS, *_QUOTIENTS, "arcsin", "arccos"})

Power = Callable[[Expr, Expr], Expr]  # which records what it needs to have a value


def factorial(n: Expr) -> Expr:
    """With a letter it is exp Σ ln j, so that n is whole and (n + 1)! is (n + 1) n!."""
    if not n.is_number:
        j = Dummy("j", real=True)
        shift, rest = n.as_coeff_Add()
        if not (shift.is_Integer and abs(shift) <= _MOST_FACTORS) or _may_be_negative(rest):
            shift, rest = S.Zero, n
        above = Mul(*(rest + step for step in range(1, shift + 1)))
        below = Mul(*(rest - step for step in range(-shift)))
        return sympy.exp(Sum(sympy.log(j), (j, 1, rest))) * above / below
    if not (n.is_Integer and n >= 0):
        raise OutOfRange("a factorial is read only of a whole number that is not negative")
    if n > LARGEST_FACTORIAL:
        raise OutOfRange(f"a factorial is read only up to {LARGEST_FACTORIAL}!")
    return sympy.factorial(n)


def _may_be_negative(count: Expr) -> bool:
    """As the -k of (5 - k)! is."""
    return all(term.could_extract_minus_sign() for term in Add.make_args(count))


def binomial(n: Expr, k: Expr) -> Expr:
    for count in (k, n - k):
        if count.is_Integer and 0 <= count <= (
            LARGEST_FACTORIAL if n.is_Rational else _MOST_FACTORS
        ):
            if k.is_number and k.is_negative:
                break
            return Mul(*(n - step for step in range(count))) / factorial(count)
    return factorial(n) / (factorial(k) * factorial(n - k))


def determinant(entries: Sequence[Expr]) -> Expr:
    """By Leibniz's formula, which divides by nothing. The entries are given row by row."""
    size = isqrt(len(entries))
    terms = []
    for columns in permutations(range(size)):
        sign = (-1) ** sum(a > b for a, b in combinations(columns, 2))
        terms.append(sign * Mul(*(entries[row * size + c] for row, c in enumerate(columns))))
    return Add(*terms)


def marked(mark: str, base: Expr) -> Expr:
    """n!, (x)^+ and (x)^-. The mark "min" is (x)^- as those have it who keep its sign."""
    if mark == "!":
        return factorial(base)
    return apply("Min" if mark == "min" else "Max", -base if mark == "-" else base, S.Zero)


def derived(name: str, x: Expr, raised: Power = power) -> Expr:
    """One of `DERIVED`."""
    if name in _RECIPROCALS:
        return raised(apply(_RECIPROCALS[name], x), S.NegativeOne)
    if name in _QUOTIENTS:
        above, below = (apply(part, x) for part in _QUOTIENTS[name])
        return above * raised(below, S.NegativeOne)
    angle = 2 * apply("atan", x / (1 + raised(1 - x**2, S.Half)))
    if x.is_number and not (known := sympy.asin(x)).has(sympy.asin):
        angle = known
    return angle if name == "arcsin" else sympy.pi / 2 - angle
