"""What a syntax tree means, as a SymPy expression."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import sympy
from sympy import Add, Dummy, Expr, Ge, Gt, Integral, Mul, Ne, S, Sum
from sympy.core.relational import Relational

from ramp_sym.notation.arithmetic import OutOfRange, apply, number, power
from ramp_sym.notation.latex import analysis, special
from ramp_sym.notation.latex.ambiguity import (
    arity,
    check_reach_of_sums,
    is_an_argument,
    is_at_a_point,
    is_mixed_number,
    mentions,
    starts_anew,
)
from ramp_sym.notation.latex.evaluation import GUESSED
from ramp_sym.notation.latex.sequences import (
    Member,
    check_is_no_member,
    holds_index,
    member_among,
    members,
)
from ramp_sym.notation.latex.syntax import OPEN_ENDED, Node
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.tree import always_holds, infinite_sign
from ramp_sym.notation.latex.vocabulary import PARTNERS
from ramp_sym.notation.latex.word import Word
from ramp_sym.proof.cases import SWITCHES, Cases
from ramp_sym.proof.functions import arbitrary, calls_in, symbol
from ramp_sym.proof.order import Relation, related
from ramp_sym.proof.summation import whole_symbols

Bound = Mapping[str, Expr]
_DEEPEST_INTEGRAL = 6
_MOST_WRITTEN_OUT = 40
_WAVES = ("sin", "cos", "tan", "cot", "sec", "csc")


@dataclass(frozen=True)
class Operator:
    """Something that needs arguments. `takes` says which brackets are arguments at all."""

    call: Callable[[list[Expr]], Expr]
    takes: Callable[[list[Expr]], bool] = lambda _: True
    alone: Expr | None = None  # its value with no arguments
    unfolded: frozenset[str] = frozenset()  # names in it that were replaced by their definitions
    is_authors: bool = False  # whether the text defines it


class Vocabulary(Protocol):
    def lookup(self, word: Word) -> Expr | Operator:
        """The meaning of a free name. Raises `Unreadable` if it has none."""


def differentiate(expr: Expr, variable: Expr, at: Node | Word) -> Expr:
    """Under an integral, a breakpoint that moves adds a term that SymPy would miss."""
    for integral in expr.atoms(Integral):
        if integral.function.has(*SWITCHES) and variable in integral.function.free_symbols:
            raise Unreadable("a derivative of an integral over cases is not supported", at.at)
    check_is_no_member(variable, expr, at)
    result = expr.diff(variable)
    if variable in whole_symbols(expr):
        raise Unreadable("a sum has no derivative in its limits", at.at)
    if result.has(sympy.sign, sympy.Heaviside):
        raise Unreadable("a derivative of |…|, max or min is not supported", at.at)
    return result


class Interpreter:
    """Reads the trees of one equation. Results are kept, so a changed copy is quick to read.

    `numbers` gives some literals a meaning other than their value. With `has_sequences`, a name
    whose subscript holds the index of a sum is a member of an arbitrary sequence.
    """

    def __init__(
        self,
        vocabulary: Vocabulary,
        numbers: Mapping[Node, Expr] | None = None,
        has_sequences: bool = False,
    ) -> None:
        self.vocabulary, self._numbers = vocabulary, numbers or {}
        self._has_sequences = has_sequences
        self.sequences: set[str] = set()  # the stems of those that it has met
        self._indices: set[Expr] = set()  # the bound variables that count
        self.provisos: dict[Relational, None] = {}  # of each division, root and logarithm
        self.differentiated: list[tuple[Expr, Expr]] = []  # each operand, and its variable
        self._known: dict[tuple[Node, tuple[tuple[str, Expr], ...]], Expr] = {}
        self._dummies: dict[tuple[tuple[str, bool], int], Dummy] = {}

    def value(self, node: Node, bound: Bound | None = None) -> Expr:
        bound = bound or {}
        key = node, tuple(bound.items())
        if key not in self._known:
            try:
                self._known[key] = self._value(node, bound)
            except OutOfRange as error:
                if "limit" in str(error):
                    raise node.at.refusal(str(error)) from None
                raise Unreadable(str(error), node.at) from None
        return self._known[key]

    def scopes(self) -> dict[Node, Bound]:
        """The variables that are bound at each node read so far."""
        return {node: dict(bound) for node, bound in self._known}

    def _binding(self, word: Word, bound: Bound, counts: bool = False) -> dict[str, Expr]:
        """A variable of its own, so that a free symbol of the same name stays another one."""
        name = word.name + "'" * word.primes
        depth = 1 + max(
            (d for (_, d), s in self._dummies.items() if s in bound.values()), default=0
        )
        if depth > _DEEPEST_INTEGRAL:
            raise word.at.refusal(f"integrals nest past the limit of {_DEEPEST_INTEGRAL}")
        variable = self._dummies.setdefault(((name, counts), depth), Dummy(name, real=True))
        self._indices |= {variable} if counts else set()
        return {name: variable}

    def _value(self, node: Node, bound: Bound) -> Expr:
        def parts() -> list[Expr]:
            return [self.value(child, bound) for child in node.children]

        match node.kind:
            case "number":
                return self._numbers.get(node, number(node.words[0].tex))
            case "sum":
                check_reach_of_sums(node, bound)
                return Add(*parts())
            case "term":
                product = self._product(list(node.children), bound)
                return -product if node.negative else product
            case "power":
                base, exponent = node.children
                if exponent.kind == "mark":
                    return special.marked(exponent.words[0].name, self.value(base, bound))
                return self._power(*parts())
            case "binomial":
                return special.binomial(*parts())
            case "determinant":
                return special.determinant(parts())
            case "reals" | "mark":
                raise Unreadable(f"{node.words[0].tex} is no number", node.at)
            case "fraction":
                above, below = parts()
                return above * self._power(below, S.NegativeOne)
            case "root":
                degree, radicand = parts()
                if degree.is_odd and radicand.is_number and radicand.is_negative:
                    return -power(-radicand, 1 / degree)
                return self._power(radicand, power(degree, S.NegativeOne))
            case "bracket":
                (inside, *others) = self._arguments(node, bound)
                if others:
                    raise Unreadable("a list in brackets follows no function", node.at)
                return sympy.Abs(inside) if node.words[0].tex == "|" else inside
            case "integral":
                return self._integral(node, bound)
            case "summation" if len(node.children) == 3:
                written_out = self._written_out(node, bound)
                return self._summation(node, bound) if written_out is None else written_out
            case "summation" | "product" | "limit" if len(node.children) < arity(node):
                raise Unreadable(OPEN_ENDED[node.kind], node.at)
            case "limit" | "infinity" | "product" | "antiderivative":
                found = analysis.value(self, node, bound)
                if node.kind in ("limit", "antiderivative"):
                    variable = node.words[0 if node.kind == "limit" else -1]
                    check_is_no_member(symbol(variable.name), found, node)
                return found
            case "at":
                return self._evaluated(node, bound)
            case "cases":
                return Cases.of(self._row(row, bound) for row in node.children)
            case "derivative" if node.children:
                (operand,) = node.children
                written = operand.children[0].children if len(operand.children) == 1 else ()
                return self._derivative(node, self.value(operand, bound), written, bound)
            case "name":
                meaning = self._name(node.words[0], bound)
                if not isinstance(meaning, Operator):
                    return meaning
                if meaning.alone is not None:  # in ∫ I dt, the t of I is the bound one
                    return meaning.alone.xreplace({symbol(n): v for n, v in bound.items()})
        what = node.words[0].tex if node.kind != "derivative" else "the derivative"
        raise Unreadable(f"{what} is a function here, and needs an argument", node.at)

    def _needs(self, relation: type[Relational], part: Expr) -> None:
        is_settled = part.is_positive or (relation is Ge and part.is_nonnegative)
        if part.free_symbols and not part.has(Dummy) and not is_settled:
            self.provisos[relation(part, 0, evaluate=False)] = None

    def _power(self, base: Expr, exponent: Expr) -> Expr:
        factor = base.as_coeff_Mul()
        if not exponent.is_integer:
            self._needs(Ge, factor[1] if factor[0] > 0 else base)
        for part in Mul.make_args(base) if exponent.is_negative else ():
            self._needs(Ne, part.base if part.is_Pow else part)
        return power(base, exponent)

    def _elementary(self, name: str, arguments: list[Expr], node: Node, bound: Bound) -> Expr:
        if len(arguments) != 1 and name not in ("Max", "Min"):
            raise Unreadable(f"{node.words[0].tex} takes one argument", node.at)
        if name.startswith("log"):
            self._needs(Gt, arguments[0])
        if name in special.DERIVED:
            return special.derived(name, arguments[0], self._power)
        if node.children:
            base = self.value(node.children[0], bound)
            self._needs(Gt, base)
            return apply("log", *arguments) * self._power(apply("log", base), S.NegativeOne)
        if name in ("log2", "log10"):
            return apply("log", *arguments) / sympy.log(int(name[3:]))
        return apply(name, *arguments)

    def _name(self, word: Word, bound: Bound) -> Expr | Operator:
        name = word.name + "'" * word.primes
        if name in bound:
            return bound[name]
        meaning = self.vocabulary.lookup(word)
        if isinstance(meaning, Operator) and (taken := meaning.unfolded & bound.keys()):
            cause = f"{word.tex} rests on {min(taken)}, which is both defined and a variable"
            raise Unreadable(cause, word.at)
        variables = {letter for letter, x in bound.items() if x.is_Dummy and x not in self._indices}
        indexed = set(re.findall("[A-Za-z]+", name.partition("_")[2])) & variables
        if indexed and not isinstance(meaning, Operator) and getattr(meaning, "name", "") == name:
            raise Unreadable("a subscript holds the variable of integration", word.at)
        return meaning

    def _arguments(self, bracket: Node, bound: Bound) -> list[Expr]:
        opener, closer = bracket.words
        if PARTNERS[opener.tex] != closer.tex:
            raise Unreadable(f"{opener.tex} is closed by {closer.tex}", closer.at)
        return [self.value(child, bound) for child in bracket.children]

    def _product(self, nodes: list[Node], bound: Bound) -> Expr:
        factors: list[Expr] = []
        operator, divided, written = "*", False, list(nodes)
        slashes = {n.words[0].tex for n in nodes if n.kind == "operator"} - {r"\cdot"}
        if len(slashes) > 1:
            raise Unreadable(r"/ beside \div is ambiguous: use brackets or \frac", nodes[0].at)
        while nodes:
            node = nodes.pop(0)
            if node.kind == "operator":
                operator = "/" if node.words[0].kind == "SLASH" else "*"
                continue
            if divided and not operator:
                raise Unreadable(r"a/bc is ambiguous: use brackets or \frac", node.at)
            if node.kind == "at" and mentions(written[: written.index(node)], node.words[0].name):
                raise Unreadable(r"put what is evaluated between \left. and \right|", node.at)
            value = self._application(node, nodes, bound)
            if not operator and node.kind == "fraction" and is_mixed_number(factors[-1], node):
                raise Unreadable("this could be a mixed number or a product", node.at)
            factors.append(self._power(value, S.NegativeOne) if operator == "/" else value)
            operator, divided = "", operator == "/"
            if node.kind in ("integral", "antiderivative") and nodes and is_an_argument(nodes[0]):
                raise Unreadable("an integral with respect to a function is not read", node.at)
            is_bare = node.kind == "integral" and len(node.children) == 2
            if is_bare and mentions(nodes, node.words[-1].name):
                raise Unreadable("put the differential after the integrand", node.at)
        return Mul(*factors)

    def _application(self, node: Node, following: list[Node], bound: Bound) -> Expr:
        """The value of a factor. A function takes its arguments from `following`."""
        if node.kind == "derivative" and not node.children and following:
            if len(following) > 2 or (len(following) == 2 and following[0].kind == "bracket"):
                raise Unreadable("put what is differentiated in brackets", node.at)
            factors = tuple(following)
            operand = self._application(following.pop(0), following, bound)
            if following:
                raise Unreadable("put what is differentiated in brackets", node.at)
            return self._derivative(node, operand, factors, bound)
        head = node.children[0] if node.kind == "power" else node
        if head.kind == "function":
            name = head.words[0].name
            meaning: Expr | Operator = Operator(
                lambda arguments: self._elementary(name, arguments, head, bound)
            )
        elif head.kind == "name":
            meaning = self._name(head.words[0], bound)
        else:
            return self.value(node, bound)
        if not isinstance(meaning, Operator) or not following:
            return self.value(node, bound)
        raised = following[0].kind == "power"
        bracket = following[0].children[0] if raised else following[0]
        if following[0].kind == "at":
            raise Unreadable(r"put what is evaluated between \left. and \right|", following[0].at)
        if bracket.kind == "bracket" and bracket.words[0].tex != "|":
            arguments = self._arguments(bracket, bound)
            if not meaning.takes(arguments):
                return self.value(node, bound)
            value, taken = meaning.call(arguments), following.pop(0)
            if bound and meaning.is_authors:  # their letters are the ones that are bound here
                value = value.xreplace({symbol(name): x for name, x in bound.items()})
            if raised and (mark := taken.children[1]).kind == "mark":
                value = special.marked(mark.words[0].name, value)
            elif raised:
                value = power(value, self.value(taken.children[1], bound))
        elif head.kind == "function":
            value = meaning.call([self._bare_argument(head, following, bound)])
        else:
            return self.value(node, bound)
        if node is head:
            return value
        exponent = self.value(node.children[1], bound)
        written = node.children[1].lone_factor  # f^{(2)} and f^{-1} are not powers
        if not (exponent.is_Integer and written and written.kind == "number"):
            raise Unreadable("this superscript on a function is ambiguous", node.children[1].at)
        return power(value, exponent)

    def _bare_argument(self, function: Node, following: list[Node], bound: Bound) -> Expr:
        """The x of ln x, and the 2ωt of sin 2ωt."""
        count = next((i for i, n in enumerate(following) if starts_anew(n)), len(following))
        taken = following[:count]
        simple = all(node.kind in ("name", "number") for node in taken)
        several = len(taken) > 1 and not (simple and function.words[0].name in _WAVES)
        divided = any(word.kind == "SLASH" for node in following[count:][:1] for word in node.words)
        if not taken or several or divided:
            raise Unreadable(
                f"put the argument of {function.words[0].tex} in brackets", function.at
            )
        del following[:count]
        return self._product(taken, bound)

    def _integral(self, node: Node, bound: Bound) -> Expr:
        low, high = (self.value(child, bound) for child in node.children[:2])
        binding = self._binding(node.words[-1], bound)
        integrand = S.One
        if len(node.children) > 2:
            integrand = self.value(node.children[2], {**bound, **binding})
        check_is_no_member(symbol(node.words[-1].name), integrand, node)
        return Integral(integrand, (*binding.values(), low, high))

    def _written_out(self, node: Node, bound: Bound) -> Expr | None:
        """A short sum term by term, if it has factorials: these need numbers to cancel."""
        if not any(n.kind == "binomial" or n.at.text == "!" for n in node.children[2].walk()):
            return None
        low, high = (self.value(end, bound) for end in node.children[:2])
        is_nested = not all(x.is_Dummy for x in bound.values())
        if is_nested or not (
            low.is_Integer and high.is_Integer and 0 <= high - low < _MOST_WRITTEN_OUT
        ):
            return None
        name = node.words[0].name
        return Add(*(self._term_at(node, {**bound, name: S(k)}) for k in range(low, high + 1)))

    def _summation(self, node: Node, bound: Bound) -> Expr:
        binding = self._binding(node.words[0], bound, counts=True)
        (index,), term = binding.values(), self._term_at(node, {**bound, **binding})
        return Sum(term, (index, *(self.value(end, bound) for end in node.children[:2])))

    def _term_at(self, node: Node, inner: Bound) -> Expr:
        """The term of a sum, at the value that `inner` gives its index."""
        index, body, needed = node.words[0].name, node.children[-1], set(self.provisos)
        for word in (part.words[0] for part in body.walk() if part.kind == "name"):
            subscript = re.findall(r"\\[A-Za-z]+|[A-Za-z]", word.tex.partition("_")[2])
            is_spelt = r"\_" in word.tex or node.words[0].tex not in subscript
            if not is_spelt and not self._follows_its_index(word, index, inner):
                raise Unreadable("a subscript holds the index of the sum", word.at)
        term = self.value(body, inner)
        if self._has_sequences:
            term = self.along(index, term, inner, node)
        if symbol(index) in term.free_symbols:
            raise Unreadable(f"a name in this sum is defined in terms of {index}", node.at)
        for proviso in self.provisos.keys() - needed:
            if any(holds_index(x.name, index) for x in proviso.free_symbols):
                del self.provisos[proviso]  # it is one on a bound variable
        return term

    def _follows_its_index(self, word: Word, index: str, bound: Bound) -> bool:
        """Whether it is a letter or a definition, and not one that a model or a mark has fixed."""
        if not self._has_sequences or "_" not in word.name or "^" in word.name:
            return False
        meaning = self._name(word, bound)
        if isinstance(meaning, Operator):
            return meaning.is_authors or not holds_index(word.name, index)
        return bool(meaning == symbol(word.name + "'" * word.primes))

    def along(self, index: str, formula: Expr, bound: Bound, at: Node | Word) -> Expr:
        """With each letter whose subscript holds the index as a member of a sequence."""
        if any(holds_index(call.stem, index) for call in calls_in(formula)):
            raise Unreadable(f"the subscript of a function holds the index {index}", at.at)
        values = {}
        for letter in (x for x in formula.free_symbols if holds_index(x.name, index)):
            member = next(members(letter.name, {*bound, index}), None)
            if (
                letter.is_Dummy
                or member is None
                or holds_index(member.stem.replace("#", ","), index)
            ):
                raise Unreadable(f"the subscript of {letter.name} is not understood", at.at)
            values[letter] = self._member(member, bound)
            self.sequences.add(member.stem)
        return formula.xreplace(values)

    def among(self, sequences: Collection[str], formula: Expr) -> Expr:
        """With c_1 as that member of c_i, for each of these sequences."""
        if not sequences:
            return formula
        found = {x: member_among(sequences, x.name) for x in formula.free_symbols}
        return formula.xreplace({x: self._member(m, {}) for x, m in found.items() if m})

    def _member(self, member: Member, bound: Bound) -> Expr:
        return arbitrary(member.stem)(*(self.value(index, bound) for index in member.nodes))

    def _derivative(self, node: Node, operand: Expr, written: Sequence[Node], bound: Bound) -> Expr:
        for word in node.words:
            variable = self._name(word, bound)
            if isinstance(variable, Operator) or not variable.is_Symbol:
                raise Unreadable(f"{word.tex} is not a variable", word.at)
            is_first = word is node.words[0]
            if is_first and variable not in operand.free_symbols and is_at_a_point(written, word):
                cause = r"a derivative at a point? Write a prime, or \left. … \right|_{x = a}"
                raise Unreadable(cause, node.at)
            if operand.is_Symbol and operand != variable and is_first:
                cause = f"{operand.name} is a symbol, not a function of {word.tex}"
                raise Unreadable(cause, node.at)
            if is_first and word.font != "partial":
                self.differentiated.append((operand, variable))
            operand = differentiate(operand, variable, node)
        return operand

    def _evaluated(self, node: Node, bound: Bound) -> Expr:
        subject, *ends = node.children
        if subject.kind not in ("bracket", "derivative", "at"):
            raise Unreadable(r"put what is evaluated between \left. and \right|", node.at)
        word = node.words[0]
        try:
            variable = self._name(word, bound)
        except Unreadable:
            variable = None
        if word.font == GUESSED and isinstance(variable, Operator):
            raise Unreadable("say which variable takes this value, as in _{t = 0}", word.at)
        if variable is None or isinstance(variable, Operator) or not variable.is_Symbol:
            binding = self._binding(word, bound)
            bound, (variable,) = {**bound, **binding}, binding.values()
        body = self.value(subject, bound)
        check_is_no_member(variable, body, node)
        low, *high = (body.xreplace({variable: self.value(end, bound)}) for end in ends)
        return high[0] - low if high else low

    def _row(self, row: Node, bound: Bound) -> tuple[Expr, tuple[Relation, ...]]:
        chains = row.children[1].children if len(row.children) > 1 else ()
        if any(word.name == "!=" for chain in chains for word in chain.words):
            raise Unreadable("≠ is not supported in these cases", row.at)
        return self.value(row.children[0], bound), self.conditions(chains, bound)

    def conditions(
        self, chains: tuple[Node, ...], bound: Bound | None = None
    ) -> tuple[Relation, ...]:
        """Inequalities, and intervals such as t ∈ [0, T]. A ≠ leaves out no open set."""
        relations = []
        for chain in chains:
            if not chain.words or any(word.name == "~" for word in chain.words):
                raise Unreadable("expected a condition here", chain.at)
            for left, word, right in zip(
                chain.children, chain.words, chain.children[1:], strict=False
            ):
                if always_holds(left, word, right):
                    continue
                value = self.value(left, bound)
                if word.name == "in":
                    relations += self._interval(value, right, bound)
                elif word.name != "!=":
                    relations.append(related(value, word.name, self.value(right, bound)))
        return tuple(relations)

    def _interval(self, value: Expr, node: Node, bound: Bound | None) -> list[Relation]:
        bracket = node.lone_factor
        is_pair = bracket is not None and bracket.kind == "bracket" and len(bracket.children) == 2
        if bracket is None or not is_pair or bracket.words[0].tex not in "([":
            raise Unreadable("expected an interval here", node.at)
        low, high = bracket.children
        opener, closer = ("<=" if word.tex in "[]" else "<" for word in bracket.words)
        lower = [] if infinite_sign(low) < 0 else [Relation(self.value(low, bound), opener, value)]
        if infinite_sign(high) > 0:
            return lower
        return [*lower, Relation(value, closer, self.value(high, bound))]
