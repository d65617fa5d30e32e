"""The names in one equation: what each is, and what that means in SymPy."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import sympy
from sympy import Expr, Lambda

from ramp_sym.audit.definitions import Definition
from ramp_sym.audit.doubts import Doubt, Standing
from ramp_sym.audit.free_names import free_sense
from ramp_sym.audit.manuscript import Equation
from ramp_sym.audit.senses import Constant, Defined, FreeFunction, Letter, Modelled, Sense
from ramp_sym.audit.usage import Use, arguments_of, uses_in
from ramp_sym.errors import nearest
from ramp_sym.model.model import t
from ramp_sym.notation.latex.meaning import Operator
from ramp_sym.notation.latex.reading import constant
from ramp_sym.notation.latex.syntax import Node, parse
from ramp_sym.notation.latex.tokens import Unreadable, tokenize
from ramp_sym.notation.latex.word import Word
from ramp_sym.notation.names import name_tex
from ramp_sym.proof.functions import Arbitrary, arbitrary, calls_in, instantiate, symbol
from ramp_sym.proof.order import Relation

if TYPE_CHECKING:
    from ramp_sym.audit.statement import Statement

INDICES = "ijkmn"
_INDEXED = re.compile(rf"([A-Za-z]+?)(?:_([{INDICES}\d+-]+)|(\d+))")


@cache
def _subscript(text: str) -> Node:
    return parse(list(tokenize(text, "a subscript"))).children[0].children[0]


class Names:
    """`hidden` are the arguments of the definitions being read: no earlier meaning reaches them."""

    def __init__(self, statement: Statement, hidden: frozenset[str]) -> None:
        self.statement, self.subject, self.hidden = statement, statement.subject, hidden
        self.equation, self.reader = statement.equation, statement.reader
        self.uses: dict[Equation, None] = {}  # the definitions that it rests on, in order
        self.ranges: dict[Relation, None] = {}  # where those hold

    def word(self, name: str) -> Word:
        return Word("NAME", self.statement.chain.at, name_tex(name), name)

    # ---- What a name is

    def _defining(self, word: Word) -> list[Equation]:
        manuscript = self.reader.manuscript
        table = manuscript.every_definition if self.statement.any_letter else manuscript.definitions
        return table.get(self.statement.meant(word.name), [])

    def last_defining(self, word: Word) -> Equation | None:
        """The latest equation before this one that has the name on its left."""
        earlier = (e for e in reversed(self._defining(word)) if e.index < self.equation.index)
        return next(earlier, None)

    def defined(self, equation: Equation | None, word: Word) -> Defined | None:
        if equation is None:
            return None
        return Defined(self.reader.read(equation, word, self.statement.any_letter, self.hidden))

    def sense(self, word: Word) -> Sense:
        """Raises `Unreadable`."""
        statement, subject = self.statement, self.subject
        name, context = statement.meant(word.name), self.equation.context
        if statement.role.level and word.name == statement.unknown_function:
            level = arbitrary(statement.role.level, word.primes)
            return Modelled(Operator(lambda given: _one(level, given, word), alone=level(t)))
        if (given := context.given.values.get(name)) and word.name not in statement.formals:
            is_plain = not (given.formals or word.primes)
            return Modelled(given.body if is_plain else given.operator(word, ()))
        if not word.primes:
            if word.name in statement.formals and name not in subject.numbers:
                return Letter(statement.formals[word.name])
            if word.name in context.abbreviations:
                return Modelled(subject.opened(context.abbreviations[word.name]))
        if statement.any_letter:
            return self._own(name, word) or free_sense(statement, name, word)
        if name == word.name and constant(word, subject.hiding_constants) is not None:
            is_theirs = word.font != "upright" and self.last_defining(word)
            if not is_theirs:
                return Constant(name)
        if (meaning := subject.meaning(name, word, statement)) is not None:
            return Modelled(meaning)
        if defined := self.defined(self.last_defining(word), word):
            return defined
        if definition := subject.definition(name, word):
            return Modelled(definition.operator(word, subject.decisions))
        later = (e for e in self._defining(word) if e.index > self.equation.index)
        if defined := self.defined(next(later, None), word):
            return defined
        raise Unreadable(self._unknown(word), word.at)

    def _own(self, name: str, word: Word) -> Sense | None:
        """What the manuscript has made of a name, where any letter will do."""
        if name in self.hidden and not word.primes:
            return Letter(symbol(name))
        if name in self.subject.numbers or (word.font == "upright" and constant(word, ())):
            return None
        if (defined := self.defined(self.last_defining(word), word)) is None:
            return self._by_index(name, word)
        # x = x^2 - 2 is an equation for x.
        return None if defined.statement.defining.is_circular else defined

    def _by_index(self, name: str, word: Word) -> Defined | None:
        """A definition of C_j holds for C_{j+1} and C_2."""
        if not (parts := _INDEXED.fullmatch(name)):
            return None
        stem, index = parts[1], parts[2] or parts[3]
        if re.search(r"[a-z][a-z\d]", index):  # C_{ij} has two
            return None
        siblings = self.reader.manuscript.families.get(stem, ())
        for equation in (e for e in reversed(siblings) if e.index < self.equation.index):
            defined = self.defined(equation, word)
            if defined and defined.statement.defining.index_name:
                return replace(defined, index=_subscript(index))
            other = f"({equation.tag}) as a rule for every index"
            self.statement.doubts(Doubt(other, standing=Standing.FIRST, can_follow=False))
        return None

    def _unknown(self, word: Word) -> str:
        known = self.subject.symbols | self.subject.numbers
        defined = self.reader.manuscript.definitions
        options = sorted({*known, *defined, *self.equation.context.aliases})
        by_tex = {name_tex(name).replace(r"\mathit", ""): name for name in options}
        best = nearest(word.name, options) or by_tex.get(nearest(word.tex, by_tex, 0.0) or "", "")
        written = word.tex + "'" * word.primes
        return f"unknown symbol {written}; the nearest known one is {name_tex(best)} ({best})"

    # ---- What it means in SymPy

    def lookup(self, word: Word) -> Expr | Operator:
        match self.sense(word):
            case Letter(letter):
                return letter
            case Constant(name):
                return sympy.E if name == "e" else sympy.pi
            case FreeFunction(stem):
                function = arbitrary(stem, word.primes)
                return Operator(
                    lambda given: _one(function, given, word) if word.primes else function(*given)
                )
            case Defined() as defined:
                return self._operator(defined, word)
            case Modelled(meaning):
                return meaning

    def definition(self, defined: Defined) -> Definition:
        definition = defined.statement.defining.definition
        self.uses |= dict.fromkeys((defined.statement.equation, *definition.uses))
        self.statement.noted |= defined.statement.noted
        return definition

    def earlier(self, word: Word) -> Definition | None:
        defined = self.defined(self.last_defining(word), word)
        return self.definition(defined) if defined else None

    def _operator(self, defined: Defined, word: Word) -> Operator:
        definition, source = self.definition(defined), defined.statement
        if not self.statement.any_letter:
            return definition.operator(word, self.subject.decisions)
        if defined.index is not None:
            index = self.statement.interpreter.value(defined.index)
            own = source.defining.index_name
            body = source.interpreter.along(own, definition.body, {}, word)
            definition = replace(definition, body=body).where({symbol(own): index})
        definition = self._up_to_date(definition, source.equation)
        self._doubt_a_call(definition, word)
        operator = definition.operator(word, self.subject.decisions, self.ranges)
        unfolded = frozenset(e.heading.name for e in definition.uses if e.heading)
        given = (self.word(formal.name) for formal in definition.formals)
        letters = self.hidden.union(self.equation.context.given.values)
        if any(w.name not in letters and self.last_defining(w) for w in given):
            operator = replace(operator, alone=None)
        return replace(operator, unfolded=unfolded, is_authors=True)

    def _doubt_a_call(self, definition: Definition, word: Word) -> None:
        """After C = A/T, the C(2) may be a value of C."""
        tree, decisions = self.statement.tree, {str(x) for x in self.subject.decisions}
        if definition.formals or Use.CALL not in uses_in(tree).get(word.name, ()):
            return
        given = arguments_of(tree, word.name)
        if definition.body.free_symbols and not (given and given <= decisions):
            remedy = "give it its argument where it is defined, or write the product with \\cdot"
            self.statement.doubts(Doubt(f"{word.tex} as a function", remedy, can_follow=False))

    def _up_to_date(self, definition: Definition, source: Equation) -> Definition:
        """A letter that was free in a definition may have been given a meaning since."""
        for used in definition.uses:
            latest = used.heading and self.last_defining(self.word(used.heading.name))
            if latest and latest.index > source.index:
                other = f"({source.tag}) in terms of ({latest.tag})"
                self.statement.doubts(Doubt(other, standing=Standing.FIRST, can_follow=False))
        free = {s.name for s in definition.body.free_symbols - {*definition.formals}}
        stems = {call.stem for call in calls_in(definition.body)}
        values = {}
        for name, later in self._defined_since(free | stems, source):
            if name in stems and later.formals:
                body = instantiate(definition.body, {name: Lambda(later.formals, later.body)})
                definition = replace(definition, body=body)
            elif name in free:
                values[symbol(name)] = later.body
                self.ranges |= dict.fromkeys(later.ranges)
        return definition.where(values)

    def _defined_since(self, names: set[str], source: Equation) -> Iterator[tuple[str, Definition]]:
        for name in sorted(names - self.statement.formals.keys()):
            if given := self.equation.context.given.values.get(name):
                yield name, given
                continue
            word = self.word(name)
            latest = self.last_defining(word)
            defined = self._own(name, word) if latest and latest.index > source.index else None
            if latest and latest.index > source.index and self._rests_on(latest, word, source):
                other = f"({source.tag}) and ({latest.tag}) as equations to solve together"
                self.statement.doubts(Doubt(other, can_follow=False))
            if latest and isinstance(defined, Defined):
                yield name, self._up_to_date(self.definition(defined), latest)

    def _rests_on(self, equation: Equation, word: Word, source: Equation) -> bool:
        """Whether the equation that defines the word uses `source`."""
        defined = None if word.name in self.hidden else self.defined(equation, word)
        return defined is not None and source in defined.statement.defining.definition.uses

    def in_marks(self, formula: Expr) -> Expr:
        """A formula of a mark, with its names read as they would be in the equation."""
        if isinstance(formula, Arbitrary):
            meaning = self.lookup(replace(self.word(formula.stem), primes=formula.order))
            given = [self.in_marks(argument) for argument in formula.args]
            if isinstance(meaning, Operator) and meaning.takes(given):
                return meaning.call(given)
            if len(given) > 1 or formula.stem not in uses_in(self.statement.tree):
                return formula.func(*given)
            return self.in_marks(symbol(formula.stem)) * given[0]
        if not formula.is_Symbol:
            return formula.func(*map(self.in_marks, formula.args)) if formula.args else formula
        word = self.word(formula.name)
        meaning = self.lookup(word)
        if not isinstance(meaning, Operator):
            return meaning
        if meaning.alone is None:
            other = f"the assumption on {word.tex} as one on all its values"
            self.statement.doubts(Doubt(other, standing=Standing.FIRST, can_follow=False))
        return formula if meaning.alone is None else meaning.alone


def _one(function: type, arguments: list[Expr], word: Word) -> Expr:
    if len(arguments) != 1:
        raise Unreadable(f"{word.tex} takes one argument", word.at)
    return function(*arguments)
