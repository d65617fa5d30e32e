"""The factor that an author has cancelled from a first-order condition."""

from contextlib import suppress
from itertools import islice

from sympy import Expr, Mul, S, factor

from ramp_sym.audit.model_file.branch import RegionBranch
from ramp_sym.proof.decide import Domain
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Undefined
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.normal_form import NormalForm, to_expr
from ramp_sym.proof.polynomial import ONE, Poly, cleared, divide_exactly, is_zero

_MOST_TERMS = 12
_POINTS = 24


def ratio(printed: Poly, slope: Poly) -> Expr | None:
    """printed/slope, if one numerator is a short multiple of the other."""
    (above, by_above), (below, by_below) = cleared(printed), cleared(slope)
    if not above or not below:
        return None
    if is_zero(printed - slope):
        return S.One
    denominators = Mul(
        *(to_expr(ONE.shifted({g: -count})) for g, count in by_above.items()),
        *(to_expr(ONE.shifted({g: -count})) ** -1 for g, count in by_below.items()),
    )
    for top, bottom, exponent in ((above, below, 1), (below, above, -1)):
        if quotient := divide_exactly(top, bottom, most_terms=_MOST_TERMS):
            multiplier = factor(to_expr(quotient)) ** exponent * denominators
            return None if multiplier.has(S.ImaginaryUnit) else multiplier  # sines are complex here
    return None


def doubtful_parts(multiplier: Expr, branch: RegionBranch) -> list[Expr]:
    """Its factors whose sign the region does not fix."""
    facts = Facts(branch.region.facts.relations, branch.positive)
    form = NormalForm(branch.positive)
    bases = (g.base if g.is_Pow else g for g in Mul.make_args(multiplier))
    return [
        g for g in bases if not facts.compare(g, S.Zero) and not form.algebra.is_positive(form(g))
    ]


def keeps_its_sign(part: Expr, domain: Domain) -> bool:
    """At every point that is tried."""
    signs = set()
    for point in islice(domain.points(), _POINTS):
        with suppress(Undefined, NotEvaluable):
            signs.add(Evaluator(point)(part) > 0)
    return len(signs) == 1
