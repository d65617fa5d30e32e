"""A table of results as an Excel workbook, in which users' text stays text."""

import io
from math import isfinite
from typing import Any

from ramp_sym.errors import InputError
from ramp_sym.markup import printable
from ramp_sym.numeric.results import Table, cell_text

_MOST_ROWS, _LONGEST_TEXT = 1_048_575, 32_767  # Excel's own limits


def as_workbook(table: Table, notes: list[str]) -> bytes:
    """The `notes` go on a second sheet."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    if len(table) > _MOST_ROWS:
        raise InputError(f"a workbook holds up to {_MOST_ROWS:,} rows; write CSV instead")
    book = Workbook(write_only=True)

    def cell(sheet: Any, value: Any) -> Any:
        if value is None or value == "" or (not isinstance(value, str) and isfinite(value)):
            return None if value == "" else value
        text = WriteOnlyCell(sheet, printable(cell_text(value))[:_LONGEST_TEXT])
        text.data_type = "s"  # else =1+1 would be a formula
        return text

    results = book.create_sheet("Results")
    results.freeze_panes = "A2"
    for index, name in enumerate(table.columns, start=1):
        texts = (name, *map(cell_text, table[name][:100]))
        width = min(max(12, *map(len, texts)) + 2, 50)
        results.column_dimensions[get_column_letter(index)].width = width
    results.append([cell(results, name) for name in table.columns])
    for row in table.rows():
        results.append([cell(results, value) for value in row.values()])
    if notes:
        sheet = book.create_sheet("Notes")
        for note in notes:
            sheet.append([cell(sheet, note)])
    book.save(data := io.BytesIO())
    return data.getvalue()
