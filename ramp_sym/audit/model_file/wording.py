"""A set of regions in few words: alternatives, and inequalities."""

from collections.abc import Collection, Sequence

from ramp_sym.audit.marks import Mark
from ramp_sym.audit.model_file.branch import RegionBranch
from ramp_sym.model.model import Choices
from ramp_sym.proof.order import Relation

Clauses = tuple[Choices, tuple[Relation, ...]]


def _admits(clauses: Clauses, branch: RegionBranch) -> bool:
    choices, relations = clauses
    return set(choices) <= set(branch.choices) and all(
        branch.region.facts.holds(relation) is not False for relation in relations
    )


def _includes(clauses: Clauses, branch: RegionBranch) -> bool:
    """The whole of it, where `_admits` asks for any part."""
    return _admits(clauses, branch) and all(map(branch.region.facts.holds, clauses[1]))


def _fewest(seed: RegionBranch, outside: Sequence[RegionBranch]) -> Clauses:
    """Those of one region's clauses that are needed to shut the others out."""
    choices, relations = seed.choices, seed.region.conditions
    for relation in reversed(relations):
        rest = tuple(other for other in relations if other != relation)
        if not any(_admits((choices, rest), other) for other in outside):
            relations = rest
    for choice in choices:
        fewer = tuple(other for other in choices if other != choice)
        if not any(_admits((fewer, relations), other) for other in outside):
            choices = fewer
    return choices, relations


def covering(wanted: Collection[RegionBranch], others: Collection[RegionBranch]) -> list[Clauses]:
    """Sets of clauses that together admit the wanted regions and no others; the widest first."""
    found, left, outside = [], list(wanted), list(others)
    while left:
        options = {seed: _fewest(seed, outside) for seed in left}
        best = max(options, key=lambda seed: sum(_includes(options[seed], b) for b in left))
        found.append(options[best])
        left = [branch for branch in left if branch != best and not _includes(found[-1], branch)]
    return found


def in_words(wanted: Collection[RegionBranch], others: Collection[RegionBranch]) -> str:
    """As marks would say it."""
    marks = (Mark("", choices, when) for choices, when in covering(wanted, others))
    return " or ".join(f"`{mark}`" for mark in marks)
