"""The values of names. The statement says only what each name is."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from operator import add, mul

from flint import acb
from sympy import Dummy, Expr, Symbol

from ramp_sym.audit.left_side import lone_name
from ramp_sym.audit.opinion import terms
from ramp_sym.audit.opinion.place import Place
from ramp_sym.audit.opinion.terms import Condition, Term
from ramp_sym.audit.opinion.walker import EULER, Function, Scope, Walker, difference
from ramp_sym.audit.senses import Constant, Defined, FreeFunction, Letter, Modelled, Sense
from ramp_sym.audit.statement import Statement
from ramp_sym.model.model import t
from ramp_sym.notation.latex.sequences import member_among
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.word import Word
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.functions import Arbitrary, arbitrary, symbol
from ramp_sym.proof.unevaluated import CUTOFF

_PI = terms.term(lambda *_: acb.pi())
_SIMPLE = Dummy()
_COMPOUND = _SIMPLE + 1


def _slots(count: int) -> list[Symbol]:
    return [symbol(f"#argument{place}") for place in range(count)]


class Reading:
    """The values of a statement's nodes at one place.

    `as_meant` renames letters as the left side asks. In an ODE, `tangent` has the level and its
    derivative at t. `widened` numbers count as rounded.
    """

    def __init__(
        self,
        statement: Statement,
        place: Place,
        as_meant: Callable[[Expr], Expr] = lambda formula: formula,
        tangent: tuple[Expr, Expr] | None = None,
        widened: Collection[Node] = (),
    ) -> None:
        self._statement, self._place, self._as_meant = statement, place, as_meant
        self._tangent = tangent
        self._walker, self._scope = Walker(self, widened), Scope(statement)

    def term(self, node: Node) -> Term:
        return self._walker.term(node, self._scope)

    def cut_off(self, node: Node) -> Term:
        """With the point's finite end for ∞."""
        body = self._walker.term(node, self._scope.binding(CUTOFF.name))
        return terms.bound(body, {CUTOFF.name: self._place.fixed(CUTOFF)})

    def slope(self, node: Node, x: Symbol) -> Term:
        body = self._walker.term(node, self._scope.differentiating([x.name], 1))
        return terms.derivative(body, x.name, 1, self._letter(x, self._scope))

    def conditions(self, chains: Iterable[Node]) -> list[Condition]:
        return self._conditions(chains, self._scope)

    def _conditions(self, chains: Iterable[Node], scope: Scope) -> list[Condition]:
        """Without a level's boundary condition, which says nothing of the point."""
        is_level = scope.statement.role.level is not None
        kept = [chain for chain in chains if not (is_level and _gives_a_value(chain))]
        return list(self._walker.conditions(kept, scope))

    # ---- By kind of name

    def meaning(self, word: Word, scope: Scope) -> Term | Function:
        sense = self._sense(word, scope)
        is_number = isinstance(sense, Letter) or (
            isinstance(sense, Defined) and not sense.statement.formals
        )
        if is_number and scope.key(word) in scope.bound:
            return terms.variable(scope.key(word))
        match sense:
            case Letter(letter):
                return self._letter(letter, scope)
            case Constant(name):
                return EULER if name == "e" else _PI
            case FreeFunction(stem):
                return Function(partial(self._free_call, arbitrary(stem, word.primes), scope))
            case Defined():
                alone = partial(self._defined, sense, word.primes, scope, None)
                return Function(partial(self._defined_call, sense, word.primes, scope), alone)
            case Modelled(Expr() as formula):
                return self._modelled(formula, scope)
            case Modelled(operator):
                call = partial(self._modelled_call, sense, scope)
                if operator.alone is None:
                    return Function(call)
                return Function(call, partial(self._modelled, operator.alone, scope))

    def _sense(self, word: Word, scope: Scope) -> Sense:
        """A letter that was free in a definition means what it does by the time of the claim."""
        source, claim = scope.statement, self._statement
        sense = source.sense(word)
        if source is claim or not isinstance(sense, Letter | FreeFunction):
            return sense
        if word.name in claim.equation.context.given.values and word.name not in source.formals:
            return claim.sense(word)
        latest = claim.names.last_defining(word)
        if latest is None or latest.index <= source.equation.index or word.name in source.formals:
            return sense
        later = claim.sense(word)
        is_open = any(latest is statement.equation for statement in scope.within)
        return later if isinstance(later, Defined) and not is_open else sense

    def _letter(self, letter: Symbol, scope: Scope) -> Term:
        if letter.name in scope.bound:
            return terms.variable(letter.name)
        if member := member_among(self._statement.sequences, letter.name, scope.bound):
            return self._free_call(arbitrary(member.stem), scope, member.nodes)
        return self._place.fixed(self._as_meant(self._statement.renamed.get(letter, letter)))

    def _arguments(self, nodes: Sequence[Node], scope: Scope) -> list[Term]:
        return [self._walker.term(node, scope) for node in nodes]

    def _free_call(self, function: type[Arbitrary], scope: Scope, nodes: Sequence[Node]) -> Term:
        slots = _slots(len(nodes))
        moved = dict(zip(slots, self._arguments(nodes, scope), strict=True))
        return self._place.varying(function(*slots), moved)

    # ---- What the model defines

    def _modelled(self, formula: Expr, scope: Scope, arguments: Sequence[Term] = ()) -> Term:
        statement = self._statement
        if formula.is_Symbol:
            return self._letter(formula, scope)
        slots = dict(zip(_slots(len(arguments)), arguments, strict=True))
        moved = {x: terms.variable(x.name) for x in free_symbols(formula) if x.name in scope.bound}
        moved |= {x: value for x, value in slots.items() if x in free_symbols(formula)}
        is_level = isinstance(formula, Arbitrary) and formula.stem == statement.role.level
        if self._tangent and is_level:
            level, slope = map(self._place.fixed, self._tangent)
            step = difference(self._place.varying(formula.args[0], moved), self._place.fixed(t))
            line = terms.folded(add, [level, terms.folded(mul, [slope, step])])
            return (line, slope)[formula.order] if formula.order < 2 else terms.constant(acb(0))
        formula = statement.subject.finished(formula if moved else self._as_meant(formula))
        return self._place.modelled(formula, moved, scope)

    def _modelled_call(self, sense: Modelled, scope: Scope, nodes: Sequence[Node]) -> Term | None:
        operator = sense.meaning
        if not operator.takes([self._as_symbol(node, scope) for node in nodes]):
            return None
        formula = operator.call([*_slots(len(nodes))])
        is_used = not free_symbols(formula).isdisjoint(_slots(len(nodes)))
        return self._modelled(formula, scope, self._arguments(nodes, scope) if is_used else ())

    def _as_symbol(self, node: Node, scope: Scope) -> Expr:
        """The letter that an argument is; else a stand-in that is as simple or as compound."""
        if (word := lone_name(node)) is None:
            is_number = node.lone_factor and node.lone_factor.kind == "number"
            return _SIMPLE if is_number else _COMPOUND
        if scope.key(word) not in scope.own:
            match scope.statement.sense(word):
                case Letter(letter) | Modelled(Symbol() as letter):
                    return letter
                case Defined():
                    return _SIMPLE
        return symbol(scope.key(word))

    # ---- What the manuscript defines

    def _defined_call(
        self, defined: Defined, primes: int, scope: Scope, nodes: Sequence[Node]
    ) -> Term | None:
        if defined.statement.formals:
            return self._defined(defined, primes, scope, self._arguments(nodes, scope))
        listed = {self._as_symbol(node, scope) for node in nodes}
        if not listed <= scope.statement.subject.decisions:
            return None
        names = {x.name for x in listed}
        rests_on = self._defined(defined, primes, scope.binding(*names), None).variables
        return self._defined(defined, primes, scope, None) if names <= rests_on else None

    def _defined(
        self, defined: Defined, primes: int, scope: Scope, arguments: Sequence[Term] | None
    ) -> Term:
        source = defined.statement
        formals = list(source.formals.values())
        given = arguments or [self._letter(x, scope) for x in formals]
        values = {
            x.name: argument
            for x, argument in zip(formals, given, strict=True)
            # A letter in its own place leaves the body at the point, where much is known already.
            if x.is_Dummy or argument is not self._letter(x, scope)
        }
        if defined.index is not None:
            values[source.defining.index_name] = self._walker.term(defined.index, scope)
        inner = scope.binding(*values)
        if primes:
            name, place = formals[0].name, self._letter(formals[0], inner)
            body = self._by_ranges(inner.differentiating([name], primes).entering(source))
            body = terms.derivative(body, name, primes, place)
        else:
            body = self._by_ranges(inner.entering(source))
        return terms.bound(body, values) if values else body

    def _by_ranges(self, scope: Scope) -> Term:
        """Outside its stated range, a definition gives way to the one before, if there is any."""
        source = scope.statement
        body = self._walker.term(source.defining.body, scope)
        if source.defining.before is None and not source.any_letter:
            return body
        marked = source.assumed if source.any_letter or not source.mark else source.mark.when
        conditions = self._conditions(source.trailing, scope) + [
            Condition(difference(self._in_mark(low, scope), self._in_mark(high, scope)), relation)
            for low, relation, high in marked
        ]
        rows: list[tuple[Sequence[Condition], Term]] = [(conditions, body)]
        arguments = [self._letter(x, scope) for x in source.formals.values()]
        match source.defining.before:
            case Defined() as before:
                rows.append(((), self._defined(before, 0, scope, arguments)))
            case Modelled(operator):
                formula = operator.call([*_slots(len(arguments))])
                rows.append(((), self._modelled(formula, scope, arguments)))
        return terms.cases(rows) if conditions else body

    def _in_mark(self, formula: Expr, scope: Scope) -> Term:
        subject = scope.statement.subject
        return self._modelled(
            formula if scope.statement.any_letter else subject.opened(formula), scope
        )


def _gives_a_value(chain: Node) -> bool:
    """As I(T) = 0 does."""
    is_equation = all(word.name == "=" for word in chain.words)
    return is_equation and any(node.kind == "bracket" for node in chain.walk())
