"""Rewrites that save exponentials, and keep the accuracy."""

from collections.abc import Collection
from dataclasses import replace

from sympy import Expr, Symbol, default_sort_key, exp, expand

from ramp_sym.numeric.graph import ZERO, Node, Routine, call, substitute, walk
from ramp_sym.numeric.signs import Signs
from ramp_sym.numeric.stable import Divided
from ramp_sym.proof.integrals import common_factors_outside


def with_node_at_zero(expr: Expr, signs: Signs, variables: Collection[Symbol]) -> Expr:
    """exp[y, z] = e^y·exp[0, z - y], where the signs show that this cannot overflow sooner."""

    def shifted(difference: Expr) -> Expr:
        nodes = difference.args
        for first in sorted(nodes, key=lambda z: (z.has(*variables), default_sort_key(z))):
            offsets = [common_factors_outside(expand(z - first)) for z in nodes]
            if signs.sign(first) == 1 or all(z == 0 or signs.sign(z) == -1 for z in offsets):
                return exp(first) * Divided(*sorted(offsets, key=default_sort_key))
        return difference

    return expr.xreplace({d: shifted(d) for d in expr.atoms(Divided) if 0 not in d.args})


def reuse_exponentials(routine: Routine) -> Routine:
    """Of e^z, exp[0, z], exp[0, 0, z] and exp[0, z, z], each is a step from the next."""
    nodes = set(walk(routine.outputs))

    def first_order(z: Node) -> Node:
        second = call("exprel2", z)
        return call("exprel_from", z, second) if second in nodes else call("exprel", z)

    cheaper = {}
    for node in (node for node in nodes if node.inputs and node.args):
        z = node.args[-1]
        if node.op == "exprel":
            cheaper[node] = first_order(z)
        elif node.op == "exp" and call("exprel", z) in nodes:
            cheaper[node] = call("exp_from", z, first_order(z))
        elif node.op == "divided2" and node.args == (ZERO, z, z) and call("exprel2", z) in nodes:
            cheaper[node] = call("repeated_from", z, first_order(z), call("exprel2", z))
    return replace(routine, outputs=substitute(routine.outputs, cheaper))
