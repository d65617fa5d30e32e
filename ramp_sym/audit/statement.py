"""An equation as a claim: which parts are formulas, which are conditions, and what names mean."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from sympy import Dummy, Expr

from ramp_sym.audit.definitions import BrokenDefinition, Definition
from ramp_sym.audit.left_side import LeftSide, left_side, lone_name
from ramp_sym.audit.manuscript import Equation, Manuscript
from ramp_sym.audit.marks import CURVATURE, HESSIAN, IDENTITY, SKIP, SLOPE, Mark
from ramp_sym.audit.shapes import as_call, differentiated_name, is_derivative_of_name, is_zero
from ramp_sym.audit.subject import Kind, Role
from ramp_sym.errors import nearest
from ramp_sym.model.model import t
from ramp_sym.notation.latex.meaning import Interpreter, Operator
from ramp_sym.notation.latex.reading import constant
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.word import Word
from ramp_sym.notation.names import name_tex
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.functions import arbitrary, symbol
from ramp_sym.proof.order import Relation

_LONGEST_CHAIN_OF_NAMES = 25


@dataclass
class Reader:
    """Reads the equations of one manuscript.

    Where the text allows a second reading of a name of the model, `second` takes that one.
    """

    manuscript: Manuscript
    second: bool = False
    doubts: dict[Equation, dict[str, None]] = field(default_factory=dict)  # those readings
    _definitions: dict[tuple[Equation, bool], Definition | Unreadable] = field(default_factory=dict)
    _open: list[Equation] = field(default_factory=list)

    def definition(self, equation: Equation, word: Word, any_letter: bool) -> Definition:
        """With `any_letter`, as for an identity, an unmarked equation needs no model."""
        mark = None if equation.mark and equation.mark.quantity == SKIP else equation.mark
        key = equation, any_letter and mark is None
        if equation in self._open or len(self._open) > _LONGEST_CHAIN_OF_NAMES:
            raise Unreadable(f"{word.tex} is defined in terms of itself, or too deeply", word.at)
        if key not in self._definitions:
            self._open.append(equation)
            try:
                self._definitions[key] = Statement(self, equation, mark, key[1]).definition
            except Unreadable as error:
                self._definitions[key] = error
            finally:
                self._open.pop()
        found = self._definitions[key]
        if isinstance(found, Unreadable):
            cause = f"{word.tex} comes from ({equation.tag}), which cannot be read: {found.cause}"
            raise BrokenDefinition(cause, word.at)
        return found


class Statement:
    """One equation, read under a mark. Raises `Unreadable`.

    Without `labelled`, a name on the left is a formula like the other sides.
    """

    def __init__(
        self,
        reader: Reader,
        equation: Equation,
        mark: Mark | None,
        any_letter: bool = False,
        labelled: bool = True,
    ) -> None:
        self._labelled = labelled
        self.reader, self.equation, self.mark = reader, equation, mark
        self.subject = subject = reader.manuscript.subject
        self.is_identity = mark is not None and mark.quantity == IDENTITY
        self.role = subject.role(mark) if mark and not self.is_identity else Role()
        self._any_letter = any_letter or self.is_identity
        self.uses: dict[Equation, None] = {}  # the definitions that it rests on, in order
        self.interpreter = Interpreter(self)
        self.chain, *self.trailing = equation.tree.children
        self._formals: dict[str, Expr] = {}
        if not self.is_identity and equation.heading:
            for name in equation.heading.formals or ():
                meant = self.meant(name)
                if self._own_names and symbol(meant.rstrip("*")) in subject.decisions:
                    meant = meant.rstrip("*")
                known = meant in subject.symbols | subject.numbers
                self._formals[name] = symbol(meant) if known else Dummy(name, real=True)

    def meant(self, name: str) -> str:
        root = self.subject.at_root(name, self.mark) if self.mark else None
        return root or self.equation.context.aliases.get(name, name)

    # ---- The parts of the equation

    @cached_property
    def is_ode(self) -> bool:
        if self.role.kind is Kind.ODE:
            return True
        return bool(self.role.level and differentiated_name(self.chain.children[0]))

    @property
    def change(self) -> Expr:
        """In an ODE, the level's derivative."""
        assert self.role.level is not None
        return arbitrary(self.role.level, 1)(t)

    @cached_property
    def unknown_function(self) -> str | None:
        """In an ODE, the author's name for the level: the one that is differentiated."""
        if not self.is_ode:
            return None
        name = differentiated_name(self.chain)
        is_another = name is not None and self.meant(name) in self.subject.levels - {
            self.role.level
        }
        return self.role.level if name is None or is_another else name

    @cached_property
    def arguments(self) -> tuple[Node, ...] | None:
        """Where a function is claimed, the arguments that the left side gives it."""
        if self.role.kind is not Kind.FUNCTION or len(self.chain.children) < 2:
            return None
        if not self._labelled:
            return None
        if (left := self._left) and left.settings and not left.order and self._may_be_label:
            values = {word.name: node for word, node in left.settings}
            names = [word.name if word else "" for word in map(lone_name, left.arguments)]
            given = (values.get(n, a) for n, a in zip(names, left.arguments, strict=True))
            return tuple(given) or tuple(values.values())
        if (call := as_call(self.chain.children[0])) is None:
            return None
        is_product = self.meant(call[0]) in self.subject.symbols | self.subject.numbers
        return None if is_product else call[1]

    @cached_property
    def has_label(self) -> bool:
        """Whether the left side only names the formula: TC(T), TC'(T) or dTC/dT."""
        if self.is_identity or self.is_ode or len(self.chain.children) < 2 or not self._labelled:
            return False
        heading = self.equation.heading
        if heading and self.role.kind in (Kind.FIRST_ORDER, Kind.UNKNOWN):
            name = self.meant(heading.name)
            return name not in self.subject.names or (
                self.mark is not None and name == self.mark.name
            )
        if self.role.kind is Kind.UNKNOWN:
            return False
        if heading is not None or self.arguments is not None or self._names_a_derivative:
            return True
        left = self._left
        if left is None or not (left.arguments or left.settings) or not self._may_be_label:
            return False
        # In a first-order condition, K(T - M) is a product.
        is_product = len(left.arguments) == 1 and not left.settings and not left.order
        return not (is_product and self.role.kind is Kind.FIRST_ORDER)

    @cached_property
    def _left(self) -> LeftSide | None:
        return left_side(self.chain.children[0])

    @property
    def label(self) -> LeftSide | None:
        return self._left if self.has_label else None

    @cached_property
    def _own_names(self) -> frozenset[str] | None:
        is_claim = self.mark is not None and not self.is_identity
        return self.subject.own_names(self.mark) if self.mark and is_claim else None

    @property
    def names_itself(self) -> bool:
        """Whether the left side has the model's name for the marked quantity."""
        return self._left is not None and self.meant(self._left.name) in (self._own_names or ())

    @property
    def _may_be_label(self) -> bool:
        """Whether the name on the left is the quantity's own, or means nothing else."""
        left, known = self._left, self.subject.names | self.equation.context.abbreviations.keys()
        if left is None or self.mark is None or self._own_names is None:
            return False
        if self.names_itself:
            return True
        marks = (e.mark for e in self.reader.manuscript.definitions.get(left.name, ()))
        if any(mark is None or mark.name != self.mark.name for mark in marks):
            return False
        return not all(self.meant(word.name) in known for word in left.letters)

    @property
    def names_another(self) -> bool:
        """Whether the label is a value of another function of the model, as I(0) is under Q."""
        label = self.label
        if label is None or self._own_names is None or self.names_itself or not label.arguments:
            return False
        if self.meant(label.name) not in self.subject.functions & self.subject.names:
            return False
        # With a variable as its argument, the name is being defined anew; a level's is a time.
        words = [lone_name(node) for node in label.arguments]
        is_level = self.meant(label.name) in self.subject.levels
        free = {t.name, *map(str, () if is_level else self.subject.decisions)}
        fixed = self.subject.names - free
        return any(word is None or self.meant(word.name) in fixed for word in words)

    @property
    def has_unread_point(self) -> bool:
        """Whether the left side is like TC'(M), where only `when` can give a point."""
        label = self.label
        if label is None or self.mark is None or self._own_names is not None:
            return False
        stated = (*self.mark.when, *self.equation.context.assumed, *self.conditions)
        if any(relation.operator == "=" for relation in stated):
            return False
        places = [value for _, value in label.settings]
        places += label.arguments if label.order and len(label.arguments) == 1 else ()
        fixed = self.subject.symbols - {x.name for x in self.role.variables}
        return any(w is None or self.meant(w.name) in fixed for w in map(lone_name, places))

    @cached_property
    def _marked_variables(self) -> list[str]:
        """What the marked quantity is a derivative in, once for each order."""
        assert self.mark is not None
        names = [*self.mark.arguments] or [x.name for x in self.role.variables]
        if self.mark.quantity == CURVATURE or (self.mark.quantity == HESSIAN and not names[1:]):
            return [names[0], names[-1]]
        return names if self.mark.quantity == SLOPE else []

    @property
    def label_conflicts(self) -> bool:
        """Whether the left side names something else than the mark does."""
        label, subject = self.label, self.subject
        if label is None or self.mark is None or not label.order:
            return self.names_another
        name, wanted = self.meant(label.name), self._marked_variables
        is_known = name in subject.names or name in self.reader.manuscript.definitions
        if not (wanted or label.variables or label.arguments or is_known):
            return False  # S' is just a name
        written = Counter(n for w in label.variables if (n := self.meant(w.name)) in subject.names)
        if label.order != len(wanted) or written - Counter(wanted):
            return True
        return name in subject.numbers and not self.names_itself

    @property
    def _names_a_derivative(self) -> bool:
        return is_derivative_of_name(
            self.chain.children[0], self.subject.functions - self.subject.derived
        )

    @cached_property
    def ends_in_zero(self) -> bool:
        """Whether a last `= 0` or `> 0` follows the formulas, and is none of them."""
        sides = self.chain.children
        if len(sides) < 2 or not is_zero(sides[-1]) or (self.is_ode and len(sides) == 2):
            return False
        if self.role.kind is Kind.UNKNOWN:
            return len(sides) - self.has_label == 2 or self.chain.words[-1].name not in "=~"
        if self.role.kind is Kind.DERIVATIVE and self.has_label and self.chain.words[0].name == "=":
            return len(sides) > 2  # a second derivative may be 0
        is_derivative = self.role.kind in (Kind.DERIVATIVE, Kind.FIRST_ORDER)
        return len(sides) > 2 or is_derivative or not (self.has_label or self.is_identity)

    @property
    def last_sign(self) -> str | None:
        """The relation before a last 0 that is no formula."""
        return self.chain.words[-1].name if self.ends_in_zero else None

    @property
    def is_solved_for_zero(self) -> bool:
        """Whether a last `= 0` is what the mark is about."""
        return self.is_condition or self.role.kind is Kind.FIRST_ORDER

    @cached_property
    def is_condition(self) -> bool:
        """Whether the equation is one to solve, and its sides need not be any quantity."""
        is_solved = self.last_sign in ("=", "~")
        if self.role.kind is Kind.UNKNOWN:
            return is_solved or (not self.has_label and len(self.formulas) > 1)
        if self.role.kind is not Kind.FIRST_ORDER or self._names_a_derivative:
            return False
        if any(node.kind == "derivative" for node in self.chain.children[0].walk()):
            return False
        if self.ends_in_zero:
            return is_solved and len(self.formulas) == 1
        return not self.has_label and len(self.formulas) == 2

    @cached_property
    def formulas(self) -> tuple[Node, ...]:
        """The sides of the equation, without its label and without a trailing `= 0` or `> 0`."""
        sides, signs = list(self.chain.children), list(self.chain.words)
        if self.ends_in_zero:
            del sides[-1], signs[-1]
        for sign in signs:
            if sign.name not in ("=", "~"):
                raise Unreadable("an inequality between formulas is not checked", sign.at)
        if len(sides) - self.has_label < (2 if self.is_identity or self.is_ode else 1):
            raise Unreadable("there is no formula to compare", self.chain.at)
        return tuple(sides[self.has_label :])

    @property
    def is_approximate(self) -> bool:
        return any(word.name == "~" for word in self.chain.words)

    @cached_property
    def renamed(self) -> dict[Expr, Expr]:
        """An author may write I(s) for I(t), or TC(x) for the cost in the one decision."""
        formals, variables = list(self._formals.values()), self.role.variables
        if len(formals) != len(variables):
            return {}
        return {old: new for old, new in zip(formals, variables, strict=True) if old.is_Dummy}

    def _finished(self, formula: Expr) -> Expr:
        return self.subject.finished(formula.xreplace(self.renamed))

    def value(self, node: Node) -> Expr:
        return self._finished(self.interpreter.value(node))

    def conditions_in(self, chains: tuple[Node, ...]) -> tuple[Relation, ...]:
        relations = self.interpreter.conditions(chains)
        return tuple(Relation(self._finished(a), s, self._finished(b)) for a, s, b in relations)

    @cached_property
    def conditions(self) -> tuple[Relation, ...]:
        """What follows the formula. A boundary condition there must be the model's."""
        relations = []
        for chain in self.trailing:
            for relation in self.conditions_in((chain,)):
                low, sign, high = relation
                if self.role.level and self.subject.is_given(relation):
                    continue
                if sign == "=" and (self.is_identity or not (low.is_Symbol and high.is_Atom)):
                    cause = "a second equation here is not checked: display it on its own"
                    raise Unreadable(cause, chain.at)
                relations.append(relation)
        return tuple(relations)

    # ---- The names in it

    @property
    def definition(self) -> Definition:
        body = self.interpreter.value(self.formulas[-1])
        formals = tuple(self._formals.values())
        ranges = (*self.conditions, *(self.mark.when if self.mark else ()))
        if formals == (t,) and any(t in (r.low, r.high) for r in ranges):
            # One piece of a function of time: elsewhere the name keeps the meaning that it had.
            assert self.equation.heading is not None
            name = self.equation.heading.name
            word = Word("NAME", self.chain.at, name, name)
            before = self.earlier(word) or self.subject.definition(self.meant(name), word)
            if before is not None and len(before.formals) == 1:
                other = before.body.xreplace({before.formals[0]: t})
                body = Cases.of([(body, ranges), (other, ())])
        is_one_value = self.reader.manuscript.gives_one_value(self.equation)
        return Definition(formals, body, tuple(self.uses), is_one_value)

    def _use(self, equation: Equation, word: Word) -> Definition:
        definition = self.reader.definition(equation, word, self._any_letter)
        self.uses |= dict.fromkeys((equation, *definition.uses))
        return definition

    def _defining(self, word: Word) -> list[Equation]:
        return self.reader.manuscript.definitions.get(self.meant(word.name), [])

    def last_defining(self, word: Word) -> Equation | None:
        """The latest equation before this one that has the name on its left."""
        earlier = (e for e in reversed(self._defining(word)) if e.index < self.equation.index)
        return next(earlier, None)

    def earlier(self, word: Word) -> Definition | None:
        equation = self.last_defining(word)
        return self._use(equation, word) if equation else None

    def second_reading(self, what: str) -> bool:
        """Note that the text could be read in this other way, and say whether it is to be."""
        self.reader.doubts.setdefault(self.equation, {})[what] = None
        return self.reader.second

    def lookup(self, word: Word) -> Expr | Operator:
        name, subject = self.meant(word.name), self.subject
        if self.role.level and word.name == self.unknown_function:
            level = arbitrary(self.role.level, word.primes)
            return Operator(lambda arguments: _one(level, arguments, word), alone=level(t))
        if not word.primes:
            if word.name in self._formals and name not in subject.numbers:
                return self._formals[word.name]
            if word.name in self.equation.context.abbreviations:
                return subject.opened(self.equation.context.abbreviations[word.name])
        taken = () if self.is_identity else subject.hiding_constants
        if name == word.name and (number := constant(word, taken)) is not None:
            return number
        if self._any_letter:
            return self._in_identity(name, word)
        if (meaning := subject.meaning(name, word, self)) is not None:
            return meaning
        later = [e for e in self._defining(word) if e.index > self.equation.index]
        definition = self.earlier(word) or subject.definition(name, word)
        definition = definition or (self._use(later[0], word) if later else None)
        if definition is None:
            raise Unreadable(self._unknown(word), word.at)
        return definition.operator(word, subject.decisions)

    def _in_identity(self, name: str, word: Word) -> Expr | Operator:
        if name not in self.subject.numbers and (definition := self.earlier(word)):
            return definition.operator(word, self.subject.decisions)
        if name not in self.equation.context.functions:
            return _primed(name, word) if word.primes else symbol(name)
        function = arbitrary(name, word.primes)
        return Operator(
            lambda given: _one(function, given, word) if word.primes else function(*given)
        )

    def _unknown(self, word: Word) -> str:
        known = self.subject.symbols | self.subject.numbers
        defined = self.reader.manuscript.definitions
        options = sorted({*known, *defined, *self.equation.context.aliases})
        by_tex = {name_tex(name).replace(r"\mathit", ""): name for name in options}
        best = nearest(word.name, options) or by_tex.get(nearest(word.tex, by_tex, 0.0) or "", "")
        written = word.tex + "'" * word.primes
        return f"unknown symbol {written}; the nearest known one is {name_tex(best)} ({best})"


def _primed(name: str, word: Word) -> Operator:
    """u' is a symbol, but u'(x) can only be meant as a derivative."""

    def refuse(_: list[Expr]) -> Expr:
        raise Unreadable(f"declare {word.tex} first: % ramp-sym: functions {name}", word.at)

    return Operator(refuse, alone=symbol(name + "'" * word.primes))


def _one(function: type, arguments: list[Expr], word: Word) -> Expr:
    if len(arguments) != 1:
        raise Unreadable(f"{word.tex} takes one argument", word.at)
    return function(*arguments)
