"""The nodes that take more than one call to build: divided differences, powers and binders."""

from collections.abc import Sequence
from functools import reduce
from operator import mul

from ramp_sym.numeric.graph import (
    ONE,
    ZERO,
    Kind,
    Node,
    Routine,
    argument,
    call,
    number,
    substitute,
    walk,
)

FUNCTIONS = ("exp", "log", "logrel", "sin", "cos", "sinh", "cosh", "tanh", "erf", "abs")
_LONGEST_PRODUCT = 8  # a higher power is left to pow


def divided(nodes: list[Node]) -> Node:
    """Nodes at 0 save an exponential, and the low orders have quick routines of their own."""
    others = [node for node in nodes if node != ZERO]
    if len(others) == 1 and len(nodes) <= 3:
        return call("exprel" if len(nodes) == 2 else "exprel2", *others)
    return call({2: "divided1", 3: "divided2"}.get(len(nodes), "divided"), *nodes)


def whole_power(base: Node, power: int) -> Node:
    if power > _LONGEST_PRODUCT:
        return call("pow", base, number(power))
    return reduce(mul, [base] * power, ONE)


def bound(
    op: str,
    body: Node,
    x: Node,
    low: Node,
    high: Node,
    roughness: Node = ZERO,
    panel: Sequence[Node] = (),
) -> Node:
    """An integral or a sum. Its body becomes a routine of x, and of what does not change with x.

    `roughness` is positive if the range between the two nodes of `panel` needs halving.
    """
    own = {x, *panel}
    varying = [node for node in walk([body, roughness]) if own & node.inputs]
    fixed = dict.fromkeys(
        part
        for part in (*(child for node in varying for child in node.args), body, roughness)
        if not own & part.inputs and part.op != "number"
    )
    names = [f"w{index}" for index in range(len(fixed))]
    inside = dict(zip((*fixed, x, *panel), map(argument, (*names, "x", "a", "b")), strict=False))
    guard = None
    if roughness != ZERO:
        guard = Routine(substitute([roughness], inside), ("a", "b", *names), Kind.INTEGRAND)
    routine = Routine(substitute([body], inside), ("x", *names), Kind.INTEGRAND, guard=guard)
    return Node(op, (low, high, *fixed), routine)
