"""A table with a header, from a CSV file or a workbook."""

import re
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path

from ramp_sym.errors import InputError, InputWarning, located, nearest, shorten
from ramp_sym.notation.names import canonical, in_latin
from ramp_sym.notation.sheets.cells import Cell, Column, cell_of, is_number, marks_in
from ramp_sym.notation.sheets.currencies import is_currency, require_one_currency
from ramp_sym.notation.sheets.delimited import LINES_ABOVE_HEADER, Score, read_delimited
from ramp_sym.notation.sheets.titles import Title, title_of
from ramp_sym.notation.sheets.workbook import Record, is_workbook, read_workbook
from ramp_sym.notation.text import read_bytes

LARGEST_FILE = 200_000_000
_SUMMARIES = ("total", "totals", "grand total", "subtotal", "sum", "summe", "average", "mean")
_LABELS = re.compile(r"(.*[ _])?(id|no\.?|nr|#|number|case|scenario|run|row|rank|year|phone)", re.I)
_BLANKS = ("", "-", "–", "—", "n/a", "none")


@dataclass(frozen=True)
class Sheet:
    """The rows under the header. A known column is listed under its own name."""

    source: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    lines: tuple[int, ...]
    titles: Mapping[str, Title]  # of the known columns
    usual_mark: str  # the decimal mark that goes with the delimiter, if one does
    row_word: str = "line"

    def texts(self, column: str) -> list[str]:
        index = self.header.index(column)
        return [row[index] for row in self.rows]

    def place(self, row: int, column: str) -> str:
        return f"{self.row_word} {self.lines[row]}, column {column}"

    @cached_property
    def _currency_columns(self) -> list[str]:
        others = (name for name in self.header if name not in self.titles)
        return [
            n for n in others if n.casefold() == "currency" or all(map(is_currency, self.texts(n)))
        ]

    def currencies(self, columns: Iterable[str]) -> list[tuple[str, str]]:
        """Each that these columns, their titles or a column of currencies name, with its place."""
        found = {self.titles[name].currency: f"the title of {name}" for name in columns}
        for name, row in product(self.header, range(len(self.rows))):
            text = self.rows[row][self.header.index(name)]
            if name in columns:
                found.setdefault(cell_of(text).currency, self.place(row, name))
            elif name in self._currency_columns:
                found.setdefault(text, self.place(row, name))
        return list(found.items())

    def numbers(
        self, columns: Sequence[str], days: float, optional: Collection[str] = ()
    ) -> dict[str, list[float]]:
        """A unit of time has `days` days. A blank in an `optional` column is NaN."""
        cells = {name: list(map(cell_of, self.texts(name))) for name in columns}
        marks = marks_in(cell for own in cells.values() for cell in own)
        has_currency = any(cell.currency for own in cells.values() for cell in own)
        with located(source=self.source):
            if has_currency or self._currency_columns:
                require_one_currency(self.currencies(columns))
            return {
                name: self._column(name, own, Column(own, marks, self.usual_mark), days, optional)
                for name, own in cells.items()
            }

    def _column(
        self, name: str, cells: list[Cell], column: Column, days: float, optional: Collection[str]
    ) -> list[float]:
        values, unit = [], self.titles[name].unit
        for row, cell in enumerate(cells):
            try:
                is_blank = name in optional and cell.digits.casefold() in _BLANKS
                value = float("nan") if is_blank else column.number(cell)
            except InputError as error:
                raise InputError(error.cause, place=self.place(row, name)) from None
            values.append(cell.scaled(value, unit, days))
        return values


def _header_row(records: Sequence[Record], score: Score) -> tuple[int, int]:
    """The score and the index of the first row that names the most known columns."""
    scores = [score(cells) for _, cells in records[:LINES_ABOVE_HEADER]] or [0]
    return max(scores), scores.index(max(scores))


def _best_sheet(data: bytes, source: str, score: Score) -> list[Record]:
    sheets = read_workbook(data, source)
    scores = {name: _header_row(records, score)[0] for name, records in sheets.items()}
    best = [name for name, own in scores.items() if own == max(scores.values()) > 0]
    if len(best) > 1:
        listed = " and ".join(repr(shorten(name)) for name in best[:2])
        raise InputError(f"the sheets {listed} both hold such a table; hide one", source=source)
    for other in (name for name, own in scores.items() if own > 1 and name not in best):
        message = f"{source}: the sheet {shorten(best[0])!r} is read, and not {shorten(other)!r}"
        warnings.warn(message, InputWarning, stacklevel=4)
    return sheets[best[0]] if best else []


def _without_footnotes(body: list[Record], width: int, source: str) -> list[Record]:
    """A last row with a sentence in its first cell, and nothing else."""
    while width > 2 and body[1:] and " " in body[-1][1][0] and not any(body[-1][1][1:]):
        *body, (_, (note, *_)) = body
        message = f"{source}: {shorten(note)!r} is taken for a note, and left out"
        warnings.warn(message, InputWarning, stacklevel=4)
    return body


def _titles(
    cells: Sequence[str], known: Sequence[str], words: Mapping[str, str]
) -> list[Title | None]:
    """A usual word gives way to a column's own name."""
    found = [title_of(cell, known, words) for cell in cells]
    own = {title.name for title in found if title and not title.is_usual_word}
    return [None if t and t.is_usual_word and t.name in own else t for t in found]


def _check_rows(body: Sequence[Record], width: int, row_word: str) -> None:
    if not body:
        raise InputError("there are no rows under the header")
    for line, cells in body:
        label = next(filter(None, cells))
        if line == body[-1][0] and label.lower().rstrip(":") in _SUMMARIES:
            cause = f"the row {label!r} looks like a summary of the others; remove it"
            raise InputError(cause, place=f"{row_word} {line}")
        if any(cells[width:]):
            advice = "; quote a number with a decimal comma" if row_word == "line" else ""
            raise InputError(f"more cells than the header has{advice}", place=f"{row_word} {line}")


def read_sheet(
    path: Path, known: Iterable[str], words: Mapping[str, str], encoding: str | None = None
) -> Sheet:
    """`known` are the names of the columns, and `words` maps the usual words for them to those."""
    source, names, data = str(path), list(known), read_bytes(path, LARGEST_FILE)

    def score(cells: Sequence[str]) -> int:
        return len({title.name for title in _titles(cells, names, words) if title})

    if is_workbook(data, source):
        records, usual_mark, row_word = _best_sheet(data, source, score), ".", "row"
    else:
        (records, usual_mark), row_word = read_delimited(data, source, score, encoding), "line"
    count, index = _header_row(records, score)
    with located(source=source):
        if not count:
            raise InputError(f"no header line names any of the columns {', '.join(names)}")
        (first, cells), body = records[index], records[index + 1 :]
        titles = _titles(cells, names, words)
        header = [title.name if title else cell for title, cell in zip(titles, cells, strict=True)]
        for place, name in enumerate(header):
            if name and name in header[:place]:
                both = dict.fromkeys(shorten(cells[i]) for i in (header.index(name), place))
                written = f", as {' and '.join(both)}" if len(both) > 1 else ""
                cause = f"the column {shorten(name)} appears twice{written}"
                raise InputError(cause, place=f"{row_word} {first}")
        body = [record for record in body if record[1] != cells]
        kept = [place for place, name in enumerate(header) if name]
        body = _without_footnotes(body, len(kept), source)
        _check_rows(body, kept[-1] + 1, row_word)
    for title, cell in zip(titles, cells, strict=True):
        if title and in_latin(cell) != cell and canonical(cell, names) != title.name:
            message = (
                f"{source}: the column {cell} is not in Latin letters; it is read as {title.name}"
            )
            warnings.warn(message, InputWarning, stacklevel=3)
    return Sheet(
        source,
        tuple(header[place] for place in kept),
        tuple(tuple(own[i] if i < len(own) else "" for i in kept) for _, own in body),
        tuple(line for line, _ in body),
        {title.name: title for title in titles if title},
        usual_mark,
        row_word,
    )


def check_other_columns(sheet: Sheet, known: Sequence[str]) -> None:
    """One that passes through must not be a misspelt parameter. One of numbers gets a warning."""
    absent = [name for name in known if name not in sheet.header]
    others = [title for title in sheet.header if title not in sheet.titles]
    for title in others:
        stem = canonical(re.sub(r"\s*[(\[].*", "", title), known)
        if meant := nearest(stem, absent, 0.8):
            cause = f"is the column {shorten(title)!r} meant to be {meant}? Rename it"
            raise InputError(cause, source=sheet.source, place="header")
    for name in (name for name in known if name in sheet.titles):
        for text in [text for text in sheet.texts(name) if text[:1] + text[-1:] == "+%"][:1]:
            message = (
                f"{sheet.source}: {shorten(text)} is read as the value of {name}, not as a change"
            )
            warnings.warn(message, InputWarning, stacklevel=3)
    for title in others:
        filled = [text for text in sheet.texts(title)[:1000] if text]
        if filled and all(map(is_number, filled)) and not _LABELS.fullmatch(title):
            message = f"{sheet.source}: the numbers in the column {shorten(title)!r} are not used"
            hint = f"; it is none of {shorten(', '.join(known), 120)}"
            warnings.warn(message + hint, InputWarning, stacklevel=3)
