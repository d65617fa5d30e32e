"""Source code of a solver that stands alone. A target is a printer and a template in one folder."""

from functools import cache
from pathlib import Path

import jinja2

from ramp_sym.errors import InputError, suggestion
from ramp_sym.notation.typeset import plain
from ramp_sym.numeric.program import RESULTS, program_of
from ramp_sym.numeric.targets.c import CPrinter
from ramp_sym.numeric.targets.mpmath import MpmathPrinter
from ramp_sym.numeric.targets.numpy import NumpyPrinter
from ramp_sym.numeric.targets.octave import OctavePrinter
from ramp_sym.numeric.targets.printer import Printer
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.symbols import PARAMETERS
from ramp_sym.version import __version__

TARGETS: dict[str, type[Printer]] = {
    "numpy": NumpyPrinter,
    "mpmath": MpmathPrinter,
    "c": CPrinter,
    "octave": OctavePrinter,
}
DEEPEST_BISECTION = 14


@cache
def _templates() -> jinja2.Environment:
    # Nothing is escaped, as no user's text gets here: names are checked, and formulas reprinted.
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def solver_source(scenario: Scenario, target: str, name: str = "ramp_solve") -> str:
    """`name` is that of the main function, in a language that ties it to the file's."""
    if target not in TARGETS:
        hint = suggestion(target, TARGETS) or f"; choose from {', '.join(TARGETS)}"
        raise InputError(f"unknown target {target!r}{hint}")
    model, program = scenario.model, program_of(scenario.model)
    # Every solver takes the paper's fourteen, so that one caller serves all models.
    values = dict.fromkeys(PARAMETERS, 0.0) | dict(scenario.parameters)
    printer = TARGETS[target](program, list(values))
    return (
        _templates()
        .get_template(f"{target}/solver.jinja")
        .render(
            version=__version__,
            name=printer.identifier(name),
            phases=[(plain(rate, decimals=True), until) for rate, until in model.phases],
            backlog=plain(model.backlog, decimals=True),
            deterioration=plain(model.deterioration, decimals=True),
            parameters=[(printer.fields[n], v, PARAMETERS.get(n, "")) for n, v in values.items()],
            renamed={n: field for n, field in printer.fields.items() if n != field},
            results=RESULTS,
            deepest=DEEPEST_BISECTION,
            program=program,
            printer=printer,
        )
    )
