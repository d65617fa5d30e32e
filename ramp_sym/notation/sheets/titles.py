"""Which known column a title stands for, and the unit that it gives."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ramp_sym.notation.names import canonical, in_latin
from ramp_sym.notation.sheets.cells import unit_named
from ramp_sym.notation.sheets.currencies import is_currency

_UNIT = re.compile(r"\s*[(\[]?(%|(?<![a-z])(?:days|weeks))[)\]]?$", re.IGNORECASE)
_REMARK = re.compile(r"(.+?)(?:\s*[(\[](.+)[)\]]|[\s,_]+(\S+))")


class Title(NamedTuple):
    name: str  # of the known column
    unit: str = ""
    currency: str = ""
    is_usual_word: bool = False  # a column's own name counts before it


def _name(text: str, known: Sequence[str]) -> str | None:
    for name in dict.fromkeys(canonical(form, known) for form in (text, in_latin(text))):
        if name in known:
            return name
        alike = [
            k for k in known if k.casefold().replace("_", "") == name.casefold().replace("_", "")
        ]
        if len(alike) == 1:
            return alike[0]
    return None


def title_of(text: str, known: Sequence[str], words: Mapping[str, str]) -> Title | None:
    """`words` maps the usual words for a column, in lower case, to its name."""
    if not text or len(text) > 60:
        return None
    forms = [(text, "", "")]
    if unit := _UNIT.search(text):
        forms.insert(
            0, (text[: unit.start()].removesuffix(" in").rstrip("_, "), unit_named(unit[1]), "")
        )
    elif (remark := _REMARK.fullmatch(text)) and is_currency(remark[2] or remark[3]):
        forms.append((remark[1].removesuffix(" in"), "", remark[2] or remark[3]))
    for stem, own_unit, currency in forms:
        if stem and (name := _name(stem, known)):
            return Title(name, own_unit, currency)
        phrase = " ".join(re.split(r"[\s_-]+", stem.casefold()))
        if name := words.get(f"{phrase} {own_unit}") or words.get(phrase):
            return Title(name, own_unit, currency, is_usual_word=True)
    return None
