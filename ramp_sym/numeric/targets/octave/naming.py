"""The main function has the name of its file, and so hides any other function of that name."""

import re

from ramp_sym.errors import InputError, shorten
from ramp_sym.numeric.targets.printer import Printer

MAIN = "<main>"  # stands for the name in the template
_TEXT = r"%[^\n]*|(?<![\w)\]}'])'[^'\n]*'"  # comments and strings


def with_main_function(source: str, printer: Printer, name: str) -> str:
    """One of the file's own functions gives way. One of Octave's that the file calls cannot."""
    if printer.is_reserved(name):
        raise InputError(f"{name} is a keyword of Octave; choose another name")
    name = printer.identifier(name)
    use, code = rf"(?<![\w.]){name}\b", re.sub(_TEXT, "", source.replace(MAIN, ""))
    is_variable = re.search(
        rf"{use}( =|[^\n(=]*\] =)|^function [^\n(]*\([^\n]*{use}", code, re.MULTILINE
    )
    if re.search(rf"^function (.* = )?{name}\(", code, re.MULTILINE):
        source = re.sub(rf"({_TEXT}|{MAIN})|{use}", lambda m: m[1] or f"{name}_own", source)
    elif re.search(use, code) and not is_variable:
        cause = f"the solver calls Octave's own {shorten(name)}, so it needs another name"
        raise InputError(cause)
    return source.replace(MAIN, name)
