"""A table of results as aligned text, CSV, LaTeX or JSON."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from typing import Any

from ramp_sym.errors import InputError
from ramp_sym.markup import csv_text, latex_text, printable
from ramp_sym.notation.names import GREEK, name_tex
from ramp_sym.numeric.results import Table, cell_text
from ramp_sym.paper.symbols import PARAMETERS

_LATEX_TITLES = {"total_cost": "total cost", "order_level": "$S$", "order_quantity": "$Q$"}
_LATEX_TITLES |= {"break_even_r": "break-even $r$", "t1": "$t_1$"}
_LONGEST_TABULAR = 45  # rows that fit on a page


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
        if row.get("problem") and "pay" in row and not row["pay"]:
            row["problem"] = f"impossible: {row['problem']}"
    return [
        name for name in table.columns if any(row[name] not in ("", None) for row in rows)
    ], rows


def as_text(table: Table) -> str:
    names, rows = _for_reading(table)
    lines = aligned(
        [name.replace("_", " ") for name in names], ([row[n] for n in names] for row in rows)
    )
    if switches := getattr(table, "switches", ()):
        lines += ["", "Break-even values, as each parameter rises:", *(f"  {s}" for s in switches)]
    return "\n".join(lines) + "\n"


def as_csv(table: Table) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(csv_text, table.columns))
    for row in table.rows():
        writer.writerow(csv_text(cell) if isinstance(cell, str) else cell for cell in row.values())
    return text.getvalue()


def _latex_cell(value: Any) -> str:
    text = cell_text(value)
    if isinstance(value, int | float):
        mantissa, _, exponent = text.partition("e")
        return f"${mantissa}" + rf" \times 10^{{{int(exponent or 0)}}}" * bool(exponent) + "$"
    if text in PARAMETERS or text in GREEK:
        return f"${name_tex(text)}$"
    if text[:1] in "+-" and text[1:-1].isdigit() and text.endswith("%"):
        return rf"${text[:-1]}\%$"
    # After a line break, [ and * would be read as its options.
    return "{}" * text.startswith(("[", "*")) + latex_text(text)


def as_latex(table: Table) -> str:
    names, rows = _for_reading(table)
    shown = [name for name in names if name != "problem"]
    given = shown.index("pay") - ("ordering" in shown) if "pay" in shown else len(shown) - 1
    lines = []
    for row in rows:
        cells = [_latex_cell(row[name]) for name in shown]
        if row.get("problem"):
            span = rf"\multicolumn{{{len(shown) - given}}}{{l}}"
            cells[given:] = [rf"{span}{{\emph{{{latex_text(row['problem'])}}}}}"]
        lines.append(" & ".join(cells) + r" \\")
    columns = "".join(
        "r" if any(isinstance(row[n], int | float) for row in rows) else "l" for n in shown
    )
    titles = " & ".join(_LATEX_TITLES.get(name) or _latex_cell(name) for name in shown)
    kind = "tabular" if len(rows) <= _LONGEST_TABULAR else "longtable"
    needs = [r"% Needs \usepackage{longtable}."] * (kind == "longtable")
    notes = [f"% Break-even at {switch}" for switch in getattr(table, "switches", ())]
    frame = [rf"\begin{{{kind}}}{{{columns}}}", r"\hline", titles + r" \\", r"\hline"]
    return "\n".join([*needs, *frame, *lines, r"\hline", rf"\end{{{kind}}}", *notes]) + "\n"


def as_json(table: Table) -> str:
    result: dict[str, Any] = {"rows": list(table.rows())}
    if hasattr(table, "switches"):
        result["switches"] = [asdict(switch) for switch in table.switches]
    return json.dumps(result, indent=2) + "\n"


FORMATS: dict[str, Callable[[Table], str]] = {
    "text": as_text,
    "csv": as_csv,
    "latex": as_latex,
    "json": as_json,
}


def format_table(table: Table, kind: str) -> str:
    if kind not in FORMATS:
        raise InputError(f"unknown format {kind!r}; choose from {', '.join(FORMATS)}")
    return FORMATS[kind](table)
