"""The scalar search as Octave. Arguments are copied there, so each function returns the state."""

import ast
from collections.abc import Iterator, Mapping
from typing import ClassVar

from ramp_sym.numeric.targets.translation import (
    Translator,
    changes_state,
    is_procedure,
    result_type,
    summary,
)


class OctaveSearch(Translator):
    indent = "  "
    forms: ClassVar[Mapping[str, str]] = {
        "Not": "~",
        "IfExp": "choose({}, {}, {})",
        "FloorDiv": "floor({} / {})",
        "Mod": "mod({}, {})",
        "inf": "Inf",
        "int": "({})",
        "lesser": "min({})",
        "greater": "max({})",
    }

    def field(self, name: str) -> str:
        return f"s.{name}"

    def _from_one(self, index: ast.AST) -> str:
        if isinstance(index, ast.Constant) and isinstance(index.value, int):
            return str(index.value + 1)
        return f"{self.expression(index)} + 1"

    def entry(self, name: str, index: ast.AST) -> str:
        return f"s.{name}({self._from_one(index)})"

    def statement(self, statement: ast.stmt) -> Iterator[str]:
        text = self.expression
        match statement:
            case ast.Assign([target], ast.Call(ast.Name(name)) as call) if is_procedure(call):
                results = f"[s, {text(target)}]" if changes_state(name) else text(target)
                yield f"{results} = {text(call)};"
            case ast.Assign(targets, ast.IfExp(test, body, orelse)):  # quicker than a call
                yes, no = (ast.Assign(targets, value) for value in (body, orelse))
                yield from self.statement(ast.If(test, [yes], [no]))
            case ast.Assign([target], value):
                yield f"{text(target)} = {text(value)};"
            case ast.AugAssign(target, op, value):
                yield f"{text(target)} = {text(ast.BinOp(target, op, value))};"
            case ast.Expr(ast.Call(ast.Attribute(_, table), [index, *ends])):
                arguments = ", ".join(["s", *map(text, ends)])
                yield f"s.out = s.{table}_table{{{self._from_one(index)}}}({arguments});"
            case ast.Expr(call):
                yield f"s = {text(call)};"
            case ast.Return(value):
                yield from [f"result = {text(value)};", "return"] if value else ["return"]
            case ast.Break():
                yield "break"
            case ast.For(body=body):
                i, first, end = self.loop(statement)
                yield from (f"for {i} = {text(first)}:{text(end)} - 1", *self.block(body), "end")
            case ast.If(test, body, orelse):
                yield from (f"if {text(test)}", *self.block(body))
                while len(orelse) == 1 and isinstance(orelse[0], ast.If):
                    yield from (f"elseif {text(orelse[0].test)}", *self.block(orelse[0].body))
                    orelse = orelse[0].orelse
                yield from ["else", *self.block(orelse), "end"] if orelse else ["end"]
            case _:
                raise ValueError(f"the search cannot use `{ast.unparse(statement)}`")

    def function(self, function: ast.FunctionDef) -> Iterator[str]:
        results = "[s, result]" if changes_state(function.name) else "result"
        results = "s" if result_type(function) == "None" else results
        arguments = ", ".join(argument.arg for argument in function.args.args)
        yield f"function {results} = {function.name}({arguments})"
        yield from (f"  % {line}".rstrip() for line in summary(function))
        lines = list(self.block(function.body))
        yield from (*(lines[:-1] if lines[-1:] == ["  return"] else lines), "end")
