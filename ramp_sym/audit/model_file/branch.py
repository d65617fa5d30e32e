"""One region of a model, with all that holds in it."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

from sympy import Add, Expr, Lambda, Mul, Pow, S, Sum, Symbol, factor, factor_terms, together

from ramp_sym.audit.model_file.elimination import Constraint, Solver, Values
from ramp_sym.audit.model_file.held import Held
from ramp_sym.audit.model_file.points import Points, Position
from ramp_sym.audit.model_file.stationary import stationary_prices
from ramp_sym.audit.model_file.tangents import Direction, Tangents
from ramp_sym.audit.territory import Rewriting
from ramp_sym.errors import InputError
from ramp_sym.model.closed_form import closed_form
from ramp_sym.model.dependence import rests_on
from ramp_sym.model.derivation import Variant
from ramp_sym.model.instance import Instance
from ramp_sym.model.model import Choices, t
from ramp_sym.model.regions import Region
from ramp_sym.model.unknowns import speeds
from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.evaluate import Evaluator, NotEvaluable, Undefined
from ramp_sym.proof.functions import arbitrary, calls_in, instantiate, symbol
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.normal_form import NormalForm
from ramp_sym.proof.order import Relation
from ramp_sym.proof.polynomial import Unsupported
from ramp_sym.proof.resolution import Unresolved
from ramp_sym.proof.roots import Root

_BAND = 10  # a parameter that is solved for stays within this factor of the file's value
_SHORT = 150  # operations in slopes that are worth solving one by one, in closed form
_NOISE = 1e-13
_LEVEL = symbol("#level")


@contextmanager
def as_doubt() -> Iterator[None]:
    """What the engine refuses in an author's formula leaves that one formula undecided."""
    try:
        yield
    except InputError as error:
        raise Unresolved(error.cause) from None


def _factored_under_root(expr: Expr, parts: Sequence[Expr]) -> Expr:
    """Only then do the squares come out of √(2A/h), once A is put in."""
    if not expr.is_Pow:
        return expr.func(*parts)
    base, exponent = parts
    if exponent.is_Rational and not exponent.is_Integer and base.is_rational_function():
        return Pow(factor(base), exponent)
    return Pow(base, exponent)


@dataclass(frozen=True, eq=False)
class RegionBranch:
    instance: Instance
    region: Region
    variables: tuple[tuple[Symbol, Expr, Expr], ...]  # those of a function, with where to draw them
    level: str | None = None  # in an ODE, this level stays by name
    stationary: tuple[Symbol, ...] = ()  # the slope vanishes in each of these that is free
    is_optimum: bool = False  # and the curvature has the sign of an optimum

    @property
    def choices(self) -> Choices:
        return self.region.choices

    @cached_property
    def variant(self) -> Variant:
        return self.instance.derivation.under(self.choices)

    def at_stationary_points(self, decisions: Sequence[Symbol]) -> RegionBranch:
        key = tuple(decisions)
        return self._others.setdefault(key, replace(self, stationary=key))

    @cached_property
    def _others(self) -> dict[tuple[Symbol, ...], RegionBranch]:
        return {self.stationary: self}

    # ---- Formulas

    @cached_property
    def kept(self) -> dict[str, Lambda]:
        """The functions that stay by name, as a proof for any function is the quickest."""
        placeholders = self.variant.unfolding.placeholders
        kept = (name for name in self.instance.model.functions if name in placeholders)
        return {name: placeholders[name].xreplace(self.variant.terms) for name in kept}

    @as_doubt()
    def value(self, formula: Expr) -> Expr:
        slots = {held: symbol(f"#held{i}") for i, held in enumerate(formula.atoms(Held))}
        values = {slot: self._derivative(held, formula) for held, slot in slots.items()}
        if self.level:
            slots[arbitrary(self.level)(t)], values[_LEVEL] = _LEVEL, arbitrary(self.level)(t)
        value = self.variant.quantity(formula.xreplace(slots), self.region, self.kept)
        return value.xreplace(values)

    def _derivative(self, held: Held, whole: Expr) -> Expr:
        formula, _, _, variables = held.args
        if not free_symbols(formula) <= free_symbols(whole):
            raise Unresolved(f"a derivative of {formula} under an integral is not supported")
        return self.variant.derivative(formula, self.region, *variables, keep=self.kept)

    def concrete(self, expr: Expr) -> Expr:
        if self.level and expr.has(call := arbitrary(self.level)(t)):
            expr = expr.xreplace({call: self.variant.quantity(call, self.region)})
        return instantiate(expr, self.kept) if self.kept else expr

    @as_doubt()
    def unfolded(self, formula: Expr) -> Expr:
        if formula.has(Held):
            return self.concrete(self.value(formula))
        return self.variant.quantity(formula, None)

    def unknowns_moved_by(self, names: Collection[Symbol]) -> Collection[Symbol]:
        model = self.instance.model
        inputs = {*(d.symbol for d in model.decisions), *model.parameters}
        return () if inputs.isdisjoint(names) else [u.symbol for u in model.unknowns]

    @as_doubt()
    def slope_of(self, unknown: Symbol, names: Sequence[Symbol]) -> Expr:
        return self.variant.derivative(unknown, self.region, *names)

    def holds(self, relation: Relation) -> bool | None:
        variant, (low, operator, high) = self.variant, relation
        low, high = (variant.specialise(variant.general(g, self.region)) for g in (low, high))
        return self.region.facts.holds(Relation(low, operator, high))

    # ---- What holds

    @cached_property
    def positive(self) -> frozenset[Symbol]:
        signed = self.variant.positive - {t, self.variant.unfolding.variable}
        return signed | self.region.facts.nonnegative

    @cached_property
    def _whole(self) -> frozenset[Symbol]:
        """Whole decisions, and the whole parameters that count the terms of a sum."""
        model = self.instance.model
        formulas = (model.objective, *(d.body for d in model.every_definition))
        sums = (total for formula in formulas for total in formula.atoms(Sum))
        counting = rests_on(model, (end for s in sums for limit in s.limits for end in limit[1:]))
        counts = (n for n, v in self.instance.parameters.items() if n in counting and v == int(v))
        return frozenset({*(d.symbol for d in model.decisions if d.whole), *map(symbol, counts)})

    @cached_property
    def _relations(self) -> list[Relation]:
        stated = (*(c.relation for c in self.region.constraints), *self.region.conditions)
        return [r for r in dict.fromkeys(stated) if r.low != r.high or r.operator == "<"]

    @cached_property
    def _ties(self) -> list[Relation]:
        """The inequalities that can hold only as equalities."""
        shows = self.region.facts.shows_nonnegative
        return [r for r in self._relations if r.operator != "=" and shows(r.low - r.high)]

    @property
    def is_contradictory(self) -> bool:
        return any(r.operator == "<" for r in self._ties)

    @cached_property
    def is_thin(self) -> bool:
        """Whether inequalities leave it no interior, beyond what its equalities take."""
        equalities = Facts(tuple(r for r in self._relations if r.operator == "="))
        margins = (r.high - r.low for r in self._ties)
        continuous = (m for m in margins if not free_symbols(m) <= self._whole)
        return any(not equalities.shows_nonnegative(-margin) for margin in continuous)

    @cached_property
    def has_no_interior(self) -> bool:
        """The same, or empty, once integrals are done and positive factors are cancelled."""
        if any(r.operator == "=" for r in self._relations):  # it may make such a factor 0
            return False

        def cancelled(margin: Expr) -> Expr:
            factors = Mul.make_args(factor_terms(together(closed_form(margin, self.positive))))
            return Mul(*(g for g in factors if g.as_base_exp()[0] not in self.positive))

        inequalities = (r for r in self._relations if r.operator != "=" and r not in self._ties)
        margins = [cancelled(r.high - r.low) for r in inequalities]
        known = (*self.region.facts.relations, *(Relation(S.Zero, "<=", m) for m in margins))
        facts = Facts(known, self.positive)
        continuous = (m for m in margins if not free_symbols(m) <= self._whole)
        return any(facts.shows_nonnegative(-margin) for margin in continuous)

    @cached_property
    def constraints(self) -> tuple[Constraint, ...]:
        """The equations that hold, in the order in which to solve them."""
        variant, model = self.variant, self.instance.model
        equalities = (*(r for r in self._relations if r.operator == "="), *self._ties)
        stated = [Constraint(r.high - r.low, stated=True) for r in equalities]
        unknowns = {u.symbol for u in model.unknowns}
        early = [c for c in stated if unknowns.isdisjoint(free_symbols(c.equation))]
        fixing = [
            Constraint(variant.specialise(u.equation), u.symbol)
            for u in variant.unknowns(self.region)
        ]
        slopes = map(Constraint, self._slopes)
        return (*early, *fixing, *(c for c in stated if c not in early), *slopes)

    @property
    def premises(self) -> Hashable:
        level = self.level and self.concrete(arbitrary(self.level)(t))
        return self.positive, self.constraints, level, *self.kept.items()

    # ---- The conditions for an optimum

    @cached_property
    def tangents(self) -> Tangents:
        """An equality on a function's variable picks a point, and binds no decision."""
        decisions, variant = self.instance.model.continuous, self.variant
        own = {x for x, _, _ in self.variables}
        stated = (c.equation for c in self.at_stationary_points(()).constraints if c.stated)
        equations = tuple(g for g in stated if own.isdisjoint(free_symbols(g)))
        unknowns = variant.unknowns(self.region) if equations else ()
        moving = {
            x: {u: variant.specialise(speed) for u, speed in speeds(unknowns, x).items()}
            for x in decisions
        }
        return Tangents(decisions, equations, moving, self.vanishes, self._is_nonzero)

    def vanishes(self, expr: Expr) -> bool:
        with suppress(Unsupported):
            return expr == 0 or NormalForm(self.positive).vanishes(expr)
        return False

    def _is_nonzero(self, expr: Expr) -> bool:
        if self._anywhere.first is None:
            return True
        with suppress(Undefined, NotEvaluable):
            return bool(abs(Evaluator(self._anywhere.first)(expr)) > _NOISE)
        return False

    def _partial(self, *variables: Symbol) -> Expr:
        return self.variant.derivative(self.instance.model.objective, self.region, *variables)

    def slope_along(self, direction: Direction) -> Expr:
        return Add(*(speed * self._partial(x) for x, speed in direction.items()))

    def curvature_along(self, direction: Direction) -> Expr:
        if len(direction) == 1:
            return self._partial(*direction, *direction)
        return self.tangents.along(self.slope_along(direction), direction)

    @cached_property
    def _free_directions(self) -> list[Direction]:
        return self.tangents.spanning(self.stationary) if self.stationary else []

    @cached_property
    def _slopes(self) -> list[Expr]:
        return [self.slope_along(direction) for direction in self._free_directions]

    # ---- Points, and rewritings that hold at them

    @cached_property
    def _solver(self) -> Solver:
        model, variant = self.instance.model, self.variant
        decisions = sorted(model.decisions, key=lambda d: not d.whole)
        ranges = {
            x: (variant.quantity(low, self.region), variant.quantity(high, self.region))
            for x, low, high, *_ in decisions
        }
        for x, _, low, high in variant.unknowns(self.region):
            ranges[x] = variant.specialise(low), variant.specialise(high)
        for x, low, high in self.variables:
            ranges[x] = variant.quantity(low, self.region), variant.quantity(high, self.region)
        return Solver(ranges, model.parameters, self._whole, self.positive)

    def _signs_and_bands(self, solved: Values) -> Iterator[Relation]:
        """A parameter that is solved for must still be one that the file could hold."""
        stated = [c.equation for c in self.constraints if c.stated]
        for name, value in self.instance.point.values.items():
            if name not in solved or solved[name] == 0:
                continue
            size = -name if value < 0 else name
            yield Relation(S.Zero, "<=", size)
            if value != 0 and not any(equation.has(name) for equation in stated):
                yield Relation(abs(value) / _BAND, "<=", size)
                yield Relation(size, "<=", abs(value) * _BAND)

    def _points(self, solved: Values) -> Points:
        model = self.instance.model
        relations = [r for r in self._relations if r.operator != "=" and r not in self._ties]
        relations += [Relation(c.equation, "=", S.Zero) for c in self.constraints]
        relations += self._signs_and_bands(solved)
        for direction in self._free_directions if self.is_optimum else ():
            curvature = self.curvature_along(direction)
            relations.append(Relation(S.Zero, "<", -curvature if model.maximise else curvature))
        formulas = (model.objective, *(d.body for d in model.every_definition))
        counts = {call.stem: len(call.args) for g in formulas for call in calls_in(g)}
        return Points(
            {symbol(name): value for name, value in self.instance.parameters.items()},
            self._solver.ranges,
            self._whole,
            {name: counts.get(name, 1) for name in model.undefined_functions},
            relations,
            solved,
            self._near_optimum,
        )

    @cached_property
    def _anywhere(self) -> Points:
        """Those of the region, whatever the slopes."""
        return self.at_stationary_points(()).points

    @cached_property
    def _near_optimum(self) -> Position | None:
        """Several slopes seldom vanish at plausible prices anywhere else."""
        if len(self._slopes) < 2:
            return None
        model = self.instance.model
        objective = self.variant.quantity(model.objective, self.region)
        return self._anywhere.downhill(-objective if model.maximise else objective)

    def _ways_to_solve(self) -> Iterator[Values]:
        constraints, slopes = self.constraints, self._slopes
        if slopes and sum(slope.count_ops() for slope in slopes) < _SHORT:
            closed = (Constraint(closed_form(slope, self.positive)) for slope in slopes)
            constraints = (*constraints[: -len(slopes)], *closed)
        elif ways := self._by_prices(slopes):
            yield from ways
            if len(slopes) > 1:  # one by one, each would be put into the next
                return
        is_free = all(constraint.stated for constraint in constraints)
        for explicit, skip in ((True, 0), (False, 0), (False, 1))[: 1 if is_free else None]:
            yield self._solver.solved(constraints, explicit, skip)

    def _by_prices(self, slopes: Sequence[Expr]) -> list[Values]:
        if not slopes or (anywhere := self._anywhere).first is None:
            return []
        others = self.constraints[: -len(slopes)]
        taken = frozenset().union(*(free_symbols(c.equation) for c in others), self._whole)
        free = [p for p in self.instance.model.parameters if p not in taken]
        return [
            {**anywhere.solved, **{p: substitute(g, anywhere.solved) for p, g in prices.items()}}
            for prices in stationary_prices(slopes, free, anywhere.first, count=2)
        ]

    @cached_property
    def points(self) -> Points:
        for solved in self._ways_to_solve():
            if (points := self._points(solved)).first is not None:
                break
        return points

    def _holds_at_first_point(self, values: Values) -> bool:
        """A solution may divide by something that is 0 throughout the region."""
        if self.points.first is None:
            return all(value.is_polynomial() for value in values.values())
        evaluate = Evaluator(self.points.first)
        with suppress(Undefined, NotEvaluable):
            pairs = [(evaluate(x), evaluate(value)) for x, value in values.items()]
            return all(abs(a - b) <= 1e-5 * abs(a) for a, b in pairs)
        return False

    @cached_property
    def rewritings(self) -> list[Rewriting]:
        found: list[Values] = [{}] if self.kept or self.level else []
        for values in self._ways_to_solve() if self.constraints else ():
            closed = {x: value for x, value in values.items() if not value.has(Root)}
            if closed and closed not in found and self._holds_at_first_point(closed):
                found.append(closed)
        return [partial(self._rewritten, values) for values in found]

    def root(self, x: Symbol) -> Expr | None:
        """The decision where the slopes vanish, if they can be solved for it in closed form."""
        closed = (closed_form(c.equation, self.positive) for c in self.constraints)
        return self._solver.value_of(x, [*map(Constraint, closed)])

    def _rewritten(self, values: Values, expr: Expr) -> Expr:
        return substitute(self.concrete(expr), values, rebuild=_factored_under_root)
