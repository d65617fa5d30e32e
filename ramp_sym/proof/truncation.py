"""Exact arithmetic on series in a small positive x, each with a bound on what it leaves out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from math import inf

from sympy import Add, Expr, S

from ramp_sym.proof.budget import check_time
from ramp_sym.proof.polynomial import Number, Unsupported

Order = Fraction | float  # a whole number, a fraction, or `inf` where nothing is left out
_MOST_PRODUCTS, _MOST_POWERS = 20_000, 200


@dataclass(frozen=True)
class Series:
    """The sum of c·x^k over `terms`, plus O(x^order). A coefficient may be 0 in disguise."""

    terms: Mapping[Number, Expr]
    order: Order = inf

    @staticmethod
    def of(terms: Iterable[tuple[Number, Expr]], order: Order = inf) -> Series:
        groups = defaultdict(list)
        for power, coefficient in terms:
            if power < order:
                groups[power].append(coefficient)
        sums = ((power, Add(*groups[power])) for power in sorted(groups))
        return Series({power: c for power, c in sums if c != 0}, order)

    @staticmethod
    def term(coefficient: Expr, power: Number = 0) -> Series:
        return Series.of([(power, coefficient)])

    @property
    def valuation(self) -> Order:
        """The value is O(x^valuation)."""
        return min(self.terms, default=self.order)

    def __add__(self, other: Series) -> Series:
        return Series.of((*self.terms.items(), *other.terms.items()), min(self.order, other.order))

    def __mul__(self, other: Series) -> Series:
        return self.times(other, inf)

    def times(self, other: Series, cut: Order) -> Series:
        """The product, with no power from `cut` on."""
        order = min(self.order + other.valuation, other.order + self.valuation, cut)
        pairs = [
            (j + k, Add.make_args(a), Add.make_args(b))
            for j, a in self.terms.items()
            for k, b in other.terms.items()
            if j + k < order
        ]
        check_time()
        if sum(len(a) * len(b) for _, a, b in pairs) > _MOST_PRODUCTS:
            raise Unsupported("a series with too many terms")
        return Series.of(((k, u * v) for k, a, b in pairs for u in a for v in b), order)

    def above(self, power: Number) -> Series:
        """Without the terms up to this power."""
        return Series({k: c for k, c in self.terms.items() if k > power}, self.order)

    def put_into(self, taylor: Callable[[int], Expr], reach: int) -> Series:
        """The sum of taylor(n)·self^n, for a series that tends to 0, to `reach` times its size."""
        assert self.valuation > 0
        result, power = Series.term(taylor(0)), Series.term(S.One)
        if self.valuation == inf:
            return result
        cut = min(self.order, reach * self.valuation)
        for n in count(1):
            if n > _MOST_POWERS:
                raise Unsupported("a series with too many terms")
            power = power.times(self, cut)
            if not power.terms:
                break
            result += power * Series.term(taylor(n))
        return Series.of(result.terms.items(), cut)
