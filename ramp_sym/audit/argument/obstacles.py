"""Why a link that fails may be right all the same: the text may say more than was read."""

from collections.abc import Iterator
from itertools import combinations

from sympy import Expr

from ramp_sym.audit.argument.examples import is_a_change_of_unit, printed_number, unit_of
from ramp_sym.audit.argument.links import Attempt, Link
from ramp_sym.audit.argument.optima import unknown_behind
from ramp_sym.audit.argument.settings import Setting
from ramp_sym.audit.argument.shapes import CONSTANT, names_in
from ramp_sym.audit.left_side import lone_name
from ramp_sym.audit.unread import is_on_the_letters_of
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.proof.calculus import differentiate, free_symbols, substitute
from ramp_sym.proof.elimination import roots, vanishes
from ramp_sym.proof.functions import symbol

_OTHER = symbol("C_other")


def _sides_before(link: Link) -> tuple[Node, ...]:
    sides = link.step.equation.tree.children[0].children
    return sides[: sides.index(link.right)] if link.right in sides else ()


def _of_the_premises(link: Link, chosen: Attempt) -> Iterator[str]:
    ledger, claim = link.ledger, chosen.outcome.claim
    assert claim is not None
    for tag in sorted(ledger.unsettled.intersection(chosen.tags)):
        yield f"it rests on ({tag}), which is not settled"
    # Each example has numbers of its own, under the same letters.
    numeric = {c.tag for c in ledger.conditions if len(free_symbols(c.residual)) == 1}
    for tag in sorted(ledger.of_earlier_passages.intersection(chosen.tags)):
        if tag in numeric or not (names_in(link.right) or chosen.setting.is_example):
            yield f"its letters may not be those of ({tag}), in an earlier passage"
    for name in sorted(ledger.too_long & names_in(link.equation.tree)):
        yield f"{name} is too long to unfold"
    for equation in (e for e in ledger.unread[-3:] if is_on_the_letters_of(e, claim.statement)):
        yield f"it may follow from ({equation.tag}), which was not read"


def _move_together(a: Expr, b: Expr) -> bool:
    """Whether one is a function of the other: their gradients are parallel."""
    letters = sorted(free_symbols(a) | free_symbols(b), key=str)
    slopes = [(differentiate(a, x), differentiate(b, x)) for x in letters]
    return all(vanishes(p * s - q * r) for (p, q), (r, s) in combinations(slopes, 2))


def _absorbs(link: Link) -> bool:
    """Whether it holds with another arbitrary constant, as y = Ce^{kt} does after ln y = kt + C."""
    for c in map(symbol, sorted(link.ledger.arbitrary & names_in(link.right))):
        left, right = link.values(Setting())[:2]
        earlier = [c, *(old for own in link.ledger.conditions for old in roots(own.residual, c))]
        for new in roots(substitute(right, {c: _OTHER}) - left, _OTHER):
            if any(_move_together(new, old) for old in earlier):
                return True
    return False


def _of_the_letters(link: Link, chosen: Attempt) -> Iterator[str]:
    ledger, before, failure = link.ledger, _sides_before(link), chosen.outcome.failure
    written = names_in(link.equation.tree)
    known = ledger.seen.union(names_in(link.left), *map(names_in, before))
    known |= {x.name for x in free_symbols(failure.expected)} if failure else set()
    kinds = [{node.kind for node in side.walk()} for side in before]
    if any("antiderivative" in own for own in kinds):
        known |= {*filter(CONSTANT.fullmatch, written)}
    new = {x.name for x in link.letters_on_the_right} - known
    for name in sorted(new & written) if before else ():
        yield f"{name} is in no formula before it"
    numbers = (node.words[0].tex for node in link.right.walk() if node.kind == "number")
    if failure and any(len(digits) > 1 for digits in numbers):
        for x in sorted(free_symbols(failure.expected) - free_symbols(failure.printed), key=str):
            yield f"a value may have been put in for {x}"
    is_indefinite = any("antiderivative" in own for own in kinds[:-1])
    if (is_indefinite and any(map(CONSTANT.fullmatch, written))) or _absorbs(link):
        yield "a constant of integration may have changed"


def _is_an_unexplained_optimum(link: Link, chosen: Attempt) -> bool:
    """A star with no first-order condition in print may mark any special value."""
    ledger, word = link.ledger, lone_name(link.left)
    if word is None or not word.name.endswith("*") or word.name not in chosen.setting.given.values:
        return False
    x = unknown_behind(ledger, word.name)
    if ledger.defines(x.name) or any(x in c.unknowns for c in (*ledger.conditions, *ledger.slopes)):
        return False
    is_solved = link.step.cues.infers and ledger.constrains(x.name)
    return ledger.is_constrained or not (is_solved or link.step.cues.seeks_an_optimum)


def _of_the_words(link: Link, attempts: list[Attempt], chosen: Attempt) -> Iterator[str]:
    cues, failure = link.step.cues, chosen.outcome.failure
    sides = link.step.equation.tree.children[0].children
    is_conditional = any(attempt.setting.is_conditional for attempt in attempts)
    if (cues.adds_an_argument and is_conditional) or (cues.equates and len(sides) > 2):
        yield "the words before it may add a condition"
    if cues.alters_the_problem and any(attempt.tags for attempt in attempts):
        yield "the words before it may change the problem"
    if _is_an_unexplained_optimum(link, chosen):
        yield "no first-order condition is stated for it"
    if failure and failure.expected.is_comparable and failure.printed.is_comparable:
        places = len((printed_number(link.right) or "").partition(".")[2])
        numbers = float(failure.printed), float(failure.expected), places
        has_a_unit = any(map(unit_of, sides))
        if cues.changes_the_arithmetic or (has_a_unit and is_a_change_of_unit(*numbers)):
            yield "its numbers may be rounded, or counted in another way"


def obstacles(link: Link, attempts: list[Attempt], chosen: Attempt) -> Iterator[str]:
    """With one of these, not even a small correction refutes it."""
    yield from _of_the_premises(link, chosen)
    reasons = (attempt.outcome.decision.reason for attempt in attempts)
    yield from (reason for reason in reasons if "time limit" in reason)
    yield from _of_the_letters(link, chosen)
    yield from _of_the_words(link, attempts, chosen)
