"""The numbers that the engine's formulas give at one point of a model."""

from literal import evaluate, holds

from ramp_sym.model.instance import make_instance
from ramp_sym.model.regions import regions_of
from ramp_sym.proof.functions import symbol


def stage(until, change, jump=0):
    return {"until": until, "change": change, "jump": jump}


def level(stages, *given, start=0):
    return {"from": start, "stages": stages, "given": list(given)}


class Engine:
    def __init__(self, tables, parameters, decisions):
        self.tables, self.parameters, self.decisions = tables, parameters, decisions

    def __call__(self, formula, *variables, at=None):
        """The formula, or its derivative in the variables. Just one region must hold the point."""
        model = {**self.tables.get("model", {}), "minimise": formula}
        instance = make_instance({**self.tables, "model": model, "parameters": self.parameters})
        variant, objective = instance.derivation.under(), instance.model.objective
        found = []
        for region in regions_of(variant, (objective,)):
            values = {**self.parameters, **self.decisions, **(at or {})}
            try:
                values |= {
                    x.name: evaluate(g, values) for x, g in variant.solutions(region).items()
                }
            except ValueError:  # no root with this region's formulas
                continue
            relations = (*region.conditions, *(c.relation for c in region.constraints))
            if all(holds(relation, values) for relation in relations):
                derived = variant.derivative(objective, region, *map(symbol, variables))
                found.append(evaluate(derived, values))
        assert len(found) == 1, f"{len(found)} regions of {formula} hold the point"
        return found[0]
