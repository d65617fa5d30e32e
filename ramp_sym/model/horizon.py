"""A model over a planning horizon, seen as one cycle whose two ends are given."""

from dataclasses import replace
from functools import lru_cache

from ramp_sym.model.model import Model, Requirement


@lru_cache(maxsize=32)
def cycle_of(model: Model) -> Model:
    """The model of what is left to decide once a cycle's ends are known: they are parameters."""
    assert model.horizon is not None
    length, start, end, *_ = model.horizon
    failure = "a cycle must lie within the horizon"
    inside = (Requirement(g, "a cycle", failure) for g in (start, end, end - start, length - end))
    return replace(
        model,
        decisions=tuple(d for d in model.decisions if d.symbol not in (start, end)),
        parameters=(*model.parameters, start, end),
        requirements=(*model.requirements, *inside),
    )
