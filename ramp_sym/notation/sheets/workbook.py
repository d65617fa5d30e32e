"""The sheets of an Excel workbook, as rows of text."""

import io
import re
import warnings
import zipfile
from typing import Any

from ramp_sym.errors import InputError
from ramp_sym.notation.sheets.cells import Exact

LARGEST_UNPACKED = 200_000_000
Record = tuple[int, list[str]]  # a row's number, and its cells
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_SAVE_AS = "save it as .xlsx or CSV"


def is_workbook(data: bytes, source: str) -> bool:
    """Other kinds of spreadsheet are refused, with what to do."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"this is an old Excel file, or has a password; {_SAVE_AS}", source=source)
    if re.match(rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis", data, re.DOTALL):
        raise InputError(f"this is an OpenDocument file; {_SAVE_AS}", source=source)
    return data.startswith(b"PK\x03\x04")


def _number(value: float, form: str) -> Exact:
    """With what its format shows beside it: per cent, a currency or a unit."""
    form = form.partition(";")[0]
    if "%" in re.sub(r'"[^"]*"|\\.', "", form):
        return Exact(f"{100 * value:.15g}%")
    shown = re.findall(r'\[\$([^\]-]*)|"([^"]*)"|\\(.)|_.|([$€£¥₹])', form)
    unit = "".join(map("".join, shown)).strip(" ()\N{NO-BREAK SPACE}")
    return Exact(f"{value!r} {unit}".strip())


def _text(cell: Any, formula: Any, is_stale: bool) -> str:
    """A program that does not compute formulas saves no value for them, or else 0."""
    value = cell.value
    is_lost = (value is None and cell.data_type == "n") or (is_stale and value == 0)
    if formula.data_type == "f" and is_lost:
        return "(a formula that was saved with no value)"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _number(value, cell.number_format or "")
    return "" if value is None else str(value).removesuffix(" 00:00:00").strip()


def _records(sheet: Any, formulas: Any, archive: zipfile.ZipFile) -> list[Record]:
    """A cell that is merged downwards counts in each of its rows."""
    from openpyxl.utils import range_boundaries

    for own in (sheet, formulas):
        own.reset_dimensions()  # the size that a file states may be far off
    is_stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    rows = {
        number: texts
        for number, pair in enumerate(zip(sheet.rows, formulas.rows, strict=False), start=1)
        if any(texts := [_text(*cells, is_stale) for cells in zip(*pair, strict=False)])
    }
    # In the mode that reads large files, openpyxl does not list merged cells.
    for span in _MERGED.findall(archive.read(sheet._worksheet_path)):
        column, top, _, bottom = range_boundaries(span.decode())
        for own in filter(None, map(rows.get, range(top + 1, min(bottom, top + 1000) + 1))):
            own += [""] * (column - len(own))
            own[column - 1] = next(iter(rows.get(top, [])[column - 1 :]), "")
    return list(rows.items())


def read_workbook(data: bytes, source: str) -> dict[str, list[Record]]:
    """The rows of each visible sheet that are not empty. A formula gives its saved value."""
    from openpyxl import load_workbook

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in archive.infolist()) > LARGEST_UNPACKED:
            limit = f"{LARGEST_UNPACKED // 10**6} MB"
            raise InputError(f"it unpacks to more than the limit of {limit}", source=source)
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it drops
            values, formulas = (
                load_workbook(io.BytesIO(data), read_only=True, data_only=saved, keep_links=False)
                for saved in (True, False)
            )
            shown = (sheet for sheet in values.worksheets if sheet.sheet_state == "visible")
            return {sheet.title: _records(sheet, formulas[sheet.title], archive) for sheet in shown}
    except InputError:
        raise
    except Exception:  # a damaged file may fail anywhere in the library
        cause = f"this is no Excel workbook, or it is damaged; {_SAVE_AS}"
        raise InputError(cause, source=source) from None
