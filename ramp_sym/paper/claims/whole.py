"""The audit of the paper as a whole."""

from dataclasses import replace

from ramp_sym.audit.findings import Audit
from ramp_sym.paper.claims.example import example_claims, numbers
from ramp_sym.paper.claims.signs import sign_claims
from ramp_sym.paper.claims.structure import structure_claims
from ramp_sym.paper.scenario import Scenario


def with_statements(formulas: Audit, example: Scenario) -> Audit:
    claims = (*structure_claims(), *sign_claims(), *example_claims(example))
    return replace(formulas, numbers=numbers(example), claims=claims)
