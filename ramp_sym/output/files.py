"""Writing files, so that nothing is ever lost or left half done."""

import errno
import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ramp_sym.errors import InputError


def _write(path: Path, data: bytes) -> None:
    if path.exists() and not path.is_file():  # such as /dev/stdout, which cannot be replaced
        path.write_bytes(data)
        return
    target = path.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = (error.strerror or "unknown error").lower()
        raise InputError(f"cannot be written: {cause}", source=str(path)) from None


def check_destination(path: Path, inputs: Iterable[Path | None] = ()) -> None:
    """Refuse a path that is one of `inputs`, or that no file can have."""
    with _writing(path):
        if path.exists() and any(
            given and given.exists() and path.samefile(given) for given in inputs
        ):
            raise InputError("this is an input; choose another name", source=str(path))
        if path.is_dir():
            raise OSError(errno.EISDIR, "is a directory")
        if any(folder.exists() and not folder.is_dir() for folder in path.parents):
            raise OSError(errno.ENOTDIR, "a part of its path is not a directory")


def check_plot_kind(kind: str) -> None:
    if kind not in ("png", "pdf", "svg"):
        raise InputError(f"a plot is written as .png, .pdf or .svg, not .{kind}")


def write_file(path: Path, content: str | bytes) -> None:
    """The file holds its old content or all of the new."""
    with _writing(path):
        _write(path, content.encode() if isinstance(content, str) else content)
