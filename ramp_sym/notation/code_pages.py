"""Which code page a file is in, if it is not Unicode. A few names can only give a guess."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

from ramp_sym.errors import InputError, shorten
from ramp_sym.notation.text import decode, decode_as

_WESTERN = "windows-1252"
_PAGES = (_WESTERN, "windows-1250", "windows-1251", "windows-1253", "gbk", "cp932", "big5", "cp949")
_SAMPLE = 200_000  # bytes
# The letters beyond ASCII that one word may hold together.
_ALPHABETS = [
    "àâæçéèêëîïôœùûüÿ",
    "äöüß",
    "áéíóúüñ",
    "áàâãçéêíóôõú",
    "àèéìòù",
    "åäöé",
    "æøåé",
    "áðéíóúýþæö",
    "áčďéěíňóřšťúůýž",
    "áäčďéíĺľňóôŕšťúýž",
    "ąćęłńóśźż",
    "áéíóöőúüű",
    "ăâîşţ",
    "čćđšž",
]
_SIGNS = "€£¥°±×–—‘’“”„«»…™®©§№·\xa0，。、（）：；・"
_COMMON_IN = {"gbk": "gb2312", "cp949": "euc_kr"}  # the part of a code page that is in daily use


def _script(letter: str) -> str:
    name = unicodedata.name(letter, "?").split()[0]
    return "CJK" if name in ("HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA") else name


def _oddities(word: str, page: str) -> int:
    """How unlike a word of any language this run of characters is."""
    letters = [c for c in word if c.isalpha()]
    foreign = [c.lower() for c in letters if not c.isascii()]
    scripts = set(map(_script, letters))
    count = sum(not (c.isalpha() or c.isascii() or c in _SIGNS) for c in word)
    count += len(re.findall(r"(?<=[^\W\d_])[€£¥°±×§·™](?=[^\W\d_])|[€£¥°±×§](?=[^\W\d_]{2})", word))
    count += (len(scripts) > 1) + ("HALFWIDTH" in scripts)
    count += sum(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(word))
    count += len(re.findall(r"ς(?=\w)|(?<=\w)σ\b|\b[ъьы]|(?<=[аеиоуыэюя])[ъьы]", word))
    if scripts == {"LATIN"} and foreign:
        count += not any(set(foreign) <= set(alphabet) for alphabet in _ALPHABETS)
        count += len(foreign) == len(letters) > 1 or len(foreign) > 4
    if scripts & {"CYRILLIC", "GREEK"} and len(letters) > 2:  # bytes of Chinese have either case
        count += not (word.islower() or word.isupper() or word.istitle())
    return count + word.encode(_COMMON_IN.get(page, "utf-8"), "replace").count(b"?")


def _words(text: str) -> list[str]:
    runs = re.findall(r"[A-Za-z\x80-\U0010ffff]+", text)
    return [word for word in dict.fromkeys(runs) if not word.isascii()]


def _by_statistics(data: bytes, pages: list[str]) -> str:
    """charset-normalizer's choice, from the words alone: numbers would drown them."""
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][\x40-\x7a\x80-\xff]*", data))
    matches = from_bytes((words + b" ") * (1 + 200 // len(words)), cp_isolation=pages, threshold=1)
    best = matches.best()
    names = (page for page in pages if best and decode_as(words, page, "") in str(best))
    return next(names, pages[0])


def likeliest(data: bytes, sense: Callable[[str], int], source: str) -> tuple[str, str]:
    """The code page, and a few words as it gives them. `sense` scores a text for its purpose."""
    if len(data) > _SAMPLE:
        lines = data.split(b"\n")
        foreign = [line for line in lines[40:] if not line.isascii()]
        data = b"\n".join(lines[:40] + foreign[:500])
    texts = {}
    for page in _PAGES:
        with suppress(InputError):
            texts[page] = (
                decode(data, source) if page == _WESTERN else decode_as(data, page, source)
            )
    if not texts:
        raise InputError("cannot tell how this text is encoded; give --encoding", source=source)
    ranks = {
        page: (-sense(text), sum(_oddities(word, page) for word in _words(text)))
        for page, text in texts.items()
    }
    tied = [page for page, rank in ranks.items() if rank == min(ranks.values())]
    page = tied[0] if _WESTERN in tied or len(tied) == 1 else _by_statistics(data, tied)
    return page, shorten(" ".join(_words(texts[page])[:4]))
