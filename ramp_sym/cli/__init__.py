"""The command line. Results go to standard output; progress and warnings to standard error."""

import atexit
import gc
import os
import sys
import warnings

from ramp_sym.cli.commands import app
from ramp_sym.cli.writing import guarded_streams, say
from ramp_sym.errors import AssumptionWarning, InputError, InputWarning, ManuscriptWarning

__all__ = ["app", "main"]


def main() -> None:
    gc.set_threshold(500_000)  # algebra makes many objects and little garbage
    atexit.register(gc.freeze)  # and none needs collecting at the end
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrix is worth starting threads for
    with warnings.catch_warnings():
        for category in (AssumptionWarning, InputWarning, ManuscriptWarning):
            warnings.simplefilter("always", category)
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
        try:
            with guarded_streams():
                app(prog_name="ramp-sym")
        except InputError as error:
            say(f"error: {error}")
            sys.exit(2)
