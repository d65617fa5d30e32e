"""Certificates of algebra for the sign of an irreducible factor. Each yields what it can show."""

from collections.abc import Iterator

from sympy import Add, Dummy, Expr, Mul, Poly, S, cos, exp, log, sin

from ramp_sym.proof.positivity.known import NONNEGATIVE, Known
from ramp_sym.proof.positivity.search import Factor, Search


def _root_order(generator: Expr) -> int:
    """n for the n-th root of a sum or a number, else 0. That of a symbol is a symbol's equal."""
    is_root = generator.is_Pow and generator.exp.is_Rational and not generator.base.is_Symbol
    return int(generator.exp.q) if is_root else 0


def by_facts(search: Search, factor: Factor) -> Iterator[Known]:
    """A multiple of a hypothesis, and a remainder of the same sign."""
    ring = factor.ring
    for gap, signs in search.cell.facts:
        if (fraction := ring.beside(gap)) is None or fraction.above.is_constant():
            continue
        times, rest = divmod(factor.polynomial, fraction.above)
        if not times.is_zero():
            weight = search.plain(search.cell, ring.expr(times * fraction.below))
            known = Known(signs) * weight + search.plain(search.cell, ring.expr(rest))
            yield known.through("a multiple of a stated inequality")


def by_real_roots(search: Search, factor: Factor) -> Iterator[Known]:
    """A polynomial in one quantity, with no root in its range."""
    if len(factor.generators) == 1 and len(factor.polynomial) > 1:
        ((place, generator),) = factor.generators.items()
        terms = {(n,): c for n, c in factor.by_powers(place).items()}
        polynomial = Poly.from_dict(terms, Dummy())
        start = 0 if search.plain(search.cell, generator).is_nonnegative else None
        if polynomial.count_roots(start) == 0:
            yield search.sign(polynomial.LC()).through("a count of real roots")


def by_squaring(search: Search, factor: Factor) -> Iterator[Known]:
    """a + b·r, for a root r, has the sign of the larger of the two in size."""
    for place, root in factor.generators.items():
        if not (order := _root_order(root)):
            continue
        parts = factor.by_powers(place)
        if max(parts) >= order:  # SymPy has put in the radicand
            yield search.sign(factor.expr)
        elif len(parts) == 2 and 0 in parts and search.sign(root).is_nonnegative:
            n = max(parts)
            a, b = parts[0], parts[n]
            own, other = search.sign(a), search.sign(b)
            yield own + other * search.sign(root)
            if order % 2:
                yield search.sign(a**order + b**order * root ** (n * order)).through(
                    "a power of both sides"
                )
                continue
            excess = search.sign(a**order - b**order * root ** (n * order))
            how = "squaring both sides" if order == 2 else "a power of both sides"
            for known, lead in ((own, excess), (other * search.sign(root), -excess)):
                if lead.is_nonnegative and known.is_one_sided:
                    size = lead if lead.strict else NONNEGATIVE  # equal parts may cancel
                    yield (known * size).through(how, *lead.by)


def by_exponents(search: Search, factor: Factor) -> Iterator[Known]:
    """The difference of two positive products has the sign of that of their logarithms."""
    terms = Add.make_args(factor.expr)
    powers = (g for g in factor.generators.values() if g.is_Pow or isinstance(g, exp))
    if len(terms) != 2 or all(power.exp.is_Rational for power in powers):
        return
    if (sign := search.sign(terms[0]).strict) * search.sign(terms[1]).strict < 0:
        pairs = [part.as_base_exp() for part in Mul.make_args(-terms[0] / terms[1])]
        if all(search.sign(base).strict == 1 for base, _ in pairs):
            gap = Add(*(n * log(base) for base, n in pairs))
            yield search.sign(sign * gap).through("the logarithms of both sides")


def by_coefficients(search: Search, factor: Factor) -> Iterator[Known]:
    """The terms with each power of one quantity, taken together."""
    for place, generator in factor.generators.items():
        parts = factor.by_powers(place)
        if 1 < len(parts) < len(factor.polynomial):
            yield search.of_sum([c * generator**n for n, c in parts.items()])
        if isinstance(generator, sin | cos) and parts.keys() == {0, 1}:
            ends = search.sign(parts[0] + parts[1]) | search.sign(parts[0] - parts[1])
            yield ends.through("the bounds of a sine")


def by_completed_square(search: Search, factor: Factor) -> Iterator[Known]:
    """4a(ax² + bx + c) = (2ax + b)² + 4ac - b²."""
    for place in factor.generators:
        parts = factor.by_powers(place)
        if (degree := max(parts)) % 2 or parts.keys() != {0, degree // 2, degree}:
            continue
        a, b, c = parts[degree], parts[degree // 2], parts[0]
        rest = 4 * a * c - b**2
        if search.is_hopeless(a, c) or search.is_hopeless(S.One, rest):
            continue
        if (known := search.sign(rest)).is_nonnegative:
            lead = search.sign(a)
            # Where a is 0, so is b, and c is left.
            lead = lead if lead.strict else lead | search.sign(c)
            yield (lead * (NONNEGATIVE + known)).through("a completed square")
