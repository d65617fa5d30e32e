"""Suppliers' offers: from a table, or as buyers write them ("2/10 net 30")."""

import re
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import isclose, isnan
from pathlib import Path

from ramp_sym.errors import InputError, InputWarning, located, shorten
from ramp_sym.notation.sheets.cells import Cell, Column, cell_of, marks_in
from ramp_sym.notation.sheets.currencies import require_one_currency
from ramp_sym.notation.sheets.sheet import Sheet, check_other_columns, read_sheet
from ramp_sym.paper.symbols import PARAMETERS

TERMS = ("Cp", "r", "M1", "M2")
_USUAL_WORDS = {
    "name": "supplier, supplier name, vendor, vendor name, seller, company, offer",
    "Cp": "price, unit price, price per unit, list price, purchase price, unit cost, cost",
    "r": "discount, discount rate, cash discount, early payment discount",
    "M1": "discount days, discount period",
    "M2": "net, net days, net period, credit days, credit period",
    "terms": "payment terms, credit terms, discount terms",
}
_WORDS = {word: name for name, words in _USUAL_WORDS.items() for word in words.split(", ")}
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_ONE_DATE = re.compile(
    r"(?:^|(?<=: ))(?:(\d+)(?: days?)?(?: net)?|cod|cash|due on receipt)(?=$| at )", re.IGNORECASE
)
_WRITTEN = re.compile(
    rf"(?:(?P<name>[^:]+):)?\s*(?:{_NUMBER}\s*%?\s*[/ ]\s*{_NUMBER}\s*(?:days?)?[\s,;/]*)?"
    rf"(?:net|n)\s*/?\s*{_NUMBER}\s*(?:days?)?(?:\s*(?:at|@)\s*(?P<price>\S.*))?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Offer:
    name: str
    terms: Mapping[str, float]
    notes: Mapping[str, str] = field(default_factory=dict)  # columns that pass through
    source: str = ""


def _written(text: str, days: float) -> tuple[Offer, str]:
    """`[NAME:] [DISCOUNT/DAYS] net DAYS [at PRICE]`, and the text of that price."""
    usual = _ONE_DATE.sub(lambda found: f"net {found[1] or 0}", text.strip()[:200])
    match = _WRITTEN.fullmatch(usual) if len(text) < 200 else None
    if match is None:
        raise InputError(
            'expected terms such as "2/10 net 30", "net 45" or "Acme: 2/10 net 30 at 9.5"'
        )
    discount, early, late = (float(g.replace(",", ".")) if g else None for g in match.groups()[1:4])
    due = (late or 0) / days
    terms = {"r": (discount or 0) / 100, "M1": due if early is None else early / days, "M2": due}
    return Offer((match["name"] or text).strip(), terms), match["price"] or ""


def _typed_offers(
    texts: Sequence[str],
    days: float,
    currencies: Sequence[tuple[str, str]] = (),
    others: Sequence[Offer] = (),
) -> list[Offer]:
    """Their prices are read as one column with those of `others`, from a table in `currencies`."""
    places, offers, prices = [f"offer {shorten(text)!r}" for text in texts], [], []
    for text, place in zip(texts, places, strict=True):
        with located(place=place):
            offer, written = _written(text, days)
        offers.append(offer)
        prices.append(cell_of(written))
    require_one_currency([*currencies, *zip((c.currency for c in prices), places, strict=True)])
    known = [Cell(repr(o.terms["Cp"]), is_exact=True) for o in others if "Cp" in o.terms]
    column = Column([*prices, *known], marks_in(prices), ".")
    for index, (price, place) in enumerate(zip(prices, places, strict=True)):
        with located(place=place):
            if price.unit:
                raise InputError("its price must be a plain number")
            if price.digits:
                terms = {**offers[index].terms, "Cp": column.number(price)}
                offers[index] = replace(offers[index], terms=terms)
    return offers


def _with_blanks_filled(terms: dict[str, float], sheet: Sheet, row: int) -> dict[str, float]:
    """With r and M1 blank, an offer has one date and no discount."""
    discount, early = (terms.get(name, float("nan")) for name in ("r", "M1"))
    if isnan(early) and not discount > 0:
        return terms | {"r": 0.0 if isnan(discount) else discount, "M1": terms["M2"]}
    for name in (name for name in ("r", "M1") if isnan(terms[name])):
        if terms["M1"] != terms["M2"]:
            cause = "the cell is empty; for no discount, leave both r and M1 empty"
            raise InputError(cause, place=sheet.place(row, name))
    return terms | {"r": 0.0 if isnan(discount) else discount}


def _terms_in(sheet: Sheet, row: int, days: float) -> dict[str, float]:
    try:
        return dict(_typed_offers([sheet.rows[row][sheet.header.index("terms")]], days)[0].terms)
    except InputError as error:
        raise InputError(error.cause, place=sheet.place(row, "terms")) from None


def _disagree(written: Mapping[str, float], terms: Mapping[str, float]) -> bool:
    """Beyond the rounding of days to a share of the year."""
    return any(not isclose(x, terms[k], rel_tol=0.1) for k, x in written.items() if k != "M1")


def _check_units(sheet: Sheet) -> None:
    for name in (name for name in TERMS if name in sheet.header):
        for row, cell in enumerate(map(cell_of, sheet.texts(name))):
            is_a_time = cell.unit in ("days", "weeks")
            if (cell.currency and name != "Cp") or (is_a_time and name in ("Cp", "r")):
                unit = cell.currency or cell.unit
                cause = f"{name} is the {PARAMETERS[name]}, and cannot be in {unit}"
                raise InputError(cause, place=sheet.place(row, name))


def _listed_offers(sheet: Sheet, days: float) -> list[Offer]:
    _check_units(sheet)
    is_written = "terms" in sheet.header and set(TERMS[1:]).isdisjoint(sheet.header)
    needed = TERMS[1:] if {"r", "M1"} & set(sheet.header) else () if is_written else ("M2",)
    for column in (column for column in needed if column not in sheet.header):
        raise InputError(f"the column {column} is missing", place="header")
    numbers = sheet.numbers([name for name in TERMS if name in sheet.header], days, ("r", "M1"))
    offers = []
    for index, (line, row) in enumerate(zip(sheet.lines, sheet.rows, strict=True)):
        notes = {
            k: str(cell) for k, cell in zip(sheet.header, row, strict=True) if k not in numbers
        }
        terms = {column: values[index] for column, values in numbers.items()}
        if is_written:
            terms = _terms_in(sheet, index, days) | terms
        terms = _with_blanks_filled(terms, sheet, index)
        with suppress(InputError):  # beside the numbers, it may be any remark
            if "terms" in notes and _disagree(_terms_in(sheet, index, days), terms):
                place = f"{sheet.source}: {sheet.place(index, 'terms')}"
                message = f"{place}: this differs from the row's numbers, which are used"
                warnings.warn(message, InputWarning, stacklevel=4)
        name = notes.pop("name", "") or f"{sheet.row_word} {line}"
        offers.append(Offer(name, terms, notes, sheet.source))
    return offers


def read_offers(
    file: Path | None, texts: Sequence[str], days: float, encoding: str | None
) -> list[Offer]:
    """Those of a table, then those that were typed. A unit of time has `days` days."""
    if file is None:
        return _typed_offers(texts, days)
    sheet = read_sheet(file, ("name", "terms", *TERMS), _WORDS, encoding)
    check_other_columns(sheet, TERMS)
    with located(source=sheet.source):
        listed = _listed_offers(sheet, days)
    own = sheet.currencies([name for name in TERMS if name in sheet.header]) if texts else ()
    return listed + _typed_offers(texts, days, [(word, sheet.source) for word, _ in own], listed)
