"""mpmath: one scenario, at the caller's precision."""

import ast
import copy
from collections.abc import Mapping
from fractions import Fraction
from typing import ClassVar

from ramp_sym.numeric.targets.python import HELPERS, PythonPrinter
from ramp_sym.numeric.targets.translation import is_procedure


class _Untyped(ast.NodeTransformer):
    """The search without its annotations, and with its functions private to the module."""

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.FunctionDef:
        node.name, node.returns = f"_{node.name}", None
        for argument in node.args.args:
            argument.annotation = None
        self.generic_visit(node)
        return node

    def visit_Call(self, node: ast.Call) -> ast.Call:
        name = ast.unparse(node.func)
        if is_procedure(node) or name in ("over", "lesser", "greater"):
            node.func = ast.Name(f"_{name}")
        elif name in ("ceil", "floor", "isnan", "isfinite"):
            node.func = ast.Name(f"_mp.{name}")
        node.args = list(map(self.visit, node.args))
        return node

    def visit_Name(self, node: ast.Name) -> ast.Name:
        return ast.Name("_mp.inf") if node.id == "inf" else node


class MpmathPrinter(PythonPrinter):
    leaves: ClassVar[Mapping[str, str]] = {
        "parameter": "p.given.{}",
        "state": "p.{}[{}]",
        "constant": "p._constant_{}",
        "pi": "_mp.pi",
        "infinity": "_mp.inf",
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

    def translated(self, function: ast.FunctionDef) -> str:
        return ast.unparse(_Untyped().visit(copy.deepcopy(function)))

    def number(self, value: Fraction) -> str:
        return str(value) if value.denominator == 1 else f'_mp.mpf("{value}")'

    def call(self, name: str, arguments: list[str]) -> str:
        return super().call(name if name in self.calls else f"_mp.{name}", arguments)

    def _operator(self, op: str, left: str, right: str) -> str:
        # The bounds rely on 1/0 being infinite, where mpmath would raise an error.
        return f"_over({left}, {right})" if op == "/" else super()._operator(op, left, right)
