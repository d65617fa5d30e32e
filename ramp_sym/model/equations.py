"""First-order equations y' = a(t)·y + b(t), and those of Bernoulli, which reduce to them."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Add, Dummy, Expr, Integral, Mul, S, Symbol, exp

from ramp_sym.errors import InputError
from ramp_sym.model.model import t
from ramp_sym.proof.calculus import free_symbols
from ramp_sym.proof.cases import Cases, has_switch
from ramp_sym.proof.integrals import constants_outside, split_constant

_HIGHEST_POWER = 4  # of a sum that is multiplied out
Substitute = Callable[[Expr, dict[Symbol, Expr]], Expr]


def _by_power(expr: Expr, level: Symbol) -> dict[Expr, Expr] | None:
    """The coefficient of each power of the level, if the expression is a sum of such terms."""
    if level not in free_symbols(expr):
        return {S.Zero: expr}
    if expr == level:
        return {S.One: S.One}
    if expr.is_Pow and level not in free_symbols(expr.exp):
        constant, varying = split_constant(expr.base, level)
        if varying == level:
            if constant.could_extract_minus_sign() and not expr.exp.is_Integer:
                raise InputError("a level under a power must not be negative; turn its sign round")
            return {expr.exp: constant**expr.exp}
        if expr.exp.is_Integer and 1 < expr.exp <= _HIGHEST_POWER:
            return _combined(Mul, [expr.base] * int(expr.exp), level)
    if isinstance(expr, Cases) and not any(row.has(level) for r in expr.args for row in r[1:]):
        rows = [(_by_power(value, level), relations) for value, relations in expr.rows]
        if all(powers is not None for powers, _ in rows):
            return {
                power: Cases.of(((own or {}).get(power, S.Zero), when) for own, when in rows)
                for powers, _ in rows
                for power in powers or ()
            }
    return _combined(expr.func, expr.args, level) if expr.is_Add or expr.is_Mul else None


def _combined(operation: type, parts: list[Expr], level: Symbol) -> dict[Expr, Expr] | None:
    result = {} if operation is Add else {S.Zero: S.One}
    for part in parts:
        if (powers := _by_power(part, level)) is None:
            return None
        if operation is Add:
            terms = [*result.items(), *powers.items()]
        else:
            terms = [(m + n, a * b) for m, a in result.items() for n, b in powers.items()]
        result = {}
        for power, coefficient in terms:
            result[power] = result.get(power, S.Zero) + coefficient
    return {power: coefficient for power, coefficient in result.items() if coefficient != 0}


def affine(expr: Expr, call: Expr) -> tuple[Expr, Expr] | None:
    """(a, b), if the expression is a·call + b."""
    level = Dummy(real=True)
    powers = _by_power(expr.xreplace({call: level}), level)
    if powers is None or set(powers) - {S.Zero, S.One}:
        return None
    return powers.get(S.One, S.Zero), powers.get(S.Zero, S.Zero)


@dataclass(frozen=True)
class Equation:
    """y' = rate·y + source, where y is the level to the given power."""

    rate: Expr
    source: Expr
    power: Expr = S.One

    @classmethod
    def of(cls, change: Expr, call: Expr) -> "Equation":
        """The equation of a level whose derivative is `change`, and whose value is `call`."""
        level = Dummy(real=True)
        powers = _by_power(change.xreplace({call: level}), level)
        others = [power for power in powers or () if power != 1]
        if powers is None or len(others) > 1 or any(t in free_symbols(n) for n in others):
            name = call.func
            hint = "; give each sign of it a stage of its own" if has_switch(change) else ""
            raise InputError(
                f"this kind of equation is not supported: the change must be linear in {name}, "
                f"or of Bernoulli's form a*{name} + b*{name}^n{hint}"
            )
        n = others[0] if others else S.Zero
        return cls((1 - n) * powers.get(S.One, S.Zero), (1 - n) * powers.get(n, S.Zero), 1 - n)

    def linearised(self, value: Expr) -> Expr:
        """y for a value of the level. A level of 0 is met only where the power is positive."""
        if value == 0 and self.power.is_negative:
            raise InputError("a level with this equation never reaches 0")
        return value if value == 0 else value**self.power

    def solution(
        self, growth: Expr, start: Expr, value: Expr, backwards: bool, x: Symbol, put: Substitute
    ) -> Expr:
        """y(t) where the level has `value` at `start`, by variation of constants.

        `growth` is an antiderivative of the rate, and x a variable to integrate over.
        """
        source = put(self.source * exp(-growth), {t: x})
        gain = -Integral(source, (x, t, start)) if backwards else Integral(source, (x, start, t))
        since = growth - put(growth, {t: start})
        if t not in free_symbols(self.rate):
            since = self.rate * (t - start)
        carried = self.linearised(value) * exp(since)
        return carried + (exp(growth) * constants_outside(gain) if self.source != 0 else 0)
