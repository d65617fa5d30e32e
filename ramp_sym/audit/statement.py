"""An equation as a claim: which parts are formulas, which are conditions, and what names mean."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import sympy
from sympy import Dummy, Expr, Lambda, S

from ramp_sym.audit.manuscript import Equation, Manuscript
from ramp_sym.audit.marks import IDENTITY, Mark
from ramp_sym.errors import nearest
from ramp_sym.notation.latex.meaning import Interpreter, Operator, differentiate
from ramp_sym.notation.latex.syntax import Node
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.word import Word
from ramp_sym.notation.names import name_tex
from ramp_sym.paper.derivation import Derivation
from ramp_sym.paper.symbols import I, t, t1
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.functions import arbitrary, symbol
from ramp_sym.proof.order import Relation

_LONGEST_CHAIN_OF_NAMES = 25


class BrokenDefinition(Unreadable):
    """The equation is readable, but uses a name whose definition is not."""


@dataclass(frozen=True)
class Definition:
    formals: tuple[Expr, ...]
    body: Expr
    uses: tuple[Equation, ...] = ()

    def operator(self, word: Word) -> Expr | Operator:
        formals, body = self.formals, self.body
        if word.primes and len(formals) != 1:
            raise Unreadable(f"{word.tex} is not a function of one variable", word.at)
        for _ in range(word.primes):
            body = differentiate(body, formals[0], word)
        if not formals:
            # C_{A2,2} may be written with its (t_1); before any other bracket it is a factor.
            return Operator(lambda _: body, lambda given: given == [t1] and body.has(t1), body)

        def call(arguments: list[Expr]) -> Expr:
            if len(arguments) != len(formals):
                raise Unreadable(f"{word.tex} takes {len(formals)} argument(s)", word.at)
            changed = {old: new for old, new in zip(formals, arguments, strict=True) if old != new}
            return _fresh(body).xreplace(changed) if changed else body

        return Operator(call, alone=None if any(f.is_Dummy for f in formals) else body)


def _fresh(body: Expr) -> Expr:
    """Rename bound variables, so that g(g(x)) and ∫ I(x) dx cannot capture one."""
    bound = {limit[0] for integral in body.atoms(sympy.Integral) for limit in integral.limits}
    return body.xreplace({v: Dummy(v.name, real=True) for v in bound if v not in body.free_symbols})


@dataclass
class Reader:
    """Reads the equations of one manuscript against one model."""

    manuscript: Manuscript
    derivation: Derivation
    _definitions: dict[tuple[Equation, bool], Definition | Unreadable] = field(default_factory=dict)
    _open: list[Equation] = field(default_factory=list)

    def definition(self, equation: Equation, word: Word, any_letter: bool) -> Definition:
        """With `any_letter`, as for an identity, an unmarked equation needs no model."""
        key = equation, any_letter and equation.mark is None
        if equation in self._open or len(self._open) > _LONGEST_CHAIN_OF_NAMES:
            raise Unreadable(f"{word.tex} is defined in terms of itself, or too deeply", word.at)
        if key not in self._definitions:
            self._open.append(equation)
            try:
                self._definitions[key] = Statement(self, equation, equation.mark, key[1]).definition
            except Unreadable as error:
                self._definitions[key] = error
            finally:
                self._open.pop()
        found = self._definitions[key]
        if isinstance(found, Unreadable):
            cause = f"{word.tex} comes from ({equation.tag}), which cannot be read: {found.cause}"
            raise BrokenDefinition(cause, word.at)
        return found


class Statement:
    """One equation, read under a mark. Raises `Unreadable`."""

    def __init__(
        self, reader: Reader, equation: Equation, mark: Mark | None, any_letter: bool = False
    ) -> None:
        self.reader, self.equation, self.mark = reader, equation, mark
        self.quantity = mark.quantity if mark else ""
        self._any_letter = any_letter or self.quantity == IDENTITY
        self.uses: dict[Equation, None] = {}  # the definitions that it rests on, in order
        self.interpreter = Interpreter(self)
        self.chain, *self.trailing = equation.tree.children
        self._formals: dict[str, Expr] = {}
        if self.quantity != IDENTITY and equation.heading:
            for name in equation.heading.formals or ():
                known = self.meant(name) in reader.manuscript.known
                self._formals[name] = symbol(self.meant(name)) if known else Dummy(name, real=True)

    def meant(self, name: str) -> str:
        if self.mark and name == self.mark.root:
            return "t1"
        return self.equation.context.aliases.get(name, name)

    @property
    def is_ode(self) -> bool:
        return self.quantity.endswith("_ode")

    @cached_property
    def unknown_function(self) -> str | None:
        """In an ODE, the author's name for the inventory level: the one that is differentiated."""
        for node in self.chain.walk() if self.is_ode else ():
            names = (
                [n for n in node.walk() if n.kind == "name"] if node.kind == "derivative" else []
            )
            if names or (node.kind == "name" and node.words[0].primes):
                return (names or [node])[0].words[0].name
        return "I" if self.is_ode else None

    @cached_property
    def has_label(self) -> bool:
        """Whether the left side only names the formula: TC(t_1), TC'(t_1) or dTC/dt_1."""
        if self.quantity == IDENTITY or self.is_ode or len(self.chain.children) < 2:
            return False
        return self.equation.heading is not None or _is_derivative_of_name(self.chain.children[0])

    @cached_property
    def formulas(self) -> tuple[Node, ...]:
        """The sides of the equation, without its label and without a trailing `= 0` or `> 0`."""
        sides, signs = list(self.chain.children), list(self.chain.words)
        last = sides[-1].lone_factor
        zero = last is not None and last.kind == "number" and not float(last.words[0].tex)
        condition = self.quantity in ("slope", "curvature") or not (
            self.has_label or self.is_ode or self.quantity == IDENTITY
        )
        if (
            zero
            and signs
            and (len(sides) > 2 or condition)
            and not (self.is_ode and len(sides) == 2)
        ):
            del sides[-1], signs[-1]
        for sign in signs:
            if sign.name not in ("=", "~"):
                raise Unreadable("an inequality between formulas is not checked", sign.at)
        if len(sides) - self.has_label < (2 if self.quantity == IDENTITY or self.is_ode else 1):
            raise Unreadable("there is no formula to compare", self.chain.at)
        return tuple(sides[self.has_label :])

    @property
    def is_approximate(self) -> bool:
        return any(word.name == "~" for word in self.chain.words)

    @cached_property
    def _renamed(self) -> dict[Expr, Expr]:
        """An author may write I(s) for I(t), or TC(x) for TC(t_1)."""
        formals = list(self._formals.values())
        if len(formals) != 1 or not formals[0].is_Dummy or not self.mark:
            return {}
        return {formals[0]: t if self.quantity in ("demand", "inventory") else t1}

    def value(self, node: Node) -> Expr:
        return self.interpreter.value(node).xreplace(self._renamed)

    def conditions_in(self, chains: tuple[Node, ...]) -> tuple[Relation, ...]:
        return tuple(r.replace(self._renamed) for r in self.interpreter.conditions(chains))

    @cached_property
    def conditions(self) -> tuple[Relation, ...]:
        """What follows the formula. A boundary condition there must be the model's."""
        relations = []
        for chain in self.trailing:
            for relation in self.conditions_in((chain,)):
                low, sign, high = relation
                if self.is_ode and relation == (I(t1), "=", S.Zero):
                    continue
                if sign == "=" and not (
                    self.quantity != IDENTITY and low.is_Symbol and high.is_Atom
                ):
                    cause = "a second equation here is not checked: display it on its own"
                    raise Unreadable(cause, chain.at)
                relations.append(relation)
        return tuple(relations)

    @property
    def definition(self) -> Definition:
        body = self.interpreter.value(self.formulas[-1])
        formals = tuple(self._formals.values())
        ranges = (*self.conditions, *(self.mark.when if self.mark else ()))
        if formals == (t,) and any(t in (r.low, r.high) for r in ranges):
            # One piece of I(t): elsewhere the name keeps the meaning that it had.
            assert self.equation.heading is not None
            word = Word(
                "NAME", self.chain.at, self.equation.heading.name, self.equation.heading.name
            )
            before = self._earlier(word) or self._from_model(self.meant(word.name), word)
            if before is not None and len(before.formals) == 1:
                other = before.body.xreplace({before.formals[0]: t})
                body = Cases.of([(body, ranges), (other, ())])
        return Definition(formals, body, tuple(self.uses))

    def _use(self, equation: Equation, word: Word) -> Definition:
        definition = self.reader.definition(equation, word, self._any_letter)
        self.uses |= dict.fromkeys((equation, *definition.uses))
        return definition

    def _defining(self, word: Word) -> list[Equation]:
        return self.reader.manuscript.definitions.get(self.meant(word.name), [])

    def _earlier(self, word: Word) -> Definition | None:
        earlier = [e for e in self._defining(word) if e.index < self.equation.index]
        return self._use(earlier[-1], word) if earlier else None

    def _from_model(self, name: str, word: Word) -> Definition | None:
        functions: Mapping[str, Lambda] = self.reader.derivation.functions
        if name == "S":
            return Definition((), functions["I"].expr.xreplace({t: S.Zero}))
        if name in functions and (
            word.font != "italic" or name not in self.reader.manuscript.known
        ):
            return Definition(
                (t,), _fresh(functions[name].expr).xreplace({functions[name].variables[0]: t})
            )
        return None

    def lookup(self, word: Word) -> Expr | Operator:
        name, known = self.meant(word.name), self.reader.manuscript.known
        plain = not word.primes
        if word.name == self.unknown_function:
            level = arbitrary("I", word.primes)
            return Operator(lambda arguments: _one(level, arguments, word), alone=level(t))
        if word.name in self._formals and plain:
            return self._formals[word.name]
        if name in ("e", "pi") and plain and word.font != "italic":
            return sympy.E if name == "e" else sympy.pi
        if self._any_letter:
            return self._in_identity(name, word)
        model = self.reader.derivation.model
        rate_varies = t in model.deterioration.free_symbols and symbol(name) not in model.symbols
        if name in known and plain and not (name == "theta" and rate_varies):
            if name in ("D", "I") and word.font != "italic":
                function = self._earlier(word) or self._from_model(name, word)
                assert function is not None
                meaning = function.operator(word)
                assert isinstance(meaning, Operator)
                return Operator(meaning.call, alone=symbol(name))
            return symbol(name)
        later = [e for e in self._defining(word) if e.index > self.equation.index]
        definition = self._earlier(word) or self._from_model(name, word)
        definition = definition or (self._use(later[0], word) if later else None)
        if definition is None:
            raise Unreadable(self._unknown(word), word.at)
        meaning = definition.operator(word)
        if name in ("f", "beta") and isinstance(meaning, Operator):
            return Operator(meaning.call)
        return meaning

    def _in_identity(self, name: str, word: Word) -> Expr | Operator:
        if definition := self._earlier(word):
            return definition.operator(word)
        if name not in self.equation.context.functions:
            return _primed(name, word) if word.primes else symbol(name)
        function = arbitrary(name, word.primes)
        return Operator(
            lambda given: _one(function, given, word) if word.primes else function(*given)
        )

    def _unknown(self, word: Word) -> str:
        manuscript = self.reader.manuscript
        options = sorted(
            {*manuscript.known, *manuscript.definitions, *self.equation.context.aliases}
        )
        by_tex = {name_tex(name).replace(r"\mathit", ""): name for name in options}
        best = nearest(word.name, options) or by_tex.get(nearest(word.tex, by_tex, 0.0) or "", "")
        written = word.tex + "'" * word.primes
        return f"unknown symbol {written}; the nearest known one is {name_tex(best)} ({best})"


def _primed(name: str, word: Word) -> Operator:
    """u' is a symbol, but u'(x) can only be meant as a derivative."""

    def refuse(_: list[Expr]) -> Expr:
        raise Unreadable(f"declare {word.tex} first: % ramp-sym: functions {name}", word.at)

    return Operator(refuse, alone=symbol(name + "'" * word.primes))


def _one(function: type, arguments: list[Expr], word: Word) -> Expr:
    if len(arguments) != 1:
        raise Unreadable(f"{word.tex} takes one argument", word.at)
    return function(*arguments)


def _is_name(factors: tuple[Node, ...]) -> bool:
    letters = factors[:-1] if factors and factors[-1].kind == "bracket" else factors
    return bool(letters) and all(node.kind == "name" for node in letters)


def _is_derivative_of_name(side: Node) -> bool:
    if len(side.children) != 1 or side.children[0].negative:
        return False
    first, *rest = factors = side.children[0].children
    if first.kind == "at" and not rest:
        first = first.children[0]
        if first.kind == "bracket":
            return _is_derivative_of_name(first.children[0])
    if first.kind == "derivative" and not first.children:
        return _is_name(tuple(rest))
    if first.kind == "derivative":
        terms = first.children[0].children
        return (
            len(terms) == 1
            and _is_name(terms[0].children)
            and len(rest) <= 1
            and all(n.kind == "bracket" for n in rest)
        )
    primed = [node.words[0] for node in factors if node.kind == "name" and node.words[0].primes]
    return _is_name(factors) and any(word.name not in ("f", "beta") for word in primed)
