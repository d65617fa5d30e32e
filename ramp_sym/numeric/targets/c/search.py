"""The scalar search as C99."""

import ast
import re
from collections.abc import Iterator, Mapping
from typing import ClassVar

from ramp_sym.numeric.targets.translation import SIGNS, Translator, is_whole, result_type, summary

_TYPES = {"int": "int", "float": "double", "None": "void", "State": "ramp_state *"}


class CSearch(Translator):
    indent = "    "
    forms: ClassVar[Mapping[str, str]] = {
        "Not": "!",
        "IfExp": "({} ? {} : {})",
        "inf": "INFINITY",
        "abs": "fabs({})",
        "int": "(int)({})",
        "isnan": "(isnan({}) != 0)",
    }

    def field(self, name: str) -> str:
        return f"RAMP_{name}" if name.isupper() else f"s->{name}"

    def entry(self, name: str, index: ast.AST) -> str:
        return f"{self.field(name)}[{self.expression(index)}]"

    def statement(self, statement: ast.stmt) -> Iterator[str]:
        text = self.expression
        match statement:
            case ast.Assign([target], value):
                yield f"{text(target)} = {text(value)};"
            case ast.AugAssign(target, op, value):
                yield f"{text(target)} {SIGNS[type(op)]}= {text(value)};"
            case ast.Expr(ast.Call(ast.Attribute(_, table), arguments)):
                yield f"run_{table}({', '.join(['s', *map(text, arguments)])});"
            case ast.Expr(call):
                yield f"{text(call)};"
            case ast.Return(value):
                yield f"return {text(value)};" if value else "return;"
            case ast.Break():
                yield "break;"
            case ast.For(body=body):
                i, first, end = self.loop(statement)
                yield f"for (int {i} = {text(first)}; {i} < {text(end)}; {i}++) {{"
                yield from (*self.block(body), "}")
            case ast.If(test, body, orelse):
                yield from (f"if ({text(test)}) {{", *self.block(body))
                while len(orelse) == 1 and isinstance(orelse[0], ast.If):
                    yield from (
                        f"}} else if ({text(orelse[0].test)}) {{",
                        *self.block(orelse[0].body),
                    )
                    orelse = orelse[0].orelse
                yield from ("} else {", *self.block(orelse), "}") if orelse else "}"
            case _:
                raise ValueError(f"the search cannot use `{ast.unparse(statement)}`")

    def head(self, function: ast.FunctionDef) -> str:
        typed = (
            f"{_TYPES[kind]} {name}".replace("* ", "*")
            for name, kind in _arguments(function).items()
        )
        return f"static {_TYPES[result_type(function)]} {function.name}({', '.join(typed)})"

    def function(self, function: ast.FunctionDef) -> Iterator[str]:
        yield from (f"// {line}".rstrip() for line in summary(function))
        yield from (self.head(function), "{")
        body = list(self.block(function.body))
        names = set(re.findall(r"(?<![>\w])\w+", " ".join(body)))
        yield from (f"    (void){name};" for name in _arguments(function) if name not in names)
        for kind in ("int", "float"):
            if own := [name for name, its in _locals(function).items() if its == kind]:
                yield f"    {_TYPES[kind]} {', '.join(own)};"
        yield from (*body, "}")


def _arguments(function: ast.FunctionDef) -> dict[str, str]:
    return {a.arg: ast.unparse(a.annotation or a) for a in function.args.args}


def _locals(function: ast.FunctionDef) -> dict[str, str]:
    """Each name has the type of the first value that it is given."""
    types, own = _arguments(function), {}
    steps = (node for node in ast.walk(function) if isinstance(node, ast.Assign | ast.For))
    for step in sorted(steps, key=lambda node: node.lineno):
        if isinstance(step, ast.For):
            types[ast.unparse(step.target)] = "int"
        elif isinstance(target := step.targets[0], ast.Name) and target.id not in types:
            types[target.id] = own[target.id] = "int" if is_whole(step.value, types) else "float"
    return own
