"""An equation as the definition of the name on its left."""

from __future__ import annotations

from functools import cached_property
from itertools import takewhile
from typing import TYPE_CHECKING

from ramp_sym.audit.definitions import Definition
from ramp_sym.audit.names import INDICES
from ramp_sym.audit.senses import Defined, Modelled
from ramp_sym.model.model import t
from ramp_sym.notation.latex.meaning import Operator
from ramp_sym.notation.latex.sequences import holds_index
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.word import Word
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.functions import calls_in, symbol
from ramp_sym.proof.order import Relation

if TYPE_CHECKING:
    from ramp_sym.audit.statement import Statement


class Defining:
    def __init__(self, statement: Statement) -> None:
        self._statement = statement

    @property
    def body(self) -> Node:
        """The last formula that the name is said to equal exactly."""
        statement = self._statement
        exact = len(list(takewhile(lambda sign: sign.name == "=", statement.chain.words)))
        *others, last = statement.formulas[: max(exact, 1)]
        number = last.lone_factor
        is_rounded = number is not None and number.kind == "number" and "." in number.words[0].tex
        return others[-1] if others and is_rounded else last

    @cached_property
    def _ranges(self) -> tuple[Relation, ...]:
        """Those after the formula, and those of its own mark."""
        statement = self._statement
        if statement.any_letter:
            return *statement.conditions, *statement.assumed
        return *statement.conditions, *(statement.mark.when if statement.mark else ())

    @property
    def _word(self) -> Word:
        heading = self._statement.equation.heading
        assert heading is not None
        return self._statement.names.word(heading.name)

    @cached_property
    def before(self) -> Defined | Modelled | None:
        """If this is one piece of a function, what the name means elsewhere."""
        statement, word = self._statement, self._word
        names, formals = statement.names, {*statement.formals.values()}
        ends = [end for relation in self._ranges for end in (relation.low, relation.high)]
        bounds_an_argument = any(end.has(*formals) for end in ends)
        if not (ends if statement.any_letter else bounds_an_argument and len(formals) == 1):
            return None
        if earlier := names.defined(names.last_defining(word), word):
            other = earlier.statement
            is_a_piece = bounds_an_argument or bool(other.defining._ranges)
            return earlier if is_a_piece and len(other.formals) == len(formals) else None
        if statement.any_letter:
            return None
        given = statement.subject.definition(statement.meant(word.name), word)
        if given is None or formals != {t} or len(given.formals) != 1:
            return None
        return Modelled(given.operator(word, ()))

    @cached_property
    def definition(self) -> Definition:
        statement = self._statement
        body, formals = statement.interpreter.value(self.body), tuple(statement.formals.values())
        ranges = (*self._ranges, *statement.names.ranges)
        match self.before:
            case Defined() as defined:
                other = statement.names.definition(defined)
                other = other.where(dict(zip(other.formals, formals, strict=True)))
                body, ranges = Cases.of([(body, self._ranges), (other.body, other.ranges)]), ()
            case Modelled(Operator() as operator):
                body = Cases.of([(body, self._ranges), (operator.call([t]), ())])
        is_one_value = statement.reader.manuscript.gives_one_value(statement.equation)
        ranges = ranges if statement.any_letter else ()
        return Definition(formals, body, tuple(statement.uses), is_one_value, ranges)

    @property
    def is_circular(self) -> bool:
        name, body = self._word.name, self.definition.body
        is_called = any(call.stem == name for call in calls_in(body))
        return self._statement.any_letter and (is_called or symbol(name) in body.free_symbols)

    @property
    def index_name(self) -> str:
        """The j of C_j, if the formula rests on it."""
        index = self._word.name.partition("_")[2]
        is_index = len(index) == 1 and index in INDICES and not self.is_circular
        letters = self.definition.body.free_symbols if is_index else ()
        return index if any(x.name == index or holds_index(x.name, index) for x in letters) else ""
