"""A derived formula: as plain SymPy, as LaTeX, and as a NumPy function."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy
from sympy import Expr, Function
from sympy.core.function import AppliedUndef

from ramp_sym.errors import shorten, suggestion
from ramp_sym.notation.plain_sympy import plain_sympy
from ramp_sym.notation.typeset import Typesetter
from ramp_sym.output.displays import Line, on_screen
from ramp_sym.output.keywords import KeywordFunction
from ramp_sym.proof.functions import symbol


class Symbols(dict[str, Any]):
    """The names that a formula holds. The model's other names can be looked up as well."""

    def __init__(self, held: Mapping[str, Any], others: Mapping[str, Any]) -> None:
        super().__init__(held)
        self._others = others

    def __missing__(self, name: str) -> Any:
        if name not in self._others:
            raise KeyError(f"{shorten(str(name))}{suggestion(str(name), {*self, *self._others})}")
        return self._others[name]


@dataclass(frozen=True)
class Vocabulary:
    """A model's names, and how they are set."""

    typeset: Typesetter
    numbers: frozenset[str]
    functions: frozenset[str]


@dataclass(frozen=True, repr=False)
class Formula:
    """One quantity of a model. Get one from `ramp_sym.derive(...).formula(...)`."""

    lines: tuple[Line, ...]  # one for each case
    form: Expr  # all of them as one, in the engine's classes
    vocabulary: Vocabulary = field(compare=False)
    function: Callable[[], KeywordFunction] = field(compare=False)

    @property
    def name(self) -> str:
        """The left side, in LaTeX."""
        return self.lines[0].name

    @cached_property
    def expr(self) -> Expr:
        """The right side as plain SymPy, in real symbols and undefined functions."""
        if self.form.is_Equality:
            return sympy.Eq(*map(plain_sympy, self.form.args), evaluate=False)
        return plain_sympy(self.form)

    @property
    def symbols(self) -> dict[str, Any]:
        """Each name in `expr`, with its SymPy symbol or function."""
        held = {s.name: s for s in self.expr.free_symbols}
        held |= {call.name: call.func for call in self.expr.atoms(AppliedUndef)}
        others = {name: Function(name) for name in self.vocabulary.functions}
        others |= {name: symbol(name) for name in self.vocabulary.numbers}
        return Symbols(dict(sorted(held.items())), others)

    @property
    def latex(self) -> str:
        """The whole equation, on one line."""
        typeset = self.vocabulary.typeset
        right = typeset(self.form)
        return right if self.form.is_Equality else f"{self.name} = {right}"

    def lambdify(self) -> KeywordFunction:
        """A vectorised function of keyword arguments, whose defaults are the model's values.

        It is right where a rate is 0, uses quadrature where there is no closed form, and solves
        for the names in [find] itself. Where a parameter of a model file has another sign, it
        derives the formula again; where the model is then refused, it gives NaN.
        """
        return self.function()

    def _sympy_(self) -> Expr:
        return self.expr

    def __repr__(self) -> str:
        return f"Formula(name={self.name!r}, expr={self.expr})"

    def _repr_latex_(self) -> str:
        return on_screen(self.lines, self.vocabulary.typeset)
