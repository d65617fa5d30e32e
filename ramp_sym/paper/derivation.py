"""Every quantity on every branch, from the assumptions.

The work is done with a placeholder for each rate, so that it does not depend on their form.
The model's own formulas go in last.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, lru_cache

from sympy import Add, Dummy, Eq, Expr, Integral, Lambda, S, exp

from ramp_sym.model.closed_form import closed_form
from ramp_sym.model.slope import Slope, slope_of
from ramp_sym.paper import assumptions
from ramp_sym.paper.assumptions import COSTS, OPERATING_COSTS, PAYMENTS
from ramp_sym.paper.rates import Phase, Rates
from ramp_sym.paper.symbols import POSITIVE, D, I, M, T, t, t1, x
from ramp_sym.proof.cases import Cases, resolve
from ramp_sym.proof.functions import arbitrary, instantiate
from ramp_sym.proof.integrals import constants_outside
from ramp_sym.proof.order import Chain, Relation

IN_TIME = ("demand", "stock_ode", "shortage_ode", "inventory")
WITHOUT_PAYMENT = (*IN_TIME, "order_level", "order_quantity", *OPERATING_COSTS, "operating_cost")
QUANTITIES = (*WITHOUT_PAYMENT, *assumptions.CREDIT_COSTS, "total_cost", "slope", "curvature")

_SUMS = {"operating_cost": OPERATING_COSTS, "total_cost": COSTS}
_AMOUNTS = {
    "demand": D(t),
    "inventory": I(t),
    "order_level": assumptions.ORDER_LEVEL,
    "order_quantity": assumptions.ORDER_QUANTITY,
} | {name: cost.amount for name, cost in COSTS.items()}
_DEPENDS_ON = {name: amount.free_symbols for name, amount in _AMOUNTS.items()}

_u = Dummy("u", real=True)
_CUMULATIVE = arbitrary("#Theta")  # the deterioration rate, integrated from 0
_CONSTANT_DECAY = Dummy("theta", real=True)


def _linear(expr: Expr, unknown: Expr) -> tuple[Expr, Expr]:
    """(a, b) for an expression a·unknown + b."""
    return expr.xreplace({unknown: _u}).diff(_u), expr.xreplace({unknown: S.Zero})


def rate_of_change(ode: Eq) -> Expr:
    """A first-order linear equation, solved for I'(t)."""
    a, b = _linear(ode.lhs - ode.rhs, I(t).diff(t))
    return -b / a


def solve_linear(ode: Eq, start: Expr, value: Expr, backwards: bool) -> Expr:
    """The solution of I' = a(t)·I + b(t) through (start, value), by variation of constants."""
    a, b = _linear(rate_of_change(ode), I(t))
    growth = a * t if t not in a.free_symbols else a / _CUMULATIVE(t).diff(t) * _CUMULATIVE(t)
    source = (b * exp(-growth)).xreplace({t: x})
    integral = -Integral(source, (x, t, start)) if backwards else Integral(source, (x, start, t))
    return exp(growth) * constants_outside(integral + value * exp(-growth).xreplace({t: start}))


class Derivation:
    """The formulas of one model. A branch is given as a `Chain` of its times."""

    def __init__(self, model: Rates, integrate_rate: bool = True) -> None:
        self.model, self._integrate_rate = model, integrate_rate
        self._constants: dict[Expr, Expr] = {}
        self._functions: dict[str, Lambda] = {"beta": Lambda(x, model.backlog)}
        self._placeholders = tuple(
            self._placeholder(phase.rate, f"#f{index}") for index, phase in enumerate(model.phases)
        )
        if t in model.deterioration.free_symbols:
            self._decay = _CUMULATIVE(t).diff(t)
        else:
            self._decay = _CONSTANT_DECAY
            self._constants[_CONSTANT_DECAY] = model.deterioration
        self._amounts: dict[tuple[str, Chain], Expr] = {}
        self._specialised: dict[tuple[Expr, str | None], Expr] = {}
        self._slopes: dict[Chain, Slope] = {}
        self._quantities: dict[tuple[str, str | None, Chain], Expr] = {}

    def _placeholder(self, rate: Expr, name: str) -> Expr:
        if t in rate.free_symbols:
            self._functions[name] = Lambda(t, rate)
            return arbitrary(name)(t)
        level = Dummy(name, real=True)
        self._constants[level] = rate
        return level

    @cached_property
    def cumulative_deterioration(self) -> Expr:
        """∫ of the deterioration rate from 0 to t, in closed form where it has one."""
        integral = Integral(self.model.deterioration.xreplace({t: _u}), (_u, 0, t))
        return closed_form(integral, POSITIVE) if self._integrate_rate else integral

    def specialise(self, expr: Expr, pay: str | None = None) -> Expr:
        """Put the model's own rates, and a way to pay, in place of the placeholders."""
        if (expr, pay) not in self._specialised:
            terms = PAYMENTS[pay] if pay else {}
            self._specialised[expr, pay] = self._with_rates(expr).xreplace(self._constants | terms)
        return self._specialised[expr, pay]

    def _with_rates(self, expr: Expr) -> Expr:
        if expr.is_Add:  # term by term, as many branches share each
            return Add(*map(self.specialise, expr.args))
        if self._decay != _CONSTANT_DECAY:
            expr = expr.xreplace({_CUMULATIVE(0): S.Zero})
            rate = Lambda(t, self.model.deterioration)
            expr = expr.replace(
                lambda e: getattr(e, "stem", "") == _CUMULATIVE.stem and e.order > 0,
                lambda e: arbitrary("theta", e.order - 1)(*e.args),
            )
            cumulative = Lambda(t, self.cumulative_deterioration)
            expr = instantiate(expr, {"theta": rate, _CUMULATIVE.stem: cumulative})
        return instantiate(expr, self._functions)

    @cached_property
    def _definitions(self) -> Mapping[str, Lambda]:
        """D and I over the whole cycle, as cases."""
        ends = (phase.until for phase in self.model.phases)
        demand = Lambda(t, Rates(tuple(map(Phase, self._placeholders, ends))).demand)
        stock, shortage = (
            solve_linear(self._ode(name), *assumptions.BOUNDARY, backwards=name == "stock_ode")
            for name in ("stock_ode", "shortage_ode")
        )
        level = Cases.of([(stock, (Relation(t, "<=", t1),)), (shortage, ())])
        return {"D": demand, "I": Lambda(t, instantiate(level, {"D": demand}))}

    def _ode(self, name: str) -> Eq:
        ode = assumptions.STOCK_ODE if name == "stock_ode" else assumptions.SHORTAGE_ODE
        return instantiate(ode, {"theta": Lambda(t, self._decay)})

    def ode(self, name: str) -> Eq:
        """`stock_ode` or `shortage_ode`, with D and I left as names."""
        return self.specialise(self._ode(name))

    @cached_property
    def functions(self) -> Mapping[str, Lambda]:
        """What D, I, θ, β and f mean in this model."""
        named = {name: Lambda(t, self.specialise(g.expr)) for name, g in self._definitions.items()}
        named["theta"] = Lambda(t, self.model.deterioration)
        named["beta"] = self._functions["beta"]
        if self.model.is_ramp or len(self.model.phases) == 1:
            named["f"] = Lambda(t, self.model.phases[0].rate)
        return named

    def amount(self, name: str, chain: Chain) -> Expr:
        """What a cost is charged on, or a level, with placeholders and the general date M."""
        return constants_outside(self.split_amount(name, chain))

    def split_amount(self, name: str, chain: Chain) -> Expr:
        """The same just as it comes from the assumptions, split at the breakpoints."""
        key = name, chain.only({*self.model.edges, t1} | _DEPENDS_ON[name])
        if key not in self._amounts:
            self._amounts[key] = resolve(instantiate(_AMOUNTS[name], self._definitions), key[1])
        return self._amounts[key]

    def slope(self, chain: Chain) -> Slope:
        """The derivative of the total cost, with placeholders and the general date M."""
        chain = chain.only({*self.model.edges, t1, M})
        if chain not in self._slopes:
            costs = [(c.sign * c.rate, self.amount(name, chain)) for name, c in COSTS.items()]
            demand = resolve(self._definitions["D"](t1), chain)
            self._slopes[chain] = slope_of(costs, demand, chain)
        return self._slopes[chain]

    def with_date(self, chain: Chain, pay: str | None) -> Chain:
        """The chain with the chosen payment date renamed M, and without the other one."""
        date = PAYMENTS[pay][M] if pay else M
        points = chain.only({*self.model.edges, t1, t, date}).points
        # No formula depends on where a date after t1 lies, so all such branches are one.
        if date in points and t1 in points and points.index(date) > points.index(t1):
            return Chain((*(p for p in points if p != date), M))
        return Chain(tuple(M if point == date else point for point in points))

    def quantity(self, name: str, chain: Chain, pay: str | None = None) -> Expr:
        """A quantity on one branch, with its integrals left undone.

        For an ODE this is the value of I'(t). With no `pay`, the date is M and the price `price`.
        """
        pay = None if name in WITHOUT_PAYMENT else pay
        if (name, pay, chain) not in self._quantities:
            general = self._general(name, self.with_date(chain, pay))
            self._quantities[name, pay, chain] = self.specialise(general, pay)
        return self._quantities[name, pay, chain]

    def _general(self, name: str, chain: Chain) -> Expr:
        if name.endswith("_ode"):
            name = "stock_ode" if chain.compare(t, t1) == -1 else "shortage_ode"
            return rate_of_change(self._ode(name)).xreplace({D(t): self.amount("demand", chain)})
        if name in _SUMS:
            return Add(*(c.sign * self._general(part, chain) for part, c in _SUMS[name].items()))
        if name == "slope":
            return self.slope(chain).expr
        if name == "curvature":
            return self.slope(chain).curvature
        return (COSTS[name].rate if name in COSTS else 1) * self.amount(name, chain)

    def compact(self, name: str, chain: Chain, pay: str | None, at_root: bool = False) -> Expr:
        """A quantity as an author would write it. This may divide by θ."""
        if name not in ("slope", "curvature") or self.model.deterioration == 0:
            return self.quantity(name, chain, pay)
        slope = self.slope(self.with_date(chain, pay))
        form = slope.compact if name == "slope" else slope.compact_curvature(at_root)
        return self.specialise(form, pay)


@lru_cache(maxsize=32)
def derivation_of(model: Rates) -> Derivation:
    return Derivation(model)


def time_relations() -> tuple[Relation, ...]:
    """The range of t, for the quantities that are functions of time."""
    return Relation(S.Zero, "<=", t), Relation(t, "<=", T)
