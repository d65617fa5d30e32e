"""What a researcher writes today: `lambdify`, and SciPy's `brentq` or L-BFGS-B."""

from itertools import pairwise

import sympy
from scipy.integrate import quad
from scipy.optimize import brentq, minimize
from sympy.printing.pycode import PythonCodePrinter

from ramp_sym.model.closed_form import closed_form
from ramp_sym.model.derivation import derivation_of
from ramp_sym.model.regions import regions_of
from ramp_sym.paper.expansion import model_of
from ramp_sym.paper.symbols import POSITIVE, M, T, mu, price, t1
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.integrals import peel
from ramp_sym.proof.order import Chain

ORDERS = {  # (t1 is past mu, t1 is past M, M is past mu)
    (False, False, False): (t1, mu, M),
    (False, False, True): (t1, mu, M),
    (False, True, False): (M, t1, mu),
    (True, False, True): (mu, t1, M),
    (True, True, False): (M, mu, t1),
    (True, True, True): (mu, M, t1),
}


class Printer(PythonCodePrinter):
    """`lambdify` cannot print nested integrals, so each becomes a call of `quad`."""

    def _print_Integral(self, integral):
        body, x, low, high = map(self._print, peel(integral))
        return f"quad(lambda {x}: {body}, {low}, {high})[0]"


def make_solver(scenario):
    variant = derivation_of(model_of(scenario.model)).under()  # M and price stay symbols
    total = variant.model.objective
    names = list(scenario.parameters)
    arguments = [t1, M, price, *map(symbol, names)]

    def function(expr):
        printer = Printer({"fully_qualified_modules": False})
        modules = [{"quad": quad}, "math"]
        closed = closed_form(expr, POSITIVE)
        share = not closed.has(sympy.Integral)  # cse would lift a bound variable out
        return sympy.lambdify(arguments, closed, modules, printer=printer, cse=share)

    branches = {}
    for key, order in ORDERS.items():
        chain = Chain((sympy.S.Zero, *order, T))
        slope = variant.specialise(variant.slope(total, t1, chain).compact)
        branches[key] = function(variant.quantity(total, chain)), function(slope)

    def solve(values):
        row, best = [values[name] for name in names], (float("inf"), 0.0, 0)
        terms = (values["M1"], values["Cp"] * (1 - values["r"])), (values["M2"], values["Cp"])
        for pay, (due, paid) in enumerate(terms, start=1):
            rest = (due, paid, *row)
            for a, b in pairwise(sorted({0.0, values["mu"], min(due, values["T"]), values["T"]})):
                cost, slope = branches[b > values["mu"], b > due, due > values["mu"]]
                left, right = slope(a, *rest), slope(b, *rest)
                point = a if left >= 0 else b if right <= 0 else brentq(slope, a, b, args=rest)
                best = min(best, (cost(point, *rest), point, pay))
        return best

    return solve


def make_descent(instance):
    """For the pricing model at a fixed price: its closed form, and one start of L-BFGS-B.

    The second decision is the share of the cycle's last part with stock, so the ranges are a box.
    """
    variant, names = instance.derivation.under(), list(instance.parameters)
    (region,) = regions_of(variant, (instance.model.objective,))
    closed = closed_form(variant.quantity(instance.model.objective, region), variant.positive)
    share, fresh = sympy.Symbol("share"), symbol("td")
    loss = -closed.xreplace({t1: fresh + share * (T - fresh)})
    function = sympy.lambdify([[T, share], *map(symbol, names)], loss, "math", cse=True)

    def solve(values):
        row, ranges = tuple(values[name] for name in names), [(values["td"], 10), (0, 1)]
        middle = [sum(ends) / 2 for ends in ranges]
        return -minimize(function, middle, row, method="L-BFGS-B", bounds=ranges).fun

    return solve
