"""A derivation for one ordering: each quantity on each branch, with its name in the paper."""

from __future__ import annotations

from functools import cached_property, partial
from typing import Any

from sympy import Expr, S

from ramp_sym.audit.marks import Mark
from ramp_sym.bundled import PAPER_EXAMPLE
from ramp_sym.errors import InputError, suggestion
from ramp_sym.model.closed_form import closed_form
from ramp_sym.notation.plain_sympy import with_letters
from ramp_sym.notation.toml import read_toml
from ramp_sym.output.displays import Line
from ramp_sym.output.formula import Formula, Vocabulary
from ramp_sym.output.keywords import KeywordFunction
from ramp_sym.paper.assumptions import COSTS, PAYMENTS
from ramp_sym.paper.audit.marks import paper_mark
from ramp_sym.paper.audit.regions import describe
from ramp_sym.paper.derivation import (
    IN_TIME,
    QUANTITIES,
    WITHOUT_PAYMENT,
    derivation_of,
    time_relations,
)
from ramp_sym.paper.orderings import ORDERINGS, Branch, branches, ordering_chain
from ramp_sym.paper.rates import Rates
from ramp_sym.paper.scenario import EXPAND, Scenario
from ramp_sym.paper.scenario_file import scenario_from
from ramp_sym.paper.solver import edge_values, ordering_name
from ramp_sym.paper.style import typeset
from ramp_sym.paper.symbols import M1, M2, PARAMETERS, POSITIVE, I, T, mu, t, t1
from ramp_sym.proof.evaluate import Evaluator
from ramp_sym.proof.functions import instantiate, symbol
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
        elif scenario and max(edge_values(scenario).values()) > scenario.parameters["T"]:
            cause = f"the paper's formulas need every phase of demand to start by T; {EXPAND}"
            raise InputError(f"{cause}, whose derivation has all cases", source=scenario.source)
        elif M1 not in self.zeros:
            ordering = ordering_name(scenario) if scenario else "i"
        self.ordering = ordering

    def __reduce__(self) -> tuple[Any, ...]:
        return Derived, (self.scenario, self.ordering)

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        numbers = frozenset({*PARAMETERS, *(s.name for s in (t, t1, *self.model.symbols))})
        return Vocabulary(typeset, numbers, frozenset(() if self.scenario else ("f", "beta")))

    def _function(self, mark: Mark, undone: Expr | Branch) -> KeywordFunction:
        """With no scenario, the rates and the values are those of the paper's example."""
        chosen = self.scenario or scenario_from(read_toml(PAPER_EXAMPLE), "the paper's example")
        if isinstance(undone, Branch):
            undone = self._derivation.quantity(mark.quantity, undone.chain, undone.pay)
        undone = instantiate(undone.xreplace(self.zeros), derivation_of(chosen.model).functions)
        aliases = {mark.root: t1.name} if mark.root else {}
        return KeywordFunction(undone, chosen.parameters, frozenset({t.name, t1.name}), aliases)

    def _formula(self, name: str, form: Expr, mark: Mark, undone: Expr | Branch) -> Formula:
        in_time = any(t in (r.low, r.high) for r in mark.when)
        line = Line(name, with_letters(form), mark, mark.when if in_time else ())
        return Formula((line,), line.form, self._vocabulary, partial(self._function, mark, undone))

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
        """The ranges of t1 for the payment date `pay`; with none, the phases of demand."""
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
        """One `quantity`, such as holding_cost or slope, when paying at `pay`: M1 or M2.

        `branch` counts from t1 = 0. `at_root` gives a curvature at a root of the slope.
        """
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
        mark = paper_mark(quantity, None if free else chosen.pay, when, root)
        return self._formula(self._name(quantity, chosen, at_root), expr, mark, chosen)

    def _in_time(self, quantity: str, branch: int | None) -> Formula:
        if quantity == "demand":
            return self._formula("D(t)", self.model.demand, paper_mark(quantity), self.model.demand)
        if quantity == "inventory":
            pieces = self.inventory()
            if branch is None or not 1 <= branch <= len(pieces):
                listed = "; ".join(
                    f"{n} for {p.lines[0].mark.conditions}" for n, p in enumerate(pieces, start=1)
                )
                raise InputError(f"give the piece of I(t) as the branch: {listed}")
            return pieces[branch - 1]
        ode = self._derivation.ode(quantity)
        decay = ode.lhs - I(t).diff(t)
        name = r"\frac{dI(t)}{dt}" + (f" + {typeset(decay)}" if decay != 0 else "")
        span = increasing(S.Zero, t, t1) if quantity == "stock_ode" else increasing(t1, t, T)
        return self._formula(name, ode.rhs, paper_mark(quantity, when=span), ode.rhs)

    def inventory(self) -> list[Formula]:
        """The solution of the two ODEs, piece by piece."""
        points = [*self.model.edges, t1, t]
        universe = chains(points, (*self.model.frame, *time_relations()))
        universe.sort(key=lambda c: (c.only(points[:-1]).points.index(t1), c.points.index(t)))
        pieces: dict[Expr, list[Chain]] = {}
        for chain in universe:
            pieces.setdefault(self._derivation.quantity("inventory", chain), []).append(chain)
        return [
            self._formula(
                "I(t)",
                self._finished(expr),
                paper_mark("inventory", when=describe(group, universe)),
                expr,
            )
            for expr, group in pieces.items()
        ]

    def parts(self, branch: Branch) -> list[tuple[int, Line]]:
        """The terms of the total cost that are not zero, with their signs."""
        signs = {"operating_cost": 1} | {n: c.sign for n, c in COSTS.items() if n not in _BY_PHASE}
        parts = [
            (sign, self.formula(name, branch.pay, branch.number)) for name, sign in signs.items()
        ]
        return [(sign, part.lines[0]) for sign, part in parts if part.form != 0]
