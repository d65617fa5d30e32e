"""Text files, in the encodings that people save them in."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from ramp_sym.errors import InputError, shorten

LINE_END = r"\r++\n|\r|\n"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in most of the even or most of the odd bytes.
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if 4 * data[start::2].count(0) > len(data):
            return encoding
    return "utf-8"


def _as_windows_1252(match: re.Match[str]) -> str:
    return match[0].encode("utf-8", "surrogateescape").decode("cp1252")


def _with_plain_ends(text: str) -> str:
    return re.sub(LINE_END, "\n", text).lstrip("\ufeff").rstrip("\x1a")


def decode(data: bytes, source: str) -> str:
    """Bytes that are not UTF-8 are Windows-1252, also in a file that mixes the two."""
    encoding = encoding_of(data)
    with suppress(UnicodeError):
        text = data.decode(encoding, "surrogateescape" if "8" in encoding else "strict")
        text = re.sub("[\udc80-\udcff]+", _as_windows_1252, text)
        if "\0" not in text:
            return _with_plain_ends(text)
    raise InputError("this is not text in UTF-8, UTF-16 or Windows-1252", source=source)


def decode_as(data: bytes, encoding: str, source: str) -> str:
    try:
        if "\0" not in (text := data.decode(encoding)):
            return _with_plain_ends(text)
    except LookupError:
        raise InputError(f"unknown encoding {shorten(encoding)!r}", place="--encoding") from None
    except ValueError:
        pass
    raise InputError(f"this is not text in {encoding}", source=source)


def is_unicode(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeError:
        return encoding_of(data) != "utf-8"
    return True


def as_written(data: bytes) -> tuple[str, str]:
    """A character for each that `decode` sees, with the file's own line ends; and their codec.

    It needs `surrogateescape`, which stands for the bytes that are not UTF-8.
    """
    codec = encoding_of(data).removesuffix("-sig")
    if codec in ("utf-16", "utf-32"):
        codec += "-le" if data.startswith(b"\xff\xfe") else "-be"
    return data.decode(codec, "surrogateescape"), codec


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        cause = (error.strerror or "cannot be read").lower()
        raise InputError(cause, source=str(path)) from None
    if len(data) > limit:
        raise InputError(f"larger than the limit of {limit // 1000:,} kB", source=str(path))
    return data


def read_text(path: Path, limit: int) -> str:
    """The text of a file of at most `limit` bytes, with plain line ends."""
    return decode(read_bytes(path, limit), str(path))
