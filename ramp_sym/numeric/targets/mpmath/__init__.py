"""mpmath: one scenario, at the caller's precision."""

from collections.abc import Mapping
from fractions import Fraction
from typing import ClassVar

from ramp_sym.numeric.targets.python import HELPERS, PythonPrinter


class MpmathPrinter(PythonPrinter):
    leaves: ClassVar[Mapping[str, str]] = {
        "parameter": "p.{}",
        "payment": "p._{}",
        "constant": "p._constant_{}",
        "pi": "mp.pi",
        "infinity": "mp.inf",
    }
    calls: ClassVar[Mapping[str, str]] = {
        name: f"_{name}({{}})" for name in (*HELPERS, "pow", "sqrt", "log", "lesser", "greater")
    } | {
        "divided1": "_divided({})",
        "divided2": "_divided({})",
        "exprel": "_divided(0, {})",
        "exprel2": "_divided(0, 0, {})",
        "abs": "abs({})",
    }

    def number(self, value: Fraction) -> str:
        return str(value) if value.denominator == 1 else f'mp.mpf("{value}")'

    def call(self, name: str, arguments: list[str]) -> str:
        return super().call(name if name in self.calls else f"mp.{name}", arguments)

    def _operator(self, op: str, left: str, right: str) -> str:
        # The bounds rely on 1/0 being infinite, where mpmath would raise an error.
        return f"_over({left}, {right})" if op == "/" else super()._operator(op, left, right)
