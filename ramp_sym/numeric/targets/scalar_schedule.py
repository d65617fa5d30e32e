"""The search for the schedule of one scenario. It keeps to the same part of Python as the search
for one cycle, and is printed with it. `numpy/schedule.jinja` has the same steps for arrays.

Dynamic programming over a grid of times gives a schedule for every count. The promising ones are
polished, and the next grid cuts up the cycles of the best, until that brings no gain.

At a jump or a constraint a grid wastes part of a cell in each cycle, and the waste adds up. So the
last grids are hopeful: a cycle may have the terms of one that is up to a cell longer or shorter.
"""

from math import inf, isfinite

from ramp_sym.numeric.targets.scalar_polish import (
    best_cycle,
    copy_plan,
    entry,
    keep_plan,
    load_cycle,
    polish,
    store_cycle,
)
from ramp_sym.numeric.targets.state import State


def best_schedule(s: State) -> int:
    """Leave the optimum in the plan BEST, with its `count`. Returns 0, or what went wrong."""
    s.length(0)
    s.horizon = s.out[0]
    s.count = 0
    s.hope = 0.0
    for count in range(s.CEILING + 1):
        s.totals[count] = inf
    spread_times(s, s.TIMES)
    is_coarse = 8 * s.CEILING > s.TIMES
    for _ in range(s.MOST_GRIDS):
        problem = price_cycles(s)
        if problem:
            return problem
        seed = reach_times(s)
        before = s.totals[s.count]
        if 4 * seed > s.cells:
            trace_back(s, seed)
            cut_cycles(s, s.TRIAL, seed)
        else:
            polish_counts(s, seed)
            if s.count > 0:
                if abs(before - s.totals[s.count]) <= 1e-10 * s.scale * s.count:
                    if not s.JUMPS or s.hope == 0.25:
                        break
                    s.hope = 0.5 * s.hope if s.hope > 0 else 1.0
                cut_cycles(s, s.BEST, s.count)
            elif s.hope < s.JUMPS:
                s.hope = 1.0
            elif is_coarse:  # only shorter cycles may be feasible
                is_coarse = False
                spread_times(s, 8 * s.CEILING)
            else:
                break
    return s.INFEASIBLE if excess(s, s.count) else 0


def excess(s: State, count: int) -> int:
    """How far a count lies outside its range."""
    if count < s.FEWEST:
        return s.FEWEST - count
    return count - s.MOST if count > s.MOST else 0


def is_better(s: State, count: int, total: float, other: int, its_total: float) -> int:
    """A count outside the range serves only to lead into it."""
    if total == inf or its_total == inf or excess(s, count) == excess(s, other):
        return total < its_total
    return excess(s, count) < excess(s, other)


def spread_times(s: State, cells: int) -> None:
    s.cells = cells
    s.band = cells if cells == s.TIMES else 32
    for node in range(cells + 1):
        s.times[node] = s.horizon * node / cells
    s.times[cells] = s.horizon


def cut_cycles(s: State, plan: int, count: int) -> None:
    """The next grid, on which a cycle spans up to four of this plan's."""
    parts = s.TIMES // 8 if count <= 32 else 4 * s.TIMES // count
    if parts < 8:
        parts = 8
    s.cells = parts * count
    s.band = 4 * parts
    for cycle in range(count):
        start = s.plans[entry(s, plan, cycle) + s.START]
        width = s.plans[entry(s, plan, cycle) + s.START + 1] - start
        for part in range(parts):
            s.times[cycle * parts + part] = start + width * part / parts
    s.times[s.cells] = s.horizon


def leeway(s: State, node: int) -> float:
    """How far a time may be thought to move."""
    if node == 0 or node == s.cells:
        return 0.0
    return s.hope * (s.times[node + 1] - s.times[node - 1]) / 4


def price_cycle(s: State, first: int, last: int, at: int) -> int:
    """Write the best cycle between two nodes to `plans`. Returns its problem, if it has one."""
    s.tuning[3] = 0.5 * (leeway(s, first) + leeway(s, last))
    problem = best_cycle(s, s.times[first], s.times[last])
    s.tuning[3] = 0.0
    store_cycle(s, at)
    if s.JUMPS:
        other = entry(s, s.BASE, 0)
        for side in range(2 if s.hope > 0 else 0):
            start = s.times[first] + (2 * side - 1) * leeway(s, first)
            best_cycle(s, start, s.times[last] - (2 * side - 1) * leeway(s, last))
            store_cycle(s, other)
            if s.least < inf:
                s.plans[other + s.START] = s.times[first]
                s.plans[other + s.START + 1] = s.times[last]
                adopt_if_cheaper(s, other, at)
    return problem


def adopt_if_cheaper(s: State, other: int, at: int) -> None:
    """Take the other cycle's terms if they differ and cost less, though they miss a limit."""
    differs = s.plans[at + s.SLOTS] == inf
    for i in range(s.WHOLE + 1):
        slot = s.CONTINUOUS + i if i < s.WHOLE else s.SLOTS + 1
        differs = differs or s.plans[at + slot] != s.plans[other + slot]
    load_cycle(s, other, int(s.plans[other + s.SLOTS + 1]))
    s.cost(s.region)
    s.plans[other + s.SLOTS] = s.SIGN * s.out[0]
    if differs and isfinite(s.out[0]) and s.plans[other + s.SLOTS] < s.plans[at + s.SLOTS]:
        for i in range(s.ENTRY):
            s.plans[at + i] = s.plans[other + i]


def price_cycles(s: State) -> int:
    """The least cost of each cycle between two times of the grid."""
    at = entry(s, s.STEP, 0)
    for node in range(1, s.cells + 1):
        for gap in range(s.band if s.band < node else node):
            problem = price_cycle(s, node - gap - 1, node, at)
            if problem and problem != s.INFEASIBLE:
                return problem
            s.prices[(node - 1) * s.band + gap] = s.plans[at + s.SLOTS]
    return 0


def last_cycle(s: State, count: int, node: int) -> int:
    """The start of the last of so many cycles up to a node. Their cost is left in `least`."""
    start = 0
    least = inf
    row = (count - 1) * (s.cells + 1)
    for gap in range(s.band if s.band < node else node):
        total = s.reach[row + node - gap - 1] + s.prices[(node - 1) * s.band + gap]
        if total < least:
            least = total
            start = node - gap - 1
    s.least = least
    return start


def reach_times(s: State) -> int:
    """The least cost up to each time, for each count. Returns the best count, or 0."""
    seed = 0
    for node in range(s.cells + 1):
        s.reach[node] = inf if node else 0.0
    for count in range(s.CEILING + 1):
        s.on_grid[count] = inf
        if count > 0 and count <= s.cells:
            for node in range(s.cells + 1):
                last_cycle(s, count, node)
                s.reach[count * (s.cells + 1) + node] = s.least
            s.on_grid[count] = s.least
            if is_better(s, count, s.least, seed, s.on_grid[seed]):
                seed = count
    return seed


def trace_back(s: State, count: int) -> None:
    """Make TRIAL the grid's best schedule of this count."""
    node = s.cells
    for back in range(count):
        first = last_cycle(s, count - back, node)
        price_cycle(s, first, node, entry(s, s.TRIAL, count - 1 - back))
        node = first


def time_at(s: State, step: int, count: int) -> float:
    """The time after step/count of the best schedule's cycles."""
    if step == count:
        return s.horizon
    cycle = step * s.count // count
    start = s.plans[entry(s, s.BEST, cycle) + s.START]
    width = s.plans[entry(s, s.BEST, cycle) + s.START + 1] - start
    return start + width * (step * s.count - cycle * count) / count


def stretch(s: State, count: int) -> None:
    """Make TRIAL the best schedule, spread over another count. It need not be feasible.

    Each cycle keeps its region, which finds feasible sets that are too thin for a grid.
    """
    for cycle in range(count):
        at = entry(s, s.TRIAL, cycle)
        source = entry(s, s.BEST, (2 * cycle + 1) * s.count // (2 * count))
        for i in range(s.ENTRY):
            s.plans[at + i] = s.plans[source + i]
        s.plans[at + s.START] = time_at(s, cycle, count)
        s.plans[at + s.START + 1] = time_at(s, cycle + 1, count)
    keep_plan(s, count)
    for cycle in range(count):
        source = entry(s, s.PRICED, cycle)
        for i in range(s.CONTINUOUS if s.plans[source + s.SLOTS] < inf else 0):
            s.plans[entry(s, s.TRIAL, cycle) + i] = s.plans[source + i]


def next_count(s: State, seed: int, gain: float) -> int:
    """The count to polish next, or 0. A negative one is to be stretched to.

    A count is promising if twice the most that polishing has gained would make it the best.
    """
    chosen = 0
    for count in range(1, s.CEILING + 1):
        total = s.on_grid[count]
        is_close = not excess(s, count) and total - 2 * gain < s.totals[s.count]
        is_wanted = count == seed or abs(1.0 * count - s.count) == 1 or is_close
        is_new = s.tried[count] == 0 and total + 1e-10 * abs(total) < s.totals[count]
        if is_wanted and is_new and is_better(s, count, total, chosen, s.on_grid[chosen]):
            chosen = count
    for side in range(2):
        near = s.count + 2 * side - 1
        is_open = chosen == 0 and s.count > 0 and near > 0 and near <= s.CEILING
        if is_open and s.tried[near] < 2 and (s.RUGGED or s.totals[near] == inf):
            chosen = -near
    return chosen


def polish_counts(s: State, seed: int) -> None:
    """Polish the grid's best count, the neighbours of the best so far, and all promising ones."""
    gain = 0.0
    for count in range(s.CEILING + 1):
        s.tried[count] = 0
    for _ in range(2 * s.CEILING):
        chosen = next_count(s, seed, gain)
        if chosen == 0:
            return
        own = chosen if chosen > 0 else -chosen
        s.tried[own] = 1 if chosen > 0 else 2
        s.kept = inf
        if chosen > 0:
            trace_back(s, own)
            keep_plan(s, own)
        else:
            stretch(s, own)
        polish(s, own)
        if chosen > 0 and s.on_grid[own] - s.kept > gain:
            gain = s.on_grid[own] - s.kept
        if is_better(s, own, s.kept, s.count, s.totals[s.count]):
            s.count = own
            copy_plan(s, s.KEPT, s.BEST, own)
        if s.kept < s.totals[own]:
            s.totals[own] = s.kept
