"""Syntax trees of equations, which keep the author's own order, brackets and letters."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ramp_sym.notation.latex.tokens import Token
from ramp_sym.notation.latex.word import Word

OPEN_ENDED = {  # what takes the rest of its term, and the complaint if there is none
    "summation": "this sum has nothing to add up",
    "product": "this product has nothing to multiply",
    "limit": "this limit is of nothing",
}


@dataclass(frozen=True, eq=False)
class Node:
    """`kind` is a rule of the grammar. Nodes are compared by identity, as places in a formula.

    The exponent of a `power` may be a `mark`, as in n! and (x)^+, which bind as exponents do.
    """

    kind: str
    at: Token
    children: tuple[Node, ...] = ()
    words: tuple[Word, ...] = ()  # its own terminals: a sign, brackets, a variable

    def walk(self) -> Iterator[Node]:
        yield self
        for child in self.children:
            yield from child.walk()

    def replaced(self, old: Node, new: Node) -> Node:
        """A copy with one node exchanged, sharing all that is unchanged."""
        if self is old:
            return new
        children = tuple(child.replaced(old, new) for child in self.children)
        return self if children == self.children else replace(self, children=children)

    @property
    def negative(self) -> bool:
        return self.kind == "term" and any(word.name == "-" for word in self.words)

    @property
    def lone_factor(self) -> Node | None:
        """The only factor of a sum that has one unsigned term."""
        if len(self.children) == 1 and not self.children[0].negative:
            factors = self.children[0].children
            return factors[0] if len(factors) == 1 else None
        return None


def enclosed(factors: tuple[Node, ...]) -> Node:
    """Their product, in brackets that do not print."""
    at = factors[0].at
    total = Node("sum", at, (Node("term", at, factors),))
    return Node("bracket", at, (total,), (Word("OPEN", at, "."), Word("CLOSE", at, ".")))


def infinite_sign(side: Node) -> int:
    """1 for a side that is ∞, -1 for -∞, and 0 for any other."""
    term, *others = side.children
    if others or [factor.kind for factor in term.children] != ["infinity"]:
        return 0
    return -1 if term.negative else 1


def always_holds(left: Node, relation: Word, right: Node) -> bool:
    """As x ∈ ℝ and x < ∞ do."""
    if relation.name == "in":
        return right.lone_factor is not None and right.lone_factor.kind == "reals"
    rise = infinite_sign(right) - infinite_sign(left)
    return (rise > 0 and "<" in relation.name) or (rise < 0 and ">" in relation.name)
