"""Octave, in the syntax that MATLAB shares."""

import ast
from collections.abc import Iterator, Mapping
from typing import ClassVar

from ramp_sym.numeric.graph import Kind, Routine
from ramp_sym.numeric.targets.octave.search import OctaveSearch
from ramp_sym.numeric.targets.printer import Printer

_KEYWORDS = """break case catch classdef continue do else elseif end end_try_catch endfor
    endfunction endif endswitch endwhile for function global if otherwise parfor persistent return
    spmd switch try until unwind_protect while"""
_ARRAYS = ("exprel", "exprel2", "divided1", "divided2", "divided")


class OctavePrinter(Printer):
    reserved = frozenset(_KEYWORDS.split())
    own_names = frozenset({"problem"})
    own_results = frozenset({"problem", "slope", "curvature", "gradient", "hessian"})
    leaves: ClassVar[Mapping[str, str]] = {
        "parameter": "s.p.{}",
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

    def entry(self, array: str, index: int) -> str:
        return f"s.{array}({index + 1})"

    def reference(self, routine: str | None) -> str:
        return f"@{routine}" if routine else "[]"

    def binder(self, op: str, leading: list[str], fixed: list[str]) -> str:
        function = "quadrature" if op == "integral" else "summation"
        return f"{function}({', '.join([*leading, *fixed])})"

    def _operator(self, op: str, left: str, right: str) -> str:
        return super()._operator(f".{op}" if op in "*/" else op, left, right)

    def translated(self, function: ast.FunctionDef) -> str:
        return "\n".join(OctaveSearch().function(function))

    def lines(self, name: str, routine: Routine) -> Iterator[str]:
        scenario = [] if routine.kind is Kind.INTEGRAND else ["s"]
        assignments, outputs = self.statements(routine)
        yield f"function out = {name}({', '.join([*scenario, *routine.arguments])})"
        if routine.about:
            yield f"  % For {routine.about}."
        yield from (f"  {variable} = {value};" for variable, value in assignments)
        if len(outputs) == 1:
            yield f"  out = {outputs[0]};"
        else:
            yield from (
                "  out = [",
                *(f"    ({text})" if " " in text else f"    {text}" for text in outputs),
                "  ];",
            )
        yield "end"
