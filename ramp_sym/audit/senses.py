"""What a name in a formula is. The prover and the second opinion each translate that themselves."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from sympy import Expr, Symbol

from ramp_sym.notation.latex.meaning import Operator
from ramp_sym.notation.latex.syntax import Node

if TYPE_CHECKING:
    from ramp_sym.audit.statement import Statement


@dataclass(frozen=True)
class Letter:
    """A number that a point gives, unless it is an argument or a bound variable."""

    symbol: Symbol


@dataclass(frozen=True)
class Constant:
    name: str  # "e" or "pi"


@dataclass(frozen=True)
class FreeFunction:
    """Any smooth function. It takes the bracket after it, and its primes are derivatives."""

    stem: str


@dataclass(frozen=True)
class Defined:
    """The name on the left of `statement`.

    With `formals` it takes the bracket after it. With none, it takes only a bracket that
    lists decisions on which it rests. `index` stands for the statement's `index_name`.
    """

    statement: Statement
    index: Node | None = None


@dataclass(frozen=True)
class Modelled:
    """A name that the model or a mark gives a meaning."""

    meaning: Expr | Operator


Sense = Letter | Constant | FreeFunction | Defined | Modelled
