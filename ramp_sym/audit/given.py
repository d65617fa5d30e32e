"""What an unmarked claim may take from the text before it, beside its definitions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from sympy import Expr, Symbol

from ramp_sym.proof.order import Relation

if TYPE_CHECKING:
    from ramp_sym.audit.definitions import Definition


@dataclass(frozen=True)
class Given:
    relations: tuple[Relation, ...] = ()
    signed: frozenset[str] | None = None  # if there is a set, all other letters are positive
    # What names stand for, whatever the text defines: a root, or the solution of an ODE.
    values: Mapping[str, Definition] = field(default_factory=dict)
    cut: Callable[[Expr], Expr] | None = None  # how a series is cut short, before a `≈`
    integrated: Symbol | None = None  # its chain has an antiderivative in this variable


def may_be_negative(relations: Iterable[Relation]) -> set[Symbol]:
    """The letters that these relations put at 0 or below, or let go there."""
    found = set()
    for low, operator, high in relations:
        if low.is_Symbol and (high.is_nonpositive or high.could_extract_minus_sign()):
            found.add(low)
        is_below = low.could_extract_minus_sign() or (operator == "=" and low == 0)
        if high.is_Symbol and is_below:
            found.add(high)
    return found
