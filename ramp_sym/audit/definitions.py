"""What a name stands for, where a manuscript or a model defines it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from sympy import Dummy, Expr, Integral, Sum

from ramp_sym.notation.latex.meaning import Operator, differentiate
from ramp_sym.notation.latex.sequences import check_is_no_member
from ramp_sym.notation.latex.tokens import Unreadable
from ramp_sym.notation.latex.word import Word
from ramp_sym.proof.cases import Cases
from ramp_sym.proof.order import Relation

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
    ranges: tuple[Relation, ...] = ()  # elsewhere it has no meaning

    def where(self, values: dict[Expr, Expr]) -> Definition:
        """With these values for letters in it."""
        if not values:
            return self
        ranges = tuple(relation.replace(values) for relation in self.ranges)
        return replace(self, body=with_fresh_variables(self.body).xreplace(values), ranges=ranges)

    def operator(
        self, word: Word, decisions: Collection[Expr], needed: dict[Relation, None] | None = None
    ) -> Operator:
        """The name as it is written in `word`, primes included. Each use adds to `needed`."""
        formals, body, needed = self.formals, self.body, {} if needed is None else needed
        if word.primes and (len(formals) != 1 or self.is_one_value):
            raise Unreadable(f"{word.tex} is not a function of one variable", word.at)
        for _ in range(word.primes):
            body = differentiate(body, formals[0], word)
        if not formals:
            # A cost may be written with its decisions; before any other bracket it is a factor.
            def takes(given: list[Expr]) -> bool:
                return all(x in decisions for x in given) and body.has(*given)

            needed |= dict.fromkeys(self.ranges)
            return Operator(lambda _: body, takes, body)

        def call(arguments: list[Expr]) -> Expr:
            if len(arguments) != len(formals):
                raise Unreadable(f"{word.tex} takes {len(formals)} argument(s)", word.at)
            changed = {old: new for old, new in zip(formals, arguments, strict=True) if old != new}
            if changed and self.is_one_value:
                raise Unreadable(f"{word.tex} is given at one point only", word.at)
            for formal in changed:
                check_is_no_member(formal, body, word)
            there = replace(self, body=body).where(changed)
            # Under an integral, the range is for the order of the points to settle.
            varying = tuple(r for r in there.ranges if (r.high - r.low).has(Dummy))
            needed.update(dict.fromkeys(r for r in there.ranges if r not in varying))
            return Cases.of([(there.body, varying)]) if varying else there.body

        return Operator(call, alone=None if any(f.is_Dummy for f in formals) else body)


def with_fresh_variables(body: Expr) -> Expr:
    """Rename bound variables, so that g(g(x)) and ∫ g(x) dx cannot capture one."""
    bound = {limit[0] for binder in body.atoms(Integral, Sum) for limit in binder.limits}
    return body.xreplace({v: Dummy(v.name, real=True) for v in bound if v not in body.free_symbols})
