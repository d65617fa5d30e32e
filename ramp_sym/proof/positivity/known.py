"""The signs that a formula may take, and the certificates that rule the others out."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from sympy import Expr

Signs = frozenset[int]


@dataclass(frozen=True)
class Known:
    """Wherever the formula has a value, its sign is one of `signs`."""

    signs: Signs
    by: tuple[str, ...] = ()

    @classmethod
    def of(cls, *signs: int) -> Known:
        return cls(frozenset(signs))

    @property
    def strict(self) -> int:
        """1 or -1 if that is the only sign, else 0."""
        return sum(self.signs) if len(self.signs) == 1 else 0

    @property
    def is_one_sided(self) -> bool:
        return not self.signs >= {-1, 1}

    @property
    def is_nonnegative(self) -> bool:
        return -1 not in self.signs

    def through(self, *certificates: str) -> Known:
        return Known(self.signs, tuple(dict.fromkeys((*certificates, *self.by))))

    def _with(self, other: Known, signs: set[int] | Signs) -> Known:
        return Known(frozenset(signs), other.by).through(*self.by)

    def __add__(self, other: Known) -> Known:
        pairs = [(a, b) for a in self.signs for b in other.signs]
        if any(a * b < 0 for a, b in pairs):
            return ANY
        return self._with(other, {a or b for a, b in pairs})

    def __mul__(self, other: Known) -> Known:
        return self._with(other, {a * b for a in self.signs for b in other.signs})

    def __or__(self, other: Known) -> Known:
        return self._with(other, self.signs | other.signs)

    def __neg__(self) -> Known:
        return self * NEGATIVE

    def __pow__(self, exponent: int) -> Known:
        signs = self.signs - {0} if exponent < 0 else self.signs
        if not signs:
            return ANY
        power = Known(frozenset(sign ** abs(exponent) for sign in signs), self.by)
        is_square = exponent % 2 == 0 and not self.is_one_sided
        return Known(power.signs, ("a perfect square",)) if is_square else power


ANY, POSITIVE, NEGATIVE = Known.of(-1, 0, 1), Known.of(1), Known.of(-1)
ZERO, NONNEGATIVE = Known.of(0), Known.of(0, 1)


class Hypothesis(NamedTuple):
    """`gap` has one of these signs."""

    gap: Expr
    signs: Signs
