"""Break-even values: where the best policy jumps as one parameter moves."""

from dataclasses import dataclass

import numpy as np

from ramp_sym.numeric.batch import Batch
from ramp_sym.paper.solver import DATES

_GRID, _SPLIT, _ROUNDS, _MOST_JUMPS = 513, 17, 10, 6


@dataclass(frozen=True)
class Switch:
    """Just below `value` the first of each pair is best, and just above it the second."""

    parameter: str
    value: float
    pay: tuple[str, str]
    t1: tuple[float, float]

    @property
    def change(self) -> str:
        if self.pay[0] != self.pay[1]:
            return f"paying at {self.pay[1]} starts to win"
        return f"t1 jumps from {self.t1[0]:.6g} to {self.t1[1]:.6g}"

    def __str__(self) -> str:
        return f"{self.parameter} = {self.value:.6g}: {self.change}"


def find_switches(batch: Batch, name: str, low: float, high: float) -> list[Switch]:
    """Zoom in where the payment date changes, and where t1 moves most. Keep what stays a jump."""
    length = batch.values["T"]

    def gaps(values: np.ndarray) -> np.ndarray:
        policy = batch("solve", **{name: values})
        moved = np.nan_to_num(np.abs(np.diff(policy.t1)) / length, nan=-np.inf)
        return np.asarray(moved + 1000 * (np.diff(policy.pay) != 0))

    grid = np.linspace(low, high, _GRID)
    sizes = gaps(grid)
    cells = np.union1d(np.flatnonzero(sizes > 999), np.argsort(sizes)[-_MOST_JUMPS:])
    a, b = grid[cells], grid[cells + 1]
    for _ in range(_ROUNDS):
        finer = np.linspace(a, b, _SPLIT, axis=1)
        largest, rows = gaps(finer).argmax(axis=1), np.arange(len(a))
        a, b = finer[rows, largest], finer[rows, largest + 1]
    below, above = (batch("solve", **{name: side}) for side in (a, b))
    jumps = (below.pay != above.pay) | (np.abs(below.t1 - above.t1) > 1e-6 * length)
    return [
        Switch(
            name,
            float(b[i]),
            (DATES[below.pay[i] - 1], DATES[above.pay[i] - 1]),
            (float(below.t1[i]), float(above.t1[i])),
        )
        for i in np.flatnonzero(jumps & (below.pay > 0) & (above.pay > 0))
    ]
