"""The values of atoms that are known functions: erf, arctan, and logarithms of exponentials.

They stay atoms while integrals are reduced, so that the rules for swapped and nested integrals
apply to them. Their values go in last.
"""

from collections.abc import Callable
from fractions import Fraction
from math import gcd, lcm

from sympy import Dummy

from ramp_sym.proof.algebra import HALF, MINUS_ONE, PI, Algebra, bound_variable, variable
from ramp_sym.proof.integration import Integrator
from ramp_sym.proof.polynomial import (
    ONE,
    ZERO,
    Generator,
    Kind,
    Poly,
    Unsupported,
    cancelled,
    product,
    reciprocal,
    total,
)
from ramp_sym.proof.shapes import coefficients, gaussian_rate

Rule = Callable[[Algebra, Poly, Generator, Poly], Poly | None]  # of a kernel, variable and end


def has_atoms(poly: Poly) -> bool:
    return poly.depth > 0


def error_function(algebra: Algebra, name: str, argument: Poly) -> Poly:
    """erf, erfi or erfc, as the integral that defines it."""
    if name == "erfc":
        return ONE - error_function(algebra, "erf", argument)
    bound = bound_variable(1)
    kernel = algebra.exp(Poly.of(bound, 2) * (-1 if name == "erf" else 1))
    return algebra.primitive(kernel, bound, argument) * Poly.of(PI, -HALF) * 2


def arctangent(algebra: Algebra, argument: Poly) -> Poly:
    """arctan, as the integral that defines it."""
    bound = bound_variable(1)
    kernel = Poly.of(Generator(Kind.BASE, ONE + Poly.of(bound, 2)), -1)
    return algebra.primitive(kernel, bound, argument)


def comparable(algebra: Algebra, poly: Poly) -> Poly:
    """The value in a form in which equal atoms cancel. It needs no sign of a Gaussian's rate."""
    return _rewritten(algebra, poly, (_over_unit_range, _over_quadratic, _in_one_exponential))


def evaluated(algebra: Algebra, poly: Poly) -> Poly:
    """The value with calls of erf, erfi and atan, and logarithms, in place of their atoms."""
    return _rewritten(algebra, poly, (_as_error_function, _over_quadratic, _in_one_exponential))


def _rewritten(algebra: Algebra, poly: Poly, rules: tuple[Rule, ...]) -> Poly:
    def value(g: Generator) -> Poly:
        end = _rewritten(algebra, g.parts[1], rules)
        results = (rule(algebra, g.parts[0], g.label, end) for rule in rules)
        found = next((result for result in results if result is not None), None)
        return algebra.primitive(g.parts[0], g.label, end) if found is None else found

    def power(g: Generator, exponent: Fraction | int) -> Poly:
        if g.kind is Kind.PRIMITIVE:
            return algebra.power(value(g), exponent)
        return algebra.rebuilt(g, exponent, [_rewritten(algebra, p, rules) for p in g.parts])

    groups = poly.collect(lambda g: g.depth > 0 and g.kind is not Kind.SUM)
    return total(c * product(power(*pair) for pair in monomial) for monomial, c in groups.items())


def _over_unit_range(algebra: Algebra, kernel: Poly, x: Generator, end: Poly) -> Poly | None:
    """∫ e^(a·x²) from 0 to u is u·∫ e^(a·u²·x²) from 0 to 1, which depends on a·u² alone."""
    if (rate := gaussian_rate(kernel, x)) is None:
        return None
    return end * algebra.primitive(algebra.exp(rate * end * end * Poly.of(x, 2)), x, ONE)


def _square_root(algebra: Algebra, poly: Poly) -> Poly | None:
    """A square root, of either sign, of a value that is known to be positive."""
    halves = {
        g: e * HALF for g, e in poly.common_powers().items() if e % 2 == 0 and g.kind is Kind.SYMBOL
    }
    rest = poly.shifted({g: -2 * e for g, e in halves.items()})
    return algebra.power(rest, HALF).shifted(halves) if algebra.is_positive(rest) else None


def _as_error_function(algebra: Algebra, kernel: Poly, x: Generator, end: Poly) -> Poly | None:
    if (rate := gaussian_rate(kernel, x)) is None:
        return None
    for name, square in (("erf", -rate), ("erfi", rate)):
        if (scale := _square_root(algebra, square)) is not None:
            call = algebra.odd_call(name, scale * end)
            return call * algebra.inverse(scale) * Poly.of(PI, HALF) * HALF
    return None


def _over_quadratic(algebra: Algebra, kernel: Poly, x: Generator, end: Poly) -> Poly | None:
    """∫ x^n/(a·x² + b·x + c), where the denominator has no real root."""
    powers = dict(next(iter(kernel.terms)))
    degree = powers.pop(x, 0)
    if list(powers.values()) != [-1] or degree < 0 or degree.denominator != 1:
        return None
    (base,) = powers
    quadratic = coefficients(base.parts[0], x) if base.kind is Kind.BASE else None
    if quadratic is None or len(quadratic) != 3:
        return None
    c, b, a = quadratic
    if (root := _square_root(algebra, a * c * 4 - b * b)) is None:
        return None
    over_root, over_a = algebra.inverse(root), algebra.inverse(a)
    high, low = (_angle(algebra, (a * u * 2 + b) * over_root) for u in (end, ZERO))
    values = [(high - low) * over_root * 2]
    logarithm = algebra.log(algebra.substitute(base.parts[0], x, end)) - algebra.log(c)
    values.append((logarithm - b * values[0]) * over_a * HALF)
    for n in range(2, int(degree) + 1):
        values.append(
            (end ** (n - 1) * reciprocal(n - 1) - b * values[-1] - c * values[-2]) * over_a
        )
    return values[int(degree)]


def _angle(algebra: Algebra, tangent: Poly) -> Poly:
    if (value := cancelled(tangent).constant) in (1, -1):
        return Poly.of(PI) * Fraction(value or 0, 4)
    return algebra.odd_call("atan", tangent)


def _in_one_exponential(algebra: Algebra, kernel: Poly, x: Generator, end: Poly) -> Poly | None:
    """A function of y = e^(λx) alone, such as a logistic curve, is integrated in y."""
    inside = [g for g in kernel.walk() if g.kind is Kind.EXP and x in g.free]
    if len(set(inside)) != 1 or has_atoms(kernel) or MINUS_ONE in kernel.walk():
        return None
    line = coefficients(inside[0].parts[0], x)
    if line is None or len(line) != 2:
        return None
    sums = [kernel, *(part for g in kernel.walk() for part in g.parts)]
    multiples = [e for p in sums for m in p.terms for g, e in m if g == inside[0]]
    unit = Fraction(
        gcd(*(e.numerator for e in multiples)), lcm(*(e.denominator for e in multiples))
    )
    rate, y = line[1] * unit, variable(Dummy("y"))
    algebra.positive.add(y)
    try:
        over_rate = algebra.inverse(rate)
        changed = algebra.substitute(kernel, x, algebra.log(Poly.of(y)) * over_rate)
        integrand = changed * Poly.of(y, -1) * over_rate
        result = Integrator(algebra, y).definite(integrand, ONE, algebra.exp(rate * end))
    except Unsupported:
        return None
    return result if result.depth <= end.depth else None
