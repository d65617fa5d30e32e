"""A model's definitions for one choice of alternatives, with its levels solved."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise

from sympy import Dummy, Expr, Integral, Lambda, Max, Min, S, Sum, Symbol

from ramp_sym.errors import InputError, located
from ramp_sym.model.levels import SolvedLevel, solve_level
from ramp_sym.model.limits import names_in
from ramp_sym.model.model import Choices, Condition, Definition, Model, Option, t
from ramp_sym.notation.arithmetic import OutOfRange, rebuilt
from ramp_sym.notation.formula_text import formula_text as text
from ramp_sym.proof.calculus import differentiate, free_symbols, substitute, unused_variable
from ramp_sym.proof.cases import has_switch
from ramp_sym.proof.functions import Arbitrary, arbitrary, calls_in, symbol
from ramp_sym.proof.integrals import constants_outside
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation

RATE_INTEGRAL = "#rate"  # the start of the names of functions that stand for ∫ of a rate


def stays_open(option: Option, model: Model) -> bool:
    """Whether the option's names can stay as symbols, so that one derivation serves it all."""
    parameters = {parameter.name for parameter in model.parameters if parameter not in model.ends}
    definitions = (d for alternative in option.alternatives for d in alternative.definitions)
    return all(
        not d.variables and names_in(d.body) <= parameters and _is_elementary(d.body)
        for d in definitions
    )


def _is_elementary(expr: Expr) -> bool:
    return not has_switch(expr) and not expr.has(Integral, Sum)


@lru_cache(maxsize=1024)
def _extreme(kind: Callable[..., Expr], *parts: Expr) -> Expr:
    """SymPy takes a millisecond to compare two parts, and does not remember the outcome."""
    return kind(*parts)


def _checked(expr: Expr, parts: Sequence[Expr]) -> Expr:
    if isinstance(expr, Min | Max):
        return _extreme(expr.func, *parts)
    try:
        return rebuilt(expr, parts)
    except OutOfRange as error:
        raise InputError(str(error)) from None


class Unfolding:
    """Puts functions and levels into formulas. Named numbers stay as symbols.

    A function of time and parameters alone stays too, as a placeholder: the work then does not
    depend on its form, and can take it out as a factor.
    """

    def __init__(self, model: Model, choices: Choices, signs: Facts) -> None:
        self.model, self._signs = model, signs
        chosen = (d for _, a in model.alternatives(choices) for d in a.definitions)
        definitions = {d.name: d for d in (*model.definitions, *chosen)}
        self.numbers = {symbol(d.name): d for d in definitions.values() if not d.variables}
        self._functions = {d.name: d for d in definitions.values() if d.variables}
        self._levels = {level.name: level for level in model.levels}
        self._reserved = frozenset({t, *map(symbol, model.names)})
        self._moving = {*model.ends, *(v.symbol for v in (*model.decisions, *model.unknowns))}
        self.variable = unused_variable(self._reserved)
        self.constants: list[Symbol] = []  # of integration, which no `given` states outright
        self.placeholders: dict[str, Lambda] = {}
        self.origins: dict[Expr, Expr] = {}  # each integral of a rate, where it starts
        self._solved: dict[str, SolvedLevel] = {}
        self._unfolded: dict[Expr, Expr] = {}
        self._plain: dict[Expr, Expr | None] = {}
        self._rate_names: dict[tuple[Expr, Expr], str] = {}
        for name, variables, formula, place, _ in self._functions.values():
            with located(place=place):
                body = self.plain(formula)
            if len(variables) > 1 or body is None or not self._is_fixed(body):
                continue
            if name in model.functions or variables[0] in free_symbols(body):
                self.placeholders[name] = Lambda(variables, body)

    def put(self, expr: Expr, values: Mapping[Symbol, Expr]) -> Expr:
        return substitute(expr, values, self._reserved, _checked)

    def place_of(self, formula: Expr) -> str:
        """Where the file states a named number or the objective."""
        if formula in self.numbers:
            return self.numbers[formula].place
        return "[model]" if formula == self.model.objective else ""

    def _is_fixed(self, expr: Expr) -> bool:
        return self._moving.isdisjoint(free_symbols(expr))

    def written_out(self, expr: Expr) -> Expr:
        """With every function put in, placeholders too, but not the levels."""
        return self._with_functions(expr, self._functions.__contains__)

    def plain(self, expr: Expr) -> Expr | None:
        """With every definition put in, if no level, integral, sum or case is among them."""
        if expr not in self._plain:
            self._plain[expr] = self._with_numbers(self.written_out(expr))
        return self._plain[expr]

    def _with_numbers(self, expr: Expr) -> Expr | None:
        if not _is_elementary(expr) or names_in(expr) & self._levels.keys():
            return None
        used = free_symbols(expr) & self.numbers.keys()
        values = {name: self.plain(self.numbers[name].body) for name in used}
        return None if None in values.values() else self.put(expr, values)

    def _with_functions(
        self, expr: Expr, wanted: Callable[[str], bool], path: tuple[str, ...] = ()
    ) -> Expr:
        if not expr.args or not any(wanted(call.stem) for call in calls_in(expr)):
            return expr
        parts = [self._with_functions(part, wanted, path) for part in expr.args]
        if not isinstance(expr, Arbitrary) or not wanted(expr.stem):
            return _checked(expr, parts)
        if path.count(expr.stem) > 1:  # once is a stage that ends at a time that the level gives
            cause = "this kind of equation is not supported: the levels depend on one another"
            raise InputError(cause, place=f"[levels.{expr.stem}]")
        if expr.stem in self._levels:
            variables, body = (t,), self._level_near(expr.stem, parts[0])
        else:
            _, variables, body, *_ = self._functions[expr.stem]
        body = self._with_functions(body, wanted, (*path, expr.stem))
        for _ in range(expr.order):
            body = differentiate(body, variables[0])
        return self.put(body, dict(zip(variables, parts, strict=True)))

    def opened(self, expr: Expr) -> Expr:
        """With the functions put in, but not the levels."""
        return self._with_functions(
            expr, lambda name: name in self._functions and name not in self.placeholders
        )

    def __call__(self, expr: Expr) -> Expr:
        """With the functions and the levels put in."""
        if expr not in self._unfolded:
            self._unfolded[expr] = self._with_functions(
                self.opened(expr), self._levels.__contains__
            )
        return self._unfolded[expr]

    def _level_near(self, name: str, point: Expr) -> Expr:
        """The level's formula in t, good at this point. At an edge it needs no cases."""
        solved = self.level(name)
        if point in solved.level.edges:
            stage = max(solved.level.edges.index(point) - 1, 0)
            return self.opened(solved.stages[stage])
        return self.opened(solved.by_cases(solved.stages))

    def level(self, name: str) -> SolvedLevel:
        if name not in self._solved:
            self._solved[name] = solve_level(self._levels[name], self)
        return self._solved[name]

    def solve_levels(self) -> tuple[Symbol, ...]:
        """Solve every level now, so that an equation of the wrong kind shows. Gives the knots."""
        return self.knots

    # What solving a level needs

    def named(self, value: Expr, place: str) -> Symbol:
        name = Dummy("value", real=True)
        self.numbers[name] = Definition(str(value), (), value, place)
        return name

    def constant(self) -> Symbol:
        self.constants.append(Dummy("constant", real=True))
        return self.constants[-1]

    def antiderivative(self, rate: Expr, edges: tuple[Expr, ...]) -> Expr:
        if t not in free_symbols(rate):
            return rate * t
        fixed = (e for e in edges if (plain := self.plain(e)) is not None and self._is_fixed(plain))
        origin, u = next(fixed, edges[0]), Dummy("u", real=True)
        start, decay = self.plain(origin), self.plain(-rate)
        if start is None or decay is None or not self._is_fixed(start) or not self._is_fixed(decay):
            x = unused_variable({*self._reserved, self.variable, *rate.atoms(Symbol)})
            return constants_outside(Integral(self.put(rate, {t: x}), (x, origin, t)))
        key = decay, start
        if key not in self._rate_names:
            name = self._rate_names[key] = f"{RATE_INTEGRAL}{len(self._rate_names)}"
            self.placeholders[name] = Lambda(t, Integral(self.put(decay, {t: u}), (u, start, t)))
            self.origins[arbitrary(name)(start)] = S.Zero
        return -arbitrary(self._rate_names[key])(t)

    def compare(self, a: Expr, b: Expr) -> int | None:
        left, right = self.plain(a), self.plain(b)
        return None if left is None or right is None else self._always.compare(left, right)

    @cached_property
    def _always(self) -> Facts:
        sides = ((self.plain(c.relation.low), self.plain(c.relation.high)) for c in self.frame())
        return self._signs.assuming(Relation(a, "<=", b) for a, b in sides if None not in (a, b))

    def frame(self) -> Iterator[Condition]:
        """The ranges of the decisions and of the unknowns, and the order of the stages."""
        for table, variables in (("decide", self.model.decisions), ("find", self.model.unknowns)):
            for x, low, high, _ in variables:
                yield Condition(Relation(low, "<=", x), f"{x} >= {text(low)}", f"[{table}] {x}")
                yield Condition(Relation(x, "<=", high), f"{x} <= {text(high)}", f"[{table}] {x}")
        for level in self.model.levels:
            for number, (low, high) in enumerate(pairwise(level.edges), start=1):
                place = f"[levels.{level.name}] stage {number}"
                yield Condition(Relation(low, "<=", high), f"{text(low)} <= {text(high)}", place)

    @cached_property
    def knots(self) -> tuple[Symbol, ...]:
        """Named numbers that depend on themselves through a level, as Q in a jump of -d·Q."""
        knots: list[Symbol] = []
        done: set[Symbol] = set()

        def visit(name: Symbol, path: Collection[Symbol]) -> None:
            if name in path:
                knots.append(name)
            elif name not in done:
                with located(place=self.numbers[name].place):
                    used = free_symbols(self(self.numbers[name].body)) & self.numbers.keys()
                for other in sorted(used, key=str):
                    if other not in knots:
                        visit(other, {*path, name})
                done.add(name)

        for name in self._levels:
            self.level(name)
        for name in list(self.numbers):
            visit(name, ())
        return tuple(knots)
