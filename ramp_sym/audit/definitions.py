"""What a name stands for, where a manuscript or a model defines it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sympy import Dummy, Expr, Integral, Sum

from ramp_sym.notation.latex.meaning import Operator, differentiate
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.word import Word

if TYPE_CHECKING:
    from ramp_sym.audit.manuscript import Equation


class BrokenDefinition(Unreadable):
    """The equation is readable, but uses a name whose definition is not."""


@dataclass(frozen=True)
class Definition:
    formals: tuple[Expr, ...]
    body: Expr
    uses: tuple[Equation, ...] = ()
    is_one_value: bool = False  # as TC(M) is: it tells nothing of other arguments

    def operator(self, word: Word, decisions: Collection[Expr]) -> Operator:
        """The name as it is written in `word`, primes included."""
        formals, body = self.formals, self.body
        if word.primes and (len(formals) != 1 or self.is_one_value):
            raise Unreadable(f"{word.tex} is not a function of one variable", word.at)
        for _ in range(word.primes):
            body = differentiate(body, formals[0], word)
        if not formals:
            # A cost may be written with its decisions; before any other bracket it is a factor.
            def takes(given: list[Expr]) -> bool:
                return all(x in decisions for x in given) and body.has(*given)

            return Operator(lambda _: body, takes, body)

        def call(arguments: list[Expr]) -> Expr:
            if len(arguments) != len(formals):
                raise Unreadable(f"{word.tex} takes {len(formals)} argument(s)", word.at)
            changed = {old: new for old, new in zip(formals, arguments, strict=True) if old != new}
            if changed and self.is_one_value:
                raise Unreadable(f"{word.tex} is given at one point only", word.at)
            return with_fresh_variables(body).xreplace(changed) if changed else body

        return Operator(call, alone=None if any(f.is_Dummy for f in formals) else body)


def with_fresh_variables(body: Expr) -> Expr:
    """Rename bound variables, so that g(g(x)) and ∫ g(x) dx cannot capture one."""
    bound = {limit[0] for binder in body.atoms(Integral, Sum) for limit in binder.limits}
    return body.xreplace({v: Dummy(v.name, real=True) for v in bound if v not in body.free_symbols})
