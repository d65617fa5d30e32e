"""The formulas of a scenario file, such as `a*exp(b*t)` or `3e^(4.5t)`."""

import re
from collections.abc import Callable, Mapping
from functools import cache
from itertools import pairwise

import sympy
from lark import Lark, Token, Tree, UnexpectedInput
from sympy import Add, Expr, Mul

from ramp_sym.errors import InputError, shorten, suggestion
from ramp_sym.notation.arithmetic import OutOfRange, apply, number, power
from ramp_sym.notation.names import canonical
from ramp_sym.proof.functions import arbitrary, symbol
from ramp_sym.proof.order import Relation, related

LONGEST_FORMULA = 1000
DEEPEST_NESTING = 20

_GRAMMAR = r"""
sum: term (signed)*
term: SIGN? product
signed: SIGN SIGN? product
product: factor (TIMES SIGN? factor | DIVIDE SIGN? factor | factor)*
?factor: atom | atom _POWER exponent -> power
exponent: SIGN? factor
?atom: NUMBER | NAME | PI
    | "(" sum ")" -> group | "{" sum "}" -> group | "[" sum "]" -> group
    | "(" argument (COMMA argument)+ ")" -> arguments
?argument: sum | sum (RELATION sum)+ -> condition

COMMA: ","
PI.2: "pi()"
RELATION: "<=" | ">=" | "<" | ">" | "≤" | "≥"
_POWER.2: "**" | "^"
SIGN: "+" | "-"
TIMES: "*"
DIVIDE: "/"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
NAME: /[^\W\d_]\w*'*/
%ignore /\s+/
"""
_TYPOGRAPHY = str.maketrans(
    {"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "²": "^2", "³": "^3"}
)
FUNCTIONS = {name: name for name in ("exp", "log", "sqrt", "sin", "cos", "sinh", "cosh", "tanh")}
FUNCTIONS["ln"] = "log"
_CONSTANTS = {"e": sympy.E, "pi": sympy.pi}
_RELATIONS = {"==": "=", "≤": "<=", "≥": ">=", r"\le": "<=", r"\ge": ">="}
_BRACKETS = ("group", "arguments")
_KINKS = ("abs", "min", "max", "piecewise", "heaviside", "step", "sign", "where", "ifelse")

Node = Tree[Token] | Token


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="sum", parser="lalr")


class Reader:
    """Reads formulas in the given names, and the given arbitrary functions."""

    longest = LONGEST_FORMULA

    def __init__(self, names: Mapping[str, Expr], functions: tuple[str, ...]) -> None:
        self.names, self.functions = _CONSTANTS | dict(names), functions

    def __call__(self, text: str) -> Expr:
        if len(text) > self.longest:
            raise InputError(f"longer than the limit of {self.longest} characters")
        try:
            return self.read(_parser().parse(text.translate(_TYPOGRAPHY)))
        except UnexpectedInput as error:
            found = str(getattr(error, "token", None) or getattr(error, "char", ""))
            if not found:
                raise InputError("the formula ends too early") from None
            raise _unexpected(found, error.column, re.search(r"\d,\d", text)) from None
        except OutOfRange as error:
            raise InputError(str(error)) from None

    def read(self, node: Node, depth: int = 0) -> Expr:
        if depth > 4 * DEEPEST_NESTING + 4:
            raise InputError(f"nested past the limit of {DEEPEST_NESTING} levels")
        if isinstance(node, Token):
            return number(node) if node.type == "NUMBER" else self.name(node)
        if node.data == "arguments":
            comma = node.children[1]
            assert isinstance(comma, Token)
            raise _unexpected(comma, comma.column, first_token(node.children[2]).isdigit())
        if node.data == "product":
            return self._product(node.children, depth + 1)
        signs = [c for c in node.children if isinstance(c, Token) and c.type == "SIGN"]
        parts = [self.read(c, depth + 1) for c in node.children if c not in signs]
        if node.data == "power":
            return power(*parts)
        return Add(*parts) * (-1) ** sum(sign == "-" for sign in signs)

    def name(self, token: Token) -> Expr:
        name = canonical(token, self.names)
        if name in self.names:
            return self.names[name]
        if name in FUNCTIONS:
            raise InputError(f"column {token.column}: {name} needs its argument in brackets")
        hint = suggestion(name, [*self.names, *FUNCTIONS], 0.7)
        if name.lower() in _KINKS:
            hint = (
                "; a rate must be smooth, so split demand with `phases`, or see `ramp-sym expand`"
            )
        elif name in ("t", "x"):
            hint = "; the variable is x in `backlog`, and t in the other rates"
        elif len(name) > 1 and all(letter in self.names for letter in name):
            hint = f"; for a product write {'*'.join(name)}"
        raise InputError(f"{shorten(name)} is not a listed parameter or a known function{hint}")

    def call(self, head: Token, bracket: Tree[Token], depth: int) -> Expr | None:
        """head(…), if `head` names a function."""
        name = canonical(head)
        if name in self.names:
            return None
        if name.rstrip("'") in self.functions:
            return arbitrary(name.rstrip("'"), name.count("'"))(self.read(bracket, depth))
        return apply(FUNCTIONS[name], self.read(bracket, depth)) if name in FUNCTIONS else None

    def _raised_call(self, head: Node, following: Node | None, depth: int) -> Expr | None:
        """head(…), or head(…)^n."""
        if not isinstance(head, Token) or not isinstance(following, Tree):
            return None
        raised = following.data == "power"
        bracket = following.children[0] if raised else following
        if not isinstance(bracket, Tree) or bracket.data not in _BRACKETS:
            return None
        value = self.call(head, bracket, depth)
        if value is None or not raised:
            return value
        return power(value, self.read(following.children[1], depth))

    def _product(self, children: list[Node], depth: int) -> Expr:
        factors, pending, operator, open_ended = [], list(children), "*", False
        while pending:
            child = pending.pop(0)
            if isinstance(child, Token) and child.type == "SIGN":
                factors.append(sympy.Integer(-1 if child == "-" else 1))
                continue
            if isinstance(child, Token) and child.type in ("TIMES", "DIVIDE"):
                operator = str(child)
                continue
            if not operator and (open_ended or first_token(child).type == "NUMBER"):
                place = f"column {first_token(child).column}"
                raise InputError(f"{place}: ambiguous without a * or brackets")
            value = self._raised_call(child, pending[0] if pending else None, depth)
            if value is not None:
                child = pending.pop(0)
            else:
                value = self.read(child, depth)
            factors.append(power(value, sympy.S.NegativeOne) if operator == "/" else value)
            # 1/2t and e^2t can each be read in two ways.
            open_ended, operator = operator == "/" or _has_bare_exponent(child), ""
        return Mul(*factors)


def _unexpected(found: str, column: int | None, before_digit: object) -> InputError:
    hint = "; write decimals with a point" if found == "," and before_digit else ""
    return InputError(f"column {column}: unexpected {shorten(found)!r}{hint}")


def first_token(node: Node) -> Token:
    """The first token of a factor; a bracket counts as a name."""
    while isinstance(node, Tree):
        if node.data in _BRACKETS:
            return first_token(node.children[0]).update(type="NAME")
        node = node.children[0]
    return node


def _has_bare_exponent(node: Node) -> bool:
    if not isinstance(node, Tree) or node.data != "power":
        return False
    exponent = node.children[1]
    last = exponent.children[-1] if isinstance(exponent, Tree) else exponent
    return not (isinstance(last, Tree) and last.data == "group")


def read_formula(text: str, names: Mapping[str, Expr], functions: tuple[str, ...] = ()) -> Expr:
    """Parse a formula in the given names, and the given arbitrary functions."""
    return Reader(names, functions)(text)


def _split_at_relations(text: str) -> list[str]:
    """Sides and signs in turn. A sign in brackets belongs to a formula."""
    parts, start = [], 0
    for sign in re.finditer(r"<=|>=|==|[<>=≤≥]|\\[lg]eq?(?![a-z])", text):
        if text.count("(", 0, sign.start()) <= text.count(")", 0, sign.start()):
            parts += [text[start : sign.start()], sign[0]]
            start = sign.end()
    return [*parts, text[start:]]


def relation_between(left: Expr, sign: str, right: Expr) -> Relation:
    return related(left, _RELATIONS.get(sign.removesuffix("q"), sign), right)


def read_relations(text: str, read_side: Callable[[str], Expr]) -> list[Relation]:
    """A run of inequalities, such as `a < x <= b`."""
    parts = _split_at_relations(text)
    if len(parts) < 3:
        found = shorten(text.strip())
        raise InputError(f"expected a condition such as a < x <= b, not {found!r}")
    sides = pairwise(map(read_side, parts[::2]))
    return [relation_between(a, sign, b) for (a, b), sign in zip(sides, parts[1::2], strict=True)]


def symbols_named(*names: str) -> dict[str, Expr]:
    return {name: symbol(name) for name in names}
