"""The conditions under which every integral in a formula converges, and every sum has its terms.

The normal form takes F(b) - F(a) without a look at what lies between. So each divisor is followed
outwards to the integral or sum that binds it, and there it becomes a condition on the limits.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy
from sympy import Add, Dummy, Expr, Integral, Min, S, Sum, Symbol

from ramp_sym.proof.algebra import MOST_TERMS
from ramp_sym.proof.calculus import differentiate, free_symbols, outermost, substitute
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.roots import Root, linear_solution
from ramp_sym.proof.singular import SHARE, along, critical, delicate_parts, growth, is_zero_at

Positive = frozenset[Symbol]


class Divergent(Exception):
    """No condition was found under which the formula has a value. The message says why."""


@dataclass(frozen=True)
class Proviso:
    """`expr` > 0 or `expr` != 0, for all values of `variables` inside their ranges."""

    expr: Expr
    relation: str
    variables: tuple[tuple[Symbol, Symbol], ...] = ()  # each, and the name that it was written with
    is_divisor: bool = False  # as it was written, and so the normal form's own concern if free

    @property
    def condition(self) -> Expr:
        relation = sympy.Gt if self.relation == ">" else sympy.Ne
        return relation(self.expr.xreplace(dict(self.variables)), 0, evaluate=False)


def provisos(expr: Expr, positive: Positive) -> tuple[Proviso, ...]:
    """What the integrals and sums need, if these symbols are positive. Raises `Divergent`."""
    return tuple(p for p in _needed(expr, positive) if not p.is_divisor)


@lru_cache(maxsize=4096)
def _with_signs(expr: Expr, positive: Positive) -> Expr:
    return substitute(expr, {x: Dummy(positive=True) for x in positive & free_symbols(expr)})


def _sign(expr: Expr, positive: Positive) -> int | None:
    signed = _with_signs(expr, positive)
    return 1 if signed.is_positive else -1 if signed.is_negative else None


def _is_nonnegative(expr: Expr, positive: Positive) -> bool:
    return bool(_with_signs(expr, positive).is_nonnegative)


@lru_cache(maxsize=16384)
def _needed(expr: Expr, positive: Positive) -> tuple[Proviso, ...]:
    if not delicate_parts(expr) or isinstance(expr, Root):
        return ()
    if isinstance(expr, Integral | Sum):
        return tuple(dict.fromkeys(_of_binder(expr, positive)))
    found = [p for part in expr.args for p in _needed(part, positive)]
    is_quotient = expr.is_Pow and not _is_nonnegative(expr.exp, positive)
    if is_quotient or isinstance(expr, sympy.tan):
        found.append(Proviso(critical(expr), "!=", is_divisor=True))
    return tuple(dict.fromkeys(found))


def _of_binder(binder: Expr, positive: Positive) -> Iterator[Proviso]:
    body, name, low, high = outermost(binder)
    x, is_sum = Dummy(name.name, real=True), isinstance(binder, Sum)
    body = substitute(body, {name: x})
    if is_sum:
        is_positive = _sign(low, positive) == 1
    else:
        is_positive = _is_nonnegative(low, positive) and _is_nonnegative(high, positive)
    span = _Range(body, x, name, low, high, positive | {x} if is_positive else positive)
    bound = []
    for proviso in _needed(body, span.positive):
        if x not in free_symbols(proviso.expr):
            yield proviso
        elif proviso.variables:
            yield span.throughout(proviso)
        else:
            bound.append(proviso)
    yield from span.for_each_term(bound) if is_sum else span.for_convergence(bound)
    for end in (low, high):
        yield from _needed(end, positive)


def _factors(expr: Expr, x: Symbol) -> list[Expr]:
    """Those that hold x. The expression is 0 only where one of them is."""
    if x not in free_symbols(expr) or isinstance(expr, sympy.exp):
        return []
    if expr.is_Pow:  # with a negative exponent, its base is a divisor of its own
        return [] if expr.exp.is_negative else _factors(expr.base, x)
    if isinstance(expr, sympy.log):
        return _factors(expr.args[0] - 1, x)
    if expr.is_Add and expr.is_polynomial(x) and linear_solution(expr, x) is None:
        expr = sympy.factor(expr)
    if expr.is_Mul or expr.is_Pow or isinstance(expr, sympy.Abs):
        return [g for part in expr.args for g in _factors(part, x)]
    return [expr]


@dataclass(frozen=True)
class _Range:
    """The body of an integral or a sum, as x runs from `low` to `high`."""

    body: Expr
    x: Symbol
    name: Symbol
    low: Expr
    high: Expr
    positive: Positive

    def throughout(self, proviso: Proviso) -> Proviso:
        variables = (*proviso.variables, (self.x, symbol(self.name.name)))
        return replace(proviso, variables=variables, is_divisor=False)

    def _at(self, expr: Expr, place: Expr) -> Expr:
        return substitute(expr, {self.x: place})

    def _require(self, expr: Expr, relation: str, otherwise: str) -> Iterator[Proviso]:
        if relation == ">" and expr.is_Pow and expr.exp.is_even and expr.exp.is_positive:
            expr, relation = expr.base, "!="
        sign = _sign(expr, self.positive)
        is_never = _is_nonnegative(-expr, self.positive) if relation == ">" else expr == 0
        if is_never or expr.has(S.NaN, S.ComplexInfinity):
            raise Divergent(otherwise)
        if sign is None:
            yield Proviso(expr, relation)

    def _same_sign(self, a: Expr, b: Expr, otherwise: str) -> Iterator[Proviso]:
        first, second = (_sign(g, self.positive) or g for g in (a, b))
        return self._require(S.One * first * second, ">", otherwise)

    def _is_monotone(self, expr: Expr) -> bool:
        """If it is continuous: that is the concern of its own divisors."""
        slope = sympy.factor_terms(differentiate(expr, self.x))
        turns = (g for g in _factors(slope, self.x) if _sign(g, self.positive) is None)
        poles = (p for p in _needed(expr, self.positive) if self.x in free_symbols(p.expr))
        is_smooth = all(_sign(p.expr, self.positive) for p in poles)
        return is_smooth and next(turns, None) is None

    def for_each_term(self, inner: list[Proviso]) -> Iterator[Proviso]:
        trouble, count = "a sum with a term that has no value", self.high - self.low + 1
        later = self.positive | {self.x} if self.low == 0 else self.positive
        for proviso in inner:
            if count.is_Integer and count <= MOST_TERMS:
                for step in range(count):
                    term = self._at(proviso.expr, self.low + step)
                    yield from self._require(term, proviso.relation, trouble)
                continue
            for g in _factors(proviso.expr, self.x) if proviso.relation == "!=" else [proviso.expr]:
                root = linear_solution(g, self.x) if proviso.relation == "!=" else None
                if _sign(g, later) in ((1,) if proviso.relation == ">" else (1, -1)):
                    yield from self._require(self._at(g, self.low), proviso.relation, trouble)
                elif root is None or not root.is_Rational:
                    yield self.throughout(Proviso(g, proviso.relation))
                elif root.is_Integer and _sign(self.low - root, self.positive) != 1:
                    yield from self._same_sign(self.low - root, self.high - root, trouble)

    def for_convergence(self, inner: list[Proviso]) -> Iterator[Proviso]:
        divisors = [g for p in inner if p.relation == "!=" for g in _factors(p.expr, self.x)]
        doubtful = [g for g in dict.fromkeys(divisors) if _sign(g, self.positive) is None]
        for divisor in doubtful:
            if len(doubtful) > 1 or not self._is_harmless(divisor):
                yield from self._keeps_off_zero(divisor, "!=")
        for proviso in inner:
            if proviso.relation == ">":
                yield from self._keeps_off_zero(proviso.expr, ">")
        for end, other in ((self.low, self.high), (self.high, self.low)):
            vanishing = [p for p in inner if is_zero_at(p.expr, self.x, end)]
            if not all(proviso.is_divisor for proviso in vanishing):
                for integral in self.body.atoms(Integral):
                    if free_symbols(integral) <= free_symbols(self.body):
                        yield from _needed(self._at(integral, end), self.positive)
            if vanishing:
                for margin in _margins(along(self.body, self.x, end, other)):
                    yield from self._require(margin, ">", "an integral that may diverge at an end")
                # An integral around this one may diverge where this range closes.
                yield Proviso(self.high - self.low, "!=", is_divisor=True)

    def _is_harmless(self, divisor: Expr) -> bool:
        """Whether its one zero is integrable or cancels, wherever that lies."""
        if (root := linear_solution(divisor, self.x)) is None or self.body.has(Integral):
            return False
        sides = (self._at(self.body, root + step) for step in (SHARE, -SHARE))
        return all(_sign(g, self.positive) == 1 for side in sides for g in _margins(side))

    def _keeps_off_zero(self, expr: Expr, relation: str) -> Iterator[Proviso]:
        """Between the ends. One that is always a zero is left to the order of the integrand."""
        trouble = "an integral through a pole"
        ends = [
            self._at(expr, end)
            for end in (self.low, self.high)
            if not is_zero_at(expr, self.x, end)
        ]
        if not (ends and self._is_monotone(expr)):
            yield self.throughout(Proviso(expr, relation))
        elif relation == ">":
            for end in ends:
                yield from self._require(end, ">", trouble)
        elif len(ends) == 2:
            yield from self._same_sign(ends[0], ends[1], trouble)


def _margins(integrand: Expr) -> list[Expr]:
    """What must be positive for an integrand in SHARE to be integrable next to 0."""
    if integrand.has(S.NaN, S.ComplexInfinity):
        return [S.Zero]
    order, needs = growth(integrand)
    return [part for margin in (order + 1, *needs) for part in _each_option(margin)]


def _each_option(margin: Expr) -> list[Expr]:
    """The least of several, plus a constant, is positive if each of them gives a positive sum."""
    terms = Add.make_args(margin)
    least = next((term for term in terms if isinstance(term, Min)), None)
    if least is None:
        return [margin]
    return [part for option in least.args for part in _each_option(margin - least + option)]
