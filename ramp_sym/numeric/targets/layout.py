"""The names and numbers that a template needs, for one model in one language."""

import ast
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any

from ramp_sym.model.model import COUNT, OBJECTIVE
from ramp_sym.numeric.features import line_count
from ramp_sym.numeric.formulas import slots
from ramp_sym.numeric.interface import Interface
from ramp_sym.numeric.jets import pairs
from ramp_sym.numeric.program import (
    DEEPEST_BISECTION,
    FINEST_BISECTION,
    MOST_COMBINATIONS,
    MOST_FINE_STEPS,
    MOST_STRETCHES,
)
from ramp_sym.numeric.targets.printer import Printer
from ramp_sym.numeric.targets.schedule_sizes import schedule_numbers
from ramp_sym.numeric.targets.state import State
from ramp_sym.numeric.targets.translation import FIELDS, fields_in, functions_for

NOT_COMPUTED = "the cost cannot be computed: it overflows, or a rate is too irregular"
UNRESOLVED = "the optimum cannot be computed: a peak or a wave is too narrow for the ranges"
INFEASIBLE = "no feasible point"
TOO_MANY = f"the whole decisions have more than the limit of {MOST_COMBINATIONS:,} combinations"


@dataclass(frozen=True)
class Field:
    """A part of a policy: entry `index` of `x` or of `out`, or an option."""

    name: str
    kind: str  # "x", "out", "option" or "count"
    index: int  # for an option, how many variants lie between two of its alternatives
    count: int = 0  # of an option's alternatives


class Layout:
    def __init__(self, interface: Interface, language: type[Printer]) -> None:
        self.interface, self.program, self.model = interface, interface.program, interface.model
        self._language, model = language, interface.model
        variables = [*model.given_ends, *(v.symbol for v in (*model.decisions, *model.unknowns))]
        options = [option.name for option in model.options]
        # The printer's own names are kept from the decisions, as they become arguments.
        self._own = self._spelt([*(x.name for x in variables), *options], language.own_names)
        counts = [len(option.alternatives) for option in model.options]
        self.options = [
            Field(self._own[name], "option", prod(counts[index + 1 :]), counts[index])
            for index, name in enumerate(options)
        ]
        self.variables = [Field(self._own[x.name], "x", slots(model).index(x)) for x in variables]
        self.decisions = self.variables[: len(model.decisions)]
        taken = self._own.values() if language.shares_arguments else ()
        self.fields = self._spelt(interface.defaults, taken)
        results = self._spelt(dict(interface.results), (interface.objective, *language.own_results))
        self.results = [interface.objective, *results.values()]
        self.rates = [check.bounds for check in self.program.checks if check.bounds]
        self.printer = language(self.fields, self._tables, self.program.constants, self._inline)

    def _spelt(self, names: Collection[str], taken: Collection[str]) -> dict[str, str]:
        """Each name, with a trailing _ where the language or another part has it already."""
        spelt = {}
        for name in names:
            word = name
            while (
                self._language.is_reserved(word)
                or word in taken
                or (word != name and word in names)
            ):
                word += "_"
            spelt[name] = word
        return spelt

    @property
    def _inline(self) -> Iterable[Any]:
        return (node for c in self.program.checks for node in (c.margin, *c.span) if node)

    @property
    def _tables(self) -> dict[str, Any]:
        return (
            {"rate": self.rates, **self.program.routines}
            if self.rates
            else dict(self.program.routines)
        )

    @property
    def arguments(self) -> list[Field]:
        """What names a point: the decisions, then the options."""
        return [*self.decisions, *self.options]

    @property
    def in_slots(self) -> list[Field]:
        return sorted(self.decisions, key=lambda field: field.index)

    @property
    def cycle(self) -> list[Field]:
        """What a schedule has for each of its cycles."""
        return [*self.variables, *self.options]

    @property
    def policy(self) -> list[Field]:
        if self.model.horizon:
            return [Field(OBJECTIVE, "out", 0), Field(COUNT, "count", 0), *self.cycle]
        objective, *reported = (
            Field(name, "out", index)
            for index, name in enumerate(self.results[: self.numbers["REPORTED"]])
        )
        chosen = [*self.variables, *self.options]
        return (
            [objective, *chosen, *reported]
            if self.interface.objective_first
            else [*chosen, objective, *reported]
        )

    @property
    def parameters(self) -> list[tuple[str, float, str]]:
        return [
            (self.fields[name], value, about) for name, value, about in self.interface.parameters
        ]

    @property
    def every_name(self) -> list[str]:
        """Of the parameters, the decisions and the options."""
        return [*self.fields.values(), *self._own.values()]

    @property
    def renamed(self) -> dict[str, str]:
        return {name: field for name, field in self.fields.items() if name != field}

    @property
    def renamed_decisions(self) -> dict[str, str]:
        return {name: field for name, field in self._own.items() if name != field}

    @property
    def problems(self) -> list[str]:
        finite = (f"{field} must be a finite number" for field in self.fields.values())
        failures = (check.failure for check in self.program.checks)
        return ["", NOT_COMPUTED, *finite, *failures, INFEASIBLE, TOO_MANY, UNRESOLVED]

    @property
    def hessian_entries(self) -> list[list[int]]:
        """Where each entry of the whole Hessian is among the derivatives."""
        size = len(self.model.continuous)
        kept = pairs(size)
        return [
            [size + kept.index((min(i, j), max(i, j))) for j in range(size)] for i in range(size)
        ]

    @cached_property
    def numbers(self) -> dict[str, int]:
        """The capitals of `State`, but for its tables and tolerances."""
        model, program = self.model, self.program
        size, grid = len(model.continuous), max(program.grid, self.interface.grid)
        return {
            "VARIANTS": len(program.numbers["FIRST_REGION"]) - 1,
            "CONTINUOUS": size,
            "WHOLE": len(model.decisions) - size,
            "UNKNOWNS": len(model.unknowns),
            "SLOTS": len(slots(model)),
            "REPORTED": 1 + self.interface.reported,
            "SIGN": -1 if model.maximise else 1,
            "BISECTS": int(program.bisects),
            "WATCHES_POLES": int(program.bisects and self.interface.bisect is None),
            "CURVED": int(len(program.routines.get("probe", ())) > len(program.routines["span"])),
            "CONSTRAINED": max(program.numbers.get("CONSTRAINTS_OF", [0])),
            "DEEPEST": DEEPEST_BISECTION,
            "FINEST": FINEST_BISECTION,
            "MOST_HALVINGS": MOST_FINE_STEPS if program.bisects else MOST_STRETCHES,
            "LINES": line_count(size) if "rough" in program.routines else 0,
            "SAMPLES": 32,
            "GRID": grid,
            "NODES": grid**size,
            "JET": 1 + size + len(pairs(size)),
            "MATRIX": size * size,
            "OUTPUTS": max(len(r.outputs) for table in self._tables.values() for r in table),
            "MOST_COMBINATIONS": MOST_COMBINATIONS,
            "INFEASIBLE": self.problems.index(INFEASIBLE),
            "TOO_MANY": self.problems.index(TOO_MANY),
            "UNRESOLVED": self.problems.index(UNRESOLVED),
        } | (schedule_numbers(program, self.interface.times) if model.horizon else {})

    @cached_property
    def search(self) -> list[ast.FunctionDef]:
        """The functions of the scalar search that this model needs."""
        roots = ["best_schedule"] if self.model.horizon else ["best_policy", "evaluate_policy"]
        roots += ["stays_nonnegative"] if self.rates else []
        return functions_for({"HORIZON": 0} | self.numbers, roots)

    @cached_property
    def used(self) -> set[str]:
        """The parts of `State` that those functions and the templates use."""
        return fields_in(self.search) | {"x", "out", "best_x", "best_out"}

    @property
    def scalars(self) -> dict[str, type]:
        lower = {
            name: kind for name, kind in FIELDS.items() if name.islower() and name in self.used
        }
        return {name: kind for name, kind in lower.items() if kind in (int, float)}

    @property
    def arrays(self) -> dict[str, str]:
        """The state's arrays, and the numbers that are their lengths."""
        lower = {
            name: kind for name, kind in FIELDS.items() if name.islower() and name in self.used
        }
        return {
            name: kind.__metadata__[0] for name, kind in lower.items() if kind not in (int, float)
        }

    @property
    def tables(self) -> dict[str, Any]:
        """The tables of numbers that the scalar search reads."""
        used = self.used | ({"FIRST_REGION"} if self.model.horizon and self.options else set())
        return {name: values for name, values in self.program.numbers.items() if name in used}

    @staticmethod
    def meaning(table: str) -> str:
        """What the routines of a table give."""
        text = str(getattr(State, table).__doc__)
        return text[0].lower() + text[1:-1]
