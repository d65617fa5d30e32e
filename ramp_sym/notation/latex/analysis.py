"""What limits, products, antiderivatives and ∞ mean."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sympy import Expr

from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tokens import Unreadable

if TYPE_CHECKING:
    from ramp_sym.notation.latex.meaning import Bound, Interpreter


def value(interpreter: Interpreter, node: Node, bound: Bound) -> Expr:
    if node.kind == "antiderivative":
        raise Unreadable("an integral needs both limits", node.at)
    raise Unreadable(f"{node.at.text} is not understood here", node.at)
