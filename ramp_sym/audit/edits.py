"""Small changes to a printed formula that might make it right."""

from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from math import floor, log10
from typing import Any

import sympy
from sympy import Expr, Mul

from ramp_sym.audit.difference import aim, short_quotient
from ramp_sym.audit.obligations import Claim
from ramp_sym.audit.shapes import is_zero
from ramp_sym.audit.statement import Statement
from ramp_sym.audit.territory import Obligation
from ramp_sym.notation.latex.meaning import Bound
from ramp_sym.notation.latex.source import expand
from ramp_sym.notation.latex.syntax import Node, parse
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.unparse import unparse
from ramp_sym.notation.latex.vocabulary import DECORATIONS
from ramp_sym.notation.latex.word import Word
from ramp_sym.notation.names import name_tex
from ramp_sym.proof.antiderivatives import guessed_antiderivative
from ramp_sym.proof.budget import check_time
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Point, Undefined
from ramp_sym.proof.normal_form import to_expr
from ramp_sym.proof.polynomial import ZERO, Poly, Unsupported, cancelled, divide_exactly
from ramp_sym.proof.resolution import Unresolved

NO_LUCK = (Unreadable, Unresolved, Unsupported, Undefined, NotEvaluable)


@dataclass(frozen=True)
class Edit:
    """`old` becomes `new`. A reader is shown `wrong` and `right`, which lie inside them."""

    old: Node
    new: Node
    wrong: Node | None
    right: Node | None
    size: int  # roughly, the characters that change


def signed(term: Node, negative: bool, leading: bool) -> Node:
    sign = "-" if negative else "" if leading else "+"
    return replace(term, words=(Word("SIGN", term.at, sign, sign),) if sign else ())


def _sum_of(parent: Node, terms: list[Node]) -> Node:
    if terms[0].words and not terms[0].negative:
        terms = [signed(terms[0], False, True), *terms[1:]]
    return replace(parent, children=tuple(terms))


def terms_in(
    node: Node, linear: bool, functions: Container[str] = ()
) -> Iterator[tuple[Node, Node]]:
    """(sum, term) pairs; if `linear`, not those in exponents, limits, denominators or arguments."""
    inner = node.children
    if node.kind == "sum":
        yield from ((node, term) for term in inner)
    if linear and node.kind == "term":
        calls = [a.kind in ("name", "function") and a.words[0].name in functions for a in inner]
        inner = tuple(
            child for child, skip in zip(inner, [False, *calls], strict=False) if not skip
        )
    elif linear:
        inner = {"integral": inner[2:], "fraction": inner[:1], "power": ()}.get(node.kind, inner)
    for child in inner:
        yield from terms_in(child, linear, functions)


def _decorated(statement: Statement) -> dict[str, str]:
    """The spellings of names such as \\bar{x}."""
    trees = (equation.tree for equation in (statement.equation, *statement.uses))
    words = (word for tree in trees for node in tree.walk() for word in node.words)
    return {w.name: w.tex for w in words if w.tex.partition("{")[0] in DECORATIONS}


class Editor:
    """Looks for edits to the side of an equation that fails an obligation."""

    def __init__(self, claim: Claim, failure: Obligation[Any]) -> None:
        self.claim, self.failure, statement = claim, failure, claim.statement
        self.expected, self.form, _ = aim(claim.territory, failure)
        self.side = failure.row.sides[failure.side]
        if statement.is_ode or (statement.is_condition and len(failure.row.sides) == 2):
            # Either side may hold the slip.
            self.side = Node("chain", self.side.at, failure.row.sides, statement.chain.words)
        spelling = {
            w.name: w.tex for n in statement.chain.walk() for w in n.words if w.kind == "NAME"
        }
        written = (*statement.equation.context.aliases, *(claim.mark.root or "").split())
        own = {statement.meant(name): spelling.get(name, name_tex(name)) for name in written}
        own |= _decorated(statement)
        own |= {
            new.name: spelling.get(old.name, old.name) for old, new in statement.renamed.items()
        }
        self.typeset = claim.subject.typesetter(own)

    def _linear_terms(self) -> Iterator[tuple[Node, Node]]:
        return terms_in(self.side, linear=True, functions={"exp", *self.claim.subject.functions})

    def tree(self, expr: Expr) -> Node:
        """An expression as a sum in the author's letters."""
        return self._parsed(self.typeset(expr))

    def _parsed(self, tex: str) -> Node:
        tokens = expand(tex, self.side.at.file, None)
        equation = self.claim.statement.equation
        return parse(tokens, equation.names, equation.known).children[0].children[0]

    def value(self, old: Node, new: Node) -> Expr:
        check_time()
        sides = tuple(side.replaced(old, new) for side in self.failure.row.sides)
        (value,) = (v for index, v, _ in self.claim.sides(sides) if index == self.failure.side)
        return self.failure.branch.value(value)

    @cached_property
    def printed(self) -> Poly:
        return self.form(self.failure.printed)

    @cached_property
    def excess(self) -> Poly:
        return cancelled(self.printed - self.form(self.expected))

    def _weight(self, parent: Node, added: Node) -> Poly:
        """What the formula gains when a term is added to a sum."""
        longer = replace(parent, children=(*parent.children, added))
        return cancelled(self.form(self.value(parent, longer)) - self.printed)

    @cached_property
    def _shares(self) -> dict[Node, Poly]:
        """What each term adds to the formula."""
        shares = {}
        for parent, term in self._linear_terms():
            with suppress(*NO_LUCK):
                shares[term] = self._weight(parent, term)
        return shares

    def _undoes_a_term(self, gain: Poly, place: Node) -> bool:
        """Whether a change at this place would take away what a term elsewhere still adds."""
        within = {*place.walk()} if place.kind == "term" else set()
        others = (g for n, g in self._shares.items() if n not in within and place not in n.walk())
        return any(g and len(cancelled(gain + g)) <= len(gain) - len(g) for g in others)

    def rescalings(self) -> Iterator[Edit]:
        """Terms that are right but for a factor: a sign, a lost bracket, one symbol for another."""
        for parent, term in self._linear_terms():
            try:
                share = self._shares.get(term, ZERO)
                wanted = cancelled(share - self.excess)
                if not wanted and len(parent.children) > 1:
                    rest = [other for other in parent.children if other is not term]
                    yield Edit(parent, _sum_of(parent, rest), term, None, 2)
                    continue
                factor = short_quotient(wanted, share) if share and wanted else None
                if factor is None or (not factor.is_number and self._undoes_a_term(wanted, term)):
                    continue
                yield self._rescaled(parent, term, factor)
            except NO_LUCK:
                continue

    def _rescaled(self, parent: Node, term: Node, factor: Expr) -> Edit:
        leading, nodes = term is parent.children[0], term.children
        if factor == -1:
            flipped = signed(term, not term.negative, leading)
            return Edit(term, flipped, term, flipped, 1)
        interpreter = self.claim.statement.interpreter
        scope = interpreter.scopes()[term]
        for index, node in enumerate(nodes):
            spare = node.kind in ("bracket", "number", "fraction") and len(nodes) > 1
            if spare and sympy.expand(interpreter.value(node, scope) * factor) == 1:
                shorter = replace(term, children=_without(nodes, index))
                return Edit(term, shorter, term, shorter, 2)
        # Only the short factors in front are set anew.
        count = next((i for i, n in enumerate(nodes) if self._stays(n)), len(nodes))
        count -= count > 0 and nodes[count - 1].kind == "operator"
        head = interpreter.value(Node("term", term.at, nodes[:count]), scope) * factor
        head = _with_one_exponential(self.claim.subject.finished(head))
        negative = head.could_extract_minus_sign() and not head.is_Add
        front = self._factors(-head if negative else head, nodes[count:])
        new = signed(
            replace(term, children=front + nodes[count:]), term.negative != negative, leading
        )
        size = (
            3
            + abs(len(unparse(new)) - len(unparse(term)))
            + 20 * (head.count_ops() > 2 * count + 3)
        )
        return Edit(term, new, term, new, size)

    def _stays(self, node: Node) -> bool:
        """Integrals, long brackets and defined names stay as they were typed."""
        statement, inside = self.claim.statement, list(node.walk())
        manuscript = statement.reader.manuscript
        own = manuscript.every_definition if statement.any_letter else manuscript.definitions
        defined = {*own, *self.claim.subject.derived}
        return len(inside) > 24 or any(
            n.kind in ("integral", "cases")
            or (n.kind == "name" and statement.meant(n.words[0].name) in defined)
            for n in inside
        )

    def _factors(self, expr: Expr, rest: tuple[Node, ...]) -> tuple[Node, ...]:
        if expr == 1 and rest:
            return ()
        tree = self.tree(expr)
        if not expr.is_Add:
            return tree.children[0].children
        return (self.bracketed(tree),)

    @staticmethod
    def bracketed(tree: Node) -> Node:
        ends = tuple(Word(kind, tree.at, tex) for kind, tex in (("OPEN", "("), ("CLOSE", ")")))
        return Node("bracket", tree.at, (tree,), ends)

    def additions(self) -> Iterator[Edit]:
        """Terms that are missing from a sum."""
        x = self.claim.variable_of_integration  # if there is one, it is slopes that are compared
        one = self.tree(sympy.S.One if x is None else x).children[0]
        for parent in dict.fromkeys(parent for parent, _ in self._linear_terms()):
            try:
                weight = self._weight(parent, one)
                missing = divide_exactly(-self.excess, weight, most_terms=4) if weight else None
                if missing and not self._undoes_a_term(-self.excess, parent):
                    gain = to_expr(missing) if x is None else guessed_antiderivative(missing, x)
                    terms = [
                        signed(n, n.negative, False)
                        for n in self.tree(_with_one_exponential(gain)).children
                    ]
                    new = replace(parent, children=(*parent.children, *terms))
                    wrong, added = None, terms[0] if len(terms) == 1 else new
                    if is_zero(parent):
                        wrong, new = parent, (added := _sum_of(parent, terms))
                    yield Edit(parent, new, wrong, added, 6 + sum(len(unparse(n)) for n in terms))
            except NO_LUCK:
                continue

    @property
    def _is_long(self) -> bool:
        """Whether the right number is too long to be given exactly."""
        with suppress(Unsupported):
            return len(str(to_expr(self.form(self.expected)))) > 12
        return True

    def rounded(self) -> Iterator[Edit]:
        """For a lone number, the right one to as many places, and to three digits at least."""
        factors = self.side.children[0].children if len(self.side.children) == 1 else ()
        if [node.kind for node in factors] != ["number"] or self.expected.is_Integer:
            return
        with suppress(*NO_LUCK):
            if not self.expected.free_symbols and (value := Evaluator(Point({}))(self.expected)):
                shown = len(factors[0].words[0].tex.partition(".")[2])
                places = max(shown, 2 - floor(log10(abs(value))))
                if self._is_long:
                    new = self._parsed(f"{value:.{places}f}")
                    yield Edit(self.side, new, self.side, new, 1)

    def swaps(self) -> Iterator[Edit]:
        """One symbol, sign, prime or limit changed."""
        statement = self.claim.statement
        scopes = statement.interpreter.scopes()
        for node in self.side.walk():
            inner = node.children[-1] if node.kind in ("power", "bracket") else None
            if inner in scopes and inner and len(list(inner.walk())) < 16:
                for argument in self._arguments(scopes[inner]):
                    other = self.tree(argument)
                    yield Edit(inner, other, inner, other, 4)
        for parent, term in terms_in(self.side, linear=False):
            flipped = signed(term, not term.negative, term is parent.children[0])
            yield Edit(term, flipped, term, flipped, 1)
            for index, node in enumerate(term.children):
                for other in self._alternatives(node, scopes.get(term, {})):
                    yield Edit(node, other, node, other, 2)
                if len(term.children) > 1:
                    shorter = replace(term, children=_without(term.children, index))
                    yield Edit(term, shorter, term, shorter, 3)

    def _arguments(self, scope: Bound) -> list[Expr]:
        """The exponents and arguments of the right formula, in the variables bound here."""
        bound = {limit[0] for i in self.expected.atoms(sympy.Integral) for limit in i.limits}
        options = set()
        for argument in (call.args[0] for call in self.expected.atoms(sympy.Function)):
            if not (variables := argument.free_symbols & bound):
                options.add(argument)
            options |= {argument.xreplace({v: w}) for v in variables for w in scope.values()}
        return sorted(
            (o for o in options if not o.free_symbols & (bound - {*scope.values()})), key=str
        )

    def _alternatives(self, node: Node, scope: Bound) -> Iterator[Node]:
        if node.kind == "integral":
            yield replace(node, children=(*node.children[1::-1], *node.children[2:]))
        if node.kind not in ("name", "number"):
            return
        word = node.words[0]
        meant = self.claim.statement.meant(word.name)
        subject = self.claim.subject
        if meant in subject.functions - subject.derived:
            for primes in {word.primes + 1, abs(word.primes - 1)}:
                yield replace(node, words=(replace(word, primes=primes),))
            return
        if self.claim.statement.is_identity:
            names, is_time = self.failure.expected.free_symbols, True
        else:
            is_name = node.kind == "name" and meant not in scope
            names, is_time = subject.mistakable(meant if is_name else None)
        options = [*names, *scope.values(), 0, 1, 2] if is_time else names
        for option in sorted(map(sympy.S, options), key=str):
            yield self.tree(option).children[0].children[0]

    def mending(self, edits: Iterable[Edit], point: Point) -> Iterator[Edit]:
        """Those of the edits that give the right value at this point."""
        evaluator = Evaluator(point)

        def evaluate(expr: Expr) -> Any:
            return evaluator(self.failure.branch.concrete(expr))

        for edit in edits:
            try:
                target = evaluate(self.expected)
                miss = abs(evaluate(self.failure.printed) - target)
                if abs(evaluate(self.value(edit.old, edit.new)) - target) < 1e-4 * miss:
                    yield edit
            except NO_LUCK:
                continue


def _without(nodes: tuple[Node, ...], index: int) -> tuple[Node, ...]:
    """The factors without one, and without a · that it would leave dangling."""
    kept = [*nodes[:index], *nodes[index + 1 :]]
    for place in (index - 1, index):
        if (
            0 <= place < len(kept)
            and kept[place].kind == "operator"
            and kept[place].words[0].kind == "TIMES"
        ):
            del kept[place]
            break
    return tuple(kept)


def _with_one_exponential(expr: Expr) -> Expr:
    """One exponential for a product of them, with a common rate outside its bracket."""
    factors = Mul.make_args(expr)
    growth = [factor.exp for factor in factors if isinstance(factor, sympy.exp)]
    exponent = sympy.factor_terms(sympy.expand(sum(growth)))
    return Mul(*(f for f in factors if not isinstance(f, sympy.exp)), sympy.exp(exponent))
