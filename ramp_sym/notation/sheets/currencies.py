"""The currency beside a number. Nothing is converted, so a table may have only one."""

import re
import unicodedata
from collections.abc import Iterable

from ramp_sym.errors import InputError

# Each sign or word, and the currencies that it may stand for.
_MEANINGS = {
    "$": "USD CAD AUD NZD HKD SGD MXN TWD ARS CLP COP",
    "US$": "USD",
    "C$ CA$": "CAD",
    "A$ AU$": "AUD",
    "HK$": "HKD",
    "R$": "BRL",
    "€ euro euros": "EUR",
    "£": "GBP EGP",
    "¥ ￥": "JPY CNY",
    "元 RMB": "CNY",
    "円": "JPY",
    "₹ Rs Rs.": "INR PKR",
    "zł": "PLN",
    "Kč": "CZK",
    "kr kr.": "SEK NOK DKK ISK",
    "Ft": "HUF",
    "lei": "RON",
    "Fr.": "CHF",
    "₽ руб руб. р.": "RUB",
    "₴ грн": "UAH",
    "лв лв.": "BGN",
    "₺ TL": "TRY",
    "₩": "KRW",
    "₪": "ILS",
    "Rp": "IDR",
    "RM": "MYR",
}
_OTHER_CODES = "AED SAR QAR IRR ZAR NGN KES THB VND PHP BDT LKR PEN"
_CODES = {
    code: frozenset([code]) for text in (*_MEANINGS.values(), _OTHER_CODES) for code in text.split()
}
_KNOWN = {code.casefold(): own for code, own in _CODES.items()} | {
    sign.casefold(): frozenset(codes.split())
    for signs, codes in _MEANINGS.items()
    for sign in signs.split()
}
_AROUND = re.compile(
    r"(?P<sign>[+-]?)(?P<before>[^\d+-]*?)\s*(?P<number>[+-]?[.,]?\d(?:.*\d)?)\s*(?P<after>\D*)"
)


def _meanings(word: str) -> frozenset[str]:
    is_a_sign = len(word) == 1 and unicodedata.category(word) == "Sc"
    return _KNOWN.get(word.casefold(), frozenset([word] if is_a_sign else []))


def is_currency(word: str) -> bool:
    return bool(_meanings(word))


def split_currency(text: str) -> tuple[str, str]:
    """The text without its currency, and that currency as it is written."""
    parts = _AROUND.fullmatch(text) if len(text) < 100 else None
    words = [word for word in parts.group("before", "after") if word] if parts else []
    if parts and words and all(map(is_currency, words)):
        return parts["sign"] + parts["number"], words[-1]
    return text, ""


def require_one_currency(written: Iterable[tuple[str, str]]) -> None:
    """Each currency comes with its place."""
    seen: dict[str, str] = {}
    for word, place in written:
        if word and word not in seen:
            own = _meanings(word) or {word.casefold()}
            for other, its_place in seen.items():
                if own.isdisjoint(_meanings(other) or {other.casefold()}):
                    cause = (
                        f"this is in {word}, but {its_place} is in {other}; convert to one currency"
                    )
                    raise InputError(cause, place=place)
            seen[word] = place
