"""What a point gives letters and arbitrary functions, and what the model's formulas are there."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import combinations_with_replacement
from math import factorial, prod
from random import Random

from flint import ctx
from sympy import Add, Expr, Integer, Lambda, Mul, Symbol

from ramp_sym.audit.opinion import terms
from ramp_sym.audit.opinion.terms import Number, Term, Variables
from ramp_sym.audit.opinion.walker import Scope
from ramp_sym.audit.sampling import VARIANTS, decimal, some_function
from ramp_sym.audit.territory import Branch
from ramp_sym.proof.balls.arithmetic import holds
from ramp_sym.proof.balls.precision import precision
from ramp_sym.proof.balls.values import Balls, Closure
from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.cases import Cases, has_switch
from ramp_sym.proof.evaluate import NotEvaluable, Point, Undefined
from ramp_sym.proof.functions import calls_in, symbol
from ramp_sym.proof.order import Relation
from ramp_sym.proof.resolution import Unresolved, pieces, resolve

_VARIABLE = symbol("#variable")
_SIGNS = ((-1, "<"), (0, "="), (1, ">"))
_BITS_FOR_ORDER = 40


class Place:
    """A point of a branch. What it lacks was cancelled by SymPy, and is drawn from `seed`."""

    def __init__(self, point: Point, branch: Branch, seed: int = 0) -> None:
        self.branch, self._seed = branch, seed
        self._values: dict[Symbol, Expr] = dict(point.values)
        self._functions: dict[str, Lambda] = dict(point.functions)
        self._balls: dict[int, Balls] = {}
        self._fixed: dict[Expr, Term] = {}

    def _drawn(self, name: Symbol) -> Expr:
        random = Random(f"{name.name} {self._seed}")
        if self._seed % 3 == 2:  # it may count the terms of a sum
            return Integer(random.randint(1, 6))
        sign = random.choice((-1, 1)) if self._seed else 1
        return decimal(sign * random.uniform(0.1, 1.4) * (1 + self._seed % 4))

    def _complete(self, expr: Expr) -> None:
        for call in calls_in(expr):
            if call.stem not in self._functions:
                variant = self._seed % VARIANTS
                self._functions[call.stem] = some_function(call.stem, len(call.args), variant)
        for name in free_symbols(expr):
            if name not in self._values:
                self._values[name] = self._drawn(name)
            elif not self._values[name].is_Rational:
                self._complete(self._values[name])

    def _at_this_precision(self) -> Balls:
        if ctx.prec not in self._balls:
            self._balls[ctx.prec] = Balls(Point(self._values, self._functions))
        return self._balls[ctx.prec]

    def fixed(self, expr: Expr) -> Term:
        """An expression in the point's own symbols."""

        def run(*_: object) -> Number:
            balls = self._at_this_precision()
            exact = balls.fraction(expr)
            return balls(expr) if exact is None else exact

        if expr not in self._fixed:
            self._complete(expr)
            self._fixed[expr] = terms.term(run)._replace(plain=expr)
        return self._fixed[expr]

    def varying(self, expr: Expr, moved: Mapping[Symbol, Term]) -> Term:
        """The same, with other values for some symbols."""
        self._complete(expr)
        names, runs = frozenset(moved), [(name, value.run) for name, value in moved.items()]
        closures: dict[int, Closure] = {}

        def run(given: Variables, analytic: bool) -> Number:
            if (closure := closures.get(ctx.prec)) is None:
                closure = closures[ctx.prec] = self._at_this_precision().function(expr, names)
            return closure({x: terms.ball(get(given, analytic)) for x, get in runs}, analytic)

        return terms.term(run, terms.variables_of(moved.values()))

    def modelled(self, formula: Expr, moved: Mapping[Symbol, Term], scope: Scope) -> Term:
        """A formula in the model's names. `moved` has its arguments and bound variables."""
        opened = self.branch.unfolded(formula)
        given = {x: g for x, value in moved.items() if (g := _plain(value, scope)) is not None}
        if has_switch(opened):
            with suppress(Unresolved):
                opened = self._smooth(opened, given, moved, scope)
        nudged = {x: terms.variable(x.name) for x in map(symbol, sorted(scope.nudged))}
        inputs = [x for x in {**moved, **nudged} if self.branch.unknowns_moved_by([x])]
        moving = free_symbols(opened).intersection(self.branch.unknowns_moved_by(inputs))
        is_plain, near = len(given) == len(moved), opened
        if unknowns := moving - moved.keys():
            if not all(x.name in scope.nudged for x in inputs):
                return terms.term(_no_unknown, terms.variables_of(moved.values()))
            near = substitute(opened, {u: self._nearby(u, inputs, scope.order) for u in unknowns})
        moved = {x: value for x, value in nudged.items() if x in free_symbols(near)} | {**moved}
        found = self.varying(near, moved) if moved else self.fixed(near)
        return found._replace(plain=substitute(opened, given) if is_plain else None)

    def _smooth(
        self, formula: Expr, given: dict[Symbol, Expr], moved: Mapping[Symbol, Term], scope: Scope
    ) -> Expr:
        """With the cases chosen that apply here. A kink at a limit would allow no derivative."""
        free = [x for x in moved if x not in given]
        if not free:
            return resolve(substitute(formula, given), self)
        for name, *limits in scope.spans:
            low, high = (_plain(limit, scope) for limit in limits)
            is_its_variable = len(free) == 1 and moved[free[0]] is terms.variable(name)
            if is_its_variable and low is not None and high is not None:
                ends = (high, low) if self.compare(low, high) == 1 else (low, high)
                x, slot = free[0], _VARIABLE
                *first, last = pieces(substitute(formula, {**given, x: slot}), slot, *ends, self)
                rows = [(piece, (Relation(slot, "<=", end),)) for piece, _, end in first]
                return substitute(Cases.of([*rows, (last[0], ())]) if rows else last[0], {slot: x})
        return formula

    def compare(self, a: Expr, b: Expr) -> int | None:
        """The sign of a - b at the point, if it is proved."""
        if not free_symbols(gap := a - b) <= self._values.keys():
            return None
        with suppress(Undefined), precision(_BITS_FOR_ORDER):
            found = terms.ball(self.fixed(gap).run({}, False))
            return next((sign for sign, word in _SIGNS if holds(found, word)), None)
        return None

    def _nearby(self, unknown: Symbol, inputs: list[Symbol], order: int) -> Expr:
        """Its Taylor polynomial, which has the same derivatives at the point up to this order."""
        parts = [unknown]
        for count in range(1, order + 1):
            for names in combinations_with_replacement(inputs, count):
                slope = self._frozen(self.branch.slope_of(unknown, names))
                weight = prod(factorial(names.count(x)) for x in inputs)
                parts.append(slope * Mul(*(x - self._frozen(x) for x in names)) / weight)
        return Add(*parts)

    def _frozen(self, expr: Expr) -> Symbol:
        """A name for its value at the point, which no variable moves."""
        name = symbol(f"#{len(self._values)}")
        self._values[name] = expr
        return name


def _no_unknown(*_: object) -> Number:
    raise NotEvaluable("an unknown of the model is needed at another point")


def _plain(value: Term, scope: Scope) -> Expr | None:
    nudged = (symbol(name) for name in scope.nudged if value is terms.variable(name))
    return next(nudged, value.plain)
