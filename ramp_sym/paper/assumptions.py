"""The model of Darzanou and Skouri (2011). This is the only mathematics that is typed in.

One cycle runs over [0, T], and stock runs out at t1.
"""

from typing import NamedTuple

from sympy import Eq, Expr, Integral, Max, Min, S

from ramp_sym.paper.symbols import (
    M1,
    M2,
    Cp,
    D,
    I,
    Ic,
    Ie,
    M,
    T,
    beta,
    c1,
    c2,
    c3,
    c4,
    decay,
    mu,
    p,
    price,
    r,
    t,
    t1,
    x,
)


class Cost(NamedTuple):
    """A cost is its rate times an amount. Income enters the total with sign -1."""

    rate: Expr
    amount: Expr
    sign: int = 1


def ramp(rise: Expr) -> tuple[tuple[Expr, Expr | None], ...]:
    """Demand, as (rate, until): f(t) before μ, and f(μ) from then on."""
    return (rise, mu), (rise.xreplace({t: mu}), None)


# The inventory level before and after t1. Both equations have I(t1) = 0.
STOCK_ODE = Eq(I(t).diff(t) + decay(t) * I(t), -D(t))
SHORTAGE_ODE = Eq(I(t).diff(t), -D(t) * beta(T - t))
BOUNDARY = (t1, S.Zero)

ORDER_LEVEL = I(0)
BACKLOG = -I(T)
ORDER_QUANTITY = ORDER_LEVEL + BACKLOG
SOLD_FROM_STOCK = Integral(D(x), (x, 0, Min(t, t1)))

OPERATING_COSTS = {
    "holding_cost": Cost(c1, Integral(I(t), (t, 0, t1))),
    "deterioration_cost": Cost(c3, ORDER_LEVEL - Integral(D(x), (x, 0, t1))),
    "shortage_cost": Cost(c2, Integral(-I(t), (t, t1, T))),
    "lost_sales_cost": Cost(c4, Integral(D(x) * (1 - beta(T - x)), (x, t1, T))),
}
CREDIT_COSTS = {
    "purchase_cost": Cost(price, ORDER_QUANTITY),
    "interest_charged": Cost(price * Ic, Integral(I(t), (t, M, Max(t1, M)))),
    "interest_earned": Cost(p * Ie, Integral(SOLD_FROM_STOCK, (t, 0, Max(t1, M))), sign=-1),
}
COSTS = OPERATING_COSTS | CREDIT_COSTS

# The supplier's terms r/M1/M2.
PAYMENTS = {
    "M1": {M: M1, price: Cp * (1 - r)},
    "M2": {M: M2, price: Cp},
}
