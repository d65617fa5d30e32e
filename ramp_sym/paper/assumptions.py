"""The costs and the terms of payment, as the paper's model file states them."""

from typing import NamedTuple

from sympy import Add, Expr, Mul

from ramp_sym.paper.expansion import model_of
from ramp_sym.paper.rates import Rates
from ramp_sym.proof.functions import symbol

_MODEL = model_of(Rates())
DEFINITIONS = {d.name: d.body for d in _MODEL.definitions if not d.variables}


class Cost(NamedTuple):
    """A cost is its rate times an amount. Income enters the total with sign -1."""

    rate: Expr
    amount: Expr
    sign: int = 1


def _costs(total: str) -> dict[str, Cost]:
    """The named terms of a sum, in the order of the file."""
    signs = {name: DEFINITIONS[total].coeff(symbol(name)) for name in DEFINITIONS}
    levels = {symbol(name): DEFINITIONS[name] for name in ("order_level", "order_quantity")}
    costs = {}
    for name in (n for n, sign in signs.items() if sign and not isinstance(DEFINITIONS[n], Add)):
        factors = Mul.make_args(DEFINITIONS[name].xreplace(levels))
        rate = Mul(*(g for g in factors if g.is_Symbol))
        costs[name] = Cost(rate, Mul(*(g for g in factors if not g.is_Symbol)), int(signs[name]))
    return costs


OPERATING_COSTS = _costs("operating_cost")
CREDIT_COSTS = _costs("total_cost")
COSTS = OPERATING_COSTS | CREDIT_COSTS
ORDER_LEVEL = DEFINITIONS["order_level"]

# The supplier's terms r/M1/M2: the date M and the price.
PAYMENTS = {
    alternative.name: {symbol(d.name): d.body for d in alternative.definitions}
    for alternative in _MODEL.options[0].alternatives
}
