"""An equation as a claim: which parts are formulas, which are conditions, and what names mean."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from sympy import Dummy, Expr, Symbol

from ramp_sym.audit.defining import Defining
from ramp_sym.audit.doubts import Doubt
from ramp_sym.audit.left_side import LeftSide, left_side, lone_name
from ramp_sym.audit.manuscript import Equation
from ramp_sym.audit.marks import IDENTITY, Mark
from ramp_sym.audit.names import Names
from ramp_sym.audit.rewording import reworded
from ramp_sym.audit.senses import Sense
from ramp_sym.audit.shapes import as_call, differentiated_name, is_derivative_of_name, is_zero
from ramp_sym.audit.subject import Kind, Role
from ramp_sym.model.model import t
from ramp_sym.notation.latex.meaning import Interpreter
from ramp_sym.notation.latex.sequences import sequences_in
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.word import Word
from ramp_sym.proof.functions import arbitrary, symbol
from ramp_sym.proof.order import Relation

if TYPE_CHECKING:
    from ramp_sym.audit.reader import Reader


class Statement:
    """One equation, read under a mark. Raises `Unreadable`.

    Without `labelled`, a name on the left is a formula like the other sides. Without `solved`, so
    is a last 0. `hidden` is as for `Names`, and `numbers` as for `Interpreter`.
    """

    def __init__(
        self,
        reader: Reader,
        equation: Equation,
        mark: Mark | None,
        any_letter: bool = False,
        labelled: bool = True,
        solved: bool = True,
        hidden: frozenset[str] = frozenset(),
        numbers: Mapping[Node, Expr] | None = None,
    ) -> None:
        self._labelled, self._solved = labelled, solved
        self.reader, self.equation, self.mark = reader, equation, mark
        self.subject = subject = reader.manuscript.subject
        self.is_identity = mark is not None and mark.quantity == IDENTITY
        self.role = subject.role(mark) if mark and not self.is_identity else Role()
        self.any_letter = any_letter or self.is_identity
        self.noted: dict[Doubt, None] = {}
        self.tree = reworded(equation.tree, self)
        self.chain, *self.trailing = self.tree.children
        self.formals: dict[str, Symbol] = {}
        for name in equation.heading.formals or () if equation.heading else ():
            meant = self.meant(name)
            if self.own_names and symbol(meant.rstrip("*")) in subject.decisions:
                meant = meant.rstrip("*")
            known = self.any_letter or meant in subject.symbols | subject.numbers
            self.formals[name] = symbol(meant) if known else Dummy(name, real=True)
        if self.any_letter:
            hidden |= self.formals.keys() & reader.manuscript.every_definition.keys()
        self.names = Names(self, hidden)
        self.interpreter = Interpreter(self.names, numbers, has_sequences=self.any_letter)

    def doubts(self, doubt: Doubt) -> bool:
        """Note that the text could be read in this other way, and say whether it is to be."""
        self.noted[doubt] = None
        return doubt in self.reader.other

    def meant(self, name: str) -> str:
        root = self.subject.at_root(name, self.mark) if self.mark else None
        return root or self.equation.context.aliases.get(name, name)

    def sense(self, word: Word) -> Sense:
        return self.names.sense(word)

    @property
    def uses(self) -> Collection[Equation]:
        """The definitions that it rests on, in order."""
        return self.names.uses

    def has_letter(self, name: str, primes: int = 0) -> bool:
        words = (node.words[0] for node in self.equation.tree.walk() if node.kind == "name")
        return any((word.name, word.primes) == (name, primes) for word in words)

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
        if self.is_ode or len(self.chain.children) < 2 or not self._labelled:
            return False
        heading = self.equation.heading
        if self.is_identity:
            return heading is not None and self.chain.words[0].name in ("=", "~")
        if heading and self.role.kind in (Kind.FIRST_ORDER, Kind.UNKNOWN):
            name = self.meant(heading.name)
            return name not in self.subject.names or (
                self.mark is not None and name == self.mark.name
            )
        if self.role.kind is Kind.UNKNOWN:
            return False
        if heading is not None or self.arguments is not None or self.names_a_derivative:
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
    def own_names(self) -> frozenset[str] | None:
        is_claim = self.mark is not None and not self.is_identity
        return self.subject.own_names(self.mark) if self.mark and is_claim else None

    @property
    def names_itself(self) -> bool:
        """Whether the left side has the model's name for the marked quantity."""
        return self._left is not None and self.meant(self._left.name) in (self.own_names or ())

    @property
    def _may_be_label(self) -> bool:
        """Whether the name on the left is the quantity's own, or means nothing else."""
        left, known = self._left, self.subject.names | self.equation.context.abbreviations.keys()
        if left is None or self.mark is None or self.own_names is None:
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
        if label is None or self.own_names is None or self.names_itself or not label.arguments:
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
    def names_a_derivative(self) -> bool:
        return is_derivative_of_name(
            self.chain.children[0], self.subject.functions - self.subject.derived
        )

    @cached_property
    def ends_in_zero(self) -> bool:
        """Whether a last `= 0` or `> 0` follows the formulas, and is none of them."""
        sides = self.chain.children
        if len(sides) < 2 or not is_zero(sides[-1]) or (self.is_ode and len(sides) == 2):
            return False
        if not self._solved or (self.is_identity and len(sides) == 2):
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
        if self.role.kind is not Kind.FIRST_ORDER or self.names_a_derivative:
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
            if sign.name not in ("=", "~") and not (self.is_identity and sign.name != "in"):
                raise Unreadable("an inequality between formulas is not checked", sign.at)
        if len(sides) < (2 if self.is_identity or self.is_ode else 1 + self.has_label):
            raise Unreadable("there is no formula to compare", self.chain.at)
        return tuple(sides[self.has_label :])

    @property
    def signs(self) -> tuple[str, ...]:
        """The relation between each of the formulas and the next."""
        names = [word.name for word in self.chain.words]
        return tuple(names[self.has_label :][: len(self.formulas) - 1])

    @property
    def is_approximate(self) -> bool:
        return any(word.name == "~" for word in self.chain.words)

    @cached_property
    def renamed(self) -> dict[Expr, Expr]:
        """An author may write I(s) for I(t), or TC(x) for the cost in the one decision."""
        formals, variables = list(self.formals.values()), self.role.variables
        if len(formals) != len(variables):
            return {}
        return {old: new for old, new in zip(formals, variables, strict=True) if old.is_Dummy}

    @cached_property
    def sequences(self) -> frozenset[str]:
        """The stems of those that its sums, or the sums in its definitions, run along."""
        found: set[str] = set()
        for side in self.chain.children[self.has_label :] if self.any_letter else ():
            with suppress(Unreadable):
                found |= sequences_in(self.interpreter.value(side))
        return frozenset(found | self.interpreter.sequences)

    def _finished(self, formula: Expr) -> Expr:
        formula = self.interpreter.among(self.sequences, formula)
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

    @cached_property
    def assumed(self) -> tuple[Relation, ...]:
        """The conditions of its marks."""
        own = self.equation.mark if self.mark is None else self.mark
        standing = self.equation.context.assumed if self.mark else ()
        relations = (*standing, *(own.when if own else ()))
        if not self.any_letter:
            return relations
        in_marks = self.names.in_marks
        return tuple(Relation(in_marks(low), sign, in_marks(high)) for low, sign, high in relations)

    @cached_property
    def defining(self) -> Defining:
        return Defining(self)
