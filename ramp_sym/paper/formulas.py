"""A derivation for one ordering: each quantity on each branch, with its name in the paper."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from sympy import Expr, Pow, S

from ramp_sym.audit.marks import Mark
from ramp_sym.audit.regions import describe
from ramp_sym.errors import InputError, suggestion
from ramp_sym.model.closed_form import closed_form
from ramp_sym.output.lines import broken
from ramp_sym.paper.assumptions import COSTS, PAYMENTS
from ramp_sym.paper.derivation import (
    IN_TIME,
    QUANTITIES,
    WITHOUT_PAYMENT,
    derivation_of,
    time_relations,
)
from ramp_sym.paper.orderings import ORDERINGS, Branch, branches, ordering_chain
from ramp_sym.paper.rates import Rates
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.solver import ordering_name
from ramp_sym.paper.style import typeset
from ramp_sym.paper.symbols import M1, M2, POSITIVE, I, T, mu, t, t1
from ramp_sym.proof.evaluate import Evaluator
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.integrals import constants_outside
from ramp_sym.proof.order import Chain, Relation, chains, increasing

_BY_PHASE = {
    "order_level": "S",
    "order_quantity": "Q",
    "holding_cost": "HC",
    "deterioration_cost": "DC",
    "shortage_cost": "SC",
    "lost_sales_cost": "LC",
    "operating_cost": "C",
}
_BY_BRANCH = {"interest_charged": "P_{T%s}", "interest_earned": "I_{T%s}"}
_SCREEN_WIDTH = 44


@dataclass(frozen=True)
class Formula:
    """One quantity on one branch. `expr` is a SymPy expression, in real symbols."""

    name: str  # the left side, in LaTeX
    expr: Expr
    mark: Mark = field(repr=False)

    @property
    def latex(self) -> str:
        return f"{self.name} = {typeset(self.expr)}"

    def _repr_latex_(self) -> str:
        lines = broken(typeset.pieces(self.expr), _SCREEN_WIDTH)
        where = typeset.relations(self.mark.when)
        body = r" \\ &".join(lines) + rf", \qquad {where}" * bool(where)
        return rf"$\displaystyle \begin{{aligned}} {self.name} ={{}}& {body} \end{{aligned}}$"


class Derived:
    """The formulas of a model in one ordering. Get one from `ramp_sym.derive`."""

    def __init__(self, scenario: Scenario | None, ordering: str | None) -> None:
        self.scenario = scenario
        self.model = model = scenario.model if scenario else Rates()
        self._derivation = derivation_of(model)
        self.zeros = {symbol(name): S.Zero for name in (scenario.left_out if scenario else ())}
        if ordering is not None:
            ordering = ordering.strip("() ").lower()
            if ordering not in ORDERINGS:
                raise InputError(
                    f"unknown ordering {ordering!r}; choose from {', '.join(ORDERINGS)}"
                )
            if model.breaks != (mu,) or M1 in self.zeros:
                cause = "the six orderings need credit, and demand with the one breakpoint mu"
                raise InputError(cause, source=scenario.source if scenario else "")
        elif M1 not in self.zeros:
            ordering = ordering_name(scenario) if scenario else "i"
        self.ordering = ordering

    @cached_property
    def _times(self) -> Chain:
        if self.ordering:
            return ordering_chain(self.model, self.ordering)
        assert self.scenario is not None
        evaluate = Evaluator(self.scenario.point)
        return Chain(tuple(sorted((S.Zero, M1, M2, *self.model.edges[1:]), key=evaluate)))

    @property
    def assumed(self) -> tuple[Relation, ...]:
        if self.ordering and len(self.pays) > 1:
            return ORDERINGS[self.ordering]
        return () if M1 in self.zeros else increasing(*self._times.points[1:])

    @property
    def pays(self) -> tuple[str, ...]:
        """With no discount there is no reason to pay early."""
        return ("M2",) if symbol("r") in self.zeros else tuple(PAYMENTS)

    def branches(self, pay: str | None = None) -> tuple[Branch, ...]:
        """The ranges of t1 for one payment date; with none, the phases of demand."""
        if pay is not None and pay not in PAYMENTS:
            raise InputError(f"pay takes M1 or M2, not {pay!r}")
        by_phase = pay is None or M1 in self.zeros
        return branches(self.model, self._times, pay or "M2", cut_at_date=not by_phase)

    def _phase(self, branch: Branch) -> Branch:
        return next(b for b in self.branches() if branch.chain.compare(t1, b.high) == -1)

    def _name(self, quantity: str, branch: Branch, at_root: bool) -> str:
        phase, pay = self._phase(branch).number, branch.pay[1]
        if quantity in _BY_PHASE:
            return f"{_BY_PHASE[quantity]}_{{{phase}}}(t_1)"
        if quantity == "purchase_cost":
            return f"C_{{A{phase},{pay}}}(t_1)"
        if quantity in _BY_BRANCH:
            return _BY_BRANCH[quantity] % f"{branch.number},{pay}" + "(t_1)"
        cost = f"TC_{{{pay},{branch.number}}}(t_1)"
        second = rf"\frac{{d^2 {cost}}}{{dt_1^2}}"
        if at_root:
            return rf"\left. {second} \right|_{{t_1 = t_{{1,{branch.number}}}}}"
        return {"total_cost": cost, "slope": rf"\frac{{d{cost}}}{{dt_1}}"}.get(quantity, second)

    def _finished(self, expr: Expr) -> Expr:
        expr = expr.xreplace(self.zeros)
        return closed_form(constants_outside(expr), POSITIVE) if self.scenario else expr

    def _branch(self, quantity: str, pay: str | None, number: int | None) -> Branch:
        if quantity not in WITHOUT_PAYMENT and pay is None:
            if len(self.pays) > 1:
                raise InputError(f"{quantity} depends on the payment date: give pay, M1 or M2")
            pay = self.pays[0]
        options = self.branches(pay)
        if number is None or not 1 <= number <= len(options):
            listed = "; ".join(f"{b.number} for {b.low} <= t1 <= {b.high}" for b in options)
            raise InputError(f"give the branch: {listed}")
        return options[number - 1]

    def formula(
        self,
        quantity: str,
        pay: str | None = None,
        branch: int | None = None,
        at_root: bool = False,
    ) -> Formula:
        """`branch` counts from t1 = 0. `at_root` gives a curvature at a root of the slope."""
        if quantity not in QUANTITIES:
            hint = suggestion(quantity, QUANTITIES) or f"; choose from {', '.join(QUANTITIES)}"
            raise InputError(f"unknown quantity {quantity!r}{hint}")
        if quantity in IN_TIME:
            return self._in_time(quantity, branch)
        chosen = self._branch(quantity, pay, branch)
        at_root = at_root and quantity == "curvature"
        expr = self._derivation.compact(quantity, chosen.chain, chosen.pay, at_root)
        free = quantity in WITHOUT_PAYMENT
        when = (self._phase(chosen) if free or quantity == "purchase_cost" else chosen).relations
        root = f"t_1,{chosen.number}" if at_root else None
        expr = self._finished(expr).xreplace({t1: symbol(root)} if root else {})
        mark = Mark(quantity, None if free else chosen.pay, when, root)
        return Formula(self._name(quantity, chosen, at_root), expr, mark)

    def _in_time(self, quantity: str, branch: int | None) -> Formula:
        if quantity == "demand":
            return Formula("D(t)", self.model.demand, Mark(quantity))
        if quantity == "inventory":
            pieces = self.inventory()
            if branch is None or not 1 <= branch <= len(pieces):
                listed = "; ".join(
                    f"{n} for {p.mark.conditions}" for n, p in enumerate(pieces, start=1)
                )
                raise InputError(f"give the piece of I(t) as the branch: {listed}")
            return pieces[branch - 1]
        ode = self._derivation.ode(quantity)
        decay = ode.lhs - I(t).diff(t)
        name = r"\frac{dI(t)}{dt}" + f" + {typeset(decay)}" * (decay != 0)
        span = increasing(S.Zero, t, t1) if quantity == "stock_ode" else increasing(t1, t, T)
        return Formula(name, ode.rhs, Mark(quantity, when=span))

    def inventory(self) -> list[Formula]:
        """The solution of the two ODEs, piece by piece."""
        points = [*self.model.edges, t1, t]
        universe = chains(points, (*self.model.frame, *time_relations()))
        universe.sort(key=lambda c: (c.only(points[:-1]).points.index(t1), c.points.index(t)))
        pieces: dict[Expr, list[Chain]] = {}
        for chain in universe:
            pieces.setdefault(self._derivation.quantity("inventory", chain), []).append(chain)
        return [
            Formula("I(t)", self._finished(expr), Mark("inventory", when=describe(group, universe)))
            for expr, group in pieces.items()
        ]

    def parts(self, branch: Branch) -> list[tuple[int, Formula]]:
        """The terms of the total cost that are not zero, with their signs."""
        signs = {"operating_cost": 1} | {n: c.sign for n, c in COSTS.items() if n not in _BY_PHASE}
        parts = [
            (sign, self.formula(name, branch.pay, branch.number)) for name, sign in signs.items()
        ]
        return [(sign, part) for sign, part in parts if part.expr != 0]


def divisors(formulas: list[Formula], model: Rates) -> list[Expr]:
    """The rates that closed forms divide by."""
    powers = (power for formula in formulas for power in formula.expr.atoms(Pow))
    bases = {power.base for power in powers if power.exp.is_negative}
    rates = (base for base in bases if base.free_symbols <= model.symbols - set(model.edges))
    return sorted(rates, key=lambda base: (base.count_ops(), str(base)))
