"""A set of branches in few words: `M1 < t1 <= mu`."""

from collections.abc import Collection, Sequence
from itertools import combinations

from ramp_sym.paper.symbols import t, t1
from ramp_sym.proof.order import Chain, Relation


def describe(wanted: Collection[Chain], universe: Sequence[Chain]) -> tuple[Relation, ...]:
    """Few inequalities that pick the first wanted chain, as many others as they can, no more."""
    seed = next(iter(wanted))
    outside = [chain for chain in universe if chain not in wanted]
    relations = [
        Relation(low, "<" if high in (t, t1) and low not in (t, t1) else "<=", high)
        for low, high in combinations(seed.points, 2)
        if seed.compare(low, high)
    ]

    def dispensability(r: Relation) -> tuple[bool, int]:
        common = all(chain.holds(r) for chain in wanted)
        return common, seed.points.index(r.low) - seed.points.index(r.high)

    for relation in sorted(relations, key=dispensability):
        rest = [other for other in relations if other != relation]
        if not any(all(chain.holds(other) for other in rest) for chain in outside):
            relations = rest
    return tuple(relations)
