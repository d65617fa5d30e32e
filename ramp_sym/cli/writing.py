"""Where a command's results go. Each check comes before the work, which may take minutes."""

import io
import json
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO, cast

from ramp_sym import api
from ramp_sym.errors import InputError
from ramp_sym.markup import printable
from ramp_sym.output.files import check_destinations, check_plot_kind, write_file, writing

if TYPE_CHECKING:
    from ramp_sym.audit.corrected.copy import CorrectedCopy
    from ramp_sym.numeric.results import Table

_TABLE_KINDS = {"": "text", ".txt": "text", ".csv": "csv", ".tex": "latex", ".json": "json"}
_TABLE_KINDS |= {".xlsx": "xlsx"}
_NOT_TEXT = [
    ".pdf",
    ".png",
    ".jpg",
    ".svg",
    ".doc",
    ".docx",
    ".odt",
    ".rtf",
    ".xls",
    ".xlsx",
    ".ods",
    ".ipynb",
    ".zip",
]


class _Output:
    """Standard output, on which a failure is never exit status 1: that means a wrong formula."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @contextmanager
    def _guard(self) -> Iterator[None]:
        with writing("standard output"):
            try:
                yield
            except OSError:  # else Python would fail again on what is left, as it ends
                os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
                raise

    def write(self, text: str) -> int:
        with self._guard():
            return self._stream.write(text)

    def flush(self) -> None:
        with self._guard():
            self._stream.flush()


@contextmanager
def guarded_streams() -> Iterator[None]:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    with redirect_stdout(cast(TextIO, _Output(sys.stdout or io.StringIO()))):
        try:
            yield
        finally:
            sys.stdout.flush()


def say(message: object) -> None:
    with suppress(OSError):
        print(printable(str(message)), file=sys.stderr)


def _is_a_file(out: Path | None) -> bool:
    return out is not None and str(out) != "-"


def check_outputs(
    inputs: Iterable[Path | None], *outputs: Path | None, plot: Path | None = None
) -> None:
    if plot is not None:
        check_plot_kind(_plot_kind(plot))
    check_destinations([out for out in (*outputs, plot) if out and _is_a_file(out)], inputs)


def check_text(out: Path | None, kind: str, *inputs: Path | None) -> None:
    """For an output that is text of this `kind`."""
    if out and out.suffix.lower() in _NOT_TEXT:
        raise InputError(f"this command writes {kind}, not {out.suffix}", source=str(out))
    check_outputs(inputs, out)


def files_read(manuscript: Path | None) -> list[Path | None]:
    """With all that it includes. A pipe can be read only once, so it is not looked into."""
    from ramp_sym.notation.formats.reading import files_of

    is_saved = manuscript is not None and os.path.isfile(manuscript)  # noqa: PTH113
    return [manuscript, *(files_of(manuscript) if manuscript and is_saved else ())]


def check_copies(
    file: Path | None, model: Path | None, marked: Path | None, corrected: Path | None
) -> None:
    if not (marked or corrected):
        return
    from ramp_sym.audit.marked_copy import MARKABLE
    from ramp_sym.notation.formats.reading import format_of, manuscript_bytes

    if str(corrected) == "-":
        raise InputError("--write-corrected needs the name of a file")
    saved = file if marked and file and file.is_file() else None
    if saved and (kind := format_of(manuscript_bytes(saved), str(saved))) not in MARKABLE:
        cause = f"--write-marked is for LaTeX and Markdown, and this is {kind}"
        raise InputError(f"{cause}; --identify prints the marks", source=str(file))
    check_outputs([model, *files_read(file)], marked, corrected)


def table_kind(kind: str | None, out: Path | None) -> str:
    from ramp_sym.output.tables import check_format

    ending = out.suffix.lower() if out else ""
    if kind is None and ending not in _TABLE_KINDS:
        cause = f"a table is written as {', '.join(filter(None, _TABLE_KINDS))}, not {ending}"
        raise InputError(f"{cause}; for another ending, give --format", source=str(out))
    check_format(kind := kind or _TABLE_KINDS[ending])
    if kind == "xlsx" and not _is_a_file(out):
        raise InputError("a workbook needs --out")
    if ending in _NOT_TEXT and ending != f".{kind}":
        raise InputError(f"{kind} is not {ending}", source=str(out))
    return kind


def emit(content: str | bytes, out: Path | None) -> None:
    if out is not None and _is_a_file(out):
        sys.stdout.flush()  # it may be the same stream
        write_file(out, content)
        say(f"Wrote {out}")
    else:
        sys.stdout.write(str(content))


def emit_json(value: Any) -> None:
    print(json.dumps(value, indent=2))


def emit_table(table: "Table", kind: str, out: Path | None) -> None:
    from ramp_sym.output.tables import remarks

    emit(api.format_table(table, kind), out)
    for remark in remarks(table) if out or kind == "csv" else ():
        say(remark)


def _plot_kind(path: Path) -> str:
    return path.suffix.lower().lstrip(".")


def emit_plot(subject: Any, path: Path | None, optimum: Any = None) -> None:
    if path is not None:
        emit(api.plot(subject, optimum=optimum).image(_plot_kind(path)), path)


def emit_marked(text: str, file: Path | None, out: Path) -> None:
    """A saved manuscript keeps its encoding and its line ends."""
    from ramp_sym.audit.marked_copy import as_saved
    from ramp_sym.notation.formats.reading import manuscript_bytes

    is_saved = file is not None and file.is_file() and _is_a_file(out)
    emit(as_saved(text, manuscript_bytes(file), str(file)) if file and is_saved else text, out)


def report_copy(copy: "CorrectedCopy", path: Path) -> None:
    for finding, reason in copy.left:
        line = finding.wrong_line or finding.line
        say(f"{finding.file}:{line}: ({finding.tag}) is not corrected: {reason}")
    if copy.content is None:
        say(f"{path} was not written: a Word file can only be corrected in Word")
    else:
        refuted = len(copy.corrected) + len(copy.left)
        say(f"Wrote {path}; refuted equations corrected: {len(copy.corrected)} of {refuted}")
