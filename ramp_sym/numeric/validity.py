"""The requirements on a scenario, as code. Most reduce to the sign of one parameter."""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy
from sympy import Abs, Add, Expr, Mul, Rational

from ramp_sym.model.model import Requirement, t
from ramp_sym.numeric.enclosures import Enclosures
from ramp_sym.numeric.graph import Node, Routine
from ramp_sym.numeric.lowering import Lowering
from ramp_sym.numeric.signs import Signs
from ramp_sym.numeric.stable import Expm1, without_cancellation
from ramp_sym.proof.linear import Facts

_ROUNDING = Rational(1, 10**14)


@dataclass(frozen=True)
class Check:
    """Either `margin` is not negative, or `bounds` shows that of a rate on all of `span`."""

    failure: str
    margin: Node | None = None
    strict: bool = False
    bounds: Routine | None = None
    span: tuple[Node, ...] = ()


def _same_sign(margin: Expr, signs: Signs) -> Expr:
    """Drop the factors that cannot change the sign."""
    kept = []
    for factor in Mul.make_args(margin):
        varies = t in factor.free_symbols or isinstance(factor, sympy.exp)
        if isinstance(factor, Expm1):
            kept.append(_same_sign(factor.args[0], signs))
        elif factor.is_Pow and factor.exp.is_odd:
            kept.append(_same_sign(factor.base, signs))
        elif not (varies and signs.sign(factor) == 1):
            kept.append(factor)
    return Mul(*kept)


def _forgiving(margin: Expr) -> Expr:
    """A rate that ends at exactly 0 may be computed as -1e-16."""
    return margin + _ROUNDING * Add(*map(Abs, margin.args)) if margin.is_Add else margin


def _margins(requirement: Requirement, signs: Signs) -> list[Expr] | Expr:
    """Values that must not be negative; or one in t, which has to be searched."""
    if requirement.span is None:
        return [requirement.margin]
    margin = _same_sign(without_cancellation(requirement.margin), signs)
    if signs.sign(margin) == 1:
        return []
    if t not in margin.free_symbols:
        return [_forgiving(margin)]
    ends = [margin.xreplace({t: end}) for end in requirement.span]
    if signs.trend(margin) and not any(end.has(sympy.zoo, sympy.nan) for end in ends):
        return [_forgiving(end) for end in ends]
    return margin


def validity(requirements: Iterable[Requirement]) -> tuple[list[Check], frozenset[Expr]]:
    """The checks, and what is not negative once they have passed."""
    checks: list[Check] = []
    known, lower = frozenset({t}), Lowering()
    for requirement in requirements:
        signs = Signs(Facts((), known), t)
        margins = _margins(requirement, signs)
        if isinstance(margins, list):
            for margin in margins:
                if requirement.strict or signs.sign(margin) != 1:
                    checks.append(Check(requirement.failure, lower(margin), requirement.strict))
            known |= {margin for margin in margins if margin.is_Symbol}
        else:
            enclose = Enclosures(signs, lower)
            outputs = (enclose.at_a(margins), enclose.at_b(margins), *enclose(margins)[:2])
            about = f"the check that {requirement.failure}"
            bounds = Routine(outputs, ("a", "b"), about=about)
            span = tuple(map(lower, requirement.span or ()))
            checks.append(Check(requirement.failure, bounds=bounds, span=span))
    return checks, known - {t}
