"""The values of limits, products, antiderivatives and ∞."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import reduce
from operator import mul
from typing import TYPE_CHECKING

from flint import acb, arb, fmpq

from ramp_sym.audit.opinion import extrapolation, terms
from ramp_sym.audit.opinion.terms import Number, Term, Variables
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.proof.evaluate import NotEvaluable, Undefined
from ramp_sym.proof.unevaluated import CUTOFF

if TYPE_CHECKING:
    from ramp_sym.audit.opinion.walker import Scope, Walker

_INFINITY = terms.constant(acb(arb.pos_inf()))
_MOST_FACTORS = 10_000
_SIDES = {"+": 1, "-": -1}


def term(walker: Walker, node: Node, scope: Scope) -> Term:
    if node.kind == "infinity":
        return terms.variable(CUTOFF.name) if CUTOFF.name in scope.bound else _INFINITY
    if node.kind == "antiderivative":
        return _antiderivative(walker, node, scope)
    name = scope.key(node.words[0])
    *ends, inside = node.children
    body = walker.term(inside, scope.binding(name))
    places = [walker.term(end, scope) for end in ends]
    if node.kind == "product":
        return _product(body, name, *places)
    return _limit(body, name, places[0], [_SIDES[side.name] for side in node.words[1:]] or [1, -1])


def _product(body: Term, name: str, low: Term, high: Term) -> Term:
    def run(given: Variables, analytic: bool) -> Number:
        def factor(index: fmpq) -> Number:
            return body.run({**given, name: index}, analytic)

        first, end = terms.whole(low.run(given, analytic)), high.run(given, analytic)
        if first is not None and extrapolation.direction(end) == 1:
            return extrapolation.endless(lambda index: terms.ball(factor(index)), first, mul)
        last = terms.whole(end)
        if first is None or last is None or not 0 <= last - first + 1 <= _MOST_FACTORS:
            raise NotEvaluable("a product runs backwards, or its limits are not whole")
        return reduce(mul, (factor(fmpq(index)) for index in range(first, last + 1)), fmpq(1))

    return terms.term(run, (body.variables - {name}) | low.variables | high.variables)


def _limit(body: Term, name: str, target: Term, sides: list[int]) -> Term:
    def run(given: Variables, analytic: bool) -> Number:
        def at(x: Number) -> acb:
            return terms.ball(body.run({**given, name: x}, analytic))

        def from_side(side: int) -> acb:
            return extrapolation.limit(lambda n: at(target.run(given, analytic) + side / n))

        if direction := extrapolation.direction(target.run(given, analytic)):
            return extrapolation.limit(lambda n: at(direction * n))
        values = []
        for side in sides:
            with suppress(Undefined):  # a limit is taken within the domain
                values.append(from_side(side))
        if not values:
            raise Undefined("a limit of what has no value nearby")
        return values[0].union(values[-1])

    return terms.term(run, (body.variables - {name}) | target.variables)


def _antiderivative(walker: Walker, node: Node, scope: Scope) -> Term:
    """A line with the integrand for its slope at the point. Only a first derivative may use it."""
    word = node.words[-1]
    if (name := scope.key(word)) not in scope.nudged or scope.order > 1:
        raise NotEvaluable("an integral without limits has no one value")
    outside = replace(scope, own=scope.own - {name}, bound=scope.bound - {name})
    integrand = walker.term(node.children[0], scope)
    point = walker.alone(word, outside)
    step = terms.binary(lambda x, start, _: x - start, terms.variable(name), point)
    return terms.folded(mul, [terms.bound(integrand, {name: point}), step])
