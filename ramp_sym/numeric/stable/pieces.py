"""A nested integral as a sum of pieces, in which only exponentials and powers are left.

Each other factor becomes a further variable of integration: x - a is ∫ dy over a ≤ y ≤ x.
Every step is an identity of signed integrals, so it also holds where a range is reversed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from typing import NamedTuple

from sympy import Add, Dummy, Expr, Integral, Mul, S, exp, log

from ramp_sym.numeric.stable.functions import Expm1
from ramp_sym.numeric.stable.linear import coefficients, is_linear, nearer_end, slope, vanishes
from ramp_sym.numeric.stable.trees import expanded, free, integral, peel, put, shortest, split

_HIGHEST_ORDER = 7  # of a divided difference
_MOST_PIECES = 256  # past this, quadrature is quicker

_y = Dummy("y", real=True)


class NoClosedForm(Exception):
    """The integral is of no kind that has a stable closed form."""


class Power(NamedTuple):
    """base^exponent, where the base is linear in the variable."""

    variable: Expr
    base: Expr
    exponent: Expr
    divides: bool = False  # the integrand divides by the base, which therefore is not 0

    def shares_root(self, form: Expr, variable: Expr) -> bool:
        """Whether the base is a multiple of a form, which is linear in its own variable."""
        p, q = coefficients(split(self.base, self.variable)[1], self.variable)
        r, s = coefficients(split(form, variable)[1], variable)
        return bool(expanded(p * s - q * r) == 0)


@dataclass(frozen=True)
class Piece:
    """coefficient · ∫ e^exponent · powers, where each pair of `order` runs as its range does."""

    coefficient: Expr = S.One
    exponent: Expr = S.Zero
    powers: tuple[Power, ...] = ()
    variables: tuple[Expr, ...] = ()
    ranges: tuple[tuple[Expr, Expr], ...] = ()
    order: tuple[tuple[Expr, Expr], ...] = ()
    degree: int = 0  # how many of the variables stand for a linear factor

    def times(self, factor: Expr) -> "Piece":
        return replace(self, coefficient=self.coefficient * factor)

    def with_powers(self, *powers: Power) -> "Piece":
        return replace(self, powers=(*self.powers, *powers))

    def range_of(self, variable: Expr) -> tuple[Expr, Expr]:
        return self.ranges[self.variables.index(variable)]

    def variables_in(self, expr: Expr) -> list[Expr]:
        return [variable for variable in self.variables if variable in free(expr)]

    def precedes(self, first: Expr, second: Expr) -> bool:
        return any(a == first and (b == second or self.precedes(b, second)) for a, b in self.order)

    def over(self, limits: tuple[Expr, Expr], *order: tuple[Expr, Expr]) -> tuple["Piece", Expr]:
        """The piece with one more variable, and that variable. In `order`, `_y` stands for it."""
        if self.ranges.count(limits) == _HIGHEST_ORDER:
            raise NoClosedForm
        new = _variable(len(self.variables))
        pairs = tuple((new if a == _y else a, new if b == _y else b) for a, b in order)
        variables, ranges = (*self.variables, new), (*self.ranges, limits)
        return replace(self, variables=variables, ranges=ranges, order=self.order + pairs), new

    def from_end(self, end: Expr, variable: Expr) -> tuple["Piece", Expr]:
        """With one more variable, which runs from an end of a variable's range to that variable."""
        limits = self.range_of(variable)
        if end == limits[0]:
            return self.over(limits, (_y, variable))
        return self.times(S.NegativeOne).over(limits, (variable, _y))


_Step = tuple[Piece, tuple[Expr, ...]]  # a piece, and factors that it has yet to take in


@cache
def _variable(index: int) -> Expr:
    """The same variables serve every piece, so that caches are of use."""
    return Dummy(f"v{index}", real=True)


def pieces_of(whole: Integral) -> list[Piece]:
    """The pieces that an integral is the sum of. Raises `NoClosedForm`."""
    integrand, variable, low, high = peel(whole)
    piece, new = Piece().over((low, high))
    pieces = list(islice(_take_in(piece, (put(integrand, variable, new),)), _MOST_PIECES + 1))
    if len(pieces) > _MOST_PIECES:
        raise NoClosedForm
    return pieces


def _take_in(piece: Piece, factors: tuple[Expr, ...]) -> Iterator[Piece]:
    if not factors:
        yield piece
        return
    # Linear factors come last, as they may join a power that another factor brings.
    index = next((i for i, g in enumerate(factors) if not _is_polynomial(piece, g)), 0)
    for following, more in _steps(piece, factors[index]):
        yield from _take_in(following, (*more, *factors[:index], *factors[index + 1 :]))


def _is_polynomial(piece: Piece, factor: Expr) -> bool:
    base = factor.base if factor.is_Pow and factor.exp.is_Integer and factor.exp > 0 else factor
    return is_linear(base, piece.variables)


def _steps(piece: Piece, factor: Expr) -> Iterator[_Step]:
    """The terms of piece·factor, each a little nearer to its final form."""
    if not piece.variables_in(factor):
        yield piece.times(factor), ()
    elif factor.is_Mul:
        constant, varying = split(factor, *piece.variables)
        yield piece.times(constant), Mul.make_args(varying)
    elif _is_polynomial(piece, factor):
        yield from _polynomial(piece, *factor.as_base_exp())
    elif factor.is_Add:
        linear = [term for term in factor.args if is_linear(term, piece.variables)]
        others = [term for term in factor.args if term not in linear]
        yield from ((piece, (term,)) for term in (Add(*linear), *others) if term != 0)
    elif isinstance(factor, Integral):
        yield from _inner_integral(piece, *peel(factor))
    elif isinstance(factor, Expm1) and is_linear(factor.args[0], piece.variables):
        yield from _inner_integral(piece, exp(_y), _y, S.Zero, factor.args[0])
    elif isinstance(factor, Expm1):
        yield from ((piece, (exp(factor.args[0]),)), (piece.times(S.NegativeOne), ()))
    elif isinstance(factor, exp):
        yield _exponential(piece, factor.exp)
    elif isinstance(factor, log):
        yield from _logarithm(piece, factor)
    elif factor.is_Pow:
        yield _power(piece, *factor.args)
    else:
        raise NoClosedForm


def _polynomial(piece: Piece, base: Expr, count: Expr) -> Iterator[_Step]:
    v, *others = piece.variables_in(base)
    alike = (p for p in piece.powers if piece.range_of(p.variable) == piece.range_of(v))
    if not others and any(power.shares_root(base, v) for power in alike):
        yield piece.with_powers(Power(v, base, count)), ()
    else:
        for following, more in _inner_integral(piece, S.One, _y, S.Zero, base):
            yield replace(following, degree=piece.degree + 1), (*more, base ** (count - 1))


def _inner_integral(piece: Piece, integrand: Expr, x: Expr, a: Expr, b: Expr) -> Iterator[_Step]:
    """An integral whose limits are linear in the variables of the piece."""
    if not (is_linear(a, piece.variables) and is_linear(b, piece.variables)):
        raise NoClosedForm
    moving = piece.variables_in(b - a)
    if set(piece.variables_in(a)) & set(piece.variables_in(b)):
        shifted = put(integrand, x, a + _y)
        yield from _inner_integral(piece, shifted, _y, S.Zero, shortest(b - a))
    elif not moving:
        if x not in free(integrand) or free(integrand).isdisjoint(set(piece.variables) - {x}):
            yield piece, (integral(integrand, x, a, b),)
        else:
            following, y = piece.over((a, b))
            yield following, (put(integrand, x, y),)
    elif len(moving) == 2 and (pair := _ordered_pair(piece, b - a, *moving)):
        first, second = pair
        following, y = piece.over(piece.range_of(first), (first, _y), (_y, second))
        rate = slope(b - a, second)
        yield following.times(rate), (put(integrand, x, a + rate * (y - first)),)
    else:
        # The range is split where it is shortest: at one end of the outer range.
        v = moving[-1]
        end = nearer_end(b - a, v, *piece.range_of(v))
        following, y = piece.from_end(end, v)
        limit = b if v in free(b) else a
        yield following.times(slope(b - a, v)), (put(integrand, x, put(limit, v, y)),)
        if not vanishes(b - a, v, end):
            yield from _inner_integral(piece, integrand, x, put(a, v, end), put(b, v, end))


def _ordered_pair(piece: Piece, length: Expr, u: Expr, v: Expr) -> tuple[Expr, Expr] | None:
    """Two variables in their order, if that is known and the length is 0 where they meet."""
    if not vanishes(length, u, v):
        return None
    return (u, v) if piece.precedes(u, v) else (v, u) if piece.precedes(v, u) else None


def _exponential(piece: Piece, argument: Expr) -> _Step:
    if is_linear(argument, piece.variables):
        return replace(piece, exponent=piece.exponent + argument), ()
    constant, varying = split(argument, *piece.variables)
    if varying.is_Add:
        return piece, tuple(exp(constant * term) for term in varying.args)
    if isinstance(varying, log):
        return piece, (varying.args[0] ** constant,)
    return _relative_powers(piece, exp(argument))


def _may_cancel(total: Expr, variables: list[Expr]) -> bool:
    """As w² - t² + 2·m·t - m² does next to m. Multiplying out its powers multiplies that loss."""
    terms = [split(term, *variables) for term in Add.make_args(total)]
    has_square = any(g.is_Pow and g.base in variables and g.exp.is_Integer for _, g in terms)
    signs = {constant.could_extract_minus_sign() for constant, _ in terms}
    return has_square and len(terms) > 2 and len(signs) > 1


def _power(piece: Piece, base: Expr, exponent: Expr) -> _Step:
    variables = piece.variables_in(base)
    if not variables:
        return _exponential(piece, exponent * log(base))
    if piece.variables_in(exponent):
        raise NoClosedForm
    if exponent.is_Integer and 0 < exponent <= _HIGHEST_ORDER:
        if _may_cancel(base, variables):
            raise NoClosedForm
        return piece, (base,) * int(exponent)
    if len(variables) == 1 and is_linear(base, piece.variables):
        divides = bool(exponent.is_Number and exponent <= -1)
        return piece.with_powers(Power(variables[0], base, exponent, divides)), ()
    return _relative_powers(piece, base**exponent)


def _powers_in(piece: Piece, factor: Expr, v: Expr) -> list[Power]:
    """Powers of linear forms in v, of whose product the factor is a multiple."""
    if v not in free(factor):
        return []
    if factor.is_Mul:
        return [power for part in factor.args for power in _powers_in(piece, part, v)]
    if factor.is_Pow and not piece.variables_in(factor.exp):
        inside = _powers_in(piece, factor.base, v)
        return [power._replace(exponent=power.exponent * factor.exp) for power in inside]
    if piece.variables_in(factor) == [v] and slope(factor, v) is not None:
        return [Power(v, factor, S.One)]
    if isinstance(factor, exp):  # e^(c·∫ dx/L) is L^(c/L') at one limit over that at the other
        constant, varying = split(factor.exp, *piece.variables)
        if isinstance(varying, Integral):
            integrand, x, a, b = peel(varying)
            if not piece.variables_in(integrand) and (rate := slope(1 / integrand, x)):
                above, below = (put(1 / integrand, x, limit) for limit in (b, a))
                ratio = _powers_in(piece, above, v), _powers_in(piece, 1 / below, v)
                return [
                    power._replace(exponent=power.exponent * constant / rate, divides=True)
                    for power in (*ratio[0], *ratio[1])
                ]
    raise NoClosedForm


def _reference_end(piece: Piece, powers: list[Power], v: Expr) -> Expr:
    """An end at which none of the bases is 0."""
    low, high = piece.range_of(v)
    ends = (low, high) if nearer_end(powers[0].base, v, low, high) == low else (high, low)
    for end in ends:
        if not any(vanishes(power.base, v, end) for power in powers):
            return end
    raise NoClosedForm


def _relative_powers(piece: Piece, factor: Expr) -> _Step:
    """The factor at an end, times powers of ratios. Those are positive, whatever their parts."""
    v = piece.variables_in(factor)[-1]
    powers = _powers_in(piece, factor, v)
    end = _reference_end(piece, powers, v)
    ratios = (power._replace(base=power.base / put(power.base, v, end)) for power in powers)
    return piece.with_powers(*ratios), (put(factor, v, end),)


def _logarithm(piece: Piece, factor: Expr) -> Iterator[_Step]:
    """log L(v) is log L(end) + ∫ L'/L."""
    v = piece.variables_in(factor)[-1]
    powers = _powers_in(piece, factor.args[0], v)
    end = _reference_end(piece, powers, v)
    end = next((limit for limit in piece.range_of(v) if put(factor, v, limit) == 0), end)
    if (at_end := put(factor, v, end)) != 0:
        yield piece, (at_end,)
    for power in powers:
        # A logarithm that is 0 at the smaller end is finite on the whole range.
        divides = at_end == 0 and end == nearer_end(power.base, v, *piece.range_of(v))
        following, y = piece.from_end(end, v)
        reciprocal = Power(y, put(power.base, v, y), S.NegativeOne, divides)
        yield following.times(power.exponent * slope(power.base, v)).with_powers(reciprocal), ()
