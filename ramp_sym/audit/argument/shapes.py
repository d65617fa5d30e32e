"""What a statement looks like, before it is checked."""

from collections.abc import Sequence

from sympy import Symbol

from ramp_sym.audit.argument.ledger import Ledger
from ramp_sym.audit.argument.slips import Expected
from ramp_sym.audit.argument.steps import Step
from ramp_sym.audit.left_side import left_side, lone_name
from ramp_sym.audit.shapes import is_zero
from ramp_sym.audit.usage import base_of, factors_in
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.proof.functions import symbol

_OPERATORS = ("integral", "antiderivative", "summation", "product", "limit", "derivative", "at")


def names_in(tree: Node) -> frozenset[str]:
    return frozenset(node.words[0].name for node in tree.walk() if node.kind == "name")


def _primed(tree: Node) -> list[tuple[str, str | None]]:
    """Each name with a prime, and its one argument if that is a letter."""
    found = []
    for factor, following in factors_in(tree):
        head, bracket = base_of(factor), following and base_of(following)
        if head.kind == "name" and head.words[0].primes:
            is_call = (
                bracket is not None and bracket.kind == "bracket" and len(bracket.children) == 1
            )
            word = lone_name(bracket.children[0]) if bracket and is_call else None
            found.append((head.words[0].name, word.name if word else "" if is_call else None))
    return found


def unknowns_of(tree: Node) -> frozenset[Symbol]:
    """The letters that it differentiates in."""
    below = (w.name for node in tree.walk() if node.kind == "derivative" for w in node.words)
    return frozenset(map(symbol, (*below, *(x for _, x in _primed(tree) if x and "*" not in x))))


def names_a_slope(side: Node) -> bool:
    found = left_side(side)
    return found is not None and found.order == 1 and not found.settings


def differentiated(tree: Node) -> tuple[str, Symbol] | None:
    """The function and the variable of what may be a differential equation."""
    chain = tree.children[0]
    for term in (node for node in chain.walk() if node.kind == "term"):
        for place, node in enumerate(term.children):
            if node.kind != "derivative":
                continue
            rest = Node("term", node.at, term.children[place + 1 :])
            operand = left_side(
                node.children[0] if node.children else Node("sum", node.at, (rest,))
            )
            x = node.words[0].name
            if not operand or len(operand.letters) > 1 or {w.name for w in node.words} != {x}:
                continue
            if [w.name if w else "" for w in map(lone_name, operand.arguments)] in ([], [x]):
                return operand.name, symbol(x)
    for name, argument in _primed(chain):
        if argument is None or (argument and argument in "stuxz"):
            return name, symbol(argument or ("x" if "x" in names_in(tree) - {name} else "t"))
    return None


def _operates(side: Node, ledger: Ledger) -> bool:
    """Whether the side is something to work out: an integral, say, or a function's value."""
    is_named = (found := left_side(side)) is not None and ledger.defines(found.name)
    return is_named or any(node.kind in _OPERATORS for node in side.walk()) or bool(_primed(side))


def expectation(step: Step, sides: Sequence[Node], ledger: Ledger) -> Expected:
    """Of the first link, where no name is being defined."""
    (left, right, *more), cues = sides, step.cues
    if is_zero(right) or is_zero(left):
        is_rearranged = cues.infers and not _operates(left, ledger) and not cues.optimises
        return Expected.PERHAPS if is_rearranged and ledger.conditions else Expected.PREMISE
    word = lone_name(right)
    if word and not more and word.name not in names_in(left) and not ledger.defines(word.name):
        return Expected.PREMISE
    is_worked_out = (_operates(left, ledger) and left_side(right) is None) or not names_in(right)
    both_operate = all(any(n.kind in _OPERATORS for n in side.walk()) for side in (left, right))
    if cues.requires and not more:
        return Expected.PREMISE
    if (
        (_operates(left, ledger) and not both_operate)
        or more
        or not names_in(left) | names_in(right)
    ):
        return Expected.CLAIM if is_worked_out or more else Expected.LIKELY
    if cues.posits:
        return Expected.PREMISE
    has_letters = len(names_in(left) | names_in(right)) > 1 or both_operate
    return Expected.LIKELY if cues.infers else Expected.PERHAPS if has_letters else Expected.PREMISE
