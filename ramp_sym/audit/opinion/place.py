"""What a point gives letters and arbitrary functions, and what the model's formulas are there."""

from collections.abc import Mapping
from itertools import combinations_with_replacement
from math import factorial, prod
from random import Random

from flint import ctx
from sympy import Add, Expr, Integer, Lambda, Mul, Symbol

from ramp_sym.audit.opinion import terms
from ramp_sym.audit.opinion.terms import Number, Term, Variables
from ramp_sym.audit.sampling import VARIANTS, decimal, some_function
from ramp_sym.audit.territory import Branch
from ramp_sym.proof.balls.values import Balls, Closure
from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.evaluate import NotEvaluable, Point
from ramp_sym.proof.functions import Arbitrary, symbol


class Place:
    """A point of a branch. What it lacks was cancelled by SymPy, and is drawn from `seed`."""

    def __init__(self, point: Point, branch: Branch | None = None, seed: int = 0) -> None:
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
        for call in expr.atoms(Arbitrary):
            if call.stem not in self._functions:
                variant = self._seed % VARIANTS
                self._functions[call.stem] = some_function(call.stem, len(call.args), variant)
        for name in free_symbols(expr):
            if not self._values.setdefault(name, self._drawn(name)).is_Rational:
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
            self._fixed[expr] = terms.term(run)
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

    def modelled(self, formula: Expr, moved: Mapping[Symbol, Term], order: int) -> Term:
        """A formula in the model's names, under derivatives of this order."""
        if self.branch is None:
            return self.varying(formula, moved) if moved else self.fixed(formula)
        opened = self.branch.unfolded(formula)
        inputs = [x for x in moved if self.branch.unknowns_moved_by([x])]
        moving = free_symbols(opened).intersection(self.branch.unknowns_moved_by(inputs))
        if unknowns := moving - moved.keys():
            if not order:
                return terms.term(_no_unknown, terms.variables_of(moved.values()))
            opened = substitute(opened, {u: self._nearby(u, inputs, order) for u in unknowns})
        return self.varying(opened, moved) if moved else self.fixed(opened)

    def _nearby(self, unknown: Symbol, inputs: list[Symbol], order: int) -> Expr:
        """Its Taylor polynomial, which has the same derivatives at the point up to this order."""
        assert self.branch is not None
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
