"""CSV files, as people and spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ramp_sym.errors import InputError, nearest, shorten
from ramp_sym.notation.names import canonical
from ramp_sym.notation.text import read_text

LARGEST_FILE = 200_000_000
_LINES_ABOVE_HEADER = 30
_SUMMARIES = ("total", "totals", "grand total", "sum")
_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = r"[+-]?[1-9][0-9]{{0,2}}({0}[0-9]{{3}})+({1}[0-9]+)?"


@dataclass(frozen=True)
class Sheet:
    """The rows under the header. A known column is listed under its own spelling."""

    source: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    lines: tuple[int, ...]
    percent: frozenset[str]  # columns headed like `r (%)`
    delimiter: str

    def texts(self, column: str) -> list[str]:
        index = self.header.index(column)
        return [row[index] for row in self.rows]

    def numbers(self, columns: Sequence[str]) -> dict[str, list[float]]:
        cells = {column: [_bare_number(text) for text in self.texts(column)] for column in columns}
        marks = {_decimal_mark(text) for column in cells.values() for text in column} - {""}
        result: dict[str, list[float]] = {}
        for column, texts in cells.items():
            result[column] = []
            for line, text in zip(self.lines, texts, strict=True):
                try:
                    percent = column in self.percent or text.endswith("%")
                    value = _number(text.removesuffix("%"), marks, self.delimiter)
                except InputError as error:
                    place = f"line {line}, column {column}"
                    raise InputError(error.cause, source=self.source, place=place) from None
                result[column].append(float(f"{value / 100:.15g}") if percent else value)
        return result


def _bare_number(text: str) -> str:
    text = re.sub(r"[€$£¥]|^'", "", text.replace("\N{MINUS SIGN}", "-")).strip()
    return re.sub(r"(?<=\d)[\s'’](?=\d{3}(?!\d))|\s+(?=%)", "", text)


def _decimal_mark(text: str) -> str:
    """The decimal mark that a cell proves the file to use. 1,234 and 1.234 prove nothing."""
    text = text.removesuffix("%")
    marks = re.findall(r"[.,]", text)
    if not marks or (len(set(marks)) == 1 and re.fullmatch(_GROUPED.format("[.,]", "$"), text)):
        return ""
    return str(marks[-1])


def _number(text: str, marks: set[str], delimiter: str) -> float:
    if not text:
        raise InputError("the cell is empty")
    mark = _decimal_mark(text)
    if not mark and re.search(r"[.,]", text):
        only = "," if "," in text else "."
        usual = {",": ".", ";": ","}.get(delimiter, ".")
        if text.count(only) > 1:
            mark = "." if only == "," else ","
        elif marks == {only} or (not marks and only == usual):
            mark = only
        else:
            plain = text.replace(only, "")
            raise InputError(f"{text} could be a decimal or {plain}; write {plain} or {text}0")
    group = "." if mark == "," else ","
    if group in text and re.fullmatch(_GROUPED.format(f"[{group}]", f"[{mark}]"), text):
        text = text.replace(group, "")
    if not _PLAIN.fullmatch(plain := text.replace(",", ".") if mark == "," else text):
        raise InputError(f"{shorten(text)!r} is not a number")
    return float(plain)


def _known_name(cell: str, known: Sequence[str]) -> str | None:
    name = canonical(re.sub(r"\s*[(\[]?%[)\]]?$", "", cell), known)
    if name in known:
        return name
    matches = [
        k for k in known if k.casefold().replace("_", "") == name.casefold().replace("_", "")
    ]
    return matches[0] if len(matches) == 1 else None


def _records(text: str, delimiter: str, source: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=False)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError(str(error), source=source, place=f"line {reader.line_num}") from None


def read_sheet(path: Path, known: Iterable[str]) -> Sheet:
    """The header is the first line that names the most known columns, under any delimiter."""
    source, names = str(path), list(known)
    text = read_text(path, LARGEST_FILE)
    top = "\n".join(text.split("\n", _LINES_ABOVE_HEADER)[:_LINES_ABOVE_HEADER])
    candidates = [
        (sum(_known_name(cell, names) is not None for cell in cells), -line, len(cells), delimiter)
        for delimiter in ",;\t|"
        for line, cells in _records(top, delimiter, source)
    ]
    count, first, _, delimiter = max(candidates, key=lambda c: c[:3], default=(0, 0, 0, ","))
    if not count:
        cause = f"no header line names any of the columns {', '.join(names)}"
        raise InputError(cause, source=source)
    if text.count('"') % 2 and re.search(rf'(?m)(^|{re.escape(delimiter)})"[^"]*\Z', text):
        line = text.count("\n", 0, text.rindex('"')) + 1
        raise InputError("a quote is never closed", source=source, place=f"line {line}")
    if len(next(cells for line, cells in _records(top, delimiter, source) if line == -first)) == 1:
        delimiter = ";"  # one column: a comma can only be a decimal mark
    (_, titles), *body = (r for r in _records(text, delimiter, source) if r[0] >= -first)
    header = [_known_name(title, names) or title for title in titles]
    for index, name in enumerate(header):
        if name and name in header[:index]:
            cause = f"the column {shorten(name)} appears twice"
            raise InputError(cause, source=source, place=f"line {-first}")
    body = [(line, cells) for line, cells in body if cells != titles]
    if not body:
        raise InputError("there are no rows under the header", source=source)
    kept = [index for index, name in enumerate(header) if name]
    for line, cells in body:
        if line == body[-1][0] and cells[0].lower().rstrip(":") in _SUMMARIES:
            cause = f"the row {cells[0]!r} looks like a summary of the others; remove it"
            raise InputError(cause, source=source, place=f"line {line}")
        if any(cells[kept[-1] + 1 :]):
            cause = "more cells than the header has; quote a number with a decimal comma"
            raise InputError(cause, source=source, place=f"line {line}")
    return Sheet(
        source,
        tuple(header[index] for index in kept),
        tuple(tuple("".join(cells[index : index + 1]) for index in kept) for _, cells in body),
        tuple(line for line, _ in body),
        frozenset(name for name, title in zip(header, titles, strict=True) if "%" in title),
        delimiter,
    )


def refuse_misspelt(sheet: Sheet, known: Sequence[str]) -> None:
    """A column that passes through must not be a misspelt parameter, or one with a unit."""
    absent = [name for name in known if name not in sheet.header]
    for title in sheet.header:
        stem = canonical(re.sub(r"\s*[(\[].*", "", title), known)
        if title not in known and (meant := nearest(stem, absent, 0.8)):
            cause = f"is the column {shorten(title)!r} meant to be {meant}? Rename it"
            raise InputError(cause, source=sheet.source, place="header")
