"""The formulas of one region in stable forms, and as nodes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from operator import add
from typing import Any, NamedTuple

from sympy import (
    Add,
    Dummy,
    Expr,
    Function,
    Integral,
    Lambda,
    Pow,
    Rational,
    S,
    Sum,
    Symbol,
    erf,
    exp,
)

from ramp_sym.errors import InputError
from ramp_sym.model.closed_form import closed_form
from ramp_sym.model.derivation import Variant
from ramp_sym.model.model import Condition, Model
from ramp_sym.model.regions import Region, unknowns_within
from ramp_sym.model.slope import Part
from ramp_sym.model.unfolding import RATE_INTEGRAL
from ramp_sym.notation.formula_text import formula_text
from ramp_sym.numeric.graph import INFINITY, ONE, ZERO, Node, call, number, state
from ramp_sym.numeric.jets import Jet, Partial, composed, implicit
from ramp_sym.numeric.lowering import Lowering
from ramp_sym.numeric.shortcuts import with_node_at_zero
from ramp_sym.numeric.signs import Signs
from ramp_sym.numeric.stable import merge_differences, stable
from ramp_sym.numeric.stable.ends import vanishing_at
from ramp_sym.proof.calculus import differentiate, free_symbols, outermost
from ramp_sym.proof.cases import has_switch
from ramp_sym.proof.functions import instantiate
from ramp_sym.proof.integrals import constants_outside
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation

LEEWAY = state("tuning", 3)  # in time; 0 but on the hopeful grids over a horizon
_INSIDE, _TINY = Rational(1, 10**13), Rational(1, 10**100)


def slots(model: Model) -> tuple[Symbol, ...]:
    """The entries of the search's array x: continuous decisions, whole ones, then unknowns.

    The ends of a cycle come last, where they are given.
    """
    whole = (d.symbol for d in model.decisions if d.whole)
    return (*model.continuous, *whole, *(u.symbol for u in model.unknowns), *model.given_ends)


def end_slots(model: Model, ends: Sequence[Any]) -> dict[str, Any]:
    """Values for the given ends of a cycle, by their names in the NumPy solver."""
    names = (f"_x{slots(model).index(end)}" for end in model.given_ends)
    return dict(zip(names, ends, strict=True)) | ({"_tuning3": 0 * ends[0]} if len(ends) else {})


@lru_cache(maxsize=32)
def lowering_of(model: Model) -> Lowering:
    """One for all regions, as they share most of their terms."""
    return Lowering({x: state("x", slot) for slot, x in enumerate(slots(model))})


@lru_cache(maxsize=256)
def _with_erf(integral: Lambda, positive: frozenset[Symbol]) -> Lambda:
    """A peak in a rate of decay would else lie under three quadratures."""

    def divisors(expr: Expr) -> set[Symbol]:
        powers = (g for g in expr.atoms(Pow) if not g.exp.is_nonnegative)
        return {x for power in powers for x in free_symbols(power.base)}

    if not integral.expr.has(exp) or not stable(integral.expr).has(Integral):
        return integral
    closed = closed_form(integral.expr, positive)
    functions = {type(call) for call in closed.atoms(Function)}
    is_safe = functions == {erf} and divisors(closed) <= divisors(integral.expr)
    return Lambda(integral.variables, closed) if is_safe and not closed.has(Integral) else integral


def _is_polynomial(total: Sum, whole: set[Symbol]) -> bool:
    """Whether a sum has a closed form that divides by nothing, and limits that are surely whole."""
    term, index, *ends = outermost(total)
    as_integers = {x: Dummy(integer=True) for x in whole}
    if term.has(Integral, Sum) or has_switch(term):
        return False
    return bool(term.is_polynomial(index)) and all(e.xreplace(as_integers).is_integer for e in ends)


@lru_cache(maxsize=4096)
def _with_functions(variant: Variant, general: Expr) -> Expr:
    placeholders = variant.unfolding.placeholders
    rates = {name: g for name, g in placeholders.items() if name.startswith(RATE_INTEGRAL)}
    forms = {name: _with_erf(g, variant.positive) for name, g in rates.items()}
    expr = instantiate(variant.with_functions(general, keep=rates), forms, rates)
    whole = {decision.symbol for decision in variant.model.decisions if decision.whole}
    return expr.xreplace({g: closed_form(g) for g in expr.atoms(Sum) if _is_polynomial(g, whole)})


class Limit(NamedTuple):
    """`margin` must not be negative; or, if `equal`, it must be 0."""

    margin: Expr
    equal: bool = False
    strict: bool = False  # only of a limit on the parameters
    stated: Condition | None = None  # None for a boundary between two regions

    @property
    def relation(self) -> Relation:
        return Relation(S.Zero, "=" if self.equal else "<=", self.margin)


class RegionFormulas:
    """`known` holds parameters that are not negative. With `jumps`, the objective may jump."""

    def __init__(
        self, variant: Variant, region: Region, known: frozenset[Expr], jumps: bool
    ) -> None:
        self.variant, self.model, self.region, self.jumps = variant, variant.model, region, jumps
        self.lower = lowering_of(self.model)
        self.unknowns = unknowns_within(variant, region)
        self.moving = frozenset({*self.model.continuous, *(u.symbol for u in self.unknowns)})
        self.sign = -ONE if self.model.maximise else ONE
        self.always = Facts(variant.signs.relations, variant.signs.nonnegative | known)

    @cached_property
    def about(self) -> str:
        choices = (f"{option} = {alternative}" for option, alternative in self.region.choices)
        steps = (
            " ".join((formula_text(a), s, formula_text(b))) for a, s, b in self.region.conditions
        )
        return ", ".join((*choices, *(step if len(step) < 50 else "..." for step in steps)))

    def limit(self, relation: Relation, stated: Condition | None) -> Limit:
        low, operator, high = relation
        strict = operator == "<"
        if self.moving.isdisjoint(free_symbols(high - low)):
            return Limit(high - low, operator == "=", strict, stated)
        # An open end is searched from just inside it, unless the formulas agree there anyway.
        inset = _INSIDE * (high + low) + _TINY if strict and (stated or self.jumps) else 0
        return Limit(high - low - inset, operator == "=", False, stated)

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        """All that bounds the region, each once, but for what the parameters ensure."""
        limits = [self.limit(c.relation, c) for c in self.region.constraints]
        limits += [self.limit(relation, None) for relation in self.region.conditions]
        distinct: dict[tuple[Expr, bool, bool], Limit] = {}
        for limit in limits:
            if limit.equal or limit.strict or not self.always.shows_nonnegative(limit.margin):
                distinct.setdefault(limit[:3], limit)
        return tuple(distinct.values())

    def is_linear(self, limit: Limit, x: Symbol) -> bool:
        return self.moving.isdisjoint(free_symbols(differentiate(limit.margin, x)))

    @cached_property
    def facts(self) -> Facts:
        """What holds wherever a search looks. It may look beyond a curved limit."""
        flat = (g for g in self.limits if all(self.is_linear(g, x) for x in self.moving))
        kept = [g.stated.relation if g.stated else g.relation for g in flat]
        return self.always.assuming(kept)

    def stable(self, general: Expr) -> Expr:
        """A formula in the general form, as a stable one in the model's own terms."""
        return stable(self.with_functions(general)).xreplace(self.variant.terms)

    def with_functions(self, general: Expr) -> Expr:
        """The integral of a rate of decay is left to `stable`, unless it takes erf."""
        return _with_functions(self.variant, general)

    def form(self, general: Expr) -> Expr:
        """The stable formula that `node` computes."""
        if general not in self._forms:
            self._forms[general] = self.stable(merge_differences(general))
        return self._forms[general]

    def node(self, general: Expr) -> Node:
        if general not in self._nodes:
            form = with_node_at_zero(self.form(general), self._signs, self.moving)
            self._nodes[general] = self.lower(vanishing_at(form, self._rounded_ends))
        return self._nodes[general]

    @cached_property
    def _rounded_ends(self) -> tuple[tuple[Symbol, Expr], ...]:
        """Each continuous decision with every end of its range that takes arithmetic."""
        ends = (
            (d.symbol, self.variant.specialise(self.variant.general(end, self.region)))
            for d in self.model.decisions
            for end in (d.low, d.high)
            if not d.whole and not end.is_number
        )
        return tuple((x, end) for x, end in ends if not end.is_Atom and not has_switch(end))

    @cached_property
    def _forms(self) -> dict[Expr, Expr]:
        return {}

    @cached_property
    def _nodes(self) -> dict[Expr, Node]:
        return {}

    @cached_property
    def _signs(self) -> Signs:
        return Signs(self.facts)

    def partial(self, parts: Iterable[Part]) -> Partial:
        """Σ rate·amount and its derivatives. Each cost keeps its own nodes, so they are shared."""
        parts = tuple(parts)

        def derivative(*variables: Symbol) -> Node:
            terms = []
            for rate, amount in parts:
                for x in variables:
                    amount = differentiate(constants_outside(amount), x)
                terms.append(self.node(rate) * self.node(amount))
            return reduce(add, terms, ZERO)

        return derivative

    def plain(self, expr: Expr) -> Partial:
        return self.partial([(S.One, expr)])

    def value(self, formula: Expr) -> Node:
        """Of a formula in the model's names."""
        above, below = self.variant.quotient(formula, self.region)
        return self._of_names(above)() / self._of_names(below)()

    def _of_names(self, formula: Expr) -> Partial:
        return self.partial(self.variant.parts(formula, self.region))

    def with_unknowns(self, decisions: Mapping[Symbol, Jet]) -> dict[Symbol, Jet]:
        jets = dict(decisions)
        for u, equation, *_ in self.unknowns:
            jets[u] = implicit(self.plain(equation), u, self.lower(u), jets, len(decisions))
        return jets

    @cached_property
    def in_decisions(self) -> dict[Symbol, Jet]:
        """The jets of all that moves, with the continuous decisions as coordinates."""
        xs = self.model.continuous
        return self.with_unknowns({x: Jet.of(self.lower(x), len(xs), i) for i, x in enumerate(xs)})

    def objective(self, inner: Mapping[Symbol, Jet]) -> Jet:
        size = len(self.model.continuous)
        above, below = self.variant.quotient(self.model.objective, self.region)
        numerator, denominator = (composed(self._of_names(g), inner, size) for g in (above, below))
        return numerator / denominator

    def size(self, limit: Limit) -> Node:
        """Of the terms of a margin, which its rounding error is in proportion to."""
        return reduce(add, (call("abs", self.node(term)) for term in Add.make_args(limit.margin)))

    def _leeway(self, limit: Limit) -> Node:
        """What moving the given ends of a cycle a little could add to a constraint's margin."""
        ends = [end for end in self.model.given_ends if end in free_symbols(limit.margin)]
        if not (ends and limit.stated and limit.stated.place.startswith(("[model]", "[options"))):
            return ZERO
        with suppress(InputError):  # a slope may be infinite
            slopes = (call("abs", self.plain(limit.margin)(end)) for end in ends)
            return call("choose", LEEWAY, LEEWAY * reduce(add, slopes), ZERO)
        return ZERO

    def if_met(self, limits: Iterable[Limit], value: Node, slack: Fraction) -> Node:
        """The value where the limits hold, and -infinity elsewhere.

        A stated limit may be missed by `slack` of its size, so that 3·0.1 <= 0.3. So may any
        limit on the ends of a cycle, as full loads may have to fill a horizon exactly.
        """
        for limit in limits:
            margin = self.node(limit.margin)
            margin = -call("abs", margin) if limit.equal else margin
            if limit.strict:
                value = call("choose", margin, value, -INFINITY)
            else:
                is_on_ends = not free_symbols(limit.margin).isdisjoint(self.model.given_ends)
                allowed = number(slack) * self.size(limit) if limit.stated or is_on_ends else ZERO
                allowed += self._leeway(limit)
                value = call("choose", -(margin + allowed), -INFINITY, value)
        return value
