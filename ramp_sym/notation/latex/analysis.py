"""What limits, products, antiderivatives and ∞ mean."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sympy import Dummy, Expr, Integer, Mul, S, Sum, Symbol, exp, log

from ramp_sym.notation.arithmetic import power, rebuilt
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.proof.calculus import free_symbols, outermost, substitute
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.unevaluated import INFINITY, Antiderivative, Limit

if TYPE_CHECKING:
    from ramp_sym.notation.latex.meaning import Bound, Interpreter

_MOST_FACTORS = 100  # of a product that is written out
_SIDES = {"+": 1, "-": -1}


def value(interpreter: Interpreter, node: Node, bound: Bound) -> Expr:
    if node.kind == "infinity":
        return INFINITY
    read = {"limit": _limit, "product": _product, "antiderivative": _antiderivative}
    return read[node.kind](interpreter, node, bound)


def _limit(interpreter: Interpreter, node: Node, bound: Bound) -> Expr:
    (word, *side), (target, body) = node.words, node.children
    ((name, x),) = interpreter._binding(word, bound).items()
    # A name that was defined in terms of this letter moves with it.
    formula = substitute(interpreter.value(body, {**bound, name: x}), {symbol(name): x})
    interpreter.differentiated.append((formula, x))  # a letter may rest on x unseen
    direction = Integer(_SIDES[side[0].name] if side else 0)
    return Limit(formula, x, interpreter.value(target, bound), direction)


def _antiderivative(interpreter: Interpreter, node: Node, bound: Bound) -> Expr:
    word = node.words[-1]
    x = interpreter._name(word, bound)
    if not isinstance(x, Symbol):
        raise Unreadable(f"{word.tex} is not a variable", word.at)
    integrand = interpreter.value(node.children[0], bound)
    interpreter.differentiated.append((integrand, x))  # the y of ∫ y dx may rest on x
    return Antiderivative(integrand, x)


def _product(interpreter: Interpreter, node: Node, bound: Bound) -> Expr:
    """Written out, or as powers whose exponents are sums. Its parts are read as a sum's are."""
    total = interpreter._summation(node, bound)
    body, j, low, high = outermost(total)
    if low.is_Integer and high.is_Integer and 0 <= high - low + 1 <= _MOST_FACTORS:
        result = S.One
        for step in range(low, high + 1):
            factor = substitute(body, {j: Integer(step)}, rebuild=rebuilt)
            result = rebuilt(Mul(j, j, evaluate=False), [result, factor])
        return result
    factors = []
    for base, exponent in (factor.as_base_exp() for factor in Mul.make_args(body)):
        if j not in free_symbols(base):
            factors.append(power(base, Sum(exponent, (j, low, high))))
        elif low.is_Integer and substitute(base, {j: low + Dummy(nonnegative=True)}).is_positive:
            factors.append(exp(Sum(exponent * log(base), (j, low, high))))
        else:
            raise Unreadable("this product needs numbers for its limits", node.at)
    return Mul(*factors)
