"""What a statement looks like, before it is checked."""

import re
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

CONSTANT = re.compile(r"[CK]\d?|c\d|[AB]")  # of integration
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


def has_operator(side: Node) -> bool:
    return any(node.kind in _OPERATORS for node in side.walk()) or bool(_primed(side))


def _operates(side: Node, ledger: Ledger) -> bool:
    """Whether the side is something to work out: an integral, say, or a function's value."""
    return has_operator(side) or (
        (found := left_side(side)) is not None and ledger.defines(found.name)
    )


def _has_no_letter(side: Node) -> bool:
    binders = (n for n in side.walk() if n.kind in ("integral", "summation", "product", "limit"))
    return names_in(side) <= {"e", "pi", *(word.name for node in binders for word in node.words)}


def expectation(step: Step, sides: Sequence[Node], ledger: Ledger) -> Expected:
    """Of the first link, where no name is being defined."""
    (left, right, *more), cues = sides, step.cues
    if _has_no_letter(left) and _has_no_letter(right):
        return Expected.PREMISE if cues.supposes else Expected.CLAIM
    if is_zero(right) or is_zero(left):
        is_rearranged = cues.infers and not _operates(left, ledger) and not cues.optimises
        return Expected.PERHAPS if is_rearranged and ledger.conditions else Expected.PREMISE
    word = lone_name(right)
    is_naming = word and word.name not in names_in(left) and not ledger.defines(word.name)
    if not more and (is_naming or cues.supposes):
        return Expected.PREMISE
    if _operates(left, ledger) and _operates(right, ledger) and not more:
        is_balance = cues.optimises or cues.posits or left_side(right) is not None
        return (
            Expected.PREMISE if is_balance else Expected.LIKELY if cues.infers else Expected.PERHAPS
        )
    if not (more or cues.infers) and any(map(ledger.defines, names_in(left) & names_in(right))):
        return Expected.PERHAPS  # C'(q) = C(q)/q singles out a point
    if _operates(left, ledger) or more:
        return Expected.CLAIM
    if cues.posits:
        return Expected.PREMISE
    is_likely = cues.infers or step.equation.tree.children[0].words[0].name == "~"
    return Expected.LIKELY if is_likely else Expected.PERHAPS
