"""From SymPy expressions to the normal form, and back."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cache, lru_cache

import sympy
from sympy import Add, Dummy, Expr, Integral, Mul, Rational, Symbol

from ramp_sym.proof.algebra import HALF, IMAGINARY_UNIT, PI, Algebra, variable
from ramp_sym.proof.functions import Arbitrary
from ramp_sym.proof.integration import Integrator
from ramp_sym.proof.polynomial import (
    ONE,
    Generator,
    Kind,
    Number,
    Poly,
    Unsupported,
    cancelled,
    is_zero,
    product,
    total,
)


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
        self._setting = frozenset(positive), tuple(known)
        self.algebra = Algebra(self._setting[0])
        self._reduced: dict[Expr, Poly] = {}
        for call, value in self._setting[1]:
            (generator,) = self._reduce(call).generators
            self.algebra.known[generator] = self._reduce(value)

    def __call__(self, expr: Expr) -> Poly:
        if expr not in self._reduced:
            self._reduced[expr] = self._reduce(expr)
        return self._reduced[expr]

    def vanishes(self, expr: Expr) -> bool:
        return is_zero(self(expr))

    @property
    def conditions(self) -> tuple[Expr, ...]:
        """What the reductions so far have assumed, such as θ ≠ 0."""
        relations = {"!=": sympy.Ne, ">": sympy.Gt}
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
        if isinstance(expr, Integral):
            result, conditions, partial = _shared_integral(expr, *self._setting)
            algebra.conditions |= conditions
            algebra.partial |= partial
            return result
        if isinstance(expr, Arbitrary):
            return algebra.call(expr.func, *map(self, expr.args))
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
        rational = exponent.terms.get((), 0)
        symbolic = self.algebra.exp((exponent - Poly.number(rational)) * self.algebra.log(base))
        return symbolic * self.algebra.power(base, rational)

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
        algebra.partial = True
        return algebra.call(name, argument)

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
            # A condition on the bound variable only says that the integrand is defined.
            conditions = self.algebra.conditions
            self.algebra.conditions = {c: None for c in conditions if bound not in c[0].free}
            result = Integrator(self.algebra, x).definite(result, self(limit[1]), self(limit[2]))
        return result


@lru_cache(maxsize=4096)
def _shared_integral(
    integral: Integral, positive: frozenset[Symbol], known: tuple[tuple[Expr, Expr], ...]
) -> tuple[Poly, dict[tuple[Poly, str], None], bool]:
    """A paper uses the same integrals again and again. Each brings its conditions along."""
    form = NormalForm(positive, known)
    return form._integral(integral), form.algebra.conditions, form.algebra.partial


def _rational(value: Number) -> Rational:
    return Rational(value.numerator, value.denominator)


def to_expr(poly: Poly) -> Expr:
    """The value as a SymPy expression, with factors common to all terms outside."""
    poly = cancelled(poly)
    if len(poly) < 2:
        return Add(*(_term(c, dict(monomial)) for monomial, c in poly.terms.items()))
    common = {
        g: e
        for g, e in poly.common_powers().items()
        if all(g in dict(monomial) for monomial in poly.terms)
        and (g.kind not in (Kind.EXP, Kind.BASE) or len({dict(m)[g] for m in poly.terms}) == 1)
    }
    rest = poly.shifted({g: -e for g, e in common.items()})
    return _term(1, common) * Add(*(_term(c, dict(m)) for m, c in rest.terms.items()))


def _term(coefficient: Number, powers: Mapping[Generator, Number]) -> Expr:
    factors = [_rational(coefficient)]
    exponents = []
    for g, exponent in powers.items():
        if g.kind is not Kind.EXP:
            factors.append(_generator(g) ** _rational(exponent))
            continue
        argument = g.parts[0] * exponent
        logs = [h for h, e in next(iter(argument.terms)) if h.kind is Kind.LOG and e == 1]
        if logs:
            factors.append(to_expr(logs[0].parts[0]) ** to_expr(argument.shifted({logs[0]: -1})))
        else:
            exponents.append(argument)
    factors.append(sympy.exp(to_expr(total(exponents))))
    result = Mul(*factors)
    symbolic_power = any(factor.is_Pow and not factor.exp.is_number for factor in factors)
    return sympy.powsimp(result, combine="exp") if symbolic_power else result


@cache
def _bound_symbol(depth: int) -> Dummy:
    return Dummy("xyzw"[(depth - 1) % 4], real=True)


def _generator(g: Generator) -> Expr:
    if g.kind is Kind.SYMBOL:
        return _bound_symbol(g.label) if isinstance(g.label, int) else g.label
    parts = [to_expr(part) for part in g.parts]
    if g.kind is Kind.BASE:
        return parts[0]
    if g.kind is Kind.LOG:
        return sympy.log(parts[0])
    if g.kind is Kind.PRIMITIVE:
        return Integral(parts[0], (_generator(g.label), 0, parts[1]))
    if isinstance(g.label, str):
        return getattr(sympy, "Abs" if g.label == "abs" else g.label)(*parts)
    return g.label(*parts)
