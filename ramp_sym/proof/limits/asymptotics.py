"""The limit of a formula as t grows, after Gruntz, "On computing limits" (1996).

The parts that vary fastest are written in one small ω, and the rest is a coefficient of the series
in ω. Its first term decides, and the same is then done with that term's coefficient.
"""

from collections.abc import Callable
from contextlib import suppress

import sympy
from sympy import Add, Dummy, Expr, Mul, S, Symbol, exp, log, oo

from ramp_sym.proof.budget import check_time
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.limits.signs import Signs, UnknownSign
from ramp_sym.proof.polynomial import Number, Unsupported
from ramp_sym.proof.power_series import SMOOTH, Expander

_IN_OTHERS: dict[type, Callable[[Expr], Expr]] = {
    sympy.sinh: lambda u: (exp(u) - exp(-u)) / 2,
    sympy.cosh: lambda u: (exp(u) + exp(-u)) / 2,
    sympy.tanh: lambda u: 1 - 2 / (exp(2 * u) + 1),
    sympy.tan: lambda u: sympy.sin(u) / sympy.cos(u),
}
_LEVELLING = (sympy.atan, sympy.erf, sympy.erfc)
_WAVES = (sympy.sin, sympy.cos)


def is_infinite(value: Expr) -> bool:
    return value in (oo, -oo)


class Asymptotics:
    """All that is said holds from some t on. Raises `Unsupported`."""

    def __init__(self, t: Symbol, signs: Signs) -> None:
        assert t in signs.positive
        self.t, self.signs = t, signs
        self._limits: dict[Expr, Expr] = {}

    def limit(self, expr: Expr) -> Expr:
        """A value, or SymPy's ±oo."""
        return self._limit(self._tame(expr))

    def dominant(self, expr: Expr) -> Expr:
        """A constant whose sign the formula comes to have, if that constant is not 0."""
        return self._dominant(self._tame(expr))

    def _moves(self, expr: Expr) -> bool:
        return self.t in free_symbols(expr)

    def _tame(self, expr: Expr) -> Expr:
        """In exp and log. Refuses a part that may keep having poles, or grow in another way."""
        if not self._moves(expr) or expr == self.t:
            return expr
        if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function):
            raise Unsupported("no closed form was found")
        parts = [self._tame(part) for part in expr.args]
        if expr.is_Add or expr.is_Mul:
            return expr.func(*parts)
        if expr.is_Pow:
            return self._tame_power(*parts)
        if len(parts) > 1 or not isinstance(expr, (*SMOOTH, log, sympy.tan, sympy.Abs)):
            raise Unsupported(f"no rule is known for {expr.func.__name__}")
        if expr.func in _IN_OTHERS:
            return self._tame(_IN_OTHERS[expr.func](*parts))
        if isinstance(expr, sympy.Abs):
            return self._sign(parts[0]) * parts[0]
        if isinstance(expr, log):
            self.signs.require_positive(self._dominant(parts[0]))
        elif not isinstance(expr, (exp, *_WAVES, *_LEVELLING)) and self._is_unbounded(parts[0]):
            raise Unsupported(f"nothing is known of {expr.func.__name__} far out")
        return expr.func(*parts)

    def _tame_power(self, base: Expr, exponent: Expr) -> Expr:
        if not exponent.is_Integer:
            self.signs.require_positive(self._dominant(base))
        elif exponent < 0:
            self.signs.require_nonzero(self._dominant(base))
        return base**exponent if exponent.is_Rational else exp(exponent * log(base))

    def _is_unbounded(self, expr: Expr) -> bool:
        return self._moves(expr) and is_infinite(self._limit(expr))

    def _sign(self, expr: Expr) -> int:
        return self.signs.sign(self._dominant(expr))

    def _dominant(self, expr: Expr) -> Expr:
        if not self._moves(expr):
            return expr
        if expr == self.t or isinstance(expr, exp):
            return S.One
        if expr.is_Mul:
            return Mul(*map(self._dominant, expr.args))
        if expr.is_Pow and expr.exp.is_Rational:
            return self._dominant(expr.base) ** expr.exp
        if self.signs.known(expr) == 1 and not expr.has(*_WAVES, *_LEVELLING):
            return S.One
        return self._dominant(self._leading(expr)[1])

    def _limit(self, expr: Expr) -> Expr:
        if not self._moves(expr):
            return expr
        if expr not in self._limits:
            check_time()
            self._limits[expr] = oo if expr == self.t else self._by_any_rule(expr)
        return self._limits[expr]

    def _by_any_rule(self, expr: Expr) -> Expr:
        if isinstance(expr, (*SMOOTH, log)):
            return self._of_function(expr)
        troubles = []
        for rule in (self._by_parts, self._by_series, self._by_logarithm, self._multiplied_out):
            before = dict(self.signs.conditions), dict(self._limits)
            try:
                if (value := rule(expr)) is not None:
                    return value
            except Unsupported as trouble:
                troubles.append(trouble)
            if self.signs.conditions != before[0]:  # a rule that gave nothing has assumed nothing
                self.signs.conditions, self._limits = before
        raise next((e for e in troubles if isinstance(e, UnknownSign)), troubles[0])

    def _of_function(self, call: Expr) -> Expr:
        inner = self._limit(call.args[0])
        if isinstance(call, log) and not is_infinite(inner):
            if self.signs.vanishes(inner):
                return -oo
            self.signs.require_positive(inner)
        if isinstance(call, _WAVES) and is_infinite(inner):
            raise Unsupported("it keeps oscillating")
        return call.func(inner)

    def _by_parts(self, expr: Expr) -> Expr | None:
        """Sums, products and powers are continuous, and a wave is bounded."""
        if expr.is_Mul and (waves := [g for g in expr.args if _is_wave(g)]):
            with suppress(Unsupported):
                if self._limit(expr / Mul(*waves)) == 0:
                    return S.Zero
        values = [self._limit(part) for part in expr.args]
        if infinite := {value for value in values if is_infinite(value)}:
            if expr.is_Pow and expr.exp.is_negative:
                return S.Zero
            return infinite.pop() if expr.is_Add and len(infinite) == 1 else None
        if expr.is_Pow and not (expr.exp.is_Integer and expr.exp > 0):
            if self.signs.vanishes(values[0]):
                return S.Zero if expr.exp.is_positive else None
            require = (
                self.signs.require_nonzero if expr.exp.is_Integer else self.signs.require_positive
            )
            require(values[0])
        return expr.func(*values)

    def _by_series(self, expr: Expr) -> Expr:
        if self.signs.vanishes(expr):
            return S.Zero
        power, coefficient = self._leading(expr)
        if power == 0:
            return self._limit(coefficient)
        return S.Zero if power > 0 else self._sign(coefficient) * oo

    def _by_logarithm(self, expr: Expr) -> Expr | None:
        """For a product such as t·t^(-a), whose factors are no rational powers of one another."""
        steady, moving = expr.as_independent(self.t, as_Add=False)
        if not moving.is_Mul:
            return None
        powers = [factor.as_base_exp() for factor in moving.args]
        signs = [self._sign(base) for base, _ in powers]
        pairs = list(zip(signs, powers, strict=True))
        size = exp(self._limit(Add(*(k * log(sign * base) for sign, (base, k) in pairs))))
        scale = steady * Mul(*(S.NegativeOne**k for sign, (_, k) in pairs if sign < 0))
        return self.signs.sign(scale) * oo if size == oo else scale * size

    def _multiplied_out(self, expr: Expr) -> Expr | None:
        opened = sympy.expand_mul(expr, deep=False)
        return self._by_parts(opened) if expr.is_Mul and opened.is_Add else None

    # ---- The series in what varies fastest

    def _fastest(self, expr: Expr) -> list[Expr]:
        """The logarithms of the parts that vary fastest. The first holds none of those parts."""
        exponents = {g.exp for g in expr.atoms(exp) if self._is_unbounded(g.exp)}
        fastest = [log(self.t)]
        for u in sorted(exponents, key=lambda u: (len(u.atoms(exp)), str(u))):
            ratio = self._limit(u / fastest[0])
            if is_infinite(ratio):
                fastest = [u]
            elif not self.signs.vanishes(ratio):
                fastest.append(u)
        return fastest

    def _leading(self, expr: Expr) -> tuple[Number, Expr]:
        """(k, c): the formula is like c·ω^k, and c varies more slowly than any power of ω."""
        if any(self._is_unbounded(g.args[0]) for g in expr.atoms(sympy.erf, sympy.erfc)):
            raise Unsupported("no rule is known for the tail of the error function")
        if not self._moves(
            in_logarithm := expr.xreplace({log(self.t): (slot := Dummy(real=True))})
        ):
            return self._leading(in_logarithm.xreplace({slot: self.t}))  # ln t grows as well as t
        fastest, small = self._fastest(expr), Dummy("omega", real=True)
        scale = fastest[0]
        is_plain = scale == log(self.t)
        side = 1 if is_plain else self._sign(scale)

        def rewritten(part: Expr) -> Expr:
            if part == self.t and is_plain:
                return 1 / small
            if not (part.args and self._moves(part)):
                return part
            if not (isinstance(part, exp) and part.exp in fastest):
                return part.func(*map(rewritten, part.args))
            if not (rate := sympy.cancel(self._limit(part.exp / scale))).is_Rational:
                raise Unsupported("it holds rates of growth that cannot be compared")
            rest = rewritten(part.exp) - rate * rewritten(scale)
            return exp(rest, evaluate=rest == 0) * small ** (-side * rate)

        expander = Expander(
            small,
            self.signs.vanishes,
            lambda c: self.signs.require_nonzero(self._dominant(c)),
            lambda c: self.signs.require_positive(self._dominant(c)),
            self._sign,
            # Where ω is 1/t, no t is left, and that letter goes on to stand for ln t.
            -self.t if is_plain else -side * scale,
        )
        return expander.leading(rewritten(expr))


def _is_wave(factor: Expr) -> bool:
    base, exponent = factor.as_base_exp()
    return isinstance(base, _WAVES) and bool(exponent.is_Integer and exponent > 0)
