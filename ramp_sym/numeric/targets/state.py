"""What the scalar search works on. Each target declares the same, from these annotations."""

from math import copysign, inf, nan
from typing import Annotated, Protocol


class State(Protocol):
    """Capitals are numbers of the model. A method is a table of routines, and leaves `out`."""

    VARIANTS: int
    CONTINUOUS: int  # x holds these decisions first,
    WHOLE: int  # then these,
    UNKNOWNS: int  # and last the names in [find]
    SLOTS: int
    REPORTED: int  # the objective, and the other results that a policy has
    SIGN: int  # -1 if the objective is maximised
    BISECTS: int
    WATCHES_POLES: int  # whether infinite bounds inside an interval show a pole
    CURVED: int  # whether an interval has limits that are not linear
    CONSTRAINED: int  # the most constraints that a box has
    DEEPEST: int  # halvings of a range on which nothing is sharp,
    FINEST: int  # and of any range
    MOST_HALVINGS: int  # for what is sharp, in one scenario
    LINES: int  # through a box, on which narrow features are looked for; 0 if there can be none
    SAMPLES: int  # on each stretch of such a line
    GRID: int
    NODES: int
    JET: int  # the length of a value with its gradient and Hessian
    MOST_COMBINATIONS: int
    MOST_STEPS: int
    INFEASIBLE: int  # three of the codes for a problem
    TOO_MANY: int
    UNRESOLVED: int
    TOLERANCE: float  # about the root of the unit roundoff
    INSET: float  # how far the descent stays from a face of the cube

    HORIZON: int  # whether there is one. Only then are the rest of these used
    FEWEST: int
    MOST: int
    CEILING: int  # the largest count that is looked at
    TIMES: int  # cells of the first grid
    MOST_GRIDS: int
    RUGGED: int  # whether a cycle has several regions, or constraints
    JUMPS: int  # whether its cost may jump, or it has constraints
    REGIONS: int
    START: int  # where x holds a cycle's start; its end follows
    ENTRY: int  # the numbers of one cycle in a plan
    STAGE: int  # the outputs of a stage,
    STAGE_JET: int  # and of its jet
    BEST: int  # the plans: the best of all,
    KEPT: int  # the best of the count that is being polished,
    TRIAL: int  # the one that moves,
    PRICED: int  # the best cycles between its ends,
    BASE: int  # and the last Newton step, with where it started
    STEP: int

    FIRST_REGION: list[int]  # of each variant; one more entry ends the last
    FIRST_CELL: list[int]
    FIRST_CURVE: list[int]  # of each interval
    REGION_OF: list[int]  # each box
    CONSTRAINTS_OF: list[int]
    SLOT_OF: list[int]  # each unknown of each region

    variant: int
    region: int
    best_variant: int
    found: int
    failed: int
    undefined: int
    falling: int
    halvings: int
    least: float
    lowest_node: float  # of the grids, among the feasible ones
    top: float
    edge: float
    first: float
    last: float
    combinations: float
    x: Annotated[list[float], "SLOTS"]
    out: Annotated[list[float], "OUTPUTS"]
    best_x: Annotated[list[float], "SLOTS"]
    best_out: Annotated[list[float], "REPORTED"]
    u: Annotated[list[float], "CONTINUOUS"]
    start: Annotated[list[float], "CONTINUOUS"]
    step: Annotated[list[float], "CONTINUOUS"]
    free: Annotated[list[float], "CONTINUOUS"]
    matrix: Annotated[list[float], "MATRIX"]
    rank: Annotated[list[float], "NODES"]
    multiplier: Annotated[list[float], "CONSTRAINED"]
    weight: Annotated[list[float], "CONSTRAINED"]

    best_region: int
    count: int  # of the best plan's cycles
    cells: int  # of the grid of times
    band: int  # the most cells that a cycle spans
    horizon: float
    hope: float  # in cells, by which a cycle may miss a limit on the grid
    scale: float  # of one cycle's cost
    kept: float  # the cost of the plan KEPT
    unpenalised: float  # the cost of BASE in its regions,
    missed: float  # and by how much it misses their limits
    tuning: Annotated[list[float], "TUNING"]  # see `stages.py`, and LEEWAY in `formulas.py`
    totals: Annotated[list[float], "COUNTS"]  # the least so far
    on_grid: Annotated[list[float], "COUNTS"]
    tried: Annotated[list[float], "COUNTS"]  # 1 from this grid, 2 by stretching
    times: Annotated[list[float], "MOST_TIMES"]
    prices: Annotated[list[float], "PRICES"]
    reach: Annotated[list[float], "REACH"]
    plans: Annotated[list[float], "PLANS"]
    system: Annotated[list[float], "SYSTEM"]
    ways: Annotated[list[float], "WAYS"]

    def length(self, only: int) -> None:
        """The length of the horizon."""

    def stage(self, region: int) -> None:
        """A cycle's penalised jet; its cost; by how much it misses its limits; its ranges."""

    def rate(self, check: int, a: float, b: float) -> None:
        """A rate that must not be negative: at a and at b, and bounds on it between them."""

    def whole_ranges(self, variant: int) -> None:
        """The two ends of each whole decision's range."""

    def span(self, cell: int) -> None:
        """An interval's ends, and those of all it joins up with; or 1 if a box is not empty."""

    def probe(self, curve: int, a: float, b: float) -> None:
        """A limit, or the slope's sign: at a and at b; bounds on it; bounds on its derivative."""

    def equation(self, which: int) -> None:
        """A function whose root is wanted, and its derivative."""

    def bracket(self, which: int) -> None:
        """The range of a name in [find]."""

    def place(self, cell: int) -> None:
        """The decisions at the point u of a box."""

    def value(self, cell: int) -> None:
        """What is minimised, and by how much the constraints are missed."""

    def merit(self, cell: int) -> None:
        """The Lagrangian's value, gradient and Hessian in u; each constraint's miss, size, pull."""

    def rough(self, line: int, a: float, b: float) -> None:
        """Positive if a narrow feature may lie between two points of a line through u."""

    def holds(self, region: int) -> None:
        """1 if x is feasible and lies in the region."""

    def cost(self, region: int) -> None:
        """The objective, and the other results that a policy has."""

    def results(self, region: int) -> None:
        """The objective, and every named quantity."""

    def derivatives(self, region: int) -> None:
        """The objective's gradient, then its Hessian row by row from the diagonal on."""


def over(x: float, y: float) -> float:
    """Division as floating point has it, where Python would raise an error."""
    return x / y if y else copysign(inf, x) if x else nan


def lesser(x: float, y: float) -> float:
    return x if x < y else y


def greater(x: float, y: float) -> float:
    return x if x > y else y
