"""The objective's first and second derivatives in one region, in the short forms of an author."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from sympy import Add, Expr, Integral, Mul, S, Symbol

from ramp_sym.model.shortest import length
from ramp_sym.model.slope import Part, slope_of
from ramp_sym.output.shorthand import Shorthand
from ramp_sym.proof.calculus import differentiate, free_symbols
from ramp_sym.proof.integrals import constants_outside


class Optimality:
    """Derivatives of Z = N/L, which refer to Z and to its slopes: Z' = (N' - Z·L')/L.

    `value` stands for Z, and `slope_name(x)` for its derivative in x.
    """

    def __init__(
        self, short: Shorthand, value: Symbol, slope_name: Callable[[Symbol], Symbol]
    ) -> None:
        self.short, self.value, self.slope_name = short, value, slope_name
        model = short.variant.model
        self._moving = {*model.continuous, *(unknown.symbol for unknown in model.unknowns)}
        self._speeds: dict[tuple[Symbol, Symbol, bool], Expr] = {}
        self._unknowns = {unknown.symbol: unknown.equation for unknown in short.unknowns}
        self.objective = short.form(model.objective)
        self.numerator, self.length = self._quotient()

    def _terms(self, total: Expr) -> list[Expr]:
        """With each name opened that is a term, and itself a quotient."""
        terms = []
        for term in Add.make_args(total):
            number, name = term.as_coeff_Mul()
            inside = self._terms(self.short.form(name)) if name in self.short.names_in(name) else []
            is_quotient = any(self._divisor(g) != 1 for g in inside)
            terms += [number * g for g in inside] if is_quotient else [term]
        return terms

    def _divisor(self, term: Expr) -> Expr:
        below = (g.base for g in Mul.make_args(term) if g.is_Pow and g.exp == -1)
        return Mul(*(g for g in below if self.short.holds(g, self._moving)))

    def _quotient(self) -> tuple[Expr, Expr]:
        """L divides every term that has an integral or a name. If there is none, L is 1."""
        terms = self._terms(self.objective)
        heavy = [g for g in terms if self._is_heavy(g * self._divisor(g))]
        lengths = {self._divisor(g) for g in heavy} - {S.One}
        if len(lengths) != 1:
            return Add(*terms), S.One
        below = lengths.pop()
        return Add(*(term * below for term in terms)), below

    def _is_heavy(self, expr: Expr) -> bool:
        names = (self.short.form(name) for name in self.short.needs(expr))
        return expr.has(Integral) or any(self.short.holds(g, self._moving) for g in names)

    def _speed(self, name: Symbol, x: Symbol, closed: bool) -> Expr:
        """The derivative of a named quantity, or of an unknown by the implicit function theorem."""
        if (name, x, closed) not in self._speeds:
            form = self._unknowns[name] if name in self._unknowns else self.short.form(name)
            form = self.short.closed(form) if closed else form
            speed = self._derivative(form, x, closed, fixed=name)
            if name in self._unknowns:
                speed = -speed / differentiate(form, name)
            speed = constants_outside(speed)
            self._speeds[name, x, closed] = self.short.collected(speed) if closed else speed
        return self._speeds[name, x, closed]

    def _moved(
        self, expr: Expr, x: Symbol, closed: bool, fixed: Expr = S.One
    ) -> dict[Symbol, Expr]:
        held = free_symbols(expr) & {*self._unknowns, *self.short.names_in(expr)} - {fixed}
        return {name: self._speed(name, x, closed) for name in sorted(held, key=str)}

    def _derivative(self, expr: Expr, x: Symbol, closed: bool, fixed: Expr = S.One) -> Expr:
        """By the chain rule. With `closed`, the names are differentiated in their closed forms."""
        moved = self._moved(expr, x, closed, fixed).items()
        return differentiate(expr, x) + Add(*(differentiate(expr, y) * v for y, v in moved))

    def _parts(self, total: Expr) -> list[Part]:
        """A sum of costs as (rate, amount), so that the rate of flow can be taken out."""
        if total in self.short.names_in(total):
            return self._parts(self.short.form(total))
        if total.is_Add:
            return [part for term in total.args for part in self._parts(term)]
        factors = Mul.make_args(total)
        rates = [
            g for g in factors if not g.has(Integral) and not self.short.holds(g, self._moving)
        ]
        amount = Mul(*(g for g in factors if g not in rates))
        if amount in self.short.names_in(amount):
            amount = self.short.form(amount)
        return [(Mul(*rates), amount)]

    def _forms(self, expr: Expr, x: Symbol) -> tuple[Expr, list[Expr]]:
        """A derivative with its integrals undone, and ways to write it."""
        short, parts = self.short, self._parts(expr)
        moved = self._moved(Add(*(amount for _, amount in parts)), x, closed=False)
        slope = slope_of(parts, x, moved, short, short.unfolding.variable)
        ways = [short.closed(form) for form in (slope.expr, slope.compact)]
        ways.append(self._derivative(short.closed(expr), x, closed=True))
        return slope.expr, ways

    def _shortest(self, forms: Iterable[Expr]) -> Expr:
        return self.short.collected(min(map(self._termwise, forms), key=length))

    def _termwise(self, total: Expr) -> Expr:
        return Add(*map(self.short.collected, Add.make_args(total)))

    def _first(self, expr: Expr, x: Symbol) -> Expr:
        return self._shortest(self._forms(expr, x)[1])

    def _second(self, expr: Expr, x: Symbol, y: Symbol) -> Expr:
        ways = []
        for first, second in dict.fromkeys([(x, y), (y, x)]):
            undone, forms = self._forms(expr, first)
            ways.append(self.short.closed(self._derivative(undone, second, closed=False)))
            ways.append(self._derivative(self._shortest(forms), second, closed=True))
        return self._shortest(ways)

    def normal(self, constraint: Expr, x: Symbol) -> Expr:
        """The derivative of another formula than the objective."""
        return self._first(self.short.form(constraint), x)

    def slope(self, x: Symbol) -> Expr:
        above = self._first(self.numerator, x) - self.value * self._first(self.length, x)
        return above / self.short.closed(self.length)

    def curvature(self, x: Symbol, y: Symbol) -> Expr:
        below = self.length
        above = self._second(self.numerator, x, y) - self.value * self._second(below, x, y)
        above -= self.slope_name(x) * self._first(below, y)
        above -= self.slope_name(y) * self._first(below, x)
        return above / self.short.closed(below)
