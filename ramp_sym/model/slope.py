"""The derivative of a sum of costs, in the form flow·{…} + rest that authors use."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from sympy import Add, Expr, Integral, Mul, S, Symbol, default_sort_key, exp, together

from ramp_sym.model.unfolding import RATE_INTEGRAL
from ramp_sym.model.unknowns import total_derivative
from ramp_sym.proof.functions import Arbitrary
from ramp_sym.proof.integrals import (
    common_factors_outside,
    constants_outside,
    integral_terms,
    join_ranges,
    split_constant,
)
from ramp_sym.proof.normal_form import NormalForm, to_expr
from ramp_sym.proof.order import Order

Part = tuple[Expr, Expr]  # a cost's signed rate, and what it multiplies


@lru_cache(maxsize=512)
def _gathered(parts: tuple[Part, ...], x: Symbol) -> Expr:
    """Σ rate·factor, where rates of one factor are added: (h + c·θ)/θ·(e^(θ·x) - 1)."""
    rates: dict[Expr, list[Expr]] = {}
    for rate, factor in parts:
        if (factor.is_Add and all(term.could_extract_minus_sign() for term in factor.args)) or (
            S.NegativeOne in Add.make_args(factor) and not factor.has(exp)
        ):
            rate, factor = -rate, -factor
        constant, shape = split_constant(factor, x)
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
    """flow · Σ rate·factor over `inside`, plus Σ rate·factor over `outside`.

    The flow is the function of time, mostly the demand, that most terms have as a factor; or 1.
    """

    x: Symbol
    moving: tuple[tuple[Symbol, Expr], ...]  # the unknowns, and their derivatives in x
    flow: Expr
    inside: tuple[Part, ...]
    outside: tuple[Part, ...]

    def differentiate(self, expr: Expr) -> Expr:
        return total_derivative(expr, self.x, dict(self.moving))

    @cached_property
    def bracket(self) -> Expr:
        return Add(*(rate * constants_outside(factor) for rate, factor in self.inside))

    @cached_property
    def rest(self) -> Expr:
        return Add(*(rate * factor for rate, factor in self.outside))

    @cached_property
    def expr(self) -> Expr:
        return self.flow * self.bracket + self.rest

    @cached_property
    def curvature(self) -> Expr:
        return self.differentiate(self.expr)

    @cached_property
    def _compact_parts(self) -> tuple[Part, ...]:
        return tuple((rate, _elementary(factor)) for rate, factor in self.inside)

    @cached_property
    def compact(self) -> Expr:
        return self.flow * _gathered(self._compact_parts, self.x) + self.rest

    def compact_curvature(self, at_root: bool) -> Expr:
        """At a root of the slope, the bracket equals -rest/flow, which is shorter."""
        slope = self.differentiate
        parts = [(rate, slope(factor)) for rate, factor in self._compact_parts]
        parts += [(rate, slope(factor) / self.flow) for rate, factor in self.outside]
        bracket = -self.rest / self.flow if at_root else _gathered(self._compact_parts, self.x)
        return self.flow * _gathered(tuple(parts), self.x) + slope(self.flow) * bracket


def _commonest_flow(terms: Iterable[Expr]) -> Expr:
    factors = (factor for term in terms for factor in Mul.make_args(term))
    counts = Counter(
        g for g in factors if isinstance(g, Arbitrary) and not g.stem.startswith(RATE_INTEGRAL)
    )
    return min(counts, key=lambda g: (-counts[g], default_sort_key(g)), default=S.One)


def slope_of(
    costs: Iterable[Part], x: Symbol, moving: Mapping[Symbol, Expr], order: Order, variable: Symbol
) -> Slope:
    """Differentiate each cost in x. Integrals that join up get the given variable."""
    slopes = []
    for rate, amount in costs:
        terms = integral_terms(total_derivative(constants_outside(amount), x, moving))
        joined = [term for term in join_ranges(terms, order, variable) if term != 0]
        if joined and all(term.could_extract_minus_sign() for term in joined):
            rate, joined = -rate, [-term for term in joined]
        slopes.append((rate, joined))
    flow = _commonest_flow(term for _, joined in slopes for term in joined)
    inside, outside = [], []
    for rate, joined in slopes:
        flowing = [term for term in joined if flow == 1 or flow in Mul.make_args(term)]
        if flowing:
            factor = Add(*(term / flow for term in flowing))
            inside.append(
                (rate, factor if factor.has(Integral) else common_factors_outside(factor))
            )
        if len(flowing) < len(joined):
            outside.append((rate, Add(*(term for term in joined if term not in flowing))))
    return Slope(x, tuple(moving.items()), flow, tuple(inside), tuple(outside))
