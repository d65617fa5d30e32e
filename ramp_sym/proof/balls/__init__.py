"""Values of SymPy expressions with a proved bound on their error, in Arb's ball arithmetic."""

from collections.abc import Mapping

from flint import arb
from sympy import Expr, Symbol

from ramp_sym.proof.balls.precision import precision
from ramp_sym.proof.balls.primitives import separated
from ramp_sym.proof.balls.scope import Scope
from ramp_sym.proof.balls.taylor import BITS, Taylor, Unknown


def enclose(expr: Expr, values: Mapping[Symbol, Expr | arb], bits: int = BITS) -> arb:
    """A ball that holds the real value of `expr`. It is not finite if none could be proved.

    `values` gives each free symbol an exact SymPy number, or a ball for all of whose points the
    result holds. `bits` is the working precision; integrals are good to about 16 digits.
    """
    with precision(bits):
        scope = Scope()
        try:
            given = {x: Taylor.of(v) if isinstance(v, arb) else scope(v) for x, v in values.items()}
            return scope.where(given)(separated(expr)).ball
        except Unknown:
            return arb.nan()
