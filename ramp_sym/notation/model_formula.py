"""The formulas of a model file: those of a scenario, with integrals, sums, min, max and cases."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from lark import Token, Tree
from sympy import Abs, Expr, Integral, Max, Min, Sum, Symbol, pi

from ramp_sym.errors import InputError, shorten, suggestion
from ramp_sym.notation.arithmetic import apply
from ramp_sym.notation.formula import FUNCTIONS, Node, Reader, relation_between
from ramp_sym.notation.names import canonical
from ramp_sym.notation.values import check_name
from ramp_sym.proof.calculus import unused_variable
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.functions import arbitrary, symbol
from ramp_sym.proof.order import Relation

TIME = "t"
PI = "pi()"  # the constant, also in a model that has a name pi
LONGEST_MODEL_FORMULA = 4000
_MOST_CHOICES = 12
_OF_ONE_ARGUMENT = (*FUNCTIONS, "erf", "abs")
_USAGE = {
    "integral": "integral(f, x, from, to)",
    "sum": "sum(f, j, from, to)",
    "min": "min(a, b)",
    "max": "max(a, b)",
    "cases": "cases(t < a, value, otherwise)",
}


@dataclass(frozen=True)
class Scope:
    """What the names in a formula mean."""

    names: Mapping[str, Expr]
    functions: Mapping[str, int | None]  # how many arguments each takes, if that is known
    levels: Collection[str] = ()  # functions that may stand without (t), where t has a meaning

    def binding(self, name: str) -> tuple[Symbol, Scope]:
        """A local variable. It gets another letter if it would hide a name of the model."""
        hides = name in self.names or name in self.functions
        taken = [*map(symbol, (*self.names, *self.functions)), *self.names.values()]
        variable = unused_variable(taken) if hides or symbol(name) in taken else symbol(name)
        return variable, replace(self, names={**self.names, name: variable})

    def spelling(self, name: str) -> str:
        return canonical(name, {*self.names, *self.functions})

    def read(self, text: str) -> Expr:
        return _ModelReader(self)(text)


def _lone_name(node: Node) -> str | None:
    """The name that is all of an argument."""
    tokens = list(node.scan_values(bool)) if isinstance(node, Tree) else []
    return str(tokens[0]) if len(tokens) == 1 and tokens[0].isidentifier() else None


class _ModelReader(Reader):
    longest = LONGEST_MODEL_FORMULA

    def __init__(self, scope: Scope) -> None:
        super().__init__(scope.names, ())
        self.scope = scope

    def name(self, token: Token) -> Expr:
        if token == PI:
            return pi
        name, scope = self.scope.spelling(token), self.scope
        if name in scope.levels and TIME in scope.names and name not in scope.names:
            return arbitrary(name)(scope.names[TIME])
        if name in scope.names or (name in self.names and name not in scope.functions):
            return self.names[name]
        if name in scope.functions or name in (*_OF_ONE_ARGUMENT, *_USAGE):
            raise InputError(f"column {token.column}: {name} needs its argument in brackets")
        hint = suggestion(name, [*scope.names, *scope.functions, *_OF_ONE_ARGUMENT, *_USAGE], 0.7)
        if name == TIME:
            hint = '; define what changes with time as a function, such as "D(t)"'
        elif len(name) > 1 and all(letter in scope.names for letter in name):
            hint = f"; for a product write {'*'.join(name)}"
        raise InputError(f"unknown name {shorten(name)}{hint}")

    def call(self, head: Token, bracket: Tree[Token], depth: int) -> Expr | None:
        name = self.scope.spelling(head)
        stem, several = name.rstrip("'"), bracket.data == "arguments"
        parts = bracket.children[::2]

        def refuse(cause: str) -> InputError:
            return InputError(f"column {head.column}: {cause}")

        if stem in self.scope.functions and name not in self.scope.names:
            count = self.scope.functions[stem] or len(parts)
            if count != len(parts) or (several and name != stem):
                raise refuse(
                    f"{name} takes {count if name == stem else 1}, not {len(parts)} arguments"
                )
            return arbitrary(stem, name.count("'"))(*(self._value(p, depth) for p in parts))
        if name in _USAGE and (several or name not in self.scope.names):
            value = self._built_in(name, parts, depth + 1)
            if value is None:
                raise refuse(f"write {_USAGE[name]}")
            return value
        if name not in _OF_ONE_ARGUMENT:
            if name in self.scope.names and _lone_name(bracket) == TIME:
                raise refuse(f"{name} is a number, not a function; for a product write {name}*t")
            return None
        if name in self.scope.names:
            raise refuse(f"{name} is a name of this model and a function too; rename it")
        argument = self.read(bracket, depth)
        return Abs(argument) if name == "abs" else apply(FUNCTIONS.get(name, name), argument)

    def _value(self, node: Node, depth: int) -> Expr:
        if isinstance(node, Tree) and node.data == "condition":
            raise InputError(f"a condition has no value; write {_USAGE['cases']}")
        return self.read(node, depth + 1)

    def _built_in(self, name: str, parts: list[Node], depth: int) -> Expr | None:
        if not 2 <= len(parts) <= 2 * _MOST_CHOICES + 1:
            return None
        if name in ("min", "max"):
            # SymPy's own tests for a known order are slow, and cannot use the model's.
            values = [self._value(part, depth) for part in parts]
            return (Min if name == "min" else Max)(*values, evaluate=False)
        if name == "cases":
            return self._cases(parts, depth) if len(parts) % 2 else None
        if len(parts) != 4 or not (letter := _lone_name(parts[1])):
            return None
        variable, scope = self.scope.binding(check_name(canonical(letter)))
        body = _ModelReader(scope)._value(parts[0], depth)
        limit = (variable, *(self._value(end, depth) for end in parts[2:]))
        return (Integral if name == "integral" else Sum)(body, limit)

    def _cases(self, parts: list[Node], depth: int) -> Expr | None:
        rows: list[tuple[Expr, tuple[Relation, ...]]] = []
        for condition, value in zip(parts[::2], parts[1::2], strict=False):
            if not isinstance(condition, Tree) or condition.data != "condition":
                return None
            sides = pairwise(self.read(side, depth + 1) for side in condition.children[::2])
            signs = map(str, condition.children[1::2])
            relations = (relation_between(a, s, b) for (a, b), s in zip(sides, signs, strict=True))
            rows.append((self._value(value, depth), tuple(relations)))
        return Cases.of([*rows, (self._value(parts[-1], depth), ())])
