"""An optimum for the terminal."""

from typing import TYPE_CHECKING

from ramp_sym.output.tables import aligned
from ramp_sym.output.terminal import Screen

if TYPE_CHECKING:
    from ramp_sym.numeric.optimum import Optimum
    from ramp_sym.numeric.schedule import Schedule


def show_optimum(optimum: "Optimum") -> None:
    """The `optimum`, the limits that it lies on, its quantities, and what is known of it."""
    screen, check = Screen(), optimum.second_order
    screen.line((optimum.headline, "bold"))
    for limit in optimum.active:
        screen.line((limit.text, "yellow" if limit.kind == "range" else ""))
    derivatives = zip(check.decisions, check.gradient, check.hessian, strict=True)
    tables = (
        (("Quantity", "value"), list(optimum.quantities.items())),
        (
            ("Decision", "slope", *(f"curvature with {name}" for name in check.decisions)),
            [(name, slope, *row) for name, slope, row in derivatives],
        ),
    )
    for header, rows in tables:
        if rows:
            screen.table(aligned(header, rows))
    screen.line()
    screen.field("check", check.text)
    screen.field("search", optimum.search)
    if optimum.certificate:
        screen.field("certificate", optimum.certificate.reason)


def show_schedule(schedule: "Schedule") -> None:
    """The cycles of the `schedule`, its neighbours, and the limits that it lies on."""
    screen = Screen()
    screen.line((schedule.headline, "bold"))
    for index, limit in enumerate(schedule.limits):
        screen.line((limit, "yellow" if index < len(schedule.active) else ""))
    screen.table(aligned(*schedule.table))
    screen.line()
    for neighbour in schedule.neighbours:
        screen.line(neighbour)
    screen.line()
    screen.field("search", schedule.search)
    if schedule.certificate:
        screen.field("certificate", schedule.certificate.reason)
