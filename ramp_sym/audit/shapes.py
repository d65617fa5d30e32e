"""What the sides of an equation look like, before any name in them has a meaning."""

from collections.abc import Container

from ramp_sym.notation.latex.syntax import Node


def is_zero(side: Node) -> bool:
    factor = side.lone_factor
    return factor is not None and factor.kind == "number" and not float(factor.words[0].tex)


def _is_name(factors: tuple[Node, ...]) -> bool:
    letters = factors[:-1] if factors and factors[-1].kind == "bracket" else factors
    return bool(letters) and all(node.kind == "name" for node in letters)


def factors_of(side: Node) -> tuple[Node, ...]:
    """Those of a side that is one term with no sign."""
    is_plain = len(side.children) == 1 and not side.children[0].negative
    return side.children[0].children if is_plain else ()


def as_call(side: Node) -> tuple[str, tuple[Node, ...]] | None:
    """The name and the arguments, if the side looks like g(T - t)."""
    factors = factors_of(side)
    if [node.kind for node in factors] != ["name", "bracket"] or factors[0].words[0].primes:
        return None
    return factors[0].words[0].name, factors[1].children


def is_derivative_of_name(side: Node, functions: Container[str]) -> bool:
    """TC'(T) or dTC/dT. With a prime, one of `functions` is a formula and no label."""
    if not (factors := factors_of(side)):
        return False
    first, *rest = factors
    if first.kind == "at" and not rest:
        first = first.children[0]
        if first.kind == "bracket":
            return is_derivative_of_name(first.children[0], functions)
    if first.kind == "derivative" and not first.children:
        return _is_name(tuple(rest))
    if first.kind == "derivative":
        terms = first.children[0].children
        return (
            len(terms) == 1
            and _is_name(terms[0].children)
            and len(rest) <= 1
            and all(n.kind == "bracket" for n in rest)
        )
    primed = [node.words[0] for node in factors if node.kind == "name" and node.words[0].primes]
    return _is_name(factors) and any(word.name not in functions for word in primed)


def differentiated_name(tree: Node) -> str | None:
    """The first name that stands under a derivative, or has a prime."""
    for node in tree.walk():
        names = [n for n in node.walk() if n.kind == "name"] if node.kind == "derivative" else []
        if names or (node.kind == "name" and node.words[0].primes):
            return (names or [node])[0].words[0].name
    return None
