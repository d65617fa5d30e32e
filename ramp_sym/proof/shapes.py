"""Polynomials seen as more than sums of terms: as quotients, in one variable, or as exponents."""

from ramp_sym.proof.budget import check_time
from ramp_sym.proof.polynomial import Generator, Kind, Monomial, Number, Poly, reciprocal, total


def _leading_monomial(base: Poly) -> Monomial | None:
    """By degree, and then by name. Only a polynomial in symbols has one."""
    powers = [power for monomial in base.terms for power in monomial]
    if any(g.kind is not Kind.SYMBOL or e < 0 or e.denominator != 1 for g, e in powers):
        return None
    names = sorted(base.generators)

    def rank(monomial: Monomial) -> list[Number]:
        exponents = [dict(monomial).get(name, 0) for name in names]
        return [sum(exponents), *exponents]

    return max(base.terms, key=rank) or None


def _divided_once(monomial: Monomial, c: Number) -> Poly | None:
    powers = dict(monomial)
    for g, exponent in monomial:
        lead = _leading_monomial(g.parts[0]) if g.kind is Kind.BASE and exponent <= -1 else None
        if lead and all(powers.get(h, 0) >= e for h, e in lead):
            base = g.parts[0]
            quotient = Poly({monomial: c * reciprocal(base.terms[lead])})
            quotient = quotient.shifted({h: -e for h, e in lead})
            return quotient.shifted({g: 1}) - quotient * (base - Poly({lead: base.terms[lead]}))
    return None


def proper(poly: Poly) -> Poly:
    """The same value with proper fractions: b/(1 - b) becomes 1/(1 - b) - 1."""
    while any(g.kind is Kind.BASE for g in poly.generators):
        check_time()
        steps = {monomial: _divided_once(monomial, c) for monomial, c in poly.terms.items()}
        if all(step is None for step in steps.values()):
            break
        poly = total(Poly({m: poly.terms[m]}) if s is None else s for m, s in steps.items())
    return poly


def coefficients(poly: Poly, x: Generator) -> list[Poly] | None:
    """Those of 1, x, x², …, if this is a polynomial in x."""
    groups = poly.collect(lambda g: x in g.free)
    powers = [power for monomial in groups for power in monomial]
    if any(g != x or e < 0 or e.denominator != 1 for g, e in powers):
        return None
    degree = int(max((e for _, e in powers), default=0))
    return [groups.get(((x, n),) if n else (), Poly({})) for n in range(degree + 1)]


def exponent_of(monomial: Monomial) -> Poly:
    """The sum of the arguments of a monomial's exponentials."""
    return total(g.parts[0] * e for g, e in monomial if g.kind is Kind.EXP)


def gaussian_rate(kernel: Poly, x: Generator) -> Poly | None:
    """The a of a kernel e^(a·x²)."""
    if len(kernel) != 1 or any(g.kind is not Kind.EXP for g in kernel.generators):
        return None
    exponent = coefficients(exponent_of(next(iter(kernel.terms))), x)
    return exponent[2] if exponent and len(exponent) == 3 and not any(exponent[:2]) else None
