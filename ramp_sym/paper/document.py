"""A whole derivation as a LaTeX document, marked so that `verify` reads it back."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import count

from ramp_sym.audit.manuscript import read_manuscript_file
from ramp_sym.audit.marks import Mark
from ramp_sym.bundled import PAPER_EQUATIONS
from ramp_sym.notation.names import name_tex
from ramp_sym.notation.typeset import Typesetter
from ramp_sym.output.lines import broken
from ramp_sym.output.templates import template
from ramp_sym.paper.assumptions import COSTS, OPERATING_COSTS, ORDER_LEVEL, PAYMENTS
from ramp_sym.paper.claims.signs import sufficient_condition
from ramp_sym.paper.formulas import Derived, Formula, divisors
from ramp_sym.paper.orderings import Branch
from ramp_sym.paper.style import STYLE, typeset
from ramp_sym.paper.symbols import M1, PARAMETERS, M, price, t, t1, theta
from ramp_sym.proof.functions import symbol
from ramp_sym.proof.order import Chain, Relation

_TEXT_WIDTH = 39.5  # in em, less room for the tag
_LINES_KEPT_TOGETHER = 8
_NAME_WIDTHS = ((r"\left.", 9.6), (r"\frac{dI", 7.0), (r"\frac", 6.8), ("", 5.5))


@cache
def _paper_marks() -> list[tuple[str, Mark]]:
    """The paper's marks alone: its formulas are never read here."""
    equations = read_manuscript_file(PAPER_EQUATIONS).equations
    return [(equation.tag, equation.mark) for equation in equations if equation.mark]


def display(name: str, lines: list[str], mark: Mark, ending: str = "", tag: str = "") -> str:
    tagged = rf" \tag{{{tag}}}" * bool(tag)
    if len(lines) == 1:
        body = (
            f"\\begin{{equation}}{tagged.strip()}\n{name} = {lines[0]}{ending}\n\\end{{equation}}"
        )
    else:
        together = "*" * (len(lines) <= _LINES_KEPT_TOGETHER)
        rows = f" \\notag \\\\{together}\n  & ".join(lines)
        body = f"\\begin{{align}}\n{name} ={{}}& {rows}{ending}{tagged}\n\\end{{align}}"
    return f"% ramp-sym: {mark}\n{body}"


def formula_display(formula: Formula, ending: str = "", tag: str = "") -> str:
    in_time = any(t in (r.low, r.high) for r in formula.mark.when)
    where = rf", \quad {typeset.relations(formula.mark.when)}" * in_time
    taken = next(width for start, width in _NAME_WIDTHS if formula.name.startswith(start))
    lines = broken(
        typeset.pieces(formula.expr), _TEXT_WIDTH - taken - 9 * in_time - len(ending) / 2
    )
    return display(formula.name, lines, formula.mark, where + ending, tag)


def _assume(derived: Derived) -> str:
    conditions = Mark("", when=derived.assumed).conditions
    return f"% ramp-sym: assume {conditions}\n" * bool(conditions)


def snippet(derived: Derived, formula: Formula) -> str:
    return f"{_assume(derived)}{formula_display(formula)}\n"


class _Writer:
    """The parts of the document. Equations are numbered in the order that they are asked for."""

    def __init__(self, derived: Derived) -> None:
        self.derived, self.model = derived, derived.model
        self.like_paper = derived.ordering == "i" and self.model.is_ramp and len(derived.pays) == 2
        self._numbers = count(1)
        self.tags: dict[str, str] = {}
        self.written: list[Formula] = []

    def _printed_tag(self, mark: Mark, chain: Chain | None) -> str:
        def same(paper: Mark) -> bool:
            if (paper.quantity, paper.pay) != (mark.quantity, mark.pay):
                return False
            return (
                bool(paper.when) and all(map(chain.holds, paper.when)) if chain else not paper.when
            )

        return next((tag for tag, paper in _paper_marks() if self.like_paper and same(paper)), "")

    def _tag(self, name: str, mark: Mark, chain: Chain | None) -> str:
        printed = self._printed_tag(mark, chain)
        self.tags[name] = printed or f"{'A' * self.like_paper}{next(self._numbers)}"
        return self.tags[name]

    def show(self, formula: Formula, branch: Branch | None = None, ending: str = ".") -> str:
        self.written.append(formula)
        return formula_display(
            formula, ending, self._tag(formula.name, formula.mark, branch.chain if branch else None)
        )

    def cases(self, quantity: str, name: str, pay: str | None) -> str:
        parts = (self.derived.formula(quantity, pay, b.number) for b in self.derived.branches(pay))
        rows = [f"{part.name}, & {typeset.relations(part.mark.when)}" for part in parts]
        body = "\\begin{cases}\n  " + ", \\\\\n  ".join(rows) + ".\n\\end{cases}"
        mark = Mark(quantity, pay)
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
            if part.name in self.tags:
                yield f"The {title} is ${part.name}$, from ({self.tags[part.name]})."
            else:
                yield f"The {title} is\n{self.show(part, branch)}"
        total = self.derived.formula("total_cost", branch.pay, branch.number)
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
    body = template("derivation_body.tex").render(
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
    text = template("derivation.tex").render(
        derived=derived,
        like_paper=writer.like_paper,
        order=typeset.relations(derived.assumed),
        divisors=[typeset(base) for base in divisors(writer.written, model)]
        if derived.scenario
        else [],
        body=body,
    )
    return re.sub(r"\n{3,}", "\n\n", text)
