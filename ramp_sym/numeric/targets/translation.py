"""The scalar search in each language, from its one source in Python."""

from __future__ import annotations

import ast
import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, get_type_hints

from ramp_sym.numeric.targets.state import State

FIELDS = get_type_hints(State, include_extras=True)
_BINDING = {ast.Or: 1, ast.And: 2, ast.Compare: 3, ast.Add: 4, ast.Sub: 4, ast.UnaryOp: 6}
_PRODUCT, _ATOM = 5, 7
SIGNS: Mapping[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.FloorDiv: "/",
    ast.Mod: "%",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.And: "&&",
    ast.Or: "||",
}
_FILES = ("scalar_schedule.py", "scalar_polish.py", "scalar_search.py")
_WHOLE_FUNCTIONS = ("isnan", "isfinite", "int")


@cache
def _source() -> dict[str, ast.FunctionDef]:
    texts = (Path(__file__).with_name(name).read_text(encoding="utf-8") for name in _FILES)
    nodes = (node for text in texts for node in ast.parse(text).body)
    return {node.name: node for node in nodes if isinstance(node, ast.FunctionDef)}


def field_of(node: ast.AST) -> str | None:
    """`name` for s.name."""
    return node.attr if isinstance(node, ast.Attribute) else None


class _WithoutDeadBranches(ast.NodeTransformer):
    def __init__(self, numbers: Mapping[str, Any]) -> None:
        self.numbers = numbers

    def visit_If(self, node: ast.If) -> Any:
        self.generic_visit(node)
        test = node.test
        is_conjunction = isinstance(test, ast.BoolOp) and isinstance(test.op, ast.And)
        tests = [part for part in ast.iter_child_nodes(test) if isinstance(part, ast.expr)]
        tests = tests if is_conjunction else [test]
        names = (field_of(part) or "" for part in tests)
        known = [self.numbers[name] for name in names if name in self.numbers]
        if not all(known):
            return node.orelse
        return node.body if len(known) == len(tests) else node


def functions_for(numbers: Mapping[str, Any], roots: Iterable[str]) -> list[ast.FunctionDef]:
    """The functions that the roots need for a model with these numbers, in the source's order."""
    needed: dict[str, ast.FunctionDef] = {}
    pending = list(roots)
    while pending:
        if (name := pending.pop()) not in needed:
            needed[name] = _WithoutDeadBranches(numbers).visit(copy.deepcopy(_source()[name]))
            needed[name].body = needed[name].body or [ast.Return()]
            calls = (node for node in ast.walk(needed[name]) if isinstance(node, ast.Call))
            pending += (ast.unparse(call.func) for call in calls if is_procedure(call))
    return [needed[name] for name in _source() if name in needed]


def fields_in(functions: Iterable[ast.FunctionDef]) -> set[str]:
    return {name for f in functions for node in ast.walk(f) if (name := field_of(node))}


def result_type(function: ast.FunctionDef) -> str:
    return ast.unparse(function.returns) if function.returns else "None"


def is_procedure(call: ast.AST) -> bool:
    """Whether this calls a function of the search, which takes the state."""
    return isinstance(call, ast.Call) and ast.unparse(call.func) in _source()


def is_whole(node: ast.AST, types: Mapping[str, str]) -> bool:
    """Whether an expression is an int or a truth value, given the types of the local names."""
    match node:
        case ast.Constant(value):
            return isinstance(value, int)
        case ast.Name(name):
            return types.get(name) == "int"
        case ast.Attribute(_, name) | ast.Subscript(ast.Attribute(_, name)):
            return FIELDS[name] in (int, list[int])
        case ast.BinOp(left, op, right):
            return not isinstance(op, ast.Div) and is_whole(left, types) and is_whole(right, types)
        case ast.UnaryOp(op, operand):
            return isinstance(op, ast.Not) or is_whole(operand, types)
        case ast.IfExp(_, body, orelse):
            return is_whole(body, types) and is_whole(orelse, types)
        case ast.Call(ast.Name(name)):
            return (
                result_type(_source()[name]) == "int"
                if name in _source()
                else name in _WHOLE_FUNCTIONS
            )
    return isinstance(node, ast.Compare | ast.BoolOp)


class Translator(ABC):
    """What C and Octave share: expressions with their brackets, and nested blocks."""

    indent: ClassVar[str]
    forms: ClassVar[Mapping[str, str]]  # for operators and functions that are not as in Python

    def expression(self, node: ast.AST, least: int = 0) -> str:
        """In brackets, if it binds less tightly than `least`."""
        text, binding = self._expression(node)
        return f"({text})" if binding < least else text

    def _formed(self, name: str, *parts: ast.AST) -> tuple[str, int]:
        return self.forms[name].format(*(self.expression(part, _ATOM) for part in parts)), _ATOM

    def _expression(self, node: ast.AST) -> tuple[str, int]:
        match node:
            case ast.Constant(value):
                return repr(int(value) if isinstance(value, bool) else value), _ATOM
            case ast.Name(name):
                return self.forms.get(name, name), _ATOM
            case ast.Attribute(_, name):
                return self.field(name), _ATOM
            case ast.Subscript(ast.Attribute(_, name), index):
                return self.entry(name, index), _ATOM
            case ast.BinOp(left, op, right) if type(op).__name__ in self.forms:
                return self._formed(type(op).__name__, left, right)
            case ast.BinOp(left, op, right):
                binding = _BINDING.get(type(op), _PRODUCT)
                sides = [self.expression(left, binding), self.expression(right, binding + 1)]
                return f" {SIGNS[type(op)]} ".join(sides), binding
            case ast.BoolOp(op, values):
                sides = [self.expression(value, _BINDING[ast.Compare]) for value in values]
                return f" {SIGNS[type(op)]} ".join(sides), _BINDING[type(op)]
            case ast.Compare(left, [op], [right]):
                sides = [self.expression(side, _BINDING[ast.Add]) for side in (left, right)]
                sign = SIGNS[type(op)].replace("!", self.forms["Not"])
                return f" {sign} ".join(sides), _BINDING[ast.Compare]
            case ast.UnaryOp(op, operand):
                sign = self.forms["Not"] if isinstance(op, ast.Not) else "-"
                return sign + self.expression(operand, _ATOM), _BINDING[ast.UnaryOp]
            case ast.IfExp(test, body, orelse):
                return self._formed("IfExp", test, body, orelse)
            case ast.Call(ast.Name("over"), [left, right]):
                return self._expression(ast.BinOp(left, ast.Div(), right))
            case ast.Call(ast.Name(name), arguments):
                listed = ", ".join(map(self.expression, arguments))
                return self.forms.get(name, name + "({})").format(listed), _ATOM
        raise ValueError(f"the search cannot use `{ast.unparse(node)}`")

    def block(self, body: Iterable[ast.stmt]) -> Iterator[str]:
        for statement in body:
            is_docstring = isinstance(statement, ast.Expr) and isinstance(
                statement.value, ast.Constant
            )
            if not is_docstring:
                yield from (self.indent + line for line in self.statement(statement))

    def loop(self, statement: ast.For) -> tuple[str, ast.AST, ast.AST]:
        """(counter, first value, end) of a loop over a range."""
        assert isinstance(statement.iter, ast.Call)
        *_, first, end = ast.Constant(0), *statement.iter.args
        return ast.unparse(statement.target).replace("_", "turn"), first, end

    @abstractmethod
    def field(self, name: str) -> str: ...

    @abstractmethod
    def entry(self, name: str, index: ast.AST) -> str: ...

    @abstractmethod
    def statement(self, statement: ast.stmt) -> Iterator[str]: ...

    @abstractmethod
    def function(self, function: ast.FunctionDef) -> Iterator[str]: ...


def summary(function: ast.FunctionDef) -> list[str]:
    """The lines of a function's docstring, in ASCII."""
    text = (ast.get_docstring(function) or "").replace("·", "*").replace("ᵀ", "'")
    return text.splitlines()


def changes_state(name: str) -> bool:
    """Whether a function of the search does more than read the state."""
    for node in ast.walk(_source()[name]):
        if isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.ctx, ast.Store):
            return True
        if isinstance(node, ast.Call) and field_of(node.func):
            return True
    calls = (node for node in ast.walk(_source()[name]) if isinstance(node, ast.Call))
    others = {ast.unparse(call.func) for call in calls if is_procedure(call)} - {name}
    return any(map(changes_state, others))
