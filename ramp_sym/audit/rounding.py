"""A formula that fails only by the rounding of its numbers is right to the digits shown."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from math import inf
from typing import Any

from flint import acb, arb
from sympy import Add, Expr, Symbol, expand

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
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point, Undefined
from ramp_sym.proof.functions import symbol

_POINTS = 8


def _lone_number(side: Node) -> Node | None:
    factors = side.children[0].children if len(side.children) == 1 else ()
    return factors[0] if [node.kind for node in factors] == ["number"] else None


def is_rounded(side: Node) -> bool:
    """Whether it is one number of three digits or more."""
    number = _lone_number(side) if side.kind == "sum" else None
    return number is not None and len(number.words[0].tex.replace(".", "").lstrip("0")) > 2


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

    def may_vanish_at(self, expr: Expr, points: Sequence[Point]) -> bool:
        return bool(expr.has(*self.texts)) and all(self.may_vanish(expr, p) for p in points)

    def with_only(self, side: Node, expr: Expr) -> Expr:
        """With the numbers that are not in this side taken as exact."""
        own = {self.letters.get(node) for node in side.walk()}
        return expr.xreplace({x: exact for x, exact in self.printed.items() if x not in own})

    def is_near(self, difference: Expr, printed: Obligation[Any], points: Sequence[Point]) -> bool:
        """Whether the sides differ no more than the numbers may: 1.01^365 magnifies an error."""
        used = [text for x, text in self.texts.items() if difference.has(x)]
        share = sum(float(self._half_unit(text)) / (float(text) or 1e-300) for text in used)
        sides = [printed.branch.concrete(side) for side in (printed.printed, printed.expected)]
        for evaluate in map(Evaluator, points):
            with suppress(Undefined, NotEvaluable):
                size = sum(abs(evaluate(term)) for side in sides for term in Add.make_args(side))
                if abs(evaluate(sides[0]) - evaluate(sides[1])) > share * size + 1e-15 * size:
                    return False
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


def _results(statement: Statement, obligation: Obligation[Any]) -> Node:
    """Of the two sides of a link, the one that was computed from the other."""
    side, before = (obligation.row.sides[obligation.side - step] for step in (0, 1))
    is_reversed = statement.is_identity and _lone_number(before) and not _lone_number(side)
    return before if is_reversed else side


def to_the_digits_shown(outcome: Outcome, seconds: float) -> Outcome:
    claim = outcome.claim
    assert claim is not None
    first = claim.statement
    if not (nodes := list(_may_be_rounded(first))):
        return outcome
    rounded = _Rounded(nodes)
    loose = Claim(Statement(first.reader, first.equation, first.mark, numbers=rounded.letters))
    exact, close, is_certain = [], [], True
    for obligation in loose.obligations:
        difference, printed = (
            obligation.printed - obligation.expected,
            rounded.as_printed(obligation),
        )
        points = list(islice(claim.territory.domain(printed).points(), _POINTS))
        by_results = rounded.with_only(_results(first, obligation), difference)
        is_plain = rounded.may_vanish_at(by_results, points)
        is_near = rounded.is_near(difference, printed, points)
        is_close = is_plain or (is_near and rounded.may_vanish_at(difference, points))
        if is_close and claim.territory.decide(printed).verdict is not Verdict.PROVED:
            close.append(by_results if is_plain else difference)
            # No digits make a false inequality right.
            is_equality = first.signs[obligation.side - 1 :][:1] in ((), ("=",), ("~",))
            is_certain &= is_plain and is_near and is_equality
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
    if not (is_certain and all(map(rounded.is_explained, close))):
        return undecided(f"it is not exact, but the rounding of {texts} may explain that", claim)
    if reason := objection_to_rounding(claim, nodes):
        return undecided(reason, claim)
    return Outcome(Decision(Verdict.APPROXIMATE, f"it is right to the digits of {texts}"), claim)
