"""Octave, in the syntax that MATLAB shares."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

from ramp_sym.numeric.graph import Routine
from ramp_sym.numeric.targets.printer import Printer

_KEYWORDS = """break case catch classdef continue do else elseif end end_try_catch endfor
    endfunction endif endswitch endwhile for function global if otherwise parfor persistent return
    spmd switch try until unwind_protect while"""
_ARRAYS = ("exprel", "exprel2", "divided1", "divided2", "divided")


class OctavePrinter(Printer):
    reserved = frozenset(_KEYWORDS.split())
    leaves: ClassVar[Mapping[str, str]] = {
        "parameter": "s.p.{}",
        "payment": "s.{}",
        "constant": "s.constant_{}",
        "pi": "pi",
        "infinity": "Inf",
    }
    calls: ClassVar[Mapping[str, str]] = dict.fromkeys(_ARRAYS, "divided({})") | {
        "exprel2": "divided(0, 0, {})",
        "exprel": "exprel({})",
        "lesser": "min({})",
        "greater": "max({})",
        "pow": "real_only(power({}))",
        "sqrt": "real_only(sqrt({}))",
        "log": "real_only(log({}))",
    }

    def integral(self, name: str, low: str, high: str, fixed: list[str]) -> str:
        return f"quadrature({', '.join([f'@{name}', low, high, *fixed])})"

    def _operator(self, op: str, left: str, right: str) -> str:
        return super()._operator(f".{op}" if op in "*/" else op, left, right)

    def lines(self, routine: Routine) -> Iterator[str]:
        scenario = ["s"] * (not routine.name.startswith("integrand"))
        assignments, outputs = self.statements(routine)
        yield f"function out = {routine.name}({', '.join([*scenario, *routine.arguments])})"
        if routine.about:
            yield f"  % {routine.about}"
        yield from (f"  {name} = {value};" for name, value in assignments)
        if len(outputs) == 1:
            yield f"  out = {outputs[0]};"
        else:
            yield f"  out = zeros(1, {len(outputs)});"
            yield from (f"  out({index}) = {text};" for index, text in enumerate(outputs, start=1))
        yield "end"
