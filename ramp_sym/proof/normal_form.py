"""From SymPy expressions to the normal form."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce

import sympy
from sympy import Add, Dummy, Expr, Integral, Mul, Sum, Symbol

from ramp_sym.proof import atoms, radicals
from ramp_sym.proof.algebra import HALF, IMAGINARY_UNIT, PI, Algebra, variable
from ramp_sym.proof.expressions import to_expr
from ramp_sym.proof.functions import Arbitrary
from ramp_sym.proof.integration import Integrator
from ramp_sym.proof.polynomial import (
    ONE,
    ZERO,
    Generator,
    Kind,
    Number,
    Poly,
    Unsupported,
    cancelled,
    is_zero,
    product,
    reciprocal,
    total,
)
from ramp_sym.proof.roots import Root
from ramp_sym.proof.shapes import coefficients, proper
from ramp_sym.proof.summation import summed

__all__ = ["NormalForm", "to_expr"]


class NormalForm:
    """Reduces expressions, so that equal ones mostly become identical and unequal ones never do.

    >>> from sympy import Integral, symbols
    >>> from ramp_sym.proof.functions import arbitrary
    >>> f, (s, t, u) = arbitrary("f"), symbols("s t u", real=True)
    >>> twice = Integral(Integral(f(s), (s, 0, t)), (t, 0, u))
    >>> NormalForm().vanishes(twice - Integral((u - s) * f(s), (s, 0, u)))
    True
    """

    def __init__(
        self, positive: Iterable[Symbol] = (), known: Iterable[tuple[Expr, Expr]] = ()
    ) -> None:
        self.positive = frozenset(positive)
        self._setting = self.positive, tuple(known)
        self.algebra = Algebra(self.positive)
        self._reduced: dict[Expr, Poly] = {}
        for call, value in self._setting[1]:
            (generator,) = self._reduce(call).generators
            self.algebra.known[generator] = self._reduce(value)

    def __call__(self, expr: Expr) -> Poly:
        if expr not in self._reduced:
            self._reduced[expr] = self._reduce(expr)
        return self._reduced[expr]

    def vanishes(self, expr: Expr) -> bool:
        return self.is_zero(self(expr))

    def is_zero(self, poly: Poly) -> bool:
        """True only if the value is zero. This knows the atoms that are erf, arctan and so on."""
        if is_zero(poly):
            return True
        if atoms.has_atoms(poly) and is_zero(poly := atoms.comparable(self.algebra, poly)):
            return True
        return (in_factors := radicals.split(self.algebra, poly)) is not None and is_zero(
            in_factors
        )

    @property
    def conditions(self) -> tuple[Expr, ...]:
        """What the reductions so far have assumed, such as θ ≠ 0."""
        relations = {"!=": sympy.Ne, ">": sympy.Gt, ">=": sympy.Ge}
        return tuple(
            relations[relation](to_expr(poly), 0, evaluate=False)
            for poly, relation in self.algebra.conditions
            if all(type(g.label) is Symbol or g == PI for g in poly.free)
        )

    def _reduce(self, expr: Expr) -> Poly:
        algebra = self.algebra
        if expr.is_Rational:
            return Poly.number(expr.p if expr.q == 1 else Fraction(expr.p, expr.q))
        if expr.is_Symbol:
            return Poly.of(variable(expr))
        if expr is sympy.pi:
            return Poly.of(PI)
        if expr is sympy.E:
            return algebra.exp(ONE)
        if expr.is_Add:
            return total(map(self, expr.args))
        if expr.is_Mul:
            return product(map(self, expr.args))
        if expr.is_Pow:
            return self._power(self(expr.base), self(expr.exp))
        if isinstance(expr, Integral | Sum):
            result, conditions, partial = _shared_binder(expr, *self._setting)
            algebra.conditions |= conditions
            algebra.partial |= partial
            return result
        if isinstance(expr, Arbitrary):
            return algebra.call(expr.func, *map(self, expr.args))
        if isinstance(expr, sympy.exp) and expr.has(Integral):
            return self._integrating_factor(expr.exp)
        if isinstance(expr, sympy.Max | sympy.Min):
            sign = 1 if isinstance(expr, sympy.Max) else -1
            return reduce(algebra.larger, (self(part) * sign for part in expr.args)) * sign
        if isinstance(expr, Root):
            algebra.partial = True
            symbols = tuple(sorted(expr.free_symbols, key=variable))
            return algebra.call(_Opaque(expr.as_dummy(), symbols), *map(self, symbols))
        if isinstance(expr, sympy.Function) and len(expr.args) == 1:
            return self._function(expr.func.__name__, self(expr.args[0]))
        raise Unsupported(f"the normal form has no rule for {type(expr).__name__}")

    def _power(self, base: Poly, exponent: Poly) -> Poly:
        if exponent.constant is not None:
            return self.algebra.power(base, exponent.constant)
        if not base:
            self.algebra.require_positive(exponent)
            return base
        self.algebra.require_positive(base)
        base, exponent = cancelled(base), proper(cancelled(exponent))  # as the logarithm has it
        rational = exponent.terms.get((), 0)
        symbolic = self.algebra.exp((exponent - Poly.number(rational)) * self.algebra.log(base))
        return symbolic * self.algebra.power(base, rational)

    def _integrating_factor(self, exponent: Expr) -> Poly:
        """e^∫. A line that divides an integrand keeps its sign, so its ratio needs no |…|."""
        algebra, rest, factors = self.algebra, self(exponent), []
        for term in Add.make_args(exponent):
            integrals = [g for g in Mul.make_args(term) if isinstance(g, Integral)]
            if len(integrals) != 1 or len(integrals[0].limits) > 1:
                continue
            ((x, *ends),) = integrals[0].limits
            for g in sorted(NormalForm(*self._setting)(integrals[0].function).generators):
                line = g.parts[0] if g.kind is Kind.BASE else Poly.of(g)
                if len(coefficients(line, variable(x)) or ()) != 2:
                    continue
                low, high = (algebra.substitute(line, variable(x), self(end)) for end in ends)
                logarithm = algebra.log(high) - algebra.log(low) if low and high else ZERO
                is_plain = algebra.is_positive(low) and algebra.is_positive(high)
                if not is_plain and (count := _multiple(self(term), logarithm)):
                    above, below = (high, low) if count > 0 else (low, high)
                    ratio = above * algebra.inverse(below)
                    algebra.require_positive(ratio)
                    factors.append(algebra.power(ratio, max(count, -count)))
                    rest -= logarithm * count
        return product([algebra.exp(rest), *factors])

    def _function(self, name: str, argument: Poly) -> Poly:
        algebra = self.algebra
        if name == "exp":
            return algebra.exp(argument)
        if name == "log":
            algebra.require_positive(argument)
            return algebra.log(argument)
        if name == "Abs":
            return algebra.absolute(argument)
        if name in ("sin", "cos", "tan", "sinh", "cosh", "tanh"):
            unit = ONE if name.endswith("h") else IMAGINARY_UNIT
            up, down = algebra.exp(argument * unit), algebra.exp(-argument * unit)
            cosine, sine = (up + down) * HALF, (up - down) * algebra.inverse(unit) * HALF
            if name.startswith("tan"):
                return sine * algebra.inverse(cosine)
            return sine if name.startswith("sin") else cosine
        if name in ("erf", "erfi", "erfc"):
            return atoms.error_function(algebra, name, argument)
        if name == "atan":
            return atoms.arctangent(algebra, argument)
        algebra.partial = True
        return algebra.call(name, argument)

    def _sum(self, expr: Sum) -> Poly:
        result = self(expr.function)
        for index, low, high in expr.limits:
            bound, j = variable(index), variable(Dummy("j"))
            result = self.algebra.substitute(result, bound, Poly.of(j))
            if any(bound in poly.free and sign == ">=" for poly, sign in self.algebra.conditions):
                self._require_inner_ranges(bound, self(low), self(high))
            self._drop_conditions(bound)
            result = summed(self.algebra, result, j, self(low), self(high))
        return result

    def _require_inner_ranges(self, index: Generator, low: Poly, high: Poly) -> None:
        """An inner sum must not run backwards. Its length is linear, so the ends decide that."""
        for count, sign in list(self.algebra.conditions):
            if sign == ">=" and index in count.free:
                if len(coefficients(count, index) or ()) != 2:
                    raise Unsupported("an inner sum whose length is not linear")
                del self.algebra.conditions[count, sign]
                for end in (low, high):
                    self.algebra.require_nonnegative(self.algebra.substitute(count, index, end))

    def _drop_conditions(self, bound: Generator) -> None:
        """A condition on a bound variable only says that what it is bound in is defined."""
        conditions = self.algebra.conditions
        self.algebra.conditions = {c: None for c in conditions if bound not in c[0].free}

    def _integral(self, expr: Integral) -> Poly:
        result = self(expr.function)
        for limit in expr.limits:
            if len(limit) != 3:
                raise Unsupported("an integral without limits")
            # A fresh variable, because a limit may hold the free symbol of the same name.
            bound, x = variable(limit[0]), variable(Dummy("x"))
            if (Poly.of(bound), ">") in self.algebra.conditions:
                self.algebra.positive.add(x)  # else the integrand would not be defined
            result = self.algebra.substitute(result, bound, Poly.of(x))
            self._drop_conditions(bound)
            result = Integrator(self.algebra, x).definite(result, self(limit[1]), self(limit[2]))
        return result


@dataclass(frozen=True)
class _Opaque:
    """An expression with no rules, as a function of its free symbols."""

    expr: Expr
    symbols: tuple[Symbol, ...]

    @property
    def __name__(self) -> str:
        return str(sympy.srepr(self.expr))

    def __call__(self, *values: Expr) -> Expr:
        return self.expr.xreplace(dict(zip(self.symbols, values, strict=True)))


def _multiple(poly: Poly, logarithm: Poly) -> Number:
    """How many times the longest term of `logarithm` is in `poly`."""
    if not logarithm:
        return 0
    longest = max(logarithm.terms, key=lambda monomial: len(str(monomial)))
    return poly.terms.get(longest, 0) * reciprocal(logarithm.terms[longest])


@lru_cache(maxsize=4096)
def _shared_binder(
    binder: Expr, positive: frozenset[Symbol], known: tuple[tuple[Expr, Expr], ...]
) -> tuple[Poly, dict[tuple[Poly, str], None], bool]:
    """A paper uses the same integrals again and again. Each brings its conditions along."""
    form = NormalForm(positive, known)
    result = form._sum(binder) if isinstance(binder, Sum) else form._integral(binder)
    return result, form.algebra.conditions, form.algebra.partial
