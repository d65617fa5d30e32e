"""One formula in LaTeX as SymPy, given the names that it may use."""

from collections.abc import Collection, Container
from dataclasses import dataclass

import sympy
from sympy import Expr

from ramp_sym.notation.latex.meaning import Interpreter, Operator
from ramp_sym.notation.latex.syntax import parse
from ramp_sym.notation.latex.tokens import Unreadable, tokenize
from ramp_sym.notation.latex.word import Word
from ramp_sym.proof.functions import arbitrary, symbol

_CONSTANTS = {"e": sympy.E, "pi": sympy.pi}


def constant(word: Word, names: Container[str]) -> Expr | None:
    """The number e or π, if `word` stands for one.

    A letter that is among `names` is the constant only where it is set upright.
    """
    if word.primes or word.font == "italic" or (word.name in names and word.font != "upright"):
        return None
    return _CONSTANTS.get(word.name)


@dataclass(frozen=True)
class _Declared:
    names: Collection[str]
    functions: Collection[str]

    def lookup(self, word: Word) -> Expr | Operator:
        if (number := constant(word, self.names)) is not None:
            return number
        if word.name in self.functions:
            return Operator(lambda arguments: arbitrary(word.name, word.primes)(*arguments))
        if word.name not in self.names or word.primes:
            raise Unreadable(f"unknown symbol {word.tex}", word.at)
        return symbol(word.name)


def read_latex(text: str, names: Collection[str], functions: Collection[str] = ()) -> Expr:
    """The expression that `text` spells in the symbols `names` and the arbitrary `functions`.

    Raises `Unreadable`.
    """
    statement = parse(list(tokenize(text, "formula")), {*names, *functions})
    sides = [side for chain in statement.children for side in chain.children]
    if len(sides) > 1:
        raise Unreadable("expected one expression", sides[1].at)
    return Interpreter(_Declared(names, functions)).value(sides[0])
