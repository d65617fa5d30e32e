"""Every quantity of a model in any region, from its assumptions.

A region is given as an `Order` and the `Choices`. The work is done in a general form, with a
placeholder for each function of time and a symbol for each name that an option sets. The model's
own formulas go in last, so one derivation serves many regions.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from sympy import Abs, Add, Dummy, Expr, Lambda, Mul, S, Symbol

from ramp_sym.errors import InputError, located
from ramp_sym.model.closed_form import closed_form
from ramp_sym.model.dependence import rests_on
from ramp_sym.model.memory import Memory, Recording
from ramp_sym.model.model import Choices, Condition, Model, t
from ramp_sym.model.slope import Part, Slope, slope_of
from ramp_sym.model.unfolding import RATE_INTEGRAL, Unfolding, stays_open
from ramp_sym.model.unknowns import (
    Surplus,
    Unknown,
    eliminate,
    in_order,
    narrowed,
    speeds,
    total_derivative,
)
from ramp_sym.model.vanishing import from_vanishing_ends
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.cases import has_switch
from ramp_sym.proof.functions import arbitrary, instantiate, symbol
from ramp_sym.proof.integrals import constants_outside
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Order, Relation
from ramp_sym.proof.resolution import resolve
from ramp_sym.proof.roots import Root, explicit_solution


class Derivation:
    """The formulas of one model. `derivation.under(choices)` has them."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._open = {option.name for option in model.options if stays_open(option, model)}
        self._shared: dict[Choices, tuple[Unfolding, Memory]] = {}
        self._variants: dict[Choices, Variant] = {}

    @cached_property
    def signs(self) -> Facts:
        """What the requirements say of the parameters."""
        margins = [r.margin for r in self.model.requirements if r.span is None]
        others = tuple(Relation(S.Zero, "<=", m) for m in margins if not m.is_Symbol)
        return Facts(others, frozenset(m for m in margins if m.is_Symbol))

    def under(self, choices: Choices = ()) -> Variant:
        """The model with these alternatives. The names of an option left out stay as symbols."""
        if choices not in self._variants:
            closed = tuple(choice for choice in choices if choice[0] not in self._open)
            if closed not in self._shared:
                self._shared[closed] = Unfolding(self.model, closed, self.signs), Memory()
            terms = {
                symbol(definition.name): definition.body
                for option, alternative in self.model.alternatives(choices)
                if option.name in self._open
                for definition in alternative.definitions
            }
            self._variants[choices] = Variant(self, choices, terms, *self._shared[closed])
        return self._variants[choices]


@lru_cache(maxsize=32)
def derivation_of(model: Model) -> Derivation:
    return Derivation(model)


def _has_dummy(expr: Expr) -> bool:
    return any(isinstance(s, Dummy) for s in free_symbols(expr))


@dataclass(frozen=True)
class _InOwnTerms:
    """An order of the model's own formulas, asked about general ones."""

    order: Order
    variant: Variant

    def compare(self, a: Expr, b: Expr) -> int | None:
        a, b = self.variant.specialise(a), self.variant.specialise(b)
        if (_has_dummy(a) or _has_dummy(b)) and _has_dummy(a - b):
            raise InputError("a level is given by a value that depends on it by cases")
        return 0 if a == b else self.order.compare(a, b)


class Variant:
    """The formulas for one choice of alternatives.

    A `formula` argument is any expression in the model's names: a quantity, `I(t)`, a whole
    equation of an author's. With no order, or where a lenient one is silent, min and max remain.
    """

    def __init__(
        self,
        derivation: Derivation,
        choices: Choices,
        terms: Mapping[Symbol, Expr],
        unfolding: Unfolding,
        memory: Memory,
    ) -> None:
        self.model, self.signs, self.choices = derivation.model, derivation.signs, choices
        self.terms, self.unfolding, self._memory = terms, unfolding, memory
        self._moving = {v.symbol for v in (*self.model.decisions, *self.model.unknowns)}
        self._specialised: dict[tuple[Expr, frozenset[str]], Expr] = {}

    @cached_property
    def positive(self) -> frozenset[Symbol]:
        """The symbols that a closed form may take as positive."""
        facts = Facts((), frozenset(self.model.parameters) - self.model.negative)
        for low, _, high in (c.relation for c in self.unfolding.frame()):
            if high.is_Symbol and (end := self.unfolding.plain(low)) is not None:
                facts = facts.assuming([Relation(end.xreplace(self.terms), "<=", high)])
        starts = (self.unfolding.plain(level.start) for level in self.model.levels)
        from_zero = t.name not in self.model.names and all(
            start is None or facts.shows_nonnegative(start.xreplace(self.terms)) for start in starts
        )
        return facts.nonnegative | ({t, self.unfolding.variable} if from_zero else set())

    # ---- In the general form

    def general(self, formula: Expr, order: Order | None) -> Expr:
        """With placeholders, and just as it comes from the assumptions, split at the points."""
        return self._value(formula, None if order is None else _InOwnTerms(order, self))

    def _value(self, formula: Expr, order: Order | None, knotted: bool = False) -> Expr:
        """`knotted` leaves as symbols the values that depend on themselves."""
        unfolding = self.unfolding

        def work(order: Order | None) -> Expr:
            hidden = {*unfolding.knots, *unfolding.constants}
            if formula in hidden:
                return formula if knotted else self._untied(order)[0][formula]
            definition = unfolding.numbers.get(formula)
            with located(place=unfolding.place_of(formula)):
                unfolded = unfolding(definition.body if definition else formula)
                used = sorted(free_symbols(unfolded) & {*unfolding.numbers, *hidden}, key=str)
                whole = unfolding.put(unfolded, {x: self._value(x, order, knotted) for x in used})
                if order is None:
                    return whole
                value = resolve(whole, order)
                # Once its case is chosen, the root of a square turns into an `abs`.
                is_kinked = has_switch(value) and value.has(Abs)
                return resolve(constants_outside(value), order) if is_kinked else value

        if order is None:
            return self._memory.recall((formula, knotted, None), Facts(), lambda _: work(None))
        return self._memory.recall((formula, knotted), order, work)

    def _untied(self, order: Order | None) -> tuple[dict[Symbol, Expr], list[Surplus]]:
        """The values that depend on themselves, solved for; and the conditions that remain."""
        unfolding = self.unfolding
        equations = [
            (
                knot - definition.body,
                Condition(Relation(knot, "=", knot), definition.name, definition.place),
            )
            for knot in unfolding.knots
            for definition in [unfolding.numbers[knot]]
        ]
        equations += [
            e for level in self.model.levels for e in unfolding.level(level.name).equations
        ]
        equations = [(self._value(e, order, knotted=True), why) for e, why in equations]
        values: dict[Symbol, Expr] = {}
        for x in (*unfolding.knots, *unfolding.constants):
            if (step := eliminate(equations, [x])) is None:
                why = next((c for e, c in equations if x in free_symbols(e)), None)
                if why is None:
                    raise _left_free(self.model, equations[0][1])
                cause = (
                    f"`{why.text}` depends on itself through a level, and cannot be solved for; "
                    "name the unknown value in [find], and add a `given` that fixes it"
                )
                raise InputError(cause, place=why.place)
            _, value, _, equations = step
            values = {y: unfolding.put(g, {x: value}) for y, g in values.items()} | {x: value}
        return values, equations

    @cached_property
    def has_kinked_given(self) -> bool:
        """Whether a condition on a name in [find] differs from region to region."""
        return any(has_switch(equation) for equation, _ in self._untied(None)[1])

    def unknowns(self, order: Order | None) -> tuple[Unknown, ...]:
        """The names in [find], in the general form."""
        if not self.model.unknowns:
            return ()

        def work(order: Order | None) -> tuple[Unknown, ...]:
            ranges = [
                v._replace(low=self._value(v.low, order), high=self._value(v.high, order))
                for v in self.model.unknowns
            ]
            equations = [(constants_outside(e), why) for e, why in self._untied(order)[1]]
            return in_order(equations, ranges)

        if order is None:
            return work(None)
        return self._memory.recall("unknowns", _InOwnTerms(order, self), work)

    def bracketed(self, order: Order | None) -> tuple[Unknown, ...]:
        """As `unknowns`, each in the part of its range in which its equation is this order's.

        Continued past a kink, an equation may have further roots, or its ends one sign.
        """
        if order is None or not self.model.unknowns or not self.has_kinked_given:
            return self.unknowns(order)
        unknowns = self.unknowns(asked := Recording(order))
        sides = (pair[::-sign] for pair, sign in asked.answers.items() if sign)
        return narrowed(unknowns, (Relation(low, "<=", high) for low, high in sides))

    def quotient(self, formula: Expr, order: Order) -> tuple[Expr, Expr]:
        """A formula as two in the model's names: a cost per cycle, and the cycle's length."""
        named = formula
        while named in self.unfolding.numbers and named not in self.unfolding.knots:
            named = self.unfolding.numbers[named].body
        below = [
            g for g in Mul.make_args(named) if g.is_Pow and g.exp == -1 and self._moves(g, order)
        ]
        if not below:
            return formula, S.One
        return Mul(*(g for g in Mul.make_args(named) if g not in below)), 1 / Mul(*below)

    def _moves(self, formula: Expr, order: Order) -> bool:
        return not self._moving.isdisjoint(free_symbols(self.general(formula, order)))

    def parts(self, formula: Expr, order: Order) -> tuple[Part, ...]:
        """A sum of costs as (rate, amount), in the general form. No decision moves a rate."""
        if formula in self.unfolding.numbers and formula not in self.unfolding.knots:
            return self.parts(self.unfolding.numbers[formula].body, order)
        if formula.is_Add:
            return tuple(part for term in formula.args for part in self.parts(term, order))
        number, product = formula.as_coeff_Mul()
        if number != 1 and product != 1:
            return tuple((number * rate, amount) for rate, amount in self.parts(product, order))
        factors = Mul.make_args(formula)
        # An integral is an amount even in a region where no decision moves it.
        rates = [g for g in factors if self._is_rate(g)]
        amount = Mul(*(g for g in factors if g not in rates))
        rate = self.general(Mul(*rates), order)
        return ((rate, from_vanishing_ends(self.general(amount, order))),)

    def _is_rate(self, formula: Expr) -> bool:
        plain = self.unfolding.plain(formula)
        return plain is not None and self._moving.isdisjoint(free_symbols(plain))

    def slope(self, formula: Expr, x: Symbol, order: Order) -> Slope:
        """The derivative of a sum of costs in x, with a rate of flow taken out. General."""
        parts, moving = self.parts(formula, order), speeds(self.unknowns(order), x)
        return self._memory.recall(
            ("slope", parts, x, tuple(moving.items())),
            _InOwnTerms(order, self),
            lambda order: slope_of(parts, x, moving, order, self.unfolding.variable),
        )

    # ---- In the model's own terms

    def with_functions(self, expr: Expr, keep: Collection[str] = (), close: bool = True) -> Expr:
        """Put in the placeholders' formulas, but for those in `keep`.

        With `close`, the integral of a rate of decay is done where it can be.
        """
        functions = {
            name: Lambda(t, closed_form(g.expr.xreplace(self.terms), self.positive, special=False))
            if close and name.startswith(RATE_INTEGRAL)
            else g
            for name, g in self.unfolding.placeholders.items()
            if name not in keep
        }
        expr = expr.xreplace(self.unfolding.origins)
        rates = {name: self.unfolding.placeholders[name] for name in functions}
        # A derivative comes from the integral itself, which gives the rate as it was written.
        return instantiate(expr, functions, derivatives=rates)

    def specialise(self, expr: Expr, keep: Collection[str] = ()) -> Expr:
        """From the general form to the model's own. The functions in `keep` stay by name."""
        if not expr.args:
            return self.terms.get(expr, expr)
        key = expr, frozenset(keep)
        if key not in self._specialised:
            if expr.is_Add:  # term by term, as many regions share each
                self._specialised[key] = Add(*(self.specialise(g, keep) for g in expr.args))
            else:
                self._specialised[key] = self.with_functions(expr, keep).xreplace(self.terms)
        return self._specialised[key]

    def quantity(self, formula: Expr, order: Order | None, keep: Collection[str] = ()) -> Expr:
        """With its integrals left undone, and the names in [find] left as symbols."""
        return self.specialise(constants_outside(self.general(formula, order)), keep)

    def derivative(
        self,
        formula: Expr,
        order: Order,
        *variables: Symbol,
        keep: Collection[str] = (),
        for_quadrature: bool = False,
    ) -> Expr:
        """In each of the variables in turn, through the names in [find] too.

        `for_quadrature` avoids singular integrands, at the price of a less familiar form.
        """
        expr = self.general(formula, order)
        expr = constants_outside(from_vanishing_ends(expr, for_quadrature) if variables else expr)
        for x in variables:
            expr = constants_outside(total_derivative(expr, x, speeds(self.unknowns(order), x)))
        return self.specialise(expr, keep)

    def change(self, level: str, order: Order) -> Expr:
        """The right side of a level's equation at t, with the level by name. General."""
        solved, call, value = self.unfolding.level(level), arbitrary(level)(t), symbol("#level")
        changes = tuple(change.xreplace({call: value}) for change in solved.changes)
        return self.general(solved.by_cases(changes), order).xreplace({value: call})

    def solutions(self, order: Order | None) -> dict[Symbol, Expr]:
        """Each name in [find] in the decisions: in closed form where it has one, else a `Root`."""
        values: dict[Symbol, Expr] = {}
        for x, *parts in self.bracketed(order):
            equation, low, high = (self.specialise(part) for part in parts)
            found = _explicit(equation, x, self.positive)
            if found is None:
                equation, low, high = (self.unfolding.put(g, values) for g in (equation, low, high))
                values[x] = Root.of(equation, x, low, high)
            else:
                values[x] = self.unfolding.put(found, values)
        return values


def _left_free(model: Model, why: Condition) -> InputError:
    """For conditions that hold whatever the level is, as I(0) = Q does where Q is I(0)."""
    given = [condition for level in model.levels for condition in level.given]
    named = (c for c in given if why == c or why.text in rests_on(model, c.relation[::2]))
    culprit = next(named, given[0])
    return InputError(f"`{culprit.text}` does not fix the level", place=culprit.place)


@lru_cache(maxsize=256)
def _explicit(equation: Expr, x: Symbol, positive: frozenset[Symbol]) -> Expr | None:
    return explicit_solution(closed_form(equation, positive, special=False), x)
