"""What the two Python targets share."""

import keyword
from collections.abc import Iterator
from typing import ClassVar

from ramp_sym.numeric.graph import Kind, Routine
from ramp_sym.numeric.targets.printer import Printer

HELPERS = (
    "exprel",
    "exprel2",
    "logrel",
    "divided1",
    "divided2",
    "divided",
    "choose",
    "exp_from",
    "exprel_from",
    "repeated_from",
)


class PythonPrinter(Printer):
    reserved = frozenset(keyword.kwlist)
    own_names = frozenset({"parameters"})
    shares_arguments = True

    everywhere: ClassVar[str] = "{}"

    def lines(self, name: str, routine: Routine) -> Iterator[str]:
        scenario = [] if routine.kind is Kind.INTEGRAND else ["p"]
        assignments, outputs = self.statements(routine)
        yield f"def _{name}({', '.join([*scenario, *routine.arguments])}):"
        if routine.about:
            yield f'    """For {routine.about}."""'
        cut = self.sign_known_after(routine)
        for index, (variable, value) in enumerate(assignments):
            yield f"    {variable} = {value}"
            if index + 1 == cut:
                keeps_sign = f"({outputs[2]} >= 0) | ({outputs[3]} <= 0)"
                yield f"    if {self.everywhere.format(keeps_sign)}:"
                yield f"        return {', '.join(outputs[:4])}, 0, 0"
        if len(outputs) == 1 and routine.kind is Kind.PLAIN:
            yield f"    return ({outputs[0]},)"
        elif len(", ".join(outputs)) < 84 or len(outputs) == 1:
            yield f"    return {', '.join(outputs)}"
        else:
            yield from ("    return (", *(f"        {output}," for output in outputs), "    )")
