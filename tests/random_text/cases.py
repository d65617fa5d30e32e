"""The case of a seed: a manuscript whose claim is certainly right, or certainly wrong."""

import random
from typing import NamedTuple

from random_text.alphabet import NAMES, Letters
from random_text.identities import FAMILIES, Identities
from random_text.manuscript import Manuscript, manuscript
from random_text.naming import with_definition
from random_text.slips import with_slip
from random_text.tree import ZERO, Claim, letters_in, subtrees
from random_text.values import gaps

_EQUAL, _UNEQUAL, _LARGEST = 1e-8, 1e-3, 70


class Case(NamedTuple):
    seed: int
    family: str
    slip: str | None  # None if the claim is right
    claim: Claim
    manuscript: Manuscript


def _is_plain_claim(claim):
    """Not a definition, a condition to solve or a sum of numbers, which are judged otherwise."""
    first = claim.sides[0]
    spells_a_name = all(tree.op in ("letter", "name", "mul") for tree in subtrees(first))
    defines_a_function = first.op == "call" and not first.label[1] and len(claim.sides) > 2
    return (
        len(set(claim.sides)) == len(claim.sides) > 1
        and not (spells_a_name or defines_a_function)
        and not {ZERO, -ZERO} & set(claim.sides)
        and bool(letters_in(*claim.sides))
        and len(subtrees(*claim.sides)) <= _LARGEST
    )


def _attempt(seed, family, is_wrong, rng):
    letters, slip = Letters(rng), None
    claim = family(Identities(rng, letters))
    if not _is_plain_claim(claim):
        return None
    if is_wrong:
        if not (slipped := with_slip(claim, rng)):
            return None
        slip, claim = slipped
    for _ in range(rng.choice((0, 0, 0, 1, 1, 2))):
        claim = with_definition(claim, rng, letters)
    if not _is_plain_claim(claim):
        return None
    has_rows = any(tree.op == "cases" for tree in subtrees(*claim.sides))
    found = gaps(claim, rng, 6 if has_rows else 2)
    if len(found) < 2 or (max(found) < _UNEQUAL if is_wrong else max(found) > _EQUAL):
        return None
    new_name = letters.fresh(NAMES[:7]) if rng.random() < 0.15 else None
    # A slip beside a decimal could pass for rounding, so only right claims have decimals.
    written = manuscript(claim, rng, new_name, decimals=not is_wrong)
    return Case(seed, family.__name__, slip, claim, written)


def case_of(seed):
    """Even seeds are right, and odd ones have one slip."""
    rng = random.Random(seed)
    [family] = rng.choices(list(FAMILIES), list(FAMILIES.values()))
    while True:
        if case := _attempt(seed, family, seed % 2 == 1, rng):
            return case
