"""Shapes of a syntax tree that have a second reading, and how far an operator reaches."""

from collections.abc import Container, Sequence

from sympy import Expr

from ramp_sym.notation.latex.sequences import holds_index
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.tree import OPEN_ENDED, Node
from ramp_sym.notation.latex.word import Word


def arity(open_ended: Node) -> int:
    return 2 if open_ended.kind == "limit" else 3


def mentions(nodes: list[Node], name: str) -> bool:
    return any(word.name == name for node in nodes for n in node.walk() for word in n.words)


def is_at_a_point(operand: Sequence[Node], variable: Word) -> bool:
    """Whether it is like the g(1) of dg(1)/dx. In ∂g(y)/∂x, y is just another variable."""
    *letters, bracket = operand or (None,)
    if bracket is None or bracket.kind != "bracket" or {n.kind for n in letters if n} != {"name"}:
        return False
    given = (side.lone_factor for side in bracket.children)
    are_variables = all(n and n.kind == "name" and n.words[0].tex in "stuvxyz" for n in given)
    is_partial = variable.font == "partial"
    return not (mentions([bracket], variable.name) or (is_partial and are_variables))


def is_an_argument(node: Node) -> bool:
    """A bracket around one letter, which no product needs."""
    inside = node.children[0].lone_factor if node.kind == "bracket" else None
    return inside is not None and inside.kind == "name" and node.words[0].tex == "("


def check_reach_of_sums(total: Node, bound: Container[str]) -> None:
    """A Σ ends at the next sign. Its index after that shows that the author meant otherwise."""
    for place, term in enumerate(total.children[:-1]):
        if (last := term.children[-1]).kind in OPEN_ENDED and last.words[0].name not in bound:
            for later in total.children[place + 1 :]:
                if _is_free(last.words[0].name, later):
                    what = "is summed" if last.kind == "summation" else f"the {last.kind} is of"
                    raise Unreadable(f"put what {what} in brackets", later.at)


def _is_free(name: str, node: Node) -> bool:
    if node.kind == "name":
        return node.words[0].name == name or holds_index(node.words[0].name, name)
    binder = node.words[-1 if node.kind == "integral" else 0] if node.words else None
    binds = binder and node.kind in (*OPEN_ENDED, "integral") and binder.name == name
    outside = node.children[: arity(node) - 1] if binds else node.children
    return any(_is_free(name, child) for child in outside)


def starts_anew(node: Node) -> bool:
    head = node.children[0] if node.kind == "power" else node
    return head.kind in ("function", "operator", "integral", "antiderivative", *OPEN_ENDED)


def is_mixed_number(before: Expr, fraction: Node) -> bool:
    parts = [child.lone_factor for child in fraction.children]
    return bool(before.is_Integer) and all(part and part.kind == "number" for part in parts)
