"""Routines as text: what all target languages have in common."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import ClassVar

from ramp_sym.numeric.graph import BINDERS, LEAVES, Kind, Node, Routine, walk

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
    """`fields` spells the parameters. `inline` holds nodes that a template prints by themselves."""

    reserved: ClassVar[frozenset[str]]
    own_names: ClassVar[frozenset[str]] = frozenset()  # that a decision or an option cannot have
    own_results: ClassVar[frozenset[str]] = frozenset()  # nor a quantity
    shares_arguments: ClassVar[bool] = False  # whether parameters and decisions go in one call
    leaves: ClassVar[Mapping[str, str]]  # a format for each kind of leaf
    calls: ClassVar[Mapping[str, str]] = {}  # formats, where a call is not just name(arguments)

    def __init__(
        self,
        fields: Mapping[str, str],
        tables: Mapping[str, Sequence[Routine]],
        constants: Sequence[Routine] = (),
        inline: Iterable[Node] = (),
    ) -> None:
        self.fields, self.uses = fields, set[str]()
        self.routines: dict[str, Routine] = {}  # by name, each after those that it calls
        self._integrands: dict[Routine, str] = {}
        outputs = (n for table in (constants, *tables.values()) for r in table for n in r.outputs)
        self._survey([*inline, *outputs])
        for helper, needed in _NEEDS.items():
            self.uses.update(needed if helper in self.uses else ())
        self.constants = [f"constant_{index}" for index in range(len(constants))]
        self.routines |= zip(self.constants, constants, strict=True)
        self.tables: dict[str, list[str]] = {}
        for table, entries in tables.items():
            names = {r: f"{table}_{index}" for index, r in enumerate(dict.fromkeys(entries))}
            self.routines |= {name: routine for routine, name in names.items()}
            self.tables[table] = [names[routine] for routine in entries]

    def _survey(self, outputs: Sequence[Node]) -> None:
        for node in walk(outputs):
            self.uses.add(node.op)
            if node.op in BINDERS and node.label not in self._integrands:
                self._survey(node.label.outputs)
                name = self._integrands[node.label] = f"integrand_{len(self._integrands)}"
                self.routines[name] = node.label
                if guard := node.label.guard:
                    self._survey(guard.outputs)
                    self.routines[self._guard_of(name)] = guard

    @staticmethod
    def _guard_of(integrand: str) -> str:
        return f"{integrand}_is_rough"

    @classmethod
    def is_reserved(cls, name: str) -> bool:
        return name in cls.reserved

    def identifier(self, text: str) -> str:
        name = re.sub(r"[^A-Za-z0-9_]", "_", text)
        return name if name[:1].isalpha() and not self.is_reserved(name) else f"ramp_{name}"

    def number(self, value: Fraction) -> str:
        return repr(float(value)) if abs(value) < 10**308 else self.leaves["infinity"]

    def reference(self, routine: str | None) -> str:
        """A routine as an argument."""
        return f"_{routine}" if routine else "None"

    def binder(self, op: str, leading: list[str], fixed: list[str]) -> str:
        """An integral or a sum: its routines and its two ends, then what its body needs."""
        return f"_{op}({', '.join([*leading, *fixed])})"

    def entry(self, array: str, index: int) -> str:
        return self.leaves["state"].format(array, index)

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
            if node.op == "state":
                return self.entry(*label)
            return self.leaves.get(node.op, "{}").format(label)
        parts = [self._text(child, names) for child in node.args]
        if node.op in BINDERS:
            name = self._integrands[node.label]
            functions = [self.reference(name)]
            if node.op == "integral":
                functions.append(self.reference(self._guard_of(name) if node.label.guard else None))
            return self.binder(node.op, [*functions, *parts[:2]], parts[2:])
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
        uses.update(routine.outputs[:4] if routine.kind is Kind.PROBE else ())
        names: dict[Node, str] = {}
        lines = []
        for node in nodes:
            if node.op not in LEAVES or node.op == "constant":  # which takes a look-up
                text = self._text(node, names)
                if uses[node] > 1 or len(text) > _LONGEST_EXPRESSION:
                    names[node] = f"v{len(names) + 1}"
                    lines.append((names[node], text))
        return lines, [self._text(output, names) for output in routine.outputs]

    def sign_known_after(self, routine: Routine) -> int | None:
        """After this many statements, a probe can stop if the slope keeps its sign."""
        if routine.kind is not Kind.PROBE:
            return None
        assignments, outputs = self.statements(routine)
        names = [name for name, _ in assignments]
        return max((names.index(text) + 1 for text in outputs[:4] if text in names), default=None)

    def routine(self, name: str) -> str:
        return "\n".join(self.lines(name, self.routines[name]))

    @abstractmethod
    def lines(self, name: str, routine: Routine) -> Iterator[str]:
        """The definition of a routine."""
