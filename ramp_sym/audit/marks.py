"""What an equation claims to be, and the text that says so in a `% ramp-sym:` comment."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from sympy import Expr

from ramp_sym.audit.given import Given
from ramp_sym.audit.written import WrittenNames
from ramp_sym.model.model import Choices
from ramp_sym.notation.formula_text import formula_text
from ramp_sym.proof.order import Relation

IDENTITY, SKIP = "identity", "skip"
POSITIVE = "positive"
SLOPE, CURVATURE, HESSIAN, ODE = "slope", "curvature", "hessian", "ode"
LINK = "link"  # the slope of two cycles' objective in the end that they share
NAMED = "quantity"  # `quantity slope` is the model's own name, never the derivative


@dataclass(frozen=True)
class Context:
    """What marks have declared so far. It holds until a later mark changes it."""

    functions: frozenset[str]
    assumed: tuple[Relation, ...] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)  # the author's name → the model's
    abbreviations: Mapping[str, Expr] = field(default_factory=dict)  # from `let`
    symbols: frozenset[str] = frozenset()  # declared to be plain numbers
    given: Given = field(default_factory=Given)
    written: WrittenNames = field(default_factory=WrittenNames, compare=False, repr=False)


@dataclass(frozen=True)
class Mark:
    """What one equation claims. Its text is read back as the same claim.

    `quantity` is a name of the model, `objective`, or a word that takes `arguments`: the decisions
    of `slope`, `curvature` and `hessian`, or the level of `ode`.

    >>> from ramp_sym.proof.functions import symbol
    >>> when = (Relation(symbol("delay"), "<=", symbol("T")),)
    >>> print(Mark(SLOPE, arguments=("T",), choices=(("terms", "credit"),), when=when))
    slope T; choose terms=credit; when delay <= T
    """

    quantity: str
    choices: Choices = ()
    when: tuple[Relation, ...] = ()
    root: str | None = None
    erratum: bool = False
    arguments: tuple[str, ...] = ()
    positive: bool = False  # whether it says `assume positive`
    is_link: bool = False  # a slope of two cycles in a row

    @property
    def name(self) -> str:
        """The quantity, as a finding calls it."""
        if self.is_link:
            return LINK
        return self.arguments[0] if self.quantity == NAMED and self.arguments else self.quantity

    def side_text(self, side: Expr) -> str:
        return formula_text(side)

    @property
    def conditions(self) -> str:
        """The relations of `when`, run together where one ends as the next begins."""
        runs: list[str] = []
        last = None
        for low, operator, high in self.when:
            if low != last:
                runs.append(self.side_text(low))
            runs[-1] += f" {operator} {self.side_text(high)}"
            last = high
        return ", ".join(runs)

    @property
    def choice_clause(self) -> str:
        chosen = ", ".join(f"{option}={alternative}" for option, alternative in self.choices)
        return f"choose {chosen}" if chosen else ""

    def __str__(self) -> str:
        head = LINK if self.is_link else " ".join((self.quantity, *self.arguments))
        clauses = [head, self.choice_clause]
        if self.when:
            clauses.append(f"when {self.conditions}")
        if self.positive:
            clauses.append(f"assume {POSITIVE}")
        if self.root:
            clauses.append("root " + re.sub(r"^t(?:_|(?=\d))([^*\s]{2,})", r"t_{\1}", self.root))
        return "; ".join(filter(None, clauses))
