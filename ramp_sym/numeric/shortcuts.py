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


def cheaper_forms(nodes: Collection[Node]) -> dict[Node, Node]:
    """Of e^z, exp[0, z], exp[0, 0, z] and exp[0, z, z], each is a step from the next."""
    cheaper = {}
    for node in (node for node in nodes if node.args):
        z = node.args[-1]
        first, second = call("exprel", z), call("exprel2", z)
        if node.op == "exprel" and second in nodes:
            cheaper[node] = call("exprel_from", z, second)
        elif node.op == "exp" and (first in nodes or second in nodes):
            cheaper[node] = call(
                "exp_from", z, first if first in nodes else call("exprel_from", z, second)
            )
        elif node.op == "divided2" and node.args == (ZERO, z, z) and second in nodes:
            step = first if first in nodes else call("exprel_from", z, second)
            cheaper[node] = call("repeated_from", z, step, second)
    return cheaper


def reuse_exponentials(routine: Routine) -> Routine:
    cheaper = cheaper_forms({node for node in walk(routine.outputs) if node.inputs})
    # One cheaper form may rest on another.
    cheaper = {
        node: Node(form.op, tuple(cheaper.get(part, part) for part in form.args))
        for node, form in cheaper.items()
    }
    return replace(routine, outputs=substitute(routine.outputs, cheaper))
