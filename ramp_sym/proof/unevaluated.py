"""Limits, antiderivatives and ∞ as they were written. SymPy has no rule for any of them.

They have no value until `limits.closing` has put a proved closed form in their place.
"""

from functools import lru_cache
from typing import Any

from sympy import AtomicExpr, Expr, Symbol


class _Infinity(AtomicExpr):
    """Not SymPy's `oo`, which would make 0 of e^(-∞) and a finite number of a divergent sum."""

    is_commutative = True
    is_number = False

    def _latex(self, printer: Any) -> str:
        return r"\infty"

    def _sympystr(self, printer: Any) -> str:
        return "oo"


INFINITY = _Infinity()
# Where an integral of an arbitrary function stops in its place. What holds for every such end holds
# at ∞, if each integral converges. What fails for one may still hold there.
CUTOFF = Symbol("∞", real=True)


class _Inert(Expr):
    is_commutative = True
    is_number = False


class Limit(_Inert):
    """(body, variable, target, side). The side is 1 from above, -1 from below and 0 from both."""

    @property
    def bound_symbols(self) -> list[Symbol]:
        return [self.args[1]]

    @property
    def free_symbols(self) -> set[Symbol]:
        body, variable, target, _ = self.args
        return {*(body.free_symbols - {variable}), *target.free_symbols}

    def _latex(self, printer: Any) -> str:
        body, variable, target = map(printer.doprint, self.args[:3])
        side = {1: "^+", -1: "^-", 0: ""}[int(self.args[3])]
        return rf"\left(\lim_{{{variable} \to {target}{side}}} \left({body}\right)\right)"


class Antiderivative(_Inert):
    """(integrand, variable). Only its derivative has a value."""

    def _eval_derivative(self, symbol: Symbol) -> Expr | None:
        return self.args[0] if symbol == self.args[1] else None

    def _latex(self, printer: Any) -> str:
        integrand, variable = map(printer.doprint, self.args)
        return rf"\left(\int \left({integrand}\right) \,d{variable}\right)"


class Provided(_Inert):
    """(value, positive, nonzero): the value, where the parts in two tuples are so."""


@lru_cache(maxsize=65536)
def is_unevaluated(expr: Expr) -> bool:
    """Whether any of these objects is in it."""
    return isinstance(expr, _Inert | _Infinity) or any(map(is_unevaluated, expr.args))
