"""From a schedule to the local optimum next to it. `numpy/polish.jinja` is the same for arrays.

A plan lists, for each cycle, its x with the two ends, its cost and its region. Newton's method
moves the ends and the decisions together. What it finds counts only at the cost that the search
for one cycle then gives between those ends, so every plan that is kept is feasible.
"""

from math import inf, isfinite

from ramp_sym.numeric.targets.scalar_search import best_policy, find_unknowns
from ramp_sym.numeric.targets.state import State, greater, lesser


def entry(s: State, plan: int, cycle: int) -> int:
    """Where a cycle starts in `plans`."""
    return (plan * s.CEILING + cycle) * s.ENTRY


def copy_plan(s: State, source: int, target: int, count: int) -> None:
    for i in range(count * s.ENTRY):
        s.plans[entry(s, target, 0) + i] = s.plans[entry(s, source, 0) + i]


def best_cycle(s: State, start: float, stop: float) -> int:
    """Leave the least cost between two ends in `least`. It is infinite if there is a problem."""
    s.x[s.START] = start
    s.x[s.START + 1] = stop
    problem = s.INFEASIBLE
    if start <= stop:
        problem = best_policy(s)
    if problem:
        s.least = inf
    return problem


def store_cycle(s: State, at: int) -> None:
    """Write what `best_cycle` has found to `plans`."""
    is_found = s.least < inf
    s.plans[at + s.SLOTS] = s.least
    s.plans[at + s.SLOTS + 1] = s.best_region if is_found else 0
    for i in range(s.SLOTS):
        s.plans[at + i] = s.best_x[i] if is_found else 0.0


def load_cycle(s: State, at: int, region: int) -> None:
    """Set x from `plans`, as if the cycle lay in this region."""
    for i in range(s.SLOTS):
        s.x[i] = s.plans[at + i]
    s.region = region
    if s.UNKNOWNS:
        find_unknowns(s)


def keep_plan(s: State, count: int) -> float:
    """The cost of the best cycles between TRIAL's ends: PRICED, and KEPT if it is the lowest."""
    total = 0.0
    for cycle in range(count):
        ends = entry(s, s.TRIAL, cycle) + s.START
        best_cycle(s, s.plans[ends], s.plans[ends + 1])
        store_cycle(s, entry(s, s.PRICED, cycle))
        total += s.least
    if total < s.kept:
        s.kept = total
        copy_plan(s, s.PRICED, s.KEPT, count)
    return total


def polish(s: State, count: int) -> None:
    """Go down from TRIAL, and again if a cycle then has better decisions elsewhere."""
    s.scale = 1e-100
    for cycle in range(count):
        s.scale += abs(s.plans[entry(s, s.TRIAL, cycle) + s.SLOTS]) / count
    s.tuning[0] = s.horizon / count
    slack = 1e-10 * s.scale * count
    settled = 0
    for _ in range(8):
        converged = descend_onto_limits(s, count)
        total = keep_plan(s, count)
        if not total < s.unpenalised - slack:
            settled = converged and total <= s.kept + 10 * slack
            break
        copy_plan(s, s.PRICED, s.TRIAL, count)
    if not settled and s.kept < inf:
        creep(s, count)


def descend_onto_limits(s: State, count: int) -> int:
    """Stiffen the penalties until no limit is missed. While they are soft, regions may change."""
    stiffness = 1e2
    converged = 0
    for _ in range(100):
        s.tuning[1] = stiffness * s.scale
        s.tuning[2] = 1.0 if stiffness < 1e15 else 0.0  # the limits may leave no room at all
        converged = descend_schedule(s, count)
        if not s.missed > 0 or stiffness > 1e15:
            break
        crossed = 0
        if stiffness > 1e3 and stiffness < 1e7:
            crossed = cross_boundaries(s, count)
        if not crossed:
            stiffness *= 100
    return converged


def run_cycle(s: State, at: int, region: int) -> None:
    load_cycle(s, at, region)
    s.stage(region)


def cross_boundaries(s: State, count: int) -> int:
    """Move each cycle that presses on a limit into the region beyond, if the cost falls there.

    It falls if the other formula adds less than twice the penalty. Else this is a kink to stay on.
    """
    crossed = 0
    for cycle in range(count):
        at = entry(s, s.TRIAL, cycle)
        own = int(s.plans[at + s.SLOTS + 1])
        run_cycle(s, at, own)
        height = s.out[0]
        best = 2 * height - s.out[s.STAGE_JET]
        missed = s.out[s.STAGE_JET + 1]
        for region in range(s.REGIONS if missed > 0 else 0):
            run_cycle(s, at, region)
            if s.out[0] < best and s.out[s.STAGE_JET + 1] < missed:
                best = s.out[0]
                s.plans[at + s.SLOTS + 1] = region
                crossed = 1
    return crossed


def descend_schedule(s: State, count: int) -> int:
    """Newton steps, each shortened until it does not go uphill. Returns whether they converge.

    Against a stiff penalty even a tiny step may matter, so the cost must have come to rest too.
    """
    height = inf
    share = 1.0
    size = inf
    is_convex = 0
    s.missed = 0.0
    s.unpenalised = -inf
    for turn in range(s.MOST_STEPS):
        here = assemble(s, count)
        is_level = abs(here - height) < 1e-11 * s.scale * count
        if is_level or here < height:
            height = here
            share = 1.0
            is_convex = eliminate(s, count)
            size = substitute_back(s, count)
        elif turn == 0:
            return 0
        else:
            share *= 0.3
        if not isfinite(size):
            return 0
        is_done = share * size <= s.TOLERANCE and (is_level or share < 1e-6)
        move_plan(s, count, 0.0 if is_done and share < 1 else share)
        if is_done:
            return is_convex and share == 1
    return 0


def assemble(s: State, count: int) -> float:
    """Copy each cycle's stage to `system`. Returns the penalised cost."""
    height = 0.0
    for cycle in range(count):
        at = entry(s, s.TRIAL, cycle)
        run_cycle(s, at, int(s.plans[at + s.SLOTS + 1]))
        height += s.out[0]
        for i in range(s.STAGE):
            s.system[cycle * s.STAGE + i] = s.out[i]
    return height


def second(s: State, cycle: int, i: int, j: int) -> int:
    """Where `system` has a second derivative of a cycle, for i <= j."""
    n = s.CONTINUOUS + 2
    return cycle * s.STAGE + 1 + n + i * n - i * (i + 1) // 2 + j


def eliminate(s: State, count: int) -> int:
    """Factor the banded Hessian as L·D·Lᵀ, cycle by cycle. Returns whether it is convex.

    What is left of one cycle's end is added to the next one's start. A pivot is raised where the
    step would otherwise go uphill or too far.
    """
    n = s.CONTINUOUS + 2
    is_convex = 1
    s.missed = 0.0
    s.unpenalised = 0.0
    for cycle in range(count):
        slope = cycle * s.STAGE + 1
        s.unpenalised += s.system[slope - 1 + s.STAGE_JET]
        s.missed += s.system[slope + s.STAGE_JET]
        for i in range(n):  # the horizon's two ends are fixed
            for j in range(i, n):
                is_first = cycle == 0 and (i == n - 2 or j == n - 2)
                if is_first or (cycle == count - 1 and j == n - 1):
                    s.system[second(s, cycle, i, j)] = 0.0
        if cycle == 0:
            s.system[slope + n - 2] = 0.0
        else:
            s.system[slope + n - 2] += s.system[slope - s.STAGE + n - 1]
            carried = s.system[second(s, cycle - 1, n - 1, n - 1)]
            s.system[second(s, cycle, n - 2, n - 2)] += carried
        for i in range(n - 1):
            pivot = s.system[second(s, cycle, i, i)]
            least = abs(s.system[slope + i]) + 1e-7 * s.scale
            if not pivot < 1e6 * s.tuning[1]:  # an infinite curvature would feign a rest
                is_convex = 0
            if pivot < -1e-7 * s.scale:
                is_convex = 0
                for j in range(i, n):
                    least += abs(s.system[second(s, cycle, i, j)])
            pivot = greater(least, pivot)
            for j in range(i + 1, n):
                factor = s.system[second(s, cycle, i, j)] / pivot
                s.system[slope + j] -= factor * s.system[slope + i]
                for k in range(j, n):
                    s.system[second(s, cycle, j, k)] -= factor * s.system[second(s, cycle, i, k)]
                s.system[second(s, cycle, i, j)] = factor
            s.system[slope + i] = s.system[slope + i] / pivot
    return is_convex


def substitute_back(s: State, count: int) -> float:
    """Make BASE the point of TRIAL, and STEP Newton's step from it. Returns the longest move."""
    n = s.CONTINUOUS + 2
    size = 0.0
    later = 0.0
    copy_plan(s, s.TRIAL, s.BASE, count)
    for back in range(count):
        cycle = count - 1 - back
        slope = cycle * s.STAGE + 1
        s.system[slope + n - 1] = later
        for rest in range(n - 1):
            row = n - 2 - rest
            move = -s.system[slope + row]
            for j in range(row + 1, n):
                move -= s.system[second(s, cycle, row, j)] * s.system[slope + j]
            s.system[slope + row] = move
            size = greater(size, abs(move)) if isfinite(move) else inf
        at = entry(s, s.STEP, cycle)
        for i in range(s.ENTRY):
            s.plans[at + i] = 0.0
        for i in range(s.CONTINUOUS):
            s.plans[at + i] = s.system[slope + i] * s.system[slope + s.STAGE_JET + 1 + i]
        s.plans[at + s.START + 1] = later * s.tuning[0]
        later = s.system[slope + n - 2]
        s.plans[at + s.START] = later * s.tuning[0]
    return size


def move_plan(s: State, count: int, share: float) -> None:
    for i in range(count * s.ENTRY):
        move = share * s.plans[entry(s, s.STEP, 0) + i]
        s.plans[entry(s, s.TRIAL, 0) + i] = s.plans[entry(s, s.BASE, 0) + i] + move


def shifted(s: State, count: int, cycle: int, way: int, reach: float) -> float:
    """The start of a cycle of KEPT, moved back (way 0), not at all, or on. Ends keep in order."""
    if cycle == 0 or cycle == count:
        return s.horizon if cycle else 0.0
    at = entry(s, s.KEPT, cycle) + s.START
    room = lesser(s.plans[at] - s.plans[at - s.ENTRY], s.plans[at + 1] - s.plans[at])
    return s.plans[at] + (way - 1) * lesser(reach, room / 3)


def creep(s: State, count: int) -> None:
    """Where Newton's method fails: the best of all ways to move each end by ±reach or not."""
    reach = s.tuning[0] / 8
    for _ in range(400 + 40 * count):
        for way in range(3):
            s.ways[way] = 0.0
        for cycle in range(count):
            at = 6 * (cycle + 1)  # three costs, and how each came about
            for way in range(3):
                s.ways[at + way] = inf
                s.ways[at + 3 + way] = 1
                for came in range(3):
                    start = shifted(s, count, cycle, came, reach)
                    best_cycle(s, start, shifted(s, count, cycle + 1, way, reach))
                    if s.ways[at - 6 + came] + s.least < s.ways[at + way]:
                        s.ways[at + way] = s.ways[at - 6 + came] + s.least
                        s.ways[at + 3 + way] = came
        chosen = 1
        for back in range(count):
            ends = entry(s, s.TRIAL, count - 1 - back) + s.START
            s.plans[ends + 1] = shifted(s, count, count - back, chosen, reach)
            chosen = int(s.ways[6 * (count - back) + 3 + chosen])
            s.plans[ends] = shifted(s, count, count - 1 - back, chosen, reach)
        before = s.kept
        keep_plan(s, count)
        if not s.kept < before - 1e-14 * s.scale * count:
            reach *= 0.25
        if reach < 1e-11 * s.tuning[0]:
            return
