"""Routines as text: what all target languages have in common."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import ClassVar

from ramp_sym.numeric.graph import LEAVES, Node, Routine, walk
from ramp_sym.numeric.program import Program

_LONGEST_EXPRESSION = 44  # two of these and an operator fit on a line
_BINDING = {"+": 1, "-": 1, "negate": 1, "*": 2, "/": 2}
_NEEDS = {  # what the helper functions of the templates call
    "repeated_from": ("exprel",),
    "exprel_from": ("exprel",),
    "divided": ("divided1",),
    "divided2": ("exprel", "lesser", "greater"),
    "divided1": ("exprel",),
    "exprel2": ("exprel",),
}


class Printer(ABC):
    reserved: ClassVar[frozenset[str]]
    leaves: ClassVar[Mapping[str, str]]  # a format for each kind of leaf
    calls: ClassVar[Mapping[str, str]] = {}  # formats, where a call is not just name(arguments)

    def __init__(self, program: Program, names: Sequence[str]) -> None:
        self.fields: dict[str, str] = {}
        for name in names:
            field = name
            while self.is_reserved(field) or (field != name and field in names):
                field += "_"
            self.fields[name] = field
        self.integrands: dict[Routine, Routine] = {}
        self.uses: set[str] = set()
        margins = [check.margin for check in program.checks if check.margin]
        self._survey(
            [*margins, *(n for r in (*program.constants, *program.routines) for n in r.outputs)]
        )
        for helper, needed in _NEEDS.items():
            self.uses.update(needed if helper in self.uses else ())

    def _survey(self, outputs: Sequence[Node]) -> None:
        for node in walk(outputs):
            self.uses.add(node.op)
            if node.op == "integral" and node.label not in self.integrands:
                self._survey(node.label.outputs)  # an inner integrand is defined first
                name = f"integrand_{len(self.integrands)}"
                self.integrands[node.label] = replace(node.label, name=name)

    def is_reserved(self, name: str) -> bool:
        return name in self.reserved

    def identifier(self, text: str) -> str:
        name = re.sub(r"[^A-Za-z0-9_]", "_", text)
        return name if name[:1].isalpha() and not self.is_reserved(name) else f"ramp_{name}"

    def number(self, value: Fraction) -> str:
        return repr(float(value)) if abs(value) < 10**308 else self.leaves["infinity"]

    def integral(self, name: str, low: str, high: str, fixed: list[str]) -> str:
        return f"_integral({', '.join([f'_{name}', low, high, *fixed])})"

    def call(self, name: str, arguments: list[str]) -> str:
        return self.calls.get(name, name + "({})").format(", ".join(arguments))

    def _operator(self, op: str, left: str, right: str) -> str:
        return f"{left} {op} {right}"

    def _text(self, node: Node, names: Mapping[Node, str]) -> str:
        if node in names:
            return names[node]
        if node.op == "number":
            return self.number(node.label)
        if node.op in LEAVES:
            label = self.fields[node.label] if node.op == "parameter" else node.label
            return self.leaves.get(node.op, "{}").format(label)
        parts = [self._text(child, names) for child in node.args]
        if node.op == "integral":
            return self.integral(self.integrands[node.label].name, parts[0], parts[1], parts[2:])
        if node.op not in _BINDING:
            return self.call(node.op, parts)
        for index, child in enumerate(node.args):
            # The order of operations is kept, because rounding depends on it.
            needed = _BINDING[node.op] + (index == len(parts) - 1)
            if child not in names and _BINDING.get(child.op, 3) < needed:
                parts[index] = f"({parts[index]})"
        return f"-{parts[0]}" if node.op == "negate" else self._operator(node.op, *parts)

    def expression(self, node: Node) -> str:
        return self._text(node, {})

    def statements(self, routine: Routine) -> tuple[list[tuple[str, str]], list[str]]:
        """(name, value) for what is shared or long, and the outputs."""
        nodes = list(walk(routine.outputs))
        uses = Counter([*routine.outputs, *(child for node in nodes for child in node.args)])
        uses.update(routine.outputs[:4] if routine.name.startswith("probe") else ())
        names: dict[Node, str] = {}
        lines = []
        for node in nodes:
            if node.op not in LEAVES:
                text = self._text(node, names)
                if uses[node] > 1 or len(text) > _LONGEST_EXPRESSION:
                    names[node] = f"v{len(names) + 1}"
                    lines.append((names[node], text))
        return lines, [self._text(output, names) for output in routine.outputs]

    def sign_known_after(self, routine: Routine) -> int | None:
        """After this many statements, a probe can stop if the slope keeps its sign."""
        if not routine.name.startswith("probe"):
            return None
        assignments, outputs = self.statements(routine)
        names = [name for name, _ in assignments]
        return max((names.index(text) + 1 for text in outputs[:4] if text in names), default=None)

    def routine(self, routine: Routine) -> str:
        return "\n".join(self.lines(routine))

    @abstractmethod
    def lines(self, routine: Routine) -> Iterator[str]:
        """The definition of a routine."""
