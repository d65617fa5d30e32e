"""How a refuted formula differs from the right one."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from sympy import Dummy, Expr, Integral, S, Symbol, factor_terms, preorder_traversal

from ramp_sym.audit.territory import Obligation, Territory
from ramp_sym.proof.budget import OutOfTime, time_left, time_limit
from ramp_sym.proof.integrals import constants_outside, map_integrals, peel
from ramp_sym.proof.normal_form import NormalForm, to_expr
from ramp_sym.proof.polynomial import Kind, Poly, Unsupported, cancelled, divide_exactly

_LONGEST_DIFFERENCE = 40
_MOST_PARTS = 5000  # names that use one another can double a formula at each step
_SHARE = 0.08  # of the time, to measure how far one form is
_VARIABLES = tuple(Dummy(name, real=True) for name in "xyz")


class Aim(NamedTuple):
    """The form of the right formula that is closest to the printed one, and how to compare them."""

    target: Expr
    reduced: Callable[[Expr], Poly]
    form: NormalForm


@lru_cache(maxsize=4)
def aim(territory: Territory[Any], failure: Obligation[Any]) -> Aim:
    form = territory.domain(failure).normal_form()

    def after(rewrite: Callable[[Expr], Expr]) -> Callable[[Expr], Poly]:
        return lambda expr: form(rewrite(expr))

    ways: tuple[Callable[[Expr], Poly], ...] = (form, *map(after, territory.rewritings(failure)))
    aims = [Aim(target, way, form) for target in territory.targets(failure) for way in ways]
    distances = {}
    for index, (target, reduced, _) in enumerate(aims if len(aims) > 1 else ()):
        with suppress(Unsupported, OutOfTime), time_limit(_SHARE * time_left()):
            excess = cancelled(reduced(failure.printed) - reduced(target))
            distances[index] = len(excess), index // len(ways), len(excess.generators)
    if not distances:
        return Aim(failure.expected, form, form)
    return aims[min(distances, key=distances.__getitem__)]


def _with_common_variables(integral: Integral) -> Expr:
    """Name each integral's variable by its depth, so that equal integrals cancel on sight."""
    integrand, variable, *ends = peel(integral)
    integrand = map_integrals(integrand, _with_common_variables)
    taken = {s.name for s in (integrand.atoms(Symbol) | integral.free_symbols) - {variable}}
    new = next((v for v in _VARIABLES if v.name not in taken), variable)
    return Integral(integrand.xreplace({variable: new}), (new, *ends))


def plain_difference(failure: Obligation[Any]) -> Expr | None:
    """Printed minus derived with no algebra, unless it would take too long to print."""
    excess = failure.printed - failure.expected
    return (
        None if list(islice(preorder_traversal(excess), _MOST_PARTS, _MOST_PARTS + 1)) else excess
    )


def difference(territory: Territory[Any], failure: Obligation[Any]) -> Expr:
    """Printed minus derived: as written or in normal form, whichever is shorter."""
    target, reduce, form = aim(territory, failure)
    printed, derived = (
        map_integrals(constants_outside(side), _with_common_variables)
        for side in (failure.printed, target)
    )
    masks = {integral: Dummy() for integral in (printed - derived).atoms(Integral)}
    masked = factor_terms((printed - derived).xreplace(masks))  # else it splits the integrals
    options = [masked.xreplace({mask: integral for integral, mask in masks.items()})]
    with suppress(Unsupported):
        reduced = cancelled(reduce(failure.printed) - reduce(target))
        # An atom is an integral from 0, which a kernel with a pole may not have.
        atoms = any(g.kind is Kind.PRIMITIVE for g in reduced.walk())
        if not (atoms and form.algebra.partial) and len(reduced) <= _LONGEST_DIFFERENCE:
            options.insert(0, to_expr(reduced))
    return min((e for e in options if not e.has(S.ImaginaryUnit)), key=lambda e: len(str(e)))


def short_quotient(wanted: Poly, share: Poly) -> Expr | None:
    """wanted/share, if it or its inverse is short."""
    for top, bottom, exponent in ((wanted, share, 1), (share, wanted, -1)):
        if ratio := divide_exactly(top, bottom, most_terms=2):
            return to_expr(ratio) ** exponent
    return None


def proportion(territory: Territory[Any], failure: Obligation[Any]) -> Expr | None:
    """The short factor, if there is one, that the printed formula is the derived one times."""
    form = territory.domain(failure).normal_form()
    try:
        printed, expected = (cancelled(form(side)) for side in (failure.printed, failure.expected))
        return short_quotient(printed, expected) if printed and expected else None
    except Unsupported:
        return None
