"""The first-order condition that links two cycles, for a derivation over a horizon."""

from collections.abc import Iterable, Iterator

from ramp_sym.audit.marks import SLOPE, Mark
from ramp_sym.model.derivation import derivation_of
from ramp_sym.model.horizon import next_cycle, pair_of
from ramp_sym.model.model import Choices, Model, t
from ramp_sym.model.regions import Region, regions_of
from ramp_sym.notation.plain_sympy import with_letters
from ramp_sym.output.cases import When
from ramp_sym.output.displays import Line
from ramp_sym.output.optimality import Optimality
from ramp_sym.output.shorthand import Shorthand
from ramp_sym.proof.functions import symbol


def _has_room(region: Region) -> bool:
    """Two cycles cannot both hold one fixed time, unless it is the end that they share."""
    relations = (condition.relation for condition in region.constraints)
    gaps = (r.low - r.high for r in relations if r.operator != "=" and r.low != r.high)
    return not any(map(region.facts.shows_nonnegative, gaps))


def links_within(model: Model, regions: Iterable[tuple[Choices, When, When]]) -> Iterator[Line]:
    """One for each region that can hold two cycles in a row.

    A region comes as its choices, its conditions, and the signs of the names that stay open.
    """
    pair, later = pair_of(model), next_cycle(model)
    assert pair.joint is not None
    for choices, when, signs in regions:
        both = (*choices, *later.choices(choices))
        when = tuple(dict.fromkeys((*when, *map(later.relation, when))))
        variant = derivation_of(pair).under(both)
        given = (*when, *signs, *map(later.relation, signs))
        for region in filter(_has_room, regions_of(variant, (pair.objective,), given)[:1]):
            short = Shorthand(variant, region)
            slope = Optimality(short, pair.objective, lambda x: x).slope(pair.joint)
            mark = Mark(SLOPE, both, when, arguments=(pair.joint.name,), is_link=True)
            yield Line("", with_letters(slope, frozenset({t, *map(symbol, pair.names)})), mark)
