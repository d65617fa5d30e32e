"""Source code of a solver that stands alone. A target is a printer and a template in one folder."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from ramp_sym.errors import InputError, suggestion
from ramp_sym.numeric.interface import Interface
from ramp_sym.numeric.targets.c import CPrinter
from ramp_sym.numeric.targets.layout import Layout
from ramp_sym.numeric.targets.mpmath import MpmathPrinter
from ramp_sym.numeric.targets.numpy import NumpyPrinter
from ramp_sym.numeric.targets.octave import OctavePrinter
from ramp_sym.numeric.targets.octave.naming import MAIN, with_main_function
from ramp_sym.numeric.targets.printer import Printer
from ramp_sym.version import __version__

DEEPEST_PANEL = 20  # a quadrature halves its range at most so often,
MOST_PANELS = 20_000  # and looks at no more panels than this
RESTLESS_PANEL = 400  # what one counts for that does not converge, as noise never will
TARGETS: dict[str, type[Printer]] = {
    "numpy": NumpyPrinter,
    "mpmath": MpmathPrinter,
    "c": CPrinter,
    "octave": OctavePrinter,
}


@cache
def _templates() -> jinja2.Environment:
    # Nothing is escaped, as no user's text gets here: names are checked, and formulas reprinted.
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals |= {
        "DEEPEST_PANEL": DEEPEST_PANEL,
        "MOST_PANELS": MOST_PANELS,
        "RESTLESS_PANEL": RESTLESS_PANEL,
    }
    return environment


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(**values)


def solver_source(interface: Interface, target: str, name: str = "ramp_solve") -> str:
    """`name` is that of the main function, in a language that ties it to the file's."""
    if target not in TARGETS:
        hint = suggestion(target, TARGETS) or f"; choose from {', '.join(TARGETS)}"
        raise InputError(f"unknown target {target!r}{hint}")
    layout = Layout(interface, TARGETS[target])
    source = render(
        f"{target}/solver.jinja",
        version=__version__,
        name=MAIN,
        layout=layout,
        horizon=interface.model.horizon,
        n=layout.numbers,
        printer=layout.printer,
    )
    return with_main_function(source, layout.printer, name) if target == "octave" else source
