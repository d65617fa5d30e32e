"""Letters and numbers that may stand for more than they seem, where that changes the verdict."""

import re
from collections.abc import Iterator

from sympy import I

from ramp_sym.audit.conventions import bars_to_refutation
from ramp_sym.audit.doubts import Doubt, Standing
from ramp_sym.audit.equations import Outcome
from ramp_sym.audit.senses import Letter
from ramp_sym.audit.statement import Statement
from ramp_sym.audit.subject import Kind
from ramp_sym.audit.unread import letters_of, redefinitions
from ramp_sym.audit.usage import base_of, factors_in
from ramp_sym.model.model import t
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.vocabulary import FUNCTIONS
from ramp_sym.notation.names import GREEK
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.functions import instantiate, symbol
from ramp_sym.proof.summation import whole_symbols

_SPELT_OUT = re.compile("|".join((*FUNCTIONS, "sqrt", "abs", "erf", "lim", "sup", "inf")))
_SUBSCRIPTED = re.compile(r"([A-Za-z]+)(?:_(.+)|(\d+))")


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


def _telling_subscripts(statement: Statement) -> Iterator[Doubt]:
    """U_x may be a derivative of U, and K_{t+1} the next value of K_t."""
    earlier = {
        name: equations[0]
        for name, equations in statement.reader.manuscript.every_definition.items()
        if equations[0].index < statement.equation.index
    }
    for name in sorted({_letter(f) for f, _ in factors_in(statement.tree)} - earlier.keys()):
        if not (parts := _SUBSCRIPTED.fullmatch(name)):
            continue
        stem, index = parts[1], parts[2] or parts[3]
        if stem in earlier and letters_of(earlier[stem].display.tokens) & {index, *index}:
            yield _may_block(f"the subscript of {stem} as a derivative", r"write it with \partial")
        shifted = re.findall("[a-z]", index) if re.search("[+-]", index) else "t" * index.isdigit()
        for sibling in earlier.keys() & {f"{stem}_{letter}" for letter in shifted}:
            if statement.names.sense(statement.names.word(name)) == Letter(symbol(name)):
                yield _may_block(f"({earlier[sibling].tag}) as a rule for every index")


def _stars(statement: Statement) -> Iterator[Doubt]:
    """After a formula in Q, a Q^* that nothing defines is no value like any other."""
    known = {_letter(f) for used in statement.uses for f, _ in factors_in(used.tree)}
    for node in (f for f, _ in factors_in(statement.tree) if _letter(f).endswith("*")):
        word = base_of(node).words[0]
        is_given = word.name in statement.equation.context.given.values
        if (
            word.name.rstrip("*") in known
            and not is_given
            and not statement.names.last_defining(word)
        ):
            yield _may_block(f"{word.tex} as an optimum", "define it")


def _integrals_in_a_name(statement: Statement) -> Iterator[Doubt]:
    """In ∫ u dv, a v that has a formula is no variable."""
    for node in (node for node in statement.tree.walk() if node.kind == "integral"):
        variable = node.words[-1]
        inside = {_letter(f) for body in node.children[2:] for f, _ in factors_in(body)}
        if inside and variable.name not in inside and statement.names.last_defining(variable):
            yield Doubt(f"d{variable.tex} as the differential of a function", can_follow=False)


def _of_an_example(outcome: Outcome) -> Iterator[Doubt]:
    """50000/Q may be AD/Q, with the values put in."""
    if (failure := outcome.failure) is None or not failure.row.sides:
        return
    nodes = list(failure.row.sides[failure.side].walk())
    scales = {
        n for power in nodes if base_of(power).kind == "number" != power.kind for n in power.walk()
    }
    numbers = (n.words[0].tex for n in nodes if n.kind == "number" and n not in scales)
    if any(text != "0.5" and ("." in text or len(text) > 1) for text in numbers):
        printed, derived = map(failure.branch.concrete, (failure.printed, failure.expected))
        if free_symbols(derived) - free_symbols(printed):
            yield _may_block("its numbers as the values of an example", "give those in `when`")


def _solved_for_another(statement: Statement) -> Iterator[Doubt]:
    """Marked as T, Q = DT is a true equation, though DT is not T."""
    if statement.role.kind not in (Kind.VALUE, Kind.FUNCTION) or statement.is_ode:
        return
    label, subject = statement.label, statement.subject
    if statement.names_itself or (label and statement.meant(label.name) not in subject.names):
        return
    own = statement.own_names or (subject.levels if statement.role.variables == (t,) else ())
    written = (_letter(f) for side in statement.formulas for f, _ in factors_in(side))
    for name in sorted({*map(statement.meant, written)} & {*own}):
        if len(statement.chain.children) > 1 and not (label and label.name in own):
            yield _may_block(f"the whole as an equation for {name}", "put that alone on the left")


def _imaginary_unit(outcome: Outcome) -> Iterator[Doubt]:
    failure, found = outcome.failure, outcome.decision.counterexample
    if failure is None or found is None or symbol("i") not in found.point.values:
        return
    difference = instantiate(failure.printed - failure.expected, found.point.functions)
    if symbol("i") in whole_symbols(difference):
        return
    if difference.xreplace({**found.point.values, symbol("i"): I}).evalf(20, chop=True) == 0:
        yield _may_block("i as the imaginary unit", "if it is real, add `symbols i`")


def cautions(outcome: Outcome) -> Iterator[Doubt]:
    assert outcome.claim is not None
    statement = outcome.claim.statement
    if not statement.is_identity:
        yield from _of_an_example(outcome)
        yield from _solved_for_another(statement)
        return
    yield from _integrals_in_a_name(statement)
    yield from redefinitions(statement)
    declared = statement.equation.context.symbols
    yield from _commands_as_letters(statement)
    yield from _hidden_dependence(statement)
    if outcome.failure:
        yield from () if "d" in declared else _differentials(statement)
        yield from () if "i" in declared else _imaginary_unit(outcome)
        yield from _unknown_words(statement)
        if statement.equation.display.is_hedged:
            yield _may_block("the words beside it as a restriction")
        yield from _indices_with_values(statement)
        yield from _telling_subscripts(statement)
        yield from _stars(statement)
        yield from bars_to_refutation(statement)
