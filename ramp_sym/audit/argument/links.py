"""The verdict on one link of a chain: two sides and the relation between them."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from sympy import Expr, Symbol

from ramp_sym.audit.argument.approximations import nearest_cuts, order_of, small_letters
from ramp_sym.audit.argument.ledger import Condition, Ledger
from ramp_sym.audit.argument.optima import plain, stationary
from ramp_sym.audit.argument.settings import (
    Setting,
    bounds_on,
    conditions_in,
    groups_of,
    meeting,
    moving,
)
from ramp_sym.audit.argument.shapes import names_in
from ramp_sym.audit.argument.slips import Slip
from ramp_sym.audit.argument.steps import Step
from ramp_sym.audit.equations import Outcome, judge, undecided, within_limits
from ramp_sym.audit.left_side import lone_name
from ramp_sym.audit.manuscript import Equation
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.provisos import with_provisos
from ramp_sym.audit.readings import on_every_reading
from ramp_sym.audit.rounding import to_the_digits_shown
from ramp_sym.audit.shapes import is_zero
from ramp_sym.audit.statement import Statement
from ramp_sym.audit.usage import variables_in
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.word import Word
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.cases import breakpoints, has_switch
from ramp_sym.proof.decide import NO_POINT, Verdict
from ramp_sym.proof.elimination import vanishes
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.order import Relation

HOLDS = (Verdict.PROVED, Verdict.CONSISTENT, Verdict.APPROXIMATE)
_EMPTY = "both sides are 0 under the conditions before it"
_REVIEWS = (
    (on_every_reading, (Verdict.PROVED, Verdict.REFUTED)),
    (to_the_digits_shown, (Verdict.REFUTED,)),
    (with_provisos, (Verdict.PROVED,)),
)


@dataclass(frozen=True)
class Attempt:
    outcome: Outcome
    setting: Setting = field(default_factory=Setting)
    tags: tuple[str, ...] = ()  # of all that it rests on
    order: tuple[Symbol, int] | None = None  # to which a series that was cut short is right
    slip: Slip | None = None
    is_mirrored: bool = False  # the slip is in the first side
    is_a_condition: bool = False  # it fails as an equation that is to be solved would

    @property
    def holds(self) -> bool:
        return self.outcome.verdict in HOLDS

    @property
    def is_settled(self) -> bool:
        return self.holds or self.slip is not None


def joined(equation: Equation, sides: Iterable[Node], signs: Iterable[str]) -> Equation:
    """The equation with another chain, before the same conditions."""
    chain, *trailing = equation.tree.children
    words = tuple(Word("RELATION", chain.at, sign, sign) for sign in signs)
    chain = replace(chain, children=tuple(sides), words=words)
    return replace(equation, parsed=replace(equation.tree, children=(chain, *trailing)))


@dataclass
class Link:
    ledger: Ledger
    step: Step
    left: Node
    sign: str
    right: Node
    seconds: float
    remarks: tuple[Condition, ...] = ()

    @cached_property
    def equation(self) -> Equation:
        return joined(self.step.equation, (self.left, self.right), [self.sign])

    def statement(self, setting: Setting) -> Statement:
        given = replace(setting.given, integrated=self._integrated)
        return self.ledger.statement(self.equation, setting.view, given, setting.beside)

    @cached_property
    def _integrated(self) -> Symbol | None:
        """After an antiderivative, each link may take a constant into its C."""
        chain = self.step.equation.tree.children[0]
        if any(node.kind == "derivative" for node in chain.walk()):
            return None
        factors = (n for side in chain.children for term in side.children for n in term.children)
        return next((symbol(n.words[-1].name) for n in factors if n.kind == "antiderivative"), None)

    def attempt(self, setting: Setting) -> Attempt:
        def reviewed() -> Outcome:
            for name in sorted(self.ledger.not_numbers & names_in(self.equation.tree)):
                return undecided(f"{name} may be no real number")
            outcome = judge(Claim(self.statement(setting)))
            for review, verdicts in _REVIEWS:
                if outcome.claim and outcome.verdict in verdicts:
                    outcome = review(outcome, self.seconds)
            return undecided(_EMPTY, outcome.claim) if self._is_empty(outcome, setting) else outcome

        outcome = within_limits(reviewed, self.seconds)
        uses = (used.tag for used in (outcome.claim.statement.uses if outcome.claim else ()))
        return Attempt(outcome, setting, tuple(dict.fromkeys((*uses, *setting.tags))))

    def _is_empty(self, outcome: Outcome, setting: Setting) -> bool:
        """Under a condition that makes both sides 0, any factor would do."""
        is_tied = any(relation.operator == "=" for relation in setting.given.relations)
        if outcome.verdict not in HOLDS or not is_tied or is_zero(self.left) or is_zero(self.right):
            return False
        assert outcome.claim is not None
        return all(vanishes(obligation.printed) for obligation in outcome.claim.obligations)

    # ---- Where it may hold

    def values(self, setting: Setting) -> list[Expr]:
        """Of the sides, or else of their names."""
        statement = self.statement(setting)
        with suppress(Unreadable):
            return [statement.value(side) for side in statement.formulas]
        names = (n for n in statement.chain.walk() if n.kind == "name" and not n.words[0].primes)
        values: list[Expr] = [*map(symbol, variables_in(statement.chain))]
        for node in names:
            with suppress(Unreadable):
                values.append(statement.value(node))
        return values

    @property
    def letters_on_the_right(self) -> frozenset[Symbol]:
        return free_symbols(self.values(Setting())[-1])

    def _moving(
        self,
        base: Setting,
        conditions: list[Condition],
        letters: frozenset[Symbol],
        kept: frozenset[Symbol],
    ) -> Iterator[Setting]:
        """A derivative may be taken along a condition, as dt_1/dT is."""
        derivatives = [n for n in self.equation.tree.walk() if n.kind == "derivative"]
        operands = (lone_name(node.children[0]) for node in derivatives if node.children)
        named = {symbol(word.name) for word in operands if word}
        for x in sorted({symbol(w.name) for node in derivatives for w in node.words}, key=str):
            for condition in [c for c in conditions if x in free_symbols(c.residual)][:2]:
                own = free_symbols(condition.residual) & letters - {x}
                for y in sorted(own & named or own & condition.unknowns, key=str):
                    yield from moving(base, condition, y, x, kept)

    def _around(self, base: Setting) -> Iterator[Iterable[Setting]]:
        """Lists of settings that are alike but for which letter was solved for."""
        values = self.values(base)
        letters = frozenset().union(*map(free_symbols, values))
        bounds = bounds_on(self.ledger, letters)
        bounded = base.with_relations((b.relation for b in bounds), (b.tag for b in bounds))
        if not (bounds and any(map(has_switch, values))):
            yield [base]
        if bounds:
            yield [bounded]
        points = {point for value in values for point in breakpoints(value)}
        ends = (end for relation in self._stated(base) for end in (relation.low, relation.high))
        kept = frozenset(x for x in (*points, *ends) if x.is_Symbol)
        cues = self.step.cues
        conditions = [
            *self.remarks,
            *conditions_in(self.ledger, base.view, cues.cited, cues.optimises),
        ]
        written = {word.name for node in self.equation.tree.walk() for word in node.words}
        apart = {plain(name) for name in written if f"{name}*" in written}  # Q beside Q^* is any Q
        conditions = [c for c in conditions if apart.isdisjoint(c.unknowns)]
        yield from ([setting] for setting in self._moving(bounded, conditions, letters, kept))
        stars = (x for x in sorted(letters, key=str) if x.name.endswith("*"))
        optimal = (s for x in stars for s in stationary(self.ledger, base.view, plain(x.name)))
        for group in (g for system in (conditions, *optimal) for g in groups_of(system, letters)):
            if settings := list(meeting(bounded, group, kept, free_symbols(values[-1]))):
                yield settings

    def _stated(self, setting: Setting) -> tuple[Relation, ...]:
        with suppress(Unreadable):
            return self.statement(setting).conditions
        return ()

    def plain_settings(self) -> Iterator[Setting]:
        """Each view in which its names mean something else, and each earlier case of a name."""
        yield Setting()
        statement = self.statement(Setting())
        with suppress(Unreadable):
            for side in statement.formulas:
                statement.value(side)
        names = [used.heading.name for used in statement.uses if used.heading]
        for view in self.ledger.views[1:]:
            has_condition = any(
                c.view is view for c in (*self.ledger.conditions, *self.ledger.slopes)
            )
            if has_condition or not self.ledger.differing[view].keys().isdisjoint(names):
                yield Setting(view=view)
        for name in names[:3]:
            for earlier in self.ledger.definitions(name)[-2:-1]:
                yield Setting(beside=earlier, note=f"{name} is that of ({earlier.tag})")

    def attempts(self, bases: Iterable[Setting]) -> list[Attempt]:
        """Up to the first that holds."""
        found: list[Attempt] = []
        for alike in (alike for base in bases for alike in self._around(base)):
            for setting in alike:
                own = [self.attempt(setting)]
                if own[0].outcome.decision.reason != NO_POINT:
                    break
            found += self._with_cuts(own[0]) if self.sign == "~" else [self._within_bounds(own[0])]
            if found[-1].holds:
                break
        return found

    def _within_bounds(self, attempt: Attempt) -> Attempt:
        """What a proof needs, such as x < 1, must not go against what the text assumes."""
        needs = [
            c for c in attempt.outcome.decision.conditions if not self.ledger.is_plainly_true(c)
        ]
        letters = frozenset().union(*(condition.free_symbols for condition in needs))
        own = attempt.setting.given.relations
        bounds = [b for b in bounds_on(self.ledger, letters) if b.relation not in own]
        if not bounds or attempt.setting.is_conditional:
            return attempt
        other = self.attempt(attempt.setting.with_relations(b.relation for b in bounds))
        return attempt if other.holds else other

    def _with_cuts(self, exact: Attempt) -> list[Attempt]:
        failure, example = exact.outcome.failure, exact.outcome.decision.counterexample
        if failure is None or example is None or not free_symbols(failure.expected):
            return [exact]
        letters, found = small_letters(failure.expected, self.step.cues.lead), []
        cuts = nearest_cuts(failure.expected, failure.printed, example.point, letters)
        for cut in () if self.step.cues.speaks_of_large else cuts:
            if order := order_of(failure.expected, cut, example.point, letters):
                given = replace(exact.setting.given, cut=_always(cut))
                found.append(
                    replace(self.attempt(replace(exact.setting, given=given)), order=order)
                )
        reason = "it is written as an approximation, and is no series that was cut short"
        return found or [replace(exact, outcome=undecided(reason, exact.outcome.claim))]


def _always(cut: Expr) -> Callable[[Expr], Expr]:
    return lambda _: cut
