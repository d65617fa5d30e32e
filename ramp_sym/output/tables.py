"""A table of results as aligned text, CSV, LaTeX, JSON or a workbook."""

import csv
import io
import json
import textwrap
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import asdict
from typing import Any

from ramp_sym.errors import InputError
from ramp_sym.markup import csv_text, printable
from ramp_sym.notation.names import GREEK, name_tex
from ramp_sym.numeric.results import PROBLEM, Table, cell_text
from ramp_sym.output.glyphs import typeset_text
from ramp_sym.output.workbook import as_workbook

_LONGEST_TABULAR = 45  # rows that fit on a page
_WIDTH = 100


def aligned(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> list[str]:
    """Numbers to the right, text to the left."""
    values = [list(row) for row in rows]
    texts = [[printable(cell_text(cell)) for cell in row] for row in (header, *values)]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    numeric = [any(isinstance(row[i], int | float) for row in values) for i in range(len(header))]
    return [
        "  ".join(
            c.rjust(w) if n else c.ljust(w) for c, w, n in zip(row, widths, numeric, strict=True)
        ).rstrip()
        for row in texts
    ]


def _for_reading(table: Table) -> tuple[list[str], list[dict[str, Any]]]:
    """Without the columns that are empty, and with impossible rows called so."""
    rows = list(table.rows())
    for row in rows:
        if row.get(PROBLEM) and hasattr(table, "switches"):
            row[PROBLEM] = f"impossible: {row[PROBLEM]}"
    filled = [name for name in table.columns if any(row[name] not in ("", None) for row in rows)]
    return filled, rows


def as_text(table: Table) -> str:
    names, rows = _for_reading(table)
    titles = [name if name in table.headings.symbols else name.replace("_", " ") for name in names]
    lines = aligned(titles, ([row[name] for name in names] for row in rows))
    if switches := getattr(table, "switches", ()):
        lines += ["", "Break-even values, as each parameter rises:", *(f"  {s}" for s in switches)]
    for note in getattr(table, "notes", ()):
        lines += ["", *textwrap.wrap(note, _WIDTH)]
    return "\n".join(lines) + "\n"


def remarks(table: Table) -> list[str]:
    """What a sweep has found beside its rows, a line for each."""
    switches = [f"Break-even at {switch}" for switch in getattr(table, "switches", ())]
    return [*switches, *getattr(table, "notes", ())]


def as_csv(table: Table) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(csv_text, table.columns))
    for row in table.rows():
        writer.writerow(csv_text(cell) if isinstance(cell, str) else cell for cell in row.values())
    return text.getvalue()


def _latex_cell(value: Any, symbols: Container[str]) -> str:
    text = cell_text(value)
    if isinstance(value, int | float):
        mantissa, _, exponent = text.partition("e")
        return rf"${mantissa} \times 10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"
    if text in symbols or text in GREEK:
        return f"${name_tex(text, symbols)}$"
    if text[:1] in "+-" and text[1:-1].isdigit() and text.endswith("%"):
        return rf"${text[:-1]}\%$"
    # After a line break, [ and * would be read as its options.
    return ("{}" if text.startswith(("[", "*")) else "") + typeset_text(text)


def as_latex(table: Table) -> str:
    names, rows = _for_reading(table)
    headings, order = table.headings, list(table.columns)
    first = order.index(headings.first_result) if headings.first_result in order else len(order)
    failed = [hasattr(table, "switches") and bool(row[PROBLEM]) for row in rows]
    shown = [name for name in names if name != PROBLEM or not any(failed)]
    given = sum(order.index(name) < first for name in shown)
    if any(failed) and given == len(shown):  # no row has results, but the causes need a column
        shown.append(PROBLEM)
    lines = []
    for row, has_failed in zip(rows, failed, strict=True):
        cells = [_latex_cell(row[name], headings.symbols) for name in shown]
        if has_failed:
            span = rf"\multicolumn{{{len(shown) - given}}}{{l}}"
            cells[given:] = [rf"{span}{{\emph{{{typeset_text(row[PROBLEM])}}}}}"]
        lines.append(" & ".join(cells) + r" \\")
    columns = "".join(
        "r" if any(isinstance(row[n], int | float) for row in rows) else "l" for n in shown
    )
    titles = " & ".join(headings.latex.get(n) or _latex_cell(n, headings.symbols) for n in shown)
    kind = "tabular" if len(rows) <= _LONGEST_TABULAR else "longtable"
    needs = [r"% Needs \usepackage{longtable}."] if kind == "longtable" else []
    notes = [f"% {printable(remark)}" for remark in remarks(table)]
    frame = [rf"\begin{{{kind}}}{{{columns}}}", r"\hline", titles + r" \\", r"\hline"]
    return "\n".join([*needs, *frame, *lines, r"\hline", rf"\end{{{kind}}}", *notes]) + "\n"


def as_json(table: Table) -> str:
    result: dict[str, Any] = {"rows": list(table.rows())}
    if hasattr(table, "switches"):
        result["switches"] = [asdict(switch) for switch in table.switches]
    if notes := getattr(table, "notes", ()):
        result["notes"] = list(notes)
    return json.dumps(result, indent=2) + "\n"


FORMATS: dict[str, Callable[[Table], str | bytes]] = {
    "text": as_text,
    "csv": as_csv,
    "latex": as_latex,
    "json": as_json,
    "xlsx": lambda table: as_workbook(table, remarks(table)),
}


def check_format(kind: str) -> None:
    if kind not in FORMATS:
        raise InputError(f"unknown format {kind!r}; choose from {', '.join(FORMATS)}")


def format_table(table: Table, kind: str) -> str | bytes:
    """The `table` in one of the `FORMATS`, which `kind` names."""
    check_format(kind)
    return FORMATS[kind](table)
