"""The pieces of a document's sentences. Users' text stays text in them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from pathlib import PurePath
from typing import Any

from sympy import Expr

from ramp_sym.model.instance import Instance
from ramp_sym.model.model import Alternative, Choices, Variable, t
from ramp_sym.model.requirements import value_of
from ramp_sym.notation.typeset import Typesetter, tex_width
from ramp_sym.output.displays import SIGNS, Line, Sheet, inline
from ramp_sym.output.glyphs import typeset_text
from ramp_sym.output.nonzero import assumed_nonzero
from ramp_sym.proof.functions import arbitrary, symbol
from ramp_sym.proof.order import Relation

_LONGEST_WORD, _WIDE_NAME = 20, 8  # in characters
_WIDEST_RUN = 25.0  # of inequalities, in em


def text(words: str) -> str:
    """Users' text, in which a long word may break anywhere."""
    return " ".join(
        r"\allowbreak{}".join(map(typeset_text, word))
        if len(word) > _LONGEST_WORD
        else typeset_text(word)
        for word in words.split()
    )


def listing(items: Iterable[str]) -> str:
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


class Wording:
    def __init__(self, instance: Instance, typeset: Typesetter) -> None:
        self.instance, self.typeset, self.sheet = instance, typeset, Sheet(typeset)

    listing, text = staticmethod(listing), staticmethod(text)

    @staticmethod
    def each(say: Callable[[Any], str], items: Iterable[Any]) -> list[str]:
        return [say(item) for item in items]

    @property
    def title(self) -> str:
        stem = PurePath(self.instance.source).stem.replace("-", " ").replace("_", " ")
        return text(self.instance.title or stem[:1].upper() + stem[1:]) or "An inventory model"

    @property
    def has_wide_names(self) -> bool:
        """They cannot be hyphenated, so lines cannot be justified."""
        return any(len(name) > _WIDE_NAME for name in self.instance.model.names)

    def math(self, *parts: Expr | str) -> str:
        """Inline, of expressions and of signs in LaTeX."""
        texts = (p if isinstance(p, str) else inline(p, self.typeset) for p in parts)
        return f"${' '.join(texts)}$"

    def relations(self, relations: Sequence[Relation]) -> str:
        run = self.typeset.relations(relations)
        if tex_width(run) < _WIDEST_RUN:
            return listing(f"${part}$" for part in run.split(r",\ "))
        return listing(self.math(low, SIGNS[sign], high) for low, sign, high in relations)

    def span(self, variable: Variable) -> str:
        x, low, high, whole = variable
        span = self.relations([Relation(low, "<=", x), Relation(x, "<=", high)])
        return f"{span} (a whole number)" if whole else span

    def values(self) -> list[str]:
        values = self.instance.parameters.items()
        return [self.math(symbol(name), _equals(value)) for name, value in values]

    def label(self, label: str) -> str:
        return rf"\emph{{{text(label)}}}"

    def alternative(self, alternative: Alternative) -> str:
        settings = [
            self.math(arbitrary(name)(*variables) if variables else symbol(name), "=", body)
            for name, variables, body, *_ in alternative.definitions
        ]
        parts = [listing(settings)] if settings else []
        if alternative.where:
            parts.append(f"only where {self.relations([c.relation for c in alternative.where])}")
        return f"{self.label(alternative.name)}: {', '.join(parts) or 'nothing changes'}"

    def case(self, choices: Choices, when: Sequence[Relation]) -> str:
        """Such as `terms is credit and T < M`; or nothing."""
        parts = [f"{text(option)} is {self.label(label)}" for option, label in choices]
        parts += [self.relations(when)] if when else []
        return " and ".join(parts)

    def show(self, lines: Sequence[Line], ending: str = "", last: str = ".") -> str:
        """Displays that follow one another as the parts of a sentence."""
        marks = [*[","] * (len(lines) - 1), last]
        return "\n".join(
            self.sheet.show(*pair) for pair in zip(lines, (ending + m for m in marks), strict=True)
        )

    def cases(self, lines: Sequence[Line]) -> str:
        """Displays, after the words for the alternatives that they need."""
        runs = [
            (choices, list(run)) for choices, run in groupby(lines, lambda line: line.mark.choices)
        ]
        parts = []
        for number, (choices, run) in enumerate(runs, start=1):
            if choices or number > 1:
                parts.append(
                    f"where {self.case(choices, ())}," if choices else "and for all choices"
                )
            parts.append(self.show(run, last="." if number == len(runs) else ","))
        return "\n".join(parts)

    def levels(self) -> list[str]:
        return [self.math(arbitrary(level.name)(t)) for level in self.instance.model.levels]

    def arbitrary(self) -> list[str]:
        return [self.math(symbol(name)) for name in self.instance.model.undefined_functions]

    def also_compared(self) -> str:
        model = self.instance.model
        whole = [self.math(decision.symbol) for decision in model.decisions if decision.whole]
        parts = [f"each value of {listing(whole)}"] if whole else []
        parts += ["each alternative"] if model.options else []
        return f" for {' and '.join(parts)}" if parts else ""

    def multiplier(self, equality: tuple[Expr, Expr]) -> str:
        name, gap = equality
        return f"the multiplier {self.math(name)} for {self.math(gap, '= 0')}"

    def balance(self, sides: tuple[Expr, Expr]) -> str:
        return self.math(sides[0], "=", sides[1])

    def reference(self, name: Expr) -> str:
        return f"{self.math(name)} from ({self.sheet.tags[self.typeset(name)]})"

    def divisors(self) -> list[Expr]:
        return assumed_nonzero(self.instance.model, (line.form for line in self.sheet.written))

    def assumed(self) -> list[str]:
        return [self.math(base, r"\ne 0") for base in self.divisors()]

    def unmet(self) -> list[str]:
        """The divisors that are 0 for the model's own values."""
        values = self.instance.point.values
        return [self.math(g, "= 0") for g in self.divisors() if value_of(g, values) == 0]


def _equals(value: float) -> str:
    digits, _, exponent = (rounded := f"{value:.8g}").partition("e")
    sign = "=" if float(rounded) == value else r"\approx"
    return rf"{sign} {digits} \times 10^{{{int(exponent)}}}" if exponent else f"{sign} {digits}"
