"""Suppliers' offers: from a CSV file, or as buyers write them ("2/10 net 30")."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ramp_sym.errors import InputError, shorten
from ramp_sym.notation.table import read_sheet, refuse_misspelt

TERMS = ("Cp", "r", "M1", "M2")
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_WRITTEN = re.compile(
    rf"(?:(?P<name>[^:]+):)?\s*(?:{_NUMBER}\s*%?\s*[/ ]\s*{_NUMBER}\s*(?:days?)?[\s,;/]*)?"
    rf"(?:net|n)\s*/?\s*{_NUMBER}\s*(?:days?)?(?:\s*(?:at|@)\s*{_NUMBER})?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Offer:
    name: str
    terms: Mapping[str, float]
    notes: Mapping[str, str] = field(default_factory=dict)  # columns that pass through
    source: str = ""


def read_terms(text: str, days_per_unit: float) -> Offer:
    """`[NAME:] [DISCOUNT/DAYS] net DAYS [at PRICE]`, with the discount in per cent."""
    match = _WRITTEN.fullmatch(text.strip()) if len(text) < 200 else None
    if match is None:
        cause = 'expected terms such as "2/10 net 30", "net 45" or "Acme: 2/10 net 30 at 9.5"'
        raise InputError(cause, place=f"offer {shorten(text)!r}")
    discount, early, late, price = (
        float(g.replace(",", ".")) if g else None for g in match.groups()[1:]
    )
    due = (late or 0) / days_per_unit
    terms = {
        "r": (discount or 0) / 100,
        "M1": due if early is None else early / days_per_unit,
        "M2": due,
    }
    return Offer((match["name"] or text).strip(), terms | ({} if price is None else {"Cp": price}))


def read_offers(path: Path) -> list[Offer]:
    """Columns: name, Cp, r, M1, M2. Without Cp, every offer has the scenario's price."""
    sheet = read_sheet(path, ("name", *TERMS))
    refuse_misspelt(sheet, TERMS)
    for column in TERMS[1:]:
        if column not in sheet.header:
            raise InputError(f"the column {column} is missing", source=sheet.source, place="header")
    numbers = sheet.numbers([column for column in TERMS if column in sheet.header])
    offers = []
    for index, (line, row) in enumerate(zip(sheet.lines, sheet.rows, strict=True)):
        notes = {k: cell for k, cell in zip(sheet.header, row, strict=True) if k not in numbers}
        terms = {column: values[index] for column, values in numbers.items()}
        offers.append(Offer(notes.pop("name", "") or f"line {line}", terms, notes, sheet.source))
    return offers
