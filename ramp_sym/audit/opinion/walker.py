"""The value of a syntax tree. It is only asked about trees that the prover found unambiguous."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial, reduce
from operator import add, mul
from typing import TYPE_CHECKING, NamedTuple, Protocol

from flint import acb, arb, fmpq
from sympy import Rational

from ramp_sym.audit.opinion import analysis, special, terms
from ramp_sym.audit.opinion.terms import Condition, Term
from ramp_sym.notation.latex.syntax import OPEN_ENDED, Node
from ramp_sym.notation.latex.tree import always_holds, infinite_sign
from ramp_sym.notation.latex.word import Word
from ramp_sym.proof.balls.arithmetic import ELEMENTARY
from ramp_sym.proof.evaluate import NotEvaluable

if TYPE_CHECKING:
    from ramp_sym.audit.statement import Statement

EULER = terms.term(lambda *_: acb(1).exp())
_BASES = {"log2": 2, "log10": 10}
_EXTREMES = {"Max": terms.larger, "Min": terms.smaller}


@dataclass(frozen=True)
class Scope:
    """Where a node stands. Variables are bound by name, and reach through every definition."""

    statement: Statement
    own: frozenset[str] = frozenset()  # bound in this statement
    bound: frozenset[str] = frozenset()  # bound in it, or on the way to it
    within: tuple[Statement, ...] = ()  # the statements on that way
    order: int = 0  # of the derivatives around the node
    nudged: frozenset[str] = frozenset()  # bound by those alone, and so close to the point
    spans: tuple[tuple[str, Term, Term], ...] = ()  # variables of integration, with their limits

    def key(self, word: Word) -> str:
        return self.statement.meant(word.name) + "'" * word.primes

    def binding(self, *names: str) -> Scope:
        own, bound = self.own.union(names), self.bound.union(names)
        spans = tuple(span for span in self.spans if span[0] not in names)
        return replace(self, own=own, bound=bound, nudged=self.nudged - {*names}, spans=spans)

    def differentiating(self, names: Collection[str], order: int) -> Scope:
        own, bound = self.own.union(names), self.bound.union(names)
        nudged = self.nudged | (bound - self.bound)
        return replace(self, own=own, bound=bound, nudged=nudged, order=self.order + order)

    def entering(self, definition: Statement) -> Scope:
        within = (*self.within, definition)
        return replace(self, statement=definition, own=frozenset(), within=within)


class Function(NamedTuple):
    """A name that may take the bracket after it. `call` gives None if that is a factor."""

    call: Callable[[Sequence[Node]], Term | None]
    alone: Callable[[], Term] | None = None


class Names(Protocol):
    def meaning(self, word: Word, scope: Scope) -> Term | Function:
        """That of a name which the statement itself has not bound."""


def _number(text: str, widened: bool) -> Term:
    written = Decimal(text)
    exact = fmpq(*written.as_integer_ratio())
    if not widened:
        return terms.constant(exact)._replace(plain=Rational(*written.as_integer_ratio()))
    half_unit = fmpq(10) ** int(written.as_tuple().exponent) / 2
    return terms.term(lambda *_: acb(arb(0, 1) * half_unit + exact))


def _base(node: Node) -> Node:
    return node.children[0] if node.kind == "power" else node


def _ends_bare_argument(node: Node) -> bool:
    return _base(node).kind in ("function", "operator", "integral", "antiderivative", *OPEN_ENDED)


def difference(left: Term, right: Term) -> Term:
    return terms.binary(lambda a, b, _: a - b, left, right)


class Walker:
    """Turns nodes into terms. A number among `widened` is good to half a unit of its last digit."""

    def __init__(self, names: Names, widened: Collection[Node] = ()) -> None:
        self._names, self._widened = names, widened
        self._known: dict[tuple[Node, Scope], Term] = {}

    def term(self, node: Node, scope: Scope) -> Term:
        if node.kind != "sum":
            return self._term(node, scope)
        if (found := self._known.get((node, scope))) is None:
            found = self._known[node, scope] = terms.folded(add, self._parts(node, scope))
        return found

    def _parts(self, node: Node, scope: Scope) -> list[Term]:
        return [self.term(child, scope) for child in node.children]

    def _term(self, node: Node, scope: Scope) -> Term:
        match node.kind:
            case "number":
                return _number(node.words[0].tex, node in self._widened)
            case "name":
                return self.alone(node.words[0], scope)
            case "term":
                product = self._product(list(node.children), scope)
                return terms.negative(product) if node.negative else product
            case "power" if node.children[1].kind == "mark":
                return self._raised(self.term(node.children[0], scope), node, scope)
            case "binomial":
                return terms.binary(special.binomial, *self._parts(node, scope))
            case "determinant":
                return special.determinant(self._parts(node, scope))
            case "power":
                base, exponent = self._parts(node, scope)
                if base is EULER:
                    return terms.elementary("exp", exponent)
                return terms.binary(terms.power, base, exponent)
            case "fraction":
                return terms.binary(terms.divide, *self._parts(node, scope))
            case "root":
                return terms.binary(terms.root, *self._parts(node, scope))
            case "bracket" if len(node.children) == 1:
                inside = self.term(node.children[0], scope)
                return terms.unary(terms.absolute, inside) if node.words[0].tex == "|" else inside
            case "integral" | "summation":
                return self._accumulated(node, scope)
            case "limit" | "infinity" | "product" | "antiderivative":
                return analysis.term(self, node, scope)
            case "derivative" if node.children:
                return self._derivative(node.words, partial(self.term, node.children[0]), scope)
            case "at":
                return self._evaluated(node, scope)
            case "cases":
                rows = [(self.row_conditions(row, scope), row.children[0]) for row in node.children]
                return terms.cases([(when, self.term(value, scope)) for when, value in rows])
        raise NotEvaluable(f"{node.at.text} has no value here")

    def _meaning(self, word: Word, scope: Scope) -> Term | Function:
        key = scope.key(word)
        return terms.variable(key) if key in scope.own else self._names.meaning(word, scope)

    def alone(self, word: Word, scope: Scope) -> Term:
        """A name with no arguments."""
        meaning = self._meaning(word, scope)
        if not isinstance(meaning, Function):
            return meaning
        if meaning.alone is None:
            raise NotEvaluable(f"{word.tex} needs an argument")
        return meaning.alone()

    # ---- Products, in which a function takes what follows it

    def _product(self, nodes: list[Node], scope: Scope) -> Term:
        factors: list[Term] = []
        while nodes:
            divides = nodes[0].kind == "operator" and nodes.pop(0).words[0].kind == "SLASH"
            factor = self._factor(nodes, scope)
            if divides:
                factors = [terms.binary(terms.divide, terms.folded(mul, factors), factor)]
            else:
                factors.append(factor)
        return terms.folded(mul, factors)

    def _factor(self, nodes: list[Node], scope: Scope) -> Term:
        """Takes one factor off the front of the list."""
        node = nodes.pop(0)
        if node.kind == "derivative" and not node.children and nodes:
            operand, nodes[:] = list(nodes), []
            return self._derivative(node.words, partial(self._product, operand), scope)
        value = self._call(_base(node), nodes, scope) if nodes else None
        return self.term(node, scope) if value is None else self._raised(value, node, scope)

    def _raised(self, value: Term, node: Node, scope: Scope) -> Term:
        """With the exponent of the node, if it has one: sin²x and f(x)² are squares."""
        if node.kind != "power":
            return value
        if (mark := node.children[1]).kind == "mark":
            return special.marked(mark.words[0].name, value)
        return terms.binary(terms.power, value, self.term(node.children[1], scope))

    def _call(self, head: Node, following: list[Node], scope: Scope) -> Term | None:
        bracket = _base(following[0])
        has_bracket = bracket.kind == "bracket" and bracket.words[0].tex != "|"
        value = None
        if head.kind == "function" and not has_bracket:
            argument = []
            while following and not _ends_bare_argument(following[0]):
                argument.append(following.pop(0))
            return self._function(head, [self._product(argument, scope)], scope)
        if head.kind == "function":
            value = self._function(head, self._parts(bracket, scope), scope)
        elif head.kind == "name" and has_bracket:
            meaning = self._meaning(head.words[0], scope)
            value = meaning.call(bracket.children) if isinstance(meaning, Function) else None
        return None if value is None else self._raised(value, following.pop(0), scope)

    def _function(self, head: Node, arguments: Sequence[Term], scope: Scope) -> Term:
        value = _elementary(head.words[0], arguments)
        for base in self._parts(head, scope):  # of a logarithm
            value = terms.binary(terms.divide, value, terms.elementary("log", base))
        return value

    # ---- What binds a variable

    def _accumulated(self, node: Node, scope: Scope) -> Term:
        is_integral = node.kind == "integral"
        name = scope.key(node.words[-1 if is_integral else 0])
        low, high = (self.term(end, scope) for end in node.children[:2])
        inner, inside = scope.binding(name), node.children[2:]
        if is_integral:
            inner = replace(inner, spans=(*inner.spans, (name, low, high)))
        body = self.term(inside[0], inner) if inside else terms.constant(fmpq(1))
        build = terms.integral if is_integral else terms.summation
        return build(body, name, low, high)

    def _derivative(
        self, words: Sequence[Word], operand: Callable[[Scope], Term], scope: Scope
    ) -> Term:
        orders = Counter(map(scope.key, words))
        places = {scope.key(word): self.alone(word, scope) for word in words}
        value = operand(scope.differentiating(orders, len(words)))
        for name, order in orders.items():
            value = terms.derivative(value, name, order, terms.variable(name))
        return terms.bound(value, places)

    def _evaluated(self, node: Node, scope: Scope) -> Term:
        subject, *ends = node.children
        name = scope.key(node.words[0])
        body = self.term(subject, scope.binding(name))
        low, *high = (terms.bound(body, {name: self.term(end, scope)}) for end in ends)
        return difference(high[0], low) if high else low

    # ---- Conditions

    def row_conditions(self, row: Node, scope: Scope) -> list[Condition]:
        return [c for when in row.children[1:] for c in self.conditions(when.children, scope)]

    def conditions(self, chains: Sequence[Node], scope: Scope) -> Iterator[Condition]:
        for chain in chains:
            for left, word, right in zip(
                chain.children, chain.words, chain.children[1:], strict=False
            ):
                if always_holds(left, word, right):
                    continue
                value = self.term(left, scope)
                if word.name == "in":
                    yield from self._membership(value, right, scope)
                elif word.name != "~":
                    yield Condition(difference(value, self.term(right, scope)), word.name)

    def _membership(self, value: Term, node: Node, scope: Scope) -> Iterator[Condition]:
        interval = node.lone_factor
        if interval is None or interval.kind != "bracket" or len(interval.children) != 2:
            raise NotEvaluable("a set is no interval")
        (low, high), (opener, closer) = interval.children, interval.words
        if infinite_sign(low) >= 0:
            gap = difference(value, self.term(low, scope))
            yield Condition(gap, ">=" if opener.tex == "[" else ">")
        if infinite_sign(high) <= 0:
            gap = difference(value, self.term(high, scope))
            yield Condition(gap, "<=" if closer.tex == "]" else "<")


def _elementary(word: Word, arguments: Sequence[Term]) -> Term:
    if word.name in _EXTREMES:
        return reduce(partial(terms.binary, _EXTREMES[word.name]), arguments)
    if word.name in _BASES and len(arguments) == 1:
        base = terms.constant(fmpq(_BASES[word.name]))
        return terms.binary(terms.divide, *(terms.elementary("log", x) for x in (*arguments, base)))
    if word.name in special.FUNCTIONS and len(arguments) == 1:
        return special.function(word.name, arguments[0])
    if word.name not in ELEMENTARY or len(arguments) != 1:
        raise NotEvaluable(f"{word.tex} has no value here")
    return terms.elementary(word.name, arguments[0])
