"""Equations as displays: broken into lines, marked for `verify`, and numbered in order."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count

from sympy import Expr, Pow, Symbol

from ramp_sym.audit.marks import Mark
from ramp_sym.notation.typeset import Typesetter, tex_width
from ramp_sym.output.lines import broken
from ramp_sym.proof.order import Relation

TEXT_WIDTH = 39.5  # in em, less room for the tag
SIGNS = {"<": "<", "<=": r"\le", "=": "="}
_SCREEN_WIDTH = 44
_LINES_KEPT_TOGETHER = 8
_NARROWEST_NAME, _WIDEST_NAME = 5.5, 13.0  # a wider left side gets a line of its own
_WIDEST_INLINE = 20.0
_NARROWEST_RANGE, _WIDEST_RANGE = 9.0, 12.0


@dataclass(frozen=True)
class Line:
    """`name` = `form`, which is what `mark` claims. `shown` are the conditions beside it.

    With no name, it is the condition `form` = 0.
    """

    name: str  # in LaTeX
    form: Expr
    mark: Mark
    shown: tuple[Relation, ...] = ()


def rows_of(expr: Expr, typeset: Typesetter, width: float) -> list[str]:
    """An expression in lines that are no wider than this, in em."""
    return broken(typeset.within(width).pieces(expr), width)


def display(name: str, rows: Sequence[str], mark: Mark, ending: str = "", tag: str = "") -> str:
    """`name` = the rows, under its mark. With no tag, LaTeX numbers it."""
    tagged = rf"\tag{{{tag}}}" if tag else ""
    is_long = tex_width(name) > _WIDEST_NAME
    if len(rows) == 1 and not is_long:
        text = f"{name} = {rows[0]}" if name else rows[0]
        body = f"\\begin{{equation}}{tagged}\n{text}{ending}\n\\end{{equation}}"
    else:
        together = "*" if len(rows) <= _LINES_KEPT_TOGETHER else ""
        joint = f" \\notag \\\\{together}\n  & "
        start = f"& {name}{joint}= " if is_long else f"{name} ={{}}& " if name else "& "
        text = f"{start}{joint.join(rows)}{ending} {tagged}".rstrip()
        body = f"\\begin{{align}}\n{text}\n\\end{{align}}"
    return f"% ramp-sym: {mark}\n{body}"


def _rows(line: Line, typeset: Typesetter, width: float) -> list[str]:
    *rows, last = rows_of(line.form, typeset, width)
    return [*rows, last if line.name else f"{last} = 0"]


def line_display(line: Line, typeset: Typesetter, ending: str = "", tag: str = "") -> str:
    """A line as a display that fits the page. `ending` is its punctuation, or `= 0.`"""
    name = tex_width(line.name)
    width = (
        TEXT_WIDTH - len(ending) / 2 - (0 if name > _WIDEST_NAME else max(name, _NARROWEST_NAME))
    )
    if not line.shown:
        return display(line.name, _rows(line, typeset, width), line.mark, ending, tag)
    where = typeset.relations(line.shown)
    room = max(tex_width(where), _NARROWEST_RANGE)
    if room <= _WIDEST_RANGE:
        rows = _rows(line, typeset, width - room)
        return display(line.name, rows, line.mark, rf", \quad {where}{ending}", tag)
    *rows, last = _rows(line, typeset, width)
    ranges = [where] if room <= width - 2 else _relation_rows(line.shown, typeset, width - 4)
    rows += [f"{last},", *(rf"\qquad {row}" for row in ranges)]
    return display(line.name, rows, line.mark, ending, tag)


def _relation_rows(relations: Sequence[Relation], typeset: Typesetter, width: float) -> list[str]:
    """Each side of each relation on lines of its own."""
    rows: list[str] = []
    for low, sign, high in relations:
        rows[-1:] = [f"{row}," for row in rows[-1:]]
        first, *others = rows_of(high, typeset, width)
        rows += [*rows_of(low, typeset, width), f"{SIGNS[sign]} {first}", *others]
    return rows


def inline(expr: Expr, typeset: Typesetter) -> str:
    """Mathematics for a sentence, without its dollars. A long formula may break across lines."""
    # A break may fall between two factors, where a display would put a sign.
    rows = (row.removeprefix(r"\times ") for row in rows_of(expr, typeset, _WIDEST_INLINE))
    return re.sub(r"\\bigg(?=[lr])", r"\\big", r" \allowbreak ".join(rows))


def on_screen(lines: Iterable[Line], typeset: Typesetter) -> str:
    """For a notebook, with each line's conditions and choices beside it."""
    rows = []
    for line in lines:
        remarks = [typeset.relations(line.mark.when)] if line.mark.when else []
        body = r" \\ &".join(_rows(line, typeset, _SCREEN_WIDTH))
        start = f"{line.name} ={{}}& " if line.name else "& "
        rows.append(start + r", \qquad ".join([body, *remarks]))
    return r"$\displaystyle \begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}$"


class Sheet:
    """The displays of one document. They are numbered in the order that they are asked for."""

    def __init__(self, typeset: Typesetter, prefix: str = "") -> None:
        self.typeset = typeset
        self._numbers = (f"{prefix}{number}" for number in count(1))
        self.tags: dict[str, str] = {}  # of the last display with each left side
        self.written: list[Line] = []

    def tag(self, name: str, given: str = "") -> str:
        """The next number, for the display with this left side; unless it is given one."""
        self.tags[name] = given or next(self._numbers)
        return self.tags[name]

    def show(self, line: Line, ending: str = ".", tag: str = "") -> str:
        self.written.append(line)
        return line_display(line, self.typeset, ending, self.tag(line.name, tag))


def divisors(forms: Iterable[Expr], rates: Iterable[Symbol]) -> list[Expr]:
    """What the forms divide by, as far as it is made of these symbols."""
    allowed = set(rates)
    bases = {power.base for form in forms for power in form.atoms(Pow) if power.exp.is_negative}
    bases -= {base for base in bases if -base in bases and base.could_extract_minus_sign()}
    found = (base for base in bases if base.free_symbols and base.free_symbols <= allowed)
    return sorted(found, key=lambda base: (base.count_ops(), str(base)))


def without_blank_runs(text: str) -> str:
    return re.sub(r"\n{3,}", "\n\n", text)
