"""SymPy expressions as Taylor models. Each distinct part is computed once."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from functools import reduce

import sympy
from flint import acb, arb
from sympy import Expr, Integral, Sum, Symbol

from ramp_sym.proof.balls import elementary
from ramp_sym.proof.balls.analytic import analytic_value
from ramp_sym.proof.balls.primitives import VARIABLE, Primitive
from ramp_sym.proof.balls.quadrature import Antiderivative, Integrand, integral
from ramp_sym.proof.balls.taylor import INFINITY, ZERO, Taylor, Unknown, total
from ramp_sym.proof.budget import check_time
from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.cases import SWITCHES, as_cases
from ramp_sym.proof.integrals import peel
from ramp_sym.proof.order import Relation

FULL_ACCURACY = 1e-17
# Given a difference whose sign is open, the sign to assume, or None to allow for both.
Chooser = Callable[[Taylor], int | None]
_CONSTANTS = {sympy.pi: arb.pi, sympy.E: arb.const_e}


class Scope:
    """Values of symbols. Call it with an expression; that raises `Unknown` if nothing is proved.

    Start from `Scope()` and add symbols with `where`. A part is kept in the outermost scope that
    has all its symbols, so that inner scopes share it. Use one precision for all of them.
    """

    def __init__(self, nonnegative: Collection[Expr] = ()) -> None:
        self._outer: Scope | None = None
        self._symbols: frozenset[Symbol] = frozenset()
        self._known: dict[Expr, Taylor] = {}
        self._tables: dict[Expr, Antiderivative] = {}
        self._nonnegative = nonnegative
        self._accuracy = FULL_ACCURACY
        self._choose: Chooser | None = None

    def where(
        self,
        values: Mapping[Symbol, Taylor],
        nonnegative: Collection[Expr] = (),
        accuracy: float | None = None,
        choose: Chooser | None = None,
    ) -> Scope:
        """An inner scope with these `values`.

        Its results hold only at the points where each expression in `nonnegative` is so, and
        `Empty` is raised if there is seen to be none. Integrals aim at the relative `accuracy`.
        `choose` may settle a case outside any integral; results then hold where it is right.
        """
        inner = Scope()
        inner._outer, inner._symbols, inner._tables = self, frozenset(values), self._tables
        inner._nonnegative, inner._accuracy = nonnegative, accuracy or self._accuracy
        inner._choose = choose
        for x, value in values.items():
            inner._known[x] = value.within(ZERO, INFINITY) if x in nonnegative else value
        return inner

    def __call__(self, expr: Expr) -> Taylor:
        if (value := self._known.get(expr)) is None:
            if self._outer and self._symbols.isdisjoint(free_symbols(expr)):
                return self._outer(expr)
            value = self._compute(expr)
            if expr in self._nonnegative:
                value = value.within(ZERO, INFINITY)
            self._known[expr] = value
        return value

    def _compute(self, expr: Expr) -> Taylor:
        if expr.is_Add:
            value = total(map(self, expr.args))
            is_tie = value.low < 0 < value.high and not value.order and self._is_zero(expr)
            return Taylor.of(ZERO) if is_tie else value
        if expr.is_Mul:
            return self._product(expr.args)
        if expr.is_Pow:
            return elementary.power(self(expr.base), self(expr.exp))
        if expr.is_Rational:
            return Taylor.of(arb(expr.p) / expr.q)
        if expr in _CONSTANTS:
            return Taylor.of(_CONSTANTS[expr]())
        if isinstance(expr, Primitive):
            return self._table(expr.args[0])(self(expr.args[1]))
        if isinstance(expr, Integral):
            body, x, low, high = peel(expr)
            return integral(self._integrand(body, x), self(low), self(high), self._accuracy)
        if isinstance(expr, Sum):
            return self._sum(expr)
        if isinstance(expr, SWITCHES):
            value = self._cases(as_cases(expr))
            return value.within(ZERO, INFINITY) if isinstance(expr, sympy.Abs) else value
        if expr.is_Function and type(expr) is getattr(sympy, type(expr).__name__, None):
            return elementary.function(type(expr).__name__, self(expr.args[0]))
        raise Unknown

    def _is_zero(self, expr: Expr) -> bool:
        """In exact arithmetic, at whole numbers: no ball shows that 3·(1/10) - 3/10 is 0."""
        balls = {x: self(x).ball for x in free_symbols(expr)}
        if not all(ball.is_integer() for ball in balls.values()) or expr.has(Primitive):
            return False
        exact = {x: sympy.Integer(int(ball.unique_fmpz())) for x, ball in balls.items()}
        return all(power.exp.is_Number for power in expr.atoms(sympy.Pow)) and (
            substitute(expr, exact) == 0
        )

    def _product(self, factors: tuple[Expr, ...]) -> Taylor:
        for factor in factors:
            if isinstance(factor, sympy.log) and self(base := factor.args[0]).low == 0:
                exponent = dict(g.as_base_exp() for g in factors).get(base, sympy.S.Zero)
                if exponent.is_Rational and exponent > 0 and base**exponent in factors:
                    others = (self(g) for g in factors if g not in (factor, base**exponent))
                    pair = elementary.power_times_log(self(base), self(exponent).ball)
                    return reduce(Taylor.times, others, pair)
        return reduce(Taylor.times, map(self, factors)).tightened()

    def _integrand(self, body: Expr, x: Symbol) -> Integrand:
        return Integrand(
            lambda value: self.where({x: value})(body),
            lambda z: analytic_value(body, x, z, lambda part: acb(self(part).ball), self._table),
        )

    def _table(self, body: Expr) -> Antiderivative:
        if self._outer:
            return self._outer._table(body)
        if body not in self._tables:
            self._tables[body] = Antiderivative(self._integrand(body, VARIABLE))
        return self._tables[body]

    def _sum(self, expr: Sum) -> Taylor:
        *inner, (index, *ends) = expr.limits
        term = Sum(expr.function, *inner) if inner else expr.function
        if not all(self(end).ball.is_integer() for end in ends):
            raise Unknown
        first, last = (int(self(end).ball.unique_fmpz()) for end in ends)
        if last < first - 1:  # conventions differ on such a sum
            raise Unknown

        def value(k: int) -> Taylor:
            check_time()
            return self.where({index: Taylor.of(arb(k))}, choose=self._choose)(term)

        return total(map(value, range(first, last + 1)))

    def _holds(self, relation: Relation) -> bool | None:
        """Whether it holds on the whole box, or fails on the whole box."""
        gap = self(relation.low - relation.high)
        possible = {-1: gap.low < 0, 0: gap.low <= 0 <= gap.high, 1: gap.high > 0}
        answers = {relation.holds_with(sign) for sign in possible if possible[sign]}
        if len(answers) == 1:
            return answers.pop()
        sign = self._choose(gap) if self._choose and relation.operator != "=" else None
        return None if sign is None else relation.holds_with(sign)

    def _cases(self, cases: Expr) -> Taylor:
        candidates = []
        for value, relations in cases.rows:
            answers = {self._holds(relation) for relation in relations}
            if False not in answers:
                candidates.append(self(value))
                if None not in answers:
                    return reduce(_either, candidates)
        raise Unknown


def _either(one: Taylor, other: Taylor) -> Taylor:
    """Holds a function that equals one of the two at each point."""
    step = other.minus(one).tightened()
    both = one.plus(Taylor.between(min(step.low, ZERO), max(step.high, ZERO)))
    return both.within(min(one.low, other.low), max(one.high, other.high))
