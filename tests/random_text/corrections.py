"""Read a correction back into trees. Only arithmetic is read: no calculus, cases or calls."""

import re
from fractions import Fraction

from random_text.alphabet import SPELLINGS
from random_text.tree import Node, add, apply, formulas_of, letter, letters_in, mul, node

_NAMES = {way: name for name, ways in SPELLINGS.items() for way in ways}
_SPELLED = "|".join(map(re.escape, sorted(_NAMES, key=len, reverse=True)))
_TOKEN = re.compile(rf"{_SPELLED}|\\mathrm\{{e\}}|\\[A-Za-z]+|\\.|\d+\.?\d*|\S")
_SILENT = (r"\left", r"\right", r"\,", r"\cdot", r"\times")
_CLOSING = {"(": ")", "[": "]", "{": "}", r"\{": r"\}"}
_FUNCTIONS = {f"\\{op}": op for op in ("exp", "ln", "sin", "cos", "sqrt", "max", "min")}
_FUNCTIONS[r"\log"] = "ln"
_AFTER_A_TERM = ("+", "-", "=", ",", "", *_CLOSING.values())


class NotRead(Exception):
    pass


class _Reader:
    def __init__(self, text, known):
        tokens = [token for token in _TOKEN.findall(text) if token not in _SILENT]
        self.tokens, self.known = ["", *reversed(tokens)], known

    def takes(self, token):
        return self.tokens[-1] == token and bool(self.tokens.pop())

    def separated(self, separator):
        parts = [self.sum()]
        while self.takes(separator):
            parts.append(self.sum())
        return parts

    def sum(self):
        terms = [-self.term() if self.takes("-") else self.term()]
        while self.tokens[-1] in ("+", "-"):
            terms.append(self.term() if self.tokens.pop() == "+" else -self.term())
        return add(*terms)

    def term(self):
        product = self.power()
        while self.tokens[-1] not in _AFTER_A_TERM:
            product = product / self.power() if self.takes("/") else mul(product, self.power())
        return product

    def power(self):
        base = self.atom()
        return base ** self.atom() if self.takes("^") else base

    def group(self):
        closing = _CLOSING.get(self.tokens.pop())
        parts = self.separated(",") if closing else None
        if not (parts and self.takes(closing)):
            raise NotRead
        return parts

    def atom(self):
        if self.tokens[-1] in _CLOSING:
            return self.group()[0]
        token = self.tokens.pop()
        if token == r"\frac":
            return self.atom() / self.atom()
        if token in _FUNCTIONS:
            return apply(_FUNCTIONS[token], *self.group())
        if token in ("e", r"\mathrm{e}"):
            return apply("exp", self.atom() if self.takes("^") else 1)
        if token[:1].isdigit():
            return node(Fraction(token))
        if _NAMES.get(token, token) not in self.known:
            raise NotRead
        return self.known[_NAMES.get(token, token)]


def corrected(claim, formula):
    """The claim with the sides of `formula`, which may start with a new name."""
    known = {name: letter(name) for name in letters_in(*formulas_of(claim))}
    known |= {d.name: Node("name", label=d.name) for d in claim.definitions if not d.variable}
    if re.search(r"\\frac\{d", formula):  # perhaps a derivative
        raise NotRead
    first, _, others = formula.partition(" = ")
    is_new = re.fullmatch(rf"{_SPELLED}|[A-Za-z]", first) and _NAMES.get(first, first) not in known
    reader = _Reader(others if is_new else formula, known)
    sides = reader.separated("=")
    if len(sides) < 2 or reader.tokens[-1] != "":
        raise NotRead
    return claim._replace(sides=tuple(sides))
