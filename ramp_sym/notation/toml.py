"""TOML files, as people type them."""

import re
import tomllib
from pathlib import Path
from typing import Any

from ramp_sym.errors import InputError, shorten
from ramp_sym.notation.names import GREEK_COMMANDS
from ramp_sym.notation.text import read_text

LARGEST_FILE = 100_000
_COMMENT, _LITERAL = r"#[^\n]*", r"'''.*?'''|'[^'\n]*'"
_QUOTED = r'"""(?:\\.|[^\\])*?"""|"(?:\\.|[^"\\\n])*+"'
_PIECES = re.compile(f"{_COMMENT}|{_LITERAL}|{_QUOTED}", re.DOTALL)
_NOTE = re.compile(r"\s*(title|description|name)\s*=")
_ESCAPE = re.compile(r"\\(?:([A-Za-z]+)|.)")
_COMMANDS = ("frac", "tfrac", "times", "text", "tan", "tanh", "right", "big", "bigl", "bigr", "bar")
_HINTS = (
    (r"[“”‘’]", 'use straight quotes: "…"'),
    (r"=\s*-?\d+,\d", "write decimals with a point"),
    (r"=\s*-?\.\d", "write a digit before the point"),
    (r"=\s*[^\s\"'\[{]*[A-Za-z%/*]", "put a formula or a percentage in quotes"),
)


def _refuse_latex(text: str, source: str) -> None:
    r"""In double quotes TOML would turn \theta into a tab and "heta", or stop at \mu."""
    for found in _PIECES.finditer(text):
        start = text.rfind("\n", 0, found.start()) + 1
        is_formula = found[0].startswith('"') and not _NOTE.match(text, start)
        for word in filter(None, _ESCAPE.findall(found[0]) if is_formula else ()):
            if word in GREEK_COMMANDS or word in _COMMANDS or word[0] not in "btnfruU":
                example = word if word in GREEK_COMMANDS else "theta*t/2"
                cause = f"the backslash in \\{shorten(word)} starts an escape in TOML"
                place = f"line {1 + text.count(chr(10), 0, start)}"
                hint = f"a formula is plain text, such as {example}"
                raise InputError(f"{cause}; {hint}", source=source, place=place)


def parse_toml(text: str, source: str) -> dict[str, Any]:
    # TOML wants quotes round a key such as μ or D(t), and nobody types them.
    text = re.sub(r"(?m)^([ \t]*)(\w*[^\W\x00-\x7f]\w*)(?=[ \t]*=)", r'\1"\2"', text)
    text = re.sub(r"(?m)^([ \t]*)(\w+\([\w, ]*\))(?=[ \t]*=)", r'\1"\2"', text)
    text = text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{MINUS SIGN}", "-")
    _refuse_latex(text, source)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rstrip(")").partition(" (at ")
        number = re.match(r"line (\d+)", place)
        line = text.split("\n")[int(number[1]) - 1] if number else text.split("\n")[-1]
        hint = next((f"; {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")
        if cause.startswith("Cannot overwrite"):
            cause, hint = "this name is defined twice", ""
        cause = f"not valid TOML in `{shorten(line.strip())}`: {shorten(cause, 80).lower()}{hint}"
        raise InputError(cause, source=source, place=place) from None
    except (RecursionError, ValueError):
        raise InputError("nested too deeply, or a number is too long", source=source) from None


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_text(path, LARGEST_FILE), str(path))
