"""Unmarked equations that define no name, in the text too. No refutation may go against them."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from sympy import Expr, Symbol, expand

from ramp_sym.audit.equations import Outcome, judge, undecided, within_limits
from ramp_sym.audit.manuscript import Equation, Manuscript
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.reader import Reader
from ramp_sym.audit.statement import Statement
from ramp_sym.audit.unread import is_on_the_letters_of
from ramp_sym.errors import InputError
from ramp_sym.notation.latex.displays import Display
from ramp_sym.notation.latex.prose import Inline
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.decide import Verdict
from ramp_sym.proof.functions import calls_in
from ramp_sym.proof.order import Relation
from ramp_sym.proof.roots import linear_solution


class Premise(NamedTuple):
    relation: Relation
    tag: str
    is_passing: bool = False  # in the text, and some way off

    @property
    def margin(self) -> Expr:
        return self.relation.high - self.relation.low


def _stated(reader: Reader, equation: Equation, fixed: frozenset[str]) -> Iterator[Relation]:
    """`fixed` are names that an equation gives a value, and cannot define."""
    statement = Statement(reader, equation, None, any_letter=True, hidden=fixed)
    chains, heading = statement.tree.children, equation.heading
    is_equality = [any(sign.name == "=" for sign in chain.words) for chain in chains]
    for chain, equates in zip(chains, is_equality, strict=True):
        is_defining = chain is chains[0] and heading and heading.formals is not None
        if heading and is_defining and heading.name not in fixed:
            with suppress(Unreadable):  # it costs the equations that use the name
                if statement.defining.is_circular:
                    yield from statement.interpreter.conditions((chain,))
        elif equates == is_equality[0]:  # after an equation, an inequality is only its range
            yield from statement.interpreter.conditions((chain,))


class _Reading(NamedTuple):
    relations: tuple[Relation, ...]
    is_whole: bool


@lru_cache(maxsize=2)
def _reader(manuscript: Manuscript) -> tuple[Reader, dict[object, _Reading]]:
    return Reader(manuscript), {}


def _read(statement: Statement, equation: Equation) -> _Reading:
    reader, known = _reader(statement.reader.manuscript)
    fixed = frozenset() if statement.is_identity else statement.subject.symbols
    if (key := (equation.index, equation.display.tokens, fixed)) not in known:
        found: list[Relation] = []
        try:
            for relation in _stated(reader, equation, fixed):
                found.append(relation)
            known[key] = _Reading(tuple(found), True)
        except (Unreadable, InputError):
            known[key] = _Reading(tuple(found), False)
    return known[key]


def _in_the_text(equation: Equation, formulas: Iterable[Inline]) -> Iterator[Equation]:
    for tokens, _ in formulas:
        display = Display(tokens, tokens[0], f"line {tokens[0].line}", ())
        yield replace(equation, display=display, mark=None, heading=None)


def _unmarked(statement: Statement) -> Iterator[Equation]:
    earlier = statement.reader.manuscript.equations[: statement.equation.index]
    return (equation for equation in earlier if equation.mark is None)


def _premises(statement: Statement) -> Iterator[Premise]:
    own = statement.equation
    nearby = _in_the_text(own, (*own.display.before, *own.display.after))
    for equation in (*_unmarked(statement), *nearby):
        yield from (Premise(r, equation.tag) for r in _read(statement, equation).relations)
    for earlier in statement.reader.manuscript.equations[: own.index]:
        for equation in _in_the_text(earlier, earlier.display.before):
            for r in _read(statement, equation).relations:
                # "At t = 0" holds for its own sentence.
                if r.operator != "=" or not (r.low.is_number or r.high.is_number):
                    yield Premise(r, equation.tag, is_passing=True)


def _solved(premise: Premise, own: frozenset[Symbol]) -> tuple[Symbol, Expr] | None:
    """For a letter that the claim does not hold, if there is one; else the simplest."""
    margin = premise.margin
    letters = sorted(
        free_symbols(margin), key=lambda x: (x in own, not margin.diff(x).is_number, x.name)
    )
    for x in letters:
        if (value := linear_solution(margin, x)) is not None:
            return x, value
        if x not in own:  # which is free to meet it
            return x, x
    return None


def _bearing_on(claim: Claim) -> tuple[list[Premise], list[Premise]]:
    """The premises as conditions on the claim's letters; and those that cannot be put so."""
    sides = [side for o in claim.obligations for side in (o.printed, o.expected)]
    own = frozenset().union(*map(free_symbols, sides))
    stems = {call.stem for side in sides for call in calls_in(side)}
    values: dict[Expr, Expr] = {}
    usable, unusable = [], []
    for relation, tag, is_passing in _premises(claim.statement):
        premise = Premise(relation.replace(values), tag, is_passing)
        letters, calls = free_symbols(premise.margin), calls_in(premise.margin)
        if expand(premise.margin) == 0:
            continue
        if calls:
            is_ours = claim.statement.is_identity and {call.stem for call in calls} <= stems
            unusable += [premise] if is_ours and relation.operator == "=" else []
        elif relation.operator != "=":
            usable += [premise] if letters & own else []
        elif (solved := _solved(premise, own)) is None:
            unusable += [premise] if letters else []
        elif solved[0] != solved[1]:
            x, value = solved
            values = {name: old.xreplace({x: value}) for name, old in values.items()} | {x: value}
            usable += [Premise(Relation(x, "=", value), tag)] if x in own else []
    return usable, [premise for premise in unusable if not premise.is_passing]


def beside_premises(outcome: Outcome, seconds: float) -> Outcome:
    claim = outcome.claim
    assert claim is not None
    usable, unusable = _bearing_on(claim)
    if usable:
        given = tuple(premise.relation for premise in usable)
        other = within_limits(lambda: judge(Claim(claim.statement, given)), seconds)
        if other.verdict in (Verdict.PROVED, Verdict.CONSISTENT):
            tags = ", ".join(dict.fromkeys(f"({premise.tag})" for premise in usable))
            reason = f"it holds given {tags}, but not for all values; state that in `assume`"
            return undecided(reason, claim)
    statement = claim.statement
    unread = (
        equation
        for equation in (_unmarked(statement) if statement.is_identity else ())
        if not _read(statement, equation).is_whole and is_on_the_letters_of(equation, statement)
    )
    if other_source := unusable[0] if unusable else next(unread, None):
        reason = f"it does not hold for all values, but may follow from ({other_source.tag})"
        return undecided(reason, claim)
    return outcome
