"""Derive, check and solve inventory models with ramp-type demand and trade credit.

>>> import ramp_sym
>>> policy = ramp_sym.solve()
>>> policy.pay, round(policy.t1, 3)
('M2', 0.451)

The names here are the public API; see docs/api.md. The submodules are not.
"""

from ramp_sym.api import (
    build_model,
    certify,
    compare,
    derive,
    expand,
    export,
    format_table,
    init,
    latex,
    load_scenario,
    paper_steps,
    plot,
    prove,
    report,
    scenario,
    solve,
    solver,
    sweep,
    verify,
    verify_text,
    write_corrected,
)
from ramp_sym.errors import AssumptionWarning, InputError, InputWarning
from ramp_sym.magic import load_ipython_extension as load_ipython_extension
from ramp_sym.magic import load_where_ipython_runs
from ramp_sym.version import __version__

__all__ = [
    "AssumptionWarning",
    "InputError",
    "InputWarning",
    "__version__",
    "build_model",
    "certify",
    "compare",
    "derive",
    "expand",
    "export",
    "format_table",
    "init",
    "latex",
    "load_scenario",
    "paper_steps",
    "plot",
    "prove",
    "report",
    "scenario",
    "solve",
    "solver",
    "sweep",
    "verify",
    "verify_text",
    "write_corrected",
]

load_where_ipython_runs()
