"""What the two Python targets share."""

import keyword
from collections.abc import Iterator

from ramp_sym.numeric.graph import Routine
from ramp_sym.numeric.targets.printer import Printer

HELPERS = ("exprel", "exprel2", "divided1", "divided2", "divided", "choose")


class PythonPrinter(Printer):
    reserved = frozenset({*keyword.kwlist, "pay"})

    def lines(self, routine: Routine) -> Iterator[str]:
        scenario = ["p"] * (not routine.name.startswith("integrand"))
        assignments, outputs = self.statements(routine)
        yield f"def _{routine.name}({', '.join([*scenario, *routine.arguments])}):"
        if routine.about:
            yield f'    """{routine.about}"""'
        yield from (f"    {name} = {value}" for name, value in assignments)
        if len(", ".join(outputs)) < 84:
            yield f"    return {', '.join(outputs)}"
        else:
            yield from ("    return (", *(f"        {output}," for output in outputs), "    )")
