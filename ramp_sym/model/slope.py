"""The derivative of a sum of costs, in the form D(t1)·{…} + rest that the paper uses."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from sympy import Add, Expr, Integral, Mul, S, exp, together

from ramp_sym.paper.symbols import t1, x
from ramp_sym.proof.functions import Arbitrary
from ramp_sym.proof.integrals import (
    common_factors_outside,
    constants_outside,
    integral_terms,
    join_ranges,
    peel,
    split_constant,
)
from ramp_sym.proof.normal_form import NormalForm, to_expr
from ramp_sym.proof.order import Chain

Part = tuple[Expr, Expr]  # a cost's signed rate, and what it multiplies


@lru_cache(maxsize=4096)
def differentiate(expr: Expr) -> Expr:
    """d/dt1 by Leibniz's rule. SymPy's own rule takes ten times as long on nested integrals."""
    if t1 not in expr.free_symbols:
        return S.Zero
    if not expr.has(Integral):
        return expr.diff(t1)
    if expr.is_Add:
        return Add(*map(differentiate, expr.args))
    if expr.is_Mul:
        factors = expr.args
        return Add(
            *(Mul(*factors[:i], differentiate(g), *factors[i + 1 :]) for i, g in enumerate(factors))
        )
    if not isinstance(expr, Integral):
        return expr.diff(t1)
    integrand, variable, low, high = peel(expr)
    inside = differentiate(integrand)
    return Add(
        integrand.xreplace({variable: high}) if high == t1 else 0,
        -integrand.xreplace({variable: low}) if low == t1 else 0,
        Integral(inside, (variable, low, high)) if inside != 0 else 0,
    )


@lru_cache(maxsize=512)
def _gathered(parts: tuple[Part, ...]) -> Expr:
    """Σ rate·factor, where rates of one factor are added: (c1 + c3·θ)/θ·(e^(θ·t1) - 1)."""
    rates: dict[Expr, list[Expr]] = {}
    for rate, factor in parts:
        if (factor.is_Add and all(term.could_extract_minus_sign() for term in factor.args)) or (
            S.NegativeOne in Add.make_args(factor) and not factor.has(exp)
        ):
            rate, factor = -rate, -factor
        constant, shape = split_constant(factor, t1)
        rates.setdefault(shape, []).append(rate * constant)
    return Add(
        *(
            (together(Add(*group)) if len(group) > 1 else group[0]) * shape
            for shape, group in rates.items()
        )
    )


def _elementary(factor: Expr) -> Expr:
    """Do the integrals that hold no arbitrary function, keeping 1/θ outside."""
    factor = constants_outside(factor)
    if not factor.has(Integral) or factor.has(Arbitrary):
        return factor
    return to_expr(NormalForm()(factor))


@dataclass(frozen=True)
class Slope:
    """demand · Σ rate·factor over `inside`, plus Σ rate·factor over `outside`."""

    demand: Expr
    inside: tuple[Part, ...]
    outside: tuple[Part, ...]

    @cached_property
    def bracket(self) -> Expr:
        return Add(*(rate * constants_outside(factor) for rate, factor in self.inside))

    @cached_property
    def rest(self) -> Expr:
        return Add(*(rate * factor for rate, factor in self.outside))

    @cached_property
    def expr(self) -> Expr:
        return self.demand * self.bracket + self.rest

    @cached_property
    def curvature(self) -> Expr:
        return differentiate(self.expr)

    @cached_property
    def _compact_parts(self) -> tuple[Part, ...]:
        return tuple((rate, _elementary(factor)) for rate, factor in self.inside)

    @cached_property
    def compact(self) -> Expr:
        return self.demand * _gathered(self._compact_parts) + self.rest

    def compact_curvature(self, at_root: bool) -> Expr:
        """At a root of the slope, the bracket equals -rest/demand, which is shorter."""
        parts = [(rate, differentiate(factor)) for rate, factor in self._compact_parts]
        parts += [(rate, differentiate(factor) / self.demand) for rate, factor in self.outside]
        bracket = -self.rest / self.demand if at_root else _gathered(self._compact_parts)
        return self.demand * _gathered(tuple(parts)) + differentiate(self.demand) * bracket


def slope_of(costs: Iterable[Part], demand: Expr, chain: Chain) -> Slope:
    """Differentiate each cost, and take out the demand at t1 wherever it is a factor."""
    inside, outside = [], []
    for rate, amount in costs:
        terms = join_ranges(integral_terms(differentiate(amount)), chain, x)
        terms = [term for term in terms if term != 0]
        if terms and all(term.could_extract_minus_sign() for term in terms):
            rate, terms = -rate, [-term for term in terms]
        with_demand = [term for term in terms if demand in Mul.make_args(term)]
        if with_demand:
            factor = Add(*(term / demand for term in with_demand))
            if not factor.has(Integral):
                factor = common_factors_outside(factor)
            inside.append((rate, factor))
        if len(with_demand) < len(terms):
            outside.append((rate, Add(*(term for term in terms if term not in with_demand))))
    return Slope(demand, tuple(inside), tuple(outside))
