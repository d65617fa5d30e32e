"""A region's formulas as an author writes them: each in terms of the names before it."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

from sympy import Add, Dummy, Expr, Mul, S, Symbol, exp, log

from ramp_sym.model.closed_form import closed_form, collected
from ramp_sym.model.derivation import Variant
from ramp_sym.model.regions import Region
from ramp_sym.model.unknowns import Unknown, in_order
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.cases import Cases, has_switch
from ramp_sym.proof.integrals import constants_outside
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.resolution import Unresolved, resolve
from ramp_sym.proof.roots import explicit_solution


def _without_minus_signs(expr: Expr) -> Expr:
    """-(a + b)·c for (-a - b)·c."""
    if expr.is_Add or isinstance(expr, exp):
        return expr.func(*map(_without_minus_signs, expr.args))
    factors = []
    for factor in Mul.make_args(expr):
        base, power = factor.as_base_exp()
        if base.is_Add and power.is_Integer:
            base = _without_minus_signs(base)
            is_negative = all(term.could_extract_minus_sign() for term in Add.make_args(base))
            factors += [S.NegativeOne**power, (-base) ** power] if is_negative else [base**power]
        else:
            factors.append(_without_minus_signs(factor) if isinstance(factor, exp) else factor)
    return Mul(*factors)


class Shorthand:
    """The engine's general forms, but with named quantities left as symbols. It is an `Order`."""

    def __init__(self, variant: Variant, region: Region) -> None:
        self.variant, self.region, self.unfolding = variant, region, variant.unfolding
        self._forms: dict[Expr, Expr] = {}

    def compare(self, a: Expr, b: Expr) -> int | None:
        return self.region.compare(*(self.variant.quantity(g, self.region) for g in (a, b)))

    def names_in(self, expr: Expr) -> list[Symbol]:
        return sorted(free_symbols(expr) & self.unfolding.numbers.keys(), key=str)

    def form(self, formula: Expr) -> Expr:
        """With its cases resolved and its integrals undone. A name gives its definition."""
        if formula not in self._forms:
            self._forms[formula] = constants_outside(self._resolved(formula))
        return self._forms[formula]

    def _resolved(self, formula: Expr) -> Expr:
        unfolding = self.unfolding
        if formula not in (*unfolding.knots, *unfolding.constants):
            definition = unfolding.numbers.get(formula)
            unfolded = unfolding(definition.body if definition else formula)
            nameless = (x for x in free_symbols(unfolded) if isinstance(x, Dummy))
            try:
                whole = unfolding.put(unfolded, {x: self.form(x) for x in nameless})
                resolved = resolve(whole, self)
            except Unresolved:
                pass
            else:
                if not has_switch(resolved):
                    return resolved
        return self.variant.general(formula, self.region)

    def needs(self, expr: Expr) -> list[Symbol]:
        """The names that it rests on, each after those that it rests on itself."""
        found: dict[Symbol, None] = {}
        for name in self.names_in(expr):
            if name not in found:
                found |= dict.fromkeys((*self.needs(self.form(name)), name))
        return list(found)

    def holds(self, expr: Expr, symbols: Collection[Symbol]) -> bool:
        """Whether it depends on any of them, perhaps through a name."""
        forms = (expr, *map(self.form, self.needs(expr)))
        return any(not free_symbols(form).isdisjoint(symbols) for form in forms)

    def opened(self, expr: Expr, symbols: Collection[Symbol]) -> Expr:
        """With the definition put in for each name that depends on one of the symbols."""
        names = (n for n in self.names_in(expr) if self.holds(self.form(n), symbols))
        return self.unfolding.put(expr, {n: self.opened(self.form(n), symbols) for n in names})

    @cached_property
    def _positive(self) -> frozenset[Symbol]:
        facts, unfolding = Facts((), self.variant.positive), self.unfolding
        plain = {name: unfolding.plain(name) for name in unfolding.numbers}
        named = (name for name, g in plain.items() if g is not None and facts.shows_nonnegative(g))
        return frozenset({*self.variant.positive, *named})

    def closed(self, general: Expr) -> Expr:
        """In the model's own terms, with each integral done that can be."""
        own = self.variant.specialise(general)
        alike = (c for c in own.atoms(Cases) if len({value for value, _ in c.rows}) == 1)
        own = own.xreplace({cases: cases.rows[0][0] for cases in alike})
        return closed_form(constants_outside(own), self._positive)

    def collected(self, closed: Expr) -> Expr:
        """A closed form that has been differentiated, put in order again."""
        return _without_minus_signs(collected(closed, self._positive))

    @cached_property
    def unknowns(self) -> tuple[Unknown, ...]:
        """The names in [find], each with the equation that fixes it."""
        unfolding, model = self.unfolding, self.variant.model
        if unfolding.knots or unfolding.constants:
            return self.variant.unknowns(self.region)
        sought = [unknown.symbol for unknown in model.unknowns]
        stated = (e for level in model.levels for e in unfolding.level(level.name).equations)
        equations = [(self.opened(self.form(e), sought), why) for e, why in stated]
        return in_order(equations, model.unknowns)

    def solution(self, unknown: Unknown) -> Expr | None:
        found = explicit_solution(self.closed(unknown.equation), unknown.symbol)
        logarithms = found.atoms(log) if found is not None else ()
        return (
            None
            if found is None
            else found.xreplace({g: log(self.collected(g.args[0])) for g in logarithms})
        )
