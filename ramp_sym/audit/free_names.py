"""What a name is that nothing defines: a number, a constant or a function, by how it is used."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ramp_sym.audit.doubts import Doubt, Standing
from ramp_sym.audit.senses import Constant, FreeFunction, Letter, Sense
from ramp_sym.audit.usage import Use, arguments_of, uses_in, variables_in
from ramp_sym.notation.latex.reading import constant
from ramp_sym.notation.latex.word import Word
from ramp_sym.proof.functions import symbol

if TYPE_CHECKING:
    from ramp_sym.audit.statement import Statement


def _declare(word: Word) -> str:
    return f"say which with `functions {word.name}` or `symbols {word.name}`"


def _is_declared_function(statement: Statement, name: str, word: Word, uses: set[Use]) -> bool:
    """A function of a model that nobody named may be a number all the same."""
    if name not in statement.equation.context.functions:
        return False
    subject = statement.subject
    if subject.is_named or name not in subject.functions or word.primes or Use.CALL in uses:
        return True
    as_number = Doubt(f"{word.tex} as a number", f"if so, add `symbols {name}`", Standing.FIRST)
    return Use.ALONE not in uses and not statement.doubts(as_number)


def _looks_like_a_function(statement: Statement, word: Word, uses: set[Use]) -> bool:
    if Use.ALONE in uses:
        return False
    is_upright_word = word.font == "upright" and word.name.isalpha() and len(word.name) > 1
    is_called = statement.reader.manuscript.is_called_before(word.name, statement.equation)
    return bool(uses - {Use.FACTOR}) or is_upright_word or is_called or word.primes > 0


def _doubt_the_product(statement: Statement, word: Word) -> None:
    """The name stands alone too, as in a(b) = ab, but so does the y of y(t)."""
    variables = {"t", *variables_in(statement.tree)}
    is_of_variable = word.primes or variables & arguments_of(statement.tree, word.name)
    standing = Standing.NEITHER if is_of_variable else Standing.FIRST
    first = f"{word.tex} multiplies the bracket after it"
    statement.doubts(Doubt(f"{word.tex} as a function", _declare(word), standing, first, False))


def free_sense(statement: Statement, name: str, word: Word) -> Sense:
    uses = uses_in(statement.tree).get(word.name, {Use.ALONE})
    letter = Letter(symbol(name + "'" * word.primes))
    if name in statement.equation.context.symbols:
        return letter
    if _is_declared_function(statement, name, word, uses):
        return FreeFunction(name)
    is_constant = name == word.name and constant(word, ()) is not None
    if is_constant and (Use.ALONE in uses or not arguments_of(statement.tree, name)):
        return Constant(name)
    is_known = statement.subject.is_named and name in statement.subject.symbols
    if is_known or name in statement.equation.context.functions:
        return letter
    if _looks_like_a_function(statement, word, uses):
        other = f"{word.tex} as a particular function, or as a factor"
        statement.doubts(Doubt(other, _declare(word), Standing.FIRST, can_follow=False))
        return FreeFunction(name)
    if Use.CALL in uses:
        _doubt_the_product(statement, word)
    if word.primes and statement.has_letter(word.name, primes=0):
        standing = Standing.NEITHER if variables_in(statement.tree) else Standing.FIRST
        remedy = f"write its argument, or add `symbols {name}`"
        statement.doubts(Doubt(f"{word.tex}' as a derivative", remedy, standing, can_follow=False))
    return letter
