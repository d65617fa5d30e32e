"""Letters that may stand for more than a real number, where that would change the verdict."""

import re
from collections.abc import Iterator

from sympy import I

from ramp_sym.audit.doubts import Doubt, Standing
from ramp_sym.audit.equations import Outcome
from ramp_sym.audit.statement import Statement
from ramp_sym.audit.usage import base_of, factors_in
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.vocabulary import FUNCTIONS
from ramp_sym.notation.names import GREEK
from ramp_sym.proof.functions import instantiate, symbol

_SPELT_OUT = re.compile("|".join((*FUNCTIONS, "sqrt", "abs", "erf", "lim", "sup", "inf")))


def _may_block(other: str, remedy: str = "") -> Doubt:
    """One that bars a refutation."""
    return Doubt(other, remedy, Standing.FIRST, can_follow=False)


def _letter(node: Node | None) -> str:
    head = node and base_of(node)
    return head.words[0].name if head and head.kind == "name" else ""


def _commands_as_letters(statement: Statement) -> Iterator[Doubt]:
    for term in (node for node in statement.tree.walk() if node.kind == "term"):
        letters = (
            f"{' ' if node.at.spaced else ''}{name if len(name) == 1 else ' '}"
            for node in term.children
            for name in [_letter(node)]
        )
        if found := _SPELT_OUT.search("".join(letters)):
            yield Doubt(f"{found[0]} as a function", "write it as a command", can_follow=False)


def _differentials(statement: Statement) -> Iterator[Doubt]:
    """dy = 2x dx"""
    after = [following for f, following in factors_in(statement.tree) if _letter(f) == "d"]
    is_prefix = (n and not n.at.spaced and (_letter(n) or n.kind == "bracket") for n in after)
    if len(after) > 1 and all(is_prefix):
        sides = statement.formulas
        if all(any(_letter(f) == "d" for f, _ in factors_in(side)) for side in sides):
            letters = {_letter(following) for following in after}
            if letters & {"x", "y", "t", "u", ""} and len(letters) > 1:
                yield _may_block("d as a differential", "if it is a number, add `symbols d`")


def _hidden_dependence(statement: Statement) -> Iterator[Doubt]:
    """In d/dx (y^2), nothing holds x unless y does."""
    interpreter, declared = statement.interpreter, statement.equation.context.symbols
    for operand, variable in interpreter.differentiated:
        letters = {s.name for s in operand.free_symbols} - declared
        if variable not in operand.free_symbols and letters:
            other, name = f"{min(letters)} as a function of {variable.name}", min(letters)
            yield Doubt(other, f"if it is a constant, add `symbols {name}`", can_follow=False)


def _unknown_words(statement: Statement) -> Iterator[Doubt]:
    written = statement.equation.context.written
    for relation in statement.assumed:
        for name in sorted(s.name for s in (relation.low + 2 * relation.high).free_symbols):
            is_word = len(name) > 1 and name.isalpha() and name not in GREEK
            if is_word and not written.spelling(name):
                yield _may_block(f"{name}, which no formula has, as a slip in the assumption")


def _indices_with_values(statement: Statement) -> Iterator[Doubt]:
    """With j = 1, x_j is x_1."""
    equalities = (r for r in (*statement.assumed, *statement.conditions) if r.operator == "=")
    fixed = {s.name for r in equalities for s in (r.low - r.high).free_symbols}
    names = {_letter(factor) for factor, _ in factors_in(statement.tree)}
    for name in sorted(names):
        stem, _, index = name.partition("_")
        has_sibling = any(re.match(rf"{re.escape(stem)}[_\d]", n) for n in names - {name})
        for letter in set(index) & set("ijkmn") if has_sibling else ():
            if letter in fixed or statement.names.last_defining(statement.names.word(letter)):
                yield _may_block(f"the value of {letter} in the subscript of {stem}")


def _imaginary_unit(outcome: Outcome) -> Iterator[Doubt]:
    failure, found = outcome.failure, outcome.decision.counterexample
    if failure is None or found is None or symbol("i") not in found.point.values:
        return
    difference = instantiate(failure.printed - failure.expected, found.point.functions)
    if difference.xreplace({**found.point.values, symbol("i"): I}).evalf(20, chop=True) == 0:
        yield _may_block("i as the imaginary unit", "if it is real, add `symbols i`")


def cautions(outcome: Outcome) -> Iterator[Doubt]:
    assert outcome.claim is not None
    statement = outcome.claim.statement
    if not statement.is_identity:
        return
    declared = statement.equation.context.symbols
    yield from _commands_as_letters(statement)
    yield from _hidden_dependence(statement)
    if outcome.failure:
        yield from () if "d" in declared else _differentials(statement)
        yield from () if "i" in declared else _imaginary_unit(outcome)
        yield from _unknown_words(statement)
        yield from _indices_with_values(statement)
