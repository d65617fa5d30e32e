"""A range mostly starts where the last one ended, so a probe can reuse its exponentials."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from ramp_sym.numeric.graph import Kind, Node, Routine, argument, call, substitute, walk

_EXPONENTIALS = ("exp", "exprel", "exprel2")
_START, _END = argument("a"), argument("b")


def _at_the_end(node: Node) -> Node:
    return substitute([node], {_START: _END})[0]


def exponentials_at_the_end(routines: Iterable[Routine]) -> dict[Node, int]:
    """Those that the probes take at b and not at a, each with its place in the state."""
    outputs = (node for r in routines if r.kind is Kind.PROBE for node in r.outputs)
    calls = (node for node in walk(outputs) if node.op in _EXPONENTIALS)
    at_the_end = (node for node in calls if _END in node.inputs and _START not in node.inputs)
    return {node: place for place, node in enumerate(at_the_end)}


def with_memory(probe: Routine, places: Mapping[Node, int]) -> Routine:
    """A value is recalled only for the very same argument, so no result changes."""
    done: dict[Node, Node] = {}
    for node in walk(probe.outputs):
        parts = tuple(done[child] for child in node.args)
        if node.op in _EXPONENTIALS and (place := places.get(_at_the_end(node))) is not None:
            helper = "remembered" if node in places else "recalled"
            done[node] = call(helper, argument(f"s->latest + {place}"), argument(node.op), *parts)
        else:
            done[node] = Node(node.op, parts, node.label)
    return replace(probe, outputs=tuple(done[node] for node in probe.outputs))
