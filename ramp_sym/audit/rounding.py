"""A formula that fails only by the rounding of its numbers is right to the digits shown."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from math import inf
from typing import Any

from flint import acb, arb
from sympy import Expr, Symbol, expand

from ramp_sym.audit.equations import Outcome, judge, undecided
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.opinion.review import objection_to_rounding
from ramp_sym.audit.statement import Statement
from ramp_sym.audit.territory import Obligation
from ramp_sym.notation.arithmetic import number
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.proof.balls.precision import precision
from ramp_sym.proof.balls.values import value
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.decide import Decision, Verdict
from ramp_sym.proof.evaluate import Point, Undefined
from ramp_sym.proof.functions import symbol

_POINTS = 8


def _lone_number(side: Node) -> Node | None:
    factors = side.children[0].children if len(side.children) == 1 else ()
    return factors[0] if [node.kind for node in factors] == ["number"] else None


def _may_be_rounded(statement: Statement) -> Iterator[Node]:
    """A result may be rounded to any digit. What it comes from is exact, unless it is long."""
    sides = statement.formulas
    for place, side in enumerate(sides):
        numbers = [node for node in side.walk() if node.kind == "number"]
        is_lone = _lone_number(side) is not None
        is_result = (
            place > 0 or not statement.is_identity or (is_lone and not _lone_number(sides[1]))
        )
        for node in numbers:
            text = node.words[0].tex
            digits = len(text.replace(".", "").lstrip("0"))
            if "." in text:
                least: float = 3 if not is_result else 2 if len(numbers) > 1 else 0
            else:
                least = (1 if statement.is_approximate else 2) if is_lone and is_result else inf
            if digits >= least:
                yield node


class _Rounded:
    """Each number that may be rounded, as a letter within half a unit of its last digit."""

    def __init__(self, nodes: list[Node]) -> None:
        self.letters = {node: symbol(f"rounded {place}") for place, node in enumerate(nodes)}
        self.texts = {x: node.words[0].tex for node, x in self.letters.items()}
        self.printed = {x: number(text) for x, text in self.texts.items()}

    def may_vanish(self, expr: Expr, point: Point) -> bool:
        with precision(64 + 4 * max(map(len, self.texts.values()))), suppress(Undefined):
            given = {x: acb(arb(text, self._half_unit(text))) for x, text in self.texts.items()}
            return bool(value(expr, point, given).contains(0))
        return True

    @staticmethod
    def _half_unit(text: str) -> str:
        return f"5e-{len(text.partition('.')[2]) + 1}"

    def is_explained(self, difference: Expr) -> bool:
        """Whether each number belongs to one coefficient, which it can bring to 0."""
        others = sorted(free_symbols(difference) - self.texts.keys(), key=str)
        terms = expand(difference).as_coefficients_dict(*others) if others else {1: difference}
        seen: set[Symbol] = set()
        for coefficient in terms.values():
            own = free_symbols(coefficient)
            if not own or own & seen or not own <= self.texts.keys():
                return False
            if not self.may_vanish(coefficient, Point({})):
                return False
            seen |= own
        return True

    def as_printed(self, obligation: Obligation[Any]) -> Obligation[Any]:
        sides = (side.xreplace(self.printed) for side in (obligation.printed, obligation.expected))
        return replace(obligation, printed=next(sides), expected=next(sides))


def to_the_digits_shown(outcome: Outcome, seconds: float) -> Outcome:
    claim = outcome.claim
    assert claim is not None
    first = claim.statement
    if not (nodes := list(_may_be_rounded(first))):
        return outcome
    rounded = _Rounded(nodes)
    loose = Claim(Statement(first.reader, first.equation, first.mark, numbers=rounded.letters))
    exact, close = [], []
    for obligation in loose.obligations:
        difference, printed = (
            obligation.printed - obligation.expected,
            rounded.as_printed(obligation),
        )
        points = islice(claim.territory.domain(printed).points(), _POINTS)
        is_close = difference.has(*rounded.texts) and all(
            rounded.may_vanish(difference, point) for point in points
        )
        if is_close and claim.territory.decide(printed).verdict is not Verdict.PROVED:
            close.append(difference)
        else:
            exact.append(printed)
    if not close:
        return outcome
    others = judge(claim.only(exact)) if exact else None
    if others and others.verdict is not Verdict.PROVED:
        return replace(others, claim=claim)
    texts = ", ".join(
        dict.fromkeys(t for x, t in rounded.texts.items() if any(d.has(x) for d in close))
    )
    if not all(map(rounded.is_explained, close)):
        return undecided(f"it is not exact, but the rounding of {texts} may explain that", claim)
    if reason := objection_to_rounding(claim, nodes):
        return undecided(reason, claim)
    return Outcome(Decision(Verdict.APPROXIMATE, f"it is right to the digits of {texts}"), claim)
