"""A whole derivation as a LaTeX document, marked so that `verify` reads it back."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from ramp_sym.audit.manuscript import read_manuscript_file
from ramp_sym.audit.marks import Mark
from ramp_sym.bundled import PAPER_EQUATIONS
from ramp_sym.notation.names import name_tex
from ramp_sym.notation.typeset import Typesetter
from ramp_sym.output.displays import (
    Line,
    Sheet,
    display,
    divisors,
    line_display,
    without_blank_runs,
)
from ramp_sym.output.formula import Formula
from ramp_sym.output.templates import template
from ramp_sym.paper.assumptions import COSTS, OPERATING_COSTS, ORDER_LEVEL, PAYMENTS
from ramp_sym.paper.audit.marks import paper_mark
from ramp_sym.paper.audit.subject import Paper
from ramp_sym.paper.claims.signs import sufficient_condition
from ramp_sym.paper.derivation import time_relations
from ramp_sym.paper.formulas import Derived
from ramp_sym.paper.orderings import Branch
from ramp_sym.paper.style import STYLE, typeset
from ramp_sym.paper.symbols import M1, PARAMETERS, M, price, t, t1, theta
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.order import Chain, Relation, chains

_TEMPLATES = Path(__file__).parent / "templates"


@cache
def _paper_marks() -> list[tuple[str, Mark]]:
    """The paper's marks alone: its formulas are never read here."""
    equations = read_manuscript_file(PAPER_EQUATIONS, Paper()).equations
    return [(equation.tag, equation.mark) for equation in equations if equation.mark]


def _assume(derived: Derived) -> str:
    conditions = paper_mark("", when=derived.assumed).conditions
    return f"% ramp-sym: assume {conditions}\n" if conditions else ""


def snippet(derived: Derived, formula: Formula) -> str:
    return f"{_assume(derived)}{line_display(formula.lines[0], typeset)}\n"


class _Writer:
    """The parts of the document. In ordering (i), equations carry the paper's numbers."""

    def __init__(self, derived: Derived) -> None:
        self.derived, self.model = derived, derived.model
        self.like_paper = derived.ordering == "i" and self.model.is_ramp and len(derived.pays) == 2
        self.sheet = Sheet(typeset, "A" if self.like_paper else "")

    def _printed_tag(self, mark: Mark, chain: Chain | None) -> str:
        def same(paper: Mark) -> bool:
            if (paper.quantity, paper.choices) != (mark.quantity, mark.choices):
                return False
            return (
                bool(paper.when) and all(map(chain.holds, paper.when)) if chain else not paper.when
            )

        return next((tag for tag, paper in _paper_marks() if self.like_paper and same(paper)), "")

    def _tag(self, name: str, mark: Mark, chain: Chain | None) -> str:
        return self.sheet.tag(name, self._printed_tag(mark, chain))

    def _show(self, line: Line, branch: Branch | None, ending: str) -> str:
        printed = self._printed_tag(line.mark, branch.chain if branch else None)
        return self.sheet.show(line, ending, printed)

    def show(self, formula: Formula, branch: Branch | None = None, ending: str = ".") -> str:
        return self._show(formula.lines[0], branch, ending)

    def pieces(self) -> Iterator[tuple[Branch, list[Formula]]]:
        """Those of I(t), for each phase in which stock may run out."""
        pieces, points = self.derived.inventory(), [*self.model.edges, t1, t]
        frame = (*self.model.frame, *time_relations())
        for phase in self.derived.branches():
            given = (*frame, *phase.relations)
            yield phase, [g for g in pieces if chains(points, (*given, *g.lines[0].mark.when))]

    def cases(self, quantity: str, name: str, pay: str | None) -> str:
        parts = (self.derived.formula(quantity, pay, b.number) for b in self.derived.branches(pay))
        lines = (part.lines[0] for part in parts)
        rows = [f"{line.name}, & {typeset.relations(line.mark.when)}" for line in lines]
        body = "\\begin{cases}\n  " + ", \\\\\n  ".join(rows) + ".\n\\end{cases}"
        mark = paper_mark(quantity, pay)
        return display(name, [body], mark, tag=self._tag(name, mark, None))

    def costs(self, branch: Branch) -> Iterator[str]:
        parts = self.derived.parts(branch)
        formulas = [part for _, part in parts]
        # In the paper's own order, so that its numbers rise.
        formulas.sort(
            key=lambda part: [
                *map(int, re.findall(r"\d+", self._printed_tag(part.mark, branch.chain)))
            ]
        )
        for part in formulas:
            title = part.mark.quantity.replace("_", " ")
            if part.name in self.sheet.tags:
                yield f"The {title} is ${part.name}$, from ({self.sheet.tags[part.name]})."
            else:
                yield f"The {title} is\n{self._show(part, branch, '.')}"
        total = self.derived.formula("total_cost", branch.pay, branch.number).lines[0]
        terms = " ".join(f"{'+' if sign > 0 else '-'} {part.name}" for sign, part in parts)
        tag = self._tag(total.name, total.mark, branch.chain)
        yield "So the total cost is\n" + display(
            total.name, [terms.removeprefix("+ ")], total.mark, ".", tag
        )

    def minimum(self, branch: Branch) -> str:
        """When a root is a minimum, as far as a certificate shows it."""
        general = (
            self.model.is_ramp and self.model.deterioration == theta and not self.derived.zeros
        )
        if not (condition := sufficient_condition(branch) if general else None):
            return "The root is a minimum if this is positive."
        extra = [
            "$f$ does not decrease"
            if r.high.has(t)
            else f"${typeset(r.high)} \\ge {typeset(r.low)}$"
            for r in condition[0]
        ]
        proviso = f", if {' and '.join(extra)}" if extra else ", the only one on this branch"
        return f"Under the assumptions this is positive, and the root is a minimum{proviso}."


def _span(branch: Branch) -> str:
    low = Relation(branch.low, "<" if branch.low != 0 else "<=", t1)
    return typeset.relations([low, Relation(t1, "<=", branch.high)])


def document(derived: Derived) -> str:
    writer, model = _Writer(derived), derived.model
    unused = {s.name for s in derived.zeros} | {
        n for n in ("mu", "theta") if symbol(n) not in model.symbols
    }
    with_price = Typesetter({price.name: "P"}, STYLE)
    definitions = [
        (name.replace("_", " "), with_price(cost.rate * cost.amount))
        for name, cost in COSTS.items()
        if (cost.rate.xreplace(PAYMENTS["M2"]).xreplace(derived.zeros)) != 0
    ]
    body = template("derivation_body.tex", _TEMPLATES).render(
        derived=derived,
        writer=writer,
        model=model,
        typeset=typeset,
        span=_span,
        assume=_assume(derived),
        credit=M1 not in derived.zeros,
        operating=list(OPERATING_COSTS),
        notation=[
            (name_tex(name), about) for name, about in PARAMETERS.items() if name not in unused
        ],
        definitions=definitions,
        order_level=typeset(ORDER_LEVEL),
        terms={
            pay: (typeset(terms[M]), typeset(terms[price].xreplace(derived.zeros)))
            for pay, terms in PAYMENTS.items()
        },
    )
    forms = [line.form for line in writer.sheet.written if derived.scenario]
    text = template("derivation.tex", _TEMPLATES).render(
        derived=derived,
        like_paper=writer.like_paper,
        order=typeset.relations(derived.assumed),
        divisors=[typeset(base) for base in divisors(forms, model.symbols - set(model.edges))],
        body=body,
    )
    return without_blank_runs(text)
