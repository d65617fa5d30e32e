"""A graph of floating-point operations, in which equal work is one node.

SymPy's `cse` lifts bound variables out of integrals, so sharing is done here.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction
from functools import cached_property, partial, reduce
from typing import Any
from weakref import WeakValueDictionary

LEAVES = ("number", "parameter", "state", "argument", "constant", "pi", "infinity")
OPERATORS = ("+", "-", "*", "/", "negate")
BINDERS = ("integral", "sum")


_NODES: WeakValueDictionary[tuple[Any, ...], Node] = WeakValueDictionary()


@dataclass(frozen=True, eq=False)
class Node:
    """`label` is a leaf's value or name, or the `Routine` under an integral or a sum."""

    op: str
    args: tuple[Node, ...] = ()
    label: Any = None

    def __new__(cls, op: str, args: tuple[Node, ...] = (), label: Any = None) -> Node:
        # Equal nodes are one object, or comparing two would follow every path through them.
        key = op, args, label
        if (node := _NODES.get(key)) is None:
            node = _NODES[key] = super().__new__(cls)
        return node

    @cached_property
    def inputs(self) -> frozenset[Node]:
        """What the value depends on beside the parameters."""
        if self.op in ("argument", "state"):
            return frozenset([self])
        return frozenset().union(*(argument.inputs for argument in self.args))

    def __neg__(self) -> Node:
        if self.op == "number":
            return number(-self.label)
        return self.args[0] if self.op == "negate" else Node("negate", (self,))

    @property
    def is_negated(self) -> bool:
        return self.op == "negate" or (self.op == "number" and self.label < 0)

    def __add__(self, other: Node) -> Node:
        if ZERO in (self, other):
            return other if self == ZERO else self
        if other.is_negated:
            return Node("-", (self, -other))
        return Node("-", (other, -self)) if self.is_negated else Node("+", (self, other))

    def __sub__(self, other: Node) -> Node:
        return self + -other

    def __mul__(self, other: Node) -> Node:
        if self.is_negated or other.is_negated:
            return -(-self * other) if self.is_negated else -(self * -other)
        if ONE in (self, other):
            return other if self == ONE else self
        return ZERO if ZERO in (self, other) else Node("*", (self, other))

    def __truediv__(self, other: Node) -> Node:
        if self.is_negated:
            return -(-self / other)
        return self if other == ONE or self == ZERO else Node("/", (self, other))


class Kind(Enum):
    PLAIN = "plain"  # of a scenario and the state of the search
    PROBE = "probe"  # the same on a range; it may stop once its first four outputs settle a sign
    INTEGRAND = "integrand"  # of its arguments alone
    CONSTANT = "constant"  # of the parameters alone, and computed once


@dataclass(frozen=True)
class Routine:
    """A function without branches or loops, from its arguments to its outputs."""

    outputs: tuple[Node, ...]
    arguments: tuple[str, ...] = ()
    kind: Kind = Kind.PLAIN
    about: str = field(default="", compare=False)
    guard: Routine | None = None  # of an integrand: positive if a range from a to b needs halving


def number(value: int | Fraction) -> Node:
    return Node("number", label=Fraction(value))


def argument(name: str) -> Node:
    return Node("argument", label=name)


def state(array: str, index: int) -> Node:
    """An entry of one of the search's arrays, such as the decisions `x`."""
    return Node("state", label=(array, index))


def extreme(name: str, values: Iterable[Node]) -> Node:
    """The `lesser` or the `greater` of them all."""
    distinct = list(dict.fromkeys(values)) or [INFINITY if name == "lesser" else -INFINITY]
    return reduce(partial(call, name), distinct)


def call(name: str, *arguments: Node) -> Node:
    if name in ("lesser", "greater") and arguments[0] == arguments[1]:
        return arguments[0]
    return Node(name, arguments)


def walk(roots: Iterable[Node]) -> Iterator[Node]:
    """Every node once, after those that it needs."""
    found: dict[Node, None] = {}

    def visit(nodes: Iterable[Node]) -> None:
        for node in nodes:
            if node not in found:
                visit(node.args)
                found[node] = None

    visit(roots)
    return iter(found)


def substitute(roots: Iterable[Node], replacements: dict[Node, Node]) -> tuple[Node, ...]:
    roots, done = tuple(roots), dict(replacements)
    for node in walk(roots):
        if node not in done:
            parts = tuple([done[child] for child in node.args])
            done[node] = node if parts == node.args else Node(node.op, parts, node.label)
    return tuple(done[root] for root in roots)


ZERO, ONE, INFINITY = number(0), number(1), Node("infinity")
HUGE = number(10**300)  # next to overflow
