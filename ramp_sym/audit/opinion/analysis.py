"""The values of limits, products, antiderivatives and ∞."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ramp_sym.audit.opinion.terms import Term
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.proof.evaluate import NotEvaluable

if TYPE_CHECKING:
    from ramp_sym.audit.opinion.walker import Scope, Walker


def term(walker: Walker, node: Node, scope: Scope) -> Term:
    raise NotEvaluable(f"{node.at.text} has no value here")
