"""Numbers as people type them in cells: with separators, a currency, per cent, or days."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from ramp_sym.errors import InputError, shorten
from ramp_sym.notation.sheets.currencies import split_currency

_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = r"[+-]?[1-9][0-9]{{0,2}}({0}[0-9]{{3}})+({1}[0-9]+)?"
_UNIT = re.compile(r"\s*(%|days?|d|weeks?)$", re.IGNORECASE)
# Not 10, 15 or 30: 2/10 is a discount for paying within ten days.
_FRACTION = re.compile(r"(.+?)\s*/\s*(2|3|4|6|7|12|24|52|100|360|364|365|366|365\.25)")
_IN_LAKHS = re.compile(r"[1-9]\d?(,\d\d)+,\d{3}(\.\d+)?")
_TO_ASCII = str.maketrans("−０１２３４５６７８９．，％", "-0123456789.,%")
_FAR, _NEAR = 30, 3  # times the size of a neighbour


class Exact(str):
    """The text of a workbook's number, in which a point is surely the decimal mark."""


class Cell(NamedTuple):
    digits: str
    unit: str = ""  # "%", "days", "weeks" or "fraction"
    currency: str = ""
    divisor: float = 1
    is_exact: bool = False

    @property
    def mark(self) -> str:
        """The decimal mark that it proves its file to use. 1,234 and 1.234 prove nothing."""
        marks = re.findall(r"[.,]", self.digits)
        return "" if not marks or self.is_exact or self.is_ambiguous else str(marks[-1])

    @property
    def is_ambiguous(self) -> bool:
        has_one_kind = ("." in self.digits) != ("," in self.digits) and not self.is_exact
        return has_one_kind and bool(re.fullmatch(_GROUPED.format("[.,]", "$"), self.digits))

    def scaled(self, value: float, unit: str, days: float) -> float:
        """`unit` is that of its column, and `days` are in the model's unit of time."""
        unit = self.unit or unit
        if unit == "%":
            return float(f"{value / 100:.15g}")
        return value / {"days": days, "weeks": days / 7}.get(unit, self.divisor)


def unit_named(word: str) -> str:
    return {"%": "%", "d": "days", "w": "weeks"}[word[0].lower()]


def cell_of(text: str) -> Cell:
    if _PLAIN.fullmatch(text):
        return Cell(text, is_exact=isinstance(text, Exact))
    plain = re.sub(r"(?<=\d)[.,][-–]\B", "", text.translate(_TO_ASCII).removeprefix("'").strip())
    digits, currency = split_currency(plain)
    digits = re.sub(r"^(?i:net) ?(\d+)$", r"\1 days", digits)
    digits = digits.replace(",", "") if _IN_LAKHS.fullmatch(digits) else digits
    digits = re.sub(r"(?<=\d)[\s'’](?=\d{3}(?!\d))", "", digits)
    if fraction := _FRACTION.fullmatch(digits[:100]):
        return Cell(fraction[1], "fraction", currency, float(fraction[2]))
    unit = _UNIT.search(digits[-10:])
    digits = digits.removesuffix(unit[0]) if unit else digits
    return Cell(digits, unit_named(unit[1]) if unit else "", currency, 1, isinstance(text, Exact))


def _value(digits: str, mark: str) -> float:
    group = "." if mark == "," else ","
    if group in digits and re.fullmatch(_GROUPED.format(f"[{group}]", f"[{mark}]"), digits):
        digits = digits.replace(group, "")
    if not _PLAIN.fullmatch(plain := digits.replace(",", ".") if mark == "," else digits):
        raise InputError(f"{shorten(digits)!r} is not a number" if digits else "the cell is empty")
    return float(plain)


def is_number(text: str) -> bool:
    cell = cell_of(text)
    return bool(re.fullmatch(r"[+-]?[\d.,]*\d([eE][+-]?\d+)?", cell.digits))


class Column:
    """Reads the cells of one column. `marks` are those that the whole file proves it uses.

    `usual` is the decimal mark that goes with its delimiter; if there is none, either may be.
    """

    def __init__(self, cells: Sequence[Cell], marks: set[str], usual: str) -> None:
        self._cells, self._marks, self._usual = cells, marks, usual

    @cached_property
    def _neighbours(self) -> list[float]:
        """A few of the sizes that the column surely holds."""
        sure = (c for c in self._cells[:1000] if not c.is_ambiguous and is_number(c.digits))
        return sorted({abs(_value(c.digits, c.mark or ".")) for c in sure} - {0})

    def _ratio(self, value: float) -> float:
        return min((max(abs(value) / x, x / abs(value)) for x in self._neighbours), default=1)

    def number(self, cell: Cell) -> float:
        if not cell.is_ambiguous:
            return _value(cell.digits, cell.mark or ".")
        text = cell.digits
        own, other = (",", ".") if "," in text else (".", ",")
        whole = _value(text, other)
        if text.count(own) > 1:
            return whole
        decimal = _value(text, own)
        marks = self._marks or {self._usual or own}
        if marks == {own} and not self._ratio(whole) < _FAR < self._ratio(decimal):
            return decimal
        if self._marks == {other} and (self._ratio(decimal) > _NEAR or not self._neighbours):
            return whole
        plain = text.replace(own, "")
        raise InputError(f"{text} could be a decimal or {plain}; write {plain} or {text}0")


def marks_in(cells: Iterable[Cell]) -> set[str]:
    return {cell.mark for cell in cells} - {""}
