"""The sheets of an Excel workbook, as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from ramp_sym.errors import InputError
from ramp_sym.notation.sheets.cells import Exact
from ramp_sym.notation.sheets.currencies import is_currency

LARGEST_UNPACKED = 200_000_000
Record = tuple[int, list[str]]  # a row's number, and its cells
_SAVE_AS = "save it as .xlsx or CSV"


def is_workbook(data: bytes, source: str) -> bool:
    """Other kinds of spreadsheet are refused, with what to do."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"this is an old Excel file, or has a password; {_SAVE_AS}", source=source)
    if re.match(rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis", data, re.DOTALL):
        raise InputError(f"this is an OpenDocument file; {_SAVE_AS}", source=source)
    return data.startswith(b"PK\x03\x04")


def _number(value: float, form: str) -> Exact:
    """With what its format shows beside it: per cent, days or a currency."""
    shown = re.findall(r'\[\$([^\]-]+)|"([^"]*)"|\\?([$€£¥₹])', form.partition(";")[0])
    words = ["".join(groups).strip() for groups in shown]
    if "%" in re.sub(r'"[^"]*"|\\.', "", form):
        return Exact(f"{100 * value:.15g}%")
    unit = next((w for w in words if is_currency(w) or w.lower() in ("%", "days", "weeks")), "")
    return Exact(f"{value!r} {unit}".strip())


def _text(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None:
        is_lost = formula.data_type == "f" and cell.data_type == "n"
        return "(a formula that was saved with no value)" if is_lost else ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _number(value, cell.number_format or "")
    return str(value).removesuffix(" 00:00:00").strip()


def _records(sheet: Any, formulas: Any) -> Iterator[Record]:
    for own in (sheet, formulas):
        own.reset_dimensions()  # the size that a file states may be far off
    for number, (cells, others) in enumerate(zip(sheet.rows, formulas.rows, strict=False), start=1):
        if any(texts := list(map(_text, cells, others))):
            yield number, texts


def read_workbook(data: bytes, source: str) -> dict[str, list[Record]]:
    """The rows of each visible sheet that are not empty. A formula gives its saved value."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > LARGEST_UNPACKED:
                limit = f"{LARGEST_UNPACKED // 10**6} MB"
                raise InputError(f"it unpacks to more than the limit of {limit}", source=source)
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it drops
            values, formulas = (
                load_workbook(io.BytesIO(data), read_only=True, data_only=saved, keep_links=False)
                for saved in (True, False)
            )
            shown = (sheet for sheet in values.worksheets if sheet.sheet_state == "visible")
            return {sheet.title: list(_records(sheet, formulas[sheet.title])) for sheet in shown}
    except InputError:
        raise
    except Exception:  # a damaged file may fail anywhere in the library
        cause = f"this is no Excel workbook, or it is damaged; {_SAVE_AS}"
        raise InputError(cause, source=source) from None
