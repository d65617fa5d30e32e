"""Check a recorded counterexample to a second-order condition, from scratch."""

from collections.abc import Iterable, Mapping
from typing import Any

from sympy import Lambda, S

from ramp_sym.notation.arithmetic import exact
from ramp_sym.paper.claims.branch_values import roots
from ramp_sym.paper.derivation import derivation_of
from ramp_sym.paper.orderings import ORDERINGS, Branch
from ramp_sym.paper.rates import Rates
from ramp_sym.paper.statements import formula
from ramp_sym.paper.symbols import T, t, t1, x
from ramp_sym.proof.counterexample import compare
from ramp_sym.proof.enclosure import check_sign
from ramp_sym.proof.evaluate import Evaluator, Point
from ramp_sym.proof.functions import instantiate, symbol
from ramp_sym.proof.order import Relation
from ramp_sym.proof.quadrature import gauss

_NODES = 96  # a counterexample may need a steep f


def _holds_throughout(relation: Relation, point: Point) -> bool:
    margin = instantiate(relation.high - relation.low, point.functions)
    margin = margin.xreplace({**point.values, x: t})
    return check_sign(margin, t, S.Zero, point.values[T], relation.operator == "<").holds is True


def negative_curvature(
    branch: Branch, hypotheses: Iterable[Relation], recorded: Mapping[str, Any]
) -> dict[str, Any] | None:
    """The root on the branch at which the cost has a maximum, if every hypothesis holds."""
    functions = {
        "f": Lambda(t, formula(recorded["f"])),
        "beta": Lambda(x, formula(recorded["beta"])),
    }
    point = Point({symbol(k): exact(v) for k, v in recorded["parameters"].items()}, functions)
    if functions["beta"](0) != 1:
        return None
    if not all(_holds_throughout(relation, point) for relation in (*hypotheses, *ORDERINGS["i"])):
        return None
    derivation = derivation_of(Rates())
    slope, curvature = (
        derivation.compact(name, branch.chain, branch.pay) for name in ("slope", "curvature")
    )
    evaluate = Evaluator(point, gauss(_NODES))
    for root in roots(evaluate.function(slope, t1), evaluate(branch.low), evaluate(branch.high)):
        before, after = (point.moved({t1: exact(root * (1 + step))}) for step in (-1e-7, 1e-7))
        claims = ((slope, before, 1), (slope, after, -1), (curvature, before, -1))
        if all(compare(expr, S.Zero, at).sign == sign for expr, at, sign in claims):
            return {
                "parameters": dict(recorded["parameters"]),
                "functions": {"f(t)": recorded["f"], "beta(x)": recorded["beta"]},
                "t1": root,
                "curvature": float(evaluate.function(curvature, t1)(root)),
            }
    return None
