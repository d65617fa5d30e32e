"""A refutation's point, as a reader is shown it."""

from typing import Any

from ramp_sym.audit.findings import Counterexample
from ramp_sym.audit.territory import Obligation, Territory
from ramp_sym.notation.typeset import plain
from ramp_sym.proof.decide import Decision
from ramp_sym.proof.functions import calls_in


def counterexample(
    decision: Decision, failure: Obligation[Any], territory: Territory[Any]
) -> Counterexample:
    """The values that the formulas use, and those that the model always shows."""
    found = decision.counterexample
    assert found is not None
    sides = failure.printed, failure.expected
    used = sides[0].free_symbols | sides[1].free_symbols
    names = [s for s in found.point.values if s in used or territory.shown(s)]
    stems = {call.stem for side in sides for call in calls_in(side)}
    functions = {
        f"{stem}({', '.join(map(str, g.variables))})": plain(g.expr, decimals=True)
        for stem, g in found.point.functions.items()
        if stem in stems or territory.has_model
    }
    parameters = {s.name: found.number(s) for s in sorted(names, key=lambda s: s.name)}
    return Counterexample(parameters, functions, found.text(found.left), found.text(found.right))
