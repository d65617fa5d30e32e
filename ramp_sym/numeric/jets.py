"""A value with its gradient and Hessian, as nodes, and the chain rule between them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import combinations_with_replacement
from operator import add

from sympy import Symbol

from ramp_sym.numeric.graph import ONE, ZERO, Node

Partial = Callable[..., Node]  # a formula's derivative in the symbols that it is called with


def pairs(size: int) -> list[tuple[int, int]]:
    """The entries of a Hessian that are kept, row by row from the diagonal on."""
    return list(combinations_with_replacement(range(size), 2))


@dataclass(frozen=True)
class Jet:
    value: Node
    gradient: tuple[Node, ...]
    hessian: tuple[Node, ...]

    @classmethod
    def of(cls, value: Node, size: int, coordinate: int | None = None) -> Jet:
        """A constant, or one of the coordinates."""
        gradient = tuple(ONE if index == coordinate else ZERO for index in range(size))
        return cls(value, gradient, (ZERO,) * len(pairs(size)))

    @property
    def nodes(self) -> tuple[Node, ...]:
        return self.value, *self.gradient, *self.hessian

    def crossed(self, other: Jet) -> tuple[Node, ...]:
        """g·hᵀ + h·gᵀ for the two gradients."""
        g, h = self.gradient, other.gradient
        return tuple(g[i] * h[j] + g[j] * h[i] for i, j in pairs(len(g)))

    def squared_gradient(self) -> tuple[Node, ...]:
        return tuple(self.gradient[i] * self.gradient[j] for i, j in pairs(len(self.gradient)))

    def scaled(self, factor: Node) -> Jet:
        gradient, hessian = (
            tuple(factor * d for d in part) for part in (self.gradient, self.hessian)
        )
        return Jet(factor * self.value, gradient, hessian)

    def bent(self, factor: Node, entries: tuple[Node, ...]) -> Jet:
        """With factor·entries added to the Hessian."""
        hessian = tuple(h + factor * e for h, e in zip(self.hessian, entries, strict=True))
        return Jet(self.value, self.gradient, hessian)

    def with_value(self, value: Node) -> Jet:
        return Jet(value, self.gradient, self.hessian)

    def __add__(self, other: Jet) -> Jet:
        return Jet(
            self.value + other.value,
            tuple(map(add, self.gradient, other.gradient)),
            tuple(map(add, self.hessian, other.hessian)),
        )

    def __sub__(self, other: Jet) -> Jet:
        return self + other.scaled(-ONE)

    def __mul__(self, other: Jet) -> Jet:
        linear = self.scaled(other.value) + other.scaled(self.value)
        return linear.bent(ONE, self.crossed(other)).with_value(self.value * other.value)

    def __truediv__(self, other: Jet) -> Jet:
        value, inverse = self.value / other.value, ONE / other.value
        linear = (self - other.scaled(value)).scaled(inverse)
        return linear.bent(-inverse, linear.crossed(other)).with_value(value)


def composed(partial: Partial, inner: Mapping[Symbol, Jet], size: int) -> Jet:
    """The jet of a formula whose symbols have the `inner` jets."""
    jet = reduce(add, (g.scaled(partial(x)) for x, g in inner.items()), Jet.of(ZERO, size))
    for x, y in combinations_with_replacement(inner, 2):
        products = inner[x].squared_gradient() if x == y else inner[x].crossed(inner[y])
        jet = jet.bent(partial(x, y), products)
    return jet.with_value(partial())


def implicit(
    partial: Partial, unknown: Symbol, value: Node, inner: Mapping[Symbol, Jet], size: int
) -> Jet:
    """The jet of the unknown that keeps a formula at 0."""
    factor = -ONE / partial(unknown)
    first = composed(partial, inner, size).scaled(factor)
    moving = Jet(value, first.gradient, Jet.of(ZERO, size).hessian)
    second = composed(partial, {**inner, unknown: moving}, size).scaled(factor)
    return Jet(value, first.gradient, second.hessian)
