"""How an equation uses each name: alone, or before a bracket that hints at a function."""

from collections.abc import Iterator
from enum import Enum, auto
from functools import lru_cache

from ramp_sym.notation.latex.syntax import Node


class Use(Enum):
    ALONE = auto()
    FACTOR = auto()  # before a bracket that a product needs, as in h(T - t)
    TERM = auto()  # before a bracket around one term, as in O(x^2) or h(Q/2)
    CALL = auto()  # before a bracket around one letter, one number or a list


def base_of(node: Node) -> Node:
    return node.children[0] if node.kind == "power" else node


def use_before(following: Node | None) -> Use:
    bracket = following and base_of(following)
    if bracket is None or bracket.kind != "bracket" or bracket.words[0].tex in "|.":
        return Use.ALONE
    inside, *others = bracket.children
    lone = inside.lone_factor
    if others or (lone and lone.kind in ("name", "number")):
        return Use.CALL
    is_one_term = len(inside.children) == 1 and not inside.children[0].negative
    return Use.TERM if is_one_term and following is bracket else Use.FACTOR


def factors_in(tree: Node) -> Iterator[tuple[Node, Node | None]]:
    """Each factor of each product, with the one after it."""
    for term in (node for node in tree.walk() if node.kind == "term"):
        yield from zip(term.children, (*term.children[1:], None), strict=True)


@lru_cache(maxsize=1024)
def uses_in(tree: Node) -> dict[str, set[Use]]:
    found: dict[str, set[Use]] = {}
    for factor, following in factors_in(tree):
        if (head := base_of(factor)).kind == "name":
            found.setdefault(head.words[0].name, set()).add(use_before(following))
    return found


def arguments_of(tree: Node, name: str) -> set[str]:
    """The lone letters in brackets after this name."""
    brackets = (
        base_of(following)
        for factor, following in factors_in(tree)
        if following
        and use_before(following) is Use.CALL
        and [word.name for word in base_of(factor).words] == [name]
    )
    lone = (side.lone_factor for bracket in brackets for side in bracket.children)
    return {node.words[0].name for node in lone if node and node.kind == "name"}


def variables_in(tree: Node) -> set[str]:
    """Those of its derivatives and integrals."""
    words = (word for node in tree.walk() for word in node.words)
    return {word.name for word in words if word.kind in ("DERIVATIVE", "DIFFERENTIAL")}
