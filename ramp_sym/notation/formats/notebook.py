"""The Markdown and the LaTeX in a Jupyter notebook, with their places in its JSON."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ramp_sym.errors import InputError
from ramp_sym.markup import printable
from ramp_sym.notation.formats.document import Document, Format
from ramp_sym.notation.formats.front_matter import front_matter
from ramp_sym.notation.formats.markdown import Converted, from_markdown
from ramp_sym.notation.formats.passage import Passage, Saved
from ramp_sym.notation.latex.source import LARGEST_FILE

# One character of a JSON string, as it is saved.
CHARACTER = re.compile(r"\\u[dD][89abAB]..\\u[dD][c-fC-F]..|\\u....|\\.|.", re.DOTALL)
_PART = re.compile(r'(?P<string>"(?:[^"\\]++|\\.)*+")(?P<colon>\s*:)?|[][{}]')
_MAGIC = re.compile(r"\s*%%(latex|markdown)\b.*\n")


@dataclass
class _Cell:
    kind: str = ""
    strings: list[re.Match[str]] = field(default_factory=list)


def _cells(text: str) -> list[_Cell]:
    """Python's `json` keeps no places. The text is known to be valid."""
    cells: list[_Cell] = []
    keys: list[str] = []  # the current one at each level; empty in a list
    for part in _PART.finditer(text):
        if part[0] in "]}":
            keys.pop()
        elif not part["string"]:
            if keys == ["cells", ""]:
                cells.append(_Cell())
            keys.append("")
        elif part["colon"]:
            keys[-1] = json.loads(part["string"])
        elif cells and keys == ["cells", "", "cell_type"]:
            cells[-1].kind = json.loads(part[0])
        elif cells and keys[:3] == ["cells", "", "source"]:
            cells[-1].strings.append(part)
    return cells


def _source(cell: _Cell) -> Passage:
    text, offsets = "", list[int]()
    for string in cell.strings:
        text += json.loads(string[0])
        characters = CHARACTER.finditer(string.string, string.start() + 1, string.end() - 1)
        offsets += (character.start() for character in characters)
    whole = Passage(text, offsets).replaced(r"\r(?=\n)")
    return whole.replaced("\r", "\n").replaced("[\0\ud800-\udfff]", "\ufffd")


def _converted(saved: Saved) -> Iterator[Converted]:
    size = 0
    for cell in _cells(saved.text):
        head = "".join(json.loads(string[0]) for string in cell.strings[:9])
        magic = _MAGIC.match(head) if cell.kind == "code" else None
        if not cell.strings or not (magic or cell.kind in ("markdown", "raw")):
            continue
        size += sum(len(string[0]) for string in cell.strings)
        if size > LARGEST_FILE:
            cause = f"its text is larger than the limit of {LARGEST_FILE // 1000:,} kB"
            raise InputError(cause, source=saved.name)
        source = _source(cell).replaced(rf"\A{_MAGIC.pattern}") if magic else _source(cell)
        if magic and magic[1] == "latex":
            yield Converted(source, "")
        elif cell.kind == "raw":  # where Quarto has the front matter
            yield from_markdown(source[: front_matter(source, saved).end], saved)
        else:
            yield from_markdown(source, saved)
        yield Converted(Passage.made("\n\n", cell.strings[-1].end() - 1), "")


def read_notebook(saved: Saved) -> Document:
    """Code and its output are passed over, but for `%%latex` and `%%markdown` cells."""
    try:
        notebook = json.loads(saved.text, parse_int=float)
    except json.JSONDecodeError as error:
        cause = f"this is not a notebook, as its JSON is broken: {error.msg.lower()}"
        raise InputError(cause, source=saved.name, place=f"line {error.lineno}") from None
    except RecursionError:
        raise InputError("its JSON is nested too deeply", source=saved.name) from None
    if not isinstance(notebook, dict) or not isinstance(notebook.get("cells"), list):
        cause = "this notebook has no list of cells; if it is old, save it again with Jupyter"
        raise InputError(cause, source=saved.name)
    parts, metadata = list(_converted(saved)), notebook.get("metadata")
    own = metadata.get("title") if isinstance(metadata, dict) else None
    titles = (printable(own) if isinstance(own, str) else "", *(part.title for part in parts))
    latex = Passage.joined(part.latex for part in parts)
    return Document(Format.NOTEBOOK, saved, latex, next(filter(None, titles), ""))
