"""Formulas as trees. Nothing here, or in what builds on it, rests on SymPy or on ramp_sym."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple


@dataclass(frozen=True, slots=True)
class Node:
    """An operation on `args`. `label` holds what is no formula:

    num: the Fraction              letter, name: its name       call: (name, primes)
    int, sum, at: the variable     diff: (variable, order)      cases: a Relation or None a row
    """

    op: str
    args: tuple = ()
    label: object = None

    def __add__(self, other):
        return add(self, other)

    def __sub__(self, other):
        return add(self, -node(other))

    def __neg__(self):
        return self.args[0] if self.op == "neg" else Node("neg", (self,))

    def __mul__(self, other):
        return mul(self, other)

    def __rmul__(self, other):
        return mul(other, self)

    def __truediv__(self, other):
        return self if node(other) == ONE else Node("div", (self, node(other)))

    def __pow__(self, other):
        return self if node(other) == ONE else Node("pow", (self, node(other)))


class Relation(NamedTuple):
    left: Node
    sign: str  # < <= = >= >
    right: Node


class Definition(NamedTuple):
    name: str
    body: Node
    variable: str | None = None
    indexed: bool = False  # C_j, not C(j)


class Claim(NamedTuple):
    """That all `sides` are equal, wherever the assumptions hold."""

    sides: tuple
    assumptions: tuple = ()
    definitions: tuple = ()


def node(value):
    if isinstance(value, Node):
        return value
    size = Node("num", label=abs(Fraction(value)))
    return -size if value < 0 else size


ZERO, ONE = node(0), node(1)


def letter(name):
    return Node("letter", label=name)


def apply(op, *args):
    return Node(op, tuple(map(node, args)))


def add(*terms):
    flat = [t for term in map(node, terms) for t in (term.args if term.op == "add" else [term])]
    flat = [term for term in flat if term not in (ZERO, -ZERO)]
    return Node("add", tuple(flat)) if len(flat) > 1 else flat[0] if flat else ZERO


def mul(*factors):
    """As an author would write it: the sign, one number, then the other factors in order."""
    number, others, pending = Fraction(1), [], list(map(node, factors))
    while pending:
        factor = pending.pop(0)
        if factor.op in ("mul", "neg"):
            number *= -1 if factor.op == "neg" else 1
            pending[:0] = factor.args
        elif factor.op == "num":
            number *= factor.label
        else:
            others.append(factor)
    if number == 0 or not others:
        return node(number)
    parts = others if abs(number) == 1 else [node(abs(number)), *others]
    product = Node("mul", tuple(parts)) if len(parts) > 1 else parts[0]
    return -product if number < 0 else product


def call(name, argument, primes=0):
    return Node("call", (node(argument),), (name, primes))


def bound(op, body, variable, *limits):
    """An integral or a sum with two limits, or the value `at` one point."""
    return Node(op, (body, *map(node, limits)), variable.label)


def diff(body, variable, order=1):
    return Node("diff", (body,), (variable.label, order))


def cases(*rows):
    return Node("cases", tuple(node(value) for value, _ in rows), tuple(when for _, when in rows))


def walk(tree, path=()):
    """Each subtree, after the indices that lead to it."""
    yield path, tree
    for index, arg in enumerate(tree.args):
        yield from walk(arg, (*path, index))


def subtrees(*trees):
    return [subtree for tree in trees for _, subtree in walk(tree)]


def rebuilt(tree, args):
    if tree.op == "neg":
        return -args[0]
    if tree.op in ("add", "mul"):
        return add(*args) if tree.op == "add" else mul(*args)
    return replace(tree, args=tuple(args))


def with_subtree(tree, path, new):
    if not path:
        return new
    args = list(tree.args)
    args[path[0]] = with_subtree(args[path[0]], path[1:], new)
    return rebuilt(tree, args)


def substitute(tree, old, new):
    if tree == old:
        return new
    return rebuilt(tree, [substitute(arg, old, new) for arg in tree.args]) if tree.args else tree


def letters_in(*trees):
    """Free or bound, in a fixed order."""
    found = set()
    for tree in subtrees(*trees):
        if tree.op == "letter":
            found.add(tree.label)
        elif tree.op == "diff":
            found.add(tree.label[0])
        elif tree.op == "cases":
            found.update(letters_in(*sides_of(filter(None, tree.label))))
    return sorted(found)


def sides_of(relations):
    return [side for relation in relations for side in (relation.left, relation.right)]


def formulas_of(claim):
    return [*claim.sides, *(d.body for d in claim.definitions), *sides_of(claim.assumptions)]
