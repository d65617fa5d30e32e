"""The numbers that the search over a horizon needs; `State` says what each is."""

from ramp_sym.numeric.formulas import slots
from ramp_sym.numeric.jets import pairs
from ramp_sym.numeric.program import Program

_PLANS = ("BEST", "KEPT", "TRIAL", "PRICED", "BASE", "STEP")


def has_jumps(program: Program) -> bool:
    """Whether the cost of a cycle may jump as its ends move, or a constraint rule it out."""
    model = program.model
    chosen = (c for option in model.options for a in option.alternatives for c in a.where)
    return any(formulas.jumps for formulas in program.regions) or bool([*model.where, *chosen])


def schedule_numbers(program: Program, times: int) -> dict[str, int]:
    """`times` is the number of cells of the first grid."""
    model = program.model
    assert model.horizon is not None
    *_, fewest, most = model.horizon
    # A grid wastes some of each cycle's room, so it may need more cycles than a schedule does.
    ceiling = most + min(most // 4, 50) + 2
    own, entry = len(model.continuous), len(slots(model)) + 2
    jet = 1 + own + 2 + len(pairs(own + 2))
    cells = max(8 * ceiling, 4 * times)
    return {
        "HORIZON": 1,
        "FEWEST": fewest,
        "MOST": most,
        "CEILING": ceiling,
        "TIMES": times,
        "MOST_GRIDS": 16,
        "RUGGED": int(has_jumps(program) or len(program.regions) > 1),
        "JUMPS": int(has_jumps(program)),
        "REGIONS": len(program.regions),
        "START": len(slots(model)) - 2,
        "ENTRY": entry,
        "STAGE": jet + 2 + own,
        "STAGE_JET": jet,
        **{name: index for index, name in enumerate(_PLANS)},
        "TUNING": 4,
        "COUNTS": ceiling + 1,
        "MOST_TIMES": cells + 1,
        "PRICES": max(32 * cells, 2 * times**2),
        "REACH": (ceiling + 1) * (cells + 1),
        "PLANS": len(_PLANS) * ceiling * entry,
        "SYSTEM": ceiling * (jet + 2 + own),
        "WAYS": 6 * (ceiling + 1),
    }
