"""Tells definitions, premises and claims apart, and has each claim checked against the ledger."""

from collections.abc import Iterator
from dataclasses import replace

from ramp_sym.audit.argument.chains import Chain
from ramp_sym.audit.argument.differential import Differentials
from ramp_sym.audit.argument.examples import Example, printed_number
from ramp_sym.audit.argument.ledger import Condition, Ledger, View
from ramp_sym.audit.argument.naming import by_its_name
from ramp_sym.audit.argument.odes import as_boundary_condition, as_differential_equation
from ramp_sym.audit.argument.optima import unknown_behind
from ramp_sym.audit.argument.recording import conclude, zero_conditions
from ramp_sym.audit.argument.refuting import settled
from ramp_sym.audit.argument.settings import Setting
from ramp_sym.audit.argument.shapes import (
    CONSTANT,
    expectation,
    names_a_slope,
    names_in,
    unknowns_of,
)
from ramp_sym.audit.argument.slips import Expected
from ramp_sym.audit.argument.steps import Step
from ramp_sym.audit.argument.verdicts import Reading, Role
from ramp_sym.audit.manuscript import Equation, Manuscript
from ramp_sym.audit.shapes import is_zero
from ramp_sym.notation.latex.displays import Display
from ramp_sym.proof.functions import calls_in, symbol
from ramp_sym.proof.order import Relation


def _relations(ledger: Ledger, equation: Equation) -> tuple[Relation, ...]:
    statement = ledger.statement(equation)
    return statement.conditions_in(statement.tree.children)


def _as_inequality(chain: Chain) -> Reading | None:
    """One that cannot be proved is an assumption, unless the words infer it."""
    if not {"=", "~"}.isdisjoint(chain.signs):
        return None
    step, ledger = chain.step, chain.ledger
    if "in" in chain.signs and not any(n.kind == "bracket" for n in chain.sides[-1].walk()):
        is_real = "R" in "".join(token.text for token in step.equation.display.tokens[-3:])
        ledger.signed |= names_in(step.equation.tree) if is_real else frozenset()
        return Reading(chain, Role.PREMISE)
    is_a_range = all(len(list(side.walk())) < 5 for side in chain.sides)
    is_a_range &= not any(map(ledger.defines, names_in(step.equation.tree)))
    if not (is_a_range or step.cues.posits) and {"in", "!="}.isdisjoint(chain.signs):
        is_inferred = step.cues.infers and not step.is_inline
        chain.follow(1, len(chain.sides), Expected.CLAIM if is_inferred else Expected.PREMISE)
        if is_inferred or all(judged.attempt.holds for judged in chain.judged):
            return Reading(chain, Role.CLAIM)
        chain.judged.clear()
    for relation in _relations(ledger, step.equation):
        if relation.operator != "=" and not calls_in(relation.high - relation.low):
            ledger.bound(relation, step.equation.tag)
    return Reading(chain, Role.PREMISE)


def _is_sought(chain: Chain, name: str) -> bool:
    """Whether the text has given a way to compute it."""
    ledger, x = chain.ledger, unknown_behind(chain.ledger, name)
    return (
        name.endswith("*")
        or ledger.defines(name)
        or any(x in c.unknowns for c in ledger.conditions)
    )


def _as_number(chain: Chain) -> Reading | None:
    """A = 250 gives a value, or prints a result."""
    step, heading, example = chain.step, chain.step.equation.heading, chain.example
    left, right, *more = chain.sides
    if more or names_in(right) or not names_in(left):
        return None
    name = heading.name if heading and not heading.formals and heading.formals is not None else None
    name = name or (heading.name if heading and len(left.children[0].children) == 1 else None)
    printed = None if is_zero(right) else printed_number(right)
    is_a_result = name is None or (
        _is_sought(chain, name) and not (step.cues.gives_data and name[-1] != "*")
    )
    found = example.result(step, left, printed) if printed and is_a_result else None
    # Among data, a name with a formula may be given a value of its own.
    if found and (found.reproduced or name is None or "*" in name or step.cues.infers):
        return Reading(chain, Role.CLAIM, "it is a result of the example", found)
    if name is None or (is_zero(right) and chain.ledger.defines(name)):
        return None
    is_solved_for = chain.ledger.defines(name) or chain.ledger.constrains(name) or "*" in name
    if step.cues.infers and is_solved_for and not (example.given or example.is_doubtful):
        return None
    value = chain.ledger.statement(step.equation).value(right)
    if name.endswith("*"):
        example.results[symbol(name)] = value
    else:
        example.give(name, value)
    return Reading(chain, Role.PREMISE)


def _as_any_equation(chain: Chain) -> Reading:
    expected = expectation(chain.step, chain.sides, chain.ledger)
    chain.claim(
        None, expected, mirror=not chain.step.equation.heading and expected < Expected.CLAIM
    )
    role = Role.CLAIM if chain.first else Role.PREMISE
    chain.follow(2)
    if chain.signs[0] == "=":
        conclude(chain)
    if names_a_slope(chain.sides[0]) and not chain.ends_in_zero and not is_zero(chain.sides[1]):
        chain.ledger.slopes += zero_conditions(chain, len(chain.sides) - 1)
    return Reading(chain, role, is_tentative=expected is Expected.PERHAPS)


def _with_its_ending(reading: Reading) -> Reading:
    """A last number is a result, a last `= 0` a condition, and a last sign a claim."""
    chain, last = reading.chain, len(reading.chain.sides) - 1
    if not chain.ends_in_zero:
        printed = printed_number(chain.sides[last]) if last > 1 else None
        if printed and chain.step.equation.heading:
            reading.number = chain.example.result(chain.step, chain.sides[0], printed)
    elif chain.signs[-1] not in "=~":
        link, attempts = chain.attempts(last)
        reading.sign = settled(link, attempts, Expected.PREMISE)
    elif not chain.link(last).attempt(Setting()).holds:
        chain.ledger.conditions += zero_conditions(chain, last - 1)
    return reading


def _as_equation(chain: Chain) -> Reading:
    heading, reading = chain.step.equation.heading, None
    chain.ledger.release(x.name for x in unknowns_of(chain.step.equation.tree))
    if heading and heading.formals is not None and chain.signs[0] in "=~":
        reading = by_its_name(chain, heading)
    return _with_its_ending(reading or _as_any_equation(chain))


_KINDS = (_as_inequality, as_differential_equation, as_boundary_condition, _as_number)


class Follower:
    def __init__(self, manuscript: Manuscript, seconds: float) -> None:
        self.ledger, self.seconds, self._tags = Ledger(manuscript), seconds, set[str]()
        self.example, self.differentials = Example(self.ledger), Differentials()

    def read(self, step: Step) -> Reading:
        """Raises `Unreadable`, and what the algebra may."""
        if step.cues.changes_the_subject:
            self.ledger.start_afresh()
            self.example, self.differentials = Example(self.ledger), Differentials()
        cues = step.cues
        if cues.starts_an_example:
            self.example = Example(self.ledger)
        if cues.starts_an_example or cues.changes_the_subject:
            self.ledger.of_earlier_passages = frozenset(self._tags)
        self._tags.add(step.equation.tag)
        self.example.is_doubtful |= cues.has_data_in_words
        self.ledger.signed |= cues.of_any_sign
        self.ledger.not_numbers |= cues.not_numbers
        self.ledger.is_constrained |= cues.constrains
        if cues.integrates:
            new = names_in(step.equation.tree) - self.ledger.seen
            self.ledger.arbitrary |= {*filter(CONSTANT.fullmatch, new)}
        remarks = tuple(self._remarks(step))
        chain = Chain(self.ledger, self.example, self.differentials, step, self.seconds, remarks)
        if not chain.signs:
            return Reading(chain, None, "it is a formula with no relation")
        return next(filter(None, (kind(chain) for kind in _KINDS)), None) or _as_equation(chain)

    def _remarks(self, step: Step) -> Iterator[Condition]:
        for tokens, _ in step.remarks:
            display = Display(tokens, tokens[0], step.equation.tag, ())
            equation = replace(step.equation, display=display, parsed=None)
            for relation in _relations(self.ledger, equation):
                if relation.operator == "=":
                    yield Condition(relation.low - relation.high, step.equation.tag)
                else:
                    self.ledger.bound(relation, step.equation.tag)

    def pass_over(self, step: Step) -> None:
        """One that could not be read still hides what its name meant before."""
        heading = step.equation.heading
        if heading and heading.formals is not None:
            self.ledger.define(dict.fromkeys(View, step.equation), step.equation.tag)
            self.ledger.unsettled.add(step.equation.tag)
        else:
            self.ledger.unread.append(step.equation)
