"""Which format a manuscript has, by its content and its ending. Each reader is imported on use."""

import re
import warnings
from pathlib import Path

from ramp_sym.errors import InputError, ManuscriptWarning
from ramp_sym.notation.formats.document import Document, Format
from ramp_sym.notation.formats.passage import Passage, Saved
from ramp_sym.notation.latex.source import LARGEST_FILE, files_read
from ramp_sym.notation.text import decode, read_bytes

LARGEST_WITH_PICTURES = 50_000_000  # a notebook or a Word file
_MARKDOWN = (".md", ".markdown", ".mdown", ".mkd", ".mdx", ".qmd", ".rmd", ".rmarkdown", ".myst")
_LATEX = (".tex", ".ltx", ".latex")
_NOTEBOOK = re.compile(rb'(\xef\xbb\xbf)?\s*\{\s*"(cells|metadata|nbformat\w*)"\s*:')
_SOURCES = "a .tex, .md, .ipynb or .docx file"
_SAVE_AS = "open it and save it as .docx"
_ODT = f"this is an OpenDocument file; {_SAVE_AS}"
# What else people bring: how such a file starts, its endings, and what to do.
_UNREAD = (
    (
        rb"\s*%PDF-\d|%!PS-|\xf7\x02\x01\x83",
        ".pdf .ps .dvi",
        "a PDF or other typeset page holds the look of formulas, not their structure; "
        f"bring what it was made from: {_SOURCES} (arXiv has it under TeX Source)",
    ),
    (
        rb"\xd0\xcf\x11\xe0",
        ".doc",
        f"this is an old Word file, or one with a password; {_SAVE_AS}, with no password",
    ),
    (rb"\{\\rtf\d", ".rtf", f"this is rich text; {_SAVE_AS}"),
    (rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis", ".odt .fodt", _ODT),
    (rb"#LyX \d", ".lyx", "this is a LyX file; export it as LaTeX"),
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*",
        ".png .jpg .jpeg .gif .tif .tiff",
        f"formulas in a picture cannot be read; bring {_SOURCES}",
    ),
    (
        rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]",
        ".gz .tgz .tar .7z .rar",
        "this is an archive; unpack it, and name the main file",
    ),
    (
        rb"(?i:\s*<(!doctype html|html)\b)",
        ".html .htm",
        f"this is a web page; bring what it was made from: {_SOURCES}",
    ),
    (rb"(?!)", ".pages", "this is a Pages file; export it as .docx"),
    (rb"(?!)", ".typ .rst .org", "this markup is not read; convert it to LaTeX with pandoc"),
)


def format_of(data: bytes, name: str) -> Format:
    """Content counts before the ending. What is of no other known kind is LaTeX."""
    ending = Path(name).suffix.lower()
    for start, _, advice in _UNREAD:
        if re.match(start, data, re.DOTALL):
            raise InputError(advice, source=name)
    if data.startswith(b"PK\x03\x04") and ending != ".pages":
        return Format.WORD
    if _NOTEBOOK.match(data) or ending == ".ipynb":
        return Format.NOTEBOOK
    for _, endings, advice in _UNREAD:
        if ending in endings.split():
            raise InputError(advice, source=name)
    if ending == ".docx":
        return Format.WORD
    has_markdown_mark = ending not in _LATEX and re.search(rb"(?m)^<!-- *ramp-sym", data)
    return Format.MARKDOWN if ending in _MARKDOWN or has_markdown_mark else Format.LATEX


def document_of_text(text: str, name: str, kind: Format) -> Document:
    if kind is Format.MARKDOWN:
        text = re.sub(r"\r\n?", "\n", text)
    saved = Saved(name, text)
    if kind is Format.NOTEBOOK:
        from ramp_sym.notation.formats.notebook import read_notebook

        return read_notebook(saved)
    _check_size(len(text), name)
    if kind is Format.MARKDOWN:
        from ramp_sym.notation.formats.markdown import from_markdown

        return Document(kind, saved, *from_markdown(Passage.whole(text), saved))
    return Document(kind, saved, Passage.whole(text))


def _check_size(size: int, name: str) -> None:
    if size > LARGEST_FILE:
        raise InputError(f"larger than the limit of {LARGEST_FILE // 1000:,} kB", source=name)


def document_of(data: bytes, name: str) -> Document:
    kind = format_of(data, name)
    if kind is Format.WORD:
        from ramp_sym.notation.formats.word import read_word

        return read_word(data, name)
    if kind is not Format.NOTEBOOK:
        _check_size(len(data), name)
    return document_of_text(decode(data, name), name, kind)


def manuscript_bytes(path: Path) -> bytes:
    is_plain = path.suffix.lower() in _LATEX + _MARKDOWN
    return read_bytes(path, LARGEST_FILE if is_plain else LARGEST_WITH_PICTURES)


def files_of(path: Path) -> list[Path]:
    """All the files that are read for this manuscript, which no output may replace."""
    data = manuscript_bytes(path)
    if format_of(data, str(path)) is Format.WORD:
        return [path]
    with warnings.catch_warnings(action="ignore", category=ManuscriptWarning):
        return files_read(document_of(data, str(path)).latex.text, str(path), path.parent)
