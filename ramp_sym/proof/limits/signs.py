"""What is known of the signs of constants, and what a closed form has had to assume of them."""

from __future__ import annotations

from collections.abc import Iterable

import sympy
from sympy import Add, Dummy, Expr, Gt, Mul, Ne, S, Symbol

from ramp_sym.proof.calculus import free_symbols, substitute
from ramp_sym.proof.conditions import first_broken
from ramp_sym.proof.evaluate import Point
from ramp_sym.proof.functions import calls_in
from ramp_sym.proof.linear import Facts
from ramp_sym.proof.order import Relation
from ramp_sym.proof.polynomial import Unsupported
from ramp_sym.proof.power_series import vanishes


class UnknownSign(Unsupported):
    """The result depends on the sign of a constant."""

    def __init__(self, constant: Expr) -> None:
        self.constant = constant
        shown = -constant if constant.could_extract_minus_sign() else constant
        super().__init__(f"it depends on the sign of {shown}: state that in `assume`")


class NotReal(Unsupported):
    """A root, a power or a logarithm is of something negative."""


class Signs:
    """`conditions` grows as the work goes on. Each compares its left side with 0."""

    def __init__(
        self, facts: Facts, positive: Iterable[Symbol], conditions: Iterable[Expr] = ()
    ) -> None:
        self.facts, self.positive = facts, frozenset(positive)
        self.conditions = dict.fromkeys(conditions)

    def copy(self, *positive: Symbol) -> Signs:
        """For work that may be given up, in which more symbols may be positive."""
        return Signs(self.facts, self.positive.union(positive), self.conditions)

    def vanishes(self, expr: Expr) -> bool:
        return vanishes(expr, self.positive)

    def known(self, expr: Expr) -> int | None:
        """1 or -1, where the facts or the conditions so far show it."""
        if expr.is_Rational:
            return int(sympy.sign(expr)) or None
        return self._by_form(expr) or self._by_facts(expr)

    def _by_form(self, expr: Expr) -> int | None:
        if expr in self.positive or isinstance(expr, sympy.exp):
            return 1
        if not free_symbols(expr) and not calls_in(expr):
            shown = (s for s in (1, -1) if first_broken([_above_0(s * expr)], Point({})) is None)
            return next(shown, None)
        if isinstance(expr, sympy.log):
            return self.known(expr.args[0] - 1)
        if expr.is_Pow:
            base = self.known(expr.base)
            return (
                base if base != -1 else (-1) ** int(expr.exp % 2) if expr.exp.is_Integer else None
            )
        if not (expr.is_Add or expr.is_Mul):
            return None
        signs = [self.known(part) for part in expr.args]
        if expr.is_Mul:
            return None if None in signs else int(Mul(*signs))
        return signs[0] if len(set(signs)) == 1 and signs[0] else self._against_one(expr)

    def _against_one(self, total: Expr) -> int | None:
        """The sign of c·e^u - c, or of c·b^u - c."""
        number, rest = total.as_coeff_Add()
        weight, power = rest.as_coeff_Mul()
        if number + weight != 0 or not (power.is_Pow or isinstance(power, sympy.exp)):
            return None
        base, exponent = power.as_base_exp()
        return self.known(weight * exponent * (base - 1)) if self.known(base) == 1 else None

    def _by_facts(self, expr: Expr) -> int | None:
        names = sorted(self.positive & free_symbols(expr), key=str)
        signed = substitute(expr, {name: Dummy(positive=True) for name in names})
        if free_symbols(expr) and (signed.is_positive or signed.is_negative):
            return 1 if signed.is_positive else -1
        assumed = (c.lhs for c in self.conditions if c.rel_op == ">")
        facts = self.facts.assuming(Relation(S.Zero, "<", g) for g in (*names, *assumed))
        return next((sign for sign in (1, -1) if facts.shows_positive(sign * expr)), None)

    def sign(self, expr: Expr) -> int:
        """Raises `UnknownSign`."""
        if (sign := self.known(expr)) is None:
            raise UnknownSign(self._open_part(expr))
        return sign

    def _open_part(self, expr: Expr) -> Expr:
        """Something with the same sign, without what is settled."""
        factors = Mul.make_args(sympy.factor_terms(expr) if isinstance(expr, Add) else expr)
        parts = (g.base if g.is_Pow and g.exp.is_odd else g for g in factors)
        plain = (g.args[0] - 1 if isinstance(g, sympy.log) else g for g in parts)
        return Mul(*(self.known(g) or g for g in plain))

    def require_nonzero(self, expr: Expr) -> None:
        if self.vanishes(expr):
            raise Unsupported("it divides by zero")
        for factor in Mul.make_args(expr):
            base = factor.base if factor.is_Pow else factor
            if self.known(base) is None:
                self.conditions[Ne(base, 0, evaluate=False)] = None

    def require_positive(self, expr: Expr) -> None:
        if (sign := self.known(expr)) == -1 or self.vanishes(expr):
            raise NotReal("it holds a root, power or logarithm of a number that is not positive")
        if sign is None:
            self.conditions[_above_0(self._open_part(expr))] = None


def _above_0(expr: Expr) -> Expr:
    return Gt(expr, 0, evaluate=False)
