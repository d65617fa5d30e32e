"""Marks and counterexamples that say `pay M1`, where a model file's would choose an alternative."""

from dataclasses import dataclass

from sympy import Expr

from ramp_sym.audit.findings import Counterexample
from ramp_sym.audit.marks import Mark
from ramp_sym.model.model import Choices
from ramp_sym.proof.order import Relation

PAY = "pay"


def paying(pay: str | None) -> Choices:
    return ((PAY, pay),) if pay else ()


def pay_of(choices: Choices) -> str | None:
    return dict(choices).get(PAY)


@dataclass(frozen=True)
class PaperMark(Mark):
    @property
    def pay(self) -> str | None:
        return pay_of(self.choices)

    @property
    def choice_clause(self) -> str:
        return f"{PAY} {self.pay}" if self.pay else ""

    def side_text(self, side: Expr) -> str:
        return str(side)


def paper_mark(
    quantity: str, pay: str | None = None, when: tuple[Relation, ...] = (), root: str | None = None
) -> PaperMark:
    return PaperMark(quantity, paying(pay), when, root)


@dataclass(frozen=True)
class PaperCounterexample(Counterexample):
    pay: str | None = None

    def alternatives(self) -> list[str]:
        return [f"paying at {self.pay}"] if self.pay else []
