"""The notation of Darzanou and Skouri (2011), section 2.1."""

from ramp_sym.proof.functions import arbitrary, symbol

PARAMETERS = {
    "c1": "holding cost per unit and unit time",
    "c2": "shortage cost per unit and unit time",
    "c3": "cost of a deteriorated unit",
    "c4": "cost of a lost sale",
    "Cp": "unit purchase cost",
    "p": "unit selling price",
    "Ie": "interest rate earned",
    "Ic": "interest rate charged",
    "r": "cash discount rate",
    "M1": "period of the cash discount",
    "M2": "period of the permissible delay",
    "mu": "time at which demand levels off",
    "theta": "deterioration rate",
    "T": "length of the cycle",
}
c1, c2, c3, c4, Cp, p, Ie, Ic, r, M1, M2, mu, theta, T = map(symbol, PARAMETERS)

t, x = symbol("t"), symbol("x")  # time; waiting time, or a second time under an integral
t1 = symbol("t1")  # when stock runs out: the decision
POSITIVE = frozenset({*map(symbol, PARAMETERS), t, t1, x})
M, price = symbol("M"), symbol("price")  # of either way to pay

f, beta = arbitrary("f"), arbitrary("beta")  # the ramp, and the share that is backlogged
D, I = arbitrary("D"), arbitrary("I")  # demand, and the inventory level
decay = arbitrary("theta")  # the deterioration rate at a time
