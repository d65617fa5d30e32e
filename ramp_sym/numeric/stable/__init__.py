"""Formulas in forms that floating point evaluates without cancellation, also where a rate is 0.

A nested integral of polynomials and exponentials is an integral of e^(linear) over simplices,
and by the Hermite–Genocchi formula each of those is a divided difference of exp. Powers and
logarithms of one linear form are the same on a logarithmic scale. The rest is left to quadrature.

`rewrite` applies the rules: differences, quotients, growth and offsets (explicit formulas), then
pieces, simplices and powers (closed forms), then fubini and waves (less quadrature).
"""

from ramp_sym.numeric.stable.differences import merge_differences, without_cancellation
from ramp_sym.numeric.stable.functions import Divided, Expm1, Logrel
from ramp_sym.numeric.stable.rewrite import stable

__all__ = ["Divided", "Expm1", "Logrel", "merge_differences", "stable", "without_cancellation"]
