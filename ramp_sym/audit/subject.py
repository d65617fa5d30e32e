"""What the audit asks of the model that a manuscript is checked against."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING, Any

from sympy import Expr, Symbol

from ramp_sym.audit.findings import Counterexample
from ramp_sym.audit.marks import Context, Mark
from ramp_sym.model.model import Choices
from ramp_sym.notation.typeset import Typesetter
from ramp_sym.proof.order import Relation

if TYPE_CHECKING:
    from ramp_sym.audit.definitions import Definition
    from ramp_sym.audit.headings import Heading
    from ramp_sym.audit.identify import Identifier
    from ramp_sym.audit.obligations import Claim
    from ramp_sym.audit.reader import Reader
    from ramp_sym.audit.statement import Statement
    from ramp_sym.audit.territory import Territory
    from ramp_sym.notation.latex.meaning import Operator
    from ramp_sym.notation.latex.word import Word


class Kind(Enum):
    """How the sides of an equation are read."""

    VALUE = auto()  # each is the quantity
    FUNCTION = auto()  # each is the function, at the arguments on the left
    DERIVATIVE = auto()  # each is the quantity, and a last `= 0` or `> 0` is no part of that
    FIRST_ORDER = auto()  # the same; or, with no derivative named, a factor may be cancelled
    UNKNOWN = auto()  # each is the value of the name on the left; or the equation must hold
    ODE = auto()  # solved for the level's derivative, the equation gives the model's


@dataclass(frozen=True)
class Role:
    kind: Kind = Kind.VALUE
    variables: tuple[Symbol, ...] = ()  # what the x of TC(x) or I(x) stands for
    level: str | None = None


class Subject(ABC):
    """A model, as far as marks and formulas can refer to it."""

    symbols: frozenset[str]  # no equation can redefine these
    numbers: frozenset[str] = frozenset()  # these stand for formulas in the symbols
    levels: frozenset[str]
    names: frozenset[str]  # those, and all else that the model gives a meaning
    functions: frozenset[str]  # these are functions in an identity too
    derived: frozenset[str]  # a correction leaves these names as they were typed
    spelt_out: frozenset[str] = frozenset()  # names that may be typed as a run of letters
    hiding_constants: frozenset[str] = frozenset()  # e and pi, if they are the model's own
    decisions: frozenset[Expr]
    mark_words: tuple[str, ...]  # to suggest for one that is misspelt
    is_named = True  # whether the user asked for this model
    blank_mark: Mark = Mark("")
    least_change = False  # of the edits that mend a formula, take the least, and not the first
    small_parameter: Symbol | None = None  # authors cut series in this one short

    # ---- Marks

    @abstractmethod
    def quantity(self, word: str, rest: str, context: Context) -> Mark | None:
        """The quantity that a clause names, if it names one."""

    @abstractmethod
    def chooses(self, word: str) -> bool:
        """Whether a clause that starts with this word picks alternatives."""

    @abstractmethod
    def read_choices(self, text: str, earlier: Choices, context: Context) -> Choices:
        """Those that such a clause picks, with the earlier ones."""

    @abstractmethod
    def read_root(self, text: str) -> str:
        """The author's name for a decision at which the slope vanishes."""

    @abstractmethod
    def read_formula(self, text: str, meanings: Mapping[str, Expr]) -> Expr:
        """A formula in a mark. `meanings` has a symbol for each word in it."""

    def named_conditions(self, text: str) -> tuple[Relation, ...]:
        """The relations that `text` is short for, if any."""
        return ()

    def advice(self, word: str, rest: str) -> str:
        """What to add to the refusal of a clause that is like no known one."""
        return "; separate clauses with `;`" if rest else ""

    def condition_names(self, mark: Mark) -> frozenset[str]:
        """The symbols that the conditions of this mark may hold."""
        return self.symbols

    @abstractmethod
    def role(self, mark: Mark) -> Role: ...

    def own_names(self, mark: Mark) -> frozenset[str] | None:
        """The model's names for the marked quantity, or for what it is a derivative of.

        None where the model's names say nothing of what stands on the left.
        """
        return None

    def is_another_value(self, statement: Statement) -> bool:
        """Whether the label is a value of one of the model's functions, and no mere name."""
        return False

    def names_one_value(self, heading: Heading, mark: Mark) -> bool:
        """Whether a left side such as TC(M) gives one value, and defines no function of M."""
        return False

    # ---- Names in formulas

    @abstractmethod
    def at_root(self, name: str, mark: Mark) -> str | None:
        """The model's name for what the author calls `name`, if the mark makes that a root."""

    @abstractmethod
    def meaning(self, name: str, word: Word, statement: Statement) -> Expr | Operator | None:
        """What a name means whatever the manuscript defines, or None."""

    @abstractmethod
    def definition(self, name: str, word: Word) -> Definition | None:
        """What a name means until the manuscript defines it, or None."""

    def opened(self, formula: Expr) -> Expr:
        """A formula in the marks' names, such that it can be differentiated."""
        return formula

    def finished(self, formula: Expr) -> Expr:
        """A formula that has been read whole, in the names that marks use."""
        return formula

    @abstractmethod
    def is_given(self, relation: Relation) -> bool:
        """Whether this is one of the model's boundary conditions."""

    # ---- Checking and explaining

    @abstractmethod
    def territory(self, claim: Claim) -> Territory[Any]:
        """Where a claim on one of the model's quantities must hold."""

    @abstractmethod
    def identifier(self, reader: Reader) -> Identifier: ...

    @abstractmethod
    def typesetter(self, spellings: Mapping[str, str]) -> Typesetter:
        """One that sets the model's names, but for those in `spellings`."""

    @abstractmethod
    def mistakable(self, name: str | None) -> tuple[Iterable[Expr], bool]:
        """What an author may have meant by a name, and whether numbers are among it.

        None stands for a number, or a variable of integration.
        """

    @abstractmethod
    def counterexample(self, plain: Counterexample, choices: Choices) -> Counterexample:
        """With the alternatives, and with the values in the model's order."""
