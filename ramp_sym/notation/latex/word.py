"""The words that the grammar is written in."""

from dataclasses import dataclass

from ramp_sym.notation.latex.tokens import Token

_OPERAND_ENDS = (
    "NAME",
    "NUMBER",
    "CLOSE",
    "_END",
    "DIFFERENTIAL",
    "_CASES_END",
    "INFINITY",
    "MARK",
    "REALS",
)
_OPERAND_STARTS = (
    "NAME",
    "NUMBER",
    "OPEN",
    "FUNCTION",
    "FRACTION",
    "ROOT",
    "BINOMIAL",
    "DETERMINANT",
    "INTEGRAL",
    "ANTIDERIVATIVE",
    "SUMMATION",
    "PRODUCT",
    "LIMIT",
    "INFINITY",
    "DERIVATIVE",
)


@dataclass(frozen=True)
class Word:
    kind: str  # a terminal of the grammar
    at: Token
    tex: str = ""
    name: str = ""  # of a NAME, its canonical spelling; of an operator, its meaning
    primes: int = 0
    font: str = ""  # how the author wrote it, such as "upright", "italic" or "partial"
    gap: str = ""  # the spacing command before it; of the variable of an `at`, its bar

    @property
    def ends_operand(self) -> bool:
        return self.kind in _OPERAND_ENDS

    @property
    def starts_operand(self) -> bool:
        return self.kind in _OPERAND_STARTS
