"""The zeros of a real function on a range, to the precision of its arithmetic."""

from collections.abc import Callable
from itertools import count, pairwise
from typing import Any

from ramp_sym.proof.budget import check_time

Function = Callable[[Any], Any]
_PANELS = 16


def sign_changes(function: Function, low: Any, high: Any) -> list[tuple[Any, Any]]:
    """The points of a grid at which `function` is 0, and the panels over which it changes sign."""
    grid = sorted({low, high, *(low + (high - low) * step / _PANELS for step in range(1, _PANELS))})
    values = [(x, function(x)) for x in grid]
    zeros = [(x, x) for x, value in values if not value]
    return zeros + [(a, b) for (a, u), (b, v) in pairwise(values) if min(u, v) < 0 < max(u, v)]


def zero_between(function: Function, a: Any, b: Any, epsilon: Any) -> Any | None:
    """The zero in a bracket, to the relative error `epsilon`. None if it holds a pole instead.

    This is the Illinois method. It bisects whenever four steps have not halved the bracket.
    """
    at_a, at_b = function(a), function(b)
    largest, least_width, width = max(abs(at_a), abs(at_b)), abs(b - a) * epsilon**2, abs(b - a)
    for step in count(1):
        if not at_b or abs(b - a) <= max(4 * epsilon * abs(b), least_width):
            break
        check_time()
        x = b - at_b * (b - a) / (at_b - at_a)
        if step % 4 == 0:
            x, width = (x if abs(b - a) < width / 2 else (a + b) / 2), abs(b - a)
        if abs(x - b) < 2 * epsilon * abs(b):  # step past the zero, so that the bracket closes
            x = b + 2 * epsilon * abs(b) * (1 if a > b else -1)
        value = function(x)
        a, at_a = (b, at_b) if (value < 0) != (at_b < 0) else (a, at_a / 2)
        b, at_b = x, value
    return b if abs(at_b) <= largest * epsilon**0.5 else None
