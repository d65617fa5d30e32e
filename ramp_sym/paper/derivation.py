"""The engine's formulas under the paper's names: a branch is a `Chain`, and a choice is `pay`."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, lru_cache

from sympy import Eq, Expr, Lambda, S

from ramp_sym.model import derivation as engine
from ramp_sym.model.equations import Equation
from ramp_sym.model.slope import Slope
from ramp_sym.paper.assumptions import CREDIT_COSTS, OPERATING_COSTS
from ramp_sym.paper.expansion import model_of, own_name, parameter_names
from ramp_sym.paper.rates import Rates
from ramp_sym.paper.symbols import D, I, T, t, t1, x
from ramp_sym.proof.functions import arbitrary, symbol
from ramp_sym.proof.order import Chain, Relation

_ODES = ("stock_ode", "shortage_ode")  # the stages of the level
IN_TIME = ("demand", *_ODES, "inventory")
WITHOUT_PAYMENT = (*IN_TIME, "order_level", "order_quantity", *OPERATING_COSTS, "operating_cost")
QUANTITIES = (*WITHOUT_PAYMENT, *CREDIT_COSTS, "total_cost", "slope", "curvature")


class Derivation:
    """The formulas of the paper's model with the given rates."""

    def __init__(self, model: Rates) -> None:
        self.model, self._engine = model, engine.derivation_of(model_of(model))
        self._taken = parameter_names(model)
        self._demand, self._level = (arbitrary(own_name(name, self._taken)) for name in "DI")
        self._quantities: dict[tuple[str, str | None, Chain], Expr] = {}
        self._slopes: dict[tuple[str | None, tuple[Expr, ...]], Slope] = {}

    def _variant(self, pay: str | None = None) -> engine.Variant:
        return self._engine.under((("pay", pay),) if pay else ())

    def _formula(self, name: str) -> Expr:
        in_time = {"demand": self._demand(t), "inventory": self._level(t)}
        return in_time.get(name, symbol(own_name(name, self._taken)))

    def ode(self, name: str) -> Eq:
        """`stock_ode` or `shortage_ode`, with D and I left as names."""
        variant = self._variant()
        change = variant.model.levels[0].stages[_ODES.index(name)].change
        equation = Equation.of(change, self._level(t))
        source = variant.quantity(equation.source / self._demand(t), None) * D(t)
        return Eq(I(t).diff(t) - variant.quantity(equation.rate, None) * I(t), source)

    @cached_property
    def functions(self) -> Mapping[str, Lambda]:
        """What D, I, θ, β and f mean in this model."""
        named = {
            "D": Lambda(t, self.model.demand),
            "I": Lambda(t, self._variant().quantity(self._level(t), None)),
            "theta": Lambda(t, self.model.deterioration),
            "beta": Lambda(x, self.model.backlog),
        }
        if self.model.is_ramp or len(self.model.phases) == 1:
            named["f"] = Lambda(t, self.model.phases[0].rate)
        return named

    def _slope(self, chain: Chain, pay: str | None) -> Slope:
        if (key := (pay, chain.points)) not in self._slopes:
            variant = self._variant(pay)
            self._slopes[key] = variant.slope(variant.model.objective, t1, Chain(chain.points))
        return self._slopes[key]

    def demand_at_stock_out(self, chain: Chain) -> Expr:
        return self._variant().quantity(self._demand(t1), Chain(chain.points))

    def quantity(self, name: str, chain: Chain, pay: str | None = None) -> Expr:
        """A quantity on one branch, with its integrals left undone.

        For an ODE this is the value of I'(t).
        """
        pay = None if name in WITHOUT_PAYMENT else pay
        if (name, pay, chain) not in self._quantities:
            # Without its ties, a chain gives the formula of one side of a breakpoint.
            self._quantities[name, pay, chain] = self._derived(name, Chain(chain.points), pay)
        return self._quantities[name, pay, chain]

    def _derived(self, name: str, chain: Chain, pay: str | None) -> Expr:
        variant = self._variant(pay)
        if name in _ODES:
            change = variant.specialise(variant.change(self._level.stem, chain))
            return change.xreplace({self._level(t): I(t)})
        if name in ("slope", "curvature"):
            slope = self._slope(chain, pay)
            return variant.specialise(slope.expr if name == "slope" else slope.curvature)
        return variant.quantity(self._formula(name), chain)

    def compact(self, name: str, chain: Chain, pay: str | None, at_root: bool = False) -> Expr:
        """A quantity as an author would write it. This may divide by θ."""
        if name not in ("slope", "curvature") or self.model.deterioration == 0:
            return self.quantity(name, chain, pay)
        slope = self._slope(chain, pay)
        form = slope.compact if name == "slope" else slope.compact_curvature(at_root)
        return self._variant(pay).specialise(form)


@lru_cache(maxsize=32)
def derivation_of(model: Rates) -> Derivation:
    return Derivation(model)


def time_relations() -> tuple[Relation, ...]:
    """The range of t, for the quantities that are functions of time."""
    return Relation(S.Zero, "<=", t), Relation(t, "<=", T)
