"""The search for one scenario. `translation` prints it as C, as Octave and as Python for mpmath.

So it keeps to a small part of Python: numbers, `if`, `for` over a range, and calls as statements.
All that changes is in the `State`. A division that may be by 0 is written `over`.
"""

from math import ceil, floor, inf, isfinite, isnan

from ramp_sym.numeric.targets.state import State, greater, lesser, over


def best_policy(s: State) -> int:
    """Leave the optimum in the best_ entries. Returns 0, or what went wrong."""
    s.least = inf
    s.lowest_node = inf
    s.found = 0
    s.failed = 0
    s.undefined = 0
    s.halvings = 0
    for variant in range(s.VARIANTS):
        s.variant = variant
        if s.WHOLE:
            s.combinations = 0
            search_whole(s, 0)
        else:
            search_variant(s)
    if s.failed:
        return s.failed
    if s.least > s.lowest_node + 1e-9 * abs(s.lowest_node) + 1e-12:  # a descent went astray
        return 1
    if not s.found and not s.undefined:
        return s.INFEASIBLE
    return 0 if isfinite(s.least) else 1


def search_whole(s: State, index: int) -> None:
    """Try every value of this whole decision, and of the later ones."""
    if index == s.WHOLE:
        search_variant(s)
        return
    s.whole_ranges(s.variant)
    first = 1.0 * ceil(s.out[2 * index] - 1e-9)
    count = floor(s.out[2 * index + 1] + 1e-9) - first + 1
    if not count + s.combinations <= s.MOST_COMBINATIONS:
        s.failed = s.TOO_MANY
    if s.failed or count < 1:
        return
    if index == s.WHOLE - 1:
        s.combinations += count
    for step in range(int(count)):
        s.x[s.CONTINUOUS + index] = first + step
        search_whole(s, index + 1)


def search_variant(s: State) -> None:
    s.falling = 1
    for cell in range(s.FIRST_CELL[s.variant], s.FIRST_CELL[s.variant + 1]):
        s.span(cell)
        if s.BISECTS:
            low = s.out[0]
            high = s.out[1]
            if low < high or (low == high and not s.out[3] < s.out[2]):
                s.region = cell
                s.top = s.out[2]
                if s.CURVED:
                    search_feasible(s, s.FIRST_CURVE[cell], low, high, 0)
                else:
                    search_piece(s, cell, low, high)
        elif s.out[0] > 0:
            s.region = s.REGION_OF[cell]
            search_box(s, cell)


def consider_policy(s: State) -> None:
    """Keep the point x if it is the best so far."""
    s.cost(s.region)
    value = s.SIGN * s.out[0]
    s.found = 1
    if isnan(value):
        s.failed = 1
    if value <= s.least:
        s.least = value
        s.best_variant = s.variant
        if s.HORIZON:
            s.best_region = s.region
        for i in range(s.SLOTS):
            s.best_x[i] = s.x[i]
        for i in range(s.REPORTED):
            s.best_out[i] = s.out[i]


def evaluate_policy(s: State, order: int) -> int:
    """The results (order 0) or the derivatives at x, in the first region that holds it."""
    for region in range(s.FIRST_REGION[s.variant], s.FIRST_REGION[s.variant + 1]):
        s.region = region
        if s.UNKNOWNS:
            find_unknowns(s)
        s.holds(region)
        if s.out[0] > 0:
            if s.CONTINUOUS and order:
                s.derivatives(region)
            else:
                s.results(region)
            return 1
    return 0


def find_root(
    s: State, which: int, slot: int, a: float, b: float, left: float, right: float
) -> None:
    """Newton's method from the secant, with bisection whenever it strays or stalls."""
    t = a + (b - a) * over(left, left - right)
    stride = b - a
    if not (t >= a and t <= b):
        t = 0.5 * (a + b)
    for count in range(s.MOST_STEPS):
        s.x[slot] = t
        s.equation(which)
        value = s.out[0]
        if value == 0:
            break
        change = over(value, s.out[1])
        if count == 0:  # the ends show how the curve bends, which saves a step
            bend = (right - value) * (t - a) - (value - left) * (b - t)
            factor = over(bend * value, (b - t) * (t - a) * (b - a) * s.out[1] * s.out[1])
            if abs(factor) < 0.5:
                change += change * factor
        if (value < 0) == (left < 0):
            a = t
        else:
            b = t
        size = abs(change)
        if t - change >= a and t - change <= b and 2 * size <= stride and size > 0:
            t -= change
            stride = size
            if stride <= s.TOLERANCE * abs(t):  # the next step would be its square
                break
        else:
            t = 0.5 * (a + b)
            stride = b - a
            if stride <= 2 * s.TOLERANCE * s.TOLERANCE * abs(t):
                break
    s.x[slot] = t


def stays_nonnegative(s: State, which: int, a: float, b: float, slack: float, depth: int) -> int:
    """Whether a rate meets its requirement all the way from a to b."""
    s.rate(which, a, b)
    if depth == 0:
        s.halvings = 0
    if depth == 0 and isfinite(s.out[3]):
        slack = -1e-13 * abs(s.out[3])
    if not (s.out[0] >= slack and s.out[1] >= slack):
        return 0
    if s.out[2] >= slack:
        return 1
    if depth >= s.DEEPEST:  # bounds are a little low next to a zero, and far too low over a dip
        is_dip = isfinite(s.out[2]) and s.out[2] < 1e10 * slack
        if not is_dip or depth == s.FINEST or s.halvings > s.MOST_HALVINGS:
            return 1
        s.halvings += 1
    holds = stays_nonnegative(s, which, a, 0.5 * (a + b), slack, depth + 1)
    if holds:
        holds = stays_nonnegative(s, which, 0.5 * (a + b), b, slack, depth + 1)
    return holds


# ---- One continuous decision: bisection with bounds


def is_unbounded(s: State) -> int:
    """Whether the last probe has a value at an end, but no finite bounds, as at a pole."""
    least = 2 if s.out[2] >= 0 or s.out[3] <= 0 else 4
    has_a_value = isfinite(s.out[0]) or isfinite(s.out[1])
    return has_a_value and not isfinite(s.out[least + 1] - s.out[least])


def is_settled(s: State, width: float) -> int:
    """Whether the last probe shows that its curve keeps its sign, or is monotone."""
    if s.WATCHES_POLES and is_unbounded(s):  # across a pole, neither tells which way it goes
        return 0
    if s.out[2] >= 0 or s.out[3] <= 0 or s.out[4] >= 0 or s.out[5] <= 0:
        return 1
    ends = s.out[0] + s.out[1]  # too far from 0 to get there and back at the steepest slope?
    far = abs(ends) > width * s.out[5] and abs(ends) > -width * s.out[4]
    return far and s.out[0] * s.out[1] > 0


def goes_deeper(s: State, width: float, depth: int) -> int:
    """Whether to halve a range that the last probe did not settle.

    Where a curve is smooth, the doubt about its derivative soon counts for little beside that about
    its value. Where it does not, something is narrower than the range.
    """
    if depth < s.DEEPEST:
        return 1
    blur = width * (s.out[5] - s.out[4])
    spread = s.out[3] - s.out[2]
    if not (isfinite(blur) and 16 * blur > spread):
        return 0
    s.halvings += 1
    if s.halvings > s.MOST_HALVINGS or (depth == s.FINEST and blur > 1000 * spread):
        s.failed = s.UNRESOLVED
        return 0
    return depth < s.FINEST


def search_feasible(s: State, curve: int, a: float, b: float, depth: int) -> None:
    """Search the parts of [a, b] where this curved limit, and the later ones, hold."""
    if curve == s.FIRST_CURVE[s.region + 1] - 1:
        search_piece(s, curve, a, b)
        return
    s.probe(curve, a, b)
    left = s.out[0]
    right = s.out[1]
    halve = 0
    if not is_settled(s, b - a):
        halve = goes_deeper(s, b - a, depth)
    if isnan(left) or isnan(right):
        s.failed = 1
    elif halve:
        search_feasible(s, curve, a, 0.5 * (a + b), depth + 1)
        search_feasible(s, curve, 0.5 * (a + b), b, depth + 1)
    elif left >= 0 and right >= 0:
        search_feasible(s, curve + 1, a, b, 0)
    elif left >= 0 or right >= 0:
        find_root(s, curve, 0, a, b, left, right)
        search_feasible(s, curve + 1, a if left >= 0 else s.x[0], s.x[0] if left >= 0 else b, 0)


def is_uneventful(s: State) -> int:
    """Whether the last probe shows that the cost falls all the way, or goes on rising."""
    if s.WATCHES_POLES and is_unbounded(s):
        return 0
    if s.out[3] <= 0:
        return s.out[0] < 0 and s.out[1] < 0
    return s.out[2] >= 0 and s.out[0] >= 0 and s.out[1] >= 0 and not s.falling


def search_piece(s: State, curve: int, a: float, b: float) -> None:
    """The end of a piece counts only where no other piece carries on from it."""
    if s.WATCHES_POLES:
        s.first = a
        s.last = b
    s.probe(curve, a, b)
    if is_uneventful(s):
        s.falling = s.out[1] < 0
        s.edge = b
    else:
        search_range(s, curve, a, b, -1)
    if b >= s.top:
        if s.falling and not s.failed:
            s.x[0] = s.edge
            consider_policy(s)
        s.falling = 1


def search_range(s: State, curve: int, a: float, b: float, depth: int) -> None:
    """Consider every point of [a, b] at which the cost stops falling."""
    if depth >= 0:  # a whole piece has just been probed
        s.probe(curve, a, b)
    left = s.out[0]
    right = s.out[1]
    halve = 0
    if not is_settled(s, b - a):
        halve = goes_deeper(s, b - a, depth)
    if isnan(left) or isnan(right):
        inset = 1e-9 * (b - a)  # a formula such as 0/0 may have a value just inside an end
        if depth < 0:
            search_range(s, curve, a + inset * isnan(left), b - inset * isnan(right), 0)
        else:
            s.failed = 1
    elif not halve:
        if s.WATCHES_POLES:  # which leave no bound even on this small a range
            is_inside = 2 * a - b > s.first and 2 * b - a < s.last
            if is_inside and is_unbounded(s):
                s.failed = 1
        if s.falling and left >= 0:
            s.x[0] = a
            consider_policy(s)
        if left < 0 and right >= 0:
            find_root(s, curve, 0, a, b, left, right)
            consider_policy(s)
        s.falling = right < 0
        s.edge = b
    else:
        depth = 1 if depth < 0 else depth + 1
        search_range(s, curve, a, 0.5 * (a + b), depth)
        search_range(s, curve, 0.5 * (a + b), b, depth)


# ---- Any number of decisions: Newton's method from each local minimum of a grid


def find_unknowns(s: State) -> None:
    """Solve for each name in [find]. Past an end of its range, it follows the tangent there."""
    for which in range(s.region * s.UNKNOWNS, (s.region + 1) * s.UNKNOWNS):
        slot = s.SLOT_OF[which]
        s.bracket(which)
        a = lesser(s.out[0], s.out[1])
        b = greater(s.out[0], s.out[1])
        s.x[slot] = a
        s.equation(which)
        left = s.out[0]
        before = a - over(left, s.out[1])
        s.x[slot] = b
        s.equation(which)
        right = s.out[0]
        beyond = b - over(right, s.out[1])
        if (left < 0 and right > 0) or (left > 0 and right < 0):
            find_root(s, which, slot, a, b, left, right)
        elif left == 0 or right == 0:
            s.x[slot] = b if right == 0 else a
        elif before <= a and (abs(left) <= abs(right) or not beyond >= b):
            s.x[slot] = before
        else:
            s.x[slot] = beyond if beyond >= b else inf - inf


def move_to(s: State, cell: int) -> None:
    """Set x from the point u of the unit cube."""
    if s.CONTINUOUS:
        s.place(cell)
        for i in range(s.CONTINUOUS):
            s.x[i] = s.out[i]
    if s.UNKNOWNS:
        find_unknowns(s)


def move_to_node(s: State, node: int) -> None:
    """Set u to a node of the grid. Nodes lie closer towards the faces, where costs are steep."""
    for i in range(s.CONTINUOUS):
        share = (node % s.GRID + 0.5) / s.GRID
        s.u[i] = share * share * (3 - 2 * share)
        node = node // s.GRID


def rank_point(s: State, cell: int) -> None:
    """Leave the rank of u in `out`. A point that misses a constraint ranks behind all others."""
    move_to(s, cell)
    s.value(cell)
    rank = s.out[0] if s.out[1] == 0 else 1e250 * s.out[1]
    if s.out[1] == 0 and not isfinite(rank):
        s.undefined = 1
    if s.out[1] == 0 and rank < s.lowest_node:
        s.lowest_node = rank
    s.out[0] = inf if isnan(rank) else rank


def search_box(s: State, cell: int) -> None:
    """Go down from each local minimum of the grid, and of the lines through its lowest node."""
    best = 0
    for node in range(s.NODES):
        move_to_node(s, node)
        rank_point(s, cell)
        s.rank[node] = s.out[0]
        if s.rank[node] < s.rank[best]:
            best = node
    if s.LINES:
        for line in range(s.LINES):
            search_line(s, cell, best, line, 0.0, 1.0, 0)
    for node in range(s.NODES):
        lowest = s.rank[node] < inf
        stride = 1
        for _ in range(s.CONTINUOUS):
            along = node // stride % s.GRID
            if along > 0 and s.rank[node - stride] <= s.rank[node]:
                lowest = False
            if along < s.GRID - 1 and s.rank[node + stride] < s.rank[node]:
                lowest = False
            stride *= s.GRID
        if lowest:
            move_to_node(s, node)
            search_from(s, cell)


def move_along(s: State, node: int, line: int, share: float) -> None:
    """Set u to a point on the line through a node along an axis. The last line is the diagonal."""
    move_to_node(s, node)
    for i in range(s.CONTINUOUS):
        if line == i or line == s.CONTINUOUS:
            s.u[i] = lesser(greater(share, s.INSET), 1 - s.INSET)


def search_line(s: State, cell: int, node: int, line: int, a: float, b: float, depth: int) -> None:
    """Halve a stretch until no narrow feature can hide between its samples, then sample it."""
    move_to_node(s, node)
    move_to(s, cell)
    s.rough(cell * s.LINES + line, a, b)
    is_singular_end = depth == s.FINEST and (a == 0 or b == 1)
    if s.out[0] > 0 and not is_singular_end:
        s.halvings += 1
        if depth == s.FINEST or s.halvings > s.MOST_HALVINGS:
            s.failed = s.UNRESOLVED
        else:
            search_line(s, cell, node, line, a, 0.5 * (a + b), depth + 1)
            search_line(s, cell, node, line, 0.5 * (a + b), b, depth + 1)
    elif depth > 0 and not s.failed:
        gap = (b - a) / s.SAMPLES
        before = -inf
        here = -inf
        for sample in range(s.SAMPLES + 3):
            move_along(s, node, line, a + (sample - 1) * gap)
            rank_point(s, cell)
            after = s.out[0]
            if here < before and here <= after:
                move_along(s, node, line, a + (sample - 2) * gap)
                search_from(s, cell)
            before = here
            here = after


def search_from(s: State, cell: int) -> None:
    """Go down to a local minimum, and consider it.

    A descent stops short of a face, where a slope may have no value. The cost may differ much on
    the face itself, so a point that steps onto it goes down again.
    """
    for _ in range(s.CONTINUOUS + 1):
        feasible = 1
        if s.CONSTRAINED:
            feasible = descend_within_constraints(s, cell)
        elif s.CONTINUOUS:
            descend(s, cell)
        move_to(s, cell)
        s.value(cell)
        inside = s.out[0]
        if not feasible or isnan(inside):
            return
        goes_on = step_onto_faces(s, cell, inside)
        consider_policy(s)
        if not goes_on:
            return


def step_onto_faces(s: State, cell: int, inside: float) -> int:
    """Stay there unless the cost is higher. Returns whether it is clearly lower."""
    onto_a_face = 0
    for i in range(s.CONTINUOUS):
        s.start[i] = s.u[i]
        if s.u[i] <= s.INSET or s.u[i] >= 1 - s.INSET:
            s.u[i] = 0.0 if s.u[i] < 0.5 else 1.0
            onto_a_face = 1
    if not onto_a_face:
        return 0
    move_to(s, cell)
    s.value(cell)
    if s.out[0] <= inside + 1e-11 * abs(inside):
        return s.out[0] < inside - 1e-10 * abs(inside)
    for i in range(s.CONTINUOUS):
        s.u[i] = s.start[i]
    move_to(s, cell)
    return 0


def descend_within_constraints(s: State, cell: int) -> int:
    """The augmented Lagrangian method. Returns whether it ends at a feasible point."""
    count = s.CONSTRAINTS_OF[cell]
    for j in range(count):
        s.multiplier[j] = 0.0
        s.weight[j] = 0.0
    move_to(s, cell)
    s.merit(cell)
    scale = 1e-100
    for i in range(s.CONTINUOUS + 1):
        scale += abs(s.out[i])
    for j in range(count):
        size = s.out[s.JET + 3 * j + 1]
        s.weight[j] = over(100 * scale, size * size + 1e-200)
    feasible = 1
    for _ in range(16):
        if s.CONTINUOUS:
            descend(s, cell)
        move_to(s, cell)
        s.merit(cell)
        feasible = 1
        at_rest = 1
        for j in range(count):
            size = s.out[s.JET + 3 * j + 1]
            pull = s.out[s.JET + 3 * j + 2]
            if not s.out[s.JET + 3 * j] <= 1e-10 * size:
                feasible = 0
            if abs(pull - s.multiplier[j]) > 250 * s.TOLERANCE * s.TOLERANCE * size * s.weight[j]:
                at_rest = 0
            s.multiplier[j] = pull
            s.weight[j] *= 10
        if at_rest:
            break
    return feasible


def descend(s: State, cell: int) -> None:
    """Projected Newton steps from u, each shortened until it does not go uphill."""
    height = inf
    share = 1.0
    to_face = 1.0
    for count in range(s.MOST_STEPS):
        move_to(s, cell)
        s.merit(cell)
        if s.out[0] <= height + 25 * s.TOLERANCE * s.TOLERANCE * abs(height):
            height = s.out[0]
            share = 1.0
            to_face = newton_step(s)
        elif count == 0:
            return
        else:
            share = greater(0.25 * share, to_face) if share > to_face else 0.3 * share
        moves = 0
        for i in range(s.CONTINUOUS):
            start = s.start[i]
            s.u[i] = lesser(greater(start + share * s.step[i], s.INSET), 1 - s.INSET)
            if start * (1 - start) == 0 and s.u[i] == lesser(greater(start, s.INSET), 1 - s.INSET):
                s.u[i] = start  # it stays on its face
            if abs(s.u[i] - start) > s.TOLERANCE * (lesser(start, 1 - start) + s.TOLERANCE):
                moves = 1
        if not moves and share == 1:  # the next step would be its square
            return
        if not moves:
            break
    for i in range(s.CONTINUOUS):
        s.u[i] = s.start[i]


def newton_step(s: State) -> float:
    """Set `step` from the jet in `out`, and `start` to u. Returns the share that reaches a face.

    A decision that presses on a face is held. The Hessian is factored as L·D·Lᵀ, with each pivot
    raised where the step would otherwise go uphill or leave the cube far behind.
    """
    n = s.CONTINUOUS
    entry = n + 1
    for i in range(n):
        s.start[i] = s.u[i]
        slope = s.out[i + 1]
        held = (s.u[i] <= s.INSET and slope > 0) or (s.u[i] >= 1 - s.INSET and slope < 0)
        s.free[i] = 0.0 if held or not isfinite(slope) else 1.0
        s.step[i] = -slope if s.free[i] > 0 else 0.0
    for i in range(n):
        for j in range(i, n):
            usable = s.free[i] > 0 and s.free[j] > 0 and isfinite(s.out[entry])
            s.matrix[i * n + j] = s.out[entry] if usable else 0.0
            entry += 1
    for i in range(n):
        pivot = s.matrix[i * n + i]
        least = abs(s.step[i]) if pivot > 0 else 4 * abs(s.step[i]) - pivot
        if not pivot > 0:
            for j in range(i + 1, n):
                least += abs(s.matrix[i * n + j])
        pivot = greater(greater(pivot, least), 1e-300)
        for j in range(i + 1, n):
            factor = s.matrix[i * n + j] / pivot
            s.step[j] -= factor * s.step[i]
            for k in range(j, n):
                s.matrix[j * n + k] -= factor * s.matrix[i * n + k]
            s.matrix[j * n + i] = factor
        s.step[i] = s.step[i] / pivot
    to_face = inf
    for back in range(n):
        row = n - 1 - back
        for j in range(row + 1, n):
            s.step[row] -= s.matrix[j * n + row] * s.step[j]
        room = 1 - s.INSET - s.u[row] if s.step[row] > 0 else s.u[row] - s.INSET
        if room > 0 and room < to_face * abs(s.step[row]):
            to_face = 1.000001 * room / abs(s.step[row])
    return to_face
