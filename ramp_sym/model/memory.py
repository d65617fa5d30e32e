"""Results that depend on an order, kept by the comparisons that they asked for.

The holding cost never asks where a payment date lies, so all regions that differ only in that
share one result.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from sympy import Expr

from ramp_sym.proof.order import Order

Result = TypeVar("Result")


@dataclass
class _Step:
    """A comparison and what follows each answer; or, with no comparison, the result."""

    points: tuple[Expr, Expr] | None = None
    following: dict[int | None, _Step] = field(default_factory=dict)
    result: Any = None


class Recording:
    """An order that keeps what it is asked, with its answers."""

    def __init__(self, order: Order) -> None:
        self.order = order
        self.answers: dict[tuple[Expr, Expr], int | None] = {}

    def compare(self, a: Expr, b: Expr) -> int | None:
        if (a, b) not in self.answers:
            self.answers[a, b] = self.order.compare(a, b)
        return self.answers[a, b]


class Memory:
    def __init__(self) -> None:
        self._first: dict[Hashable, _Step] = {}

    def recall(self, key: Hashable, order: Order, work: Callable[[Order], Result]) -> Result:
        """`work(order)`, which must be determined by the key and the answers that it gets."""
        step = self._first.get(key)
        while step and step.points:
            step = step.following.get(order.compare(*step.points))
        if step:
            return step.result
        recording = Recording(order)
        result = work(recording)
        step = self._first.setdefault(key, _Step())
        for points, answer in recording.answers.items():
            if step.points not in (None, points):  # the same work, asked for in another order
                return result
            step.points = points
            step = step.following.setdefault(answer, _Step())
        step.points, step.result = None, result
        return result
