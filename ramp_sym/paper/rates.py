"""A model: the demand, the backlog rate and the deterioration rate that go into the assumptions."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sympy import Expr, S, Symbol

from ramp_sym.paper.symbols import M1, M2, T, beta, f, mu, t, t1, theta, x
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.order import Relation, increasing

_ANY_BACKLOG = beta(x)


def ramp(rise: Expr) -> tuple[tuple[Expr, Expr | None], ...]:
    """Demand, as (rate, until): f(t) before μ, and f(μ) from then on."""
    return (rise, mu), (rise.xreplace({t: mu}), None)


class Phase(NamedTuple):
    rate: Expr  # demand, in t
    until: Expr | None  # None in the last phase, which ends at T


@dataclass(frozen=True)
class Rates:
    """By default the paper's model, with f and β arbitrary."""

    phases: tuple[Phase, ...] = tuple(Phase(*phase) for phase in ramp(f(t)))
    backlog: Expr = _ANY_BACKLOG
    deterioration: Expr = theta

    @classmethod
    def with_ramp(cls, rise: Expr, backlog: Expr, deterioration: Expr = theta) -> Rates:
        return cls(tuple(Phase(*phase) for phase in ramp(rise)), backlog, deterioration)

    @cached_property
    def is_ramp(self) -> bool:
        return self.phases == ramp(self.phases[0].rate)

    @cached_property
    def breaks(self) -> tuple[Expr, ...]:
        return tuple(phase.until for phase in self.phases[:-1])

    @cached_property
    def edges(self) -> tuple[Expr, ...]:
        """Where the phases start and end."""
        return (S.Zero, *self.breaks, T)

    @property
    def times(self) -> tuple[Expr, ...]:
        """The points whose order makes a branch."""
        return (*self.edges, M1, M2, t1)

    @property
    def frame(self) -> tuple[Relation, ...]:
        """What holds of the times in every ordering."""
        return increasing(*self.edges) + increasing(S.Zero, M1, M2) + increasing(S.Zero, t1, T)

    @property
    def demand(self) -> Expr:
        if len(self.phases) == 1:
            return self.phases[0].rate
        starts = [(), *((Relation(edge, "<=", t),) for edge in self.breaks)]
        ends = [*((Relation(t, "<", edge),) for edge in self.breaks), ()]
        rows = zip(self.phases, starts, ends, strict=True)
        return Cases.of((phase.rate, start + end) for phase, start, end in rows)

    @cached_property
    def symbols(self) -> frozenset[Symbol]:
        """The parameters that the formulas use."""
        formulas = (self.backlog, self.deterioration, *self.breaks, *(r for r, _ in self.phases))
        return frozenset().union(*(formula.free_symbols for formula in formulas)) - {t, x}
