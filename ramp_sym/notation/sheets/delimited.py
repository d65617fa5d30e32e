"""The rows of a CSV file, whatever its delimiter and its encoding."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence

from ramp_sym.errors import InputError, InputWarning
from ramp_sym.notation.code_pages import likeliest
from ramp_sym.notation.sheets.workbook import Record
from ramp_sym.notation.text import decode, decode_as, is_unicode

LINES_ABOVE_HEADER = 30
Score = Callable[[Sequence[str]], int]  # how many known columns a row names


def _records(text: str, delimiter: str, source: str) -> Iterator[Record]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=False)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError(str(error), source=source, place=f"line {reader.line_num}") from None


def _best_header(text: str, score: Score, source: str) -> tuple[int, int, int, str]:
    """Its score, its line with the sign turned, its width and its delimiter."""
    top = "\n".join(text.split("\n", LINES_ABOVE_HEADER)[:LINES_ABOVE_HEADER])
    candidates = (
        (score(cells), -line, len(cells), delimiter)
        for delimiter in ",;\t|"
        for line, cells in _records(top, delimiter, source)
    )
    return max(candidates, key=lambda found: found[:3], default=(0, 0, 0, ","))


def _text(data: bytes, source: str, score: Score, encoding: str | None) -> str:
    if encoding:
        return decode_as(data, encoding, source)
    if is_unicode(data):
        return decode(data, source)
    encoding, sample = likeliest(data, lambda text: _best_header(text, score, source)[0], source)
    message = f"{source}: this is not UTF-8, so {encoding} was guessed, which gives {sample!r}"
    warnings.warn(f"{message}; if that is wrong, give --encoding", InputWarning, stacklevel=5)
    return decode(data, source) if encoding == "windows-1252" else decode_as(data, encoding, source)


def read_delimited(
    data: bytes, source: str, score: Score, encoding: str | None
) -> tuple[list[Record], str]:
    """The rows, and the decimal mark that goes with the delimiter, if one does."""
    text = _text(data, source, score, encoding)
    count, _, width, delimiter = _best_header(text, score, source)
    if not count:
        return [], ""
    if text.count('"') % 2 and re.search(rf'(?m)(^|{re.escape(delimiter)})"[^"]*\Z', text):
        line = text.count("\n", 0, text.rindex('"')) + 1
        raise InputError("a quote is never closed", source=source, place=f"line {line}")
    if width == 1:  # a comma can only be part of a number
        return list(_records(text, ";", source)), ""
    records = list(_records(text, delimiter, source))
    for line, cells in records if '"' in text else ():
        for cell in (cell for cell in cells if "\n" in cell and cell.endswith('"')):
            if cell.count(delimiter) >= width - 1:  # it has run on to the next quote
                first = line - cell.count("\n")
                raise InputError("a quote is never closed", source=source, place=f"line {first}")
    return records, "," if delimiter == ";" else "."
