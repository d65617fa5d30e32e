"""A name of the model inside an author's formula, until a region says what it stands for."""

from functools import lru_cache

from sympy import Expr, S, Symbol, Tuple
from sympy.core.symbol import Str

from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.resolution import Unresolved


class Held(Expr):
    """Held(formula, inputs, values, variables) is a quantity, or a call of a function or level.

    As a bare symbol, Q would pass for a constant in dQ/dT, or in TC(2T) after TC(T) = Q/T. So it
    carries the symbols that it rests on, and the decisions that it is differentiated in.
    """

    is_commutative = True
    is_real = True
    is_number = False

    @classmethod
    def of(cls, formula: Expr, inputs: tuple[Symbol, ...]) -> Expr:
        names = Tuple(*(Str(s.name) for s in inputs))
        return cls(formula, names, Tuple(*inputs), Tuple())

    def _eval_derivative(self, x: Symbol) -> Expr:
        formula, names, values, variables = self.args
        if x in free_symbols(values):
            return Held(formula, names, values, Tuple(*variables, x))
        inner = formula.diff(x)
        return Held(inner, names, values, variables) if inner != 0 else S.Zero


@lru_cache(maxsize=4096)
def released(expr: Expr) -> Expr:
    """With each name as the model has it. Only those that are differentiated stay held."""
    if not expr.has(Held):
        return expr
    parts = [released(part) for part in expr.args]
    if not isinstance(expr, Held):
        return expr.func(*parts)
    formula, names, values, variables = parts
    for name, value in zip(names, values, strict=True):
        if value != symbol(name.name):
            cause = f"{formula} is taken at another value of {name}, which is not supported"
            raise Unresolved(cause)
    return Held(formula, Tuple(), Tuple(), variables) if variables else formula
