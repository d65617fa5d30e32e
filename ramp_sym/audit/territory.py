"""Where a claim must hold: the branches on which its formulas have no cases."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic, NamedTuple, Protocol, TypeVar

from sympy import Expr, Symbol

from ramp_sym.model.model import Choices
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.proof.decide import Decision, Domain, decide
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation

if TYPE_CHECKING:
    from ramp_sym.audit.obligations import Claim

Rewriting = Callable[[Expr], Expr]


class Knowing(Protocol):
    def holds(self, relation: Relation) -> bool | None: ...


class Branch(Protocol):
    @property
    def choices(self) -> Choices: ...

    @property
    def premises(self) -> Hashable:
        """All that a proof may use. Branches with the same premises and formulas share one."""

    def value(self, formula: Expr) -> Expr:
        """An author's formula here, with no cases. Raises `Unresolved`."""

    def concrete(self, expr: Expr) -> Expr:
        """With no name left that a point gives no value."""

    def unfolded(self, formula: Expr) -> Expr:
        """With the model's names put in. Cases stay, so it holds off the branch too."""

    def unknowns_moved_by(self, names: Collection[Symbol]) -> Collection[Symbol]:
        """The names in [find], if any of these is a decision or a parameter."""

    def slope_of(self, unknown: Symbol, names: Sequence[Symbol]) -> Expr:
        """The derivative of a name in [find], in each of these in turn."""


def all_hold(relations: Iterable[Relation], order: Knowing) -> bool | None:
    outcomes = [order.holds(relation) for relation in relations]
    return False if False in outcomes else None if None in outcomes else True


@dataclass(frozen=True)
class Row:
    """The sides of an equation with one row chosen from each `cases`."""

    sides: tuple[Node, ...]
    relations: tuple[Relation, ...] = ()
    unless: tuple[tuple[Relation, ...], ...] = ()  # the rows above an "otherwise"

    def covers(self, order: Knowing) -> bool | None:
        own = all_hold(self.relations, order)
        others = [all_hold(relations, order) for relations in self.unless]
        if own is False or True in others:
            return False
        return None if own is None or None in others else True


class Side(NamedTuple):
    place: int  # among the sides of its row
    value: Expr
    other: Expr | None  # what it must equal; None for the model's quantity


class Ground(NamedTuple):
    """What is known on one branch, as far as signs go."""

    facts: Facts
    strict: Mapping[Symbol, int]  # the sign of each symbol that cannot be 0
    domain: Domain
    vanishes: Callable[[Expr], bool]
    may_be_empty: bool = False


B = TypeVar("B", bound=Branch)


@dataclass(eq=False)
class Obligation(Generic[B]):
    """`printed` must equal `expected` on these branches."""

    printed: Expr
    expected: Expr
    row: Row
    side: int
    branches: list[B] = field(default_factory=list)

    @property
    def branch(self) -> B:
        return self.branches[0]


class Territory(ABC, Generic[B]):
    has_model = True

    def as_meant(self, formula: Expr) -> Expr:
        """An author's formula, as the left side has it read."""
        return formula

    def obligations(self, rows: Iterable[tuple[Row, Sequence[Side]]]) -> list[Obligation[B]]:
        """One for each different comparison."""
        found: dict[Hashable, Obligation[B]] = {}
        for row, sides in rows:
            for new in self.comparisons(row, sides):
                key = new.printed, new.expected, new.branch.premises
                if found.setdefault(key, new) is not new:
                    found[key].branches.append(new.branch)
        return list(found.values())

    @abstractmethod
    def comparisons(self, row: Row, sides: Sequence[Side]) -> Iterator[Obligation[B]]:
        """One for each side on each branch that the row covers."""

    @abstractmethod
    def domain(self, obligation: Obligation[B]) -> Domain: ...

    def decide(self, obligation: Obligation[B]) -> Decision:
        """`skipped` if the formulas agree, but on branches in which no point was found."""
        return decide(obligation.printed, obligation.expected, self.domain(obligation))

    def has_point(self, obligation: Obligation[B]) -> bool:
        """False if it is known that the domain yields none."""
        return True

    def equates_values(self, obligation: Obligation[B]) -> bool:
        """Whether `proved` says that the two formulas have one value at each point."""
        return True

    @abstractmethod
    def gap(self, rows: Sequence[Row]) -> str | None:
        """Why the rows cannot be shown to cover the territory, if so."""

    @abstractmethod
    def on_breakpoint(self, obligation: Obligation[B]) -> bool:
        """Whether the conditions force two points together."""

    def may_jump(self, failure: Obligation[B], proved: Sequence[Obligation[B]]) -> bool:
        """On a breakpoint, a formula may be right from one side only."""
        return False

    def reservation(self, claim: Claim) -> tuple[Decision, Obligation[B] | None] | None:
        """What remains to be said of a claim that holds on every branch, and where it fails."""
        return None

    @abstractmethod
    def grounds(self, obligation: Obligation[B]) -> Iterator[tuple[B, Ground]]:
        """Its branches that differ in what is known of signs."""

    # ---- To explain a refutation

    def shown(self, name: Symbol) -> bool:
        """Whether a counterexample lists this symbol even if neither formula holds it."""
        return False

    def compact(self, failure: Obligation[B]) -> Expr:
        """What the formula should be, as an author would write it."""
        return failure.expected

    def targets(self, failure: Obligation[B]) -> Sequence[Expr]:
        """Forms of the right formula that the author may have aimed at."""
        return (failure.expected,)

    def rewritings(self, failure: Obligation[B]) -> Sequence[Rewriting]:
        """Changes that keep every value on these branches, and may bring two formulas closer."""
        return ()

    def as_cases(self, failure: Obligation[B]) -> Expr | None:
        """The quantity on every branch that the mark leaves open."""
        return None

    def under_any_choice(self, failure: Obligation[B]) -> Expr | None:
        """The same, in the names that the open options set."""
        return None

    def remark(self, obligations: Sequence[Obligation[B]], corrected: bool, explained: bool) -> str:
        """What else a reader should know. `explained` says that the finding has a reason."""
        return ""
