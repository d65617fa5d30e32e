"""What a researcher writes today: `lambdify`, and SciPy's `brentq` on each branch."""

from itertools import pairwise

import sympy
from scipy.integrate import quad
from scipy.optimize import brentq
from sympy.printing.pycode import PythonCodePrinter

from ramp_sym.model.closed_form import closed_form
from ramp_sym.paper.derivation import derivation_of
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
    derivation = derivation_of(scenario.model)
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
        slope = derivation.specialise(derivation.slope(chain).compact)
        branches[key] = function(derivation.quantity("total_cost", chain)), function(slope)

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
