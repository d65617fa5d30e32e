"""The conditions of a proof that only the text shows: SymPy cancels x/x on sight."""

from dataclasses import replace

from sympy import Expr, Ge, Gt, Le, Lt, Pow, log
from sympy.core.relational import Eq, Relational

from ramp_sym.audit.equations import Outcome
from ramp_sym.audit.orders import Ordered
from ramp_sym.proof.unevaluated import CUTOFF

_RELATIONS = {"<": Lt, "<=": Le, "=": Eq}


def _is_still_seen(proviso: Relational, formulas: list[Expr]) -> bool:
    """Then the prover has met it, and lists it if it must."""
    part = proviso.lhs
    if isinstance(proviso, Gt):
        return any(g.args[0].has(part) for side in formulas for g in side.atoms(log))
    powers = (g for side in formulas for g in side.atoms(Pow) if g.base.has(part))
    if isinstance(proviso, Ge):
        return any(not g.exp.is_integer for g in powers)
    return any(not g.exp.is_nonnegative for g in powers)


def with_provisos(outcome: Outcome, seconds: float) -> Outcome:
    claim = outcome.claim
    assert claim is not None
    statement = claim.statement
    written = statement.interpreter.provisos
    lost = (
        [p for p in written if not _is_still_seen(p, claim.values)] if statement.any_letter else []
    )
    ranges = (
        _RELATIONS[sign](low, high, evaluate=False)
        for low, sign, high in statement.names.ranges
        if (high - low).free_symbols and (low, sign, high) not in statement.assumed
    )
    branches = (o.branch for o in claim.obligations if isinstance(o.branch, Ordered))
    needs = (need for branch in branches for need in branch.needs if not need.has(CUTOFF))
    conditions = tuple(dict.fromkeys((*outcome.decision.conditions, *needs, *lost, *ranges)))
    return replace(outcome, decision=replace(outcome.decision, conditions=conditions))
